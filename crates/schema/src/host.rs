//! What this crate needs from those above it.

use xpath4_xdm::{Node, Result, Value};

/// Compiles the regular expressions and the XPath expressions of a schema. Any error other than a
/// limit says what is wrong with the source.
pub trait Engine {
    /// A regular expression of XSD, which matches whole texts.
    fn pattern(&self, source: &str) -> Result<Box<dyn Pattern>>;

    /// The test of an assertion or of a type alternative.
    fn test(&self, source: &str, context: &TestContext) -> Result<Box<dyn Test>>;
}

pub trait Pattern: Send + Sync {
    fn matches(&self, text: &str) -> Result<bool>;
}

/// The static context of a test.
pub struct TestContext<'a> {
    /// Prefix and URI, without the default namespace.
    pub namespaces: &'a [(&'a str, &'a str)],
    /// The namespace that `xpathDefaultNamespace` stands for, which is empty for no namespace.
    pub default_namespace: &'a str,
    pub base_uri: Option<&'a str>,
    /// Whether `$value` is declared, as it is in assertions.
    pub has_value: bool,
}

pub trait Test: Send + Sync {
    /// The effective boolean value of the test. Any error other than a limit is a dynamic error of
    /// the test.
    fn holds(&self, context: Option<&Node>, value: Value) -> Result<bool>;
}

/// Reads the schema documents that others refer to.
pub trait Finder {
    /// Returns a document node, whose document URI tells whether it has been read before. Returns
    /// `None` if the reference has no location and nothing is known of its namespace.
    ///
    /// The error `FODC0002` says why there is no such document. Any other means that the document
    /// is there but unusable.
    fn find(&self, reference: &Reference) -> Result<Option<Node>>;
}

pub struct Reference<'a> {
    pub kind: ReferenceKind,
    /// The namespace that an import asks for. It is empty for no namespace, and for the other kinds
    /// of reference.
    pub namespace: &'a str,
    pub location: Option<&'a str>,
    /// The base URI of the element that refers.
    pub base_uri: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReferenceKind {
    Import,
    Include,
    Redefine,
    Override,
}
