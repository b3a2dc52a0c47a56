//! The cache of compiled queries.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Weak};

use quick_cache::{DefaultHashBuilder, Equivalent, Lifecycle, OptionsBuilder, Weighter, sync};

use xpath4_vm::Program;
use xpath4_xdm::budget;

use crate::{Compiler, Limits, Query, Result};

/// What an entry costs besides its measured parts: its slot in the table, the closure that reports
/// a new size, and the small allocations of a query.
const BYTES_PER_ENTRY: usize = 768;

/// A cache of compiled queries with a bound on its memory. The key of a query is its text and its
/// whole static context.
///
/// The bound covers the patterns, collations and grammars that the queries keep as they run. If
/// several threads ask for the same new query, only one compiles it. Failures are not kept.
///
/// ```
/// let (cache, compiler) = (xpath4::Cache::new(16 << 20), xpath4::Compiler::new());
/// for _ in 0..3 {
///     assert!(cache.compile(&compiler, ". gt 1")?.test(2)?);
/// }
/// assert_eq!((cache.statistics().hits, cache.statistics().misses), (2, 1));
/// # Ok::<(), xpath4::Error>(())
/// ```
pub struct Cache {
    queries: Arc<Queries>,
    hits: AtomicU64,
    misses: AtomicU64,
    evictions: Evictions,
}

type Queries = sync::Cache<Key, Entry, WeightInBytes, DefaultHashBuilder, Evictions>;

/// What a [`Cache`] has done, and what it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheStatistics {
    /// The number of requests that needed no compilation.
    pub hits: u64,
    /// The number of requests that needed a compilation.
    pub misses: u64,
    /// The number of queries that were dropped for lack of room.
    pub evictions: u64,
    /// The number of queries in the cache.
    pub entries: usize,
    /// An estimate of the memory that those queries hold.
    pub bytes: usize,
}

impl Cache {
    /// A cache that holds about `max_bytes` at most.
    pub fn new(max_bytes: usize) -> Cache {
        const TYPICAL_QUERY: usize = 2 << 10;
        // A query must fit into one shard, so shards stay large.
        const SMALLEST_SHARD: usize = 16 << 20;
        let options = OptionsBuilder::new()
            .shards((max_bytes / SMALLEST_SHARD).clamp(1, 16))
            .estimated_items_capacity((max_bytes / TYPICAL_QUERY).clamp(1, 1 << 20))
            .weight_capacity(max_bytes as u64)
            .build()
            .expect("both capacities are given");
        let evictions = Evictions::default();
        let queries = Arc::new(Queries::with_options(
            options,
            WeightInBytes,
            Default::default(),
            evictions.clone(),
        ));
        Cache { queries, hits: AtomicU64::new(0), misses: AtomicU64::new(0), evictions }
    }

    /// Returns what `compiler.compile(expression)` would, from the cache if the query is there.
    pub fn compile(&self, compiler: &Compiler, expression: &str) -> Result<Query> {
        let mut counter = &self.hits;
        let entry = match self.queries.get(&BorrowedKey(compiler, expression)) {
            Some(entry) => Ok(entry),
            None => {
                let key = Key(compiler.clone(), expression.into());
                self.queries.get_or_insert_with(&key, || {
                    counter = &self.misses;
                    self.new_entry(&key)
                })
            }
        };
        counter.fetch_add(1, Relaxed);
        Ok(entry?.query)
    }

    /// The counts so far.
    pub fn statistics(&self) -> CacheStatistics {
        CacheStatistics {
            hits: self.hits.load(Relaxed),
            misses: self.misses.load(Relaxed),
            evictions: self.evictions.0.load(Relaxed),
            entries: self.queries.len(),
            bytes: self.queries.weight() as usize,
        }
    }

    /// Drops every query. Those in use stay valid.
    pub fn clear(&self) {
        // See `Evictions` for why this drops them one by one, outside the lock.
        self.queries.drain().for_each(drop);
    }

    /// Compiles a query and estimates its size. A query grows as it runs, because it keeps
    /// patterns, collations and grammars, so it gets a closure with which to report each new size.
    fn new_entry(&self, key: &Key) -> Result<Entry> {
        let Key(compiler, text) = key;
        let (query, charged) = Limits::new().join(|| budget::weigh(|| compiler.compile(text)));
        let query = query?;
        let prepared = &query.program.statics().prepared;
        let constants = charged.saturating_sub(prepared.bytes());
        // The text is held by the key, by the query, and in part as literals.
        let own_bytes = BYTES_PER_ENTRY
            + 3 * text.len()
            + compiler.context_bytes()
            + query.program.table_bytes()
            + constants;
        let (queries, key) = (Arc::downgrade(&self.queries), key.clone());
        let program = Arc::downgrade(&query.program);
        let room = self.queries.shard_capacity() as usize / 2;
        let prepared_bytes = prepared
            .keep_within(room, move |bytes| reweigh(&queries, &key, &program, own_bytes + bytes));
        Ok(Entry::new(query, own_bytes + prepared_bytes))
    }
}

/// Gives the entry of `program` its new size, which may evict it or others.
fn reweigh(queries: &Weak<Queries>, key: &Key, program: &Weak<Program>, bytes: usize) {
    if let Some(queries) = queries.upgrade()
        && let Some(Entry { query, is_outdated, .. }) = queries.peek(key)
        // The program may have been evicted, and the text compiled again.
        && Arc::as_ptr(&query.program) == program.as_ptr()
    {
        is_outdated.store(true, Relaxed);
        // An entry that has left in the meantime needs no size.
        drop(queries.replace(key.clone(), Entry::new(query, bytes), true));
    }
}

/// A cache of 64 MiB.
impl Default for Cache {
    fn default() -> Cache {
        Cache::new(64 << 20)
    }
}

impl fmt::Debug for Cache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cache").field(&self.statistics()).finish()
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key(Compiler, Arc<str>);

/// A borrowed [`Key`] with the same hash, so that a hit allocates nothing.
#[derive(Hash)]
struct BorrowedKey<'a>(&'a Compiler, &'a str);

impl Equivalent<Key> for BorrowedKey<'_> {
    fn equivalent(&self, key: &Key) -> bool {
        *self.0 == key.0 && *self.1 == *key.1
    }
}

#[derive(Clone)]
struct Entry {
    query: Query,
    bytes: usize,
    /// Whether the entry is being replaced by the same query with a new size. That does not count
    /// as an eviction.
    is_outdated: Arc<AtomicBool>,
}

impl Entry {
    fn new(query: Query, bytes: usize) -> Entry {
        Entry { query, bytes, is_outdated: Arc::default() }
    }
}

#[derive(Clone)]
struct WeightInBytes;

impl Weighter<Key, Entry> for WeightInBytes {
    fn weight(&self, _: &Key, entry: &Entry) -> u64 {
        entry.bytes as u64
    }
}

/// Counts the evictions.
#[derive(Clone, Default)]
struct Evictions(Arc<AtomicU64>);

/// Evicted entries are dropped after the lock is released. A host's function in one may hold the
/// last value of an evaluation, whose end reports a new size to this cache.
impl Lifecycle<Key, Entry> for Evictions {
    type RequestState = Vec<(Key, Entry)>;

    fn begin_request(&self) -> Self::RequestState {
        Vec::new()
    }

    fn on_evict(&self, evicted: &mut Self::RequestState, key: Key, entry: Entry) {
        self.0.fetch_add(u64::from(!entry.is_outdated.load(Relaxed)), Relaxed);
        evicted.push((key, entry));
    }
}
