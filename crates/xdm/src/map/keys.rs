//! The ordered keys of a flat map, which maps of the same shape share.

use std::sync::OnceLock;

use hashbrown::HashTable;

use super::Families;
use super::lead::Rearrangement;
use crate::atomic::string_key_hash;
use crate::budget::{self, Charge};
use crate::name::same_text;
use crate::{Atomic, Str, Words, push_made};

/// Up to this many keys, comparing them all is quicker than hashing.
const LARGEST_UNINDEXED: usize = 8;

/// Distinct keys in insertion order; also an ordered set of atomic items.
#[derive(Default)]
pub struct Keys {
    list: Vec<Atomic>,
    /// Places in `list`, each with half of its key's hash, so that growing reads no key.
    index: HashTable<(u32, u32)>,
    /// The first key, if the keys are consecutive integers, which is called a *run*. A run needs no
    /// index.
    first_of_run: Option<i32>,
    pub(super) families: Families,
    pub(super) rearrangement: OnceLock<Option<Box<Rearrangement>>>,
    charge: Charge,
}

impl Clone for Keys {
    fn clone(&self) -> Keys {
        let (list, index, charge) = (self.list.clone(), self.index.clone(), self.charge.clone());
        Keys { list, index, rearrangement: OnceLock::new(), charge, ..*self }
    }
}

/// Spreads the stored half over both ends of a word, where the table looks.
fn spread(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}

impl Keys {
    pub(super) fn one(key: Atomic) -> Keys {
        let charge = Charge::new(size_of::<Keys>() + size_of::<Atomic>());
        Keys { families: Families::of(&key), list: vec![key], charge, ..Keys::default() }
    }

    #[inline]
    pub fn as_slice(&self) -> &[Atomic] {
        &self.list
    }

    #[inline(always)]
    pub fn position(&self, key: &Atomic) -> Option<usize> {
        // The keys of a record are few, short and stored inline, so comparing words finds most of
        // them.
        if let Atomic::String(text) = key
            && let Some(words) = text.words()
            && self.index.is_empty()
            && let Some(place) = self
                .list
                .iter()
                .position(|own| matches!(own, Atomic::String(own) if own.words() == Some(words)))
        {
            return Some(place);
        } else if let (Some(first), Some(number)) = (self.first_of_run, key.as_i64()) {
            return self.place_in_run(first, number);
        }
        self.position_of_any(key)
    }

    #[inline(always)]
    fn place_in_run(&self, first: i32, number: i64) -> Option<usize> {
        usize::try_from(number.checked_sub(first.into())?).ok().filter(|&at| at < self.list.len())
    }

    #[inline(never)]
    fn position_of_any(&self, key: &Atomic) -> Option<usize> {
        match (key, self.first_of_run) {
            (Atomic::String(text), _) => self
                .find(|| key.key_hash(), |own| matches!(own, Atomic::String(own) if own == text)),
            (_, Some(first)) => {
                let nearest = key.to_f64().filter(|_| key.is_numeric())? as i64;
                self.place_in_run(first, nearest).filter(|&place| self.list[place].same_key(key))
            }
            _ => self.find(|| key.key_hash(), |own| own.same_key(key)),
        }
    }

    #[inline]
    pub fn position_of_str(&self, key: &str) -> Option<usize> {
        if let Some(words) = Words::of(key) {
            return self.position(&Str::from(words).into());
        }
        self.find(
            || string_key_hash(key),
            |own| own.as_str().is_some_and(|own| same_text(own, key)),
        )
    }

    #[inline(always)]
    fn find(&self, hash: impl Fn() -> u64, is_key: impl Fn(&Atomic) -> bool) -> Option<usize> {
        if self.index.is_empty() {
            // Numbers are looked up in a run by subtraction. Only text gets here, and a run has
            // none.
            return self.first_of_run.map_or_else(|| self.list.iter().position(is_key), |_| None);
        }
        let half = hash() as u32;
        let matches =
            |&(place, stored): &(u32, u32)| stored == half && is_key(&self.list[place as usize]);
        self.index.find(spread(half), matches).map(|&(place, _)| place as usize)
    }

    /// Adds a key that is not yet present.
    pub fn push(&mut self, key: Atomic) {
        self.push_copy(&key);
    }

    /// Like [`Keys::push`], for a key that stays with the caller.
    pub fn push_copy(&mut self, key: &Atomic) {
        self.rearrangement.take();
        self.families = self.families.with(key);
        let first =
            key.as_i64().and_then(|key| key.checked_sub(self.list.len() as i64)?.try_into().ok());
        self.first_of_run = first.filter(|_| self.list.is_empty() || first == self.first_of_run);
        let is_full = self.list.len() == self.list.capacity();
        push_made(&mut self.list, || key.quick_clone());
        if is_full {
            // The charge includes an estimate for the index, which grows at other times and has one
            // or two places for each place of the list.
            const BYTES_PER_KEY: usize = size_of::<Atomic>() + 12;
            budget::spend_unchecked(self.list.len() / 4);
            self.charge.set(size_of::<Keys>() + self.list.capacity() * BYTES_PER_KEY);
        }
        if self.list.len() > LARGEST_UNINDEXED && self.first_of_run.is_none() {
            // When a key breaks a long run, all the earlier keys are indexed too.
            budget::spend_unchecked(self.list.len() - self.index.len());
            for place in self.index.len()..self.list.len() {
                let half = self.list[place].key_hash() as u32;
                self.index
                    .insert_unique(spread(half), (place as u32, half), |entry| spread(entry.1));
            }
        }
    }

    /// Replaces a key by one that is the same key, but may differ in its type or its form.
    pub(super) fn replace(&mut self, place: usize, key: Atomic) {
        self.rearrangement.take();
        self.families = self.families.with(&key);
        self.list[place] = key;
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

#[test]
fn consecutive_integers_are_found_by_any_equal_number() {
    let mut keys: Keys = (-3..40_i64).map(Atomic::from).collect();
    for _ in ["a run", "no run"] {
        let sought =
            [(-3_i64).into(), 39.0.into(), 40_i64.into(), 0.5.into(), f64::NAN.into(), "1".into()];
        assert_eq!(
            sought.map(|key| keys.position(&key)),
            [Some(0), Some(42), None, None, None, None]
        );
        keys.push(Atomic::from(1000 + keys.as_slice().len() as i64));
    }
    assert_eq!(keys.position(&1043_i64.into()), Some(43));
}
