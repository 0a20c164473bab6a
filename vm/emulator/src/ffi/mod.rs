//! The 33 functions for C. `include/emulator.h` is their manual.
//!
//! # Safety
//!
//! Every function here asks the same of its caller. A pointer is null, or else is what the header says: text that
//! ends with a zero byte, as many bytes as are stated, or something that this library returned and that has not been
//! destroyed.

#![allow(unsafe_code, reason = "this is the boundary with C")]
#![allow(clippy::missing_safety_doc, reason = "the contract is the same for every function, and is stated above")]

mod boundary;
mod handle;
mod machines;
mod packed;
mod replies;
mod transactions;

use std::ffi::{c_char, c_int};

pub use boundary::Text;
use boundary::{guard, or_null};
pub use handle::Handle;
use handle::Object;
pub use machines::*;
pub use packed::*;
pub use transactions::*;

use crate::bag::Bag;
use crate::log::DebugOutput;
use crate::transactions::TransactionEmulator;
use crate::version::VERSION;

/// Reads a configuration once, for any number of emulators.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn emulator_config_create(config: Text) -> Option<Box<Handle>> {
    or_null(guard(|| {
        let config = Bag::parse_config(config.required("the configuration")?)?;
        TransactionEmulator::check_config(&config)?;
        Ok(Handle::new(Object::Config(config)))
    }))
}

/// Frees a configuration. The emulators that were given it keep working.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn emulator_config_destroy(_config: Option<Box<Handle>>) {}

/// At level 0 the library is silent. Above it, the cause of each `false` and null goes to standard error.
#[unsafe(no_mangle)]
pub extern "C" fn emulator_set_verbosity_level(level: c_int) -> bool {
    const MAX_LEVEL: c_int = 1024;
    let is_valid = (0..=MAX_LEVEL).contains(&level);
    if is_valid {
        boundary::set_reporting(level > 0);
    }
    is_valid
}

/// Names this library, and the revision of TON's whose results it gives.
#[unsafe(no_mangle)]
pub extern "C" fn emulator_version() -> *mut c_char {
    boundary::allocate(VERSION.as_bytes())
}

/// Frees a string that this library returned, as `free` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn string_destroy(string: *mut c_char) {
    // SAFETY: the string is null, or came from `malloc` and has not been freed.
    unsafe { libc::free(string.cast()) }
}

fn debug_output(enabled: bool) -> DebugOutput {
    if enabled { DebugOutput::InText } else { DebugOutput::Off }
}
