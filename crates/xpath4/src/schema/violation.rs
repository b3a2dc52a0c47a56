//! What a schema or a document does wrong.

use std::fmt;

use xpath4_schema::{Problem, Report};

use crate::{Error, Node};

/// One way in which a document breaks its schema, or a schema breaks the rules of XSD.
#[derive(Clone, Debug)]
pub struct Violation(pub(super) Problem);

impl Violation {
    /// What was expected and what was found. `Display` adds the place and the path.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The URI of the document or of the schema document.
    pub fn uri(&self) -> Option<&str> {
        self.0.place.uri.as_deref()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        Some(self.0.place.line as usize).filter(|&line| line > 0)
    }

    /// The column, in characters counted from 1.
    pub fn column(&self) -> Option<usize> {
        Some(self.0.place.column as usize).filter(|&column| column > 0)
    }

    /// The path to the node in the document, such as `/order/item[2]/@price`. It is empty for a
    /// violation in a schema.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// The node that is not valid, unless its document was only streamed.
    pub fn node(&self) -> Option<Node> {
        self.0.node.clone().map(Node)
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Error {
    /// What is wrong with a schema or with a document that is not valid. The message has only the
    /// first of these.
    pub fn violations(&self) -> impl ExactSizeIterator<Item = Violation> {
        Report::of(&self.inner).iter().cloned().map(Violation)
    }
}
