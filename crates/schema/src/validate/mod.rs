//! Validation of documents, elements and attributes.

use xpath4_xdm::{Node, QName, Result};

use crate::simple::Prefixes;
use crate::{Problem, Schema};

#[derive(Clone)]
pub struct Options {
    pub mode: Mode,
    /// Whether to make a typed copy of a valid node.
    pub makes_copy: bool,
    /// Validation stops at this many problems.
    pub most_problems: usize,
    /// Whether IDs must be unique and IDREFs must have targets, as they must in a whole document.
    pub checks_ids: bool,
}

#[derive(Clone)]
pub enum Mode {
    /// The outermost element or attribute needs a global declaration, or else an `xsi:type`.
    Strict,
    Lax,
    /// It is validated against this type, which may be `xs:untyped` or `xs:untypedAtomic` too.
    ByType(QName),
}

pub struct Outcome {
    /// Empty if the node is valid.
    pub problems: Vec<Problem>,
    /// It has type annotations and defaults, and no whitespace in element-only content.
    pub copy: Option<Node>,
}

pub fn node(_schema: &Schema, _node: &Node, _options: &Options) -> Result<Outcome> {
    unimplemented!()
}

/// The selector or a field of an identity constraint.
pub struct Paths {}

impl Paths {
    /// The error says what is wrong with the source. `default_namespace` is for element names.
    pub fn parse(
        _source: &str,
        _is_field: bool,
        _prefixes: Prefixes,
        _default_namespace: &str,
    ) -> std::result::Result<Paths, String> {
        Ok(Paths {})
    }
}
