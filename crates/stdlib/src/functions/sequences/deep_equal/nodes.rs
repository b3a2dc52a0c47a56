//! Deep equality of XML nodes.

use std::mem::{Discriminant, discriminant};

use smallvec::SmallVec;
use xpath4_xdm::name::{is_whitespace, namespace};
use xpath4_xdm::text::TextBuilder;
use xpath4_xdm::types::{SchemaType, Variety};
use xpath4_xdm::{Atomic, Item, List, Node, NodeKind, QName, Result, TreeBuilder, budget, sort};

use super::{DeepEqual, all};
use crate::Options;
use crate::functions::nodes::inherited_attribute;
use crate::uri::base_uri_of;

#[derive(Default)]
pub(super) struct NodeRules {
    base_uri: bool,
    comments: bool,
    id_property: bool,
    idrefs_property: bool,
    ignores_typed_values: bool,
    ignores_variety: bool,
    in_scope_namespaces: bool,
    nilled_property: bool,
    processing_instructions: bool,
    strips_space: bool,
    unordered_elements: Vec<QName>,
}

impl NodeRules {
    pub fn new(options: &Options) -> Result<NodeRules> {
        let mut unordered_elements = Vec::new();
        for name in options.get("unordered-elements").atoms() {
            if let Atomic::QName(name) = name? {
                unordered_elements.push(name);
            }
        }
        Ok(NodeRules {
            base_uri: options.flag("base-uri"),
            comments: options.flag("comments"),
            id_property: options.flag("id-property"),
            idrefs_property: options.flag("idrefs-property"),
            ignores_typed_values: !options.flag("typed-values"),
            ignores_variety: !options.flag("type-variety"),
            nilled_property: options.flag("nilled-property"),
            in_scope_namespaces: options.flag("in-scope-namespaces"),
            processing_instructions: options.flag("processing-instructions"),
            strips_space: options.string("whitespace").is_some_and(|mode| &*mode != "preserve"),
            unordered_elements,
        })
    }

    /// Gives the children that the options say to compare. Text nodes that only a dropped comment
    /// or processing instruction kept apart are merged.
    fn significant_children(&self, parent: &Node) -> Result<List<Item>> {
        let strips_space = self.strips_space
            && inherited_attribute(parent, namespace::XML, "space") != Some("preserve");
        let mut kept = parent
            .children()
            .filter(|child| match child.kind() {
                NodeKind::Comment => self.comments,
                NodeKind::ProcessingInstruction => self.processing_instructions,
                _ => true,
            })
            .peekable();
        let is_text = |node: &Node| node.kind() == NodeKind::Text;
        let mut children = List::new();
        while let Some(mut child) = kept.next() {
            budget::tick()?;
            if is_text(&child) && kept.peek().is_some_and(is_text) {
                let mut text = TextBuilder::new();
                text.push(child.text())?;
                while let Some(next) = kept.next_if(is_text) {
                    budget::tick().and_then(|()| text.push(next.text()))?;
                }
                let mut merged = TreeBuilder::new();
                merged.text(&text)?;
                child = merged.finish()?;
            }
            if !(strips_space && is_text(&child) && child.text().chars().all(is_whitespace)) {
                children.push(child.into())?;
            }
        }
        Ok(children)
    }
}

impl DeepEqual {
    pub(super) fn nodes(&self, a: &Node, b: &Node) -> Result<bool> {
        let defaults = NodeRules::default();
        let rules = self.custom.as_ref().map_or(&defaults, |custom| &custom.nodes);
        if a == b && self.callback().is_none() {
            return Ok(true);
        }
        if a.kind() != b.kind()
            || !have_same_name(a, b)
            || self.flags().namespace_prefixes && a.lexical_name() != b.lexical_name()
            || rules.base_uri && base_uri_of(a)? != base_uri_of(b)?
            || rules.id_property && a.tree().is_id(a.id())? != b.tree().is_id(b.id())?
            || rules.idrefs_property && a.tree().is_idrefs(a.id())? != b.tree().is_idrefs(b.id())?
            || rules.nilled_property && a.is_nilled() != b.is_nilled()
            || self.flags().type_annotations && a.schema_type() != b.schema_type()
            || rules.in_scope_namespaces && sorted_namespaces(a)? != sorted_namespaces(b)?
        {
            return Ok(false);
        }
        let [is_ours_simple, is_theirs_simple] = [a, b].map(has_simple_type);
        let simple_values = || match rules.ignores_typed_values {
            true => self.strings(a.text(), b.text()),
            false => self.sequences(a.typed_value()?, b.typed_value()?),
        };
        match a.kind() {
            NodeKind::Element if is_ours_simple && is_theirs_simple => {
                Ok(self.attributes(a, b)? && simple_values()?)
            }
            NodeKind::Element if !rules.ignores_variety && variety(a) != variety(b) => Ok(false),
            NodeKind::Document | NodeKind::Element => {
                Ok(self.attributes(a, b)? && self.children(a, b, rules)?)
            }
            NodeKind::Attribute if is_ours_simple && is_theirs_simple => simple_values(),
            NodeKind::Namespace => Ok(a.text() == b.text()),
            _ => self.strings(a.text(), b.text()),
        }
    }

    /// Whether two elements have equal attributes. Their order does not count, so they are sorted
    /// by name.
    pub(super) fn attributes(&self, a: &Node, b: &Node) -> Result<bool> {
        let (mut ours, mut theirs) = (attribute_ids(a)?, attribute_ids(b)?);
        if ours.len() != theirs.len() {
            return Ok(false);
        }
        for (tree, ids) in [(a.tree(), &mut ours), (b.tree(), &mut theirs)] {
            let name = |&id: &u32| tree.name(id).map(|name| (name.local(), name.uri()));
            sort::sort_by(ids, |a, b| name(a).cmp(&name(b)))?;
        }
        all(ours.into_iter().zip(theirs), |(our, their)| {
            let (a, b) = (a.at(our), b.at(their));
            Ok(have_same_name(&a, &b) && self.items(&a.into(), &b.into())?)
        })
    }

    fn children(&self, a: &Node, b: &Node, rules: &NodeRules) -> Result<bool> {
        let (ours, theirs) = (rules.significant_children(a)?, rules.significant_children(b)?);
        let are_equal = |a: &Item, b: &Item| match (text_content(a), text_content(b)) {
            // Merged text has no parent to take a base URI from, and the parents have been compared.
            (Some(ours), Some(theirs)) if rules.base_uri => {
                self.ask_callback(a, b)?.map_or_else(|| self.strings(ours, theirs), Ok)
            }
            _ => self.items(a, b),
        };
        if rules.unordered_elements.iter().any(|name| name.is(a.namespace_uri(), a.local_name())) {
            return self.are_permutations(&ours, &theirs, are_equal);
        }
        Ok(ours.len() == theirs.len()
            && all(ours.iter().zip(theirs.iter()), |(a, b)| are_equal(a, b))?)
    }
}

/// Whether a schema has given the node a simple type, or simple content.
fn has_simple_type(node: &Node) -> bool {
    node.annotation().is_some_and(|(own, _)| {
        own.schema_type().is_simple() || matches!(own.schema_type().variety(), Variety::Simple(_))
    })
}

fn variety(element: &Node) -> Discriminant<Variety<SchemaType>> {
    discriminant(&element.schema_type().variety())
}

fn attribute_ids(element: &Node) -> Result<SmallVec<[u32; 8]>> {
    let ids = element.tree().attributes(element.id());
    budget::reserve(2 * ids.len() * size_of::<u32>()).map(|()| ids.collect())
}

fn text_content(item: &Item) -> Option<&str> {
    item.as_node().filter(|node| node.kind() == NodeKind::Text).map(Node::text)
}

fn expanded_name(node: &Node) -> (&str, &str) {
    (node.local_name(), node.namespace_uri())
}

fn have_same_name(a: &Node, b: &Node) -> bool {
    let (ours, theirs) = (expanded_name(a), expanded_name(b));
    budget::spend_bytes_unchecked(ours.0.len() + ours.1.len());
    ours == theirs
}

fn sorted_namespaces(node: &Node) -> Result<Vec<(&str, &str)>> {
    let mut bindings = node.in_scope_namespaces();
    sort::sort_by(&mut bindings, Ord::cmp).map(|()| bindings)
}
