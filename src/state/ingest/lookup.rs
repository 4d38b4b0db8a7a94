//! Reads the log for a decision: its top, and whether it has the rows below its last value.

use super::decision::Standing;
use super::evidence::Claim;
use super::stop::Stop;
use super::stretch::{Step, Stretch};
use super::top::Top;
use crate::state::log::{LogPoints, LogReader};
use crate::state::row_list::{RowBag, RowList, as_text, value_of};
use crate::support::error::{Error, Result};

pub(super) struct Lookup {
    log: LogReader,
    stop: Stop,
    method: Method,
    /// The log's first point, until the input has shown it.
    first_point: Option<Vec<f64>>,
}

enum Method {
    /// The rows must be consecutive points.
    InOrder(Box<InOrder>),
    /// They may come in any order. The points that the input has not shown yet are read when the
    /// first row below the last value arrives, which in a run of new rows never happens.
    AnyOrder(Option<RowBag>),
    /// The input has passed the end of the log.
    Over,
}

struct InOrder {
    stretch: Stretch,
    skips_bad_rows: bool,
    /// The values of the first row and of the highest so far.
    values: Option<(f64, f64)>,
    /// Whether the input has opened with the log's first point, or has to.
    is_from_start: bool,
}

/// The input repeats points of the log, and then has a row in the place of another point.
pub(super) struct Difference {
    pub error: Error,
    /// Whether the repeated points include some below the last value, or have to.
    pub is_certain: bool,
}

impl Lookup {
    pub fn new(
        mut log: LogReader,
        claim: Claim,
        [is_in_order, skips_bad_rows]: [bool; 2],
        stop: &Stop,
    ) -> Result<Self> {
        let first_point = LogPoints::new(&mut log).peek(&mut log)?.map(<[f64]>::to_vec);
        let is_from_start = claim == Claim::Replay;
        let method = match is_in_order {
            false => Method::AnyOrder(None),
            true => Method::InOrder(Box::new(InOrder {
                stretch: Stretch::new(log.clone(), is_from_start),
                skips_bad_rows,
                values: None,
                is_from_start,
            })),
        };
        Ok(Self { log, stop: stop.clone(), method, first_point })
    }

    pub fn last_value(&self) -> f64 {
        self.log.visible().last_value
    }

    /// The top of the state. The log's part of it is left out unless it `is_needed`, since finding
    /// it takes a pass over all points.
    pub fn top(&mut self, waiting: &RowList, is_needed: bool) -> Result<Top> {
        let (last_value, mut level) = (self.last_value(), RowList::default());
        if is_needed {
            let mut points = LogPoints::new(&mut self.log);
            points.pass_below(&mut self.log, last_value, || self.stop.check())?;
            while let Some(point) = points.peek(&mut self.log)? {
                level.push(point)?;
                points.advance();
                self.stop.check()?;
            }
        }
        Top::new(level, self.log.points(), waiting)
    }

    /// Takes each row once, in the order of the input.
    pub fn take(&mut self, row: &[f64]) -> Result<std::result::Result<Standing, Difference>> {
        let (value, last_value) = (value_of(row), self.last_value());
        let is_first_point = self.first_point.take_if(|point| point == row).is_some();
        let standing = |is_found| match (value < last_value, is_found) {
            (false, _) => Standing::InTime,
            (true, true) => Standing::Old,
            (true, false) => Standing::Late,
        };
        let in_order = match &mut self.method {
            Method::InOrder(in_order) => in_order,
            Method::AnyOrder(_) if value < last_value => {
                return self.take_any(row).map(standing).map(Ok);
            }
            Method::AnyOrder(_) | Method::Over => return Ok(Ok(standing(false))),
        };
        in_order.is_from_start |= is_first_point && in_order.values.is_none();
        let InOrder { stretch, skips_bad_rows, values, is_from_start } = &mut **in_order;
        let (lowest, highest) = values.get_or_insert((value, value));
        if *skips_bad_rows && value < *highest {
            // The run that is repeated has skipped this row too.
            return Ok(Ok(standing(false)));
        }
        *highest = value;
        let is_certain = *lowest < last_value;
        if !*is_from_start && (value >= last_value && (!is_certain || *skips_bad_rows)) {
            self.method = Method::Over;
            return Ok(Ok(Standing::InTime));
        }
        Ok(Ok(standing(match stretch.take(row, &self.stop)? {
            Step::Fits => true,
            Step::Beyond | Step::Missing => false,
            // The rows so far may be stale copies that the run which is repeated has skipped.
            Step::Differs(..) if *skips_bad_rows && !*is_from_start => {
                matches!(stretch.take(row, &self.stop)?, Step::Fits)
            }
            Step::Differs(id, point) => {
                let error = Error::input(format!(
                    "the input is a replay, but this row differs from point {id} of the state, \
                     which is `{}`; give the original input, choose another state folder, or pass \
                     --continue if all rows are new",
                    as_text(&point, self.log.has_second())
                ));
                return Ok(Err(Difference { error, is_certain }));
            }
        })))
    }

    /// From now on the rows may come in any order, and leave out points.
    pub fn allow_gaps(&mut self) {
        self.method = Method::AnyOrder(None);
    }

    fn take_any(&mut self, row: &[f64]) -> Result<bool> {
        if let Method::AnyOrder(Some(unseen)) = &mut self.method {
            return Ok(unseen.take(row));
        }
        let (last_value, mut unseen) = (self.last_value(), RowBag::default());
        let mut points = LogPoints::new(&mut self.log);
        while let Some(point) = points.peek(&mut self.log)?.filter(|it| value_of(it) < last_value) {
            unseen.add(point)?;
            points.advance();
            self.stop.check()?;
        }
        self.method = Method::AnyOrder(Some(unseen));
        self.take_any(row)
    }

    /// Refuses input that was to be a replay, and has not shown the log's first point.
    pub fn check_first_point(&self) -> Result<()> {
        let Some(point) = &self.first_point else { return Ok(()) };
        Err(Error::input(format!(
            "the input is to be a replay, but it lacks point 0 of the state, which is `{}`; give \
             the original input, or leave out --replay",
            as_text(point, self.log.has_second())
        )))
    }
}
