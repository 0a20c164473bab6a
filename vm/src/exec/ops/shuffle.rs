//! Stack manipulation.

use super::prelude::*;

pub(super) const ROWS: &[Instruction] = &[
    op("00", "NOP", &[], |_, _| Ok(())).quick(Quick::Nop),
    op("01", "SWAP", &[], xchg0).implying(1).quick(Quick::Xchg0),
    op("0", "XCHG0", &[stack_range(4, 2, 15)], xchg0).quick(Quick::Xchg0),
    op("10", "XCHG", &[S, S], xchg).quick(Quick::AnyXchg),
    op("11", "XCHG0", &[S_LONG], xchg0).quick(Quick::Xchg0),
    op("1", "XCHG", &[stack_range(0, 1, 1), stack_range(4, 2, 15)], xchg).quick(Quick::Xchg),
    op("20", "DUP", &[], push).implying(0).quick(Quick::Push),
    op("21", "OVER", &[], push).implying(1).quick(Quick::Push),
    op("2", "PUSH", &[stack_range(4, 2, 15)], push).quick(Quick::Push),
    op("30", "DROP", &[], pop).implying(0).quick(Quick::Drop),
    op("31", "NIP", &[], pop).implying(1).quick(Quick::Pop),
    op("3", "POP", &[stack_range(4, 2, 15)], pop).quick(Quick::Pop),
    op("4", "XCHG3", &[S, S, S], xchg3).quick(Quick::Xchg3),
    op("50", "XCHG2", &[S, S], xchg2).quick(Quick::Xchg2),
    op("51", "XCPU", &[S, S], xcpu).quick(Quick::Xcpu),
    op("52", "PUXC", &[S, S_LESS_1], |vm, op| puxc(vm, op.index(0), above(op, 1, 1))).quick(Quick::Puxc),
    op("53", "PUSH2", &[S, S], |vm, op| copy_each(vm, [op.index(0), op.index(1)])).quick(Quick::Push2),
    op("540", "XCHG3_l", &[S, S, S], xchg3).quick(Quick::Xchg3),
    op("541", "XC2PU", &[S, S, S], xc2pu).quick(Quick::Xc2pu),
    op("542", "XCPUXC", &[S, S, S_LESS_1], xcpuxc).quick(Quick::Xcpuxc),
    op("543", "XCPU2", &[S, S, S], xcpu2),
    op("544", "PUXC2", &[S, S_LESS_1, S_LESS_1], puxc2),
    op("545", "PUXCPU", &[S, S_LESS_1, S_LESS_1], puxcpu),
    op("546", "PU2XC", &[S, S_LESS_1, S_LESS_2], pu2xc),
    op("547", "PUSH3", &[S, S, S], |vm, op| copy_each(vm, [op.index(0), op.index(1), op.index(2)])),
    op("55", "BLKSWAP", &[uint_plus(4, 1), uint_plus(4, 1)], |vm, op| swap_blocks(vm, op.index(0), op.index(1))),
    op("56", "PUSH", &[S_LONG], push).quick(Quick::Push),
    op("57", "POP", &[S_LONG], pop).quick(Quick::Pop),
    op("58", "ROT", &[], |vm, _| swap_blocks(vm, 1, 2)).quick(Quick::Rot),
    op("59", "ROTREV", &[], |vm, _| swap_blocks(vm, 2, 1)).quick(Quick::RotRev),
    op("5A", "2SWAP", &[], |vm, _| swap_blocks(vm, 2, 2)).quick(Quick::Swap2),
    op("5B", "2DROP", &[], |vm, _| drop_block(vm, 2, 0)).quick(Quick::Drop2),
    op("5C", "2DUP", &[], |vm, _| copy_each(vm, [1, 0])).quick(Quick::Dup2),
    op("5D", "2OVER", &[], |vm, _| copy_each(vm, [3, 2])),
    op("5E", "REVERSE", &[uint_plus(4, 2), U4], |vm, op| reverse(vm, op.index(0), op.index(1))),
    op("5F0", "BLKDROP", &[U4], |vm, op| drop_block(vm, op.index(0), 0)).quick(Quick::DropBlock),
    op("5F", "BLKPUSH", &[range(4, 1, 15), U4], |vm, op| (0..op.index(0)).try_for_each(|_| copy(vm, op.index(1)))),
    op("60", "PICK", &[], |vm, _| pop_index(vm).and_then(|index| copy(vm, index))),
    op("61", "ROLLX", &[], |vm, _| roll(vm, <[Value]>::rotate_left)),
    op("62", "ROLLREVX", &[], |vm, _| roll(vm, <[Value]>::rotate_right)),
    op("63", "BLKSWX", &[], blkswx),
    op("64", "REVX", &[], revx),
    op("65", "DROPX", &[], |vm, _| pop_index(vm).and_then(|count| drop_block(vm, count, 0))),
    op("66", "TUCK", &[], |vm, _| exchange(vm, 0, 1).and_then(|()| copy(vm, 1))).quick(Quick::Tuck),
    op("67", "XCHGX", &[], |vm, _| pop_index(vm).and_then(|index| exchange(vm, 0, index))),
    op("68", "DEPTH", &[], depth),
    op("69", "CHKDEPTH", &[], |vm, _| pop_index(vm).and_then(|depth| vm.stack.require(depth))),
    op("6A", "ONLYTOPX", &[], onlytopx),
    op("6B", "ONLYX", &[], onlyx),
    op("6C", "BLKDROP2", &[range(4, 1, 15), U4], |vm, op| drop_block(vm, op.index(0), op.index(1)))
        .quick(Quick::DropBlockUnder),
];

/// Moving more values than this costs one gas for each further one. Before version 4 no index could be greater.
const FREE_MOVES: usize = 255;
const MAX_INDEX: usize = (1 << 30) - 1;

fn pop_index(vm: &mut Machine) -> Step<usize> {
    vm.stack.pop_up_to(if vm.version >= 4 { MAX_INDEX } else { FREE_MOVES })
}

fn charge_moves(vm: &mut Machine, count: usize) -> Step {
    vm.charge(count.saturating_sub(FREE_MOVES) as i64)
}

/// A register that is named as it was before the instruction's `pushed` pushes.
#[inline(always)]
fn above(op: &Op, position: usize, pushed: i64) -> usize {
    (op.number(position) + pushed) as usize
}

#[inline(always)]
fn exchange(vm: &mut Machine, first: usize, second: usize) -> Step {
    vm.stack.require(first.max(second) + 1)?;
    let top = vm.stack.len() - 1;
    Value::exchange(&mut vm.stack, top - first, top - second);
    Ok(())
}

#[inline(always)]
fn copy(vm: &mut Machine, index: usize) -> Step {
    let value = vm.stack.peek(index)?.clone();
    vm.stack.give(value)
}

/// Copies registers that are all named as they were before the first copy.
#[inline(always)]
fn copy_each<const N: usize>(vm: &mut Machine, indices: [usize; N]) -> Step {
    indices.into_iter().enumerate().try_for_each(|(pushed, index)| copy(vm, index + pushed))
}

fn push(vm: &mut Machine, op: &Op) -> Step {
    copy(vm, op.index(0))
}

fn pop(vm: &mut Machine, op: &Op) -> Step {
    xchg0(vm, op)?;
    vm.stack.pop().map(drop)
}

fn xchg0(vm: &mut Machine, op: &Op) -> Step {
    exchange(vm, 0, op.index(0))
}

fn xchg(vm: &mut Machine, op: &Op) -> Step {
    ensure(0 < op.index(0) && op.index(0) < op.index(1), InvalidOpcode)?;
    exchange(vm, op.index(0), op.index(1))
}

#[inline(always)]
fn xchg2(vm: &mut Machine, op: &Op) -> Step {
    exchange(vm, 1, op.index(0))?;
    exchange(vm, 0, op.index(1))
}

fn xchg3(vm: &mut Machine, op: &Op) -> Step {
    (0..3).try_for_each(|position| exchange(vm, 2 - position, op.index(position)))
}

fn xcpu(vm: &mut Machine, op: &Op) -> Step {
    exchange(vm, 0, op.index(0))?;
    copy(vm, op.index(1))
}

#[inline(always)]
fn puxc(vm: &mut Machine, copied: usize, exchanged: usize) -> Step {
    copy(vm, copied)?;
    exchange(vm, 0, 1)?;
    exchange(vm, 0, exchanged)
}

fn xc2pu(vm: &mut Machine, op: &Op) -> Step {
    xchg2(vm, op)?;
    copy(vm, op.index(2))
}

fn xcpuxc(vm: &mut Machine, op: &Op) -> Step {
    exchange(vm, 1, op.index(0))?;
    puxc(vm, op.index(1), above(op, 2, 1))
}

fn xcpu2(vm: &mut Machine, op: &Op) -> Step {
    exchange(vm, 0, op.index(0))?;
    copy_each(vm, [op.index(1), op.index(2)])
}

fn puxc2(vm: &mut Machine, op: &Op) -> Step {
    copy(vm, op.index(0))?;
    exchange(vm, 0, 2)?;
    exchange(vm, 1, above(op, 1, 1))?;
    exchange(vm, 0, above(op, 2, 1))
}

fn puxcpu(vm: &mut Machine, op: &Op) -> Step {
    puxc(vm, op.index(0), above(op, 1, 1))?;
    copy(vm, above(op, 2, 1))
}

fn pu2xc(vm: &mut Machine, op: &Op) -> Step {
    copy(vm, op.index(0))?;
    exchange(vm, 0, 1)?;
    puxc(vm, above(op, 1, 1), above(op, 2, 2))
}

/// Exchanges the top `upper` values with the `lower` under them.
fn swap_blocks(vm: &mut Machine, lower: usize, upper: usize) -> Step {
    vm.stack.top_n(lower + upper).map(|values| values.rotate_left(lower))
}

/// Reverses the `count` values under the top `skipped`.
fn reverse(vm: &mut Machine, count: usize, skipped: usize) -> Step {
    vm.stack.top_n(count + skipped).map(|values| values[..count].reverse())
}

/// Drops the `count` values under the top `kept`.
#[inline]
fn drop_block(vm: &mut Machine, count: usize, kept: usize) -> Step {
    let values = vm.stack.top_n(count + kept)?;
    (0..kept).for_each(|index| Value::exchange(values, index, index + count));
    let depth = vm.stack.len() - count;
    vm.stack.truncate(depth);
    Ok(())
}

fn roll(vm: &mut Machine, rotate: fn(&mut [Value], usize)) -> Step {
    let index = pop_index(vm)?;
    rotate(vm.stack.top_n(index + 1)?, 1);
    charge_moves(vm, index)
}

fn pop_two_counts(vm: &mut Machine) -> Step<(usize, usize)> {
    vm.stack.require(2)?;
    let upper = pop_index(vm)?;
    Ok((pop_index(vm)?, upper))
}

fn blkswx(vm: &mut Machine, _: &Op) -> Step {
    let (lower, upper) = pop_two_counts(vm)?;
    swap_blocks(vm, lower, upper)?;
    charge_moves(vm, if lower > 0 && upper > 0 && vm.version >= 4 { lower + upper } else { 0 })
}

fn revx(vm: &mut Machine, _: &Op) -> Step {
    let (count, skipped) = pop_two_counts(vm)?;
    reverse(vm, count, skipped)?;
    charge_moves(vm, count)
}

fn depth(vm: &mut Machine, _: &Op) -> Step {
    let depth = vm.stack.len();
    vm.stack.give(depth)
}

fn onlytopx(vm: &mut Machine, _: &Op) -> Step {
    let kept = pop_index(vm)?;
    let dropped = vm.stack.take_below(kept)?.len();
    charge_moves(vm, if dropped > 0 { kept } else { 0 })
}

fn onlyx(vm: &mut Machine, _: &Op) -> Step {
    let kept = pop_index(vm)?;
    vm.stack.require(kept)?;
    vm.stack.truncate(kept);
    Ok(())
}
