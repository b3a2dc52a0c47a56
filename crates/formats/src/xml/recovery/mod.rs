//! Reading what is nearly XML, with a warning for each repair.
//!
//! The parser comes here where it would otherwise fail, and for each start tag. No text is dropped:
//! what cannot be markup becomes text. A well-formed document gives the usual tree.
//!
//! This file mends end tags, comments and their like. `loose_tag` takes a start tag apart, and
//! `start_tag` mends its names. `references` and `doctype` mend the rest. Recovery does not know
//! any vocabulary, so it applies none of HTML's rules for tags.

mod doctype;
mod loose_tag;
mod references;
mod start_tag;
#[cfg(test)]
mod tests;

use xpath4_xdm::text::excerpt;
use xpath4_xdm::{Result, budget, error};

pub use start_tag::UNDECLARED_NAMESPACE;

use super::names::RawName;
use super::parser::{Parser, is_cut_short};
use super::scanner::{Scanner, find, is_name_char, is_name_start};
use crate::warnings::Kind;

impl Parser<'_> {
    /// Reads what starts with `<!` or `<?`. The scanner's text has all of it, or all that there is.
    pub fn mend_markup(&mut self, scanner: &mut Scanner) -> Result<()> {
        let (start, rest) = (scanner.position, scanner.rest());
        let opening = ["<?", "<!DOCTYPE"].into_iter().find(|opening| rest.starts_with(opening));
        // Searching the rest of the input for the end of each unclosed opening would take quadratic
        // time, so the first failure is remembered.
        let is_endless = opening.is_some_and(|opening| self.never_closed.contains(&opening));
        let error = match is_endless {
            true => error!(FODC0006, "it is not closed"),
            false => match self.doctype_comment_or_instruction(scanner) {
                Err(error) if error.is("FODC0006") => error,
                outcome => return outcome,
            },
        };
        scanner.position = start;
        let is_endless = is_endless || opening.is_some() && is_cut_short(rest);
        if let Some(opening) =
            opening.filter(|it| is_endless && self.sees_the_end && !self.never_closed.contains(it))
        {
            self.never_closed.push(opening);
        }
        let is_doctype = rest.get(..9).is_some_and(|word| word.eq_ignore_ascii_case("<!DOCTYPE"));
        if is_doctype {
            return self.mend_doctype(scanner, &error);
        }
        let is_instruction = rest.starts_with("<?") && rest[2..].starts_with(is_name_start);
        if !is_instruction && !rest.starts_with("<!--") {
            return self.mend_less_than(scanner);
        }
        let (opening, closing) = if is_instruction { ("<?", "?>") } else { ("<!--", "-->") };
        let rest = &rest[opening.len()..];
        let is_declaration = is_instruction
            && rest.get(..4).is_some_and(|name| name.trim_end().eq_ignore_ascii_case("xml"));
        let (length, taken) = if is_declaration || is_endless {
            let length = rest.find(['<', '>']).unwrap_or(rest.len());
            (length, length + usize::from(rest[length..].starts_with('>')))
        } else {
            find(rest, closing)
                .map_or((rest.len(), rest.len()), |length| (length, length + closing.len()))
        };
        let text = &rest[..length];
        scanner.position += opening.len() + taken;
        if is_declaration {
            let describe = || "an XML declaration that is malformed or misplaced is skipped".into();
            self.expander.warnings.add(Kind::Declaration, start, describe);
            return Ok(());
        }
        let describe = || format!("{}; its text is kept in a comment", error.message());
        self.expander.warnings.add(Kind::Markup, start, describe);
        budget::afford(3 * text.len())?;
        self.writer.tree.comment(&super::comment_text(text))
    }

    /// Skips a last tag that breaks off within its name, and so holds no data. Returns whether
    /// there is one.
    fn skip_cut_tag(&mut self, scanner: &mut Scanner) -> bool {
        let tag = &scanner.rest()["<".len()..];
        let name = tag.strip_prefix('/').unwrap_or(tag);
        let is_name = name.starts_with(is_name_start) && name.chars().all(is_name_char);
        let is_cut =
            self.sees_the_end && (name.is_empty() || is_name || "![CDATA".starts_with(tag));
        if is_cut {
            let describe = || "the last tag breaks off within its name, and is skipped".into();
            self.expander.warnings.add(Kind::CutTag, scanner.position, describe);
            scanner.position = scanner.text.len();
        }
        is_cut
    }

    /// Reads a `<` that starts no markup.
    fn mend_less_than(&mut self, scanner: &mut Scanner) -> Result<()> {
        if self.skip_cut_tag(scanner) {
            return Ok(());
        }
        self.expander.note_unescaped("<", scanner.position);
        scanner.position += 1;
        self.literal_text("<", scanner, scanner.position - 1)
    }

    /// Reads an end tag that does not simply end the innermost element.
    #[inline(never)]
    pub fn mend_end_tag(&mut self, scanner: &mut Scanner) -> Result<()> {
        if self.skip_cut_tag(scanner) {
            return Ok(());
        }
        let start = scanner.position;
        let mut tag = Scanner::new(scanner.text, start + "</".len());
        let Ok(name) = tag.name() else { return self.mend_less_than(scanner) };
        tag.skip_space();
        if !tag.eat(">") {
            let describe = || format!("</{} lacks its \">\"", excerpt(name));
            self.expander.warnings.add(Kind::Markup, start, describe);
        }
        scanner.position = tag.position;
        let Some(depth) = self.writer.depth_of(RawName::new(name), self.scope.depth)? else {
            let describe = || format!("</{}> has no start tag, and is skipped", excerpt(name));
            self.expander.warnings.add(Kind::StrayEndTag, start, describe);
            return Ok(());
        };
        // Only one element is ended at a time, and the end tag is then read again, since any of the
        // elements may be a record that must be given out.
        if self.writer.depth() > depth {
            scanner.position = start;
            return self.supply_end_tag(start);
        }
        self.end_element()
    }

    /// Ends the innermost element, whose end tag should have come before `offset`.
    pub fn supply_end_tag(&mut self, offset: usize) -> Result<()> {
        let open = self.writer.innermost().unwrap_or_default();
        let describe = || format!("</{}> is missing, and is supplied", excerpt(&open));
        self.expander.warnings.add(Kind::MissingEndTag, offset, describe);
        self.end_element()
    }

    /// Ends an element that is still open at `offset`, where the input ends. Returns false if none
    /// is open.
    pub fn mend_end_of_input(&mut self, offset: usize) -> Result<bool> {
        let Some(open) = self.writer.innermost() else { return Ok(false) };
        let describe = || format!("the input is cut short, so </{}> is supplied", excerpt(&open));
        self.expander.warnings.add(Kind::CutShort, offset, describe);
        budget::tick()?;
        self.end_element().map(|()| true)
    }
}
