//! The lock that gives a state one writer, and the file that tells others who that is.
//!
//! The lock is on the log itself, so it moves with the state, and the system releases it when its
//! holder dies. Nothing is ever locked on the folder, which leaves `flock STATE COMMAND` to users.

use std::fs::File;
use std::thread;
use std::time::{Duration, Instant};

use crate::state::disk::{self, DiskStep};
use crate::state::folder::Folder;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::state_files::{LOG, WRITER_ID};
use crate::sys::{self, Access};

/// A reader that looks at the lock holds it for a moment, and a new writer takes a moment to
/// announce itself. So a lock without a known holder is tried again, this often and for this long.
const RETRY: Duration = Duration::from_millis(2);
const PATIENCE: Duration = Duration::from_secs(1);
/// How often a file may turn out to have been replaced before its opening is given up.
const ATTEMPTS: usize = 100;

/// Opens the file `name` and takes its lock, which lasts until the file is unlocked.
///
/// The holder of the lock may replace or remove the file between our opening and our locking it.
/// The lock of a file that has lost its name keeps nobody out, so the name is then opened again.
/// Only the holder of a file's lock changes its name, so the name stays with the returned file.
pub(super) fn open_locked(folder: &Folder, name: &str, access: Access) -> Result<File> {
    let path = folder.path_of(name);
    for _ in 0..ATTEMPTS {
        let file = disk::step(DiskStep::Change, &path, || folder.open(name, access))?;
        take(folder, &file)?;
        if folder.leads_to(name, &file) {
            return Ok(file);
        }
        sys::unlock(&file);
    }
    let message = format!(
        "{} is replaced whenever it is opened; stop the program that does this, or choose another \
         state folder",
        path.display()
    );
    Err(Error::new(ErrorKind::Locked, message))
}

fn take(folder: &Folder, log: &File) -> Result<()> {
    let (start, state) = (Instant::now(), folder.path().display());
    let message = loop {
        if sys::try_lock(log).map_err(|e| Error::io(format_args!("cannot lock {state}"), e))? {
            return Ok(());
        }
        if let Some(id) = writer_id(folder).filter(|_| sys::is_locked(log)) {
            break format!(
                "{state} is being written by process {id}; stop it, wait for it to end, or choose another state folder"
            );
        }
        if start.elapsed() > PATIENCE {
            break format!(
                "{} is locked by another process, such as `flock` or a writer on another machine; \
                 wait for it to end, or give `flock` the folder instead of the log",
                folder.path_of(LOG).display()
            );
        }
        thread::sleep(RETRY);
    };
    Err(Error::new(ErrorKind::Locked, message))
}

/// Notes the id of this process. It only serves messages, so a failure stops nothing.
pub(super) fn announce(folder: &Folder) {
    withdraw(folder);
    if let Ok(file) = folder.open(WRITER_ID, Access::CreateNew) {
        let line = format!("{}\n", std::process::id());
        let _ = disk::write(&file, &folder.path_of(WRITER_ID), 0, line.as_bytes());
    }
}

pub(super) fn withdraw(folder: &Folder) {
    let _ = folder.discard(WRITER_ID);
}

/// The announced process, if it is alive.
pub(in crate::state) fn writer_id(folder: &Folder) -> Option<u32> {
    let mut bytes = [0; 16];
    let length =
        sys::read_up_to(&folder.open(WRITER_ID, Access::Read).ok()?, &mut bytes, 0).ok()?;
    let id = str::from_utf8(&bytes[..length]).ok()?.strip_suffix('\n')?.parse().ok()?;
    sys::process_exists(id).then_some(id)
}
