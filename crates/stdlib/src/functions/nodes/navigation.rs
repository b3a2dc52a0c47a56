//! A node's place among other nodes, for XML nodes and JNodes alike.

use xpath4_xdm::{Item, NodeKind, Result, Value, budget};

use crate::Context;

pub fn root(_: &Context, node: Option<&Item>) -> Result<Option<Item>> {
    Ok(match node {
        Some(Item::Node(node)) => Some(node.root().into()),
        Some(Item::JNode(node)) => Some(node.root().clone().into()),
        _ => None,
    })
}

pub fn has_children(_: &Context, node: Option<&Item>) -> Result<bool> {
    match node {
        Some(Item::Node(node)) => {
            Ok(node.is_stored() && node.tree().children(node.id()).next().is_some())
        }
        Some(Item::JNode(node)) => {
            for item in node.value().iter() {
                match item? {
                    Item::Map(map) if !map.is_empty() => return Ok(true),
                    Item::Array(array) if !array.is_empty() => return Ok(true),
                    _ => {}
                }
            }
            Ok(false)
        }
        _ => Ok(false),
    }
}

pub fn siblings(_: &Context, node: Option<Item>) -> Result<Value> {
    match &node {
        Some(Item::Node(node))
            if !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) =>
        {
            if let Some(parent) = node.tree().parent(node.id()) {
                let children: Vec<u32> = node.tree().children(parent).collect();
                budget::spend(children.len() / 4)?;
                return Ok(Value::from_node_ids(node.tree(), children));
            }
        }
        Some(Item::JNode(node)) => {
            if let Some(parent) = node.parent() {
                return Ok(parent.children()?.into());
            }
        }
        _ => {}
    }
    Ok(node.into())
}

pub fn distinct_ordered_nodes(_: &Context, nodes: Value) -> Result<Value> {
    nodes.in_document_order()
}

/// In document order a node's descendants follow it directly, so only the next node has to be
/// tested.
pub fn innermost(_: &Context, nodes: Value) -> Result<Value> {
    let nodes = nodes.in_document_order()?;
    if let Some((tree, ids)) = nodes.node_ids() {
        let is_innermost =
            |&place: &usize| ids.get(place + 1).is_none_or(|&next| next >= tree.end(ids[place]));
        let kept = (0..ids.len()).filter(is_innermost).map(|place| ids[place]);
        return Ok(Value::from_node_ids(tree, kept.collect()));
    }
    let nodes = nodes.to_vec()?;
    let is_innermost =
        |&place: &usize| nodes.get(place + 1).is_none_or(|next| !is_ancestor(&nodes[place], next));
    Value::collect((0..nodes.len()).filter(is_innermost).map(|place| Ok(nodes[place].clone())))
}

/// In document order a node's descendants follow it directly, so a node has to be tested only
/// against the last one that was kept.
pub fn outermost(_: &Context, nodes: Value) -> Result<Value> {
    let nodes = nodes.in_document_order()?;
    if let Some((tree, ids)) = nodes.node_ids() {
        let mut kept = ids.to_vec();
        kept.dedup_by(|id, outer| *id < tree.end(*outer));
        return Ok(Value::from_node_ids(tree, kept));
    }
    let mut kept = nodes.to_vec()?;
    kept.dedup_by(|node, outer| is_ancestor(outer, node));
    Ok(kept.into())
}

pub(super) fn is_ancestor(outer: &Item, inner: &Item) -> bool {
    match (outer, inner) {
        (Item::Node(outer), Item::Node(inner)) => {
            outer.is_stored()
                && outer != inner
                && outer.tree().serial() == inner.tree().serial()
                && (outer.id()..outer.tree().end(outer.id())).contains(&inner.id())
        }
        (Item::JNode(outer), Item::JNode(inner)) => {
            let levels = inner.depth().saturating_sub(outer.depth());
            levels > 0 && inner.ancestors_or_self().nth(levels) == Some(outer)
        }
        _ => false,
    }
}
