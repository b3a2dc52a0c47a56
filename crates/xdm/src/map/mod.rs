//! Ordered maps and records.
//!
//! A *flat* map is a list of keys (`keys`), which maps of one shape share, and a vector of values.
//! It is changed in place while it has one holder. A large map that others hold becomes
//! *persistent* (`persistent`), so that a change copies little. `lead` puts entries in front of a
//! map, and `families` tells when a lookup can answer a comparison. Maps know nothing of the `map:`
//! functions and their options.

mod families;
mod keys;
mod lead;
mod persistent;

use std::fmt;
use std::sync::OnceLock;

use families::Families;
pub use keys::Keys;
use persistent::Persistent;

use crate::budget::{self, Charge};
use crate::disposal::dispose;
use crate::handle::Handle;
use crate::tree::pages::prefetch;
use crate::types::{self, FunctionType, ItemType, RecordType, Shared};
use crate::{Atomic, Callable, Copies, Notes, Result, SequenceBuilder, Value, bail};

/// A shared map of up to this many entries is copied when it is changed.
const LARGEST_COPIED: usize = 64;

#[derive(Clone)]
pub struct Map(Handle<Data>);

struct Data {
    entries: Entries,
    record_type: Option<Shared<RecordType>>,
    /// Absent from most maps, and kept apart so that they stay small.
    extras: OnceLock<Box<Extras>>,
    charge: Charge,
}

enum Entries {
    Flat { keys: Handle<Keys>, values: Vec<Value> },
    Persistent(Box<Persistent>),
}

#[derive(Default)]
struct Extras {
    /// The persistent form of flat entries, made once however many versions derive from them.
    persistent: OnceLock<Box<Persistent>>,
    notes: Notes,
}

impl Map {
    pub fn new() -> Map {
        Map::with_keys(Handle::default(), Vec::new())
    }

    /// A map of one value for each of the shared keys.
    #[inline]
    pub fn with_keys(keys: Handle<Keys>, values: Vec<Value>) -> Map {
        debug_assert_eq!(keys.as_slice().len(), values.len());
        Map::of(Entries::Flat { keys, values })
    }

    pub fn singleton(key: Atomic, value: Value) -> Map {
        Map::with_keys(Handle::new(Keys::one(key)), vec![value])
    }

    /// A record of values that already suit the fields, in their order.
    pub fn record(record_type: Shared<RecordType>, values: Vec<Value>) -> Map {
        let keys = record_type.fields.iter().map(|field| Atomic::from(&*field.name)).collect();
        Map::with_keys(Handle::new(keys), values).labelled(record_type)
    }

    /// A map with the keys and the record type of this one, and a suitable value for each key.
    pub fn with_values(&self, values: Vec<Value>) -> Map {
        let keys = match &self.0.entries {
            Entries::Flat { keys, .. } => keys.clone(),
            Entries::Persistent(_) => Handle::new(self.keys().cloned().collect()),
        };
        let map = Map::with_keys(keys, values);
        match self.record_type() {
            Some(record_type) => map.labelled(record_type.clone()),
            None => map,
        }
    }

    fn labelled(mut self, record_type: Shared<RecordType>) -> Map {
        self.data_mut(Notes::forget).record_type = Some(record_type);
        self
    }

    /// Whether the map's keys are the names of the fields, in their order.
    pub(crate) fn has_fields_of(&self, record_type: &RecordType) -> bool {
        let Entries::Flat { keys, .. } = &self.0.entries else { return false };
        let is_name = |key: &Atomic, name: &str| {
            key.kind() == crate::AtomicType::String
                && key.as_str().is_some_and(|key| crate::name::same_text(key, name))
        };
        self.len() == record_type.fields.len()
            && keys
                .as_slice()
                .iter()
                .zip(&*record_type.fields)
                .all(|(key, field)| is_name(key, &field.name))
    }

    /// Turns a map that [has the fields](Map::has_fields_of) into a record that shares its keys.
    pub(crate) fn into_record(
        mut self,
        record_type: &Shared<RecordType>,
        convert: impl Fn(&types::Field, &mut Value) -> Result<()>,
    ) -> Result<Map> {
        if let Entries::Flat { values, .. } = &mut self.data_mut(Notes::forget).entries {
            record_type
                .fields
                .iter()
                .zip(values)
                .try_for_each(|(field, value)| convert(field, value))?;
        }
        Ok(self.labelled(record_type.clone()))
    }

    /// Reuses this map's memory for a new map of `new_values`, and says whether it could. That
    /// needs a map that shares `new_keys` and that nothing else holds. A loop that makes one map
    /// after another then allocates only once.
    #[inline]
    pub fn refill(&mut self, new_keys: &Handle<Keys>, new_values: &mut [Value]) -> bool {
        let is_alike =
            matches!(&self.0.entries, Entries::Flat { keys, .. } if Handle::ptr_eq(keys, new_keys));
        if is_alike
            && let Some(Data { entries: Entries::Flat { values, .. }, record_type, extras, .. }) =
                Handle::get_mut(&mut self.0)
        {
            (*record_type, *extras) = (None, OnceLock::new());
            values.iter_mut().zip(new_values).for_each(|(place, value)| place.move_from(value));
            return true;
        }
        false
    }

    /// Moves a value out, if nothing else holds the map. The caller must ensure that the value is
    /// never read again.
    pub fn take_value(&mut self, key: &Atomic) -> Option<Value> {
        let data = Handle::get_mut(&mut self.0)?;
        if let Some(extras) = data.extras.get_mut() {
            extras.persistent.take();
        }
        match &mut data.entries {
            Entries::Flat { keys, values } => values.get_mut(keys.position(key)?).map(Value::take),
            Entries::Persistent(entries) => entries.get_mut(key).map(Value::take),
        }
    }

    /// Whether `passes`, which looks at all the entries, holds. It is not asked if the map has
    /// passed for the type `wanted` before.
    #[inline]
    pub(crate) fn check(&self, wanted: &ItemType, passes: impl Fn() -> bool) -> bool {
        if self.len() < crate::notes::FEWEST_NOTED {
            return passes();
        }
        self.extras().notes.check(wanted, 0..usize::MAX, |places| places.is_empty() || passes())
    }

    #[inline]
    fn of(entries: Entries) -> Map {
        let charge = Charge::new(entries.bytes());
        Map(Handle::new(Data { entries, record_type: None, extras: OnceLock::new(), charge }))
    }

    /// The type annotation, if the map is a record.
    #[inline]
    pub fn record_type(&self) -> Option<&Shared<RecordType>> {
        self.0.record_type.as_ref()
    }

    pub fn len(&self) -> usize {
        match &self.0.entries {
            Entries::Flat { values, .. } => values.len(),
            Entries::Persistent(entries) => entries.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Starts to load the map `far`, and the first values of `near`, which an earlier call has loaded.
    #[inline(always)]
    pub(crate) fn prefetch(near: &Map, far: &Map) {
        prefetch(std::slice::from_ref::<Data>(&far.0), 0);
        prefetch(std::slice::from_ref::<Data>(&far.0), 1);
        if let Some((_, values)) = near.as_flat() {
            [0, 2, 5, 7].into_iter().for_each(|index| prefetch(values, index));
        }
    }

    /// The entry at an index in entry order, if the map is flat.
    #[inline]
    pub fn entry_at(&self, index: usize) -> Option<(&Atomic, &Value)> {
        self.as_flat().and_then(|(keys, values)| keys.get(index).zip(values.get(index)))
    }

    #[inline]
    pub fn as_flat(&self) -> Option<(&[Atomic], &[Value])> {
        let Entries::Flat { keys, values } = &self.0.entries else { return None };
        Some((keys.as_slice(), values))
    }

    #[inline(always)]
    pub fn get(&self, key: &Atomic) -> Option<&Value> {
        match &self.0.entries {
            Entries::Flat { keys, values } => values.get(keys.position(key)?),
            Entries::Persistent(entries) => entries.get(key),
        }
    }

    #[inline]
    pub fn get_str(&self, key: &str) -> Option<&Value> {
        match &self.0.entries {
            Entries::Flat { keys, values } => values.get(keys.position_of_str(key)?),
            Entries::Persistent(entries) => entries.get(&key.into()),
        }
    }

    /// The result of `sought = map:keys($map)` under the codepoint collation, if one lookup can
    /// tell.
    pub fn has_key_equal_to(&self, sought: &Atomic) -> Option<bool> {
        let families = match &self.0.entries {
            Entries::Flat { keys, .. } => keys.families,
            Entries::Persistent(entries) => entries.families,
        };
        families.compare_plainly_with(sought).then(|| self.get(sought).is_some())
    }

    /// `$map?($key)`, which for a record fails unless the key is a field.
    #[inline]
    pub fn lookup(&self, key: &Atomic) -> Result<Value> {
        match (self.get(key), self.record_type()) {
            (Some(value), _) => Ok(value.clone()),
            (None, None) => Ok(Value::Empty),
            (None, Some(record)) => bail!(XPTY0004, "{} has no field \"{key}\"", &**record),
        }
    }

    /// The key as the map has it, and its value.
    pub(crate) fn entry(&self, key: &Atomic) -> Option<(&Atomic, &Value)> {
        match &self.0.entries {
            Entries::Flat { keys, .. } => self.entry_at(keys.position(key)?),
            Entries::Persistent(entries) => entries.entry(key),
        }
    }

    /// The entry with this key, with its index in entry order.
    pub fn find(&self, key: &Atomic) -> Option<(usize, &Atomic, &Value)> {
        if let Entries::Flat { keys, values } = &self.0.entries {
            return keys
                .position(key)
                .map(|index| (index, &keys.as_slice()[index], &values[index]));
        }
        self.get(key)?;
        let (index, entry) = self.iter().enumerate().find(|(_, entry)| entry.0.same_key(key))?;
        budget::spend_unchecked(index);
        Some((index, entry.0, entry.1))
    }

    /// The entries in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&Atomic, &Value)> {
        let (keys, values, persistent): (&[Atomic], &[Value], _) = match &self.0.entries {
            Entries::Flat { keys, values } => (keys.as_slice(), values, None),
            Entries::Persistent(entries) => (&[], &[], Some(Box::new(entries.iter()))),
        };
        keys.iter().zip(values).chain(persistent.into_iter().flatten())
    }

    pub fn keys(&self) -> impl Iterator<Item = &Atomic> {
        self.iter().map(|(key, _)| key)
    }

    pub fn first_key(&self) -> Option<&Atomic> {
        match &self.0.entries {
            Entries::Flat { keys, .. } => keys.as_slice().first(),
            Entries::Persistent(entries) => entries.first_key(),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.iter().map(|(_, value)| value)
    }

    /// The values' items as one sequence: `$map?*`.
    pub fn items(&self) -> Result<Value> {
        budget::spend(self.len() / 4)?;
        if self.values().any(Value::is_lazy) {
            return Ok(Value::lazy_concatenation(self.values().cloned().collect()));
        }
        let mut builder = SequenceBuilder::new();
        self.values().try_for_each(|value| builder.extend_from(value))?;
        Ok(builder.finish())
    }

    /// Prepares a map that others may hold for changes. Without this, the first change to a large
    /// one copies it whole, and a loop that keeps each version is quadratic.
    #[inline]
    pub fn unshare(&mut self) -> Result<()> {
        if !self.0.is_unique() && self.len() > LARGEST_COPIED {
            *self = self.to_persistent()?;
        }
        Ok(())
    }

    /// Adds an entry at the end, or replaces one in its place. A record becomes a plain map.
    pub fn insert(&mut self, key: impl Into<Atomic>, value: impl Into<Value>) {
        self.put(&key.into(), &mut value.into());
    }

    /// Like [`Map::insert`], but it may move the value out of `value`.
    pub fn put(&mut self, key: &Atomic, value: &mut Value) {
        let data = self.data_mut(|notes| notes.admit(key, |it| it.leaves_entry_alone(key, value)));
        match &mut data.entries {
            Entries::Flat { keys, values } => {
                if let Some(index) = keys.position(key) {
                    let is_text_or_integer = key.as_str().is_some() || key.as_i64().is_some();
                    if !is_text_or_integer || keys.as_slice()[index].kind() != key.kind() {
                        Handle::make_mut(keys).replace(index, key.clone());
                    }
                    values[index].move_from(value);
                } else {
                    Handle::make_mut(keys).push_copy(key);
                    value.move_onto(values);
                    data.charge.set(data.entries.bytes());
                }
            }
            Entries::Persistent(entries) => entries.insert(key.clone(), value.take()),
        }
    }

    /// The value of `key`, to change in place. If there is none, it puts `value` there and returns
    /// `None`.
    #[inline]
    pub fn get_mut_or_put(&mut self, key: &Atomic, value: &mut Value) -> Option<&mut Value> {
        let Data { entries, charge, .. } = self.data_mut(Notes::forget);
        match entries {
            Entries::Flat { keys, values } => match keys.position(key) {
                Some(index) => return values.get_mut(index),
                None => {
                    Handle::make_mut(keys).push_copy(key);
                    value.move_onto(values);
                    charge.set(size_of::<Data>() + values.capacity() * size_of::<Value>());
                }
            },
            Entries::Persistent(entries) => match entries.get(key) {
                Some(_) => return entries.get_mut(key),
                None => entries.insert(key.clone(), value.take()),
            },
        }
        None
    }

    /// If the notes say that the map is of the type `wanted` but for a few entries, returns their
    /// keys. The notes then count those entries as of that type too, so the caller must convert
    /// each and put it back.
    pub(crate) fn take_misfits(&mut self, wanted: &ItemType) -> Result<Option<Vec<Atomic>>> {
        let Some(keys) = self.0.extras.get().and_then(|it| it.notes.misfits(wanted)) else {
            return Ok(None);
        };
        self.unshare()?;
        self.data_mut(Notes::forget_misfits);
        Ok(Some(keys))
    }

    /// The value to change in place, keeping its key.
    pub fn get_mut(&mut self, key: &Atomic) -> Option<&mut Value> {
        match &mut self.data_mut(Notes::forget).entries {
            Entries::Flat { keys, values } => values.get_mut(keys.position(key)?),
            Entries::Persistent(entries) => entries.get_mut(key),
        }
    }

    /// Removes the entry, if there is one. A record becomes a plain map.
    pub fn remove(&mut self, key: &Atomic) -> Result<()> {
        if self.len() <= LARGEST_COPIED {
            let kept = self.iter().filter(|entry| !entry.0.same_key(key));
            *self = kept.map(|(key, value)| (key.clone(), value.clone())).collect();
        } else if self.get(key).is_some() || self.record_type().is_some() {
            if matches!(self.0.entries, Entries::Flat { .. }) {
                *self = self.to_persistent()?;
            }
            if let Entries::Persistent(entries) =
                &mut self.data_mut(|notes| notes.revise(|_, _| true)).entries
            {
                entries.remove(key);
            }
        }
        Ok(())
    }

    pub fn identity(&self) -> u64 {
        self.extras().notes.identity()
    }

    fn extras(&self) -> &Extras {
        self.0.extras.get_or_init(Box::default)
    }

    fn to_persistent(&self) -> Result<Map> {
        let entries = match &self.0.entries {
            Entries::Persistent(entries) => &**entries,
            Entries::Flat { .. } => {
                let make = || Persistent::of(self.iter()).map(Box::new);
                budget::made_once(&self.extras().persistent, make)?
            }
        };
        Ok(self.copy_with(Entries::Persistent(Box::new(entries.clone()))))
    }

    /// A map of `entries`, which are the same as this map's, so it keeps the checked type.
    fn copy_with(&self, entries: Entries) -> Map {
        let copy = Map::of(entries);
        if let Some(extras) = self.0.extras.get() {
            let notes = extras.notes.for_copy();
            copy.0.extras.get_or_init(|| Box::new(Extras { notes, ..Extras::default() }));
        }
        copy
    }

    /// Makes this the only holder of the data, and lets `revise` update the notes for the coming
    /// change. A record becomes a plain map.
    #[inline]
    fn data_mut(&mut self, revise: impl FnOnce(&mut Notes)) -> &mut Data {
        if !self.0.is_unique() {
            *self = self.copy_with(match &self.0.entries {
                Entries::Flat { keys, values } => {
                    budget::spend_unchecked(values.len());
                    let mut copies = Vec::new();
                    Value::copy_all(values, &mut copies);
                    Entries::Flat { keys: keys.clone(), values: copies }
                }
                Entries::Persistent(entries) => Entries::Persistent(entries.clone()),
            });
        }
        let data = Handle::get_mut(&mut self.0).expect("the map was just made unique");
        if data.record_type.is_some() {
            data.record_type = None;
        }
        if let Some(extras) = data.extras.get_mut() {
            extras.persistent.take();
            revise(&mut extras.notes);
        }
        data
    }
}

impl Entries {
    /// The memory of a map with these entries. The keys and the values' content have their own
    /// charges.
    #[inline]
    fn bytes(&self) -> usize {
        size_of::<Data>()
            + match self {
                Entries::Flat { values, .. } => values.capacity() * size_of::<Value>(),
                Entries::Persistent(_) => size_of::<Persistent>(),
            }
    }
}

impl Default for Map {
    fn default() -> Map {
        Map::new()
    }
}

/// A later entry replaces an earlier one with the same key.
impl<K: Into<Atomic>, V: Into<Value>> FromIterator<(K, V)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Map {
        let mut map = Map::new();
        entries.into_iter().for_each(|(key, value)| map.insert(key, value));
        map
    }
}

impl Drop for Data {
    fn drop(&mut self) {
        match &mut self.entries {
            Entries::Flat { values, .. } => {
                if Value::drop_simple(values) {
                    dispose((std::mem::take(values), self.extras.take()))
                }
            }
            Entries::Persistent(entries) => dispose(std::mem::take(&mut **entries)),
        }
    }
}

impl Callable for Map {
    fn signature(&self) -> Shared<FunctionType> {
        Shared::Static(&types::MAP_SIGNATURE)
    }

    fn call(&self, arguments: &mut [Value]) -> Result<Value> {
        types::MAP_SIGNATURE.coerce_arguments(arguments)?;
        arguments[0].as_atomic().map_or(Ok(Value::Empty), |key| self.lookup(key))
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        budget::with_stack(|| f.debug_map().entries(self.iter()).finish())
    }
}
