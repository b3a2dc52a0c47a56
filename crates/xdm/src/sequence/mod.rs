//! Values: sequences of items, each stored in the form that suits it best.
//!
//! This file defines [`Value`] and the ways to read one. `slice` holds the flat lists, `rope` the
//! long sequences that are edited while shared, and `lazy` and `producer` those that are computed
//! on demand. `builder` makes sequences, `iter` and `atomize` read them, `order` sorts nodes, and
//! `assign` overwrites values in place. Nothing here knows what computes a lazy sequence, beyond
//! the [`Source`] trait.

mod assign;
mod atomize;
mod builder;
mod iter;
mod lazy;
mod order;
mod producer;
mod rope;
mod slice;

use std::ops::Range;

pub use atomize::Atoms;
pub use builder::SequenceBuilder;
pub use iter::Iter;
pub use lazy::Lazy;
pub use order::{SetOperator, document_order, sort_ids};
pub use producer::{Piece, Source};
pub use rope::Rope;
pub(crate) use slice::make_room;
pub use slice::{ItemList, NodeList};

use crate::types::ItemCheck;
use crate::{Atomic, AtomicType, Error, Item, Notes, Result, bail, error};

/// A sequence that follows from a short description, such as a range, is stored item by item only
/// up to this length. Beyond it, the sequence counts as lazy.
pub const LONGEST_SPELLED_OUT: usize = 1 << 24;

/// A sequence. `Range`, `Items`, `Nodes` and `Rope` hold at least two items; `Lazy` holds any number.
/// Cloning is cheap. A method that returns a `Result` may have to compute lazy items.
#[derive(Clone, Debug, Default)]
pub enum Value {
    Item(Item),
    #[default]
    Empty,
    /// Consecutive integers.
    Range {
        first: i64,
        len: usize,
    },
    Items(ItemList),
    /// Nodes of one tree, in any order.
    Nodes(NodeList),
    Rope(Rope),
    Lazy(Lazy),
}

const _: () = assert!(size_of::<Value>() == 24 && size_of::<Result<Value>>() == 24);

impl Value {
    /// `first to last`.
    #[inline]
    pub fn range(first: i64, last: i64) -> Result<Value> {
        if last < first {
            return Ok(Value::Empty);
        }
        match last.checked_sub(first).and_then(|span| span.checked_add(1)) {
            Some(1) => Ok(first.into()),
            Some(len) => Ok(Value::Range { first, len: len as usize }),
            None => bail!(XPDY0130, "the range {first} to {last} has too many items"),
        }
    }

    /// A sequence whose items are computed when they are read.
    pub fn lazy(items: impl Iterator<Item = Result<Item>> + Send + 'static) -> Value {
        Value::Lazy(Lazy::new(items))
    }

    /// Reads `items` to the end, within the budget.
    pub fn collect<T: Into<Item>>(items: impl IntoIterator<Item = Result<T>>) -> Result<Value> {
        let mut builder = SequenceBuilder::new();
        for item in items {
            builder.push(item?.into())?;
        }
        Ok(builder.finish())
    }

    /// [`Value::collect`] for at most `most` items that are quick to make. They are gathered in runs,
    /// without a look at the budget within one.
    #[inline]
    pub fn collect_at_most<T: Into<Item>>(
        most: usize,
        mut items: impl Iterator<Item = T>,
    ) -> Result<Value> {
        const RUN: usize = 4096;
        let (mut collected, mut charge) = (Vec::new(), crate::budget::Charge::default());
        loop {
            let run = most.saturating_sub(collected.len()).min(RUN);
            crate::budget::spend(run / 2)?;
            make_room(&mut collected, run, &mut charge)?;
            let goal = collected.len() + run;
            for item in items.by_ref().take(run) {
                let item = std::mem::ManuallyDrop::new(item);
                crate::push_made(&mut collected, || {
                    std::mem::ManuallyDrop::into_inner(item).into()
                });
            }
            if collected.len() < goal || goal == most {
                return Ok(Value::from_items(collected));
            }
        }
    }

    /// Clones of the `originals`, within the budget.
    pub fn copy_of<'a>(mut originals: impl ExactSizeIterator<Item = &'a Item>) -> Result<Value> {
        crate::budget::reserve(originals.len() * size_of::<Item>())?;
        let mut items = Vec::with_capacity(originals.len());
        while let run @ 1.. = originals.len().min(4096) {
            crate::budget::spend(run / 2)?;
            crate::Copies::copy_all(originals.by_ref().take(run), &mut items);
        }
        Ok(Value::from_items(items))
    }

    /// The items, if they lie side by side.
    #[inline]
    pub fn as_slice(&self) -> Option<&[Item]> {
        match self {
            Value::Empty => Some(&[]),
            Value::Item(item) => Some(std::slice::from_ref(item)),
            Value::Items(items) => Some(items),
            _ => None,
        }
    }

    #[inline(always)]
    fn from_items(mut items: Vec<Item>) -> Value {
        if items.len() < 2 { items.pop().into() } else { Value::Items(ItemList::new(items)) }
    }

    /// [`Value::lazy`] if `lazily`, else [`Value::collect`]. It serves operations that are lazy
    /// when their input is.
    pub fn stream(
        lazily: bool,
        items: impl Iterator<Item = Result<Item>> + Send + 'static,
    ) -> Result<Value> {
        if lazily { Ok(Value::lazy(items)) } else { Value::collect(items) }
    }

    /// The same items, each of which goes through `check` when it is read.
    pub fn checked_lazily(self, check: ItemCheck) -> Value {
        Value::Lazy(Lazy::checked(self, check))
    }

    /// The range of `len` integers from `first`, in descending order.
    pub fn countdown(first: i64, len: usize) -> Result<Value> {
        if len > LONGEST_SPELLED_OUT {
            return Ok(Value::Lazy(Lazy::countdown(first, len)));
        }
        Value::collect((0..len).rev().map(|index| Ok(first + index as i64)))
    }

    /// The same items in an order that is quick to search: a countdown becomes its range.
    #[inline]
    pub fn in_any_order(self) -> Value {
        match &self {
            Value::Lazy(lazy) if let Some((first, len)) = lazy.counted_down() => {
                Value::Range { first, len }
            }
            _ => self,
        }
    }

    /// Whether a result that is made from these items must be computed only as it is read.
    #[inline]
    pub fn is_lazy(&self) -> bool {
        match self {
            Value::Range { len, .. } => *len > LONGEST_SPELLED_OUT,
            _ => matches!(self, Value::Lazy(_)),
        }
    }

    /// The members, each wrapped in an array, if the value is a lazy array (see [`Lazy::array`]).
    #[inline]
    pub fn lazy_array_members(&self) -> Option<Value> {
        if let Value::Lazy(lazy) = self { lazy.members().map(Value::Lazy) } else { None }
    }

    /// Moves the value out, and leaves the empty sequence behind.
    #[inline]
    pub fn take(&mut self) -> Value {
        std::mem::take(self)
    }

    /// The same sequence with all its items computed, and side by side.
    #[inline]
    pub fn force(self) -> Result<Value> {
        match self {
            Value::Lazy(_) => Value::collect(self),
            Value::Rope(rope) => rope.flatten(),
            _ => Ok(self),
        }
    }

    /// `clone`, with the most common cases inline.
    #[inline(always)]
    pub fn quick_clone(&self) -> Value {
        match self {
            Value::Item(item) => item.quick_clone().into(),
            Value::Empty => Value::Empty,
            _ => self.clone(),
        }
    }

    /// The notes of a list's buffer, and the places of the list's items in that buffer.
    #[inline]
    pub fn notes(&self) -> Option<(&Notes, Range<usize>)> {
        match self {
            Value::Items(items) => Some(items.notes()),
            Value::Nodes(nodes) => Some(nodes.notes()),
            Value::Rope(rope) => Some(rope.notes()),
            _ => None,
        }
    }

    /// Whether atomizing the stored items meets an array or a JNode, which may hold anything.
    pub fn has_members(&self) -> bool {
        let has_members = |item: &Item| matches!(item, Item::Array(_) | Item::JNode(_));
        match self {
            Value::Item(item) => has_members(item),
            Value::Items(items) => {
                crate::budget::spend_unchecked(items.len() / 16);
                items.iter().any(has_members)
            }
            Value::Rope(_) => self.iter().any(|item| item.as_ref().map_or(true, has_members)),
            _ => false,
        }
    }

    /// The number of items, unless the sequence is lazy.
    #[inline(always)]
    pub fn known_len(&self) -> Option<usize> {
        match self {
            Value::Item(_) => Some(1),
            Value::Empty => Some(0),
            Value::Range { len, .. } => Some(*len),
            Value::Items(items) => Some(items.count()),
            Value::Nodes(nodes) => Some(nodes.count()),
            Value::Rope(rope) => Some(rope.len()),
            Value::Lazy(_) => None,
        }
    }

    /// Counts the items without keeping them.
    pub fn count(self) -> Result<usize> {
        let items = self.in_any_order();
        match items.known_len() {
            Some(len) => Ok(len),
            None if items.lazy_array_members().is_some() => Ok(1),
            None => items.into_iter().try_fold(0, |count, item| item.map(|_| count + 1)),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> Result<bool> {
        match self {
            Value::Lazy(lazy) => lazy.is_empty(),
            _ => Ok(matches!(self, Value::Empty)),
        }
    }

    /// The item at `index`, counted from zero.
    #[inline]
    pub fn get(&self, index: usize) -> Result<Option<Item>> {
        Ok(match self {
            Value::Item(item) => (index == 0).then(|| item.clone()),
            Value::Empty => None,
            Value::Range { first, len } => (index < *len).then(|| (first + index as i64).into()),
            Value::Items(items) => items.get(index).cloned(),
            Value::Nodes(nodes) => nodes.get(index).map(Item::Node),
            Value::Rope(rope) => rope.get(index),
            Value::Lazy(_) => return self.clone().skip(index)?.into_iter().next().transpose(),
        })
    }

    pub fn first(&self) -> Result<Option<Item>> {
        self.get(0)
    }

    /// Like [`Value::get`], but a lazy sequence need not keep the earlier items.
    pub fn into_item_at(self, index: usize) -> Result<Value> {
        match self {
            Value::Lazy(_) => Ok(self.skip(index)?.into_iter().try_next()?.into()),
            _ => Ok(self.get(index)?.into()),
        }
    }

    /// The item, if the value is stored as exactly one. Coerced single arguments always are.
    #[inline]
    pub fn as_item(&self) -> Option<&Item> {
        if let Value::Item(item) = self { Some(item) } else { None }
    }

    #[inline]
    pub fn as_atomic(&self) -> Option<&Atomic> {
        self.as_item()?.as_atomic()
    }

    #[inline]
    pub fn as_i64(&self) -> Option<i64> {
        if let Value::Item(Item::Atomic(Atomic::Integer(value, _))) = self {
            Some(*value)
        } else {
            None
        }
    }

    #[inline]
    pub fn as_double(&self) -> Option<f64> {
        if let Value::Item(Item::Atomic(Atomic::Double(value))) = self {
            Some(*value)
        } else {
            None
        }
    }

    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Item(Item::Atomic(Atomic::Boolean(value))) = self {
            Some(*value)
        } else {
            None
        }
    }

    /// The text of a single string, URI or untyped atomic.
    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        self.as_atomic()?.as_str()
    }

    #[inline]
    pub const fn integer(value: i64) -> Value {
        Value::Item(Item::Atomic(Atomic::Integer(value, AtomicType::Integer)))
    }

    /// The only item, if any; more than one is a type error that names `role`.
    pub fn at_most_one(&self, role: &str) -> Result<Option<Item>> {
        let mut items = self.iter();
        let first = items.next().transpose()?;
        match items.next().transpose()? {
            None => Ok(first),
            Some(_) => Err(too_many_items(role)),
        }
    }

    /// Iterates over a clone. Prefer `into_iter`, which lets a lazy sequence forget what was read.
    #[inline]
    pub fn iter(&self) -> Iter {
        self.clone().into_iter()
    }

    pub fn to_vec(&self) -> Result<Vec<Item>> {
        self.clone().into_vec()
    }

    /// The items, which are moved if nothing else holds the sequence.
    pub fn into_vec(self) -> Result<Vec<Item>> {
        let forced = self.force()?;
        crate::budget::reserve(forced.known_len().unwrap_or(0).saturating_mul(size_of::<Item>()))?;
        let Value::Items(list) = forced else { return forced.into_iter().collect() };
        crate::budget::spend(list.len())?;
        let mut items = Vec::new();
        list.move_to(&mut items);
        Ok(items)
    }

    /// All but the first `count` items. No item of a lazy sequence is computed for this.
    pub fn skip(self, count: usize) -> Result<Value> {
        let Value::Lazy(lazy) = self else { return self.slice(count..usize::MAX) };
        Ok(match lazy.counted_down() {
            Some((_, len)) if count >= len => Value::Empty,
            Some((first, len)) if len - count > 1 => {
                Value::Lazy(Lazy::countdown(first, len - count))
            }
            Some((first, _)) => first.into(),
            None if count > 0 && lazy.members().is_some() => Value::Empty,
            None => Value::Lazy(lazy.skip(count)),
        })
    }

    /// The items at these indexes, as far as there are any. A lazy sequence gives a lazy one.
    pub fn slice(self, range: Range<usize>) -> Result<Value> {
        let len = self.known_len().unwrap_or(usize::MAX);
        let range = range.start..range.end.min(len);
        Ok(match self {
            _ if range.is_empty() => Value::Empty,
            Value::Lazy(_) if range.end == usize::MAX => self.skip(range.start)?,
            Value::Lazy(_) => Value::lazy(self.skip(range.start)?.into_iter().take(range.len())),
            _ if range.len() == 1 => self.get(range.start)?.into(),
            Value::Range { first, .. } => {
                Value::Range { first: first + range.start as i64, len: range.len() }
            }
            Value::Items(items) => Value::Items(items.slice(range)),
            Value::Nodes(nodes) => Value::Nodes(nodes.slice(range)),
            Value::Rope(rope) => rope.slice(range)?,
            Value::Item(_) | Value::Empty => self,
        })
    }

    #[inline]
    pub fn effective_boolean_value(&self) -> Result<bool> {
        match self {
            Value::Empty => Ok(false),
            Value::Item(Item::Atomic(Atomic::Boolean(value))) => Ok(*value),
            Value::Item(Item::Node(_)) | Value::Nodes(_) => Ok(true),
            _ => self.effective_boolean_value_of_any(),
        }
    }

    #[inline(never)]
    fn effective_boolean_value_of_any(&self) -> Result<bool> {
        if let Some(atomic) = self.as_atomic() {
            return atomic.effective_boolean_value();
        }
        let mut items = self.iter();
        match items.next().transpose()? {
            None => Ok(false),
            Some(Item::Node(_) | Item::JNode(_)) => Ok(true),
            Some(ref item)
                if let Some(atomic) = item.datum()
                    && items.next().transpose()?.is_none() =>
            {
                atomic.effective_boolean_value()
            }
            Some(_) => bail!(FORG0006, "{} has no effective boolean value", self.describe()),
        }
    }

    /// Names the value in a message, without computing anything.
    pub fn describe(&self) -> String {
        match (self, self.known_len()) {
            (Value::Empty, _) => "the empty sequence".to_owned(),
            (Value::Item(item), _) => item.describe(),
            (_, Some(len)) => format!("a sequence of {len} items"),
            (_, None) => "a lazy sequence".to_owned(),
        }
    }

    /// Whether the value is of a kind that its only holder can change in place.
    #[inline]
    pub fn can_change_in_place(&self) -> bool {
        match self {
            Value::Item(Item::Atomic(atomic)) => {
                matches!(atomic, Atomic::String(text) if !text.is_inline())
            }
            _ => self.is_container(),
        }
    }

    /// Whether dropping the value can drop other values.
    #[inline]
    pub fn is_container(&self) -> bool {
        !matches!(
            self,
            Value::Empty | Value::Range { .. } | Value::Item(Item::Atomic(_) | Item::Node(_))
        )
    }
}

#[cold]
pub(crate) fn too_many_items(role: &str) -> Error {
    error!(XPTY0004, "{role} must be at most one item, but is a sequence of several")
}

impl From<Item> for Value {
    #[inline]
    fn from(item: Item) -> Value {
        Value::Item(item)
    }
}

impl From<()> for Value {
    fn from((): ()) -> Value {
        Value::Empty
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Empty, Into::into)
    }
}

impl<T: Into<Item>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        items.into_iter().collect()
    }
}

/// This is for items whose number is already bounded. [`Value::collect`] watches the budget.
impl<T: Into<Item>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        Value::from_items(items.into_iter().map(Into::into).collect())
    }
}
