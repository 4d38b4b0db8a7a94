//! Runs that are stopped or killed at seeded points, held against a plain model of one clean run.

mod sequences;

use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::input::Input;
use super::run::IngestRun;
use super::stop::{Deadline, Ending, PATIENCE, Stop};
use super::{Ingest, Ingested, row_loop};
use crate::points::readers::{Mode, Place, ReadOptions, Rows};
use crate::state::fuzz::scratch;
use crate::state::held;
use crate::state::log::{LogPoints, LogReader};
use crate::support::error::{ErrorKind, Result};
use crate::support::monitor::Monitor;

/// A coordinate and a value.
pub(in crate::state) type Row = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::state) enum Break {
    None,
    /// After so many rows.
    Signal(usize),
    Kill(usize),
}

pub(in crate::state) fn settings(reorder: usize, skips: bool) -> Ingest {
    Ingest::new().reorder(reorder).options(ReadOptions::new().skip_bad_rows(skips))
}

/// The result is `None` after a kill. Unwinding plays the kill: it leaves the rows that were let go
/// in the log, and writes down nothing else.
pub(in crate::state) fn run(
    ingest: &Ingest,
    rows: &[Row],
    state: &Path,
    at: Break,
) -> Option<Result<Ingested>> {
    let monitor = Monitor::new();
    let points = rows.iter().enumerate().map(|(index, &[x, value])| {
        if at == Break::Kill(index) {
            panic::resume_unwind(Box::new(()));
        } else if at == Break::Signal(index + 1) {
            monitor.cancel();
        }
        ([x], value)
    });
    panic::catch_unwind(AssertUnwindSafe(|| ingest.run_points(points, state, &monitor, |_| {})))
        .ok()
}

pub(in crate::state) fn logged(state: &Path) -> Vec<Row> {
    let mut log = LogReader::open(state).unwrap();
    let (mut points, mut rows) = (LogPoints::new(&mut log), Vec::new());
    while let Some(row) = points.peek(&mut log).unwrap() {
        rows.push([row[0], row[1]]);
        points.advance();
    }
    rows
}

/// What one clean run makes of new rows: the log, and the rows that are held before the end.
pub(in crate::state) fn model(mut log: Vec<Row>, rows: &[Row], reorder: usize) -> [Vec<Row>; 2] {
    let mut held = Vec::new();
    for &row in rows {
        if log.last().is_none_or(|last| row[1] >= last[1]) {
            held.insert(held.partition_point(|other: &Row| other[1] <= row[1]), row);
            log.extend(held.drain(..held.len().saturating_sub(reorder)));
        }
    }
    [log, held]
}

/// Rows whose values rise from `from` on, with ties, and with a jitter of up to `jitter` rows.
/// `places` is the number of different coordinates.
pub(in crate::state) fn jittered(
    random: &mut Pcg64,
    from: f64,
    jitter: usize,
    places: u32,
) -> Vec<Row> {
    let (count, tied) = (random.random_range(1..30), random.random_range(1..6));
    let row = |index: usize| {
        let early = if random.random_ratio(1, 20) { 20 } else { 0 };
        let rank = index + random.random_range(0..=jitter) + early * usize::from(jitter > 0);
        [f64::from(random.random_range(0..places)), from + (rank / tied) as f64]
    };
    (0..count).map(row).collect()
}

fn any_break(random: &mut Pcg64, rows: usize) -> Break {
    let at = random.random_range(0..rows);
    if random.random() { Break::Kill(at) } else { Break::Signal(at + 1) }
}

/// Settings and two inputs for which the settings are enough, or rows are skipped.
fn two_inputs(random: &mut Pcg64, places: u32) -> (usize, bool, [Vec<Row>; 2]) {
    loop {
        let (reorder, skips) = ([0, 0, 1, 2, 5, 12][random.random_range(0..6)], random.random());
        let jitter = if skips { random.random_range(0..8) } else { reorder / 2 };
        let first = jittered(random, 0.0, jitter, places);
        let log = model(Vec::new(), &first, reorder).concat();
        let from = log[log.len() - 1][1] + f64::from(random.random_range(-2..2));
        let second = jittered(random, from, jitter, places);
        if skips || model(log, &second, reorder).concat().len() == first.len() + second.len() {
            return (reorder, skips, [first, second]);
        }
    }
}

/// The environment can ask for more. The seeds that are added to these once showed faults.
fn seeds(count: u64) -> impl Iterator<Item = u64> {
    0..std::env::var("BIFIL_SEEDS").map_or(count, |seeds| seeds.parse().unwrap())
}

#[test]
fn any_mix_of_going_on_and_rerunning_gives_the_log_of_clean_runs() {
    for seed in seeds(80).chain([271, 330, 597, 1119]) {
        let mut random = Pcg64::seed_from_u64(seed);
        let (reorder, skips, [first, second]) = two_inputs(&mut random, u32::MAX);
        let (root, ingest) = (scratch(), settings(reorder, skips));
        let state = root.path();
        run(&ingest, &first, state, Break::None).unwrap().unwrap();
        let before = logged(state);
        assert_eq!(before, model(Vec::new(), &first, reorder).concat(), "seed {seed}");

        // The input of the latest run is `second[start..]`.
        let (mut start, mut furthest) = (0, 0);
        for _ in 0..random.random_range(1..6) {
            let at = any_break(&mut random, second.len() - start);
            let result = run(&ingest, &second[start..], state, at);
            let (Break::Signal(rows) | Break::Kill(rows)) = at else { unreachable!() };
            let end = start + rows;
            if let Some(result) = result.filter(|_| end >= furthest) {
                let [log, held] = model(before.clone(), &second[..end], reorder);
                assert_eq!(logged(state), log, "seed {seed}");
                assert_eq!(result.unwrap().held_rows, held.len() as u64, "seed {seed}");
                let counted = held::count(&mut LogReader::open(state).unwrap()).unwrap();
                assert_eq!(counted, held.len() as u64, "seed {seed}");
            }
            furthest = furthest.max(end);
            match random.random_range(0..4) {
                0 => start = 0,
                1 | 2 if at == Break::Signal(rows) && end < second.len() => start = end,
                _ => {}
            }
        }
        let expected = model(before, &second, reorder).concat();
        for input in [&second[start..], &second[start..], &second, &first] {
            let ingested = run(&ingest, input, state, Break::None).unwrap();
            assert_eq!(ingested.map(|i| i.held_rows).ok(), Some(0), "seed {seed}");
            assert_eq!(logged(state), expected, "seed {seed}");
        }
    }
}

#[test]
fn reruns_are_exact_where_points_repeat_all_the_time() {
    for seed in seeds(60).chain([271, 330, 357, 1247]) {
        let mut random = Pcg64::seed_from_u64(seed);
        let (reorder, skips, [first, second]) = two_inputs(&mut random, 3);
        let (roots, ingest) = ([scratch(), scratch()], settings(reorder, skips));
        let [clean, broken] = [roots[0].path(), roots[1].path()];
        // The second input may find rows of the first still waiting.
        let at = if random.random() { Break::Signal(first.len()) } else { Break::None };
        for state in [clean, broken] {
            run(&ingest, &first, state, at).unwrap().unwrap();
        }
        match run(&ingest, &second, clean, Break::None).unwrap() {
            Ok(ingested) if reorder == 0 || ingested.replayed_rows == 0 => {}
            // By chance the input looks like a replay, which is a matter for the other tests.
            _ => continue,
        }
        for _ in 0..3 {
            run(&ingest, &second, broken, any_break(&mut random, second.len()));
        }
        for _ in 0..2 {
            run(&ingest, &second, broken, Break::None).unwrap().unwrap();
            assert_eq!(logged(broken), logged(clean), "seed {seed}");
        }
    }
}

#[test]
fn the_search_finds_the_stretch_that_trying_every_start_finds() {
    for seed in seeds(120) {
        let mut random = Pcg64::seed_from_u64(seed);
        let mut word = |lengths| -> Vec<Row> {
            let mut rows: Vec<Row> = Vec::new();
            for _ in 0..random.random_range::<usize, _>(lengths) {
                let value = rows.last().map_or(1.0, |last| last[1]);
                let rise = f64::from(u8::from(random.random_ratio(1, 10)));
                rows.push([f64::from(random.random_range(0..2)), value + rise]);
            }
            rows
        };
        let (log, input) = ([vec![[9.0, 0.0]], word(1..14)].concat(), word(1..7));
        let (root, ingest) = (scratch(), Ingest::new());
        run(&ingest, &log, root.path(), Break::None).unwrap().unwrap();
        let fits = |&start: &usize| log[start..].iter().zip(&input).all(|(a, b)| a == b);
        let start = (0..=log.len()).find(fits).unwrap();
        let new = &input[input.len().min(log.len() - start)..];
        let is_refused = new.first().is_some_and(|row| row[1] < log[log.len() - 1][1]);
        let result = run(&ingest, &input, root.path(), Break::None).unwrap();
        assert_eq!(result.is_err(), is_refused, "seed {seed}");
        let expected = if is_refused { log.clone() } else { [&log, new].concat() };
        assert_eq!(logged(root.path()), expected, "seed {seed}");
    }
}

#[test]
fn rows_for_which_there_is_no_time_are_printed_and_go_in_first_next_time() {
    let (root, ingest, monitor) = (scratch(), settings(2, false), Monitor::new());
    let rows: Vec<Row> = (0..40).map(|index| [f64::from(index), f64::from(index ^ 1)]).collect();
    let (stop, mut warnings) = (Stop::new(&monitor), Vec::new());
    let warn = &mut |warning: &str| warnings.push(warning.to_owned());
    let mut hurried =
        IngestRun::begin(&ingest, root.path(), ("input", false), &stop, warn).unwrap();
    for (index, row) in rows[..30].iter().enumerate() {
        if index == 3 {
            monitor.cancel();
            while !stop.is_past(Deadline::Inserting) {
                std::thread::sleep(PATIENCE);
            }
        }
        hurried.take(row, Place::Row(index as u64), index as u64).unwrap();
    }
    let (ingested, _) = hurried.end(Ok(Ending::Stopped), None).unwrap();
    assert_eq!((ingested.points, ingested.held_rows, warnings.len()), (1, 29, 27));
    assert!(warnings[0].starts_with("gave up the row `0 1`"), "{warnings:?}");

    // This row is too late only if the rows that were given up count as let go.
    let rest = [&[[99.0, 26.5]], &rows[30..]].concat();
    let ingested = run(&settings(2, true), &rest, root.path(), Break::None).unwrap().unwrap();
    assert_eq!(ingested.skipped_rows, 1);
    assert_eq!(logged(root.path()), model(Vec::new(), &rows, 2).concat());
}

#[test]
fn a_panic_in_reading_is_an_internal_error_and_the_rows_before_it_are_kept() {
    struct Bug;
    impl Read for Bug {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic::resume_unwind(Box::new(()))
        }
    }
    let (root, ingest, stop) = (scratch(), settings(1, false), Stop::new(&Monitor::new()));
    let bytes = Box::new(b"7 2\n8 1\n".chain(Bug));
    let rows = Rows::over(bytes, "input".into(), None, &ingest.options, Mode::Stream).unwrap();
    let warn = &mut |_: &str| {};
    let run = IngestRun::begin(&ingest, root.path(), ("input", false), &stop, warn).unwrap();
    let error = row_loop::read(run, &Input::Complete(None), rows).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Internal);
    assert_eq!(logged(root.path()), [[8.0, 1.0]]);
    assert_eq!(held::count(&mut LogReader::open(root.path()).unwrap()).unwrap(), 1);
}
