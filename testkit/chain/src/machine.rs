//! How a chain runs code.

use std::cell::RefCell;
use std::rc::Rc;

use fift_vm::{Engine, Fault, Hash, Outcome, Run};

/// Runs contracts for a chain. A tool that limits, watches or changes runs is one.
pub trait Machine {
    /// Makes one run.
    fn run(&mut self, run: Run) -> Outcome;

    /// The run just made, if it is to stay with its transaction.
    fn take_past_run(&mut self) -> Option<Rc<PastRun>> {
        None
    }
}

/// What it takes to make a run again. Runs are deterministic, so detail that is wanted later costs nothing at the time.
#[derive(Debug)]
pub struct PastRun {
    /// Its inputs.
    pub run: Run,
    /// The exception that ended it.
    pub fault: Option<Fault>,
    /// The last library that it did not find.
    pub missing_library: Option<Hash>,
    /// The last parameter of the configuration that it did not find.
    pub missing_parameter: Option<i32>,
    /// The gas limit at its end.
    pub gas_limit: u64,
    /// Whether no gas credit was left open.
    pub accepted: bool,
}

impl Machine for Engine {
    fn run(&mut self, run: Run) -> Outcome {
        Engine::run(self, run)
    }
}

/// The engine that a chain shares with its clones.
impl Machine for Rc<RefCell<Option<Engine>>> {
    fn run(&mut self, run: Run) -> Outcome {
        self.borrow_mut().get_or_insert_default().run(run)
    }
}
