//! `--group-by`: the groups that the values of a column name, in order of first appearance.
//!
//! A row that `--where` leaves out still names its group, unless the condition is on that very
//! column. So a region without a cell of the wanted type is a cloud of no points, and the tables for
//! two types of cell have the same rows.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::columns::{self, Column, Content};
use super::field::{self, Field};
use crate::support::error::{Error, Result};
use crate::support::memory;

pub(super) struct Grouping {
    pub column: usize,
    /// Whether a quote stands twice in a field, as it does in delimited text.
    pub has_doubled_quotes: bool,
    pub names: Vec<String>,
    places: HashMap<String, usize>,
    /// The group of the last wanted row, until that is taken.
    pub current: Option<usize>,
}

impl Grouping {
    /// The column is then never taken for a coordinate or the value unasked.
    pub fn new(name: &str, columns: &mut [Column]) -> Result<Self> {
        let column = columns::find(columns, name.trim(), false, "--group-by")?;
        if columns[column].content != Content::Text {
            columns[column].content = Content::Index;
        }
        let (names, places) = Default::default();
        Ok(Self { column, has_doubled_quotes: false, names, places, current: None })
    }

    /// Takes the field of the next row. The error names no place.
    pub fn note(&mut self, columns: &[Column], field: &Field, is_wanted: bool) -> Result<()> {
        self.current = None;
        let name = self.name(field);
        let place = match self.places.get(&*name) {
            Some(&place) => place,
            None if name.is_empty() && !is_wanted => return Ok(()),
            None if name.is_empty() => {
                let name = Some(columns[self.column].name.clone()).filter(|name| !name.is_empty());
                return Err(Error::input(format!(
                    "{} is empty, so the row is in no group; fill it in, or leave such rows out \
                     with --where '{}!='",
                    columns::title(columns, self.column),
                    name.unwrap_or_else(|| (self.column + 1).to_string())
                )));
            }
            None => {
                memory::reserve(&mut self.names, 1)?;
                self.places.insert(name.to_string(), self.names.len());
                self.names.push(name.into_owned());
                self.names.len() - 1
            }
        };
        self.current = is_wanted.then_some(place);
        Ok(())
    }

    /// A warning for each name that a reader would take for an earlier one. They stay two groups,
    /// since `a` and `A` can be two wells of a plate.
    pub fn look_alikes(&self) -> Vec<String> {
        let mut first_spellings = HashMap::new();
        let mut warnings = Vec::new();
        for name in &self.names {
            let first = *first_spellings.entry(appearance(name)).or_insert(name);
            if first != name {
                // Debug output spells out what cannot be seen, such as \u{a0} for a no-break space.
                warnings.push(format!(
                    "{:?} and {:?} are two groups, though they differ only in spaces, letter case \
                     or Unicode form; if they are one, spell them alike",
                    field::shorten(first),
                    field::shorten(name)
                ));
            }
        }
        warnings
    }

    /// The field in full, since different values must keep different names.
    fn name<'a>(&self, field: &'a Field) -> Cow<'a, str> {
        let is_plain = |byte: &u8| byte.is_ascii_graphic() && *byte != b'"';
        match *field {
            Field::Text(ref text) if text.iter().all(is_plain) => String::from_utf8_lossy(text),
            Field::Text(ref text) if self.has_doubled_quotes => {
                field::decode(text).replace("\"\"", "\"").into()
            }
            Field::Text(ref text) => field::decode(text).into(),
            Field::Number(number) if number.is_nan() => "".into(),
            Field::Single(number) if number.is_nan() => "".into(),
            Field::Number(number) => (number + 0.0).to_string().into(),
            Field::Time(seconds) if seconds.fract() != 0.0 => {
                let fraction = format!("{:.6}", seconds - seconds.floor());
                let whole = field.to_string();
                format!("{}{}Z", whole.trim_end_matches('Z'), &fraction[1..]).into()
            }
            _ => field.to_string().into(),
        }
    }
}

/// The name without its spaces, in lower case and in one Unicode form.
fn appearance(name: &str) -> String {
    const SOFT_HYPHEN: char = '\u{ad}';
    let is_unseen = |c: char| field::is_invisible(c) || c.is_control() || c == SOFT_HYPHEN;
    let letters = name.nfkc().filter(|&c| !is_unseen(c));
    // By way of upper case, ß meets ss, and the two forms of sigma meet.
    letters.flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}
