//! The form of a large map that is changed while others still hold it.

use std::hash::{Hash, Hasher};

use foldhash::fast::FixedState;
use imbl::shared_ptr::DefaultSharedPtr;

use crate::budget::{self, Counted};
use crate::{Atomic, Result, Value};

// The nodes of both trees are about half full.
type Entry = Counted<(Atomic, Value), 96>;
type Serial = Counted<i64, 80>;

#[derive(Clone, Default)]
pub(super) struct Persistent {
    /// Entries by their serial number, which gives the entry order.
    entries: imbl::OrdMap<i64, Entry>,
    serials: imbl::GenericHashMap<Key, Serial, FixedState, DefaultSharedPtr>,
    first_serial: i64,
    last_serial: i64,
}

#[derive(Clone)]
struct Key(Atomic);

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        self.0.same_key(&other.0)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.key_hash());
    }
}

impl Persistent {
    /// What a version is taken to hold alone: the inner nodes on the paths to its change.
    pub const PATH_BYTES: usize = 2560;

    pub fn of<'a>(entries: impl Iterator<Item = (&'a Atomic, &'a Value)>) -> Result<Persistent> {
        let mut all = Persistent::default();
        for (key, value) in entries {
            budget::spend(4)?;
            all.insert(key.clone(), value.clone());
        }
        Ok(all)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, key: &Atomic) -> Option<&Value> {
        let serial = self.serials.get(&Key(key.clone()))?;
        self.entries.get(&serial.0).map(|entry| &entry.0.1)
    }

    pub fn get_mut(&mut self, key: &Atomic) -> Option<&mut Value> {
        let serial = self.serials.get(&Key(key.clone()))?;
        self.entries.get_mut(&serial.0).map(|entry| &mut entry.0.1)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Atomic, &Value)> {
        self.entries.values().map(|entry| (&entry.0.0, &entry.0.1))
    }

    pub fn insert(&mut self, key: Atomic, value: Value) {
        // Even an `entry` that changes nothing would copy its path.
        let serial =
            self.serials.get(&Key(key.clone())).map(|serial| serial.0).unwrap_or_else(|| {
                self.last_serial += 1;
                self.serials.insert(Key(key.clone()), Counted::new(self.last_serial));
                self.last_serial
            });
        self.entries.insert(serial, Counted::new((key, value)));
    }

    /// Puts `count` entries before all others, in place of any that have their keys.
    pub fn lead_with<'a>(
        &mut self,
        count: usize,
        entries: impl Iterator<Item = (&'a Atomic, &'a Value)>,
    ) {
        self.first_serial -= count as i64;
        for (serial, (key, value)) in (self.first_serial..).zip(entries) {
            if let Some(former) = self.serials.insert(Key(key.clone()), Counted::new(serial)) {
                self.entries.remove(&former.0);
            }
            self.entries.insert(serial, Counted::new((key.clone(), value.clone())));
        }
    }

    pub fn remove(&mut self, key: &Atomic) {
        if let Some(serial) = self.serials.remove(&Key(key.clone())) {
            self.entries.remove(&serial.0);
        }
    }
}
