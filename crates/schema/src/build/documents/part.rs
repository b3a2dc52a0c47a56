//! Reading the elements of a schema document whose grammar has been checked.

use std::rc::Rc;

use foldhash::HashSet;
use xpath4_xdm::name::is_whitespace;
use xpath4_xdm::{Node, QName};

use super::outline::Outline;
use super::{Location, Tag};
use crate::Place;
use crate::components::Methods;
use crate::simple::words;

/// A schema document in one target namespace. A file without a target namespace takes that of each
/// document that includes it, and so may become several of these.
pub struct Document {
    pub(super) index: usize,
    pub(super) outline: Rc<Outline>,
    pub target: String,
    /// Whether the document has its target namespace from one that includes it.
    pub(super) is_chameleon: bool,
    pub imports: HashSet<String>,
    pub(super) default_open_content: Option<u32>,
}

/// An element of a schema document.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub document: &'a Document,
    /// The document whose defaults apply. Within an `xs:override`, it is the overridden one.
    pub host: &'a Document,
    pub tag: Tag,
    id: u32,
}

impl Document {
    pub fn root(&self) -> Part<'_> {
        self.part(self.outline.root)
    }

    /// Whether conditional inclusion leaves out the whole document.
    pub fn is_ignored(&self) -> bool {
        self.outline.tag(self.outline.root).is_none()
    }

    pub fn default_open_content(&self) -> Option<Part<'_>> {
        self.default_open_content.map(|id| self.part(id))
    }

    pub(super) fn part(&self, id: u32) -> Part<'_> {
        let tag = self.outline.tag(id).unwrap_or(Tag::Schema);
        Part { document: self, host: self, tag, id }
    }
}

impl<'a> Part<'a> {
    pub(super) fn hosted_by(self, host: &'a Document) -> Part<'a> {
        Part { host, ..self }
    }

    pub fn location(self) -> Location {
        Location { document: self.document.index, node: self.id }
    }

    pub fn node(self) -> Node {
        Node::new(self.outline().tree.clone(), self.id)
    }

    /// The child elements, without annotations and those that conditional inclusion leaves out.
    pub fn children(self) -> impl Iterator<Item = Part<'a>> {
        self.outline().tree.children(self.id).filter_map(move |id| self.at(id))
    }

    /// The first child that has one of these tags.
    pub fn child(self, tags: &[Tag]) -> Option<Part<'a>> {
        self.children().find(|child| tags.contains(&child.tag))
    }

    pub fn ancestors(self) -> impl Iterator<Item = Part<'a>> {
        let parent = |part: &Part<'a>| match part.tag {
            Tag::Schema => None,
            _ => part.at(part.outline().tree.parent(part.id)?),
        };
        std::iter::successors(parent(&self), parent)
    }

    pub fn has(self, attribute: &str) -> bool {
        self.text(attribute).is_some()
    }

    /// The value of an attribute, as it is written.
    pub fn text(self, attribute: &str) -> Option<&'a str> {
        self.outline().attribute(self.id, attribute)
    }

    /// The value of an attribute, without whitespace around it.
    pub fn token(self, attribute: &str) -> Option<&'a str> {
        self.text(attribute).map(|text| text.trim_matches(is_whitespace))
    }

    /// The items of an attribute that is a list. There are none if the attribute is absent.
    pub fn words(self, attribute: &str) -> impl Iterator<Item = &'a str> {
        words(self.text(attribute).unwrap_or(""))
    }

    pub fn boolean(self, attribute: &str) -> Option<bool> {
        self.token(attribute).map(|token| matches!(token, "true" | "1"))
    }

    pub fn is(self, attribute: &str) -> bool {
        self.boolean(attribute) == Some(true)
    }

    /// The `relevant` keywords of `block` or `final`, or else those of the document's `default`
    /// attribute. `#all` stands for all the relevant ones.
    pub fn methods(self, attribute: &str, default: &str, relevant: Methods) -> Methods {
        let text = self.text(attribute).or_else(|| self.host.root().text(default));
        let keywords = words(text.unwrap_or("")).map(|word| match word {
            "extension" => Methods::EXTENSION,
            "restriction" => Methods::RESTRICTION,
            "substitution" => Methods::SUBSTITUTION,
            "list" => Methods::LIST,
            "union" => Methods::UNION,
            _ => relevant,
        });
        keywords.fold(Methods::NONE, Methods::with).common(relevant)
    }

    /// The name of a top-level definition, or of an identity constraint.
    pub fn global_name(self) -> QName {
        QName::new(&self.host.target, "", self.token("name").unwrap_or(""))
    }

    /// The QName that an attribute holds.
    pub fn name_in(self, attribute: &str) -> Option<QName> {
        self.expand(self.text(attribute)?)
    }

    /// The QName that a word of an attribute stands for.
    pub fn expand(self, word: &str) -> Option<QName> {
        let instead_of_none = if self.document.is_chameleon { &self.document.target } else { "" };
        self.outline().name(self.id, word, instead_of_none)
    }

    pub fn namespace_of(self, prefix: &str) -> Option<String> {
        self.outline().namespace(self.id, prefix).map(str::to_owned)
    }

    /// The prefix and URI of each namespace in scope.
    pub fn namespaces(self) -> Vec<(&'a str, &'a str)> {
        self.outline().tree.in_scope_namespaces(self.id)
    }

    /// The namespace of the element names without a prefix in an XPath expression.
    pub fn xpath_namespace(self) -> &'a str {
        const ATTRIBUTE: &str = "xpathDefaultNamespace";
        match self.token(ATTRIBUTE).or_else(|| self.host.root().token(ATTRIBUTE)) {
            Some("##defaultNamespace") => self.outline().namespace(self.id, "").unwrap_or(""),
            Some("##targetNamespace") => &self.host.target,
            Some("##local") | None => "",
            Some(uri) => uri,
        }
    }

    fn at(self, id: u32) -> Option<Part<'a>> {
        self.outline().tag(id).map(|tag| Part { tag, id, ..self })
    }

    fn outline(self) -> &'a Outline {
        &self.document.outline
    }
}

impl From<Part<'_>> for Place {
    fn from(part: Part) -> Place {
        part.outline().place(part.id)
    }
}
