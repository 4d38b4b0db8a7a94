//! The outcome of a decision: which rows are repeats, and what the `ledger` is to write down.

use crate::state::inputs::{Bookmark, Pause};
use crate::state::row_list::RowList;

/// The reading that was not taken, and the number of rows that it concerns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    MayBeNew(u64),
    MayBeRepeats(u64),
}

pub(super) struct Verdict {
    /// The rows that are in time, and which of them the state has.
    pub rows: RowList,
    pub is_repeat: Vec<bool>,
    /// The rows that are points below the last value, and whether they are repeats too. If not, they
    /// are bad rows.
    pub old: u64,
    pub is_replay: bool,
    pub footing: Footing,
    pub doubt: Option<Doubt>,
}

/// Where the input stands in the state, once its opening is read.
pub(super) struct Footing {
    /// Whether it has come to the end of what the state has. An input that ends before that is an
    /// earlier one, and has no say in what becomes of the rows that wait.
    pub reaches_end: bool,
    pub first_new_row: FirstNewRow,
    /// Where it is cut short with repeats still to come.
    pub pause: Option<Pause>,
    /// The remembered input that was an interrupted run of this same one.
    pub earlier_attempt: Option<usize>,
}

impl Default for Footing {
    /// That of an input whose rows are all new.
    fn default() -> Self {
        let first_new_row = FirstNewRow::AfterAllRepeats;
        Self { reaches_end: true, first_new_row, pause: None, earlier_attempt: None }
    }
}

#[derive(Default)]
pub(super) enum FirstNewRow {
    #[default]
    AfterAllRepeats,
    /// A row that a crash has lost can come before rows that the state has. This is what the state
    /// had before it, if that is known.
    AmongRepeats(Option<Bookmark>),
}
