//! Passing control: jumps, calls, returns and exceptions.

use std::mem;

use super::frames::Frame;
use super::{Machine, Step};
use crate::Exception::StackUnderflow;
use crate::decode::OpRef;
use crate::exception::ensure;
use crate::memory::Shared;
use crate::value::continuation::{ControlData, Form, Node};
use crate::{Continuation, Exception, Slice, Value};

const EXCEPTION_GAS: i64 = 50;
/// From this version on, a jump pays for each continuation that it passes through beyond the first few, and each of
/// those applies its own stack.
const NESTED_JUMP_VERSION: u32 = 9;
const FREE_NESTED_JUMPS: u32 = 8;

impl ControlData {
    /// How many values the continuation takes from a stack of `depth` when `passed` are offered; `None` for all.
    #[inline]
    fn arguments(&self, passed: Option<usize>, depth: usize) -> Step<Option<usize>> {
        let (offered, wanted) = (passed.unwrap_or(depth), self.arity.map(|arity| arity as usize));
        ensure(offered <= depth && wanted.is_none_or(|wanted| wanted <= offered), StackUnderflow)?;
        Ok(wanted.or(passed))
    }

    /// Whether entering the continuation changes the stack.
    #[inline(always)]
    fn shapes_stack(&self) -> bool {
        self.arity.is_some() || !self.stack.is_empty()
    }
}

impl Machine {
    /// The decoded form of `code`.
    #[inline]
    pub(super) fn entry(&mut self, code: Slice) -> OpRef {
        self.cache.entry(code, self.version, self.dialect)
    }

    /// Jumps to plain code.
    #[inline]
    pub(crate) fn enter(&mut self, code: Slice) {
        self.cc = self.entry(code);
    }

    /// Calls plain code.
    #[inline]
    pub(crate) fn call_code(&mut self, code: Slice) {
        self.frames.push(Frame::Return { after: self.cc });
        self.enter(code);
    }

    /// The rest of the code as a continuation, which takes over c0.
    #[inline]
    pub(super) fn take_return(&mut self) -> Continuation {
        let mut after = Continuation::from(self.rest_of_code().clone());
        after.save(0, self.take_c0());
        after
    }

    /// The rest of the code as a continuation, which takes over c0, c1 and all but the top `passed` values.
    pub(super) fn capture(&mut self, passed: Option<usize>, returns: Option<usize>) -> Step<Continuation> {
        let mut captured = self.take_return();
        let data = captured.data_mut();
        if let Some(passed) = passed.filter(|&passed| passed != self.stack.len()) {
            data.stack = self.stack.take_below(passed)?.collect();
            self.charge_stack(passed)?;
        }
        data.arity = returns.map(|count| count as u32);
        data.saved[1] = mem::replace(&mut self.registers.c1, Continuation::quit(1)).into();
        Ok(captured)
    }

    /// Ends this machine.
    #[inline]
    pub(super) fn halt(&mut self, exit_code: i32) {
        self.exit = Some(exit_code);
        self.cc = self.cache.halt();
    }

    /// Calls `target` on the whole stack.
    #[inline]
    pub(crate) fn call(&mut self, target: Continuation) -> Step {
        match target.data() {
            Some(data) if data.shapes_stack() || target.has_c0() => self.call_with(target, None, None),
            _ => {
                self.frames.push(Frame::Return { after: self.cc });
                self.transfer(target)
            }
        }
    }

    /// Calls `target` on the top `passed` values, and takes `returns` back. The others wait in the return continuation.
    pub(super) fn call_with(
        &mut self,
        mut target: Continuation,
        passed: Option<usize>,
        returns: Option<usize>,
    ) -> Step {
        if target.has_c0() {
            return self.jump_with(target, passed);
        }
        let mut kept = Vec::new();
        if let Some((count, own)) = self.plan_stack(&mut target, passed)? {
            kept.extend(self.stack.take_below(passed.unwrap_or(count))?);
            self.rebuild_stack(count, own)?;
        }
        let mut after = self.take_return();
        let data = after.data_mut();
        data.stack = kept;
        data.arity = returns.map(|count| count as u32);
        self.set_c0(after);
        self.transfer(target)
    }

    /// Jumps to `target` with the whole stack.
    #[inline]
    pub(crate) fn jump(&mut self, target: Continuation) -> Step {
        if target.data().is_some_and(ControlData::shapes_stack) {
            self.jump_with(target, None)
        } else {
            self.transfer(target)
        }
    }

    /// Jumps to `target` with the top `passed` values.
    pub(super) fn jump_with(&mut self, mut target: Continuation, passed: Option<usize>) -> Step {
        self.pass_stack(&mut target, passed)?;
        self.transfer(target)
    }

    fn pass_stack(&mut self, target: &mut Continuation, passed: Option<usize>) -> Step {
        match self.plan_stack(target, passed)? {
            Some((count, own)) if count < self.stack.len() || !own.is_empty() => self.rebuild_stack(count, own),
            _ => Ok(()),
        }
    }

    /// How many values `target` takes, and its own that go under them; `None` if the stack stays as it is.
    fn plan_stack(&mut self, target: &mut Continuation, passed: Option<usize>) -> Step<Option<(usize, Vec<Value>)>> {
        let depth = self.stack.len();
        let Some(data) = target.data() else {
            self.stack.require(passed.unwrap_or(0))?;
            return Ok(passed.map(|count| (count, Vec::new())));
        };
        let count = data.arguments(passed, depth)?;
        if data.stack.is_empty() {
            return Ok(count.map(|count| (count, Vec::new())));
        }
        Ok(Some((count.unwrap_or(depth), target.take_stack())))
    }

    /// Leaves the top `count` values over `own`.
    fn rebuild_stack(&mut self, count: usize, own: Vec<Value>) -> Step {
        let dropped = self.stack.len() - count;
        self.stack.splice(..dropped, own);
        self.charge_stack(self.stack.len())
    }

    /// Hands control to `target`, whose stack has been dealt with, and on through whatever it leads to.
    #[inline]
    fn transfer(&mut self, target: Continuation) -> Step {
        if let Some(code) = target.plain_code() {
            self.enter(code);
            return Ok(());
        }
        match self.pass_through(target)? {
            Some(next) => self.transfer_onward(next),
            None => Ok(()),
        }
    }

    fn transfer_onward(&mut self, mut target: Continuation) -> Step {
        let metered = self.version >= NESTED_JUMP_VERSION;
        for hop in 2.. {
            if metered && target.data().is_some_and(ControlData::shapes_stack) {
                self.pass_stack(&mut target, None)?;
            }
            let next = self.pass_through(target)?;
            if metered && hop > u64::from(FREE_NESTED_JUMPS) {
                self.charge(1)?;
            }
            let Some(next) = next else { break };
            target = next;
        }
        Ok(())
    }

    /// Does what one continuation does on gaining control, and returns the one that it hands on to.
    fn pass_through(&mut self, target: Continuation) -> Step<Option<Continuation>> {
        match target.into_form() {
            Form::Code(code) => self.enter(code),
            Form::Quit(exit_code) => self.halt(exit_code),
            Form::QuitOnException => {
                let exit_code = self.stack.pop_in(0..=0xffff).map_or_else(Exception::code, |code| code as i32);
                self.events.default_handler_exit = Some(exit_code);
                self.halt(exit_code);
            }
            Form::Node(node) => {
                let Node::Envelope { data, next } = &*node else { return self.pass_through_node(node) };
                self.restore_saved(&data.saved);
                let Some(code) = next.plain_code() else { return Ok(Some(next.clone())) };
                self.enter(code);
            }
        }
        Ok(None)
    }

    /// The loops, PushInt and Keep. An envelope's data has been applied by now.
    #[inline(never)]
    fn pass_through_node(&mut self, mut node: Shared<Node>) -> Step<Option<Continuation>> {
        let (next, loops) = match &*node {
            Node::Envelope { next, .. } => (next, false),
            Node::PushInt { value, next } => {
                self.stack.push(*value);
                (next, false)
            }
            Node::Keep { depth, next } => return self.keep_for_handler(*depth as usize, next),
            Node::Repeat { count: ..=0, after, .. } => (after, false),
            Node::Until { after, .. } if self.stack.pop_bool()? => (after, false),
            Node::While { after, after_condition: true, .. } if !self.stack.pop_bool()? => (after, false),
            Node::While { condition, after_condition: false, .. } => (condition, true),
            Node::Repeat { body, .. } | Node::Again { body } | Node::Until { body, .. } | Node::While { body, .. } => {
                (body, true)
            }
        };
        let next = next.clone();
        if loops && !next.has_c0() {
            match node.make_mut() {
                Node::Repeat { count, .. } => *count -= 1,
                Node::While { after_condition, .. } => *after_condition = !*after_condition,
                _ => {}
            }
            self.set_c0(Continuation::from_node(node));
        }
        Ok(Some(next))
    }

    /// Leaves an exception's two values over the lowest `depth`. If those are gone, no handler can run.
    #[cold]
    fn keep_for_handler(&mut self, depth: usize, handler: &Continuation) -> Step<Option<Continuation>> {
        let Some(end) = self.stack.len().checked_sub(2).filter(|&end| end >= depth) else {
            self.registers.c2 = Continuation::QUIT_ON_EXCEPTION;
            self.raise(StackUnderflow.code(), 0.into())?;
            return Ok(None);
        };
        self.stack.drain(depth..end);
        Ok(Some(handler.clone()))
    }

    /// Returns to c0.
    pub(crate) fn ret(&mut self) -> Step {
        if let Some(&Frame::Return { after }) = self.frames.last() {
            self.frames.pop();
            self.cc = after;
            return Ok(());
        }
        let target = self.take_c0();
        // Every run ends here.
        if let Some(exit_code) = target.exit_code() {
            self.halt(exit_code);
            return Ok(());
        }
        self.jump(target)
    }

    /// Returns to c1.
    pub(super) fn ret_alt(&mut self) -> Step {
        let target = mem::replace(&mut self.registers.c1, Continuation::quit(1));
        self.jump(target)
    }

    /// Passes an exception to c2, with nothing on the stack but its argument and its number, unless c2 wants more.
    pub(super) fn raise(&mut self, code: i32, argument: Value) -> Step {
        if !self.registers.c2.keeps_stack() {
            self.stack.clear();
        }
        self.stack.extend([argument, code.into()]);
        self.gas.remaining -= EXCEPTION_GAS;
        self.gas.check()?;
        self.jump(self.registers.c2.clone())
    }
}
