//! Formatting elements such as `b` and `a`, which go on after a block has closed them.

use smallvec::SmallVec;
use xpath4_xdm::budget;

use super::Construction;
use super::stack::Open;
use crate::html::dom::Id;
use crate::html::kind::Kind;
use crate::html::names::Name;
use crate::html::page::Span;
use crate::html::tokenizer::Tag;

/// An entry in the standard's list of active formatting elements.
#[derive(Clone, Copy)]
pub enum Formatting {
    Element(Open),
    /// The start of a cell, or of another element that outer formatting does not enter.
    Marker,
}

impl Construction<'_> {
    /// Inserts a formatting element. Of those with the same name and attributes, only the last
    /// three stay active, which the standard calls the Noah's Ark clause.
    pub(super) fn insert_formatting(&mut self, tag: Tag) {
        let is_like = |(_, element): &(usize, Open)| {
            element.is(tag.name)
                && self.are_alike(self.dom.attributes(element.node), tag.attributes)
        };
        let third_like = self.active().filter(is_like).nth(2);
        if let Some((place, _)) = third_like {
            self.formatting.remove(place);
        }
        let element = self.insert(tag);
        self.formatting.push(Formatting::Element(element));
    }

    /// Opens again the active formatting elements that were closed.
    #[inline]
    pub(super) fn reconstruct_formatting(&mut self) {
        if self.formatting.last().is_some_and(|entry| self.is_closed(entry)) {
            self.reopen_formatting();
        }
    }

    /// The innermost active element of this name, with its place in the list.
    pub(super) fn find_formatting(&self, name: Name) -> Option<(usize, Open)> {
        self.active().find(|(_, element)| element.is(name))
    }

    pub(super) fn clear_formatting_to_marker(&mut self) {
        while let Some(Formatting::Element(_)) = self.formatting.pop() {}
    }

    /// Takes an element off the list and the stack, wherever it still is.
    pub(super) fn forget_formatting(&mut self, node: Id) {
        if let Some(place) = self.place_in_formatting(node) {
            self.formatting.remove(place);
        }
        if let Some(place) = self.place_in_stack(node) {
            self.remove_open(place);
        }
    }

    /// The adoption agency algorithm: ends a formatting element, even from within a block that
    /// started later. `<b>1<p>2</b>3` becomes `<b>1</b><p><b>2</b>3</p>`.
    pub(super) fn end_formatting(&mut self, name: Name) {
        const MOST_BLOCKS: usize = 8;
        let current = self.current();
        if current.is(name) && self.place_in_formatting(current.node).is_none() {
            return self.pop();
        }
        for _ in 0..MOST_BLOCKS {
            let Some((entry, element)) = self.find_formatting(name) else {
                return self.end_ordinary(name);
            };
            self.has_parse_error |= element.node != self.current().node;
            if !self.dom.is_open(element.node) {
                self.formatting.remove(entry);
                return;
            }
            let Some(place) = self.find(|open| open.node == element.node, Kind::ends_scope) else {
                return;
            };
            let Some(block) =
                (place + 1..self.open.len()).find(|&at| self.open[at].kind.is_special())
            else {
                self.pop_through(place);
                self.formatting.remove(entry);
                return;
            };
            if !self.adopt(entry, place, block) {
                return;
            }
        }
    }

    /// One round of the adoption agency algorithm. It moves the block at `block_place` in the stack
    /// out of the formatting element at `place`, and puts a copy of that element into the block.
    /// `entry` is the element's place in the list. Returns false if the budget ran out.
    fn adopt(&mut self, mut entry: usize, place: usize, block_place: usize) -> bool {
        const MOST_COPIES: usize = 3;
        let (element, block) = (self.open[place], self.open[block_place]);
        // The copy of the element goes into the list after this node, or else takes its own place.
        let mut bookmark = None;
        let (mut outermost, mut kept) = (block.node, 0);
        self.dom.detach(block.node);
        for (count, at) in (place + 1..block_place).rev().enumerate() {
            if !budget::may_go_on(1) {
                return false;
            }
            let between = self.open[at];
            self.remove_open(at);
            if !between.kind.is_formatting() {
                continue;
            }
            let Some(listed) = self.place_in_formatting(between.node) else { continue };
            if count >= MOST_COPIES {
                self.formatting.remove(listed);
                entry -= usize::from(listed < entry);
                continue;
            }
            let copy = self.copy(between);
            self.formatting[listed] = Formatting::Element(copy);
            self.insert_open(at, copy);
            bookmark.get_or_insert(copy.node);
            self.dom.append(copy.node, outermost);
            (outermost, kept) = (copy.node, kept + 1);
        }
        self.place(outermost, self.open[place - 1]);
        let copy = self.copy(element);
        budget::spend_unchecked(self.dom.move_children(block.node, copy.node));
        self.dom.append(block.node, copy.node);
        self.formatting.remove(entry);
        let bookmark = bookmark.and_then(|node| self.place_in_formatting(node));
        self.formatting.insert(bookmark.map_or(entry, |at| at + 1), Formatting::Element(copy));
        self.remove_open(place);
        self.insert_open(place + kept + 1, copy);
        true
    }

    fn reopen_formatting(&mut self) {
        let closed = self.formatting.iter().rev().take_while(|entry| self.is_closed(entry)).count();
        budget::spend_unchecked(closed);
        for place in self.formatting.len() - closed..self.formatting.len() {
            let Formatting::Element(element) = self.formatting[place] else { continue };
            let copy = self.copy(element);
            self.place(copy.node, self.current());
            self.push(copy);
            self.formatting[place] = Formatting::Element(copy);
        }
    }

    /// A new element with the same name and attributes.
    fn copy(&mut self, element: Open) -> Open {
        Open { node: self.dom.create(self.dom[element.node].content), ..element }
    }

    #[inline]
    fn is_closed(&self, entry: &Formatting) -> bool {
        matches!(entry, Formatting::Element(element) if !self.dom.is_open(element.node))
    }

    /// The active formatting elements after the last marker, newest first, with their places in the
    /// list.
    fn active(&self) -> impl Iterator<Item = (usize, Open)> {
        self.formatting.iter().enumerate().rev().map_while(|(place, entry)| match entry {
            Formatting::Element(element) => {
                budget::spend_unchecked(1);
                Some((place, *element))
            }
            Formatting::Marker => None,
        })
    }

    fn place_in_formatting(&self, node: Id) -> Option<usize> {
        let is_it = |entry: &_| matches!(entry, Formatting::Element(open) if open.node == node);
        let place = self.formatting.iter().rposition(is_it);
        budget::spend_unchecked((self.formatting.len() - place.unwrap_or(0)) / 8);
        place
    }

    pub(super) fn place_in_stack(&self, node: Id) -> Option<usize> {
        if self.dom.is_open(node) { self.innermost(|open| open.node == node) } else { None }
    }

    /// Whether two lists have the same attributes, in any order.
    fn are_alike(&self, one: Span, other: Span) -> bool {
        let page = self.page();
        let (one, other) = (page.attributes(one), page.attributes(other));
        if one.len() != other.len() || !budget::may_go_on(4 * one.len()) {
            return false;
        }
        let [one, other] = [one, other].map(|list| {
            let mut sorted: SmallVec<[_; 4]> = list.iter().collect();
            sorted.sort_unstable_by_key(|attribute| attribute.name);
            sorted
        });
        one.iter().zip(&other).all(|(one, other)| {
            let value = page.text(one.value);
            budget::spend_bytes_unchecked(value.len());
            one.name == other.name && value == page.text(other.value)
        })
    }
}
