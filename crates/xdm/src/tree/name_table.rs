//! The distinct names of a tree that is being built.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::NameId;
use crate::QName;

/// Most constructed trees have no more names than this, and then get no hash table.
const FEW: usize = 6;
const RECENT: usize = 32;

/// The namespace, the prefix and the local name.
pub(super) type Parts<'a> = (&'a str, &'a str, &'a str);

#[derive(Default)]
pub(super) struct NameTable {
    pub names: Vec<QName>,
    index: Option<(HashTable<u32>, RandomState)>,
    /// Guesses at the id of a name, by its address. Copied nodes share their names with the source,
    /// so that most are found without reading any text.
    recent: [u16; RECENT],
}

impl NameTable {
    pub fn with_capacity(names: usize) -> NameTable {
        let index = Some((HashTable::with_capacity(names), RandomState::default()));
        NameTable { names: Vec::with_capacity(names), index, recent: [0; RECENT] }
    }

    /// A table without an index, for names that will not be searched any more.
    pub fn of_finished(names: Vec<QName>) -> NameTable {
        NameTable { names, ..NameTable::default() }
    }

    /// The id of this very name, if it was asked for lately.
    #[inline]
    pub fn recall(&self, name: &QName) -> Option<NameId> {
        let id = self.recent[slot(name)];
        (self.names.get(usize::from(id))?.address() == name.address()).then_some(NameId(id.into()))
    }

    #[inline]
    pub fn remember(&mut self, name: &QName, id: NameId) {
        self.recent[slot(name)] = id.0 as u16;
    }

    #[inline]
    pub fn intern(&mut self, parts: Parts, make: impl FnOnce() -> QName) -> NameId {
        let NameTable { names, index, .. } = self;
        let next = names.len() as u32;
        let known = match index {
            None if names.len() < FEW => {
                names.iter().position(|name| name.has_parts(parts)).map(|id| id as u32)
            }
            _ => {
                let (ids, hasher) = index.get_or_insert_with(|| index_of(names));
                let hash = hash_of(parts, hasher);
                let known = ids.find(hash, |&id| names[id as usize].has_parts(parts)).copied();
                if known.is_none() {
                    ids.insert_unique(hash, next, |&id| {
                        hash_of(parts_of(&names[id as usize]), hasher)
                    });
                }
                known
            }
        };
        NameId(known.unwrap_or_else(|| {
            names.push(make());
            next
        }))
    }
}

#[inline]
pub(super) fn parts_of(name: &QName) -> Parts<'_> {
    (name.uri(), name.prefix(), name.local())
}

#[cold]
fn index_of(names: &[QName]) -> (HashTable<u32>, RandomState) {
    let (mut ids, hasher) = (HashTable::with_capacity(4 * FEW), RandomState::default());
    let hash = |&id: &u32| hash_of(parts_of(&names[id as usize]), &hasher);
    (0..names.len() as u32).for_each(|id| _ = ids.insert_unique(hash(&id), id, hash));
    (ids, hasher)
}

#[inline]
fn hash_of(parts: Parts, hasher: &RandomState) -> u64 {
    match parts {
        ("", "", local) => hasher.hash_one(local),
        _ => hasher.hash_one(parts),
    }
}

#[inline]
fn slot(name: &QName) -> usize {
    ((name.address() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize % RECENT
}

#[test]
fn a_name_keeps_its_id_as_the_table_grows() {
    let names: Vec<_> = (0..70_000)
        .map(|number| QName::new("u", ["", "p"][number % 2], &format!("n{}", number / 2)))
        .collect();
    let mut builder = super::TreeBuilder::new();
    for (id, name) in names.iter().enumerate() {
        for (id, name) in [(id, name), (id, name), (id / 2, &names[id / 2])] {
            assert_eq!(builder.intern_name(name), NameId(id as u32));
            assert_eq!(builder.intern(name.uri(), name.prefix(), name.local()), NameId(id as u32));
        }
    }
}
