//! The fast path against the single-step path, and against the native stack.

mod generate;
mod soundness;

use fift_vm::internal::isa;
use fift_vm::{Builder, Cell, Engine, Outcome, Run, State, Value};
use generate::{Generator, code, push_code};

/// Enough for a bounded chain of operations, and far too little for one frame a step. A sanitizer's frames are larger.
const SMALL_STACK: usize = if cfg!(unpooled) { 2 << 20 } else { 192 << 10 };

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(SMALL_STACK).spawn(test).unwrap().join().unwrap();
}

/// Continuations compare by identity, so outcomes are compared as text.
fn assert_paths_agree(engine: &mut Engine, run: &Run, seed: u64) -> Outcome {
    let fast = engine.run(run.clone());
    let stepped = engine.run_observed(run.clone(), &mut |_: &State| {});
    assert_eq!(format!("{fast:?}"), format!("{stepped:?}"), "seed {seed}");
    fast
}

#[test]
fn random_programs_agree_on_both_paths_at_random_gas_limits() {
    let usual_count = if cfg!(miri) { 30 } else { 3000 };
    let programs = std::env::var("RANDOM_PROGRAMS").map_or(usual_count, |count| count.parse().unwrap());
    let (mut engine, mut steps, mut successes) = (Engine::new(), 0, 0);
    for seed in 0..programs {
        let mut generator = Generator::new(seed);
        let mut run = generator.run();
        let whole = assert_paths_agree(&mut engine, &run, seed);
        steps += whole.steps;
        successes += u64::from(whole.is_success());
        for _ in 0..3 {
            run.gas_limit = generator.random.u64(..=whole.gas_used);
            assert_paths_agree(&mut engine, &run, seed);
        }
    }
    assert!(
        cfg!(miri) || (steps > 50 * programs && successes > programs / 10),
        "the programs must get somewhere: {steps}, {successes}"
    );
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn looping_over_any_instruction_keeps_the_native_stack_small() {
    on_a_small_stack(|| {
        let (mut engine, mut generator) = (Engine::new(), Generator::new(1));
        for row in isa::instructions() {
            // AGAIN:<{ <{ operands, the instruction }> <{ }> 0 0 TRYARGS }>
            let mut attempt = code("7271");
            attempt.store_builder(&generator.instruction(row, 0)).unwrap();
            let mut body = push_code(&attempt);
            body.store_builder(&code("90F300")).unwrap();
            let mut run = Run::new(push_code(&body).store_builder(&code("EA")).unwrap().build().unwrap());
            (run.dialect, run.gas_limit) = (row.dialect, 100_000);
            assert!(engine.run(run).steps > 5, "{}", row.mnemonic);
        }
    });
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn long_chains_of_kernels_and_handlers_keep_the_native_stack_small() {
    on_a_small_stack(|| {
        // Stack, arithmetic, branch, call, cell, tuple and exception instructions that never fail.
        for body in
            ["2001 30", "A4 73 A8 7A A908", "7F 90 DE", "90 D8", "C8 C9 D0 D1", "20 6F01 6F10 30", "92F203 9130 F2FF"]
        {
            let mut program = code("71 81 4E20");
            program.store_builder(&push_code(&code(body))).unwrap().store_builder(&code("E4")).unwrap();
            let mut run = Run::new(program.build().unwrap());
            run.gas_limit = u64::MAX;
            let outcome = Engine::new().run(run);
            assert!(outcome.exit_code == 0 && outcome.steps > 60_000, "{body}: {outcome:?}");
        }
    });
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn deep_recursion_and_long_continuation_chains_end_cleanly() {
    on_a_small_stack(|| {
        // The first calls itself until the gas ends. The second also turns every frame into a continuation.
        for program in ["20 D8", "ED40 30 20 D8"] {
            let mut run = Run::new(push_code(&code(program)).store_builder(&code("20 D8")).unwrap().build().unwrap());
            run.gas_limit = 10_000_000;
            assert_eq!(Engine::new().run(run).exit_code, -14);
        }
    });
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn deeply_nested_child_machines_end_cleanly() {
    on_a_small_stack(|| {
        // DUP 1 PUSHINT SWAP 0 RUNVM: runs the slice on top with itself as the only argument.
        let program: Cell = code("20 71 01 DB4000").build().unwrap();
        let mut run = Run::new(program.clone());
        (run.stack, run.gas_limit) = (vec![Value::from(program.to_slice())], 5_000_000);
        let outcome = Engine::new().run(run);
        assert!(outcome.exit_code == -14 && outcome.steps > 100_000, "{outcome:?}");
    });
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn a_run_that_overfills_the_code_cache_goes_on() {
    // Inside a call, each round makes new code, `n PUSHINT` and then NOPs, and adds what it pushes to a sum.
    let nops = Builder::new().store_same(false, 960).unwrap().to_slice();
    let round = code("A4 20 C8 810081 01 CB07 CB0F 23 CF16 C9 D0 ED1E D8 58 A0 01");
    let mut call = code("70 70 81 0BB8");
    call.store_builder(&push_code(&round)).unwrap().store_builder(&code("E4 30 31")).unwrap();
    let mut run = Run::new(push_code(&call).store_builder(&code("D8 A4")).unwrap().build().unwrap());
    (run.stack, run.gas_limit) = (vec![nops.into()], u64::MAX);
    assert_eq!(Engine::new().run(run).stack, [Value::from(3000 * 3001 / 2 + 1)]);
}

#[test]
fn a_deadline_ends_an_endless_run() {
    let mut run = Run::new(code("90 EA").build().unwrap());
    (run.gas_limit, run.deadline) = (u64::MAX, Some(std::time::Instant::now()));
    assert!(Engine::new().run(run).timed_out);
}
