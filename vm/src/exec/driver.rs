//! The outer loop: it starts the fast path, takes single steps, and deals with exceptions and endings.

use std::time::Instant;

use super::fast;
use super::observer::{Observer, State, StepEvents};
use super::{Machine, Step};
use crate::decode::Op;
use crate::{CountingAllocator, Exception, Fault};

/// The clock is read once in this many rounds of the loop.
const ROUNDS_PER_CLOCK_CHECK: u32 = 16;

impl Machine {
    /// Runs until the outermost machine ends, or an observed one has taken `pause_at` steps. True if the deadline
    /// or the limit on memory ended it.
    pub(super) fn drive(&mut self, mut observer: Option<&mut dyn Observer>, pause_at: Option<u64>) -> bool {
        let mut rounds = 0u32;
        loop {
            while self.exit.is_none() {
                rounds = rounds.wrapping_add(1);
                self.out_of_memory = CountingAllocator::held() > self.memory_limit;
                if self.out_of_memory
                    || rounds.is_multiple_of(ROUNDS_PER_CLOCK_CHECK)
                        && self.deadline.is_some_and(|end| Instant::now() >= end)
                {
                    self.abandon();
                    return true;
                }
                if self.cache.is_full() {
                    fast::empty_cache(self);
                }
                match &mut observer {
                    Some(_) if pause_at.is_some_and(|steps| self.steps >= steps) => return false,
                    Some(observer) => self.observed_step(&mut **observer),
                    None => fast::run(self),
                }
            }
            if matches!(self.exit, Some(0 | 1)) && self.commit().is_err() {
                self.stack.clear();
                self.stack.push(0);
                self.halt(Exception::CellOverflow.code());
            }
            if !self.resume_parent() {
                return false;
            }
        }
    }

    fn observed_step(&mut self, observer: &mut dyn Observer) {
        observer.step(&State(self));
        let earlier = self.fault.take();
        self.events = StepEvents::default();
        self.steps += 1;
        self.execute_next();
        match &self.fault {
            Some(fault) => observer.exception(fault),
            None => self.fault = earlier,
        }
        observer.after_step(&State(self));
    }

    /// Executes one instruction through its handler. The caller counts the step.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(super) fn execute_next(&mut self) {
        // SAFETY: `cc` is live, and only the driver empties the cache. If this is its array's last operation, it jumps
        // or fails, and either replaces `cc` without reading it.
        let (ops, next) = unsafe { self.cc.take(1) };
        let op = &ops[0];
        self.cc = next;
        if let Err(exception) = self.perform(op) {
            self.fail(exception, op);
        }
    }

    #[inline(always)]
    fn perform(&mut self, op: &Op) -> Step {
        self.charge(op.gas())?;
        (op.handler)(self, op)?;
        self.gas.check()
    }

    /// Deals with an exception that the machine raised during `op`. That takes a step of its own.
    #[cold]
    fn fail(&mut self, exception: Exception, op: &Op) {
        let fault = |exception: Exception| Some(Fault { code: exception.code(), thrown: false, place: op.at.clone() });
        self.fault = fault(exception);
        self.events.raised = Some(exception);
        self.exit = None;
        let outcome = match exception {
            Exception::OutOfGas => Err(exception),
            _ => {
                self.steps += 1;
                self.raise(exception.code(), 0.into())
            }
        };
        if let Err(second) = outcome {
            self.fault = fault(second);
            if second == Exception::OutOfGas { self.run_out_of_gas() } else { self.halt(second.code()) }
        }
    }

    /// Ends this machine with the gas that it consumed on the stack. That takes a step of its own.
    pub(super) fn run_out_of_gas(&mut self) {
        self.steps += 1;
        self.stack.clear();
        self.stack.push(self.gas.consumed());
        self.halt(Exception::OutOfGas.code());
    }

    /// Ends every machine, innermost first.
    #[cold]
    fn abandon(&mut self) {
        self.run_out_of_gas();
        while self.resume_parent() {
            self.run_out_of_gas();
        }
        self.committed = None;
    }
}
