//! The form of a large map that is changed while others still hold it.

use std::hash::{Hash, Hasher};

use crate::{Atomic, Value};

#[derive(Clone, Default)]
pub(super) struct Persistent {
    /// Entries by their serial number, which gives the entry order.
    entries: imbl::OrdMap<u64, (Atomic, Value)>,
    serials: imbl::HashMap<Key, u64>,
    last_serial: u64,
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
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, key: &Atomic) -> Option<&Value> {
        let serial = self.serials.get(&Key(key.clone()))?;
        self.entries.get(serial).map(|(_, value)| value)
    }

    pub fn get_mut(&mut self, key: &Atomic) -> Option<&mut Value> {
        let serial = self.serials.get(&Key(key.clone()))?;
        self.entries.get_mut(serial).map(|(_, value)| value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Atomic, &Value)> {
        self.entries.values().map(|(key, value)| (key, value))
    }

    pub fn insert(&mut self, key: Atomic, value: Value) {
        // Even an `entry` that changes nothing would copy its path.
        let serial = self.serials.get(&Key(key.clone())).copied().unwrap_or_else(|| {
            self.last_serial += 1;
            self.serials.insert(Key(key.clone()), self.last_serial);
            self.last_serial
        });
        self.entries.insert(serial, (key, value));
    }

    pub fn remove(&mut self, key: &Atomic) {
        if let Some(serial) = self.serials.remove(&Key(key.clone())) {
            self.entries.remove(&serial);
        }
    }
}
