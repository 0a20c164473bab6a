//! TON's emulator interface for C, as `libemulator`. `include/emulator.h` describes its functions.
//!
//! A cell belongs to the thread that made it, and a client's handle does not. So an emulator holds only numbers and
//! the text of bags, and each thread opens those bags in a workspace of its own, where they stay for later calls.

mod bag;
mod cache;
mod error;
pub mod ffi;
mod log;
mod machine;
mod text;
mod transactions;
mod version;
mod workspace;

/// The emulators behind the C functions, for the Node addon. These may change in any release.
pub mod internal {
    pub use crate::bag::Bag;
    pub use crate::error::Error;
    pub use crate::log::{DebugOutput, Log, LogOptions};
    pub use crate::machine::{MachineEmulator, MethodResult, RunSummary};
    pub use crate::text::{parse_extra_currencies, parse_seed};
    pub use crate::transactions::{Emulated, TransactionEmulator};
    pub use crate::version::VERSION;
}
