//! The values that a host gives and gets: [`Value`] is fully computed, and [`Sequence`] is lazy.
//!
//! `item.rs` lists the kinds of item, which `atomic.rs`, `node.rs`, `containers.rs` and
//! `function.rs` wrap. `host.rs` makes a function item of a closure, and `conversions.rs` and
//! `serde.rs` convert to and from Rust's types. Nothing here knows bytecode.
//!
//! Maps, arrays and functions can compute more after their evaluation has returned, so their
//! wrappers carry the [`Limits`] of that evaluation.

mod atomic;
mod containers;
mod conversions;
mod function;
mod host;
mod item;
mod node;
mod sequence;
#[cfg(feature = "serde")]
mod serde;

use std::fmt;
use std::ops::Range;

pub use atomic::{Atomic, AtomicKind};
pub use containers::{Array, JNode, Map};
pub use function::Function;
pub(crate) use host::HostBody;
pub use item::Item;
pub use node::{Node, NodeKind};
pub use sequence::Sequence;
use xpath4_xdm as xdm;

use crate::{Error, Limits, Result};

/// A sequence whose items are all computed.
///
/// `From` makes one of Rust values: a `Vec` is a sequence, and `None` or `()` the empty one.
/// `TryFrom` goes the other way, by the coercion rules of XPath.
///
/// ```
/// let doubled = xpath4::Query::compile(". ! (. * 2)")?.evaluate(vec![1, 2, 3])?;
/// assert_eq!(doubled.len(), 3);
/// assert_eq!(Vec::<i64>::try_from(doubled)?, [2, 4, 6]);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Value {
    /// The sequence itself is never lazy, although maps and arrays in it may have lazy members.
    pub(crate) inner: xdm::Value,
    limits: Limits,
}

impl Value {
    /// The empty sequence.
    pub fn empty() -> Value {
        Value::default()
    }

    /// The integers from `first` to `last`, which take no memory.
    ///
    /// ```
    /// assert_eq!(xpath4::Value::range(1, 1_000_000_000_000)?.len(), 1_000_000_000_000);
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn range(first: i64, last: i64) -> Result<Value> {
        Ok(Value::wrap(xdm::Value::range(first, last).map_err(Error::dynamic)?, &Limits::new()))
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.inner.known_len().unwrap_or(0)
    }

    /// Whether there is no item.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The item at `index`, counted from zero.
    pub fn get(&self, index: usize) -> Option<Item> {
        Some(Item::wrap(self.inner.get(index).ok()??, &self.limits))
    }

    /// The first item.
    pub fn first(&self) -> Option<Item> {
        self.get(0)
    }

    /// The items.
    pub fn iter(&self) -> Items {
        self.clone().into_iter()
    }

    /// Whether the value counts as true in a condition. That is an error for a map, or for several
    /// atomic items.
    pub fn effective_boolean_value(&self) -> Result<bool> {
        self.inner.effective_boolean_value().map_err(Error::dynamic)
    }

    pub(crate) fn wrap(inner: xdm::Value, limits: &Limits) -> Value {
        debug_assert!(inner.known_len().is_some());
        Value { limits: if inner.is_container() { limits.clone() } else { Limits::new() }, inner }
    }

    /// Computes what is still lazy in the top level of `value`.
    pub(crate) fn force(value: xdm::Value, limits: &Limits) -> Result<Value> {
        let value = match value.known_len().is_none() {
            true => limits.join(|| value.force()).map_err(Error::dynamic)?,
            false => value,
        };
        Ok(Value::wrap(value, limits))
    }

    /// Unwraps the value, to become part of a map or an array. If the value has limits, they are
    /// stored in `limits` for that container.
    fn unwrap_into(self, limits: &mut Limits) -> xdm::Value {
        if self.limits.are_set() {
            *limits = self.limits;
        }
        self.inner
    }
}

impl<T: Into<Item>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Value {
        let mut limits = Limits::new();
        let inner = items.into_iter().map(|item| item.into().unwrap_into(&mut limits)).collect();
        Value { inner, limits }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 100;
        let mut list = f.debug_list();
        list.entries(self.iter().take(MOST_SHOWN));
        if self.len() > MOST_SHOWN { list.finish_non_exhaustive() } else { list.finish() }
    }
}

/// The items of a [`Value`].
#[derive(Clone, Debug)]
pub struct Items {
    value: Value,
    indexes: Range<usize>,
}

impl Iterator for Items {
    type Item = Item;

    fn next(&mut self) -> Option<Item> {
        self.value.get(self.indexes.next()?)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

impl DoubleEndedIterator for Items {
    fn next_back(&mut self) -> Option<Item> {
        self.value.get(self.indexes.next_back()?)
    }
}

impl ExactSizeIterator for Items {}

impl IntoIterator for Value {
    type Item = Item;
    type IntoIter = Items;

    fn into_iter(self) -> Items {
        Items { indexes: 0..self.len(), value: self }
    }
}

impl IntoIterator for &Value {
    type Item = Item;
    type IntoIter = Items;

    fn into_iter(self) -> Items {
        self.iter()
    }
}
