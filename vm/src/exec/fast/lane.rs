//! Threaded dispatch, with the machine's hottest state in registers.
//!
//! Each operation ends by calling the next. An optimising compiler makes those calls jumps, but does not promise to.
//! So a chain of them also has fuel, and returns to the driver when that is spent: the native stack stays bounded
//! whatever the compiler does. Unoptimised builds, whose frames are large, get fuel for a single operation.

#![allow(unsafe_code)]

use super::super::frames::Frame;
use crate::Value;
use crate::decode::{Op, OpRef};
use crate::exec::Machine;

/// The steps after which a chain of operations returns to the driver.
const FUEL: i64 = if cfg!(optimised) { 512 } else { 0 };

/// An operation's code: it takes a [`Lane`] apart, so that the parts travel in registers.
pub(crate) type Threaded = fn(&mut Machine, OpRef, Depth, i64, i64);

/// The true length of the machine's stack. Only this module can make one.
#[derive(Clone, Copy)]
pub(crate) struct Depth(usize);

/// What a kernel answers: `None` declines.
pub(super) type Done = Option<()>;

/// A machine whose instruction pointer, stack length and gas have been lifted out of it.
///
/// Meanwhile its stack claims to be empty, so a panic can leak values but never drop one twice.
pub(super) struct Lane<'a> {
    /// Kernels must not touch its stack, gas or `cc`.
    pub vm: &'a mut Machine,
    /// The next operation.
    pub next: OpRef,
    depth: usize,
    gas: i64,
    /// Counts steps down. `vm.steps` holds what the count will be when this is zero.
    fuel: i64,
}

/// Makes the [`Threaded`] code that runs these kernels in a row, each on its own operation.
macro_rules! threaded {
    ($($kernel:expr),+) => {
        |vm, next, depth, gas, fuel| {
            let mut lane = $crate::exec::fast::lane::Lane::new(vm, next, depth, gas, fuel);
            $(if !lane.attempt($kernel) {
                return lane.pass_to($crate::exec::general);
            })+
            lane.dispatch()
        }
    };
}
pub(super) use threaded;

/// Runs until the machine ends or the fuel is spent.
#[inline]
pub(in crate::exec) fn run(vm: &mut Machine) {
    vm.steps += FUEL as u64;
    Lane::lift(vm, FUEL).dispatch();
}

/// The code of an operation that has no kernel, or whose kernel declined.
#[inline(never)]
pub(crate) fn general(vm: &mut Machine, next: OpRef, depth: Depth, gas: i64, fuel: i64) {
    Lane::new(vm, next, depth, gas, fuel).lower();
    vm.execute_next();
    Lane::lift(vm, fuel - 1).dispatch();
}

/// Hands the machine back to the driver.
#[inline(never)]
pub(crate) fn park(vm: &mut Machine, next: OpRef, depth: Depth, gas: i64, fuel: i64) {
    Lane::new(vm, next, depth, gas, fuel).lower();
    vm.steps = vm.steps.wrapping_sub(fuel as u64);
}

/// Frees all decoded code. The driver calls this between steps.
#[cold]
pub(in crate::exec) fn empty_cache(vm: &mut Machine) {
    let code = vm.rest_of_code();
    vm.c0();
    vm.methods.clear();
    // SAFETY: pointers into the cache live in `cc`, which is set next, in frames, which have just become
    // continuations, and in the memo. Waiting parents hold none.
    unsafe { vm.cache.clear() };
    vm.enter(code);
}

impl<'a> Lane<'a> {
    #[inline(always)]
    pub(super) fn new(vm: &'a mut Machine, next: OpRef, depth: Depth, gas: i64, fuel: i64) -> Self {
        Self { vm, next, depth: depth.0, gas, fuel }
    }

    #[inline(always)]
    fn lift(vm: &'a mut Machine, fuel: i64) -> Self {
        let depth = vm.stack.len();
        // SAFETY: shortening a vector only forgets its items.
        unsafe { vm.stack.set_len(0) };
        Self { next: vm.cc, depth, gas: vm.gas.remaining, fuel, vm }
    }

    #[inline(always)]
    fn lower(self) {
        // SAFETY: the lane keeps the first `depth` slots initialised, within the capacity.
        unsafe { self.vm.stack.set_len(self.depth) };
        (self.vm.cc, self.vm.gas.remaining) = (self.next, self.gas);
    }

    #[inline(always)]
    pub(super) fn pass_to(self, code: Threaded) {
        code(self.vm, self.next, Depth(self.depth), self.gas, self.fuel);
    }

    #[inline(always)]
    pub(super) fn dispatch(self) {
        if self.fuel < 0 {
            std::hint::cold_path();
            return self.pass_to(park);
        }
        let code = self.next.get().run;
        self.pass_to(code);
    }

    /// Pays for the next operation and runs `kernel` on it. If that declines, the lane is as it was.
    #[inline(always)]
    pub(super) fn attempt(&mut self, kernel: impl FnOnce(&mut Lane<'_>, &Op) -> Done) -> bool {
        let mut trial = Lane { vm: self.vm, ..*self };
        if trial.advance().and_then(|op| kernel(&mut trial, op)).is_none() {
            std::hint::cold_path();
            return false;
        }
        (self.next, self.depth, self.gas, self.fuel) = (trial.next, trial.depth, trial.gas, trial.fuel);
        true
    }

    /// Pays for the next operation, counts its step, and moves past it.
    #[inline(always)]
    pub(super) fn advance<'op>(&mut self) -> Option<&'op Op> {
        let op = self.next.get();
        (self.next, self.fuel) = (self.next.next(), self.fuel - 1);
        self.pay(op.gas.into()).map(|()| op)
    }

    #[inline(always)]
    pub(super) fn pay(&mut self, gas: i64) -> Done {
        self.gas -= gas;
        (self.gas >= 0).then_some(())
    }

    /// Declines unless this much gas is left.
    #[inline(always)]
    pub(super) fn afford(&self, gas: i64) -> Done {
        (self.gas >= gas).then_some(())
    }

    /// The stack.
    #[inline(always)]
    pub(super) fn values(&mut self) -> &mut [Value] {
        // SAFETY: the lane keeps the first `depth` slots initialised.
        unsafe { std::slice::from_raw_parts_mut(self.vm.stack.as_mut_ptr(), self.depth) }
    }

    /// The top `N` values.
    #[inline(always)]
    pub(super) fn top<const N: usize>(&mut self) -> Option<&mut [Value; N]> {
        self.values().last_chunk_mut()
    }

    /// Where register `s(index)` is in `values`.
    #[inline(always)]
    pub(super) fn place(&self, index: usize) -> Option<usize> {
        Some(self.depth.wrapping_sub(index + 1)).filter(|&place| place < self.depth)
    }

    /// Declines unless `count` values can be pushed.
    #[inline(always)]
    pub(super) fn room(&self, count: usize) -> Done {
        (self.depth + count <= self.vm.stack.capacity()).then_some(())
    }

    /// Pushes a value, for which `room` has answered.
    #[inline(always)]
    pub(super) fn push(&mut self, value: Value) {
        assert!(self.depth < self.vm.stack.capacity());
        // SAFETY: the slot is within the capacity, and holds nothing.
        unsafe { self.vm.stack.as_mut_ptr().add(self.depth).write(value) };
        self.depth += 1;
    }

    /// Pops a value. The kernel must not decline afterwards.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Value> {
        self.depth = self.place(0)?;
        // SAFETY: the slot was initialised, and is now outside the stack.
        Some(unsafe { self.vm.stack.as_ptr().add(self.depth).read() }.by_words())
    }

    /// Pops an integer that fits 64 bits. Memory does not change, so the kernel may still decline.
    #[inline(always)]
    pub(super) fn pop_small(&mut self) -> Option<i64> {
        let number = self.values().last()?.as_i64()?;
        self.depth -= 1;
        Some(number)
    }

    /// Declines unless a frame can be pushed without growing the list.
    #[inline(always)]
    pub(super) fn frame_room(&self) -> Done {
        (self.vm.frames.len() < self.vm.frames.capacity()).then_some(())
    }

    /// Calls `target`, after `frame_room` has answered.
    #[inline(always)]
    pub(super) fn call(&mut self, target: OpRef) {
        self.vm.frames.push(Frame::Return { after: self.next });
        self.next = target;
    }
}
