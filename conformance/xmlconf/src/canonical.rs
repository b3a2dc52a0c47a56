//! The canonical form in which the suite gives the expected output.

use xpath4_xdm::{Node, NodeKind};

/// Compares all but the suite's list of notations, which the data model does not keep. Nor does it
/// keep the DTD's processing instructions, which the suite puts before that list.
pub fn compare(document: &Node, expected: &str) -> Result<(), String> {
    let mut found = write(document);
    let mut expected = expected;
    if let Some(rest) = expected.strip_prefix("<?xml version=\"1.1\"?>") {
        expected = rest;
        found =
            found.chars().map(|c| if c.is_control() { reference(c) } else { c.into() }).collect();
    }
    let (prolog, rest) = expected.split_once("<!DOCTYPE").unwrap_or(("", expected));
    let body = rest.split_once("]>\n").filter(|_| rest != expected).map_or(rest, |(_, body)| body);
    match found.strip_suffix(body) {
        Some(kept) if prolog.starts_with(kept) => Ok(()),
        _ => Err(format!("expected {expected:?}, found {found:?}")),
    }
}

fn write(node: &Node) -> String {
    let content = || node.children().map(|child| write(&child)).collect::<String>();
    let name = node.lexical_name();
    match node.kind() {
        NodeKind::Document => content(),
        NodeKind::Element => format!("<{name}{}>{}</{name}>", attributes(node), content()),
        NodeKind::Text => escape(node.text()),
        NodeKind::ProcessingInstruction => format!("<?{name} {}?>", node.text()),
        _ => String::new(),
    }
}

fn attributes(element: &Node) -> String {
    let declarations = element.tree().declarations(element.id()).iter().map(|declaration| {
        let colon = if declaration.prefix.is_empty() { "" } else { ":" };
        (format!("xmlns{colon}{}", declaration.prefix), escape(&declaration.uri))
    });
    let ordinary =
        element.attributes().map(|node| (node.lexical_name().to_owned(), escape(node.text())));
    let mut all: Vec<_> = declarations.chain(ordinary).collect();
    all.sort();
    all.iter().map(|(name, value)| format!(" {name}=\"{value}\"")).collect()
}

fn escape(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        ..' ' => reference(c),
        _ => c.to_string(),
    });
    escaped.collect()
}

fn reference(c: char) -> String {
    format!("&#{};", u32::from(c))
}
