//! The pointer that values share their content through.
//!
//! A handle is an `Arc` with two differences. First, it has no weak references, so one plain read
//! tells whether it is the only holder, which every change in place must ask. Second, it counts
//! without atomic instructions while the process has one thread, since one such instruction costs
//! as much as three bytecode instructions.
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

// SAFETY: As with `Arc`, any thread with a handle may read the value, which needs `Sync`, and the
// last one drops it, which needs `Send`. The count is changed atomically whenever there is more
// than one thread.
unsafe impl<T: ?Sized + Send + Sync> Send for Handle<T> {}
// SAFETY: Another thread can clone a shared reference into a handle, so the argument and the bounds
// are those of `Send`.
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

    /// A mutable reference to the value, which is first copied if it has other holders.
    #[inline]
    pub fn make_mut(this: &mut Handle<T>) -> &mut T
    where
        T: Clone,
    {
        if !this.is_unique() {
            *this = Handle::new(T::clone(this));
        }
        // SAFETY: `this` is now the only holder and is borrowed exclusively, so no other reference
        // to the value exists or can be made.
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
        // SAFETY: `this` is the only holder and is borrowed exclusively, so no other reference to
        // the value exists or can be made.
        Some(unsafe { &mut this.0.as_mut().value })
    }

    #[inline(always)]
    pub fn ptr_eq(this: &Handle<T>, other: &Handle<T>) -> bool {
        std::ptr::addr_eq(this.0.as_ptr(), other.0.as_ptr())
    }

    #[inline(always)]
    fn held(&self) -> &Held<T> {
        // SAFETY: The pointer came from a box, which is freed only when its last holder is dropped,
        // and `self` is a holder.
        unsafe { self.0.as_ref() }
    }

    /// # Safety
    ///
    /// This must be the last holder, and it must not be used again.
    #[inline(never)]
    unsafe fn free(held: NonNull<Held<T>>) {
        // SAFETY: Every handle's pointer came from `Box::leak`, and the caller promises that
        // nothing else refers to that box.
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
        // The only holder need not lower the count, since nothing can clone it any more.
        match holders.load(Acquire) {
            1 => {}
            before if threads::is_alone() => return holders.store(before - 1, Relaxed),
            _ if holders.fetch_sub(1, Release) > 1 => return,
            _ => fence(Acquire),
        }
        // SAFETY: The count was one, so this is the last holder. The acquiring load or fence pairs
        // with the releasing decrements of the others, so their uses of the value came before this.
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
