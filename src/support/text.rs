//! Numbers and labels as every output format writes them.

/// The most bytes of a number, and of an id.
pub(crate) const NUMBER_BYTES: usize = 24;
pub(crate) const ID_BYTES: usize = 10;

/// Room for one text after another. Unlike a vector, it is not cleared again for each.
#[derive(Clone, Default)]
pub(crate) struct Text {
    room: Vec<u8>,
    len: usize,
}

impl Text {
    /// Replaces the text by what `push` appends to an empty vector, for one whose length is unknown.
    pub fn set(&mut self, push: impl FnOnce(&mut Vec<u8>)) {
        self.room.clear();
        push(&mut self.room);
        self.len = self.room.len();
    }

    /// The text, which is then forgotten.
    pub fn take(&mut self) -> &[u8] {
        &self.room[..std::mem::take(&mut self.len)]
    }
}

/// Writes into room that was made in advance. Its position stays in a register, and short texts are
/// copied at a fixed length and then cut, which needs no call and no branch.
pub(crate) struct Pen<'a> {
    room: &'a mut [u8],
    len: usize,
}

impl Pen<'_> {
    /// Appends to `text` what `write` writes, which is at most `most` bytes.
    #[inline(always)]
    pub fn append(text: &mut Vec<u8>, most: usize, write: impl FnOnce(&mut Pen)) {
        let start = text.len();
        text.resize(start + most + Snippet::BYTES, 0);
        let mut pen = Pen { room: &mut text[start..], len: 0 };
        write(&mut pen);
        let end = start + pen.len;
        text.truncate(end);
    }

    /// Replaces `text` by what `write` writes, which is at most `most` bytes.
    #[inline(always)]
    pub fn fill(text: &mut Text, most: usize, write: impl FnOnce(&mut Pen)) {
        if text.room.len() < most + Snippet::BYTES {
            // Fresh zeros take no memory until they are written.
            text.room = vec![0; (most + Snippet::BYTES).next_power_of_two()];
        }
        let mut pen = Pen { room: &mut text.room, len: 0 };
        write(&mut pen);
        text.len = pen.len;
    }

    #[inline(always)]
    pub fn put(&mut self, bytes: &[u8]) {
        self.put_part(bytes, bytes.len());
    }

    #[inline(always)]
    fn put_part(&mut self, bytes: &[u8], len: usize) {
        self.room[self.len..self.len + bytes.len()].copy_from_slice(bytes);
        self.len += len;
    }

    #[inline(always)]
    pub fn snippet(&mut self, snippet: &Snippet) {
        self.put_part(&snippet.bytes, snippet.len);
    }

    /// The shortest text that reads back as the same finite number, with a lower-case `e` and
    /// without `+` or `.0`.
    #[inline(always)]
    pub fn number(&mut self, number: f64) {
        self.digits(number, zmij::Buffer::new().format_finite(number).as_bytes());
    }

    /// `digits` are what `zmij` makes of the number.
    #[inline(always)]
    fn digits(&mut self, number: f64, digits: &[u8]) {
        let digits = digits.strip_suffix(b".0").unwrap_or(digits);
        if number.abs() >= 1e15 {
            digits.split(|&byte| byte == b'+').for_each(|part| self.put(part));
        } else if let (Some(first), Some(last)) =
            (digits.first_chunk::<16>(), digits.last_chunk::<8>())
        {
            // Most numbers have 16 to 24 bytes, so two copies that overlap cover them.
            self.put_part(first, digits.len() - 8);
            self.put(last);
        } else {
            self.put(digits);
        }
    }

    #[inline(always)]
    pub fn id(&mut self, id: u32) {
        match short_id(id) {
            Some((digits, len)) => self.put_part(&digits.to_le_bytes(), len),
            None => self.put(itoa::Buffer::new().format(id).as_bytes()),
        }
    }

    /// A blank and an id.
    #[inline(always)]
    pub fn spaced_id(&mut self, id: u32) {
        let Some((digits, len)) = short_id(id) else {
            self.put(b" ");
            return self.id(id);
        };
        let room = &mut self.room[self.len..][..9];
        room[0] = b' ';
        room[1..].copy_from_slice(&digits.to_le_bytes());
        self.len += 1 + len;
    }
}

/// The four digits of each number, the first in the lowest byte.
static DIGITS: [u32; 10_000] = {
    let (mut table, mut n) = ([0; 10_000], 0);
    while n < 10_000 {
        table[n as usize] = (n / 1000) | (n / 100 % 10) << 8 | (n / 10 % 10) << 16 | (n % 10) << 24;
        n += 1;
    }
    table
};

/// The text of an id of up to eight digits, and its length. Ids make up most of the output, so this
/// takes no branch on the length.
#[inline(always)]
fn short_id(id: u32) -> Option<(u64, usize)> {
    let high = *DIGITS.get(id as usize / 10_000)?;
    let digits = u64::from(high) | u64::from(DIGITS[id as usize % 10_000]) << 32;
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    Some(((digits | 0x3030_3030_3030_3030) >> (8 * zeros), 8 - zeros as usize))
}

/// A number with some text around it, formatted once for many lines.
#[derive(Clone, Copy)]
pub(crate) struct Snippet {
    bytes: [u8; Self::BYTES],
    len: usize,
}

impl Snippet {
    pub const BYTES: usize = 32;

    const EMPTY: Self = Self { bytes: [0; Self::BYTES], len: 0 };

    #[inline]
    pub fn new(before: &[u8], number: f64, after: &[u8]) -> Self {
        let mut bytes = Self::EMPTY.bytes;
        let mut pen = Pen { room: &mut bytes, len: 0 };
        pen.put(before);
        pen.number(number);
        pen.put(after);
        Self { len: pen.len, bytes }
    }
}

/// The texts of a list of numbers, with each distinct one formatted once. Most simplices have the
/// radius of a facet, and so of several others in their cone.
pub(crate) struct NumberTexts {
    distinct: Vec<Snippet>,
    /// For each number, its place in `distinct`.
    places: Vec<u16>,
}

impl NumberTexts {
    /// There may be up to 65,535 numbers.
    pub fn new(numbers: &[f64]) -> Self {
        const SLOT_BITS: u32 = 11;
        // A collision in this hash table only has a number formatted twice. It starts as NaN.
        let (mut slots, mut bits) = ([0u16; 1 << SLOT_BITS], vec![u64::MAX; numbers.len() + 1]);
        let mut count = 1;
        let place = |number: &f64| {
            let key = number.to_bits();
            let slot =
                &mut slots[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize];
            let is_new = bits[usize::from(*slot)] != key;
            *slot = std::hint::select_unpredictable(is_new, count as u16, *slot);
            bits[count] = key;
            count += usize::from(is_new);
            *slot
        };
        let places = numbers.iter().map(place).collect();
        let mut distinct = vec![Snippet::EMPTY; count];
        // Bytes that have only just been written are slow to read, so a few numbers are formatted
        // before any is copied.
        let mut buffers = [(); 8].map(|()| zmij::Buffer::new());
        for (texts, bits) in distinct[1..].chunks_mut(8).zip(bits[1..count].chunks(8)) {
            let mut formatted = [""; 8];
            for ((digits, buffer), &bits) in formatted.iter_mut().zip(&mut buffers).zip(bits) {
                *digits = buffer.format_finite(f64::from_bits(bits));
            }
            for ((text, digits), &bits) in texts.iter_mut().zip(formatted).zip(bits) {
                let mut pen = Pen { room: &mut text.bytes, len: 0 };
                pen.digits(f64::from_bits(bits), digits.as_bytes());
                text.len = pen.len;
            }
        }
        Self { distinct, places }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Snippet> {
        self.places.iter().map(|&place| &self.distinct[usize::from(place)])
    }
}

/// Appends the text of [`Pen::number`].
#[inline]
pub(crate) fn push_number(text: &mut Vec<u8>, number: f64) {
    Pen::append(text, NUMBER_BYTES, |pen| pen.number(number));
}

/// The same text, for messages and short outputs.
pub(crate) fn number(number: f64) -> String {
    let mut text = Vec::new();
    push_number(&mut text, number);
    text.into_iter().map(char::from).collect()
}

/// A number of things for a message, such as "1 row" or "2 rows".
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

#[inline]
pub(crate) fn push_id(text: &mut Vec<u8>, id: u32) {
    Pen::append(text, ID_BYTES, |pen| pen.id(id));
}

pub(crate) fn push_integer(text: &mut Vec<u8>, integer: impl itoa::Integer) {
    text.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
}

/// A user's text on one line, with nothing in it that a terminal or a reader would obey.
pub(crate) fn one_line(label: &str) -> String {
    let words = label.split(|c: char| c.is_control() || c.is_whitespace());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The label of the numbers with the other sign.
pub(crate) fn opposite(label: &str) -> String {
    label.strip_prefix('-').map_or_else(|| format!("-{label}"), str::to_owned)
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
            Pen::append(&mut text, ID_BYTES + 1, |pen| pen.spaced_id(id));
            assert_eq!(text, format!("{id} {id}").as_bytes());
        }
    }

    #[test]
    fn a_label_loses_its_line_breaks_and_control_codes() {
        assert_eq!(one_line(" area\r\n(µm²)\u{1b}\u{2028}x "), "area (µm²) x");
    }
}
