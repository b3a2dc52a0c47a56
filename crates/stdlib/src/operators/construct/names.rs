//! The names of constructed nodes.

use xpath4_xdm::name::{
    is_ncname, is_reserved, is_whitespace, namespace, split_braced, split_lexical,
};
use xpath4_xdm::text::collapse_whitespace;
use xpath4_xdm::{Atomic, QName, Result, Str, Value, bail, error};

use crate::context::StaticContext;

pub fn element(statics: &StaticContext, name: &Value) -> Result<QName> {
    let name = qualified(statics, name, statics.constructed_element_namespace())?;
    if is_reserved(name.prefix(), name.uri()) {
        bail!(XQDY0096, "an element cannot be named {name}");
    }
    Ok(name)
}

pub fn attribute(statics: &StaticContext, name: &Value) -> Result<QName> {
    let mut name = qualified(statics, name, "")?;
    if name.prefix().is_empty() && !name.uri().is_empty() {
        name = QName::within_budget(
            name.uri(),
            if name.uri() == namespace::XML { "xml" } else { "ns0" },
            name.local(),
        )?;
    }
    if is_reserved(name.prefix(), name.uri()) || name.lexical() == "xmlns" {
        bail!(XQDY0044, "an attribute cannot be named {name}");
    }
    Ok(name)
}

fn qualified(statics: &StaticContext, name: &Value, default_uri: &str) -> Result<QName> {
    if let Some(Atomic::QName(name)) = name.as_atomic() {
        return Ok(name.clone());
    }
    match name.atomize_optional("the name of a node")? {
        Some(Atomic::QName(name)) => Ok(name),
        Some(Atomic::String(text)) => {
            parse(statics, text.trim_matches(is_whitespace), default_uri)?.ok_or_else(|| {
                error!(XQDY0074, "\"{text}\" is not a name, or its prefix is not declared")
            })
        }
        _ => bail!(
            XPTY0004,
            "the name of a node must be a QName or a string, but is {}",
            name.describe()
        ),
    }
}

fn parse(statics: &StaticContext, text: &str, default_uri: &str) -> Result<Option<QName>> {
    let braced = split_braced(text);
    let Some((prefix, local)) = split_lexical(braced.map_or(text, |(_, lexical)| lexical)) else {
        return Ok(None);
    };
    let given = braced.map(|(uri, _)| collapse_whitespace(uri)).transpose()?;
    let uri = match given.as_deref() {
        Some(uri) => {
            Some(uri).filter(|uri| !uri.contains('{') && (prefix.is_empty() || !uri.is_empty()))
        }
        None if prefix.is_empty() => Some(default_uri),
        None => statics.namespace_uri(prefix),
    };
    uri.map(|uri| QName::within_budget(uri, prefix, local)).transpose()
}

fn unprefixed(name: &Value) -> Result<Option<Str>> {
    match name.atomize_optional("the name of a node")? {
        Some(Atomic::String(text)) => Str::copy_of(text.trim_matches(is_whitespace)).map(Some),
        Some(other) => {
            bail!(XPTY0004, "the name of this node must be a string, not an {}", other.kind())
        }
        None => Ok(None),
    }
}

pub fn target(name: &Value) -> Result<Str> {
    match unprefixed(name)? {
        None => bail!(XPTY0004, "the name of a processing instruction is the empty sequence"),
        Some(target) if !is_ncname(&target) => {
            bail!(XQDY0041, "\"{target}\" cannot be the name of a processing instruction")
        }
        Some(target) if target.eq_ignore_ascii_case("xml") => {
            bail!(XQDY0064, "a processing instruction cannot be named {target}")
        }
        Some(target) => Ok(target),
    }
}

pub fn prefix(name: &Value) -> Result<Str> {
    let prefix = unprefixed(name)?.unwrap_or_default();
    if prefix.is_empty() || is_ncname(&prefix) {
        Ok(prefix)
    } else {
        bail!(XQDY0074, "\"{prefix}\" cannot be a prefix")
    }
}
