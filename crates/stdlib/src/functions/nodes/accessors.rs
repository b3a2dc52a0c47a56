//! The properties of a single node.

use xpath4_xdm::name::namespace;
use xpath4_xdm::{
    Atomic, AtomicType, Item, Map, Node, NodeKind, QName, Result, Str, Tree, Value, budget,
};

use crate::catalog::{self, records};
use crate::{Context, uri};

pub fn data(_: &Context, input: Value) -> Result<Value> {
    input.atomize()
}

pub fn string(_: &Context, item: Option<&Item>) -> Result<Str> {
    item.map_or(Ok(Str::EMPTY), Item::string_value)
}

pub fn node_name(_: &Context, node: Option<&Node>) -> Result<Option<QName>> {
    Ok(node.and_then(Node::name))
}

pub fn name(_: &Context, node: Option<&Node>) -> Result<Str> {
    Str::copy_of(node.map_or("", Node::lexical_name))
}

pub fn local_name(_: &Context, node: Option<&Node>) -> Result<Str> {
    Str::copy_of(node.map_or("", Node::local_name))
}

pub fn namespace_uri(_: &Context, node: Option<&Node>) -> Result<Str> {
    Str::copy_of(node.map_or("", Node::namespace_uri)).map(Str::any_uri)
}

pub fn nilled(_: &Context, node: Option<&Node>) -> Result<Option<bool>> {
    Ok(node.filter(|node| node.kind() == NodeKind::Element).map(Node::is_nilled))
}

pub fn document_uri(_: &Context, node: Option<&Node>) -> Result<Option<Str>> {
    let document = node.filter(|node| node.kind() == NodeKind::Document);
    Ok(document.and_then(|node| node.tree().info().document_uri.as_deref()).map(Str::any_uri))
}

pub fn base_uri(_: &Context, node: Option<&Node>) -> Result<Option<Str>> {
    Ok(node.map_or(Ok(None), uri::base_uri_of)?.map(Str::any_uri))
}

fn ancestors_or_self(node: &Node) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(node.id()), |&id| node.tree().parent(id))
}

fn attribute<'a>(tree: &'a Tree, element: u32, uri: &str, local: &str) -> Option<&'a str> {
    let is_wanted = |&id: &u32| tree.name(id).is_some_and(|name| name.is(uri, local));
    budget::spend_unchecked(1 + tree.attributes(element).len() / 4);
    tree.attributes(element).find(is_wanted).map(|id| tree.text(id))
}

/// The attribute's value on the node or on its nearest ancestor that has it.
pub(in crate::functions) fn inherited_attribute<'a>(
    node: &'a Node,
    uri: &str,
    local: &str,
) -> Option<&'a str> {
    ancestors_or_self(node).find_map(|id| attribute(node.tree(), id, uri, local))
}

pub fn lang(_: &Context, language: &str, node: &Node) -> Result<bool> {
    let Some(declared) = inherited_attribute(node, namespace::XML, "lang") else {
        return Ok(false);
    };
    // Going through upper case makes letters equal that have several lower cases, such as sigma.
    fn folded(text: &str) -> impl Iterator<Item = char> {
        text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase)
    }
    let mut declared = folded(declared);
    Ok(folded(language).all(|c| declared.next() == Some(c))
        && matches!(declared.next(), None | Some('-')))
}

pub fn location(_: &Context, node: Option<&Node>) -> Result<Option<Map>> {
    let Some(node) = node.filter(|node| node.is_stored()) else { return Ok(None) };
    let info = node.tree().info();
    let Some((line, column)) = info.location(node.id()) else { return Ok(None) };
    let entity = ancestors_or_self(node).find_map(|id| info.entity_base(id)).map(|uri| &**uri);
    Ok(Some(location_record(entity.or(info.document_uri.as_deref()), line, column)))
}

pub(crate) fn location_record(system_id: Option<&str>, line: u32, column: u32) -> Map {
    let positive =
        |number: u32| Atomic::Integer(number.max(1).into(), AtomicType::PositiveInteger).into();
    let fields = [
        ("system-id", system_id.map(Str::any_uri).into()),
        ("line-number", positive(line)),
        ("column-number", positive(column)),
    ];
    catalog::record(&records::LOCATION_RECORD, fields)
}

pub fn in_scope_namespaces(_: &Context, element: &Node) -> Result<Map> {
    let entry = |(prefix, uri)| Ok((prefix_item(prefix)?, Str::any_uri(Str::copy_of(uri)?)));
    element.in_scope_namespaces().into_iter().map(entry).collect()
}

pub fn in_scope_prefixes(_: &Context, element: &Node) -> Result<Value> {
    Value::collect(element.in_scope_namespaces().into_iter().map(|(prefix, _)| prefix_item(prefix)))
}

fn prefix_item(prefix: &str) -> Result<Str> {
    budget::tick()?;
    Ok(if prefix.is_empty() {
        Str::EMPTY
    } else {
        Str::copy_of(prefix)?.with_kind(AtomicType::NcName)
    })
}

pub fn namespace_uri_for_prefix(_: &Context, prefix: &str, element: &Node) -> Result<Option<Str>> {
    let binding = element.in_scope_namespaces().into_iter().find(|binding| binding.0 == prefix);
    binding.map(|(_, uri)| Str::copy_of(uri).map(Str::any_uri)).transpose()
}
