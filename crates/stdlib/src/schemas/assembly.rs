//! Gathering the documents of a schema.

use std::cell::{Cell, RefCell};

use foldhash::HashMap;
use xpath4_formats::xml;
use xpath4_schema::{Finder, Reference, ReferenceKind, Report, Schema};
use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::{Error, Node, NodeKind, Remedy, Result, bail, budget};

use super::engine::OurEngine;
use crate::modules::QueryProcessor;
use crate::resources::{Resources, absolute};

/// The documents of one schema, which are added one by one and then compiled.
pub struct Assembly<'a> {
    /// The resources that the added documents may refer to.
    resources: &'a Resources,
    base: Option<Schema>,
    sources: Vec<Node>,
    read: RefCell<HashMap<String, Node>>,
    has_missed: Cell<bool>,
}

impl<'a> Assembly<'a> {
    /// Starts a schema that also has all the documents of `base`.
    pub fn new(resources: &'a Resources, base: Option<Schema>) -> Assembly<'a> {
        let (sources, read, has_missed) = Default::default();
        Assembly { resources, base, sources, read, has_missed }
    }

    /// Adds an `xs:schema` element, or its document.
    pub fn add(&mut self, source: Node) {
        self.sources.push(source);
    }

    /// Reads the document at a location. The `resources` for this may allow more than those for the
    /// documents that it refers to.
    pub fn read(&self, resources: &Resources, location: &str, base: Option<&str>) -> Result<Node> {
        let written = absolute(location, base);
        let mapped = [Ok(location), written.as_deref()]
            .into_iter()
            .find_map(|name| resources.catalog.look_up(name.ok()?));
        let uri = mapped.map_or(written, Ok).map_err(|error| error.recode("FODC0002"))?;
        if let Some(known) = self.read.borrow().get(&uri) {
            return Ok(known.clone());
        }
        let resource = resources.read(&uri).inspect_err(|_| self.has_missed.set(true))?;
        let options = xml::Options {
            base_uri: Some(uri.clone()),
            document_uri: Some(uri.clone()),
            line_numbers: true,
            limits: resources.limits,
            ..xml::Options::default()
        };
        let document =
            xml::parse_bytes(&resource.bytes, &options).map_err(|it| it.context(&uri))?;
        self.read.borrow_mut().insert(uri, document.clone());
        Ok(document)
    }

    /// Adds the schema for a namespace, unless the base has it: the documents that the host has named
    /// for it, or else a built-in one, or else those at `locations`.
    pub fn add_namespace(
        &mut self,
        resources: &Resources,
        namespace: &str,
        locations: &[String],
        base: Option<&str>,
    ) -> Result<()> {
        if namespace == namespace::XS || self.base.as_ref().is_some_and(|it| it.covers(namespace)) {
            return Ok(());
        }
        let mut documents = self.read_namespace(resources, namespace)?;
        if documents.is_empty() {
            documents = match self.built_in_document(namespace)? {
                Some(document) => {
                    self.add(document);
                    return Ok(());
                }
                None => self.read_some(resources, locations, base)?,
            };
        }
        if documents.is_empty() {
            self.has_missed.set(true);
            bail!(FODC0002, "no schema document is known for the namespace \"{namespace}\"");
        }
        for document in documents {
            let root = document.children().find(|child| child.kind() == NodeKind::Element);
            let found = root.as_ref().and_then(|root| root.attribute("", "targetNamespace"));
            let found = found.unwrap_or("").trim_matches(is_whitespace);
            if found != namespace {
                let uri = document.tree().info().document_uri.as_deref().unwrap_or("");
                bail!(FODC0002, "{uri} is a schema document for \"{found}\"");
            }
            self.add(document);
        }
        Ok(())
    }

    /// Reads the documents at `locations`. Those are hints, so one that leads nowhere is an error
    /// only if all do.
    fn read_some(
        &self,
        resources: &Resources,
        locations: &[String],
        base: Option<&str>,
    ) -> Result<Vec<Node>> {
        let (mut documents, mut missing) = (Vec::new(), None);
        for location in locations {
            self.has_missed.set(false);
            match self.read(resources, location, base) {
                Ok(document) => documents.push(document),
                Err(error) if self.has_missed.get() && error.limit().is_none() => {
                    missing = Some(error)
                }
                Err(error) => return Err(error),
            }
        }
        missing.filter(|_| documents.is_empty()).map_or(Ok(documents), Err)
    }

    fn built_in_document(&self, namespace: &str) -> Result<Option<Node>> {
        let text = match namespace {
            namespace::FN => include_str!("results.xsd"),
            // The schema crate has the components, and an import brings them in.
            namespace::XML => {
                "<schema xmlns='http://www.w3.org/2001/XMLSchema'>\
                 <import namespace='http://www.w3.org/XML/1998/namespace'/></schema>"
            }
            _ => return Ok(None),
        };
        // Its URI tells the schema crate that two imports of it are one document.
        let document_uri = Some(format!("built-in:{namespace}"));
        xml::parse_str(text, &xml::Options { document_uri, ..Default::default() }).map(Some)
    }

    /// The documents that the host has named for a namespace.
    fn read_namespace(&self, resources: &Resources, namespace: &str) -> Result<Vec<Node>> {
        let mapped = resources.catalog.look_up(namespace);
        let locations = resources.schema_locations(namespace).iter().chain(&mapped);
        locations.map(|location| self.read(resources, location, None)).collect()
    }

    /// Adds the documents that `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation` name within
    /// `node`, for the namespaces that the base schema lacks. Returns the error of the first that
    /// cannot be read.
    pub fn add_hints(&mut self, node: &Node) -> Result<Option<Error>> {
        let tree = node.tree();
        if !tree.names().iter().any(|name| name.uri() == namespace::XSI) {
            return Ok(None);
        }
        let (mut seen, mut failure) = (foldhash::HashSet::default(), None);
        for id in node.id()..tree.end(node.id()) {
            budget::tick()?;
            let Some(name) = tree.name(id).filter(|_| tree.kind(id) == NodeKind::Attribute) else {
                continue;
            };
            let words = || tree.text(id).split(is_whitespace).filter(|word| !word.is_empty());
            let hints: Vec<(&str, &str)> = match (name.uri(), name.local()) {
                (namespace::XSI, "schemaLocation") => {
                    words().step_by(2).zip(words().skip(1).step_by(2)).collect()
                }
                (namespace::XSI, "noNamespaceSchemaLocation") => vec![("", tree.text(id))],
                _ => continue,
            };
            for (namespace, location) in hints {
                let is_known = self.base.as_ref().is_some_and(|base| base.covers(namespace));
                if is_known || !seen.insert(namespace) {
                    continue;
                }
                let base = crate::uri::base_uri_of(&node.at(id))?;
                match self.read(self.resources, location, base.as_deref()) {
                    Ok(document) => self.add(document),
                    Err(error) if error.limit().is_some() => return Err(error),
                    Err(error) => failure = failure.or(Some(error)),
                }
            }
        }
        Ok(failure)
    }

    /// If the schema is not valid, the error has this `code`, and a [`Report`] as its cause.
    pub fn compile(
        &self,
        compiler: &dyn QueryProcessor,
        code: &str,
        most_problems: usize,
    ) -> Result<Schema> {
        if let Some(base) = self.base.as_ref().filter(|_| self.sources.is_empty()) {
            return Ok(base.clone());
        }
        let (base, engine) = (self.base.as_ref(), OurEngine(compiler));
        Schema::compile(base, &self.sources, &engine, self, most_problems)?
            .map_err(|problems| self.with_remedy(Report(problems.into_vec()).into_error(code)))
    }

    /// Adds the remedy of a catalog to `error`, if some document was not found.
    pub fn with_remedy(&self, error: Error) -> Error {
        let remedy = Remedy::new("to map a missing schema document to a file", "catalog", "FILE");
        if self.has_missed.get() { error.with_remedy(remedy) } else { error }
    }
}

impl Finder for Assembly<'_> {
    fn find(&self, reference: &Reference) -> Result<Option<Node>> {
        let at_location = (reference.location)
            .map(|location| self.read(self.resources, location, reference.base_uri))
            .transpose();
        let is_missing = match &at_location {
            Ok(found) => found.is_none(),
            Err(error) => error.is("FODC0002"),
        };
        if is_missing && reference.kind == ReferenceKind::Import {
            if let [document, ..] = &self.read_namespace(self.resources, reference.namespace)?[..] {
                return Ok(Some(document.clone()));
            } else if reference.namespace == namespace::XML {
                // The built-in schema takes its place.
                return Ok(None);
            } else if reference.namespace == namespace::FN {
                return self.built_in_document(namespace::FN);
            }
        }
        at_location
    }
}
