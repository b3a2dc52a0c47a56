//! Cloning items and values into a vector as whole words.
//!
//! A derived `clone` writes an enum field by field. Moving the clone to its place then reads across
//! those writes, and the processor waits for them, which takes longer than all the rest.

use crate::{Atomic, Item, Value};

pub trait Copies: Clone + sealed::Share {
    /// Adds a clone to the end of `list`.
    #[inline(always)]
    #[expect(unsafe_code, reason = "a copy of the bits")]
    fn copy_onto(&self, list: &mut Vec<Self>) {
        if list.len() == list.capacity() || !self.share() {
            return push_clone(self, list);
        }
        // SAFETY: there is room for one more, and `share` has counted the copy as a holder.
        unsafe {
            std::ptr::copy_nonoverlapping(self, list.as_mut_ptr().add(list.len()), 1);
            list.set_len(list.len() + 1);
        }
    }

    /// Adds clones of all the `originals` to the end of `list`.
    #[inline]
    fn copy_all<'a>(originals: impl IntoIterator<Item = &'a Self>, list: &mut Vec<Self>)
    where
        Self: 'a,
    {
        let originals = originals.into_iter();
        list.reserve(originals.size_hint().0);
        originals.for_each(|original| original.copy_onto(list));
    }
}

impl Copies for Item {}
impl Copies for Value {}

#[inline(never)]
fn push_clone<T: Clone>(original: &T, list: &mut Vec<T>) {
    list.push(original.clone());
}

mod sealed {
    use std::mem::forget;

    use super::{Atomic, Item, Value};

    pub trait Share {
        /// Adds a holder to all that it owns, so that a copy of its bits is a clone. If that would
        /// not be so, it changes nothing and gives false.
        fn share(&self) -> bool;
    }

    impl Share for Item {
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
