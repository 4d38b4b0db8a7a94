//! Seeded sequences of several inputs, from files and pipes, that are stopped, killed, resumed and
//! run again. The state must end as clean runs would leave it, or a warning must have named a doubt.

use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{Row, jittered, logged, model, seeds, settings};
use crate::points::readers::Place;
use crate::state::State;
use crate::state::fuzz::scratch;
use crate::state::ingest::run::IngestRun;
use crate::state::ingest::stop::{Ending, Stop};
use crate::support::error::Result;
use crate::support::monitor::Monitor;

/// `None` is a row that cannot be read.
type Input = Vec<Option<Row>>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    File(u64),
    NewPipe,
    /// The pipe of the last run, and whether it has bytes that were left in it.
    SamePipe(bool),
    /// A new pipe, with `--continue`.
    Continued,
}

/// A break comes after so many rows.
#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    Complete,
    Signal(usize),
    Kill(usize),
}

struct World {
    random: Pcg64,
    root: tempfile::TempDir,
    reorder: usize,
    skips: bool,
    inputs: Vec<Input>,
    /// What clean runs of all inputs give.
    expected: Vec<Row>,
    has_doubt: bool,
    /// What has happened, for the message of a failure.
    story: String,
}

/// Each row as the last digits of its coordinate, and its value.
fn text(rows: impl Iterator<Item = Option<Row>>) -> String {
    rows.map(|row| row.map_or("? ".into(), |[x, value]| format!("{}@{value} ", x % 100.0)))
        .collect()
}

impl World {
    /// `places` is the number of different coordinates.
    fn new(seed: u64, places: u32) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let (reorder, skips) =
            ([0, 0, 1, 2, 5][random.random_range(0..5)], random.random_ratio(1, 3));
        let (count, mut inputs, mut expected) =
            (random.random_range(1..4), vec![], Vec::<Row>::new());
        while inputs.len() < count {
            let jitter = if skips { random.random_range(0..6) } else { reorder };
            let from =
                expected.last().map_or(0.0, |last| last[1]) + f64::from(random.random_range(-1..2));
            let mut rows = jittered(&mut random, from, jitter, places);
            rows.truncate(random.random_range(1..20));
            let log = model(expected.clone(), &rows, reorder).concat();
            // Input that opens with the state's first point has to be a replay.
            if rows.first() != expected.first()
                && log.len() > expected.len()
                && (skips || log.len() == expected.len() + rows.len())
            {
                let mut input: Input = rows.into_iter().map(Some).collect();
                for _ in 0..if skips { random.random_range(0..3) } else { 0 } {
                    input.insert(random.random_range(0..=input.len()), None);
                }
                inputs.push(input);
                expected = log;
            }
        }
        let texts = inputs.iter().map(|input| text(input.iter().copied()) + "\n");
        let story =
            format!("seed {seed}, reorder {reorder}, skips {skips}\n{}", texts.collect::<String>());
        Self { random, root: scratch(), reorder, skips, inputs, expected, has_doubt: false, story }
    }

    fn state(&self) -> &Path {
        self.root.path()
    }

    fn resume_from(&self) -> usize {
        State::open(self.state())
            .and_then(|mut it| it.status())
            .map_or(0, |it| it.resume_from as usize)
    }

    fn any_end(&mut self, rows: usize) -> End {
        let at = self.random.random_range(0..=rows);
        [End::Signal(at), End::Kill(at)][self.random.random_range(0..2)]
    }

    /// Runs an input from the row `start` on. Returns `false` if that fails.
    fn run(&mut self, input: usize, start: usize, source: Source, end: End) -> bool {
        let rows = self.inputs[input][start..].to_vec();
        let noted = self.random.random_range(0..2 * rows.len() + 1);
        let mut warnings = Vec::new();
        let result =
            self.drive(&rows, source, end, noted, &mut |text| warnings.push(text.to_owned()));
        warnings.retain(|warning| warning.contains("that the state has already"));
        self.has_doubt |= !warnings.is_empty();
        self.story += &format!(
            "input {input} from {start}, {source:?}, {end:?}, noted at {noted}: {result:?} {}, \
             resume_from {}, {}\n",
            warnings.iter().map(|warning| &warning[..22]).collect::<String>(),
            self.resume_from(),
            text(logged(self.state()).into_iter().map(Some))
        );
        result.is_ok()
    }

    /// The progress is written down after the row `noted`, as it is every second in a real run.
    fn drive(
        &self,
        rows: &[Option<Row>],
        source: Source,
        end: End,
        noted: usize,
        warn: &mut dyn FnMut(&str),
    ) -> Result<()> {
        let (ingest, stop) = (settings(self.reorder, self.skips), Stop::new(&Monitor::new()));
        let ingest = if source == Source::Continued { ingest.replay(false) } else { ingest };
        let mut run = IngestRun::begin(&ingest, self.state(), ("input", false), &stop, warn)?;
        match source {
            Source::File(path) => run.intake.ledger.terms.file = Some(path),
            Source::SamePipe(is_certain) => run.continue_last_pipe(is_certain),
            Source::NewPipe | Source::Continued => {}
        }
        let taken = if let End::Signal(at) | End::Kill(at) = end { at } else { rows.len() };
        let read = rows[..taken].iter().zip(0..).try_for_each(|(row, index)| {
            row.map_or(Ok(()), |row| run.take(&row, Place::Row(index), index))?;
            run.passed(index + 1)?;
            if index == noted as u64 && run.intake.ledger.has_begun() {
                run.intake.outlet.sync().and_then(|_| run.intake.note_progress())?;
                run.intake.ledger.wait();
            }
            Ok(())
        });
        match end {
            End::Complete => run.end(read.map(|()| Ending::Complete), None).map(drop),
            End::Signal(_) => run.end(read.map(|()| Ending::Stopped), None).map(drop),
            End::Kill(_) => read,
        }
    }

    /// Gives an input in several attempts, with reruns of earlier inputs between them.
    fn give_in_any_way(&mut self, input: usize) -> bool {
        let rows = self.inputs[input].len();
        // The row at which a stopped pipe stands, and whether `resume_from` is about this input.
        let (mut stopped_at, mut is_counted) = (None, self.resume_from() == 0);
        for attempts_left in (0..self.random.random_range(1..6)).rev() {
            if input > 0 && self.random.random_ratio(1, 3) {
                let earlier = self.random.random_range(0..input);
                let end = match self.random.random() {
                    true => End::Complete,
                    false => self.any_end(self.inputs[earlier].len()),
                };
                let is_file = self.random.random();
                let source = if is_file { Source::File(earlier as u64) } else { Source::NewPipe };
                if !self.run(earlier, 0, source, end) {
                    return false;
                }
                stopped_at = stopped_at.filter(|_| is_file);
                is_counted &= is_file || !matches!(end, End::Signal(_));
            }
            let (start, source) = match (self.random.random_range(0..6), stopped_at) {
                (0, Some(row)) => (row, Source::SamePipe(self.random.random())),
                (1, Some(row)) => (row, Source::Continued),
                (2, Some(_)) => (0, Source::SamePipe(false)),
                (3, _) if is_counted => (self.resume_from(), Source::NewPipe),
                (4, _) => (0, Source::NewPipe),
                _ => (0, Source::File(input as u64)),
            };
            if start > rows {
                return false;
            }
            let end = if attempts_left == 0 { End::Complete } else { self.any_end(rows - start) };
            if !self.run(input, start, source, end) {
                return false;
            }
            stopped_at = match (end, source) {
                (_, Source::File(_)) | (End::Kill(_) | End::Complete, _) => None,
                (End::Signal(at), _) => Some(start + at)
                    .filter(|_| self.inputs[input][start..][..at].iter().any(Option::is_some)),
            };
        }
        true
    }

    /// Whether the state has ended as it should, after all inputs and a rerun of each.
    fn ends_rightly(&mut self) -> bool {
        let inputs = 0..self.inputs.len();
        inputs.clone().all(|input| self.give_in_any_way(input))
            && inputs.rev().all(|input| self.run(input, 0, Source::NewPipe, End::Complete))
            && logged(self.state()) == self.expected
    }

    fn failure(&self) -> String {
        format!("{}expected {}", self.story, text(self.expected.iter().copied().map(Some)))
    }
}

#[test]
fn without_repeated_points_every_sequence_ends_as_clean_runs_do() {
    for seed in seeds(150).chain([223, 264, 972, 1117]) {
        let mut world = World::new(seed, u32::MAX);
        assert!(world.ends_rightly(), "{}", world.failure());
    }
}

#[test]
fn with_repeated_points_a_sequence_ends_as_clean_runs_do_or_has_warned() {
    let (mut right, mut all) = (0, 0);
    for seed in seeds(250).chain([264, 972, 1117]) {
        let mut world = World::new(seed, 3);
        let is_right = world.ends_rightly();
        assert!(is_right || world.has_doubt, "{}", world.failure());
        (right, all) = (right + u32::from(is_right), all + 1);
    }
    // An input that opens with a copy of the last point is taken as a replay, and many here do.
    assert!(3 * right > 2 * all, "{right} of {all}");
}

#[test]
fn a_producer_that_goes_on_from_resume_from_with_continue_is_always_exact() {
    for seed in seeds(150) {
        let (mut world, mut sent) = (World::new(seed, 2), 0);
        for input in 0..world.inputs.len() {
            let rows = world.inputs[input].len();
            for attempts_left in (0..world.random.random_range(1..6)).rev() {
                let start = world.resume_from().checked_sub(sent).filter(|&start| start <= rows);
                let start = start.unwrap_or_else(|| panic!("{}", world.failure()));
                let end =
                    if attempts_left == 0 { End::Complete } else { world.any_end(rows - start) };
                assert!(world.run(input, start, Source::Continued, end), "{}", world.failure());
            }
            sent += rows;
        }
        assert!(logged(world.state()) == world.expected, "{}", world.failure());
    }
}
