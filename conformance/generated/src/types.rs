//! The generator's types. Unlike those of XPath, they know which nodes share a tree: the order
//! among trees is implementation-dependent, so no generated expression may reveal it.

use std::fmt;

use xpath4_xdm::AtomicType;

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: Kind,
    pub count: Count,
}

/// Each count allows all that the earlier ones allow.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Count {
    One,
    Optional,
    Many,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Item,
    Atomic(AtomicType),
    Numeric,
    /// An element of `$doc`.
    Element,
    /// A node of `$doc`.
    Node,
    /// An XML node of any tree, such as a constructed one.
    AnyNode,
    /// A JNode of `$json`.
    JNode,
    /// A map, with the type of its values.
    Map(Box<Type>),
    Array(Box<Type>),
    Function(Vec<Type>, Box<Type>),
    /// A capital letter in the grammar, which stands for another type.
    Letter(char),
}

impl Type {
    /// Reads the grammar's notation: `integer*`, `map(T?)`, `fn(A, string -> R)`.
    pub fn parse(text: &str) -> Type {
        let text = text.trim();
        let count = match text.chars().last() {
            Some('*') => Count::Many,
            Some('?') => Count::Optional,
            _ => Count::One,
        };
        Kind::parse(text.trim_end_matches(['*', '?'])).with(count)
    }

    pub fn fits(&self, wanted: &Type) -> bool {
        self.count <= wanted.count && self.kind.fits(&wanted.kind)
    }

    /// Replaces each letter by its meaning. A letter with `?` or `*` keeps that count.
    pub fn resolve(&self, meaning: &mut impl FnMut(char) -> Type) -> Type {
        let kind = match &self.kind {
            Kind::Letter(letter) if self.count == Count::One => return meaning(*letter),
            Kind::Letter(letter) => meaning(*letter).kind,
            Kind::Map(value) => Kind::Map(value.resolve(meaning).into()),
            Kind::Array(member) => Kind::Array(member.resolve(meaning).into()),
            Kind::Function(parameters, result) => Kind::Function(
                parameters.iter().map(|parameter| parameter.resolve(meaning)).collect(),
                result.resolve(meaning).into(),
            ),
            other => other.clone(),
        };
        kind.with(self.count)
    }
}

impl Kind {
    pub const ATOMIC: Kind = Kind::Atomic(AtomicType::AnyAtomic);
    pub const INTEGER: Kind = Kind::Atomic(AtomicType::Integer);
    pub const STRING: Kind = Kind::Atomic(AtomicType::String);

    pub fn with(self, count: Count) -> Type {
        Type { kind: self, count }
    }

    pub fn fits(&self, wanted: &Kind) -> bool {
        match (self, wanted) {
            (_, Kind::Item)
            | (Kind::Numeric, &Kind::ATOMIC)
            | (Kind::Element, Kind::Node | Kind::AnyNode)
            | (Kind::Node, Kind::AnyNode) => true,
            (Kind::Atomic(own), Kind::Atomic(wanted)) => own.derives_from(*wanted),
            (Kind::Atomic(own), Kind::Numeric) => own.is_numeric(),
            (Kind::Map(own), Kind::Map(wanted)) | (Kind::Array(own), Kind::Array(wanted)) => {
                own.fits(wanted)
            }
            (Kind::Function(parameters, result), Kind::Function(arguments, wanted)) => {
                parameters.len() == arguments.len()
                    && arguments.iter().zip(parameters).all(|(given, taken)| given.fits(taken))
                    && result.fits(wanted)
            }
            _ => self == wanted,
        }
    }

    fn parse(text: &str) -> Kind {
        if let Some((name, rest)) = text.split_once('(') {
            let inside = &rest[..rest.len() - 1];
            return match (name, inside.split_once("->")) {
                ("map", _) => Kind::Map(Type::parse(inside).into()),
                ("array", _) => Kind::Array(Type::parse(inside).into()),
                ("fn", Some((parameters, result))) => {
                    let parameters = parameters.split(',').filter(|text| !text.trim().is_empty());
                    Kind::Function(
                        parameters.map(Type::parse).collect(),
                        Type::parse(result).into(),
                    )
                }
                _ => panic!("the grammar has the unknown type {text}"),
            };
        }
        match text {
            "item" => Kind::Item,
            "atomic" => Kind::ATOMIC,
            "numeric" => Kind::Numeric,
            "element" => Kind::Element,
            "node" => Kind::Node,
            "any-node" => Kind::AnyNode,
            "jnode" => Kind::JNode,
            _ if text.len() == 1 => Kind::Letter(text.as_bytes()[0].into()),
            _ => match AtomicType::from_name(text) {
                Some(atomic) => Kind::Atomic(atomic),
                None => panic!("the grammar has the unknown type {text}"),
            },
        }
    }
}

impl fmt::Display for Type {
    /// The nearest sequence type of XPath.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            Kind::Item | Kind::Letter(_) => write!(f, "item()"),
            Kind::Atomic(atomic) => write!(f, "xs:{}", atomic.name()),
            Kind::Numeric => write!(f, "xs:numeric"),
            Kind::Element => write!(f, "element()"),
            Kind::Node | Kind::AnyNode => write!(f, "node()"),
            Kind::JNode => write!(f, "jnode()"),
            Kind::Map(value) => write!(f, "map(xs:anyAtomicType, {value})"),
            Kind::Array(member) => write!(f, "array({member})"),
            Kind::Function(parameters, result) => {
                let parameters: Vec<String> = parameters.iter().map(Type::to_string).collect();
                write!(f, "(fn({}) as {result})", parameters.join(", "))
            }
        }?;
        f.write_str(match self.count {
            Count::One => "",
            Count::Optional => "?",
            Count::Many => "*",
        })
    }
}
