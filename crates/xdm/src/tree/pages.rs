//! Hints to the system and the processor about memory: huge pages and prefetching.
//!
//! Large buffers go on huge pages, since filling a big tree otherwise spends half its time in page
//! faults.

/// Smaller buffers would waste too much of their last huge page.
const LARGE: usize = 4 << 20;

/// An empty vector with room for `capacity` items, if the system has that much address space.
pub fn reserved<T>(capacity: usize) -> Vec<T> {
    let mut buffer = Vec::<T>::new();
    if buffer.try_reserve_exact(capacity).is_ok() && capacity * size_of::<T>() >= LARGE {
        prefer_huge_pages(buffer.as_ptr().addr(), capacity * size_of::<T>());
    }
    buffer
}

/// Asks for huge pages behind the `length` bytes at `address`.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "a system call")]
pub fn prefer_huge_pages(address: usize, length: usize) {
    const PAGE: usize = 4096;
    let offset = address % PAGE;
    let start = std::ptr::without_provenance_mut(address - offset);
    // SAFETY: This advice changes neither the content nor the protection of any page, so it is
    // harmless at any address. If the system refuses it, nothing changes.
    unsafe { libc::madvise(start, offset + length, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages(_address: usize, _length: usize) {}

/// Starts to load an element into the cache.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[expect(unsafe_code, reason = "a processor instruction")]
pub fn prefetch<T>(elements: &[T], index: u32) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: Every x86-64 processor has the instruction. It never faults, whatever the address,
    // and `wrapping_add` allows a pointer outside the slice.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(elements.as_ptr().wrapping_add(index as usize).cast()) }
}

#[cfg(not(target_arch = "x86_64"))]
pub fn prefetch<T>(_elements: &[T], _index: u32) {}
