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

pub(crate) fn push_integer(text: &mut Vec<u8>, integer: impl itoa::Integer) {
    text.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
}

/// Appends the first `len` bytes. Copying them all and cutting back needs no call and no branch.
#[inline(always)]
fn push_short<const N: usize>(text: &mut Vec<u8>, bytes: &[u8; N], len: usize) {
    let end = text.len() + len;
    text.extend_from_slice(bytes);
    text.truncate(end);
}

/// [`push_integer`] for the ids that make up most of the output. It finds eight digits at once in
/// a register, which spares the copy of unknown length that a formatter's buffer needs.
#[inline(always)]
pub(crate) fn push_id(text: &mut Vec<u8>, id: u32) {
    const GROUP: u32 = 100_000_000;
    if id >= GROUP {
        return push_integer(text, id);
    }
    // Two lanes of four digits, then four of two, then eight of one, the first digit lowest. The
    // multiplications and shifts divide by 100 and by 10, exactly for lanes of these sizes.
    let fours = u64::from(id / 10_000) | u64::from(id % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0xf_000f_000f_000f;
    let digits = tens | (twos - 10 * tens) << 8;
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    let bytes = ((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes();
    push_short(text, &bytes, 8 - zeros as usize);
}

/// A number with some text around it, formatted once for many lines.
pub(crate) struct Snippet {
    bytes: [u8; 32],
    len: usize,
}

impl Snippet {
    /// A blank, the number (at most 24 bytes), and a few bytes more.
    pub fn new(number: f64, ending: &[u8], scratch: &mut Vec<u8>) -> Self {
        let start = scratch.len();
        scratch.push(b' ');
        push_number(scratch, number);
        scratch.extend_from_slice(ending);
        let mut snippet = Self { bytes: [0; 32], len: scratch.len() - start };
        snippet.bytes[..snippet.len].copy_from_slice(&scratch[start..]);
        scratch.truncate(start);
        snippet
    }

    #[inline(always)]
    pub fn push(&self, text: &mut Vec<u8>) {
        push_short(text, &self.bytes, self.len);
    }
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
    fn ids_are_written_as_the_standard_library_writes_them() {
        let powers = (0..10).flat_map(|power| [10u32.pow(power) - 1, 10u32.pow(power), u32::MAX]);
        for id in (0..10_000).flat_map(|lane| [lane, lane * 10_001]).chain(powers) {
            let mut text = Vec::new();
            push_id(&mut text, id);
            assert_eq!(text, id.to_string().as_bytes());
        }
    }

    #[test]
    fn a_label_loses_its_line_breaks_and_control_codes() {
        assert_eq!(one_line(" area\r\n(µm²)\u{1b}\u{2028}x "), "area (µm²) x");
    }
}
