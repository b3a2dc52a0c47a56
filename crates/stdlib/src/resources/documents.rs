//! Documents and collections, which stay the same throughout an evaluation.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use xpath4_formats::xml::{self, Loaded};
use xpath4_xdm::{Item, Node, Result, Str, Value, bail};

use super::text::for_label;
use super::{Source, absolute, files};
use crate::Context;

/// The options that decide which tree a text gives.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Parsing {
    /// Whether the document may refer to other resources. If this is `None`, the host decides.
    pub is_trusted: Option<bool>,
    pub validate: bool,
    pub strip_space: bool,
    pub xinclude: bool,
    pub line_numbers: bool,
    pub max_entity_references: Option<usize>,
}

/// What one evaluation has read.
#[derive(Default)]
pub struct Opened {
    documents: Memo<(String, Parsing), Node>,
    /// The key is the serial number of the untyped tree, the number of the static context, and the
    /// key of the request for validation.
    typed_documents: Memo<(u64, usize, String), Node>,
    listings: Memo<(String, &'static str), Vec<String>>,
    environment: OnceLock<BTreeMap<String, String>>,
}

type Memo<K, V> = Mutex<BTreeMap<K, Result<V>>>;

/// Gives the outcome that `memo` has for `key`, or makes and keeps it. A failure is kept too,
/// unless it is a limit. The lock is not held during `make`, which may call the host.
fn remember<K: Ord, V: Clone>(
    memo: &Memo<K, V>,
    key: K,
    make: impl FnOnce(&K) -> Result<V>,
) -> Result<V> {
    let lock = || memo.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = lock().get(&key) {
        return known.clone();
    }
    match make(&key) {
        Err(error) if error.limit().is_some() => Err(error),
        outcome => lock().entry(key).or_insert(outcome).clone(),
    }
}

impl Context {
    pub(crate) fn document(
        &self,
        source: &str,
        mut parsing: Parsing,
        is_stable: bool,
    ) -> Result<Node> {
        let resources = &self.dynamics().resources;
        let mut uri = absolute(source, self.statics().base_uri.as_deref())?;
        uri.truncate(uri.find('#').unwrap_or(uri.len()));
        if let Some(document) = resources.documents.get(&uri)
            && !(parsing.validate || parsing.strip_space || parsing.xinclude)
        {
            return Ok(document.clone());
        }
        if !is_stable {
            return self.load_document(&uri, parsing);
        }
        parsing.is_trusted.get_or_insert(resources.trusts_documents);
        remember(&self.opened().documents, (uri, parsing), |(uri, _)| {
            self.load_document(uri, parsing)
        })
    }

    /// Validates a document once, so that each call with the same request gets the same typed copy.
    pub(crate) fn typed_document(
        &self,
        untyped: &Node,
        request: String,
        validate: impl FnOnce() -> Result<Node>,
    ) -> Result<Node> {
        let key = (untyped.tree().serial(), self.statics().number, request);
        remember(&self.opened().typed_documents, key, |_| validate())
    }

    fn load_document(&self, uri: &str, parsing: Parsing) -> Result<Node> {
        let mut options = self.xml_options(parsing, Some(uri.to_owned()));
        options.document_uri = Some(uri.to_owned());
        let document = match self.dynamics().resources.open(uri)? {
            Source::Memory(resource) => {
                resource.encoding.as_deref().map(for_label).transpose().and_then(|encoding| {
                    xml::parse_bytes(&resource.bytes, &xml::Options { encoding, ..options })
                })
            }
            Source::File(file) => {
                options.size_hint = files::size(&file);
                xml::parse_reader(file, &options)
            }
        };
        document.map_err(|error| {
            let keeps_code = error.is("FODC0007") || error.is("FODC0016");
            if keeps_code { error } else { error.recode("FODC0002") }.context(uri)
        })
    }

    pub(crate) fn xml_options(&self, parsing: Parsing, base_uri: Option<String>) -> xml::Options {
        let resources = &self.dynamics().resources;
        let Parsing { validate, strip_space, xinclude, line_numbers, .. } = parsing;
        let loader = parsing.is_trusted.unwrap_or(resources.trusts_documents).then(|| {
            let context = self.clone();
            Arc::new(move |reference: &str, base: Option<&str>| {
                let uri = absolute(reference, base)?;
                let resource = context.dynamics().resources.read(&uri)?;
                let encoding = resource.encoding.as_deref().map(for_label).transpose()?;
                Ok(Loaded { uri, bytes: resource.bytes, encoding })
            }) as xml::Loader
        });
        xml::Options {
            base_uri,
            strip_space,
            line_numbers,
            validate,
            xinclude,
            max_entity_references: parsing.max_entity_references,
            limits: resources.limits,
            loader,
            ..xml::Options::default()
        }
    }

    /// A folder gives its `.xml` files, unless the URI selects others.
    pub(crate) fn collection(&self, source: Option<&str>) -> Result<Value> {
        let uri = self.collection_uri(source)?;
        if let Some(items) = self.dynamics().resources.collections.get(&uri) {
            return Ok(items.clone());
        }
        let context = self.clone();
        let load = move |member: String| {
            context.document(&member, Parsing::default(), true).map(Item::Node)
        };
        Ok(Value::lazy(self.members(uri, "*.xml")?.into_iter().map(load)))
    }

    pub(crate) fn uri_collection(&self, source: Option<&str>) -> Result<Vec<Str>> {
        let (uri, resources) = (self.collection_uri(source)?, &self.dynamics().resources);
        let members = match resources.collections.get(&uri) {
            Some(items) if !resources.uri_collections.contains_key(&uri) => {
                let document_uri = |item: Item| match item {
                    Item::Node(node) if node.id() == 0 => node.tree().info().document_uri.clone(),
                    _ => None,
                };
                items.to_vec()?.into_iter().filter_map(document_uri).collect()
            }
            _ => self.members(uri, "*")?,
        };
        Ok(members.into_iter().map(Str::any_uri).collect())
    }

    pub(crate) fn environment_variables(&self) -> &BTreeMap<String, String> {
        self.opened().environment.get_or_init(|| self.dynamics().resources.environment_variables())
    }

    fn collection_uri(&self, source: Option<&str>) -> Result<String> {
        let Some(source) = source else { return Ok(String::new()) };
        absolute(source, self.statics().base_uri.as_deref())
            .map_err(|error| if error.is("FODC0005") { error.recode("FODC0004") } else { error })
    }

    fn members(&self, uri: String, pattern: &'static str) -> Result<Vec<String>> {
        let resources = &self.dynamics().resources;
        match resources.uri_collections.get(&uri) {
            Some(members) => Ok(members.clone()),
            None if uri.is_empty() => bail!(FODC0002, "there is no default collection"),
            None => remember(&self.opened().listings, (uri, pattern), |(uri, _)| {
                resources.files.list(uri, pattern)
            }),
        }
    }
}
