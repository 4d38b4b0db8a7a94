//! The ways to read the opening of an input, and the choice among them. It reads and writes nothing.
//!
//! The first reading that fits is taken:
//!
//! | reading | fits if | repeats |
//! | --- | --- | --- |
//! | rerun | the input opens with a remembered one, and goes on as the state did | up to the end of either |
//! | rest | it goes on where the interrupted input was last written down | what the log has gained since |
//! | rerun, with others between | it opens with an input that was interrupted | up to the first row that differs |
//! | overlap | it has points below the last value, or shows the end of the state | the rows that the state has |
//! | new | always | nothing |
//!
//! A point below the last value proves that the input repeats the state. Without such a proof, a
//! copy of a row of the top may as well be a new point at the same place, and the verdict has a doubt.

use super::top::{Comparison, Top};
use crate::state::inputs::{Bookmark, Fingerprint, Inputs, Pause};
use crate::state::row_list::{RowList, value_of};
use crate::support::error::Result;
use crate::support::memory;

/// The rest of an interrupted input may happen to open with copies of the state's last rows. Copies
/// of so many different points are no accident, but a producer that has gone back a little.
const NO_ACCIDENT: usize = 3;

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
    /// The rows so far that are in time. For each: whether the top has it, and `old` at its arrival.
    pub rows: RowList,
    pub findings: Vec<(bool, u64)>,
    /// How many of them the top has.
    pub known: u64,
    /// The remembered inputs whose fingerprints the input has matched, the longest last.
    pub matched: Vec<(usize, Option<Anchor>)>,
}

/// Ties a place in the input to a place in the state.
#[derive(Clone)]
pub(super) struct Anchor {
    bookmark: Bookmark,
    /// The rows of the input before that place: those in time, and those below the last value.
    rows: usize,
    old: u64,
}

/// How the input goes on after an anchor.
pub(super) struct Sequel {
    is_repeat: Vec<bool>,
    /// How many of the rows that the state has after the anchor are still to come. `None` if the
    /// input contradicts them.
    missing: Option<u64>,
}

impl Sequel {
    pub fn is_whole(&self) -> bool {
        self.missing == Some(0)
    }
}

enum Reading {
    /// Of the remembered input with this index.
    Rerun(usize, Anchor),
    Rest(Anchor),
    Overlap {
        reaches_end: bool,
    },
    New,
}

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
    /// Whether the points below the last value are repeats too. If not, they are bad rows.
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

impl Evidence {
    pub fn keep(&mut self, row: &[f64], is_known: bool) -> Result<()> {
        memory::reserve(&mut self.findings, 1)?;
        self.rows.push(row)?;
        self.findings.push((is_known, self.old));
        self.known += u64::from(is_known);
        Ok(())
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
    fn is_adrift(&self) -> bool {
        match &self.inputs.pause {
            Some(pause) => pause.resume_from == 0,
            None => self.inputs.interrupted().is_some_and(|input| input.end.is_none()),
        }
    }

    fn restarts_paused_input(&self) -> bool {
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

    /// The reading that needs nothing but the log, if it fits.
    fn overlap(&self) -> Result<Option<(Reading, Vec<bool>)>> {
        let (is_repeat, reaches_end) = if self.is_in_order {
            let (repeats, reaches_end) = self.top.stretch(&self.rows)?;
            (memory::collected((0..self.rows.len()).map(|index| index < repeats))?, reaches_end)
        } else {
            let is_known = memory::collected(self.findings.iter().map(|finding| finding.0))?;
            let mut known = self.rows.iter().zip(&is_known).filter(|(_, is_known)| **is_known);
            let reaches_end = known.any(|(row, _)| self.top.is_latest(row));
            (is_known, reaches_end)
        };
        let (repeats, new) = (count(&is_repeat), self.rows.len() as u64 - count(&is_repeat));
        let fits = reaches_end
            || new == 0
            || self.claim == Claim::Replay
            || self.is_adrift() && !self.restarts_paused_input() && repeats > 0
            || self.old > if self.skips_bad_rows { new } else { 0 } && !self.is_in_order;
        Ok(fits.then_some((Reading::Overlap { reaches_end }, is_repeat)))
    }

    /// Whether the input opens with more copies than chance would explain, or with just as many as a
    /// producer sends again that has taken `resume_from` for a count of its whole stream.
    fn has_gone_back(&self, is_repeat: &[bool]) -> bool {
        let copies = is_repeat.iter().take_while(|&&is_repeat| is_repeat).count();
        let mut different = Vec::new();
        for row in self.rows.iter().take(copies) {
            if different.len() < NO_ACCIDENT && !different.contains(&row) {
                different.push(row);
            }
        }
        // A few of the rows that are sent again may be bad ones.
        let sent_again = copies as u64..(copies + NO_ACCIDENT) as u64;
        different.len() == NO_ACCIDENT
            || copies > 0 && sent_again.contains(&self.inputs.count_before)
    }

    /// The first reading that fits, and which rows it makes repeats.
    fn reading(&self, is_cut_short: bool) -> Result<(Reading, Vec<bool>)> {
        let overlap = self.overlap()?.filter(|_| !self.is_only_the_rest());
        let reruns = || {
            self.matched.iter().rev().filter_map(|(input, anchor)| Some((*input, anchor.clone()?)))
        };
        for (input, anchor) in reruns() {
            let Sequel { is_repeat, missing } = self.sequel(&anchor)?;
            let ends_early = is_cut_short || !is_repeat.contains(&false);
            if missing.is_some_and(|missing| missing == 0 || ends_early) {
                return Ok((Reading::Rerun(input, anchor), is_repeat));
            }
        }
        let has_gone_back = self.claim == Claim::None
            && overlap.as_ref().is_some_and(|(_, is_repeat)| self.has_gone_back(is_repeat));
        for anchor in self.anchors_of_the_rest().into_iter().filter(|_| self.claim != Claim::Replay)
        {
            let Sequel { is_repeat, missing } = self.sequel(&anchor)?;
            let is_likely = !has_gone_back || self.has_gone_back(&is_repeat);
            if missing.is_some_and(|missing| missing == 0 || is_cut_short) && is_likely {
                return Ok((Reading::Rest(anchor), is_repeat));
            }
        }
        for (input, anchor) in reruns().filter(|(input, _)| !self.inputs.past[*input].is_finished) {
            let Sequel { is_repeat, missing } = self.sequel(&anchor)?;
            if missing.is_some() || input + 1 < self.inputs.past.len() {
                return Ok((Reading::Rerun(input, anchor), is_repeat));
            }
        }
        Ok(overlap.unwrap_or((Reading::New, memory::filled(false, self.rows.len())?)))
    }

    /// Where the state stood when it had the first `rows` of the input and `old` lower ones.
    fn bookmark(&self, anchor: &Anchor, rows: usize, old: u64) -> Bookmark {
        let mut bookmark = anchor.bookmark.clone();
        bookmark.waiting.extend((anchor.rows..rows).map(|index| value_of(self.rows.row(index))));
        bookmark.rows += old - anchor.old + (rows - anchor.rows) as u64;
        bookmark
    }

    fn doubt(
        &self,
        reading: &Reading,
        is_repeat: &[bool],
        is_whole: bool,
    ) -> Result<Option<Doubt>> {
        let (repeats, has_new) = (count(is_repeat), is_repeat.contains(&false));
        let may_be_new = |rows| Some(Doubt::MayBeNew(rows)).filter(|_| rows > 0);
        Ok(match reading {
            _ if self.claim == Claim::Replay => None,
            // What follows an earlier input may be the rows of others only by chance.
            Reading::Rerun(_, anchor) if has_new && !is_whole && repeats > anchor.rows as u64 => {
                may_be_new(repeats - anchor.rows as u64)
            }
            Reading::Rerun(input, _) if self.is_the_file_of(*input) => None,
            Reading::Overlap { .. } if has_new && !is_whole => may_be_new(self.old + repeats),
            Reading::Overlap { .. } if self.skips_bad_rows => may_be_new(repeats),
            _ if self.old > 0 => None,
            Reading::Rest(_) if repeats == 0 && !self.is_only_the_rest() => {
                let copies = self.overlap()?.map_or(0, |(_, is_repeat)| count(&is_repeat));
                Some(Doubt::MayBeRepeats(copies)).filter(|_| copies > 0)
            }
            _ => may_be_new(repeats),
        })
    }

    fn is_the_file_of(&self, input: usize) -> bool {
        self.file.is_some() && self.file == self.inputs.past[input].file
    }
}

/// `followed` is the fingerprint so far, if the rows are still the opening of a remembered input.
pub(super) fn choose(
    evidence: Evidence,
    is_cut_short: bool,
    followed: Option<Fingerprint>,
) -> Result<Verdict> {
    let followed = followed.filter(|_| is_cut_short);
    let (reading, is_repeat) = match followed {
        Some(_) => {
            (Reading::Overlap { reaches_end: false }, memory::filled(true, evidence.rows.len())?)
        }
        None => evidence.reading(is_cut_short)?,
    };
    let (anchor, reaches_end) = match &reading {
        Reading::Rerun(_, anchor) | Reading::Rest(anchor) => {
            (Some(anchor), evidence.sequel(anchor)?.is_whole())
        }
        Reading::Overlap { reaches_end } => (None, *reaches_end),
        Reading::New => (None, true),
    };
    let bookmark = |rows, old| anchor.map(|anchor| evidence.bookmark(anchor, rows, old));
    let is_replay = !matches!(reading, Reading::New);
    // Late rows alone do not show where an input stands.
    let is_placed = reaches_end && (evidence.is_only_the_rest() || !evidence.has_only_late_rows());
    let pause = (is_cut_short && !is_placed).then(|| Pause {
        seen: followed.unwrap_or(evidence.opening),
        end: bookmark(evidence.rows.len(), evidence.old),
        resume_from: 0,
    });
    let among_repeats = is_repeat.iter().position(|is_repeat| !is_repeat).and_then(|first| {
        let old = evidence.findings[first].1;
        let has_repeats_after = old < evidence.old || is_repeat[first..].contains(&true);
        (pause.is_some() || is_replay && has_repeats_after).then(|| bookmark(first, old))
    });
    let first_new_row =
        among_repeats.map_or(FirstNewRow::AfterAllRepeats, FirstNewRow::AmongRepeats);
    let earlier_attempt = match reading {
        Reading::Rerun(input, _) if reaches_end && !evidence.inputs.past[input].is_finished => {
            Some(input)
        }
        _ => None,
    };
    let doubt = evidence.doubt(&reading, &is_repeat, reaches_end)?;
    let footing = Footing { reaches_end, first_new_row, pause, earlier_attempt };
    Ok(Verdict { rows: evidence.rows, is_repeat, is_replay, footing, doubt })
}

fn count(flags: &[bool]) -> u64 {
    flags.iter().filter(|&&flag| flag).count() as u64
}
