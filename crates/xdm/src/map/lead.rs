//! Putting a few entries in front of those of a larger map, as merging options with defaults does.

use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

use super::{Entries, Keys, Map};
use crate::budget::{self, Charge};
use crate::{Atomic, Copies, Result, Value};

/// Up to this size, copying the values is quicker than changing a persistent map.
const LARGEST_REARRANGED: usize = 128;

/// Where keys go when others are put in front. A list of keys keeps the first of these that it
/// meets, so that the results of one merge in a loop share their keys.
pub(super) struct Rearrangement {
    leading: usize,
    keys: Arc<Keys>,
    /// The former places of the keys that follow the leading ones.
    following: Vec<u32>,
    _charge: Charge,
}

impl Rearrangement {
    fn new(first: &Map, later: &Keys) -> Rearrangement {
        let mut keys: Keys = first.keys().cloned().collect();
        let mut following = Vec::with_capacity(later.as_slice().len());
        for (place, key) in (0..).zip(later.as_slice()).filter(|entry| first.get(entry.1).is_none())
        {
            keys.push(key.clone());
            following.push(place);
        }
        // Were these to keep one in turn, the keys of every step of a fold would be chained together.
        keys.rearrangement = OnceLock::from(None);
        let _charge = Charge::new(size_of::<Rearrangement>() + size_of_val(&following[..]));
        Rearrangement { leading: first.len(), keys: Arc::new(keys), following, _charge }
    }

    fn suits(&self, first: &Map) -> bool {
        // Other keys can be the same key and still differ, as 0 and -0 do.
        let is_identical = |(own, other): (&Atomic, &Atomic)| {
            let is_plain = own.as_str().is_some() || own.as_i64().is_some();
            is_plain && own.kind() == other.kind() && own.same_key(other)
        };
        self.leading == first.len()
            && self.keys.as_slice().iter().zip(first.keys()).all(is_identical)
    }
}

impl Map {
    /// The entries of `first`, and then those of this map that have other keys.
    pub fn led_by(mut self, first: &Map) -> Result<Map> {
        budget::spend(4 * first.len() + self.len().min(LARGEST_REARRANGED))?;
        if let Entries::Flat { keys, values } = &self.0.entries
            && values.len() <= LARGEST_REARRANGED
        {
            let make = || Box::new(Rearrangement::new(first, keys));
            let (kept, made) = (keys.rearrangement.get_or_init(|| Some(make())), OnceCell::new());
            let kept = kept.as_ref().filter(|kept| kept.suits(first));
            let plan = kept.unwrap_or_else(|| made.get_or_init(make));
            let mut all: Vec<Value> = Vec::with_capacity(plan.keys.as_slice().len());
            Value::copy_all(first.values(), &mut all);
            Value::copy_all(plan.following.iter().map(|&place| &values[place as usize]), &mut all);
            return Ok(Map::with_keys(plan.keys.clone(), all));
        }
        if let Entries::Flat { .. } = self.0.entries {
            self = self.to_persistent()?;
        }
        if let Entries::Persistent(entries) = &mut self.data_mut(|_| false).entries {
            entries.lead_with(first.len(), first.iter());
        }
        Ok(self)
    }
}
