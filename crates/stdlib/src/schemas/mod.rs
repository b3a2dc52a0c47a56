//! Schemas as queries and hosts get them: found through the sandbox, and compiled with our regular
//! expressions and our XPath.
//!
//! `assembly` gathers the documents, and `engine` lends the `schema` crate what it lacks. `queries`
//! serves `import schema` and `validate`, and `validator` serves `fn:xsd-validator`. The rules of
//! XSD are not here but in the `schema` crate, and the compiler is known only as a
//! [`QueryProcessor`](crate::modules::QueryProcessor).

#[cfg(not(feature = "schema"))]
mod absent;
#[cfg(feature = "schema")]
mod assembly;
#[cfg(feature = "schema")]
mod engine;
#[cfg(feature = "schema")]
mod queries;
#[cfg(feature = "schema")]
mod validator;

use std::fmt;

#[cfg(not(feature = "schema"))]
pub use absent::*;
use xpath4_xdm::QName;
#[cfg(feature = "schema")]
pub use {assembly::Assembly, queries::*, validator::xsd_validator};

/// How a query asks for the outermost element to be validated.
#[derive(Clone, Debug)]
pub enum Validation {
    Strict,
    Lax,
    Type(QName),
}

impl fmt::Display for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Validation::Strict => f.write_str("strict"),
            Validation::Lax => f.write_str("lax"),
            Validation::Type(name) => write!(f, "type {}", name.expanded()),
        }
    }
}

/// An `import schema` declaration.
pub struct Import {
    pub namespace: String,
    pub locations: Vec<String>,
}
