//! Choosing the encoding of a page.

use crate::encoding::{Encoding, as_utf8};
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

/// What the label in a `meta` element stands for. Having been read as ASCII, it cannot be wide.
pub fn declared(label: &str) -> Option<Encoding> {
    Some(match Encoding::for_label(label)? {
        wide if wide.is_wide() => Encoding::Utf8,
        Encoding::Web(web) if web == encoding_rs::X_USER_DEFINED => Encoding::WINDOWS_1252,
        other => as_on_the_web(other),
    })
}

pub fn as_on_the_web(encoding: Encoding) -> Encoding {
    match encoding {
        Encoding::Latin1 | Encoding::Ascii => Encoding::WINDOWS_1252,
        other => other,
    }
}
