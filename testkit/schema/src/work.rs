//! The limits on one operation. A schema may be recursive, and a few cells can spell a vast value.

use crate::{Error, Result};

/// How many values one operation may touch.
const MAX_STEPS: usize = 200_000;
const LARGE_STEP: usize = 16;
/// How deeply types may nest in one operation, which bounds the native stack.
const MAX_NESTING: usize = 100;

/// What is left of the limits. Decoding, encoding and the rest are its methods, each in its own file.
pub(crate) struct Work {
    steps_left: usize,
    nesting: usize,
    /// How many records of one field are being put around a value that a user gave.
    pub wrappers: usize,
}

impl Work {
    pub fn new() -> Self {
        Self::with_steps(MAX_STEPS)
    }

    pub fn with_steps(steps: usize) -> Self {
        Self { steps_left: steps, nesting: 0, wrappers: 0 }
    }

    pub fn step(&mut self) -> Result<()> {
        self.spend(1)
    }

    /// Pays for a dictionary's entry or a cell of text, which take more time and memory than a value.
    pub fn large_step(&mut self) -> Result<()> {
        self.spend(LARGE_STEP)
    }

    fn spend(&mut self, steps: usize) -> Result<()> {
        let too_many = || Error::new("the value has too many parts").into_final();
        self.steps_left = self.steps_left.checked_sub(steps).ok_or_else(too_many)?;
        Ok(())
    }

    /// Does one step that may recurse.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.step()?;
        if self.nesting == MAX_NESTING {
            let error = Error::new(format!("types nest more than {MAX_NESTING} deep here"));
            return Err(error.with_help("a type may hold itself without end").into_final());
        }
        self.nesting += 1;
        let result = inner(self);
        self.nesting -= 1;
        result
    }
}

/// The first alternative that works. If none does, the error of the one that got furthest.
pub(crate) fn first_success<A, T>(
    alternatives: impl IntoIterator<Item = A>,
    mut attempt: impl FnMut(A) -> Result<T>,
    if_none: impl FnOnce() -> Error,
) -> Result<T> {
    let mut furthest: Option<Error> = None;
    for alternative in alternatives {
        match attempt(alternative) {
            Ok(found) => return Ok(found),
            Err(error) if error.is_final() => return Err(error),
            Err(error) if furthest.as_ref().is_none_or(|other| error.depth() > other.depth()) => furthest = Some(error),
            Err(_) => {}
        }
    }
    Err(furthest.unwrap_or_else(if_none))
}
