//! Strings as they cross between C and Rust.

use std::ffi::{CStr, c_char};
use std::marker::PhantomData;

use crate::boundary::slice;
use crate::error::{Error, Result};

/// Borrowed text. `data` may be NULL if `length` is zero.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Str<'a> {
    data: *const c_char,
    length: usize,
    owner: PhantomData<&'a str>,
}

/// Borrows the text of a string that ends in a zero byte. NULL gives the empty text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_cstr<'a>(string: *const c_char) -> Str<'a> {
    if string.is_null() {
        return Str::default();
    }
    // SAFETY: `string` is not null, and the header requires it to end in a zero byte.
    let length = unsafe { CStr::from_ptr(string) }.count_bytes();
    Str { data: string, length, owner: PhantomData }
}

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_version() -> Str<'static> {
    env!("CARGO_PKG_VERSION").into()
}

/// Makes pairs of a list in which each name is followed by its value.
///
/// # Safety
/// As for [`slice`].
pub unsafe fn pairs<'a>(texts: *const Str<'a>, count: usize) -> Result<Vec<(&'a str, &'a str)>> {
    // SAFETY: This function has the same contract as `slice`.
    let (pairs, []) = unsafe { slice(texts, count) }?.as_chunks() else {
        return Err(Error::usage(format!("expected names with settings, found {count} texts")));
    };
    pairs.iter().map(|[name, setting]| Ok((name.text()?, setting.text()?))).collect()
}

impl<'a> Str<'a> {
    pub fn bytes(self) -> Result<&'a [u8]> {
        // SAFETY: Either Rust made this of a `&'a str`, or C passed it as an argument, and then the
        // header requires `data` to point to `length` bytes during the call.
        unsafe { slice(self.data.cast(), self.length) }
    }

    pub fn text(self) -> Result<&'a str> {
        str::from_utf8(self.bytes()?).map_err(|flaw| {
            Error::usage(format!("expected UTF-8, found a wrong byte at {}", flaw.valid_up_to()))
        })
    }
}

impl<'a> From<&'a str> for Str<'a> {
    fn from(text: &'a str) -> Str<'a> {
        // Rust's empty strings point nowhere, and C's functions may not be given such a pointer.
        let data = if text.is_empty() { c"".as_ptr() } else { text.as_ptr().cast() };
        Str { data, length: text.len(), owner: PhantomData }
    }
}

impl Default for Str<'_> {
    fn default() -> Self {
        "".into()
    }
}
