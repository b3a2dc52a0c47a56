//! Types in XPath syntax.

use std::fmt::{self, Display, Formatter};

use super::{FunctionType, ItemType, JNodeKey, NameTest, Occurrence, RecordType, SequenceType};

impl Display for SequenceType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let indicator = match self.occurrence {
            Occurrence::Zero => return f.write_str("empty-sequence()"),
            Occurrence::One => return self.item.fmt(f),
            Occurrence::ZeroOrOne => '?',
            Occurrence::OneOrMore => '+',
            Occurrence::ZeroOrMore => '*',
        };
        match &self.item {
            ItemType::Function(function) => write!(f, "({}){indicator}", &**function),
            item => write!(f, "{item}{indicator}"),
        }
    }
}

fn joined<T: Display>(parts: impl IntoIterator<Item = T>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for ItemType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        crate::budget::with_stack(|| match self {
            ItemType::Any => f.write_str("item()"),
            ItemType::Error => f.write_str("xs:error"),
            ItemType::Atomic(kind) => kind.fmt(f),
            ItemType::Numeric => f.write_str("xs:numeric"),
            ItemType::Simple(simple) => simple.fmt(f),
            ItemType::Enum(values) => write!(
                f,
                "enum({})",
                joined(values.iter().map(|value| format!("{:?}", &**value)), ", ")
            ),
            ItemType::Choice(alternatives) => write!(f, "({})", joined(&**alternatives, " | ")),
            ItemType::GNode => f.write_str("gnode()"),
            ItemType::AnyNode => f.write_str("node()"),
            ItemType::Kind(kind) => write!(f, "{}()", kind.keyword()),
            ItemType::Named(named) => {
                write!(f, "{}({}", named.kind.keyword(), joined(&*named.names, " | "))?;
                if let Some(annotation) = &named.annotation {
                    write!(f, ", {annotation}{}", if named.nillable { "?" } else { "" })?;
                }
                f.write_str(")")
            }
            ItemType::DocumentOf(element) => write!(f, "document-node({})", &**element),
            ItemType::JNode(node) => match &node.key {
                JNodeKey::Any => write!(f, "jnode(*, {})", node.value),
                JNodeKey::Root => write!(f, "jnode((), {})", node.value),
                JNodeKey::Is(key) => write!(f, "jnode({key}, {})", node.value),
            },
            ItemType::AnyFunction => f.write_str("fn(*)"),
            ItemType::Function(function) => function.fmt(f),
            ItemType::AnyMap => f.write_str("map(*)"),
            ItemType::Map(map) => write!(f, "map({}, {})", map.key, map.value),
            ItemType::AnyArray => f.write_str("array(*)"),
            ItemType::Array(member) => write!(f, "array({})", &**member),
            ItemType::AnyRecord => f.write_str("record(*)"),
            ItemType::Record(record) => record.fmt(f),
            ItemType::Link(link) => link.name.fmt(f),
        })
    }
}

impl Display for FunctionType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "fn({}) as {}", joined(&*self.parameters, ", "), self.result)
    }
}

impl Display for RecordType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.name {
            Some(name) => write!(f, "fn:{name}"),
            None => {
                let fields =
                    self.fields.iter().map(|field| format!("{} as {}", &*field.name, field.value));
                write!(f, "record({})", joined(fields, ", "))
            }
        }
    }
}

impl Display for NameTest {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.uri.as_deref(), self.local.as_deref()) {
            (None, None) => f.write_str("*"),
            (None, Some(local)) => write!(f, "*:{local}"),
            (Some(""), Some(local)) => f.write_str(local),
            (Some(uri), local) => write!(f, "Q{{{uri}}}{}", local.unwrap_or("*")),
        }
    }
}

impl fmt::Debug for SequenceType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl fmt::Debug for ItemType {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
