//! Counts what each thread really allocates. It is independent of the engine's own count, which it
//! serves to check.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// A thread that takes this much after a [`restart`] is put to sleep for good. It is then reported
/// as hung, before it uses up the memory of the machine.
const HALTING_BYTES: isize = 4 << 30;

/// The most that one block adds to the volume. A larger block is mostly room to grow into, which
/// takes no time until it is filled.
const LARGEST_COUNTED: usize = 8 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Counts {
    /// The bytes held now. The count is signed, because a thread may free what another has
    /// allocated.
    pub held: isize,
    pub peak: isize,
    /// The bytes of all allocations so far.
    pub volume: usize,
    /// The number of all allocations so far.
    pub calls: usize,
    ceiling: isize,
}

thread_local! {
    static COUNTS: Cell<Counts> = const { Cell::new(Counts { held: 0, peak: 0, volume: 0, calls: 0, ceiling: isize::MAX }) };
}

pub fn counts() -> Counts {
    COUNTS.get()
}

/// Resets the peak of this thread to what it holds now, and returns its counts.
pub fn restart() -> Counts {
    COUNTS.set(Counts { peak: counts().held, ceiling: counts().held + HALTING_BYTES, ..counts() });
    COUNTS.get()
}

pub struct Counting;

// SAFETY: Each method passes its arguments to `System` unchanged and returns what `System` returns,
// so its guarantees carry over. Counting does not allocate.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(0, layout.size());
        // SAFETY: The caller keeps the contract of `alloc`, which is the same for `System`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(layout.size(), size);
        // SAFETY: The caller keeps the contract of `realloc`, so `block` came from this allocator,
        // which got it from `System`.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(layout.size(), 0);
        // SAFETY: The caller keeps the contract of `dealloc`, so `block` came from this allocator,
        // which got it from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

fn record(old_size: usize, new_size: usize) {
    let mut counts = COUNTS.get();
    counts.held = (counts.held - old_size as isize).saturating_add(new_size as isize);
    if counts.held > counts.ceiling {
        std::thread::sleep(std::time::Duration::MAX);
    }
    counts.peak = counts.peak.max(counts.held);
    counts.volume += new_size.saturating_sub(old_size).min(LARGEST_COUNTED);
    counts.calls += usize::from(new_size > old_size);
    COUNTS.set(counts);
}
