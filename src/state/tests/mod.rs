//! The state under faults: power loss, failed writes and damaged files. Each outcome is compared
//! with the same points triangulated in memory.

mod copy;
mod damage;
mod failure;
mod held;
mod power;
#[cfg(unix)]
mod rivals;
pub(super) mod watch;

use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::fuzz::scratch;
use super::upkeep::as_set;
use super::{Engine, LogReader, State, Status};
use crate::delaunay::Triangulation;
use crate::delaunay::batch::{Batch, ReadRecords};
use crate::support::error::Result;
use crate::support::monitor::Monitor;

fn status(folder: &Path) -> Result<Status> {
    State::open(folder)?.status()
}

fn verify(folder: &Path) -> Result<u64> {
    State::open(folder)?.verify(&Monitor::new())
}

/// Random points in 2D with their conflicts.
struct Stream(Batch);

impl Stream {
    fn new(points: usize) -> Self {
        Self::of(points, false)
    }

    /// One with one value, and one with two. That has fewer points, since each makes more bytes.
    fn of_each_kind(points: usize) -> [Self; 2] {
        [Self::new(points), Self::of((points / 3).max(6), true)]
    }

    fn of(points: usize, has_second: bool) -> Self {
        let mut random = Pcg64::seed_from_u64(points as u64);
        let mut batch = Batch::default();
        batch.reset(2 + usize::from(has_second), 0);
        batch.coordinates.extend((0..batch.dimension * points).map(|_| random.random::<f64>()));
        batch.values.extend((0..points).map(|id| (id / 2) as f64));
        Triangulation::new(batch.dimension, has_second).insert(&mut batch).unwrap();
        Self(batch)
    }

    fn len(&self) -> u64 {
        self.0.len() as u64
    }

    /// Pushes what the engine lacks of the first `points`.
    fn push(&self, engine: &mut Engine, points: u64) -> Result<()> {
        (engine.points() as usize..points as usize).try_for_each(|id| match self.0.place(id) {
            (point, Some(second)) => engine.push_with_second(point, self.0.values[id], second),
            (point, None) => engine.push(point, self.0.values[id]),
        })
    }

    /// A run that opens, appends, syncs, checkpoints twice and closes. `promise` is told each
    /// number of points that the engine has declared synced.
    fn ingest(&self, folder: &Path, mut promise: impl FnMut(u64)) -> Result<()> {
        let mut engine = Engine::open(folder, &Monitor::new())?;
        for quarter in 1..=3 {
            self.push(&mut engine, self.len() * quarter / 4)?;
            if quarter == 2 {
                engine.checkpoint()?
            } else {
                engine.sync()?
            }
            promise(engine.points());
        }
        self.push(&mut engine, self.len())?;
        engine.close()?;
        promise(self.len());
        Ok(())
    }

    /// Reads the state to its end or to an error. All that comes must be a prefix of the stream.
    fn read(&self, folder: &Path) -> (u64, Result<()>) {
        let (mut next, mut batch) = (0, Batch::default());
        let result = LogReader::open(folder).and_then(|mut reader| {
            while (next as u64) < reader.points() {
                reader.read(&mut batch)?;
                assert!(!batch.is_empty());
                for record in 0..batch.len() {
                    assert_eq!(batch.point(record), self.0.point(next));
                    assert_eq!(batch.values[record], self.0.values[next]);
                    let (conflicts, expected) = (batch.conflicts(record), self.0.conflicts(next));
                    let as_set = |ids| as_set(ids, batch.dimension + 1);
                    assert!(conflicts == expected || as_set(conflicts)? == as_set(expected)?);
                    next += 1;
                }
            }
            Ok(())
        });
        (next as u64, result)
    }

    /// Resumes a state, which must hold at least `promised` points, and completes it.
    fn complete(&self, folder: &Path, promised: u64) {
        let mut engine = Engine::open(folder, &Monitor::new()).unwrap();
        assert!(engine.points() >= promised, "{} of {promised} points", engine.points());
        self.push(&mut engine, self.len()).unwrap();
        engine.close().unwrap();
        assert_eq!(folder.read_dir().unwrap().count(), 2, "only a log and a checkpoint stay");
        let (points, result) = self.read(folder);
        result.unwrap();
        assert_eq!(points, self.len());
    }
}
