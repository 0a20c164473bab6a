//! Watching a run step by step. Traces, coverage and profiles stand on this.

use super::Machine;
use crate::isa;
use crate::value::continuation::Node;
use crate::{Continuation, Exception, Fault, Slice, Value};

/// Sees each step of [`Engine::run_observed`](crate::Engine::run_observed).
pub trait Observer {
    /// Called before each instruction, implicit jumps and returns included. What a step costs is the growth of
    /// [`State::gas_used`] by the next call, or by the end of the run.
    fn step(&mut self, state: &State<'_>);

    /// Called after a step that raised an exception, whether or not anything catches it.
    fn exception(&mut self, _fault: &Fault) {}

    /// Called last in each step, the final one included. A child machine that has just ended is still the current one.
    fn after_step(&mut self, _state: &State<'_>) {}
}

impl<F: FnMut(&State<'_>)> Observer for F {
    fn step(&mut self, state: &State<'_>) {
        self(state);
    }
}

/// The rare things that a step did, which the state after it does not show.
#[derive(Clone, Copy, Default)]
pub struct StepEvents {
    /// What the machine itself raised first.
    pub raised: Option<Exception>,
    /// The exit code with which the default handler of exceptions ended the machine.
    pub default_handler_exit: Option<i32>,
    /// The limit that ACCEPT or SETGASLIMIT set.
    pub new_gas_limit: Option<i64>,
}

/// The machine between two steps.
pub struct State<'a>(pub(super) &'a Machine);

impl std::fmt::Debug for State<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("State")
            .field("code", self.code())
            .field("stack", &self.stack())
            .field("gas_used", &self.gas_used())
            .finish_non_exhaustive()
    }
}

impl State<'_> {
    /// The code from the next instruction on. Its cell and bit offset identify the place.
    pub fn code(&self) -> &Slice {
        self.0.rest_of_code()
    }

    /// The next instruction as one line of text.
    pub fn instruction(&self) -> String {
        isa::describe(self.code(), self.0.dialect)
    }

    /// The stack, top last.
    pub fn stack(&self) -> &[Value] {
        &self.0.stack
    }

    /// A control register by number; null if there is none.
    pub fn register(&self, index: usize) -> Value {
        match index {
            0 => self.0.with_frames(self.0.registers.c0.clone()).into(),
            _ => self.0.registers.above_c0(index),
        }
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.0.steps
    }

    /// The gas consumed so far, by this machine and by those that wait for it in RUNVM.
    pub fn gas_used(&self) -> u64 {
        (self.0.gas.consumed() + self.0.parents.last().map_or(0, |parent| parent.gas_used_so_far)) as u64
    }

    /// The gas that this machine has left, which is negative once the limit has been passed.
    pub(crate) fn gas_remaining(&self) -> i64 {
        self.0.gas.remaining
    }

    /// What the step before this state did. It is meant for [`Observer::after_step`].
    pub(crate) fn events(&self) -> StepEvents {
        self.0.events
    }

    /// The part of the gas used that went on loading cells.
    pub fn cell_load_gas(&self) -> u64 {
        self.0.cell_gas.loading
    }

    /// The part of the gas used that went on creating cells.
    pub fn cell_creation_gas(&self) -> u64 {
        self.0.cell_gas.creation
    }

    /// How many machines wait for this one in RUNVM.
    pub fn nesting(&self) -> usize {
        self.0.parents.len()
    }

    /// The code that successive returns will come back to, innermost first. A loop counts as one call.
    pub fn return_addresses(&self) -> impl Iterator<Item = Slice> {
        let saved = std::iter::successors(Some(&self.0.registers.c0), |continuation| outer_return(continuation));
        self.0.code_after_frames().cloned().chain(saved.filter_map(Continuation::code))
    }
}

/// The continuation that gains control when this one is done.
fn outer_return(continuation: &Continuation) -> Option<&Continuation> {
    match continuation.node()? {
        Node::Envelope { data, next } if next.node().is_none() => data.saved[0].as_continuation(),
        Node::Envelope { next, .. } | Node::PushInt { next, .. } | Node::Keep { next, .. } => Some(next),
        Node::Repeat { after, .. } | Node::Until { after, .. } | Node::While { after, .. } => Some(after),
        Node::Again { .. } => None,
    }
}
