//! Identifiers of nodes, and references to them.

use xpath4_xdm::name::{is_ncname, is_whitespace};
use xpath4_xdm::tree::Identifiers;
use xpath4_xdm::{Item, Node, NodeKind, Result, Value, bail, budget};

use crate::Context;

pub fn generate_id(_: &Context, node: Option<&Item>) -> Result<String> {
    Ok(match node {
        Some(Item::Node(node)) => node.generate_id(),
        Some(Item::JNode(node)) => node.generate_id(),
        _ => String::new(),
    })
}

pub fn id(_: &Context, values: Value, node: &Node) -> Result<Value> {
    search(values, node, |identifiers, value, found| {
        let tokens = value.split(is_whitespace).take_while(|_| budget::may_go_on(1));
        let tokens = tokens.filter(|token| is_ncname(token));
        found.extend(tokens.filter_map(|token| identifiers.element(node.tree(), token)));
    })
}

/// The two differ only for elements that a schema makes IDs.
pub use id as element_with_id;

pub fn idref(_: &Context, values: Value, node: &Node) -> Result<Value> {
    search(values, node, |identifiers, value, found| {
        let value = value.trim_matches(is_whitespace);
        if is_ncname(value) {
            found.extend(identifiers.references(value));
        }
    })
}

fn search(
    values: Value,
    node: &Node,
    add: impl Fn(&Identifiers, &str, &mut Vec<u32>),
) -> Result<Value> {
    let tree = node.tree();
    if tree.kind(0) != NodeKind::Document {
        bail!(
            FODC0001,
            "expected a node in a document, found a tree whose root is of kind {}",
            tree.kind(0)
        );
    }
    let mut found = Vec::new();
    for value in values.atoms() {
        let before = found.len();
        add(tree.identifiers()?, value?.as_str().unwrap_or_default(), &mut found);
        budget::spend((found.len() - before) / 8)?;
        budget::reserve(found.len() * size_of::<u32>())?;
    }
    Value::from_node_ids(tree, found).in_document_order()
}

pub(in crate::functions) fn is_id(node: &Node) -> bool {
    node.tree().is_id(node.id())
}

pub(in crate::functions) fn is_idrefs(node: &Node) -> bool {
    node.tree().info().idref_attributes.binary_search(&node.id()).is_ok()
}
