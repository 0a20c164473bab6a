//! Values to cells and stacks, and back.

mod address;
mod cursor;
mod decode;
mod dictionary;
mod encode;
mod from_stack;
mod size;
mod to_stack;

pub(crate) use address::load_address;
pub(crate) use encode::{comment_cell, slice_of};
