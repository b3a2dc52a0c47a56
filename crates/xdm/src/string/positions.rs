//! Positions of characters in text that is not ASCII. A buffer that is asked for them again and
//! again gets a table, with which each takes constant or logarithmic time.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::budget::{self, Charge};

/// The number of bytes that each entry of the table covers.
const BLOCK: usize = 64;
/// Up to this many bytes are always counted afresh.
const MOST_COUNTED: usize = 4 * BLOCK;

#[derive(Default)]
pub(super) struct Positions {
    /// The bytes that were counted without the table.
    counted: AtomicUsize,
    /// The block in which the last character was found. The next is often in the same one.
    last_block: AtomicUsize,
    /// The number of characters that start before each block.
    table: OnceLock<Box<(Vec<usize>, Charge)>>,
}

impl Positions {
    /// The table, if it is worth using for `to_count` bytes. It is made once counting without it
    /// has covered the text four times, and only if memory is plentiful.
    fn table(&self, text: &[u8], to_count: usize) -> Option<&[usize]> {
        if to_count <= MOST_COUNTED {
            return None;
        } else if let Some(table) = self.table.get() {
            return Some(&table.0);
        }
        budget::spend_bytes_unchecked(to_count);
        let bytes = (text.len() / BLOCK + 3) * size_of::<usize>();
        if self.counted.fetch_add(to_count, Relaxed) < 4 * text.len() || budget::room() / 4 < bytes
        {
            return None;
        }
        budget::spend_bytes_unchecked(text.len());
        let make = || {
            let mut table = Vec::with_capacity(bytes / size_of::<usize>());
            table.push(0);
            table.extend(text.chunks(BLOCK).scan(0, |total, block| {
                *total += count_starts(block);
                Some(*total)
            }));
            table.extend(table.last().copied());
            Box::new((table, Charge::new(bytes)))
        };
        Some(&self.table.get_or_init(make).0)
    }

    /// The number of characters in a part of `text`.
    pub fn count(&self, text: &str, part: Range<usize>) -> usize {
        match self.table(text.as_bytes(), part.len()) {
            Some(table) => {
                chars_before(text.as_bytes(), table, part.end)
                    - chars_before(text.as_bytes(), table, part.start)
            }
            None => text[part].chars().count(),
        }
    }

    /// Where character number `position` of a part starts, or the end of a shorter part.
    pub fn offset(&self, text: &str, part: Range<usize>, position: usize) -> usize {
        let (text, mut from, mut position) = (text.as_bytes(), part.start, position);
        if position >= part.len() {
            return part.end;
        } else if let Some(table) = self.table(text, position) {
            let wanted =
                if part.start == 0 { 0 } else { chars_before(text, table, part.start) } + position;
            let last = part.end / BLOCK;
            let mut block = self.last_block.load(Relaxed);
            if block > last || !(table[block]..table[block + 1]).contains(&wanted) {
                block = table[1..=last].partition_point(|&before| before <= wanted);
                self.last_block.store(block, Relaxed);
            }
            (from, position) = (block * BLOCK, wanted - table[block]);
        }
        from + offset_in(&text[from..part.end], position)
    }
}

/// The number of characters that start before `offset`.
fn chars_before(text: &[u8], table: &[usize], offset: usize) -> usize {
    table[offset / BLOCK] + count_starts(&text[offset - offset % BLOCK..offset])
}

fn is_start(byte: u8) -> bool {
    byte as i8 >= -0x40
}

/// The number of characters that start in one word. Every byte starts one unless its top bits are
/// `10`. The multiplication adds the flags of all eight bytes up in the top byte.
fn starts_in(word: &[u8; 8]) -> usize {
    const LOWEST_BITS: u64 = u64::MAX / 0xFF;
    let word = u64::from_ne_bytes(*word);
    (((!word >> 7 | word >> 6) & LOWEST_BITS).wrapping_mul(LOWEST_BITS) >> 56) as usize
}

fn count_starts(bytes: &[u8]) -> usize {
    let (words, rest) = bytes.as_chunks();
    words.iter().map(starts_in).sum::<usize>() + rest.iter().filter(|&&byte| is_start(byte)).count()
}

/// Where character number `position` starts, or the length of a shorter text.
pub(super) fn offset_in(bytes: &[u8], mut position: usize) -> usize {
    let mut from = 0;
    for word in bytes.as_chunks().0 {
        let Some(rest) = position.checked_sub(starts_in(word)) else { break };
        (from, position) = (from + word.len(), rest);
    }
    match bytes[from..].first_chunk::<8>() {
        Some(word) if word.is_ascii() => from + position,
        _ => (from..bytes.len())
            .filter(|&at| is_start(bytes[at]))
            .nth(position)
            .unwrap_or(bytes.len()),
    }
}

#[test]
fn the_table_agrees_with_counting() {
    let text = "aé€𝄞 and some plain words, ".repeat(20) + &"𝄞".repeat(90);
    let starts: Vec<usize> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
    let positions = Positions::default();
    for first in (0..starts.len()).step_by(13) {
        for last in (first..starts.len()).rev().step_by(41) {
            let part = starts[first]..starts[last];
            assert_eq!(positions.count(&text, part.clone()), last - first);
            for position in (0..starts.len()).step_by(7) {
                let expected = starts[last.min(first + position)];
                assert_eq!(positions.offset(&text, part.clone(), position), expected);
            }
        }
    }
    assert!(positions.table.get().is_some());
}
