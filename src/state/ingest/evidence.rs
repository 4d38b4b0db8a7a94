//! What the opening of an input has shown, and how it compares with the state. It reads and writes
//! nothing.
//!
//! Say that an earlier run took the rows `A B` of an input, wrote that down, and was killed after
//! `C` had reached the log. A rerun sends `A B C D`. After `B` its fingerprint is the one that was
//! written down, which gives an [`Anchor`]: this place in the input is that place in the state. The
//! [`Sequel`] from there compares `C D` with what the state has gained since, which is `C`. So `C` is
//! a repeat, nothing is missing, and `D` is new.

use super::top::{Comparison, Top};
use crate::state::inputs::{Bookmark, Fingerprint, Inputs};
use crate::state::row_list::{RowList, value_of};
use crate::support::error::Result;
use crate::support::memory;

/// What is known of an input apart from its rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Claim {
    #[default]
    None,
    /// It is the pipe that the last run has left, though its producer may have started again.
    SamePipe,
    /// It goes on from `resume_from`: the user has said so, or the pipe has the bytes that were left.
    Continue,
    /// The user has said that it repeats the state from its first point on.
    Replay,
}

#[derive(Default)]
pub(super) struct Evidence {
    pub claim: Claim,
    /// The fingerprint of the input before its first row.
    pub opening: Fingerprint,
    pub inputs: Inputs,
    pub top: Top,
    /// For a regular file, the hash of its path.
    pub file: Option<u64>,
    /// Whether a repeat has its rows in the order of the log, as it does unless rows are held back.
    pub is_in_order: bool,
    /// Where bad rows are skipped, a point below the last value may be a stale copy among new rows.
    pub skips_bad_rows: bool,
    /// The rows so far that are points below the last value.
    pub old: u64,
    /// The rows so far that are in time, and a finding for each.
    pub rows: RowList,
    pub findings: Vec<Finding>,
    /// How many of them the top has.
    pub known: u64,
    /// The remembered inputs whose fingerprints the input has matched, the longest last.
    pub matched: Vec<(usize, Option<Anchor>)>,
}

pub(super) struct Finding {
    /// Whether the top has this row.
    pub is_known: bool,
    /// How many points below the last value came before it in the input.
    pub old_before: u64,
}

/// Ties a place in the input to a place in the state.
#[derive(Clone)]
pub(super) struct Anchor {
    bookmark: Bookmark,
    /// The rows of the input before that place: those in time, and those below the last value.
    pub rows: usize,
    old: u64,
}

/// How the input goes on after an anchor.
pub(super) struct Sequel {
    /// For each row that is in time, whether the state has it.
    pub is_repeat: Vec<bool>,
    /// How many of the rows that the state has after the anchor are still to come. `None` if the
    /// input contradicts them.
    pub missing: Option<u64>,
}

impl Sequel {
    pub fn is_whole(&self) -> bool {
        self.missing == Some(0)
    }
}

impl Evidence {
    pub fn keep(&mut self, row: &[f64], is_known: bool) -> Result<()> {
        memory::reserve(&mut self.findings, 1)?;
        self.rows.push(row)?;
        self.findings.push(Finding { is_known, old_before: self.old });
        self.known += u64::from(is_known);
        Ok(())
    }

    /// The number of rows in time that the top lacks.
    pub fn unknown(&self) -> usize {
        self.rows.len() - self.known as usize
    }

    pub fn has_only_late_rows(&self) -> bool {
        self.old == 0 && self.rows.is_empty()
    }

    /// Notes that the rows so far are those of a remembered input.
    pub fn note_rerun(&mut self, input: usize) -> Option<Anchor> {
        let (rows, old) = (self.rows.len(), self.old);
        let anchor =
            self.inputs.past[input].end.clone().map(|bookmark| Anchor { bookmark, rows, old });
        self.matched.push((input, anchor.clone()));
        anchor
    }

    pub fn reruns(&self) -> impl Iterator<Item = usize> {
        self.matched.iter().map(|(input, _)| *input)
    }

    /// Whether the last run may have stopped among rows that the state has, at a place to which
    /// `resume_from` does not lead.
    pub fn is_adrift(&self) -> bool {
        match &self.inputs.pause {
            Some(pause) => pause.resume_from == 0,
            None => self.inputs.interrupted().is_some_and(|input| input.end.is_none()),
        }
    }

    /// Whether the input opens as the one did that the last run left in the middle of its repeats.
    pub fn restarts_paused_input(&self) -> bool {
        let pause = self.inputs.pause.as_ref();
        pause.is_some_and(|pause| pause.seen.first_row == self.opening.first_row)
    }

    /// Whether the input is known to be the rest of the last one, or else all new.
    pub fn is_only_the_rest(&self) -> bool {
        self.claim == Claim::Continue && !self.is_adrift()
    }

    /// The places in the state at which the rest of an interrupted input would begin.
    pub fn anchors_of_the_rest(&self) -> Vec<Anchor> {
        let written_down = self.inputs.interrupted().and_then(|input| {
            let is_counted = self.inputs.is_counted_by_log;
            is_counted.then(|| Bookmark::new(self.top.points(), [])).or(input.end.clone())
        });
        let bookmarks = match &self.inputs.pause {
            Some(pause) if !self.is_adrift() => [pause.end.clone(), None],
            // The paused input may go on with more repeats, so new rows are no longer the likeliest.
            Some(pause) if !self.restarts_paused_input() => {
                [pause.end.clone(), written_down.filter(|end| end.rows < self.top.all_rows())]
            }
            _ => [written_down, None],
        };
        bookmarks
            .into_iter()
            .flatten()
            .map(|bookmark| Anchor { bookmark, rows: 0, old: 0 })
            .collect()
    }

    /// The number of rows that the state has gained since the anchor.
    fn gained_since(&self, anchor: &Anchor) -> u64 {
        self.top.all_rows().saturating_sub(anchor.bookmark.rows)
    }

    /// Whether the input has had as many known rows since the anchor as the state has gained.
    pub fn has_enough_after(&self, anchor: &Anchor) -> bool {
        self.old - anchor.old + self.known - anchor.rows as u64 >= self.gained_since(anchor)
    }

    pub fn sequel(&self, anchor: &Anchor) -> Result<Sequel> {
        let Comparison { is_repeat, differs, gained } =
            self.top.compare(&anchor.bookmark, &self.rows, anchor.rows)?;
        let gained_below = self.gained_since(anchor).saturating_sub(gained);
        // Where the input's place is known, a point too many is a late copy that was skipped before.
        let is_placed = self.claim == Claim::Continue || !self.matched.is_empty();
        let missing_below = gained_below.checked_sub(self.old - anchor.old);
        let missing_below = missing_below.or((self.skips_bad_rows && is_placed).then_some(0));
        let missing = missing_below
            .filter(|_| !differs)
            .map(|below| below + gained - count(&is_repeat[anchor.rows..]));
        Ok(Sequel { is_repeat, missing })
    }

    /// Where the state stood when it had the first `rows` of the input and `old` lower ones.
    pub fn bookmark(&self, anchor: &Anchor, rows: usize, old: u64) -> Bookmark {
        let mut bookmark = anchor.bookmark.clone();
        bookmark.waiting.extend((anchor.rows..rows).map(|index| value_of(self.rows.row(index))));
        bookmark.rows += old - anchor.old + (rows - anchor.rows) as u64;
        bookmark
    }

    pub fn is_the_file_of(&self, input: usize) -> bool {
        self.file.is_some() && self.file == self.inputs.past[input].file
    }
}

pub(super) fn count(flags: &[bool]) -> u64 {
    flags.iter().filter(|&&flag| flag).count() as u64
}
