//! Limits on the time, the memory and the documents of a piece of work.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use xpath4_formats::xml;
use xpath4_vm::DEFAULT_MAX_CALL_DEPTH;
use xpath4_xdm::budget::{self, Budget, Interrupt};

use crate::{Error, Result};

const DEFAULT_MAX_MEMORY: usize = 8_usize.saturating_mul(1 << 30);

/// Limits on time, memory and recursion. The defaults are no deadline, 8 GiB, and ten million calls.
///
/// Give them to one [`Evaluation`](crate::Evaluation), or put several steps under one deadline
/// with [`Limits::run`]. Maps, arrays and functions remember the limits of the evaluation that
/// they came from, and apply them afresh to whatever they compute later.
///
/// ```
/// use std::time::Duration;
/// use xpath4::{Limit, Limits, Query};
///
/// let limits = Limits::new().timeout(Duration::from_millis(20));
/// let endless = Query::compile("generate(1, fn { . + 1 })[. lt 0]")?;
/// let error = endless.evaluation().limits(&limits).evaluate().unwrap_err();
/// assert_eq!(error.limit(), Some(Limit::Time));
/// # Ok::<(), xpath4::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Limits(Option<Arc<Settings>>);

#[derive(Clone, Default)]
struct Settings {
    timeout: Option<Duration>,
    max_memory: Option<usize>,
    max_call_depth: Option<usize>,
    interrupt: Option<Interrupt>,
}

thread_local! {
    /// The call depth that the work in progress on this thread allows, if there is such work.
    static IN_FORCE: Cell<Option<usize>> = const { Cell::new(None) };
}

impl Limits {
    /// The defaults.
    pub const fn new() -> Limits {
        Limits(None)
    }

    /// Stops the work this long after it began.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Limits {
        self.with(|settings| settings.timeout = Some(timeout))
    }

    /// The bytes that the work may hold at once, not counting its inputs. What it really allocates
    /// stays within twice this limit plus 16 MB.
    #[must_use]
    pub fn max_memory(self, bytes: usize) -> Limits {
        self.with(|settings| settings.max_memory = Some(bytes))
    }

    /// How deeply function calls may nest. Tail calls do not count.
    #[must_use]
    pub fn max_call_depth(self, depth: usize) -> Limits {
        self.with(|settings| settings.max_call_depth = Some(depth))
    }

    /// Stops the work once `handle` is cancelled.
    #[must_use]
    pub fn cancel(self, handle: &Cancel) -> Limits {
        let handle = handle.clone();
        self.interrupt(move || handle.is_cancelled())
    }

    /// Stops the work once `should_stop` returns true. Functions from earlier calls stay in force.
    /// The working thread calls each of them thousands of times a second.
    #[must_use]
    pub fn interrupt(self, should_stop: impl Fn() -> bool + Send + Sync + 'static) -> Limits {
        self.with(|settings| {
            let earlier = settings.interrupt.take();
            let either = move || earlier.as_ref().is_some_and(|earlier| earlier()) || should_stop();
            settings.interrupt = Some(Arc::new(either));
        })
    }

    /// Runs `work` with one deadline and one memory budget for all that it loads, compiles,
    /// evaluates and serializes on this thread. Only an evaluation with limits of its own is exempt.
    ///
    /// ```
    /// use xpath4::{Document, Limits, Query};
    ///
    /// let result = Limits::new().max_memory(64 << 20).run(|| {
    ///     Query::compile("string(/a)")?.evaluate(&Document::parse_xml("<a>hi</a>")?)
    /// })?;
    /// assert_eq!(String::try_from(result)?, "hi");
    /// # Ok::<(), xpath4::Error>(())
    /// ```
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        self.resume(&mut self.start(), work)
    }

    /// Fails if the work in progress on this thread has reached a limit. Call it now and then in a
    /// long loop of your own, with the bytes that the loop holds.
    ///
    /// ```
    /// use xpath4::Limits;
    ///
    /// Limits::new().max_memory(1000).run(|| {
    ///     assert!(Limits::check(10).is_ok());
    ///     assert!(Limits::check(2000).is_err());
    /// });
    /// ```
    pub fn check(held_bytes: usize) -> Result<()> {
        budget::check().and_then(|()| budget::reserve(held_bytes)).map_err(Error::dynamic)
    }

    /// Runs `work` as part of the work in progress, or else under these limits.
    pub(crate) fn join<T>(&self, work: impl FnOnce() -> T) -> T {
        if Limits::are_in_force() { work() } else { self.run(work) }
    }

    /// Runs `work` under the budget `own` if there is one, and otherwise as [`Limits::join`] does.
    pub(crate) fn resume_or_join<T>(
        &self,
        own: Option<&mut Budget>,
        work: impl FnOnce() -> T,
    ) -> T {
        match own {
            Some(budget) => self.resume(budget, work),
            None => self.join(work),
        }
    }

    /// Whether this thread is in the middle of work that has a budget.
    pub(crate) fn are_in_force() -> bool {
        IN_FORCE.get().is_some()
    }

    /// Whether the host has set any of these limits.
    pub(crate) fn are_set(&self) -> bool {
        self.0.is_some()
    }

    pub(crate) fn call_depth(&self) -> usize {
        let depth = self.0.as_ref().map_or(IN_FORCE.get(), |settings| settings.max_call_depth);
        depth.unwrap_or(DEFAULT_MAX_CALL_DEPTH)
    }

    /// Makes a fresh budget. Its timeout counts from now.
    pub(crate) fn start(&self) -> Budget {
        let mut budget = Budget::default().with_max_memory(DEFAULT_MAX_MEMORY);
        let Some(settings) = &self.0 else { return budget };
        if let Some(bytes) = settings.max_memory {
            budget = budget.with_max_memory(bytes);
        }
        if let Some(timeout) = settings.timeout {
            budget = budget.with_timeout(timeout);
        }
        if let Some(interrupt) = &settings.interrupt {
            budget = budget.with_interrupt(interrupt.clone());
        }
        budget
    }

    /// Runs `work` under a budget from [`Limits::start`], which may be partly spent.
    pub(crate) fn resume<T>(&self, budget: &mut Budget, work: impl FnOnce() -> T) -> T {
        struct Restore(Option<usize>);
        impl Drop for Restore {
            fn drop(&mut self) {
                IN_FORCE.set(self.0);
            }
        }
        let _restore = Restore(IN_FORCE.replace(Some(self.call_depth())));
        budget.run(work)
    }

    fn with(self, change: impl FnOnce(&mut Settings)) -> Limits {
        let mut settings = self.0.unwrap_or_default();
        change(Arc::make_mut(&mut settings));
        Limits(Some(settings))
    }
}

impl fmt::Debug for Limits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings = self.0.clone().unwrap_or_default();
        f.debug_struct("Limits")
            .field("timeout", &settings.timeout)
            .field("max_memory", &settings.max_memory.unwrap_or(DEFAULT_MAX_MEMORY))
            .field("max_call_depth", &self.call_depth())
            .finish_non_exhaustive()
    }
}

/// Stops work from another thread. Clones share their state; see [`Limits::cancel`].
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that is not cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Stops all work, present and future, whose limits have this handle.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Limits on each document that a [`Loader`](crate::Loader) or an expression reads.
#[derive(Clone, Copy, Debug, Default)]
pub struct DocumentLimits(pub(crate) xml::Limits);

impl DocumentLimits {
    /// The defaults.
    pub fn new() -> DocumentLimits {
        DocumentLimits::default()
    }

    /// The largest size of a document, in bytes. By default only memory limits the size.
    #[must_use]
    pub fn max_size(mut self, bytes: usize) -> DocumentLimits {
        self.0.max_size = bytes;
        self
    }

    /// How deeply elements, objects and arrays may nest: by default ten million, or
    /// 20,000 in HTML.
    #[must_use]
    pub fn max_nesting(mut self, depth: usize) -> DocumentLimits {
        self.0.max_depth = depth;
        self
    }

    /// The bytes that XML entities may add: by default 32 MiB plus ten times the input.
    #[must_use]
    pub fn max_entity_expansion(mut self, bytes: usize) -> DocumentLimits {
        self.0.max_entity_expansion = Some(bytes);
        self
    }
}
