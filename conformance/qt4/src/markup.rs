//! Compares two XML fragments, with a parser that is not the engine's.

use roxmltree::{Document, Node, NodeType};

pub fn same(found: &str, expected: &str, ignore_prefixes: bool) -> Result<bool, roxmltree::Error> {
    // Equal texts are not parsed, because the parser refuses an element with the prefix `xml`.
    if found == expected {
        return Ok(true);
    }
    let wrap = |fragment: &str| format!("<fragment>{fragment}</fragment>");
    let (found, expected) = (wrap(found), wrap(without_prolog(expected)));
    let (found, expected) = (Document::parse(&found)?, Document::parse(&expected)?);
    let events = |document| events(document, ignore_prefixes);
    Ok(events(&found) == events(&expected))
}

/// Whitespace around the root of a whole document is not part of it, nor is a line end after the
/// last of several elements.
fn without_prolog(text: &str) -> &str {
    match text.trim_start().strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>")) {
        Some((_, content)) => content.trim(),
        None if Document::parse(text).is_ok() => text.trim(),
        None if text.trim_end().ends_with('>')
            && text.trim_end_matches([' ', '\t']).ends_with('\n') =>
        {
            text.trim_end()
        }
        None => text,
    }
}

/// A description of each node in document order, with its number of children.
fn events(document: &Document, ignore_prefixes: bool) -> Vec<String> {
    let name = |uri: Option<&str>, local: &str, start: usize| {
        let source = &document.input_text()[start..];
        let lexical = source.split([' ', '\t', '\r', '\n', '/', '>', '=']).next();
        let shown = lexical.filter(|_| !ignore_prefixes).unwrap_or(local);
        format!("Q{{{}}}{shown}", uri.unwrap_or_default())
    };
    let describe = |node: Node| match node.node_type() {
        NodeType::Element => {
            let attributes = node.attributes();
            let mut attributes: Vec<_> = attributes
                .map(|own| (name(own.namespace(), own.name(), own.range().start), own.value()))
                .collect();
            attributes.sort();
            let tag =
                name(node.tag_name().namespace(), node.tag_name().name(), node.range().start + 1);
            format!("{tag} {attributes:?} {}", node.children().count())
        }
        kind => format!("{kind:?} {:?} {:?}", node.pi(), node.text()),
    };
    document.descendants().map(describe).collect()
}
