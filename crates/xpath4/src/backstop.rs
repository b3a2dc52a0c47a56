//! An allocator that enforces the memory limit, also for memory that the engine does not count.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use xpath4_xdm::budget;

/// A global allocator that wraps the allocator `A`, and counts its bytes for the memory limit.
///
/// The limit holds without a `Backstop`, because the engine counts what it allocates. With one,
/// work also stops once its thread has really allocated twice the limit plus 16 MB, whatever the
/// cause. That includes the memory that the host's own functions keep.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: xpath4::Backstop = xpath4::Backstop::new(std::alloc::System);
/// # fn main() {}
/// ```
#[derive(Debug)]
pub struct Backstop<A = System>(A);

impl<A> Backstop<A> {
    /// Counts what passes through `allocator`.
    pub const fn new(allocator: A) -> Backstop<A> {
        Backstop(allocator)
    }
}

// SAFETY: Each method passes its arguments to `A` unchanged and returns what `A` returns, so the
// guarantees of `A` carry over. Counting neither allocates nor unwinds.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Backstop<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: The caller keeps the contract of `alloc`, which is the same for `A`.
        counted(unsafe { self.0.alloc(layout) }, 0, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: The caller keeps the contract of `alloc_zeroed`, which is the same for `A`.
        counted(unsafe { self.0.alloc_zeroed(layout) }, 0, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: The caller keeps the contract of `realloc`, so `block` came from this allocator,
        // which got it from `A`.
        counted(unsafe { self.0.realloc(block, layout, size) }, layout.size(), size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        budget::count_allocation(layout.size(), 0);
        // SAFETY: The caller keeps the contract of `dealloc`, so `block` came from this allocator,
        // which got it from `A`.
        unsafe { self.0.dealloc(block, layout) }
    }
}

#[inline]
fn counted(block: *mut u8, old_size: usize, new_size: usize) -> *mut u8 {
    if !block.is_null() {
        budget::count_allocation(old_size, new_size);
    }
    block
}
