//! The stack of open elements, and the insertion of nodes.
//!
//! A *place* is an index into the stack, where the outermost element has place 0.

use xpath4_xdm::budget;

use super::{Again, Construction, Mode};
use crate::html::dom::{Content, DOCUMENT, Id, Namespace};
use crate::html::kind::Kind;
use crate::html::names::Name;
use crate::html::page::Span;
use crate::html::tokenizer::{Syntax, Tag};

/// An element, with what searches of the stack ask about it.
#[derive(Clone, Copy)]
pub struct Open {
    pub node: Id,
    /// The index of its name.
    pub name: u32,
    pub kind: Kind,
    pub namespace: Namespace,
}

impl Open {
    /// Whether this is the HTML element of that name. Foreign ones have kinds of their own.
    pub fn is(&self, name: Name) -> bool {
        self.name == name.index && self.kind == name.kind
    }
}

impl Construction<'_> {
    /// The innermost open element. The `html` element stays open to the end, so the stand-in for an
    /// empty stack is seen only before that element starts.
    #[inline]
    pub(super) fn current(&self) -> Open {
        let none = Open { node: DOCUMENT, name: 0, kind: Kind::Html, namespace: Namespace::Html };
        self.open.last().copied().unwrap_or(none)
    }

    #[inline]
    pub(super) fn has_open(&self, kind: Kind) -> bool {
        self.open_counts[kind as usize] > 0
    }

    /// The place of the innermost open element that passes `test`.
    #[inline]
    pub(super) fn innermost(&self, test: impl Fn(&Open) -> bool) -> Option<usize> {
        let place = self.open.iter().rposition(test);
        budget::spend_unchecked((self.open.len() - place.unwrap_or(0)) / 8);
        place
    }

    /// The place of the innermost element that `is_wanted`, unless one within it `ends` the search.
    #[inline]
    pub(super) fn find(
        &self,
        is_wanted: impl Fn(&Open) -> bool,
        ends: impl Fn(Kind) -> bool,
    ) -> Option<usize> {
        let place = self.innermost(|open| is_wanted(open) || ends(open.kind))?;
        is_wanted(&self.open[place]).then_some(place)
    }

    #[inline]
    pub(super) fn find_kind(&self, kind: Kind, ends: impl Fn(Kind) -> bool) -> Option<usize> {
        if self.has_open(kind) { self.find(|open| open.kind == kind, ends) } else { None }
    }

    pub(super) fn in_scope(&self, kind: Kind) -> Option<usize> {
        self.find_kind(kind, Kind::ends_scope)
    }

    #[inline]
    pub(super) fn push(&mut self, element: Open) {
        self.count_as_open(element);
        self.open.push(element);
    }

    pub(super) fn insert_open(&mut self, place: usize, element: Open) {
        budget::spend_unchecked((self.open.len() - place) / 8);
        self.count_as_open(element);
        self.open.insert(place, element);
    }

    #[inline]
    pub(super) fn pop(&mut self) {
        if let Some(element) = self.open.pop() {
            self.count_as_closed(element);
        }
    }

    pub(super) fn remove_open(&mut self, place: usize) {
        budget::spend_unchecked((self.open.len() - place) / 8);
        let element = self.open.remove(place);
        self.count_as_closed(element);
    }

    #[inline]
    pub(super) fn count_as_open(&mut self, element: Open) {
        self.open_counts[element.kind as usize] += 1;
        self.dom.set_open(element.node, true);
    }

    #[inline]
    pub(super) fn count_as_closed(&mut self, element: Open) {
        self.open_counts[element.kind as usize] -= 1;
        self.dom.set_open(element.node, false);
    }

    /// Pops the element at `place`, and those within it.
    #[inline]
    pub(super) fn pop_through(&mut self, place: usize) {
        while self.open.len() > place {
            self.pop();
        }
    }

    /// Like [`Self::pop_through`], but notes a parse error if an inner element needs its end tag.
    #[inline]
    pub(super) fn close(&mut self, place: usize) {
        self.has_parse_error |=
            !self.open[place + 1..].iter().all(|open| open.kind.has_implied_end());
        self.pop_through(place);
    }

    /// Closes the elements whose end tags may be left out, up to one of the kind `kept`.
    pub(super) fn imply_end_tags(&mut self, kept: Option<Kind>) {
        while self.current().kind.has_implied_end() && Some(self.current().kind) != kept {
            self.pop();
        }
    }

    /// Closes the open paragraph, and says whether there was one.
    #[inline]
    pub(super) fn close_paragraph(&mut self) -> bool {
        let place = self.find_kind(Kind::P, |kind| kind.ends_scope() || kind == Kind::Button);
        place.map(|place| self.close(place)).is_some()
    }

    /// Chooses the mode that suits the open elements.
    pub(super) fn reset_mode(&mut self) {
        let mode_within = |open: &Open| match open.kind {
            Kind::Cell => Some(Mode::InCell),
            Kind::Tr => Some(Mode::InRow),
            Kind::TableSection => Some(Mode::InTableBody),
            Kind::Caption => Some(Mode::InCaption),
            Kind::Colgroup => Some(Mode::InColumnGroup),
            Kind::Table => Some(Mode::InTable),
            Kind::Template => self.template_modes.last().copied(),
            Kind::Head => Some(Mode::InHead),
            Kind::Body => Some(Mode::InBody),
            Kind::Frameset => Some(Mode::InFrameset),
            _ => None,
        };
        let place = self.innermost(|open| mode_within(open).is_some());
        self.mode = place.and_then(|at| mode_within(&self.open[at])).unwrap_or(Mode::AfterHead);
    }

    /// Puts a node that has no parent at the end of `target`. While foster parenting is on and
    /// `target` cannot hold content, the node goes before the table instead.
    #[inline]
    pub(super) fn place(&mut self, node: Id, target: Open) {
        if self.is_foster_parenting && target.kind.is_table_frame() {
            return self.foster(node);
        }
        self.dom.append(target.node, node);
    }

    fn foster(&mut self, node: Id) {
        let place = self.innermost(|open| open.kind.ends_table_scope());
        match self.open[place.unwrap_or(0)] {
            Open { kind: Kind::Table, node: table, .. } => self.dom.insert_before(table, node),
            Open { node: parent, .. } => self.dom.append(parent, node),
        }
    }

    #[inline]
    pub(super) fn insert_node(&mut self, content: Content) -> Id {
        let node = self.dom.create(content);
        self.place(node, self.current());
        node
    }

    #[inline]
    pub(super) fn insert_text(&mut self, text: Span) -> Again {
        if !text.is_empty() {
            self.insert_node(Content::Text(text));
        }
        None
    }

    pub(super) fn insert_comment(&mut self, text: Span) -> Again {
        self.insert_node(Content::Comment(text));
        None
    }

    /// Inserts and opens an HTML element.
    #[inline]
    pub(super) fn insert(&mut self, tag: Tag) -> Open {
        self.insert_as(tag, Namespace::Html, tag.name.kind)
    }

    #[inline]
    pub(super) fn insert_as(&mut self, tag: Tag, namespace: Namespace, kind: Kind) -> Open {
        let (name, attributes) = (tag.name.index, tag.attributes);
        let node =
            self.insert_node(Content::Element { namespace, is_open: true, name, attributes });
        let element = Open { node, name, kind, namespace };
        self.push(element);
        element
    }

    /// Inserts an element that has no content.
    pub(super) fn insert_void(&mut self, tag: Tag) -> Again {
        self.insert(tag);
        self.pop();
        self.has_stray_slash = false;
        None
    }

    /// Inserts an element whose content is text in this syntax.
    pub(super) fn insert_with_text(&mut self, tag: Tag, syntax: Syntax) -> Again {
        self.insert(tag);
        self.tokenizer.syntax = syntax;
        self.original_mode = std::mem::replace(&mut self.mode, Mode::Text);
        None
    }

    /// A start tag that the page has left out.
    pub(super) fn implied(&mut self, name: &'static str) -> Tag {
        let name = self.tokenizer.page.names.intern(name.into());
        Tag { name, attributes: Span::default(), is_self_closing: false }
    }

    pub(super) fn insert_implied(&mut self, name: &'static str) -> Open {
        let tag = self.implied(name);
        self.insert(tag)
    }
}
