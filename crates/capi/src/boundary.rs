//! Wrappers for the exported functions, so that no panic unwinds into C and no null pointer is
//! read.

use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, Result};

/// Runs work that has no result, and returns its error or null.
pub fn attempt(work: impl FnOnce() -> Result<()>) -> Option<Box<Error>> {
    let outcome = catch_unwind(AssertUnwindSafe(work));
    outcome.unwrap_or_else(|panic| Err(Error::of_panic(&*panic))).err().map(Box::new)
}

/// Stores the result of `work` in `out`. After a failure `out` holds the default.
pub fn store<T: Default>(
    out: Option<&mut MaybeUninit<T>>,
    work: impl FnOnce() -> Result<T>,
) -> Option<Box<Error>> {
    attempt(|| {
        let out = required(out, "a place for the result")?.write(T::default());
        *out = work()?;
        Ok(())
    })
}

/// Stores a new handle in `out`. After a failure `out` is null.
pub fn create<T>(
    out: Option<&mut MaybeUninit<Option<Box<T>>>>,
    work: impl FnOnce() -> Result<T>,
) -> Option<Box<Error>> {
    store(out, || Ok(Some(Box::new(work()?))))
}

/// Runs work that cannot report a failure, and gives the default for a null handle or a panic.
pub fn with<H, T: Default>(handle: Option<H>, work: impl FnOnce(H) -> T) -> T {
    catch_unwind(AssertUnwindSafe(|| handle.map(work))).ok().flatten().unwrap_or_default()
}

pub fn required<T>(pointer: Option<T>, what: &str) -> Result<T> {
    pointer.ok_or_else(|| Error::usage(format!("expected {what}, found NULL")))
}

/// # Safety
/// Unless it is null, `start` points to `count` elements that stay unchanged during `'a`.
pub unsafe fn slice<'a, T>(start: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        Ok(&[])
    } else if start.is_null() {
        Err(Error::usage(format!("expected data of length {count}, found NULL")))
    } else if count > isize::MAX as usize / size_of::<T>() {
        Err(Error::usage(format!("expected a length, found {}", count as isize)))
    } else {
        // SAFETY: `start` is not null and the size fits an `isize`, as checked above. The caller
        // promises that it points to `count` elements that stay unchanged during `'a`.
        Ok(unsafe { std::slice::from_raw_parts(start, count) })
    }
}

#[test]
fn a_panic_becomes_an_error() {
    use crate::error::{ErrorKind, xpath4_error_kind, xpath4_error_message};

    let mut out = MaybeUninit::new(7);
    let error = store(Some(&mut out), || panic!("a slip"));
    assert_eq!(xpath4_error_kind(error.as_deref()), ErrorKind::Internal);
    assert!(xpath4_error_message(error.as_deref()).text().is_ok_and(|it| it.contains("a slip")));
    assert_eq!(with(Some(()), |()| -> i32 { panic!("a slip") }), 0);
}
