//! Deep equality of two elements or documents under the default options, read from their trees' arrays.
//!
//! Comments and processing instructions do not count, and the text around them is joined. So two
//! subtrees are equal if their string values are, and if their elements match one for one: in name,
//! attributes and depth, and in the part of that string value that they span.

use std::ops::Range;

use xpath4_xdm::name::same_text;
use xpath4_xdm::{Node, NodeKind, Result, Tree, budget};

use super::DeepEqual;

impl DeepEqual {
    /// Compares two elements, or two documents.
    pub(super) fn subtrees(&self, a: &Node, b: &Node) -> Result<bool> {
        let (mut ours, mut theirs) = (ElementCursor::below(a), ElementCursor::below(b));
        if ours.span().len() != theirs.span().len() {
            return Ok(false);
        }
        loop {
            budget::tick()?;
            if ours.tree.name(ours.id) != theirs.tree.name(theirs.id)
                || ours.span() != theirs.span()
            {
                return Ok(false);
            }
            let has_same_attributes = match attributes_in_order(&ours, &theirs)? {
                Some(verdict) => verdict,
                None => self.attributes(&a.at(ours.id), &b.at(theirs.id))?,
            };
            if !has_same_attributes {
                return Ok(false);
            }
            match (ours.advance(), theirs.advance()) {
                (None, None) => return Ok(same_text(a.text(), b.text())),
                (our_ends, their_ends) if our_ends != their_ends => return Ok(false),
                _ => {}
            }
        }
    }
}

/// Compares the attributes of the current elements pair by pair. It gives `None` if two names
/// differ, since the attributes may only be in another order.
#[inline]
fn attributes_in_order(a: &ElementCursor, b: &ElementCursor) -> Result<Option<bool>> {
    let (ours, theirs) = (a.tree.attributes(a.id), b.tree.attributes(b.id));
    if ours.len() != theirs.len() {
        return Ok(Some(false));
    }
    for (our, their) in ours.zip(theirs) {
        budget::tick()?;
        if a.tree.name(our) != b.tree.name(their) {
            return Ok(None);
        }
        if !same_text(a.tree.text(our), b.tree.text(their)) {
            return Ok(Some(false));
        }
    }
    Ok(Some(true))
}

/// A cursor that starts on the top of a subtree, and then visits each element in it.
struct ElementCursor<'a> {
    tree: &'a Tree,
    id: u32,
    end: u32,
    text_start: u32,
}

impl ElementCursor<'_> {
    #[inline]
    fn below(top: &Node) -> ElementCursor<'_> {
        let (tree, id) = (&**top.tree(), top.id());
        ElementCursor { tree, id, end: tree.end(id), text_start: tree.text_place(id).1.start }
    }

    /// Gives the part of the top's string value that the current element spans.
    #[inline]
    fn span(&self) -> Range<u32> {
        let (_, place) = self.tree.text_place(self.id);
        place.start - self.text_start..place.end - self.text_start
    }

    /// Moves to the next element, and gives the number of elements that end before it starts.
    #[inline]
    fn advance(&mut self) -> Option<usize> {
        let tree = self.tree;
        let next = (self.id + 1..self.end).find(|&id| tree.kind(id) == NodeKind::Element);
        budget::spend_unchecked((next.unwrap_or(self.end) - self.id) as usize / 16);
        let last = std::mem::replace(&mut self.id, next?);
        let ancestors = std::iter::successors(Some(last), |&id| tree.parent(id));
        Some(ancestors.take_while(|&id| tree.end(id) <= self.id).count())
    }
}
