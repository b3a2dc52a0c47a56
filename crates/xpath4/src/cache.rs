//! The cache of compiled queries.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use quick_cache::{DefaultHashBuilder, Equivalent, Lifecycle, OptionsBuilder, Weighter, sync};

use crate::{Compiler, Query, Result};

/// Compiled queries, by their text and their whole static context, within a bound on memory.
///
/// Threads that miss on the same key compile it once. Failures are not kept.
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
    queries: sync::Cache<Key, Query, Bytes, DefaultHashBuilder, Evictions>,
    hits: AtomicU64,
    misses: AtomicU64,
    evictions: Evictions,
}

/// What a [`Cache`] has done, and what it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheStatistics {
    /// Requests that needed no compilation.
    pub hits: u64,
    /// Requests that compiled.
    pub misses: u64,
    /// Queries dropped for lack of room.
    pub evictions: u64,
    /// Queries held.
    pub entries: usize,
    /// An estimate of their size.
    pub bytes: usize,
}

impl Cache {
    /// A cache that holds about `max_bytes` at most.
    pub fn new(max_bytes: usize) -> Cache {
        const TYPICAL_QUERY: usize = 2 << 10;
        // A query must fit into one shard, so shards stay large.
        const SMALLEST_SHARD: usize = 4 << 20;
        let options = OptionsBuilder::new()
            .shards((max_bytes / SMALLEST_SHARD).clamp(1, 16))
            .estimated_items_capacity((max_bytes / TYPICAL_QUERY).clamp(1, 1 << 20))
            .weight_capacity(max_bytes as u64)
            .build()
            .expect("both capacities are given");
        let evictions = Evictions::default();
        let queries =
            sync::Cache::with_options(options, Bytes, Default::default(), evictions.clone());
        Cache { queries, hits: AtomicU64::new(0), misses: AtomicU64::new(0), evictions }
    }

    /// What `compiler.compile(expression)` gives.
    pub fn compile(&self, compiler: &Compiler, expression: &str) -> Result<Query> {
        let mut counter = &self.hits;
        let query = match self.queries.get(&BorrowedKey(compiler, expression)) {
            Some(query) => Ok(query),
            None => {
                self.queries.get_or_insert_with(&Key(compiler.clone(), expression.into()), || {
                    counter = &self.misses;
                    compiler.compile(expression)
                })
            }
        };
        counter.fetch_add(1, Relaxed);
        query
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
        self.queries.clear();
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

/// Hashes as the [`Key`] does, so that a hit allocates nothing.
#[derive(Hash)]
struct BorrowedKey<'a>(&'a Compiler, &'a str);

impl Equivalent<Key> for BorrowedKey<'_> {
    fn equivalent(&self, key: &Key) -> bool {
        *self.0 == key.0 && *self.1 == *key.1
    }
}

#[derive(Clone)]
struct Bytes;

impl Weighter<Key, Query> for Bytes {
    fn weight(&self, Key(compiler, text): &Key, query: &Query) -> u64 {
        // The text is held by the key, by the query, and in part as literals.
        (3 * text.len() + compiler.context_bytes() + query.program.table_bytes()) as u64
    }
}

#[derive(Clone, Default)]
struct Evictions(Arc<AtomicU64>);

impl Lifecycle<Key, Query> for Evictions {
    type RequestState = ();

    fn begin_request(&self) {}

    fn on_evict(&self, (): &mut (), _: Key, _: Query) {
        self.0.fetch_add(1, Relaxed);
    }
}
