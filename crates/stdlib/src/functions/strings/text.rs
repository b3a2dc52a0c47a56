//! Operations on the characters of one string.

use std::ops::Range;

use foldhash::HashMap;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::{PIECE, TextBuilder, rewrite};
use xpath4_xdm::{Result, Str};

use crate::runs::runs;

/// Counts the work of one pass over `text`.
#[inline]
pub(in crate::functions) fn spend_on(text: &str) -> Result<()> {
    budget::spend(text.len() / 32)
}

/// The characters at the zero-based `positions` that the text has.
#[inline]
pub(super) fn substring(text: &Str, positions: Range<usize>) -> Str {
    let end = positions.end.min(text.len());
    if positions.start >= end {
        return Str::EMPTY;
    }
    if text.is_ascii() {
        return text.slice(positions.start..end);
    }
    let start = offset_of(text, positions.start);
    text.slice(start..start + offset_of(&text[start..], end - positions.start))
}

/// The byte at which character number `position` starts, or the length of a shorter text.
fn offset_of(text: &str, position: usize) -> usize {
    if position >= text.len() {
        return text.len();
    }
    let mut characters = text.chars();
    position.checked_sub(1).and_then(|last| characters.nth(last));
    text.len() - characters.as_str().len()
}

#[inline]
fn is_space(byte: u8) -> bool {
    // Without branches, so that a loop over it is vectorized.
    (byte == b' ') | (byte == b'\t') | (byte == b'\n') | (byte == b'\r')
}

/// The byte ranges between runs of whitespace.
pub(in crate::functions) fn words(text: &str) -> impl Iterator<Item = Range<usize>> {
    runs(text.as_bytes(), |byte| !is_space(byte))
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

/// The start of the first whitespace that is not one plain space. `bytes` ends with none.
fn irregular_space(bytes: &[u8]) -> Option<usize> {
    const BLOCK: usize = 32;
    // Without branches, so that it is vectorized. Other control characters are false alarms.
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
    let suspects =
        (0..last).step_by(BLOCK).filter(|&from| bytes[from..].first_chunk().is_none_or(is_suspect));
    suspects.flat_map(|from| from..last.min(from + BLOCK)).find(is_irregular)
}

/// Texts up to this long are rewritten on the stack.
const SHORT: usize = 64;

/// Rewrites an ASCII text byte by byte; a result outside ASCII drops the byte.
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
        // Backwards, so that the first occurrence wins.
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
    let (mut table, mut charge) = (HashMap::default(), Charge::default());
    for (from, to) in replace.chars().zip(targets) {
        budget::tick()?;
        table.entry(from).or_insert(to);
        charge.set(table.capacity() * size_of::<(char, Option<char>, u8)>());
    }
    let translate = |c: char| table.get(&c).copied().unwrap_or(Some(c));
    Ok(rewrite(text, |piece| piece.chars().filter_map(translate).collect())?.into())
}

/// Appends the first `count` characters of `padding` repeated.
pub(super) fn push_padding(output: &mut String, padding: &str, count: usize) -> Result<()> {
    let length = padding.chars().count();
    for _ in 0..count / length {
        budget::spend(1 + padding.len() / 128)?;
        output.push_str(padding);
    }
    output.push_str(&padding[..offset_of(padding, count % length)]);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn substrings_count_characters() {
        for (text, positions, expected) in [
            ("abcde", 1..3, "bc"),
            ("äöüß𝄞x", 1..5, "öüß𝄞"),
            ("äöü", 2..usize::MAX, "ü"),
            ("äöü", 4..5, ""),
            ("abc", 7..9, ""),
        ] {
            assert_eq!(substring(&text.into(), positions).as_str(), expected);
        }
    }

    #[test]
    fn only_xml_whitespace_is_normalized() {
        for (text, expected) in [
            (" a b ", "a b"),
            ("a \tb\nc", "a b c"),
            ("ä  \u{C}\u{A0}", "ä \u{C}\u{A0}"),
            ("\r", ""),
        ] {
            assert_eq!(normalize_space(&text.into()).unwrap().as_str(), expected);
        }
    }

    #[test]
    fn the_first_occurrence_decides_a_translation() {
        let translated =
            |text: &str, replace, with| translate(&text.into(), replace, with).unwrap();
        assert_eq!(translated("a-b-c", "aba-", "xyz").as_str(), "xyc");
        assert_eq!(translated("ä-b-c", "äbä-", "xÿz").as_str(), "xÿc");
        assert_eq!(translated(&"a-".repeat(99), "a-", "b").as_str(), "b".repeat(99));
    }

    #[test]
    fn padding_is_cut_between_characters() {
        let mut padded = String::new();
        push_padding(&mut padded, "äb", 5).unwrap();
        assert_eq!(padded, "äbäbä");
    }
}
