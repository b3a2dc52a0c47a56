//! Counts what each thread really allocates. It shares nothing with the charges that it judges.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// A thread that takes this much after a [`restart`] is halted, so that it is reported as hung before
/// it takes the machine along.
const HOPELESS: isize = 4 << 30;

/// A larger block is mostly room to grow into, which takes no time until it is filled.
const LARGEST_COUNTED: usize = 8 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Counts {
    /// Signed, because a thread may free what another has allocated.
    pub held: isize,
    pub peak: isize,
    /// The sum and the number of all allocations.
    pub volume: usize,
    pub calls: usize,
    ceiling: isize,
}

thread_local! {
    static COUNTS: Cell<Counts> = const { Cell::new(Counts { held: 0, peak: 0, volume: 0, calls: 0, ceiling: isize::MAX }) };
}

pub fn counts() -> Counts {
    COUNTS.get()
}

/// The counts of this thread, whose peak from now on starts at what it holds.
pub fn restart() -> Counts {
    COUNTS.set(Counts { peak: counts().held, ceiling: counts().held + HOPELESS, ..counts() });
    COUNTS.get()
}

pub struct Counting;

// SAFETY: Each call is passed on to `System` as it came, and counting does not allocate.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(0, layout.size());
        // SAFETY: The caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(layout.size(), size);
        // SAFETY: The caller keeps the contract of `realloc`.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(layout.size(), 0);
        // SAFETY: The caller keeps the contract of `dealloc`.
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
