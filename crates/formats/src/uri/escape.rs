//! Percent-encoding.

use std::borrow::Cow;
use std::char::REPLACEMENT_CHARACTER;

use xpath4_xdm::text::TextBuilder;
use xpath4_xdm::{Result, budget};

const HEX_DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// Escapes the octets that `must_escape` picks. It has to treat all non-ASCII octets alike.
pub fn encode(text: &str, must_escape: impl Fn(u8) -> bool) -> Cow<'_, str> {
    let (mut encoded, mut copied) = (String::new(), 0);
    for (at, octet) in text.bytes().enumerate().filter(|&(_, octet)| must_escape(octet)) {
        if copied == 0 {
            encoded.reserve(text.len() + text.len() / 4 + 8);
        }
        // Between the octets of one character there is nothing to copy, and no place to slice.
        if copied < at {
            encoded.push_str(&text[copied..at]);
        }
        encoded.push('%');
        encoded.push(HEX_DIGITS[usize::from(octet >> 4)].into());
        encoded.push(HEX_DIGITS[usize::from(octet & 15)].into());
        copied = at + 1;
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(encoded + &text[copied..]) }
}

/// Decodes the percent escapes as UTF-8. Whatever is malformed becomes U+FFFD.
pub fn decode(text: &str) -> Result<Cow<'_, str>> {
    if !text.contains('%') {
        return Ok(Cow::Borrowed(text));
    }
    // The octets and the text that they spell are both held.
    budget::afford(2 * text.len())?;
    let mut octets = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some((before, after)) = rest.split_once('%') {
        budget::tick()?;
        octets.extend(before.bytes());
        match leading_octet(after).filter(|&octet| octet >= b' ' || b"\t\n\r".contains(&octet)) {
            Some(octet) => octets.push(octet),
            None => octets.extend(REPLACEMENT_CHARACTER.encode_utf8(&mut [0; 4]).bytes()),
        }
        rest = &after[after.ceil_char_boundary(2)..];
    }
    octets.extend(rest.bytes());
    let mut decoded = TextBuilder::with_capacity(octets.len())?;
    for chunk in octets.utf8_chunks() {
        let malformed = (!chunk.invalid().is_empty()).then_some(REPLACEMENT_CHARACTER);
        for c in chunk.valid().chars().chain(malformed) {
            budget::tick()?;
            decoded.push_char(if matches!(c, '\u{FFFE}' | '\u{FFFF}') {
                REPLACEMENT_CHARACTER
            } else {
                c
            })?;
        }
    }
    Ok(Cow::Owned(decoded.finish()))
}

/// The octet that two hexadecimal digits at the start of `text` stand for.
pub(super) fn leading_octet(text: &str) -> Option<u8> {
    let mut digits = text.chars().map(|c| c.to_digit(16));
    Some((digits.next()?? * 16 + digits.next()??) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encodes_whole_characters() {
        assert_eq!(encode("a ö/", |octet| !octet.is_ascii_graphic()), "a%20%C3%B6/");
        assert_eq!(encode("ö ", |octet| octet == b' '), "ö%20");
    }

    #[test]
    fn decoding_replaces_what_is_malformed() {
        for (text, expected) in [
            ("k%c3%B6ln+%2525", "köln+%25"),
            ("5%", "5\u{FFFD}"),
            ("%+1x", "\u{FFFD}x"),
            ("%€x", "\u{FFFD}x"),
            ("%E2%82z", "\u{FFFD}z"),
            ("%02%0A%EF%BF%BF", "\u{FFFD}\n\u{FFFD}"),
        ] {
            assert_eq!(decode(text).unwrap(), expected, "{text}");
        }
    }
}
