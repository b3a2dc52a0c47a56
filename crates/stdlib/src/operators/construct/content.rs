//! The content of constructed elements and documents.

use foldhash::{HashMap, HashSet};
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::{Item, List, Node, NodeKind, QName, Result, TreeBuilder, Value, bail};

pub fn document(tree: &mut TreeBuilder, content: Value) -> Result<()> {
    with_flat(content, |items| flat_document(tree, items))
}

pub fn element(tree: &mut TreeBuilder, name: &QName, content: Value) -> Result<()> {
    with_flat(content, |items| flat_element(tree, name, items))
}

fn flat_document(tree: &mut TreeBuilder, items: &[Item]) -> Result<()> {
    if items.iter().any(|item| as_property(item).is_some()) {
        bail!(XPTY0004, "a document node cannot have attributes or namespaces");
    }
    tree.start_document()?;
    add_children(tree, items)
}

fn flat_element(tree: &mut TreeBuilder, name: &QName, items: &[Item]) -> Result<()> {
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
    if is_plain(name, leading) {
        let name = tree.intern_name(name);
        tree.start_element(name)?;
        leading.iter().filter_map(as_property).try_for_each(|attribute| tree.copy(attribute))?;
    } else {
        start_with_namespaces(tree, name, leading)?;
    }
    add_children(tree, children)
}

/// Whether there is no namespace to declare, and it is quick to see that no attribute is repeated.
fn is_plain(name: &QName, leading: &[Item]) -> bool {
    const FEW: usize = 8;
    let properties = |count: usize| leading[..count].iter().filter_map(as_property);
    let is_new = |(place, item): (usize, &Item)| {
        as_property(item).is_none_or(|node| {
            node.kind() == NodeKind::Attribute
                && node.namespace_uri().is_empty()
                && properties(place).all(|earlier| earlier.local_name() != node.local_name())
        })
    };
    name.uri().is_empty() && leading.len() <= FEW && leading.iter().enumerate().all(is_new)
}

fn start_with_namespaces(tree: &mut TreeBuilder, name: &QName, leading: &[Item]) -> Result<()> {
    let of_kind = |kind: NodeKind| {
        leading.iter().filter_map(as_property).filter(move |node| node.kind() == kind)
    };

    let mut bindings = Bindings::default();
    for node in of_kind(NodeKind::Namespace) {
        let captures_name = node.local_name().is_empty() && name.uri().is_empty();
        if captures_name || !bindings.bind(node.local_name(), node.text())? {
            bail!(XQDY0102, "the prefix \"{}\" is bound in two ways on {name}", node.local_name());
        }
    }
    let name = tree.intern_name(&bindings.fit(name)?);
    tree.start_element(name)?;
    let mut seen = HashSet::default();
    for (node, name) in of_kind(NodeKind::Attribute).filter_map(|node| Some((node, node.name()?))) {
        budget::tick()?;
        let id = tree.intern_name(&bindings.fit(&name)?);
        if let Some(twice) = seen.replace(name) {
            bail!(XQDY0025, "the attribute {twice} is given twice");
        }
        tree.attribute(id, node.text())?;
    }
    for (prefix, uri) in bindings.in_order {
        tree.declare(prefix, uri);
    }
    Ok(())
}

fn as_property(item: &Item) -> Option<&Node> {
    item.as_node().filter(|node| matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace))
}

/// Hands the items of [`flatten`] to `build`, without a copy if the content is flat already.
fn with_flat(content: Value, build: impl FnOnce(&[Item]) -> Result<()>) -> Result<()> {
    let is_flat = |item: &Item| matches!(item, Item::Node(_) | Item::Atomic(_));
    match &content {
        Value::Empty => build(&[]),
        Value::Item(item) if is_flat(item) => build(std::slice::from_ref(item)),
        Value::Items(items) if items.iter().all(is_flat) => {
            budget::spend(items.len() / 4).and_then(|()| build(items))
        }
        _ => build(&flatten(content)?),
    }
}

/// The nodes and atomic items, with arrays and JNodes replaced by what they hold.
fn flatten(content: Value) -> Result<List<Item>> {
    let (mut flat, mut pending) = (List::new(), List::collect([content.into_iter()])?);
    while let Some(items) = pending.last_mut() {
        match items.try_next()? {
            None => drop(pending.pop()),
            Some(Item::Array(array)) => pending.push(array.items()?.into_iter())?,
            Some(Item::JNode(node)) => pending.push(node.value().iter())?,
            Some(item @ (Item::Map(_) | Item::Function(_))) => {
                bail!(XQTY0105, "{} cannot be the content of a node", item.describe())
            }
            Some(item) => flat.push(item)?,
        }
    }
    Ok(flat)
}

fn add_children(tree: &mut TreeBuilder, items: &[Item]) -> Result<()> {
    let mut follows_atomic = false;
    for item in items {
        budget::tick()?;
        match item {
            Item::Node(node) => tree.copy(node)?,
            _ => {
                if follows_atomic {
                    tree.text(" ")?;
                }
                tree.text(&item.string_value()?)?;
            }
        }
        follows_atomic = item.as_atomic().is_some();
    }
    Ok(())
}

/// The prefixes that an element declares, with their URIs.
#[derive(Default)]
struct Bindings {
    in_order: Vec<(String, String)>,
    /// The place in `in_order` of each prefix.
    by_prefix: HashMap<String, usize>,
    /// The prefix that was made up for each URI whose own was taken.
    made_up: HashMap<String, String>,
    last_number: u64,
    charge: Charge,
}

impl Bindings {
    /// False if the prefix is already bound to another URI.
    fn bind(&mut self, prefix: &str, uri: &str) -> Result<bool> {
        budget::tick()?;
        budget::note_bytes(prefix.len() + uri.len());
        if let Some(&place) = self.by_prefix.get(prefix) {
            return Ok(self.in_order[place].1 == uri);
        }
        if prefix != "xml" {
            let bytes = 4 * size_of::<String>() + 2 * (prefix.len() + uri.len());
            self.charge.grow_by(bytes)?;
            self.by_prefix.insert(prefix.to_owned(), self.in_order.len());
            self.in_order.push((prefix.to_owned(), uri.to_owned()));
        }
        Ok(true)
    }

    /// Declares the name's prefix, or another one if that is taken.
    fn fit(&mut self, name: &QName) -> Result<QName> {
        if name.uri().is_empty() || self.bind(name.prefix(), name.uri())? {
            return Ok(name.clone());
        }
        while !self.made_up.contains_key(name.uri()) {
            self.last_number += 1;
            let prefix = format!("ns{}", self.last_number);
            if self.bind(&prefix, name.uri())? {
                self.made_up.insert(name.uri().to_owned(), prefix);
            }
        }
        QName::within_budget(name.uri(), &self.made_up[name.uri()], name.local())
    }
}
