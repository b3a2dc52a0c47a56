//! Bounded caches of things that are compiled from strings, such as regular expressions.
//!
//! A query has a [`Cache`], and each of its evaluations has one more (`evaluation`). Both keep
//! their entries in a `table`. The caches know nothing of an entry but its type, its key and its
//! size.

mod evaluation;
mod table;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub(crate) use evaluation::{EvaluationCache, Prepared};
use table::Table;

/// The bound between evaluations, unless a keeper sets a lower one.
const MAX_BYTES: usize = 32 << 20;

/// A value that knows how much memory it holds now. That may grow as the value is used.
pub trait Weighed: Any + Send + Sync {
    fn bytes(&self) -> usize;
}

impl<T: Weighed> Weighed for Arc<T> {
    fn bytes(&self) -> usize {
        T::bytes(self)
    }
}

/// What the evaluations of one query have prepared, for the evaluations to come.
#[derive(Default)]
pub struct Cache {
    table: Mutex<Table>,
    keeper: OnceLock<Keeper>,
    /// Other memory that the query has gained since it was compiled, and cannot give up.
    fixed_bytes: AtomicUsize,
}

/// The owner of the query, which counts this cache towards a bound of its own.
struct Keeper {
    max_bytes: usize,
    last_told: AtomicUsize,
    tell: Box<dyn Fn(usize) + Send + Sync>,
}

impl Cache {
    /// From now on the cache holds at most `max_bytes` between evaluations, and `tell` is called
    /// with each new size. Returns the present size.
    pub fn keep_within(
        &self,
        max_bytes: usize,
        tell: impl Fn(usize) + Send + Sync + 'static,
    ) -> usize {
        let (max_bytes, tell) = (max_bytes.min(MAX_BYTES), Box::new(tell));
        let bytes = self.trim(max_bytes);
        self.keeper.get_or_init(|| Keeper { max_bytes, last_told: bytes.into(), tell });
        bytes
    }

    pub fn bytes(&self) -> usize {
        lock(&self.table).bytes()
    }

    /// Tells the keeper that the query has grown in another way.
    pub fn count_also(&self, bytes: usize) {
        self.fixed_bytes.fetch_add(bytes, SeqCst);
        self.settle();
    }

    /// Brings the cache back within its bound after an evaluation, which may have added entries or
    /// made them grow.
    fn settle(&self) {
        let Some(keeper) = self.keeper.get() else {
            self.trim(MAX_BYTES);
            return;
        };
        // Threads may report their sizes out of order, so each checks the size again after it has
        // reported one.
        let mut told = keeper.last_told.load(SeqCst);
        loop {
            let bytes = self.trim(keeper.max_bytes);
            if std::mem::replace(&mut told, bytes) == bytes {
                return;
            }
            keeper.last_told.store(bytes, SeqCst);
            (keeper.tell)(bytes);
        }
    }

    /// Drops the entries that do not fit, and gives the size of the others.
    fn trim(&self, max_bytes: usize) -> usize {
        let mut table = lock(&self.table);
        if table.bytes() > max_bytes {
            table.shrink(max_bytes);
        }
        table.bytes() + self.fixed_bytes.load(SeqCst)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A copy starts empty, because what is prepared depends on the context that owns the cache.
impl Clone for Cache {
    fn clone(&self) -> Cache {
        Cache::default()
    }
}
