//! The namespaces in scope on an element, which follow from the declarations on its ancestors.
//!
//! A namespace node is identified by its element and the *number* of its binding. The prefix `xml`
//! has number 1. The declarations of a tree follow, those of later elements first, so that the
//! numbers in scope on any element rise from the element outwards.

use std::ops::Range;

use super::{Declaration, Tree};
use crate::budget;
use crate::name::namespace;

const XML_NUMBER: u32 = 1;

impl Tree {
    /// The namespace declarations on this very element.
    pub fn declarations(&self, id: u32) -> &[Declaration] {
        &self.declarations[self.declared_on(id)]
    }

    /// The declarations of all elements, in document order.
    pub fn all_declarations(&self) -> &[Declaration] {
        &self.declarations
    }

    /// Prefix and URI of each binding in scope: `xml` first, then from the element outwards.
    pub fn in_scope_namespaces(&self, id: u32) -> Vec<(&str, &str)> {
        let mut bindings = vec![self.binding(XML_NUMBER)];
        self.visit_declared_in_scope(id, |_, own| bindings.push((&own.prefix, &own.uri)));
        bindings
    }

    /// The numbers of [`Tree::in_scope_namespaces`].
    pub(super) fn binding_numbers(&self, id: u32) -> Vec<u32> {
        let mut numbers = vec![XML_NUMBER];
        self.visit_declared_in_scope(id, |number, _| numbers.push(number));
        numbers
    }

    /// The prefix and URI of the binding with this number.
    pub(super) fn binding(&self, number: u32) -> (&str, &str) {
        let Some(rank) = number.checked_sub(XML_NUMBER + 1) else { return ("xml", namespace::XML) };
        // Counting from the end leads to the right element. Within one element the numbers rise, so
        // the place among its declarations is mirrored back.
        let mirrored = self.declarations.len() - 1 - rank as usize;
        let own = self.declared_on(self.declarations[mirrored].element);
        let Declaration { prefix, uri, .. } =
            &self.declarations[own.start + own.end - 1 - mirrored];
        budget::spend_bytes_unchecked(prefix.len() + uri.len());
        (prefix, uri)
    }

    fn declared_on(&self, id: u32) -> Range<usize> {
        let start = self.declarations.partition_point(|entry| entry.element < id);
        match &self.declarations[start..] {
            rest @ [first, ..] if first.element == id => {
                start..start + rest.partition_point(|entry| entry.element == id)
            }
            _ => start..start,
        }
    }

    fn visit_declared_in_scope<'a>(&'a self, id: u32, mut visit: impl FnMut(u32, &'a Declaration)) {
        if self.declarations.is_empty() {
            return;
        }
        let mut seen = foldhash::HashSet::from_iter(["xml"]);
        for element in std::iter::successors(Some(id), |&id| self.parent(id)) {
            let own = self.declared_on(element);
            budget::spend_unchecked(1 + own.len());
            let first = XML_NUMBER + 1 + (self.declarations.len() - own.end) as u32;
            for (number, declaration) in (first..).zip(&self.declarations[own]) {
                budget::spend_bytes_unchecked(declaration.prefix.len() + declaration.uri.len());
                if seen.insert(&declaration.prefix) && !declaration.uri.is_empty() {
                    visit(number, declaration);
                }
            }
        }
    }
}

#[test]
fn each_number_leads_back_to_its_binding() {
    let mut builder = super::TreeBuilder::new();
    for declared in [&["a", "b", "c"][..], &[], &["b"], &["d", "e"]] {
        let name = builder.intern("", "", "e");
        builder.start_element(name).unwrap();
        declared.iter().for_each(|&prefix| builder.declare(prefix, declared.len().to_string()));
    }
    let root = builder.finish().unwrap();
    let tree = root.tree();
    let expected = [("d", "2"), ("e", "2"), ("b", "1"), ("a", "3"), ("c", "3")];
    assert_eq!(tree.in_scope_namespaces(3)[1..], expected);
    for element in 0..4 {
        let numbers = tree.binding_numbers(element);
        assert!(numbers.is_sorted());
        let bindings: Vec<_> = numbers.into_iter().map(|number| tree.binding(number)).collect();
        assert_eq!(bindings, tree.in_scope_namespaces(element));
    }
}
