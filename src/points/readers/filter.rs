//! `--where`: conditions such as `kind=T,B` or `area>50`, all of which a row must meet. Until one row
//! does, the values that occur are collected, so that a mistyped one can be answered with a list.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::columns::{self, Column};
use super::field::{self, Field, FieldKind, Notation, shorten};
use super::grouping::Grouping;
use super::time;
use crate::support::error::{Error, Result};
use crate::support::text::{count, number};

/// So many of a column's values are listed in a message.
const LISTED: usize = 30;

/// The signs, each before any other that it begins with, and the orders of a field and the given
/// value that they accept. Those without orders test whether the field is in a list.
const SIGNS: [(&str, &[Ordering]); 7] = [
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
    ("!=", &[]),
    ("==", &[]),
    ("=", &[]),
];

/// A condition as text, cut at one of its signs.
struct Parts<'a> {
    column: &'a str,
    sign: &'static str,
    orders: &'static [Ordering],
    wanted: &'a str,
}

/// Every way to cut a condition. There are several if a name or a value holds a sign itself.
fn cuts(text: &str) -> impl Iterator<Item = Parts<'_>> {
    text.char_indices().filter_map(|(at, _)| {
        let &(sign, orders) = SIGNS.iter().find(|(sign, _)| text[at..].starts_with(sign))?;
        let (column, wanted) = (text[..at].trim(), text[at + sign.len()..].trim());
        (!column.is_empty()).then_some(Parts { column, sign, orders, wanted })
    })
}

/// The column that a condition most likely names, if the text is a condition at all.
pub(super) fn column_of(condition: &str) -> Option<&str> {
    cuts(condition).next().map(|parts| parts.column)
}

/// A value on the right of a condition, in each way that it can be understood.
struct Wanted {
    text: String,
    /// Identifiers have more digits than a float keeps.
    integer: Option<i128>,
    number: Option<f64>,
    time: Option<f64>,
    has_occurred: bool,
}

impl Wanted {
    fn new(text: &str) -> Self {
        let (text, bytes) = (text.trim(), text.trim().as_bytes());
        Self {
            text: field::comparable(bytes),
            integer: text.parse().ok(),
            number: field::plain_number(bytes).ok().filter(|number| !number.is_nan()),
            time: time::seconds(bytes),
            has_occurred: false,
        }
    }

    /// How the field compares with this value, if both are numbers or both are times.
    fn order(&self, field: &Field, notation: &Notation) -> Option<Ordering> {
        match *field {
            Field::Integer(found) => match self.integer {
                Some(integer) => Some(found.cmp(&integer)),
                None => (found as f64).partial_cmp(&self.number?),
            },
            Field::Number(found) => found.partial_cmp(&self.number?),
            // The 0.1 that the user sees in such a column is not the 0.1 of 64 bits.
            Field::Single(found) => found.partial_cmp(&(self.number? as f32)),
            Field::Time(found) => found.partial_cmp(&self.time?),
            Field::Text(ref text) if self.time.is_some() => {
                time::seconds(text)?.partial_cmp(&self.time?)
            }
            Field::Text(ref text) if self.number.is_some() => {
                let found = match str::from_utf8(text).ok().and_then(|text| text.parse().ok()) {
                    Some(integer) => Field::Integer(integer),
                    None => Field::Number({ *notation }.read(text).ok()?),
                };
                self.order(&found, notation)
            }
            Field::Text(_) | Field::Missing => None,
        }
    }

    fn equals(&self, field: &Field, notation: &Notation, is_caseless: bool) -> bool {
        let is_caseless = is_caseless
            || ["true", "false"].iter().any(|word| word.eq_ignore_ascii_case(&self.text));
        let is_same = |text: &[u8]| {
            text == self.text.as_bytes()
                || is_caseless && text.eq_ignore_ascii_case(self.text.as_bytes())
        };
        let is_spelled_alike = match field {
            Field::Text(text) if text.iter().all(|&byte| byte.is_ascii() && byte != b'"') => {
                is_same(text)
            }
            Field::Text(text) => is_same(field::comparable(text).as_bytes()),
            Field::Missing => self.text.is_empty(),
            _ => false,
        };
        is_spelled_alike || self.order(field, notation) == Some(Ordering::Equal)
    }
}

struct Condition {
    text: String,
    column: usize,
    is_negated: bool,
    is_caseless: bool,
    orders: &'static [Ordering],
    /// The whole text after the sign, and then the items of it if it is a list.
    wanted: Vec<Wanted>,
    was_met: bool,
    /// The first few different values of the column.
    values: BTreeSet<String>,
    /// Its lowest and its highest number.
    range: Option<(f64, f64)>,
}

impl Condition {
    fn new(text: &str, columns: &[Column]) -> Result<Self> {
        let find = |parts: &Parts| columns::find(columns, parts.column, false, "--where");
        let mut ways = cuts(text).filter(|parts| find(parts).is_ok()).chain(cuts(text));
        let parts = ways.next().expect("the options hold only conditions with a sign");
        let (column, mut wanted) = (find(&parts)?, vec![Wanted::new(parts.wanted)]);
        if parts.orders.is_empty() && parts.wanted.contains(',') {
            wanted.extend(parts.wanted.split(',').map(Wanted::new));
        } else if !parts.orders.is_empty() && wanted[0].number.or(wanted[0].time).is_none() {
            return Err(Error::input(format!(
                "--where cannot compare with \"{}\"; after {} give one number with a decimal point, \
                 or a date such as 2021-03-01",
                shorten(parts.wanted),
                parts.sign
            )));
        }
        Ok(Self {
            text: shorten(text),
            column,
            is_negated: parts.sign == "!=",
            is_caseless: columns[column].is_caseless,
            orders: parts.orders,
            wanted,
            was_met: false,
            values: BTreeSet::new(),
            range: None,
        })
    }

    /// `None` if the field cannot be compared. A missing number is neither more nor less than any.
    fn is_met(&mut self, field: &Field, notation: &Notation) -> Option<bool> {
        if self.orders.is_empty() {
            let is_equal = |wanted: &&mut Wanted| wanted.equals(field, notation, self.is_caseless);
            let mut is_listed = false;
            for wanted in self.wanted.iter_mut().filter(is_equal) {
                (wanted.has_occurred, is_listed) = (true, true);
            }
            return Some(is_listed != self.is_negated);
        }
        match self.wanted[0].order(field, notation) {
            Some(order) => Some(self.orders.contains(&order)),
            None => field.is_missing(notation).then_some(false),
        }
    }

    fn remember(&mut self, field: &Field, notation: &Notation) {
        if self.values.len() <= LISTED {
            self.values.insert(field.to_string());
        }
        let is_text =
            matches!(field, Field::Text(text) if notation.classify(text) != FieldKind::Number);
        if !is_text && let Ok(x) = field.number(&mut { *notation }) {
            self.range = Some(self.range.map_or((x, x), |(low, high)| (low.min(x), high.max(x))));
        }
    }

    fn describe_values(&self, columns: &[Column]) -> String {
        let title = columns::title(columns, self.column);
        let is_long = self.values.len() > LISTED;
        match self.range {
            Some((low, high))
                if (is_long || !self.orders.is_empty()) && (high - low).is_finite() =>
            {
                format!("{title} runs from {} to {}", number(low), number(high))
            }
            _ => {
                let quoted: Vec<_> =
                    self.values.iter().take(LISTED).map(|value| format!("\"{value}\"")).collect();
                format!(
                    "{title} holds {}{}",
                    quoted.join(", "),
                    if is_long { " and more" } else { "" }
                )
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Filter {
    conditions: Vec<Condition>,
    /// With `--group-by`, each row is also told its group here.
    pub grouping: Option<Grouping>,
    has_kept: bool,
    left_out: u64,
}

impl Filter {
    pub fn new(conditions: &[String], columns: &[Column]) -> Result<Self> {
        let conditions = conditions.iter().map(|text| Condition::new(text, columns));
        Ok(Self { conditions: conditions.collect::<Result<_>>()?, ..Self::default() })
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty() && self.grouping.is_none()
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> {
        let grouped = self.grouping.iter().map(|grouping| grouping.column);
        self.conditions.iter().map(|condition| condition.column).chain(grouped)
    }

    /// Whether the user has listed the values that this column must have.
    pub fn lists_values_of(&self, column: usize) -> bool {
        self.conditions.iter().any(|c| c.column == column && c.orders.is_empty() && !c.is_negated)
    }

    /// Whether the row meets all conditions. It is bad if that turns on a field which cannot be
    /// compared.
    pub fn keeps<'a>(
        &mut self,
        columns: &[Column],
        field: &impl Fn(usize) -> Field<'a>,
        notation: &Notation,
    ) -> Result<bool> {
        let (mut keeps, mut unclear, mut keeps_group) = (true, None, true);
        let grouped = self.grouping.as_ref().map(|grouping| grouping.column);
        for (index, condition) in self.conditions.iter_mut().enumerate() {
            let field = field(condition.column);
            if !self.has_kept {
                condition.remember(&field, notation);
            }
            let is_met = condition.is_met(&field, notation);
            condition.was_met |= is_met == Some(true);
            keeps &= is_met != Some(false);
            keeps_group &= is_met != Some(false) || grouped != Some(condition.column);
            unclear = unclear.or(is_met.is_none().then_some(index));
        }
        if let Some(grouping) = self.grouping.as_mut().filter(|_| keeps_group) {
            grouping.note(columns, &field(grouping.column), keeps)?;
        }
        if let Some(condition) = unclear.filter(|_| keeps).map(|index| &self.conditions[index]) {
            return Err(Error::input(format!(
                "{} holds \"{}\", which --where {} cannot compare; correct the row, or compare \
                 numbers with a number and dates with a date",
                columns::title(columns, condition.column),
                field(condition.column),
                condition.text
            )));
        }
        self.has_kept |= keeps;
        self.left_out += u64::from(!keeps);
        Ok(keeps)
    }

    /// At the end of the input, refuses conditions that left no row.
    pub fn check_matches(&self, columns: &[Column]) -> Result<()> {
        if self.has_kept || self.left_out == 0 {
            return Ok(());
        }
        let (cause, suspects) = match self.conditions.iter().find(|condition| !condition.was_met) {
            Some(condition) => {
                (format!("--where {}", condition.text), std::slice::from_ref(condition))
            }
            None => ("all conditions of --where at once".into(), &self.conditions[..]),
        };
        let values: Vec<_> =
            suspects.iter().map(|condition| condition.describe_values(columns)).collect();
        Err(Error::input(format!("no row meets {cause}; {}", values.join("; "))))
    }

    /// For the summary: the rows that were left out, and the items of a list that may be mistyped.
    pub fn remarks(&self, columns: &[Column]) -> Vec<String> {
        let count = (!self.conditions.is_empty())
            .then(|| format!("{} left out by --where", count(self.left_out, "row")));
        let lists = self.conditions.iter().filter(|condition| !condition.wanted[0].has_occurred);
        let absent = lists.flat_map(|condition| {
            let title = columns::title(columns, condition.column);
            let items = condition.wanted[1..].iter().filter(|item| !item.has_occurred);
            items.map(move |item| format!("{title} never holds \"{}\"", shorten(&item.text)))
        });
        count.into_iter().chain(absent).collect()
    }
}
