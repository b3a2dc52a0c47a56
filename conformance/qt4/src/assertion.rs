//! What a case expects.

use std::fmt;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use roxmltree::Node;

use crate::catalog::content;

pub enum Assertion {
    AllOf(Vec<Assertion>),
    AnyOf(Vec<Assertion>),
    Not(Box<Assertion>),
    /// A local name in the `err` namespace, `Q{uri}local`, or `*` for any.
    Error(String),
    SerializationError(String),
    Holds(Check),
}

/// An assertion about a value.
pub enum Check {
    Expression(String),
    Boolean(bool),
    Count(usize),
    Type(String),
    Equal(String),
    DeepEqual(String),
    Permutation(String),
    StringValue { text: String, normalize_space: bool },
    Xml { text: String, ignore_prefixes: bool },
    SerializationMatches { pattern: String, flags: String },
}

impl Assertion {
    pub fn read(element: Node, folder: &Path) -> Result<Assertion> {
        let parts = || {
            let parts = element.children().filter(Node::is_element);
            let parts =
                parts.map(|part| Assertion::read(part, folder)).collect::<Result<Vec<_>>>()?;
            ensure!(!parts.is_empty(), "a combination of assertions is empty");
            Ok(parts)
        };
        let attribute = |name| element.attribute(name).unwrap_or_default().to_owned();
        let flag = |name| matches!(element.attribute(name), Some("true" | "1"));
        let text = content(element, folder)?;
        Ok(Assertion::Holds(match element.tag_name().name() {
            "all-of" => return Ok(Assertion::AllOf(parts()?)),
            "any-of" => return Ok(Assertion::AnyOf(parts()?)),
            "not" => return Ok(Assertion::Not(Box::new(parts()?.remove(0)))),
            "error" => return Ok(Assertion::Error(attribute("code"))),
            "assert-serialization-error" => {
                return Ok(Assertion::SerializationError(attribute("code")));
            }
            "assert" => Check::Expression(text),
            "assert-true" => Check::Boolean(true),
            "assert-false" => Check::Boolean(false),
            "assert-empty" => Check::Count(0),
            "assert-count" => Check::Count(text.trim().parse()?),
            "assert-type" => Check::Type(text),
            "assert-eq" => Check::Equal(text),
            "assert-deep-eq" => Check::DeepEqual(text),
            "assert-permutation" => Check::Permutation(text),
            "assert-string-value" => {
                Check::StringValue { text, normalize_space: flag("normalize-space") }
            }
            "assert-xml" => Check::Xml { text, ignore_prefixes: flag("ignore-prefixes") },
            "serialization-matches" => {
                Check::SerializationMatches { pattern: text, flags: attribute("flags") }
            }
            other => bail!("there is no assertion {other}"),
        }))
    }

    pub fn allows_error(&self) -> bool {
        match self {
            Assertion::AllOf(parts) => parts.iter().all(Assertion::allows_error),
            Assertion::AnyOf(parts) => parts.iter().any(Assertion::allows_error),
            Assertion::Error(_) | Assertion::SerializationError(_) => true,
            Assertion::Not(_) | Assertion::Holds(_) => false,
        }
    }
}

impl fmt::Display for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let join = |parts: &[Assertion], word| {
            parts.iter().map(Assertion::to_string).collect::<Vec<_>>().join(word)
        };
        match self {
            Assertion::AllOf(parts) => write!(f, "({})", join(parts, " AND ")),
            Assertion::AnyOf(parts) => write!(f, "({})", join(parts, " OR ")),
            Assertion::Not(part) => write!(f, "NOT {part}"),
            Assertion::Error(code) => write!(f, "error {code}"),
            Assertion::SerializationError(code) => write!(f, "serialization error {code}"),
            Assertion::Holds(check) => match check {
                Check::Expression(expression) => write!(f, "assert {expression}"),
                Check::Boolean(value) => write!(f, "{value}()"),
                Check::Count(count) => write!(f, "count {count}"),
                Check::Type(name) => write!(f, "type {name}"),
                Check::Equal(expression) => write!(f, "eq {expression}"),
                Check::DeepEqual(expression) => write!(f, "deep-eq {expression}"),
                Check::Permutation(expression) => write!(f, "permutation {expression}"),
                Check::StringValue { text, .. } => write!(f, "string \"{text}\""),
                Check::Xml { text, .. } => write!(f, "xml {text}"),
                Check::SerializationMatches { pattern, .. } => write!(f, "matches {pattern}"),
            },
        }
    }
}
