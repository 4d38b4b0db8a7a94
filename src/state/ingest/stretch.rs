//! Follows input that repeats consecutive points of the log, without holding the log in memory.
//!
//! The value of the first row tells in which *level* the stretch starts, a level being the points
//! of one value. Within that level the start is searched for. Once the rows rise above it, the start
//! is fixed, and the rest is a plain comparison.

use super::pattern::Pattern;
use super::stop::Stop;
use crate::state::log::{LogPoints, LogReader};
use crate::state::row_list::value_of;
use crate::support::error::Result;

pub(super) struct Stretch {
    log: LogReader,
    /// Stands after the points that have matched.
    points: LogPoints,
    /// The rows so far, until the start is fixed.
    opening: Option<Pattern>,
}

/// What a row does to the stretch.
pub(super) enum Step {
    /// The log has the rows so far.
    Fits,
    /// The log has ended, and its last points are the first rows.
    Beyond,
    /// The log does not have this row, which was the first.
    Missing,
    /// The log has the rows before this one, and then another point: its id and its row.
    Differs(u64, Vec<f64>),
}

impl Stretch {
    /// With `is_from_start`, the stretch must start at the log's first point.
    pub fn new(mut log: LogReader, is_from_start: bool) -> Self {
        let opening = (!is_from_start).then(Pattern::default);
        Self { points: LogPoints::new(&mut log), log, opening }
    }

    /// After a row that does not fit, the next row starts a new search, further on in the log.
    pub fn take(&mut self, row: &[f64], stop: &Stop) -> Result<Step> {
        let id = self.points.id();
        let Some(next) = self.points.peek(&mut self.log)? else { return Ok(Step::Beyond) };
        let differs = (next != row).then(|| Step::Differs(id, next.to_vec()));
        match (self.opening.take(), differs) {
            (None, None) => self.points.advance(),
            (None, Some(differs)) => {
                self.opening = Some(Pattern::default());
                return Ok(differs);
            }
            (Some(opening), differs) => {
                let differs = differs.filter(|_| !opening.rows.is_empty());
                return Ok(self.search(opening, row, stop)?.or(differs).unwrap_or(Step::Missing));
            }
        }
        Ok(Step::Fits)
    }

    /// Adds a row to the opening, and moves on to the first place in the log where all of it fits.
    fn search(&mut self, mut opening: Pattern, row: &[f64], stop: &Stop) -> Result<Option<Step>> {
        let mut matched = opening.rows.len();
        opening.push(row)?;
        let level = value_of(opening.rows.row(0));
        self.points.pass_below(&mut self.log, level, || stop.check())?;
        while matched < opening.rows.len()
            && let Some(point) = self.points.peek(&mut self.log)?
        {
            matched = opening.extend(matched, point);
            if matched == 0 && value_of(point) > level {
                break;
            }
            self.points.advance();
            stop.check()?;
        }
        if matched == opening.rows.len() {
            self.opening = (value_of(row) == level).then_some(opening);
            return Ok(Some(Step::Fits));
        }
        self.opening = Some(Pattern::default());
        let is_last_level = level == self.log.visible().last_value;
        Ok((matched > 0 && is_last_level).then_some(Step::Beyond))
    }
}
