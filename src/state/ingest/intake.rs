//! What becomes of a row once it is known to be new or bad.

use std::fmt::Display;

use super::ledger::Ledger;
use super::outlet::Outlet;
use super::reorder::Reorder;
use super::stop::{Ending, Stop};
use crate::points::readers::{BadRows, Place};
use crate::state::engine::check_order;
use crate::state::held::Held;
use crate::state::labels::Labels;
use crate::state::row_list::value_of;
use crate::support::error::{Error, Result};
use crate::support::text::number;

pub(super) struct Intake<'a> {
    /// It is dropped first, since it may write only while the engine holds the state's lock.
    pub ledger: Ledger,
    pub outlet: Outlet,
    pub reorder: Reorder,
    /// The most rows to hold back.
    pub capacity: usize,
    /// The labels to write before the first new row, if they differ from those on disk.
    pub labels: Option<Labels>,
    pub stop: Stop,
    pub skips_bad_rows: bool,
    pub bad_rows: BadRows,
    pub warn: &'a mut dyn FnMut(&str),
    /// What messages call the input.
    pub name: String,
    /// The rows of the input that were new, that the state already had, and that were skipped.
    pub admitted: u64,
    pub replayed: u64,
    pub skipped: u64,
}

impl Intake<'_> {
    /// Takes a row that the state does not have yet. It is a bad row if it comes too late.
    #[inline]
    pub fn admit(&mut self, row: &[f64], place: Place) -> Result<()> {
        let value = value_of(row);
        if value < self.outlet.last_value {
            return self.refuse_late(value, place);
        }
        if !self.ledger.has_begun() {
            self.begin_input()?;
        }
        self.admitted += 1;
        if self.capacity == 0 && self.reorder.len() == 0 {
            return self.outlet.put(row);
        }
        self.reorder.push(row)?;
        // An earlier run may have left more rows than this one would hold. Of those, only the ones
        // below the new row leave, since the others would make the next rows late for no reason.
        while self.reorder.len() > self.capacity
            && let Some(lowest) = self.reorder.pop_up_to(value)
        {
            self.outlet.put(lowest)?;
        }
        Ok(())
    }

    /// Puts the held rows in, at the end of the input. A request to stop may come first.
    pub fn release_all(&mut self) -> Result<Ending> {
        while self.reorder.len() > 0 {
            self.outlet.wait_for_room()?;
            if self.stop.is_requested() {
                return Ok(Ending::Stopped);
            }
            if let Some(lowest) = self.reorder.pop_up_to(f64::INFINITY) {
                self.outlet.put(lowest)?;
            }
        }
        Ok(Ending::Complete)
    }

    /// Writes down what must be known of the input before its first new row goes in.
    #[cold]
    fn begin_input(&mut self) -> Result<()> {
        if let Some(labels) = self.labels.take() {
            labels.write(self.outlet.engine.folder())?;
        }
        let held = held(&self.outlet, &self.reorder)?;
        self.ledger.begin(held, self.outlet.last_value)
    }

    /// Writes down how far the input has come. Every row so far must have been dealt with.
    pub fn note_progress(&mut self) -> Result<()> {
        self.ledger.enter(|| held(&self.outlet, &self.reorder), self.outlet.last_value)
    }

    /// Ends the run with the error, or reports and counts it.
    pub fn refuse(&mut self, error: Error) -> Result<()> {
        self.bad_rows.take(error)?.iter().for_each(|warning| (self.warn)(warning));
        self.skipped += 1;
        Ok(())
    }

    /// Refuses a row whose value is below the state's last one.
    #[cold]
    pub fn refuse_late(&mut self, value: f64, place: Place) -> Result<()> {
        let last_value = self.outlet.last_value;
        let (low, last) = (number(value), number(last_value));
        let error = if self.capacity > 0 {
            Error::input(format!(
                "the value {low} comes later than --reorder {} makes up for, since the state's \
                 last value is already {last}; remove the row or pass --on-error skip, and hold \
                 back more rows from now on",
                self.capacity
            ))
        } else if let (1.., Err(error)) =
            (self.admitted + self.replayed, check_order(last_value, value))
        {
            error
        } else {
            Error::input(format!(
                "the value {low} is below the state's last value, {last}, and the state does not \
                 have this point; give only later points, repeat an earlier input as it was, or \
                 choose another state folder"
            ))
        };
        self.refuse(self.locate(error, place))
    }

    pub fn has_second(&self) -> bool {
        self.outlet.engine.has_second()
    }

    pub fn locate(&self, error: Error, place: impl Display) -> Error {
        error.at(place).at(&self.name)
    }

    pub fn show_engine_warnings(&mut self) {
        self.outlet.engine.take_warnings().iter().for_each(|warning| (self.warn)(warning));
    }
}

/// The points that the engine has been given, and the rows that are held back.
pub(super) fn held(outlet: &Outlet, reorder: &Reorder) -> Result<Held> {
    Ok(Held { points: outlet.engine.points(), rows: reorder.by_arrival()?, ..Held::default() })
}
