//! Threaded dispatch, with the machine's hottest state in registers.
//!
//! Each operation ends by calling the next. An optimising compiler makes those calls jumps, but does not promise to.
//! So a chain of them also has fuel, and returns to the driver when that is spent: the native stack stays bounded
//! whatever the compiler does. Unoptimised builds, whose frames are large, get fuel for a single operation.
//!
//! An operation that only falls through to the next does no accounting. Its step is counted by the instruction pointer
//! moving, and its base gas was paid on entering its array. A jump refunds what it skips, and so does leaving the lane,
//! so no handler ever sees prepaid gas.

#![allow(unsafe_code)]

mod reach;
mod stack;

pub(super) use reach::Reach;

use crate::decode::{Op, OpRef};
use crate::exec::Machine;
use crate::exec::frames::Frame;
use crate::{Continuation, Value};

/// The steps after which a chain of operations returns to the driver, at its next jump.
const FUEL: isize = if cfg!(optimised) { 512 } else { 0 };
/// How far one step moves the instruction pointer.
const STEP: isize = size_of::<Op>() as isize;

/// An operation's code: it takes a [`Lane`] apart, so that the parts travel in registers.
pub(crate) type Threaded = fn(&mut Machine, OpRef, Top, i64, isize);

/// The first free slot of the machine's stack. Only this module can make one.
#[derive(Clone, Copy)]
pub(crate) struct Top(*mut Value);

/// What a kernel answers: `None` declines.
pub(super) type Done = Option<()>;

/// Declines unless `condition` holds.
#[inline(always)]
pub(super) fn require(condition: bool) -> Done {
    condition.then_some(())
}

/// A machine whose instruction pointer, stack length and gas have been lifted out of it.
///
/// Meanwhile its stack claims to be empty, so a panic can leak values but never drop one twice.
pub(super) struct Lane<'a> {
    vm: &'a mut Machine,
    /// It is live between kernels, as `cc` is: the last operation of an array has a kernel that jumps, or none.
    next: OpRef,
    /// Every slot of the stack's buffer below this holds a value.
    top: *mut Value,
    /// The addresses of the buffer's ends. As copies, they need not be read again after every store.
    stack_start: usize,
    stack_end: usize,
    /// What will remain if execution runs straight to the end of the array.
    gas: i64,
    /// The address of `next` at which the fuel is spent. `vm.steps` holds what the count will be by then.
    horizon: isize,
    /// Whether the lane has moved to another array, so that fuel and gas need checking.
    jumped: bool,
    /// The base gas paid for what follows the running kernel's operations, which a jump refunds.
    prepaid: i64,
    /// The operation whose link a kernel declined for.
    unlinked: Option<&'a Op>,
    /// What takes the operation if its kernel declines.
    fallback: Threaded,
}

/// The common case of one operation, or of a few that only make sense together.
pub(super) trait Kernel {
    /// How many operations it takes.
    const OPS: usize;

    /// Does them, or declines having changed nothing but the lane's own fields.
    fn run<'a>(lane: &mut Lane<'a>, ops: &'a [Op]) -> Done;
}

/// A kernel, or several in a row as nested pairs. One that jumps ends the sequence.
pub(super) trait Sequence {
    /// How many operations it takes.
    const LEN: usize;

    /// False if some kernel declined. The lane then points at its first operation.
    ///
    /// # Safety
    ///
    /// The lane's array has `LEN` operations left.
    unsafe fn attempt(lane: &mut Lane) -> bool;
}

impl<K: Kernel> Sequence for K {
    const LEN: usize = K::OPS;

    #[inline(always)]
    unsafe fn attempt(lane: &mut Lane) -> bool {
        let Lane { next, top, gas, horizon, .. } = *lane;
        // SAFETY: `next` is live, the caller vouches for the length, and the cache is not emptied inside a lane.
        let (ops, after) = unsafe { next.take(K::OPS) };
        lane.next = after;
        lane.prepaid = ops[K::OPS - 1].gas_after();
        lane.fallback = general;
        if K::run(lane, ops).is_some() {
            return true;
        }
        std::hint::cold_path();
        lane.next = next;
        lane.top = top;
        lane.gas = gas;
        lane.horizon = horizon;
        false
    }
}

impl<A: Sequence, B: Sequence> Sequence for (A, B) {
    const LEN: usize = A::LEN + B::LEN;

    #[inline(always)]
    unsafe fn attempt(lane: &mut Lane) -> bool {
        // SAFETY: unless it has jumped, `A` has taken its own operations and left those of `B`.
        unsafe { A::attempt(lane) && (lane.jumped || B::attempt(lane)) }
    }
}

/// The code of a sequence, which can only be put where there are operations enough for it.
#[derive(Clone, Copy)]
pub(super) struct FastCode {
    run: Threaded,
    len: usize,
}

impl FastCode {
    /// The code that leaves an operation to its handler.
    pub(super) const GENERAL: Self = Self { run: general, len: 1 };

    #[inline(always)]
    pub(super) fn of<S: Sequence>() -> Self {
        Self { run: threaded::<S>, len: S::LEN }
    }

    /// Gives it to the first of `ops`, which are the rest of an array.
    #[inline(always)]
    pub(super) fn install(self, ops: &mut [Op]) {
        assert!(self.len <= ops.len(), "a sequence lies within its array");
        ops[0].run = self.run;
    }
}

/// The code of operations that have a kernel.
#[inline(never)]
fn threaded<S: Sequence>(vm: &mut Machine, next: OpRef, top: Top, gas: i64, horizon: isize) {
    let mut lane = Lane::new(vm, next, top, gas, horizon);
    // SAFETY: `FastCode::install` has checked the length, or else `or_else` has: any array has one operation left.
    if unsafe { S::attempt(&mut lane) } {
        return lane.dispatch();
    }
    match lane.unlinked {
        Some(op) => link_and_retry(lane.vm, lane.next, Top(lane.top), lane.gas, lane.horizon, op),
        None => {
            let fallback = lane.fallback;
            lane.pass_to(fallback);
        }
    }
}

/// Runs until the machine ends or the fuel is spent.
#[inline]
pub(in crate::exec) fn run(vm: &mut Machine) {
    vm.steps += FUEL as u64;
    Lane::lift(vm, FUEL * STEP).dispatch();
}

/// The code of an operation that has no kernel, or whose kernel declined.
#[inline(never)]
pub(crate) fn general(vm: &mut Machine, next: OpRef, top: Top, gas: i64, horizon: isize) {
    let fuel = Lane::new(vm, next, top, gas, horizon).lower();
    vm.execute_next();
    Lane::lift(vm, fuel - STEP).dispatch();
}

/// Hands the machine back to the driver.
#[inline(never)]
pub(crate) fn park(vm: &mut Machine, next: OpRef, top: Top, gas: i64, horizon: isize) {
    let fuel = Lane::new(vm, next, top, gas, horizon).lower();
    vm.steps = vm.steps.wrapping_add_signed(-(fuel / STEP) as i64);
}

/// Decodes the code that `op` holds inline, or else its first reference. Doing it here keeps calls out of kernels.
#[cold]
#[inline(never)]
fn link_and_retry(vm: &mut Machine, next: OpRef, top: Top, gas: i64, horizon: isize, op: &Op) {
    let inline = op.constant.as_continuation().and_then(Continuation::plain_code);
    op.link.set(Some(vm.entry(inline.unwrap_or_else(|| op.reference(0).to_slice()))));
    let lane = Lane::new(vm, next, top, gas, horizon);
    let code = lane.next_op().run;
    lane.pass_to(code);
}

/// Frees all decoded code. The driver calls this between steps.
#[cold]
pub(in crate::exec) fn empty_cache(vm: &mut Machine) {
    let code = vm.rest_of_code().clone();
    vm.c0();
    vm.methods.clear();
    // SAFETY: pointers into the cache live in `cc`, which is set next, in frames, which have just become
    // continuations, and in the memo. Waiting parents hold none.
    unsafe { vm.cache.clear() };
    vm.enter(code);
}

impl<'a> Lane<'a> {
    #[inline(always)]
    fn new(vm: &'a mut Machine, next: OpRef, top: Top, gas: i64, horizon: isize) -> Self {
        Self {
            stack_start: vm.stack.as_ptr().addr(),
            stack_end: vm.stack_end,
            vm,
            next,
            top: top.0,
            gas,
            horizon,
            jumped: false,
            prepaid: 0,
            unlinked: None,
            fallback: general,
        }
    }

    /// Only for use between kernels, or after a jump.
    #[inline(always)]
    fn next_op(&self) -> &'a Op {
        // SAFETY: `next` is then live, and the cache is not emptied inside a lane.
        unsafe { self.next.get() }
    }

    #[inline(always)]
    fn lift(vm: &'a mut Machine, fuel: isize) -> Self {
        let (next, bottom) = (vm.cc, vm.stack.as_mut_ptr());
        let top = Top(bottom.wrapping_add(vm.stack.len()));
        vm.stack_end = bottom.wrapping_add(vm.stack.capacity()).addr();
        // SAFETY: shortening a vector only forgets its items.
        unsafe { vm.stack.set_len(0) };
        let gas = vm.gas.remaining;
        let mut lane = Self::new(vm, next, top, gas, next.address().wrapping_add(fuel));
        lane.gas -= lane.next_op().gas_from_here();
        lane.jumped = true;
        lane
    }

    /// Puts the machine together again, and returns the fuel that is left.
    #[inline(always)]
    fn lower(self) -> isize {
        // SAFETY: `top` is inside the buffer, and the slots below it hold values.
        unsafe {
            let depth = self.top.offset_from_unsigned(self.vm.stack.as_ptr());
            self.vm.stack.set_len(depth);
        }
        self.vm.cc = self.next;
        self.vm.gas.remaining = self.gas + self.next_op().gas_from_here();
        self.fuel()
    }

    #[inline(always)]
    fn fuel(&self) -> isize {
        self.horizon.wrapping_sub(self.next.address())
    }

    #[inline(always)]
    fn pass_to(self, code: Threaded) {
        code(self.vm, self.next, Top(self.top), self.gas, self.horizon);
    }

    #[inline(always)]
    fn dispatch(self) {
        let code = self.next_op().run;
        if (self.jumped || !cfg!(optimised)) && (self.fuel() as i64 | self.gas) < 0 {
            std::hint::cold_path();
            // The gas may not last to the end of the array, so each operation is charged by itself.
            let code = if self.fuel() < 0 || self.vm.exit.is_some() { park } else { general };
            return self.pass_to(code);
        }
        self.pass_to(code);
    }

    /// The parts of the machine that are still in it.
    #[inline(always)]
    pub(super) fn vm(&mut self) -> Reach<'_> {
        Reach(self.vm)
    }

    #[inline(always)]
    pub(super) fn frames(&mut self) -> &mut Vec<Frame> {
        &mut self.vm.frames
    }

    /// Names a slower kernel for the operation, to try before its handler.
    #[inline(always)]
    pub(super) fn or_else<K: Kernel>(&mut self) -> &mut Self {
        const { assert!(K::OPS == 1) };
        self.fallback = threaded::<K>;
        self
    }

    /// The operation after the kernel's own.
    #[inline(always)]
    pub(super) fn next(&self) -> OpRef {
        self.next
    }

    /// The decoded form of the code that `op` holds or refers to. The first time, it declines, and is tried again.
    #[inline(always)]
    pub(super) fn target(&mut self, op: &'a Op) -> Option<OpRef> {
        let target = op.link.get();
        if target.is_none() {
            self.unlinked = Some(op);
        }
        target
    }

    /// Goes to `target`, which came from a link, a frame or the machine's cache. It is a kernel's last act.
    #[inline(always)]
    pub(super) fn jump(&mut self, target: OpRef) -> Done {
        self.horizon = target.address().wrapping_add(self.fuel());
        self.next = target;
        self.gas += self.prepaid - self.next_op().gas_from_here();
        self.jumped = true;
        Some(())
    }

    /// Declines unless a frame can be pushed without growing the list.
    #[inline(always)]
    pub(super) fn frame_room(&self) -> Done {
        require(self.vm.frames.len() != self.vm.frames.capacity())
    }

    /// Calls `target`, after `frame_room` has answered.
    #[inline(always)]
    pub(super) fn call(&mut self, target: OpRef) -> Done {
        self.vm.frames.push(Frame::Return { after: self.next });
        self.jump(target)
    }

    /// Pays gas beyond the base price.
    #[inline(always)]
    pub(super) fn pay(&mut self, gas: i64) -> Done {
        self.afford(gas)?;
        self.gas -= gas;
        Some(())
    }

    /// Declines unless this much gas can be paid.
    #[inline(always)]
    pub(super) fn afford(&self, gas: i64) -> Done {
        require(self.gas >= gas)
    }
}

#[cfg(test)]
mod tests;
