//! Catching exceptions and storing continuations in the Everscale dialect. The numbers are those that ever-vm gives.

use fift_vm::internal::continuation_builder;
use fift_vm::internal::dict::Free;
use fift_vm::{Cell, Continuation, Engine, Paused, Progress, Tuple, Value};

use crate::{cell, code, everscale, ints, outcome, result, ton};

/// Pushes a continuation of a few bytes.
fn block(words: &str) -> String {
    format!("x9{:X} {words}", code(words).bit_len() / 8)
}

const THROW_42: &str = "xF22A";
const STORE: &str = "NEWC STCONT ENDC";
const STORE_AND_LOAD: &str = "NEWC STCONT ENDC CTOS LDCONT ENDS";

fn try_keeping(body: &str, handler: &str) -> String {
    format!("{} {} TRYKEEP", block(body), block(handler))
}

#[test]
fn a_handler_gets_the_values_from_before_the_body_as_the_body_left_them() {
    let thrown = try_keeping(&format!("INC x77 {THROW_42}"), "2DROP x79");
    assert_eq!(result(everscale(&thrown, ints([5]))), Ok(ints([6, 9])));
    let failed = try_keeping("x77 x71 x70 xA904", "");
    assert_eq!(result(everscale(&failed, ints([5]))), Ok(ints([5, 0, 4])));
    let nothing_thrown = try_keeping("x77", "DROP");
    assert_eq!(result(everscale(&format!("{nothing_thrown} {THROW_42}"), ints([5]))), Err(42));
    let rethrown = try_keeping(&format!("x77 {}", try_keeping(THROW_42, "THROWANY")), "");
    assert_eq!(result(everscale(&rethrown, ints([5]))), Ok(ints([5, 0, 42])));
}

#[test]
fn a_body_that_has_used_up_the_kept_values_ends_the_run() {
    let inner = try_keeping(&format!("DROP {THROW_42}"), "");
    assert_eq!(result(everscale(&format!("{} {} TRY", block(&inner), block("")), ints([5]))), Err(2));
}

#[test]
fn a_run_can_be_saved_inside_such_a_body() {
    let mut engine = Engine::new();
    let start = engine.start(everscale(&try_keeping(&format!("x77 {THROW_42}"), ""), ints([5])));
    let Progress::Paused(inside) = engine.resume(&start, Some(4), None) else { panic!("THROW is still to come") };
    let reopened = Paused::from_bytes(&inside.to_bytes().unwrap()).unwrap();
    let Progress::Ended(end) = engine.resume(&reopened, None, None) else { panic!("nothing pauses it") };
    assert_eq!(end.stack, ints([5, 0, 42]));
}

#[test]
fn try_leaves_c1_to_its_body() {
    let words = format!("{} xED51 {} {} TRY", block("x77"), block("RETALT"), block(""));
    assert_eq!(result(everscale(&words, [])), Ok(ints([7])));
    assert_eq!(result(ton(&words, [])), Ok(vec![]));
}

#[test]
fn a_continuation_is_stored_in_ever_vms_layout() {
    let seven = code("x77").build().unwrap();
    let (no_arity, eight_bits) = ((0x3f_ffff, 22), (8 << 6, 26));
    let plain = cell(&[(0, 2), no_arity, (0, 2), (0, 16), eight_bits], std::slice::from_ref(&seven));
    assert_eq!(
        result(everscale(&format!("CTOS BLESS {STORE}"), [seven.clone().into()])),
        Ok(vec![plain.clone().into()])
    );
    assert_eq!(result(everscale("CTOS LDCONT ENDS EXECUTE", [plain.into()])), Ok(ints([7])));

    // The stack is null and then the tuple of 5, and one more argument is wanted.
    let five = cell(&[(2, 8), (0, 7), (5, 257)], &[Cell::default()]);
    let stack = cell(&[(0, 8)], &[cell(&[(7, 8), (1, 8)], &[five, Cell::default()])]);
    let closure = cell(&[(0, 2), (1, 22), (1, 1), (2, 24), (0, 1), (0, 16), eight_bits], &[stack, seven.clone()]);
    let values = [Value::NULL, Tuple::from(ints([5])).into(), seven.to_slice().into()];
    let stored = outcome(everscale(&format!("xEE21 {STORE}"), values));
    assert_eq!((stored.stack, stored.gas_used), (vec![closure.into()], 3093));
}

#[test]
fn a_stored_continuation_keeps_its_code_arguments_and_loop() {
    let closure = format!("x75 {} xEC1F", block("ADD"));
    assert_eq!(result(everscale(&format!("{closure} {STORE_AND_LOAD} EXECUTE"), ints([10]))), Ok(ints([15])));
    let body = block(&format!("INC xED40 {STORE_AND_LOAD} xED50"));
    assert_eq!(result(everscale(&format!("x73 {body} REPEAT"), ints([0]))), Ok(ints([3])));
    let full = code(&"NOP ".repeat(127));
    assert_eq!(result(everscale("xED40 x01 STCONT", [full.into()])), Err(8));
}

#[test]
fn a_continuation_in_tons_layout_still_loads() {
    let continuation = Continuation::from(code("x77").to_slice());
    let stored = continuation_builder(&continuation, &mut Free).unwrap();
    assert_eq!(result(everscale("LDCONT ENDS EXECUTE", [stored.to_slice().into()])), Ok(ints([7])));
    assert_eq!(result(everscale("LDCONT", [cell(&[(0b1011, 4)], &[]).to_slice().into()])), Err(9));
}

#[test]
fn shared_values_cost_gas_for_each_use_in_every_version() {
    let doubled = (0..100).fold(Value::NULL, |inner, _| Tuple::from(vec![inner; 2]).into());
    let tuples =
        (0..100).fold(cell(&[(0, 8), (0, 8)], &[]), |inner, _| cell(&[(7, 8), (2, 8)], &[inner.clone(), inner]));
    let stored = cell(&[(0, 2), (0, 22), (1, 1), (1, 24), (0, 1), (0, 16), (0, 26)], &[tuples, Cell::default()]);
    for (words, operand) in [("x90 xEC1F NEWC STCONT", doubled), ("CTOS LDCONT", stored.into())] {
        let mut run = everscale(words, [operand]);
        run.version = 0;
        assert_eq!(result(run), Err(-14), "{words}");
    }
}
