//! Decides which rows of an input the state has already. It reads and writes nothing.
//!
//! An input can repeat the state only in its opening. So its first rows are kept aside until more
//! rows could not change their reading, and all rows after those are new:
//!
//! ```text
//!            first row of a remembered input
//!   start ───────────────────────────────────▶ Following ─────────────┐
//!     │                                           │ an unknown row,   │ it has repeated all
//!     │ any other row                             │ or its last row   │ that the state has
//!     │                                           ▼                   ▼
//!     └──────────────────────────────────────▶ Comparing ─────────▶ Decided
//!                                         more unknown rows than a crash can
//!                                         have lost, or the end of the input
//! ```
//!
//! This file collects the [`Evidence`] and tells when there is enough. `reading` then weighs it.

use super::evidence::{Anchor, Claim, Evidence};
use super::reading;
use super::verdict::Verdict;
use crate::state::inputs::{Fingerprint, PastInput};
use crate::state::row_list::RowBag;
use crate::support::error::Result;

/// How a row stands to the state's last value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// It is below that value, and the log has it. So it cannot be new.
    Old,
    /// It is below that value, and the log lacks it. So it is a bad row.
    Late,
    /// It could be added.
    InTime,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Phase {
    /// The rows so far may be the opening of a remembered input.
    Following,
    /// They may still turn out to repeat the end of the state.
    Comparing,
    /// It is time for the [`Decision::verdict`].
    Decided,
}

/// A remembered input that the rows so far may repeat.
struct Candidate {
    /// Its index among the past inputs.
    input: usize,
    seen: Fingerprint,
}

pub(super) struct Decision {
    evidence: Evidence,
    candidates: Vec<Candidate>,
    /// The rows of the top that the input has not shown yet.
    unseen: RowBag,
    /// How many rows in time that the top lacks may come before a repeat. They are those that were
    /// held back, and so lost, when a run was killed.
    most_unknown: usize,
    /// Places from which the input is expected to go on. Once it has repeated all that the state has
    /// after one of them, there is nothing to wait for.
    watched: Vec<Anchor>,
}

impl Decision {
    pub fn new(evidence: Evidence, most_unknown: usize) -> Result<Self> {
        let is_expected = matches!(evidence.claim, Claim::SamePipe | Claim::Continue);
        let (opening, pause) = (evidence.opening, evidence.inputs.pause.as_ref());
        let paused = pause.map(|pause| pause.seen).filter(|seen| seen.rows > 0);
        let mut decision = Self {
            candidates: Vec::new(),
            unseen: evidence.top.bag()?,
            most_unknown,
            watched: if is_expected { evidence.anchors_of_the_rest() } else { Vec::new() },
            evidence,
        };
        // The input may start a remembered one again, or go on with a rerun that was stopped.
        [opening].into_iter().chain(paused).for_each(|seen| decision.follow(seen));
        Ok(decision)
    }

    /// Makes candidates of the remembered inputs that may go on from the rows `seen`.
    fn follow(&mut self, seen: Fingerprint) {
        if self.evidence.is_only_the_rest() || self.evidence.claim == Claim::Replay {
            return;
        }
        for (input, PastInput { taken, .. }) in self.evidence.inputs.past.iter().enumerate() {
            if taken.first_row == seen.first_row && (seen.rows == 0 || taken.rows > seen.rows) {
                self.candidates.push(Candidate { input, seen });
            }
        }
        self.review_candidates();
    }

    pub fn take(&mut self, row: &[f64], standing: Standing) -> Result<Phase> {
        if self.evidence.has_only_late_rows() {
            // A run that was given only the bad rows before this one has left no fingerprint.
            let start = Fingerprint::opening_with(row);
            if !self.candidates.iter().any(|other| other.seen.first_row == start.first_row)
                && start != self.evidence.opening
            {
                self.follow(start);
            }
        }
        match standing {
            Standing::Old => self.evidence.old += 1,
            Standing::Late => {}
            Standing::InTime => {
                let is_known = self.unseen.take(row);
                self.evidence.keep(row, is_known)?;
                if !is_known {
                    // The state has every row that a fingerprint stands for, or has refused it.
                    self.candidates.clear();
                }
            }
        }
        self.candidates.iter_mut().for_each(|candidate| candidate.seen.add(row));
        self.review_candidates();
        Ok(if !self.candidates.is_empty() {
            Phase::Following
        } else if self.evidence.unknown() > self.most_unknown || self.has_repeated_all()? {
            Phase::Decided
        } else {
            Phase::Comparing
        })
    }

    /// Drops the candidates that have had all their rows. If those were the same, that is evidence.
    fn review_candidates(&mut self) {
        let Self { candidates, evidence, watched, .. } = self;
        candidates.retain(|&Candidate { input, seen }| {
            let taken = evidence.inputs.past[input].taken;
            if seen == taken {
                // The longest rerun is the likeliest reading, so it alone can end the waiting.
                *watched = evidence.note_rerun(input).into_iter().collect();
            }
            seen.rows < taken.rows
        });
    }

    fn has_repeated_all(&mut self) -> Result<bool> {
        let evidence = &self.evidence;
        // Counting is quick, so each anchor is compared row by row only once.
        for anchor in self.watched.extract_if(.., |anchor| evidence.has_enough_after(anchor)) {
            if evidence.sequel(&anchor)?.is_whole() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the input may be a rerun of one whose rows are not consecutive points of the log.
    pub fn allows_gaps(&self) -> bool {
        let past = &self.evidence.inputs.past;
        let followed = self.candidates.iter().map(|candidate| candidate.input);
        followed.chain(self.evidence.reruns()).any(|input| {
            past[input].reorder > 0 || !past[input].is_finished && input + 1 < past.len()
        })
    }

    /// `is_cut_short` says that the run stops here, although the input has more rows.
    pub fn verdict(self, is_cut_short: bool) -> Result<Verdict> {
        let followed = self.candidates.first().map(|candidate| candidate.seen);
        reading::choose(self.evidence, is_cut_short, followed)
    }
}
