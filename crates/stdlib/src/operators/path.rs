//! The rules of the path operator `/`, for its operands and its result.

use xpath4_xdm::{
    Atomic, AtomicType, Error, Item, JNode, NodeKind, Result, SequenceBuilder, Value, bail, error,
};

pub(super) fn to_gnode(item: Item) -> Result<Item> {
    if item.is_gnode() {
        return Ok(item);
    }
    let not_a_node = || {
        error!(
            XPTY0004,
            "a path must start from nodes, maps or arrays, but found {}",
            item.describe()
        )
    };
    JNode::root_of(&item).map(Item::JNode).ok_or_else(not_a_node)
}

pub fn origins(value: Value) -> Result<Value> {
    if value.node_ids().is_some() {
        return Ok(value);
    }
    let mut first_is_xml = None;
    let lazily = value.is_lazy();
    let nodes = value.into_iter().map(move |item| {
        let node = to_gnode(item?)?;
        if *first_is_xml.get_or_insert(node.as_node().is_some()) != node.as_node().is_some() {
            bail!(XPTY0004, "a path cannot start from both XML nodes and JNodes");
        }
        Ok(node)
    });
    Value::stream(lazily, nodes)
}

pub fn roots(context_value: &mut Value) -> Result<Value> {
    if matches!(context_value, Value::Item(Item::Node(node)) if node.kind() == NodeKind::Document) {
        return Ok(context_value.take());
    }
    let root = |item: &Item| match item {
        Item::Node(node) if node.tree().kind(0) == NodeKind::Document => {
            Ok(Item::Node(node.root()))
        }
        Item::Node(_) => {
            bail!(XPDY0050, "a path starts with \"/\" in a tree whose root is not a document node")
        }
        Item::JNode(node) => Ok(node.root().clone().into()),
        _ => to_gnode(item.clone()),
    };
    match context_value {
        Value::Item(item) => root(item).map(Value::Item),
        _ => Value::collect(context_value.iter().map(|item| root(&item?)))?.in_document_order(),
    }
}

pub fn tree_of(value: &Value) -> i64 {
    match value.as_item() {
        Some(Item::Node(node)) => node.tree().serial() as i64 + 1,
        Some(Item::JNode(node)) => -(node.tree() as i64),
        Some(Item::Map(map)) => -(map.identity() as i64),
        Some(Item::Array(array)) => -(array.identity() as i64),
        _ => i64::MAX,
    }
}

pub fn result(value: Value) -> Result<Value> {
    if value.node_ids().is_some() {
        return value.in_document_order();
    }
    // An empty result is never lazy, just as when the optimizer knows that only nodes can come.
    let Some(first) = value.first()? else { return Ok(Value::Empty) };
    let are_nodes = first.is_gnode();
    let lazily = value.is_lazy() && !are_nodes;
    let alike = value.into_iter().map(move |item| {
        item.and_then(|item| if item.is_gnode() == are_nodes { Ok(item) } else { Err(mixed()) })
    });
    let checked = Value::stream(lazily, alike)?;
    if are_nodes { checked.in_document_order() } else { Ok(checked) }
}

fn mixed() -> Error {
    error!(XPTY0018, "the last step of a path gives both nodes and other items")
}

pub fn key_step(origin: &Value, keys: Value) -> Result<Value> {
    let Some(Item::JNode(node)) = origin.as_item() else { return Ok(keys) };
    let mut children = SequenceBuilder::new();
    for key in keys.atoms() {
        children.extend(node.children_with_key(&key?)?)?;
    }
    Ok(children.finish())
}

pub fn has_name(principal_kind: NodeKind, node: &Value, names: &Value) -> Result<bool> {
    for name in names.clone().atoms() {
        let passes = match (node.as_item(), name?) {
            (Some(Item::JNode(node)), name) => node.key().is_some_and(|key| key.same_key(&name)),
            (Some(Item::Node(node)), Atomic::QName(name)) => {
                node.kind() == principal_kind && name.is(node.namespace_uri(), node.local_name())
            }
            (Some(Item::Node(node)), Atomic::String(local)) => {
                node.kind() == principal_kind && node.local_name() == &*local
            }
            (_, other) => bail!(
                XPTY0004,
                "a node's name is an {} or a string, not an {}",
                AtomicType::QName,
                other.kind()
            ),
        };
        if passes {
            return Ok(true);
        }
    }
    Ok(false)
}
