//! The tables that an automaton fills as it searches. Each thread borrows its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use regex_automata::util::pool::Pool;
use xpath4_xdm::Result;
use xpath4_xdm::budget::{self, Charge};

/// Work is a length of text times the size of the pattern, which is the worst case of a search.
const WORK_PER_STEP: usize = 128;
/// Tables grow by only a few kilobytes during this much work, so they are not measured more often.
const WORK_PER_MEASURING: usize = 2048;

pub(super) trait Tables: Send {
    /// The size that the library reports, which leaves out the spare capacity of its vectors.
    fn used_bytes(&self) -> usize;
}

#[derive(Debug)]
pub(super) struct Scratch<T> {
    pool: Pool<Option<Measured<T>>>,
    total: Arc<AtomicUsize>,
}

/// The tables of one thread, with the charge for their memory.
#[derive(Debug)]
pub(super) struct Measured<T> {
    pub tables: T,
    work_until_measuring: usize,
    charge: Charge,
    total: Arc<AtomicUsize>,
}

impl<T: Tables> Scratch<T> {
    pub(super) fn new() -> Scratch<T> {
        Scratch { pool: Pool::new(|| None), total: Arc::default() }
    }

    /// The bytes of the tables of all threads.
    pub(super) fn bytes(&self) -> usize {
        self.total.load(Relaxed)
    }

    #[inline]
    pub(super) fn lend<R>(
        &self,
        make: impl FnOnce() -> T,
        search: impl FnOnce(&mut Measured<T>) -> R,
    ) -> R {
        search(self.pool.get().get_or_insert_with(|| Measured {
            tables: make(),
            work_until_measuring: 0,
            charge: Charge::default(),
            total: self.total.clone(),
        }))
    }
}

impl<T: Tables> Measured<T> {
    /// Pays for the time of `work`, and for what it has added to the tables.
    #[inline]
    pub(super) fn pay(&mut self, work: usize) -> Result<()> {
        match self.work_until_measuring.checked_sub(work + 1) {
            Some(left) => self.work_until_measuring = left,
            None => self.measure(),
        }
        budget::spend(1 + work / WORK_PER_STEP)
    }

    #[cold]
    fn measure(&mut self) {
        let bytes = size_of::<T>() + self.tables.used_bytes() * 3 / 2;
        // Threads that search with finished tables write nothing that they share.
        if bytes > self.charge.bytes() {
            self.total.fetch_add(bytes - self.charge.bytes(), Relaxed);
            self.charge.set(bytes);
        }
        self.work_until_measuring = WORK_PER_MEASURING;
    }
}

impl<T> Drop for Measured<T> {
    fn drop(&mut self) {
        self.total.fetch_sub(self.charge.bytes(), Relaxed);
    }
}
