//! What stands outside the root element, and inputs that have several roots.

use std::rc::Rc;

use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Remedy, Result, error};

use super::declaration::{self, Role};
use super::parser::Parser;
use super::scanner::Scanner;
use super::validator::Validator;
use super::{dtd, malformed, valid_if};
use crate::warnings::Kind;

impl Parser<'_> {
    /// Whether the input may be documents, or elements, back to back.
    fn allows_series(&self) -> bool {
        self.recovers || self.writer.is_split()
    }

    /// Reads up to the next `<`, outside the root element.
    #[inline(never)]
    pub fn outer_text(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner.skip_space();
        if scanner.peek().is_none_or(|next| next == b'<') {
            return Ok(());
        } else if !self.allows_series() {
            malformed!("found text outside the root element");
        }
        let start = scanner.position;
        let text = scanner.take_until(|block| block.is(b'<'));
        // Each document of a series may have a byte-order mark. Padding of control characters has
        // had its warning when the characters were checked.
        let is_filler = |c: char| c <= ' ' || matches!(c, '\u{FEFF}' | '\u{FFFD}');
        if text.chars().all(is_filler) {
            return Ok(());
        }
        let fate = if self.writer.is_split() { "skipped" } else { "kept in the document node" };
        let describe = || format!("the text {:?} outside the root is {fate}", excerpt(text.trim()));
        self.expander.warnings.add(Kind::TextOutsideRoot, start, describe);
        self.literal_text(text, scanner, start)
    }

    /// Reads the XML declaration of a further document in a series, if one comes next.
    pub fn further_declaration(&mut self, scanner: &mut Scanner) -> Result<bool> {
        let start = scanner.position;
        let is_due = self.has_root && self.is_outside_root() && self.allows_series();
        if !is_due || !declaration::starts_declaration(scanner.rest().as_bytes()) {
            return Ok(false);
        }
        let (first, further) =
            (self.expander.declaration, declaration::read(scanner, Role::Document)?);
        if let Some(other) = further.encoding.filter(|&it| it != first.encoding.unwrap_or_default())
        {
            let describe = || {
                format!("this document declares {}, but is decoded like the first", other.name())
            };
            self.expander.warnings.add(Kind::Declaration, start, describe);
        }
        self.dtd = None;
        Ok(true)
    }

    pub fn doctype(&mut self, scanner: &mut Scanner) -> Result<()> {
        let is_first = !self.has_root && self.dtd.is_none();
        if !self.is_outside_root() || !(is_first || self.has_root && self.allows_series()) {
            malformed!("a DOCTYPE may stand only once, before the root element of a document");
        }
        self.expander.warning_offset = scanner.position;
        let dtd = Rc::new(dtd::read(scanner, &mut self.expander)?);
        if let Some(earlier) = self.validator.take() {
            earlier.finish()?;
        }
        self.validator = self.options.validate.then(|| {
            Box::new(Validator::new(dtd.clone(), self.expander.declaration.is_standalone))
        });
        // In a series, the entities must not be taken for those of the document before.
        self.writer.drop_between_records()?;
        self.writer.tree.info.unparsed_entities = Some(dtd.unparsed_entities()?.into());
        self.dtd = Some(dtd);
        Ok(())
    }

    /// Checks that an outermost element may start here, where its tag is at `offset`.
    pub fn start_root(&mut self, name: &str, offset: usize) -> Result<()> {
        let as_records =
            || Remedy::new("to make the roots records", "record_element", excerpt(name));
        if self.has_root && !self.allows_series() {
            return Err(error!(FODC0006, "found a second root element").with_remedy(as_records()));
        } else if self.has_root && self.writer.splits_root() {
            let describe = || "there are several roots, and * gives the children of each".into();
            self.expander
                .warnings
                .add(Kind::SecondRoot, offset, describe)
                .with_remedy_of(as_records);
        } else if self.has_root && !self.writer.is_split() {
            let describe = || "a further root element is read as a child of the document".into();
            self.expander.warnings.add(Kind::SecondRoot, offset, describe);
        }
        valid_if!(
            self.validator.is_some() && self.dtd.is_some() || !self.options.validate,
            "there is no DTD to validate against"
        );
        (self.has_root, self.expander.is_page) = (true, name == "html");
        Ok(())
    }
}
