//! Processing JNodes.

use xpath4_xdm::{Atomic, Item, JNode, Result, Value};

use crate::Context;

pub fn jtree(_: &Context, input: &Item) -> Result<Option<JNode>> {
    Ok(JNode::root_of(input))
}

pub fn jkey(_: &Context, node: Option<&JNode>) -> Result<Option<Atomic>> {
    Ok(node.and_then(JNode::key).cloned())
}

pub fn jvalue(_: &Context, node: Option<&JNode>) -> Result<Value> {
    Ok(node.map(JNode::value).cloned().unwrap_or_default())
}

pub fn jposition(_: &Context, node: Option<&JNode>) -> Result<Option<usize>> {
    Ok(node.and_then(JNode::position))
}

// An earlier draft has the same functions under these names.
pub use {jkey as jnode_selector, jposition as jnode_position, jvalue as jnode_content};
