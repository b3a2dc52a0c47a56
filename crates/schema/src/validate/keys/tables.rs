//! Tables of key sequences, and how they rise from an element to its ancestors.
//!
//! XSD lets a keyref use the keys of its element's descendants. So when an element ends, its tables
//! are merged into those of its parent.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

use crate::components::ConstraintId;
use crate::simple::SimpleValue;
use crate::validate::reporter::Origin;

/// The values of all the fields.
pub type Key = SmallVec<[SimpleValue; 1]>;

#[derive(Default)]
pub struct Table {
    entries: HashMap<Key, Origin>,
    /// The keys that two children both have. XSD leaves such a key out of the parent's table.
    conflicts: HashSet<Key>,
    charge: Charge,
}

impl Table {
    pub fn has(&self, key: &Key) -> bool {
        self.entries.contains_key(key)
    }

    /// Adds a key. If it is already there, this returns it with the origin of the first occurrence.
    pub fn add(&mut self, key: Key, origin: Origin) -> Result<Option<(Key, Origin)>> {
        let bytes = 2 * size_of::<(Key, Origin)>() + spilled_bytes(&key);
        match self.entries.entry(key) {
            Entry::Occupied(first) => Ok(Some((first.key().clone(), *first.get()))),
            Entry::Vacant(free) => {
                free.insert(origin);
                self.charge.grow_by(bytes).map(|()| None)
            }
        }
    }

    /// Moves the smaller table into the larger, so that no key moves often.
    fn merge(&mut self, mut other: Table, are_siblings: bool) -> Result<()> {
        if other.entries.len() > self.entries.len() {
            std::mem::swap(&mut self.entries, &mut other.entries);
            std::mem::swap(&mut self.charge, &mut other.charge);
        }
        for (key, origin) in other.entries {
            budget::tick()?;
            if let Some((key, _)) = self.add(key, origin)?.filter(|_| are_siblings) {
                self.conflicts.insert(key);
            }
        }
        Ok(())
    }
}

/// What a key holds outside itself, apart from texts, which pay for themselves.
pub fn spilled_bytes(key: &Key) -> usize {
    let of_value =
        |it: &SimpleValue| if it.atoms.spilled() { size_of_val(&it.atoms[..]) } else { 0 };
    key.iter().map(of_value).sum::<usize>() + if key.spilled() { size_of_val(&key[..]) } else { 0 }
}

/// The tables of the descendants that have ended, as far as an open keyref may still need them.
#[derive(Default)]
pub struct DescendantTables {
    /// Each table, with the depth of the open element that has it, from the outside in.
    tables: Vec<(usize, ConstraintId, Table)>,
    /// For each key, how many open keyrefs refer to it.
    pub referrers: HashMap<ConstraintId, usize>,
}

impl DescendantTables {
    #[inline]
    pub fn has_any_at(&self, depth: usize) -> bool {
        self.tables.last().is_some_and(|last| last.0 == depth)
    }

    /// Drops the conflicts between the children of an element, now that all have ended.
    pub fn settle(&mut self, depth: usize) -> Result<()> {
        for (_, _, table) in self.tables.iter_mut().rev().take_while(|it| it.0 == depth) {
            budget::spend(table.conflicts.len())?;
            table.conflicts.drain().for_each(|key| _ = table.entries.remove(&key));
        }
        Ok(())
    }

    /// Adds the keys of the element itself, which win over those of its children.
    pub fn add_own(&mut self, depth: usize, id: ConstraintId, table: Table) -> Result<()> {
        self.add(depth, id, table, false)
    }

    pub fn get(&self, depth: usize, id: ConstraintId) -> Option<&Table> {
        self.index(depth, id).map(|index| &self.tables[index].2)
    }

    /// Hands the tables of an element that ends to its parent.
    pub fn lift(&mut self, depth: usize) -> Result<()> {
        let first = self.tables.partition_point(|it| it.0 < depth);
        for (_, id, table) in self.tables.split_off(first) {
            if self.is_referred_to(id) {
                self.add(depth - 1, id, table, true)?;
            }
        }
        Ok(())
    }

    pub fn is_referred_to(&self, id: ConstraintId) -> bool {
        self.referrers.get(&id).is_some_and(|&count| count > 0)
    }

    fn add(&mut self, depth: usize, id: ConstraintId, table: Table, is_child: bool) -> Result<()> {
        match self.index(depth, id) {
            Some(index) => return self.tables[index].2.merge(table, is_child),
            None => self.tables.push((depth, id, table)),
        }
        budget::tick()
    }

    fn index(&self, depth: usize, id: ConstraintId) -> Option<usize> {
        let mut own = self.tables.iter().enumerate().rev().take_while(|(_, it)| it.0 == depth);
        own.find(|(_, it)| it.1 == id).map(|(index, _)| index)
    }
}
