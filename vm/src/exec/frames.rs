//! Return addresses and loops that are not yet continuations.
//!
//! The true c0 is the machine's frames, newest first, followed by its c0 register. Calls and loops push and pop frames
//! and allocate nothing. Frames become continuations only when an instruction looks at c0.

use std::mem;

use super::Machine;
use crate::Continuation;
use crate::decode::OpRef;
use crate::value::continuation::Node;

/// What a return does next. A loop's frame includes the return to the code `after` it.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    Return { after: OpRef },
    Repeat { after: OpRef, body: OpRef, count: u32 },
    Test { after: OpRef, body: OpRef, condition: OpRef, awaits: Awaits },
}

/// What lets a WHILE or UNTIL loop go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Awaits {
    /// The end of WHILE's body.
    Body,
    /// A true flag from WHILE's condition.
    True,
    /// A false flag from UNTIL's body.
    False,
}

/// The continuation that runs from `op` on.
#[inline]
pub(super) fn continuation_at(op: OpRef) -> Continuation {
    op.get().at.clone().into()
}

impl Frame {
    /// Where execution goes on once the call or the loop is over.
    pub(super) fn after(self) -> OpRef {
        let (Self::Return { after } | Self::Repeat { after, .. } | Self::Test { after, .. }) = self;
        after
    }

    /// The continuation that this frame stands for when `outer` is the c0 below it.
    pub(super) fn materialize(self, outer: Continuation) -> Continuation {
        let mut after = continuation_at(self.after());
        after.save(0, outer);
        match self {
            Self::Return { .. } => after,
            Self::Repeat { body, count, .. } => {
                Node::Repeat { count: count.into(), body: continuation_at(body), after }.into()
            }
            Self::Test { body, awaits: Awaits::False, .. } => Node::Until { body: continuation_at(body), after }.into(),
            Self::Test { body, condition, awaits, .. } => Node::While {
                condition: continuation_at(condition),
                body: continuation_at(body),
                after,
                after_condition: awaits == Awaits::True,
            }
            .into(),
        }
    }
}

impl Machine {
    /// The whole of c0, as a continuation.
    #[inline]
    pub(super) fn c0(&mut self) -> &mut Continuation {
        if !self.frames.is_empty() {
            let outer = mem::replace(&mut self.registers.c0, Continuation::quit(0));
            self.registers.c0 = self.frames.drain(..).fold(outer, |outer, frame| frame.materialize(outer));
        }
        &mut self.registers.c0
    }

    /// Takes c0, leaving the continuation that quits with 0.
    #[inline]
    pub(super) fn take_c0(&mut self) -> Continuation {
        mem::replace(self.c0(), Continuation::quit(0))
    }

    #[inline]
    pub(super) fn set_c0(&mut self, c0: Continuation) {
        self.frames.clear();
        self.registers.c0 = c0;
    }
}
