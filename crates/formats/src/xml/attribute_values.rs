//! The value that an attribute's literal stands for.

use xpath4_xdm::{Result, budget};

use super::dtd::Dtd;
use super::entities::{Expander, Expansion};
use super::malformed;
use super::scanner::{Reference, Scanner};

impl Expander<'_> {
    /// Expands the references in an attribute's value, and turns its whitespace into spaces.
    pub fn attribute_value(
        &mut self,
        literal: &str,
        dtd: Option<&Dtd>,
        is_in_document: bool,
    ) -> Result<String> {
        budget::afford(literal.len())?;
        let mut value = String::with_capacity(literal.len());
        let mut outermost = Scanner::new(literal, 0);
        let mut open: Vec<Expansion> = Vec::new();
        loop {
            let mut read = |scanner: &mut Scanner| {
                let name = self.attribute_text(scanner, &mut value)?;
                name.map(|name| self.general(dtd, name, is_in_document)).transpose()
            };
            let entity = match open.last_mut() {
                Some(expansion) => expansion.scan(read).map_err(|error| expansion.locate(error))?,
                None => read(&mut outermost)?,
            };
            match entity {
                Some(entity) if entity.external.is_some() => {
                    malformed!("an attribute may not refer to the external entity {}", entity.label)
                }
                Some(entity) => open.push(self.expand(entity)?),
                None if open.pop().is_none() => return Ok(value),
                None => budget::reserve(value.len())?,
            }
        }
    }

    /// Appends text to `value` until the scanner ends or meets a reference to an entity that is not
    /// predefined. Returns the name of that entity.
    fn attribute_text<'t>(
        &mut self,
        scanner: &mut Scanner<'t>,
        value: &mut String,
    ) -> Result<Option<&'t str>> {
        loop {
            value
                .push_str(scanner.take_until(|block| {
                    block.is(b'&').or(block.is(b'<')).or(block.at_most(b'\r'))
                }));
            let Some(special) = scanner.peek() else { return Ok(None) };
            budget::tick()?;
            scanner.position += 1;
            value.push(match special {
                b'<' if self.options.recovers() => {
                    self.note_unescaped("<", self.warning_offset);
                    '<'
                }
                b'<' => malformed!("an attribute's value may not contain \"<\""),
                b'&' => match self.reference(scanner)? {
                    Reference::Character(character) => character,
                    Reference::Entity(name) => return Ok(Some(name)),
                },
                b'\t' | b'\n' | b'\r' => ' ',
                control => control.into(),
            });
        }
    }
}
