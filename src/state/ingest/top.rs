//! The *top* of a state: the points of its last value, and the rows that wait.
//!
//! A row of a lower value can never be added, whatever it is taken for. So only a copy of a row of
//! the top can be lost or doubled by a wrong reading, and the top is all that a decision needs.

use std::ops::Range;

use super::pattern::Pattern;
use crate::state::inputs::Bookmark;
use crate::state::row_list::{RowBag, RowList, value_of};
use crate::support::error::Result;
use crate::support::memory;

#[derive(Default)]
pub(super) struct Top {
    /// By value, and within one value in the order of their arrival.
    rows: RowList,
    /// The ids of the points of the last value, which are the first of `rows`.
    ids: Range<u64>,
    /// The row that arrived last, as far as the state can tell.
    latest: Vec<f64>,
}

pub(super) struct Comparison {
    /// For each row, whether the top has it in its place.
    pub is_repeat: Vec<bool>,
    /// Whether the top has another point in the place of a row.
    pub differs: bool,
    /// The number of rows that the top has gained since the bookmark.
    pub gained: u64,
}

impl Top {
    /// `level` is the end of a log of so many `points`, and `waiting` is in the order of arrival.
    pub fn new(level: RowList, points: u64, waiting: &RowList) -> Result<Self> {
        let latest = level.iter().chain(waiting.iter()).next_back().unwrap_or_default().to_vec();
        let mut top = Self { ids: points - level.len() as u64..points, rows: level, latest };
        by_value(waiting, 0)?.iter().try_for_each(|&index| top.rows.push(waiting.row(index)))?;
        Ok(top)
    }

    /// The points of the whole log.
    pub fn points(&self) -> u64 {
        self.ids.end
    }

    /// The points of the whole log, and the rows that wait.
    pub fn all_rows(&self) -> u64 {
        self.ids.start + self.rows.len() as u64
    }

    pub fn is_latest(&self, row: &[f64]) -> bool {
        self.latest == row
    }

    pub fn bag(&self) -> Result<RowBag> {
        let mut bag = RowBag::default();
        self.rows.iter().try_for_each(|row| bag.add(row)).map(|()| bag)
    }

    /// Compares the rows from `first` on with what the top has gained since `bookmark`, value by
    /// value. The rows before `first` count as repeats.
    pub fn compare(&self, bookmark: &Bookmark, rows: &RowList, first: usize) -> Result<Comparison> {
        let mut earlier = memory::collected(bookmark.waiting.iter().copied())?;
        earlier.sort_unstable_by(f64::total_cmp);
        let logged =
            (bookmark.points.clamp(self.ids.start, self.ids.end) - self.ids.start) as usize;
        let gained_at = |value| {
            let level = equal_range(self.rows.len(), |at| value_of(self.rows.row(at)), value);
            let waited = equal_range(earlier.len(), |at| earlier[at], value).len();
            level.start.max(logged) + waited..level.end
        };
        let is_gained = |&at: &usize| gained_at(value_of(self.rows.row(at))).contains(&at);
        let gained = (logged..self.rows.len()).filter(is_gained).count() as u64;

        let mut is_repeat = memory::collected((0..rows.len()).map(|index| index < first))?;
        let (order, mut differs) = (by_value(rows, first)?, false);
        let value = |index: &usize| value_of(rows.row(*index));
        for indices in order.chunk_by(|a, b| value(a) == value(b)) {
            let pairs = || indices.iter().zip(gained_at(value(&indices[0])));
            let same = pairs().take_while(|&(&index, at)| rows.row(index) == self.rows.row(at));
            let same = same.map(|(&index, _)| is_repeat[index] = true).count();
            differs |= same < pairs().len();
        }
        Ok(Comparison { is_repeat, differs, gained })
    }

    /// How many of the first rows repeat consecutive rows of the top, up to the end of either, and
    /// whether that is the end of the top. The earliest such stretch counts, which makes a rerun
    /// exact: whatever an interrupted run has appended makes that same stretch longer.
    pub fn stretch(&self, rows: &RowList) -> Result<(usize, bool)> {
        let mut pattern = Pattern::default();
        rows.iter().try_for_each(|row| pattern.push(row))?;
        let (mut points, mut matched) = (self.rows.iter(), 0);
        while matched < rows.len()
            && let Some(point) = points.next()
        {
            matched = pattern.extend(matched, point);
        }
        Ok((matched, matched > 0 && points.next().is_none()))
    }
}

/// The indices of the rows from `first` on, by value, and within one value in their order.
fn by_value(rows: &RowList, first: usize) -> Result<Vec<usize>> {
    let mut order = memory::collected(first..rows.len())?;
    // Adding zero turns -0 into 0, which it equals.
    let value = |index: usize| value_of(rows.row(index)) + 0.0;
    order.sort_unstable_by(|&a, &b| value(a).total_cmp(&value(b)).then(a.cmp(&b)));
    Ok(order)
}

/// Where `value` stands among so many sorted values.
fn equal_range(len: usize, value_at: impl Fn(usize) -> f64, value: f64) -> Range<usize> {
    let first_not = |is_before: fn(&f64, &f64) -> bool| {
        let mut open = 0..len;
        while !open.is_empty() {
            let middle = open.start.midpoint(open.end);
            let is_before = is_before(&value_at(middle), &value);
            open = if is_before { middle + 1..open.end } else { open.start..middle };
        }
        open.start
    };
    first_not(f64::lt)..first_not(f64::le)
}
