//! A small bounded cache of things compiled from strings.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use xpath4_xdm::Result;
use xpath4_xdm::name::same_text;

const CAPACITY: usize = 64;

/// Keeps the most recently used entries, by type and key.
#[derive(Default)]
pub struct Cache(Mutex<Vec<Entry>>);

struct Entry {
    key: [Box<str>; 2],
    value: Arc<dyn Any + Send + Sync>,
}

impl Cache {
    pub fn get_or_insert<T: Any + Send + Sync>(
        &self,
        key: [&str; 2],
        make: impl FnOnce() -> Result<Arc<T>>,
    ) -> Result<Arc<T>> {
        if let Some(found) = self.get(key) {
            return Ok(found);
        }
        let value = make()?;
        let mut entries = self.entries();
        entries.truncate(CAPACITY - 1);
        entries.insert(0, Entry { key: key.map(Box::from), value: value.clone() });
        Ok(value)
    }

    fn get<T: Any + Send + Sync>(&self, key: [&str; 2]) -> Option<Arc<T>> {
        let mut entries = self.entries();
        let is_wanted = |entry: &Entry| {
            same_text(&entry.key[0], key[0])
                && same_text(&entry.key[1], key[1])
                && entry.value.is::<T>()
        };
        let place = entries.iter().position(is_wanted)?;
        entries.swap(place, place / 2);
        entries[place / 2].value.clone().downcast().ok()
    }

    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A copy starts empty, because what is prepared depends on the context that owns the cache.
impl Clone for Cache {
    fn clone(&self) -> Cache {
        Cache::default()
    }
}
