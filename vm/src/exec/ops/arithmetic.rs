//! Addition, multiplication, and the least and greatest of two integers.

use super::prelude::*;

pub(super) const ROWS: &[Instruction] = &[
    op("A0", "ADD", &[], add::<LOUD>).quick(Quick::Add),
    op("A1", "SUB", &[], sub::<LOUD>).quick(Quick::Sub),
    op("A2", "SUBR", &[], subr::<LOUD>),
    op("A3", "NEGATE", &[], negate::<LOUD>),
    op("A4", "INC", &[], |vm, _| add_small(vm, LOUD, 1)).quick(Quick::Inc),
    op("A5", "DEC", &[], |vm, _| add_small(vm, LOUD, -1)).quick(Quick::Dec),
    op("A6", "ADDCONST", &[I8], |vm, op| add_small(vm, LOUD, op.number(0))).quick(Quick::AddConst),
    op("A7", "MULCONST", &[I8], mulconst::<LOUD>).quick(Quick::MulConst),
    op("A8", "MUL", &[], mul::<LOUD>).quick(Quick::Mul),
    op("B608", "MIN", &[], min::<LOUD>).quick(Quick::Min),
    op("B609", "MAX", &[], max::<LOUD>).quick(Quick::Max),
    op("B60A", "MINMAX", &[], minmax::<LOUD>),
    op("B60B", "ABS", &[], abs::<LOUD>),
    op("B7A0", "QADD", &[], add::<QUIET>),
    op("B7A1", "QSUB", &[], sub::<QUIET>),
    op("B7A2", "QSUBR", &[], subr::<QUIET>),
    op("B7A3", "QNEGATE", &[], negate::<QUIET>),
    op("B7A4", "QINC", &[], |vm, _| add_small(vm, QUIET, 1)),
    op("B7A5", "QDEC", &[], |vm, _| add_small(vm, QUIET, -1)),
    op("B7A6", "QADDCONST", &[I8], |vm, op| add_small(vm, QUIET, op.number(0))),
    op("B7A7", "QMULCONST", &[I8], mulconst::<QUIET>),
    op("B7A8", "QMUL", &[], mul::<QUIET>),
    op("B7B608", "QMIN", &[], min::<QUIET>),
    op("B7B609", "QMAX", &[], max::<QUIET>),
    op("B7B60A", "QMINMAX", &[], minmax::<QUIET>),
    op("B7B60B", "QABS", &[], abs::<QUIET>),
];

/// Replaces the integer on top by a function of it.
#[inline(always)]
pub(super) fn unary(vm: &mut Machine, quiet: bool, function: impl FnOnce(&Int) -> Int) -> Step {
    let top = vm.stack.top()?;
    let result = function(top.as_int().ok_or(TypeCheck)?);
    ensure(quiet || !result.is_nan(), IntegerOverflow)?;
    *top = result.into();
    Ok(())
}

/// Replaces the two integers on top by a function of them.
#[inline(always)]
pub(super) fn binary(vm: &mut Machine, quiet: bool, function: impl FnOnce(&Int, &Int) -> Int) -> Step {
    vm.stack.require(2)?;
    let y = vm.stack.pop_int()?;
    unary(vm, quiet, |x| function(x, &y))
}

fn add<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    binary(vm, Q, |x, y| x + y)
}

fn sub<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    binary(vm, Q, |x, y| x - y)
}

fn subr<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    binary(vm, Q, |x, y| y - x)
}

fn mul<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    binary(vm, Q, |x, y| x * y)
}

fn negate<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    unary(vm, Q, |x| -x)
}

fn add_small(vm: &mut Machine, quiet: bool, addend: i64) -> Step {
    unary(vm, quiet, |x| x + &Int::from(addend))
}

fn mulconst<const Q: bool>(vm: &mut Machine, op: &Op) -> Step {
    unary(vm, Q, |x| x * &Int::from(op.number(0)))
}

fn abs<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    unary(vm, Q, |x| if x.is_negative() { -x } else { x.clone() })
}

/// Pops two integers, the lesser first. Both are NaN if either is.
fn pop_sorted(vm: &mut Machine) -> Step<(Int, Int)> {
    vm.stack.require(2)?;
    let (y, x) = (vm.stack.pop_int()?, vm.stack.pop_int()?);
    Ok(match x.compare(&y) {
        Some(order) if order.is_le() => (x, y),
        Some(_) => (y, x),
        None => (Int::NAN, Int::NAN),
    })
}

fn min<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    pop_sorted(vm).and_then(|(least, _)| vm.stack.push_result(least, Q))
}

fn max<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    pop_sorted(vm).and_then(|(_, greatest)| vm.stack.push_result(greatest, Q))
}

fn minmax<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    let (least, greatest) = pop_sorted(vm)?;
    vm.stack.push(least);
    vm.stack.push_result(greatest, Q)
}
