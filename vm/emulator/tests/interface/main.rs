//! The functions for C, called as a client calls them.

#![allow(unsafe_code, reason = "the functions under test are unsafe")]
#![allow(clippy::undocumented_unsafe_blocks, reason = "every pointer is null or comes from `client`, and is live")]

mod client;
mod logs;
mod machines;
mod memory;
mod misuse;
mod threads;
mod transactions;
