//! The ordered keys of a flat map, which maps of the same shape share.

use std::sync::OnceLock;

use hashbrown::HashTable;

use super::lead::Rearrangement;
use crate::Atomic;
use crate::atomic::string_key_hash;
use crate::budget::{self, Charge};
use crate::name::same_text;

/// Up to this many keys, comparing them all is quicker than hashing.
const LARGEST_UNINDEXED: usize = 8;

/// Distinct keys in insertion order; also an ordered set of atomic items.
#[derive(Default)]
pub struct Keys {
    list: Vec<Atomic>,
    /// Places in `list`, each with half of its key's hash, so that growing reads no key.
    index: HashTable<(u32, u32)>,
    pub(super) rearrangement: OnceLock<Option<Box<Rearrangement>>>,
    charge: Charge,
}

impl Clone for Keys {
    fn clone(&self) -> Keys {
        let Keys { list, index, charge, .. } = self;
        let (list, index, charge) = (list.clone(), index.clone(), charge.clone());
        Keys { list, index, rearrangement: OnceLock::new(), charge }
    }
}

/// Spreads the stored half over both ends of a word, where the table looks.
fn spread(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}

impl Keys {
    pub(super) fn one(key: Atomic) -> Keys {
        let charge = Charge::new(size_of::<Keys>() + size_of::<Atomic>());
        Keys { list: vec![key], charge, ..Keys::default() }
    }

    #[inline]
    pub fn as_slice(&self) -> &[Atomic] {
        &self.list
    }

    #[inline(always)]
    pub fn position(&self, key: &Atomic) -> Option<usize> {
        // The keys of a record are few and short, and the same as the query has them.
        if let Atomic::String(text) = key
            && let Some(words) = text.words()
            && self.index.is_empty()
            && let Some(place) = self
                .list
                .iter()
                .position(|own| matches!(own, Atomic::String(own) if own.words() == Some(words)))
        {
            return Some(place);
        }
        self.position_of_any(key)
    }

    #[inline(never)]
    fn position_of_any(&self, key: &Atomic) -> Option<usize> {
        match key {
            Atomic::String(text) => self
                .find(|| key.key_hash(), |own| matches!(own, Atomic::String(own) if own == text)),
            _ => self.find(|| key.key_hash(), |own| own.same_key(key)),
        }
    }

    #[inline]
    pub fn position_of_str(&self, key: &str) -> Option<usize> {
        self.find(
            || string_key_hash(key),
            |own| own.as_str().is_some_and(|own| same_text(own, key)),
        )
    }

    #[inline(always)]
    fn find(&self, hash: impl Fn() -> u64, is_key: impl Fn(&Atomic) -> bool) -> Option<usize> {
        if self.index.is_empty() {
            return self.list.iter().position(is_key);
        }
        let half = hash() as u32;
        let matches =
            |&(place, stored): &(u32, u32)| stored == half && is_key(&self.list[place as usize]);
        self.index.find(spread(half), matches).map(|&(place, _)| place as usize)
    }

    /// Adds a key that is not yet present.
    pub fn push(&mut self, key: Atomic) {
        self.rearrangement.take();
        let is_full = self.list.len() == self.list.capacity();
        self.list.push(key);
        if is_full {
            // The index grows at other times, and has one or two places for each of the list's.
            const BYTES_PER_KEY: usize = size_of::<Atomic>() + 12;
            budget::note(self.list.len() / 4);
            self.charge.set(size_of::<Keys>() + self.list.capacity() * BYTES_PER_KEY);
        }
        if self.list.len() > LARGEST_UNINDEXED {
            for place in self.index.len()..self.list.len() {
                let half = self.list[place].key_hash() as u32;
                self.index
                    .insert_unique(spread(half), (place as u32, half), |entry| spread(entry.1));
            }
        }
    }

    /// Replaces a key by another that is the same key.
    pub(super) fn replace(&mut self, place: usize, key: Atomic) {
        self.rearrangement.take();
        self.list[place] = key;
    }

    pub fn into_vec(self) -> Vec<Atomic> {
        self.list
    }
}

/// The keys must be distinct.
impl FromIterator<Atomic> for Keys {
    fn from_iter<I: IntoIterator<Item = Atomic>>(distinct: I) -> Keys {
        let mut keys = Keys::default();
        distinct.into_iter().for_each(|key| keys.push(key));
        keys
    }
}
