//! Functions, iterators and readers that are written in C.

use std::ffi::c_void;
use std::io;

use xpath4::Sequence;

use crate::boundary::required;
use crate::error::{Error, Result};
use crate::results::Results;
use crate::value::Value;

/// A function of the host, which is the program that uses this library. It borrows its arguments,
/// which are coerced to the signature. It either stores a new handle in `result`, where NULL is the
/// empty sequence, or returns an error; the library takes over both. It runs on each thread that
/// evaluates, and may call the library, but must not leave by longjmp or by an exception.
pub type Callback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        arguments: *const &Value,
        count: usize,
        result: &mut Option<Box<Value>>,
    ) -> Option<Box<Error>>,
>;

/// Like `xpath4_callback`, for a function that reads its arguments item by item, and gives its
/// result in the same way. To read an argument after the call, keep an `xpath4_results_share` of it.
pub type StreamingCallback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        arguments: *const &mut Results,
        count: usize,
        result: &mut Option<Box<Results>>,
    ) -> Option<Box<Error>>,
>;

/// An iterator of the host. It stores a new handle with the next items in `items`, leaves that NULL
/// at the end, or returns an error. The rules of `xpath4_callback` apply.
pub type Next = Option<
    unsafe extern "C" fn(data: *mut c_void, items: &mut Option<Box<Value>>) -> Option<Box<Error>>,
>;

/// A reader of the host. It puts up to `capacity` bytes into `buffer` and stores their number in
/// `length`, which is zero at the end of the input, or it returns an error. The rules of
/// `xpath4_callback` apply.
pub type Reader = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        buffer: *mut c_void,
        capacity: usize,
        length: &mut usize,
    ) -> Option<Box<Error>>,
>;

/// Frees the data of a callback, on whichever thread drops its last use.
pub type Release = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// A callback of the type `F` that owns its data.
pub struct Host<F> {
    callback: F,
    data: Data,
}

struct Data {
    pointer: *mut c_void,
    release: Release,
}

// SAFETY: The pointer is never followed here. It only goes to the callback and to `release`, whose
// contracts allow calls on any thread.
unsafe impl Send for Data {}
// SAFETY: Sharing only lets several threads pass the pointer to the callback, whose contract says
// that it runs on each thread that evaluates.
unsafe impl Sync for Data {}

impl Drop for Data {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            // SAFETY: The caller of `Host::new` promised that `release` accepts this pointer.
            // `Data` is its only owner here, so it is released once and no callback can follow.
            unsafe { release(self.pointer) }
        }
    }
}

impl<F: Copy> Host<Option<F>> {
    /// # Safety
    /// Both functions keep their contracts when they are given `data`.
    pub unsafe fn new(callback: Option<F>, data: *mut c_void, release: Release) -> Result<Self> {
        let host = Host { callback, data: Data { pointer: data, release } };
        required(callback, "a callback").map(|_| host)
    }

    /// Calls the callback through `call`, which either fills in the result or returns an error.
    fn run<T: Default>(
        &self,
        call: impl FnOnce(F, *mut c_void, &mut T) -> Option<Box<Error>>,
    ) -> xpath4::Result<T> {
        let mut result = T::default();
        let error = self.callback.and_then(|it| call(it, self.data.pointer, &mut result));
        error.map_or(Ok(result), |error| Err(error.0))
    }
}

impl Host<Callback> {
    pub fn call(&self, arguments: &[xpath4::Value]) -> xpath4::Result<xpath4::Value> {
        let arguments: Vec<_> = arguments.iter().map(Value::new).collect();
        let handles: Vec<_> = arguments.iter().collect();
        // SAFETY: The caller of `new` promised that the callback accepts `data`. `handles` has as
        // many elements as it is told, and they outlive the call.
        let result = self.run(|callback, data, result| unsafe {
            callback(data, handles.as_ptr(), handles.len(), result)
        });
        Ok(result?.map(|value| value.all).unwrap_or_default())
    }
}

impl Host<StreamingCallback> {
    pub fn call(&self, arguments: Vec<Sequence>) -> xpath4::Result<Sequence> {
        let mut arguments: Vec<_> = arguments.into_iter().map(Results::from).collect();
        let handles: Vec<_> = arguments.iter_mut().collect();
        // SAFETY: The caller of `new` promised that the callback accepts `data`. `handles` has as
        // many elements as it is told, and they outlive the call.
        let result = self.run(|callback, data, result| unsafe {
            callback(data, handles.as_ptr(), handles.len(), result)
        });
        Ok(result?.map_or_else(|| ().into(), |results| results.remaining()))
    }
}

impl Iterator for Host<Next> {
    type Item = xpath4::Result<xpath4::Value>;

    fn next(&mut self) -> Option<Self::Item> {
        // SAFETY: The caller of `new` promised that the callback accepts `data`, and `items` is a
        // valid place for the whole call.
        let next = self.run(|next, data, items| unsafe { next(data, items) });
        // The host's iterator can take any time, so the limits are checked after each call.
        let next = next.and_then(|next| xpath4::Limits::check(0).map(|()| next));
        Some(next.transpose()?.map(|value| value.all))
    }
}

impl io::Read for Host<Reader> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: The caller of `new` promised that the callback accepts `data`. It writes at most
        // the capacity that it is told, which is the length of `buffer`.
        let length = self.run(|read, data, length| unsafe {
            read(data, buffer.as_mut_ptr().cast(), buffer.len(), length)
        });
        match length {
            Ok(length) if length <= buffer.len() => Ok(length),
            Ok(_) => Err(io::Error::other("the reader gave more bytes than its buffer holds")),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}
