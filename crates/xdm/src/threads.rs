//! Whether the process has only one thread, as far as the C library can tell.
//!
//! glibc has kept a flag for this since 2.32. It clears the flag before it starts a second thread,
//! so a thread that finds it set is alone until it starts one itself. Elsewhere the answer is no.
#![allow(unsafe_code)]

use std::cell::UnsafeCell;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU8};

static NEVER: AtomicU8 = AtomicU8::new(0);
static FLAG: AtomicPtr<AtomicU8> = AtomicPtr::new(std::ptr::from_ref(&NEVER).cast_mut());

#[inline(always)]
pub fn is_alone() -> bool {
    // SAFETY: `FLAG` points to `NEVER` or to glibc's flag. Each is one byte, as an `AtomicU8` is,
    // and lives as long as the process.
    unsafe { &*FLAG.load(Relaxed) }.load(Relaxed) != 0
}

/// Looks glibc's flag up, once. Linking to it instead would shut out systems with an older glibc.
#[inline]
pub fn prepare() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        static SEARCH: std::sync::Once = std::sync::Once::new();
        SEARCH.call_once(|| {
            // SAFETY: `RTLD_DEFAULT` is a valid handle, and the name is a C string.
            let flag =
                unsafe { libc::dlsym(libc::RTLD_DEFAULT, c"__libc_single_threaded".as_ptr()) };
            if !flag.is_null() {
                FLAG.store(flag.cast(), Relaxed);
            }
        });
    }
}

/// A lock that nobody waits for. Taking it needs no atomic instruction in a process of one thread,
/// and giving it back never does.
#[derive(Default)]
pub struct Loan<T> {
    is_lent: AtomicBool,
    value: UnsafeCell<T>,
}

// SAFETY: As with `Mutex`, `is_lent` lets one thread at a time reach the value, so the value only
// needs to be `Send`.
unsafe impl<T: Send> Sync for Loan<T> {}

impl<T> Loan<T> {
    /// Gives `work` the value, or `None` if another call is using it.
    #[inline(always)]
    pub fn with<R>(&self, work: impl FnOnce(Option<&mut T>) -> R) -> R {
        let was_lent = if is_alone() {
            let was_lent = self.is_lent.load(Acquire);
            self.is_lent.store(true, Relaxed);
            was_lent
        } else {
            self.is_lent.swap(true, Acquire)
        };
        // SAFETY: The reference is made only if this call was the one that set `is_lent`. No other
        // call makes one until the flag is cleared, and `work` cannot keep it beyond that.
        let outcome = work((!was_lent).then(|| unsafe { &mut *self.value.get() }));
        // After a panic the value stays lent for good, so nobody sees it half changed.
        if !was_lent {
            self.is_lent.store(false, Release);
        }
        outcome
    }
}

#[test]
fn a_loan_has_one_borrower_at_a_time() {
    let loan = Loan::<u8>::default();
    assert!(
        loan.with(|outer| outer.is_some() && (0..2).all(|_| loan.with(|inner| inner.is_none())))
    );
    assert!(loan.with(|again| again.is_some()));
}

#[test]
fn a_second_thread_is_noticed() {
    prepare();
    assert!(!std::thread::spawn(is_alone).join().unwrap());
}
