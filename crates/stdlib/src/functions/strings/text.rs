//! Operations on the characters of one string.

use std::ops::Range;

use foldhash::HashMap;
use smallvec::SmallVec;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::{PIECE, TextBuilder, rewrite};
use xpath4_xdm::{Atomic, Item, Result, Str, Value};

use crate::runs::runs;

/// Counts the work of one pass over `text`.
#[inline]
pub(in crate::functions) fn spend_on(text: &str) -> Result<()> {
    budget::spend(text.len() / 32)
}

#[inline]
fn is_space(byte: u8) -> bool {
    // The test has no branches, so that a loop over it is vectorized.
    (byte == b' ') | (byte == b'\t') | (byte == b'\n') | (byte == b'\r')
}

/// The byte ranges between runs of whitespace.
pub(in crate::functions) fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    runs(text.as_bytes(), |byte| !is_space(byte))
}

/// The parts of `text` at these ranges of bytes, which do not overlap.
#[inline]
pub(in crate::functions) fn parts(
    text: &Str,
    ranges: impl Iterator<Item = Range<usize>>,
) -> Result<Value> {
    if text.len() > PIECE {
        return Value::collect(ranges.map(|range| Ok(text.slice(range))));
    }
    // Words and fields have about this many bytes, so that the list seldom has to grow.
    let mut items = Vec::with_capacity(4 + text.len() / 6);
    for range in ranges {
        // Copying a string that was just written stalls the processor, so each part is written
        // straight into its place in the list.
        items.push(Item::Atomic(Atomic::String(Str::EMPTY)));
        if let Some(Item::Atomic(Atomic::String(part))) = items.last_mut() {
            *part = text.slice(range);
        }
    }
    budget::spend(items.len() + text.len() / 32)?;
    // The guess is far too high for a few long parts, such as lines.
    if items.capacity() > 32 + 2 * items.len() {
        items.shrink_to_fit();
    }
    Ok(items.into())
}

pub(super) fn normalize_space(text: &Str) -> Result<Str> {
    let bytes = text.as_bytes();
    let Some(start) = bytes.iter().position(|&byte| !is_space(byte)) else { return Ok(Str::EMPTY) };
    let end = bytes.iter().rposition(|&byte| !is_space(byte)).map_or(start, |last| last + 1);
    let trimmed = &text[start..end];
    let mut rest = trimmed;
    let mut normalized = TextBuilder::new();
    while let Some(place) = irregular_space(rest.as_bytes()) {
        if normalized.is_empty() {
            normalized = TextBuilder::with_capacity(rest.len())?;
        }
        budget::tick()?;
        normalized.push(&rest[..place])?;
        normalized.push(" ")?;
        rest = &rest[place + rest[place..].bytes().take_while(|&byte| is_space(byte)).count()..];
    }
    if normalized.is_empty() {
        return Ok(text.slice(start..end));
    }
    normalized.push(rest)?;
    Ok(normalized.finish().into())
}

/// Finds the first run of whitespace that is not one plain space. `bytes` must not end with
/// whitespace.
fn irregular_space(bytes: &[u8]) -> Option<usize> {
    const BLOCK: usize = 32;
    // This test rules out a whole block at once. It has no branches, so that it is vectorized, and
    // it may raise a false alarm for another control character.
    let is_suspect = |block: &[u8; BLOCK + 1]| {
        (0..BLOCK).fold(false, |found, at| {
            found | (block[at] < b' ') | (block[at].max(block[at + 1]) <= b' ')
        })
    };
    let is_irregular = |&at: &usize| {
        bytes[at].max(bytes[at + 1]) <= b' ' && is_space(bytes[at]) && is_space(bytes[at + 1])
            || bytes[at] < b' ' && is_space(bytes[at])
    };
    let last = bytes.len().saturating_sub(1);
    let mut from = 0;
    while from < last {
        // The last block overlaps the one before it.
        let block = bytes[from..].first_chunk().or(bytes.last_chunk());
        if block.is_none_or(is_suspect)
            && let Some(place) = (from..last.min(from + BLOCK)).find(is_irregular)
        {
            return Some(place);
        }
        from += BLOCK;
    }
    None
}

/// Texts up to this long are rewritten on the stack.
const SHORT: usize = 64;

/// Rewrites an ASCII text byte by byte. A byte that `map` takes outside ASCII is dropped.
#[inline]
fn map_ascii(text: &str, map: impl Fn(u8) -> u8) -> Str {
    let fill = |output: &mut [u8]| {
        let mut length = 0;
        for byte in text.bytes().map(&map) {
            output[length] = byte;
            length += usize::from(byte.is_ascii());
        }
        length
    };
    if text.len() <= SHORT {
        let mut output = [0; SHORT];
        let length = fill(&mut output);
        return str::from_utf8(&output[..length]).expect("only ASCII is kept").into();
    }
    let mut output = vec![0; text.len()];
    let length = fill(&mut output);
    output.truncate(length);
    String::from_utf8(output).expect("only ASCII is kept").into()
}

pub(super) fn translate(text: &Str, replace: &str, with: &str) -> Result<Str> {
    const DROP: u8 = 0xFF;
    spend_on(text)?;
    if replace.len() <= PIECE && text.is_ascii() && replace.is_ascii() && with.is_ascii() {
        let mut table: [u8; 128] = std::array::from_fn(|byte| byte as u8);
        // The table is filled backwards, so that the first occurrence of a character wins.
        for (position, byte) in replace.bytes().enumerate().rev() {
            table[usize::from(byte)] = with.as_bytes().get(position).copied().unwrap_or(DROP);
        }
        let translate = |text: &str| map_ascii(text, |byte| table[usize::from(byte & 0x7F)]);
        return match text.len() <= PIECE {
            true => Ok(translate(text)),
            false => rewrite(text, |piece| translate(piece).to_string().into()).map(Str::from),
        };
    }
    let targets = with.chars().map(Some).chain(std::iter::repeat(None));
    if replace.len() <= 2 * SHORT && text.len() <= 4 * SHORT {
        return Ok(translate_short(text, replace.chars().zip(targets)).into());
    }
    let (mut table, mut charge) = (HashMap::default(), Charge::default());
    for (from, to) in replace.chars().zip(targets) {
        budget::tick()?;
        table.entry(from).or_insert(to);
        charge.set(table.capacity() * size_of::<(char, Option<char>, u8)>());
    }
    let translate = |c: char| table.get(&c).copied().unwrap_or(Some(c));
    Ok(rewrite(text, |piece| piece.chars().filter_map(translate).collect())?.into())
}

/// Translates a text so short that searching the pairs is quicker than hashing them.
fn translate_short(text: &str, pairs: impl Iterator<Item = (char, Option<char>)>) -> String {
    let pairs: SmallVec<[_; 32]> = pairs.collect();
    // Each character to replace sets one of 127 bits. A character whose bit is clear needs no
    // search.
    let bit = |c: char| 1_u128 << (u32::from(c) % 127);
    let suspects = pairs.iter().fold(0, |bits, pair| bits | bit(pair.0));
    let mut translated = String::with_capacity(text.len());
    for c in text.chars() {
        let pair =
            if suspects & bit(c) == 0 { None } else { pairs.iter().find(|pair| pair.0 == c) };
        if let Some(kept) = pair.map_or(Some(c), |pair| pair.1) {
            translated.push(kept);
        }
    }
    budget::spend_unchecked(text.len());
    translated
}

/// Appends the first `count` characters of `padding` repeated.
pub(super) fn push_padding(output: &mut String, padding: &str, count: usize) -> Result<()> {
    let length = padding.chars().count();
    for _ in 0..count / length {
        budget::spend(1 + padding.len() / 128)?;
        output.push_str(padding);
    }
    output.push_str(&padding[..padding.char_indices().nth(count % length).map_or(0, |(at, _)| at)]);
    Ok(())
}
