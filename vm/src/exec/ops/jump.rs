//! Unconditional calls, jumps and returns.

use super::prelude::*;

pub(super) const ROWS: &[Instruction] = &[
    op("D8", "EXECUTE", &[], |vm, _| vm.stack.pop_continuation().and_then(|target| vm.call(target))),
    op("D9", "JMPX", &[], |vm, _| vm.stack.pop_continuation().and_then(|target| vm.jump(target))),
    op("DA", "CALLXARGS", &[U4, U4], |vm, op| call_with(vm, op.arity(0), op.arity(1))),
    op("DB0", "CALLXARGS", &[U4, range(0, -1, -1)], |vm, op| call_with(vm, op.arity(0), None)),
    op("DB1", "JMPXARGS", &[U4], |vm, op| jump_with(vm, op.arity(0))),
    op("DB2", "RETARGS", &[U4], |vm, op| return_with(vm, op.arity(0))),
    op("DB30", "RET", &[], |vm, _| vm.ret()).quick(Quick::Return),
    op("DB31", "RETALT", &[], |vm, _| vm.ret_alt()),
    op("DB32", "RETBOOL", &[], |vm, _| if vm.stack.pop_bool()? { vm.ret() } else { vm.ret_alt() }),
    op("DB34", "CALLCC", &[], |vm, _| call_cc(vm, None, None)),
    op("DB35", "JMPXDATA", &[], |vm, _| vm.stack.pop_continuation().and_then(|target| jump_with_data(vm, target))),
    op("DB36", "CALLCCARGS", &[U4, ARITY], |vm, op| call_cc(vm, op.arity(0), op.arity(1))),
    op("DB38", "CALLXVARARGS", &[], |vm, _| {
        pop_arities(vm).and_then(|(passed, returns)| call_with(vm, passed, returns))
    }),
    op("DB39", "RETVARARGS", &[], |vm, _| vm.stack.pop_arity(MAX_ARITY).and_then(|count| return_with(vm, count))),
    op("DB3A", "JMPXVARARGS", &[], jmpxvarargs),
    op("DB3B", "CALLCCVARARGS", &[], |vm, _| {
        pop_arities(vm).and_then(|(passed, returns)| call_cc(vm, passed, returns))
    }),
    op("DB3C", "CALLREF", &[CODE_REF], |vm, op| call_ref(vm, op, 0)).quick(Quick::CallRef),
    op("DB3D", "JMPREF", &[CODE_REF], jump_ref).quick(Quick::JumpRef),
    op("DB3E", "JMPREFDATA", &[CODE_REF], |vm, op| {
        vm.load_operand(op, 0).and_then(|code| jump_with_data(vm, code.into()))
    }),
    op("DB3F", "RETDATA", &[], retdata),
    op("F0", "CALLDICT", &[U8], calldict).quick(Quick::CallMethod),
    op("F12_", "CALLDICT", &[uint(14)], calldict).quick(Quick::CallMethod),
    op("F16_", "JMPDICT", &[uint(14)], jmpdict),
    op("F1A_", "PREPAREDICT", &[uint(14)], preparedict),
];

const MAX_ARITY: i64 = 254;

/// The end of code that has no reference left. It checks the gas at once, in every version.
pub(crate) fn implicit_return(vm: &mut Machine, _: &Op) -> Step {
    vm.gas.check()?;
    vm.ret()
}

/// The end of code that has a reference left. It checks the gas at once, in every version.
pub(crate) fn implicit_jump(vm: &mut Machine, op: &Op) -> Step {
    vm.gas.check()?;
    jump_ref(vm, op)
}

pub(super) fn call_ref(vm: &mut Machine, op: &Op, position: usize) -> Step {
    vm.load_operand(op, position).map(|code| vm.call_code(code))
}

pub(super) fn jump_ref(vm: &mut Machine, op: &Op) -> Step {
    vm.load_operand(op, 0).map(|code| vm.enter(code))
}

/// Pops how many values are passed and how many return.
fn pop_arities(vm: &mut Machine) -> Step<(Option<usize>, Option<usize>)> {
    vm.stack.require(3)?;
    let returns = vm.stack.pop_arity(MAX_ARITY)?;
    Ok((vm.stack.pop_arity(MAX_ARITY)?, returns))
}

fn call_with(vm: &mut Machine, passed: Option<usize>, returns: Option<usize>) -> Step {
    let target = vm.stack.pop_continuation()?;
    vm.call_with(target, passed, returns)
}

fn jump_with(vm: &mut Machine, passed: Option<usize>) -> Step {
    let target = vm.stack.pop_continuation()?;
    vm.jump_with(target, passed)
}

fn jmpxvarargs(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let passed = vm.stack.pop_arity(MAX_ARITY)?;
    vm.stack.require(passed.unwrap_or(0) + 1)?;
    jump_with(vm, passed)
}

fn return_with(vm: &mut Machine, passed: Option<usize>) -> Step {
    let target = vm.take_c0();
    vm.jump_with(target, passed)
}

fn call_cc(vm: &mut Machine, passed: Option<usize>, returns: Option<usize>) -> Step {
    vm.stack.require(passed.unwrap_or(0) + 1)?;
    let target = vm.stack.pop_continuation()?;
    let captured = vm.capture(passed, returns)?;
    vm.stack.push(captured);
    vm.jump(target)
}

fn push_rest_of_code(vm: &mut Machine) {
    let rest = vm.rest_of_code().clone();
    vm.stack.push(rest);
}

fn jump_with_data(vm: &mut Machine, target: Continuation) -> Step {
    push_rest_of_code(vm);
    vm.jump(target)
}

fn retdata(vm: &mut Machine, _: &Op) -> Step {
    push_rest_of_code(vm);
    vm.ret()
}

fn calldict(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.push(op.number(0));
    vm.call(vm.registers.c3.clone())
}

fn jmpdict(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.push(op.number(0));
    vm.jump(vm.registers.c3.clone())
}

fn preparedict(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.push(op.number(0));
    vm.stack.give(vm.registers.c3.clone())
}
