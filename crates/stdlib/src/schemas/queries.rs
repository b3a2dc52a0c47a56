//! `import schema`, and validation against the schema of the static context.

use std::sync::Arc;

use xpath4_schema::{Mode, Options, Outcome, Report, Schema};
use xpath4_xdm::name::namespace;
use xpath4_xdm::types::Definitions;
use xpath4_xdm::{Error, Node, NodeKind, Result, bail};

use super::{Assembly, Import, Validation};
use crate::Context;
use crate::context::StaticContext;
use crate::resources::Resources;

pub const IS_BUILT: bool = true;

/// An error reports at most this many faults of a schema or of a document.
pub(super) const MOST_PROBLEMS: usize = 100;

/// The schema of `statics`, with the imports added.
pub fn import(
    statics: &StaticContext,
    resources: &Resources,
    imports: &[Import],
) -> Result<Arc<dyn Definitions>> {
    let mut assembly = Assembly::new(resources, schema_of(statics));
    for Import { namespace, locations } in imports {
        let base = statics.base_uri.as_deref();
        assembly.add_namespace(resources, namespace, locations, base).map_err(|error| {
            let cause = format_args!("cannot import the schema for \"{namespace}\"");
            assembly.with_remedy(error.recode("XQST0059").context(cause))
        })?;
    }
    Ok(assembly.compile(statics.compiler()?, "XQST0012", MOST_PROBLEMS)?.definitions())
}

/// The typed copy of a document or an element, with the errors of XQuery's `validate`.
pub fn validate(context: &Context, node: &Node, validation: &Validation) -> Result<Node> {
    validate_with_hints(context, node, validation, None)
}

/// Like [`validate`], but it also follows `xsi:schemaLocation`, as far as the resources `hints`
/// allow.
pub fn validate_with_hints(
    context: &Context,
    node: &Node,
    validation: &Validation,
    hints: Option<&Resources>,
) -> Result<Node> {
    let root = validation_root(node)?;
    let mode = match validation {
        Validation::Type(name)
            if name.is(namespace::XS, "untypedAtomic") && has_elements(&root) =>
        {
            bail!(XPTY0004, "{} has child elements, so it is no {name}", root.lexical_name())
        }
        Validation::Type(name) => Mode::ByType(name.clone()),
        Validation::Strict => Mode::Strict,
        Validation::Lax => Mode::Lax,
    };
    let mut schema = match schema_of(context.statics()) {
        Some(schema) => schema,
        None => Schema::clone(&context.prepared(["", ""], || built_in(context, None))?.0),
    };
    if let Some(resources) = hints {
        schema =
            with_hints(context, schema, node, resources).map_err(|it| it.recode("XQDY0027"))?;
    }
    let is_undeclared = || {
        let find = |name| schema.definitions().find_declarations(NodeKind::Element, &name);
        root.name().and_then(find).is_none()
    };
    let code =
        if matches!(mode, Mode::Strict) && is_undeclared() { "XQDY0084" } else { "XQDY0027" };
    typed_copy(&schema, node, mode, code)
}

/// Adds to `schema` what the hints within `node` name.
pub(super) fn with_hints(
    context: &Context,
    schema: Schema,
    node: &Node,
    resources: &Resources,
) -> Result<Schema> {
    let mut assembly = Assembly::new(resources, Some(schema));
    assembly.add_hints(node)?.map_or(Ok(()), Err)?;
    assembly.compile(context.statics().compiler()?, "FODC0015", MOST_PROBLEMS)
}

/// The typed copy of the result of `fn:json-to-xml` or `fn:analyze-string`.
pub fn validate_result(context: &Context, result: &Node) -> Result<Node> {
    let schema =
        context.prepared([namespace::FN, ""], || built_in(context, Some(namespace::FN)))?;
    typed_copy(&schema.0, result, Mode::Strict, "FOJS0003")
}

pub(super) fn schema_of(statics: &StaticContext) -> Option<Schema> {
    statics.schema.as_ref().and_then(Schema::of_definitions)
}

/// The options for validating `node`. IDs are checked only in a document, since any other node is
/// just a part of one.
pub(super) fn options(node: &Node, mode: Mode, makes_copy: bool, most_problems: usize) -> Options {
    let checks_ids = node.kind() == NodeKind::Document;
    Options { mode, makes_copy, most_problems, checks_ids, checks_entities: false }
}

fn typed_copy(schema: &Schema, node: &Node, mode: Mode, code: &str) -> Result<Node> {
    match schema.validate(node, &options(node, mode, true, MOST_PROBLEMS))? {
        Outcome { copy: Some(copy), problems } if problems.is_empty() => Ok(copy),
        Outcome { problems, .. } => Err(Report(problems).into_error(code)),
    }
}

struct BuiltIn(Schema);

impl crate::cache::Weighed for BuiltIn {
    fn bytes(&self) -> usize {
        // This is an estimate. The larger of the two built-in schemas has a few dozen components,
        // besides the built-in types.
        128 << 10
    }
}

/// The schema that has only the built-in types, and those of one namespace.
fn built_in(context: &Context, namespace: Option<&str>) -> Result<BuiltIn> {
    let nothing = Resources::default();
    let mut assembly = Assembly::new(&nothing, None);
    namespace.map_or(Ok(()), |namespace| assembly.add_namespace(&nothing, namespace, &[], None))?;
    assembly.compile(context.statics().compiler()?, "FODC0015", 1).map(BuiltIn)
}

/// The element itself, or the only one of a document.
fn validation_root(node: &Node) -> Result<Node> {
    let is_content = |child: &Node| matches!(child.kind(), NodeKind::Element | NodeKind::Text);
    let mut content = node.children().filter(is_content);
    match (node.kind(), content.next(), content.next()) {
        (NodeKind::Element, ..) => Ok(node.clone()),
        (NodeKind::Document, Some(only), None) if only.kind() == NodeKind::Element => Ok(only),
        (NodeKind::Document, ..) => {
            bail!(XQDY0061, "a document can be validated only if it has one element and no text")
        }
        (kind, ..) => {
            let message = format!("expected a document or an element to validate, found a {kind}");
            Err(Error::new("XQTY0030", message))
        }
    }
}

fn has_elements(parent: &Node) -> bool {
    parent.children().any(|child| child.kind() == NodeKind::Element)
}
