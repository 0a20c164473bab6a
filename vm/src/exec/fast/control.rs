//! Kernels for branches, calls, returns and loops over plain code. They work on frames, never on continuations.

use super::data::load;
use super::lane::{Done, Lane};
use super::shuffle::kernels;
use crate::decode::{Op, OpRef};
use crate::exec::Machine;
use crate::exec::frames::Frame;
use crate::{Continuation, Value};

/// How control passes to a branch.
const CALL: bool = true;
const JUMP: bool = false;

/// The decoded form of the code that `op` holds inline, or else of its first reference.
#[inline(always)]
fn target(lane: &mut Lane, op: &Op) -> OpRef {
    op.link.get().unwrap_or_else(|| link(lane.vm, op))
}

#[cold]
fn link(vm: &mut Machine, op: &Op) -> OpRef {
    let inline = op.constant.as_continuation().and_then(Continuation::plain_code);
    let entry = vm.entry(inline.unwrap_or_else(|| op.reference(0).to_slice()));
    op.link.set(Some(entry));
    entry
}

/// Goes to the code of `op`, once `entering` has done the last thing that can decline.
#[inline(always)]
fn pass(lane: &mut Lane, op: &Op, call: bool, entering: impl FnOnce(&mut Lane) -> Done) -> Done {
    if call {
        lane.frame_room()?;
    }
    entering(lane)?;
    let target = target(lane, op);
    if call {
        lane.call(target)
    } else {
        lane.next = target
    }
    Some(())
}

#[inline(always)]
fn pass_inline(lane: &mut Lane, op: &Op, call: bool) -> Done {
    pass(lane, op, call, |_| Some(()))
}

#[inline(always)]
fn pass_ref(lane: &mut Lane, op: &Op, call: bool) -> Done {
    pass(lane, op, call, |lane| load(lane, op.reference(0)))
}

#[inline(always)]
fn pop_flag(lane: &mut Lane) -> Option<bool> {
    lane.pop_small().map(|flag| flag != 0)
}

#[inline(always)]
fn when(lane: &mut Lane, wanted: bool, action: impl FnOnce(&mut Lane) -> Done) -> Done {
    if pop_flag(lane)? == wanted { action(lane) } else { Some(()) }
}

/// PUSHCONT, and the conditional that follows it.
#[inline(always)]
fn inline_branch(lane: &mut Lane, branch: &Op, wanted: bool, call: bool) -> Done {
    lane.advance()?;
    when(lane, wanted, |lane| pass_inline(lane, branch, call))
}

kernels! {
    code_if |lane, op| inline_branch(lane, op, true, CALL);
    code_if_not |lane, op| inline_branch(lane, op, false, CALL);
    code_if_jump |lane, op| inline_branch(lane, op, true, JUMP);
    code_if_not_jump |lane, op| inline_branch(lane, op, false, JUMP);
    call_ref |lane, op| pass_ref(lane, op, CALL);
    jump_ref |lane, op| pass_ref(lane, op, JUMP);
    if_call_ref |lane, op| when(lane, true, |lane| pass_ref(lane, op, CALL));
    if_not_call_ref |lane, op| when(lane, false, |lane| pass_ref(lane, op, CALL));
    if_jump_ref |lane, op| when(lane, true, |lane| pass_ref(lane, op, JUMP));
    if_not_jump_ref |lane, op| when(lane, false, |lane| pass_ref(lane, op, JUMP));
    if_return |lane, op| when(lane, true, |lane| ret(lane, op));
    if_not_return |lane, op| when(lane, false, |lane| ret(lane, op));
    throw_if |lane, _| when(lane, true, |_| None);
    throw_if_not |lane, _| when(lane, false, |_| None);
    set_codepage |_lane, op| (op.number(0) == 0).then_some(());
}

/// PUSHCONT, PUSHCONT, IFELSE.
#[inline(always)]
pub(super) fn code_if_else(lane: &mut Lane, then: &Op) -> Done {
    let otherwise = lane.advance()?;
    lane.advance()?;
    // Two copies give the processor a branch to predict; one would make the next dispatch wait for the flag.
    if pop_flag(lane)? { pass_inline(lane, then, CALL) } else { pass_inline(lane, otherwise, CALL) }
}

#[inline(always)]
pub(super) fn ret(lane: &mut Lane, _: &Op) -> Done {
    let frame = *lane.vm.frames.last()?;
    let (next, again) = match frame {
        Frame::Return { after } | Frame::Repeat { after, count: 0, .. } => (after, false),
        Frame::Repeat { body, .. } => (body, true),
        Frame::Test { condition: Some(condition), after_condition: false, .. } => (condition, true),
        Frame::Test { body, condition, .. } if pop_flag(lane)? == condition.is_some() => (body, true),
        Frame::Test { after, .. } => (after, false),
    };
    lane.next = next;
    match lane.vm.frames.last_mut()? {
        Frame::Repeat { count, .. } if again => *count -= 1,
        Frame::Test { after_condition, .. } if again => *after_condition = !*after_condition,
        _ => drop(lane.vm.frames.pop()),
    }
    Some(())
}

/// SETCONTCTR of a cell or a tuple that is not yet saved, as a `try` block does for c4, c5 and c7.
#[inline(always)]
pub(super) fn save_register(lane: &mut Lane, op: &Op) -> Done {
    let [value, target] = lane.top()?;
    let suits = match op.index(0) {
        4 | 5 => value.as_cell().is_some(),
        index => index == 7 && value.as_tuple().is_some(),
    };
    let slot = target.unique_control_data()?.saved.get_mut(op.index(0)).filter(|slot| suits && slot.is_null())?;
    slot.replace(value.replace(Value::NULL)).release_shared();
    let target = lane.pop()?;
    lane.values().last_mut()?.replace(target).release_shared();
    Some(())
}

/// The decoded form of register `s(index)`, if it is plain code.
#[inline(always)]
fn code_at(lane: &mut Lane, index: usize) -> Option<OpRef> {
    let place = lane.place(index)?;
    let code = lane.values()[place].as_continuation()?.plain_code()?;
    Some(lane.vm.entry(code))
}

/// Drops a loop's `operands`, and runs `first` under `frame`.
#[inline(always)]
fn start_loop(lane: &mut Lane, operands: usize, first: OpRef, frame: Frame) -> Done {
    (0..operands).for_each(|_| drop::<Option<Value>>(lane.pop()));
    lane.vm.frames.push(frame);
    lane.next = first;
    Some(())
}

#[inline(always)]
pub(super) fn repeat(lane: &mut Lane, _: &Op) -> Done {
    let times = i32::try_from(lane.top::<2>()?[0].as_i64()?).ok().filter(|&times| times > 0)?;
    let body = code_at(lane, 0)?;
    start_loop(lane, 2, body, Frame::Repeat { after: lane.next, body, count: times as u32 - 1 })
}

#[inline(always)]
pub(super) fn until(lane: &mut Lane, _: &Op) -> Done {
    let body = code_at(lane, 0)?;
    start_loop(lane, 1, body, Frame::Test { after: lane.next, body, condition: None, after_condition: true })
}

#[inline(always)]
pub(super) fn while_loop(lane: &mut Lane, _: &Op) -> Done {
    let (body, condition) = (code_at(lane, 0)?, code_at(lane, 1)?);
    start_loop(
        lane,
        2,
        condition,
        Frame::Test { after: lane.next, body, condition: Some(condition), after_condition: true },
    )
}
