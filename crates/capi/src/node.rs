//! The properties of a node. There are no functions to navigate, because queries do that.

use std::mem::MaybeUninit;

use xpath4::Node;

use crate::boundary::with;
use crate::text::Str;
use crate::value::Value;

/// The name of a node, with any prefix. It is empty if the node has no name, or if the value is not
/// exactly one node.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_node_name<'a>(node: Option<&'a Value>) -> Str<'a> {
    with(as_node(node), |node| node.name().into())
}

/// The name of a node without its prefix, or the empty text.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_node_local_name<'a>(node: Option<&'a Value>) -> Str<'a> {
    with(as_node(node), |node| node.local_name().into())
}

/// The namespace of a node's name, or the empty text.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_node_namespace<'a>(node: Option<&'a Value>) -> Str<'a> {
    with(as_node(node), |node| node.namespace().into())
}

/// Whether an element has the attribute "local" or "Q{uri}local". If so, this stores its text,
/// unless `text` is NULL. On a web page the name can be as the page writes it, such as "@click".
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_node_attribute<'a>(
    node: Option<&'a Value>,
    name: Str,
    text: Option<&mut MaybeUninit<Str<'a>>>,
) -> bool {
    with(as_node(node).zip(name.text().ok()), |(node, name)| {
        let braced = name.strip_prefix("Q{").and_then(|rest| rest.split_once('}'));
        let found = match braced {
            Some((namespace, local_name)) => node.attribute_in(namespace, local_name),
            None => node.attribute(name),
        };
        if let (Some(found), Some(text)) = (found, text) {
            text.write(found.into());
        }
        found.is_some()
    })
}

/// The line where a node begins, or zero without `xpath4_options_keep_line_numbers`.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_node_line(node: Option<&Value>) -> usize {
    with(as_node(node), |node| node.line().unwrap_or(0))
}

pub fn as_node(value: Option<&Value>) -> Option<&Node> {
    value?.only.as_ref()?.as_node()
}
