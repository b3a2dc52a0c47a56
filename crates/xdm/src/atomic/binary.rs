//! The octets of `xs:hexBinary` and `xs:base64Binary`.

use std::ops::Deref;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::budget::{self, Charge};
use crate::name::is_whitespace;
use crate::{Result, text};

#[derive(Debug)]
pub struct Binary {
    octets: Vec<u8>,
    _charge: Charge,
}

impl Binary {
    pub fn new(octets: Vec<u8>) -> Binary {
        Binary { _charge: Charge::new(octets.capacity() + size_of::<Binary>()), octets }
    }

    pub fn to_hex(&self) -> Result<String> {
        let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
        self.encode(2 * self.octets.len(), |octets, text| {
            text.extend(octets.iter().flat_map(|octet| [digit(octet >> 4), digit(octet & 0xF)]));
        })
    }

    pub fn to_base64(&self) -> Result<String> {
        let len = self.octets.len().div_ceil(3) * 4;
        self.encode(len, |octets, text| STANDARD.encode_string(octets, text))
    }

    fn encode(&self, len: usize, append: impl Fn(&[u8], &mut String)) -> Result<String> {
        // Base64 pads a piece unless its length is a multiple of three.
        const PIECE: usize = 3 << 12;
        budget::reserve(len)?;
        let mut text = String::with_capacity(len);
        for octets in self.octets.chunks(PIECE) {
            budget::spend(octets.len() / 16)?;
            append(octets, &mut text);
        }
        Ok(text)
    }
}

impl Deref for Binary {
    type Target = [u8];

    /// As with text, reaching the octets counts as a pass over them.
    fn deref(&self) -> &[u8] {
        budget::spend_bytes_unchecked(self.octets.len());
        &self.octets
    }
}

pub(super) fn parse_hex(text: &str) -> Result<Option<Vec<u8>>> {
    let nibble = |digit: u8| char::from(digit).to_digit(16);
    decode(text, text.len() / 2, |piece, octets| {
        let (pairs, []) = piece.as_chunks() else { return None };
        pairs.iter().try_for_each(|&[high, low]| {
            octets.push((nibble(high)? << 4 | nibble(low)?) as u8);
            Some(())
        })
    })
}

pub(super) fn parse_base64(text: &str) -> Result<Option<Vec<u8>>> {
    let text = text::rewrite(text, |piece| match piece.contains(is_whitespace) {
        true => piece.replace(is_whitespace, "").into(),
        false => piece.into(),
    })?;
    // Only the last piece may have padding. After padding, the number of octets is no multiple of
    // three, and a further piece is refused.
    decode(&text, text.len() / 4 * 3, |piece, octets| {
        octets.len().is_multiple_of(3).then(|| STANDARD.decode_vec(piece, octets).ok())?
    })
}

fn decode(
    text: &str,
    len: usize,
    append: impl Fn(&[u8], &mut Vec<u8>) -> Option<()>,
) -> Result<Option<Vec<u8>>> {
    budget::reserve(len)?;
    let mut octets = Vec::with_capacity(len);
    for piece in text.as_bytes().chunks(text::PIECE) {
        budget::spend(piece.len() / 16)?;
        if append(piece, &mut octets).is_none() {
            return Ok(None);
        }
    }
    Ok(Some(octets))
}
