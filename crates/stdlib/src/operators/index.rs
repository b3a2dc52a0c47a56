//! Hash tables for equality joins. The compiler makes them, and no expression can see one.

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::map::Keys;
use xpath4_xdm::types::{self, FunctionType, Shared};
use xpath4_xdm::{Atomic, Callable, Function, Item, Result, SequenceBuilder, Value};

use super::compare::{Comparison, Relation, text_of};
use crate::Context;

/// Comparing with so few values is as quick as hashing.
const LARGEST_UNHASHED: usize = 4;

/// Items by their keys. Hashing is right only between two strings or two numbers; any other
/// pair may need a cast or raise an error, and is compared the long way.
pub struct Index {
    context: Context,
    comparison: Comparison,
    /// Each item with its atomized keys.
    entries: Vec<(Value, Value)>,
    keys: Keys,
    /// For each of `keys`, the entries that have it.
    holders: Vec<Vec<usize>>,
    are_all_text: bool,
    are_all_numbers: bool,
    charge: Charge,
}

pub fn index(context: &Context, comparison: Comparison, entries: Value) -> Result<Value> {
    let mut index = Index::new(context, comparison);
    for entry in entries {
        let entry = entry?;
        let part = |place: usize| {
            entry.as_array().and_then(|array| array.get(place)).cloned().unwrap_or_default()
        };
        index.add(part(0), part(1).atomize()?.force()?)?;
    }
    Ok(if index.entries.is_empty() { Value::Empty } else { Function::new(index).into() })
}

pub fn key_set(context: &Context, values: Value) -> Result<Value> {
    if matches!(values, Value::Range { .. })
        || values.known_len().is_none_or(|len| len <= LARGEST_UNHASHED)
    {
        return Ok(values);
    }
    let mut index = Index::new(context, Comparison::general(Relation::Equal));
    index.add(Value::Empty, values.atomize()?.force()?)?;
    Ok(Function::new(index).into())
}

impl Index {
    fn new(context: &Context, comparison: Comparison) -> Index {
        Index {
            context: context.clone(),
            comparison,
            entries: Vec::new(),
            keys: Keys::default(),
            holders: Vec::new(),
            are_all_text: true,
            are_all_numbers: true,
            charge: Charge::default(),
        }
    }

    fn add(&mut self, item: Value, keys: Value) -> Result<()> {
        let count = keys.known_len().unwrap_or(0);
        self.charge.grow_to(
            self.charge
                .bytes()
                .saturating_add(count.saturating_add(1).saturating_mul(4 * size_of::<Value>())),
        )?;
        let is_an_error = count > 1 && !self.comparison.is_general;
        for key in keys.clone().atoms() {
            let key = key?;
            self.are_all_text &= key.as_str().is_some() && !is_an_error;
            self.are_all_numbers &= key.is_numeric() && !is_an_error;
            let place = self.keys.position(&key).unwrap_or_else(|| {
                self.keys.push(key);
                self.holders.push(Vec::new());
                self.holders.len() - 1
            });
            self.holders[place].push(self.entries.len());
        }
        self.entries.push((item, keys));
        Ok(())
    }

    /// The entries that have `key`, unless hashing cannot tell.
    fn hashed(&self, key: &Atomic) -> Option<&[usize]> {
        let is_text = key.as_str().is_some() && key.kind() != xpath4_xdm::AtomicType::AnyUri;
        let can_hash = if is_text {
            self.are_all_text
        } else {
            key.is_numeric() && !key.is_nan() && self.are_all_numbers
        };
        can_hash.then(|| self.keys.position(key).map_or(&[][..], |place| &self.holders[place]))
    }

    /// The places of the matching entries, in order.
    fn find(&self, sought: &Value) -> Result<Vec<usize>> {
        let mut found = Vec::new();
        for (index, key) in sought.clone().atoms().enumerate() {
            match self.hashed(&key?) {
                Some(holders) if index == 0 || self.comparison.is_general => {
                    found.extend_from_slice(holders)
                }
                _ => return self.find_by_comparing(sought),
            }
        }
        budget::spend(found.len())?;
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    fn find_by_comparing(&self, sought: &Value) -> Result<Vec<usize>> {
        let mut found = Vec::new();
        for (place, (_, keys)) in self.entries.iter().enumerate() {
            budget::tick()?;
            if self.comparison.evaluate(&self.context, keys, sought)? == Some(true) {
                found.push(place);
            }
        }
        Ok(found)
    }

    pub fn has_any(&self, sought: &Value) -> Result<bool> {
        if let Some(text) = sought.as_item().and_then(text_of).filter(|_| self.are_all_text) {
            return Ok(self.keys.position_of_str(text).is_some());
        }
        for key in sought.clone().atoms() {
            if !self.find(&Item::Atomic(key?).into())?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Callable for Index {
    fn signature(&self) -> Shared<FunctionType> {
        Shared::Static(&types::MAP_SIGNATURE)
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        let mut items = SequenceBuilder::new();
        self.find(&arguments[0])?
            .into_iter()
            .try_for_each(|place| items.extend(self.entries[place].0.clone()))?;
        Ok(items.finish())
    }
}
