//! Functions that are written in C.

use std::ffi::c_void;

use crate::boundary::required;
use crate::error::{Error, Result};
use crate::value::Value;

/// A function of the host. It borrows its arguments, which are coerced to the signature. It either
/// stores a new handle in `result`, where NULL is the empty sequence, or returns an error; the
/// library takes over both. It runs on each thread that evaluates, and may call the library,
/// but must not leave by longjmp or by an exception.
pub type Callback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        arguments: *const &Value,
        count: usize,
        result: &mut Option<Box<Value>>,
    ) -> Option<Box<Error>>,
>;

/// Frees the data of a callback, on whichever thread drops its last use.
pub type Release = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// A callback that owns its data.
pub struct Host {
    callback: Callback,
    data: *mut c_void,
    release: Release,
}

// SAFETY: the contracts of `Callback` and `Release` allow calls on any thread.
unsafe impl Send for Host {}
// SAFETY: as above.
unsafe impl Sync for Host {}

impl Host {
    /// # Safety
    /// Both functions keep their contracts when they are given `data`.
    pub unsafe fn new(callback: Callback, data: *mut c_void, release: Release) -> Result<Host> {
        let host = Host { callback, data, release };
        required(callback, "a callback").map(|_| host)
    }

    pub fn call(&self, arguments: &[xpath4::Value]) -> xpath4::Result<xpath4::Value> {
        let arguments: Vec<_> = arguments.iter().map(Value::new).collect();
        let handles: Vec<_> = arguments.iter().collect();
        let mut result = None;
        let error = self.callback.and_then(|callback| {
            // SAFETY: the promise made to `new`; the handles outlive the call.
            unsafe { callback(self.data, handles.as_ptr(), handles.len(), &mut result) }
        });
        match error {
            Some(error) => Err(error.0),
            None => Ok(result.map(|value| value.all).unwrap_or_default()),
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            // SAFETY: the promise made to `new`; no call can follow.
            unsafe { release(self.data) }
        }
    }
}
