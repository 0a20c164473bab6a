//! Free lists of small blocks, in front of the global allocator.
//!
//! A run makes and drops a cell, builder or wide integer every few instructions. The lists belong to the thread and
//! not to an engine, because `Drop` has no engine at hand. They hold memory only, never a result.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::NonNull;

/// Under Miri, a sanitizer or a fuzzer, each block has its exact size and is freed at once, so that misuse shows.
const POOLED: bool = !cfg!(any(unpooled, miri));
/// Block sizes are multiples of this.
const GRAIN: usize = if POOLED { 16 } else { ALIGN };
/// The largest block that the pool serves.
pub(crate) const MAX_SIZE: usize = 256;
/// The alignment of every block.
pub(crate) const ALIGN: usize = 8;
/// The most free memory that a thread keeps.
const BUDGET: usize = if POOLED { 4 << 20 } else { 0 };

type Link = Option<NonNull<u8>>;

struct Lists {
    /// For each size, a chain of free blocks, linked through their first word.
    heads: [Cell<Link>; MAX_SIZE / GRAIN + 1],
    /// How many more bytes may be kept.
    room: Cell<usize>,
}

/// Empties the lists when the thread ends. It is apart from them, so that reaching them needs no liveness check.
struct Sweeper;

thread_local! {
    static LISTS: Lists = const {
        Lists { heads: [const { Cell::new(None) }; MAX_SIZE / GRAIN + 1], room: Cell::new(BUDGET) }
    };
    static SWEEPER: Sweeper = const { Sweeper };
}

/// This thread's lists. Larger closures for `with` are not always inlined, and these are the hottest paths there are.
#[inline(always)]
fn lists() -> &'static Lists {
    // SAFETY: they have no destructor, so they last as long as the thread, which the reference cannot leave.
    unsafe { &*LISTS.with(std::ptr::from_ref) }
}

impl Lists {
    #[inline(always)]
    fn take(&self, class: usize) -> Link {
        let block = self.heads[class].get()?;
        // SAFETY: a listed block is ours alone, and `release` wrote a link into its first word.
        let next = unsafe { block.cast::<Link>().read() };
        prefetch(next);
        self.heads[class].set(next);
        self.room.set(self.room.get() + class * GRAIN);
        Some(block)
    }
}

/// A long list is scattered in memory. Waiting for its next link was a tenth of the time of large dictionary updates.
#[inline(always)]
fn prefetch(_block: Link) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: every x86-64 processor has the instruction, and it faults on no address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_block.map_or(std::ptr::null(), |block| block.as_ptr().cast_const().cast()));
    }
}

impl Drop for Sweeper {
    fn drop(&mut self) {
        LISTS.with(|lists| {
            for class in 1..lists.heads.len() {
                while let Some(block) = lists.take(class) {
                    // SAFETY: the block came from `allocate_new` with this class, and is no longer listed.
                    unsafe { alloc::dealloc(block.as_ptr(), layout(class)) }
                }
            }
            lists.room.set(0);
        });
    }
}

#[inline(always)]
fn class_of(size: usize) -> usize {
    size.div_ceil(GRAIN).max(1)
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
    // Touching the sweeper registers it. Once it has run, `room` is zero and nothing more is kept.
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
    let lists = lists();
    match lists.room.get().checked_sub(class * GRAIN) {
        Some(room) => {
            lists.room.set(room);
            // SAFETY: the block is ours again, and large and aligned enough for a link.
            unsafe { block.cast::<Link>().write(lists.heads[class].replace(Some(block))) }
        }
        // SAFETY: the block came from `allocate_new` with this class.
        None => unsafe { alloc::dealloc(block.as_ptr(), layout(class)) },
    }
}
