//! Counting the memory that a thread holds, so that a run or a script can be stopped before the system runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::lists::{FreeLists, GRAIN, POOLED, class_of};

/// Freed blocks up to this size are kept for the next request. The system's `malloc` and `free` were a twentieth of
/// the time of a property.
const MAX_KEPT_SIZE: usize = 2048;
/// The most free memory that a thread keeps.
const BUDGET: usize = 1 << 20;

type Lists = FreeLists<{ class_of(MAX_KEPT_SIZE) + 1 }>;

/// Empties the lists when the thread ends.
struct Sweeper;

thread_local! {
    /// Negative if the thread has freed what others allocated.
    static HELD: Cell<isize> = const { Cell::new(0) };
    static LISTS: Lists = const { Lists::new(BUDGET) };
    static SWEEPER: Sweeper = const { Sweeper };
}

/// The system's allocator, counted, with small freed blocks kept at hand. Limits on memory hold only in a program that
/// makes this its `#[global_allocator]`.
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

/// The class of the blocks that serve a layout, unless the system serves it as it is.
#[inline(always)]
fn class_for(layout: Layout) -> Option<usize> {
    (POOLED && layout.size() <= MAX_KEPT_SIZE && layout.align() <= GRAIN).then(|| class_of(layout.size()))
}

#[inline(always)]
fn layout_of(class: usize) -> Layout {
    // SAFETY: the alignment is a power of two, and the size is small.
    unsafe { Layout::from_size_align_unchecked(class * GRAIN, GRAIN) }
}

#[inline(never)]
fn allocate_new(class: usize) -> *mut u8 {
    // Touching the sweeper registers it, which the standard library does without the global allocator.
    let _ = SWEEPER.try_with(|_| ());
    // SAFETY: the size is not zero.
    unsafe { System.alloc(layout_of(class)) }
}

impl Drop for Sweeper {
    fn drop(&mut self) {
        // SAFETY: each block came from the system with the layout of its class, and is no longer listed.
        LISTS.with(|lists| lists.close(|block, class| unsafe { System.dealloc(block.as_ptr(), layout_of(class)) }));
    }
}

// SAFETY: a layout with a class always gets a block that the system made for that class, on whichever thread. Any other
// goes to the system unchanged. Nothing here panics.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        match class_for(layout) {
            Some(class) => LISTS.with(|lists| lists.take(class)).map_or_else(|| allocate_new(class), NonNull::as_ptr),
            // SAFETY: the caller's promises are passed on.
            None => unsafe { System.alloc(layout) },
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        // SAFETY: the size is not zero.
        unsafe { System.alloc_zeroed(class_for(layout).map_or(layout, layout_of)) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the new size with this alignment.
        let new_layout = unsafe { Layout::from_size_align_unchecked(new_size, layout.align()) };
        if class_for(layout).is_none() && class_for(new_layout).is_none() {
            count(new_size, layout.size());
            // SAFETY: the caller's promises are passed on.
            return unsafe { System.realloc(block, layout, new_size) };
        }
        // SAFETY: the two blocks are distinct, and each has the lesser size. The old one stays if there is no new one.
        unsafe {
            let moved = self.alloc(new_layout);
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, layout.size().min(new_size));
                self.dealloc(block, layout);
            }
            moved
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(0, layout.size());
        // SAFETY: the block is not null, is not used again, and was made as `class_for` says.
        unsafe {
            match class_for(layout) {
                Some(class) if LISTS.with(|lists| lists.keep(NonNull::new_unchecked(block), class)) => {}
                Some(class) => System.dealloc(block, layout_of(class)),
                None => System.dealloc(block, layout),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_keeps_its_bytes_and_its_count_through_every_size() {
        CountingAllocator::count_afresh();
        for align in [1, 16, 64] {
            let mut layout = Layout::from_size_align(3, align).unwrap();
            // SAFETY: each call gets the block's present layout, and no size is less than 3.
            unsafe {
                let mut block = CountingAllocator.alloc_zeroed(layout);
                block.write(7);
                for size in [16, 17, MAX_KEPT_SIZE, MAX_KEPT_SIZE + 1, 5000, 40, 3] {
                    block = CountingAllocator.realloc(block, layout, size);
                    layout = Layout::from_size_align(size, align).unwrap();
                    assert_eq!((block.cast::<[u8; 3]>().read(), block.addr() % align), ([7, 0, 0], 0));
                    assert_eq!(CountingAllocator::held(), size);
                }
                CountingAllocator.dealloc(block, layout);
            }
            assert_eq!(CountingAllocator::held(), 0);
        }
    }
}
