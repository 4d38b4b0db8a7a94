//! A new log while it is still under its draft name. It gets its real name only once it is whole
//! and synced, so a crash never leaves a state that is half made.

use std::fs::File;
use std::path::PathBuf;

use super::frame::FrameEncoder;
use super::header::{self, IDENTITY_BYTES, Position};
use super::lock;
use super::reader::LogReader;
use crate::delaunay::batch::Batch;
use crate::state::disk;
use crate::state::folder::Folder;
use crate::support::error::Result;
use crate::support::state_files::{BEFORE_THE_LOG, LOG, LOG_DRAFT};
use crate::sys::{self, Access};

/// It holds the draft's lock, so only one process at a time makes a state of a folder.
pub(in crate::state) struct LogDraft {
    folder: Folder,
    file: File,
    path: PathBuf,
}

impl LogDraft {
    /// An empty draft, or `None` if the folder has a log, perhaps since a moment ago.
    pub fn begin(folder: &Folder) -> Result<Option<Self>> {
        if folder.has_log()? {
            return Ok(None);
        }
        folder.create()?;
        let draft = Self::locked(folder)?;
        if folder.has_log()? {
            return Ok(None);
        }
        draft.discard_other_files();
        // Only the name of the draft shows that the files written beside it may be discarded.
        folder.sync()?;
        disk::truncate(&draft.file, &draft.path, 0)?;
        Ok(Some(draft))
    }

    /// An empty draft to take the place of the log, whose lock the caller holds.
    pub(super) fn begin_replacement(folder: &Folder) -> Result<Self> {
        let draft = Self::locked(folder)?;
        disk::truncate(&draft.file, &draft.path, 0).map(|()| draft)
    }

    fn locked(folder: &Folder) -> Result<Self> {
        let file = lock::open_locked(folder, LOG_DRAFT, Access::UpdateOrCreate)?;
        Ok(Self { folder: folder.clone(), file, path: folder.path_of(LOG_DRAFT) })
    }

    /// Removes a draft that a crash has left beside a log. A locked one is left to its holder.
    pub(super) fn discard_leftover(folder: &Folder) {
        if let Ok(file) = folder.open(LOG_DRAFT, Access::Update)
            && sys::try_lock(&file).unwrap_or(false)
        {
            drop(Self { folder: folder.clone(), file, path: folder.path_of(LOG_DRAFT) });
        }
    }

    /// Publishes it as a log without points, with an identity of its own.
    pub(super) fn publish_empty(self, has_second: bool) -> Result<()> {
        self.write(0, &header::new_header(has_second))?;
        self.publish()
    }

    /// Gives it the identity of `log`, and marks all up to `end` as synced.
    pub fn copy_header(&self, log: &LogReader, end: Position) -> Result<()> {
        let mut identity = vec![0; IDENTITY_BYTES];
        log.file().read_exact(&mut identity, 0)?;
        self.write(0, &header::with_marks(identity, &end))
    }

    /// Copies the frames of `log` between two positions to the same place.
    pub fn copy_frames(&self, log: &LogReader, start: Position, end: Position) -> Result<()> {
        log.file().copy_to(&self.file, &self.path, start.offset..end.offset)
    }

    /// Writes the records as new frames at `end`, and returns the position after them.
    pub fn append(&self, batch: &Batch, mut end: Position) -> Result<Position> {
        let mut encoder = FrameEncoder::new();
        while end.points < batch.first + batch.len() as u64 {
            let (frame, after) = encoder.encode(batch, &end)?;
            self.write(end.offset, frame)?;
            end = after;
        }
        Ok(end)
    }

    fn discard_other_files(&self) {
        for name in BEFORE_THE_LOG {
            let _ = self.folder.discard(name);
        }
    }

    fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        disk::write(&self.file, &self.path, offset, bytes)
    }

    /// Makes the folder a state.
    pub fn publish(self) -> Result<()> {
        self.folder.publish(&self.file, LOG_DRAFT, LOG)
    }
}

impl Drop for LogDraft {
    fn drop(&mut self) {
        if self.folder.leads_to(LOG_DRAFT, &self.file) {
            if let Ok(false) = self.folder.has_log() {
                self.discard_other_files();
            }
            let _ = self.folder.discard(LOG_DRAFT);
        }
        sys::unlock(&self.file);
    }
}
