//! The pointer that values share their content through.
//!
//! It is an `Arc` with two differences. It has no weak references, so whether it has one holder is a
//! plain read, and every change in place asks that first. And it counts without atomic instructions
//! while the process has one thread: one such instruction costs as much as three of the bytecode's.
#![allow(unsafe_code)]

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicUsize, fence};

use crate::threads;

pub struct Handle<T: ?Sized>(NonNull<Held<T>>, PhantomData<Held<T>>);

/// A value with the number of its holders. A box of one can be coerced to a trait object, and then
/// be turned into a handle.
pub struct Held<T: ?Sized> {
    holders: AtomicUsize,
    value: T,
}

// SAFETY: As with `Arc`, any thread with a handle may read the value, and the last one drops it.
unsafe impl<T: ?Sized + Send + Sync> Send for Handle<T> {}
// SAFETY: A reference to a handle can be cloned into a handle, so it needs the same.
unsafe impl<T: ?Sized + Send + Sync> Sync for Handle<T> {}

impl<T> Held<T> {
    #[inline(always)]
    pub fn new(value: T) -> Box<Held<T>> {
        Box::new(Held { holders: AtomicUsize::new(1), value })
    }
}

impl<T> Handle<T> {
    #[inline(always)]
    pub fn new(value: T) -> Handle<T> {
        Held::new(value).into()
    }

    /// The value to change, after a copy if it has other holders.
    #[inline]
    pub fn make_mut(this: &mut Handle<T>) -> &mut T
    where
        T: Clone,
    {
        if !this.is_unique() {
            *this = Handle::new(T::clone(this));
        }
        // SAFETY: This is the only holder, and it is borrowed exclusively.
        unsafe { &mut this.0.as_mut().value }
    }
}

impl<T: ?Sized> Handle<T> {
    #[inline(always)]
    pub fn is_unique(&self) -> bool {
        self.held().holders.load(Acquire) == 1
    }

    #[inline(always)]
    pub fn get_mut(this: &mut Handle<T>) -> Option<&mut T> {
        if !this.is_unique() {
            return None;
        }
        // SAFETY: This is the only holder, and it is borrowed exclusively.
        Some(unsafe { &mut this.0.as_mut().value })
    }

    #[inline(always)]
    pub fn ptr_eq(this: &Handle<T>, other: &Handle<T>) -> bool {
        std::ptr::addr_eq(this.0.as_ptr(), other.0.as_ptr())
    }

    #[inline(always)]
    fn held(&self) -> &Held<T> {
        // SAFETY: The box lives as long as it has a holder.
        unsafe { self.0.as_ref() }
    }

    /// # Safety
    ///
    /// This must be the last holder, and it must not be used again.
    #[inline(never)]
    unsafe fn free(held: NonNull<Held<T>>) {
        // SAFETY: The pointer came from a box, to which nothing else refers.
        drop(unsafe { Box::from_raw(held.as_ptr()) });
    }
}

impl<T: ?Sized> From<Box<Held<T>>> for Handle<T> {
    #[inline(always)]
    fn from(held: Box<Held<T>>) -> Handle<T> {
        Handle(NonNull::from(Box::leak(held)), PhantomData)
    }
}

impl<T: ?Sized> Clone for Handle<T> {
    #[inline(always)]
    fn clone(&self) -> Handle<T> {
        let holders = &self.held().holders;
        let before = if threads::is_alone() {
            let before = holders.load(Relaxed);
            holders.store(before.wrapping_add(1), Relaxed);
            before
        } else {
            holders.fetch_add(1, Relaxed)
        };
        // Only handles that were leaked can be this many, and the count must not wrap round.
        if before > isize::MAX as usize {
            std::process::abort();
        }
        Handle(self.0, PhantomData)
    }
}

impl<T: ?Sized> Drop for Handle<T> {
    #[inline(always)]
    fn drop(&mut self) {
        let holders = &self.held().holders;
        // The only holder need not count itself out, since nothing can clone it any more.
        match holders.load(Acquire) {
            1 => {}
            before if threads::is_alone() => return holders.store(before - 1, Relaxed),
            _ if holders.fetch_sub(1, Release) > 1 => return,
            _ => fence(Acquire),
        }
        // SAFETY: All the other holders have gone, and their reads came before this.
        unsafe { Handle::free(self.0) }
    }
}

impl<T: ?Sized> Deref for Handle<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.held().value
    }
}

impl<T: Default> Default for Handle<T> {
    fn default() -> Handle<T> {
        Handle::new(T::default())
    }
}

impl<T: ?Sized + PartialEq> PartialEq for Handle<T> {
    fn eq(&self, other: &Handle<T>) -> bool {
        **self == **other
    }
}

impl<T: ?Sized + Eq> Eq for Handle<T> {}

impl<T: ?Sized + Hash> Hash for Handle<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state)
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn the_value_goes_with_its_last_holder_on_any_thread() {
        let witness = Arc::new(());
        let mut first = Handle::new(witness.clone());
        std::thread::scope(|scope| {
            for _ in 0..4 {
                let own = first.clone();
                scope.spawn(move || (0..10_000).for_each(|_| drop(own.clone())));
            }
        });
        assert!(Handle::get_mut(&mut first).is_some() && Arc::strong_count(&witness) == 2);
        drop(first);
        assert_eq!(Arc::strong_count(&witness), 1);
    }

    #[test]
    fn a_change_leaves_other_holders_their_value() {
        let mut changed = Handle::new(vec![1]);
        let kept = changed.clone();
        assert!(Handle::get_mut(&mut changed).is_none());
        Handle::make_mut(&mut changed).push(2);
        assert_eq!((&kept[..], &changed[..]), (&[1][..], &[1, 2][..]));
    }
}
