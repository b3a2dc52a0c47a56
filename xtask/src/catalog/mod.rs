//! `cargo xtask catalog`: takes the facts, and none of the prose, from the W3C function catalog.
//!
//! This file reads the XML, and `amendments.rs` corrects and completes it. The result goes to
//! `spec-catalog/`. This module must not know what `codegen` makes of it.

mod amendments;
#[cfg(test)]
mod tests;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use roxmltree::{Document, Node, ParsingOptions};

use crate::facts::{Facts, Field, Function, OptionEntry, Parameter, Record};

/// The files of the catalog. A later file only adds the names that the earlier ones lack.
const FILES: [&str; 2] = ["function-catalog.xml", "function-catalog-february.xml"];

const FOS: &str = "http://www.w3.org/xpath-functions/spec/namespace";

pub fn run(root: &Path, folder: &Path) -> Result<()> {
    let mut facts = Facts::default();
    for path in FILES.map(|name| folder.join(name)) {
        let context = || format!("cannot read {}", path.display());
        add_catalog(&mut facts, &fs::read_to_string(&path).with_context(context)?)
            .with_context(context)?;
    }
    amendments::share_options(&mut facts)?;
    amendments::add_earlier_options(&mut facts)?;
    facts.functions.sort_by(|a, b| a.name.cmp(&b.name));
    facts.records.sort_by(|a, b| a.name.cmp(&b.name));
    facts.store(root)?;
    println!("{} functions and {} record types", facts.functions.len(), facts.records.len());
    Ok(())
}

fn add_catalog(facts: &mut Facts, xml: &str) -> Result<()> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(xml, options)?;
    let catalog = document.root_element();
    ensure!(catalog.has_tag_name((FOS, "functions")), "this is not a function catalog");
    for node in children(catalog, "function") {
        let prefix = attribute(node, "prefix")?;
        let name = format!("{prefix}:{}", attribute(node, "name")?);
        // The op: functions only define what the operators do.
        if prefix != "op" && facts.functions.iter().all(|known| known.name != name) {
            facts.functions.push(function(node, &name).context(name)?);
        }
    }
    for node in children(catalog, "record-type") {
        let name = format!("fn:{}", attribute(node, "id")?);
        if facts.records.iter().all(|known| known.name != name) {
            let fields = children(node, "field").map(field).collect::<Result<_>>();
            facts.records.push(Record { fields: fields.context(name.clone())?, name });
        }
    }
    Ok(())
}

fn function(node: Node, name: &str) -> Result<Function> {
    let signatures: Vec<Node> = descendants(node, "proto").collect();
    let arity = |signature: &Node| children(*signature, "arg").count();
    let longest = signatures.iter().copied().max_by_key(arity).context("no signature")?;
    let shortest_arity = signatures.iter().map(arity).min().unwrap_or(0);
    let parameters = children(longest, "arg").enumerate().map(|(index, parameter)| {
        Ok(Parameter {
            name: attribute(parameter, "name")?,
            r#type: declared_type(parameter, "type")?,
            default: parameter.attribute("default").map(collapse),
            optional: index >= shortest_arity,
        })
    });
    // Only the properties of the longest signature count. One that only the shorter signatures have
    // comes from a default argument, such as `.`.
    let groups = children(node, "properties")
        .filter(|group| group.attribute("arity").is_none_or(|n| n.parse() == Ok(arity(&longest))));
    let properties: Vec<Node> = groups.flat_map(|group| children(group, "property")).collect();
    let dependencies = properties.iter().filter_map(|property| property.attribute("dependency"));
    Ok(Function {
        name: name.to_owned(),
        parameters: parameters.collect::<Result<_>>()?,
        returns: declared_type(longest, "return-type")?,
        properties: properties.iter().map(|&node| text(node)).filter(|p| is_notable(p)).collect(),
        depends_on: dependencies.flat_map(str::split_whitespace).map(str::to_owned).collect(),
        options: descendants(node, "option").map(option).collect::<Result<_>>()?,
        same_options_as: None,
    })
}

fn is_notable(property: &str) -> bool {
    !matches!(
        property,
        "deterministic" | "context-independent" | "focus-independent" | "special-streaming-rules"
    )
}

fn option(node: Node) -> Result<OptionEntry> {
    let key = attribute(node, "key")?;
    let written = children(node, "type").next().with_context(|| format!("{key} has no type"))?;
    let r#type = amendments::sequence_type(&text(written))?;
    let default = match children(node, "default").next() {
        Some(default) => amendments::option_default(&text(default), &r#type)?,
        None => None,
    };
    // Only a string gets a list of allowed values. For other types, the catalog's list just
    // explains the type's own values or describes them in words.
    let mut values: Vec<String> = Vec::new();
    if r#type == "xs:string" {
        values =
            descendants(node, "value").map(|v| attribute(v, "value")).collect::<Result<_>>()?;
    }
    // A value with a space is a pattern, so the list is not closed.
    if values.iter().any(|value| value.contains(' ')) {
        values.clear();
    }
    Ok(OptionEntry { key, r#type, default, values })
}

fn field(node: Node) -> Result<Field> {
    Ok(Field {
        name: attribute(node, "name")?,
        r#type: declared_type(node, "type")?,
        optional: node.attribute("required") == Some("false"),
    })
}

/// A type is either written out or refers to a record type.
fn declared_type(node: Node, name: &str) -> Result<String> {
    match node.attribute(format!("{name}-ref").as_str()) {
        Some(record) => {
            let occurrence = node.attribute(format!("{name}-ref-occurs").as_str());
            amendments::sequence_type(&format!("{record}{}", occurrence.unwrap_or("")))
        }
        None => amendments::sequence_type(&attribute(node, name)?),
    }
}

fn children<'a, 'x>(node: Node<'a, 'x>, name: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name((FOS, name)))
}

fn descendants<'a, 'x>(
    node: Node<'a, 'x>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'x>> {
    node.descendants().filter(move |child| child.has_tag_name((FOS, name)))
}

fn attribute(node: Node, name: &str) -> Result<String> {
    let missing = || format!("<{}> has no attribute '{name}'", node.tag_name().name());
    node.attribute(name).map(collapse).with_context(missing)
}

fn text(node: Node) -> String {
    collapse(&node.descendants().filter(Node::is_text).filter_map(|n| n.text()).collect::<String>())
}

fn collapse(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
