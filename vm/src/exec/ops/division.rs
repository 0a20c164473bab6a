//! Division, in all its combinations with multiplication, addition and shifts.

use super::logic::{legacy_nan_shift_left, legacy_nan_shift_right, pop_shift};
use super::prelude::*;
use crate::exec::Handler;
use crate::{Dividend, Rounding};

#[rustfmt::skip]
pub(super) const ROWS: &[Instruction] = [
    forms("A90", &[], divide::<LOUD>, [
        ["ADDDIVMOD", "ADDDIVMODR", "ADDDIVMODC"],
        ["DIV", "DIVR", "DIVC"],
        ["MOD", "MODR", "MODC"],
        ["DIVMOD", "DIVMODR", "DIVMODC"],
    ]),
    forms("A92", &[], |vm, op| shift_right(vm, Form::of(op, LOUD), None), [
        ["ADDRSHIFTMOD", "ADDRSHIFTMODR", "ADDRSHIFTMODC"],
        ["RSHIFT_l", "RSHIFTR", "RSHIFTC"],
        ["MODPOW2", "MODPOW2R", "MODPOW2C"],
        ["RSHIFTMOD", "RSHIFTMODR", "RSHIFTMODC"],
    ]),
    forms("A93", &[WIDTH], |vm, op| shift_right(vm, Form::of(op, LOUD), Some(op.index(0))), [
        ["ADDRSHIFT#MOD", "ADDRSHIFTR#MOD", "ADDRSHIFTC#MOD"],
        ["RSHIFT#_l", "RSHIFTR#", "RSHIFTC#"],
        ["MODPOW2#", "MODPOW2R#", "MODPOW2C#"],
        ["RSHIFT#MOD", "RSHIFTR#MOD", "RSHIFTC#MOD"],
    ]),
    forms("A98", &[], multiply_divide::<LOUD>, [
        ["MULADDDIVMOD", "MULADDDIVMODR", "MULADDDIVMODC"],
        ["MULDIV", "MULDIVR", "MULDIVC"],
        ["MULMOD", "MULMODR", "MULMODC"],
        ["MULDIVMOD", "MULDIVMODR", "MULDIVMODC"],
    ]),
    forms("A9A", &[], |vm, op| multiply_shift(vm, Form::of(op, LOUD), None), [
        ["MULADDRSHIFTMOD", "MULADDRSHIFTRMOD", "MULADDRSHIFTCMOD"],
        ["MULRSHIFT", "MULRSHIFTR", "MULRSHIFTC"],
        ["MULMODPOW2", "MULMODPOW2R", "MULMODPOW2C"],
        ["MULRSHIFTMOD", "MULRSHIFTRMOD", "MULRSHIFTCMOD"],
    ]),
    forms("A9B", &[WIDTH], |vm, op| multiply_shift(vm, Form::of(op, LOUD), Some(op.index(0))), [
        ["MULADDRSHIFT#MOD", "MULADDRSHIFTR#MOD", "MULADDRSHIFTC#MOD"],
        ["MULRSHIFT#", "MULRSHIFTR#", "MULRSHIFTC#"],
        ["MULMODPOW2#", "MULMODPOW2R#", "MULMODPOW2C#"],
        ["MULRSHIFT#MOD", "MULRSHIFTR#MOD", "MULRSHIFTC#MOD"],
    ]),
    forms("A9C", &[], |vm, op| shift_divide(vm, Form::of(op, LOUD), None), [
        ["LSHIFTADDDIVMOD", "LSHIFTADDDIVMODR", "LSHIFTADDDIVMODC"],
        ["LSHIFTDIV", "LSHIFTDIVR", "LSHIFTDIVC"],
        ["LSHIFTMOD", "LSHIFTMODR", "LSHIFTMODC"],
        ["LSHIFTDIVMOD", "LSHIFTDIVMODR", "LSHIFTDIVMODC"],
    ]),
    forms("A9D", &[WIDTH], |vm, op| shift_divide(vm, Form::of(op, LOUD), Some(op.index(0))), [
        ["LSHIFT#ADDDIVMOD", "LSHIFT#ADDDIVMODR", "LSHIFT#ADDDIVMODC"],
        ["LSHIFT#DIV", "LSHIFT#DIVR", "LSHIFT#DIVC"],
        ["LSHIFT#MOD", "LSHIFT#MODR", "LSHIFT#MODC"],
        ["LSHIFT#DIVMOD", "LSHIFT#DIVMODR", "LSHIFT#DIVMODC"],
    ]),
    forms("B7A90", &[], divide::<QUIET>, [
        ["QADDDIVMOD", "QADDDIVMODR", "QADDDIVMODC"],
        ["QDIV", "QDIVR", "QDIVC"],
        ["QMOD", "QMODR", "QMODC"],
        ["QDIVMOD", "QDIVMODR", "QDIVMODC"],
    ]),
    forms("B7A92", &[], |vm, op| shift_right(vm, Form::of(op, QUIET), None), [
        ["QADDRSHIFTMOD", "QADDRSHIFTMODR", "QADDRSHIFTMODC"],
        ["QRSHIFT_l", "QRSHIFTR", "QRSHIFTC"],
        ["QMODPOW2", "QMODPOW2R", "QMODPOW2C"],
        ["QRSHIFTMOD", "QRSHIFTMODR", "QRSHIFTMODC"],
    ]),
    forms("B7A98", &[], multiply_divide::<QUIET>, [
        ["QMULADDDIVMOD", "QMULADDDIVMODR", "QMULADDDIVMODC"],
        ["QMULDIV", "QMULDIVR", "QMULDIVC"],
        ["QMULMOD", "QMULMODR", "QMULMODC"],
        ["QMULDIVMOD", "QMULDIVMODR", "QMULDIVMODC"],
    ]),
    forms("B7A9A", &[], |vm, op| multiply_shift(vm, Form::of(op, QUIET), None), [
        ["QMULADDRSHIFTMOD", "QMULADDRSHIFTRMOD", "QMULADDRSHIFTCMOD"],
        ["QMULRSHIFT", "QMULRSHIFTR", "QMULRSHIFTC"],
        ["QMULMODPOW2", "QMULMODPOW2R", "QMULMODPOW2C"],
        ["QMULRSHIFTMOD", "QMULRSHIFTRMOD", "QMULRSHIFTCMOD"],
    ]),
    forms("B7A9C", &[], |vm, op| shift_divide(vm, Form::of(op, QUIET), None), [
        ["QLSHIFTADDDIVMOD", "QLSHIFTADDDIVMODR", "QLSHIFTADDDIVMODC"],
        ["QLSHIFTDIV", "QLSHIFTDIVR", "QLSHIFTDIVC"],
        ["QLSHIFTMOD", "QLSHIFTMODR", "QLSHIFTMODC"],
        ["QLSHIFTDIVMOD", "QLSHIFTDIVMODR", "QLSHIFTDIVMODC"],
    ]),
].as_flattened();

/// The first version with the forms that add to the dividend.
const ADDING_VERSION: u32 = 4;
const MAX_SHIFT: usize = 256;

/// The sixteen opcodes after `prefix`. The upper two bits choose a line of `names`: add and give both results, the
/// quotient, the remainder, or both. The lower two choose the rounding, and their fourth value is invalid.
const fn forms(
    prefix: &str,
    operands: &'static [Operand],
    handler: Handler,
    names: [[&'static str; 3]; 4],
) -> [Instruction; 16] {
    let mut rows = [op(prefix, "", operands, handler); 16];
    let mut bits = 0;
    while bits < rows.len() {
        let (row, results, rounding) = (&mut rows[bits], bits / 4, bits % 4);
        row.prefix = row.prefix << 4 | bits as u32;
        row.prefix_bits += 4;
        row.fixed_bits += 4;
        row.mnemonic = if rounding < 3 { names[results][rounding] } else { "" };
        row.since = if results == 0 { ADDING_VERSION } else { 0 };
        row.reserved_before = true;
        row.quick = Quick::of_division(row.prefix);
        bits += 1;
    }
    rows
}

/// What an opcode's last four bits ask for.
#[derive(Clone, Copy)]
struct Form {
    adds: bool,
    gives_quotient: bool,
    gives_remainder: bool,
    rounding: Rounding,
    quiet: bool,
}

impl Form {
    #[inline(always)]
    fn of(op: &Op, quiet: bool) -> Self {
        let bits = op.nibble(if quiet { 5 } else { 3 });
        let rounding = [Rounding::Floor, Rounding::Nearest, Rounding::Ceiling][usize::from(bits & 3).min(2)];
        Self { adds: bits >> 2 == 0, gives_quotient: bits >> 2 != 2, gives_remainder: bits >> 2 != 1, rounding, quiet }
    }

    /// Checks that the stack has `operands` values, and the addend if there is one.
    #[inline(always)]
    fn require(self, vm: &Machine, operands: usize) -> Step {
        vm.stack.require(operands + usize::from(self.adds))
    }

    /// Checks the depth as `require` does, and gets the shift from the instruction or else from the stack.
    #[inline(always)]
    fn shift(
        self,
        vm: &mut Machine,
        operands: usize,
        immediate: Option<usize>,
        strict_since: u32,
    ) -> Step<Option<usize>> {
        self.require(vm, operands + usize::from(immediate.is_none()))?;
        if immediate.is_some() {
            Ok(immediate)
        } else {
            pop_shift(vm, MAX_SHIFT, self.quiet && vm.version >= strict_since)
        }
    }

    /// Pops the addend if there is one, and adds it to what `base` makes of the values under it.
    #[inline(always)]
    fn dividend(self, vm: &mut Machine, base: impl FnOnce(&mut Machine) -> Step<Dividend>) -> Step<Dividend> {
        if !self.adds {
            return base(vm);
        }
        let addend = vm.stack.pop_int()?;
        Ok(base(vm)?.plus(&addend))
    }

    #[inline(always)]
    fn give(self, vm: &mut Machine, (quotient, remainder): (Int, Int)) -> Step {
        if self.gives_quotient {
            vm.stack.push_result(quotient, self.quiet)?;
        }
        if self.gives_remainder { vm.stack.push_result(remainder, self.quiet) } else { Ok(()) }
    }
}

#[inline(always)]
fn pop_single(vm: &mut Machine) -> Step<Dividend> {
    Ok(Dividend::from(&vm.stack.pop_int()?))
}

#[inline(always)]
fn pop_product(vm: &mut Machine) -> Step<Dividend> {
    Ok(Dividend::product(&vm.stack.pop_int()?, &vm.stack.pop_int()?))
}

#[inline(always)]
fn by_integer(vm: &mut Machine, form: Form, base: impl FnOnce(&mut Machine) -> Step<Dividend>) -> Step {
    let divisor = vm.stack.pop_int()?;
    let results = form.dividend(vm, base)?.divide(&divisor, form.rounding);
    form.give(vm, results)
}

fn divide<const Q: bool>(vm: &mut Machine, op: &Op) -> Step {
    let form = Form::of(op, Q);
    form.require(vm, 2)?;
    by_integer(vm, form, pop_single)
}

fn multiply_divide<const Q: bool>(vm: &mut Machine, op: &Op) -> Step {
    let form = Form::of(op, Q);
    form.require(vm, 3)?;
    by_integer(vm, form, pop_product)
}

fn shift_divide(vm: &mut Machine, form: Form, immediate: Option<usize>) -> Step {
    const STRICT_SINCE: u32 = 13;
    let shift = form.shift(vm, 2, immediate, STRICT_SINCE)?;
    by_integer(vm, form, |vm| {
        Ok(match (vm.stack.pop_int()?, shift) {
            (x, Some(shift)) if x.is_nan() && vm.version < STRICT_SINCE => {
                Dividend::from(&legacy_nan_shift_left(shift))
            }
            (x, Some(shift)) => Dividend::shifted(&x, shift),
            (_, None) => Dividend::from(&Int::NAN),
        })
    })
}

/// From `strict_since` on, a NaN operand gives NaN, and so does a quiet form's shift that is out of range.
#[inline(always)]
fn by_power_of_two(vm: &mut Machine, form: Form, shift: Option<usize>, dividend: &Dividend, strict_since: u32) -> Step {
    let results = match shift {
        Some(shift) if dividend.is_nan() && vm.version < strict_since => {
            (legacy_nan_shift_right(shift, form.rounding), Int::NAN)
        }
        Some(shift) => dividend.divide_by_power_of_two(shift, form.rounding),
        None => (Int::NAN, Int::NAN),
    };
    form.give(vm, results)
}

fn shift_right(vm: &mut Machine, form: Form, immediate: Option<usize>) -> Step {
    const STRICT_SINCE: u32 = 14;
    let shift = form.shift(vm, 1, immediate, STRICT_SINCE)?;
    let dividend = form.dividend(vm, pop_single)?;
    by_power_of_two(vm, form, shift, &dividend, STRICT_SINCE)
}

fn multiply_shift(vm: &mut Machine, form: Form, immediate: Option<usize>) -> Step {
    const STRICT_SINCE: u32 = 13;
    let shift = form.shift(vm, 2, immediate, STRICT_SINCE)?;
    let dividend = form.dividend(vm, pop_product)?;
    by_power_of_two(vm, form, shift, &dividend, STRICT_SINCE)
}
