//! The loop that takes the rows of an input until it ends, fails, or the run is asked to stop.

use std::panic::{self, AssertUnwindSafe};
use std::thread;

use super::Ingested;
use super::input::Input;
use super::run::IngestRun;
use super::stop::{Ending, PATIENCE};
use crate::points::cloud::{
    MAX_DIMENSION, check_dimension, check_dimension_for_seconds, check_point, check_second,
};
use crate::points::readers::{Next, Place, Rows};
use crate::state::engine::check_same_kind;
use crate::state::held::LeftPipe;
use crate::state::inputs::hash_of_path;
use crate::state::labels::Labels;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::one_line;

pub(super) fn read(mut run: IngestRun, input: &Input, mut rows: Rows) -> Result<Ingested> {
    if let Some(mut pipe) = input.pipe() {
        pipe.remember(run.intake.ledger.left_pipe());
        run.keeps_given_up = true;
    }
    run.intake.ledger.terms.file = input.file().map(hash_of_path);
    rows.may_lack_matches = run.intake.ledger.has_proven_conditions();
    let mut row_loop = RowLoop { run: &mut run, input, rows: &mut rows, last_place: None };
    let ending = panic::catch_unwind(AssertUnwindSafe(|| row_loop.take_all()))
        .unwrap_or_else(|_| Err(Error::internal("the reading of the input")));
    let (ending, pipe) = match row_loop.leave_pipe(ending.is_err()) {
        Ok(pipe) => (ending, pipe),
        Err(error) => (ending.and(Err(unreadable(&rows, error))), None),
    };
    rows.take_warnings().iter().for_each(|warning| (run.intake.warn)(warning));
    let data_rows = run.intake.ledger.progress.rows;
    let (ingested, good_rows) = run.end(ending, pipe)?;
    let remark = match data_rows > good_rows {
        true => "; vertex ids count the state's points, and so are not the rows of this input",
        false => "",
    };
    Ok(Ingested { summary: (good_rows > 0).then(|| rows.summary(good_rows) + remark), ..ingested })
}

pub(super) fn read_points<P: AsRef<[f64]>>(
    mut run: IngestRun,
    points: impl Iterator<Item = (P, f64, Option<f64>)>,
) -> Result<Ingested> {
    let mut points = points.zip(0..);
    let mut take_all = || loop {
        run.intake.outlet.wait_for_room()?;
        if run.intake.stop.is_requested() {
            return Ok(Ending::Stopped);
        }
        let Some(((point, value, second), index)) = points.next() else {
            return Ok(run.intake.stop.ending());
        };
        let (point, place) = (point.as_ref(), Place::Row(index));
        let checked = match second {
            Some(second) => check_dimension_for_seconds(point.len()).and(check_second(second)),
            None => check_dimension(point.len()),
        };
        match checked.and_then(|()| check_point(point, value)) {
            Ok(()) => {
                run.take(joined(point, value, second, &mut [0.0; MAX_DIMENSION + 1]), place, index)?
            }
            Err(error) => run.intake.refuse(run.intake.locate(error, place))?,
        }
        run.passed(index + 1)?;
    };
    let ending = take_all();
    let pipe = run.intake.ledger.left_pipe().filter(|_| run.rows() == 0).cloned();
    Ok(run.end(ending, pipe)?.0)
}

/// The coordinates, any second value and then the value, in one slice.
#[inline]
fn joined<'a>(
    point: &[f64],
    value: f64,
    second: Option<f64>,
    room: &'a mut [f64; MAX_DIMENSION + 1],
) -> &'a [f64] {
    let last = point.len() + usize::from(second.is_some());
    room[..point.len()].copy_from_slice(point);
    room[point.len()] = second.unwrap_or(value);
    room[last] = value;
    &room[..=last]
}

fn unreadable(rows: &Rows, error: std::io::Error) -> Error {
    Error::io(format_args!("cannot read {}", rows.name()), error)
}

struct RowLoop<'a, 'run> {
    run: &'a mut IngestRun<'run>,
    input: &'a Input,
    rows: &'a mut Rows,
    /// The place of the last row that was taken.
    last_place: Option<Place>,
}

impl RowLoop<'_, '_> {
    fn take_all(&mut self) -> Result<Ending> {
        let (stop, mut room) = (self.run.intake.stop.clone(), [0.0; MAX_DIMENSION + 1]);
        // Ctrl-C ends the producer too, perhaps in the middle of a row. That is no bad input.
        let input = self.input;
        let is_cut_off = || stop.is_requested() && input.pipe().is_some_and(|p| p.has_ended());
        if stop.is_requested() {
            return Ok(Ending::Stopped);
        }
        loop {
            match self.rows.next() {
                Ok(Next::Row { point, value, second, place }) => {
                    let row = joined(point, value, second, &mut room);
                    if !self.take_row(row, place)? {
                        return Ok(Ending::Stopped);
                    }
                }
                Ok(Next::Idle) => {
                    if !self.wait()? {
                        return Ok(Ending::Stopped);
                    }
                }
                Ok(Next::End) => return self.run.passed(self.rows.count()).map(|()| self.ending()),
                _ if is_cut_off() => return Ok(Ending::Stopped),
                Ok(Next::Bad(error)) => {
                    self.run.intake.refuse(error)?;
                    self.run.passed(self.rows.count())?;
                }
                Err(error) if error.kind() == ErrorKind::Io && stop.is_requested() => {
                    return Ok(Ending::Stopped);
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Returns `false` if the run stops before this row.
    #[inline]
    fn take_row(&mut self, row: &[f64], place: Place) -> Result<bool> {
        if self.last_place.is_none() {
            self.meet_first_row(place)?;
        }
        self.run.intake.outlet.wait_for_room()?;
        let rows_before = self.rows.count() - 1;
        if self.run.intake.stop.is_requested() && self.give_back(place) {
            return self.run.passed(rows_before).map(|()| false);
        }
        match self.run.take(row, place, rows_before) {
            Err(error) if error.kind() == ErrorKind::Cancelled => {
                if !self.give_back(place) {
                    self.run.report_given_up(row, "the log was still being searched for it");
                }
                Ok(false)
            }
            other => other.map(|()| {
                self.last_place = Some(place);
                true
            }),
        }
    }

    /// Whether the input still has this row for the next run, as a file always does.
    fn give_back(&self, place: Place) -> bool {
        self.input.pipe().is_none_or(|mut pipe| match place {
            Place::Line(line) => pipe.give_back(line),
            _ => false,
        })
    }

    /// Holds the way in which the input is read against that of the state's earlier input.
    #[cold]
    fn meet_first_row(&mut self, place: Place) -> Result<()> {
        let (chosen, run) = (self.rows.chosen(), &mut *self.run);
        if let Some(mut pipe) = self.input.pipe() {
            pipe.found_first_row(place, self.rows.is_plain_text());
            if let Some(is_certain) = pipe.continues {
                run.continue_last_pipe(is_certain);
            }
        }
        let (intake, new) = (&mut run.intake, Labels::of(&chosen));
        self.rows.take_warnings().iter().for_each(|warning| (intake.warn)(warning));
        let engine = &intake.outlet.engine;
        check_same_kind(engine.has_second(), run.settings.options.second.is_some())
            .map_err(|error| intake.locate(error, place))?;
        let is_empty = engine.points() == 0 && intake.reorder.len() == 0;
        let Some(old) = (if is_empty { None } else { Labels::read(engine.folder())? }) else {
            intake.labels = Some(new);
            return Ok(());
        };
        if run.settings.is_replay != Some(false) {
            old.check(&chosen).map_err(|error| error.at(&intake.name))?;
        }
        match old.warning(&new) {
            Some(warning) => (intake.warn)(&format!("{}: {warning}", intake.name)),
            None if new.has_names() && !old.has_names() => intake.labels = Some(new),
            None => {}
        }
        Ok(())
    }

    /// Waits for more input. Returns `false` if the run stops here.
    fn wait(&mut self) -> Result<bool> {
        let (run, rows) = (&mut *self.run, &*self.rows);
        let (stop, taken) = (run.intake.stop.clone(), run.rows());
        if let Some(fraction) = rows.fraction_read().filter(|&fraction| fraction > 0.0) {
            stop.monitor().estimate((taken as f64 / fraction) as u64);
        }
        if let Some(mut pipe) = self.input.pipe() {
            pipe.pace(run.intake.outlet.wait_for_room()?, taken);
        }
        loop {
            run.passed(rows.count())?;
            if stop.is_requested() {
                break;
            }
            run.intake.show_engine_warnings();
            run.intake.outlet.engine.check()?;
            if self.input.wait().map_err(|error| unreadable(rows, error))? {
                return Ok(true);
            }
        }
        let finished = self.input.pipe().map(|mut pipe| pipe.finish_line(&stop));
        finished.unwrap_or(Ok(false)).map_err(|error| unreadable(rows, error))
    }

    /// Whether the end of the input is its real end.
    fn ending(&self) -> Ending {
        let intake = &self.run.intake;
        // When Ctrl-C ends the producer, the end of the pipe can overtake the signal. Rows that are
        // let go cannot be held back again, so it is given a moment.
        if self.input.pipe().is_some() && intake.capacity + intake.reorder.len() > 0 {
            thread::sleep(2 * PATIENCE);
        }
        intake.stop.ending()
    }

    /// Leaves a pipe after the last row that was taken, and returns what the state is to remember.
    fn leave_pipe(&mut self, has_failed: bool) -> std::io::Result<Option<LeftPipe>> {
        let intake = &mut self.run.intake;
        let earlier = intake.ledger.left_pipe().cloned();
        let Some(mut pipe) = self.input.pipe() else {
            return Ok(earlier.filter(|_| intake.admitted == 0));
        };
        match (has_failed, self.last_place) {
            (true, Some(Place::Line(line))) => drop(pipe.give_back(line + 1)),
            (true, None) => drop(pipe.give_back(1)),
            _ => {}
        }
        let left = pipe.leave()?;
        if let Some(bytes) = pipe.half_line().filter(|_| !has_failed && !pipe.has_ended()) {
            (intake.warn)(&format!(
                "{} is left in the middle of a line, of which `{}` was read and is not kept; \
                 send that line again",
                intake.name,
                one_line(&String::from_utf8_lossy(bytes))
            ));
        }
        Ok(match (left, self.last_place) {
            (left, Some(_)) => left,
            // Only a header has left the pipe.
            (Some(left), None) if !left.header.is_empty() && !pipe.repeats_header() => {
                Some(LeftPipe { unread: Vec::new(), ..left })
            }
            _ => earlier,
        })
    }
}
