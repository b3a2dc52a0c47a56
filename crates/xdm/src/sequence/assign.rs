//! Overwriting a value in place, as the VM does with its registers. A register that moves from
//! node to node of one tree, or from text to text, never touches a reference count.

use std::sync::Arc;

use crate::{Atomic, AtomicType, Item, Node, Result, Str, Tree, Value};

impl Value {
    /// `*self = value`, without a call if there is nothing to drop.
    #[inline(always)]
    pub fn set(&mut self, value: Value) {
        self.set_with(|| value);
    }

    /// Making the value after the old one is gone lets it be written straight to its place.
    #[inline(always)]
    fn set_with(&mut self, make: impl FnOnce() -> Value) {
        self.release();
        std::mem::forget(std::mem::replace(self, make()));
    }

    /// Separate tests compile to one look at the tag; one pattern would decode it level by level.
    #[inline(always)]
    fn is_plain(&self) -> bool {
        matches!(self, Value::Empty)
            | self.as_i64().is_some()
            | self.as_double().is_some()
            | self.as_bool().is_some()
    }

    /// Drops what the value holds, unless that is nothing.
    #[inline(always)]
    pub fn release(&mut self) {
        if !self.is_plain() {
            discard(self);
        }
    }

    #[inline(always)]
    pub fn set_integer(&mut self, value: i64) {
        if self.as_i64().is_none() {
            self.release();
        }
        std::mem::forget(std::mem::replace(self, Value::integer(value)));
    }

    #[inline(always)]
    pub fn set_double(&mut self, value: f64) {
        self.set_with(|| Value::Item(Item::Atomic(Atomic::Double(value))));
    }

    #[inline(always)]
    pub fn set_node(&mut self, tree: &Arc<Tree>, id: u32) {
        match self {
            Value::Item(Item::Node(node)) => node.move_to(tree, id),
            _ => self.set_with(|| Node::new(tree.clone(), id).into()),
        }
    }

    /// Becomes the string value of `node`, with the type `kind`.
    #[inline]
    pub fn set_text_of(&mut self, node: &Node, kind: AtomicType) {
        if !matches!(self, Value::Item(Item::Atomic(Atomic::String(_)))) {
            self.set(Str::EMPTY.into());
        }
        if let Value::Item(Item::Atomic(Atomic::String(text))) = self {
            node.write_text(text, kind);
        }
    }

    #[inline(always)]
    pub fn assign(&mut self, other: &Value) {
        if let Some(value) = other.as_plain_integer() {
            self.set_integer(value);
        } else if let Value::Item(Item::Function(function)) = other {
            self.set_with(|| function.clone().into());
        } else {
            self.assign_any(other);
        }
    }

    #[inline(always)]
    fn as_plain_integer(&self) -> Option<i64> {
        if let Value::Item(Item::Atomic(Atomic::Integer(value, AtomicType::Integer))) = self {
            Some(*value)
        } else {
            None
        }
    }

    #[inline(never)]
    fn assign_any(&mut self, other: &Value) {
        match other {
            Value::Item(item) => self.assign_item(item),
            Value::Empty => self.set(Value::Empty),
            _ => self.set_with(|| other.clone()),
        }
    }

    #[inline(always)]
    fn assign_item(&mut self, other: &Item) {
        if let Item::Node(other) = other
            && let Value::Item(Item::Node(node)) = self
        {
            return node.assign(other);
        }
        match (&mut *self, other) {
            (_, Item::Atomic(Atomic::Integer(value, AtomicType::Integer))) => {
                self.set_integer(*value)
            }
            (_, Item::Atomic(Atomic::Double(value))) => self.set_double(*value),
            (
                Value::Item(Item::Atomic(Atomic::String(text))),
                Item::Atomic(Atomic::String(other)),
            ) => text.assign(other),
            _ => self.set_with(|| Value::Item(other.clone())),
        }
    }

    /// Takes the value of `source`, or copies it if that is cheaper and holds nothing that could
    /// be changed in place.
    #[inline(always)]
    pub fn move_from(&mut self, source: &mut Value) {
        if let Some(value) = source.as_plain_integer() {
            self.set_integer(value);
        } else if let Value::Item(Item::Node(_)) = source {
            self.assign_any(source);
        } else {
            self.set_with(|| source.take());
        }
    }

    /// Moves the first item to `target`, if there is one. What remains may be a range or a list
    /// of fewer than two items, and is good only for further calls of this method.
    #[inline(always)]
    pub fn pop_into(&mut self, target: &mut Value) -> Result<bool> {
        match self {
            Value::Range { first, len } if *len > 0 => {
                target.set_integer(*first);
                (*first, *len) = (first.wrapping_add(1), *len - 1);
                Ok(true)
            }
            _ => self.pop_any_into(target),
        }
    }

    #[inline(never)]
    fn pop_any_into(&mut self, target: &mut Value) -> Result<bool> {
        let found = match self {
            Value::Nodes(nodes) => nodes.pop_front().map(|id| target.set_node(nodes.tree(), id)),
            Value::Items(items) => items.pop_front().map(|item| target.assign_item(item)),
            Value::Lazy(lazy) => lazy.pull()?.map(|item| target.set(item.into())),
            Value::Item(_) => {
                target.set(self.take());
                Some(())
            }
            Value::Empty | Value::Range { .. } => None,
        };
        if found.is_none() {
            self.release();
        }
        Ok(found.is_some())
    }
}

#[inline(never)]
fn discard(value: &mut Value) {
    if let Value::Item(Item::Function(_)) = value {
        if let Value::Item(Item::Function(function)) = value.take() {
            drop(function);
        }
    } else {
        *value = Value::Empty;
    }
}
