//! Running blocks. Calls and loops are frames in a vector, so a script's depth never grows the native stack.

use std::rc::Rc;
use std::time::Instant;

use crate::block::{Captured, Op};
use crate::limits::Limit;
use crate::{Block, Error, ErrorKind, Interpreter, Result};

/// Up to this depth a call at the end of a block keeps its caller's frame, so that errors can name the caller.
const DEPTH_WITH_FULL_CHAIN: usize = 128;

/// How deep native words that run Fift code may nest. Each level takes room on the native stack.
const MAX_NATIVE_NESTING: u32 = 100;

/// How many blocks are entered between two looks at the clock.
const ENTRIES_PER_CLOCK_CHECK: u32 = 256;

/// Work that remains to be done.
#[derive(Clone)]
pub(crate) enum Frame {
    /// The ops of `block` from index `next`.
    Code {
        block: Block,
        next: usize,
    },
    Times {
        body: Block,
        left: u32,
    },
    Until {
        body: Block,
    },
    /// `tested`: the condition has just run, and its flag is on the stack.
    While {
        condition: Block,
        body: Block,
        tested: bool,
    },
    Iterate(Box<dyn Iteration>),
    /// The first `left` frames of a continuation. They are copied one at a time, as they are reached.
    Resume {
        frames: Rc<Captured>,
        left: usize,
    },
    /// The rest of the current input.
    Interpret,
    /// Compiling or running what an active word has left on the stack.
    FinishWord,
    /// The return from an included file.
    LeaveInput,
}

/// A loop written in Rust around a Fift block. It is cloned when a continuation that holds it resumes.
pub(crate) trait Iteration {
    /// Takes the results of the last round, if any, and returns the block for the next.
    fn step(&mut self, interpreter: &mut Interpreter) -> Result<Option<Block>>;
    fn duplicate(&self) -> Box<dyn Iteration>;
}

impl<F: FnMut(&mut Interpreter) -> Result<Option<Block>> + Clone + 'static> Iteration for F {
    fn step(&mut self, interpreter: &mut Interpreter) -> Result<Option<Block>> {
        self(interpreter)
    }

    fn duplicate(&self) -> Box<dyn Iteration> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Iteration> {
    fn clone(&self) -> Self {
        (**self).duplicate()
    }
}

impl Interpreter {
    /// Runs a block to its end. Native words may call this.
    pub fn call(&mut self, block: &Block) -> Result<()> {
        self.run_nested(|fift| fift.enter(block.clone()))
    }

    /// Runs the frames that `start` pushes, and leaves the frames and inputs as they were before.
    pub(super) fn run_nested(&mut self, start: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.native_nesting >= MAX_NATIVE_NESTING {
            let message = format!("built-in words that run blocks are nested more than {MAX_NATIVE_NESTING} deep");
            return Err(Error::of_kind(ErrorKind::Limit, message));
        }
        let (outer_base, inputs, mode) = (self.base, self.outer_inputs.len(), self.mode);
        self.base = self.frames.len();
        self.native_nesting += 1;

        let result = start(self).and_then(|()| self.run_frames()).map_err(|error| self.diagnose(error));

        self.frames.truncate(self.base);
        while self.outer_inputs.len() > inputs {
            self.leave_input();
        }
        if result.is_err() {
            self.mode = mode;
        }
        self.native_nesting -= 1;
        self.base = outer_base;
        result
    }

    /// For a tail word: calls `step` again and again, each time running the block that it returns, until it
    /// returns none.
    pub(crate) fn iterate(
        &mut self,
        step: impl FnMut(&mut Interpreter) -> Result<Option<Block>> + Clone + 'static,
    ) -> Result<Option<Block>> {
        self.push_frame(Frame::Iterate(Box::new(step)))?;
        Ok(None)
    }

    pub(crate) fn push_frame(&mut self, frame: Frame) -> Result<()> {
        self.make_room_for_frame()?;
        self.frames.push(frame);
        Ok(())
    }

    #[inline(always)]
    fn make_room_for_frame(&mut self) -> Result<()> {
        if self.frames.len() > DEPTH_WITH_FULL_CHAIN {
            self.drop_finished_frame();
        }
        self.limits.check(Limit::Depth, self.frames.len())
    }

    /// Makes recursion in tail position run in constant space.
    #[inline(never)]
    fn drop_finished_frame(&mut self) {
        if let [.., Frame::Code { block, next }] = &self.frames[self.base..]
            && block.is_finished_at(*next)
        {
            self.frames.pop();
        }
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, block: Block) -> Result<()> {
        self.check_progress()?;
        self.make_room_for_frame()?;
        self.frames.push(Frame::Code { block, next: 0 });
        Ok(())
    }

    /// Stops a script that has used too much stack, memory or time. Every endless run comes through here.
    #[inline]
    pub(super) fn check_progress(&mut self) -> Result<()> {
        self.limits.check(Limit::Stack, self.stack.len())?;
        self.limits.check_memory()?;
        self.entries = self.entries.wrapping_add(1);
        if self.entries.is_multiple_of(ENTRIES_PER_CLOCK_CHECK) { self.check_deadline() } else { Ok(()) }
    }

    #[cold]
    pub(crate) fn check_deadline(&self) -> Result<()> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => {
                Err(Error::of_kind(ErrorKind::Timeout, "the time limit has passed"))
            }
            _ => Ok(()),
        }
    }

    fn run_frames(&mut self) -> Result<()> {
        while let Some(frame) = self.frames[self.base..].last_mut() {
            let next_block = match frame {
                Frame::Code { block, next } => {
                    let (block, next) = (block.clone(), *next);
                    self.run_code(&block, next)?
                }
                Frame::Times { body, left: left @ 1.. } => {
                    *left -= 1;
                    Some(body.clone())
                }
                Frame::Times { .. } | Frame::Resume { left: 0, .. } => self.finish_frame(),
                Frame::Until { body } => {
                    let body = body.clone();
                    if self.pop_bool()? { self.finish_frame() } else { Some(body) }
                }
                Frame::While { condition, tested: tested @ false, .. } => {
                    *tested = true;
                    Some(condition.clone())
                }
                Frame::While { body, tested, .. } => {
                    *tested = false;
                    let body = body.clone();
                    if self.pop_bool()? { Some(body) } else { self.finish_frame() }
                }
                Frame::Interpret => self.interpret()?,
                _ => self.run_rare_frame()?,
            };
            if let Some(block) = next_block {
                self.enter(block)?;
            }
        }
        Ok(())
    }

    pub(super) fn finish_frame(&mut self) -> Option<Block> {
        self.frames.pop();
        None
    }

    /// Runs a frame that leaves the vector while it works.
    #[inline(never)]
    fn run_rare_frame(&mut self) -> Result<Option<Block>> {
        match self.frames.pop() {
            Some(Frame::Iterate(mut iteration)) => {
                let block = iteration.step(self)?;
                if block.is_some() {
                    self.frames.push(Frame::Iterate(iteration));
                }
                return Ok(block);
            }
            Some(Frame::Resume { frames, left }) => {
                let frame = frames.0[left - 1].clone();
                if left > 1 {
                    self.frames.push(Frame::Resume { frames, left: left - 1 });
                }
                self.frames.push(frame);
            }
            Some(Frame::FinishWord) => return self.finish_word(),
            Some(Frame::LeaveInput) => self.leave_input(),
            _ => unreachable!("the other frames are run in place"),
        }
        Ok(None)
    }

    /// Takes all that remains of the current run, and returns it as a block.
    pub(crate) fn capture_continuation(&mut self) -> Block {
        self.expose_exit();
        Self::continuation(self.frames.split_off(self.base))
    }

    pub(super) fn continuation(frames: Vec<Frame>) -> Block {
        Op::Resume(Rc::new(Captured(frames))).into_block()
    }
}
