//! The names of constructed nodes.

use xpath4_xdm::name::{is_whitespace, namespace, split_lexical};
use xpath4_xdm::types::{ItemType, Occurrence, SequenceType};
use xpath4_xdm::{Atomic, AtomicType, QName, Result, Str, Value, bail, error};

use crate::Context;

/// Whether Namespaces in XML forbids this binding.
pub fn is_reserved(prefix: &str, uri: &str) -> bool {
    prefix == "xmlns" || uri == namespace::XMLNS || (prefix == "xml") != (uri == namespace::XML)
}

pub fn element(context: &Context, name: &Value) -> Result<QName> {
    let name = qualified(context, name, context.statics().namespace_uri("").unwrap_or(""))?;
    if is_reserved(name.prefix(), name.uri()) {
        bail!(XQDY0096, "an element cannot be named {name}");
    }
    Ok(name)
}

pub fn attribute(context: &Context, name: &Value) -> Result<QName> {
    let mut name = qualified(context, name, "")?;
    if name.prefix().is_empty() && !name.uri().is_empty() {
        name = QName::new(
            name.uri(),
            if name.uri() == namespace::XML { "xml" } else { "ns0" },
            name.local(),
        );
    }
    if is_reserved(name.prefix(), name.uri()) || name.lexical() == "xmlns" {
        bail!(XQDY0044, "an attribute cannot be named {name}");
    }
    Ok(name)
}

fn qualified(context: &Context, name: &Value, default_uri: &str) -> Result<QName> {
    match name.atomize_optional("the name of a node")? {
        Some(Atomic::QName(name)) => Ok(name),
        Some(Atomic::String(text)) => parse(context, text.trim_matches(is_whitespace), default_uri)
            .ok_or_else(|| {
                error!(XQDY0074, "\"{text}\" is not a name, or its prefix is not declared")
            }),
        _ => bail!(
            XPTY0004,
            "the name of a node must be a QName or a string, but is {}",
            name.describe()
        ),
    }
}

fn parse(context: &Context, text: &str, default_uri: &str) -> Option<QName> {
    if let Some((uri, lexical)) = text.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
        let ((prefix, local), uri) = (split_lexical(lexical)?, super::collapse_whitespace(uri));
        let is_valid = !uri.contains('{') && (prefix.is_empty() || !uri.is_empty());
        return is_valid.then(|| QName::new(&uri, prefix, local));
    }
    let (prefix, local) = split_lexical(text)?;
    let uri =
        if prefix.is_empty() { default_uri } else { context.statics().namespace_uri(prefix)? };
    Some(QName::new(uri, prefix, local))
}

fn ncname(name: Value, occurrence: Occurrence) -> Result<Str> {
    let name = SequenceType::new(ItemType::Atomic(AtomicType::NcName), occurrence).coerce(name);
    Ok(name
        .map_err(|error| error.context("the name of a node"))?
        .as_atomic()
        .map(Atomic::to_str)
        .unwrap_or_default())
}

pub fn target(name: Value) -> Result<Str> {
    let target = ncname(name, Occurrence::One)?;
    if target.eq_ignore_ascii_case("xml") {
        bail!(XQDY0064, "a processing instruction cannot be named {target}");
    }
    Ok(target)
}

pub fn prefix(name: Value) -> Result<Str> {
    let name = name.atomize()?;
    if name.as_str() == Some("") { Ok(Str::EMPTY) } else { ncname(name, Occurrence::ZeroOrOne) }
}
