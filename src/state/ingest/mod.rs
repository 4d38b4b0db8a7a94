//! Appends a user's input to a state, so that running the same input again is always safe.
//!
//! A row takes this way:
//!
//! | module | asks |
//! | --- | --- |
//! | `input`, with `arriving`, `pipe` and `follow` | have the row's bytes arrived? |
//! | `row_loop` | is it a row at all, and is the input read as the state's earlier input was? |
//! | `opening` | does the state have it already? |
//! | `intake`, with `reorder` | does it come in time, and is it its turn? |
//! | `outlet` | has the engine room for it? |
//!
//! The third question is the hard one. `decision` is its state machine: it collects `evidence` until
//! the rules in `reading` can give a `verdict`. These work in memory, on the state's `top` and on what
//! it remembers of earlier inputs. `lookup` and `stretch` read the log for them, and the `ledger`
//! writes down what later runs will need.
//!
//! `run` begins and ends all this, and `stop` has the timetable for ending in a hurry. All of it
//! happens on the caller's thread, while the engine and the ledger's `scribe` write on their own.

mod arriving;
mod decision;
mod evidence;
mod follow;
mod input;
mod intake;
mod ledger;
mod lookup;
mod opening;
mod outlet;
mod pattern;
mod pipe;
mod reading;
mod reorder;
mod row_loop;
mod run;
mod scribe;
mod stop;
mod stretch;
#[cfg(test)]
pub(super) mod tests;
mod top;
mod verdict;

use std::path::Path;

use crate::points::readers::ReadOptions;
use crate::support::error::Result;
use crate::support::monitor::Monitor;
use input::Input;
use run::IngestRun;
use stop::Stop;

/// Appends a file, a pipe or a sequence of points to a state, as `bifil ingest` does.
///
/// Unlike an [`Engine`](crate::Engine), it recognises the rows that the state already has. So after
/// any interruption, even a crash, the same call goes on where the last one stopped.
///
/// ```
/// use bifil::{Ingest, Monitor};
///
/// # let folder = tempfile::tempdir()?;
/// # let (file, state) = (folder.path().join("points.csv"), folder.path().join("state"));
/// std::fs::write(&file, "x,y,time\n0,0,2\n1,0,1\n0,1,3\n")?;
/// let ingest = Ingest::new().reorder(10);
/// let first = ingest.run(&file, &state, &Monitor::new(), |warning| eprintln!("{warning}"))?;
/// let again = ingest.run(&file, &state, &Monitor::new(), |warning| eprintln!("{warning}"))?;
/// assert_eq!((first.new_points, again.new_points, again.points), (3, 0, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "nothing is ingested before `run` is called"]
pub struct Ingest {
    options: ReadOptions,
    reorder: usize,
    follows: bool,
    is_replay: Option<bool>,
}

/// What a run of [`Ingest`] has done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ingested {
    /// The points that the state now holds, all of them synced.
    pub points: u64,
    /// How many of them this run has added.
    pub new_points: u64,
    /// The rows of the input that the state already had.
    pub replayed_rows: u64,
    /// The bad rows that were skipped.
    pub skipped_rows: u64,
    /// The rows that wait in the state for the next run.
    pub held_rows: u64,
    /// Whether the input came to its end. If not, the monitor was cancelled.
    pub is_complete: bool,
    /// One line on how a file was understood, if it had a good row.
    pub summary: Option<String>,
}

impl Ingest {
    /// For rows that come in order of value, with the default [`ReadOptions`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Says how the input is read, and whether bad rows are skipped.
    pub fn options(self, options: ReadOptions) -> Self {
        Self { options, ..self }
    }

    /// Holds back up to so many rows and always takes the lowest, for input that is only nearly in
    /// order. Among equal values the earliest is first. A row that comes later than this makes up
    /// for is a bad row.
    ///
    /// The held rows go in at the end of the input. If the run is cancelled or meets a bad row, they
    /// wait in the state for the next one.
    pub fn reorder(self, rows: usize) -> Self {
        Self { reorder: rows, ..self }
    }

    /// Waits at the end of the file for another program to append more, until the monitor is
    /// cancelled. Half a line is never taken. A file that shrinks or is replaced is an error.
    pub fn follow(self, follows: bool) -> Self {
        Self { follows, ..self }
    }

    /// With `true`, the input must repeat the state's points from the first on, as under `--replay`.
    /// With `false`, it goes on from [`Status::resume_from`](crate::Status::resume_from), as under
    /// `--continue`. Copies of the state's points are then new, and the columns' names are not checked.
    ///
    /// By default, rows are skipped if they repeat an earlier input or a stretch of the log. Where a
    /// row may be either a repeat or a new point at the same place, a warning says which was taken.
    pub fn replay(self, is_replay: bool) -> Self {
        Self { is_replay: Some(is_replay), ..self }
    }

    /// Appends the rows of a file or a named pipe to the state, which is created if need be. The
    /// path `-` is standard input. `warn` is given each warning as it arises.
    ///
    /// Cancelling the monitor stops the run in good order within two seconds. Every row that has
    /// left a pipe is then in the state, and [`Ingested::is_complete`] is `false`.
    ///
    /// # Errors
    /// [`Input`](crate::ErrorKind::Input) for a bad row, a replay that differs, or input that does
    /// not fit the state. The rows before it are kept. [`Cancelled`](crate::ErrorKind::Cancelled) if
    /// the monitor is cancelled before the state is open. Otherwise as for
    /// [`Engine::open`](crate::Engine::open), or if the input cannot be read or the state written.
    pub fn run(
        &self,
        input: impl AsRef<Path>,
        state: impl AsRef<Path>,
        monitor: &Monitor,
        mut warn: impl FnMut(&str),
    ) -> Result<Ingested> {
        let stop = Stop::new(monitor);
        let (input, rows) = Input::open(input.as_ref(), &self.options, self.follows, &stop)?;
        let source = (rows.name(), self.options.second.is_some());
        let run = IngestRun::begin(self, state.as_ref(), source, &stop, &mut warn)?;
        row_loop::read(run, &input, rows)
    }

    /// As [`run`](Self::run), for points that are each given as coordinates and a value. Of the
    /// options, only [`ReadOptions::skip_bad_rows`] applies. The monitor is looked at between points.
    ///
    /// # Errors
    /// As for [`run`](Self::run). A message names the point as a row, from 0.
    pub fn run_points<P: AsRef<[f64]>>(
        &self,
        points: impl IntoIterator<Item = (P, f64)>,
        state: impl AsRef<Path>,
        monitor: &Monitor,
        mut warn: impl FnMut(&str),
    ) -> Result<Ingested> {
        let (stop, source) = (Stop::new(monitor), ("the points", false));
        let run = IngestRun::begin(self, state.as_ref(), source, &stop, &mut warn)?;
        row_loop::read_points(run, points.into_iter().map(|(point, value)| (point, value, None)))
    }

    /// As [`run_points`](Self::run_points), with a second value after each value.
    ///
    /// # Errors
    /// As for [`run_points`](Self::run_points).
    pub fn run_points_with_seconds<P: AsRef<[f64]>>(
        &self,
        points: impl IntoIterator<Item = (P, f64, f64)>,
        state: impl AsRef<Path>,
        monitor: &Monitor,
        mut warn: impl FnMut(&str),
    ) -> Result<Ingested> {
        let (stop, source) = (Stop::new(monitor), ("the points", true));
        let run = IngestRun::begin(self, state.as_ref(), source, &stop, &mut warn)?;
        let points = points.into_iter().map(|(point, value, second)| (point, value, Some(second)));
        row_loop::read_points(run, points)
    }
}
