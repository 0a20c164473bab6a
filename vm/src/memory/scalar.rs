//! Keeping words out of vector registers.
//!
//! The compiler likes to move two neighbouring words with one 16-byte load. That load stalls when two recent 8-byte
//! stores wrote them, as they nearly always have in an interpreter. The stall was a third of the time of stack-heavy
//! code.

/// A machine word.
pub(crate) trait Scalar {
    /// The same word, with its origin hidden so that its load is not merged with its neighbour's.
    fn in_register(self) -> Self;
}

macro_rules! scalars {
    ($($type:ty),*) => {$(
        impl Scalar for $type {
            #[inline(always)]
            #[allow(unused_mut, clippy::pointers_in_nomem_asm_block)]
            fn in_register(mut self) -> Self {
                #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
                // SAFETY: the block has no instructions.
                unsafe {
                    std::arch::asm!("/* {0} */", inout(reg) self, options(pure, nomem, nostack, preserves_flags));
                }
                self
            }
        }
    )*};
}

scalars!(u64, *mut ());
