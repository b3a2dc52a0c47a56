//! The text of a table: decoded, and with only the characters that XPath has.

use std::borrow::Cow;
use std::io::Read;

use xpath4_xdm::name::is_permitted_char;
use xpath4_xdm::{AtomicType, Result, Str, TextBuffer, budget};

use super::TableOptions;
use crate::encoding::{Decoder, Encoding, Position, into_utf8};
use crate::simd;
use crate::warnings::{self, Warnings};

/// Decodes a whole table, without a copy if it is clean UTF-8. The warnings are not yet located.
pub fn decode(bytes: Cow<[u8]>, options: &TableOptions, warnings: &mut Warnings) -> Result<Str> {
    let encoding = options.encoding.or(Encoding::from_zeros(&bytes)).unwrap_or_default();
    budget::afford(bytes.len())?;
    let bytes = match into_utf8(bytes, encoding) {
        Ok((text, start)) if is_clean(&text) => return Ok(view(text, start, true)),
        Ok((text, _)) => text.into_bytes().into(),
        Err(bytes) => bytes,
    };
    let _charge = matches!(bytes, Cow::Owned(_)).then(|| budget::Charge::new(bytes.len()));
    let mut decoder = Decoder::new(&bytes[..], encoding).replacing(options.recovers);
    let mut text = String::new();
    while append_chunk(&mut decoder, &mut text, Position::START, warnings)? {}
    Ok(view(text, 0, true))
}

/// Adds the next chunk to `text`, which begins at `origin`. Returns false at the end of the input.
pub fn append_chunk(
    decoder: &mut Decoder<impl Read>,
    text: &mut String,
    origin: Position,
    warnings: &mut Warnings,
) -> Result<bool> {
    decoder.note_bad_bytes(warnings, text.len());
    let chunk =
        decoder.next_chunk().map_err(|error| error.located(position_after(origin, text)))?;
    let Some(chunk) = chunk else { return Ok(false) };
    budget::reserve(text.len() + chunk.len())?;
    if is_clean(chunk) {
        text.push_str(chunk);
        return Ok(true);
    }
    for c in chunk.chars() {
        if !is_permitted_char(c) {
            warnings::note_replaced(warnings, text.len(), c.into());
        }
        text.push(if is_permitted_char(c) { c } else { char::REPLACEMENT_CHARACTER });
    }
    Ok(true)
}

/// The text from `start` on, as a string that fields can be slices of.
pub fn view(text: String, start: usize, is_last: bool) -> Str {
    // DOS tools end a file with Ctrl-Z.
    let end = if is_last { text.trim_end_matches('\u{1A}').len() } else { text.len() };
    Str::view(&TextBuffer::new(text), start..end, AtomicType::UntypedAtomic)
}

/// Like [`Position::after`], but a carriage return alone ends a line too.
pub fn position_after(origin: Position, text: &str) -> Position {
    let bytes = text.as_bytes();
    let Some(last) = memchr::memrchr2(b'\n', b'\r', bytes) else { return origin.after(text) };
    let returns = memchr::memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n'));
    let line = origin.line + memchr::memchr_iter(b'\n', bytes).count() + returns.count();
    Position { line, column: text[last..].chars().count() }
}

/// Whether the data model permits all the characters. It lacks only NUL, U+FFFE and U+FFFF, and the
/// last two start with the byte 0xEF.
fn is_clean(text: &str) -> bool {
    let (bytes, mut start) = (text.as_bytes(), 0);
    loop {
        start = simd::find_rare(bytes, start, |block| block.is(0).or(block.is(0xEF)));
        match text[start..].chars().next() {
            Some(suspect) if is_permitted_char(suspect) => start += suspect.len_utf8(),
            found => return found.is_none(),
        }
    }
}
