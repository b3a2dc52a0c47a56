//! Loaded documents.

use std::path::Path;

use crate::{Format, Item, Loader, Node, Result, Value, Warning};

/// An input that has been read. A [`Loader`] has more options than the functions here.
///
/// ```
/// let document = xpath4::Document::parse_json(r#"{"orders": [{"id": 7}, {"id": 8}]}"#)?;
/// let ids = xpath4::Query::compile("?orders?*?id")?.evaluate(&document)?;
/// assert_eq!(Vec::<i64>::try_from(ids)?, [7, 8]);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Document {
    pub(crate) value: Value,
    pub(crate) format: Format,
    pub(crate) warnings: Vec<Warning>,
}

impl Document {
    /// Reads XML text.
    pub fn parse_xml(text: &str) -> Result<Document> {
        Loader::new().format(Format::Xml).parse_str(text)
    }

    /// Reads HTML text.
    pub fn parse_html(text: &str) -> Result<Document> {
        Loader::new().format(Format::Html).parse_str(text)
    }

    /// Reads JSON text.
    pub fn parse_json(text: &str) -> Result<Document> {
        Loader::new().format(Format::Json).parse_str(text)
    }

    /// Reads CSV text that has a header.
    pub fn parse_csv(text: &str) -> Result<Document> {
        Loader::new().format(Format::Csv).parse_str(text)
    }

    /// Reads a file in the format that its extension or else its content shows.
    pub fn load(path: impl AsRef<Path>) -> Result<Document> {
        Loader::new().load(path)
    }

    /// The format that it was read as.
    pub fn format(&self) -> Format {
        self.format
    }

    /// What was skipped, repaired or guessed, in the order of the input.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The value that a query sees of the document. [`Format`] says what that is for each format.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The document node of XML or HTML.
    pub fn root(&self) -> Option<Node> {
        if let Item::Node(node) = self.value.first()? { Some(node) } else { None }
    }
}

impl From<Document> for Value {
    fn from(document: Document) -> Value {
        document.value
    }
}

impl From<&Document> for Value {
    fn from(document: &Document) -> Value {
        document.value.clone()
    }
}
