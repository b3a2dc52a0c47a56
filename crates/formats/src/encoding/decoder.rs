//! Decoding a stream, chunk by chunk.

use std::io::{self, Read};
use std::sync::Arc;

use encoding_rs::DecoderResult;
use xpath4_xdm::{Error, Result, budget, error};

use super::{Encoding, is_plainly_utf8, other_encoding};
use crate::warnings::{Kind, Warnings};

/// Reads start small, for small inputs, and grow to what the processor's cache holds.
const FIRST_CHUNK: usize = 4 << 10;
const LARGEST_CHUNK: usize = 64 << 10;
const LONGEST_MARK: usize = 4;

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
    is_replacing: bool,
    /// Whether `bytes` has a rest to decode before more is read.
    has_bytes: bool,
    /// The number of bad bytes, which the encoding does not allow, that follow the latest chunk.
    bad_length: Option<usize>,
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
            is_replacing: false,
            has_bytes: false,
            bad_length: None,
            text: String::new(),
            unread: io::Cursor::default(),
        }
    }

    /// Like [`Decoder::new`], but without an `encoding` it is UTF-8 or, by the look of the first
    /// bytes, UTF-16 or UTF-32.
    pub fn guessing(mut reader: R, encoding: Option<Encoding>) -> Result<Decoder<R>> {
        let mut bytes = Vec::new();
        read_more(&mut reader, &mut bytes, LONGEST_MARK)?;
        let guess = encoding.or(Encoding::from_zeros(&bytes)).unwrap_or_default();
        let (encoding, used) = Encoding::from_bom(&bytes).unwrap_or((guess, 0));
        Ok(Decoder {
            bytes,
            used,
            has_bytes: true,
            ..Decoder::new(reader, encoding).without_mark()
        })
    }

    /// Makes the decoder not look for a byte-order mark.
    pub(super) fn without_mark(self) -> Decoder<R> {
        Decoder { may_have_mark: false, ..self }
    }

    /// Makes the decoder give what a slow stream has so far, instead of waiting for a full chunk.
    pub fn prompt(self) -> Decoder<R> {
        Decoder { is_prompt: true, ..self }
    }

    /// Gives U+FFFD, as a chunk of its own, for bytes that the encoding does not allow.
    pub fn replacing(self, is_replacing: bool) -> Decoder<R> {
        Decoder { is_replacing, ..self }
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Whether the next chunk would be bytes that the encoding does not allow.
    pub fn is_at_bad_bytes(&self) -> bool {
        self.bad_length.is_some()
    }

    /// Adds a warning if bad bytes come next and will be replaced.
    pub fn note_bad_bytes(&self, warnings: &mut Warnings, offset: usize) {
        if self.is_at_bad_bytes() && self.is_replacing {
            self.note_replacement(warnings, offset);
        }
    }

    pub fn note_replacement(&self, warnings: &mut Warnings, offset: usize) {
        let describe = || format!("bytes that are not {} are read as U+FFFD", self.encoding.name());
        warnings.add(Kind::BadBytes, offset, describe).with_remedy(other_encoding());
    }

    /// The error for bytes that the encoding does not allow.
    pub fn bad_bytes(&self) -> Error {
        let name = self.encoding.name();
        error!(FOUT1190, "found bytes that are not {name}; name the encoding")
            .with_remedy(other_encoding())
    }

    /// Whether the bytes of the latest chunk are plainly UTF-8, or `None` if they are all ASCII.
    pub fn has_read_utf8(&self) -> Option<bool> {
        let bytes = &self.bytes[..self.used];
        (!bytes.is_ascii()).then(|| is_plainly_utf8(bytes))
    }

    /// The next piece of text, which may be empty. All the text before bad bytes is given out
    /// before the error for them.
    pub fn next_chunk(&mut self) -> Result<Option<&str>> {
        if let Some(length) = self.bad_length {
            if !self.is_replacing {
                return Err(self.bad_bytes());
            }
            (self.used, self.bad_length, self.has_bytes) = (self.used + length, None, true);
            return budget::tick().map(|()| Some("\u{FFFD}"));
        }
        if !std::mem::take(&mut self.has_bytes) {
            if self.is_exhausted {
                return Ok(None);
            }
            self.refill()?;
        }
        self.text.clear();
        let (bytes, text) = (&self.bytes[self.used..], &mut self.text);
        let (chunk, used, bad_length) = match self.encoding {
            Encoding::Utf8 => {
                let (valid, bad_length) = utf8_prefix(bytes);
                (valid, valid.len(), bad_length)
            }
            Encoding::Utf32Le => decode_utf32(bytes, u32::from_le_bytes, text),
            Encoding::Utf32Be => decode_utf32(bytes, u32::from_be_bytes, text),
            Encoding::Latin1 => {
                text.push_str(&encoding_rs::mem::decode_latin1(bytes));
                (text.as_str(), bytes.len(), None)
            }
            Encoding::Ascii => {
                let valid = encoding_rs::Encoding::ascii_valid_up_to(bytes);
                (utf8_prefix(&bytes[..valid]).0, valid, (valid < bytes.len()).then_some(1))
            }
            Encoding::Web(web) => {
                let web = self.web.get_or_insert_with(|| web.new_decoder_without_bom_handling());
                let room = web.max_utf8_buffer_length_without_replacement(bytes.len());
                text.reserve(room.unwrap_or(0));
                let (result, used) =
                    web.decode_to_string_without_replacement(bytes, text, self.is_exhausted);
                // The library counts the wrong bytes among those that it has used.
                (text.as_str(), used, (result != DecoderResult::InputEmpty).then_some(0))
            }
        };
        let cut_off = Some(bytes.len() - used).filter(|&length| length > 0 && self.is_exhausted);
        (self.used, self.bad_length) = (self.used + used, bad_length.or(cut_off));
        Ok(Some(chunk))
    }

    fn refill(&mut self) -> Result<()> {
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

/// An `io::Error` from this reader wraps the engine's [`Error`].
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
pub(crate) fn read_some(reader: &mut impl Read, bytes: &mut Vec<u8>, count: usize) -> Result<bool> {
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

/// Converts a reader's failure. If it wraps one of the engine's errors, that is the result.
pub fn read_failure(cause: io::Error) -> Error {
    cause.downcast::<Error>().unwrap_or_else(|cause| {
        error!(FODC0002, "cannot read the input: {cause}").caused_by(Arc::new(cause))
    })
}

/// The valid start of `bytes`, and the number of bad bytes after it. A character that is merely cut
/// off at the end does not count as bad.
pub(super) fn utf8_prefix(bytes: &[u8]) -> (&str, Option<usize>) {
    match simdutf8::compat::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => {
            let valid = simdutf8::basic::from_utf8(&bytes[..error.valid_up_to()]);
            (valid.unwrap_or_default(), error.error_len())
        }
    }
}

/// Gives the text, how many bytes it stands for, and the length of any wrong ones after them.
fn decode_utf32<'t>(
    bytes: &[u8],
    unit: fn([u8; 4]) -> u32,
    text: &'t mut String,
) -> (&'t str, usize, Option<usize>) {
    let (units, rest) = bytes.as_chunks();
    for (index, bytes) in units.iter().enumerate() {
        let Some(character) = char::from_u32(unit(*bytes)) else {
            return (text, index * 4, Some(4));
        };
        text.push(character);
    }
    (text, bytes.len() - rest.len(), None)
}
