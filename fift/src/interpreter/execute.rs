//! Doing the ops of one block.

use fift_vm::Value;

use super::Frame;
use crate::block::{Op, Operator};
use crate::word::Action;
use crate::{Block, Interpreter, Result, Variable};

const NO_BODY: &str = "this word was declared with `recursive`, but no block has been stored for it";

impl Interpreter {
    /// Runs the top frame, which is `block` from op `next`, until it ends or passes control on.
    #[inline]
    pub(super) fn run_code(&mut self, block: &Block, mut next: usize) -> Result<Option<Block>> {
        let ops = block.ops();
        while let Some(op) = ops.get(next) {
            next += 1;
            let done = match *op {
                Op::Push(ref value) => {
                    self.stack.push(value.clone());
                    continue;
                }
                Op::Copy { depth, .. } => copy(&mut self.stack, depth.into()),
                Op::Drop { .. } => self.stack.pop().map(drop),
                Op::Swap { .. } => self.stack.last_chunk_mut::<2>().map(|top| top.swap(0, 1)),
                Op::Rot { .. } => self.stack.last_chunk_mut::<3>().map(|top| {
                    top.swap(0, 1);
                    top.swap(1, 2);
                }),
                Op::Binary { operator, .. } => binary(&mut self.stack, operator),
                Op::Unary { operator, operand, .. } | Op::WithConstant { operator, operand, .. } => {
                    self.stack.last_mut().and_then(|top| apply(top, operator, operand))
                }
                Op::Peek { operator, operand, .. } => {
                    let result = self.stack.last().and_then(|top| operator.apply(top.as_i64()?, operand));
                    result.map(|result| match ops.get(next + 1) {
                        // A backward jump is left to its own op, which checks the limits.
                        Some(&Op::Branch { when, distance: distance @ 0.., .. }) if (result != 0) == when => {
                            next = (next + 2).wrapping_add_signed(distance);
                        }
                        Some(&Op::Branch { when, .. }) if (result != 0) != when => next += 2,
                        _ => {
                            self.push(result);
                            next += 1;
                        }
                    })
                }
                Op::CallBoxed(ref boxed) if let Some(callee) = Variable::read_block(boxed) => {
                    self.save_place(next);
                    return Ok(Some(callee));
                }
                Op::Jump(distance) => {
                    next = next.wrapping_add_signed(distance);
                    continue;
                }
                Op::Branch { when, distance, .. } => {
                    if self.branch(op, next, when, distance)? {
                        next = next.wrapping_add_signed(distance);
                    }
                    continue;
                }
                Op::Word(word) if let Action::Plain(run) = word.action => {
                    self.save_place(next);
                    run(self).map_err(|error| error.blame(op))?;
                    continue;
                }
                _ => None,
            };
            if done.is_none() {
                self.save_place(next);
                let callee = self.perform(op)?;
                if op.passes_control() {
                    return Ok(callee);
                }
            }
        }
        // Taking the frame apart here spares a call of its general destructor.
        if let Some(Frame::Code { block, .. }) = self.frames.pop() {
            drop(block);
        }
        Ok(None)
    }

    /// Pops a flag, and tells whether to jump.
    #[inline(always)]
    fn branch(&mut self, op: &Op, next: usize, when: bool, distance: isize) -> Result<bool> {
        let mut attempt = || {
            if distance < 0 {
                self.check_progress()?;
            }
            self.pop_bool()
        };
        attempt().map(|flag| flag == when).map_err(|error| {
            self.save_place(next);
            error.blame(op)
        })
    }

    /// Notes in the top frame where its block goes on. Errors and `position` find the running word by this.
    #[inline(always)]
    fn save_place(&mut self, place: usize) {
        if let Some(Frame::Code { next, .. }) = self.frames.last_mut() {
            *next = place;
        }
    }

    /// Does one op the general way. It may push frames, and may return a block to enter.
    pub(super) fn perform(&mut self, op: &Op) -> Result<Option<Block>> {
        let done = match op {
            Op::Push(value) => self.give(value.clone()),
            Op::Member(family, index) => (family.run)(self, *index),
            Op::Closure(closure) => (closure.run)(self),
            Op::Call(block) => return Ok(Some(block.clone())),
            Op::CallBoxed(boxed) => return Variable::read_block(boxed).map(Some).ok_or_else(|| NO_BODY.into()),
            Op::Resume(frames) => self.push_frame(Frame::Resume { frames: frames.clone(), left: frames.0.len() }),
            _ => {
                if let Op::WithConstant { operand, .. } = op {
                    self.push(*operand);
                }
                match op.word().map(|word| word.action) {
                    Some(Action::Plain(run)) => run(self),
                    Some(Action::Tail(run)) => return run(self).map_err(|error| error.blame(op)),
                    None => Ok(()),
                }
            }
        };
        done.map_err(|error| error.blame(op))?;
        Ok(None)
    }
}

impl Op {
    /// Whether the op, not being a plain word, may change the frames.
    #[inline]
    fn passes_control(&self) -> bool {
        matches!(self, Op::Word(_) | Op::Call(_) | Op::CallBoxed(_) | Op::Resume(_))
    }
}

#[inline(always)]
fn copy(stack: &mut Vec<Value>, depth: usize) -> Option<()> {
    let value = stack.get(stack.len().wrapping_sub(depth + 1))?.clone();
    stack.push(value);
    Some(())
}

#[inline(always)]
fn apply(left: &mut Value, operator: Operator, right: i64) -> Option<()> {
    *left = operator.apply(left.as_i64()?, right)?.into();
    Some(())
}

#[inline(always)]
fn binary(stack: &mut Vec<Value>, operator: Operator) -> Option<()> {
    let [left, right] = stack.last_chunk_mut()?;
    apply(left, operator, right.as_i64()?)?;
    stack.pop().map(drop)
}
