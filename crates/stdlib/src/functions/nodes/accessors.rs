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
    Ok(node.map_or(Ok(None), base_uri_of)?.map(Str::any_uri))
}

/// Gathers the `xml:base` attributes from the node up to its document or external entity, and
/// resolves them from the outside in.
pub(crate) fn base_uri_of(node: &Node) -> Result<Option<String>> {
    let tree = node.tree();
    let has_own_base = matches!(tree.kind(0), NodeKind::Document | NodeKind::Element);
    if node.kind() == NodeKind::Namespace || !has_own_base {
        return Ok(None);
    }
    let (mut base, mut references) = (tree.info().base_uri.as_deref(), Vec::new());
    for id in ancestors_or_self(node) {
        budget::tick()?;
        references.extend(attribute(tree, id, namespace::XML, "base"));
        if let Some(entity) = entity_starting_at(tree, id) {
            base = Some(entity);
            break;
        }
    }
    references.extend(tree.info().base_reference.as_deref());
    references.into_iter().try_rfold(base.map(str::to_owned), |base, reference| {
        budget::spend(base.as_ref().map_or(0, String::len) / 16)?;
        Ok(Some(match base {
            Some(base) if uri::is_absolute(&base) => uri::resolve(reference, &base)?,
            // RFC 3986 cannot resolve against a relative base, so the two paths are just merged.
            Some(base) if !uri::is_absolute(reference) && !reference.starts_with('/') => {
                let kept = if reference.is_empty() {
                    base.len()
                } else {
                    base.rfind('/').map_or(0, |slash| slash + 1)
                };
                [&base[..kept], reference].concat()
            }
            _ => reference.to_owned(),
        }))
    })
}

/// The URI of the external entity that the node `id` comes from, if it is outermost in that entity.
fn entity_starting_at(tree: &Tree, id: u32) -> Option<&str> {
    let entities = &tree.info().entity_bases;
    Some(&entities[entities.binary_search_by_key(&id, |entity| entity.0).ok()?].1)
}

fn ancestors_or_self(node: &Node) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(node.id()), |&id| node.tree().parent(id))
}

fn attribute<'a>(tree: &'a Tree, element: u32, uri: &str, local: &str) -> Option<&'a str> {
    let is_wanted = |&id: &u32| tree.name(id).is_some_and(|name| name.is(uri, local));
    budget::note(1 + tree.attributes(element).len() / 4);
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
    let (tree, info) = (node.tree(), node.tree().info());
    let Ok(place) = info.locations.binary_search_by_key(&node.id(), |entry| entry.0) else {
        return Ok(None);
    };
    let (_, line, column) = info.locations[place];
    let entity = ancestors_or_self(node).find_map(|id| entity_starting_at(tree, id));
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
