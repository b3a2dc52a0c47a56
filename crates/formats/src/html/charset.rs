//! Choosing the encoding of a page.

use xpath4_xdm::{Result, budget};

use super::page::{Page, Span};
use crate::encoding::{self, Decoder, Encoding, Position, as_utf8};
use crate::warnings::Warnings;
use crate::xml;

/// The encoding to try until a `meta` element names one.
pub fn guess(bytes: &[u8]) -> Encoding {
    match xml::detect_encoding(bytes) {
        Ok(declared) if declared != Encoding::Utf8 && !declared.is_wide() => {
            as_on_the_web(declared)
        }
        _ if as_utf8(bytes, Encoding::Utf8).is_some() => Encoding::Utf8,
        _ => Encoding::WINDOWS_1252,
    }
}

/// Warns if the `bytes`, which were decoded to `text`, do not fit the encoding.
pub fn check(bytes: &[u8], text: &str, encoding: Encoding, warnings: &mut Warnings) -> Result<()> {
    budget::spend(bytes.len() / 32)?;
    if encoding.is_single_byte()
        && encoding::is_plainly_utf8(bytes)
        && as_utf8(bytes, Encoding::Utf8).is_some()
    {
        let offset = text.bytes().position(|byte| !byte.is_ascii()).unwrap_or(0);
        encoding::note_doubt(warnings, offset, encoding);
    } else if text.contains(char::REPLACEMENT_CHARACTER) {
        let (mut decoder, mut offset) = (Decoder::new(bytes, encoding).replacing(true), 0);
        while let Some(chunk) = decoder.next_chunk()? {
            offset += chunk.len();
            decoder.note_bad_bytes(warnings, offset);
        }
    }
    warnings.locate(|offset| Position::START.after(&text[..text.floor_char_boundary(offset)]));
    Ok(())
}

/// The encoding that a `meta` element with these attributes names.
pub fn of_meta(page: &Page, attributes: Span) -> Option<Encoding> {
    page.value(attributes, "charset").and_then(declared).or_else(|| {
        let content = page.value(attributes, "content")?;
        let is_media_type = page.has_keyword(attributes, "http-equiv", "content-type");
        is_media_type.then(|| declared(label_in(&content.to_ascii_lowercase())?))?
    })
}

/// The value of `charset` in a media type that is in lower case.
fn label_in(media_type: &str) -> Option<&str> {
    let mut endings = media_type.match_indices("charset").map(|(at, word)| at + word.len());
    let value = endings.find_map(|end| media_type[end..].trim_ascii_start().strip_prefix('='))?;
    let value = value.trim_ascii_start();
    match value.chars().next()? {
        quote @ ('"' | '\'') => Some(value[1..].split_once(quote)?.0),
        _ => value.split(|c: char| c == ';' || c.is_ascii_whitespace()).next(),
    }
}

/// The encoding that the label in a `meta` element stands for. The label was readable as ASCII, so
/// the page cannot be in UTF-16 or UTF-32, whatever it says.
fn declared(label: &str) -> Option<Encoding> {
    Some(match Encoding::for_label(label)? {
        wide if wide.is_wide() => Encoding::Utf8,
        Encoding::Web(web) if web == encoding_rs::X_USER_DEFINED => Encoding::WINDOWS_1252,
        other => as_on_the_web(other),
    })
}

/// Browsers read ISO-8859-1 and ASCII as windows-1252.
pub fn as_on_the_web(encoding: Encoding) -> Encoding {
    match encoding {
        Encoding::Latin1 | Encoding::Ascii => Encoding::WINDOWS_1252,
        other => other,
    }
}
