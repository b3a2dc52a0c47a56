//! Maps, arrays, and places in trees of them.
//!
//! Their members may still be lazy, so reading one can fail or reach a limit.

use std::fmt;

use xpath4_xdm as xdm;

use crate::{Atomic, Limits, Result, Value};

/// A map, in the order of insertion. Collect pairs to make one.
///
/// Reading a value can fail, because it may be computed only then.
///
/// ```
/// let stock: xpath4::Map = [("pears", 3), ("plums", 0)].into_iter().collect();
/// assert!(xpath4::Query::compile("?pears gt ?plums")?.test(&stock)?);
/// assert_eq!(i64::try_from(stock.get("pears")?.unwrap())?, 3);
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Map(pub(super) xdm::Map, pub(super) Limits);

impl Map {
    /// The number of entries.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value of a key.
    pub fn get(&self, key: impl Into<Atomic>) -> Result<Option<Value>> {
        self.0.get(&key.into().0).map(|value| Value::force(value.clone(), &self.1)).transpose()
    }

    /// The keys.
    pub fn keys(&self) -> impl Iterator<Item = Atomic> {
        self.0.keys().cloned().map(Atomic)
    }

    /// The entries.
    pub fn iter(&self) -> impl Iterator<Item = Result<(Atomic, Value)>> {
        let entries = self.0.iter();
        entries.map(|(key, value)| Ok((Atomic(key.clone()), Value::force(value.clone(), &self.1)?)))
    }
}

/// If keys are equal, the last value is kept.
impl<K: Into<Atomic>, V: Into<Value>> FromIterator<(K, V)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Map {
        let mut map = Map::default();
        for (key, value) in entries {
            map.0.insert(key.into().0, value.into().unwrap_into(&mut map.1));
        }
        map
    }
}

/// An array. Collect its members to make one.
///
/// Reading a member can fail, because it may be computed only then.
#[derive(Clone, Default)]
pub struct Array(pub(super) xdm::Array, pub(super) Limits);

impl Array {
    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The member at `index`, counted from zero.
    pub fn get(&self, index: usize) -> Result<Option<Value>> {
        self.0.get(index).map(|member| Value::force(member.clone(), &self.1)).transpose()
    }

    /// The members.
    pub fn iter(&self) -> impl Iterator<Item = Result<Value>> {
        (0..).map_while(|index| self.get(index).transpose())
    }
}

impl<T: Into<Value>> FromIterator<T> for Array {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Array {
        let mut limits = Limits::new();
        let members = members.into_iter().map(|member| member.into().unwrap_into(&mut limits));
        Array(members.collect(), limits)
    }
}

/// A place in a tree of maps and arrays: what a path such as `//id` selects in JSON.
#[derive(Clone)]
pub struct JNode(pub(super) xdm::JNode, pub(super) Limits);

impl JNode {
    /// The value at this place.
    pub fn value(&self) -> Result<Value> {
        Value::force(self.0.value().clone(), &self.1)
    }

    /// Its key in a map, or its position in an array. The root has none.
    pub fn key(&self) -> Option<Atomic> {
        self.0.key().cloned().map(Atomic)
    }

    /// The place of the map or array that holds it.
    pub fn parent(&self) -> Option<JNode> {
        Some(JNode(self.0.parent()?.clone(), self.1.clone()))
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for JNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
