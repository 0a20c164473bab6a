//! The decoder, the executor and the disassembler.
//!
//! An input is a byte of flags, a byte for the gas limit, and a [`forest`]: the code, a serialized stack, and the
//! storage.

use std::collections::BTreeMap;
use std::mem;

use fift_lang::Interpreter;
use fift_lang::internal::disasm;
use fift_vm::transaction::{Account, Block, Config};
use fift_vm::{Address, Cell, Dialect, Engine, Outcome, Progress, Run, State, serialize};

use super::forest;

/// The flags' low bits hold the global version.
pub const VERSION: u8 = 0x0f;
/// Runs in Everscale's dialect.
pub const EVERSCALE: u8 = 0x10;
/// Also disassembles the code.
pub const DISASSEMBLE: u8 = 0x20;
/// Also stops the run half-way, and goes on with it.
pub const PAUSE: u8 = 0x40;

thread_local! {
    static CONFIG: Config = Config::mainnet();
}

/// Every way to run the code must give one outcome, and its disassembly must assemble to the same cell.
pub fn check(input: &[u8]) {
    let [flags, gas, cells @ ..] = input else { return };
    let roots = forest::read(cells);
    let Some(code) = roots.first() else { return };
    let account = Account::absent(Address::default());
    let mut run = CONFIG.with(|config| account.in_context(Run::new(code.clone()), config, &Block::default()));
    let stack = roots.get(1).and_then(|stack| serialize::stack_from_cell(stack).ok());
    run.stack = stack.unwrap_or_else(|| roots[1..].iter().map(|root| root.clone().into()).collect());
    run.data = roots.get(2).cloned().unwrap_or_default();
    run.libraries = roots.iter().skip(2).collect();
    run.version = u32::from(flags & VERSION);
    run.dialect = if flags & EVERSCALE == 0 { Dialect::Ton } else { Dialect::Everscale };
    (run.gas_limit, run.gas_max, run.debug) = (u64::from(*gas).pow(2) / 2, None, true);

    let mut engine = Engine::new();
    let outcome = run_both_ways(&mut engine, run.clone());
    if flags & PAUSE != 0 {
        let start = engine.start(run.clone());
        let resumed = match engine.resume(&start, Some(outcome.steps / 2), None) {
            Progress::Paused(paused) => engine.resume(&paused, None, None),
            ended => ended,
        };
        let Progress::Ended(resumed) = resumed else { panic!("a run with no step to stop at must end") };
        assert_eq!(
            (resumed.exit_code, resumed.gas_used, resumed.steps),
            (outcome.exit_code, outcome.gas_used, outcome.steps)
        );
    }
    if flags & DISASSEMBLE != 0 {
        reassemble(code, run.dialect);
    }
}

/// Runs on the fast path, and holds the outcome against that of single steps.
pub fn run_both_ways(engine: &mut Engine, run: Run) -> Outcome {
    // Continuations compare by identity, so stacks are compared as cells.
    let comparable = |mut outcome: Outcome| (serialize::stack_to_cell(&mem::take(&mut outcome.stack)), outcome);
    let fast = engine.run(run.clone());
    assert_eq!(comparable(fast.clone()), comparable(engine.run_observed(run, &mut |_: &State<'_>| {})));
    fast
}

fn reassemble(code: &Cell, dialect: Dialect) {
    disasm::instructions(code, dialect);
    let text = disasm::source(code, &BTreeMap::new(), dialect).unwrap();
    let mut fift = Interpreter::new();
    fift.withhold_files();
    fift.run_source("disassembly.fif", &text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(fift.pop_cell().unwrap().hash(), code.hash(), "{text}");
}
