//! The base URI of a node.

use xpath4_xdm::name::namespace;
use xpath4_xdm::{Node, NodeKind, Result, budget};

use super::{is_absolute, resolve};

/// Gathers the `xml:base` attributes from the node up to its document or external entity, and
/// resolves them from the outside in.
pub fn base_uri_of(node: &Node) -> Result<Option<String>> {
    let tree = node.tree();
    let has_own_base = matches!(tree.kind(0), NodeKind::Document | NodeKind::Element);
    if node.kind() == NodeKind::Namespace || !has_own_base {
        return Ok(None);
    }
    let (mut base, mut references) = (tree.info().base_uri.as_deref(), Vec::new());
    let is_base = |&id: &u32| tree.name(id).is_some_and(|name| name.is(namespace::XML, "base"));
    for id in std::iter::successors(Some(node.id()), |&id| tree.parent(id)) {
        budget::spend(1 + tree.attributes(id).len() / 4)?;
        references.extend(tree.attributes(id).find(is_base).map(|id| tree.text(id)));
        if let Some(entity) = tree.info().entity_base(id) {
            base = Some(entity);
            break;
        }
    }
    references.extend(tree.info().base_reference.as_deref());
    references.into_iter().try_rfold(base.map(str::to_owned), |base, reference| {
        budget::spend(base.as_ref().map_or(0, String::len) / 16)?;
        Ok(Some(match base {
            Some(base) if is_absolute(&base) => resolve(reference, &base)?,
            // RFC 3986 cannot resolve against a relative base, so the two paths are just merged.
            Some(base) if !is_absolute(reference) && !reference.starts_with('/') => {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::xml::{Options, parse_str};

    #[test]
    fn a_base_attribute_changes_the_host_only_if_it_names_one() {
        for (base, reference, expected) in [
            ("http://a.example", "b/", "http://a.example/b/"),
            ("http://a.example", "/b/", "http://a.example/b/"),
            ("http://a.example", "", "http://a.example"),
            ("http://a.example/c/d", "b/", "http://a.example/c/b/"),
            ("http://a.example/c/d", "/b/", "http://a.example/b/"),
            ("http://a.example/c/d", "//b.example/", "http://b.example/"),
            ("http://a.example/c/d?e/f#g/h", "b", "http://a.example/c/b"),
            ("http://a.example/c/d/", "../b", "http://a.example/c/b"),
            ("file:///c/d", "b/", "file:///c/b/"),
            ("c/d", "b/", "c/b/"),
        ] {
            let options = Options { base_uri: Some(base.into()), ..Options::default() };
            let document = parse_str(&format!("<a xml:base='{reference}'/>"), &options).unwrap();
            let found = base_uri_of(&document.children().next().unwrap()).unwrap();
            assert_eq!(found.as_deref(), Some(expected), "{reference} against {base}");
        }
    }
}
