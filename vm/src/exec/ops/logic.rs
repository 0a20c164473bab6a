//! Shifts, bitwise logic and width checks.

use super::arithmetic::{binary, unary};
use super::prelude::*;
use crate::Rounding;

pub(super) const ROWS: &[Instruction] = &[
    op("AA", "LSHIFT#", &[WIDTH], lshift_fixed::<LOUD>).quick(Quick::ShiftLeftBy),
    op("AB", "RSHIFT#", &[WIDTH], rshift_fixed::<LOUD>).quick(Quick::ShiftRightBy),
    op("AC", "LSHIFT", &[], |vm, _| shift_by_operand(vm, LOUD, shift_left)),
    op("AD", "RSHIFT", &[], |vm, _| shift_by_operand(vm, LOUD, shift_right)),
    op("AE", "POW2", &[], pow2::<LOUD>),
    op("B0", "AND", &[], and::<LOUD>).quick(Quick::And),
    op("B1", "OR", &[], or::<LOUD>).quick(Quick::Or),
    op("B2", "XOR", &[], xor::<LOUD>).quick(Quick::Xor),
    op("B3", "NOT", &[], not::<LOUD>).quick(Quick::Not),
    op("B4", "FITS", &[WIDTH], |vm, op| fits(vm, LOUD, op.index(0), SIGNED)),
    op("B5", "UFITS", &[WIDTH], |vm, op| fits(vm, LOUD, op.index(0), UNSIGNED)),
    op("B600", "FITSX", &[], |vm, _| fits_operand(vm, LOUD, SIGNED)),
    op("B601", "UFITSX", &[], |vm, _| fits_operand(vm, LOUD, UNSIGNED)),
    op("B602", "BITSIZE", &[], |vm, _| bit_size(vm, LOUD, SIGNED)),
    op("B603", "UBITSIZE", &[], |vm, _| bit_size(vm, LOUD, UNSIGNED)),
    op("B7AA", "QLSHIFT#", &[WIDTH], lshift_fixed::<QUIET>),
    op("B7AB", "QRSHIFT#", &[WIDTH], rshift_fixed::<QUIET>),
    op("B7AC", "QLSHIFT", &[], |vm, _| shift_by_operand(vm, QUIET, shift_left)),
    op("B7AD", "QRSHIFT", &[], |vm, _| shift_by_operand(vm, QUIET, shift_right)),
    op("B7AE", "QPOW2", &[], pow2::<QUIET>),
    op("B7B0", "QAND", &[], and::<QUIET>),
    op("B7B1", "QOR", &[], or::<QUIET>),
    op("B7B2", "QXOR", &[], xor::<QUIET>),
    op("B7B3", "QNOT", &[], not::<QUIET>),
    op("B7B4", "QFITS", &[WIDTH], |vm, op| fits(vm, QUIET, op.index(0), SIGNED)),
    op("B7B5", "QUFITS", &[WIDTH], |vm, op| fits(vm, QUIET, op.index(0), UNSIGNED)),
    op("B7B600", "QFITSX", &[], |vm, _| fits_operand(vm, QUIET, SIGNED)),
    op("B7B601", "QUFITSX", &[], |vm, _| fits_operand(vm, QUIET, UNSIGNED)),
    op("B7B602", "QBITSIZE", &[], |vm, _| bit_size(vm, QUIET, SIGNED)),
    op("B7B603", "QUBITSIZE", &[], |vm, _| bit_size(vm, QUIET, UNSIGNED)),
];

const MAX_SHIFT: usize = 1023;
/// From this version on, NaN stays NaN through AND, OR and shifts by an operand, and quiet shifts take any amount.
const STRICT_VERSION: u32 = 13;
/// From this version on, NaN stays NaN through shifts by a constant.
const STRICT_CONSTANT_SHIFT_VERSION: u32 = 14;

// The network keeps an integer in up to five digits of 52 bits, and NaN as no digits at all. Shifts show it.
const DIGIT_BITS: usize = 52;
const MAX_DIGITS: usize = 5;

/// What old versions make of NaN shifted left: the whole digits that come in are zeros, and read as a number.
pub(super) fn legacy_nan_shift_left(shift: usize) -> Int {
    if (1..=MAX_DIGITS).contains(&(shift / DIGIT_BITS)) { Int::from(0) } else { Int::NAN }
}

/// What old versions make of NaN shifted right: 0, or -1 when it is rounded down by more than a digit's spare bits.
pub(super) fn legacy_nan_shift_right(shift: usize, rounding: Rounding) -> Int {
    if shift == 0 { Int::NAN } else { Int::from(shift > 64 - DIGIT_BITS && rounding == Rounding::Floor) }
}

/// Pops a shift of up to `max`. Any other number is `None` if `lenient`, and a range error if not.
#[inline]
pub(super) fn pop_shift(vm: &mut Machine, max: usize, lenient: bool) -> Step<Option<usize>> {
    match vm.stack.pop_up_to(max) {
        Err(RangeCheck) if lenient => Ok(None),
        shift => shift.map(Some),
    }
}

fn shift_left(x: &Int, shift: usize, legacy: bool) -> Int {
    match shift {
        _ if legacy && x.is_nan() => legacy_nan_shift_left(shift),
        // Even zero overflows once its one digit is pushed out.
        _ if shift >= MAX_DIGITS * DIGIT_BITS => Int::NAN,
        _ => x << shift,
    }
}

fn shift_right(x: &Int, shift: usize, legacy: bool) -> Int {
    if legacy && x.is_nan() { legacy_nan_shift_right(shift, Rounding::Floor) } else { x >> shift }
}

fn lshift_fixed<const Q: bool>(vm: &mut Machine, op: &Op) -> Step {
    let legacy = vm.version < STRICT_CONSTANT_SHIFT_VERSION;
    unary(vm, Q, |x| shift_left(x, op.index(0), legacy))
}

fn rshift_fixed<const Q: bool>(vm: &mut Machine, op: &Op) -> Step {
    let legacy = vm.version < STRICT_CONSTANT_SHIFT_VERSION;
    unary(vm, Q, |x| shift_right(x, op.index(0), legacy))
}

#[inline(always)]
fn shift_by_operand(vm: &mut Machine, quiet: bool, apply: fn(&Int, usize, bool) -> Int) -> Step {
    vm.stack.require(2)?;
    let legacy = vm.version < STRICT_VERSION;
    let shift = pop_shift(vm, MAX_SHIFT, quiet && !legacy)?;
    unary(vm, quiet, |x| shift.map_or(Int::NAN, |shift| apply(x, shift, legacy)))
}

fn pow2<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    let power = pop_shift(vm, MAX_SHIFT, Q && vm.version >= STRICT_VERSION)?;
    vm.stack.push_result(power.map_or(Int::NAN, |power| &Int::from(1) << power), Q)
}

/// In old versions, an operand that decides the result alone does so even against NaN.
#[inline(always)]
fn bitwise(vm: &mut Machine, quiet: bool, absorbing: i64, function: fn(&Int, &Int) -> Int) -> Step {
    let decides = |x: &Int| x.to_i64() == Some(absorbing);
    let legacy = vm.version < STRICT_VERSION;
    binary(vm, quiet, |x, y| if legacy && (decides(x) || decides(y)) { absorbing.into() } else { function(x, y) })
}

fn and<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    bitwise(vm, Q, 0, |x, y| x & y)
}

fn or<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    bitwise(vm, Q, -1, |x, y| x | y)
}

fn xor<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    binary(vm, Q, |x, y| x ^ y)
}

fn not<const Q: bool>(vm: &mut Machine, _: &Op) -> Step {
    unary(vm, Q, |x| !x)
}

fn fits(vm: &mut Machine, quiet: bool, bits: usize, signed: bool) -> Step {
    unary(vm, quiet, |x| if x.fits(bits, signed) { x.clone() } else { Int::NAN })
}

fn fits_operand(vm: &mut Machine, quiet: bool, signed: bool) -> Step {
    vm.stack.require(2)?;
    let bits = vm.stack.pop_up_to(Cell::MAX_BITS)?;
    fits(vm, quiet, bits, signed)
}

fn bit_size(vm: &mut Machine, quiet: bool, signed: bool) -> Step {
    let size = vm.stack.pop_int()?.bit_size(signed);
    ensure(quiet || size.is_some(), RangeCheck)?;
    vm.stack.give(size.map_or(Int::NAN, Int::from))
}
