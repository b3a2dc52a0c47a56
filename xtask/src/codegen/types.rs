//! Sequence types as constant Rust expressions.
//!
//! They are built from struct and enum literals alone: the result of a `const fn` that may hold an
//! `Arc` cannot be borrowed for `'static`.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use xpath4_frontend::ast::{
    ItemType, JNodeSelector, Name, NameTest, NodeType, Occurrence, SequenceType,
};
use xpath4_frontend::{Bump, parse_sequence_type};

use super::names;
use crate::facts::Record;

#[derive(Default)]
pub struct Types {
    /// The simple types used so far, by the name of their constant.
    pub constants: BTreeMap<String, String>,
}

impl Types {
    /// Translates a sequence type. `or_empty` widens it to allow the empty sequence.
    pub fn translate(&mut self, text: &str, or_empty: bool) -> Result<String> {
        let arena = Bump::new();
        let mut parsed = *parse(&arena, text)?;
        parsed.occurrence = match parsed.occurrence {
            Occurrence::One if or_empty => Occurrence::Optional,
            Occurrence::OneOrMore if or_empty => Occurrence::ZeroOrMore,
            occurrence => occurrence,
        };
        self.sequence(&parsed).with_context(|| format!("in the type `{text}`"))
    }

    fn sequence(&mut self, parsed: &SequenceType) -> Result<String> {
        let Some(item) = &parsed.item else { return Ok("SequenceType::EMPTY".into()) };
        let (occurrence, suffix) = match parsed.occurrence {
            Occurrence::One => ("One", ""),
            Occurrence::Optional => ("ZeroOrOne", "_OPT"),
            Occurrence::ZeroOrMore => ("ZeroOrMore", "_STAR"),
            Occurrence::OneOrMore => ("OneOrMore", "_PLUS"),
        };
        let item = self.item(item)?;
        let literal =
            format!("SequenceType {{ item: {item}, occurrence: Occurrence::{occurrence} }}");
        if item.contains("Shared") {
            return Ok(literal);
        }
        let variant = item.trim_end_matches(')').rsplit(':').next().unwrap_or(&item);
        let name = format!("T_{}{suffix}", names::constant(variant));
        self.constants.insert(name.clone(), literal);
        Ok(name)
    }

    fn declared(&mut self, parsed: Option<&SequenceType>) -> Result<String> {
        parsed.map_or(Ok("SequenceType::ANY".into()), |parsed| self.sequence(parsed))
    }

    fn item(&mut self, item: &ItemType) -> Result<String> {
        let variant = match *item {
            ItemType::Any => "Any".into(),
            ItemType::AnyFunction => "AnyFunction".into(),
            ItemType::AnyMap => "AnyMap".into(),
            ItemType::AnyArray => "AnyArray".into(),
            ItemType::AnyRecord => "AnyRecord".into(),
            ItemType::Named(name) => named(name)?,
            ItemType::Node(node) => self.node(node)?,
            ItemType::Enum(values) => {
                format!("Enum({})", list(values.iter().map(|value| Ok(text(value))))?)
            }
            ItemType::Choice([only]) => return self.item(only),
            ItemType::Choice(choices) => {
                format!("Choice({})", list(choices.iter().map(|choice| self.item(choice)))?)
            }
            ItemType::Function(parameters, result) => format!(
                "Function(Shared::Static(&FunctionType {{ parameters: {}, result: {} }}))",
                list(parameters.iter().map(|parameter| self.sequence(parameter.declared_type)))?,
                self.sequence(result)?
            ),
            ItemType::Map(key, value) => format!(
                "Map(Shared::Static(&MapType {{ key: {}, value: {} }}))",
                self.item(key)?,
                self.sequence(value)?
            ),
            ItemType::Array(member) => {
                format!("Array(Shared::Static(&{}))", self.sequence(member)?)
            }
            ItemType::Record(fields) => format!(
                "Record(Shared::Static(&RecordType {{ name: None, fields: {} }}))",
                list(
                    fields
                        .iter()
                        .map(|f| Ok(field(f.name.value, &self.declared(f.declared_type)?)))
                )?
            ),
            ItemType::Asserted(..) => bail!("the catalog has no use for annotations"),
        };
        Ok(format!("ItemType::{variant}"))
    }

    fn node(&mut self, node: &NodeType) -> Result<String> {
        Ok(match *node {
            NodeType::GNode => "GNode".into(),
            NodeType::XNode => "AnyNode".into(),
            NodeType::Text => "Kind(NodeKind::Text)".into(),
            NodeType::Comment => "Kind(NodeKind::Comment)".into(),
            NodeType::Namespace => "Kind(NodeKind::Namespace)".into(),
            NodeType::ProcessingInstruction(None) => "Kind(NodeKind::ProcessingInstruction)".into(),
            NodeType::Document(None) => "Kind(NodeKind::Document)".into(),
            NodeType::Document(Some(element)) => {
                format!("DocumentOf(Shared::Static(&ItemType::{}))", self.node(element)?)
            }
            NodeType::Element { names, annotation: None, .. } => named_node("Element", names)?,
            NodeType::Attribute { names, annotation: None } => named_node("Attribute", names)?,
            NodeType::JNode(selector @ (JNodeSelector::Any | JNodeSelector::Root), value) => {
                format!(
                    "JNode(Shared::Static(&JNodeType {{ key: JNodeKey::{selector:?}, value: {} }}))",
                    self.declared(value)?
                )
            }
            _ => bail!("this node type has no translation"),
        })
    }
}

/// How many arguments a record's constructor needs: the fields that may be empty can be left out
/// from the end.
pub fn required_fields(record: &Record) -> Result<usize> {
    let mut required = 0;
    for (place, field) in record.fields.iter().enumerate() {
        if !field.optional && !allows_empty(&field.r#type)? {
            required = place + 1;
        }
    }
    Ok(required)
}

fn allows_empty(text: &str) -> Result<bool> {
    let occurrence = parse(&Bump::new(), text)?.occurrence;
    Ok(matches!(occurrence, Occurrence::Optional | Occurrence::ZeroOrMore))
}

pub fn field(name: &str, value: &str) -> String {
    format!("Field {{ name: {}, value: {value} }}", text(name))
}

fn parse<'a>(arena: &'a Bump, text: &'a str) -> Result<&'a SequenceType<'a>> {
    parse_sequence_type(arena, text, 100)
        .with_context(|| format!("`{text}` is not a sequence type"))
}

fn named(name: &Name) -> Result<String> {
    let atomic = |variant: &str| format!("Atomic(AtomicType::{variant})");
    Ok(match (name.prefix, name.local) {
        (Some("fn"), local) => {
            format!("Record(Shared::Static(&records::{}))", names::constant(local))
        }
        (Some("xs"), "error") => "Error".into(),
        (Some("xs"), "numeric") => "Numeric".into(),
        (Some("xs"), "anyAtomicType") => atomic("AnyAtomic"),
        (Some("xs"), "anyURI") => atomic("AnyUri"),
        (Some("xs"), "NCName") => atomic("NcName"),
        (Some("xs"), local) => atomic(&(local[..1].to_ascii_uppercase() + &local[1..])),
        (_, local) => bail!("the type {local} is not known"),
    })
}

fn named_node(kind: &str, names: &[NameTest]) -> Result<String> {
    if matches!(names, [] | [NameTest::Any]) {
        return Ok(format!("Kind(NodeKind::{kind})"));
    }
    Ok(format!(
        "Named(Shared::Static(&NamedNodeType {{ kind: NodeKind::{kind}, names: {}, annotation: None, nillable: false }}))",
        list(names.iter().map(name_test))?
    ))
}

fn name_test(test: &NameTest) -> Result<String> {
    let bound =
        |prefix: &str| format!("Shared::Static(namespace::{})", prefix.to_ascii_uppercase());
    let (uri, local) = match *test {
        NameTest::Any => (None, None),
        NameTest::Local(local) => (None, Some(text(local))),
        NameTest::Uri(uri) => (Some(text(uri.value)), None),
        NameTest::Prefix(prefix) => (Some(bound(prefix.value)), None),
        NameTest::Name(name) => {
            let uri = name.uri.map(text).or(name.prefix.map(bound)).unwrap_or_else(|| text(""));
            (Some(uri), Some(text(name.local)))
        }
    };
    Ok(format!("NameTest {{ uri: {}, local: {} }}", option(uri), option(local)))
}

pub fn option(expression: Option<String>) -> String {
    expression.map_or("None".into(), |expression| format!("Some({expression})"))
}

fn text(value: &str) -> String {
    format!("Shared::Static({value:?})")
}

fn list(members: impl Iterator<Item = Result<String>>) -> Result<String> {
    Ok(format!("Shared::Static(&[{}])", members.collect::<Result<Vec<_>>>()?.join(", ")))
}
