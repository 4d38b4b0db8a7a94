//! A second writer that runs from start to end while the first is paused after one of its steps.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::watch::{Watcher, watching};
use super::{scratch, verify};
use crate::state::disk::DiskStep;
use crate::state::{Engine, Ingest};
use crate::support::error::{ErrorKind, Result};
use crate::support::monitor::Monitor;

/// Adds one point with two values, and returns how many the state then has.
type Writer = fn(&Path, f64) -> Result<u64>;

fn by_ingest(state: &Path, x: f64) -> Result<u64> {
    let points = [([x], 0.0, 0.0)];
    Ok(Ingest::new().run_points_with_seconds(points, state, &Monitor::new(), |_| {})?.points)
}

fn by_engine(state: &Path, x: f64) -> Result<u64> {
    let mut engine = Engine::open(state, &Monitor::new())?;
    let id = engine.points();
    engine.push_with_second(&[x], 0.0, 0.0)?;
    assert_eq!(engine.points(), id + 1, "the point has the id that was announced");
    engine.close().map(|()| id + 1)
}

struct Rival {
    /// Another spelling of the state's path, so that the rival's own steps are not watched.
    state: PathBuf,
    steps_left: usize,
    outcome: Option<Result<u64>>,
}

impl Watcher for Rival {
    fn before(&mut self, step: DiskStep, path: &Path) -> io::Result<()> {
        self.after(step, path);
        Ok(())
    }

    fn after(&mut self, _: DiskStep, _: &Path) {
        if self.steps_left == 0 && self.outcome.is_none() {
            self.outcome = Some(by_ingest(&self.state, 1.0));
        }
        self.steps_left = self.steps_left.saturating_sub(1);
    }
}

#[test]
fn of_two_writers_that_change_the_kind_of_an_empty_state_none_loses_a_point() {
    for writer in [by_ingest as Writer, by_engine] {
        let mut rivals_that_won = 0;
        for steps_left in 0.. {
            let root = scratch();
            let (state, detour) = (root.path().join("state"), root.path().join("detour"));
            fs::create_dir(&detour).unwrap();
            Engine::open(&state, &Monitor::new()).and_then(Engine::close).unwrap();
            let rival = Rival { state: detour.join("../state"), steps_left, outcome: None };
            let (rival, own) = watching(&state, rival, |_| writer(&state, 2.0));
            let Some(other) = rival.outcome else { break };
            rivals_that_won += usize::from(other.is_ok());
            let (written, refused): (Vec<_>, Vec<_>) =
                [own, other].into_iter().partition(Result::is_ok);
            for refusal in refused.into_iter().map(Result::unwrap_err) {
                assert_eq!(refusal.kind(), ErrorKind::Locked, "step {steps_left}: {refusal}");
            }
            assert!(!written.is_empty(), "step {steps_left}");
            assert_eq!(verify(&state).unwrap(), written.len() as u64, "step {steps_left}");
        }
        assert!(rivals_that_won >= 2);
    }
}
