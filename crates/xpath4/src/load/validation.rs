//! Validating what is read against a schema.

use xpath4_xdm::{Item, Result, Value, bail};

use super::{Format, Loader};
use crate::{Sandbox, Schema};

#[derive(Clone, Default)]
pub struct Validation {
    schema: Option<Schema>,
    stays_untyped: bool,
    /// What `xsi:schemaLocation` may reach.
    hints: Option<Sandbox>,
}

impl Loader {
    /// Validates against an XSD schema, and gives typed documents or records. An error has the
    /// [violations](crate::Error::violations) of the input, with their lines.
    #[must_use]
    pub fn schema(mut self, schema: &Schema) -> Loader {
        self.validation.schema = Some(schema.clone());
        self.line_numbers(true)
    }

    /// Whether what a [schema](Loader::schema) has found valid gets types and default values, as it
    /// does by default. Only validating is quicker and takes less memory.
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

    pub fn apply(&self, format: Format, value: Value) -> Result<Value> {
        let Some(schema) = &self.schema else { return Ok(value) };
        let Value::Item(Item::Node(document)) = value else {
            bail!(FODC0002, "a schema can validate only XML, not {}", format.title());
        };
        let schema = match &self.hints {
            Some(sandbox) => &schema.with_hints(&document, &sandbox.0.resources)?,
            None => schema,
        };
        schema.accept(&document, !self.stays_untyped).map(Value::from)
    }
}
