//! Reference counting and allocation for cells and stack values.

#![allow(unsafe_code)]

pub(crate) mod pool;
mod shared;

pub(crate) use shared::{Count, Shared};
