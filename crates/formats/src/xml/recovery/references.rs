//! References that XML does not allow.

use xpath4_xdm::name::is_permitted_char;

use crate::warnings::{self, Kind};
use crate::xml::characters::note_control;
use crate::xml::entities::Expander;
use crate::xml::scanner::Scanner;

impl Expander<'_> {
    /// Reads what follows an `&` that the parser has refused, and gives the character meant.
    pub fn mend_reference(&mut self, scanner: &mut Scanner) -> char {
        let start = scanner.position;
        let Ok(code) = scanner.character_code() else {
            scanner.position = start;
            self.note_unescaped("&", self.warning_offset);
            return '&';
        };
        if let Some(character) = surrogate_pair(code, scanner) {
            let describe = || format!("two references to halves of UTF-16 are read as {character}");
            self.warnings.add(Kind::SurrogatePair, self.warning_offset, describe);
            return character;
        }
        let Some(control) = char::from_u32(code).filter(|&c| is_permitted_char(c)) else {
            warnings::note_replaced(&mut self.warnings, self.warning_offset, code);
            return char::REPLACEMENT_CHARACTER;
        };
        note_control(&mut self.warnings, self.warning_offset, control);
        control
    }

    pub fn note_unescaped(&mut self, text: &str, offset: usize) {
        let describe = || format!("a \"{text}\" that is not markup is read as text");
        self.warnings.add(Kind::Unescaped, offset, describe);
    }
}

/// If `first` is a high surrogate and a reference to a low one follows, consumes that reference and
/// returns the character that the two make.
fn surrogate_pair(first: u32, scanner: &mut Scanner) -> Option<char> {
    let first = u16::try_from(first).ok().filter(|unit| (0xD800..0xDC00).contains(unit))?;
    let mut ahead = Scanner::new(scanner.text, scanner.position);
    ahead.eat("&").then_some(())?;
    let second = u16::try_from(ahead.character_code().ok()?).ok()?;
    let character = char::decode_utf16([first, second]).next()?.ok()?;
    scanner.position = ahead.position;
    Some(character)
}
