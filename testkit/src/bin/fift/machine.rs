//! Runs of the virtual machine, with their debug output and trace on standard error.

use std::cell::{LazyCell, RefCell};

use fift_lang::{Limits, Result};
use fift_vm::internal::EngineInternals;
use fift_vm::{Engine, Outcome, Run, State};

use crate::streams::Console;

/// The least `-v` that traces instructions. It is the reference's default, at which that reports each run's gas.
const TRACE_VERBOSITY: u32 = 3;
/// What the reference shows where gas has no limit.
const UNLIMITED: u64 = i64::MAX as u64;

pub fn hook(console: Console, verbosity: Option<u32>, limits: Limits) -> impl Fn(Run) -> Result<Outcome> {
    let engine = LazyCell::new(|| RefCell::new(Engine::new()));
    let tracing = verbosity.is_some_and(|level| level >= TRACE_VERBOSITY);
    let reports_gas = tracing || verbosity.is_none();
    move |mut run| {
        run.debug = verbosity != Some(0);
        let gas_max = run.gas_max.unwrap_or(run.gas_limit);
        let mut trace = |state: &State<'_>| console.say(&format!("execute {}\n", state.instruction()));
        let mut engine = engine.borrow_mut();
        engine.set_memory_limit(limits.memory);
        let outcome = if tracing { engine.run_observed(run, &mut trace) } else { engine.run(run) };
        if !outcome.debug_output.is_empty() {
            console.say(&outcome.debug_output);
        }
        if tracing {
            console
                .say(&format!("exit code {}, {} steps, {} gas\n", outcome.exit_code, outcome.steps, outcome.gas_used));
        }
        if reports_gas {
            console.say(&gas_line(&outcome, gas_max, &limits));
        }
        Ok(outcome)
    }
}

/// The line that the reference logs after each run, and that compilers' test scripts read.
fn gas_line(outcome: &Outcome, gas_max: u64, limits: &Limits) -> String {
    // A run that is given no limit gets ours against runaways, which the reference does not have.
    let shown = |gas: u64| if gas == limits.gas as u64 { UNLIMITED } else { gas };
    let (max, limit) = (shown(gas_max), shown(outcome.gas_limit));
    format!("steps: {} gas: used={}, max={max}, limit={limit}, credit=0\n", outcome.steps, outcome.gas_used)
}
