//! Building sequences: item by item, or by joining two.

use super::rope::LONGEST_COPIED;
use super::slice::make_room;
use super::{ItemList, LONGEST_SPELLED_OUT, Lazy, NodeList};
use crate::budget::{self, Charge};
use crate::handle::Handle;
use crate::{Copies, Error, Item, Node, Result, Tree, Value};

/// Collects items within the budget. Nodes of one tree are kept as ids.
#[derive(Default)]
pub struct SequenceBuilder {
    state: State,
    charge: Charge,
}

enum State {
    /// All that was added so far is this one value, which is not copied until more comes.
    Whole(Value),
    Nodes(Handle<Tree>, Vec<u32>),
    Items(Vec<Item>),
}

impl Default for State {
    fn default() -> State {
        State::Whole(Value::Empty)
    }
}

impl SequenceBuilder {
    pub fn new() -> SequenceBuilder {
        SequenceBuilder::default()
    }

    #[inline]
    pub fn push(&mut self, item: Item) -> Result<()> {
        budget::tick()?;
        if let State::Items(items) = &mut self.state {
            make_room(items, 1, &mut self.charge)?;
            items.push(item);
            return Ok(());
        }
        self.push_first(item)
    }

    /// Adds an integer or a node if that needs no allocation, and says whether it did.
    #[inline(always)]
    pub fn push_if_simple(&mut self, value: &Value) -> bool {
        if let Some(number) = value.as_plain_integer() {
            if let State::Items(items) = &mut self.state
                && items.len() < items.capacity()
            {
                crate::push_made(items, || number.into());
                return true;
            }
        } else if let (State::Nodes(tree, ids), Value::Item(Item::Node(node))) =
            (&mut self.state, value)
            && node.is_stored_in(tree)
            && ids.len() < ids.capacity()
        {
            ids.push(node.id());
            return true;
        }
        false
    }

    /// Adds a copy of `item`, written straight to its place.
    #[inline]
    pub fn push_copy(&mut self, item: &Item) -> Result<()> {
        match (&mut self.state, item) {
            (State::Items(items), _) if items.len() < items.capacity() => {
                item.copy_onto(items);
                Ok(())
            }
            (_, Item::Node(node)) => self.push_node(node),
            _ => self.push_copy_slowly(item),
        }
    }

    #[inline(never)]
    fn push_copy_slowly(&mut self, item: &Item) -> Result<()> {
        budget::tick()?;
        match &mut self.state {
            State::Whole(whole @ Value::Empty) => whole.assign_item(item),
            State::Whole(Value::Item(first)) => {
                let mut items = Vec::new();
                make_room(&mut items, 2, &mut self.charge)?;
                Item::copy_all([&*first, item], &mut items);
                self.state = State::Items(items);
            }
            _ => return self.push(item.clone()),
        }
        Ok(())
    }

    /// Adds an item while the builder does not yet have a vector of items.
    #[inline(never)]
    fn push_first(&mut self, item: Item) -> Result<()> {
        if let State::Whole(whole @ Value::Item(_)) = &mut self.state
            && item.as_node().is_none()
            && let Value::Item(first) = whole.take()
        {
            let mut items = Vec::new();
            make_room(&mut items, 2, &mut self.charge)?;
            items.extend([first, item]);
            self.state = State::Items(items);
            return Ok(());
        }
        self.extend(Value::Item(item))
    }

    /// Adds a node without touching its tree's reference count, where possible.
    #[inline]
    pub fn push_node(&mut self, node: &Node) -> Result<()> {
        match &mut self.state {
            State::Nodes(tree, ids) if node.is_stored_in(tree) => {
                make_room(ids, 1, &mut self.charge)?;
                ids.push(node.id());
                Ok(())
            }
            State::Whole(whole @ Value::Empty) if node.is_stored() => {
                whole.set_node(node.tree(), node.id());
                Ok(())
            }
            State::Whole(Value::Item(Item::Node(first)))
                if first.is_stored() && node.is_stored_in(first.tree()) =>
            {
                let mut ids = Vec::new();
                make_room(&mut ids, 2, &mut self.charge)?;
                ids.extend([first.id(), node.id()]);
                self.state = State::Nodes(node.tree().clone(), ids);
                Ok(())
            }
            _ => self.push(node.clone().into()),
        }
    }

    /// Adds all the items of `value`, which stays as it is.
    #[inline]
    pub fn extend_from(&mut self, value: &Value) -> Result<()> {
        match value {
            Value::Item(item) => budget::tick().and_then(|()| self.push_copy(item)),
            _ => self.extend(value.clone()),
        }
    }

    /// Adds all the items of `value`; a lazy one is read to its end.
    pub fn extend(&mut self, value: Value) -> Result<()> {
        let Some(len) = value.known_len() else {
            return value.into_iter().try_for_each(|item| self.push(item?));
        };
        match &mut self.state {
            _ if len == 0 => Ok(()),
            State::Whole(whole @ Value::Empty) => {
                *whole = value;
                Ok(())
            }
            _ if let Value::Rope(rope) = &value => rope.visit_leaves(&mut |leaf| self.extend(leaf)),
            State::Whole(whole @ Value::Rope(_)) => {
                *whole = whole.take().force()?;
                self.extend(value)
            }
            State::Whole(whole) => {
                let whole = whole.take();
                self.state = match whole.node_ids() {
                    Some((tree, _)) => State::Nodes(tree.clone(), Vec::new()),
                    None => State::Items(Vec::new()),
                };
                self.extend(whole)?;
                self.extend(value)
            }
            State::Nodes(tree, ids) => match value.node_ids() {
                Some((other, more)) if Handle::ptr_eq(tree, other) => {
                    make_room(ids, len, &mut self.charge)?;
                    ids.extend_from_slice(more);
                    budget::spend(len / 16)
                }
                _ => {
                    let nodes = Value::from_node_ids(tree, std::mem::take(ids));
                    self.state = State::Items(Vec::new());
                    self.extend(nodes)?;
                    self.extend(value)
                }
            },
            State::Items(items) => {
                make_room(items, len, &mut self.charge)?;
                match value {
                    Value::Item(item) => items.push(item),
                    Value::Items(more) => more.move_to(items),
                    _ => {
                        return value
                            .into_iter()
                            .try_for_each(|item| item.map(|item| items.push(item)));
                    }
                }
                budget::spend(len)
            }
        }
    }

    /// Like [`SequenceBuilder::finish`], written straight to `target`. The builder must not be used
    /// again.
    #[inline]
    pub fn finish_into(&mut self, target: &mut Value) {
        match &mut self.state {
            State::Whole(value) => target.move_from(value),
            State::Nodes(tree, ids) => {
                target.set(Value::Nodes(NodeList::new(tree.clone(), std::mem::take(ids))))
            }
            State::Items(items) => target.set(Value::Items(ItemList::new(std::mem::take(items)))),
        }
    }

    pub fn finish(self) -> Value {
        match self.state {
            State::Whole(value) => value,
            State::Nodes(tree, ids) => Value::Nodes(NodeList::new(tree, ids)),
            State::Items(items) => Value::Items(ItemList::new(items)),
        }
    }
}

impl Value {
    pub fn from_node_ids(tree: &Handle<Tree>, ids: Vec<u32>) -> Value {
        match ids[..] {
            [] => Value::Empty,
            [id] => Node::new(tree.clone(), id).into(),
            _ => Value::Nodes(NodeList::new(tree.clone(), ids)),
        }
    }

    /// The tree and the ids, if the value is stored as nodes of one tree.
    #[inline]
    pub fn node_ids(&self) -> Option<(&Handle<Tree>, &[u32])> {
        match self {
            Value::Item(Item::Node(node)) => Some((node.tree(), node.as_stored_id()?)),
            Value::Nodes(nodes) => Some((nodes.tree(), nodes.ids())),
            _ => None,
        }
    }

    /// The items of all the `parts`, some of which are lazy.
    pub(crate) fn lazy_concatenation(parts: Vec<Value>) -> Value {
        let chain = |rest, part| Value::Lazy(Lazy::chain(part, rest));
        parts.into_iter().rev().reduce(chain).unwrap_or_default()
    }

    /// These items, followed by `error` for a reader who gets that far. The error of a limit is
    /// returned at once.
    pub fn then_fail(self, error: Error) -> Result<Value> {
        if error.limit().is_some() {
            return Err(error);
        }
        self.concat(Value::lazy(std::iter::once(Err(error))))
    }

    /// `(self, other)`. An operand grows in place if nothing else holds it. Otherwise long operands
    /// are joined as a rope, without a copy.
    #[inline]
    pub fn concat(mut self, other: Value) -> Result<Value> {
        if let (Value::Items(items), Value::Item(last)) = (&mut self, &other)
            && items.is_unique()
        {
            return items.push_copy(last).map(|()| self);
        }
        self.concat_any(other)
    }

    fn is_unique_list(&self) -> bool {
        match self {
            Value::Items(items) => items.is_unique(),
            Value::Nodes(nodes) => nodes.is_unique(),
            _ => false,
        }
    }

    fn concat_any(self, other: Value) -> Result<Value> {
        let stored_len = |value: &Value| value.known_len().filter(|_| !value.is_lazy());
        let (Some(len), Some(other_len)) = (stored_len(&self), stored_len(&other)) else {
            return Ok(match (self, other) {
                (Value::Empty, value) | (value, Value::Empty) => value,
                (first, second) => Value::Lazy(Lazy::chain(first, second)),
            });
        };
        // An operand grows only if it is at least a quarter as long as the other. Copying the other
        // then costs at most a few times what making this one did.
        let (grows_at_end, grows_at_start) = (
            self.is_unique_list() && len >= other_len / 4,
            other.is_unique_list() && other_len >= len / 4,
        );
        let is_for_rope = (LONGEST_COPIED + 1..=LONGEST_SPELLED_OUT).contains(&(len + other_len));
        let prepends =
            if grows_at_end == grows_at_start { len < other_len } else { grows_at_start };
        let (mut first, mut second) = (self, other);
        let is_of_tree = |nodes: &NodeList, other: &Value| {
            other.node_ids().is_some_and(|(tree, _)| Handle::ptr_eq(nodes.tree(), tree))
        };
        fn ids(nodes: &Value) -> &[u32] {
            nodes.node_ids().map_or(&[], |(_, ids)| ids)
        }
        match (&mut first, &mut second) {
            (Value::Empty, _) => Ok(second),
            (_, Value::Empty) => Ok(first),
            (Value::Item(a), Value::Item(b)) if a.as_node().is_none() => {
                let mut both = Vec::with_capacity(4);
                Item::copy_all([&*a, &*b], &mut both);
                Ok(Value::Items(ItemList::new(both)))
            }
            _ if is_for_rope && !grows_at_end && !grows_at_start => first.concat_as_rope(second),
            (_, Value::Items(items)) if prepends => {
                items.prepend(len, first.into_iter()).map(|()| second)
            }
            (Value::Items(items), _) => items.append(other_len, second).map(|()| first),
            (few, Value::Nodes(nodes)) if prepends && is_of_tree(nodes, few) => {
                nodes.prepend(ids(few)).map(|()| second)
            }
            (Value::Nodes(nodes), few) if is_of_tree(nodes, few) => {
                nodes.append(ids(few)).map(|()| first)
            }
            _ => {
                let mut builder = SequenceBuilder::new();
                builder.extend(first)?;
                builder.extend(second)?;
                Ok(builder.finish())
            }
        }
    }
}
