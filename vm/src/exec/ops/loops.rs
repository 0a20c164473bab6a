//! Loops. In the …END forms the body is the rest of the code; in the …BRK forms RETALT leaves the loop.

use super::prelude::*;
use crate::value::continuation::Node;

pub(super) const ROWS: &[Instruction] = &[
    op("E4", "REPEAT", &[], repeat::<PLAIN>).quick(Quick::Repeat),
    op("E5", "REPEATEND", &[], repeatend::<PLAIN>),
    op("E6", "UNTIL", &[], until::<PLAIN>).quick(Quick::Until),
    op("E7", "UNTILEND", &[], untilend::<PLAIN>),
    op("E8", "WHILE", &[], while_loop::<PLAIN>).quick(Quick::While),
    op("E9", "WHILEEND", &[], whileend::<PLAIN>),
    op("EA", "AGAIN", &[], again),
    op("EB", "AGAINEND", &[], againend),
    op("E314", "REPEATBRK", &[], repeat::<BREAKABLE>),
    op("E315", "REPEATENDBRK", &[], repeatend::<BREAKABLE>),
    op("E316", "UNTILBRK", &[], until::<BREAKABLE>),
    op("E317", "UNTILENDBRK", &[], untilend::<BREAKABLE>),
    op("E318", "WHILEBRK", &[], while_loop::<BREAKABLE>),
    op("E319", "WHILEENDBRK", &[], whileend::<BREAKABLE>),
    op("E31A", "AGAINBRK", &[], againbrk),
    op("E31B", "AGAINENDBRK", &[], againendbrk),
];

const PLAIN: bool = false;
const BREAKABLE: bool = true;

/// Makes `after` the target of RETALT too, if the loop can be broken.
fn exit_through(vm: &mut Machine, mut after: Continuation, breakable: bool) -> Continuation {
    if breakable {
        after.save(1, vm.registers.c1.clone());
        after.save(0, vm.c0().clone());
        vm.registers.c1 = after.clone();
    }
    after
}

/// What follows a loop whose body is on the stack: the rest of the code.
fn rest(vm: &mut Machine, breakable: bool) -> Continuation {
    let after = vm.take_return();
    exit_through(vm, after, breakable)
}

/// The body of an …END loop, and what follows it: the return.
fn rest_and_return(vm: &mut Machine, breakable: bool) -> (Continuation, Continuation) {
    let after = vm.c0().clone();
    (vm.rest_of_code().clone().into(), exit_through(vm, after, breakable))
}

fn pop_count(vm: &mut Machine) -> Step<i64> {
    vm.stack.pop_in(i32::MIN.into()..=i32::MAX.into())
}

/// Jumps to `first`, which returns to `then` unless it has a return address of its own.
fn start(vm: &mut Machine, first: Continuation, then: Node) -> Step {
    if !first.has_c0() {
        vm.set_c0(then.into());
    }
    vm.jump(first)
}

fn repeat<const BRK: bool>(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (body, count) = (vm.stack.pop_continuation()?, pop_count(vm)?);
    if count <= 0 {
        return Ok(());
    }
    let after = rest(vm, BRK);
    vm.jump(Node::Repeat { count, body, after }.into())
}

fn repeatend<const BRK: bool>(vm: &mut Machine, _: &Op) -> Step {
    let count = pop_count(vm)?;
    if count <= 0 {
        return vm.ret();
    }
    let (body, after) = rest_and_return(vm, BRK);
    vm.jump(Node::Repeat { count, body, after }.into())
}

fn until<const BRK: bool>(vm: &mut Machine, _: &Op) -> Step {
    let (body, after) = (vm.stack.pop_continuation()?, rest(vm, BRK));
    start(vm, body.clone(), Node::Until { body, after })
}

fn untilend<const BRK: bool>(vm: &mut Machine, _: &Op) -> Step {
    let (body, after) = rest_and_return(vm, BRK);
    start(vm, body.clone(), Node::Until { body, after })
}

fn while_loop<const BRK: bool>(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (body, condition, after) = (vm.stack.pop_continuation()?, vm.stack.pop_continuation()?, rest(vm, BRK));
    start(vm, condition.clone(), Node::While { condition, body, after, after_condition: true })
}

fn whileend<const BRK: bool>(vm: &mut Machine, _: &Op) -> Step {
    let condition = vm.stack.pop_continuation()?;
    let (body, after) = rest_and_return(vm, BRK);
    start(vm, condition.clone(), Node::While { condition, body, after, after_condition: true })
}

fn again(vm: &mut Machine, _: &Op) -> Step {
    let body = vm.stack.pop_continuation()?;
    vm.jump(Node::Again { body }.into())
}

fn againend(vm: &mut Machine, _: &Op) -> Step {
    vm.jump(Node::Again { body: vm.rest_of_code().clone().into() }.into())
}

fn againbrk(vm: &mut Machine, op: &Op) -> Step {
    vm.registers.c1 = vm.capture(None, None)?;
    again(vm, op)
}

fn againendbrk(vm: &mut Machine, op: &Op) -> Step {
    super::register::samealtsave(vm, op)?;
    againend(vm, op)
}
