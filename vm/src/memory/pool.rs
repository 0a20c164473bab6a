//! Free lists of small blocks, in front of the global allocator.
//!
//! A run makes and drops a cell, builder or wide integer every few instructions. The lists belong to the thread and
//! not to an engine, because `Drop` has no engine at hand. They hold memory only, never a result.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use super::lists::{FreeLists, GRAIN, class_of};

/// The largest block that the pool serves.
pub(crate) const MAX_SIZE: usize = 256;
/// The alignment of every block.
pub(crate) const ALIGN: usize = 8;
/// The most free memory that a thread keeps.
const BUDGET: usize = 4 << 20;

type Lists = FreeLists<{ class_of(MAX_SIZE) + 1 }>;

/// Empties the lists when the thread ends. It is apart from them, so that reaching them needs no liveness check.
struct Sweeper;

thread_local! {
    static LISTS: Lists = const { Lists::new(BUDGET) };
    static SWEEPER: Sweeper = const { Sweeper };
}

/// This thread's lists. Larger closures for `with` are not always inlined, and these are the hottest paths there are.
#[inline(always)]
fn lists() -> &'static Lists {
    // SAFETY: they have no destructor, so they last as long as the thread, which the reference cannot leave.
    unsafe { &*LISTS.with(std::ptr::from_ref) }
}

impl Drop for Sweeper {
    fn drop(&mut self) {
        // SAFETY: each block came from `allocate_new` with this class, and is no longer listed.
        lists().close(|block, class| unsafe { alloc::dealloc(block.as_ptr(), layout(class)) });
    }
}

fn layout(class: usize) -> Layout {
    Layout::from_size_align(class * GRAIN, ALIGN).expect("a block is small")
}

/// An uninitialised block of `size` bytes, at most [`MAX_SIZE`].
#[inline(always)]
pub(crate) fn allocate(size: usize) -> NonNull<u8> {
    let class = class_of(size);
    match lists().take(class) {
        Some(block) => block,
        None => allocate_new(class),
    }
}

#[inline(never)]
fn allocate_new(class: usize) -> NonNull<u8> {
    // Touching the sweeper registers it. Once it has run, nothing more is kept.
    let _ = SWEEPER.try_with(|_| ());
    // SAFETY: the size is not zero.
    NonNull::new(unsafe { alloc::alloc(layout(class)) }).unwrap_or_else(|| alloc::handle_alloc_error(layout(class)))
}

/// Gives a block back.
///
/// # Safety
///
/// `block` came from [`allocate`] with this `size`, and is not used again.
#[inline(always)]
pub(crate) unsafe fn release(block: NonNull<u8>, size: usize) {
    let class = class_of(size);
    // SAFETY: the block came from `allocate_new` with this class, and is ours again.
    unsafe {
        if !lists().keep(block, class) {
            alloc::dealloc(block.as_ptr(), layout(class));
        }
    }
}
