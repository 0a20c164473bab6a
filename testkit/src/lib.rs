//! A test framework for TON contracts, with the fift and tvm programs.

#[doc(hidden)]
pub mod load;
