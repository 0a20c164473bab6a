//! Reading on after a mistake inside `{ }`, so that one mistyped test does not hide the rest of its file, and
//! noticing a block that is left before its end.

use std::cell::Cell;
use std::rc::Rc;

use super::Frame;
use crate::{Block, Error, Interpreter, Position, Result};

impl Interpreter {
    /// From now on, an unknown word inside `{ }` is compiled as code that fails. The embedding program has to report
    /// these errors, and finds them in [`Self::deferred_errors`].
    pub(crate) fn defer_errors_in_blocks(&mut self) {
        self.deferred = Some(Vec::new());
    }

    /// Takes the deferred errors of the outermost block that starts at `brace`, or with `None` those of all blocks.
    pub(crate) fn deferred_errors(&mut self, brace: Option<Position>) -> Vec<Error> {
        let Some(deferred) = &mut self.deferred else { return Vec::new() };
        deferred
            .extract_if(.., |(start, _)| brace.is_none_or(|brace| brace == *start))
            .map(|(_, error)| error)
            .collect()
    }

    /// The `{` of the outermost block that was begun last.
    pub(crate) fn last_brace(&self) -> Position {
        self.outermost_brace
    }

    /// Runs a block, and tells whether it came to its end, which `call/cc` and `skip-to-eof` can keep it from.
    pub(crate) fn call_whole(&mut self, block: &Block) -> Result<bool> {
        let has_ended = Rc::new(Cell::new(false));
        let noted = Rc::clone(&has_ended);
        let end = Block::from_fn(move |_| {
            noted.set(true);
            Ok(())
        });
        self.run_nested(|fift| {
            fift.push_frame(Frame::Code { block: end, next: 0 })?;
            fift.enter(block.clone())
        })?;
        Ok(has_ended.get())
    }

    /// Passes over the `length` bytes that caused `error` if it may be deferred, and else fails with it.
    #[cold]
    pub(super) fn defer(&mut self, error: Error, length: usize) -> Result<()> {
        // Past a few mistakes, the text is most likely not Fift at all.
        const MAX_DEFERRED: usize = 100;

        let (error, brace) = (self.diagnose(error), self.outermost_brace);
        match &mut self.deferred {
            Some(deferred) if self.mode > 0 && deferred.len() < MAX_DEFERRED => deferred.push((brace, error.clone())),
            _ => return Err(error),
        }
        self.input.advance(length);
        self.compile(Block::from_fn(move |_| Err(error.clone())).into_op())
    }
}
