//! The functions that make QNames and take them apart.

use xpath4_xdm::name::{is_whitespace, split_lexical};
use xpath4_xdm::text::collapse_whitespace;
use xpath4_xdm::{AtomicType, Node, QName, Result, Str, bail, budget, error};

use crate::Context;

pub fn qname(_: &Context, uri: &str, lexical: &str) -> Result<QName> {
    let (prefix, local) = split(lexical)?;
    if uri.is_empty() && !prefix.is_empty() {
        bail!(FOCA0002, "the name \"{lexical}\" has a prefix but no namespace");
    }
    QName::within_budget(uri, prefix, local)
}

pub fn parse_qname(context: &Context, value: Option<&str>) -> Result<Option<QName>> {
    let Some(value) = value.map(|value| value.trim_matches(is_whitespace)) else { return Ok(None) };
    if let Some((uri, lexical)) = value.strip_prefix("Q{").and_then(|rest| rest.split_once('}'))
        && !uri.contains('{')
    {
        return qname(context, &Str::from(collapse_whitespace(uri)?), lexical).map(Some);
    }
    resolve(value, |prefix| context.statics().namespace_uri(prefix).filter(|_| !prefix.is_empty()))
        .map(Some)
}

pub fn resolve_qname(_: &Context, value: Option<&str>, element: &Node) -> Result<Option<QName>> {
    let bindings = element.in_scope_namespaces();
    let uri_of = |prefix: &str| Some(bindings.iter().find(|binding| binding.0 == prefix)?.1);
    value.map(|value| resolve(value, uri_of)).transpose()
}

fn resolve<'a>(lexical: &str, uri_of: impl Fn(&str) -> Option<&'a str>) -> Result<QName> {
    let (prefix, local) = split(lexical)?;
    match uri_of(prefix) {
        None if !prefix.is_empty() => {
            bail!(FONS0004, "the prefix \"{prefix}\" is not bound to a namespace")
        }
        uri => QName::within_budget(uri.unwrap_or(""), prefix, local),
    }
}

fn split(lexical: &str) -> Result<(&str, &str)> {
    split_lexical(lexical).ok_or_else(|| error!(FOCA0002, "expected a QName, found \"{lexical}\""))
}

pub fn prefix_from_qname(_: &Context, name: Option<&QName>) -> Result<Option<Str>> {
    name.map(QName::prefix).filter(|prefix| !prefix.is_empty()).map(ncname).transpose()
}

pub fn local_name_from_qname(_: &Context, name: Option<&QName>) -> Result<Option<Str>> {
    name.map(QName::local).map(ncname).transpose()
}

fn ncname(text: &str) -> Result<Str> {
    Ok(Str::copy_of(text)?.with_kind(AtomicType::NcName))
}

pub fn namespace_uri_from_qname(_: &Context, name: Option<&QName>) -> Result<Option<Str>> {
    name.map(|name| Str::copy_of(name.uri()).map(Str::any_uri)).transpose()
}

pub fn expanded_qname(_: &Context, name: Option<&QName>) -> Result<Option<String>> {
    budget::afford(name.map_or(0, |name| name.uri().len() + name.local().len()))?;
    Ok(name.map(QName::expanded))
}
