//! Catching exceptions as ever-vm does.

use crate::exec::ops::prelude::*;
use crate::value::continuation::Node;

pub(in crate::exec::ops) const ROWS: &[Instruction] = &[
    op("F2FE", "TRYKEEP", &[], try_keeping).everscale(),
    op("F2FF", "TRY", &[], |vm, _| try_with(vm, None, None)).everscale_variant(),
    op("F3", "TRYARGS", &[U4, U4], |vm, op| try_with(vm, op.arity(0), op.arity(1))).everscale_variant(),
];

/// Installs the handler, and gives the body to run. Unlike TON's TRY it leaves c1 alone, so RETALT can leave the body.
fn begin(vm: &mut Machine, passed: Option<usize>, returns: Option<usize>) -> Step<Continuation> {
    vm.stack.require(passed.unwrap_or(0) + 2)?;
    let mut handler = vm.stack.pop_continuation()?;
    let body = vm.stack.pop_continuation()?;
    let c1 = vm.registers.c1.clone();
    let mut after = vm.capture(passed, returns)?;
    after.data_mut().saved[1] = Value::NULL;
    vm.registers.c1 = c1;

    after.save(2, vm.registers.c2.clone());
    let saved = &mut handler.data_mut().saved;
    saved[0] = after.clone().into();
    saved[2] = vm.registers.c2.clone().into();
    vm.set_c0(after);
    vm.registers.c2 = handler;
    Ok(body)
}

fn try_with(vm: &mut Machine, passed: Option<usize>, returns: Option<usize>) -> Step {
    let body = begin(vm, passed, returns)?;
    vm.jump(body)
}

/// The handler also gets the values that were on the stack before the body, as the body has left them.
fn try_keeping(vm: &mut Machine, _: &Op) -> Step {
    let body = begin(vm, None, None)?;
    let depth = u32::try_from(vm.stack.len()).or(Err(RangeCheck))?;
    vm.registers.c2 = Node::Keep { depth, next: vm.registers.c2.clone() }.into();
    vm.jump(body)
}
