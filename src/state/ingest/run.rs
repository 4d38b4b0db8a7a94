//! One run of `ingest` on a state: how it takes over from the last one, and how it ends.
//!
//! However the input ends, the steps are the same, and each makes sense without those after it:
//! sync the log, write down the rows that wait, and write a checkpoint if there is time.

use std::path::Path;

use super::decision::Phase;
use super::evidence::Claim;
use super::intake::{self, Intake};
use super::ledger::{Closing, Count, Ledger, Terms};
use super::opening::Opening;
use super::outlet::Outlet;
use super::reorder::Reorder;
use super::stop::{Deadline, Ending, Stop};
use super::{Ingest, Ingested};
use crate::points::readers::{BadRows, Place};
use crate::state::engine::{Engine, check_same_dimension, check_same_kind};
use crate::state::held::{Held, LeftPipe};
use crate::state::inputs::Fingerprint;
use crate::state::log::LogReader;
use crate::state::row_list::{RowList, as_text, value_of};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{count, number};

/// So many rows that were given up are printed.
const PRINTED: usize = 100;

pub(super) struct IngestRun<'a> {
    pub settings: &'a Ingest,
    pub intake: Intake<'a>,
    claim: Claim,
    /// From the first row on, until it is decided which rows the state has already.
    opening: Option<Box<Opening>>,
    /// It counts a second value.
    dimension: Option<usize>,
    /// Whether the rows of the input have one.
    has_second: bool,
    points_before: u64,
    /// The rows that a request to stop has left no time for, and whether they are to wait in the
    /// state. They need not if the input is a file, and has them in the order of the log.
    given_up: RowList,
    pub keeps_given_up: bool,
}

impl<'a> IngestRun<'a> {
    /// Opens the state, and takes over the rows that wait in it.
    pub fn begin(
        settings: &'a Ingest,
        state: &Path,
        (name, has_second): (&str, bool),
        stop: &Stop,
        warn: &'a mut dyn FnMut(&str),
    ) -> Result<Self> {
        let engine = Engine::resume(state, Some(has_second), stop.monitor())?;
        let (held, mut log) =
            (Held::read(engine.folder())?, LogReader::in_folder(engine.folder())?);
        let [due, waiting] = held.still_waiting(&mut log, || stop.monitor().advance(0))?;
        let first_waiting = due.iter().chain(waiting.iter()).next();
        let dimension = log.dimension().or(first_waiting.map(|row| row.len() - 1));
        let (points_before, skips_bad_rows) = (engine.points(), settings.options.skips_bad_rows);
        let claim = match settings.is_replay {
            Some(true) => Claim::Replay,
            Some(false) => Claim::Continue,
            None => Claim::None,
        };
        let reorder = settings.reorder.max(waiting.len());
        let may_leave_out = skips_bad_rows || !settings.options.conditions.is_empty();
        let terms = Terms {
            file: None,
            reorder,
            is_counted_by_log: reorder == 0 && !may_leave_out,
            count: if claim == Claim::Continue { Count::Running } else { Count::Own },
            conditions: settings.options.conditions.clone(),
        };
        let mut intake = Intake {
            ledger: Ledger::new(engine.folder(), held, points_before, terms),
            outlet: Outlet::new(engine, stop),
            reorder: Reorder::default(),
            capacity: settings.reorder,
            labels: None,
            stop: stop.clone(),
            skips_bad_rows,
            bad_rows: BadRows::new(skips_bad_rows),
            warn,
            name: name.into(),
            admitted: 0,
            replayed: 0,
            skipped: 0,
        };
        intake.show_engine_warnings();
        let last_value = intake.outlet.last_value;
        let is_in_time = |row: &&[f64]| value_of(row) >= last_value;
        for row in due.iter().chain(waiting.iter()).filter(|row| !is_in_time(row)) {
            let row = as_text(row, intake.has_second());
            intake.refuse(overtaken(&row, last_value).at(state.display()))?;
        }
        waiting.iter().filter(is_in_time).try_for_each(|row| intake.reorder.push(row))?;
        due.iter().filter(is_in_time).try_for_each(|row| intake.outlet.put(row))?;
        // The input is compared with the log, which must have these rows first.
        let given_up = if due.is_empty() { RowList::default() } else { intake.outlet.sync()? };

        stop.monitor().begin("ingest", "points", None);
        Ok(Self {
            settings,
            keeps_given_up: first_waiting.is_some() || settings.reorder > 0,
            intake,
            claim,
            opening: None,
            dimension,
            has_second,
            points_before,
            given_up,
        })
    }

    /// The rows so far that could be read.
    pub fn rows(&self) -> u64 {
        self.intake.ledger.progress.taken.rows
    }

    /// Says, before the first row, that the input is the pipe that the last run has left. It
    /// `is_certain` to be the rest if it has the bytes that were left in it.
    pub fn continue_last_pipe(&mut self, is_certain: bool) {
        match (self.claim, is_certain) {
            (Claim::None, true) => {
                (self.claim, self.intake.ledger.terms.count) =
                    (Claim::Continue, Count::WithLastRun);
            }
            (Claim::None, false) => self.claim = Claim::SamePipe,
            _ => {}
        }
    }

    /// Says that so many data rows of the input are dealt with, counting those that were bad or left
    /// out. Now and then this is written down, for a producer that has to go on after a crash.
    pub fn passed(&mut self, rows: u64) -> Result<()> {
        self.intake.ledger.progress.rows = rows;
        // After a request to stop, rows may have been given up that an entry would count as taken.
        let is_due = self.intake.ledger.is_entry_due() && !self.intake.stop.is_requested();
        if is_due { self.intake.note_progress() } else { Ok(()) }
    }

    /// Takes a row whose numbers are checked, and that has so many data rows before it. It fails as
    /// cancelled, without having taken the row, if the time to stop runs out during a search of the log.
    #[inline]
    pub fn take(&mut self, row: &[f64], place: Place, rows_before: u64) -> Result<()> {
        let intake = &mut self.intake;
        // All rows have one width, so this is the wrong input and not a bad row to skip.
        let fixed = *self.dimension.get_or_insert(row.len() - 1);
        check_same_kind(intake.has_second(), self.has_second)
            .and_then(|()| check_same_dimension(fixed, row.len() - 1, self.has_second))
            .map_err(|error| intake.locate(error, place))?;
        intake.ledger.progress.rows = rows_before;
        if intake.ledger.progress.taken.rows == 0 {
            intake.ledger.progress.taken = Fingerprint::opening_with(row);
            self.opening = Opening::new(row, self.claim, intake)?.map(Box::new);
        }
        // This fails only after a request to stop, which the caller's loop already handles.
        let _ = intake.stop.monitor().advance(1);
        match &mut self.opening {
            None => intake.admit(row, place)?,
            Some(opening) => {
                if opening.take(row, place, intake)? == Phase::Decided {
                    self.settle(false)?;
                }
            }
        }
        let progress = &mut self.intake.ledger.progress;
        progress.taken.add(row);
        progress.rows += 1;
        Ok(())
    }

    /// Deals with the rows of the opening. `is_cut_short` says that the input has more than was read.
    fn settle(&mut self, is_cut_short: bool) -> Result<()> {
        self.opening.take().map_or(Ok(()), |opening| opening.settle(is_cut_short, &mut self.intake))
    }

    /// Puts the held rows in at the end of the input, unless they are those of a later input.
    fn finish_input(&mut self) -> Result<Ending> {
        let intake = &mut self.intake;
        if intake.admitted == 0 && !intake.ledger.footing.reaches_end {
            return Ok(Ending::Complete);
        }
        if let (0, held @ 1..) = (intake.admitted + intake.replayed, intake.reorder.len() as u64) {
            (intake.warn)(&format!(
                "{} has no good row, so it is taken to end the interrupted input, and the {} from \
                 that one went into the log",
                intake.name,
                count(held, "held row")
            ));
        }
        intake.release_all()
    }

    /// Closes the state. `pipe` is what it is to remember of one. Also returns the number of rows
    /// that were good.
    pub fn end(
        mut self,
        ending: Result<Ending>,
        pipe: Option<LeftPipe>,
    ) -> Result<(Ingested, u64)> {
        let settled = self.settle(!matches!(ending, Ok(Ending::Complete)));
        let ending = match settled.and(ending) {
            Ok(Ending::Complete) => self.finish_input(),
            Err(error) if error.kind() == ErrorKind::Cancelled => Ok(Ending::Stopped),
            other => other,
        };
        let has_changed = self.intake.admitted > 0 || self.points() > self.points_before;
        let ending = match ending {
            // Input that is refused from the start changes nothing, not even the checkpoint.
            Err(error) if !has_changed => return Err(error),
            other => other,
        };

        let kept = self.keep(pipe, matches!(ending, Ok(Ending::Complete)));
        let due = if self.keeps_given_up { self.given_up.len() } else { 0 };
        let (points, held_rows) = (self.points(), (due + self.intake.reorder.len()) as u64);
        let Intake { ledger, outlet, stop, warn, bad_rows, admitted, replayed, skipped, .. } =
            self.intake;
        drop(ledger);
        let is_late = || stop.is_past(Deadline::Checkpoint);
        let closed = kept.and(outlet.engine.close_in_time(is_late, warn));
        let ending = match ending {
            // A failure to keep the points before a bad row matters more than the row.
            Err(error) if error.kind() == ErrorKind::Input => {
                closed.and(Err(keeping(&error, points, held_rows)))
            }
            other => other.and_then(|ending| closed.map(|()| ending)),
        }?;
        bad_rows.total().iter().for_each(|total| warn(total));
        let ingested = Ingested {
            points,
            new_points: points - self.points_before,
            replayed_rows: replayed,
            skipped_rows: skipped,
            held_rows,
            is_complete: ending == Ending::Complete && self.given_up.is_empty(),
            summary: None,
        };
        Ok((ingested, admitted + replayed))
    }

    /// Syncs the log, and then writes down all rows that are not in it.
    fn keep(&mut self, pipe: Option<LeftPipe>, is_complete: bool) -> Result<()> {
        self.intake.outlet.sync()?.iter().try_for_each(|row| self.given_up.push(row))?;
        let given_up = self.given_up.clone();
        let remedy = match self.keeps_given_up {
            true => "it waits in the state, and the next run inserts it first",
            false => "run the same command again to insert it",
        };
        given_up.iter().take(PRINTED).for_each(|row| self.report_given_up(row, remedy));
        if let Some(more @ 1..) = given_up.len().checked_sub(PRINTED) {
            (self.intake.warn)(&format!("the same holds for the {more} rows after it"));
        }

        let Intake { ledger, outlet, reorder, .. } = &mut self.intake;
        let closing = match (given_up.is_empty(), self.keeps_given_up) {
            (false, false) => Closing::Incomplete,
            (true, _) if is_complete => Closing::Finished,
            _ if ledger.terms.file.is_some() => Closing::StoppedInFile,
            _ => Closing::Stopped,
        };
        let due = if self.keeps_given_up { given_up } else { RowList::default() };
        let last_value = outlet.engine.last_value().unwrap_or(f64::NEG_INFINITY);
        ledger.close(Held { due, pipe, ..intake::held(outlet, reorder)? }, closing, last_value)
    }

    /// Prints a row as the input had it.
    pub fn report_given_up(&mut self, row: &[f64], remark: &str) {
        let mut row = row.to_vec();
        if let (true, Some(value)) = (self.settings.options.superlevel, row.last_mut()) {
            *value = 0.0 - *value;
        }
        let mut text = as_text(&row, self.intake.has_second());
        // Any other second value was computed, and the input does not have it.
        if self.intake.has_second() && self.settings.options.computes_seconds() {
            text.truncate(text.rfind(' ').unwrap_or(0));
        }
        (self.intake.warn)(&format!("gave up the row `{text}` to stop in time; {remark}"));
    }

    fn points(&self) -> u64 {
        self.intake.outlet.engine.points()
    }
}

fn overtaken(row: &str, last_value: f64) -> Error {
    Error::input(format!(
        "the row `{row}` was held back, and another program has since appended points up to the value \
         {}; pass --on-error skip to drop such rows",
        number(last_value)
    ))
}

/// Adds to the message about a bad row what has become of the good ones.
fn keeping(error: &Error, points: u64, held_rows: u64) -> Error {
    let held = match held_rows {
        0 => String::new(),
        rows => format!(", and {} for the next run", count(rows, "held row")),
    };
    Error::input(format!(
        "{error} (the state keeps the {} before it{held})",
        count(points, "point")
    ))
}
