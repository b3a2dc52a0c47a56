//! The option `xsd-validation` of the functions that parse XML.

use xpath4_xdm::name::{is_whitespace, namespace, split_braced, split_lexical};
use xpath4_xdm::types::Variety;
use xpath4_xdm::{List, Node, NodeKind, QName, Result, TreeBuilder, Value, bail, budget};

use crate::schemas::{self, Validation};
use crate::{Context, Options};

/// The validation that the options ask for.
pub struct Request {
    mode: Validation,
    /// Whether `xsi:schemaLocation` is followed, and if so whether it may reach files.
    hints: Option<bool>,
    /// Types decide which whitespace counts, so it is stripped after validation and not before.
    strips_space: bool,
}

impl Request {
    /// Gives `None` if the options ask for no validation.
    pub fn new(
        context: &Context,
        options: &Options,
        strips_space: bool,
    ) -> Result<Option<Request>> {
        let is_trusted = options.given("trusted").and_then(Value::as_bool) != Some(false);
        let hints = options.flag("use-xsi-schema-location").then_some(is_trusted);
        Ok(mode(context, options)?.map(|mode| Request { mode, hints, strips_space }))
    }

    /// A key that two requests share only if they make the same typed document.
    pub fn key(&self) -> String {
        format!("{} {:?} {}", self.mode, self.hints, self.strips_space)
    }

    /// Gives a typed copy of `document`. `undeclared` is the error code for a root element that no
    /// schema declares.
    pub fn apply(&self, context: &Context, document: &Node, undeclared: &str) -> Result<Node> {
        let granted = &context.dynamics().resources;
        let hints = (self.hints).map(|is_trusted| {
            if is_trusted { granted.clone() } else { granted.for_untrusted_code() }
        });
        match schemas::validate_with_hints(context, document, &self.mode, hints.as_ref()) {
            Ok(typed) if self.strips_space => without_space(&typed),
            Err(error) if error.is("XQDY0027") => Err(error.recode("FODC0014")),
            Err(error) if error.is("XQDY0084") => Err(error.recode(undeclared)),
            outcome => outcome,
        }
    }
}

fn mode(context: &Context, options: &Options) -> Result<Option<Validation>> {
    let mode = options.word("xsd-validation").unwrap_or("skip");
    let type_name = |written: &str| {
        let (statics, element_namespace) =
            (context.statics(), context.statics().element_namespace());
        let name = match (split_braced(written), split_lexical(written)) {
            (Some((uri, local)), _) => QName::new(uri, "", local),
            (_, Some(("", local))) => QName::new(element_namespace, "", local),
            (_, parts) => QName::new(statics.namespace_uri(parts?.0)?, parts?.0, parts?.1),
        };
        statics.schema_type(&name).map(|_| name)
    };
    Ok(match mode.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        ["skip"] => None,
        ["strict"] => Some(Validation::Strict),
        ["lax"] => Some(Validation::Lax),
        ["type", name] if let Some(name) = type_name(name) => Some(Validation::Type(name)),
        _ => bail!(
            FODC0008,
            "expected strict, lax, skip or a known type for xsd-validation, found \"{mode}\""
        ),
    })
}

/// A copy without the blank text that neither `xml:space` nor a simple type preserves.
fn without_space(document: &Node) -> Result<Node> {
    let (source, mut copy) = (document.tree(), TreeBuilder::new());
    copy.info.base_uri.clone_from(&source.info().base_uri);
    copy.info.document_uri.clone_from(&source.info().document_uri);
    copy.start_document()?;
    // This holds the end of each open element, and whether `xml:space` preserves its whitespace.
    let mut open = List::<(u32, bool)>::new();
    let mut locations = source.info().locations.iter().peekable();
    for node in (1..source.len() as u32).map(|id| document.at(id)) {
        budget::tick()?;
        while open.last().is_some_and(|&(end, _)| end == node.id()) {
            open.pop();
            copy.end();
        }
        let preserves = open.last().is_some_and(|&(_, preserves)| preserves);
        let is_in_value = || {
            let of_parent = node.parent().map(|parent| parent.schema_type().clone());
            of_parent.is_some_and(|it| it.is_simple() || matches!(it.variety(), Variety::Simple(_)))
        };
        let location = std::iter::from_fn(|| locations.next_if(|it| it.0 <= node.id())).last();
        let location = location.map(|&(_, line, column)| (copy.next_id(), line, column));
        match (node.kind(), node.name()) {
            (NodeKind::Element, Some(name)) => {
                let own = node.attribute(namespace::XML, "space").map(|mode| mode == "preserve");
                open.push((source.end(node.id()), own.unwrap_or(preserves)))?;
                let name = copy.intern_name(&name);
                copy.start_element(name)?;
                copy.copy_declarations(source, node.id(), false)?;
            }
            (NodeKind::Text, _)
                if node.text().chars().all(is_whitespace) && !preserves && !is_in_value() =>
            {
                continue;
            }
            _ => copy.copy(&node)?,
        }
        copy.info.locations.extend(location);
    }
    copy.copy_annotations(0, document)?;
    copy.finish()
}
