//! The octets of `xs:hexBinary` and `xs:base64Binary`.

use std::ops::Deref;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::budget::Charge;
use crate::name::is_whitespace;

#[derive(Debug)]
pub struct Binary {
    octets: Vec<u8>,
    _charge: Charge,
}

impl Binary {
    pub fn new(octets: Vec<u8>) -> Binary {
        Binary { _charge: Charge::new(octets.capacity() + size_of::<Binary>()), octets }
    }

    pub fn to_hex(&self) -> String {
        let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
        self.iter().flat_map(|octet| [digit(octet >> 4), digit(octet & 0xF)]).collect()
    }

    pub fn to_base64(&self) -> String {
        STANDARD.encode(&self.octets)
    }
}

impl Deref for Binary {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.octets
    }
}

pub(super) fn parse_hex(text: &str) -> Option<Vec<u8>> {
    let (pairs, []) = text.as_bytes().as_chunks() else { return None };
    let nibble = |digit: u8| char::from(digit).to_digit(16);
    pairs.iter().map(|&[high, low]| Some((nibble(high)? << 4 | nibble(low)?) as u8)).collect()
}

pub(super) fn parse_base64(text: &str) -> Option<Vec<u8>> {
    STANDARD.decode(text.replace(is_whitespace, "")).ok()
}
