//! Looking after a state from outside: its status, a check, a checkpoint and a copy.
//!
//! All of these work as readers of the log, so a writer may be running, stopped or absent.

mod copy;
mod status;
mod verify;

use std::mem;
use std::path::Path;

use super::checkpoint::{Flaw, Saving, Turn};
use super::folder::Folder;
use super::log::{Conflicts, LogWriter};
use super::rebuild::{self, Rebuilt};
use crate::support::error::Result;
use crate::support::monitor::Monitor;
use crate::support::state_files::CHECKPOINT;
pub use status::Status;
#[cfg(test)]
pub(super) use verify::as_set;

/// A state folder, for its upkeep. It takes no lock, and every call may run beside a writer.
///
/// It stays with its folder when that is renamed, or the process changes its directory.
///
/// ```
/// use bifil::{Engine, Monitor, State};
///
/// # let root = tempfile::tempdir().unwrap();
/// # let (run, backup) = (root.path().join("run"), root.path().join("backup"));
/// let monitor = Monitor::new();
/// let mut engine = Engine::open(&run, &monitor)?;
/// engine.push(&[0.0, 0.0], 1.0)?;
/// engine.sync()?;
///
/// let mut state = State::open(&run)?;
/// assert!(state.status()?.writer_running);
/// state.copy(&backup, None, &monitor)?;
/// assert_eq!(State::open(&backup)?.verify(&monitor)?, 1);
/// # Ok::<(), bifil::Error>(())
/// ```
#[derive(Debug)]
pub struct State {
    folder: Folder,
    warnings: Vec<String>,
}

impl State {
    /// Opens the folder, and reads nothing yet.
    ///
    /// # Errors
    /// If there is no state in it.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = Folder::new(folder.as_ref());
        folder.expect_log()?;
        Ok(Self { folder, warnings: Vec::new() })
    }

    /// The counts, and whether a writer is running. It is quick on a state of any size.
    ///
    /// # Errors
    /// If the log is of a newer format, cut short, or damaged in its header. To find other damage,
    /// call [`verify`](Self::verify).
    pub fn status(&mut self) -> Result<Status> {
        status::status(&self.folder, &mut |warning| self.warnings.push(warning))
    }

    /// Checks every checksum, and returns the number of points.
    ///
    /// # Errors
    /// [`State`](crate::ErrorKind::State) for damage. The message names the last good point.
    pub fn verify(&mut self, monitor: &Monitor) -> Result<u64> {
        verify::verify(&self.folder, false, monitor, &mut |warning| self.warnings.push(warning))
    }

    /// As [`verify`](Self::verify), but also triangulates the points again and compares the
    /// conflicts, which takes about as long as ingesting them did.
    ///
    /// # Errors
    /// As for [`verify`](Self::verify).
    pub fn verify_deep(&mut self, monitor: &Monitor) -> Result<u64> {
        verify::verify(&self.folder, true, monitor, &mut |warning| self.warnings.push(warning))
    }

    /// Saves the triangulation of all points, so that the next writer starts quickly, and returns
    /// their number. It builds a triangulation of its own, from the last checkpoint and the log.
    ///
    /// # Errors
    /// If the log is damaged, or the checkpoint cannot be written. The old one then stays.
    pub fn checkpoint(&mut self, monitor: &Monitor) -> Result<u64> {
        checkpoint(&self.folder, monitor, &mut |warning| self.warnings.push(warning))
    }

    /// Makes a new state in `to`, which must be missing or empty, and returns its number of points.
    ///
    /// It holds the first `points`, or all that are there at the call. Damage after those does no
    /// harm, so this also saves the good part of a damaged state. The copy is checked and synced,
    /// and can go on by itself.
    ///
    /// # Errors
    /// If the points are damaged or fewer than asked for, or `to` is in use or cannot be written.
    /// No state is then left in `to`.
    pub fn copy(
        &mut self,
        to: impl AsRef<Path>,
        points: Option<u64>,
        monitor: &Monitor,
    ) -> Result<u64> {
        let warn = &mut |warning| self.warnings.push(warning);
        copy::copy(&self.folder, &Folder::new(to.as_ref()), points, monitor, warn)
    }

    /// What the user should be told since the last call, such as that the checkpoint cannot be
    /// used. None of it costs a synced point.
    pub fn take_warnings(&mut self) -> Vec<String> {
        mem::take(&mut self.warnings)
    }
}

fn checkpoint(folder: &Folder, monitor: &Monitor, warn: &mut dyn FnMut(String)) -> Result<u64> {
    let (checkpoint, mut log) = rebuild::open(folder)?;
    log.take_notices().into_iter().for_each(&mut *warn);
    let checkpoint = rebuild::check_log(&mut log, checkpoint, Conflicts::Checksum, monitor)?;
    if !log.has_writer() && (log.synced() != log.visible() || log.has_torn_mark()?) {
        // Nobody else will mark what the dead writer left. If one starts just now, it will.
        if let Ok(mut writer) = LogWriter::open(folder, false) {
            writer.recover(&mut drop)?;
        }
    }
    let mut rebuilt = Rebuilt::start(folder, &mut log, checkpoint, monitor, warn)?;
    rebuilt.catch_up(&mut log, monitor)?;
    if rebuilt.checkpointed == log.points() && rebuilt.checkpointed > 0 {
        return Ok(log.points());
    }
    let turn = Turn::wait(folder, monitor)?;
    log.refresh()?;
    rebuilt.catch_up(&mut log, monitor)?;
    if let Some(triangulation) = &mut rebuilt.triangulation {
        log.sync()?;
        let end = log.visible();
        let saving = Saving::begin(turn, triangulation, log.id(), move || Some(end), monitor)?;
        saving.complete(triangulation, monitor).points?;
    }
    Ok(log.points())
}

fn advice_on_checkpoint(folder: &Folder, flaw: &Flaw) -> String {
    format!(
        "{} {flaw}; it is only a cache of the log, so replace it with `bifil checkpoint`",
        folder.path_of(CHECKPOINT).display()
    )
}
