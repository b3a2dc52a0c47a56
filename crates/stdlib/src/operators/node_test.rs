//! Node tests, and steps from any kind of node.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;

use smallvec::SmallVec;
use xpath4_xdm::name::same_name;
use xpath4_xdm::tree::{KindSet, Matcher};
use xpath4_xdm::types::{ItemType, NameTest};
use xpath4_xdm::{
    Atomic, Axis, Item, JNode, Node, NodeKind, Result, SequenceBuilder, Value, bail, budget,
};

use super::path::{origins, to_gnode};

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
                key.as_str().zip(name.local.as_deref()).is_some_and(|(a, b)| same_name(a, b))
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

    /// Whether XML nodes can pass the test, and whether JNodes can.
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

    /// The test as a matcher, for the tree of `node` and for use on `axis`.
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
        let searches =
            matches!(axis.without_self(), Axis::Descendant | Axis::Following | Axis::Preceding);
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
                // Lowering leaves the test of an annotation to a filter.
                Selector::Type(ItemType::Named(test)) => {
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
        let made;
        let origin = if origin.is_gnode() {
            origin
        } else {
            made = to_gnode(origin.clone())?;
            &made
        };
        let nodes: Vec<Item> = match origin {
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
                    return node.children_with_key(&Atomic::from(&**key));
                }
                _ if let Some(siblings) =
                    sibling_side(axis).and_then(|side| node.siblings_outwards(side)) =>
                {
                    let test = self.clone();
                    let passed = move |node| test.passed(Item::JNode(node));
                    return Ok(Value::lazy(siblings.filter_map(passed)));
                }
                _ => {
                    let may_match = |key: &Atomic| {
                        self.selectors.iter().any(|selector| selector.accepts_key(Some(key)))
                    };
                    let nodes = node.axis(axis, &may_match)?;
                    // On these axes, the key is all that a name test asks.
                    let is_name = |selector: &Selector| matches!(selector, Selector::Name { .. });
                    if matches!(axis, Axis::Child | Axis::Descendant)
                        && self.selectors.iter().all(is_name)
                    {
                        return Ok(nodes.into());
                    }
                    nodes.into_iter().map(Item::JNode).collect()
                }
            },
            _ => Vec::new(),
        };
        Value::collect(nodes.into_iter().filter_map(|node| self.passed(node)))
    }

    /// [`JNode::family`], if `origin` is a JNode and every node of that family passes the test.
    pub fn family<'a>(&self, axis: Axis, origin: &'a Value) -> Option<(&'a JNode, Range<usize>)> {
        let Value::Item(Item::JNode(origin)) = origin else { return None };
        let passes_all = self.is_any()
            || matches!(self.selectors[..], [Selector::Name { key: KeyTest::Any, .. }]);
        origin.family(axis).filter(|_| passes_all)
    }

    fn passed(&self, node: Item) -> Option<Result<Item>> {
        budget::tick()
            .and_then(|()| self.matches(&node))
            .map(|passes| passes.then_some(node))
            .transpose()
    }

    /// One step from any origins, in document order.
    pub fn step(&self, axis: Axis, from: Value) -> Result<Value> {
        if let Value::Item(origin) = &from
            && !axis.is_reverse()
        {
            return self.walk(axis, origin)?.force();
        }
        let mut found = SequenceBuilder::new();
        let mut origins = origins(from)?.to_vec()?;
        drop_covered(&mut origins, axis);
        for origin in &origins {
            found.extend(self.walk(axis, origin)?)?;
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

fn sibling_side(axis: Axis) -> Option<Ordering> {
    match axis {
        Axis::FollowingSibling => Some(Ordering::Greater),
        Axis::PrecedingSibling => Some(Ordering::Less),
        _ => None,
    }
}

/// Drops origins whose axis is covered by that of a neighbour. Of JNodes that are siblings, the
/// first has all that follows the others, and the last all that precedes them.
fn drop_covered(origins: &mut Vec<Item>, axis: Axis) {
    let covering = match axis.without_self() {
        Axis::Following | Axis::FollowingSibling => Ordering::Less,
        Axis::Preceding | Axis::PrecedingSibling => Ordering::Greater,
        _ => return,
    };
    origins.dedup_by(|next, kept| match (next, kept) {
        (Item::JNode(next), Item::JNode(kept))
            if next.depth() > 0 && next.parent() == kept.parent() =>
        {
            if JNode::cmp(next, kept) == covering {
                std::mem::swap(next, kept);
            }
            true
        }
        _ => false,
    });
}
