//! Node tests, steps and the rules of `/`.

use std::fmt;

use smallvec::SmallVec;
use xpath4_xdm::tree::{KindSet, Matcher};
use xpath4_xdm::types::{ItemType, NameTest};
use xpath4_xdm::{
    Atomic, AtomicType, Axis, Error, Item, JNode, Node, NodeKind, Result, SequenceBuilder, Value,
    bail, error,
};

#[derive(Clone)]
pub struct NodeTest {
    /// A node passes if it passes any of these.
    pub selectors: SmallVec<[Selector; 1]>,
    /// A hint: XML nodes without such an attribute are of no use, and may be skipped.
    pub with_attribute: Option<Box<NameTest>>,
}

#[derive(Clone)]
pub enum Selector {
    Name {
        /// The principal node kind of the axis.
        kind: NodeKind,
        name: NameTest,
        key: KeyTest,
    },
    Type(ItemType),
}

/// What a name test asks of the key of a JNode.
#[derive(Clone, Copy)]
pub enum KeyTest {
    Any,
    /// It is the local name, as a string.
    Text,
    /// It is a matching QName.
    Name,
}

impl Selector {
    fn accepts_key(&self, key: Option<&Atomic>) -> bool {
        match (self, key) {
            (Selector::Type(_) | Selector::Name { key: KeyTest::Any, .. }, _) => true,
            (Selector::Name { name, key: KeyTest::Text, .. }, Some(key)) => {
                key.as_str() == name.local.as_deref()
            }
            (Selector::Name { name, .. }, Some(Atomic::QName(key))) => name.matches_name(key),
            _ => false,
        }
    }

    fn matches(&self, item: &Item) -> Result<bool> {
        match (self, item) {
            (Selector::Type(wanted), _) => wanted.matches(item),
            (Selector::Name { kind, name, .. }, Item::Node(node)) => {
                Ok(node.kind() == *kind && name.matches(node.namespace_uri(), node.local_name()))
            }
            (_, Item::JNode(node)) => Ok(self.accepts_key(node.key())),
            _ => Ok(false),
        }
    }
}

impl NodeTest {
    pub fn new(selectors: SmallVec<[Selector; 1]>) -> NodeTest {
        NodeTest { selectors, with_attribute: None }
    }

    /// `gnode()`
    pub fn any() -> NodeTest {
        NodeTest::new([Selector::Type(ItemType::GNode)].into())
    }

    pub fn is_any(&self) -> bool {
        matches!(self.selectors[..], [Selector::Type(ItemType::GNode)])
    }

    /// Whether it can pass XML nodes, and whether it can pass JNodes.
    pub fn reach(&self) -> (bool, bool) {
        self.selectors.iter().fold((false, false), |(xml, json), selector| match selector {
            Selector::Name { .. } | Selector::Type(ItemType::GNode) => (true, true),
            Selector::Type(ItemType::JNode(_)) => (xml, true),
            Selector::Type(_) => (true, json),
        })
    }

    /// Whether at most one node on `axis` from one origin can pass.
    pub fn finds_at_most_one(&self, axis: Axis) -> bool {
        match (axis, &self.selectors[..]) {
            (Axis::Attribute, [Selector::Name { name, .. }]) => {
                name.uri.is_some() && name.local.is_some()
            }
            _ => matches!(axis, Axis::SelfAxis | Axis::Parent),
        }
    }

    pub fn matches(&self, item: &Item) -> Result<bool> {
        for selector in &self.selectors {
            if selector.matches(item)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The test in integers, for the tree of `node` and use on `axis`.
    pub fn resolve(&self, node: &Node, axis: Axis) -> Matcher {
        let tree = node.tree();
        let matcher = match &self.selectors[..] {
            [Selector::Name { kind, name, .. }] if name.local.is_some() => {
                Matcher::of_name(tree, *kind, name)
            }
            _ => self.resolve_any(node),
        };
        let attribute =
            || Some(Matcher::of_name(tree, NodeKind::Attribute, self.with_attribute.as_ref()?));
        let searches = matches!(axis.without_self(), Axis::Descendant | Axis::Following);
        if searches { matcher.indexed(tree, attribute) } else { matcher }
    }

    #[inline(never)]
    fn resolve_any(&self, node: &Node) -> Matcher {
        let mut always = KindSet::NONE;
        let mut named: SmallVec<[(NodeKind, &NameTest); 2]> = SmallVec::new();
        for selector in &self.selectors {
            let kinds = match selector {
                Selector::Name { kind, name: NameTest { uri: None, local: None }, .. }
                | Selector::Type(ItemType::Kind(kind)) => KindSet::only(*kind),
                Selector::Type(ItemType::GNode | ItemType::AnyNode) => KindSet::ALL,
                Selector::Name { kind, name, .. } => {
                    named.push((*kind, name));
                    continue;
                }
                Selector::Type(ItemType::Named(test)) if test.accepts_untyped() => {
                    named.extend(test.names.iter().map(|name| (test.kind, name)));
                    continue;
                }
                // Only the root can be a document node.
                Selector::Type(document @ ItemType::DocumentOf(_))
                    if document.matches(&node.root().into()).unwrap_or(false) =>
                {
                    KindSet::only(NodeKind::Document)
                }
                Selector::Type(_) => continue,
            };
            always = always.union(kinds);
        }
        if named.is_empty() {
            return Matcher::of_kinds(always);
        }
        Matcher::new(node.tree(), always, |name| {
            let passed = named.iter().filter(|(_, test)| test.matches_name(name));
            passed.fold(KindSet::NONE, |kinds, (kind, _)| kinds.union(KindSet::only(*kind)))
        })
    }

    /// The nodes on `axis` from any one origin, in the axis's direction. The VM has a quicker
    /// way for the stored nodes of XML trees.
    pub fn walk(&self, axis: Axis, origin: &Item) -> Result<Value> {
        let nodes: Vec<Item> = match to_gnode(origin.clone())? {
            Item::Node(node) => node.axis(axis).into_iter().map(Item::Node).collect(),
            Item::JNode(_) if matches!(axis, Axis::Attribute | Axis::Namespace) => {
                bail!(XPTY0004, "a JNode has no {axis} axis")
            }
            Item::JNode(node) => match (axis, &self.selectors[..]) {
                (
                    Axis::Child,
                    [
                        Selector::Name {
                            name: NameTest { local: Some(key), .. },
                            key: KeyTest::Text,
                            ..
                        },
                    ],
                ) => {
                    return Ok(node.children_with_key(&Atomic::from(&**key))?.into());
                }
                _ => {
                    let may_match = |key: &Atomic| {
                        self.selectors.iter().any(|selector| selector.accepts_key(Some(key)))
                    };
                    node.axis(axis, &may_match)?.into_iter().map(Item::JNode).collect()
                }
            },
            _ => Vec::new(),
        };
        let passed = nodes.into_iter().filter_map(|node| {
            self.matches(&node).map(|passes| passes.then_some(node)).transpose()
        });
        Value::collect(passed)
    }

    /// One step from any origins, in document order.
    pub fn step(&self, axis: Axis, from: Value) -> Result<Value> {
        let mut found = SequenceBuilder::new();
        for origin in origins(from)? {
            found.extend(self.walk(axis, &origin?)?)?;
        }
        found.finish().in_document_order()
    }
}

impl fmt::Debug for NodeTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, selector) in self.selectors.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { "|" })?;
            match selector {
                Selector::Name { name, .. } => write!(f, "{name}")?,
                Selector::Type(wanted) => write!(f, "{wanted}")?,
            }
        }
        self.with_attribute.iter().try_for_each(|name| write!(f, "[@{name}]"))
    }
}

fn to_gnode(item: Item) -> Result<Item> {
    if item.is_gnode() {
        return Ok(item);
    }
    let not_a_node = || {
        error!(
            XPTY0004,
            "a path must start from nodes, maps or arrays, but found {}",
            item.describe()
        )
    };
    JNode::root_of(&item).map(Item::JNode).ok_or_else(not_a_node)
}

pub fn origins(value: Value) -> Result<Value> {
    if value.node_ids().is_some() {
        return Ok(value);
    }
    let mut first_is_xml = None;
    let lazily = value.is_lazy();
    let nodes = value.into_iter().map(move |item| {
        let node = to_gnode(item?)?;
        if *first_is_xml.get_or_insert(node.as_node().is_some()) != node.as_node().is_some() {
            bail!(XPTY0004, "a path cannot start from both XML nodes and JNodes");
        }
        Ok(node)
    });
    Value::stream(lazily, nodes)
}

pub fn roots(context_value: &Value) -> Result<Value> {
    let root = |item: &Item| match item {
        Item::Node(node) if node.tree().kind(0) == NodeKind::Document => {
            Ok(Item::Node(node.root()))
        }
        Item::Node(_) => {
            bail!(XPDY0050, "a path starts with \"/\" in a tree whose root is not a document node")
        }
        Item::JNode(node) => Ok(node.root().clone().into()),
        _ => to_gnode(item.clone()),
    };
    match context_value {
        Value::Item(item) => root(item).map(Value::Item),
        _ => Value::collect(context_value.iter().map(|item| root(&item?)))?.in_document_order(),
    }
}

pub fn tree_of(value: &Value) -> i64 {
    match value.as_item() {
        Some(Item::Node(node)) => node.tree().serial() as i64 + 1,
        Some(Item::JNode(node)) => -(node.tree() as i64),
        Some(Item::Map(map)) => -(map.identity() as i64),
        Some(Item::Array(array)) => -(array.identity() as i64),
        _ => i64::MAX,
    }
}

pub fn result(value: Value) -> Result<Value> {
    if value.node_ids().is_some() {
        return value.in_document_order();
    }
    let are_nodes = value.first()?.is_some_and(|first| first.is_gnode());
    let lazily = value.is_lazy() && !are_nodes;
    let alike = value.into_iter().map(move |item| {
        item.and_then(|item| if item.is_gnode() == are_nodes { Ok(item) } else { Err(mixed()) })
    });
    let checked = Value::stream(lazily, alike)?;
    if are_nodes { checked.in_document_order() } else { Ok(checked) }
}

fn mixed() -> Error {
    error!(XPTY0018, "the last step of a path gives both nodes and other items")
}

pub fn key_step(origin: &Value, keys: Value) -> Result<Value> {
    let Some(Item::JNode(node)) = origin.as_item() else { return Ok(keys) };
    let mut children = SequenceBuilder::new();
    for key in keys.atoms() {
        children.extend(node.children_with_key(&key?)?.into())?;
    }
    Ok(children.finish())
}

pub fn has_name(principal_kind: NodeKind, node: &Value, names: &Value) -> Result<bool> {
    for name in names.clone().atoms() {
        let passes = match (node.as_item(), name?) {
            (Some(Item::JNode(node)), name) => node.key().is_some_and(|key| key.same_key(&name)),
            (Some(Item::Node(node)), Atomic::QName(name)) => {
                node.kind() == principal_kind && name.is(node.namespace_uri(), node.local_name())
            }
            (Some(Item::Node(node)), Atomic::String(local)) => {
                node.kind() == principal_kind && node.local_name() == &*local
            }
            (_, other) => bail!(
                XPTY0004,
                "a node's name is an {} or a string, not an {}",
                AtomicType::QName,
                other.kind()
            ),
        };
        if passes {
            return Ok(true);
        }
    }
    Ok(false)
}
