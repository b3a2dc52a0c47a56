//! Entries by type and key, with their total size and the order of their use.

use std::any::TypeId;
use std::cmp::Reverse;
use std::sync::Arc;

use hashbrown::HashTable;
use xpath4_xdm::atomic::string_key_hash;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::same_text;

use super::Weighed;

/// What is prepared, and from which strings.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    pub kind: TypeId,
    pub texts: [&'a str; 2],
}

impl Key<'_> {
    fn hash(self) -> u64 {
        string_key_hash(self.texts[0]) ^ string_key_hash(self.texts[1]).rotate_left(1)
    }
}

pub(super) struct Entry {
    kind: TypeId,
    texts: [Box<str>; 2],
    pub value: Arc<dyn Weighed>,
    /// The size of the entry, as it was when its value was last weighed.
    bytes: usize,
    used_at: u64,
    charge: Charge,
}

impl Entry {
    pub fn new(key: Key, value: Arc<dyn Weighed>) -> Entry {
        let charge = Charge::new(2 * size_of::<Entry>() + key.texts[0].len() + key.texts[1].len());
        let bytes = charge.bytes() + value.bytes();
        Entry { kind: key.kind, texts: key.texts.map(Box::from), value, bytes, used_at: 0, charge }
    }

    pub fn key(&self) -> Key<'_> {
        Key { kind: self.kind, texts: [&self.texts[0], &self.texts[1]] }
    }

    #[inline]
    pub fn has(&self, key: Key) -> bool {
        same_text(&self.texts[0], key.texts[0])
            && same_text(&self.texts[1], key.texts[1])
            && self.kind == key.kind
    }
}

#[derive(Default)]
pub(super) struct Table {
    entries: Vec<Entry>,
    /// Places in `entries`.
    index: HashTable<usize>,
    /// The place of the entry that was used last, which needs no hashing to be found.
    last: usize,
    /// Counts the changes of `last`.
    clock: u64,
    bytes: usize,
}

impl Table {
    /// The sum of the entries as they were last weighed.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    #[inline]
    pub fn get(&mut self, key: Key) -> Option<Arc<dyn Weighed>> {
        if !self.entries.get(self.last)?.has(key) {
            self.turn_to(self.place_of(key)?);
        }
        Some(self.entries[self.last].value.clone())
    }

    /// Adds an entry and returns its value. If another thread has added the key meanwhile, that
    /// value stays and is returned.
    pub fn insert(&mut self, key: Key, value: Arc<dyn Weighed>) -> Arc<dyn Weighed> {
        if let Some(known) = self.get(key) {
            return known;
        }
        self.push(Entry::new(key, value.clone()));
        self.turn_to(self.entries.len() - 1);
        value
    }

    /// Takes note of what the value of `key` has grown by.
    pub fn weigh(&mut self, key: Key) {
        if let Some(place) = self.place_of(key) {
            self.weigh_at(place);
        }
    }

    /// Weighs all entries, and if they exceed `max_bytes`, keeps the most recently used that fit.
    pub fn shrink(&mut self, max_bytes: usize) {
        budget::spend_unchecked(self.entries.len());
        (0..self.entries.len()).for_each(|place| self.weigh_at(place));
        if self.bytes <= max_bytes {
            return;
        }
        let mut entries =
            std::mem::replace(self, Table { clock: self.clock, ..Table::default() }).entries;
        entries.sort_unstable_by_key(|entry| Reverse(entry.used_at));
        for entry in entries {
            // A quarter stays free, so that the next additions do not each sort the table again.
            let bound = if self.entries.is_empty() { max_bytes } else { max_bytes / 4 * 3 };
            if self.bytes + entry.bytes <= bound {
                self.push(entry);
            }
        }
    }

    fn place_of(&self, key: Key) -> Option<usize> {
        self.index.find(key.hash(), |&place| self.entries[place].has(key)).copied()
    }

    fn push(&mut self, entry: Entry) {
        let Table { entries, index, .. } = self;
        index
            .insert_unique(entry.key().hash(), entries.len(), |&place| entries[place].key().hash());
        self.bytes += entry.bytes;
        // Most queries have one pattern or none.
        entries.reserve_exact(usize::from(entries.is_empty()));
        entries.push(entry);
    }

    fn turn_to(&mut self, place: usize) {
        // A value grows only while it is used, so the one that was used until now is weighed.
        self.weigh_at(self.last);
        (self.last, self.clock) = (place, self.clock + 1);
        self.entries[place].used_at = self.clock;
    }

    fn weigh_at(&mut self, place: usize) {
        let entry = &mut self.entries[place];
        let bytes = entry.charge.bytes() + entry.value.bytes();
        self.bytes = self.bytes - std::mem::replace(&mut entry.bytes, bytes) + bytes;
    }
}
