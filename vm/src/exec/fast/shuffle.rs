//! Kernels for constants and stack manipulation.

use super::lane::{Done, Lane};
use crate::Value;
use crate::decode::Op;

#[inline(always)]
pub(super) fn nop(_: &mut Lane, _: &Op) -> Done {
    Some(())
}

#[inline(always)]
pub(super) fn push_constant(lane: &mut Lane, op: &Op) -> Done {
    lane.room(1).map(|()| lane.push(op.constant.clone()))
}

/// Declines unless the stack reaches `s(deepest)` and has room for `pushed` more values.
#[inline(always)]
fn fits(lane: &Lane, deepest: usize, pushed: usize) -> Done {
    lane.place(deepest)?;
    if pushed == 0 { Some(()) } else { lane.room(pushed) }
}

#[inline(always)]
fn exchange(lane: &mut Lane, first: usize, second: usize) -> Done {
    let (first, second) = (lane.place(first)?, lane.place(second)?);
    Value::exchange(lane.values(), first, second);
    Some(())
}

#[inline(always)]
fn copy(lane: &mut Lane, index: usize) -> Done {
    let place = lane.place(index)?;
    lane.room(1)?;
    let value = lane.values()[place].clone();
    lane.push(value);
    Some(())
}

/// Declines to free anything, so that it makes no call.
#[inline(always)]
fn pop_into(lane: &mut Lane, index: usize) -> Done {
    let place = lane.place(index).filter(|&place| !lane.values()[place].is_last_handle())?;
    let top = lane.pop()?;
    match lane.values().get_mut(place) {
        Some(slot) => slot.replace(top).release_shared(),
        None => top.release_shared(),
    }
    Some(())
}

macro_rules! kernels {
    ($($name:ident |$lane:ident, $op:pat_param| $body:expr;)*) => {$(
        #[inline(always)]
        pub(super) fn $name($lane: &mut Lane, $op: &Op) -> Done {
            $body
        }
    )*};
}
pub(super) use kernels;

kernels! {
    swap |lane, _| exchange(lane, 0, 1);
    xchg0 |lane, op| exchange(lane, 0, op.index(0));
    xchg |lane, op| exchange(lane, Some(op.index(0)).filter(|&first| 0 < first && first < op.index(1))?, op.index(1));
    dup |lane, _| copy(lane, 0);
    over |lane, _| copy(lane, 1);
    push |lane, op| copy(lane, op.index(0));
    drop |lane, _| pop_into(lane, 0);
    nip |lane, _| pop_into(lane, 1);
    pop |lane, op| pop_into(lane, op.index(0));
    rot |lane, _| exchange(lane, 1, 2).and_then(|()| exchange(lane, 0, 1));
    rot_rev |lane, _| exchange(lane, 0, 2).and_then(|()| exchange(lane, 0, 1));
    swap2 |lane, _| exchange(lane, 1, 3).and_then(|()| exchange(lane, 0, 2));
    tuck |lane, _| fits(lane, 1, 1).and_then(|()| exchange(lane, 0, 1)).and_then(|()| copy(lane, 1));
    dup2 |lane, _| fits(lane, 1, 2).and_then(|()| copy(lane, 1)).and_then(|()| copy(lane, 1));
}

#[inline(always)]
pub(super) fn drop2(lane: &mut Lane, _: &Op) -> Done {
    fits(lane, 1, 0)?;
    lane.pop().zip(lane.pop()).map(|_| ())
}

#[inline(always)]
pub(super) fn xchg2(lane: &mut Lane, op: &Op) -> Done {
    fits(lane, op.index(1), 0)?;
    exchange(lane, 1, op.index(0))?;
    exchange(lane, 0, op.index(1))
}

#[inline(always)]
pub(super) fn xchg3(lane: &mut Lane, op: &Op) -> Done {
    fits(lane, op.index(1), 0).and(fits(lane, op.index(2), 0))?;
    exchange(lane, 2, op.index(0))?;
    exchange(lane, 1, op.index(1))?;
    exchange(lane, 0, op.index(2))
}

#[inline(always)]
pub(super) fn xcpu(lane: &mut Lane, op: &Op) -> Done {
    fits(lane, op.index(1), 1)?;
    exchange(lane, 0, op.index(0))?;
    copy(lane, op.index(1))
}

#[inline(always)]
pub(super) fn puxc(lane: &mut Lane, op: &Op) -> Done {
    fits(lane, op.number(1).max(0) as usize, 1)?;
    copy(lane, op.index(0))?;
    exchange(lane, 0, 1)?;
    exchange(lane, 0, (op.number(1) + 1) as usize)
}

#[inline(always)]
pub(super) fn push2(lane: &mut Lane, op: &Op) -> Done {
    fits(lane, op.index(1), 2)?;
    copy(lane, op.index(0))?;
    copy(lane, op.index(1) + 1)
}

#[inline(always)]
pub(super) fn xc2pu(lane: &mut Lane, op: &Op) -> Done {
    fits(lane, op.index(2), 1)?;
    xchg2(lane, op)?;
    copy(lane, op.index(2))
}
