//! Numbers and labels as every output format writes them.

/// Appends the shortest text that reads back as the same finite number, with a lower-case `e`
/// and without `+` or `.0`.
#[inline]
pub(crate) fn push_number(text: &mut Vec<u8>, number: f64) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format_finite(number).as_bytes();
    if number.abs() < 1e15 {
        text.extend_from_slice(digits.strip_suffix(b".0").unwrap_or(digits));
    } else {
        let digits = digits.strip_suffix(b".0").unwrap_or(digits);
        text.extend(digits.iter().filter(|&&byte| byte != b'+'));
    }
}

/// The text of [`push_number`], for messages and short outputs.
pub(crate) fn number(number: f64) -> String {
    let mut text = Vec::new();
    push_number(&mut text, number);
    text.into_iter().map(char::from).collect()
}

#[inline]
pub(crate) fn push_integer(text: &mut Vec<u8>, integer: impl itoa::Integer) {
    text.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
}

/// A user's text on one line, with nothing in it that a terminal or a reader would obey.
pub(crate) fn one_line(label: &str) -> String {
    let words = label.split(|c: char| c.is_control() || c.is_whitespace());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_have_no_plus() {
        let cases = [(0.0, "0"), (3.0, "3"), (0.1, "0.1"), (1e150, "1e150"), (-2.5e-9, "-2.5e-9")];
        for (value, text) in cases {
            assert_eq!(number(value), text);
        }
    }

    #[test]
    fn a_label_loses_its_line_breaks_and_control_codes() {
        assert_eq!(one_line(" area\r\n(µm²)\u{1b}\u{2028}x "), "area (µm²) x");
    }
}
