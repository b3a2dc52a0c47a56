//! Hash tables for equality joins. The compiler makes them, and no expression can see one. They
//! are function items only so that a register can hold them.
//!
//! An index raises no error that comparing the keys one by one would not raise, and none earlier.

use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::map::Keys;
use xpath4_xdm::types::{self, FunctionType, Shared};
use xpath4_xdm::{Atomic, AtomicType, Callable, Function, Item, Result, SequenceBuilder, Value};

use super::compare::{Comparison, Relation, text_of};
use crate::Context;

/// Comparing with so few values is as quick as hashing.
const LARGEST_UNHASHED: usize = 4;

/// The comparison of a join, between each item's keys and what is sought.
#[derive(Clone, Copy, Debug)]
pub struct Equality {
    pub is_general: bool,
    /// The order of the operands decides which pair of atoms is compared first.
    pub has_keys_on_left: bool,
}

/// Items by their keys. Hashing is right only between two strings or two numbers; any other
/// pair may need a cast or raise an error, and is compared the long way.
pub struct Index {
    context: Context,
    equality: Equality,
    /// Each item with its keys.
    entries: Vec<(Value, Value)>,
    keys: Keys,
    /// For each of `keys`, the entries that have it.
    holders: Vec<Vec<usize>>,
    are_all_text: bool,
    are_all_numbers: bool,
    charge: Charge,
}

/// From arrays of an item and its keys. If those are lazy, they stand in for the index.
pub fn index(context: &Context, equality: Equality, entries: Value) -> Result<Value> {
    if entries.known_len().is_none_or(|len| len == 0) {
        return Ok(entries);
    }
    let mut index = Index::new(context, equality);
    for entry in entries {
        let (item, keys) = split(&entry?);
        index.add(item, keys)?;
    }
    Ok(Function::new(index).into())
}

fn split(entry: &Item) -> (Value, Value) {
    let part = |place| entry.as_array().and_then(|array| array.get(place)).cloned();
    (part(0).unwrap_or_default(), part(1).unwrap_or_default())
}

/// The items of `index` that have one of the `sought` keys, in their order.
pub fn probe(context: &Context, equality: Equality, index: Value, sought: Value) -> Result<Value> {
    if let Some(index) = Index::of(&index) {
        return index.items_with(&sought);
    }
    let context = context.clone();
    Ok(Value::lazy(index.into_iter().filter_map(move |entry| {
        let matching = |entry: Item| {
            let (item, keys) = split(&entry);
            if equality.holds(&context, &keys, &sought)? { item.first() } else { Ok(None) }
        };
        entry.and_then(matching).transpose()
    })))
}

/// `values`, made ready to be the right operand of `=` many times.
pub fn key_set(context: &Context, values: Value) -> Result<Value> {
    if matches!(values, Value::Range { .. })
        || values.known_len().is_none_or(|len| len <= LARGEST_UNHASHED)
    {
        return Ok(values);
    }
    let mut index = Index::new(context, Equality { is_general: true, has_keys_on_left: false });
    index.add(Value::Empty, values)?;
    Ok(Function::new(index).into())
}

impl Equality {
    fn holds(self, context: &Context, keys: &Value, sought: &Value) -> Result<bool> {
        let (left, right) = if self.has_keys_on_left { (keys, sought) } else { (sought, keys) };
        let comparison = Comparison { relation: Relation::Equal, is_general: self.is_general };
        Ok(comparison.evaluate(context, left, right)? == Some(true))
    }
}

/// The atoms of `value`, unless they are lazy or raise an error. That is left to the comparison.
fn stored_atoms(value: &Value) -> Result<Option<Value>> {
    match value.clone().atomize() {
        Err(error) if error.limit().is_some() => Err(error),
        atoms => Ok(atoms.ok().filter(|atoms| !atoms.is_lazy())),
    }
}

fn is_plain_text(key: &Atomic) -> bool {
    key.as_str().is_some() && key.kind() != AtomicType::AnyUri
}

impl Index {
    #[inline]
    pub fn of(value: &Value) -> Option<&Index> {
        if let Value::Item(Item::Function(function)) = value { function.downcast() } else { None }
    }

    fn new(context: &Context, equality: Equality) -> Index {
        Index {
            context: context.clone(),
            equality,
            entries: Vec::new(),
            keys: Keys::default(),
            holders: Vec::new(),
            are_all_text: true,
            are_all_numbers: true,
            charge: Charge::default(),
        }
    }

    fn add(&mut self, item: Value, keys: Value) -> Result<()> {
        let atoms = self.hashable_atoms(&keys)?;
        let count = atoms.as_ref().and_then(Value::known_len).unwrap_or(0);
        let bytes = count.saturating_add(1).saturating_mul(4 * size_of::<Value>());
        self.charge.grow_to(self.charge.bytes().saturating_add(bytes))?;
        self.are_all_text &= atoms.is_some();
        self.are_all_numbers &= atoms.is_some();
        for key in atoms.clone().unwrap_or_default().atoms() {
            let key = key?;
            self.are_all_text &= is_plain_text(&key);
            self.are_all_numbers &= key.is_numeric();
            let place = self.keys.position(&key).unwrap_or_else(|| {
                self.keys.push(key);
                self.holders.push(Vec::new());
                self.holders.len() - 1
            });
            self.holders[place].push(self.entries.len());
        }
        self.entries.push((item, atoms.unwrap_or(keys)));
        Ok(())
    }

    /// Several atoms are an error in a value comparison.
    fn hashable_atoms(&self, value: &Value) -> Result<Option<Value>> {
        let is_allowed = |atoms: &Value| self.equality.is_general || atoms.known_len() < Some(2);
        Ok(stored_atoms(value)?.filter(is_allowed))
    }

    /// The entries that have `key`, unless hashing cannot tell.
    fn hashed(&self, key: &Atomic) -> Option<&[usize]> {
        let can_hash = match is_plain_text(key) {
            true => self.are_all_text,
            false => key.is_numeric() && !key.is_nan() && self.are_all_numbers,
        };
        can_hash.then(|| self.keys.position(key).map_or(&[][..], |place| &self.holders[place]))
    }

    /// The places of the matching entries, in order, unless hashing cannot tell.
    fn find(&self, sought: &Value) -> Result<Option<Vec<usize>>> {
        let Some(atoms) = self.hashable_atoms(sought)? else { return Ok(None) };
        let mut found = Vec::new();
        for key in atoms.atoms() {
            let Some(holders) = self.hashed(&key?) else { return Ok(None) };
            budget::afford(size_of_val(holders))?;
            found.extend_from_slice(holders);
            // A key may be sought any number of times.
            if found.len() > 2 * self.entries.len() {
                found.sort_unstable();
                found.dedup();
            }
        }
        budget::spend(found.len())?;
        found.sort_unstable();
        found.dedup();
        Ok(Some(found))
    }

    fn items_with(&self, sought: &Value) -> Result<Value> {
        let mut items = SequenceBuilder::new();
        if let Some(places) = self.find(sought)? {
            places.into_iter().try_for_each(|place| items.extend(self.entries[place].0.clone()))?;
            return Ok(items.finish());
        }
        let outcome = self.entries.iter().try_for_each(|(item, keys)| {
            budget::tick()?;
            let is_match = self.equality.holds(&self.context, keys, sought)?;
            if is_match { items.extend(item.clone()) } else { Ok(()) }
        });
        match outcome {
            Ok(()) => Ok(items.finish()),
            Err(error) => items.finish().then_fail(error),
        }
    }

    /// For a set of keys: `sought = keys`.
    pub fn has_any(&self, sought: &Value) -> Result<bool> {
        if let Some(text) = sought.as_item().and_then(text_of).filter(|_| self.are_all_text) {
            return Ok(self.keys.position_of_str(text).is_some());
        }
        for key in sought.clone().atoms() {
            let key = key?;
            let is_among = match self.hashed(&key) {
                Some(holders) => !holders.is_empty(),
                None => self.equality.holds(&self.context, &self.entries[0].1, &key.into())?,
            };
            if is_among {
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
        self.items_with(&arguments[0])
    }
}
