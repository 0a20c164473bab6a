//! Counting the memory that a thread holds, so that a run or a script can be stopped before the system runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// Negative if the thread has freed what others allocated.
    static HELD: Cell<isize> = const { Cell::new(0) };
}

/// The system's allocator, counted. Limits on memory hold only in a program that makes this its
/// `#[global_allocator]`.
#[derive(Debug)]
pub struct CountingAllocator;

impl CountingAllocator {
    /// The bytes that this thread holds.
    #[inline]
    pub fn held() -> usize {
        HELD.get().max(0) as usize
    }

    /// From now on, only what this thread comes to hold beyond what it holds now is counted.
    pub fn count_afresh() {
        HELD.set(0);
    }
}

#[inline]
fn count(added: usize, removed: usize) {
    HELD.set(HELD.get().wrapping_add_unsigned(added).wrapping_sub_unsigned(removed));
}

// SAFETY: every call goes to the system's allocator unchanged, and counting neither allocates nor panics.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        count(new_size, layout.size());
        // SAFETY: the caller's promises are passed on.
        unsafe { System.realloc(block, layout, new_size) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(0, layout.size());
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }
}
