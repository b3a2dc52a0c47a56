//! The suite's notation for a tree: an entry for each node, indented by its depth.

use xpath4_formats::page_names::original_name;
use xpath4_xdm::{Node, NodeKind};

pub fn of_tree(document: &Node) -> Vec<String> {
    let mut entries = Vec::new();
    document.children().for_each(|child| add(&child, 0, &mut entries));
    entries
}

fn add(node: &Node, depth: usize, entries: &mut Vec<String>) {
    let indent = "  ".repeat(depth);
    entries.push(match node.kind() {
        NodeKind::Element => format!("{indent}<{}>", name_of(node)),
        NodeKind::Comment => format!("{indent}<!-- {} -->", node.text()),
        _ => format!("{indent}\"{}\"", node.text()),
    });
    let mut attributes: Vec<_> = node.attributes().collect();
    attributes.sort_by_key(name_of);
    entries.extend(
        attributes.iter().map(|each| format!("{indent}  {}=\"{}\"", name_of(each), each.text())),
    );
    node.children().for_each(|child| add(&child, depth + 1, entries));
}

fn name_of(node: &Node) -> String {
    let designator = match node.namespace_uri() {
        "http://www.w3.org/2000/svg" => "svg ",
        "http://www.w3.org/1998/Math/MathML" => "math ",
        "http://www.w3.org/1999/xlink" => "xlink ",
        "http://www.w3.org/XML/1998/namespace" => "xml ",
        _ => "",
    };
    format!("{designator}{}", original_name(node.local_name()))
}

/// The entries of an expected tree, after the mapping of `fn:parse-html`. That mapping drops the
/// doctype, makes a template's contents its children, and puts a space after a hyphen in a comment
/// if another follows or the comment ends.
pub fn in_data_model(tree: &str) -> Vec<String> {
    let mut entries = Vec::new();
    // The indentation of each "content" entry around the present one.
    let mut templates: Vec<usize> = Vec::new();
    for entry in format!("\n{tree}").split("\n| ").skip(1) {
        let node = entry.trim_start_matches(' ');
        let indent = entry.len() - node.len();
        templates.retain(|&outer| outer < indent);
        let node = match node.strip_prefix("<!-- ").and_then(|rest| rest.strip_suffix(" -->")) {
            Some(comment) => format!("<!-- {} -->", with_parted_hyphens(comment)),
            None if node == "content" => {
                templates.push(indent);
                continue;
            }
            None if node.starts_with("<!DOCTYPE") => continue,
            None => node.to_owned(),
        };
        entries.push(" ".repeat(indent - 2 * templates.len()) + &node);
    }
    entries
}

fn with_parted_hyphens(comment: &str) -> String {
    let mut parted = String::new();
    for (offset, c) in comment.char_indices() {
        parted.push(c);
        if c == '-' && comment[offset + 1..].chars().next().is_none_or(|next| next == '-') {
            parted.push(' ');
        }
    }
    parted
}
