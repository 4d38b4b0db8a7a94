//! Takes the opening of an input: it puts each row before the [`Decision`], and carries out the
//! verdict.

use super::decision::{Decision, Phase, Standing};
use super::evidence::{Claim, Evidence};
use super::intake::Intake;
use super::ledger::Progress;
use super::lookup::{Difference, Lookup};
use super::verdict::Doubt;
use crate::points::readers::Place;
use crate::state::log::LogReader;
use crate::state::row_list::value_of;
use crate::support::error::{Error, Result};
use crate::support::memory;
use crate::support::text::{count, number};

/// The places of so many points below the last value are kept, which is more than are ever reported.
const KEPT: usize = 32;

pub(super) struct Opening {
    decision: Decision,
    lookup: Lookup,
    claim: Claim,
    /// For each row that is in time: its place, and how far the input was before it.
    arrivals: Vec<(Place, Progress)>,
    /// The value and the place of the first few rows that are points below the last value.
    first_old: Vec<(f64, Place)>,
}

impl Opening {
    /// For an input that opens with `row`, which is still to be taken. `None` if all rows are new.
    pub fn new(row: &[f64], claim: Claim, intake: &Intake) -> Result<Option<Self>> {
        let (inputs, waiting) = (intake.ledger.inputs(), intake.reorder.by_arrival()?);
        let log = LogReader::in_folder(intake.outlet.engine.folder())?;
        let rows = log.points() + waiting.len() as u64;
        // A run that was killed has lost the rows that it held, and they come before repeats.
        let lost = inputs
            .interrupted()
            .filter(|input| input.end.as_ref().is_none_or(|end| end.rows < rows));
        let most_unknown = intake.capacity.max(lost.map_or(0, |input| input.reorder));
        let most_unknown = most_unknown.saturating_sub(waiting.len());
        let has_nothing_to_repeat =
            inputs.pause.is_none() && (lost.is_none() || inputs.is_counted_by_log);
        if rows == 0 || claim == Claim::Continue && has_nothing_to_repeat {
            return Ok(None);
        }
        let (is_in_order, skips_bad_rows) =
            (most_unknown + waiting.len() == 0, intake.skips_bad_rows);
        let mut lookup = Lookup::new(log, claim, [is_in_order, skips_bad_rows], &intake.stop)?;
        let top = lookup.top(&waiting, !is_in_order || value_of(row) <= lookup.last_value())?;
        let (inputs, file) = (inputs.clone(), intake.ledger.terms.file);
        let evidence = Evidence {
            claim,
            opening: intake.ledger.progress.taken,
            inputs,
            top,
            file,
            is_in_order,
            skips_bad_rows,
            ..Evidence::default()
        };
        let decision = Decision::new(evidence, most_unknown)?;
        let (arrivals, first_old) = (Vec::new(), Vec::new());
        Ok(Some(Self { decision, lookup, claim, arrivals, first_old }))
    }

    pub fn take(&mut self, row: &[f64], place: Place, intake: &mut Intake) -> Result<Phase> {
        let standing = match self.lookup.take(row)? {
            Ok(standing) => standing,
            Err(difference) if self.is_refused(&difference, intake) => {
                return Err(intake.locate(difference.error, place));
            }
            Err(_) => {
                self.lookup.allow_gaps();
                return self.take(row, place, intake);
            }
        };
        match standing {
            Standing::Late => intake.refuse_late(value_of(row), place)?,
            Standing::Old => {
                if self.first_old.len() < KEPT {
                    self.first_old.push((value_of(row), place));
                }
            }
            Standing::InTime => {
                memory::reserve(&mut self.arrivals, 1)?;
                self.arrivals.push((place, intake.ledger.progress));
            }
        }
        self.decision.take(row, standing)
    }

    /// Whether no reading is left for input that has broken off a stretch of the log.
    fn is_refused(&self, difference: &Difference, intake: &Intake) -> bool {
        let may_be_the_rest =
            !difference.is_certain && intake.ledger.inputs().interrupted().is_some();
        match self.claim {
            Claim::Replay => true,
            Claim::Continue => false,
            Claim::None | Claim::SamePipe => !may_be_the_rest && !self.decision.allows_gaps(),
        }
    }

    /// Deals with the rows so far. `is_cut_short` says that the run stops before the input's end.
    pub fn settle(self, is_cut_short: bool, intake: &mut Intake) -> Result<()> {
        if self.claim == Claim::Replay && !is_cut_short {
            self.lookup.check_first_point().map_err(|error| error.at(&intake.name))?;
        }
        let verdict = self.decision.verdict(is_cut_short)?;
        if verdict.is_replay {
            intake.replayed += verdict.old;
        } else {
            for &(value, place) in self.first_old.iter().cycle().take(verdict.old as usize) {
                intake.refuse(intake.locate(stale(value, intake.outlet.last_value), place))?;
            }
        }
        if let Some(doubt) = verdict.doubt {
            (intake.warn)(&format!("{}: {}", intake.name, explained(doubt)));
        }
        intake.ledger.footing = verdict.footing;
        let now = intake.ledger.progress;
        let rows = verdict.rows.iter().zip(verdict.is_repeat).zip(self.arrivals);
        for ((row, is_repeat), (place, before)) in rows {
            // A row that turns out to be bad ends the run, which has then come only as far as this.
            intake.ledger.progress = before;
            match is_repeat {
                true => intake.replayed += 1,
                false => intake.admit(row, place)?,
            }
        }
        intake.ledger.progress = now;
        Ok(())
    }
}

fn stale(value: f64, last_value: f64) -> Error {
    Error::input(format!(
        "the value {} is below the state's last value, {}, and though the state has this point, \
         the input is no replay; remove the row",
        number(value),
        number(last_value)
    ))
}

fn explained(doubt: Doubt) -> String {
    match doubt {
        Doubt::MayBeNew(rows) => format!(
            "left out {} that the state has already, as sent again; if such rows are new points at \
             the same place, pass --continue",
            count(rows, "row")
        ),
        Doubt::MayBeRepeats(rows) => format!(
            "took {} that the state has already as new, since this seems to be the rest of the \
             interrupted input; to add no such copies, send that input from its start, or from the \
             resume_from of `bifil status`",
            count(rows, "row")
        ),
    }
}
