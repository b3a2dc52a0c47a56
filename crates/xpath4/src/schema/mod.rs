//! [`Schema`], the public face of a compiled XSD schema.
//!
//! `builder.rs` gathers its documents, and `violation.rs` describes what is invalid. The rules of
//! XSD are not known here: they are in `xpath4_schema`.

mod builder;
mod violation;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::Path;

pub use builder::SchemaBuilder;
pub use violation::Violation;
use xpath4_schema::{Mode, Options, Outcome, Report};
use xpath4_stdlib::resources::Resources;
use xpath4_stdlib::schemas::Assembly;
use xpath4_xdm as xdm;

use crate::{Compiler, Error, Limits, Node, Result};

const DEFAULT_MAX_VIOLATIONS: usize = 100;

/// A compiled XSD 1.1 schema. It is immutable, cheap to clone, and can be shared among threads.
///
/// ```
/// use xpath4::{Compiler, Document, Schema};
///
/// let schema = Schema::parse(
///     "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>
///        <xs:element name='due' type='xs:date'/>
///      </xs:schema>",
/// )?;
/// let bad = Document::parse_xml("<due>soon</due>")?.root().unwrap();
/// assert_eq!(schema.check(&bad)?[0].path(), "/due");
///
/// let good = Document::parse_xml("<due>2030-01-31</due>")?.root().unwrap();
/// let next_day = Compiler::new().schema(&schema).compile("due + xs:dayTimeDuration('P1D')")?;
/// let result = next_day.evaluate(schema.validate(&good)?)?;
/// assert_eq!(result.first().unwrap().string_value()?, "2030-02-01");
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema {
    pub(crate) inner: xpath4_schema::Schema,
    max_violations: usize,
}

impl Schema {
    /// Compiles the schema document in a file. What it refers to must lie in the same folder or
    /// below it. A [`SchemaBuilder`] has more options.
    pub fn load(path: impl AsRef<Path>) -> Result<Schema> {
        SchemaBuilder::new().file(path).compile()
    }

    /// Compiles the text of a schema document that needs no others.
    pub fn parse(text: &str) -> Result<Schema> {
        SchemaBuilder::new().text(text).compile()
    }

    /// Makes validation stop after this many violations in a document. The default is 100.
    #[must_use]
    pub fn max_violations(self, count: usize) -> Schema {
        Schema { max_violations: count, ..self }
    }

    /// The schema documents that were referred to but not found. XSD allows that as long as nothing
    /// in them is needed.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = Violation> {
        self.inner.warnings().iter().cloned().map(Violation)
    }

    /// Lists what is wrong with a document or an element. The list is empty if the node is valid.
    /// Lines are known if the document was read with
    /// [`Loader::line_numbers`](crate::Loader::line_numbers).
    pub fn check(&self, node: &Node) -> Result<Vec<Violation>> {
        let outcome = Limits::new().join(|| self.assess(&node.0, false)).map_err(Error::input)?;
        Ok(outcome.problems.into_iter().map(Violation).collect())
    }

    /// Validates a document or an element, and returns a copy with type annotations and default
    /// values. If the node is not valid, the error has the [violations](Error::violations).
    pub fn validate(&self, node: &Node) -> Result<Node> {
        Limits::new().join(|| self.accept(&node.0, true)).map(Node).map_err(Error::input)
    }

    /// Validates a node, and returns a typed copy if `makes_copy` is set, or else the node itself.
    pub(crate) fn accept(&self, node: &xdm::Node, makes_copy: bool) -> xdm::Result<xdm::Node> {
        match self.assess(node, makes_copy)? {
            Outcome { problems, copy } if problems.is_empty() => {
                Ok(copy.unwrap_or_else(|| node.clone()))
            }
            Outcome { problems, .. } => Err(Report(problems).into_error("XQDY0027")),
        }
    }

    /// Extends the schema with the documents that `xsi:schemaLocation` and
    /// `xsi:noNamespaceSchemaLocation` name within `node`, as far as they can be read.
    pub(crate) fn with_hints(
        &self,
        node: &xdm::Node,
        resources: &Resources,
    ) -> xdm::Result<Schema> {
        let mut assembly = Assembly::new(resources, Some(self.inner.clone()));
        assembly.add_hints(node)?;
        Ok(Schema { inner: compile(&assembly, self.max_violations)?, ..*self })
    }

    pub(crate) fn options(&self, makes_copy: bool) -> Options {
        Options {
            mode: Mode::Strict,
            makes_copy,
            most_problems: self.max_violations,
            checks_ids: true,
            checks_entities: true,
        }
    }

    fn assess(&self, node: &xdm::Node, makes_copy: bool) -> xdm::Result<Outcome> {
        self.inner.validate(node, &self.options(makes_copy))
    }
}

fn compile(assembly: &Assembly, max_violations: usize) -> xdm::Result<xpath4_schema::Schema> {
    let statics = &Compiler::standard().settings()?.statics;
    assembly.compile(statics.compiler()?, "XQST0012", max_violations)
}

/// A schema is equal only to its clones.
impl PartialEq for Schema {
    fn eq(&self, other: &Schema) -> bool {
        self.inner.address() == other.inner.address()
    }
}

impl Eq for Schema {}

impl Hash for Schema {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.inner.address().hash(state);
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").finish_non_exhaustive()
    }
}
