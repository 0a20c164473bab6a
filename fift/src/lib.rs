//! The Fift interpreter, with a TVM assembler and disassembler.
//!
//! ```
//! let mut fift = fift_lang::Interpreter::new();
//! fift.run_source("example.fif", "{ dup * } : square  12 square .")?;
//! assert_eq!(fift.take_output(), b"144 ");
//! # Ok::<(), fift_lang::Error>(())
//! ```

#[doc(hidden)]
pub mod asm;
mod block;
#[doc(hidden)]
pub mod disasm;
mod error;
mod interpreter;
mod library;
mod limits;
mod number;
mod output;
#[doc(hidden)]
pub mod reference;
mod shuffle;
mod source;
#[doc(hidden)]
pub mod text;
pub mod value;
mod word;
mod wordlist;
mod words;

pub use block::Block;
pub use error::{Error, ErrorKind, Result};
#[doc(hidden)]
pub use interpreter::Lines;
pub use interpreter::{Checkpoint, Interpreter};
pub use limits::Limits;
pub use source::{Location, Position};
pub use value::Variable;
pub use word::Word;

/// Fift's notations, for programs that take them on their command line.
#[doc(hidden)]
pub mod literals {
    pub use crate::number::parse_integer as integer;
    pub use crate::words::addresses::parse as address;
    pub use crate::words::parsing::hex_slice;
}
