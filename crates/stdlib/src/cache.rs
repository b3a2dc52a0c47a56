//! A small bounded cache of things compiled from strings.

use std::any::Any;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};
use xpath4_xdm::name::same_text;

const CAPACITY: usize = 64;
/// The bound between evaluations, unless a keeper sets a lower one.
const MAX_BYTES: usize = 32 << 20;

/// Something that knows the memory that it holds now. That may grow as it is used.
pub trait Weighed: Any + Send + Sync {
    fn bytes(&self) -> usize;
}

impl<T: Weighed> Weighed for Arc<T> {
    fn bytes(&self) -> usize {
        T::bytes(self)
    }
}

/// Keeps the most recently used entries, by type and key.
#[derive(Default)]
pub struct Cache {
    entries: Mutex<Vec<Entry>>,
    keeper: OnceLock<Keeper>,
}

struct Entry {
    key: [Box<str>; 2],
    value: Arc<dyn Weighed>,
    charge: Charge,
}

/// Whoever counts this cache towards a bound of its own.
struct Keeper {
    max_bytes: usize,
    last_told: AtomicUsize,
    tell: Box<dyn Fn(usize) + Send + Sync>,
}

impl Cache {
    /// From now on the cache holds at most `max_bytes` between evaluations, and `tell` hears of each
    /// new size. Gives the present size.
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
        self.trim(usize::MAX)
    }

    pub(crate) fn get_or_insert<T: Weighed>(
        &self,
        key: [&str; 2],
        make: impl FnOnce() -> Result<Arc<T>>,
    ) -> Result<Arc<T>> {
        let key_bytes = key[0].len() + key[1].len();
        budget::note_bytes(key_bytes);
        if let Some(found) = self.get(key) {
            return Ok(found);
        }
        // What is only kept for reuse must not crowd out the work that the limit has room for.
        self.trim(budget::room() / 4);
        let value = make()?;
        let charge = Charge::new(2 * size_of::<Entry>() + key_bytes);
        let mut entries = lock(&self.entries);
        entries.truncate(CAPACITY - 1);
        entries.insert(0, Entry { key: key.map(Box::from), value: value.clone(), charge });
        Ok(value)
    }

    pub(crate) fn is_empty(&mut self) -> bool {
        self.entries.get_mut().is_ok_and(|entries| entries.is_empty())
    }

    /// Returns within the bound after an evaluation, which may have added entries or made them grow.
    pub(crate) fn settle(&self) {
        let Some(keeper) = self.keeper.get() else {
            self.trim(MAX_BYTES);
            return;
        };
        // Threads may tell their sizes out of order, so each looks again after it has told one.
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
        let mut total = 0;
        lock(&self.entries).retain(|entry| {
            let with_entry = total + entry.charge.bytes() + entry.value.bytes();
            total = if with_entry <= max_bytes { with_entry } else { total };
            with_entry <= max_bytes
        });
        total
    }

    fn get<T: Weighed>(&self, key: [&str; 2]) -> Option<Arc<T>> {
        let mut entries = lock(&self.entries);
        let is_wanted = |entry: &Entry| {
            same_text(&entry.key[0], key[0])
                && same_text(&entry.key[1], key[1])
                && (&*entry.value as &dyn Any).is::<T>()
        };
        let place = entries.iter().position(is_wanted)?;
        entries.swap(place, place / 2);
        (entries[place / 2].value.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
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
