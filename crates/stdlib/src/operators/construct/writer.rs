//! Writing an element or a document as its content is computed. Constructors within the content
//! write to the same tree, so no node is made only to be copied.

use foldhash::HashSet;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Item, List, Node, NodeKind, QName, Result, Str, TreeBuilder, Value, bail};

use super::bindings::Bindings;
use super::{attribute_value, join_with_spaces, names};
use crate::Context;

/// Up to this many attributes, comparing their names is quicker than hashing.
const FEW_ATTRIBUTES: usize = 8;

#[derive(Default)]
pub struct Writer {
    tree: TreeBuilder,
    /// The names of the elements that are not ended.
    open: List<QName>,
    /// Whether the start tag of the innermost of them can still get attributes and namespaces.
    is_in_tag: bool,
    attributes: List<(QName, Str)>,
    namespaces: List<Node>,
    follows_atomic: bool,
}

impl Writer {
    /// Starts an element or a document, or adds an attribute or a text node. The operands are those
    /// of the constructor, without the content of an element or a document.
    pub fn write(
        &mut self,
        context: &Context,
        kind: NodeKind,
        operands: &mut [Value],
    ) -> Result<()> {
        self.follows_atomic = false;
        match (kind, operands) {
            (NodeKind::Element, [name]) => {
                let name = names::element(context, name)?;
                self.end_tag()?;
                self.is_in_tag = true;
                self.open.push(name)
            }
            (NodeKind::Attribute, [name, content]) => {
                let name = names::attribute(context, name)?;
                let value = attribute_value(&name, content.take())?;
                self.expect_property().and_then(|()| self.attributes.push((name, value)))
            }
            (NodeKind::Text, [content]) => {
                self.text(&join_with_spaces(content.take())?.unwrap_or_default())
            }
            _ => self.tree.start_document(),
        }
    }

    pub fn end_element(&mut self) -> Result<()> {
        self.end_tag()?;
        self.open.pop();
        self.tree.end();
        self.follows_atomic = false;
        Ok(())
    }

    /// Adds content. It may take the value, unless that is a single item.
    pub fn add(&mut self, content: &mut Value) -> Result<()> {
        if let Value::Item(item @ (Item::Atomic(_) | Item::Node(_))) = content {
            return self.add_item(item);
        }
        let content = if content.as_item().is_some() { content.clone() } else { content.take() };
        let mut pending = List::collect([content.into_iter()])?;
        while let Some(items) = pending.last_mut() {
            match items.try_next()? {
                None => drop(pending.pop()),
                Some(Item::Array(array)) => pending.push(array.items()?.into_iter())?,
                Some(Item::JNode(node)) => pending.push(node.value().iter())?,
                Some(item) => self.add_item(&item)?,
            }
        }
        Ok(())
    }

    pub fn finish(mut self, context: &Context) -> Result<Value> {
        self.tree.info.base_uri.clone_from(&context.statics().base_uri);
        self.tree.finish().map(Value::from)
    }

    fn add_item(&mut self, item: &Item) -> Result<()> {
        budget::tick()?;
        let follows_atomic =
            std::mem::replace(&mut self.follows_atomic, item.as_atomic().is_some());
        let node = match item {
            Item::Atomic(atomic) => {
                self.text(if follows_atomic { " " } else { "" })?;
                return self.text(&atomic.to_str()?);
            }
            Item::Node(node) => node,
            _ => bail!(XQTY0105, "{} cannot be the content of a node", item.describe()),
        };
        match node.kind() {
            NodeKind::Attribute if let Some(name) = node.name() => self
                .expect_property()
                .and_then(|()| self.attributes.push((name, node.string_value()))),
            NodeKind::Namespace => {
                self.expect_property().and_then(|()| self.namespaces.push(node.clone()))
            }
            NodeKind::Text => self.text(node.text()),
            NodeKind::Document if node.children().next().is_none() => Ok(()),
            _ => self.end_tag().and_then(|()| self.tree.copy(node)),
        }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if text.is_empty() { Ok(()) } else { self.end_tag().and_then(|()| self.tree.text(text)) }
    }

    fn expect_property(&self) -> Result<()> {
        match self.open.last() {
            _ if self.is_in_tag => Ok(()),
            Some(name) => bail!(
                XQTY0024,
                "attributes and namespaces must come before the other content of {name}"
            ),
            None => bail!(XPTY0004, "a document node cannot have attributes or namespaces"),
        }
    }

    /// Writes the start tag, now that it is complete.
    fn end_tag(&mut self) -> Result<()> {
        let (true, Some(name)) = (std::mem::take(&mut self.is_in_tag), self.open.last()) else {
            return Ok(());
        };
        let (tree, mut bindings) = (&mut self.tree, Bindings::default());
        for node in self.namespaces.iter() {
            let captures_name = node.local_name().is_empty() && name.uri().is_empty();
            if captures_name || !bindings.bind(node.local_name(), node.text())? {
                bail!(
                    XQDY0102,
                    "the prefix \"{}\" is bound in two ways on {name}",
                    node.local_name()
                );
            }
        }
        if let Some(twice) = repeated_name(&self.attributes)? {
            bail!(XQDY0025, "the attribute {twice} is given twice");
        }
        let name = tree.intern_name(&*bindings.fit(name)?);
        tree.start_element(name)?;
        for (name, value) in self.attributes.iter() {
            let name = tree.intern_name(&*bindings.fit(name)?);
            budget::tick().and_then(|()| tree.attribute(name, value))?;
        }
        bindings.declare_in(tree);
        self.attributes.clear();
        self.namespaces.clear();
        Ok(())
    }
}

fn repeated_name(attributes: &[(QName, Str)]) -> Result<Option<&QName>> {
    let mut names = attributes.iter().map(|(name, _)| name);
    if attributes.len() <= FEW_ATTRIBUTES {
        let is_repeated = |&(place, name): &(usize, &QName)| {
            attributes[..place].iter().any(|earlier| earlier.0 == *name)
        };
        return Ok(names.enumerate().find(is_repeated).map(|(_, name)| name));
    }
    let (mut seen, mut charge) = (HashSet::default(), Charge::default());
    charge.grow_to(attributes.len() * 4 * size_of::<&QName>())?;
    budget::guarded(|| names.find(|name| !budget::may_go_on(1) || !seen.insert(*name)))
}
