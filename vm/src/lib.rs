//! An exact and fast TON Virtual Machine, with cells and transactions.

#[cfg(not(target_pointer_width = "64"))]
compile_error!("stack values keep an i64 in a pointer's place, so a 64-bit target is needed");

mod address;
mod cell;
mod crypto;
mod exception;
mod fees;
mod int;
mod memory;
pub mod serialize;
mod value;

pub use address::{Address, ParseAddressError};
#[doc(hidden)]
pub use cell::dict;
pub use cell::{Builder, Cell, CellError, CellKind, Hash, Slice, boc};
pub use exception::Exception;
pub use int::Int;
#[doc(hidden)]
pub use int::{Dividend, Rounding};
pub use value::{Continuation, Tuple, Value, View};
