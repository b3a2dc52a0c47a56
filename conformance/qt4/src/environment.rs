//! The environment of a case, as the catalog describes it.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use roxmltree::Node;

use crate::catalog::children;

#[derive(Default)]
pub struct Environment {
    pub namespaces: Vec<(String, String)>,
    /// The static base URI. `#UNDEFINED` stands for none.
    pub base_uri: Option<String>,
    pub default_collation: Option<String>,
    pub decimal_formats: Vec<DecimalFormat>,
    pub schemas: Vec<SchemaDocument>,
    /// The schema made of all those documents, compiled once for the cases that share the
    /// environment.
    pub schema: OnceLock<xpath4::Result<xpath4::Schema>>,
    pub sources: Vec<Source>,
    pub resources: Vec<Resource>,
    /// The URI and the members of each collection. The default collection has the empty URI.
    pub collections: Vec<(String, Vec<Member>)>,
    /// Each variable's name and expression.
    pub parameters: Vec<(String, String)>,
    pub context_expression: Option<String>,
}

pub struct DecimalFormat {
    /// The name, as `local` or `Q{uri}local`. The default format has none.
    pub name: Option<String>,
    pub properties: Vec<(String, String)>,
}

pub struct SchemaDocument {
    /// The file, or `None` for a schema that the processor must have built in.
    pub file: Option<PathBuf>,
    pub namespace: String,
}

/// An XML document.
pub struct Source {
    pub file: PathBuf,
    pub uri: Option<String>,
    /// `.` for the context value, or a variable with its `$`.
    pub role: Option<String>,
    pub retain_location: bool,
    pub is_validated: bool,
}

/// A file to read as text or as octets.
pub struct Resource {
    pub file: PathBuf,
    pub uri: String,
    pub encoding: Option<String>,
    pub media_type: Option<String>,
}

/// A library module that a case may import.
#[derive(Clone)]
pub struct Module {
    pub file: PathBuf,
    pub namespace: String,
    /// The location hint by which an import finds it.
    pub location: Option<String>,
}

impl Module {
    pub fn read(element: Node, folder: &Path) -> Module {
        let (file, namespace) = (folder.join(required(element, "file")), required(element, "uri"));
        Module { file, namespace, location: optional(element, "location") }
    }
}

pub enum Member {
    Source(Source),
    Query { expression: String, uri: Option<String> },
}

impl Environment {
    pub fn read(element: Node, folder: &Path) -> Environment {
        let all = |name| children(element, name);
        let pairs = |name, key, value| {
            all(name).map(|child| (required(child, key), required(child, value))).collect()
        };
        let resource = |resource| Resource {
            file: folder.join(required(resource, "file")),
            uri: required(resource, "uri"),
            encoding: optional(resource, "encoding"),
            media_type: optional(resource, "media-type"),
        };
        let collection = |collection: Node| {
            let members = collection.children().filter_map(|child| member(child, folder));
            (required(collection, "uri"), members.collect())
        };
        Environment {
            namespaces: pairs("namespace", "prefix", "uri"),
            base_uri: all("static-base-uri").find_map(|base| optional(base, "uri")),
            default_collation: all("collation")
                .filter(|collation| flag(*collation, "default"))
                .find_map(|collation| optional(collation, "uri")),
            decimal_formats: all("decimal-format").map(decimal_format).collect(),
            schemas: all("schema").map(|child| schema_document(child, folder)).collect(),
            schema: OnceLock::new(),
            sources: all("source").map(|child| source(child, folder)).collect(),
            resources: all("resource").map(resource).collect(),
            collections: all("collection").map(collection).collect(),
            parameters: all("param")
                .filter_map(|child| Some((parameter_name(child), optional(child, "select")?)))
                .collect(),
            context_expression: all("context-item").find_map(|item| optional(item, "select")),
        }
    }
}

/// The name of a `param`. Its prefix is expanded with the namespaces in scope on that element.
fn parameter_name(element: Node) -> String {
    let name = required(element, "name");
    let expand = |(prefix, local)| {
        Some(format!("Q{{{}}}{local}", element.lookup_namespace_uri(Some(prefix))?))
    };
    name.split_once(':').and_then(expand).unwrap_or(name)
}

fn source(element: Node, folder: &Path) -> Source {
    Source {
        file: folder.join(required(element, "file")),
        uri: optional(element, "uri"),
        role: optional(element, "role"),
        retain_location: flag(element, "retain-location"),
        is_validated: element.attribute("validation").is_some_and(|mode| mode != "skip"),
    }
}

fn schema_document(element: Node, folder: &Path) -> SchemaDocument {
    let file = optional(element, "file").map(|file| folder.join(file));
    SchemaDocument { file, namespace: required(element, "uri") }
}

fn member(element: Node, folder: &Path) -> Option<Member> {
    match element.tag_name().name() {
        "source" => Some(Member::Source(source(element, folder))),
        "query" => Some(Member::Query {
            expression: element.text()?.to_owned(),
            uri: optional(element, "uri"),
        }),
        _ => None,
    }
}

fn decimal_format(element: Node) -> DecimalFormat {
    let name = element.attribute("name").map(|name| match name.split_once(':') {
        Some((prefix, local)) => {
            format!(
                "Q{{{}}}{local}",
                element.lookup_namespace_uri(Some(prefix)).unwrap_or_default()
            )
        }
        None => name.to_owned(),
    });
    let properties = element.attributes().filter(|attribute| attribute.name() != "name");
    let properties = properties.map(|own| (own.name().to_owned(), own.value().to_owned()));
    DecimalFormat { name, properties: properties.collect() }
}

fn optional(element: Node, name: &str) -> Option<String> {
    element.attribute(name).map(str::to_owned)
}

fn required(element: Node, name: &str) -> String {
    optional(element, name).unwrap_or_default()
}

fn flag(element: Node, name: &str) -> bool {
    matches!(element.attribute(name), Some("true" | "1"))
}
