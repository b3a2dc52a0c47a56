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

/// An ID may be an element, if a schema says so. `fn:id` then gives that element, and
/// `fn:element-with-id` gives its parent.
pub fn id(_: &Context, values: Value, node: &Node) -> Result<Value> {
    let tree = node.tree();
    identified(values, node, |id| match tree.kind(id) {
        NodeKind::Element => Some(id),
        _ => tree.parent(id),
    })
}

pub fn element_with_id(_: &Context, values: Value, node: &Node) -> Result<Value> {
    let tree = node.tree();
    identified(values, node, |id| tree.parent(id).filter(|&it| tree.kind(it) == NodeKind::Element))
}

/// `owner` leads from a node that is an ID to the element that it identifies.
fn identified(values: Value, node: &Node, owner: impl Fn(u32) -> Option<u32>) -> Result<Value> {
    search(values, node, |identifiers, value, found| {
        let tokens = value.split(is_whitespace).take_while(|_| budget::may_go_on(1));
        let tokens = tokens.filter(|token| is_ncname(token));
        found.extend(tokens.filter_map(|token| owner(identifiers.find(node.tree(), token)?)));
    })
}

pub fn idref(_: &Context, values: Value, node: &Node) -> Result<Value> {
    search(values, node, |identifiers, value, found| {
        let value = value.trim_matches(is_whitespace);
        if is_ncname(value) {
            found.extend(identifiers.references(value));
        }
    })
}

/// Lets `add` gather the nodes for each of the `values`, and gives them in document order.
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
