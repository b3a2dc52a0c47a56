//! Node constructors.
//!
//! This file makes the nodes that have no children, and `writer` makes elements and documents.
//! `names` checks names. `scope` and `bindings` decide which namespaces an element declares,
//! `copies` applies `copy-namespaces`, and `types` applies `construction preserve`. The
//! constructors know nothing of the syntax: a direct one differs from a computed one only in its
//! [`ConstructorContext`].

mod bindings;
mod copies;
mod names;
mod scope;
mod types;
mod writer;

use std::sync::Arc;

use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::text::collapse_whitespace;
use xpath4_xdm::{Handle, Item, NodeKind, QName, Result, Str, TreeBuilder, Value, bail};

use crate::Context;
use crate::context::StaticContext;
pub use writer::Writer;

/// What a constructor needs if it does not stand in the static context of the query's body.
#[derive(Debug)]
pub struct ConstructorContext {
    pub statics: Handle<StaticContext>,
    /// The prefix and URI of the constructor's namespace attributes, and then of those on the
    /// direct constructors around it that these do not override. An empty URI undeclares.
    pub namespaces: Vec<(Arc<str>, Arc<str>)>,
    /// How many of `namespaces` are the constructor's own.
    pub own_namespaces: usize,
    /// Whether the constructor is direct and a child of a direct constructor, so that its element
    /// does not count as a copy.
    pub is_nested: bool,
}

impl ConstructorContext {
    #[inline]
    pub fn statics<'a>(
        this: &'a Option<Arc<ConstructorContext>>,
        context: &'a Context,
    ) -> &'a StaticContext {
        this.as_ref().map_or(context.statics(), |setting| &setting.statics)
    }
}

/// The atomized value with a space between items; `None` if there are none.
pub fn join_with_spaces(value: Value) -> Result<Option<Str>> {
    match value.as_item() {
        Some(Item::Atomic(only)) => return only.to_str().map(Some),
        Some(Item::Node(only)) if only.has_plain_value() => return Ok(Some(only.string_value())),
        _ => {}
    }
    let mut atoms = value.atoms();
    let Some(first) = atoms.next().transpose()? else { return Ok(None) };
    let mut joined = first.to_str()?;
    for atom in atoms {
        joined.push_str(" ")?;
        joined.push_str(&atom?.to_str()?)?;
    }
    Ok(Some(joined))
}

fn attribute_value(name: &QName, content: Value) -> Result<Str> {
    let value = join_with_spaces(content)?.unwrap_or_default();
    if name.is(namespace::XML, "id") {
        collapse_whitespace(&value).map(Str::from)
    } else {
        Ok(value)
    }
}

/// A node that has no children. Elements and documents are made by a [`Writer`].
pub fn node(
    statics: &StaticContext,
    kind: NodeKind,
    name: &Value,
    content: Value,
) -> Result<Value> {
    let mut tree = TreeBuilder::new();
    let text = |content: Value| join_with_spaces(content).map(Option::unwrap_or_default);
    match kind {
        NodeKind::Document | NodeKind::Element => {
            bail!(FOER0000, "internal error: a {kind} node is no leaf")
        }
        NodeKind::Attribute => {
            let name = names::attribute(statics, name)?;
            let value = attribute_value(&name, content)?;
            let name = tree.intern_name(&name);
            tree.attribute(name, &value)?;
        }
        NodeKind::Text => match join_with_spaces(content)? {
            Some(text) => tree.text(&text)?,
            None => return Ok(Value::Empty),
        },
        NodeKind::Comment => {
            let text = text(content)?;
            if text.contains("--") || text.ends_with('-') {
                bail!(XQDY0072, "a comment cannot contain \"--\" or end with \"-\"");
            }
            tree.comment(&text)?;
        }
        NodeKind::ProcessingInstruction => {
            let (target, data) = (names::target(name)?, text(content)?);
            if data.contains("?>") {
                bail!(XQDY0026, "a processing instruction cannot contain \"?>\"");
            }
            tree.processing_instruction(&target, data.trim_start_matches(is_whitespace))?;
        }
        NodeKind::Namespace => {
            let prefix = names::prefix(name)?;
            let uri = content
                .atomize_optional("the URI of a namespace")?
                .map(|uri| uri.cast(xpath4_xdm::AtomicType::AnyUri));
            let uri = uri.transpose()?.map_or(Ok(Str::EMPTY), |uri| uri.to_str())?;
            if uri.is_empty() || xpath4_xdm::name::is_reserved(&prefix, &uri) {
                bail!(XQDY0101, "the prefix \"{prefix}\" cannot be bound to \"{uri}\"");
            }
            tree.namespace_node(&prefix, &uri)?;
        }
    }
    tree.finish().map(Value::from)
}
