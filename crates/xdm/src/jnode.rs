//! JNodes: places in a tree of maps and arrays, made as the tree is walked.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;

use crate::budget::{self, Charge};
use crate::disposal::dispose;
use crate::handle::Handle;
use crate::tree::pages::prefetch;
use crate::{Atomic, Axis, Item, Result, Value};

#[derive(Clone)]
pub struct JNode(Handle<Data>);

struct Data {
    value: Value,
    /// The identity of the map or array at the root.
    tree: u64,
    depth: usize,
    place: Option<Place>,
    _charge: Charge,
}

/// Where a JNode lies in its parent.
struct Place {
    parent: JNode,
    key: Atomic,
    /// The index of the containing item in the parent's value, then the index within that item.
    indexes: (usize, usize),
}

impl JNode {
    /// The root of the tree of a map or an array; `None` for any other item.
    pub fn root_of(item: &Item) -> Option<JNode> {
        let tree = match item {
            Item::Map(map) => map.identity(),
            Item::Array(array) => array.identity(),
            _ => return None,
        };
        let _charge = Charge::new(size_of::<Data>());
        Some(JNode(Handle::new(Data {
            value: item.clone().into(),
            tree,
            depth: 0,
            place: None,
            _charge,
        })))
    }

    fn child(&self, indexes: (usize, usize), key: &Atomic, value: &Value) -> JNode {
        let mut child = Handle::new(Data {
            value: Value::Empty,
            tree: self.0.tree,
            depth: self.0.depth + 1,
            place: Some(Place { parent: self.clone(), key: Atomic::Boolean(false), indexes }),
            _charge: Charge::new(size_of::<Data>()),
        });
        // The value and the key are written in their places, since moving a fresh clone there is
        // slow (see `copies`).
        if let Some(Data { value: own, place: Some(place), .. }) = Handle::get_mut(&mut child) {
            own.assign(value);
            match *key {
                Atomic::String(ref text) => place.key = Atomic::String(text.clone()),
                Atomic::Integer(number, kind) => place.key = Atomic::Integer(number, kind),
                _ => place.key = key.clone(),
            }
        }
        JNode(child)
    }

    #[inline]
    pub fn value(&self) -> &Value {
        &self.0.value
    }

    /// Starts to load what a loop will read of this node.
    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        prefetch(std::slice::from_ref::<Data>(&self.0), 0);
    }

    /// The identity of the map or array at the root.
    pub fn tree(&self) -> u64 {
        self.0.tree
    }

    pub fn key(&self) -> Option<&Atomic> {
        self.0.place.as_ref().map(|place| &place.key)
    }

    /// The position, from one, of the map or array that holds this node in its parent's value.
    pub fn position(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.indexes.0 + 1)
    }

    /// The number of ancestors.
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    pub fn parent(&self) -> Option<&JNode> {
        self.0.place.as_ref().map(|place| &place.parent)
    }

    /// This node, its parent, and so on up to the root.
    pub fn ancestors_or_self(&self) -> impl Iterator<Item = &JNode> {
        std::iter::successors(Some(self), |node| node.parent())
            .inspect(|_| budget::spend_unchecked(1))
    }

    pub fn root(&self) -> &JNode {
        self.ancestors_or_self().last().unwrap_or(self)
    }

    /// An identifier of letters and digits that no other node has.
    pub fn generate_id(&self) -> String {
        let steps = self.ancestors_or_self().filter_map(|node| node.indexes());
        let steps: String = steps.map(|(item, entry)| format!("p{item}k{entry}")).collect();
        format!("j{}{steps}", self.0.tree)
    }

    fn indexes(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(|place| place.indexes)
    }

    pub fn children(&self) -> Result<Vec<JNode>> {
        self.children_where(&|_| true)
    }

    fn children_where(&self, wanted: &dyn Fn(&Atomic) -> bool) -> Result<Vec<JNode>> {
        let mut children = Vec::new();
        visit_children(self.value(), |indexes, key, value| {
            children.extend(wanted(key).then(|| self.child(indexes, key, value)));
            Ok(())
        })?;
        Ok(children)
    }

    /// The children with this key, found without looking at the others.
    #[inline]
    pub fn children_with_key(&self, key: &Atomic) -> Result<Value> {
        match self.value() {
            Value::Item(Item::Map(map)) => Ok(map
                .find(key)
                .map(|(index, key, value)| self.child((0, index), key, value))
                .into()),
            _ => self.children_where(&|candidate| candidate.same_key(key)).map(Value::from),
        }
    }

    /// The nodes on `axis`, in its direction. Leaves whose key fails `may_match` may be left out.
    pub fn axis(&self, axis: Axis, may_match: &dyn Fn(&Atomic) -> bool) -> Result<Vec<JNode>> {
        let mut nodes = if axis.includes_self() { vec![self.clone()] } else { Vec::new() };
        match axis {
            Axis::SelfAxis | Axis::Attribute | Axis::Namespace => {}
            Axis::Child => return self.children_where(may_match),
            Axis::Parent => nodes.extend(self.parent().cloned()),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                nodes.extend(self.ancestors_or_self().skip(1).cloned())
            }
            Axis::Descendant | Axis::DescendantOrSelf => {
                self.add_descendants(may_match, &mut nodes)?
            }
            Axis::FollowingSibling | Axis::FollowingSiblingOrSelf => {
                nodes.extend(self.siblings(Ordering::Greater)?)
            }
            Axis::PrecedingSibling | Axis::PrecedingSiblingOrSelf => {
                nodes.extend(self.siblings(Ordering::Less)?.into_iter().rev());
            }
            Axis::Following | Axis::FollowingOrSelf => {
                for ancestor in self.ancestors_or_self() {
                    for sibling in ancestor.siblings(Ordering::Greater)? {
                        nodes.push(sibling.clone());
                        sibling.add_descendants(may_match, &mut nodes)?;
                    }
                }
            }
            Axis::Preceding | Axis::PrecedingOrSelf => {
                for ancestor in self.ancestors_or_self() {
                    for sibling in ancestor.siblings(Ordering::Less)?.into_iter().rev() {
                        let start = nodes.len();
                        nodes.push(sibling.clone());
                        sibling.add_descendants(may_match, &mut nodes)?;
                        nodes[start..].reverse();
                    }
                }
            }
        }
        Ok(nodes)
    }

    /// The siblings on one side, nearest first, each made when it is asked for. `None` unless the
    /// parent's value is just one map or array.
    pub fn siblings_outwards(&self, side: Ordering) -> Option<impl Iterator<Item = JNode> + use<>> {
        let (parent, (_, own)) = (self.parent()?.clone(), self.indexes()?);
        parent.value().as_item()?;
        let step = move |index: &usize| index.checked_add_signed(side as isize);
        Some(std::iter::successors(step(&own), step).map_while(move |index| parent.child_at(index)))
    }

    /// The parent and the indexes of the nodes on `axis`, if those are all children of one array or
    /// flat map.
    pub fn family(&self, axis: Axis) -> Option<(&JNode, Range<usize>)> {
        let parent = if axis == Axis::Child { self } else { self.parent()? };
        let len = match parent.value().as_item()? {
            Item::Array(array) => array.len(),
            other => other.as_map()?.as_flat()?.0.len(),
        };
        match axis {
            Axis::Child => Some((parent, 0..len)),
            Axis::FollowingSibling => Some((parent, self.indexes()?.1 + 1..len)),
            Axis::PrecedingSibling => Some((parent, 0..self.indexes()?.1)),
            _ => None,
        }
    }

    /// The child at `index`, if the value is just one map or array.
    pub fn child_at(&self, index: usize) -> Option<JNode> {
        Some(match self.value().as_item()? {
            Item::Array(array) => self.child((0, index), &(index + 1).into(), array.get(index)?),
            other => {
                let map = other.as_map()?;
                let (key, value) = map.entry_at(index).or_else(|| map.iter().nth(index))?;
                self.child((0, index), key, value)
            }
        })
    }

    fn siblings(&self, side: Ordering) -> Result<Vec<JNode>> {
        let mut siblings = self.parent().map_or(Ok(Vec::new()), JNode::children)?;
        siblings.retain(|sibling| sibling.indexes().cmp(&self.indexes()) == side);
        Ok(siblings)
    }

    fn add_descendants(
        &self,
        may_match: &dyn Fn(&Atomic) -> bool,
        nodes: &mut Vec<JNode>,
    ) -> Result<()> {
        add_below(
            &Visit { above: Above::Node(self), node: OnceCell::new() },
            self.value(),
            may_match,
            nodes,
        )
    }
}

/// A place that a search has reached. A JNode is made for it only if it, or a place below it,
/// matches.
struct Visit<'a> {
    above: Above<'a>,
    node: OnceCell<JNode>,
}

enum Above<'a> {
    /// The search starts here.
    Node(&'a JNode),
    Child {
        parent: &'a Visit<'a>,
        indexes: (usize, usize),
        key: &'a Atomic,
        value: &'a Value,
    },
}

impl Visit<'_> {
    fn node(&self) -> &JNode {
        match self.above {
            Above::Node(node) => node,
            Above::Child { parent, indexes, key, value } => self.node.get_or_init(|| {
                let made = if let Above::Node(node) = parent.above {
                    Some(node)
                } else {
                    parent.node.get()
                };
                made.unwrap_or_else(|| budget::with_stack(|| parent.node()))
                    .child(indexes, key, value)
            }),
        }
    }
}

fn add_below(
    parent: &Visit<'_>,
    value: &Value,
    may_match: &dyn Fn(&Atomic) -> bool,
    nodes: &mut Vec<JNode>,
) -> Result<()> {
    visit_children(value, |indexes, key, value| {
        let visit =
            Visit { above: Above::Child { parent, indexes, key, value }, node: OnceCell::new() };
        if may_match(key) {
            nodes.push(visit.node().clone());
        }
        if value.is_container() {
            budget::descend(|| add_below(&visit, value, may_match, nodes))
        } else {
            Ok(())
        }
    })
}

/// Gives `visit` the indexes, the key and the value of each child of a JNode that has this value.
#[inline]
fn visit_children(
    value: &Value,
    mut visit: impl FnMut((usize, usize), &Atomic, &Value) -> Result<()>,
) -> Result<()> {
    let mut visit_item = |position: usize, item: &Item| {
        let mut visit = |index, key: &Atomic, value| {
            budget::tick().and_then(|()| visit((position, index), key, value))
        };
        match item {
            Item::Map(map) if let Some((keys, values)) = map.as_flat() => {
                (0..values.len()).try_for_each(|index| visit(index, &keys[index], &values[index]))
            }
            Item::Map(map) => map
                .iter()
                .enumerate()
                .try_for_each(|(index, (key, value))| visit(index, key, value)),
            Item::Array(array) => array
                .iter()
                .enumerate()
                .try_for_each(|(index, value)| visit(index, &(index + 1).into(), value)),
            _ => Ok(()),
        }
    };
    match value {
        Value::Item(item) => visit_item(0, item),
        _ if value.is_container() => {
            value.iter().enumerate().try_for_each(|(position, item)| visit_item(position, &item?))
        }
        _ => Ok(()),
    }
}

impl Ord for JNode {
    fn cmp(&self, other: &JNode) -> Ordering {
        if self.0.tree != other.0.tree {
            return self.0.tree.cmp(&other.0.tree);
        }
        if let Some((own, others)) = self.0.place.as_ref().zip(other.0.place.as_ref())
            && Handle::ptr_eq(&own.parent.0, &others.parent.0)
        {
            return own.indexes.cmp(&others.indexes);
        }
        let depth = self.0.depth.min(other.0.depth);
        let ours = self.ancestors_or_self().skip(self.0.depth - depth);
        let theirs = other.ancestors_or_self().skip(other.0.depth - depth);
        // The difference nearest the root decides; with none, the ancestor comes first.
        ours.zip(theirs)
            .take_while(|(a, b)| !Handle::ptr_eq(&a.0, &b.0))
            .fold(self.0.depth.cmp(&other.0.depth), |below, (a, b)| {
                a.indexes().cmp(&b.indexes()).then(below)
            })
    }
}

impl PartialOrd for JNode {
    fn partial_cmp(&self, other: &JNode) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for JNode {
    fn eq(&self, other: &JNode) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for JNode {}

impl Drop for Data {
    fn drop(&mut self) {
        // The parent holds this node's value too, so nothing deep is freed while the parent has
        // other holders.
        if self.place.as_ref().is_none_or(|place| place.parent.0.is_unique()) {
            dispose((self.value.take(), self.place.take()));
        }
    }
}

impl fmt::Debug for JNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "JNode({:?})", self.key())
    }
}
