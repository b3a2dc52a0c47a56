//! The content of constructed elements and documents.

use std::collections::HashSet;

use xpath4_xdm::{Item, Node, NodeKind, QName, Result, TreeBuilder, Value, bail};

pub fn document(tree: &mut TreeBuilder, content: Value) -> Result<()> {
    let items = flatten(content)?;
    if items.iter().any(|item| as_property(item).is_some()) {
        bail!(XPTY0004, "a document node cannot have attributes or namespaces");
    }
    tree.start_document()?;
    add_children(tree, &items)
}

pub fn element(tree: &mut TreeBuilder, name: &QName, content: Value) -> Result<()> {
    let items = flatten(content)?;
    let children_start =
        items.iter().rposition(|item| as_property(item).is_some()).map_or(0, |last| last + 1);
    let (leading, children) = items.split_at(children_start);
    let is_harmless = |(index, item): (usize, &Item)| match item {
        Item::Node(node) if node.kind() == NodeKind::Document => node.children().next().is_none(),
        Item::Node(node) => {
            as_property(item).is_some() || node.kind() == NodeKind::Text && node.text().is_empty()
        }
        _ => {
            item.string_value().is_ok_and(|text| text.is_empty())
                && leading[index + 1].as_atomic().is_none()
        }
    };
    if !leading.iter().enumerate().all(is_harmless) {
        bail!(XQTY0024, "attributes and namespaces must come before the other content of {name}");
    }
    let of_kind = |kind: NodeKind| {
        leading.iter().filter_map(as_property).filter(move |node| node.kind() == kind)
    };

    let mut bindings = Bindings::default();
    for node in of_kind(NodeKind::Namespace) {
        let captures_name = node.local_name().is_empty() && name.uri().is_empty();
        if captures_name || !bindings.bind(node.local_name(), node.text()) {
            bail!(XQDY0102, "the prefix \"{}\" is bound in two ways on {name}", node.local_name());
        }
    }
    let name = tree.intern_name(&bindings.fit(name));
    tree.start_element(name)?;
    let mut seen = HashSet::new();
    for (node, name) in of_kind(NodeKind::Attribute).filter_map(|node| Some((node, node.name()?))) {
        let id = tree.intern_name(&bindings.fit(&name));
        if let Some(twice) = seen.replace(name) {
            bail!(XQDY0025, "the attribute {twice} is given twice");
        }
        tree.attribute(id, node.text())?;
    }
    for (prefix, uri) in bindings.0 {
        tree.declare(prefix, uri);
    }
    add_children(tree, children)
}

fn as_property(item: &Item) -> Option<&Node> {
    item.as_node().filter(|node| matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace))
}

/// The nodes and atomic items, with arrays and JNodes replaced by what they hold.
fn flatten(content: Value) -> Result<Vec<Item>> {
    let (mut flat, mut pending) = (xpath4_xdm::SequenceBuilder::new(), vec![content.into_iter()]);
    while let Some(items) = pending.last_mut() {
        match items.try_next()? {
            None => drop(pending.pop()),
            Some(Item::Array(array)) => pending.push(array.items()?.into_iter()),
            Some(Item::JNode(node)) => pending.push(node.value().iter()),
            Some(item @ (Item::Map(_) | Item::Function(_))) => {
                bail!(XQTY0105, "{} cannot be the content of a node", item.describe())
            }
            Some(item) => flat.push(item)?,
        }
    }
    flat.finish().to_vec()
}

fn add_children(tree: &mut TreeBuilder, items: &[Item]) -> Result<()> {
    let mut follows_atomic = false;
    for item in items {
        match item {
            Item::Node(node) => tree.copy(node)?,
            _ => {
                tree.text(if follows_atomic { " " } else { "" })?;
                tree.text(&item.string_value()?)?;
            }
        }
        follows_atomic = item.as_atomic().is_some();
    }
    Ok(())
}

/// The prefixes that an element declares, with their URIs.
#[derive(Default)]
struct Bindings(Vec<(String, String)>);

impl Bindings {
    /// False if the prefix is already bound to another URI.
    fn bind(&mut self, prefix: &str, uri: &str) -> bool {
        let known =
            self.0.iter().find(|binding| binding.0 == prefix).map(|binding| binding.1 == uri);
        if known.is_none() && prefix != "xml" {
            self.0.push((prefix.to_owned(), uri.to_owned()));
        }
        known.unwrap_or(true)
    }

    /// Declares the name's prefix, or another one if that is taken.
    fn fit(&mut self, name: &QName) -> QName {
        if name.uri().is_empty() || self.bind(name.prefix(), name.uri()) {
            return name.clone();
        }
        let prefix = (1_u64..)
            .map(|number| format!("ns{number}"))
            .find(|prefix| self.bind(prefix, name.uri()));
        QName::new(name.uri(), &prefix.unwrap_or_default(), name.local())
    }
}
