//! The cache of one evaluation. It stands in front of the query's cache, so that threads seldom
//! compete for that one's lock.

use std::any::{Any, TypeId};
use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use xpath4_xdm::{Result, budget};

use super::table::{Entry, Key, Table};
use super::{Cache, Weighed, lock};

/// The bound during an evaluation that has memory to spare.
const MAX_BYTES: usize = 64 << 20;
const PINNED: usize = 8;
/// A *pinned* entry stays until the evaluation ends. So it must be small when it is added, and each
/// one needs several times as much free memory as the engines of a regular expression can grow to.
const MAX_PINNED_BYTES: usize = 64 << 10;
const ROOM_PER_PINNED: usize = 128 << 20;

#[derive(Default)]
pub(crate) struct EvaluationCache {
    /// The first few entries, which are all that most queries have. They stay to the end, and so a
    /// hit takes no lock and counts no reference.
    pinned: [OnceLock<Box<Entry>>; PINNED],
    table: Mutex<Table>,
}

/// A value in the evaluation's table. The outer count is the evaluation's own, so threads that use
/// one query share no counter.
type Counted<T> = Arc<Arc<T>>;

pub(crate) enum Prepared<'a, T> {
    Pinned(&'a Arc<T>),
    Counted(Counted<T>),
}

impl<T> Prepared<'_, T> {
    /// A holder that may outlive the evaluation.
    pub fn to_shared(&self) -> Arc<T> {
        match self {
            Prepared::Pinned(value) => Arc::clone(value),
            Prepared::Counted(value) => Arc::clone(value),
        }
    }
}

impl<T> Deref for Prepared<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Prepared::Pinned(value) => value,
            Prepared::Counted(value) => value,
        }
    }
}

impl EvaluationCache {
    #[inline]
    pub fn get_or_insert<T: Weighed>(
        &self,
        of_query: &Cache,
        texts: [&str; 2],
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Prepared<'_, T>> {
        budget::spend_bytes_unchecked(texts[0].len() + texts[1].len());
        let key = Key { kind: TypeId::of::<T>(), texts };
        let pinned = self.pinned.iter().map_while(OnceLock::get).find(|entry| entry.has(key));
        if let Some(value) = pinned.and_then(|entry| (&*entry.value as &dyn Any).downcast_ref()) {
            return Ok(Prepared::Pinned(value));
        }
        self.get_unpinned(of_query, key, make).map(Prepared::Counted)
    }

    /// Tells the query's cache how its entries have grown, and brings it back within its bound.
    pub fn finish(&mut self, of_query: &Cache) {
        let table = self.table.get_mut().unwrap_or_else(PoisonError::into_inner);
        let pinned = self.pinned.iter().map_while(|slot| slot.get().map(Box::as_ref));
        let mut used = pinned.chain(table.entries()).peekable();
        if used.peek().is_some() {
            let mut shared = lock(&of_query.table);
            used.for_each(|entry| shared.weigh(entry.key()));
            drop(shared);
            of_query.settle();
        }
    }

    #[inline(never)]
    fn get_unpinned<T: Weighed>(
        &self,
        of_query: &Cache,
        key: Key,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Counted<T>> {
        // Entries are kept only for reuse, so they may take at most a quarter of the memory that is
        // left.
        let max_bytes = MAX_BYTES.min(budget::room() / 4);
        let mut table = lock(&self.table);
        let found = table.get(key);
        // Shrinking gains little if most of the size is the entry that is asked for.
        let in_use = || found.as_ref().map_or(0, |value| value.bytes());
        if table.bytes() > max_bytes && table.bytes() > 2 * in_use() {
            table.shrink(max_bytes);
            lock(&of_query.table).shrink(max_bytes);
        }
        drop(table);
        if let Some(found) = found {
            return Ok(downcast(found));
        }
        let shared = lock(&of_query.table).get(key);
        let shared = match shared {
            Some(shared) => shared,
            None => {
                of_query.trim(max_bytes);
                let made = Arc::new(make()?);
                lock(&of_query.table).insert(key, made)
            }
        };
        let own = Arc::new(downcast::<T>(shared));
        self.keep(key, own.clone());
        Ok(own)
    }

    fn keep(&self, key: Key, value: Arc<dyn Weighed>) {
        let mut slots = self.pinned.iter().take(budget::room() / ROOM_PER_PINNED);
        match slots.find(|slot| slot.get().is_none()) {
            Some(slot) if value.bytes() <= MAX_PINNED_BYTES => {
                slot.get_or_init(|| Box::new(Entry::new(key, value)));
            }
            _ => drop(lock(&self.table).insert(key, value)),
        }
    }
}

fn downcast<T: Weighed>(value: Arc<dyn Weighed>) -> Arc<T> {
    (value as Arc<dyn Any + Send + Sync>).downcast().expect("the type is part of the key")
}
