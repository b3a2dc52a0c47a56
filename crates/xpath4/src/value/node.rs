//! Nodes of XML and HTML trees.

use std::borrow::Cow;
use std::fmt;
use std::sync::LazyLock;

use xpath4_formats::page_names::original_name;
use xpath4_xdm as xdm;

use crate::tree_builder::Origins;
use crate::{Query, Result, Serializer};

/// A node, which keeps its document alive. Equality is identity, and the order is document order.
///
/// ```
/// let document = xpath4::Document::parse_xml("<shelf><book id='b1'>Emma</book></shelf>")?;
/// let book = xpath4::Node::try_from(xpath4::Query::compile("//book")?.evaluate(&document)?)?;
/// assert_eq!((book.attribute("id"), book.text()), (Some("b1"), "Emma"));
/// assert_eq!(book.parent().unwrap().name(), "shelf");
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) xdm::Node);

/// The kinds of node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// The root of a document.
    Document,
    /// An element.
    Element,
    /// An attribute.
    Attribute,
    /// Text.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction.
    ProcessingInstruction,
    /// A namespace binding.
    Namespace,
}

impl Node {
    /// Its kind.
    pub fn kind(&self) -> NodeKind {
        match self.0.kind() {
            xdm::NodeKind::Document => NodeKind::Document,
            xdm::NodeKind::Element => NodeKind::Element,
            xdm::NodeKind::Attribute => NodeKind::Attribute,
            xdm::NodeKind::Text => NodeKind::Text,
            xdm::NodeKind::Comment => NodeKind::Comment,
            xdm::NodeKind::ProcessingInstruction => NodeKind::ProcessingInstruction,
            xdm::NodeKind::Namespace => NodeKind::Namespace,
        }
    }

    /// Its name with any prefix; empty if it has none.
    pub fn name(&self) -> &str {
        self.0.lexical_name()
    }

    /// Its name without a prefix; empty if it has none.
    pub fn local_name(&self) -> &str {
        self.0.local_name()
    }

    /// The namespace of its name; empty if there is none.
    pub fn namespace(&self) -> &str {
        self.0.namespace_uri()
    }

    /// Its string value: for an element, all the text inside it.
    pub fn text(&self) -> &str {
        self.0.text()
    }

    /// Whether it belongs to a web page: a document that was read as HTML, or in which a
    /// [lenient](crate::TreeBuilder::lenient) builder has met a name that XML does not allow.
    ///
    /// ```
    /// assert!(xpath4::Document::parse_html("<p>")?.root().unwrap().is_html());
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn is_html(&self) -> bool {
        self.0.tree().info().is_html
    }

    /// Its name as the document writes it. That differs from [`Node::name`] where a web page has
    /// a name that XML does not allow, which queries see in an encoded form.
    ///
    /// ```
    /// let page = xpath4::Document::parse_html("<a @click=go></a>")?;
    /// let found = xpath4::Node::try_from(xpath4::Query::compile("//@*")?.evaluate(&page)?)?;
    /// assert_eq!((found.name(), &*found.written_name()), ("U000040click", "@click"));
    /// assert_eq!(found.parent().unwrap().attribute("@click"), Some("go"));
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn written_name(&self) -> Cow<'_, str> {
        if self.is_html() { original_name(self.name()) } else { self.name().into() }
    }

    /// The value of the attribute with this name, in no namespace. On a web page it can also be the
    /// [written name](Node::written_name), in any letter case.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.0.attribute("", name).or_else(|| {
            let tree = self.0.tree();
            let is_written_so = |&id: &u32| {
                let written = tree.name(id).map(|own| original_name(own.lexical()));
                written.is_some_and(|written| written.eq_ignore_ascii_case(name))
            };
            let is_on_page = self.is_html() && self.0.is_stored();
            let found = is_on_page.then(|| tree.attributes(self.0.id()).find(is_written_so))??;
            Some(tree.text(found))
        })
    }

    /// The value of an attribute in a namespace.
    pub fn attribute_in(&self, namespace: &str, local_name: &str) -> Option<&str> {
        self.0.attribute(namespace, local_name)
    }

    /// Its attributes.
    pub fn attributes(&self) -> impl Iterator<Item = Node> {
        self.0.attributes().map(Node)
    }

    /// The prefix and URI of each namespace in scope on an element.
    pub fn namespaces(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.in_scope_namespaces().into_iter()
    }

    /// Its children, of every kind.
    pub fn children(&self) -> impl Iterator<Item = Node> {
        self.0.children().map(Node)
    }

    /// Its parent.
    pub fn parent(&self) -> Option<Node> {
        self.0.parent().map(Node)
    }

    /// The next child of its parent.
    pub fn next_sibling(&self) -> Option<Node> {
        self.nearest(xdm::Axis::FollowingSibling)
    }

    /// The previous child of its parent.
    pub fn previous_sibling(&self) -> Option<Node> {
        self.nearest(xdm::Axis::PrecedingSibling)
    }

    /// The root of its tree.
    pub fn root(&self) -> Node {
        Node(self.0.root())
    }

    /// The line where it, or else its nearest ancestor with a known place, begins.
    /// It needs [`Loader::line_numbers`](crate::Loader::line_numbers).
    pub fn line(&self) -> Option<usize> {
        let tree = self.0.tree();
        let locations = &tree.info().locations;
        let ancestors = std::iter::successors(Some(self.0.id()), |&id| tree.parent(id));
        let place = (ancestors.take_while(|_| !locations.is_empty()))
            .find_map(|id| locations.binary_search_by_key(&id, |entry| entry.0).ok())?;
        Some(locations[place].1 as usize)
    }

    /// The origin that the host gave this node with
    /// [`TreeBuilder::origin`](crate::TreeBuilder::origin), if that has the type `T`.
    pub fn origin<T: 'static>(&self) -> Option<&T> {
        let origins = self.origin_table().filter(|_| self.0.is_stored())?;
        Some(&origins[origins.binary_search_by_key(&self.0.id(), |entry| entry.0).ok()?].1)
    }

    /// Each node of its tree that has an [origin](Node::origin), in document order.
    ///
    /// ```
    /// let mut builder = xpath4::TreeBuilder::with_origins();
    /// builder.start("a")?.origin('x').start("b")?.origin('y').end()?.end()?;
    /// let root = builder.finish()?.root().unwrap();
    /// let (node, _) = root.origins::<char>().find(|(_, origin)| **origin == 'y').unwrap();
    /// assert_eq!(node.name(), "b");
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn origins<T: 'static>(&self) -> impl Iterator<Item = (Node, &T)> {
        self.origin_table().into_iter().flatten().map(|(id, origin)| (Node(self.0.at(*id)), origin))
    }

    /// An expression that selects it from the root, as `fn:path` gives it.
    pub fn path(&self) -> Result<String> {
        static PATH: LazyLock<Result<Query>> = LazyLock::new(|| Query::compile("path(.)"));
        PATH.as_ref().map_err(Clone::clone)?.evaluate(self)?.try_into()
    }

    /// Its markup. That is an error for an attribute; a [`Serializer`] has more options.
    pub fn to_xml(&self) -> Result<String> {
        Serializer::new().to_string(self)
    }

    fn origin_table<T: 'static>(&self) -> Option<&Origins<T>> {
        self.0.tree().info().origins.as_ref()?.downcast_ref()
    }

    fn nearest(&self, axis: xdm::Axis) -> Option<Node> {
        let found = self.0.tree().axis(axis, self.0.id(), &xdm::tree::Matcher::ANY).next()?;
        self.0.is_stored().then(|| Node(self.0.at(found)))
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
