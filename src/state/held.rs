//! The file `held`: rows that `ingest` has read but not put into the log, and what else the next
//! run needs in order to go on as if there had been no break.
//!
//! The file says "these rows waited when the log had so many points", and it is written only once
//! those points are synced. It need not be touched when the rows go into the log, since whoever
//! reads it strikes out the rows that the log has gained since. That is unambiguous, because a row
//! that waits enters the log before any equal row that arrives later. So after a crash at any
//! moment, each row of the file is either in the log or still waiting, and never both.

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::inputs::{Bookmark, Fingerprint, Inputs, PastInput, Pause};
use super::log::{LogPoints, LogReader};
use super::row_list::{RowBag, RowList, value_of};
use super::side_file::SideFile;
use crate::points::cloud::{check_dimension, check_point};
use crate::support::error::Result;
use crate::support::memory;
use crate::support::state_files::HELD;

const FILE: SideFile = SideFile {
    name: HELD,
    magic: b"bifilHLD",
    remedy: "the log is not affected, so remove it, and ingest the last input again from its start \
             for any rows that were held back",
};

#[derive(Default)]
pub(super) struct Held {
    /// The points that the log had when the rows below were waiting.
    pub points: u64,
    /// Rows whose turn had come, but that a signal left no time to insert, in the log's order.
    pub due: RowList,
    /// Rows that `--reorder` held back, in the order of their arrival.
    pub rows: RowList,
    pub pipe: Option<LeftPipe>,
    pub inputs: Inputs,
}

/// A pipe of plain text that a run has left before its end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct LeftPipe {
    /// What the system calls the pipe.
    pub identity: String,
    /// The lines above the first row, which the next reader of the pipe will not see.
    pub header: Vec<u8>,
    /// The first of the bytes that were left in the pipe.
    pub unread: Vec<u8>,
}

/// The file's line of JSON. The rows follow it: those due, and those held back.
#[derive(Serialize, Deserialize)]
struct HeldJson {
    points: u64,
    dimension: usize,
    due: usize,
    held: usize,
    pipe: Option<LeftPipe>,
    inputs: Option<Inputs>,
    /// Files without `inputs` have these two. They say how the latest run with `--reorder` began,
    /// and whether the last run stopped while it was repeating the state.
    #[serde(skip_serializing)]
    start: Option<StartJson>,
    #[serde(skip_serializing)]
    unfinished_replay: Option<Vec<f64>>,
}

/// The rows that were waiting when the run began come last in the file.
#[derive(Deserialize)]
struct StartJson {
    points: u64,
    first_row: Vec<f64>,
}

impl HeldJson {
    /// The inputs as far as a file without them tells. `inherited` is what its `start` refers to.
    fn inputs_of_older_file(&self, inherited: &RowList) -> Inputs {
        let past = self.start.iter().map(|start| PastInput {
            taken: Fingerprint::opening_with(&start.first_row),
            end: Some(Bookmark::new(start.points, inherited.iter().map(value_of))),
            is_finished: self.due + self.held == 0,
            reorder: self.held.max(1),
            file: None,
        });
        let pause = self.unfinished_replay.as_ref().map(|first_row| Pause {
            seen: Fingerprint::opening_with(first_row),
            ..Pause::default()
        });
        Inputs { past: past.collect(), pause, ..Inputs::default() }
    }
}

impl Held {
    /// The file as it stands, with rows that may have gone into the log since.
    pub fn read(folder: &Folder) -> Result<Self> {
        let Some((fields, numbers)) = FILE.read::<HeldJson>(folder)? else {
            return Ok(Self::default());
        };
        let width = fields.dimension.saturating_add(1);
        let is_row = |row: &[f64]| {
            row.len() == width
                && check_dimension(fields.dimension).is_ok()
                && check_point(&row[..width - 1], value_of(row)).is_ok()
        };
        let cut =
            |numbers, rows: usize| <[f64]>::split_at_checked(numbers, rows.checked_mul(width)?);
        let (due, (rows, inherited)) = cut(&numbers, fields.due)
            .and_then(|(due, rest)| Some((due, cut(rest, fields.held)?)))
            .filter(|_| numbers.chunks(width).all(is_row))
            .ok_or_else(|| FILE.damaged(folder))?;
        let list = |numbers: &[f64]| {
            memory::collected(numbers.iter().copied()).map(|numbers| RowList::new(width, numbers))
        };
        let older = fields.inputs_of_older_file(&list(inherited)?);
        let HeldJson { points, pipe, inputs, .. } = fields;
        Ok(Self {
            points,
            due: list(due)?,
            rows: list(rows)?,
            pipe,
            inputs: inputs.unwrap_or(older),
        })
    }

    /// Makes this the state's file. The first `self.points` points of the log must be synced.
    pub fn write(&self, folder: &Folder) -> Result<()> {
        if self.says_the_same_as(&Self::default()) {
            return folder.remove(FILE.name);
        }
        let fields = HeldJson {
            points: self.points,
            dimension: self.waiting().next().map_or(0, |row| row.len() - 1),
            due: self.due.len(),
            held: self.rows.len(),
            pipe: self.pipe.clone(),
            inputs: Some(self.inputs.clone()),
            start: None,
            unfinished_replay: None,
        };
        FILE.write(folder, &fields, &[self.due.numbers(), self.rows.numbers()])
    }

    /// Whether the two differ at most in their `points`.
    pub fn says_the_same_as(&self, other: &Self) -> bool {
        (&self.due, &self.rows, &self.pipe, &self.inputs)
            == (&other.due, &other.rows, &other.pipe, &other.inputs)
    }

    /// All rows that the state has: its points and those that wait.
    pub fn bookmark(&self) -> Bookmark {
        Bookmark::new(self.points, self.waiting().map(value_of))
    }

    pub fn has_rows(&self) -> bool {
        self.waiting().next().is_some()
    }

    fn waiting(&self) -> impl Iterator<Item = &[f64]> {
        self.due.iter().chain(self.rows.iter())
    }

    /// The rows that are due and those that are held back, without those that the log has by now.
    /// `go_on` is called for each point that is read, and may end the search with an error.
    pub fn still_waiting(
        &self,
        log: &mut LogReader,
        mut go_on: impl FnMut() -> Result<()>,
    ) -> Result<[RowList; 2]> {
        let mut lists = [RowList::default(), RowList::default()];
        let Some(width) = self.waiting().next().map(<[f64]>::len) else { return Ok(lists) };
        if log.points() < self.points || log.dimension().is_some_and(|d| d + 1 != width) {
            return Err(FILE.damaged(log.folder()));
        }
        let (mut waiting, mut logged) = (RowBag::default(), RowBag::default());
        if log.points() > self.points {
            self.waiting().try_for_each(|row| waiting.add(row))?;
            let highest = self.waiting().map(value_of).fold(f64::MIN, f64::max);
            let mut points = LogPoints::new(log);
            while let (id, Some(row)) = (points.id(), points.peek(log)?)
                && value_of(row) <= highest
            {
                if id >= self.points && waiting.take(row) {
                    logged.add(row)?;
                }
                points.advance();
                go_on()?;
            }
        }
        for (list, all) in lists.iter_mut().zip([&self.due, &self.rows]) {
            let mut left = all.iter().filter(|row| logged.is_empty() || !logged.take(row));
            left.try_for_each(|row| list.push(row))?;
        }
        Ok(lists)
    }
}

/// How many rows wait in the state for `ingest` to put them into the log. It refreshes the reader
/// and may move its cursor.
pub(super) fn count(log: &mut LogReader) -> Result<u64> {
    count_and_inputs(log).map(|(count, _)| count)
}

/// As [`count`], with what the state remembers of its inputs at the same moment.
pub(super) fn count_and_inputs(log: &mut LogReader) -> Result<(u64, Inputs)> {
    let held = Held::read(log.folder())?;
    // A writer may have replaced the file since the reader last looked at the log.
    log.refresh()?;
    let last_value = log.visible().last_value;
    let count =
        if log.points() > held.points && held.waiting().all(|row| value_of(row) != last_value) {
            // Rows go in by value, so the log need not be read to tell which of them it has.
            held.waiting().filter(|row| value_of(row) > last_value).count()
        } else {
            held.still_waiting(log, || Ok(()))?.iter().map(RowList::len).sum()
        };
    Ok((count as u64, held.inputs))
}
