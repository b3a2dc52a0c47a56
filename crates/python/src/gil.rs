//! Letting go of the GIL in the middle of work that turns out to be long.
//!
//! Short work keeps the GIL, because getting it back from a busy thread takes milliseconds.
//! The engine calls [`poll`] every few thousand steps, and that is where long work lets go.
//!
//! PyO3 does not learn of this, so inside [`releasable`] Python is reached only through
//! [`with_python`], and every Python object that the engine owns is [`Held`].

#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use pyo3::ffi;
use pyo3::prelude::*;

/// The polls for which new work keeps the GIL. The first poll may come before any work is done.
const POLLS_AT_START: u32 = 1;
/// The polls for which work keeps the GIL after it has had to take it back. Work that needed Python
/// once will probably need it again soon.
const POLLS_AFTER_CALLBACK: u32 = 64;
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
enum State {
    /// The running code uses Python, so the GIL must stay.
    Needed,
    /// The engine runs, and keeps the GIL for this many more polls.
    Kept(u32),
    /// The engine runs without the GIL.
    Released { thread: *mut ffi::PyThreadState, since: Instant },
}

thread_local! {
    static STATE: Cell<State> = const { Cell::new(State::Needed) };
    static IS_RELEASE_DUE: Cell<bool> = const { Cell::new(false) };
    /// The exception that a signal handler raised, kept until the engine has stopped.
    static SIGNAL: Cell<Option<PyErr>> = const { Cell::new(None) };
}

static RELEASED_THREADS: AtomicUsize = AtomicUsize::new(0);
static IS_FORKING: AtomicBool = AtomicBool::new(false);

/// Runs engine code, during which the GIL may be released.
pub fn releasable<T: Send>(_: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
    let _restore = Restore(STATE.replace(State::Kept(POLLS_AT_START)));
    release_if_due();
    work()
}

/// Makes the next engine code start without the GIL. That is for work that is known to be long,
/// and for work that may wait for another thread, which may in turn be waiting for the GIL.
pub fn release_at_once() {
    IS_RELEASE_DUE.set(true);
}

/// Runs Python code on behalf of the engine.
pub fn with_python<T>(work: impl FnOnce(Python<'_>) -> T) -> T {
    reacquire();
    let restore = Restore(STATE.replace(State::Needed));
    let result = Python::attach(work);
    drop(restore);
    release_if_due();
    result
}

/// The engine's interrupt hook. It says whether a signal handler has raised an exception.
pub fn poll() -> bool {
    match STATE.get() {
        State::Needed => check_signals(),
        State::Released { since, .. }
            if since.elapsed() < SIGNAL_INTERVAL && !IS_FORKING.load(SeqCst) =>
        {
            false
        }
        State::Kept(polls @ 1..) => {
            STATE.set(State::Kept(polls - 1));
            false
        }
        State::Kept(0) | State::Released { .. } => {
            let should_stop = check_signals();
            if !should_stop && !IS_FORKING.load(SeqCst) {
                release();
            }
            should_stop
        }
    }
}

/// Makes the work stop as if a signal handler had raised `exception`.
pub fn stop_with(_: Python<'_>, exception: PyErr) {
    SIGNAL.set(SIGNAL.take().or(Some(exception)));
}

/// The exception, such as `KeyboardInterrupt`, for which [`poll`] stopped the work.
pub fn take_signal(_: Python<'_>) -> Option<PyErr> {
    SIGNAL.take()
}

/// Waits until other threads are parked at a poll, so that the child inherits no lock of theirs.
#[pyfunction]
pub fn before_fork() {
    // A thread that is blocked on a file reaches no poll.
    const PATIENCE: Duration = Duration::from_secs(1);
    IS_FORKING.store(true, SeqCst);
    let start = Instant::now();
    while RELEASED_THREADS.load(SeqCst) > 0 && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_micros(100));
    }
}

#[pyfunction]
pub fn after_fork(is_child: bool) {
    if is_child {
        RELEASED_THREADS.store(0, SeqCst);
    }
    IS_FORKING.store(false, SeqCst);
}

/// A Python object that the engine owns, and may drop while the GIL is released.
pub struct Held<T>(Option<T>);

impl<T> Held<T> {
    pub fn new(object: T) -> Held<T> {
        Held(Some(object))
    }

    pub fn get(&self, _: Python<'_>) -> &T {
        self.0.as_ref().expect("only `drop` takes the object")
    }
}

impl<T> Drop for Held<T> {
    fn drop(&mut self) {
        reacquire();
        // A finalizer may run any Python code.
        let _restore = Restore(STATE.replace(State::Needed));
        self.0 = None;
    }
}

/// When it is dropped, takes the GIL back and restores an earlier state that had it. That also
/// happens if the work unwinds.
struct Restore(State);

impl Drop for Restore {
    fn drop(&mut self) {
        reacquire();
        STATE.set(self.0);
    }
}

fn check_signals() -> bool {
    with_python(|py| {
        let raised = SIGNAL.take().or_else(|| py.check_signals().err());
        let should_stop = raised.is_some();
        SIGNAL.set(raised);
        should_stop
    })
}

fn release_if_due() {
    if matches!(STATE.get(), State::Kept(_)) && IS_RELEASE_DUE.take() {
        release();
    }
}

fn release() {
    if let State::Kept(_) = STATE.get() {
        RELEASED_THREADS.fetch_add(1, SeqCst);
        // SAFETY: In the state `Kept` this thread has the GIL and runs inside `releasable`. The
        // `Send` bound there keeps out every value that borrows the GIL, and `Restore` takes the
        // GIL back before `releasable` returns or unwinds.
        let thread = unsafe { ffi::PyEval_SaveThread() };
        STATE.set(State::Released { thread, since: Instant::now() });
    }
}

fn reacquire() {
    if let State::Released { thread, .. } = STATE.get() {
        RELEASED_THREADS.fetch_sub(1, SeqCst);
        // SAFETY: `STATE` is thread-local, so `release` saved `thread` on this thread. It has not
        // been restored since, because restoring it leaves the state `Released`.
        unsafe { ffi::PyEval_RestoreThread(thread) };
        STATE.set(State::Kept(POLLS_AFTER_CALLBACK));
    }
}
