//! Starts an engine on a state: takes its lock, recovers its log, and rebuilds its triangulation.

use std::path::{self, Path};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::inbox::Inbox;
use super::journal::Journal;
use super::worker::Worker;
use super::{Engine, check_same_kind};
use crate::state::checkpoint::{Schedule, Turn};
use crate::state::disk::cannot_read;
use crate::state::folder::Folder;
use crate::state::held::Held;
use crate::state::log::{Conflicts, LogWriter};
use crate::state::rebuild::{self, Rebuilt};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::monitor::Monitor;

impl Engine {
    /// As [`open`](Self::open), for a caller that looks after the held rows itself. A state that
    /// holds nothing yet is made fit for `has_second`.
    pub(in crate::state) fn resume(
        folder: &Path,
        has_second: Option<bool>,
        monitor: &Monitor,
    ) -> Result<Self> {
        // The process may change its working directory while the engine runs.
        let path = path::absolute(folder).map_err(|error| cannot_read(folder, error))?;
        Self::resume_in(Folder::new(&path), has_second, monitor)
    }

    fn resume_in(folder: Folder, has_second: Option<bool>, monitor: &Monitor) -> Result<Self> {
        let inbox = Arc::new(Inbox::default());
        let warn = &mut |warning| inbox.warn(warning);
        let mut writer = LogWriter::open(&folder, has_second == Some(true))?;
        if let Some(has_second) = has_second
            && writer.is_empty_and_unfit(has_second)?
            && !Held::read(&folder)?.has_rows()
        {
            Held::default().write(&folder)?;
            writer = writer.change_kind()?;
        }
        let (checkpoint, mut log) = rebuild::open(&folder)?;
        let checkpoint = rebuild::check_log(&mut log, checkpoint, Conflicts::Checksum, monitor)?;
        // A turn ends by removing the draft. One that a crash left may hold the disk's last room.
        drop(Turn::try_take(&folder));
        let appender = writer.recover(warn)?;
        if appender.end() != log.visible() {
            return Err(folder.not_a_state("its log changed while it was locked"));
        }

        let began = Instant::now();
        let mut rebuilt = Rebuilt::start(&folder, &mut log, checkpoint, monitor, warn)?;
        // Writing a checkpoint takes about as long as reading it.
        let cost = if rebuilt.checkpointed > 0 { began.elapsed() } else { Duration::ZERO };
        let mut schedule = Schedule::new(began, cost);
        rebuilt.catch_up(&mut log, monitor)?;
        schedule.worked(began.elapsed().saturating_sub(cost));

        let (report, outcomes) = crossbeam_channel::unbounded();
        let worker = Worker {
            journal: Journal::start(&inbox, writer, appender)?,
            inbox: Arc::clone(&inbox),
            monitor: inbox.monitor.clone(),
            log_id: log.id(),
            saving: None,
            awaited: None,
            report,
            folder: folder.clone(),
            rebuilt,
            schedule,
        };
        Ok(Self {
            worker: Some(inbox.spawn("bifil-insert", |_| worker.run())?),
            inbox,
            folder,
            outcomes,
            points: log.points(),
            dimension: log.dimension(),
            has_second: log.has_second(),
            last_value: log.visible().last_value,
        })
    }

    /// Opens a state without points again, for points of the other number of values.
    #[cold]
    pub(super) fn change_kind(&mut self) -> Result<()> {
        let wanted = !self.has_second;
        if self.points == 0 {
            self.stop()?;
            match Self::resume_in(self.folder.clone(), Some(wanted), &Monitor::new()) {
                // The lock was free for a moment, and the caller counts on a state without points.
                Ok(engine) if engine.points > 0 => self.inbox.fail(Error::new(
                    ErrorKind::Locked,
                    format!(
                        "another writer has put points into {} meanwhile; open it again, and go \
                         on from its points",
                        self.folder.path().display()
                    ),
                )),
                Ok(engine) => *self = engine,
                Err(error) => self.inbox.fail(error),
            }
            self.check()?;
        }
        check_same_kind(self.has_second, wanted)
    }
}
