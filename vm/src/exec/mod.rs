//! The executor.
//!
//! Every instruction has one handler in `ops` that gives its whole meaning. The kernels in `fast` run common cases
//! with the machine's hottest state in registers, and decline anything else, which then goes to the handler.

mod child;
mod driver;
mod fast;
mod flow;
mod frames;
mod gas;
mod loaded;
mod loader;
mod machine;
mod observer;
mod ops;
mod pause;
mod stack;

pub(crate) use fast::{Quick, Threaded, general, park, select_kernels};
pub(crate) use machine::Machine;
pub use observer::{Observer, State, StepEvents};
pub(crate) use ops::{FAMILIES, implicit_jump, implicit_return};

use crate::Exception;
use crate::decode::Op;

/// How one instruction ends.
pub(crate) type Step<T = ()> = Result<T, Exception>;

/// An instruction's meaning. Its base gas is paid, and the machine already points at the next instruction.
pub(crate) type Handler = fn(&mut Machine, &Op) -> Step;
