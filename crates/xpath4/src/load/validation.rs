//! Validating what is read against a schema.

use xpath4_xdm::{Item, Node, Result, Value, bail};

use super::{Format, Loader};
use crate::{Sandbox, Schema};

#[derive(Clone, Default)]
pub struct Validation {
    pub schema: Option<Schema>,
    pub stays_untyped: bool,
    /// What the location *hints* of a document, such as `xsi:schemaLocation`, may read. Without a
    /// sandbox they are ignored.
    hints: Option<Sandbox>,
}

impl Loader {
    /// Validates against an XSD schema, and gives typed documents or records. An error has the
    /// [violations](crate::Error::violations) of the input, with their lines.
    ///
    /// [Records](Loader::records) are validated as they stream, and so is the markup around them.
    /// No record follows the first violation. Some violations show only later: a reference without
    /// a target shows at the end of the input. Memory grows with keys and IDs, and with an element
    /// that has assertions. In a stream, `xsi:schemaLocation` counts only on the first root.
    #[must_use]
    pub fn schema(mut self, schema: &Schema) -> Loader {
        self.validation.schema = Some(schema.clone());
        self.xml.element_lines = true;
        self
    }

    /// Whether a document that the [schema](Loader::schema) finds valid gets types and default
    /// values, as it does by default. Validating without them is quicker and takes less memory.
    #[must_use]
    pub fn typed(mut self, is_on: bool) -> Loader {
        self.validation.stays_untyped = !is_on;
        self
    }
}

impl Validation {
    pub fn follow_hints(&mut self, sandbox: &Sandbox) {
        self.hints = Some(sandbox.clone());
    }

    pub fn check_format(&self, format: Format) -> Result<()> {
        if self.schema.is_some() && !matches!(format, Format::Xml | Format::Html) {
            bail!(FODC0002, "a schema can validate only XML, not {}", format.title());
        }
        Ok(())
    }

    pub fn apply(&self, format: Format, value: Value) -> Result<Value> {
        self.check_format(format)?;
        let (Some(schema), Value::Item(Item::Node(document))) = (&self.schema, &value) else {
            return Ok(value);
        };
        self.with_hints(schema, document)?.accept(document, !self.stays_untyped).map(Value::from)
    }

    /// The schema with what the hints within a node add to it, if hints are followed.
    pub fn with_hints(&self, schema: &Schema, node: &Node) -> Result<Schema> {
        match &self.hints {
            Some(sandbox) => schema.with_hints(node, &sandbox.0.resources),
            None => Ok(schema.clone()),
        }
    }
}
