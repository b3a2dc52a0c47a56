//! Validation of documents, elements and attributes.
//!
//! One `validator` is told of each start tag, text and end tag in turn, whether they come from the
//! `source` tree or from a `stream` of pieces. It never looks back or ahead, and nothing recurses.
//!
//! For each element it finds the `governing` type, and checks the `attributes`, the `children`, the
//! simple `values` and the `assertions`. `ids` and `keys` check what spans elements. The `reporter`
//! collects the problems, with a `trail` for their paths in a stream, and `copy` writes the typed
//! result. This folder knows nothing of schema documents.

mod assertions;
mod attributes;
mod children;
mod copy;
mod governing;
mod ids;
mod keys;
mod namespaces;
mod plans;
mod reporter;
mod source;
mod stream;
mod trail;
mod validator;
mod values;

pub use keys::Paths;
pub use plans::Plans;
pub use stream::Stream;
use xpath4_xdm::name::namespace;
use xpath4_xdm::{AtomicType, Node, NodeKind, QName, Result, bail};

use crate::components::TypeId;
use crate::{Problem, Schema};
use copy::Output;
use reporter::Reporter;
use source::Source;
use validator::Validator;

#[derive(Clone)]
pub struct Options {
    pub mode: Mode,
    /// Whether to make a typed copy of a valid node.
    pub makes_copy: bool,
    /// Validation stops at this many problems.
    pub most_problems: usize,
    /// Whether IDs must be unique and IDREFs must have targets, as they must in a whole document.
    pub checks_ids: bool,
    /// Whether an `xs:ENTITY` must name an unparsed entity of the document's DTD.
    pub checks_entities: bool,
}

#[derive(Clone)]
pub enum Mode {
    /// The outermost element or attribute needs a global declaration, or else an `xsi:type`.
    Strict,
    Lax,
    /// The outermost node is validated against this type, which may also be `xs:untyped` or
    /// `xs:untypedAtomic`.
    ByType(QName),
}

pub struct Outcome {
    /// The list is empty if the node is valid.
    pub problems: Vec<Problem>,
    /// The typed copy, if one was asked for and the node is valid. It has type annotations and
    /// defaults, and no whitespace in element-only content.
    pub copy: Option<Node>,
}

/// A [`Mode`] whose type is looked up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    Strict,
    Lax,
    ByType(TypeId),
    /// Nothing is validated, and all elements get this annotation.
    Untyped(Option<TypeId>),
}

impl Start {
    fn new(schema: &Schema, mode: &Mode) -> Result<Start> {
        Ok(match mode {
            Mode::Strict => Start::Strict,
            Mode::Lax => Start::Lax,
            Mode::ByType(name) if name.is(namespace::XS, "untyped") => Start::Untyped(None),
            Mode::ByType(name) if name.is(namespace::XS, "untypedAtomic") => {
                Start::Untyped(Some(TypeId::of_atomic(AtomicType::UntypedAtomic)))
            }
            Mode::ByType(name) => match schema.components().global_types.get(name) {
                Some(&id) => Start::ByType(id),
                None => bail!(XQST0104, "the schema has no type {name}"),
            },
        })
    }
}

pub fn node(schema: &Schema, node: &Node, options: &Options) -> Result<Outcome> {
    let start = Start::new(schema, &options.mode)?;
    let mut reporter = Reporter::of_tree(node, options.most_problems);
    let Some(root) = validation_root(node) else {
        let message =
            "expected an element, an attribute, or a document with one element and no text";
        reporter.report("1|Schema-Validity Assessment (Element)|", message.to_owned())?;
        return Ok(Outcome { problems: reporter.into_problems(), copy: None });
    };
    if matches!(start, Start::Untyped(Some(_))) && root.children().any(|child| is_element(&child)) {
        bail!(XPTY0004, "an element that has child elements cannot be an xs:untypedAtomic");
    }
    let mut validator = Validator::new(schema, start, options, reporter);
    let source = Source::new(schema, node.tree());
    validator.learn_entities(node.tree().info());
    validator.base_uri.clone_from(&node.tree().info().base_uri);
    if options.makes_copy {
        validator.output = Some(Output::new(schema, node)?);
    }
    match node.kind() {
        NodeKind::Attribute => validator.lone_attribute(&source, node.id())?,
        _ => validator.subtree(&source, node.id())?,
    }
    Ok(Outcome { copy: validator.take_copy()?, problems: validator.reporter.into_problems() })
}

fn validation_root(node: &Node) -> Option<Node> {
    if node.kind() != NodeKind::Document {
        return (is_element(node) || node.kind() == NodeKind::Attribute).then(|| node.clone());
    }
    let mut content = node.children().filter(|it| is_element(it) || it.kind() == NodeKind::Text);
    content.next().filter(|first| is_element(first) && content.next().is_none())
}

fn is_element(node: &Node) -> bool {
    node.kind() == NodeKind::Element
}
