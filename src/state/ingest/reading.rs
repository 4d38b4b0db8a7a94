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

use super::evidence::{Anchor, Claim, Evidence, Sequel, count};
use super::verdict::{Doubt, FirstNewRow, Footing, Verdict};
use crate::state::inputs::{Fingerprint, Pause};
use crate::support::error::Result;
use crate::support::memory;

/// The rest of an interrupted input may happen to open with copies of the state's last rows. Copies
/// of so many different points are no accident, but a producer that has gone back a little.
const NO_ACCIDENT: usize = 3;

enum Reading {
    /// Of the remembered input with this index.
    Rerun(usize, Anchor),
    Rest(Anchor),
    Overlap,
    New,
}

/// A reading that fits.
struct Fit {
    reading: Reading,
    /// For each row that is in time, whether this reading makes it a repeat.
    is_repeat: Vec<bool>,
    /// As in [`Footing`].
    reaches_end: bool,
}

impl Fit {
    fn after_anchor(reading: Reading, sequel: Sequel) -> Self {
        Self { reading, reaches_end: sequel.is_whole(), is_repeat: sequel.is_repeat }
    }
}

/// `is_cut_short` says that the run stops here, although the input has more rows.
fn first_that_fits(evidence: &Evidence, is_cut_short: bool) -> Result<Fit> {
    if let Some(fit) = as_rerun(evidence, is_cut_short)? {
        return Ok(fit);
    }
    let overlap = if evidence.is_only_the_rest() { None } else { as_overlap(evidence)? };
    if let Some(fit) = as_rest(evidence, is_cut_short, overlap.as_ref())? {
        return Ok(fit);
    }
    if let Some(fit) = as_rerun_with_others_between(evidence)?.or(overlap) {
        return Ok(fit);
    }
    let is_repeat = memory::filled(false, evidence.rows.len())?;
    Ok(Fit { reading: Reading::New, is_repeat, reaches_end: true })
}

/// The remembered inputs that this one opens with, the longest first.
fn anchored_reruns(evidence: &Evidence) -> impl Iterator<Item = (usize, Anchor)> {
    evidence.matched.iter().rev().filter_map(|(input, anchor)| Some((*input, anchor.clone()?)))
}

fn as_rerun(evidence: &Evidence, is_cut_short: bool) -> Result<Option<Fit>> {
    for (input, anchor) in anchored_reruns(evidence) {
        let sequel = evidence.sequel(&anchor)?;
        // New rows may follow only once the input has repeated all that the state has.
        let ends_early = is_cut_short || !sequel.is_repeat.contains(&false);
        if sequel.missing.is_some_and(|missing| missing == 0 || ends_early) {
            return Ok(Some(Fit::after_anchor(Reading::Rerun(input, anchor), sequel)));
        }
    }
    Ok(None)
}

fn as_rest(evidence: &Evidence, is_cut_short: bool, overlap: Option<&Fit>) -> Result<Option<Fit>> {
    if evidence.claim == Claim::Replay {
        return Ok(None);
    }
    let seems_sent_again = evidence.claim == Claim::None
        && overlap.is_some_and(|fit| has_gone_back(evidence, &fit.is_repeat));
    for anchor in evidence.anchors_of_the_rest() {
        let sequel = evidence.sequel(&anchor)?;
        // Rows that seem to be sent again must be repeats in this reading too.
        let is_likely = !seems_sent_again || has_gone_back(evidence, &sequel.is_repeat);
        let fits = sequel.missing.is_some_and(|missing| missing == 0 || is_cut_short);
        if fits && is_likely {
            return Ok(Some(Fit::after_anchor(Reading::Rest(anchor), sequel)));
        }
    }
    Ok(None)
}

/// What the state has gained since an interrupted input need not be of that input.
fn as_rerun_with_others_between(evidence: &Evidence) -> Result<Option<Fit>> {
    let past = &evidence.inputs.past;
    for (input, anchor) in anchored_reruns(evidence).filter(|(input, _)| !past[*input].is_finished)
    {
        let sequel = evidence.sequel(&anchor)?;
        let has_later_inputs = input + 1 < past.len();
        if sequel.missing.is_some() || has_later_inputs {
            return Ok(Some(Fit::after_anchor(Reading::Rerun(input, anchor), sequel)));
        }
    }
    Ok(None)
}

/// This reading needs nothing but the log, so it also serves a state that remembers no input.
fn as_overlap(evidence: &Evidence) -> Result<Option<Fit>> {
    let Evidence { top, rows, findings, is_in_order, .. } = evidence;
    let (is_repeat, reaches_end) = if *is_in_order {
        let (repeats, reaches_end) = top.stretch(rows)?;
        (memory::collected((0..rows.len()).map(|index| index < repeats))?, reaches_end)
    } else {
        let is_known = memory::collected(findings.iter().map(|finding| finding.is_known))?;
        let mut known = rows.iter().zip(&is_known).filter(|(_, is_known)| **is_known);
        let reaches_end = known.any(|(row, _)| top.is_latest(row));
        (is_known, reaches_end)
    };
    let (repeats, new) = (count(&is_repeat), rows.len() as u64 - count(&is_repeat));
    let goes_on_repeating =
        evidence.is_adrift() && !evidence.restarts_paused_input() && repeats > 0;
    // Where bad rows are skipped, a few old points may be stale copies among new rows.
    let has_old_points = evidence.old > if evidence.skips_bad_rows { new } else { 0 };
    let fits = reaches_end
        || new == 0
        || evidence.claim == Claim::Replay
        || goes_on_repeating
        || has_old_points && !is_in_order;
    Ok(fits.then_some(Fit { reading: Reading::Overlap, is_repeat, reaches_end }))
}

/// Whether the input opens with more copies than chance would explain, or with just as many as a
/// producer sends again that has taken `resume_from` for a count of its whole stream.
fn has_gone_back(evidence: &Evidence, is_repeat: &[bool]) -> bool {
    let copies = is_repeat.iter().take_while(|&&is_repeat| is_repeat).count();
    let mut different = Vec::new();
    for row in evidence.rows.iter().take(copies) {
        if different.len() < NO_ACCIDENT && !different.contains(&row) {
            different.push(row);
        }
    }
    // A few of the rows that are sent again may be bad ones.
    let sent_again = copies as u64..(copies + NO_ACCIDENT) as u64;
    different.len() == NO_ACCIDENT
        || copies > 0 && sent_again.contains(&evidence.inputs.count_before)
}

/// The other reading that is possible, if there is one.
fn doubt(evidence: &Evidence, fit: &Fit) -> Result<Option<Doubt>> {
    let Fit { reading, is_repeat, reaches_end } = fit;
    let repeats = count(is_repeat);
    // The input turns to new rows before it has repeated all that the state has.
    let breaks_off = is_repeat.contains(&false) && !reaches_end;
    let may_be_new = |rows| Some(Doubt::MayBeNew(rows)).filter(|_| rows > 0);
    Ok(match reading {
        _ if evidence.claim == Claim::Replay => None,
        // What follows an earlier input may be the rows of others only by chance.
        Reading::Rerun(_, anchor) if breaks_off && repeats > anchor.rows as u64 => {
            may_be_new(repeats - anchor.rows as u64)
        }
        Reading::Rerun(input, _) if evidence.is_the_file_of(*input) => None,
        Reading::Overlap if breaks_off => may_be_new(evidence.old + repeats),
        Reading::Overlap if evidence.skips_bad_rows => may_be_new(repeats),
        // A point below the last value proves that the input repeats the state.
        _ if evidence.old > 0 => None,
        Reading::Rest(_) if repeats == 0 && !evidence.is_only_the_rest() => {
            let copies = as_overlap(evidence)?.map_or(0, |fit| count(&fit.is_repeat));
            Some(Doubt::MayBeRepeats(copies)).filter(|_| copies > 0)
        }
        _ => may_be_new(repeats),
    })
}

/// `followed` is the fingerprint so far, if the rows are still the opening of a remembered input.
pub(super) fn choose(
    evidence: Evidence,
    is_cut_short: bool,
    followed: Option<Fingerprint>,
) -> Result<Verdict> {
    let followed = followed.filter(|_| is_cut_short);
    let fit = match followed {
        Some(_) => {
            let is_repeat = memory::filled(true, evidence.rows.len())?;
            Fit { reading: Reading::Overlap, is_repeat, reaches_end: false }
        }
        None => first_that_fits(&evidence, is_cut_short)?,
    };
    let doubt = doubt(&evidence, &fit)?;
    let Fit { reading, is_repeat, reaches_end } = fit;
    let anchor = match &reading {
        Reading::Rerun(_, anchor) | Reading::Rest(anchor) => Some(anchor),
        Reading::Overlap | Reading::New => None,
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
        let old = evidence.findings[first].old_before;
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
    let footing = Footing { reaches_end, first_new_row, pause, earlier_attempt };
    Ok(Verdict { rows: evidence.rows, is_repeat, old: evidence.old, is_replay, footing, doubt })
}
