//! Bounds that turn a runaway script into an error.

use fift_vm::boc;
use fift_vm::internal::CountingAllocator;

use crate::{Error, ErrorKind, Result};

/// How far a script may go before it is stopped. The defaults are far above real use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Values on the stack.
    pub stack: usize,
    /// Nested calls and loops.
    pub depth: usize,
    /// Bytes in one string, byte string or file.
    pub string: usize,
    /// Elements in one tuple.
    pub tuple: usize,
    /// Nested includes.
    pub includes: usize,
    /// Cells in one bag of cells.
    pub cells: usize,
    /// Bytes of output held in memory, when output is captured.
    pub output: usize,
    /// Gas in one run of the machine for which the script sets no limit.
    pub gas: usize,
    /// Bytes of memory held by the interpreter's thread. It holds in this project's programs, which count them.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            stack: 1 << 22,
            depth: 1 << 22,
            string: 1 << 27,
            tuple: 1 << 22,
            includes: 256,
            cells: boc::DEFAULT_MAX_CELLS,
            output: 1 << 26,
            gas: 1 << 30,
            memory: 1 << 30,
        }
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Stack,
    Depth,
    String,
    Tuple,
    Includes,
    Output,
    Gas,
    Memory,
}

impl Limits {
    /// Fails if `amount` is past `limit`.
    #[inline]
    pub(crate) fn check(&self, limit: Limit, amount: usize) -> Result<()> {
        let bound = match limit {
            Limit::Stack => self.stack,
            Limit::Depth => self.depth,
            Limit::String => self.string,
            Limit::Tuple => self.tuple,
            Limit::Includes => self.includes,
            Limit::Output => self.output,
            Limit::Gas => self.gas,
            Limit::Memory => self.memory,
        };
        if amount > bound { Err(exceeded(limit, bound)) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn check_memory(&self) -> Result<()> {
        self.check(Limit::Memory, CountingAllocator::held())
    }

    /// The error for a run of the machine that was cut short by the limit on memory.
    pub(crate) fn out_of_memory(&self) -> Error {
        exceeded(Limit::Memory, self.memory)
    }
}

/// Whether it is the limit on memory that `error` is about.
pub fn is_out_of_memory(error: &Error) -> bool {
    error.kind() == ErrorKind::Limit && error.message().ends_with(OF_MEMORY)
}

const OF_MEMORY: &str = "bytes of memory";

#[cold]
fn exceeded(limit: Limit, bound: usize) -> Error {
    let (name, message) = match limit {
        Limit::Stack => ("stack", format!("the stack holds more than {bound} values")),
        Limit::Depth => ("depth", format!("recursion is more than {bound} calls deep")),
        Limit::String => ("string", format!("a string would be longer than {bound} bytes")),
        Limit::Tuple => ("tuple", format!("a tuple would have more than {bound} elements")),
        Limit::Includes => ("includes", format!("includes are nested more than {bound} deep")),
        Limit::Gas => ("gas", format!("a run of the machine has used more than {bound} gas")),
        Limit::Memory => ("memory", format!("the script holds more than {bound} {OF_MEMORY}")),
        Limit::Output => ("output", format!("the output is longer than {bound} bytes")),
    };
    Error::of_kind(ErrorKind::Limit, message).help(format!("if that is intended, raise the limit named `{name}`"))
}
