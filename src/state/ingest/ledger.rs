//! Keeps the state's file `held` up to date with how far this run has come in its input.
//!
//! | when | the entry says |
//! | --- | --- |
//! | before the first new row | that this input has begun, and where |
//! | about once a second, unless the log itself counts the rows | how far it has come, and which rows are held back |
//! | at the end of the run | the same, and whether the input has ended |
//!
//! A run that adds nothing, and leaves nothing open, writes nothing.

use std::time::{Duration, Instant};

use super::scribe::Scribe;
use super::verdict::{FirstNewRow, Footing};
use crate::state::folder::Folder;
use crate::state::held::{Held, LeftPipe};
use crate::state::inputs::{Bookmark, Fingerprint, Inputs, PastInput, Pause};
use crate::support::error::Result;

/// The least time between two entries of a run that goes on.
const INTERVAL: Duration = Duration::from_secs(1);
/// Where many rows are held back, copying them out may take one part in so many of the run's time.
const SHARE: u32 = 20;

/// How far a run has come in its input.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Progress {
    pub taken: Fingerprint,
    /// The data rows, with those that were bad or left out.
    pub rows: u64,
}

/// What is known of the input before it is read.
#[derive(Clone)]
pub(super) struct Terms {
    /// For a regular file, the hash of its path.
    pub file: Option<u64>,
    /// The most rows that are held back.
    pub reorder: usize,
    /// Whether each new row becomes the next point of the log.
    pub is_counted_by_log: bool,
    pub count: Count,
    pub conditions: Vec<String>,
}

/// What `resume_from` counts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Count {
    /// The rows of this input, until it ends.
    Own,
    /// Those too that the last run took from the same pipe.
    WithLastRun,
    /// The rows of all inputs that were given with `--continue`, and of the one before them.
    Running,
}

/// How a run ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Closing {
    /// The input has come to its end.
    Finished,
    /// It has more rows, and a later run may be given just those.
    Stopped,
    /// It has more rows, and is a file, which a later run reads from its start.
    StoppedInFile,
    /// Some rows that were taken are not in the state, so the last entry has to stand.
    Incomplete,
}

pub(super) struct Ledger {
    folder: Folder,
    /// The file as this run found it, and the points that the log had then.
    found: Held,
    points: u64,
    pub terms: Terms,
    pub progress: Progress,
    /// From the verdict on the input's opening.
    pub footing: Footing,
    /// The latest entry of this run, and how far the input was then.
    entry: Option<(Inputs, Progress)>,
    next_entry: Instant,
    scribe: Scribe,
}

impl Ledger {
    pub fn new(folder: &Folder, found: Held, points: u64, terms: Terms) -> Self {
        Self {
            folder: folder.clone(),
            found,
            points,
            terms,
            progress: Progress::default(),
            footing: Footing::default(),
            entry: None,
            next_entry: Instant::now(),
            scribe: Scribe::default(),
        }
    }

    /// The inputs before this one.
    pub fn inputs(&self) -> &Inputs {
        &self.found.inputs
    }

    /// Whether this input may go on from one that had rows under the same conditions. If none of its
    /// own rows meets them, that is then no sign of a mistyped condition.
    pub fn has_proven_conditions(&self) -> bool {
        let may_go_on = self.terms.count == Count::Running || self.inputs().interrupted().is_some();
        may_go_on && self.inputs().conditions == self.terms.conditions
    }

    /// How the last run has left its pipe.
    pub fn left_pipe(&self) -> Option<&LeftPipe> {
        self.found.pipe.as_ref()
    }

    #[inline]
    pub fn has_begun(&self) -> bool {
        self.entry.is_some()
    }

    /// The rows that `resume_from` counts before those of this input.
    fn rows_before(&self) -> u64 {
        if self.terms.count == Count::Own { 0 } else { self.inputs().resume_from(self.points) }
    }

    /// The inputs with this one as it stands. `end` is what the state has with its rows so far.
    fn with_this_input(&self, end: Option<Bookmark>, last_value: f64) -> Inputs {
        let mut inputs = self.inputs().clone();
        let Terms { file, mut reorder, conditions, .. } = self.terms.clone();
        let Progress { taken, rows } = self.progress;
        let is_this_input =
            |&attempt: &usize| inputs.past[attempt].taken.first_row == taken.first_row;
        if let Some(attempt) = self.footing.earlier_attempt.filter(is_this_input) {
            reorder = reorder.max(inputs.past.remove(attempt).reorder);
        }
        if self.terms.count == Count::Own {
            inputs.count_before = self.inputs().resume_from(self.points);
        }
        inputs.push(PastInput { taken, end, is_finished: false, reorder, file }, last_value);
        let resume_from = self.rows_before().saturating_add(rows);
        Inputs { resume_from, is_counted_by_log: false, pause: None, conditions, ..inputs }
    }

    /// Adds this input to `held`, which has the rows that wait, and makes that the latest entry.
    fn entered(&mut self, held: Held, end: Option<Bookmark>, last_value: f64) -> Held {
        let is_counted_by_log = self.terms.is_counted_by_log;
        let inputs = Inputs { is_counted_by_log, ..self.with_this_input(end, last_value) };
        self.entry = Some((inputs.clone(), self.progress));
        // The header of a pipe is of use even after a crash, but the bytes that were left are used.
        let pipe = self.left_pipe().map(|pipe| LeftPipe { unread: Vec::new(), ..pipe.clone() });
        Held { inputs, pipe, ..held }
    }

    /// Makes the entry that must be durable before the first new row goes in. The points of `held`
    /// are synced.
    pub fn begin(&mut self, held: Held, last_value: f64) -> Result<()> {
        let end = match std::mem::take(&mut self.footing.first_new_row) {
            FirstNewRow::AfterAllRepeats => Some(held.bookmark()),
            FirstNewRow::AmongRepeats(bookmark) => {
                self.terms.is_counted_by_log = false;
                bookmark
            }
        };
        self.next_entry = Instant::now() + INTERVAL;
        self.entered(held, end, last_value).write(&self.folder)
    }

    pub fn is_entry_due(&self) -> bool {
        !self.terms.is_counted_by_log
            && self.entry.as_ref().is_some_and(|(_, progress)| *progress != self.progress)
            && Instant::now() >= self.next_entry
            && self.scribe.is_idle()
    }

    /// Makes an entry without keeping the run waiting. The points of `held` need not be synced yet.
    pub fn enter(&mut self, held: impl FnOnce() -> Result<Held>, last_value: f64) -> Result<()> {
        let (began, held) = (Instant::now(), held()?);
        let end = Some(held.bookmark());
        let held = self.entered(held, end, last_value);
        self.scribe.write_once_synced(held, &self.folder);
        self.next_entry = Instant::now() + INTERVAL.max(SHARE * began.elapsed());
        Ok(())
    }

    /// Makes the last entry. `held` has the rows that wait and the pipe, and its points are synced.
    pub fn close(&mut self, mut held: Held, closing: Closing, last_value: f64) -> Result<()> {
        self.scribe.stop();
        let as_it_stands = || self.with_this_input(Some(held.bookmark()), last_value);
        let paused = |inputs: &Inputs| {
            let pause = self.footing.pause.clone().map(|pause| {
                // A mere rerun may be of an earlier input, whose count is of no use to a producer.
                let is_latest = self.has_begun() || self.terms.count != Count::Own;
                let rows = self.rows_before().saturating_add(self.progress.rows);
                Pause {
                    resume_from: if is_latest && pause.end.is_some() { rows } else { 0 },
                    ..pause
                }
            });
            Inputs { pause, ..inputs.clone() }
        };
        let (earlier, taken) = (self.inputs(), self.progress.taken);
        let (is_paused, reaches_end) = (self.footing.pause.is_some(), self.footing.reaches_end);
        let is_running = self.terms.count == Count::Running;
        let was_open = is_running || earlier.interrupted().is_some() || held.points > self.points;
        let mut inputs = match (&self.entry, closing) {
            (Some((entry, _)), Closing::Incomplete) => entry.clone(),
            (Some((entry, _)), _) if is_paused => paused(entry),
            (Some(_), _) => as_it_stands(),
            // From here on, the run has added no row.
            (None, Closing::Stopped) if is_paused => paused(earlier),
            (None, Closing::Stopped) if taken.rows > 0 => as_it_stands(),
            (None, Closing::Finished) if reaches_end && taken.rows > 0 && was_open => {
                as_it_stands()
            }
            (None, Closing::Finished) => {
                let is_over =
                    |pause: &Pause| reaches_end || pause.seen.first_row == taken.first_row;
                Inputs { pause: earlier.pause.clone().filter(|it| !is_over(it)), ..earlier.clone() }
            }
            (None, _) => earlier.clone(),
        };
        if is_running && taken.rows == 0 && inputs.pause.is_none() {
            // All rows were bad or left out, and a producer has to get past them too.
            inputs.resume_from = inputs.resume_from.saturating_add(self.progress.rows);
        }
        if closing == Closing::Finished && (self.has_begun() || reaches_end) {
            // A count that stayed could be applied to the next input, if that is killed at once.
            let rows = inputs.resume_from(self.points);
            inputs.finish(if is_running { rows } else { 0 });
        }
        held.inputs = inputs;
        if self.has_begun() || !held.says_the_same_as(&self.found) {
            held.write(&self.folder)?;
        }
        Ok(())
    }

    /// Returns once the latest entry is on disk.
    #[cfg(test)]
    pub fn wait(&self) {
        while !self.scribe.is_idle() {
            std::thread::yield_now();
        }
    }
}
