//! The adaptive method: any value, in a notation close to that of XPath.

use xpath4_xdm::name::namespace;
use xpath4_xdm::{Atomic, Item, Node, NodeKind, QName, Result, Value, budget};

use super::escape::Place;
use super::json::write_list;
use super::markup;
use super::output::Output;

pub fn write(value: Value, output: &mut Output) -> Result<()> {
    let separator = output.parameters.item_separator.as_deref().unwrap_or("\n");
    let is_lazy = value.is_lazy();
    for (index, item) in value.into_iter().enumerate() {
        let item = item?;
        if index > 0 {
            output.push(separator);
        }
        write_item(&item, 0, output)?;
        output.end_item(is_lazy)?;
    }
    Ok(())
}

fn write_value(value: &Value, depth: usize, output: &mut Output) -> Result<()> {
    match &value.clone().force()? {
        Value::Item(item) => write_item(item, depth, output),
        items => write_list(['(', ')'], items.iter(), depth, output, |item, output| {
            write_item(&item?, depth + 1, output)
        }),
    }
}

fn write_item(item: &Item, depth: usize, output: &mut Output) -> Result<()> {
    let write_entry = |key: &Atomic, value: &Value, depth: usize, output: &mut Output| {
        write_atomic(key, output)?;
        output.push(if output.parameters.indent { ": " } else { ":" });
        write_value(value, depth, output)
    };
    match item {
        Item::Atomic(atomic) => write_atomic(atomic, output)?,
        Item::Derived(derived) => write_atomic(derived.datum(), output)?,
        Item::Node(node) => write_node(node, output)?,
        Item::JNode(node) => {
            output.push(if node.key().is_some() { "jnode(" } else { "jtree(" });
            budget::descend(|| match node.key() {
                Some(key) => write_entry(key, node.value(), depth, output),
                None => write_value(node.value(), depth, output),
            })?;
            output.push(")");
        }
        Item::Map(map) => write_list(['{', '}'], map.iter(), depth, output, |entry, output| {
            write_entry(entry.0, entry.1, depth + 1, output)
        })?,
        Item::Array(array) => {
            write_list(['[', ']'], array.iter(), depth, output, |member, output| {
                write_value(member, depth + 1, output)
            })?
        }
        Item::Function(function) => {
            match function.name() {
                Some(name) => write_eqname(&name, output),
                None => output.push("(anonymous-function)"),
            }
            output.push_all(["#", &function.arity().to_string()]);
        }
    }
    Ok(())
}

fn write_node(node: &Node, output: &mut Output) -> Result<()> {
    match (node.kind(), node.lexical_name()) {
        (NodeKind::Attribute, name) => output.push(name),
        (NodeKind::Namespace, "") => output.push("xmlns"),
        (NodeKind::Namespace, prefix) => output.push_all(["xmlns:", prefix]),
        _ => return markup::write_node(node, output),
    }
    output.push("=\"");
    output.content(node.text(), Place::Attribute)?;
    output.push("\"");
    Ok(())
}

fn write_atomic(atomic: &Atomic, output: &mut Output) -> Result<()> {
    match atomic {
        Atomic::String(text) => {
            output.push("\"");
            output.replacing(text, "\"", "\"\"", Output::plain)?;
            output.push("\"");
        }
        Atomic::Boolean(_) => output.push_all([&atomic.to_str()?, "()"]),
        Atomic::QName(name) if name.uri().is_empty() => output.push_all(["#", name.local()]),
        Atomic::QName(name) => {
            output.push("#");
            write_eqname(name, output);
        }
        _ if atomic.is_numeric() => output.push(&atomic.to_str()?),
        _ => {
            let primitive = atomic.kind().primitive().name();
            output.push_all(["xs:", primitive, "(\"", &atomic.to_str()?, "\")"]);
        }
    }
    Ok(())
}

fn write_eqname(name: &QName, output: &mut Output) {
    let prefix = match name.uri() {
        namespace::ARRAY => "array",
        namespace::FN => "fn",
        namespace::MAP => "map",
        namespace::MATH => "math",
        namespace::XS => "xs",
        uri => return output.push_all(["Q{", uri, "}", name.local()]),
    };
    output.push_all([prefix, ":", name.local()]);
}
