//! The encodings of the output.

use xpath4_xdm::{Result, bail};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    /// Each character up to `last` is the byte of its own number: ASCII and ISO-8859-1.
    Direct {
        last: char,
    },
    Legacy(&'static encoding_rs::Encoding),
}

impl Encoding {
    pub fn from_label(label: &str) -> Result<Encoding> {
        let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(label));
        Ok(match encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()) {
            _ if is(&["UTF-16", "UTF-16BE"]) => Encoding::Utf16 { big_endian: true },
            _ if is(&["UTF-16LE"]) => Encoding::Utf16 { big_endian: false },
            // To encoding_rs these labels mean windows-1252.
            _ if is(&["US-ASCII", "ASCII", "ANSI_X3.4-1968"]) => Encoding::Direct { last: '\x7F' },
            Some(found) if found == encoding_rs::WINDOWS_1252 && !label.ends_with("1252") => {
                Encoding::Direct { last: '\u{FF}' }
            }
            Some(found) if found == encoding_rs::UTF_8 => Encoding::Utf8,
            Some(found) if found.is_ascii_compatible() => Encoding::Legacy(found),
            _ => bail!(SESU0007, "the output encoding {label:?} is not supported"),
        })
    }

    pub fn is_unicode(self) -> bool {
        matches!(self, Encoding::Utf8 | Encoding::Utf16 { .. })
    }

    pub fn has(self, c: char) -> bool {
        match self {
            Encoding::Utf8 | Encoding::Utf16 { .. } => true,
            Encoding::Direct { last } => c <= last,
            Encoding::Legacy(encoding) => {
                c.is_ascii() || !encoding.encode(c.encode_utf8(&mut [0; 4])).2
            }
        }
    }

    /// `text` must have only characters that the encoding [has](Self::has).
    pub fn encode(self, text: &str) -> std::borrow::Cow<'_, [u8]> {
        match self {
            Encoding::Utf8 => text.as_bytes().into(),
            Encoding::Utf16 { big_endian } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                text.encode_utf16().flat_map(bytes).collect()
            }
            Encoding::Direct { .. } => text.chars().map(|c| c as u8).collect(),
            Encoding::Legacy(encoding) => encoding.encode(text).0,
        }
    }
}
