//! Conditional calls, jumps and returns.

use super::jump::{call_ref, jump_ref};
use std::mem::discriminant;

use super::prelude::*;
use crate::{Absent, View};

pub(super) const ROWS: &[Instruction] = &[
    op("DC", "IFRET", &[], |vm, _| when(vm, true, Machine::ret)).quick(Quick::IfReturn),
    op("DD", "IFNOTRET", &[], |vm, _| when(vm, false, Machine::ret)).quick(Quick::IfNotReturn),
    op("DE", "IF", &[], |vm, _| pass_when(vm, true, Machine::call)).quick(Quick::If),
    op("DF", "IFNOT", &[], |vm, _| pass_when(vm, false, Machine::call)).quick(Quick::IfNot),
    op("E0", "IFJMP", &[], |vm, _| pass_when(vm, true, Machine::jump)).quick(Quick::IfJump),
    op("E1", "IFNOTJMP", &[], |vm, _| pass_when(vm, false, Machine::jump)).quick(Quick::IfNotJump),
    op("E2", "IFELSE", &[], ifelse).quick(Quick::IfElse),
    op("E300", "IFREF", &[CODE_REF], |vm, op| when(vm, true, |vm| call_ref(vm, op, 0))).quick(Quick::IfCallRef),
    op("E301", "IFNOTREF", &[CODE_REF], |vm, op| when(vm, false, |vm| call_ref(vm, op, 0))).quick(Quick::IfNotCallRef),
    op("E302", "IFJMPREF", &[CODE_REF], |vm, op| when(vm, true, |vm| jump_ref(vm, op))).quick(Quick::IfJumpRef),
    op("E303", "IFNOTJMPREF", &[CODE_REF], |vm, op| when(vm, false, |vm| jump_ref(vm, op))).quick(Quick::IfNotJumpRef),
    op("E304", "CONDSEL", &[], condsel).quick(Quick::Select),
    op("E305", "CONDSELCHK", &[], condselchk),
    op("E308", "IFRETALT", &[], |vm, _| when(vm, true, Machine::ret_alt)),
    op("E309", "IFNOTRETALT", &[], |vm, _| when(vm, false, Machine::ret_alt)),
    op("E30D", "IFREFELSE", &[CODE_REF], |vm, op| ref_or_operand(vm, op, true)).quick(Quick::IfRefElse),
    op("E30E", "IFELSEREF", &[CODE_REF], |vm, op| ref_or_operand(vm, op, false)).quick(Quick::IfElseRef),
    op("E30F", "IFREFELSEREF", &[CODE_REF, CODE_REF], ifrefelseref),
    op("E39_", "IFBITJMP", &[uint(5)], |vm, op| jump_on_bit(vm, op, true)),
    op("E3B_", "IFNBITJMP", &[uint(5)], |vm, op| jump_on_bit(vm, op, false)),
    op("E3D_", "IFBITJMPREF", &[CODE_REF, uint(5)], |vm, op| jump_ref_on_bit(vm, op, true)),
    op("E3F_", "IFNBITJMPREF", &[CODE_REF, uint(5)], |vm, op| jump_ref_on_bit(vm, op, false)),
];

/// Pops a flag, and acts if it is `wanted`.
#[inline(always)]
fn when(vm: &mut Machine, wanted: bool, action: impl FnOnce(&mut Machine) -> Step) -> Step {
    if vm.stack.pop_bool()? == wanted { action(vm) } else { Ok(()) }
}

#[inline(always)]
fn pass_when(vm: &mut Machine, wanted: bool, pass: fn(&mut Machine, Continuation) -> Step) -> Step {
    vm.stack.require(2)?;
    let target = vm.stack.pop_continuation()?;
    when(vm, wanted, |vm| pass(vm, target))
}

fn ifelse(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(3)?;
    let (otherwise, then) = (vm.stack.pop_continuation()?, vm.stack.pop_continuation()?);
    let target = if vm.stack.pop_bool()? { then } else { otherwise };
    vm.call(target)
}

/// Calls the instruction's reference if the flag is `wanted`, and the continuation on top if not.
fn ref_or_operand(vm: &mut Machine, op: &Op, wanted: bool) -> Step {
    vm.stack.require(2)?;
    let operand = vm.stack.pop_continuation()?;
    if vm.stack.pop_bool()? == wanted { call_ref(vm, op, 0) } else { vm.call(operand) }
}

fn ifrefelseref(vm: &mut Machine, op: &Op) -> Step {
    let position = usize::from(!vm.stack.pop_bool()?);
    call_ref(vm, op, position)
}

fn condsel(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(3)?;
    let (otherwise, then) = (vm.stack.pop()?, vm.stack.pop()?);
    let chosen = if vm.stack.pop_bool()? { then } else { otherwise };
    vm.stack.give(chosen)
}

fn condselchk(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.require(3)?;
    let empty = vm.empty_cell.to_slice();
    let kind = |index| {
        vm.stack.peek(index).map(|value| match value.as_host() {
            Some(Absent::Cell) => discriminant(&View::Cell(empty.cell())),
            Some(Absent::Slice) => discriminant(&View::Slice(&empty)),
            None => discriminant(&value.view()),
        })
    };
    ensure(kind(0) == kind(1), TypeCheck)?;
    condsel(vm, op)
}

/// The instruction's bit of the integer on top, which stays.
fn tested_bit(vm: &mut Machine, op: &Op) -> Step<bool> {
    let int = vm.stack.pop_finite()?;
    let bit = int.bit(op.index(0));
    vm.stack.push(int);
    Ok(bit)
}

fn jump_on_bit(vm: &mut Machine, op: &Op, wanted: bool) -> Step {
    vm.stack.require(2)?;
    let target = vm.stack.pop_continuation()?;
    if tested_bit(vm, op)? == wanted { vm.jump(target) } else { Ok(()) }
}

fn jump_ref_on_bit(vm: &mut Machine, op: &Op, wanted: bool) -> Step {
    if tested_bit(vm, op)? == wanted { jump_ref(vm, op) } else { Ok(()) }
}
