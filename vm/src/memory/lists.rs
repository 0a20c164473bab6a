//! Chains of free blocks, one for each size.

use std::cell::Cell;
use std::ptr::NonNull;

/// Under Miri, a sanitizer or a fuzzer, each block has its exact size and is freed at once, so that misuse shows.
pub(super) const POOLED: bool = !cfg!(any(unpooled, miri));
/// Block sizes are multiples of this. A block's *class* is its size in these units.
pub(super) const GRAIN: usize = if POOLED { 16 } else { 8 };

type Link = Option<NonNull<u8>>;

pub(super) struct FreeLists<const CLASSES: usize> {
    /// Each chain is linked through its blocks' first words.
    heads: [Cell<Link>; CLASSES],
    /// How many more bytes may be kept.
    room: Cell<usize>,
}

#[inline(always)]
pub(super) const fn class_of(size: usize) -> usize {
    if size == 0 { 1 } else { size.div_ceil(GRAIN) }
}

impl<const CLASSES: usize> FreeLists<CLASSES> {
    /// Lists that keep at most `budget` bytes.
    pub const fn new(budget: usize) -> Self {
        Self { heads: [const { Cell::new(None) }; CLASSES], room: Cell::new(if POOLED { budget } else { 0 }) }
    }

    #[inline(always)]
    pub fn take(&self, class: usize) -> Link {
        let block = self.heads[class].get()?;
        // SAFETY: a listed block is ours alone, and `keep` wrote a link into its first word.
        let next = unsafe { block.cast::<Link>().read() };
        prefetch(next);
        self.heads[class].set(next);
        self.room.set(self.room.get() + class * GRAIN);
        Some(block)
    }

    /// Takes a block over, unless there is no room for it.
    ///
    /// # Safety
    ///
    /// The block is of this class and aligned for a pointer. If it is kept, the caller does not use it again.
    #[inline(always)]
    pub unsafe fn keep(&self, block: NonNull<u8>, class: usize) -> bool {
        let Some(room) = self.room.get().checked_sub(class * GRAIN) else { return false };
        self.room.set(room);
        // SAFETY: the block is ours now, and large and aligned enough for a link.
        unsafe { block.cast::<Link>().write(self.heads[class].replace(Some(block))) };
        true
    }

    /// Hands every block to `free` with its class, and keeps none from then on.
    pub fn close(&self, free: impl Fn(NonNull<u8>, usize)) {
        for class in 1..CLASSES {
            while let Some(block) = self.take(class) {
                free(block, class);
            }
        }
        self.room.set(0);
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
