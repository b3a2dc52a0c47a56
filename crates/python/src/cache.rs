//! The process's cache of compiled queries.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use xpath4::{Cache, Compiler, Limits, Query, Sandbox};

use crate::gil;

/// Compiles through the cache, or past it if the result could never be found again.
/// Modules are read through the `sandbox`.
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
    let cache = is_reusable.then(|| slot(py).clone());
    let compile = || match &cache {
        Some(cache) => cache.compile(compiler, expression),
        None => compiler.compile(expression),
    };
    // Threads that miss on one key wait for each other, so either all of them keep the GIL
    // throughout, under limits without the hook, or none of them waits with it.
    if expression.len() < LONG_EXPRESSION && sandbox.is_none() {
        return Limits::new().run(compile);
    }
    gil::release_at_once();
    gil::releasable(py, compile)
}

#[pyfunction]
pub fn cache_counts(py: Python<'_>) -> (u64, u64, u64, usize, usize) {
    let counts = slot(py).statistics();
    (counts.hits, counts.misses, counts.evictions, counts.entries, counts.bytes)
}

/// Drops every query from the cache. Those in use stay valid.
#[pyfunction]
pub fn cache_clear(py: Python<'_>) {
    slot(py).clear();
}

/// Gives a forked child its own cache: the old one may be waiting for a thread that is gone.
#[pyfunction]
pub fn renew_cache(py: Python<'_>) {
    std::mem::forget(std::mem::take(&mut *slot(py)));
}

/// It is locked only with the GIL, and so never during a fork.
fn slot(_: Python<'_>) -> MutexGuard<'static, Arc<Cache>> {
    static CACHE: LazyLock<Mutex<Arc<Cache>>> = LazyLock::new(Mutex::default);
    CACHE.lock().unwrap_or_else(PoisonError::into_inner)
}
