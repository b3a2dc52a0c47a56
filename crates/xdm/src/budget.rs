//! Time, memory and depth limits of the work in progress on this thread.
//!
//! A [`Budget`] is installed for the length of a call from the host. Loops call [`tick`],
//! whatever holds memory owns a [`Charge`], and recursion goes through [`descend`].
//!
//! Time is counted in *steps*. Counting one only lowers a thread-local number, and the limits are
//! checked when that number runs out.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::{Error, Limit, Result};

/// The number of steps between two checks of the limits.
const STEPS_PER_CHECK: usize = 4096;
const BYTES_PER_STEP: usize = 128;
/// Charges are estimates, so the allocator's own count serves as a backstop. Work fails when that
/// count passes twice the memory limit plus this many bytes.
const SLACK: isize = 16_000_000;
/// The native stack that one level of recursion may use.
const STACK_MARGIN: usize = 192 << 10;
/// The size of each further stack segment.
const STACK_SEGMENT: usize = 2 << 20;

/// A callback that is asked at each check whether the host wants the work to stop.
pub type Interrupt = Arc<dyn Fn() -> bool + Send + Sync>;

/// What one piece of work may spend, and has spent, over all the calls that advance it.
#[derive(Clone, Default)]
pub struct Budget {
    deadline: Option<(Instant, Duration)>,
    interrupt: Option<Interrupt>,
    max_memory: Option<usize>,
    max_checks: Option<usize>,
    memory_used: isize,
    /// The limit that [`may_go_on`] has met, and that the next check reports.
    unreported: Option<Error>,
    /// The thread's [`Meter::allocated`] when the present call began.
    allocated_before: isize,
    /// The address of the thread's meter at the end of the last call, and that meter's
    /// [`Meter::memory_used`] at the time.
    suspended_at: (usize, isize),
}

/// The counters of one thread. They are kept apart from its [`Budget`], so that a step needs no
/// borrow.
struct Meter {
    steps_left: Cell<usize>,
    /// The bytes that are charged. This is signed, because work may free what was charged before it
    /// began.
    memory_used: Cell<isize>,
    max_memory: Cell<isize>,
    /// The bytes that this thread really holds, if the allocator reports them.
    allocated: Cell<isize>,
}

thread_local! {
    static METER: Meter = const {
        Meter {
            steps_left: Cell::new(STEPS_PER_CHECK),
            memory_used: Cell::new(0),
            max_memory: Cell::new(isize::MAX),
            allocated: Cell::new(0),
        }
    };
    static INSTALLED: RefCell<Option<Budget>> = const { RefCell::new(None) };
}

impl Budget {
    /// Stops the work `timeout` from now.
    pub fn with_timeout(mut self, timeout: Duration) -> Budget {
        self.deadline = Instant::now().checked_add(timeout).map(|end| (end, timeout));
        self
    }

    pub fn with_interrupt(mut self, interrupt: Interrupt) -> Budget {
        self.interrupt = Some(interrupt);
        self
    }

    pub fn with_max_memory(mut self, bytes: usize) -> Budget {
        self.max_memory = Some(bytes);
        self
    }

    /// Stops the work after about this many steps, whatever the clock says.
    pub fn with_max_steps(mut self, steps: usize) -> Budget {
        self.max_checks = Some(steps / STEPS_PER_CHECK);
        self
    }

    /// Runs `work` under this budget in place of the current one.
    pub fn run<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let _installation = Installation::new(self);
        work()
    }

    /// Like [`Budget::run`], for a part of the current work. The current budget then pays for the
    /// memory that the part has kept.
    pub fn run_as_part<T>(mut self, work: impl FnOnce() -> T) -> T {
        let outcome = self.run(work);
        if INSTALLED.with_borrow(Option::is_some) {
            record(self.memory_used);
        }
        outcome
    }
}

/// A guard that puts the outer budget back, also when the work unwinds.
struct Installation<'a> {
    budget: &'a mut Budget,
    outer: Option<Budget>,
    outer_memory: (isize, isize),
}

impl<'a> Installation<'a> {
    fn new(budget: &'a mut Budget) -> Installation<'a> {
        crate::threads::prepare();
        let max_memory = budget.max_memory.map_or(isize::MAX, signed);
        let outer_memory = METER.with(|meter| {
            meter.steps_left.set(STEPS_PER_CHECK);
            budget.allocated_before = meter.allocated.get();
            // Between two calls the host may drop results that this work has paid for. On the same
            // thread the meter shows how much that was, and the work gets it back.
            let (address, used_then) = budget.suspended_at;
            if address == std::ptr::from_ref(meter).addr() {
                let freed = used_then.wrapping_sub(meter.memory_used.get());
                budget.memory_used -= freed.clamp(0, budget.memory_used.max(0));
            }
            (meter.memory_used.replace(budget.memory_used), meter.max_memory.replace(max_memory))
        });
        let outer = INSTALLED.replace(Some(std::mem::take(budget)));
        Installation { budget, outer, outer_memory }
    }
}

impl Drop for Installation<'_> {
    fn drop(&mut self) {
        let is_outermost = self.outer.is_none();
        *self.budget = INSTALLED.replace(self.outer.take()).unwrap_or_default();
        METER.with(|meter| {
            let used = meter.memory_used.get();
            let added = used.wrapping_sub(std::mem::replace(&mut self.budget.memory_used, used));
            // Outside all budgets the meter follows what the host holds, so that dropping the result
            // of one piece of work is no credit to another.
            let outer_used = self.outer_memory.0.wrapping_add(if is_outermost { added } else { 0 });
            meter.memory_used.set(outer_used);
            self.budget.suspended_at = (std::ptr::from_ref(meter).addr(), outer_used);
            meter.max_memory.set(self.outer_memory.1);
            // The inner work took time that the outer budget has not seen, so the next step checks.
            meter.steps_left.set(0);
        });
    }
}

/// Counts one step of a loop, and now and then checks the limits.
#[inline]
pub fn tick() -> Result<()> {
    spend(1)
}

/// Counts work worth about `steps` steps, and at least one. A step is roughly ten to a hundred
/// nanoseconds.
#[inline]
pub fn spend(steps: usize) -> Result<()> {
    let (left, exhausted) = METER.with(|meter| meter.steps_left.get()).overflowing_sub(steps | 1);
    if exhausted {
        return check();
    }
    METER.with(|meter| meter.steps_left.set(left));
    Ok(())
}

/// Counts work that cannot stop by itself; the next [`spend`] notices an excess.
#[inline]
pub fn spend_unchecked(steps: usize) {
    METER.with(|meter| meter.steps_left.set(meter.steps_left.get().saturating_sub(steps)));
}

/// [`spend_unchecked`] for copying, comparing or hashing this many bytes.
#[inline]
pub fn spend_bytes_unchecked(bytes: usize) {
    if bytes >= BYTES_PER_STEP {
        spend_unchecked(bytes / BYTES_PER_STEP);
    }
}

/// Like [`spend`], for code that has no way to fail, such as a relation or an order. When this
/// returns false, that code gives up with any answer. The error is kept, and the [`guarded`] around
/// that code reports it.
#[inline]
pub fn may_go_on(steps: usize) -> bool {
    #[cold]
    fn keep(error: Error) {
        METER.with(|meter| meter.steps_left.set(0));
        INSTALLED.with_borrow_mut(|budget| {
            budget.as_mut().map(|budget| budget.unreported = Some(error))
        });
    }
    spend(steps).map_err(keep).is_ok()
}

/// The answer of `work`, or the error of the limit at which [`may_go_on`] made it give up.
#[inline]
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    let answer = work();
    tick().map(|()| answer)
}

/// The content of `cell`, which `make` gives on first use. Work that reaches a limit leaves the cell
/// empty, for a later evaluation to fill.
#[inline]
pub fn made_once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

/// Checks every limit now.
#[cold]
pub fn check() -> Result<()> {
    METER.with(|meter| meter.steps_left.set(STEPS_PER_CHECK));
    let interrupt = INSTALLED.with_borrow_mut(|budget| {
        let Some(budget) = budget else { return Ok(None) };
        budget.unreported.take().map_or_else(|| reserve(0), Err)?;
        let (allocated, max) = METER.with(|meter| (meter.allocated.get(), meter.max_memory.get()));
        if allocated.wrapping_sub(budget.allocated_before).saturating_sub(SLACK) / 2 > max {
            return Err(out_of_memory(max));
        }
        if let Some((_, timeout)) = budget.deadline.filter(|(end, _)| Instant::now() >= *end) {
            let message = format!("the time limit of {timeout:?} was reached");
            return Err(Error::limit_reached(Limit::Time, message));
        }
        if let Some(checks) = &mut budget.max_checks {
            let exhausted = || Error::limit_reached(Limit::Time, "the step limit was reached");
            *checks = checks.checked_sub(1).ok_or_else(exhausted)?;
        }
        Ok(budget.interrupt.clone())
    })?;
    if interrupt.is_some_and(|wants_to_stop| wants_to_stop()) {
        return Err(Error::limit_reached(Limit::Cancelled, "the work was cancelled"));
    }
    Ok(())
}

/// Fails if `bytes` more would pass the memory limit. Call it before a large allocation.
#[inline]
pub fn reserve(bytes: usize) -> Result<()> {
    let (used, max) = METER.with(|meter| (meter.memory_used.get(), meter.max_memory.get()));
    if used.max(0).saturating_add(signed(bytes)) >= max { Err(out_of_memory(max)) } else { Ok(()) }
}

/// [`reserve`] for bytes that are about to be written, which also counts the steps of writing them.
#[inline]
pub fn afford(bytes: usize) -> Result<()> {
    reserve(bytes).and_then(|()| spend(bytes / BYTES_PER_STEP))
}

/// Lets an allocator report that a block on this thread has changed its size. [`check`] compares
/// the sum with the memory limit. A large block counts as steps, so that the next check comes
/// sooner.
#[inline]
pub fn count_allocation(old_size: usize, new_size: usize) {
    const LARGE: usize = 4 << 10;
    let change = (new_size as isize).wrapping_sub(old_size as isize);
    METER.with(|meter| meter.allocated.set(meter.allocated.get().wrapping_add(change)));
    if new_size >= LARGE {
        spend_unchecked(new_size.saturating_sub(old_size) / 1024);
    }
}

/// Runs `work`, and also returns the bytes that it has charged and not released.
pub fn weigh<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let used = || METER.with(|meter| meter.memory_used.get());
    let (before, outcome) = (used(), work());
    (outcome, usize::try_from(used().wrapping_sub(before)).unwrap_or(0))
}

/// The bytes that [`reserve`] would still grant.
pub fn room() -> usize {
    let (used, max) = METER.with(|meter| (meter.memory_used.get(), meter.max_memory.get()));
    usize::try_from(max - used.max(0)).unwrap_or(0)
}

#[cold]
fn out_of_memory(max: isize) -> Error {
    Error::limit_reached(Limit::Memory, format!("the memory limit of {max} bytes was reached"))
}

fn signed(bytes: usize) -> isize {
    isize::try_from(bytes).unwrap_or(isize::MAX)
}

/// Memory that counts against the budget until this is dropped.
#[derive(Debug, Default)]
pub struct Charge(usize);

impl Charge {
    /// Records memory that is already allocated; the next step notices an excess.
    #[inline]
    pub fn new(bytes: usize) -> Charge {
        let mut charge = Charge(0);
        charge.set(bytes);
        charge
    }

    /// Records a new size; the next step notices an excess.
    #[inline]
    pub fn set(&mut self, bytes: usize) {
        record(signed(bytes).wrapping_sub(signed(std::mem::replace(&mut self.0, bytes))));
    }

    /// Records a new size, or fails if it would pass the limit.
    #[inline]
    pub fn grow_to(&mut self, bytes: usize) -> Result<()> {
        reserve(bytes.saturating_sub(self.0))?;
        self.set(bytes);
        Ok(())
    }

    /// Records `bytes` more, or fails if they would pass the limit.
    #[inline]
    pub fn grow_by(&mut self, bytes: usize) -> Result<()> {
        self.grow_to(self.0.saturating_add(bytes))
    }

    pub fn bytes(&self) -> usize {
        self.0
    }
}

impl Clone for Charge {
    fn clone(&self) -> Charge {
        Charge::new(self.0)
    }
}

impl Drop for Charge {
    #[inline]
    fn drop(&mut self) {
        release(self.0);
    }
}

#[inline]
fn record(change: isize) {
    METER.with(|meter| {
        let used = meter.memory_used.get().wrapping_add(change);
        meter.memory_used.set(used);
        if used >= meter.max_memory.get() {
            meter.steps_left.set(0);
        }
    });
}

#[inline]
fn release(bytes: usize) {
    METER.with(|meter| meter.memory_used.set(meter.memory_used.get().wrapping_sub(signed(bytes))));
}

/// An element of a persistent collection, each copy of which is charged `BYTES`.
///
/// Versions of such a collection share their nodes, and an element is copied and dropped with its
/// node. So the elements pay for just the nodes that exist, whichever versions are kept.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Counted<T, const BYTES: usize>(pub T, Fee<BYTES>);

#[derive(PartialEq, Eq, Hash)]
struct Fee<const BYTES: usize>;

impl<T, const BYTES: usize> Counted<T, BYTES> {
    #[inline]
    pub fn new(element: T) -> Self {
        record(signed(BYTES));
        Counted(element, Fee)
    }
}

impl<T: Clone, const BYTES: usize> Clone for Counted<T, BYTES> {
    #[inline]
    fn clone(&self) -> Self {
        Counted::new(self.0.clone())
    }
}

impl<const BYTES: usize> Drop for Fee<BYTES> {
    #[inline]
    fn drop(&mut self) {
        release(BYTES);
    }
}

/// Runs one level of a recursion, on a further stack segment if the current one is nearly full.
/// Segments are charged to the memory budget, which bounds the depth.
#[inline]
pub fn descend<T>(level: impl FnOnce() -> Result<T>) -> Result<T> {
    if stacker::remaining_stack().is_some_and(|left| left >= STACK_MARGIN) {
        return level();
    }
    reserve(STACK_SEGMENT)?;
    let _charge = Charge::new(STACK_SEGMENT);
    stacker::grow(STACK_SEGMENT, level)
}

/// [`descend`] for recursion that cannot fail, over data whose size is already bounded.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= STACK_MARGIN) {
        return level();
    }
    let _charge = Charge::new(STACK_SEGMENT);
    stacker::grow(STACK_SEGMENT, level)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spin() -> Result<()> {
        loop {
            tick()?;
        }
    }

    #[test]
    fn each_limit_stops_a_loop_with_its_own_kind() {
        let limit = |mut budget: Budget| budget.run(spin).unwrap_err().limit();
        assert_eq!(limit(Budget::default().with_timeout(Duration::ZERO)), Some(Limit::Time));
        let cancelled = Budget::default().with_interrupt(Arc::new(|| true));
        assert_eq!(limit(cancelled), Some(Limit::Cancelled));
    }

    #[test]
    fn freed_memory_can_be_used_again() {
        Budget::default().with_max_memory(1000).run(|| {
            let held = Charge::new(800);
            assert_eq!(reserve(800).unwrap_err().limit(), Some(Limit::Memory));
            drop(held);
            assert!(reserve(800).is_ok());
        });
        assert!(reserve(5000).is_ok());
    }

    #[test]
    fn endless_recursion_ends_at_the_memory_limit() {
        fn recurse() -> Result<usize> {
            descend(|| Ok(recurse()? + 1))
        }
        let result = Budget::default().with_max_memory(16 << 20).run(recurse);
        assert_eq!(result.unwrap_err().limit(), Some(Limit::Memory));
    }
}
