//! Reads a pipe so that a run can stop without losing a row, and another can go on at the next line.
//!
//! Where the system allows it, a block of whole lines is only *borrowed*: the reader of rows sees a
//! copy, and the bytes stay in the pipe until the next block is needed. A run that stops takes out
//! just the lines that it has used. Elsewhere a block is read for good. It is then as small as the
//! engine's pace demands, and a run that stops uses all of it and reads on to the end of its line.

use std::fs::File;
use std::io::{self, Read};
use std::thread;
use std::time::{Duration, Instant};

use super::arriving::Arriving;
use super::stop::{Deadline, PATIENCE, Stop};
use crate::points::readers::Place;
use crate::state::held::LeftPipe;
use crate::sys::{self, Peeked};

/// As much as a pipe holds.
const BLOCK: usize = 1 << 16;
/// The first block that is read for good, which shows the reader of rows the layout of the table.
const FIRST_BLOCK: usize = 1 << 12;
/// So many of the bytes that are left in a pipe are remembered, to know them again.
const UNREAD: usize = 256;

pub(super) struct LinePipe {
    pipe: sys::Pipe,
    identity: Option<String>,
    /// What an earlier run has left of this same pipe, until the first bytes have come.
    left: Option<LeftPipe>,
    /// Set if the first bytes may be the rest of what the earlier run was reading. That is certain,
    /// and this is `true`, if they are the bytes that it left unread.
    pub continues: Option<bool>,
    /// The length of the earlier run's header, if it has been put before the first bytes.
    repeated_header: usize,
    /// The bytes for the reader of rows, of which it has been given the first `handed`.
    block: Vec<u8>,
    handed: usize,
    /// So many bytes at the end of the block are still in the pipe.
    borrowed: usize,
    has_ended: bool,
    /// The number of lines that ended before the block, and the bytes of one that has not.
    lines: u64,
    open_line: Vec<u8>,
    ended_in_cr: bool,
    /// Whether the input is lines of text. Until the first row has come, this is a guess.
    is_text: bool,
    /// The bytes before the block until the first row has come, and then those above that row.
    header: Vec<u8>,
    has_row: bool,
    /// The bytes before the block, and the most to read for good at once.
    bytes: u64,
    limit: usize,
    scratch: Vec<u8>,
}

impl LinePipe {
    pub fn new(file: File) -> Self {
        let identity = sys::file_id(&file).ok().map(sys::FileId::to_numbers);
        Self {
            pipe: sys::Pipe::new(file),
            identity: identity.map(|(device, number)| format!("{device}:{number}")),
            left: None,
            continues: None,
            repeated_header: 0,
            block: Vec::new(),
            handed: 0,
            borrowed: 0,
            has_ended: false,
            lines: 0,
            open_line: Vec::new(),
            ended_in_cr: false,
            is_text: true,
            header: Vec::new(),
            has_row: false,
            bytes: 0,
            limit: FIRST_BLOCK,
            scratch: vec![0; BLOCK],
        }
    }

    /// Tells it how the state's last run left its pipe, which may be this one.
    pub fn remember(&mut self, left: Option<&LeftPipe>) {
        self.left = left.filter(|left| Some(&left.identity) == self.identity.as_ref()).cloned();
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub fn repeats_header(&self) -> bool {
        self.repeated_header > 0
    }

    /// Tells it where the first row stands, and whether the bytes are a table as they are.
    pub fn found_first_row(&mut self, place: Place, is_plain_text: bool) {
        (self.has_row, self.is_text) = (true, is_plain_text);
        self.extend_header();
        let above = match place {
            Place::Line(line @ 2..) => line_starts(&self.header, false).nth(line as usize - 2),
            _ => Some(0),
        };
        self.header.truncate(above.unwrap_or(BLOCK));
    }

    /// Rows that `--where` leaves out can make the part above the first row very long. The names of
    /// the columns are at its beginning.
    fn extend_header(&mut self) {
        self.header.extend(self.block.iter().take(BLOCK - self.header.len()));
    }

    /// Sizes the next read for good to about `wanted` rows, judging by the `rows` so far.
    pub fn pace(&mut self, wanted: usize, rows: u64) {
        if let Some(row_bytes) = (self.bytes + self.block.len() as u64).checked_div(rows) {
            self.limit = wanted.saturating_mul(row_bytes as usize).clamp(1, BLOCK);
        }
    }

    /// Leaves this line and all after it in the pipe, if they are still there.
    pub fn give_back(&mut self, line: u64) -> bool {
        let first_borrowed = self.block.len() - self.borrowed;
        let start = match line.checked_sub(self.lines + 1) {
            Some(0) if self.open_line.is_empty() => Some(0),
            Some(lines @ 1..) => line_starts(&self.block, self.ended_in_cr).nth(lines as usize - 1),
            _ => None,
        };
        let start =
            start.map(|start| start.max(if self.bytes == 0 { self.repeated_header } else { 0 }));
        let Some(start) = start.filter(|&start| self.is_text && start >= first_borrowed) else {
            return false;
        };
        self.block.truncate(start);
        (self.handed, self.borrowed) = (start, start - first_borrowed);
        true
    }

    /// For a run that stops: gets the rest of a line of which a part was read for good. Returns
    /// whether the reader of rows has more bytes to use now.
    pub fn finish_line(&mut self, stop: &Stop) -> io::Result<bool> {
        if self.handed < self.block.len() {
            return Ok(true);
        }
        self.use_up_block()?;
        while self.half_line().is_some()
            && !matches!(self.block.last(), Some(b'\n' | b'\r'))
            && self.block.len() < BLOCK
        {
            // What has come is read however late it is, since that takes no time.
            let is_late = stop.is_past(Deadline::Reading);
            let is_ready = self.pipe.wait(if is_late { Duration::ZERO } else { PATIENCE })?;
            let length = if is_ready { self.read_for_good(1)? } else { None };
            if length.map_or(is_late, |length| length == 0) {
                break;
            }
        }
        Ok(!self.block.is_empty())
    }

    /// The beginning of a line that has left the pipe without its end.
    pub fn half_line(&self) -> Option<&[u8]> {
        Some(&self.open_line[..]).filter(|line| self.is_text && !line.is_empty())
    }

    /// Takes what was used out of the pipe, and returns what the next run should know of the rest.
    pub fn leave(&mut self) -> io::Result<Option<LeftPipe>> {
        self.use_up_block()?;
        let identity = self.identity.clone().filter(|_| self.is_text && !self.has_ended);
        let Some(identity) = identity else { return Ok(None) };
        let peeked = self.pipe.peek(&mut self.scratch[..UNREAD])?;
        let unread = self.scratch[..peeked.map_or(0, |peeked| peeked.length)].to_vec();
        let header = self.header[..whole_lines(&self.header)].to_vec();
        Ok(Some(LeftPipe { identity, header, unread }))
    }

    /// Takes the borrowed bytes out of the pipe, and empties the block.
    fn use_up_block(&mut self) -> io::Result<()> {
        let borrowed = std::mem::take(&mut self.borrowed);
        self.pipe.read_exact(&mut self.scratch[..borrowed])?;
        let Some(&last) = self.block.last() else { return Ok(()) };
        if !self.has_row {
            self.extend_header();
        }
        if self.is_text {
            self.lines += line_starts(&self.block, self.ended_in_cr).count() as u64;
            let end = whole_lines(&self.block);
            if end > 0 {
                self.open_line.clear();
            }
            // The bytes serve only a message, so the first few are enough.
            let wanted = UNREAD.saturating_sub(self.open_line.len());
            self.open_line.extend(self.block[end..].iter().take(wanted));
        }
        self.ended_in_cr = last == b'\r';
        self.bytes += self.block.len() as u64;
        self.block.clear();
        self.handed = 0;
        Ok(())
    }

    /// Makes the whole lines among the bytes in `scratch` the block. Half a line is taken only if
    /// its end cannot come otherwise.
    fn borrow(&mut self, Peeked { length, can_grow }: Peeked) {
        self.guess_whether_text(length);
        let bytes = &self.scratch[..length];
        self.borrowed = match whole_lines(bytes) {
            0 if !can_grow => length,
            _ if !self.is_text => length,
            whole => whole,
        };
        self.has_ended = length == 0 && !can_grow;
        if self.borrowed > 0 {
            self.begin(length);
            self.block.extend_from_slice(&self.scratch[..self.borrowed]);
        }
    }

    /// Adds bytes to the block and returns their number, or `None` if there were none after all.
    fn read_for_good(&mut self, limit: usize) -> io::Result<Option<usize>> {
        use io::ErrorKind::{Interrupted, WouldBlock};
        let length = match self.pipe.read(&mut self.scratch[..limit]) {
            Err(error) if matches!(error.kind(), Interrupted | WouldBlock) => return Ok(None),
            other => other?,
        };
        self.guess_whether_text(length);
        self.has_ended = length == 0;
        if length > 0 {
            self.begin(length);
            self.block.extend_from_slice(&self.scratch[..length]);
        }
        Ok(Some(length))
    }

    /// Packed data and arrays have control codes among their first bytes, and text does not.
    fn guess_whether_text(&mut self, length: usize) {
        let is_binary = |byte: &u8| matches!(byte, 0..=8 | 0x0e..=0x19 | 0x1c..=0x1f);
        self.is_text &= self.has_row || !self.scratch[..length].iter().any(is_binary);
    }

    /// Looks at the first bytes of a pipe that an earlier run has left. Unless its producer has
    /// started again, the header is gone, and the remembered one takes its place.
    fn begin(&mut self, length: usize) {
        let Some(LeftPipe { header, unread, .. }) = self.left.take().filter(|_| self.is_text)
        else {
            return;
        };
        let bytes = &self.scratch[..length];
        let is_certain = !unread.is_empty() && bytes.starts_with(&unread);
        let starts_again =
            lines(bytes).next().is_some_and(|first| lines(&header).any(|l| l == first));
        if is_certain || !starts_again {
            self.continues = Some(is_certain);
            (self.repeated_header, self.block) = (header.len(), header);
        }
    }
}

impl Arriving for LinePipe {
    fn wait(&mut self) -> io::Result<bool> {
        if self.handed < self.block.len() {
            return Ok(true);
        }
        self.use_up_block()?;
        let (began, mut pause) = (Instant::now(), Duration::from_micros(50));
        while !self.has_ended && began.elapsed() < PATIENCE {
            let is_ready = self.pipe.wait(PATIENCE)?;
            match self.pipe.peek(&mut self.scratch)? {
                Some(peeked) => self.borrow(peeked),
                None if is_ready => drop(self.read_for_good(self.limit)?),
                None => {}
            }
            if self.has_ended || !self.block.is_empty() {
                return Ok(true);
            } else if is_ready {
                // With half a line in it the pipe counts as ready, so the system cannot do the waiting.
                thread::sleep(pause);
                pause = (2 * pause).min(PATIENCE / 4);
            }
        }
        Ok(self.has_ended)
    }

    fn hand_over(&mut self, buffer: &mut [u8]) -> usize {
        let length = (&self.block[self.handed..]).read(buffer).unwrap_or(0);
        self.handed += length;
        length
    }
}

/// The length of the bytes up to their last line end.
fn whole_lines(bytes: &[u8]) -> usize {
    memchr::memrchr2(b'\n', b'\r', bytes).map_or(0, |end| end + 1)
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| b"\n\r".contains(byte)).filter(|line| !line.is_empty())
}

/// The offset after each line end, which is LF, CRLF or CR, as the reader of rows counts them.
fn line_starts(bytes: &[u8], follows_cr: bool) -> impl Iterator<Item = usize> {
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter_map(move |end| match bytes[end..] {
        [b'\r', b'\n', ..] => Some(end + 2),
        [b'\n', ..] if end.checked_sub(1).map_or(follows_cr, |at| bytes[at] == b'\r') => None,
        _ => Some(end + 1),
    })
}
