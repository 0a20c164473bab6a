//! Return addresses and loops that are not yet continuations.
//!
//! The true c0 is the machine's frames, newest first, followed by its c0 register. Calls and loops push and pop frames
//! and allocate nothing. Frames become continuations only when an instruction looks at c0.
//!
//! The machine's pointers into decoded code are live. Each came from its own cache, or follows an operation that can
//! fall through, and so is not the last of its array. `empty_cache` replaces them all.

#![allow(unsafe_code)]

use std::mem;

use super::Machine;
use crate::decode::OpRef;
use crate::value::continuation::Node;
use crate::{Continuation, Slice};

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

impl Frame {
    /// Where execution goes on once the call or the loop is over.
    fn after(self) -> OpRef {
        let (Self::Return { after } | Self::Repeat { after, .. } | Self::Test { after, .. }) = self;
        after
    }

    /// The continuation that this frame stands for when `outer` is the c0 below it.
    ///
    /// # Safety
    ///
    /// The frame's pointers are live.
    unsafe fn materialize(self, outer: Continuation) -> Continuation {
        // SAFETY: it is given only the frame's pointers.
        let continuation_at = |op: OpRef| Continuation::from(unsafe { op.get() }.at.clone());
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
    /// The code from the next instruction on.
    #[inline]
    pub(super) fn rest_of_code(&self) -> &Slice {
        // SAFETY: `cc` is live, and the cache cannot be emptied while the machine is borrowed.
        &unsafe { self.cc.get() }.at
    }

    /// The code that each frame comes back to, newest first.
    pub(super) fn code_after_frames(&self) -> impl Iterator<Item = &Slice> {
        // SAFETY: the frames' pointers are live, and the cache cannot be emptied while the machine is borrowed.
        self.frames.iter().rev().map(|frame| &unsafe { frame.after().get() }.at)
    }

    /// The continuation that the frames stand for when `outer` is the c0 below them.
    #[inline]
    pub(super) fn with_frames(&self, outer: Continuation) -> Continuation {
        // SAFETY: the frames' pointers are live.
        self.frames.iter().fold(outer, |outer, frame| unsafe { frame.materialize(outer) })
    }

    /// The whole of c0, as a continuation.
    #[inline]
    pub(super) fn c0(&mut self) -> &mut Continuation {
        if !self.frames.is_empty() {
            let outer = mem::replace(&mut self.registers.c0, Continuation::quit(0));
            self.registers.c0 = self.with_frames(outer);
            self.frames.clear();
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
