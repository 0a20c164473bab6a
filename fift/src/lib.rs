//! The Fift interpreter, with a TVM assembler and disassembler.
//!
//! ```
//! let mut fift = fift_lang::Interpreter::new();
//! fift.run_source("example.fif", "{ dup * } : square  12 square .")?;
//! assert_eq!(fift.take_output(), b"144 ");
//! # Ok::<(), fift_lang::Error>(())
//! ```

mod asm;
mod block;
mod disasm;
mod error;
#[doc(hidden)]
pub mod internal;
mod interpreter;
mod library;
mod limits;
mod number;
mod output;
mod reference;
mod shuffle;
mod source;
mod text;
pub mod value;
mod word;
mod wordlist;
mod words;

pub use block::Block;
pub use error::{Error, ErrorKind, Result};
pub use interpreter::LET;
pub use interpreter::{Checkpoint, Interpreter};
pub use limits::Limits;
pub use source::{Location, Position};
pub use value::Variable;
pub use word::Word;
