//! Kernels for constants and stack manipulation.

use super::kernels;
use super::lane::{Done, Lane, require};
use crate::Value;

/// Declines unless the stack reaches `s(deepest)` and has room for `pushed` more values.
#[inline(always)]
fn fits(lane: &mut Lane, deepest: usize, pushed: usize) -> Done {
    lane.at(deepest)?;
    if pushed == 0 { Some(()) } else { lane.room(pushed) }
}

#[inline(always)]
fn copy(lane: &mut Lane, index: usize) -> Done {
    lane.room(1)?;
    let value = lane.at(index)?.clone();
    lane.push(value)
}

/// PUXC. It changes nothing if it declines, provided that the stack will reach `s(exchanged)`.
#[inline(always)]
fn copy_and_exchange(lane: &mut Lane, copied: usize, exchanged: usize) -> Done {
    copy(lane, copied)?;
    lane.exchange(0, 1)?;
    lane.exchange(0, exchanged)
}

/// Puts the top value in the place of `s(index)`. Freeing memory is left to `PopAny`, so that this makes no call.
#[inline(always)]
fn pop_shared(lane: &mut Lane, index: usize) -> Done {
    require(!lane.or_else::<PopAny>().at(index)?.is_last_handle())?;
    if index != 0 {
        lane.exchange(0, index)?;
    }
    lane.pop()?.release_shared();
    Some(())
}

/// Drops the `count` values under the top `kept`, for a count above zero.
#[inline(always)]
fn drop_block(lane: &mut Lane, count: usize, kept: usize) -> Done {
    lane.at(count.checked_sub(1)? + kept)?;
    for index in (0..kept).rev() {
        lane.exchange(index, index + count)?;
    }
    for _ in 0..count {
        lane.drop_top()?;
    }
    Some(())
}

/// Changes nothing if it declines, provided that the stack reaches `s(last)`.
#[inline(always)]
fn exchange_pair(lane: &mut Lane, first: usize, last: usize) -> Done {
    lane.exchange(1, first)?;
    lane.exchange(0, last)
}

kernels! {
    Nop |_lane, _| Some(());
    PushConstant |lane, op| {
        lane.room(1)?;
        lane.push(op.constant.clone())
    };
    PushSmall |lane, op| lane.push(Value::from(op.constant.as_i64()?));
    Push |lane, op| copy(lane, op.index(0));
    Xchg0 |lane, op| lane.exchange(0, op.index(0));
    Xchg |lane, op| lane.exchange(op.index(0), op.index(1));
    Pop |lane, op| pop_shared(lane, op.index(0));
    PopAny |lane, op| {
        lane.exchange(0, op.index(0))?;
        lane.drop_top()
    };
    Drop |lane, _| pop_shared(lane, 0);
    Drop2 |lane, _| drop_block(lane, 2, 0);
    DropBlock |lane, op| drop_block(lane, op.index(0), 0);
    DropBlockUnder |lane, op| drop_block(lane, op.index(0), op.index(1));
    // CONDSEL.
    Select |lane, _| {
        let chosen = usize::from(lane.at(2)?.as_i64()? != 0);
        lane.exchange(2, chosen)?;
        drop_block(lane, 2, 0)
    };
    Rot |lane, _| exchange_pair(lane, 2, 1);
    RotRev |lane, _| {
        lane.exchange(0, 2)?;
        lane.exchange(0, 1)
    };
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
        copy_and_exchange(lane, op.index(0), (op.number(1) + 1) as usize)
    };
    Xcpuxc |lane, op| {
        fits(lane, op.index(1).max(op.number(2).max(0) as usize), 1)?;
        lane.exchange(1, op.index(0))?;
        copy_and_exchange(lane, op.index(1), (op.number(2) + 1) as usize)
    };
}
