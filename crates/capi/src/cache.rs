//! The cache of compiled queries.

use std::mem::MaybeUninit;

use crate::boundary::{create, required, with};
use crate::compiler::{Compiler, or_standard};
use crate::error::Error;
use crate::query::Query;
use crate::text::Str;

/// A cache of compiled queries with a bound on its memory. The key of a query is its text and its
/// whole static context.
pub struct Cache(xpath4::Cache);

/// What a cache has done, and what it holds.
#[repr(C)]
#[derive(Default)]
pub struct CacheStatistics {
    hits: u64,
    misses: u64,
    evictions: u64,
    entries: usize,
    bytes: usize,
}

/// Makes a cache that holds about `max_bytes` at most.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_cache_new(max_bytes: usize) -> Option<Box<Cache>> {
    with(Some(max_bytes), |bytes| Some(Box::new(Cache(xpath4::Cache::new(bytes)))))
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_cache_free(cache: Option<Box<Cache>>) {
    with(cache, drop)
}

/// Like `xpath4_compile`, but takes the query from the cache if it is there. The query stays valid
/// when the cache drops it.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_cache_compile(
    cache: Option<&Cache>,
    compiler: Option<&Compiler>,
    expression: Str,
    query: Option<&mut MaybeUninit<Option<Box<Query>>>>,
) -> Option<Box<Error>> {
    create(query, || {
        let Cache(cache) = required(cache, "a cache")?;
        Ok(Query(cache.compile(or_standard(compiler), expression.text()?)?))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_cache_get_statistics(cache: Option<&Cache>) -> CacheStatistics {
    with(cache, |cache| {
        let xpath4::CacheStatistics { hits, misses, evictions, entries, bytes, .. } =
            cache.0.statistics();
        CacheStatistics { hits, misses, evictions, entries, bytes }
    })
}

/// Drops every query from the cache. Those in use stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_cache_clear(cache: Option<&Cache>) {
    with(cache, |cache| cache.0.clear())
}
