//! The writer of a state, as its caller sees it. Points are checked here, on the caller's thread,
//! so a refused point never reaches the worker and leaves the engine as it was.

mod channel;
mod fit;
mod hurry;
mod inbox;
mod journal;
mod resume;
mod ties;
mod worker;

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::Receiver;

use crate::points::cloud::{
    MAX_DIMENSION, check_count, check_dimension, check_dimension_for_seconds, check_point,
    check_second,
};
use crate::state::folder::Folder;
use crate::state::held;
use crate::state::log::LogReader;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::monitor::Monitor;
pub use channel::{EngineThread, Message};
pub(super) use fit::{check_order, check_same_dimension, check_same_kind};
use inbox::{Inbox, Request};

/// Takes points in order of value, and appends them with their conflicts to a state folder.
///
/// The work is done on background threads. A pushed point becomes visible to readers within
/// milliseconds and is synced to disk within a second, without any further call. Checkpoints are
/// written from time to time.
///
/// An error of kind [`Input`](ErrorKind::Input) refuses one point and changes nothing. After
/// a failure to write the log every call fails: drop the engine, open it again, and go on from
/// [`points`](Self::points).
///
/// Dropping an engine syncs its points too, but only [`close`](Self::close) reports errors and
/// writes a checkpoint.
///
/// ```
/// use bifil::{Engine, Monitor};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let state = folder.path();
/// let mut engine = Engine::open(state, &Monitor::new())?;
/// engine.push(&[0.0, 0.0], 1.0)?;
/// engine.push(&[1.0, 0.5], 2.0)?;
/// engine.close()?;
///
/// assert_eq!(Engine::open(state, &Monitor::new())?.points(), 2);
/// # Ok::<(), bifil::Error>(())
/// ```
pub struct Engine {
    inbox: Arc<Inbox>,
    worker: Option<JoinHandle<Option<()>>>,
    folder: Folder,
    /// The outcome of each [`Request::BeginCheckpoint`].
    outcomes: Receiver<Result<()>>,
    points: u64,
    /// As in a batch, it counts a second value.
    dimension: Option<usize>,
    has_second: bool,
    last_value: f64,
}

impl Engine {
    /// Resumes the state in `folder`, or creates one if the folder is missing or empty.
    ///
    /// Resuming checks the log, loads the checkpoint and inserts the points after it. The monitor
    /// serves only this call.
    ///
    /// # Errors
    /// [`Locked`](ErrorKind::Locked) if the state has a writer, and
    /// [`State`](ErrorKind::State) if the folder holds something else, a newer format or
    /// a damaged log. The folder is then left as it is.
    pub fn open(folder: impl AsRef<Path>, monitor: &Monitor) -> Result<Self> {
        let engine = Self::resume(folder.as_ref(), None, monitor)?;
        match LogReader::in_folder(&engine.folder).and_then(|mut log| held::count(&mut log)) {
            Ok(0) => {}
            Ok(rows) => engine.inbox.warn(format!(
                "an interrupted ingest has left rows waiting in {} ({rows} in all), and points that \
                 are pushed now may overtake them; ingest an empty input first to put them in",
                engine.folder.path().display()
            )),
            Err(error) => engine.inbox.warn(error.to_string()),
        }
        Ok(engine)
    }

    /// The number of points in the state and pushed since, which is the id of the next one.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// The number of coordinates of a point. The first point of a state fixes it.
    pub fn dimension(&self) -> Option<usize> {
        self.dimension.map(|stored| stored - usize::from(self.has_second))
    }

    /// Whether the points have a second value. The first point of a state fixes it.
    pub fn has_second(&self) -> bool {
        self.has_second
    }

    /// The value of the last point. The next one may not be below it.
    pub fn last_value(&self) -> Option<f64> {
        (self.points > 0).then_some(self.last_value)
    }

    /// Adds a point. It waits while the triangulation is behind by more than a moment's work.
    ///
    /// # Errors
    /// If the point has another dimension than the state, a number is not finite or too large,
    /// the value is below the last one, or the state's points have two values; or if the engine has
    /// failed.
    pub fn push(&mut self, point: &[f64], value: f64) -> Result<()> {
        if self.has_second {
            check_dimension(point.len()).and(check_point(point, value))?;
            self.change_kind()?;
        }
        self.push_by(Inbox::put, point, value)
    }

    /// As [`push`](Self::push), for a point with a second value. Those may come in any order.
    ///
    /// # Errors
    /// As for [`push`](Self::push) and [`Cloud::with_seconds`](crate::Cloud::with_seconds), or if
    /// the state's points have one value.
    pub fn push_with_second(&mut self, point: &[f64], value: f64, second: f64) -> Result<()> {
        check_dimension_for_seconds(point.len())?;
        check_point(point, value).and(check_second(second))?;
        if !self.has_second {
            self.change_kind()?;
        }
        let mut stored = [second; MAX_DIMENSION];
        stored[..point.len()].copy_from_slice(point);
        self.push_by(Inbox::put, &stored[..=point.len()], value)
    }

    /// As [`push`](Self::push) without the waiting, for a caller that knows the [`room`](Self::room)
    /// and the kind of the state. A second value is the last coordinate.
    pub(in crate::state) fn push_now(&mut self, point: &[f64], value: f64) -> Result<()> {
        self.push_by(Inbox::put_now, point, value)
    }

    /// Checks a point, and hands it over by `put`.
    #[inline]
    fn push_by(
        &mut self,
        put: impl FnOnce(&Inbox, &[f64], f64) -> Result<()>,
        point: &[f64],
        value: f64,
    ) -> Result<()> {
        self.check_dimension(point.len())?;
        check_point(point, value)?;
        check_order(self.last_value, value)?;
        check_count(self.points + 1)?;
        put(&self.inbox, point, value)?;
        self.points += 1;
        (self.dimension, self.last_value) = (Some(point.len()), value);
        Ok(())
    }

    /// How many points can be pushed without a wait. While that is none, it waits up to `timeout`.
    /// In high dimensions one point can take minutes, so a caller that has to stay responsive asks
    /// this first.
    ///
    /// # Errors
    /// If the engine has failed.
    pub fn room(&self, timeout: Duration) -> Result<usize> {
        self.inbox.room(timeout)
    }

    /// Adds points with `dimension` coordinates for each value, point after point.
    ///
    /// # Errors
    /// As for [`push`](Self::push), or if the monitor is cancelled. The points before the one
    /// that is refused are kept: [`points`](Self::points) counts them, and the message names the
    /// row, from 0.
    pub fn push_many(
        &mut self,
        dimension: usize,
        coordinates: &[f64],
        values: &[f64],
        monitor: &Monitor,
    ) -> Result<()> {
        if self.has_second && !values.is_empty() {
            self.change_kind()?;
        }
        self.check_dimension(dimension + usize::from(self.has_second))?;
        if coordinates.len() != dimension * values.len() {
            return Err(Error::input(format!(
                "{} values need {} coordinates, not {}; give one value for each point",
                values.len(),
                dimension * values.len(),
                coordinates.len()
            )));
        }
        monitor.begin("ingest", "points", Some(values.len() as u64));
        monitor.advance(0)?;
        let mut room = 0;
        for (row, (point, &value)) in coordinates.chunks(dimension).zip(values).enumerate() {
            while room == 0 {
                room = self.room(Duration::from_millis(25))?;
                monitor.advance(0)?;
            }
            room -= 1;
            self.push_now(point, value).map_err(|error| match error.kind() {
                ErrorKind::Input => error.at(format_args!("row {row}")),
                _ => error,
            })?;
            monitor.advance(1)?;
        }
        Ok(())
    }

    /// Returns once every pushed point is visible to readers and synced to disk.
    ///
    /// # Errors
    /// If the engine has failed.
    pub fn sync(&mut self) -> Result<()> {
        self.inbox.ask(Request::Sync)
    }

    /// Syncs, and saves the triangulation so that the next [`open`](Self::open) is quick.
    ///
    /// # Errors
    /// If the engine has failed, or the checkpoint cannot be written. The latter leaves the old
    /// checkpoint in place and the engine working.
    pub fn checkpoint(&mut self) -> Result<()> {
        self.inbox.ask(Request::Checkpoint)
    }

    /// Syncs, writes a checkpoint, and lets the next writer in.
    ///
    /// # Errors
    /// As for [`checkpoint`](Self::checkpoint).
    pub fn close(mut self) -> Result<()> {
        let checkpointed = self.checkpoint();
        checkpointed.and(self.stop())
    }

    /// What the user should be told since the last call: that a torn tail was dropped, that a
    /// checkpoint could not be read or written, or that equal values come in a costly order. None of it costs a synced point.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.inbox.take_warnings()
    }

    pub(in crate::state) fn folder(&self) -> &Folder {
        &self.folder
    }

    /// Reports a failure of the background threads.
    pub(in crate::state) fn check(&self) -> Result<()> {
        self.inbox.check()
    }

    fn check_dimension(&self, dimension: usize) -> Result<()> {
        match self.dimension {
            None => check_dimension(dimension),
            Some(fixed) => check_same_dimension(fixed, dimension, self.has_second),
        }
    }

    fn stop(&mut self) -> Result<()> {
        let Some(worker) = self.worker.take() else { return Ok(()) };
        let stopped = self.inbox.ask(Request::Stop);
        let _ = worker.join();
        stopped
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        let _ = self.stop();
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Engine");
        fields.field("points", &self.points).field("dimension", &self.dimension());
        fields.finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::state::fuzz::scratch;

    #[test]
    fn a_panic_on_one_of_the_threads_fails_every_call_as_a_bug() {
        let root = scratch();
        let mut engine = Engine::open(root.path(), &Monitor::new()).unwrap();
        engine.push(&[0.0], 0.0).and_then(|()| engine.sync()).unwrap();
        let bug = |_: &_| std::panic::resume_unwind(Box::new(()));
        assert_eq!(engine.inbox.spawn("bifil-append", bug).unwrap().join().unwrap(), None::<()>);
        for result in [engine.push(&[1.0], 1.0), engine.sync(), engine.close()] {
            let error = result.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Internal);
            assert!(error.to_string().contains("bifil-append"), "{error}");
        }
        assert_eq!(Engine::open(root.path(), &Monitor::new()).unwrap().points(), 1);
    }
}
