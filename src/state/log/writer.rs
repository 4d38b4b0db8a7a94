//! The one writer of a log: it takes the lock, recovers from a crash, and syncs.
//!
//! Appending is left to an [`Appender`] on another thread, so that a slow disk does not keep new
//! frames from readers. A mark is written only after the frames that it covers are durable.

use std::path::PathBuf;

use super::appender::Appender;
use super::draft::LogDraft;
use super::file::LogFile;
use super::header::{self, Position};
use super::lock;
use crate::state::disk::{self, cannot_read};
use crate::state::folder::Folder;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::state_files::LOG;
use crate::sys::{self, Access};

/// Holds the lock, and moves the marks.
pub(in crate::state) struct LogWriter {
    log: LogFile,
    path: PathBuf,
    synced: Position,
    /// The mark to write next: never the only sound one, nor the later one.
    slot: usize,
}

impl LogWriter {
    /// Takes the lock, after creating the state if there is none. `has_second` tells whether the
    /// points of a new log have a second value.
    pub fn open(folder: &Folder, has_second: bool) -> Result<Self> {
        if let Some(draft) = LogDraft::begin(folder)? {
            draft.publish_empty(has_second)?;
        }
        let writer = Self::locked(folder)?;
        LogDraft::discard_leftover(folder);
        Ok(writer)
    }

    /// Whether the log has no point, and is for points of the other kind.
    pub fn is_empty_and_unfit(&mut self, has_second: bool) -> Result<bool> {
        if self.log.has_second == has_second {
            return Ok(false);
        }
        let (marks, later) = self.log.marks()?;
        Ok(self.log.scan(marks[later].unwrap_or(self.log.start))?.points == 0)
    }

    /// Replaces a log without points by one of the other kind: by a rename, since a power loss could
    /// tear a header that was rewritten. Another writer may get at the new log first.
    pub fn change_kind(self) -> Result<Self> {
        let folder = self.log.folder.clone();
        LogDraft::begin_replacement(&folder)?.publish_empty(!self.log.has_second)?;
        drop(self);
        Self::locked(&folder)
    }

    fn locked(folder: &Folder) -> Result<Self> {
        let log = LogFile::open(lock::open_locked(folder, LOG, Access::Update)?, folder.clone())?;
        lock::announce(folder);
        Ok(Self { synced: log.start, log, path: folder.path_of(LOG), slot: 0 })
    }

    /// Finishes what a dead writer left: cuts the file after the last sound frame and syncs it.
    /// The caller has found the synced part undamaged.
    pub fn recover(&mut self, warn: &mut dyn FnMut(String)) -> Result<Appender> {
        let (marks, later) = self.log.marks()?;
        (self.synced, self.slot) = (marks[later].unwrap_or(self.log.start), 1 - later);
        let end = self.log.scan(self.synced)?;
        if self.log.is_torn(&end)? {
            warn(self.log.torn_notice(&end));
        }
        let file =
            sys::duplicate(&self.log.file).map_err(|error| cannot_read(&self.path, error))?;
        // After a failed sync the system may hold pages as clean that never reached the disk.
        self.log.copy_to(&file, &self.path, self.synced.offset..end.offset)?;
        if self.log.metadata()?.len() > end.offset {
            disk::truncate(&file, &self.path, end.offset)?;
        }
        // Even if all looks well: a killed writer may have left a mark, a cut or the log's name
        // unsynced.
        disk::sync(&file, &self.path)?;
        self.log.folder.sync()?;
        if end != self.synced || marks.contains(&None) {
            self.mark(end)?;
        }
        Ok(Appender::new(file, self.path.clone(), end))
    }

    /// Makes everything up to `end` durable, and then says so in a mark.
    pub fn sync(&mut self, end: Position) -> Result<()> {
        if end == self.synced {
            return Ok(());
        }
        disk::sync(&self.log.file, &self.path)?;
        if self.log.is_gone(&end)? {
            let message = format!(
                "{} was removed or cut short while it was being written; ingest the input again",
                self.path.display()
            );
            return Err(Error::new(ErrorKind::State, message));
        }
        self.mark(end)
    }

    fn mark(&mut self, end: Position) -> Result<()> {
        let offset = header::mark_offset(self.slot);
        disk::write(&self.log.file, &self.path, offset, &header::encode_mark(&end))?;
        disk::sync(&self.log.file, &self.path)?;
        (self.synced, self.slot) = (end, 1 - self.slot);
        Ok(())
    }
}

impl Drop for LogWriter {
    fn drop(&mut self) {
        // Once this log is replaced, the announcement may be that of the new log's writer.
        if self.log.folder.leads_to(LOG, &self.log.file) {
            lock::withdraw(&self.log.folder);
        }
        sys::unlock(&self.log.file);
    }
}
