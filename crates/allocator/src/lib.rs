//! The allocator of the command, the Python package and the C library. It serves Rust code alone,
//! and leaves the host's `malloc` as it is. It knows nothing of budgets or limits.
//!
//! Internal to `xpath4`: anything here may change in any release.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

use libmimalloc_sys::mi_malloc;
use mimalloc::MiMalloc;
use xpath4_xdm::tree::pages::prefer_huge_pages;

/// The size from which a block is left to the system.
const LARGE: usize = 8 << 20;

/// mimalloc for small blocks, and the system's allocator for large ones.
///
/// mimalloc resizes a block by copying it, and keeps freed pages until it is next busy. A growing
/// buffer would then need twice its size, and an idle host would keep a document that it dropped.
/// The system moves the pages of a large block instead, and takes them back when it is freed.
pub struct Allocator;

// SAFETY: The size of a block decides which allocator it comes from. Callers must pass the same
// size back, so each block is resized and freed by the allocator that made it. A block whose size
// crosses `LARGE` is moved to the other allocator.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: The caller keeps the contract of `alloc`, and the layout is passed on unchanged.
        // `mi_malloc` is used only for alignments that all its blocks have.
        unsafe {
            match layout.size() {
                // Every block is aligned to a word, and `mi_malloc` skips the checks for more.
                size @ ..LARGE if layout.align() <= size_of::<usize>() => mi_malloc(size).cast(),
                ..LARGE => MiMalloc.alloc(layout),
                size => on_huge_pages(size, move || System.alloc(layout)),
            }
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: The caller keeps the contract of `alloc_zeroed`, and the layout is passed on
        // unchanged.
        unsafe {
            match layout.size() {
                ..LARGE => MiMalloc.alloc_zeroed(layout),
                size => on_huge_pages(size, move || System.alloc_zeroed(layout)),
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: The caller keeps the contract of `realloc`, which is also that of `relocate`. The
        // old size picks the allocator that made the block.
        unsafe {
            match (layout.size(), size) {
                (..LARGE, ..LARGE) => MiMalloc.realloc(block, layout, size),
                (LARGE.., LARGE..) => on_huge_pages(size, || System.realloc(block, layout, size)),
                _ => relocate(block, layout, size),
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: The caller keeps the contract of `dealloc`, so `layout` is that of the block, and
        // its size picks the allocator that made the block.
        unsafe {
            match layout.size() {
                ..LARGE => MiMalloc.dealloc(block, layout),
                _ => System.dealloc(block, layout),
            }
        }
    }
}

/// Ends the process at once, and flushes nothing. At an ordinary exit mimalloc hands its pages back
/// one range at a time, which takes a twenty-fifth of the time of a short run.
pub fn exit_without_cleanup(status: u8) -> ! {
    // SAFETY: This is the signature that the C library has, and any status is valid.
    unsafe extern "C" {
        safe fn _exit(status: std::ffi::c_int) -> !;
    }
    _exit(status.into())
}

#[cold]
#[inline(never)]
fn on_huge_pages(size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if !block.is_null() {
        prefer_huge_pages(block.addr(), size);
    }
    block
}

/// Resizes a block by moving it to the other allocator.
///
/// # Safety
///
/// The arguments must be fit for [`GlobalAlloc::realloc`].
#[cold]
unsafe fn relocate(block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
    // SAFETY: By that contract `size` makes a valid layout, and `block` has `layout`. The new block
    // is apart from the old one, and both hold the bytes that are copied.
    unsafe {
        let moved = Allocator.alloc(Layout::from_size_align_unchecked(size, layout.align()));
        if !moved.is_null() {
            moved.copy_from_nonoverlapping(block, size.min(layout.size()));
            Allocator.dealloc(block, layout);
        }
        moved
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[global_allocator]
    static ALLOCATOR: Allocator = Allocator;

    #[test]
    fn a_block_keeps_its_content_through_every_kind_of_resizing() {
        let content: Vec<u8> = (0..=250).cycle().take(2 * LARGE).collect();
        let mut block = Vec::<u8>::new();
        for size in [100, LARGE - 1, LARGE, 2 * LARGE, LARGE, LARGE - 1, 100] {
            block.truncate(size);
            block.shrink_to_fit();
            block.reserve_exact(size - block.len());
            block.extend(&content[block.len()..size]);
            assert!(block == content[..size], "at {size} bytes");
        }
    }

    #[test]
    fn a_zeroed_block_shows_nothing_of_a_freed_one() {
        for size in [100, LARGE - 1, LARGE, LARGE] {
            drop(std::hint::black_box(vec![1_u8; size]));
            assert!(!std::hint::black_box(vec![0_u8; size]).contains(&1));
        }
    }
}
