//! Decoding a resource by the rules of `fn:unparsed-text`.

use std::char::REPLACEMENT_CHARACTER;

use xpath4_formats::encoding::{self, Encoding, Position};
use xpath4_formats::xml;
use xpath4_xdm::name::is_permitted_char;
use xpath4_xdm::text::rewrite;
use xpath4_xdm::{Result, bail, budget, error};

use super::Resource;

#[derive(Clone, Copy, Default)]
pub struct Decoding<'a> {
    /// The encoding to use unless the resource has one of its own.
    pub encoding: Option<&'a str>,
    /// Whether U+FFFD replaces whatever cannot be decoded or is not permitted.
    pub fallback: bool,
}

pub fn decode_text(resource: Resource, decoding: Decoding) -> Result<String> {
    let Resource { bytes, encoding: external, media_type, .. } = &resource;
    let marked = Encoding::from_bom(bytes);
    let from_label = |label: &str| {
        // The labels UTF-16 and UTF-32 leave the byte order to the byte order mark.
        let leaves_order_open = |(found, _): &(Encoding, usize)| {
            found.is_wide() && found.name()[..6].eq_ignore_ascii_case(label)
        };
        marked.filter(leaves_order_open).map_or_else(|| for_label(label), |(found, _)| Ok(found))
    };
    let requested = decoding.encoding.map(from_label).transpose()?;
    let candidate = match external {
        Some(label) => Some(from_label(label)?),
        None if media_type.as_deref().is_some_and(is_xml) => {
            Some(xml::detect_encoding(bytes).map_err(|error| error.recode("FOUT1190"))?)
        }
        None => requested,
    };
    let effective = candidate.or(marked.map(|(found, _)| found)).unwrap_or_default();
    let bytes =
        &bytes[marked.filter(|(found, _)| *found == effective).map_or(0, |(_, length)| length)..];
    if decoding.fallback {
        let permitted = |c| if is_permitted_char(c) { c } else { REPLACEMENT_CHARACTER };
        let text = encoding::decode_lossily(bytes, effective)?;
        return Ok(rewrite(&text, |piece| piece.chars().map(permitted).collect())?.into_owned());
    }
    let text = encoding::decode_exactly(bytes, effective)
        .map_err(|error| if candidate.is_none() { error.recode("FOUT1200") } else { error })?;
    check_permitted(&text)?;
    budget::afford(text.len()).map(|()| text.into_owned())
}

pub(super) fn for_label(label: &str) -> Result<Encoding> {
    Encoding::for_label(label)
        .ok_or_else(|| error!(FOUT1190, "the encoding \"{label}\" is not supported"))
}

fn is_xml(media_type: &str) -> bool {
    let essence = media_type.split(';').next().unwrap_or("").trim().to_ascii_lowercase();
    essence.ends_with("/xml") || essence.ends_with("+xml")
}

fn check_permitted(text: &str) -> Result<()> {
    // Every character that is not permitted starts with one of these bytes.
    for start in memchr::memchr2_iter(0, 0xEF, text.as_bytes()) {
        budget::tick()?;
        if let Some(wrong) = text[start..].chars().next().filter(|c| !is_permitted_char(*c)) {
            let place = Position::START.after(&text[..start]);
            bail!(FOUT1190, "{place}: the character U+{:04X} is not permitted", u32::from(wrong));
        }
    }
    Ok(())
}
