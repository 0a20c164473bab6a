//! Runs that lean on the unsafe code. They are small enough for Miri, which sees faults that a plain run survives.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fift_vm::{Engine, Run, State, Value};

use crate::generate::{code, push_code};

fn addition() -> Run {
    let mut run = Run::new(code("A0").build().unwrap());
    run.stack = vec![2.into(), 3.into()];
    run
}

/// Watches a run until it is inside a call, and panics there.
fn panic_inside_a_call(state: &State<'_>) {
    assert_eq!(state.return_addresses().count(), 0, "this panic is the test's own");
}

/// Pushes 2 and 3, and calls code that would push 7.
fn call_over_two_values() -> Run {
    Run::new(code("72 73 9177 D8").build().unwrap())
}

#[test]
fn an_observer_that_panics_in_a_run_leaves_nothing_for_the_next() {
    let mut engine = Engine::new();
    let watched =
        catch_unwind(AssertUnwindSafe(|| engine.run_observed(call_over_two_values(), &mut panic_inside_a_call)));
    assert!(watched.is_err());
    assert_eq!(engine.run(addition()), Engine::new().run(addition()));
}

#[test]
fn an_observer_that_panics_in_a_resumed_run_leaves_nothing_for_the_next() {
    let mut engine = Engine::new();
    let paused = engine.start(call_over_two_values());
    let watched = catch_unwind(AssertUnwindSafe(|| engine.resume(&paused, None, Some(&mut panic_inside_a_call))));
    assert!(watched.is_err());
    let outcome = engine.run(addition());
    assert_eq!(outcome.stack, [Value::from(5)]);
    assert_eq!(outcome, Engine::new().run(addition()));
}

#[test]
fn code_is_decoded_beside_the_operation_that_enters_it() {
    // Each level is decoded into the chunk that holds its caller, by a handler or a kernel that still uses the caller.
    let mut program = code("A4");
    for consumer in ["D8", "DE", "D8"] {
        let mut outer = code(if consumer == "DE" { "7F" } else { "" });
        outer.store_builder(&push_code(&program)).unwrap();
        outer.store_builder(&code(consumer)).unwrap().store_builder(&code("A4")).unwrap();
        program = outer;
    }
    let mut run = Run::new(program.build().unwrap());
    run.stack = vec![0.into()];
    assert_eq!(Engine::new().run(run.clone()).stack, [Value::from(4)]);
    assert_eq!(Engine::new().run_observed(run, &mut |_: &State| {}).stack, [Value::from(4)]);
}

#[test]
fn no_array_is_left_by_its_end() {
    // An implicit return, an implicit jump, half an instruction and an invalid one, each with gas that ends anywhere.
    let mut jump = code("71");
    jump.store_ref(code("72").build().unwrap()).unwrap();
    for (program, exit_code) in [(code("71"), 0), (jump, 0), (code("71 80"), 6), (code("71 FFFF"), 6)] {
        let mut engine = Engine::new();
        let mut run = Run::new(program.build().unwrap());
        let whole = engine.run(run.clone());
        assert_eq!(whole.exit_code, exit_code);
        for gas_limit in (0..whole.gas_used).step_by(4) {
            run.gas_limit = gas_limit;
            assert_eq!(engine.run(run.clone()).exit_code, -14);
        }
    }
}
