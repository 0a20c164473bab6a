//! Kernels for branches, calls, returns and loops over plain code. They work on frames, never on continuations.

use super::data::load;
use super::kernels;
use super::lane::{Done, Lane};
use crate::decode::{Op, OpRef};
use crate::exec::frames::{Awaits, Frame};

/// How control passes to a branch.
const CALL: bool = true;
const JUMP: bool = false;

/// Goes to the code of `op`, once `entering` has done the last thing that can decline.
#[inline(always)]
fn pass<'a>(lane: &mut Lane<'a>, op: &'a Op, call: bool, entering: impl FnOnce(&mut Lane) -> Done) -> Done {
    let target = lane.target(op)?;
    if call {
        lane.frame_room()?;
    }
    entering(lane)?;
    if call {
        lane.call(target)
    } else {
        lane.jump(target)
    }
    Some(())
}

#[inline(always)]
fn pass_inline<'a>(lane: &mut Lane<'a>, op: &'a Op, call: bool) -> Done {
    pass(lane, op, call, |_| Some(()))
}

#[inline(always)]
fn pass_ref<'a>(lane: &mut Lane<'a>, op: &'a Op, call: bool) -> Done {
    pass(lane, op, call, |lane| load(lane, op.reference(0)))
}

#[inline(always)]
fn pop_flag(lane: &mut Lane) -> Option<bool> {
    lane.pop_small().map(|flag| flag != 0)
}

#[inline(always)]
fn when<'a>(lane: &mut Lane<'a>, wanted: bool, action: impl FnOnce(&mut Lane<'a>) -> Done) -> Done {
    if pop_flag(lane)? == wanted { action(lane) } else { Some(()) }
}

/// PUSHCONT, and the conditional that follows it.
#[inline(always)]
fn inline_branch<'a>(lane: &mut Lane<'a>, branch: &'a Op, wanted: bool, call: bool) -> Done {
    lane.advance();
    when(lane, wanted, |lane| pass_inline(lane, branch, call))
}

/// A conditional throw that does not happen. Its number is still checked.
#[inline(always)]
fn pass_over_throw(lane: &mut Lane, throws_on: bool) -> Done {
    (pop_flag(lane)? != throws_on && u16::try_from(lane.pop_small()?).is_ok()).then_some(())
}

/// Drops the newest frame, and goes to the code `after` it.
#[inline(always)]
fn leave(lane: &mut Lane, after: OpRef) {
    lane.vm.frames.pop();
    lane.jump(after);
}

#[inline(always)]
fn ret(lane: &mut Lane) -> Done {
    match *lane.vm.frames.last_mut()? {
        Frame::Return { after } | Frame::Repeat { after, count: 0, .. } => leave(lane, after),
        Frame::Repeat { body, ref mut count, .. } => {
            *count -= 1;
            lane.jump(body);
        }
        Frame::Test { condition, ref mut awaits, .. } if *awaits == Awaits::Body => {
            *awaits = Awaits::True;
            lane.jump(condition);
        }
        Frame::Test { after, body, awaits, .. } => {
            if pop_flag(lane)? != (awaits == Awaits::True) {
                leave(lane, after);
                return Some(());
            }
            if let Some(Frame::Test { awaits: awaits @ Awaits::True, .. }) = lane.vm.frames.last_mut() {
                *awaits = Awaits::Body;
            }
            lane.jump(body);
        }
    }
    Some(())
}

/// The decoded form of register `s(index)`, if it is plain code.
#[inline(always)]
fn code_at(lane: &mut Lane, index: usize) -> Option<OpRef> {
    let code = lane.at(index)?.as_continuation()?.plain_code()?;
    Some(lane.vm.entry(code))
}

/// Drops a loop's `operands`, and runs `first` under `frame`.
#[inline(always)]
fn start_loop(lane: &mut Lane, operands: usize, first: OpRef, frame: Frame) -> Done {
    (0..operands).for_each(|_| drop(lane.pop()));
    lane.vm.frames.push(frame);
    lane.jump(first);
    Some(())
}

kernels! {
    CodeIf |lane, op| inline_branch(lane, op, true, CALL);
    CodeIfNot |lane, op| inline_branch(lane, op, false, CALL);
    CodeIfJump |lane, op| inline_branch(lane, op, true, JUMP);
    CodeIfNotJump |lane, op| inline_branch(lane, op, false, JUMP);
    CodeIfElse |lane, then| {
        let (otherwise, _) = (lane.advance(), lane.advance());
        if pop_flag(lane)? { pass_inline(lane, then, CALL) } else { pass_inline(lane, otherwise, CALL) }
    };
    CallRef |lane, op| pass_ref(lane, op, CALL);
    JumpRef |lane, op| pass_ref(lane, op, JUMP);
    IfCallRef |lane, op| when(lane, true, |lane| pass_ref(lane, op, CALL));
    IfNotCallRef |lane, op| when(lane, false, |lane| pass_ref(lane, op, CALL));
    IfJumpRef |lane, op| when(lane, true, |lane| pass_ref(lane, op, JUMP));
    IfNotJumpRef |lane, op| when(lane, false, |lane| pass_ref(lane, op, JUMP));
    Return |lane, _| ret(lane);
    IfReturn |lane, _| when(lane, true, ret);
    IfNotReturn |lane, _| when(lane, false, ret);
    ThrowIf |lane, _| when(lane, true, |_| None);
    ThrowIfNot |lane, _| when(lane, false, |_| None);
    ThrowAnyIf |lane, _| pass_over_throw(lane, true);
    ThrowAnyIfNot |lane, _| pass_over_throw(lane, false);
    SetCodepage |_lane, op| (op.number(0) == 0).then_some(());
    Repeat |lane, _| {
        let times = i32::try_from(lane.at(1)?.as_i64()?).ok().filter(|&times| times > 0)?;
        let body = code_at(lane, 0)?;
        start_loop(lane, 2, body, Frame::Repeat { after: lane.next(), body, count: times as u32 - 1 })
    };
    Until |lane, _| {
        let body = code_at(lane, 0)?;
        start_loop(lane, 1, body, Frame::Test { after: lane.next(), body, condition: body, awaits: Awaits::False })
    };
    While |lane, _| {
        let (body, condition) = (code_at(lane, 0)?, code_at(lane, 1)?);
        let frame = Frame::Test { after: lane.next(), body, condition, awaits: Awaits::True };
        start_loop(lane, 2, condition, frame)
    };
}
