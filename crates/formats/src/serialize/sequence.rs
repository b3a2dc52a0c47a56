//! Sequence normalization, and the text method, which needs little else.

use xpath4_xdm::{Item, Node, NodeKind, Result, Value, bail, budget};

use super::output::Output;

/// A part of the document that normalization makes of a sequence.
pub enum Part<'a> {
    Text(&'a str),
    /// An element, comment or processing instruction, or a document that stands for its children.
    Node(&'a Node),
}

type Receiver<'r> = dyn FnMut(&mut Output, Part) -> Result<()> + 'r;

pub fn normalize(value: Value, output: &mut Output, receive: &mut Receiver) -> Result<()> {
    let separator = output.parameters.item_separator.as_deref();
    let is_lazy = value.is_lazy();
    let mut previous_was_atomic = None;
    flatten(value, &mut |item| {
        let is_atomic = item.datum().is_some();
        match (previous_was_atomic.replace(is_atomic), separator) {
            (Some(_), Some(separator)) => receive(output, Part::Text(separator))?,
            (Some(true), None) if is_atomic => receive(output, Part::Text(" "))?,
            _ => {}
        }
        match item {
            _ if let Some(atomic) = item.datum() => receive(output, Part::Text(&atomic.to_str()?))?,
            Item::Node(node) if node.kind() == NodeKind::Text => {
                receive(output, Part::Text(node.text()))?;
            }
            Item::Node(node)
                if !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace) =>
            {
                receive(output, Part::Node(node))?;
            }
            _ => bail!(SENR0001, "{} cannot be serialized by this method", item.describe()),
        }
        output.end_item(is_lazy)
    })
}

/// Visits the items, with arrays and JNodes replaced by their content.
fn flatten(value: Value, visit: &mut dyn FnMut(&Item) -> Result<()>) -> Result<()> {
    for item in value {
        budget::tick()?;
        match item? {
            Item::Array(array) => budget::descend(|| {
                array.iter().try_for_each(|member| flatten(member.clone(), visit))
            })?,
            Item::JNode(node) => budget::descend(|| flatten(node.value().clone(), visit))?,
            item => visit(&item)?,
        }
    }
    Ok(())
}

pub fn write_text(value: Value, output: &mut Output) -> Result<()> {
    normalize(value, output, &mut |output, part| match part {
        Part::Text(text) => output.plain(text),
        Part::Node(node) if matches!(node.kind(), NodeKind::Document | NodeKind::Element) => {
            output.plain(node.text())
        }
        Part::Node(_) => Ok(()),
    })
}
