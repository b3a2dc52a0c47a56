//! [`TreeBuilder`], with which a host makes a document node by node.
//!
//! This file checks each call, and `scopes.rs` keeps track of namespaces. Neither knows how a tree
//! is stored, which is left to the builder of `xpath4_xdm`.

mod scopes;

use std::fmt;
use std::panic::AssertUnwindSafe;

use foldhash::HashSet;
use scopes::{Role, Scopes};
use xpath4_formats::page_names::encoded_name;
use xpath4_formats::xml::comment_text;
use xpath4_xdm::name::{is_ncname, is_whitespace, split_braced, split_lexical};
use xpath4_xdm::tree::{NameId, TreeBuilder as Writer};
use xpath4_xdm::{self as xdm, QName, bail};

use crate::{Document, Error, Format, Node, Result};

/// Makes a document node by node, in document order. Nothing is parsed, so no text needs escaping.
///
/// Each node can have an *origin* of the type `T`, such as the host's own node, which
/// [`Node::origin`] gives back.
///
/// Names are written `local`, `prefix:local`, `Q{uri}local` or `Q{uri}prefix:local`. The last two
/// need no declaration. A call that is refused for its arguments or its order changes nothing. To
/// bound the time and memory of building, do it inside [`Limits::run`](crate::Limits::run).
///
/// ```
/// use xpath4::{Node, Query, TreeBuilder};
///
/// let fruit = [("pear", "3"), ("plum", "0")];
/// let mut builder = TreeBuilder::with_origins();
/// builder.start("stock")?;
/// for (index, (name, count)) in fruit.iter().enumerate() {
///     builder.start("fruit")?.origin(index).attribute("count", count)?.text(name)?.end()?;
/// }
/// builder.end()?;
/// let sold_out = Query::compile("//fruit[@count = 0]")?.evaluate(builder.finish()?)?;
/// assert_eq!(Node::try_from(sold_out)?.origin::<usize>(), Some(&1));
/// # Ok::<(), xpath4::Error>(())
/// ```
pub struct TreeBuilder<T = ()> {
    tree: Writer,
    scopes: Scopes,
    origins: Origins<T>,
    /// The node that the latest call made, extended or ended. Empty text makes none.
    latest: Option<u32>,
    /// The names of the attributes of the element just started. Absent once it has content.
    attributes: Option<AttributeNames>,
    is_lenient: bool,
    /// The error of a limit that was reached. That can happen in the middle of a call and leave the
    /// tree half changed, so every later call fails with it too.
    limit_reached: Option<xdm::Error>,
}

/// Nodes with their origins, in document order.
pub(crate) type Origins<T> = Vec<(u32, T)>;

impl TreeBuilder {
    /// A builder whose nodes have no origins.
    pub fn new() -> TreeBuilder {
        TreeBuilder::with_origins()
    }
}

impl Default for TreeBuilder {
    fn default() -> TreeBuilder {
        TreeBuilder::new()
    }
}

impl<T: Send + Sync + 'static> TreeBuilder<T> {
    /// A builder that has, so far, the document node.
    pub fn with_origins() -> TreeBuilder<T> {
        let mut tree = Writer::new();
        TreeBuilder {
            limit_reached: tree.start_document().err(),
            tree,
            scopes: Scopes::default(),
            origins: Vec::new(),
            latest: Some(0),
            attributes: None,
            is_lenient: false,
        }
    }

    /// Accepts the names and comments that a web page may have and XML may not, and changes them as
    /// the HTML reader does: see [`Node::written_name`]. As in that reader, an attribute `id` is an
    /// ID for `fn:id`, and an attribute `xmlns` is left out.
    ///
    /// ```
    /// let mut builder = xpath4::TreeBuilder::new();
    /// builder.lenient(true).start("a")?.attribute("@click", "go")?.end()?;
    /// let link = builder.finish()?.root().unwrap().children().next().unwrap();
    /// assert_eq!(link.attribute("@click"), Some("go"));
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn lenient(&mut self, is_on: bool) -> &mut Self {
        self.is_lenient = is_on;
        self
    }

    /// The URI of the document, which is also its base URI.
    ///
    /// ```
    /// let mut builder = xpath4::TreeBuilder::new();
    /// builder.uri("app:/stock");
    /// assert!(xpath4::Query::compile("base-uri() = 'app:/stock'")?.test(builder.finish()?)?);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn uri(&mut self, uri: impl Into<String>) -> &mut Self {
        self.tree.info.document_uri = Some(uri.into());
        self.tree.info.base_uri = self.tree.info.document_uri.clone();
        self
    }

    /// Declares a prefix on the next element that starts. The empty prefix sets the namespace of
    /// unprefixed element names.
    ///
    /// ```
    /// let mut builder = xpath4::TreeBuilder::new();
    /// builder.namespace("p", "urn:p")?.start("p:a")?.start("Q{urn:q}b")?.end()?.end()?;
    /// let text = builder.finish()?.root().unwrap().to_xml()?;
    /// assert_eq!(text, r#"<p:a xmlns:p="urn:p"><b xmlns="urn:q"/></p:a>"#);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn namespace(&mut self, prefix: &str, uri: &str) -> Result<&mut Self> {
        self.change(|this| this.scopes.announce(prefix, uri))
    }

    /// Starts an element.
    pub fn start(&mut self, name: &str) -> Result<&mut Self> {
        self.change(|this| {
            let id = this.tree.next_id();
            let name = this.resolve(name, Role::Element)?;
            this.tree.start_element(name)?;
            this.scopes.open(id, &mut this.tree);
            (this.latest, this.attributes) = (Some(id), Some(AttributeNames::default()));
            Ok(())
        })
    }

    /// Gives an attribute to the element just started, before any of its content.
    pub fn attribute(&mut self, name: &str, value: &str) -> Result<&mut Self> {
        self.change(|this| {
            if this.attributes.is_none() || this.scopes.has_announced() {
                bail!(XQTY0024, "the attribute {name} does not follow the start of an element");
            }
            let lexical = name.strip_prefix("Q{}").unwrap_or(name);
            if lexical == "xmlns" || lexical.starts_with("xmlns:") {
                if !this.is_lenient {
                    bail!(XQDY0044, "{name} is no attribute; declare it as a namespace");
                }
                this.latest = None;
                return Ok(());
            }
            let id = this.resolve(name, Role::Attribute)?;
            if !this.attributes.get_or_insert_default().insert(this.tree.name(id)) {
                this.scopes.forget_implied();
                bail!(XQDY0025, "the element already has an attribute {name}");
            }
            this.scopes.declare_implied(&mut this.tree);
            this.latest = Some(this.tree.next_id());
            if this.is_lenient && lexical == "id" && is_ncname(value.trim_matches(is_whitespace)) {
                this.tree.info.id_attributes.extend(this.latest);
            }
            this.tree.attribute(id, value)
        })
    }

    /// Adds text. Text that follows text extends that node, and empty text makes none.
    pub fn text(&mut self, text: &str) -> Result<&mut Self> {
        if text.is_empty() {
            self.latest = None;
            return Ok(self);
        }
        self.add_leaf(|tree| tree.text(text))
    }

    /// Adds a comment.
    ///
    /// ```
    /// let mut builder = xpath4::TreeBuilder::new();
    /// builder.comment("note")?.processing_instruction("go", "now")?;
    /// assert_eq!(builder.finish()?.root().unwrap().to_xml()?, "<!--note--><?go now?>");
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn comment(&mut self, text: &str) -> Result<&mut Self> {
        let is_lenient = self.is_lenient;
        self.add_leaf(|tree| match comment_text(text) {
            fitting if is_lenient || fitting == text => tree.comment(&fitting),
            _ => bail!(XQDY0072, "a comment cannot contain \"--\" or end with \"-\""),
        })
    }

    /// Adds a processing instruction.
    pub fn processing_instruction(&mut self, target: &str, data: &str) -> Result<&mut Self> {
        self.add_leaf(|tree| {
            if !is_ncname(target) || target.eq_ignore_ascii_case("xml") {
                bail!(XQDY0041, "\"{target}\" cannot be the name of a processing instruction");
            } else if data.contains("?>") {
                bail!(XQDY0026, "a processing instruction cannot contain \"?>\"");
            }
            tree.processing_instruction(target, data.trim_start_matches(is_whitespace))
        })
    }

    /// Ends the innermost element.
    pub fn end(&mut self) -> Result<&mut Self> {
        self.change(|this| {
            (this.latest, this.attributes) = (Some(this.scopes.close()?), None);
            this.tree.end();
            Ok(())
        })
    }

    /// Gives an origin to the node that the latest call made or ended, or at first to the document
    /// node. A node keeps the first origin that it gets.
    pub fn origin(&mut self, origin: T) -> &mut Self {
        self.origins.extend(self.latest.map(|id| (id, origin)));
        self
    }

    /// Returns the document. Every element must have ended.
    pub fn finish(mut self) -> Result<Document> {
        self.change(|this| match this.scopes.depth() {
            0 => Ok(()),
            open => bail!(FODC0006, "expected every element to have ended, found {open} open"),
        })?;
        if !self.origins.is_empty() {
            self.origins.sort_by_key(|entry| entry.0);
            self.origins.dedup_by_key(|entry| entry.0);
            self.tree.info.origins = Some(AssertUnwindSafe(Box::new(self.origins)));
        }
        let root = Node(self.tree.finish().map_err(Error::input)?);
        Ok(Document { value: root.into(), format: Format::Xml, warnings: Vec::new() })
    }

    fn add_leaf(&mut self, add: impl FnOnce(&mut Writer) -> xdm::Result<()>) -> Result<&mut Self> {
        self.change(|this| {
            add(&mut this.tree)?;
            (this.latest, this.attributes) = (Some(this.tree.next_id() - 1), None);
            Ok(())
        })
    }

    fn change(&mut self, change: impl FnOnce(&mut Self) -> xdm::Result<()>) -> Result<&mut Self> {
        let outcome = self.limit_reached.clone().map_or_else(|| change(self), Err);
        if let Err(error) = outcome {
            self.limit_reached = error.limit().map(|_| error.clone());
            return Err(Error::input(error));
        }
        Ok(self)
    }

    /// Gives a name its namespace and prefix. A lenient builder encodes a name that XML does not
    /// allow.
    fn resolve(&mut self, name: &str, role: Role) -> xdm::Result<NameId> {
        let (uri, lexical) = split_braced(name).map_or((None, name), |(uri, it)| (Some(uri), it));
        let bound = split_lexical(lexical)
            .and_then(|(prefix, local)| Some((self.scopes.namespace(uri, prefix, role)?, local)));
        let (binding, local) = match bound {
            Some((binding, local)) => (binding, local.into()),
            None if self.is_lenient
                && !lexical.is_empty()
                && let Some(binding) = self.scopes.namespace(uri, "", role) =>
            {
                self.tree.info.is_html = true;
                (binding, encoded_name(lexical)?)
            }
            None if split_lexical(lexical).is_some() => {
                bail!(XQDY0074, "the prefix of {name} is not bound to a namespace that it can have")
            }
            None => bail!(XQDY0074, "expected a name, found \"{name}\""),
        };
        Ok(self.tree.intern(&binding.uri, &binding.prefix, &local))
    }
}

impl<T> fmt::Debug for TreeBuilder<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TreeBuilder").finish_non_exhaustive()
    }
}

/// The attribute names of one element. The first is kept apart, because most elements have at most
/// one attribute and then need no hash table.
#[derive(Default)]
struct AttributeNames {
    first: Option<QName>,
    others: HashSet<QName>,
}

impl AttributeNames {
    /// Whether the name is new.
    fn insert(&mut self, name: &QName) -> bool {
        match &self.first {
            None => self.first.replace(name.clone()).is_none(),
            Some(first) => first != name && self.others.insert(name.clone()),
        }
    }
}
