//! Kernels for branches, calls, returns and loops over plain code. They work on frames, never on continuations.

use super::cells::load;
use super::kernels;
use super::lane::{Done, Lane, require};
use crate::decode::{Op, OpRef};
use crate::exec::frames::{Awaits, Frame};

#[inline(always)]
fn pop_flag(lane: &mut Lane) -> Option<bool> {
    Some(lane.pop_small()? != 0)
}

/// Calls the code that `op` holds inline.
#[inline(always)]
fn call_inline<'a>(lane: &mut Lane<'a>, op: &'a Op) -> Done {
    let target = lane.target(op)?;
    lane.frame_room()?;
    lane.call(target)
}

/// Jumps to the code that `op` holds inline.
#[inline(always)]
fn jump_inline<'a>(lane: &mut Lane<'a>, op: &'a Op) -> Done {
    let target = lane.target(op)?;
    lane.jump(target)
}

/// Calls the code that `op` refers to. The load comes last, since it cannot be undone.
#[inline(always)]
fn call_ref<'a>(lane: &mut Lane<'a>, op: &'a Op) -> Done {
    let target = lane.target(op)?;
    lane.frame_room()?;
    load(lane, op.reference(0))?;
    lane.call(target)
}

/// Jumps to the code that `op` refers to.
#[inline(always)]
fn jump_ref<'a>(lane: &mut Lane<'a>, op: &'a Op) -> Done {
    let target = lane.target(op)?;
    load(lane, op.reference(0))?;
    lane.jump(target)
}

/// Pops a flag, and acts if it is `wanted`.
#[inline(always)]
fn when<'a>(lane: &mut Lane<'a>, wanted: bool, action: impl FnOnce(&mut Lane<'a>) -> Done) -> Done {
    if pop_flag(lane)? == wanted { action(lane) } else { Some(()) }
}

/// A conditional throw of a number on the stack, when it does not happen. The number is still checked.
#[inline(always)]
fn pass_over_throw(lane: &mut Lane, throws_on: bool) -> Done {
    require(pop_flag(lane)? != throws_on)?;
    let number = lane.pop_small()?;
    require(u16::try_from(number).is_ok())
}

/// Drops the newest frame, and goes to the code `after` it.
#[inline(always)]
fn leave(lane: &mut Lane, after: OpRef) -> Done {
    lane.frames().pop();
    lane.jump(after)
}

/// Does what the newest frame says: returns from a call, or goes on with a loop.
#[inline(always)]
fn ret(lane: &mut Lane) -> Done {
    match *lane.frames().last_mut()? {
        Frame::Return { after } | Frame::Repeat { after, count: 0, .. } => leave(lane, after),
        Frame::Repeat { body, ref mut count, .. } => {
            *count -= 1;
            lane.jump(body)
        }
        Frame::Test { condition, ref mut awaits, .. } if *awaits == Awaits::Body => {
            *awaits = Awaits::True;
            lane.jump(condition)
        }
        Frame::Test { after, body, awaits, .. } => {
            let is_while = awaits == Awaits::True;
            let goes_on = pop_flag(lane)? == is_while;
            if !goes_on {
                return leave(lane, after);
            }
            if is_while && let Some(Frame::Test { awaits, .. }) = lane.frames().last_mut() {
                *awaits = Awaits::Body;
            }
            lane.jump(body)
        }
    }
}

/// The decoded form of register `s(index)`, if it is plain code.
#[inline(always)]
fn code_at(lane: &mut Lane, index: usize) -> Option<OpRef> {
    let code = lane.at(index)?.as_continuation()?.plain_code()?;
    Some(lane.vm().entry(code))
}

/// Drops a loop's `operands`, and runs `first` under `frame`.
#[inline(always)]
fn start_loop(lane: &mut Lane, operands: usize, first: OpRef, frame: Frame) -> Done {
    for _ in 0..operands {
        lane.drop_top()?;
    }
    lane.frames().push(frame);
    lane.jump(first)
}

kernels! {
    // PUSHCONT, and the conditional that follows it.
    CodeIf |lane, branch, _| when(lane, true, |lane| call_inline(lane, branch));
    CodeIfNot |lane, branch, _| when(lane, false, |lane| call_inline(lane, branch));
    CodeIfJump |lane, branch, _| when(lane, true, |lane| jump_inline(lane, branch));
    CodeIfNotJump |lane, branch, _| when(lane, false, |lane| jump_inline(lane, branch));
    CodeIfElse |lane, then, otherwise, _| {
        if pop_flag(lane)? { call_inline(lane, then) } else { call_inline(lane, otherwise) }
    };
    CodeIfRefElse |lane, otherwise, then| {
        if pop_flag(lane)? { call_ref(lane, then) } else { call_inline(lane, otherwise) }
    };
    CodeIfElseRef |lane, then, otherwise| {
        if pop_flag(lane)? { call_inline(lane, then) } else { call_ref(lane, otherwise) }
    };

    CallRef |lane, op| call_ref(lane, op);
    JumpRef |lane, op| jump_ref(lane, op);
    IfCallRef |lane, op| when(lane, true, |lane| call_ref(lane, op));
    IfNotCallRef |lane, op| when(lane, false, |lane| call_ref(lane, op));
    IfJumpRef |lane, op| when(lane, true, |lane| jump_ref(lane, op));
    IfNotJumpRef |lane, op| when(lane, false, |lane| jump_ref(lane, op));

    Return |lane, _| ret(lane);
    IfReturn |lane, _| when(lane, true, ret);
    IfNotReturn |lane, _| when(lane, false, ret);

    // Only the case in which nothing is thrown.
    ThrowIf |lane, _| require(!pop_flag(lane)?);
    ThrowIfNot |lane, _| require(pop_flag(lane)?);
    ThrowAnyIf |lane, _| pass_over_throw(lane, true);
    ThrowAnyIfNot |lane, _| pass_over_throw(lane, false);

    SetCodepage |_lane, op| require(op.number(0) == 0);

    Repeat |lane, _| {
        let times = i32::try_from(lane.at(1)?.as_i64()?).ok()?;
        require(times > 0)?;
        let body = code_at(lane, 0)?;
        let frame = Frame::Repeat { after: lane.next(), body, count: times as u32 - 1 };
        start_loop(lane, 2, body, frame)
    };
    Until |lane, _| {
        let body = code_at(lane, 0)?;
        let frame = Frame::Test { after: lane.next(), body, condition: body, awaits: Awaits::False };
        start_loop(lane, 1, body, frame)
    };
    While |lane, _| {
        let body = code_at(lane, 0)?;
        let condition = code_at(lane, 1)?;
        let frame = Frame::Test { after: lane.next(), body, condition, awaits: Awaits::True };
        start_loop(lane, 2, condition, frame)
    };
}
