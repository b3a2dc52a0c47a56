//! An allocator that counts the blocks which each thread asks for.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;

thread_local! {
    static BLOCKS: Cell<usize> = const { Cell::new(0) };
}

pub struct Counting<A>(pub A);

/// The blocks that this thread has allocated or resized so far.
pub fn blocks() -> usize {
    BLOCKS.get()
}

// SAFETY: Each method passes its arguments to `A` unchanged and returns what `A` returns, so the
// guarantees of `A` carry over. Counting neither allocates nor unwinds.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Counting<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        BLOCKS.set(BLOCKS.get() + 1);
        // SAFETY: The caller keeps the contract of `alloc`, which is the same for `A`.
        unsafe { self.0.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        BLOCKS.set(BLOCKS.get() + 1);
        // SAFETY: The caller keeps the contract of `alloc_zeroed`, which is the same for `A`.
        unsafe { self.0.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        BLOCKS.set(BLOCKS.get() + 1);
        // SAFETY: The caller keeps the contract of `realloc`, so `block` came from this allocator,
        // which got it from `A`.
        unsafe { self.0.realloc(block, layout, size) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: The caller keeps the contract of `dealloc`, so `block` came from this allocator,
        // which got it from `A`.
        unsafe { self.0.dealloc(block, layout) }
    }
}
