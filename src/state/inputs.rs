//! What a state remembers of the inputs that `ingest` has given it. It is a part of the file `held`.
//!
//! For each input there is a [`Fingerprint`] of the rows that were taken from it, and a [`Bookmark`]
//! of how much the state had by then. The fingerprint recognises a rerun. The bookmark tells which
//! rows came later: from other inputs, or from this one just before a crash.
//!
//! A bookmark can be this small because rows of one value never overtake each other. So however they
//! are reordered, and whatever a crash has lost, **the state has, for each value, the first so many
//! rows of that value that it was given, in their order**.

use std::path::Path;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash64;

use crate::points::cloud::MAX_DIMENSION;

/// So many of the latest inputs are remembered. A rerun of an older one is compared with the log.
const REMEMBERED: usize = 256;

/// Stands for the first rows of an input. Rows that could not be read, or that a condition has left
/// out, are not among them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Fingerprint {
    /// The hash of the input's first row. It is also known while `rows` is 0.
    pub first_row: u64,
    pub rows: u64,
    /// The hash of those rows, in their order.
    hash: u64,
}

impl Fingerprint {
    /// For an input that opens with this row, before any row is taken.
    pub fn opening_with(row: &[f64]) -> Self {
        Self { first_row: hash(0, row), rows: 0, hash: 0 }
    }

    #[inline]
    pub fn add(&mut self, row: &[f64]) {
        (self.rows, self.hash) = (self.rows + 1, hash(self.hash, row));
    }
}

/// States keep these hashes, so they must be the same on every system and in every release.
#[inline]
fn hash(seed: u64, row: &[f64]) -> u64 {
    let mut bytes = [[0; 8]; MAX_DIMENSION + 1];
    // Adding zero turns -0 into 0, which it equals.
    bytes.iter_mut().zip(row).for_each(|(bytes, x)| *bytes = (x + 0.0).to_le_bytes());
    XxHash64::oneshot(seed, bytes[..row.len().min(MAX_DIMENSION + 1)].as_flattened())
}

/// Tells a file from others by its path.
pub(super) fn hash_of_path(path: &Path) -> u64 {
    XxHash64::oneshot(0, path.as_os_str().as_encoded_bytes())
}

/// The rows that a state had at some moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Bookmark {
    /// The number of all of them.
    pub rows: u64,
    /// They include so many points from the start of the log.
    pub points: u64,
    /// The values of the others. Those below the state's last value may be left out.
    pub waiting: Vec<f64>,
}

impl Bookmark {
    pub fn new(points: u64, waiting: impl IntoIterator<Item = f64>) -> Self {
        let waiting: Vec<f64> = waiting.into_iter().collect();
        Self { rows: points + waiting.len() as u64, points, waiting }
    }
}

/// One input, as far as it was written down. After a crash, the log may have more of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct PastInput {
    pub taken: Fingerprint,
    /// What the state had once those rows were taken. It is unknown for an input that was still
    /// repeating the log from a place that no bookmark gave.
    pub end: Option<Bookmark>,
    /// Whether those rows were all that the input had.
    pub is_finished: bool,
    /// The most rows that were held back. Unless that is 0, the log has them in another order.
    pub reorder: usize,
    /// For a regular file, the hash of its path.
    pub file: Option<u64>,
}

/// Where a pipe was stopped while it was still repeating rows that the state has.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Pause {
    /// The rows so far, from the start of the input that they repeat.
    pub seen: Fingerprint,
    /// The place in the state that they have reached, if that is known.
    pub end: Option<Bookmark>,
    /// It takes the place of [`Inputs::resume_from`] until the pause is over. It leads to `end`,
    /// unless it is 0, which tells a producer to start again.
    pub resume_from: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Inputs {
    /// The oldest is first.
    pub past: Vec<PastInput>,
    /// The data rows of the latest input up to its `end`, with those that were bad or left out.
    pub resume_from: u64,
    /// What `resume_from` was before that count began. A producer that takes every count as one
    /// from the start of its stream sends so many rows again.
    pub count_before: u64,
    /// Whether each row of the latest input after its `end` becomes the next point of the log. The
    /// log then counts them, and nothing needs to be written down while the run lasts.
    pub is_counted_by_log: bool,
    pub pause: Option<Pause>,
    /// The conditions of `--where` under which the latest input was read.
    pub conditions: Vec<String>,
}

impl Inputs {
    /// How many rows a producer may leave out, when the log has so many points.
    pub fn resume_from(&self, points: u64) -> u64 {
        let end = self.past.last().and_then(|input| input.end.as_ref());
        let counted =
            end.filter(|_| self.is_counted_by_log).map(|end| points.saturating_sub(end.points));
        match &self.pause {
            Some(pause) => pause.resume_from,
            None => self.resume_from.saturating_add(counted.unwrap_or(0)),
        }
    }

    /// The latest input, if it has not come to its end.
    pub fn interrupted(&self) -> Option<&PastInput> {
        self.past.last().filter(|input| !input.is_finished)
    }

    /// Notes that the latest input has come to its end, unless it had already.
    pub fn finish(&mut self, resume_from: u64) {
        if let Some(input) = self.past.last_mut().filter(|input| !input.is_finished) {
            (input.is_finished, self.resume_from, self.is_counted_by_log) =
                (true, resume_from, false);
        }
    }

    /// Adds the latest input, and forgets what can matter no more, since no row below `last_value`
    /// can be added.
    pub fn push(&mut self, input: PastInput, last_value: f64) {
        self.past.retain(|earlier| earlier.taken != input.taken);
        self.past.drain(..self.past.len().saturating_sub(REMEMBERED - 1));
        for end in self.past.iter_mut().filter_map(|earlier| earlier.end.as_mut()) {
            end.waiting.retain(|&value| value >= last_value);
        }
        self.past.push(input);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected numbers are from the `xxhash` package for Python.
    #[test]
    fn a_fingerprint_is_the_documented_chain_of_hashes() {
        let mut fingerprint = Fingerprint::opening_with(&[-0.0, 1.5]);
        [[0.0, 1.5], [2.0, 3.0]].iter().for_each(|row| fingerprint.add(row));
        let (first_row, hash) = (0xffe3_ca4d_299f_9359, 0x79b6_93fa_2369_0b59);
        assert_eq!(fingerprint, Fingerprint { first_row, rows: 2, hash });
    }
}
