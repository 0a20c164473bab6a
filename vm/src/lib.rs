//! An exact and fast TON Virtual Machine, with cells and transactions.
//!
//! ```
//! use fift_vm::{Builder, Engine, Run, Value};
//!
//! // The instruction ADD is the byte A0.
//! let code = Builder::new().store_uint(0xa0, 8)?.build()?;
//! let mut run = Run::new(code);
//! run.stack = vec![2.into(), 3.into()];
//!
//! let outcome = Engine::new().run(run);
//! assert_eq!((outcome.exit_code, outcome.gas_used), (0, 23));
//! assert_eq!(outcome.stack, [Value::from(5)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Write and read cells | [`Builder`], [`Cell`], [`Slice`], and [`boc`] for files |
//! | Keep values by key | [`Dictionary`] |
//! | Name an account or a get-method | [`Address`], [`FriendlyAddress`], [`method_id`] |
//! | Run code | [`Engine`], [`Run`], [`Outcome`] |
//! | Watch each step | [`Engine::run_observed`], [`Observer`] |
//! | Stop a run and go on later | [`Engine::start`], [`Paused`] |
//! | Write a message, and apply it to an account | [`transaction`] |
//! | Exchange stacks with other TON tools | [`serialize`] |
//!
//! Keep an [`Engine`] for many runs: it holds the decoded code. Cells and values are cheap to clone, and stay on the
//! thread that made them. To move one to another thread, write it as a bag of cells.

#[cfg(not(target_pointer_width = "64"))]
compile_error!("stack values keep an i64 in a pointer's place, so a 64-bit target is needed");

mod action_tag;
mod address;
mod cell;
mod crypto;
mod decode;
mod dictionary;
mod engine;
mod exception;
mod exec;
mod fees;
mod int;
#[doc(hidden)]
pub mod internal;
mod isa;
mod libraries;
mod memory;
mod method;
mod paused;
mod run;
pub mod serialize;
pub mod transaction;
mod value;

pub use address::{Address, FriendlyAddress, ParseAddressError};
use cell::dict;
pub use cell::{Builder, Cell, CellError, CellKind, Hash, Slice, boc};
pub use dictionary::Dictionary;
pub use engine::Engine;
pub use exception::Exception;
pub use exec::{Observer, State};
pub use int::Int;
use int::{Dividend, Rounding};
pub use isa::{Dialect, LATEST_VERSION};
pub use libraries::Libraries;
use memory::CountingAllocator;
pub use method::method_id;
pub use paused::{PauseError, Paused, Progress};
use run::IndexedAccount;
pub use run::{Code, Committed, Fault, Outcome, Run};
use value::Absent;
pub use value::{Continuation, Tuple, Value, View};
