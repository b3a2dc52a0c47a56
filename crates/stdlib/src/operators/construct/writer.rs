//! Writing an element or a document as its content is computed. Constructors within the content
//! write to the same tree, so no node is made only to be copied.

use std::sync::Arc;

use foldhash::HashSet;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::tree::NameId;
use xpath4_xdm::{Item, List, Node, NodeKind, QName, Result, Str, TreeBuilder, Value, bail};

use super::bindings::Bindings;
use super::scope::Scope;
use super::types::Types;
use super::{ConstructorContext, attribute_value, copies, join_with_spaces, names};
use crate::Context;
use crate::context::CopyNamespaces;

/// Up to this many attributes, comparing their names is quicker than hashing.
const FEW_ATTRIBUTES: usize = 8;

#[derive(Default)]
pub struct Writer {
    tree: TreeBuilder,
    /// The elements that are not ended.
    open: List<Open>,
    scope: Scope,
    /// The `copy-namespaces` mode of the document, if the root is one.
    copying: CopyNamespaces,
    /// The state of type annotations. It is absent if the outermost constructor strips types.
    types: Option<Box<Types>>,
    /// Whether the start tag of the innermost element can still get attributes and namespaces.
    is_in_tag: bool,
    /// The setting of that start tag, if it has namespaces.
    declaring: Option<Arc<ConstructorContext>>,
    attributes: List<(QName, Str)>,
    namespaces: List<Node>,
    follows_atomic: bool,
}

struct Open {
    name: QName,
    /// The length of the scope outside the element.
    outer_scope: usize,
    /// The length of the scope outside the outermost of the direct constructors that are nested
    /// around this one. The element does not inherit the prefixes that those declare only for their
    /// own names.
    inherited_scope: usize,
    copying: CopyNamespaces,
}

impl Writer {
    /// Starts an element or a document, or adds an attribute or a text node. The operands are those
    /// of the constructor, without the content of an element or a document.
    pub fn write(
        &mut self,
        context: &Context,
        kind: NodeKind,
        setting: &Option<Arc<ConstructorContext>>,
        operands: &mut [Value],
    ) -> Result<()> {
        let statics = ConstructorContext::statics(setting, context);
        if self.open.is_empty() && self.tree.next_id() == 0 {
            self.tree.info.base_uri.clone_from(&statics.base_uri);
            self.types = statics.preserves_types.then(Box::default);
        }
        // A text constructor without content gives no node, and so separates nothing.
        let follows_atomic = std::mem::take(&mut self.follows_atomic);
        match (kind, operands) {
            (NodeKind::Element, [name]) => {
                let name = names::element(statics, name)?;
                self.finish_start_tag()?;
                self.is_in_tag = true;
                if let Some(types) = &mut self.types {
                    types.enter(statics.preserves_types);
                }
                self.declaring = setting.as_ref().filter(|it| !it.namespaces.is_empty()).cloned();
                let (outer_scope, copying) = (self.scope.len(), statics.copy_namespaces);
                let parent =
                    self.open.last().filter(|_| setting.as_ref().is_some_and(|it| it.is_nested));
                let inherited_scope = parent.map_or(outer_scope, |parent| parent.inherited_scope);
                self.open.push(Open { name, outer_scope, inherited_scope, copying })
            }
            (NodeKind::Attribute, [name, content]) => {
                let name = names::attribute(statics, name)?;
                let value = attribute_value(&name, content.take())?;
                self.expect_open_start_tag().and_then(|()| self.attributes.push((name, value)))
            }
            (NodeKind::Text, [content]) => match join_with_spaces(content.take())? {
                Some(text) => self.text(&text),
                None => {
                    self.follows_atomic = follows_atomic;
                    Ok(())
                }
            },
            _ => {
                self.copying = statics.copy_namespaces;
                self.tree.start_document()
            }
        }
    }

    pub fn end_element(&mut self) -> Result<()> {
        self.finish_start_tag()?;
        if let Some(element) = self.open.pop() {
            self.scope.truncate(element.outer_scope);
        }
        if let Some(types) = &mut self.types {
            types.leave();
        }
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
                Some(item) => self.add_item(&item.without_label())?,
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Value> {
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
            NodeKind::Attribute if let Some(name) = node.name() => {
                self.expect_open_start_tag()?;
                if let Some(types) = &mut self.types {
                    types.add_attribute(self.attributes.len(), node)?;
                }
                self.attributes.push((name, node.string_value()))
            }
            NodeKind::Namespace => {
                self.expect_open_start_tag().and_then(|()| self.namespaces.push(node.clone()))
            }
            NodeKind::Text => self.text(node.text()),
            NodeKind::Document if node.children().next().is_none() => Ok(()),
            _ => {
                self.finish_start_tag()?;
                let mode = self.open.last().map_or(self.copying, |element| element.copying);
                let start = self.tree.next_id();
                match mode == CopyNamespaces::default() {
                    true => self.tree.copy(node)?,
                    false => copies::copy(&mut self.tree, &mut self.scope, node, mode)?,
                }
                self.types.as_ref().map_or(Ok(()), |it| it.copy(&mut self.tree, start, node, mode))
            }
        }
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if text.is_empty() {
            Ok(())
        } else {
            self.finish_start_tag().and_then(|()| self.tree.text(text))
        }
    }

    fn expect_open_start_tag(&self) -> Result<()> {
        match self.open.last() {
            _ if self.is_in_tag => Ok(()),
            Some(Open { name, .. }) => bail!(
                XQTY0024,
                "attributes and namespaces must come before the other content of {name}"
            ),
            None => bail!(XPTY0004, "a document node cannot have attributes or namespaces"),
        }
    }

    /// Writes the start tag, now that it is complete.
    #[inline]
    fn finish_start_tag(&mut self) -> Result<()> {
        if std::mem::take(&mut self.is_in_tag) { self.write_tag() } else { Ok(()) }
    }

    fn write_tag(&mut self) -> Result<()> {
        let Some(Open { name, .. }) = self.open.last() else { return Ok(()) };
        if self.attributes.len() > 1
            && let Some(twice) = repeated_name(&self.attributes)?
        {
            bail!(XQDY0025, "the attribute {twice} is given twice");
        }
        let has_namespaces = self.scope.len() > 0
            || self.declaring.is_some()
            || !self.namespaces.is_empty()
            || !name.uri().is_empty()
            || self.attributes.iter().any(|(own, _)| !own.uri().is_empty());
        if has_namespaces {
            return self.write_tag_with_namespaces();
        }
        let id = self.tree.intern_name(name);
        self.tree.start_element(id)?;
        self.write_attributes(&mut None)
    }

    #[inline]
    fn write_attributes(&mut self, bindings: &mut Option<Bindings>) -> Result<()> {
        let first = self.tree.next_id();
        for (name, value) in self.attributes.iter() {
            let id = intern(&mut self.tree, bindings, name)?;
            budget::tick().and_then(|()| self.tree.attribute(id, value))?;
        }
        if let Some(types) = &mut self.types {
            types.annotate_tag(&mut self.tree, first - 1);
        }
        self.attributes.clear();
        Ok(())
    }

    #[inline(never)]
    fn write_tag_with_namespaces(&mut self) -> Result<()> {
        let Some(&Open { ref name, inherited_scope, .. }) = self.open.last() else { return Ok(()) };
        let setting = self.declaring.take();
        let declared = setting.as_ref().map_or(&[][..], |it| &it.namespaces);
        let is_due =
            |prefix: &str| prefix == name.prefix() || declared.iter().any(|it| *it.0 == *prefix);
        let hidden = self.scope.prefixes_since(inherited_scope, is_due);
        let mut bindings =
            match hidden.is_empty() && self.needs_no_declaration(name, setting.as_deref()) {
                true => None,
                false => Some(self.given_bindings(name, setting.as_deref())?),
            };
        let tree = &mut self.tree;
        let id = intern(tree, &mut bindings, name)?;
        tree.start_element(id)?;
        if let Some((bindings, setting)) = bindings.as_mut().zip(setting) {
            // What the element itself has bound overrides the constructors around it.
            for (prefix, uri) in &setting.namespaces[setting.own_namespaces..] {
                if !prefix.is_empty() || !name.uri().is_empty() {
                    bindings.bind(prefix, uri)?;
                }
            }
        }
        self.write_attributes(&mut bindings)?;
        self.namespaces.clear();
        let Some(mut bindings) = bindings else { return Ok(()) };
        hidden.iter().try_for_each(|prefix| bindings.bind(prefix, "").map(drop))?;
        bindings.declare_in(&mut self.tree, &mut self.scope)
    }

    /// Whether the element inherits exactly the namespaces that it would declare, as most do.
    #[inline]
    fn needs_no_declaration(&self, name: &QName, setting: Option<&ConstructorContext>) -> bool {
        let (scope, declared) = (&self.scope, setting.map_or(&[][..], |it| &it.namespaces));
        let has_default = name.prefix().is_empty() || declared.iter().any(|it| it.0.is_empty());
        budget::spend_unchecked(declared.len());
        self.namespaces.is_empty()
            && scope.has_prefix_of(name)
            && (has_default || scope.has("", ""))
            && declared.iter().all(|(prefix, uri)| scope.has(prefix, uri))
            && self
                .attributes
                .iter()
                .all(|(own, _)| own.uri().is_empty() || scope.has_prefix_of(own))
    }

    /// The namespace attributes of the constructor, and the namespace nodes in its content.
    fn given_bindings(
        &self,
        name: &QName,
        setting: Option<&ConstructorContext>,
    ) -> Result<Bindings> {
        let written = setting.into_iter().flat_map(|it| &it.namespaces[..it.own_namespaces]);
        let computed = self.namespaces.iter().map(|node| (node.local_name(), node.text()));
        let mut bindings = Bindings::default();
        for (prefix, uri) in written.map(|(prefix, uri)| (&**prefix, &**uri)).chain(computed) {
            let captures_name = prefix.is_empty() && !uri.is_empty() && name.uri().is_empty();
            if captures_name || !bindings.bind(prefix, uri)? {
                bail!(XQDY0102, "the prefix \"{prefix}\" is bound in two ways on {name}");
            }
        }
        Ok(bindings)
    }
}

/// The id of `name`, with a prefix that suits the `bindings`.
#[inline]
fn intern(tree: &mut TreeBuilder, bindings: &mut Option<Bindings>, name: &QName) -> Result<NameId> {
    Ok(match bindings {
        None => tree.intern_name(name),
        Some(bindings) => tree.intern_name(&*bindings.fit(name)?),
    })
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
