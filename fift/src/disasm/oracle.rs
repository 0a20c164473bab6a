//! Asking the assembler itself whether some words give the bits that they should.
//!
//! It picks encodings and starts new cells by rules of its own. Trying the words spares a second copy of those rules.

use fift_vm::Dialect;
use fift_vm::{Builder, Value};

use crate::{Checkpoint, Interpreter, Result};

/// A word, with the values that are pushed before it.
pub(super) type Call<'a> = (Vec<Value>, &'a str);

pub(super) struct Oracle {
    fift: Interpreter,
    start: Checkpoint,
}

impl Oracle {
    pub fn new(dialect: Dialect) -> Result<Self> {
        let mut fift = Interpreter::new();
        fift.include(library(dialect))?;
        fift.run_word("PROGRAM{")?;
        Ok(Self { start: fift.checkpoint(), fift })
    }

    /// Whether `calls` turn the code `before` into `after`.
    pub fn confirms(&mut self, before: &Builder, calls: Vec<Call>, after: &Builder) -> bool {
        self.fift.push(before.clone());
        let ran = calls.into_iter().all(|(values, word)| {
            self.fift.stack_mut().extend(values);
            self.fift.lookup(word).is_some_and(|word| self.fift.call(&word).is_ok())
        });
        let same = matches!(self.fift.stack(), [code] if code.as_builder() == Some(after));
        self.fift.rollback(&self.start);
        ran && same
    }

    /// Whether a name already means something inside a program.
    pub fn knows(&self, name: &str) -> bool {
        self.fift.is_defined(name)
    }
}

/// The library that has a dialect's mnemonics.
pub(super) fn library(dialect: Dialect) -> &'static str {
    if dialect == Dialect::Everscale { "Everscale.fif" } else { "Asm.fif" }
}
