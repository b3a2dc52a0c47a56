//! Short text as three machine words, laid out as an inline string is. Text that is put together in
//! registers needs no call of `memcpy`, and is not read back before its bytes have been written.

use std::hash::{Hash, Hasher};

use super::INLINE_CAPACITY;

/// The bytes before the text: the variant, the type and the length.
const HEADER: usize = 3;

/// The text and its length, with zeros for the variant, the type and all that follows the text.
#[derive(Clone, Copy, Eq)]
pub struct Words(pub(super) [u64; 3]);

impl PartialEq for Words {
    /// The first words differ for most texts.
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
    /// Absent if the text is too long.
    #[inline(always)]
    pub fn of(text: &str) -> Option<Words> {
        let (bytes, len) = (text.as_bytes(), text.len());
        // Two reads that overlap cover any length between one and two times theirs.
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

    #[inline(always)]
    pub(super) fn is_ascii(self) -> bool {
        (self.0[0] | self.0[1] | self.0[2]) & 0x8080_8080_8080_8080 == 0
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
