//! Putting a few entries in front of those of a larger map, as merging options with defaults does.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::OnceLock;

use super::{Entries, Keys, Map};
use crate::budget::{self, Charge};
use crate::handle::Handle;
use crate::{Atomic, Copies, Notes, Result, Value};

/// Up to this size, copying the values is quicker than changing a persistent map.
const LARGEST_REARRANGED: usize = 128;

/// Where the keys of a map go when other keys are put in front. A list of keys keeps its first
/// rearrangement, so that the results of one merge in a loop share their keys.
pub(super) struct Rearrangement {
    leading: usize,
    keys: Handle<Keys>,
    /// The former places of the keys that follow the leading ones, in runs.
    following: Vec<Range<usize>>,
    _charge: Charge,
}

impl Rearrangement {
    fn new(first: &Map, later: &Keys) -> Rearrangement {
        let mut keys: Keys = first.keys().cloned().collect();
        let mut following = Vec::<Range<usize>>::new();
        for (place, key) in (0..).zip(later.as_slice()).filter(|entry| first.get(entry.1).is_none())
        {
            keys.push(key.clone());
            match following.last_mut() {
                Some(run) if run.end == place => run.end += 1,
                _ => following.push(place..place + 1),
            }
        }
        // The new keys get no rearrangement of their own. Otherwise the keys of every step of a
        // fold would be chained together, and kept alive.
        keys.rearrangement = OnceLock::from(None);
        let _charge = Charge::new(size_of::<Rearrangement>() + size_of_val(&following[..]));
        Rearrangement { leading: first.len(), keys: Handle::new(keys), following, _charge }
    }

    fn suits(&self, first: &Map) -> bool {
        // Only strings and integers are reused. Other values can be the same key and still differ,
        // as 0 and -0 do.
        let is_identical = |(own, other): (&Atomic, &Atomic)| {
            let is_plain = own.as_str().is_some() || own.as_i64().is_some();
            is_plain && own.kind() == other.kind() && own.same_key(other)
        };
        first.as_flat().is_some_and(|(keys, _)| {
            self.leading == keys.len() && self.keys.as_slice().iter().zip(keys).all(is_identical)
        })
    }
}

impl Map {
    /// The entries of `first`, and then those of this map that have other keys.
    pub fn with_entries_in_front(mut self, first: &Map) -> Result<Map> {
        budget::spend(4 * first.len() + self.len().min(LARGEST_REARRANGED))?;
        if let Entries::Flat { keys, values } = &self.0.entries
            && values.len() <= LARGEST_REARRANGED
        {
            let make = || Box::new(Rearrangement::new(first, keys));
            let (kept, made) = (keys.rearrangement.get_or_init(|| Some(make())), OnceCell::new());
            let kept = kept.as_ref().filter(|kept| kept.suits(first));
            let plan = kept.unwrap_or_else(|| made.get_or_init(make));
            let mut all: Vec<Value> = Vec::with_capacity(plan.keys.as_slice().len());
            match first.as_flat() {
                Some((_, values)) => values.iter().for_each(|value| value.copy_onto(&mut all)),
                None => Value::copy_all(first.values(), &mut all),
            }
            plan.following.iter().for_each(|run| Value::copy_all(&values[run.clone()], &mut all));
            return Ok(Map::with_keys(plan.keys.clone(), all));
        }
        if let Entries::Flat { .. } = self.0.entries {
            self = self.to_persistent()?;
        }
        if let Entries::Persistent(entries) = &mut self.data_mut(Notes::forget).entries {
            entries.lead_with(first.len(), first.iter());
        }
        Ok(self)
    }
}
