//! Gathering the documents of a schema.

use std::path::{Path, PathBuf};

use xpath4_stdlib::resources::Resources;
use xpath4_stdlib::schemas::Assembly;
use xpath4_xdm as xdm;

use super::{DEFAULT_MAX_VIOLATIONS, Schema};
use crate::{DocumentLimits, Error, Format, Limits, Loader, Node, Result, Sandbox};

/// Makes one [`Schema`] of any number of schema documents.
///
/// ```
/// use xpath4::{Sandbox, SchemaBuilder};
///
/// let schema = |content| format!("<schema xmlns='http://www.w3.org/2001/XMLSchema'>{content}</schema>");
/// let sandbox = Sandbox::new()
///     .resource("app:/main.xsd", schema("<include schemaLocation='parts.xsd'/>"))
///     .resource("app:/parts.xsd", schema("<element name='part' type='nonsense'/>"));
/// let error = SchemaBuilder::new().sandbox(&sandbox).uri("app:/main.xsd").compile().unwrap_err();
/// assert_eq!(error.violations().next().unwrap().uri(), Some("app:/parts.xsd"));
/// ```
#[derive(Clone, Debug, Default)]
pub struct SchemaBuilder {
    sources: Vec<Source>,
    sandbox: Option<Sandbox>,
    max_violations: Option<usize>,
}

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    Uri(String),
    Text(String),
    Node(Node),
}

impl SchemaBuilder {
    /// A builder without documents, whose schema has only the built-in types.
    pub fn new() -> SchemaBuilder {
        SchemaBuilder::default()
    }

    /// Adds the schema document in a file.
    #[must_use]
    pub fn file(self, path: impl AsRef<Path>) -> SchemaBuilder {
        self.with(Source::File(path.as_ref().to_owned()))
    }

    /// Adds the schema document that the [sandbox](SchemaBuilder::sandbox) has at an absolute URI.
    #[must_use]
    pub fn uri(self, uri: impl Into<String>) -> SchemaBuilder {
        self.with(Source::Uri(uri.into()))
    }

    /// Adds the text of a schema document.
    #[must_use]
    pub fn text(self, text: impl Into<String>) -> SchemaBuilder {
        self.with(Source::Text(text.into()))
    }

    /// Adds an `xs:schema` element or its document. Locations in it are relative to its base URI.
    #[must_use]
    pub fn node(self, node: Node) -> SchemaBuilder {
        self.with(Source::Node(node))
    }

    /// What the documents may import and include, besides what lies in the folders of the
    /// [files](SchemaBuilder::file) and below them.
    #[must_use]
    pub fn sandbox(self, sandbox: &Sandbox) -> SchemaBuilder {
        SchemaBuilder { sandbox: Some(sandbox.clone()), ..self }
    }

    /// The most violations that are reported, first for the schema and later for each document. The
    /// default is 100.
    #[must_use]
    pub fn max_violations(self, count: usize) -> SchemaBuilder {
        SchemaBuilder { max_violations: Some(count), ..self }
    }

    /// Compiles the schema. If it is not valid, the error is static and has the
    /// [violations](Error::violations). To bound the time and the memory, do it inside
    /// [`Limits::run`].
    pub fn compile(&self) -> Result<Schema> {
        Limits::new().join(|| self.assemble()).map_err(Error::compiling)
    }

    fn assemble(&self) -> xdm::Result<Schema> {
        let resources = self.resources()?;
        let loader = Loader::new()
            .format(Format::Xml)
            .line_numbers(true)
            .limits(DocumentLimits(resources.limits));
        let mut assembly = Assembly::new(&resources, None);
        for source in &self.sources {
            let document = match source {
                Source::File(path) => loader.load(path).map(|it| it.root()),
                Source::Text(text) => loader.parse_str(text).map(|it| it.root()),
                Source::Uri(uri) => Ok(Some(Node(assembly.read(&resources, uri, None)?))),
                Source::Node(node) => Ok(Some(node.clone())),
            };
            document.map_err(|error| error.inner)?.into_iter().for_each(|it| assembly.add(it.0));
        }
        let max_violations = self.max_violations.unwrap_or(DEFAULT_MAX_VIOLATIONS);
        Ok(Schema { inner: super::compile(&assembly, max_violations)?, max_violations })
    }

    fn resources(&self) -> xdm::Result<Resources> {
        let mut resources = self.sandbox.clone().unwrap_or_default().0.resources.clone();
        for source in &self.sources {
            // A file that is missing is reported when it is read.
            if let Source::File(path) = source
                && let Ok(path) = std::path::absolute(path)
                && let Some(folder) = path.parent().filter(|folder| folder.is_dir())
            {
                resources.grant_folder(folder)?;
            }
        }
        Ok(resources)
    }

    fn with(mut self, source: Source) -> SchemaBuilder {
        self.sources.push(source);
        self
    }
}
