//! Reference counting and allocation for cells and stack values.

#![allow(unsafe_code)]

mod counting;
mod lists;
pub(crate) mod pool;
mod prehashed;
mod scalar;
mod shared;

pub use counting::CountingAllocator;
pub(crate) use prehashed::Prehashed;
pub(crate) use scalar::Scalar;
pub(crate) use shared::{Count, Shared};
