//! Turning bytes into text, for every reader.
//!
//! A byte-order mark decides the encoding, and is no part of the text. Bytes that the
//! encoding does not allow give the error `FOUT1190`, which a reader may recode.

use std::borrow::Cow;
use std::io::{self, Read};
use std::sync::Arc;

use encoding_rs::DecoderResult;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::text::{PIECE, TextBuilder};
use xpath4_xdm::{Error, Result, error};

/// Reads start small, for small inputs, and grow to what the processor's cache holds.
const FIRST_CHUNK: usize = 4 << 10;
const LARGEST_CHUNK: usize = 64 << 10;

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

    /// Ignores letter case. `UTF-16` and `UTF-32` are big-endian, as Unicode has it.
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

    /// UTF-16 or UTF-32 without a mark, known by the zeros around a first ASCII character.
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
}

/// Decodes a whole buffer, without a copy if it is UTF-8. An error gives the line and column.
pub fn decode(bytes: &[u8], encoding: Encoding) -> Result<Cow<'_, str>> {
    let (encoding, mark) = Encoding::from_bom(bytes).unwrap_or((encoding, 0));
    decode_exactly(&bytes[mark..], encoding)
}

/// Like [`decode`], but gives a string and the offset of the text in it. Bytes that are UTF-8 and
/// owned become that string, with their byte-order mark.
#[expect(unsafe_code, reason = "the standard library would check the bytes again, and more slowly")]
pub(crate) fn decode_to_owned(bytes: Cow<[u8]>, encoding: Encoding) -> Result<(String, usize)> {
    budget::afford(bytes.len())?;
    if let Some(length) = as_utf8(&bytes, encoding).map(str::len) {
        let start = bytes.len() - length;
        // SAFETY: the bytes have just been found to be UTF-8, after at most the mark, which is too.
        return Ok((unsafe { String::from_utf8_unchecked(bytes.into_owned()) }, start));
    }
    let _charge = matches!(bytes, Cow::Owned(_)).then(|| Charge::new(bytes.len()));
    Ok((decode(&bytes, encoding)?.into_owned(), 0))
}

/// Like [`decode`], but takes no bytes for a byte-order mark.
pub fn decode_exactly(bytes: &[u8], encoding: Encoding) -> Result<Cow<'_, str>> {
    if encoding == Encoding::Utf8
        && let Ok(text) = simdutf8::basic::from_utf8(bytes)
    {
        return Ok(Cow::Borrowed(text));
    }
    let mut decoder = Decoder { may_have_mark: false, ..Decoder::new(bytes, encoding) };
    let mut text = String::new();
    loop {
        match decoder.next_chunk() {
            Ok(Some(chunk)) => text.push_str(chunk),
            Ok(None) => return Ok(Cow::Owned(text)),
            Err(error) => return Err(error.context(Position::START.after(&text))),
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

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// Decodes a stream: in chunks of text, or as a [`Read`] that gives UTF-8.
pub struct Decoder<R> {
    reader: R,
    encoding: Encoding,
    web: Option<encoding_rs::Decoder>,
    bytes: Vec<u8>,
    /// How many of `bytes` are decoded.
    used: usize,
    chunk_size: usize,
    may_have_mark: bool,
    is_exhausted: bool,
    is_prompt: bool,
    is_malformed: bool,
    text: String,
    unread: io::Cursor<Vec<u8>>,
}

impl<R: Read> Decoder<R> {
    pub fn new(reader: R, encoding: Encoding) -> Decoder<R> {
        Decoder {
            reader,
            encoding,
            web: None,
            bytes: Vec::new(),
            used: 0,
            chunk_size: 0,
            may_have_mark: true,
            is_exhausted: false,
            is_prompt: false,
            is_malformed: false,
            text: String::new(),
            unread: io::Cursor::default(),
        }
    }

    /// The next piece of text, which may be empty. All that precedes an error comes before it.
    pub fn next_chunk(&mut self) -> Result<Option<&str>> {
        if self.is_malformed {
            let name = self.encoding.name();
            return Err(error!(FOUT1190, "found bytes that are not {name}; name the encoding"));
        }
        if self.is_exhausted {
            return Ok(None);
        }
        self.refill()?;
        self.text.clear();
        let (bytes, text) = (&self.bytes[self.used..], &mut self.text);
        let (used, is_malformed) = match self.encoding {
            Encoding::Utf8 => {
                let (valid, is_malformed) = utf8_prefix(bytes);
                self.used += valid.len();
                self.is_malformed = is_malformed || self.is_exhausted && valid.len() < bytes.len();
                return Ok(Some(valid));
            }
            Encoding::Utf32Le => push_utf32(bytes, u32::from_le_bytes, text),
            Encoding::Utf32Be => push_utf32(bytes, u32::from_be_bytes, text),
            Encoding::Latin1 => {
                text.push_str(&encoding_rs::mem::decode_latin1(bytes));
                (bytes.len(), false)
            }
            Encoding::Ascii => {
                let valid = encoding_rs::Encoding::ascii_valid_up_to(bytes);
                text.push_str(utf8_prefix(&bytes[..valid]).0);
                (valid, valid < bytes.len())
            }
            Encoding::Web(web) => {
                let web = self.web.get_or_insert_with(|| web.new_decoder_without_bom_handling());
                let room = web.max_utf8_buffer_length_without_replacement(bytes.len());
                text.reserve(room.unwrap_or(0));
                let (result, used) =
                    web.decode_to_string_without_replacement(bytes, text, self.is_exhausted);
                (used, result != DecoderResult::InputEmpty)
            }
        };
        self.used += used;
        self.is_malformed = is_malformed || self.is_exhausted && used < bytes.len();
        Ok(Some(text))
    }

    /// Gives what a slow stream has so far, instead of waiting for a full chunk.
    pub fn prompt(self) -> Decoder<R> {
        Decoder { is_prompt: true, ..self }
    }

    fn refill(&mut self) -> Result<()> {
        const LONGEST_MARK: usize = 4;
        let is_first = std::mem::take(&mut self.may_have_mark);
        self.chunk_size = (self.chunk_size * 4).clamp(FIRST_CHUNK, LARGEST_CHUNK);
        self.bytes.drain(..std::mem::take(&mut self.used));
        self.is_exhausted = !match (self.is_prompt, is_first) {
            (true, true) => read_more(&mut self.reader, &mut self.bytes, LONGEST_MARK)?,
            (true, false) => read_some(&mut self.reader, &mut self.bytes, self.chunk_size)?,
            (false, _) => read_more(&mut self.reader, &mut self.bytes, self.chunk_size)?,
        };
        if is_first && let Some(marked) = Encoding::from_bom(&self.bytes) {
            (self.encoding, self.used) = marked;
        }
        Ok(())
    }
}

/// An error carries the engine's [`Error`] inside.
impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while self.unread.position() == self.unread.get_ref().len() as u64 {
            let Some(chunk) = self.next_chunk().map_err(io::Error::other)? else { break };
            self.unread = io::Cursor::new(chunk.as_bytes().to_vec());
        }
        self.unread.read(target)
    }
}

/// Appends `count` bytes, and says whether the stream had that many.
pub(crate) fn read_more(reader: &mut impl Read, bytes: &mut Vec<u8>, count: usize) -> Result<bool> {
    bytes.reserve(count);
    let read = reader.take(count as u64).read_to_end(bytes).map_err(read_failure)?;
    budget::spend(read / 16)?;
    Ok(read == count)
}

/// Appends what one read gives, up to `count` bytes, and says whether there was any.
fn read_some(reader: &mut impl Read, bytes: &mut Vec<u8>, count: usize) -> Result<bool> {
    let known = bytes.len();
    bytes.resize(known + count, 0);
    let read = loop {
        match reader.read(&mut bytes[known..]) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            outcome => break outcome,
        }
    };
    bytes.truncate(known + read.as_ref().map_or(0, |read| *read));
    budget::spend((bytes.len() - known) / 16)?;
    Ok(read.map_err(read_failure)? > 0)
}

fn read_failure(cause: io::Error) -> Error {
    cause.downcast::<Error>().unwrap_or_else(|cause| {
        error!(FODC0002, "cannot read the input: {cause}").caused_by(Arc::new(cause))
    })
}

/// The valid start of `bytes`, and whether what follows is wrong and not merely cut short.
fn utf8_prefix(bytes: &[u8]) -> (&str, bool) {
    match simdutf8::compat::from_utf8(bytes) {
        Ok(text) => (text, false),
        Err(error) => {
            let valid = simdutf8::basic::from_utf8(&bytes[..error.valid_up_to()]);
            (valid.unwrap_or_default(), error.error_len().is_some())
        }
    }
}

fn push_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32, text: &mut String) -> (usize, bool) {
    let (units, rest) = bytes.as_chunks();
    for (index, bytes) in units.iter().enumerate() {
        let Some(character) = char::from_u32(unit(*bytes)) else { return (index * 4, true) };
        text.push(character);
    }
    (bytes.len() - rest.len(), false)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8], label: &str) -> Result<String> {
        decode(bytes, Encoding::for_label(label).unwrap()).map(Cow::into_owned)
    }

    #[test]
    fn labels_mean_what_they_say() {
        assert_eq!(decoded(b"\x80\xE9", "ISO-8859-1").unwrap(), "\u{80}é");
        assert_eq!(decoded(b"\x80\xE9", "Windows-1252").unwrap(), "€é");
        assert_eq!(decoded(b"\x93\x8C", "shift_jis").unwrap(), "東");
        assert_eq!(decoded(b"\xFF\xFEa\0", "latin1").unwrap(), "a");
        assert_eq!(Encoding::for_label("klingon"), None);
    }

    #[test]
    fn characters_survive_the_ends_of_chunks() {
        let text = "a€😀".repeat(20_000);
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let utf32: Vec<u8> = text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect();
        for (bytes, encoding) in [
            (text.as_bytes(), Encoding::Utf8),
            (&utf16, Encoding::UTF_16LE),
            (&utf32, Encoding::Utf32Be),
        ] {
            assert_eq!(io::read_to_string(Decoder::new(bytes, encoding)).unwrap(), text);
        }
    }

    #[test]
    fn lossy_decoding_replaces_only_what_is_wrong() {
        let text = "a€😀".repeat(9000);
        let utf8 = [b"\xFF", text.as_bytes(), b"\xE2\x82"].concat();
        assert_eq!(
            decode_lossily(&utf8, Encoding::Utf8).unwrap(),
            format!("\u{FFFD}{text}\u{FFFD}")
        );
        let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).chain([0]).collect();
        assert_eq!(decode_lossily(&utf16, Encoding::UTF_16LE).unwrap(), format!("{text}\u{FFFD}"));
    }

    #[test]
    fn wrong_and_missing_bytes_are_located() {
        for (bytes, label) in [
            (&b"a\nb\xFFc"[..], "utf-8"),
            (b"a\nb\xE2\x82", "utf-8"),
            (b"a\nb\xE9", "ascii"),
            (b"\0a\0\n\0b\0", "utf-16"),
        ] {
            let error = decoded(bytes, label).unwrap_err();
            assert!(error.message().starts_with("line 2, column 2: "), "{error}");
        }
    }
}
