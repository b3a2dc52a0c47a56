//! Dropping values of any depth on a small stack.
//!
//! Whatever can own another value (a list, a lazy sequence, a map, an array, a JNode or a function)
//! hands its content to [`dispose`] when it is dropped. Shallow content goes at once. What lies
//! deeper waits in a list, which the outermost call works off in a loop.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

/// How many owners may be dropped within one another on the native stack.
const DEEPEST: usize = 32;

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
    static HAS_WAITING: Cell<bool> = const { Cell::new(false) };
    /// The content that waits to be dropped. The list has no destructor, so it can still be used
    /// while the thread ends. It owns memory only during a call of `dispose`.
    static WAITING: ManuallyDrop<RefCell<Vec<Box<dyn Send>>>> =
        const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

#[inline]
pub(crate) fn dispose(content: impl Send + 'static) {
    let depth = DEPTH.get();
    if depth == DEEPEST {
        return put_off(Box::new(content));
    }
    let _level = Level::enter(depth);
    drop(content);
    if depth == 0 && HAS_WAITING.get() {
        drop_waiting();
    }
}

#[cold]
fn put_off(content: Box<dyn Send>) {
    WAITING.with(|waiting| waiting.borrow_mut().push(content));
    HAS_WAITING.set(true);
}

#[cold]
fn drop_waiting() {
    // The list is not borrowed during a drop, which may add to it.
    while let Some(content) = WAITING.with(|waiting| waiting.borrow_mut().pop()) {
        drop(content);
    }
    WAITING.with(|waiting| waiting.take());
    HAS_WAITING.set(false);
}

/// A guard that puts the depth back, also when a host's function panics as it is dropped.
struct Level(usize);

impl Level {
    #[inline]
    fn enter(depth: usize) -> Level {
        DEPTH.set(depth + 1);
        Level(depth)
    }
}

impl Drop for Level {
    #[inline]
    fn drop(&mut self) {
        DEPTH.set(self.0);
    }
}
