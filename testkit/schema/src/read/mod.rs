//! The three readers, which make the one model.

mod json;
mod tact;
mod tlb;
mod tolk;

pub(crate) use tlb::read as read_tlb;
