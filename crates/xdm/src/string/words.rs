//! Short text as three machine words, laid out as an inline string is.
//!
//! Text that is put together in machine registers needs no call of `memcpy`. It is also never read
//! back from memory just after it was written byte by byte, which would make the processor wait.

use std::hash::{Hash, Hasher};

use super::INLINE_CAPACITY;

/// The bytes before the text: the variant, the type and the length.
const HEADER: usize = 3;

/// The text and its length, with zeros for the variant, the type and all that follows the text.
#[derive(Clone, Copy, Eq)]
pub struct Words(pub(super) [u64; 3]);

impl PartialEq for Words {
    /// Compares the first words by themselves, since they differ for most texts.
    #[inline(always)]
    fn eq(&self, other: &Words) -> bool {
        self.0[0] == other.0[0] && (self.0[1] ^ other.0[1]) | (self.0[2] ^ other.0[2]) == 0
    }
}

impl Hash for Words {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.into_iter().for_each(|word| state.write_u64(word));
    }
}

impl Words {
    /// The words of `text`, or `None` if it is too long.
    #[inline(always)]
    pub fn of(text: &str) -> Option<Words> {
        let (bytes, len) = (text.as_bytes(), text.len());
        // Two reads of n bytes, one from each end, cover any length from n to 2n.
        let (low, high) = if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
            let last = u64::from_le_bytes(*last);
            match bytes.first_chunk() {
                _ if len > INLINE_CAPACITY => return None,
                Some(both) => (u128::from_le_bytes(*both), last >> 1 >> (8 * (24 - len) - 1)),
                None => (
                    u128::from(u64::from_le_bytes(*first)) | u128::from(last) << (8 * (len - 8)),
                    0,
                ),
            }
        } else if let Some((first, last)) = bytes.first_chunk().zip(bytes.last_chunk()) {
            let [first, last] = [first, last].map(|half| u64::from(u32::from_le_bytes(*half)));
            ((first | last << (8 * (len - 4))).into(), 0)
        } else if len > 0 {
            let byte = |at: usize| u32::from(bytes[at]) << (8 * at);
            ((byte(0) | byte(len / 2) | byte(len - 1)).into(), 0)
        } else {
            (0, 0)
        };
        let shifted = low << (8 * HEADER) | (len as u128) << 16;
        Some(Words([
            shifted as u64,
            (shifted >> 64) as u64,
            (low >> (128 - 8 * HEADER)) as u64 | high << (8 * HEADER),
        ]))
    }

    /// The digits of a number from 0 to 10^16 - 1, or `None` for any other number.
    #[inline(always)]
    pub fn of_number(number: i64) -> Option<Words> {
        const EIGHT_DIGITS: u64 = 100_000_000;
        const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
        let with_length = |text: u128, len: u32| {
            let shifted = text << (8 * HEADER) | u128::from(len) << 16;
            Words([shifted as u64, (shifted >> 64) as u64, (text >> (128 - 8 * HEADER)) as u64])
        };
        // This drops the leading zeros. The last digit stays, even if it is a zero.
        let trimmed = |digits: u64| {
            let skipped = (digits | 1 << 56).trailing_zeros() / 8;
            ((digits | ZEROS) >> (8 * skipped), 8 - skipped)
        };
        match u64::try_from(number).ok()? {
            short @ ..EIGHT_DIGITS => {
                let (text, len) = trimmed(eight_digits(short));
                Some(with_length(text.into(), len))
            }
            long if long < EIGHT_DIGITS * EIGHT_DIGITS => {
                let (first, len) = trimmed(eight_digits(long / EIGHT_DIGITS));
                let rest = u128::from(eight_digits(long % EIGHT_DIGITS) | ZEROS);
                Some(with_length(u128::from(first) | rest << (8 * len), len + 8))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn len(self) -> usize {
        usize::from((self.0[0] >> 16) as u8)
    }

    /// This text and then the other, unless that is too long.
    #[inline(always)]
    pub(super) fn joined(self, other: Words) -> Option<Words> {
        if self.len() + other.len() > INLINE_CAPACITY {
            return None;
        }
        let [a, b, c] = other.0;
        let (a, bits) = (a >> (8 * HEADER) << (8 * HEADER), 8 * (self.len() % 8));
        let carry = |word: u64| word >> 1 >> (63 - bits);
        let moved = [a << bits, b << bits | carry(a), c << bits | carry(b)];
        let moved = match self.len() / 8 {
            0 => moved,
            1 => [0, moved[0], moved[1]],
            _ => [0, 0, moved[0]],
        };
        let [a, b, c] = self.0;
        Some(Words([(a | moved[0]) + ((other.len() as u64) << 16), b | moved[1], c | moved[2]]))
    }

    /// The bytes at a range that is not empty and lies within the text, which must be ASCII. `None`
    /// unless those bytes lie within two words, and the result fits into two.
    #[inline(always)]
    pub(super) fn part(self, range: std::ops::Range<usize>) -> Option<Words> {
        const ROOM: usize = 16 - HEADER;
        let [a, b, c] = self.0.map(u128::from);
        let (both, skipped) = match range.start + HEADER {
            start if range.end <= ROOM => (a | b << 64, start),
            start @ 8.. if range.len() <= ROOM => (b | c << 64, start - 8),
            _ => return None,
        };
        let text = both >> (8 * skipped) & ((1 << (8 * range.len())) - 1);
        let shifted = text << (8 * HEADER) | (range.len() as u128) << 16;
        Some(Words([shifted as u64, (shifted >> 64) as u64, 0]))
    }

    /// Changes the case of all letters at once. The text must be ASCII. A length is smaller than
    /// the code of any letter, so the header stays as it is.
    #[inline(always)]
    pub(super) fn with_ascii_case(self, is_upper: bool) -> Words {
        const EACH: u64 = u64::MAX / 0xFF;
        let first = u64::from(if is_upper { b'a' } else { b'A' });
        // The first sum sets the top bit of each byte from the first letter on, and the second that
        // of each byte after the last letter. Shifted right by two, that bit is the case bit.
        let letters = |word: u64| (word + EACH * (128 - first)) & !(word + EACH * (102 - first));
        Words(self.0.map(|word| word ^ (letters(word) & (EACH * 0x80)) >> 2))
    }

    #[inline(always)]
    pub(super) fn is_ascii(self) -> bool {
        (self.0[0] | self.0[1] | self.0[2]) & 0x8080_8080_8080_8080 == 0
    }
}

/// The eight digits of a number below 10^8, one in each byte, with the first in the lowest. The
/// number is split into groups of four digits, then of two, then of one. The last two rounds each
/// divide all their groups with one multiplication.
#[inline(always)]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7F_0000_007F;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000F_000F_000F_000F;
    tens | (twos - 10 * tens) << 8
}

#[test]
fn a_number_has_its_digits() {
    let powers = (0..18).flat_map(|power| [-1, 0, 1].map(|more| 10_i64.pow(power) + more));
    for number in (-2..20_000).chain((1..9000).map(|n| n * n * 123_456_791)).chain(powers) {
        let expected = (0..10_i64.pow(16)).contains(&number).then(|| number.to_string());
        assert!(Words::of_number(number) == expected.and_then(|text| Words::of(&text)), "{number}");
    }
}

#[test]
fn only_letters_change_their_case() {
    let all: String = (0..128).map(char::from).collect();
    for text in (0..=128 - INLINE_CAPACITY).map(|start| &all[start..start + INLINE_CAPACITY]) {
        let changed = |is_upper| Words::of(text).map(|words| words.with_ascii_case(is_upper));
        assert!(changed(true) == Words::of(&text.to_ascii_uppercase()), "{text:?}");
        assert!(changed(false) == Words::of(&text.to_ascii_lowercase()), "{text:?}");
    }
}

#[test]
fn a_part_has_its_bytes() {
    let text = "abcdefghijklmnopqrstu";
    for range in
        (0..text.len()).flat_map(|start| (start + 1..=text.len()).map(move |end| start..end))
    {
        let part = Words::of(text).and_then(|words| words.part(range.clone()));
        assert!(part == Words::of(&text[range.clone()]) || part.is_none() && range.end > 13);
    }
}

#[test]
fn any_two_short_texts_join() {
    let letters = "abcdefghijklmnopqrstuvwxyz";
    for (len, more) in (0..=22).flat_map(|len| (0..=22).map(move |more| (len, more))) {
        let (first, second) = (&letters[..len], &letters[26 - more..]);
        let joined = Words::of(first).zip(Words::of(second)).and_then(|(a, b)| a.joined(b));
        let text =
            joined.map(|words| super::Str::of_words(words, crate::AtomicType::String).to_string());
        assert_eq!(
            text,
            Some([first, second].concat()).filter(|text| text.len() <= INLINE_CAPACITY)
        );
    }
}
