//! Constants written in the code, and the codepage.

use super::prelude::*;

pub(super) const ROWS: &[Instruction] = &[
    integer("7", "PUSHINT", &[range(4, -5, 10)], Int::from),
    integer("80", "PUSHINT", &[I8], Int::from),
    integer("81", "PUSHINT", &[range(16, -0x8000, 0x7fff)], Int::from),
    op("82", "PUSHINT", &[inline(Content::Int, NO_REFS, field(5, 0, 30), 19)], push_long).quick(Quick::PushLong),
    integer("83", "PUSHPOW2", &[count_up_to(8, 255)], |power| &Int::from(1) << power as usize),
    integer("83FF", "PUSHNAN", &[], |_| Int::NAN),
    integer("84", "PUSHPOW2DEC", &[WIDTH], |power| !&(&Int::from(-1) << power as usize)),
    integer("85", "PUSHNEGPOW2", &[WIDTH], |power| &Int::from(-1) << power as usize),
    op("88", "PUSHREF", &[REF], |vm, op| vm.stack.give(op.reference(0).clone())),
    op("89", "PUSHREFSLICE", &[REF], |vm, op| vm.load_operand(op, 0).and_then(|data| vm.stack.give(data))),
    op("8A", "PUSHREFCONT", &[CODE_REF], pushrefcont),
    op("8B", "PUSHSLICE", &[inline(Content::Data, NO_REFS, biased(4, 0), 4)], push).quick(Quick::PushConstant),
    op("8C", "PUSHSLICE", &[inline(Content::Data, biased(2, 1), biased(5, 0), 1)], push).quick(Quick::PushConstant),
    op("8D", "PUSHSLICE", &[inline(Content::Data, field(3, 0, 4), biased(7, 0), 6)], push).quick(Quick::PushConstant),
    op("8F_", "PUSHCONT", &[inline(Content::Code, biased(2, 0), biased(7, 0), 0)], push).quick(Quick::PushCode),
    op("9", "PUSHCONT", &[inline(Content::Code, NO_REFS, biased(4, 0), 0)], push).quick(Quick::PushCode),
    op("FF", "SETCP", &[range(8, -15, 239)], |_, op| set_codepage(op.number(0))).quick(Quick::SetCodepage),
    op("FFF0", "SETCPX", &[], |vm, _| set_codepage(vm.stack.pop_in(-0x8000..=0x7fff)?)),
];

/// An instruction that pushes an integer made from its operand.
const fn integer(
    prefix: &str,
    mnemonic: &'static str,
    operands: &'static [Operand],
    make: fn(i64) -> Int,
) -> Instruction {
    op(prefix, mnemonic, operands, push).constant(make).quick(Quick::PushConstant)
}

fn push(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.give(op.constant.clone())
}

/// The long form has room for numbers that do not fit.
fn push_long(vm: &mut Machine, op: &Op) -> Step {
    vm.stack.push_result(op.constant.as_int().cloned().unwrap_or(Int::NAN), LOUD)
}

fn pushrefcont(vm: &mut Machine, op: &Op) -> Step {
    let code = vm.load_operand(op, 0)?;
    vm.stack.give(Continuation::from(code))
}

/// Codepage 0 is the only one.
fn set_codepage(codepage: i64) -> Step {
    ensure(codepage == 0, InvalidOpcode)
}
