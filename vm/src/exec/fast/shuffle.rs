//! Kernels for constants and stack manipulation.

use super::kernels;
use super::lane::{Done, Lane};
use crate::Value;

/// Declines unless the stack reaches `s(deepest)` and has room for `pushed` more values.
#[inline(always)]
fn fits(lane: &mut Lane, deepest: usize, pushed: usize) -> Done {
    lane.at(deepest)?;
    if pushed == 0 { Some(()) } else { lane.room(pushed) }
}

#[inline(always)]
fn copy(lane: &mut Lane, index: usize) -> Done {
    lane.push(|lane| lane.at(index).cloned())
}

/// Changes nothing if it declines, provided that the stack reaches `s(last)`.
#[inline(always)]
fn exchange_pair(lane: &mut Lane, first: usize, last: usize) -> Done {
    lane.exchange(1, first)?;
    lane.exchange(0, last)
}

kernels! {
    Nop |_lane, _| Some(());
    PushConstant |lane, op| lane.push(|_| Some(op.constant.clone()));
    PushSmall |lane, op| lane.push(|_| op.constant.as_i64().map(Value::from));
    Push |lane, op| copy(lane, op.index(0));
    Xchg0 |lane, op| lane.exchange(0, op.index(0));
    Xchg |lane, op| lane.exchange(op.index(0), op.index(1));
    // It leaves freeing to `PopAny`, so that it makes no call.
    Pop |lane, op| {
        lane.or_else::<PopAny>().at(op.index(0)).filter(|dropped| !dropped.is_last_handle())?;
        lane.exchange(0, op.index(0))?;
        lane.pop().map(|dropped| dropped.release_shared())
    };
    PopAny |lane, op| lane.exchange(0, op.index(0)).and_then(|()| lane.pop()).map(drop);
    Drop |lane, _| {
        lane.or_else::<PopAny>().at(0).filter(|dropped| !dropped.is_last_handle())?;
        lane.pop().map(|dropped| dropped.release_shared())
    };
    Drop2 |lane, _| {
        fits(lane, 1, 0)?;
        lane.pop().zip(lane.pop()).map(drop)
    };
    Rot |lane, _| exchange_pair(lane, 2, 1);
    RotRev |lane, _| lane.exchange(0, 2).and_then(|()| lane.exchange(0, 1));
    Swap2 |lane, _| exchange_pair(lane, 3, 2);
    Tuck |lane, _| {
        fits(lane, 1, 1)?;
        lane.exchange(0, 1)?;
        copy(lane, 1)
    };
    Dup2 |lane, _| {
        fits(lane, 1, 2)?;
        copy(lane, 1)?;
        copy(lane, 1)
    };
    Push2 |lane, op| {
        fits(lane, op.index(1), 2)?;
        copy(lane, op.index(0))?;
        copy(lane, op.index(1) + 1)
    };
    Xchg2 |lane, op| {
        fits(lane, op.index(1), 0)?;
        exchange_pair(lane, op.index(0), op.index(1))
    };
    Xchg3 |lane, op| {
        fits(lane, op.index(1).max(op.index(2)), 0)?;
        lane.exchange(2, op.index(0))?;
        exchange_pair(lane, op.index(1), op.index(2))
    };
    Xcpu |lane, op| {
        fits(lane, op.index(1), 1)?;
        lane.exchange(0, op.index(0))?;
        copy(lane, op.index(1))
    };
    Xc2pu |lane, op| {
        fits(lane, op.index(1).max(op.index(2)), 1)?;
        exchange_pair(lane, op.index(0), op.index(1))?;
        copy(lane, op.index(2))
    };
    Puxc |lane, op| {
        fits(lane, op.number(1).max(0) as usize, 1)?;
        copy(lane, op.index(0))?;
        lane.exchange(0, 1)?;
        lane.exchange(0, (op.number(1) + 1) as usize)
    };
}
