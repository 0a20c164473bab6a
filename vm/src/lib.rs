//! An exact and fast TON Virtual Machine, with cells and transactions.

#[cfg(not(target_pointer_width = "64"))]
compile_error!("stack values keep an i64 in a pointer's place, so a 64-bit target is needed");

mod address;
mod cell;
mod crypto;
mod decode;
mod engine;
mod exception;
mod exec;
mod fees;
mod int;
#[doc(hidden)]
pub mod isa;
mod libraries;
mod memory;
mod paused;
mod run;
pub mod serialize;
pub mod transaction;
mod value;

pub use address::{Address, ParseAddressError};
#[doc(hidden)]
pub use cell::dict;
pub use cell::{Builder, Cell, CellError, CellKind, Hash, Slice, boc};
pub use engine::Engine;
pub use exception::Exception;
pub use exec::{Observer, State};
pub use int::Int;
#[doc(hidden)]
pub use int::{Dividend, Rounding};
pub use isa::{Dialect, LATEST_VERSION};
pub use libraries::Libraries;
pub use paused::{PauseError, Paused, Progress};
pub use run::{Code, Committed, Fault, Outcome, Run};
pub use value::{Continuation, Tuple, Value, View};
#[doc(hidden)]
pub use {run::IndexedAccount, value::Absent};
