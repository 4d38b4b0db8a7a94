//! Input that arrives over time: waiting for it, and looking at it without taking it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::time::Duration;

use rustix::event::{FdSetElement, Timespec, fd_set_insert, fd_set_num_elements, select};
#[cfg(target_os = "linux")]
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

use crate::sys::Peeked;

pub fn open(path: &Path, is_cancelled: &dyn Fn() -> bool) -> io::Result<Option<File>> {
    if fs::metadata(path)?.file_type().is_fifo() {
        open_fifo(path, is_cancelled)
    } else {
        File::open(path).map(Some)
    }
}

/// Linux reports no hang-up on such a file before a writer has come and gone, so the wait for the
/// writer can be left to [`Pipe::wait`].
#[cfg(target_os = "linux")]
fn open_fifo(path: &Path, _: &dyn Fn() -> bool) -> io::Result<Option<File>> {
    open_without_waiting(path, rustix::fs::OFlags::RDONLY).map(Some)
}

/// Opening waits for a writer and cannot be interrupted, so it gets a thread of its own.
#[cfg(not(target_os = "linux"))]
fn open_fifo(path: &Path, is_cancelled: &dyn Fn() -> bool) -> io::Result<Option<File>> {
    let (sender, opened) = crossbeam_channel::bounded(1);
    let owned = path.to_owned();
    std::thread::Builder::new().spawn(move || drop(sender.send(File::open(owned))))?;
    while !is_cancelled() {
        if let Ok(file) = opened.recv_timeout(Duration::from_millis(25)) {
            return file.map(Some);
        }
    }
    // Posing as a writer for a moment lets the thread end.
    let _ = open_without_waiting(path, rustix::fs::OFlags::WRONLY);
    Ok(None)
}

fn open_without_waiting(path: &Path, access: rustix::fs::OFlags) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags};
    Ok(rustix::fs::open(path, access | OFlags::NONBLOCK | OFlags::CLOEXEC, Mode::empty())?.into())
}

pub struct Pipe {
    file: File,
    #[cfg(target_os = "linux")]
    side: Option<SidePipe>,
}

impl Pipe {
    pub fn new(file: File) -> Self {
        Self {
            #[cfg(target_os = "linux")]
            side: SidePipe::of(&file),
            file,
        }
    }

    /// This is a `select`, because on macOS `poll` works neither on a terminal nor at the end of a
    /// named pipe, where it reports nothing. Linux makes the same call, so that the tests run it.
    pub fn wait(&mut self, timeout: Duration) -> io::Result<bool> {
        let descriptor = self.file.as_raw_fd();
        let mut set = vec![FdSetElement::default(); fd_set_num_elements(1, descriptor + 1)];
        fd_set_insert(&mut set, descriptor);
        let timeout = Timespec::try_from(timeout).ok();
        // SAFETY: the set holds only the descriptor of `self.file`, which is open.
        match unsafe { select(descriptor + 1, Some(&mut set), None, None, timeout.as_ref()) } {
            Ok(ready) => Ok(ready > 0),
            Err(Errno::INTR) => Ok(false),
            Err(error) => Err(error.into()),
        }
    }

    pub fn peek(&mut self, buffer: &mut [u8]) -> io::Result<Option<Peeked>> {
        #[cfg(target_os = "linux")]
        if let Some(side) = &mut self.side {
            return side.peek(&self.file, buffer);
        }
        let _ = buffer;
        Ok(None)
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer)
    }
}

/// What holds for a file right now.
#[cfg(target_os = "linux")]
fn events(file: &impl rustix::fd::AsFd, wanted: PollFlags) -> io::Result<PollFlags> {
    let mut watched = [PollFd::new(file, wanted)];
    match poll(&mut watched, Some(&Timespec::default())) {
        Ok(_) | Err(Errno::INTR) => Ok(watched[0].revents()),
        Err(error) => Err(error.into()),
    }
}

/// A pipe of our own, into which `tee` copies what waits in the input without taking it out.
#[cfg(target_os = "linux")]
struct SidePipe {
    reader: io::PipeReader,
    writer: io::PipeWriter,
    has_seen_bytes: bool,
}

#[cfg(target_os = "linux")]
impl SidePipe {
    /// `None` if the input is no pipe.
    fn of(input: &File) -> Option<Self> {
        use rustix::pipe::{fcntl_getpipe_size, fcntl_setpipe_size};
        let capacity = fcntl_getpipe_size(input).ok()?;
        let (reader, writer) = io::pipe().ok()?;
        // This pipe is no larger than the input, so it is full whenever the input is.
        if capacity < fcntl_getpipe_size(&writer).ok()? {
            fcntl_setpipe_size(&writer, capacity).ok()?;
        }
        Some(Self { reader, writer, has_seen_bytes: false })
    }

    fn peek(&mut self, input: &File, buffer: &mut [u8]) -> io::Result<Option<Peeked>> {
        use rustix::pipe::{SpliceFlags, tee};
        // This is asked first, so that the copy has all that the writer wrote before it left.
        let has_hung_up = events(input, PollFlags::IN)?.contains(PollFlags::HUP);
        let length = match tee(input, &self.writer, buffer.len(), SpliceFlags::NONBLOCK) {
            Ok(length) => length,
            Err(Errno::AGAIN | Errno::INTR) => {
                return Ok(Some(Peeked { length: 0, can_grow: true }));
            }
            // A sandbox may lack the call, or forbid it.
            Err(Errno::NOSYS | Errno::PERM | Errno::INVAL) => return Ok(None),
            Err(error) => return Err(error.into()),
        };
        let is_full = events(&self.writer, PollFlags::OUT)?.is_empty();
        self.reader.read_exact(&mut buffer[..length])?;
        // No bytes means no writer, which is the end unless the first writer is still to come.
        let has_ended = has_hung_up || length == 0 && self.has_seen_bytes;
        self.has_seen_bytes |= length > 0;
        Ok(Some(Peeked { length, can_grow: !has_ended && !is_full && length < buffer.len() }))
    }
}
