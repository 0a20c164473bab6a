//! The fast path: threaded dispatch over kernels.
//!
//! A kernel does the common case of an instruction, or of a few in a row, and declines whatever else it meets without
//! having changed anything. The instruction's handler then does the step. So kernels know no exceptions and no
//! versions.

mod arithmetic;
mod cells;
mod control;
mod data;
mod lane;
mod method;
mod select;
mod shuffle;
mod wide;

pub(crate) use lane::{Threaded, general, park};
pub(super) use lane::{empty_cache, run};
pub(super) use method::MethodMemo;
pub(crate) use select::{Quick, select_kernels};

/// Declares kernels, each as a name and a function of the lane and of the operations that it takes.
macro_rules! kernels {
    ($($name:ident |$lane:ident, $($op:pat_param),+| $body:expr;)*) => {$(
        pub(super) struct $name;

        impl $crate::exec::fast::lane::Kernel for $name {
            const OPS: usize = [$(stringify!($op)),+].len();

            #[inline(always)]
            fn run<'a>($lane: &mut Lane<'a>, ops: &'a [$crate::decode::Op]) -> Option<()> {
                let [$($op),+] = ops else { return None };
                $body
            }
        }
    )*};
}
use kernels;
