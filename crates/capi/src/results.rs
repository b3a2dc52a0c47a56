//! Lazy sequences, from the engine and from the host.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::{Arc, Mutex, PoisonError};

use xpath4::{Item, Sequence};

use crate::boundary::{create, required, store, with};
use crate::callback::{Host, Next, Release};
use crate::error::Error;
use crate::value::Value;

/// A sequence whose items are each computed when they are asked for. It may be endless. It is the
/// result of `xpath4_iterate`, an argument of a streaming function, or an iterator of the host.
#[derive(Clone)]
pub struct Results(Arc<Mutex<Sequence>>);

/// Makes results of the items that `next` gives. `release`, unless it is NULL, gets `data` once
/// nothing can call `next` any more, even if this call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xpath4_results_from_iterator(
    next: Next,
    data: *mut c_void,
    release: Release,
    results: Option<&mut MaybeUninit<Option<Box<Results>>>>,
) -> Option<Box<Error>> {
    // SAFETY: The header requires `next` and `release` to keep the contracts of their types when
    // they are given `data`.
    let host = unsafe { Host::new(next, data, release) };
    create(results, || Ok(Sequence::flatten(host?).into()))
}

/// Makes results of the items of a value.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_results_from_value(value: Option<&Value>) -> Option<Box<Results>> {
    with(value, |value| Some(Box::new(Sequence::from(&value.all).into())))
}

/// Makes another handle that reads on from the same place. Each item goes to the handle that reads
/// first.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_results_share(results: Option<&Results>) -> Option<Box<Results>> {
    with(results, |results| Some(Box::new(results.clone())))
}

/// Stores a new handle to the next item, or NULL at the end. An error ends the results.
#[unsafe(no_mangle)]
pub extern "C" fn xpath4_results_next(
    results: Option<&mut Results>,
    item: Option<&mut MaybeUninit<Option<Box<Value>>>>,
) -> Option<Box<Error>> {
    store(item, || {
        let next = required(results, "results")?.next().transpose()?;
        Ok(next.map(|item| Box::new(Value::new(item))))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn xpath4_results_free(results: Option<Box<Results>>) {
    with(results, drop)
}

impl Results {
    /// The items that no handle has read yet, for the engine.
    pub fn remaining(self) -> Sequence {
        match Arc::try_unwrap(self.0).map(Mutex::into_inner) {
            Ok(items) => items.unwrap_or_else(PoisonError::into_inner),
            Err(shared) => Sequence::lazy(Results(shared)),
        }
    }
}

impl From<Sequence> for Results {
    fn from(items: Sequence) -> Results {
        Results(Arc::new(Mutex::new(items)))
    }
}

impl Iterator for Results {
    type Item = xpath4::Result<Item>;

    fn next(&mut self) -> Option<xpath4::Result<Item>> {
        // Waiting for the lock would deadlock if computing an item reads these same results.
        match self.0.try_lock() {
            Ok(mut items) => items.next(),
            Err(_) => Some(Err(Error::usage("the results are already being read".into()).0)),
        }
    }
}
