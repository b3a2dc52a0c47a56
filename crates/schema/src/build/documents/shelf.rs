//! Finding the documents that others refer to, and reading each once.

use std::rc::Rc;

use foldhash::HashMap;
use xpath4_formats::uri::base_uri_of;
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::text::message;
use xpath4_xdm::{Node, NodeKind, Result};

use super::outline::Outline;
use super::{Document, Library, Location, Missing, Tag, syntax};
use crate::build::Log;
use crate::components::Components;
use crate::{Finder, Problem, Reference, ReferenceKind};

pub struct Shelf<'a, 'p> {
    pub library: Library,
    built_in: &'a Components,
    finder: &'a dyn Finder,
    log: &'a Log<'p>,
    /// The outline of each source that has been read, or `None` if it is not a schema document.
    outlines: HashMap<Identity, Option<Rc<Outline>>>,
    /// The index of each document, by the address of its outline and its target namespace.
    indexes: HashMap<(usize, String), usize>,
    /// Where each include, import, redefine and override leads.
    pub targets: HashMap<Location, Option<usize>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Uri(String),
    Node(Node),
}

impl<'a, 'p> Shelf<'a, 'p> {
    pub fn new(
        built_in: &'a Components,
        finder: &'a dyn Finder,
        log: &'a Log<'p>,
    ) -> Shelf<'a, 'p> {
        let (library, outlines, indexes, targets) = Default::default();
        Shelf { library, built_in, finder, log, outlines, indexes, targets }
    }

    /// Adds a document unless it is known, and returns its index. If it has no target namespace, it
    /// takes `includer`.
    pub fn add(&mut self, source: &Node, includer: &str) -> Result<Option<usize>> {
        let Some(outline) = self.outline(source)? else { return Ok(None) };
        let own = outline.attribute(outline.root, "targetNamespace");
        let target = own.map_or(includer, |uri| uri.trim_matches(is_whitespace)).to_owned();
        let is_chameleon = own.is_none() && !includer.is_empty();
        let (documents, key) =
            (&mut self.library.documents, (Rc::as_ptr(&outline).addr(), target.clone()));
        let index = *self.indexes.entry(key).or_insert(documents.len());
        if index == documents.len() {
            let (imports, default_open_content) = Default::default();
            let document =
                Document { index, outline, target, is_chameleon, imports, default_open_content };
            let imports = document.root().children().filter(|child| child.tag == Tag::Import);
            let imports =
                imports.map(|it| it.token("namespace").unwrap_or("").to_owned()).collect();
            let open = document.root().child(&[Tag::DefaultOpenContent]);
            let default_open_content = open.map(|part| part.location().node);
            documents.push(Document { imports, default_open_content, ..document });
        }
        Ok(Some(index))
    }

    fn outline(&mut self, source: &Node) -> Result<Option<Rc<Outline>>> {
        let first_element = || source.children().find(|child| child.kind() == NodeKind::Element);
        let root = (source.kind() == NodeKind::Document).then(first_element).flatten();
        let root = root.unwrap_or_else(|| source.clone());
        let is_whole = root.parent().is_some_and(|parent| parent.kind() == NodeKind::Document);
        let identity = match &root.tree().info().document_uri {
            Some(uri) if is_whole => Identity::Uri(uri.clone()),
            _ => Identity::Node(root.clone()),
        };
        if let Some(known) = self.outlines.get(&identity) {
            return Ok(known.clone());
        }
        let outline = syntax::outline(&root, self.built_in, self.log)?.map(Rc::new);
        self.outlines.insert(identity, outline.clone());
        Ok(outline)
    }

    /// The document that an include, import, redefine or override brings in, if there is one.
    pub fn follow(&mut self, reference: Location) -> Result<Option<usize>> {
        if let Some(known) = self.targets.get(&reference) {
            return Ok(*known);
        }
        let target = match self.find(reference)? {
            Some(source) => self.admit(reference, &source)?,
            None => None,
        };
        self.targets.insert(reference, target);
        Ok(target)
    }

    fn find(&mut self, reference: Location) -> Result<Option<Node>> {
        let part = self.library.at(reference);
        let (kind, rule) = kind_and_rule(part.tag);
        let (namespace, location) =
            (part.token("namespace").unwrap_or(""), part.token("schemaLocation"));
        if kind == ReferenceKind::Import && namespace == part.document.target {
            report!(
                self.log,
                part,
                rule,
                "a schema document cannot import its own target namespace; use xs:include"
            );
            return Ok(None);
        }
        let base_uri = base_uri_of(&part.node());
        let found = base_uri.and_then(|base_uri| {
            self.finder.find(&Reference {
                kind,
                namespace,
                location,
                base_uri: base_uri.as_deref(),
            })
        });
        let error = match found {
            Err(error) if error.limit().is_none() => error,
            found => return found,
        };
        let (tag, location, cause) = (part.tag, location.unwrap_or(namespace), error.message());
        let text = format_args!("the {tag} of {location:?} has failed: {cause}");
        let is_needed = kind == ReferenceKind::Redefine && part.children().next().is_some();
        if is_needed || !(error.is("FODC0002") || error.is("FODC0005")) {
            self.log.add(part.into(), rule, text);
        } else {
            let warning =
                Problem { message: message(text), rule, place: part.into(), ..Problem::default() };
            let namespace =
                if kind == ReferenceKind::Import { namespace } else { &part.document.target };
            let namespace = namespace.to_owned();
            self.library.missing.push(Missing { namespace, warning });
        }
        Ok(None)
    }

    /// Adds a document if it has the target namespace that the reference asks for.
    fn admit(&mut self, reference: Location, source: &Node) -> Result<Option<usize>> {
        let part = self.library.at(reference);
        let (expected, includer) = match part.tag {
            Tag::Import => (part.token("namespace").unwrap_or("").to_owned(), String::new()),
            _ => (part.document.target.clone(), part.document.target.clone()),
        };
        let Some(index) = self.add(source, &includer)? else { return Ok(None) };
        let (part, found) = (self.library.at(reference), &self.library.documents[index].target);
        if *found != expected {
            let [expected, found] = [&expected, found].map(|uri| match uri.as_str() {
                "" => "no target namespace".to_owned(),
                uri => format!("the target namespace {uri}"),
            });
            let (tag, (_, rule)) = (part.tag, kind_and_rule(part.tag));
            report!(
                self.log,
                part,
                rule,
                "{tag} expected a document with {expected}, found one with {found}"
            );
            return Ok(None);
        }
        Ok(Some(index))
    }
}

fn kind_and_rule(tag: Tag) -> (ReferenceKind, &'static str) {
    match tag {
        Tag::Import => (ReferenceKind::Import, "1|Import Constraints and Semantics|"),
        Tag::Redefine => (ReferenceKind::Redefine, "1|Redefinition Constraints and Semantics|"),
        Tag::Override => (ReferenceKind::Override, "1|Override Constraints and Semantics|"),
        _ => (ReferenceKind::Include, "1|Inclusion Constraints and Semantics|"),
    }
}
