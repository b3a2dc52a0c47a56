//! Checking the characters of a text, and normalizing its line ends.

use xpath4_xdm::Result;
use xpath4_xdm::name::is_permitted_char;

use super::declaration::Version;
use super::malformed;
use crate::simd;
use crate::warnings::{self, Kind, Warnings};

pub struct Normalizer {
    pub recovers: bool,
    /// Whether the last chunk ended in a carriage return, which a line feed may complete.
    ends_in_return: bool,
}

impl Normalizer {
    pub fn new(recovers: bool) -> Normalizer {
        Normalizer { recovers, ends_in_return: false }
    }

    /// Appends `chunk` with its line ends normalized, up to the first character that is refused.
    pub fn append(
        &mut self,
        chunk: &str,
        text: &mut String,
        version: Version,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let mut start = 0;
        while let Some(first) = chunk[start..].chars().next() {
            let ends_line = first == '\n' || version == Version::Xml11 && first == '\u{85}';
            if std::mem::take(&mut self.ends_in_return) && ends_line {
                start += first.len_utf8();
            }
            let end = first_suspect(chunk, start, version);
            text.push_str(&chunk[start..end]);
            let Some(suspect) = chunk[end..].chars().next() else { break };
            start = end + suspect.len_utf8();
            self.ends_in_return = suspect == '\r';
            text.push(match suspect {
                '\r' | '\u{85}' | '\u{2028}' => '\n',
                '\0'..='\u{9F}' | '\u{FFFE}' | '\u{FFFF}' if !self.recovers => {
                    malformed!("the character U+{:04X} is not allowed in XML", u32::from(suspect))
                }
                _ if !is_permitted_char(suspect) => {
                    warnings::note_replaced(warnings, text.len(), suspect.into());
                    char::REPLACEMENT_CHARACTER
                }
                ..='\u{9F}' => {
                    note_control(warnings, text.len(), suspect);
                    suspect
                }
                allowed => allowed,
            });
        }
        Ok(())
    }
}

/// Warns of a control character that is kept, since the data model allows it although XML does not.
pub fn note_control(warnings: &mut Warnings, offset: usize, control: char) {
    let describe = || format!("the control character U+{:04X} is kept", u32::from(control));
    warnings.add(Kind::ControlCharacter, offset, describe);
}

/// Finds the first character that may be a line end to normalize, or not allowed.
pub fn first_suspect(text: &str, start: usize, version: Version) -> usize {
    let in_any_version = |block: simd::Block| {
        block.at_most(0x1F).unless(block.is(b'\n').or(block.is(b'\t'))).or(block.is(0xEF))
    };
    match version {
        Version::Xml10 => simd::find_rare(text.as_bytes(), start, in_any_version),
        Version::Xml11 => simd::find_rare(text.as_bytes(), start, |block| {
            in_any_version(block).or(block.is(0x7F)).or(block.is(0xC2)).or(block.is(0xE2))
        }),
    }
}
