//! TON's instructions that take fewer values on ever-vm. What both take gives the same result.

use std::ops::RangeInclusive;

use crate::Dialect;
use crate::exec::ops::prelude::*;
use crate::isa::Header;

pub(in crate::exec::ops) const ROWS: &[Instruction] = &[
    op("F40C", "DICTIGET", &[], signed_key).everscale_variant(),
    op("F40D", "DICTIGETREF", &[], signed_key).everscale_variant(),
    op("F40E", "DICTUGET", &[], unsigned_key).everscale_variant(),
    op("F40F", "DICTUGETREF", &[], unsigned_key).everscale_variant(),
    op("F46A", "DICTIGETOPTREF", &[], signed_key).everscale_variant(),
    op("F46B", "DICTUGETOPTREF", &[], unsigned_key).everscale_variant(),
    op("F4A0", "DICTIGETJMP", &[], signed_key).everscale_variant(),
    op("F4A1", "DICTUGETJMP", &[], unsigned_key).everscale_variant(),
    op("F4A2", "DICTIGETEXEC", &[], signed_key).everscale_variant(),
    op("F4A3", "DICTUGETEXEC", &[], unsigned_key).everscale_variant(),
    op("F4BC", "DICTIGETJMPZ", &[], signed_key).everscale_variant(),
    op("F4BD", "DICTUGETJMPZ", &[], unsigned_key).everscale_variant(),
    op("F4BE", "DICTIGETEXECZ", &[], signed_key).everscale_variant(),
    op("F4BF", "DICTUGETEXECZ", &[], unsigned_key).everscale_variant(),
    op("F801", "SETGASLIMIT", &[], |vm, op| top_within(vm, op, i64::MIN..=i64::MAX)).everscale_variant(),
    op("F832", "CONFIGPARAM", &[], |vm, op| top_within(vm, op, PARAMETERS)).everscale_variant(),
    op("F833", "CONFIGOPTPARAM", &[], |vm, op| top_within(vm, op, PARAMETERS)).everscale_variant(),
    op("FB02", "RAWRESERVE", &[], |vm, op| top_within(vm, op, RESERVE_MODES)).everscale_variant(),
    op("FB03", "RAWRESERVEX", &[], |vm, op| top_within(vm, op, RESERVE_MODES)).everscale_variant(),
    op("FB06", "SETLIBCODE", &[], |vm, op| top_within(vm, op, LIBRARY_MODES)).everscale_variant(),
    op("FB07", "CHANGELIB", &[], |vm, op| top_within(vm, op, LIBRARY_MODES)).everscale_variant(),
];

const PARAMETERS: RangeInclusive<i64> = i32::MIN as i64..=i32::MAX as i64;
/// Neither kind of mode has TON's flag for a bounce.
const RESERVE_MODES: RangeInclusive<i64> = 0..=15;
const LIBRARY_MODES: RangeInclusive<i64> = 0..=2;

/// Runs the handler that TON has for the same bits. It finds any other fault in the operands.
fn as_on_ton(vm: &mut Machine, op: &Op) -> Step {
    let header = Header::at(&op.at, Dialect::Ton).ok_or(InvalidOpcode)?;
    (header.row.handler)(vm, op)
}

fn top_within(vm: &mut Machine, op: &Op, range: RangeInclusive<i64>) -> Step {
    if let Some(number) = vm.stack.last().and_then(Value::as_int).filter(|number| !number.is_nan()) {
        ensure(number.to_i64().is_some_and(|number| range.contains(&number)), RangeCheck)?;
    }
    as_on_ton(vm, op)
}

fn signed_key(vm: &mut Machine, op: &Op) -> Step {
    check_key(&vm.stack, SIGNED)?;
    as_on_ton(vm, op)
}

fn unsigned_key(vm: &mut Machine, op: &Op) -> Step {
    check_key(&vm.stack, UNSIGNED)?;
    as_on_ton(vm, op)
}

/// A key that does not fit is an error, where TON finds nothing under it.
fn check_key(stack: &[Value], signed: bool) -> Step {
    let [.., key, _, bits] = stack else { return Ok(()) };
    let key = key.as_int().filter(|key| !key.is_nan());
    let bits = bits.as_i64().and_then(|bits| usize::try_from(bits).ok());
    let Some((key, bits)) = key.zip(bits) else { return Ok(()) };
    ensure(signed || !key.is_negative(), IntegerOverflow)?;
    ensure(key.fits(bits, signed), RangeCheck)
}
