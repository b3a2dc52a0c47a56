//! Cloning items and values into a vector as whole words.
//!
//! A derived `clone` writes an enum field by field. Moving the clone to its place then reads
//! several fields at once, and the processor must wait until those writes have finished. That wait
//! takes longer than all the rest.

use crate::{Atomic, Item, Str, Value};

/// Items and values, which can be cloned straight into a vector.
pub trait Copies: Clone + sealed::Share {
    /// Adds a clone to the end of `list`.
    #[inline(always)]
    #[expect(unsafe_code, reason = "a copy of the bits")]
    fn copy_onto(&self, list: &mut Vec<Self>) {
        match self.as_item() {
            // A number has often just been computed and written field by field, so it is read in
            // the same way.
            Some(&Item::Atomic(Atomic::Integer(value, kind))) => {
                push_made(list, || Item::Atomic(Atomic::Integer(value, kind)).into())
            }
            Some(&Item::Atomic(Atomic::Double(value))) => {
                push_made(list, || Item::from(value).into())
            }
            Some(Item::Atomic(Atomic::String(text))) if let Some(words) = text.words() => {
                push_made(list, || Item::from(Str::from(words).with_kind(text.kind())).into())
            }
            Some(Item::Map(map)) => push_made(list, || Item::Map(map.clone()).into()),
            Some(Item::Array(array)) => push_made(list, || Item::Array(array.clone()).into()),
            // SAFETY: `share` has raised the count of everything that `self` owns, so a copy of its
            // bits is a clone.
            _ if self.share() => push_made(list, || unsafe { std::ptr::read(self) }),
            _ => push_clone(self, list),
        }
    }

    /// Adds clones of all the `originals` to the end of `list`.
    #[inline]
    #[expect(unsafe_code, reason = "a copy of the bits")]
    fn copy_all<'a>(originals: impl IntoIterator<Item = &'a Self>, list: &mut Vec<Self>)
    where
        Self: 'a,
    {
        let mut originals = originals.into_iter();
        list.reserve(originals.size_hint().0);
        let mut len = list.len();
        for (place, original) in list.spare_capacity_mut().iter_mut().zip(&mut originals) {
            if original.share() {
                // SAFETY: `share` has raised the count of everything that `original` owns, so a
                // copy of its bits is a clone. `place` is spare room of `list`, which is borrowed
                // exclusively, so it cannot overlap `original`.
                unsafe { std::ptr::copy_nonoverlapping(original, place.as_mut_ptr(), 1) };
            } else {
                place.write(original.clone());
            }
            len += 1;
        }
        // SAFETY: The loop has written one place of the spare capacity for each step of `len`.
        unsafe { list.set_len(len) };
        originals.for_each(|original| push_clone(original, list));
    }
}

impl Copies for Item {}
impl Copies for Value {}

/// Like `list.push(make())`, but the element is made in its place.
#[inline(always)]
#[expect(unsafe_code, reason = "a write to spare room")]
pub fn push_made<T>(list: &mut Vec<T>, make: impl FnOnce() -> T) {
    list.reserve(1);
    // SAFETY: `reserve` has made room for one more element, and that element is written before the
    // length includes it.
    unsafe {
        list.as_mut_ptr().add(list.len()).write(make());
        list.set_len(list.len() + 1);
    }
}

/// Like `list.truncate(len)`, for elements that hold nothing to drop.
#[inline(always)]
#[expect(unsafe_code, reason = "a leak is safe")]
pub(crate) fn forget_after<T>(list: &mut Vec<T>, len: usize) {
    // SAFETY: The new length is at most the old one, so all elements within it are initialized.
    unsafe { list.set_len(len.min(list.len())) }
}

#[inline(never)]
fn push_clone<T: Clone>(original: &T, list: &mut Vec<T>) {
    list.push(original.clone());
}

mod sealed {
    use std::mem::forget;

    use super::{Atomic, Item, Value};

    pub trait Share: From<Item> {
        fn as_item(&self) -> Option<&Item>;

        /// Adds a holder to everything that `self` owns, so that a copy of its bits is a clone. For
        /// variants that are not handled, it changes nothing and returns false.
        fn share(&self) -> bool;
    }

    impl Share for Item {
        #[inline(always)]
        fn as_item(&self) -> Option<&Item> {
            Some(self)
        }

        #[inline(always)]
        fn share(&self) -> bool {
            match self {
                Item::Atomic(Atomic::Integer(..) | Atomic::Double(_) | Atomic::Decimal(_)) => {}
                Item::Atomic(Atomic::String(text)) => forget(text.clone()),
                Item::Node(node) => forget(node.clone()),
                Item::Map(map) => forget(map.clone()),
                Item::Array(array) => forget(array.clone()),
                _ => return false,
            }
            true
        }
    }

    impl Share for Value {
        #[inline(always)]
        fn as_item(&self) -> Option<&Item> {
            Value::as_item(self)
        }

        #[inline(always)]
        fn share(&self) -> bool {
            self.as_i64().is_some() || self.as_item().is_some_and(Item::share)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Array, Map};

    #[test]
    fn copies_outlive_their_originals() {
        let long = "text that is too long to be inline";
        let originals: Vec<Value> = vec![
            Value::integer(7),
            true.into(),
            long.into(),
            Value::Empty,
            Map::singleton("k".into(), long.into()).into(),
            Array::new(vec![long.into()]).into(),
            vec![long, long].into(),
        ];
        let (expected, mut copies) = (format!("{originals:?}"), Vec::new());
        Value::copy_all(&originals, &mut copies);
        drop(originals);
        assert_eq!(format!("{copies:?}"), expected);
    }
}
