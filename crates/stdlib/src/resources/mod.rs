//! What an expression can reach outside itself: nothing, until the host grants it.
//!
//! A URI is looked for among what the host registered, then through its resolver, then among the
//! granted files. There is no network client. This folder does not know the options of the
//! functions that read through it.

mod catalog;
mod documents;
mod files;
mod modules;
mod text;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

pub(crate) use documents::{Opened, Parsing};
use files::Files;
pub use files::file_uri;
pub use text::{Decoding, decode_text};
use xpath4_formats::xml::Limits;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Node, Result, Value, bail};

use crate::{Context, uri};

/// All that the host has granted or registered. Its URIs are absolute, and the empty URI names the
/// default collection.
#[derive(Clone, Default)]
pub struct Resources {
    files: Files,
    resolver: Option<Resolver>,
    registered: BTreeMap<String, Arc<Resource>>,
    documents: BTreeMap<String, Node>,
    collections: BTreeMap<String, Value>,
    uri_collections: BTreeMap<String, Vec<String>>,
    /// The locations of the modules that have each namespace.
    modules: BTreeMap<String, Vec<String>>,
    /// The locations of the schema documents that have each target namespace.
    schemas: BTreeMap<String, Vec<String>>,
    pub catalog: catalog::Catalog,
    variables: BTreeMap<String, String>,
    sees_process_environment: bool,
    trusts_documents: bool,
    /// Whether the documents and collections may have typed nodes.
    pub may_hold_types: bool,
    /// The limits on each document that an expression reads.
    pub limits: Limits,
}

/// A function of the host that supplies the resource at an absolute URI. If it gives `None`, the
/// granted files are tried.
pub type Resolver = Arc<dyn Fn(&str) -> Result<Option<Resource>> + Send + Sync>;

#[derive(Clone, Debug, Default)]
pub struct Resource {
    pub bytes: Vec<u8>,
    pub encoding: Option<String>,
    pub media_type: Option<String>,
    /// Pays for the bytes while the work in progress holds them.
    pub charge: Charge,
}

impl From<Vec<u8>> for Resource {
    fn from(bytes: Vec<u8>) -> Resource {
        Resource { bytes, ..Resource::default() }
    }
}

impl From<String> for Resource {
    fn from(text: String) -> Resource {
        Resource { encoding: Some("UTF-8".into()), ..text.into_bytes().into() }
    }
}

impl Resources {
    /// Lets expressions read what lies in `folder`. Neither `..` nor a link leads out of it.
    pub fn grant_folder(&mut self, folder: &Path) -> Result<()> {
        self.files.grant_folder(folder)
    }

    pub fn grant_all_files(&mut self) {
        self.files = Files::All;
    }

    /// Shows the environment variables of the process, beneath those that are set here.
    pub fn grant_environment(&mut self) {
        self.sees_process_environment = true;
    }

    pub fn set_environment_variable(&mut self, name: impl Into<String>, value: impl Into<String>) {
        self.variables.insert(name.into(), value.into());
    }

    /// Makes `trusted` the default for documents, whose external entities may then reach whatever
    /// the expression can.
    pub fn trust_documents(&mut self) {
        self.trusts_documents = true;
    }

    pub fn set_resolver(&mut self, resolver: Resolver) {
        self.resolver = Some(resolver);
    }

    /// Registers text or bytes, for every function that reads a URI.
    pub fn add_resource(&mut self, uri: impl Into<String>, resource: impl Into<Resource>) {
        self.registered.insert(uri.into(), Arc::new(resource.into()));
    }

    /// Registers the result of `fn:doc`, for calls whose options do not ask for another tree.
    pub fn add_document(&mut self, uri: impl Into<String>, document: Node) {
        self.may_hold_types |= document.tree().has_typed_values();
        self.documents.insert(uri.into(), document);
    }

    /// Registers the result of `fn:collection`. `items` must not be lazy, since evaluations share
    /// them.
    pub fn add_collection(&mut self, uri: impl Into<String>, items: Value) {
        debug_assert!(!items.is_lazy());
        self.may_hold_types |= items.may_hold_types();
        self.collections.insert(uri.into(), items);
    }

    /// Registers the result of `fn:uri-collection`, which is otherwise the document URIs of the
    /// collection's items.
    pub fn add_uri_collection(&mut self, uri: impl Into<String>, members: Vec<String>) {
        self.uri_collections.insert(uri.into(), members);
    }

    pub(crate) fn environment_variables(&self) -> BTreeMap<String, String> {
        let of_process =
            self.sees_process_environment.then(std::env::vars_os).into_iter().flatten();
        let as_text = |text: std::ffi::OsString| text.to_string_lossy().into_owned();
        of_process
            .map(|(name, value)| (as_text(name), as_text(value)))
            .chain(self.variables.clone())
            .collect()
    }

    /// Finds the resource at an absolute URI. An error is `FODC0002`, or comes from the resolver.
    fn open(&self, uri: &str) -> Result<Source> {
        if let Some(resource) = self.registered.get(uri) {
            return Ok(Source::Memory(resource.clone()));
        }
        match self.resolver.as_ref().map_or(Ok(None), |resolve| resolve(uri))? {
            Some(resource) => Ok(Source::Memory(Arc::new(resource))),
            None => self.files.open(uri).map(Source::File),
        }
    }

    pub(crate) fn read(&self, uri: &str) -> Result<Resource> {
        let resource = match self.open(uri)? {
            Source::Memory(resource) => {
                self.limits.check_size(resource.bytes.len())?;
                budget::afford(resource.bytes.len())?;
                Arc::unwrap_or_clone(resource)
            }
            Source::File(file) => files::read(file, uri, &self.limits)?,
        };
        Ok(Resource { charge: Charge::new(resource.bytes.capacity()), ..resource })
    }
}

enum Source {
    Memory(Arc<Resource>),
    File(File),
}

impl Context {
    /// Reads a URI reference. If it cannot be read, the error is `FOUT1170`.
    pub fn read_bytes(&self, source: &str) -> Result<Resource> {
        if source.contains('#') {
            bail!(FOUT1170, "expected a URI without a fragment, found \"{source}\"");
        }
        let uri = absolute(source, self.statics().base_uri.as_deref());
        uri.and_then(|uri| self.dynamics().resources.read(&uri)).map_err(|error| {
            if error.is("FODC0002") || error.is("FODC0005") {
                error.recode("FOUT1170")
            } else {
                error
            }
        })
    }

    /// Reads and decodes a URI reference as `fn:unparsed-text` does.
    pub fn read_text(&self, source: &str, decoding: Decoding) -> Result<String> {
        decode_text(self.read_bytes(source)?, decoding).map_err(|error| error.context(source))
    }
}

/// Resolves `reference` against `base`. The error is `FODC0005` if it is no URI, and `FODC0002` if
/// it needs a base and has none.
pub fn absolute(reference: &str, base: Option<&str>) -> Result<String> {
    let reference = reference.trim_matches(xpath4_xdm::name::is_whitespace);
    match base.filter(|base| uri::is_absolute(base)) {
        None if !uri::is_absolute(reference) => {
            bail!(
                FODC0002,
                "there is no absolute base URI against which to resolve \"{reference}\""
            )
        }
        base => {
            uri::resolve(reference, base.unwrap_or("")).map_err(|error| error.recode("FODC0005"))
        }
    }
}
