//! Writes the file `held` on a thread of its own, so that no row waits for the disk.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::state::folder::Folder;
use crate::state::held::Held;
use crate::state::log::LogReader;

/// How often the thread looks whether the log is synced far enough.
const POLL: Duration = Duration::from_millis(10);

/// Has the thread, and the flag that tells it to give up.
#[derive(Default)]
pub(super) struct Scribe(Option<(JoinHandle<()>, Arc<AtomicBool>)>);

impl Scribe {
    pub fn is_idle(&self) -> bool {
        self.0.as_ref().is_none_or(|(thread, _)| thread.is_finished())
    }

    /// Writes the file once the engine has synced the points that it counts on. A failure is not
    /// reported: the file on disk stays true, and the run's last write will meet the same fault.
    pub fn write_once_synced(&mut self, held: Held, folder: &Folder) {
        self.stop();
        let flag = Arc::new(AtomicBool::new(false));
        let (folder, gives_up) = (folder.clone(), Arc::clone(&flag));
        let write = move || {
            let mut log = LogReader::in_folder(&folder)?.only_synced();
            while log.points() < held.points {
                if gives_up.load(Relaxed) {
                    return Ok(());
                }
                thread::sleep(POLL);
                log.refresh()?;
            }
            held.write(&folder)
        };
        let thread = thread::Builder::new().name("bifil-held".into()).spawn(move || drop(write()));
        self.0 = thread.ok().map(|thread| (thread, flag));
    }

    /// After this, nothing more is written.
    pub fn stop(&mut self) {
        if let Some((thread, gives_up)) = self.0.take() {
            gives_up.store(true, Relaxed);
            let _ = thread.join();
        }
    }
}

impl Drop for Scribe {
    fn drop(&mut self) {
        self.stop();
    }
}
