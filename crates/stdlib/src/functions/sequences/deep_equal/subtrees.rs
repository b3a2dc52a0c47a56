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
    /// The nodes are of one kind.
    pub(super) fn subtrees(&self, a: &Node, b: &Node) -> Result<bool> {
        let (mut ours, mut theirs) = (Elements::below(a), Elements::below(b));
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

/// `None` if the names differ, since they may only be in another order.
#[inline]
fn attributes_in_order(a: &Elements, b: &Elements) -> Result<Option<bool>> {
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

/// Stands on the top of a subtree, and then on each element in it.
struct Elements<'a> {
    tree: &'a Tree,
    id: u32,
    end: u32,
    text_start: u32,
}

impl Elements<'_> {
    #[inline]
    fn below(top: &Node) -> Elements<'_> {
        let (tree, id) = (&**top.tree(), top.id());
        Elements { tree, id, end: tree.end(id), text_start: tree.text_place(id).1.start }
    }

    /// Where the current element's text lies in that of the top.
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
        budget::note((next.unwrap_or(self.end) - self.id) as usize / 16);
        let last = std::mem::replace(&mut self.id, next?);
        let ancestors = std::iter::successors(Some(last), |&id| tree.parent(id));
        Some(ancestors.take_while(|&id| tree.end(id) <= self.id).count())
    }
}

#[cfg(test)]
mod tests {
    use xpath4_xdm::Value;

    use crate::functions::testing::{call, option, outcome};

    #[test]
    fn the_arrays_give_the_answer_of_the_general_rules() {
        let contents = [
            "",
            "t",
            "t<!--c-->u",
            "tu",
            "<?p?>tu<!--c-->",
            "<a/>tu",
            "t<a/>u",
            "tu<a/>",
            "<a>tu</a>",
            "<a>t</a>u",
            "<a/><a/>",
            "<a><a/></a>",
            "<a><a/></a><a/>",
            "<a><a/><a/></a>",
            "<a><a><a/></a></a>",
            "<b/>",
            "<a xmlns='n'/>",
            "<p:a xmlns:p='n'/>",
            "<a/><!--c-->",
            "<a/>",
            "<a x='1' y='2'/>",
            "<a y='2' x='1'/>",
            "<a y='1' x='2'/>",
            "<a x='1' z='2'/>",
            "<a x='1'/>",
            "<a x=''/>",
        ];
        let tops = |before: &str| -> Vec<Value> {
            let tops = contents.iter().flat_map(|content| {
                let text = format!("<r>{before}<e>{content}</e>after</r>");
                let document = call("parse-xml", vec![text.into()]).unwrap();
                let root =
                    document.as_item().unwrap().as_node().unwrap().children().next().unwrap();
                let element = root.children().find(|child| child.local_name() == "e").unwrap();
                [document, element.into()]
            });
            tops.collect()
        };
        let (ours, theirs, mut equal) = (tops(""), [tops(""), tops("before<a/>")].concat(), 0);
        for (a, b) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
            let quick = outcome("deep-equal", vec![a.clone(), b.clone()]);
            // Any option leads to the general rules.
            let general =
                outcome("deep-equal", vec![a.clone(), b.clone(), option("ordered", true)]);
            assert_eq!(quick, general);
            equal += usize::from(quick == "true");
        }
        // Each content equals itself, three are equal but for comments, and three more pairs are equal.
        assert_eq!(equal, 3 * (contents.len() + 6 + 3 * 2));
    }
}
