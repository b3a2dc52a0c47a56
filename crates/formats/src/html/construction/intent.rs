//! Where a tolerant reader follows a page's author and not the standard, which would lose data.
//!
//! The standard drops the tags of rows and cells outside a table, though scripts fetch just such
//! pieces. Here they are kept, and are called *bare* parts. The standard also ignores the slash of
//! `<title/>`, and takes the rest of the page for the title.

use xpath4_xdm::Result;
use xpath4_xdm::text::excerpt;

use super::{Again, Construction, Mode};
use crate::html::dom::Namespace;
use crate::html::kind::Kind;
use crate::html::names::Name;
use crate::html::tokenizer::{Syntax, Tag, Token};
use crate::warnings;

/// Whether a page says in its first lines that it is XHTML.
pub fn is_xhtml(page: &str) -> bool {
    let start = &page[..page.floor_char_boundary(1024)];
    let declares = |tag: &str| {
        tag.starts_with("<?xml ")
            || tag.starts_with("<!") && tag.contains("//DTD XHTML")
            || tag.starts_with("<html") && tag.contains("http://www.w3.org/1999/xhtml")
    };
    start.split('>').take(8).any(|tag| declares(tag.trim_start()))
}

impl Construction<'_> {
    /// Ends the element of a tag such as `<div/>`, if that is what its author meant.
    #[cold]
    pub(super) fn end_self_closed(&mut self, tag: Tag) -> Result<()> {
        let has_no_use_for_text = match tag.name.kind {
            Kind::Script => self.page().value(tag.attributes, "src").is_some(),
            kind => matches!(kind, Kind::Iframe | Kind::Textarea | Kind::Title),
        };
        if !self.is_xhtml {
            if self.mode != Mode::Text || !has_no_use_for_text {
                return Ok(());
            }
            let name = excerpt(self.tokenizer.page.names.text(tag.name.index));
            let describe =
                || format!("<{name}/> is read as empty, though a browser would not end it");
            self.warnings.add(warnings::Kind::SelfClosing, self.tokenizer.position, describe);
        }
        self.tokenizer.syntax = Syntax::Markup;
        self.process(Token::End(tag.name))
    }

    /// Notes that a table has started. Rows outside any table are more likely its leftovers from
    /// now on, so they are no longer kept, unless the table itself stands in a bare part.
    pub(super) fn note_table(&mut self) {
        self.keeps_bare_rows &= !self.bare_parts.is_empty();
    }

    /// Inserts a row, a cell or the like that stands in no table, as an ordinary element.
    #[cold]
    pub(super) fn start_bare_table_part(&mut self, tag: Tag) -> Again {
        if !self.keeps_bare_rows || self.has_open(Kind::Template) {
            return self.ignore();
        }
        let level = level_of(tag.name.kind);
        while let Some(place) = self.find_bare(|kind| level_of(kind) >= level) {
            self.pop_through(place);
        }
        let part = self.insert_as(tag, Namespace::Html, Kind::Other);
        self.bare_parts.push((part.node, tag.name.kind));
        if tag.name.kind == Kind::Col {
            self.pop();
        }
        None
    }

    #[cold]
    pub(super) fn end_bare_table_part(&mut self, name: Name) -> Again {
        let Some(place) = self.find_bare(|kind| kind == name.kind) else { return self.ignore() };
        self.pop_through(place);
        None
    }

    /// The place of the innermost open element that is a bare part of a table, of a wanted kind.
    fn find_bare(&mut self, is_wanted: impl Fn(Kind) -> bool) -> Option<usize> {
        while self.bare_parts.pop_if(|(node, _)| !self.dom.is_open(*node)).is_some() {}
        // Bare parts nest only three deep, unless an element such as `object`, which ends the
        // search anyway, stands between them.
        let &(node, _) = self.bare_parts.iter().rev().take(3).find(|(_, kind)| is_wanted(*kind))?;
        self.find(|open| open.node == node, Kind::ends_scope)
    }
}

/// How deep in a table a part belongs. Its start ends the open parts that belong as deep or deeper.
fn level_of(kind: Kind) -> u8 {
    match kind {
        Kind::Cell | Kind::Col => 2,
        Kind::Tr => 1,
        _ => 0,
    }
}
