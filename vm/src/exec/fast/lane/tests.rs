use std::rc::Rc;

use super::*;
use crate::exec::fast::kernels;
use crate::{Builder, Run};

kernels! {
    PopThenDecline |lane, _| {
        drop(lane.pop()?);
        None
    };
    ThreeOperations |_lane, _, _, _| Some(());
}

/// A machine before the first of two operations: a NOP and the implicit return.
fn machine_with(stack: Vec<Value>) -> Machine {
    let mut run = Run::new(Builder::new().store_uint(0, 8).unwrap().to_slice());
    run.stack = stack;
    let mut vm = Machine::new();
    vm.begin(run);
    vm
}

#[test]
fn a_kernel_that_pops_and_then_declines_drops_nothing_twice() {
    let witness = Rc::new(());
    let mut vm = machine_with(vec![Value::host(witness.clone())]);
    let mut lane = Lane::lift(&mut vm, 0);
    // SAFETY: the array has two operations.
    assert!(!unsafe { PopThenDecline::attempt(&mut lane) });
    lane.lower();
    assert_eq!(Rc::strong_count(&witness), 1);
    assert!(matches!(&vm.stack[..], [slot] if slot.is_null()));
}

#[test]
#[should_panic = "a sequence lies within its array"]
fn code_for_more_operations_than_are_left_is_refused() {
    FastCode::of::<ThreeOperations>().install(&mut []);
}
