//! Runs of the virtual machine, with their debug output and trace on standard error.

use std::cell::{LazyCell, RefCell};

use fift_lang::Result;
use fift_vm::internal::EngineInternals;
use fift_vm::{Engine, Outcome, Run, State};

use crate::streams::Console;

/// The least `-v` that traces instructions.
const TRACE_VERBOSITY: u32 = 3;

pub fn hook(console: Console, verbosity: u32, memory_limit: usize) -> impl Fn(Run) -> Result<Outcome> {
    let engine = LazyCell::new(|| RefCell::new(Engine::new()));
    move |mut run| {
        run.debug = verbosity > 0;
        let tracing = verbosity >= TRACE_VERBOSITY;
        let mut trace = |state: &State<'_>| console.say(&format!("execute {}\n", state.instruction()));
        let mut engine = engine.borrow_mut();
        engine.set_memory_limit(memory_limit);
        let outcome = if tracing { engine.run_observed(run, &mut trace) } else { engine.run(run) };
        if !outcome.debug_output.is_empty() {
            console.say(&outcome.debug_output);
        }
        if tracing {
            console
                .say(&format!("exit code {}, {} steps, {} gas\n", outcome.exit_code, outcome.steps, outcome.gas_used));
        }
        Ok(outcome)
    }
}
