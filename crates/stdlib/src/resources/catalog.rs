//! OASIS XML catalogs, which map the addresses of schema documents to local files.

use std::collections::{BTreeSet, VecDeque};

use xpath4_formats::xml;
use xpath4_xdm::{Axis, Node, Result, bail};

use super::{Resources, absolute};
use crate::uri::base_uri_of;

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// The name of each kind of entry, how it matches, and the attributes of its key and its target.
const ENTRIES: [(&str, Matching, &str, &str); 7] = [
    ("uri", Matching::Whole, "name", "uri"),
    ("system", Matching::Whole, "systemId", "uri"),
    ("public", Matching::Whole, "publicId", "uri"),
    ("rewriteURI", Matching::Start, "uriStartString", "rewritePrefix"),
    ("rewriteSystem", Matching::Start, "systemIdStartString", "rewritePrefix"),
    ("uriSuffix", Matching::End, "uriSuffix", "uri"),
    ("systemSuffix", Matching::End, "systemIdSuffix", "uri"),
];

/// The entries of each catalog file, in the order in which the files are consulted.
#[derive(Clone, Default)]
pub struct Catalog(Vec<Vec<Entry>>);

#[derive(Clone)]
struct Entry {
    matching: Matching,
    key: String,
    target: String,
}

/// The part of a name that an entry's key must match. The kinds go from the weakest to the
/// strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Matching {
    End,
    Start,
    Whole,
}

impl Catalog {
    /// Gives the location that `name` is mapped to. Within a file the strongest kind of entry
    /// decides, then the longest key, then the first.
    pub fn look_up(&self, name: &str) -> Option<String> {
        self.0.iter().find_map(|entries| {
            let matches = |entry: &&Entry| match entry.matching {
                Matching::Whole => name == entry.key,
                Matching::Start => name.starts_with(&entry.key),
                Matching::End => name.ends_with(&entry.key),
            };
            let best = entries
                .iter()
                .rev()
                .filter(matches)
                .max_by_key(|it| (it.matching, it.key.len()))?;
            let rest = if best.matching == Matching::Start { &name[best.key.len()..] } else { "" };
            Some([&best.target, rest].concat())
        })
    }
}

impl Resources {
    /// Reads the catalog at a `file:` URI, and the catalogs that it names. Those that are missing
    /// are passed over, as the standard asks.
    pub fn add_catalog(&mut self, uri: &str) -> Result<()> {
        let mut files = Resources::default();
        files.grant_all_files();
        let (mut waiting, mut seen) = (VecDeque::from([uri.to_owned()]), BTreeSet::new());
        while let Some(next) = waiting.pop_front() {
            if !seen.insert(next.clone()) {
                continue;
            }
            let bytes = match files.read(&next) {
                Err(error) if next == uri || error.limit().is_some() => return Err(error),
                Err(_) => continue,
                Ok(resource) => resource.bytes,
            };
            let options = xml::Options { base_uri: Some(next.clone()), ..xml::Options::default() };
            let (entries, others) = xml::parse_bytes(&bytes, &options)
                .and_then(|document| entries_of(&document))
                .map_err(|error| error.context(&next))?;
            self.catalog.0.push(entries);
            others.into_iter().rev().for_each(|other| waiting.push_front(other));
        }
        Ok(())
    }

    /// Says where a schema document with this target namespace is.
    pub fn add_schema(&mut self, namespace: impl Into<String>, location: impl Into<String>) {
        self.schemas.entry(namespace.into()).or_default().push(location.into());
    }

    pub fn schema_locations(&self, namespace: &str) -> &[String] {
        self.schemas.get(namespace).map_or(&[], Vec::as_slice)
    }
}

/// The entries of a catalog, and the catalogs that come after it or that it delegates to.
fn entries_of(document: &Node) -> Result<(Vec<Entry>, Vec<String>)> {
    let is_ours = |node: &Node| node.namespace_uri() == NAMESPACE;
    if !document.children().any(|root| is_ours(&root) && root.local_name() == "catalog") {
        bail!(FODC0002, "expected the element catalog in the namespace {NAMESPACE}");
    }
    let (mut entries, mut others) = (Vec::new(), Vec::new());
    for element in document.axis(Axis::Descendant).into_iter().filter(is_ours) {
        let required = |name| match element.attribute("", name) {
            Some(value) => Ok(value),
            None => bail!(FODC0002, "expected the attribute {name} on {}", element.local_name()),
        };
        let location = |name| absolute(required(name)?, base_uri_of(&element)?.as_deref());
        if let Some(&(_, matching, key, target)) =
            ENTRIES.iter().find(|kind| kind.0 == element.local_name())
        {
            entries.push(Entry {
                matching,
                key: required(key)?.to_owned(),
                target: location(target)?,
            });
        } else if element.attribute("", "catalog").is_some() {
            others.push(location("catalog")?);
        }
    }
    Ok((entries, others))
}
