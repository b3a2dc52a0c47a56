//! Saving the sound declarations of a broken DTD.

use std::rc::Rc;

use xpath4_xdm::{Error, Result, budget};

use crate::warnings::Kind;
use crate::xml::dtd::{self, Dtd};
use crate::xml::parser::Parser;
use crate::xml::scanner::{Scanner, is_name_start};

impl Parser<'_> {
    /// Reads a DOCTYPE that the parser has refused with `error`.
    pub(super) fn mend_doctype(&mut self, scanner: &mut Scanner, error: &Error) -> Result<()> {
        let describe = || format!("the broken part of a DOCTYPE is skipped: {}", error.message());
        self.expander.warnings.add(Kind::BrokenDtd, scanner.position, describe);
        let text = &scanner.rest()[..loose_extent(scanner.rest())?];
        scanner.position += text.len();
        budget::afford(2 * text.len())?;
        // Only entities and the defaults of attributes add to the data.
        let mut sound = String::new();
        for piece in text.split("<!").filter(|piece| piece.starts_with(['E', 'A'])) {
            let piece = piece.trim_end().strip_suffix('>').unwrap_or(piece).trim_end();
            let piece = piece.strip_suffix(']').unwrap_or(piece).trim_end();
            let declaration = format!("<!{}>", piece.strip_suffix('>').unwrap_or(piece));
            if self.read_subset(&declaration)?.is_some() {
                sound += &declaration;
            }
        }
        if let Some(dtd) = self.read_subset(&sound)?.filter(|_| !sound.is_empty()) {
            self.dtd = Some(Rc::new(dtd));
        }
        Ok(())
    }

    fn read_subset(&mut self, declarations: &str) -> Result<Option<Dtd>> {
        budget::spend(8 + declarations.len() / 16)?;
        let doctype = format!("<!DOCTYPE root [{declarations}]>");
        match dtd::read(&mut Scanner::new(&doctype, 0), &mut self.expander) {
            Err(error) if error.limit().is_some() => Err(error),
            outcome => Ok(outcome.ok()),
        }
    }
}

/// The length of a DOCTYPE whose quotes and brackets cannot be trusted. It ends at its `]>`, or
/// else where a tag starts that is not within the value of an entity.
fn loose_extent(text: &str) -> Result<usize> {
    let (mut has_subset, mut declaration) = (false, text);
    for (offset, mark) in text.match_indices(['<', '>', '[']).skip(1) {
        budget::tick()?;
        let (before, after) = (&text[..offset], &text[offset + 1..]);
        match mark {
            "[" => has_subset = true,
            ">" if !has_subset || before.trim_end().ends_with(']') => return Ok(offset + 1),
            "<" if after.get(..8).is_some_and(|it| it.eq_ignore_ascii_case("!DOCTYPE")) => break,
            "<" if after.starts_with('!') => declaration = after,
            "<" if after.starts_with(is_name_start) => {
                let starts_line = before.trim_end_matches([' ', '\t']).ends_with('\n');
                let may_be_in_value = declaration.starts_with("!ENTITY") && !starts_line
                    || declaration.starts_with("!--") && !before.trim_end().ends_with("-->");
                if !may_be_in_value {
                    return Ok(offset);
                }
            }
            _ => {}
        }
    }
    // A DOCTYPE without an end is taken only up to the next `<`, since the rest may hold data.
    Ok(text[1..].find('<').map_or(text.len(), |offset| offset + 1))
}
