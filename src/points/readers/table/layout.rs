//! The layout of a table, fixed by its header and its first row. The rows after that, where they
//! have arrived, serve only to expose a faulty first row; a stream is never made to wait for them.

use super::contents;
use super::preamble::{Header, count_from_zero};
use super::totals::Totals;
use crate::points::readers::columns::Content;
use crate::points::readers::field::{self, Field, FieldKind, Notation};
use crate::points::readers::lines::Line;
use crate::points::readers::options::{Mode, ReadOptions, Values};
use crate::points::readers::row::CurrentRow;
use crate::points::readers::selection::Selection;
use crate::points::readers::split::{Fields, Survey, read_plain};
use crate::points::readers::syntax::Delimiter;
use crate::points::readers::time;
use crate::support::error::{Error, Result};
use crate::support::text::count;

pub(super) struct Layout {
    pub delimiter: Delimiter,
    /// Another delimiter that a row may use, in a bare table of numbers.
    fallback: Option<Delimiter>,
    notation: Notation,
    /// The text columns that would have been chosen, had they held numbers.
    passed_over: Vec<usize>,
    /// Whether the rows may take the fast path.
    is_all_numbers: bool,
    totals: Totals,
    /// The line that set the number of columns.
    model: u64,
    pub header: Option<Vec<u8>>,
}

impl Layout {
    /// The outer error is one of the whole table, the inner one of this row alone.
    pub fn new<'a>(
        line: Line<'a>,
        row: &Survey<'a>,
        header: Header,
        options: &ReadOptions,
    ) -> Result<Result<(Self, Selection)>> {
        let delimiter = row.delimiter;
        let ahead = line.ahead().map(|text| Survey::with(text, delimiter, options));
        let ahead: Vec<_> = ahead.filter(|next| next.kinds.len() == row.kinds.len()).collect();
        let columns = contents::columns(row, &header.names, &ahead, options);
        let needs_value = options.values() == Values::Column;
        let is_unlike = |text| Survey::of(text, None, options).kinds.len() != row.kinds.len();
        let is_unlike_the_rest = line.ahead().next().is_some_and(is_unlike);
        let mut selection = match Selection::new(columns, options, needs_value) {
            Ok(selection) => selection,
            Err(error) if is_unlike_the_rest => return Ok(Err(error.at(line.place()))),
            Err(error) => return Err(error.at(line.place())),
        };
        selection.filter.grouping.iter_mut().for_each(|groups| groups.has_doubled_quotes = true);
        let is_bare = header.line.is_none() && options.delimiter.is_none();
        let is_all_numbers =
            selection.columns.iter().zip(&row.kinds).all(|(_, &c)| c == FieldKind::Number);
        let mut layout = Self {
            delimiter,
            fallback: match delimiter {
                _ if !is_bare || !is_all_numbers => None,
                Delimiter::Blanks | Delimiter::COMMA => Some(Delimiter::Loose),
                Delimiter::TAB => Some(Delimiter::Blanks),
                _ => None,
            },
            notation: Notation::new(delimiter, options.decimal),
            passed_over: passed_over(&selection, options),
            is_all_numbers: is_all_numbers && selection.filter.is_empty(),
            totals: Totals::new(&selection),
            model: header.line.as_ref().map_or(line.number, |header| header.0),
            header: header.line.map(|header| header.1),
        };
        // Between blanks, only a header can tell a decimal comma from a separator.
        if delimiter != Delimiter::Blanks || layout.header.is_some() {
            for survey in [row].into_iter().chain(&ahead) {
                selection
                    .needed()
                    .chain(
                        selection
                            .filter
                            .columns()
                            .filter(|&index| selection.columns[index].content == Content::Numbers),
                    )
                    .for_each(|index| layout.notation.observe(survey.fields.texts[index]));
            }
        }
        if header.titles > 0 {
            let titles = count(header.titles as u64, "title line");
            selection.remarks.push(format!("{titles} skipped"));
        }
        let checked = layout.check_first_row(line, row, &ahead, options, &mut selection);
        Ok(checked.map(|()| (layout, selection)).map_err(|error| error.at(line.place())))
    }

    /// Refuses a first row that reads well and may still mean something else.
    fn check_first_row(
        &self,
        line: Line,
        row: &Survey,
        ahead: &[Survey],
        options: &ReadOptions,
        selection: &mut Selection,
    ) -> Result<()> {
        let is_bare = self.header.is_none();
        if is_bare && options.header.is_none() && may_be_numbering(row) {
            if ahead.first().is_some_and(|next| next.fields.texts.concat().contains(&b'.')) {
                return Err(Error::input(
                    "this may be a point, or the column numbers that pandas writes; settle it \
                     with --header or --no-header",
                ));
            }
            selection
                .remarks
                .push(format!("{} is a point, unless you pass --header", line.place()));
        }
        // The date alone would be read without a complaint, and be up to a day off.
        let is_parted = |column: usize| {
            matches!(row.fields.texts.get(column..), Some([date, clock, ..])
                if clock.contains(&b':') && time::seconds(&[date, &b"T"[..], clock].concat()).is_some())
        };
        let mut values = selection.value.into_iter().chain(selection.second);
        if is_bare && self.delimiter == Delimiter::Blanks && values.any(is_parted) {
            return Err(Error::input(
                "a blank parts the date from its time of day; write a T between them, or quote them",
            ));
        }
        if !options.columns.is_empty() {
            return Ok(());
        }
        // With no other row to go by, text is a label only where labels usually stand.
        let is_odd = |&&index: &&usize| {
            let leaves_one_axis = selection.coordinates.len() == 1;
            let is_odd =
                if index == 0 { is_bare && leaves_one_axis } else { is_bare || leaves_one_axis };
            is_odd && row.kinds[index] == FieldKind::Text
        };
        match self.passed_over.iter().find(is_odd) {
            Some(&index) if ahead.is_empty() => Err(Error::input(format!(
                "{} holds {}, which is not a number; correct the row, or choose the columns with \
                 --columns and --value if that is a label",
                selection.title(index),
                field::quote(row.fields.texts[index])
            ))),
            _ => Ok(()),
        }
    }

    /// The fast path. If it fails, [`Layout::read`] says why, or reads the row after all.
    #[inline]
    pub fn read_plain(&self, text: &[u8], current: &mut CurrentRow) -> bool {
        self.is_all_numbers
            && self.notation.is_plain()
            && read_plain(text, self.delimiter, &mut current.numbers)
    }

    /// Whether the fields would make a row.
    pub fn could_read(&self, fields: &Fields, selection: &Selection) -> bool {
        let is_number =
            |&index: &usize| self.notation.classify(fields.texts[index]) == FieldKind::Number;
        fields.fit(selection.columns.len()) && selection.coordinates.iter().all(is_number)
    }

    /// Returns whether the row is wanted. The error names no place.
    pub fn read(&mut self, line: Line, fields: &Fields, current: &mut CurrentRow) -> Result<bool> {
        let width = current.numbers.len();
        if fields.fit(width) {
            return self.read_fitting(line, fields, current);
        }
        if let Some(fallback) = self.fallback.filter(|_| self.notation.is_plain()) {
            let fields = Fields::split(line.text, fallback);
            if fields.fit(width) {
                return self.read_fitting(line, &fields, current);
            }
        }
        let found = if fields.width() > width { fields.width() } else { fields.texts.len() };
        let found = count(found as u64, "field");
        Err(Error::input(format!(
            "the row has {found}, but line {} has {width}; correct or remove the row",
            self.model
        )))
    }

    fn read_fitting(
        &mut self,
        line: Line,
        fields: &Fields,
        current: &mut CurrentRow,
    ) -> Result<bool> {
        let field = |index: usize| Field::text(fields.texts[index]);
        if !current.is_wanted(&field, &self.notation)? {
            return Ok(false);
        }
        // A bad row teaches nothing about the good ones.
        let mut notation = self.notation;
        let read = current.read(&field, &mut notation);
        if let Some(label) = self.totals.check(line, fields, self.delimiter, current, read.is_ok())
        {
            return Err(Error::input(format!(
                "the row {} seems to sum up the others; remove it, or rename it if it is a point",
                field::quote(label)
            )));
        }
        read?;
        let selection = &current.selection;
        for &index in &self.passed_over {
            let text = fields.texts[index];
            if text.iter().any(u8::is_ascii_digit) && notation.classify(text) == FieldKind::Number {
                return Err(Error::input(format!(
                    "{} holds the number {}, but was ignored as text in the first row; correct \
                     that row, or choose the columns with --columns and --value",
                    selection.title(index),
                    field::quote(text)
                )));
            }
        }
        self.notation = notation;
        Ok(true)
    }
}

fn passed_over(selection: &Selection, options: &ReadOptions) -> Vec<usize> {
    let first = match selection.value {
        _ if options.columns.is_empty() => 0,
        Some(value) if options.value.is_none() && options.values() == Values::Column => value,
        _ => selection.columns.len(),
    };
    // An empty column matters only if it might have been the value, or if few rows were seen.
    let is_doubtful = options.mode == Mode::Stream
        || options.values() == Values::Column && options.value.is_none();
    let is_passed_over = |&index: &usize| {
        let content = selection.columns[index].content;
        (content == Content::Text || content == Content::Empty && is_doubtful)
            && selection.needed().all(|n| n != index)
            && selection.filter.grouping.as_ref().is_none_or(|groups| groups.column != index)
    };
    (first..selection.columns.len()).filter(is_passed_over).collect()
}

/// The paper's program separates by blanks, which pandas does not.
fn may_be_numbering(row: &Survey) -> bool {
    matches!(row.delimiter, Delimiter::Byte(_)) && count_from_zero(&row.fields.texts)
}
