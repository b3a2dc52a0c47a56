//! Replacing character references and NULs.

use std::ops::Range;

use xpath4_xdm::{Result, budget};

use super::{Tokenizer, is_discouraged};
use crate::html::page::Span;
use crate::{character_names, simd};

#[derive(Clone, Copy, PartialEq)]
pub enum Context {
    Text,
    Attribute,
    /// Raw text, in which an ampersand starts no reference.
    Raw,
}

impl Tokenizer<'_> {
    /// The text that a part of the source stands for.
    pub(super) fn decode(&mut self, range: Range<usize>, context: Context) -> Result<Span> {
        let bytes = &self.bytes()[..range.end];
        let ampersand = if context == Context::Raw { 0 } else { b'&' };
        let find = |from| simd::find(bytes, from, |block| block.is(0).or(block.is(ampersand)));
        let (first, mut from, mut stop) = (self.page.decoded.len(), range.start, find(range.start));
        if stop == range.end {
            return Ok(Span::new(range));
        }
        loop {
            budget::afford(stop - from)?;
            self.page.decoded.push_str(&self.page.source[from..stop]);
            self.charge()?;
            let length = match bytes[stop..] {
                [] => return Ok(self.page.decoded_since(first)),
                [b'&', b'#', ..] => self.numeric_reference(bytes, stop),
                [b'&', ..] => self.named_reference(bytes, stop, context),
                _ => {
                    self.report_at(stop, "a NUL character");
                    self.page.decoded.push(char::REPLACEMENT_CHARACTER);
                    Some(1)
                }
            };
            // An ampersand that starts no reference stays, as the start of the next run of text.
            (from, stop) = (stop + length.unwrap_or(0), find(stop + length.unwrap_or(1)));
        }
    }

    /// Adds the characters of the reference at `start`, and gives its length.
    fn named_reference(&mut self, bytes: &[u8], start: usize, context: Context) -> Option<usize> {
        let rest = &bytes[start + "&".len()..];
        let letters = rest.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let is_ended = rest.get(letters) == Some(&b';');
        if is_ended
            && letters < character_names::LONGEST
            && let Some(characters) = character_names::characters(&rest[..=letters])
        {
            self.page.decoded.extend(characters);
            return Some(letters + "&;".len());
        }
        let unended = (1..=letters.min(character_names::LONGEST_UNENDED))
            .rev()
            .find_map(|length| Some((length, character_names::characters(&rest[..length])?)));
        let Some((length, characters)) = unended else {
            if is_ended && letters > 0 {
                self.report_at(start, "a reference to an unknown character");
            }
            return None;
        };
        // The query of a URL, as in `?a=1&copy=2`, stays as it is.
        if context == Context::Attribute && (length < letters || rest.get(length) == Some(&b'=')) {
            return None;
        }
        self.report_at(start, "a character reference without a semicolon");
        self.page.decoded.extend(characters);
        Some(length + "&".len())
    }

    /// Adds the character of the reference at `start`, and gives its length.
    fn numeric_reference(&mut self, bytes: &[u8], start: usize) -> Option<usize> {
        let (radix, prefix) = match bytes.get(start + "&#".len()) {
            Some(b'x' | b'X') => (16, "&#x".len()),
            _ => (10, "&#".len()),
        };
        let digits = bytes[start + prefix..].iter();
        let (code, length) = digits
            .map_while(|&byte| char::from(byte).to_digit(radix))
            .fold((0_u32, prefix), |(code, length), digit| {
                (code.saturating_mul(radix).saturating_add(digit), length + 1)
            });
        let is_ended = bytes.get(start + length) == Some(&b';');
        if length == prefix || !is_ended || char::from_u32(code).is_none_or(is_discouraged) {
            self.report_at(start, "a malformed or forbidden character reference");
        }
        let decoded = &mut self.page.decoded;
        match code {
            _ if length == prefix => return None,
            // Old pages mean the characters that windows-1252 has here.
            0x80..=0x9F => decoded.push_str(&encoding_rs::WINDOWS_1252.decode(&[code as u8]).0),
            0 => decoded.push(char::REPLACEMENT_CHARACTER),
            _ => decoded.push(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)),
        }
        Some(length + usize::from(is_ended))
    }
}
