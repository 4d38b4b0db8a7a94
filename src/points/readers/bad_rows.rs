//! What becomes of rows that cannot be used. The first one is an error, unless the user has asked to
//! skip them. Then the first few are reported and the others only counted, so that a file with a
//! million of them does not flood the terminal.

use crate::support::error::{Error, Result};
use crate::support::text::count;

/// So many skipped rows are reported one by one.
const REPORTED: u64 = 10;

pub(crate) struct BadRows {
    skips: bool,
    pub count: u64,
}

impl BadRows {
    pub fn new(skips: bool) -> Self {
        Self { skips, count: 0 }
    }

    /// Returns the error if it ends the reading, and otherwise the warning to show for it, if any.
    pub fn take(&mut self, error: Error) -> Result<Option<String>> {
        if !self.skips {
            return Err(error);
        }
        self.count += 1;
        Ok(match self.count {
            ..=REPORTED => Some(format!("skipping {error}")),
            count if count == REPORTED + 1 => Some("further bad rows are only counted".into()),
            _ => None,
        })
    }

    /// The warning for the end of the input, if any row was skipped.
    pub fn total(&self) -> Option<String> {
        (self.count > 0).then(|| format!("skipped {}", count(self.count, "bad row")))
    }
}
