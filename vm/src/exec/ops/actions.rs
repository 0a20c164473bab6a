//! Output actions. Each is a cell that refers to the actions before it, and becomes the new c5.

use super::prelude::*;
use super::send_estimate;
use crate::action_tag;
use crate::dict::Meter;

pub(super) const ROWS: &[Instruction] = &[
    op("FB00", "SENDRAWMSG", &[], send_raw),
    op("FB02", "RAWRESERVE", &[], |vm, _| reserve(vm, false)),
    op("FB03", "RAWRESERVEX", &[], |vm, _| reserve(vm, true)),
    op("FB04", "SETCODE", &[], set_code),
    op("FB06", "SETLIBCODE", &[], set_library),
    op("FB07", "CHANGELIB", &[], change_library),
    op("FB08", "SENDMSG", &[], send).since(4),
];

const MAX_SEND_MODE: usize = 255;
/// In SENDMSG's mode: only give the fee.
const ESTIMATE_ONLY: usize = 1024;
const MAX_RESERVE_MODE: usize = 15;
const MAX_LIBRARY_MODE: usize = 2;
/// In any mode: bounce the inbound message if the action fails.
const BOUNCE_ON_FAILURE: usize = 16;
const BOUNCE_ON_FAILURE_VERSION: u32 = 4;

/// Adds an action, whose fields after the tag `fill` writes.
#[inline(always)]
pub(super) fn append(vm: &mut Machine, tag: u64, fill: impl FnOnce(&mut Builder) -> Step<&mut Builder>) -> Step {
    let mut action = Builder::new();
    fill(action.store_ref(vm.registers.c5.clone())?.store_uint(tag, 32)?).or(Err(CellOverflow))?;
    vm.registers.c5 = vm.build(&action)?;
    Ok(())
}

fn append_send(vm: &mut Machine, message: Cell, mode: usize) -> Step {
    append(vm, action_tag::SEND, |action| action.store_uint(mode as u64, 8)?.store_ref(message))
}

fn send_raw(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (mode, message) = (vm.stack.pop_up_to(MAX_SEND_MODE)?, vm.stack.pop_cell()?);
    append_send(vm, message, mode)
}

fn send(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let mode = vm.stack.pop_up_to(ESTIMATE_ONLY | MAX_SEND_MODE)?;
    ensure(mode & !ESTIMATE_ONLY <= MAX_SEND_MODE, RangeCheck)?;
    let message = vm.stack.pop_cell()?;
    let fee = send_estimate::fee(vm, &message, mode)?;
    vm.stack.push(fee);
    if mode & ESTIMATE_ONLY == 0 { append_send(vm, message, mode) } else { Ok(()) }
}

/// Pops a mode up to `max`, to which later versions can add the bounce flag.
fn pop_mode(vm: &mut Machine, max: usize) -> Step<u64> {
    let flag = if vm.version >= BOUNCE_ON_FAILURE_VERSION { BOUNCE_ON_FAILURE } else { 0 };
    let mode = vm.stack.pop_up_to(max | flag)?;
    ensure(mode & !flag <= max, RangeCheck)?;
    Ok(mode as u64)
}

fn reserve(vm: &mut Machine, with_extra_currencies: bool) -> Step {
    vm.stack.require(2 + usize::from(with_extra_currencies))?;
    let mode = pop_mode(vm, MAX_RESERVE_MODE)?;
    let extra = if with_extra_currencies { vm.stack.pop_maybe_cell()? } else { None };
    let amount = vm.stack.pop_finite()?;
    ensure(!amount.is_negative(), RangeCheck)?;
    let amount = amount.to_u128().ok_or(CellOverflow)?;
    append(vm, action_tag::RESERVE, |action| action.store_uint(mode, 8)?.store_coins(amount)?.store_maybe_ref(extra))
}

fn set_code(vm: &mut Machine, _: &Op) -> Step {
    let code = vm.stack.pop_cell()?;
    append(vm, action_tag::SET_CODE, |action| action.store_ref(code))
}

fn set_library(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (mode, code) = (pop_mode(vm, MAX_LIBRARY_MODE)?, vm.stack.pop_cell()?);
    append(vm, action_tag::CHANGE_LIBRARY, |action| action.store_uint(mode, 7)?.store_maybe_ref(Some(code)))
}

fn change_library(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (mode, hash) = (pop_mode(vm, MAX_LIBRARY_MODE)?, vm.stack.pop_finite()?.to_hash().ok_or(RangeCheck)?);
    append(vm, action_tag::CHANGE_LIBRARY, |action| {
        action.store_uint(mode, 7)?.store_maybe_ref(None)?.store_bytes(&hash)
    })
}
