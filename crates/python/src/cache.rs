//! The process's cache of compiled queries.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use xpath4::{Cache, Compiler, Limits, Query, Sandbox};

use crate::gil;

/// Compiles an expression, with modules read through `sandbox`. It bypasses the cache unless
/// `is_reusable` says that the same key can occur again.
pub fn compile(
    py: Python<'_>,
    compiler: &Compiler,
    sandbox: Option<&Sandbox>,
    expression: &str,
    is_reusable: bool,
) -> xpath4::Result<Query> {
    const LONG_EXPRESSION: usize = 4 << 10;
    let reader = sandbox.map(|sandbox| compiler.clone().sandbox(sandbox));
    let compiler = reader.as_ref().unwrap_or(compiler);
    let cache = is_reusable.then(|| current_cache(py).clone());
    let compile = || match &cache {
        Some(cache) => cache.compile(compiler, expression),
        None => compiler.compile(expression),
    };
    // Threads that compile the same key wait for each other, and one that waits with the GIL would
    // block one that needs it back. So for a given key either all threads keep the GIL throughout,
    // under limits that never call `gil::poll`, or all release it first.
    if expression.len() < LONG_EXPRESSION && sandbox.is_none() {
        return Limits::new().run(compile);
    }
    gil::release_at_once();
    gil::releasable(py, compile)
}

#[pyfunction]
pub fn cache_counts(py: Python<'_>) -> (u64, u64, u64, usize, usize) {
    let counts = current_cache(py).statistics();
    (counts.hits, counts.misses, counts.evictions, counts.entries, counts.bytes)
}

/// Drops every query from the cache. Those in use stay valid.
#[pyfunction]
pub fn cache_clear(py: Python<'_>) {
    current_cache(py).clear();
}

/// Gives a forked child its own cache: the old one may be waiting for a thread that is gone.
#[pyfunction]
pub fn renew_cache(py: Python<'_>) {
    std::mem::forget(std::mem::take(&mut *current_cache(py)));
}

/// The current cache. Its lock is taken only while the GIL is held, so it is never held during a
/// fork.
fn current_cache(_: Python<'_>) -> MutexGuard<'static, Arc<Cache>> {
    static CACHE: LazyLock<Mutex<Arc<Cache>>> = LazyLock::new(Mutex::default);
    CACHE.lock().unwrap_or_else(PoisonError::into_inner)
}
