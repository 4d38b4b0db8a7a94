//! Finds a sequence of rows among points that are read once, by the search of Knuth, Morris and
//! Pratt. A point may occur many times, and trying every start could then take quadratic time.

use crate::state::row_list::RowList;
use crate::support::error::Result;
use crate::support::memory;

/// The rows that are looked for. More can be added during the search.
#[derive(Default)]
pub(super) struct Pattern {
    pub rows: RowList,
    /// For each row, the length of the longest proper prefix of `rows` that also ends at that row.
    borders: Vec<u32>,
}

impl Pattern {
    pub fn push(&mut self, row: &[f64]) -> Result<()> {
        memory::reserve(&mut self.borders, 1)?;
        let border = self.borders.last().map_or(0, |&border| self.extend(border as usize, row));
        self.rows.push(row)?;
        self.borders.push(border as u32);
        Ok(())
    }

    /// How many rows match once `next` follows a match of so many, which must be fewer than all.
    pub fn extend(&self, mut matched: usize, next: &[f64]) -> usize {
        while matched > 0 && self.rows.row(matched) != next {
            matched = self.borders[matched - 1] as usize;
        }
        matched + usize::from(self.rows.row(matched) == next)
    }
}
