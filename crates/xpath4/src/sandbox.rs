//! What an expression can reach outside itself.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use xpath4_formats::xml::{self, Loaded};
use xpath4_stdlib::context::DynamicContext;
use xpath4_stdlib::resources::{self, Resources};
use xpath4_stdlib::{Context, uri};

use crate::{DocumentLimits, Error, Limits, Node, Result, Value};
use xpath4_xdm::Handle;

/// What an expression may read: nothing, until it is granted here. There is no network client.
///
/// A URI is looked for among what is registered, then through the resolver, then among the
/// granted files. All URIs here are absolute.
///
/// ```
/// let sandbox = xpath4::Sandbox::new().resource("app:/greeting", "hello");
/// let query = xpath4::Query::compile("unparsed-text('app:/greeting')")?;
/// assert!(query.evaluation().evaluate().is_err());
/// assert_eq!(String::try_from(query.evaluation().sandbox(&sandbox).evaluate()?)?, "hello");
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Sandbox(pub(crate) Handle<DynamicContext>);

impl Sandbox {
    /// Grants nothing.
    pub fn new() -> Sandbox {
        Sandbox::default()
    }

    /// Grants the files in a folder, which neither `..` nor a symbolic link can leave.
    pub fn grant_folder(mut self, folder: impl AsRef<Path>) -> Result<Sandbox> {
        Handle::make_mut(&mut self.0)
            .resources
            .grant_folder(folder.as_ref())
            .map_err(Error::input)?;
        Ok(self)
    }

    /// Grants every file that the process can read.
    #[must_use]
    pub fn grant_all_files(self) -> Sandbox {
        self.with(Resources::grant_all_files)
    }

    /// Grants the environment variables of the process.
    #[must_use]
    pub fn grant_environment(self) -> Sandbox {
        self.with(Resources::grant_environment)
    }

    /// Sets one variable for `environment-variable`.
    #[must_use]
    pub fn environment_variable(
        self,
        name: impl Into<String>,
        value: impl Into<String>,
    ) -> Sandbox {
        self.with(|resources| resources.set_environment_variable(name, value))
    }

    /// Lets documents that the expression parses read external entities, as far as this sandbox
    /// allows.
    #[must_use]
    pub fn trust_documents(self) -> Sandbox {
        self.with(Resources::trust_documents)
    }

    /// Supplies the bytes of a URI on demand. If it returns `None`, the URI is looked for among the
    /// granted files.
    #[must_use]
    pub fn resolver(
        self,
        resolve: impl Fn(&str) -> Result<Option<Vec<u8>>> + Send + Sync + 'static,
    ) -> Sandbox {
        self.resource_resolver(move |uri| Ok(resolve(uri)?.map(Resource::new)))
    }

    /// Like [`Sandbox::resolver`], for bytes with an encoding or a media type. A sandbox has only
    /// one resolver, so each of these methods replaces the other's.
    #[must_use]
    pub fn resource_resolver(
        self,
        resolve: impl Fn(&str) -> Result<Option<Resource>> + Send + Sync + 'static,
    ) -> Sandbox {
        self.with(|resources| {
            resources.set_resolver(Arc::new(move |uri| {
                Ok(resolve(uri).map_err(|error| error.inner)?.map(|resource| resource.0))
            }));
        })
    }

    /// Registers the bytes that every function finds at this URI.
    #[must_use]
    pub fn resource(self, uri: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Sandbox {
        self.with(|resources| resources.add_resource(uri, bytes.into()))
    }

    /// Says where a library module with this namespace is read from. That overrides the locations
    /// given to `import module` and `load-xquery-module`. A namespace may have several modules.
    ///
    /// ```
    /// let sandbox = xpath4::Sandbox::new()
    ///     .resource("app:/m.xqm", "module namespace m = 'urn:m'; declare variable $m:v := 7;")
    ///     .module("urn:m", "app:/m.xqm");
    /// let query = xpath4::Query::compile("load-xquery-module('urn:m')?variables(#Q{urn:m}v)")?;
    /// assert_eq!(i64::try_from(query.evaluation().sandbox(&sandbox).evaluate()?)?, 7);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn module(self, namespace: impl Into<String>, uri: impl Into<String>) -> Sandbox {
        self.with(|resources| resources.add_module(namespace, uri))
    }

    /// Says where a schema document with this target namespace is read from, for `import schema`,
    /// `xs:import` and `xsd-validator`. The empty string stands for no namespace.
    #[must_use]
    pub fn schema(self, namespace: impl Into<String>, uri: impl Into<String>) -> Sandbox {
        self.with(|resources| resources.add_schema(namespace, uri))
    }

    /// Reads an OASIS XML catalog, which maps the addresses and the namespaces of schema documents
    /// to other URIs. Those must be granted like any others.
    pub fn catalog(mut self, path: impl AsRef<Path>) -> Result<Sandbox> {
        let resources = &mut Handle::make_mut(&mut self.0).resources;
        let mut read = || resources.add_catalog(&resources::file_uri(path.as_ref())?);
        Limits::new().join(&mut read).map_err(Error::input)?;
        Ok(self)
    }

    /// Registers the document that `doc` returns for this URI.
    #[must_use]
    pub fn document(self, uri: impl Into<String>, document: Node) -> Sandbox {
        self.with(|resources| resources.add_document(uri, document.0))
    }

    /// Registers the items that `collection` returns for this URI. The empty URI names the default
    /// collection.
    #[must_use]
    pub fn collection(self, uri: impl Into<String>, items: impl Into<Value>) -> Sandbox {
        self.with(|resources| resources.add_collection(uri, items.into().inner))
    }

    /// Registers what `uri-collection` returns for this URI. By default that is the URIs of the
    /// documents in the [collection](Sandbox::collection).
    ///
    /// ```
    /// let sandbox = xpath4::Sandbox::new().uri_collection("app:/all", ["app:/a", "app:/b"]);
    /// let query = xpath4::Query::compile("count(uri-collection('app:/all'))")?;
    /// assert_eq!(i64::try_from(query.evaluation().sandbox(&sandbox).evaluate()?)?, 2);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    #[must_use]
    pub fn uri_collection(
        self,
        uri: impl Into<String>,
        members: impl IntoIterator<Item = impl Into<String>>,
    ) -> Sandbox {
        let members = members.into_iter().map(Into::into).collect();
        self.with(|resources| resources.add_uri_collection(uri, members))
    }

    /// The limits on each document that the expression reads or parses.
    #[must_use]
    pub fn document_limits(self, limits: DocumentLimits) -> Sandbox {
        self.with(|resources| resources.limits = limits.0)
    }

    pub(crate) fn entity_loader(&self) -> xml::Loader {
        let context = Context::new(Handle::default(), self.0.clone());
        Arc::new(move |reference, base| {
            let uri = base.map_or(Ok(reference.into()), |base| uri::resolve(reference, base))?;
            let resource = context.read_bytes(&uri).map_err(|error| error.recode("FODC0002"))?;
            Ok(Loaded { uri, bytes: resource.bytes, encoding: None })
        })
    }

    fn with(mut self, change: impl FnOnce(&mut Resources)) -> Sandbox {
        change(&mut Handle::make_mut(&mut self.0).resources);
        self
    }
}

impl fmt::Debug for Sandbox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sandbox").finish_non_exhaustive()
    }
}

/// The bytes of a URI, with what a protocol such as HTTP says about them.
///
/// ```
/// use xpath4::{Query, Resource, Sandbox};
///
/// let page = Resource::new(b"caf\xE9").media_type("text/plain").encoding("iso-8859-1");
/// let sandbox = Sandbox::new().resource_resolver(move |_| Ok(Some(page.clone())));
/// let query = Query::compile("unparsed-text('app:/menu')")?;
/// assert_eq!(String::try_from(query.evaluation().sandbox(&sandbox).evaluate()?)?, "café");
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Resource(resources::Resource);

impl Resource {
    /// Bytes about which nothing else is known.
    pub fn new(bytes: impl Into<Vec<u8>>) -> Resource {
        Resource(bytes.into().into())
    }

    /// The encoding of its text.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Resource {
        self.0.encoding = Some(label.into());
        self
    }

    /// Its media type. Text with an XML media type is decoded as its XML declaration says.
    #[must_use]
    pub fn media_type(mut self, media_type: impl Into<String>) -> Resource {
        self.0.media_type = Some(media_type.into());
        self
    }
}
