//! The meaning of one field: a number however it is spelled, a missing number, or text. A comma
//! or a point is never read as one thing where it might mean the other.

use std::borrow::Cow;
use std::fmt;

use smallvec::SmallVec;
use unicode_normalization::UnicodeNormalization;

use super::lines::is_spreadsheet_error;
use super::syntax::{DecimalMark, Delimiter};
use crate::support::error::Error;
use crate::support::text::one_line;

const MINUS_SIGNS: [char; 2] = ['\u{2212}', '\u{2013}'];

const EMPTY: &str =
    "is empty; fill it in or remove the row, or choose other columns with --columns and --value";

/// What one row holds in one column. Text formats give only text, and binary ones know the type.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Field<'a> {
    Text(Cow<'a, [u8]>),
    Number(f64),
    Single(f32),
    Integer(i128),
    /// Seconds since 1970.
    Time(f64),
    Missing,
}

impl<'a> Field<'a> {
    #[inline]
    pub fn text(text: &'a [u8]) -> Self {
        Self::Text(Cow::Borrowed(text))
    }

    pub fn truth(is_true: bool) -> Self {
        Self::text(if is_true { b"true" } else { b"false" })
    }

    /// The error is a cause and a remedy, to follow the name of the column.
    #[inline(always)]
    pub fn number(&self, notation: &mut Notation) -> Result<f64, String> {
        match *self {
            Self::Text(ref text) => notation.read(text),
            Self::Number(number) => Ok(number),
            Self::Single(number) => Ok(number.into()),
            Self::Integer(number) => {
                Ok(i64::try_from(number).map_or_else(|_| number as f64, |n| n as f64))
            }
            Self::Time(_) => {
                Err("holds times, which can be only the value; choose another column".into())
            }
            Self::Missing => Err(EMPTY.into()),
        }
    }

    /// Whether it is empty, or stands for a number that is not there.
    pub fn is_missing(&self, notation: &Notation) -> bool {
        match self {
            Self::Text(text) => {
                text.eq_ignore_ascii_case(b"nan")
                    || matches!(notation.classify(text), FieldKind::Empty | FieldKind::Missing)
            }
            Self::Number(number) => number.is_nan(),
            Self::Single(number) => number.is_nan(),
            Self::Integer(_) | Self::Time(_) => false,
            Self::Missing => true,
        }
    }
}

/// On one line, and short enough for a message.
impl fmt::Display for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(&shorten(&name(&text[..text.len().min(400)]))),
            Self::Number(number) => f.write_str(&shorten(&number.to_string())),
            Self::Single(number) => number.fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Time(seconds) => {
                match chrono::DateTime::from_timestamp(seconds.floor() as i64, 0) {
                    Some(time) => write!(f, "{time:?}"),
                    None => seconds.fmt(f),
                }
            }
            Self::Missing => Ok(()),
        }
    }
}

/// What a piece of text looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FieldKind {
    Number,
    Empty,
    /// A word for a missing number, such as `NA`.
    Missing,
    /// Nearly a number, such as `12mm` or `(3`.
    Garbled,
    Text,
}

/// UTF-8, or else Windows-1252, without the invisible characters around it.
pub(super) fn decode(text: &[u8]) -> String {
    let text = match std::str::from_utf8(text) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(text).0,
    };
    text.trim_matches(is_invisible).into()
}

/// White space, and the spaces and direction marks of no width.
pub(super) fn is_invisible(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}')
}

/// A column's name as plain text on one line.
pub(super) fn name(text: &[u8]) -> String {
    one_line(&decode(text).replace("\"\"", "\""))
}

/// One spelling for texts that look alike, such as those with a micro sign and with a Greek mu.
pub(super) fn comparable(text: &[u8]) -> String {
    decode(text).replace("\"\"", "\"").nfkc().collect()
}

/// The user's text, short enough for a message.
pub(super) fn quote(text: &[u8]) -> String {
    format!("\"{}\"", shorten(&one_line(&decode(&text[..text.len().min(400)]))))
}

pub(super) fn shorten(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

pub(super) fn whole_number(text: &[u8]) -> Option<u64> {
    std::str::from_utf8(text).ok()?.parse().ok()
}

/// A number in a format that has no decimal commas.
pub(super) fn plain_number(text: &[u8]) -> crate::support::error::Result<f64> {
    let respelled = || fast_float2::parse(decode(text).replace(MINUS_SIGNS, "-"));
    fast_float2::parse(text)
        .or_else(|_| respelled())
        .map_err(|_| Error::input(format!("{} is not a number; correct it", quote(text))))
}

/// How a file writes its numbers, as far as that is known.
#[derive(Clone, Copy)]
pub(super) struct Notation {
    pub mark: Option<DecimalMark>,
    /// The user has named the mark, so the other one groups thousands.
    is_stated: bool,
    delimiter: Delimiter,
}

impl Notation {
    /// That of a format whose specification has a decimal point.
    pub const PLAIN: Self =
        Self { mark: Some(DecimalMark::Point), is_stated: false, delimiter: Delimiter::Blanks };

    pub fn new(delimiter: Delimiter, stated: Option<DecimalMark>) -> Self {
        Self { mark: stated, is_stated: stated.is_some(), delimiter }
    }

    /// Whether a point can be taken for the decimal mark without keeping track of it.
    pub fn is_plain(&self) -> bool {
        let has_no_commas =
            matches!(self.delimiter, Delimiter::Blanks | Delimiter::Loose | Delimiter::COMMA);
        self.mark.map_or(has_no_commas, |mark| mark == DecimalMark::Point)
    }

    pub fn classify(&self, text: &[u8]) -> FieldKind {
        if fast_float2::parse::<f64, _>(text).is_ok() {
            return FieldKind::Number;
        }
        // Most text is settled here, with no allocation.
        if text.len() > 4 && text.is_ascii() && text[0].is_ascii_alphabetic() && text != b"missing"
        {
            return FieldKind::Text;
        }
        let text = self.normalize(text);
        let reads_as =
            |mark| (!self.is_stated || self.mark == Some(mark)) && read_as(&text, mark).is_some();
        if text.is_empty() {
            FieldKind::Empty
        } else if reads_as(DecimalMark::Point) || reads_as(DecimalMark::Comma) {
            FieldKind::Number
        } else if is_missing(&text) {
            FieldKind::Missing
        } else if is_garbled(&text) {
            FieldKind::Garbled
        } else {
            FieldKind::Text
        }
    }

    /// Learns the mark from a number that can be read in only one way.
    pub fn observe(&mut self, text: &[u8]) {
        if self.mark.is_none() {
            let text = self.normalize(text);
            self.mark =
                match (read_as(&text, DecimalMark::Point), read_as(&text, DecimalMark::Comma)) {
                    (Some(_), None) if text.contains('.') => Some(DecimalMark::Point),
                    (None, Some(_)) if text.contains(',') => Some(DecimalMark::Comma),
                    _ => None,
                };
        }
    }

    /// The error is a cause and a remedy, to follow the name of the column.
    #[inline]
    pub fn read(&mut self, text: &[u8]) -> Result<f64, String> {
        if self.is_plain()
            && let Ok(number) = fast_float2::parse(text)
        {
            return Ok(number);
        }
        if self.mark == Some(DecimalMark::Comma) && !text.contains(&b'.') {
            let respelled = text.iter().map(|&byte| if byte == b',' { b'.' } else { byte });
            if let Ok(number) = fast_float2::parse(respelled.collect::<SmallVec<[u8; 32]>>()) {
                return Ok(number);
            }
        }
        self.read_slowly(text)
    }

    fn read_slowly(&mut self, field: &[u8]) -> Result<f64, String> {
        let text = self.normalize(field);
        let fault = |cause: &str| Err(format!("holds {}, {cause}", quote(field)));
        let (mark, number) =
            match (read_as(&text, DecimalMark::Point), read_as(&text, DecimalMark::Comma)) {
                (None, None) if text.is_empty() => return Err(EMPTY.into()),
                (None, None) => {
                    return fault(
                        "which is not a number; correct or remove the row, or choose other columns \
                     with --columns and --value",
                    );
                }
                (Some(point), Some(_)) if !text.contains(['.', ',']) => return Ok(point),
                (Some(point), None) => (DecimalMark::Point, point),
                (None, Some(comma)) => (DecimalMark::Comma, comma),
                (Some(point), Some(comma)) => match (self.mark, text.contains('.')) {
                    (Some(DecimalMark::Point), _) if self.is_stated => (DecimalMark::Point, point),
                    (Some(DecimalMark::Comma), _) if self.is_stated => (DecimalMark::Comma, comma),
                    (None | Some(DecimalMark::Point), true) => (DecimalMark::Point, point),
                    (Some(DecimalMark::Comma), false) => (DecimalMark::Comma, comma),
                    (None, false) if self.delimiter == Delimiter::SEMICOLON => {
                        (DecimalMark::Comma, comma)
                    }
                    _ => {
                        return fault(
                            "which may be a fraction or thousands; settle it with --decimal point \
                         or --decimal comma",
                        );
                    }
                },
            };
        if self.mark.is_none() && mark == DecimalMark::Comma && self.delimiter == Delimiter::Blanks
        {
            return fault(
                "which may be one number or two; settle it with --decimal comma or --decimal point",
            );
        }
        if *self.mark.get_or_insert(mark) != mark {
            let expected = if mark == DecimalMark::Point { "comma" } else { "point" };
            return fault(&format!(
                "but the decimal mark is a {expected} elsewhere; correct the row, or name the \
                 mark with --decimal"
            ));
        }
        Ok(number)
    }

    /// Spells signs, exponents and group separators in one way.
    fn normalize(&self, text: &[u8]) -> String {
        // Anywhere else a space may just as well part two numbers.
        let space_groups = self.is_stated || self.delimiter == Delimiter::SEMICOLON;
        let text = decode(text);
        let is_fortran = text.contains('.') && text.contains(['+', '-']);
        let respell = |c| match c {
            c if MINUS_SIGNS.contains(&c) => '-',
            '\u{a0}' | '\u{2009}' | '\u{202f}' | '\u{2019}' => '\'',
            ' ' if space_groups => '\'',
            'D' | 'd' if is_fortran => 'e',
            c => c,
        };
        text.chars().map(respell).collect()
    }
}

/// The number, if `mark` is the decimal mark. Thousands may be grouped, but only properly.
fn read_as(text: &str, mark: DecimalMark) -> Option<f64> {
    let (mark, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let whole = text.split([mark, 'e', 'E']).next().unwrap_or(text);
    let tail = &text[whole.len()..];
    let separators = [other, '\''];
    // A comma at the end is a separator.
    if tail.contains(separators) || tail == "," {
        return None;
    }
    if let Some((first, groups)) = whole.trim_start_matches(['+', '-']).split_once(separators) {
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.split(separators).all(|group| group.len() == 3);
        if !is_grouped || tail.contains(['e', 'E']) {
            return None;
        }
    }
    let plain = text.chars().filter(|c| !separators.contains(c));
    fast_float2::parse(plain.map(|c| if c == mark { '.' } else { c }).collect::<String>()).ok()
}

fn is_missing(text: &str) -> bool {
    let words = ["NA", "N/A", "n/a", "<NA>", "NULL", "null", "None", "missing"];
    words.contains(&text) || is_spreadsheet_error(text.as_bytes())
}

/// Dates, times and most identifiers have digits after their first number, and are text.
fn is_garbled(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '#');
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || ".,'_ ".contains(c));
    let parts: Vec<_> = text.split('.').map(str::len).collect();
    let is_date = matches!(parts[..], [1 | 2, 1 | 2, 4] | [2, 2, 2] | [4, 2, 2]);
    let exponent = rest.strip_prefix(['e', 'E']).unwrap_or("");
    let unit = match exponent.trim_start_matches(['+', '-']) {
        digits if digits.starts_with(|c: char| c.is_ascii_digit()) => {
            digits.trim_start_matches(|c: char| c.is_ascii_digit())
        }
        _ => rest,
    };
    text.starts_with(|c: char| c.is_ascii_digit())
        && !is_date
        && unit.chars().count() <= 4
        && !unit.contains(|c: char| c.is_ascii_digit())
}
