//! Turning bytes into text, for every reader.
//!
//! The functions here decode a whole buffer, and `decoder` decodes a stream. Neither knows any
//! format, so finding a declared encoding is left to the readers.
//!
//! A byte-order mark decides the encoding, and is no part of the text. Bytes that the encoding does
//! not allow give the error `FOUT1190`, which a reader may give a code of its own.

mod decoder;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::io::Read;

use crate::simd;
pub use decoder::{Decoder, read_failure};
pub(crate) use decoder::{read_more, read_some};
use xpath4_xdm::budget;
use xpath4_xdm::text::{PIECE, TextBuilder};
use xpath4_xdm::{Remedy, Result};

use crate::warnings::{Kind, Warnings};

/// Where a document comes from.
pub enum Source<'a> {
    /// Text that is already decoded, whatever encoding it declares.
    Text(&'a str),
    Bytes(&'a [u8]),
    /// A stream, whose bytes are never held all at once.
    Stream(&'a mut dyn Read),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf32Le,
    Utf32Be,
    /// The real ISO-8859-1, where browsers would take windows-1252.
    Latin1,
    Ascii,
    /// UTF-16 and the legacy encodings of the web.
    Web(&'static encoding_rs::Encoding),
}

impl Encoding {
    pub const UTF_16LE: Encoding = Encoding::Web(encoding_rs::UTF_16LE);
    pub const UTF_16BE: Encoding = Encoding::Web(encoding_rs::UTF_16BE);
    pub const WINDOWS_1252: Encoding = Encoding::Web(encoding_rs::WINDOWS_1252);

    /// Looks an encoding up by name, in any letter case. `UTF-16` and `UTF-32` are big-endian, as
    /// Unicode has it.
    pub fn for_label(label: &str) -> Option<Encoding> {
        if label.eq_ignore_ascii_case("utf-8") {
            return Some(Encoding::Utf8);
        }
        Some(match label.trim().to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "utf8" => Encoding::Utf8,
            "utf16" | "utf16be" | "ucs2" | "iso10646ucs2" => Encoding::UTF_16BE,
            "utf16le" => Encoding::UTF_16LE,
            "utf32" | "utf32be" | "ucs4" | "iso10646ucs4" => Encoding::Utf32Be,
            "utf32le" => Encoding::Utf32Le,
            "iso88591" | "iso88591:1987" | "latin1" | "l1" | "isoir100" | "csisolatin1"
            | "ibm819" | "cp819" => Encoding::Latin1,
            "ascii" | "usascii" | "ansix3.41968" | "iso646us" => Encoding::Ascii,
            _ => match encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())? {
                web if web == encoding_rs::UTF_8 => Encoding::Utf8,
                web => Encoding::Web(web),
            },
        })
    }

    /// The encoding that a byte-order mark at the start of `bytes` names, and the mark's length.
    pub fn from_bom(bytes: &[u8]) -> Option<(Encoding, usize)> {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => Some((Encoding::Utf8, 3)),
            [0xFF, 0xFE, 0, 0, ..] => Some((Encoding::Utf32Le, 4)),
            [0, 0, 0xFE, 0xFF, ..] => Some((Encoding::Utf32Be, 4)),
            [0xFF, 0xFE, ..] => Some((Encoding::UTF_16LE, 2)),
            [0xFE, 0xFF, ..] => Some((Encoding::UTF_16BE, 2)),
            _ => None,
        }
    }

    /// Recognizes UTF-16 or UTF-32 without a byte-order mark, by the zeros around a first character
    /// that is ASCII.
    pub fn from_zeros(bytes: &[u8]) -> Option<Encoding> {
        match bytes {
            [1..=127, 0, 0, 0, ..] => Some(Encoding::Utf32Le),
            [0, 0, 0, 1..=127, ..] => Some(Encoding::Utf32Be),
            [1..=127, 0, ..] => Some(Encoding::UTF_16LE),
            [0, 1..=127, ..] => Some(Encoding::UTF_16BE),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "UTF-8",
            Encoding::Utf32Le => "UTF-32LE",
            Encoding::Utf32Be => "UTF-32BE",
            Encoding::Latin1 => "ISO-8859-1",
            Encoding::Ascii => "US-ASCII",
            Encoding::Web(web) => web.name(),
        }
    }

    /// Whether this is UTF-16 or UTF-32.
    pub fn is_wide(self) -> bool {
        [Encoding::UTF_16LE, Encoding::UTF_16BE, Encoding::Utf32Le, Encoding::Utf32Be]
            .contains(&self)
    }

    /// Whether each byte is a character.
    pub fn is_single_byte(self) -> bool {
        match self {
            Encoding::Web(web) => web.is_single_byte(),
            other => matches!(other, Encoding::Latin1 | Encoding::Ascii),
        }
    }
}

/// Whether `bytes` go beyond ASCII and are valid UTF-8, of which the last character may be cut off.
/// That is hardly ever true of text in a single-byte encoding.
pub(crate) fn is_plainly_utf8(bytes: &[u8]) -> bool {
    matches!(decoder::utf8_prefix(bytes), (valid, None) if !valid.is_ascii())
}

/// Warns that text was decoded as its declaration says, although its bytes are plainly UTF-8.
pub(crate) fn note_doubt(warnings: &mut Warnings, offset: usize, declared: Encoding) {
    let name = declared.name();
    let describe = || format!("the text is read as the declared {name}, but its bytes are UTF-8");
    warnings
        .add(Kind::DoubtfulEncoding, offset, describe)
        .with_remedy(Remedy::new("if the declaration is wrong", "encoding", "utf-8"))
        .with_remedy(Remedy::new("if it is right", "encoding", name.to_ascii_lowercase()));
}

/// The remedy for bytes that the encoding does not allow.
fn other_encoding() -> Remedy {
    Remedy::new("for another encoding, such as that of Windows", "encoding", "windows-1252")
}

/// Decodes a whole buffer, without a copy if it is UTF-8. An error gives the line and column.
pub fn decode(bytes: &[u8], encoding: Encoding) -> Result<Cow<'_, str>> {
    let (encoding, mark) = Encoding::from_bom(bytes).unwrap_or((encoding, 0));
    decode_exactly(&bytes[mark..], encoding)
}

/// Turns bytes that are meant as UTF-8, and are valid, into a string. The string keeps any
/// byte-order mark, so it comes with the offset at which the text starts. Other bytes are handed
/// back as the error.
#[expect(unsafe_code, reason = "the standard library would check the bytes again, and more slowly")]
pub(crate) fn into_utf8(
    bytes: Cow<[u8]>,
    encoding: Encoding,
) -> Result<(String, usize), Cow<[u8]>> {
    let Some(length) = as_utf8(&bytes, encoding).map(str::len) else { return Err(bytes) };
    let start = bytes.len() - length;
    // SAFETY: the bytes have just been found to be UTF-8, after at most the mark, which is too.
    Ok((unsafe { String::from_utf8_unchecked(bytes.into_owned()) }, start))
}

/// Like [`decode`], but does not look for a byte-order mark.
pub fn decode_exactly(bytes: &[u8], encoding: Encoding) -> Result<Cow<'_, str>> {
    if encoding == Encoding::Utf8
        && let Ok(text) = simdutf8::basic::from_utf8(bytes)
    {
        return Ok(Cow::Borrowed(text));
    }
    let mut decoder = Decoder::new(bytes, encoding).without_mark();
    let mut text = String::new();
    loop {
        match decoder.next_chunk() {
            Ok(Some(chunk)) => text.push_str(chunk),
            Ok(None) => return Ok(Cow::Owned(text)),
            Err(error) => return Err(error.located(Position::START.after(&text))),
        }
        budget::reserve(text.len())?;
    }
}

/// Like [`decode_exactly`], but puts U+FFFD for bytes that the encoding does not allow.
pub fn decode_lossily(bytes: &[u8], encoding: Encoding) -> Result<Cow<'_, str>> {
    if encoding == Encoding::Utf8
        && let Ok(text) = simdutf8::basic::from_utf8(bytes)
    {
        return Ok(Cow::Borrowed(text));
    }
    let or_replacement = |c: Option<char>| c.unwrap_or(char::REPLACEMENT_CHARACTER);
    let utf32 = |piece: &[u8], unit: fn([u8; 4]) -> u32| {
        let character = |bytes: &[u8]| char::from_u32(unit(bytes.try_into().ok()?));
        piece.chunks(4).map(character).map(or_replacement).collect()
    };
    let web = if let Encoding::Web(web) = encoding { web } else { encoding_rs::UTF_8 };
    let (mut web, mut text) =
        (web.new_decoder_without_bom_handling(), TextBuilder::with_capacity(bytes.len())?);
    // The empty piece at the end makes a decoder report a character that breaks off.
    for piece in bytes.chunks(PIECE).chain([&[][..]]) {
        budget::spend(piece.len() / 16)?;
        text.push(&match encoding {
            Encoding::Utf32Le => utf32(piece, u32::from_le_bytes),
            Encoding::Utf32Be => utf32(piece, u32::from_be_bytes),
            Encoding::Latin1 => encoding_rs::mem::decode_latin1(piece).into_owned(),
            Encoding::Ascii => piece
                .iter()
                .map(|&byte| or_replacement(byte.is_ascii().then_some(byte.into())))
                .collect(),
            Encoding::Utf8 | Encoding::Web(_) => {
                let mut decoded =
                    String::with_capacity(web.max_utf8_buffer_length(piece.len()).unwrap_or(0));
                _ = web.decode_to_string(piece, &mut decoded, piece.is_empty());
                decoded
            }
        })?;
    }
    Ok(text.finish().into())
}

/// Makes each CR LF and each other CR a line feed.
pub fn normalize_newlines(text: &str) -> Result<Cow<'_, str>> {
    let mut lines = text.split('\r');
    let Some(first) = lines.next().filter(|first| first.len() < text.len()) else {
        return Ok(text.into());
    };
    let mut normalized = TextBuilder::with_capacity(text.len())?;
    normalized.push(first)?;
    for line in lines {
        budget::tick()?;
        normalized.push(if line.starts_with('\n') { "" } else { "\n" })?;
        normalized.push(line)?;
    }
    Ok(normalized.finish().into())
}

/// The text, if `bytes` are meant as UTF-8 and are valid.
pub(crate) fn as_utf8(bytes: &[u8], encoding: Encoding) -> Option<&str> {
    match Encoding::from_bom(bytes).unwrap_or((encoding, 0)) {
        (Encoding::Utf8, mark) => simdutf8::basic::from_utf8(&bytes[mark..]).ok(),
        _ => None,
    }
}

/// A place in a text. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Position = Position { line: 1, column: 1 };

    /// The position after `text[part]`, if that part starts here. Unlike [`Position::after`], this
    /// is made for the short way from one tag to the next, and loads whole blocks from `text`.
    #[inline]
    pub fn after_part(mut self, text: &str, part: std::ops::Range<usize>) -> Position {
        for start in part.clone().step_by(simd::WIDTH) {
            let block = simd::Block::new(simd::load(text.as_bytes(), start));
            let within = (1_u32 << simd::WIDTH.min(part.end - start)) - 1;
            let breaks = block.is(b'\n').bits() & within;
            // Each byte that does not continue a UTF-8 sequence starts a character.
            let continuations = block.at_most(0xBF).unless(block.at_most(0x7F)).bits();
            let mut characters = within & !continuations;
            if breaks != 0 {
                self = Position { line: self.line + breaks.count_ones() as usize, column: 0 };
                characters >>= breaks.ilog2();
            }
            self.column += characters.count_ones() as usize;
        }
        self
    }

    /// Where `text` ends if it starts here.
    pub fn after(self, text: &str) -> Position {
        match memchr::memrchr(b'\n', text.as_bytes()) {
            Some(last) => Position {
                line: self.line + memchr::memchr_iter(b'\n', text.as_bytes()).count(),
                column: text[last..].chars().count(),
            },
            None => Position { column: self.column + text.chars().count(), ..self },
        }
    }
}

impl From<Position> for (usize, usize) {
    fn from(position: Position) -> (usize, usize) {
        (position.line, position.column)
    }
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

#[test]
fn a_part_of_a_text_leads_as_far_as_that_text_alone() {
    let text = "a\né€\n\n𝄞 a line that is longer than a block, with é in it\nend";
    let places: Vec<usize> = text.char_indices().map(|it| it.0).chain([text.len()]).collect();
    for (index, &start) in places.iter().enumerate() {
        for &end in &places[index..] {
            let expected = Position::START.after(&text[start..end]);
            assert_eq!(Position::START.after_part(text, start..end), expected);
        }
    }
}
