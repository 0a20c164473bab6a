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

use super::super::frames::Frame;
use crate::decode::{Op, OpRef};
use crate::exec::Machine;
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

/// A machine whose instruction pointer, stack length and gas have been lifted out of it.
///
/// Meanwhile its stack claims to be empty, so a panic can leak values but never drop one twice.
pub(super) struct Lane<'a> {
    /// Kernels must not touch its stack, gas or `cc`.
    pub vm: &'a mut Machine,
    next: OpRef,
    /// Every slot of the stack's buffer below this holds a value.
    top: *mut Value,
    /// What will remain if execution runs straight to the end of the array.
    gas: i64,
    /// The address of `next` at which the fuel is spent. `vm.steps` holds what the count will be by then.
    horizon: isize,
    /// Whether fuel and gas need checking before the next operation.
    jumped: bool,
    /// The operation whose link a kernel declined for.
    unlinked: Option<&'a Op>,
    /// What takes the operation if its kernel declines.
    fallback: Threaded,
}

/// Fast code for one operation or for several in a row.
pub(super) trait Kernel {
    /// False if some operation was declined. The lane then points at it.
    fn attempt(lane: &mut Lane) -> bool;
}

/// The first must not jump.
impl<A: Kernel, B: Kernel> Kernel for (A, B) {
    #[inline(always)]
    fn attempt(lane: &mut Lane) -> bool {
        A::attempt(lane) && B::attempt(lane)
    }
}

/// The code of operations that have a kernel.
#[inline(never)]
pub(super) fn threaded<K: Kernel>(vm: &mut Machine, next: OpRef, top: Top, gas: i64, horizon: isize) {
    let mut lane = Lane::new(vm, next, top, gas, horizon);
    if K::attempt(&mut lane) {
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
    (next.get().run)(vm, next, top, gas, horizon);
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
    fn new(vm: &'a mut Machine, next: OpRef, top: Top, gas: i64, horizon: isize) -> Self {
        Self { vm, next, top: top.0, gas, horizon, jumped: !cfg!(optimised), unlinked: None, fallback: general }
    }

    #[inline(always)]
    fn lift(vm: &'a mut Machine, fuel: isize) -> Self {
        let (next, bottom) = (vm.cc, vm.stack.as_mut_ptr());
        let top = Top(bottom.wrapping_add(vm.stack.len()));
        vm.stack_end = bottom.wrapping_add(vm.stack.capacity()).addr();
        // SAFETY: shortening a vector only forgets its items.
        unsafe { vm.stack.set_len(0) };
        let gas = vm.gas.remaining - next.get().gas_from_here();
        Self { jumped: true, ..Self::new(vm, next, top, gas, next.address().wrapping_add(fuel)) }
    }

    /// Puts the machine together again, and returns the fuel that is left.
    #[inline(always)]
    fn lower(self) -> isize {
        // SAFETY: `top` is inside the buffer, and the slots below it hold values.
        unsafe {
            let depth = self.top.offset_from_unsigned(self.vm.stack.as_ptr());
            self.vm.stack.set_len(depth);
        }
        (self.vm.cc, self.vm.gas.remaining) = (self.next, self.gas + self.next.get().gas_from_here());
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
        let code = self.next.get().run;
        if self.jumped && (self.fuel() as i64 | self.gas) < 0 {
            std::hint::cold_path();
            // The gas may not last to the end of the array, so each operation is charged by itself.
            let code = if self.fuel() < 0 || self.vm.exit.is_some() { park } else { general };
            return self.pass_to(code);
        }
        self.pass_to(code);
    }

    /// Runs `kernel` on the next operation. If that declines, the lane is as it was.
    #[inline(always)]
    pub(super) fn attempt(&mut self, kernel: impl FnOnce(&mut Lane<'a>, &'a Op) -> Done) -> bool {
        let before = (self.next, self.top, self.gas, self.horizon);
        self.fallback = general;
        let op = self.advance();
        let done = kernel(self, op).is_some();
        if !done {
            std::hint::cold_path();
            (self.next, self.top, self.gas, self.horizon) = before;
        }
        done
    }

    /// Names a slower kernel for the operation, to try before its handler.
    #[inline(always)]
    pub(super) fn or_else<K: Kernel>(&mut self) -> &mut Self {
        self.fallback = threaded::<K>;
        self
    }

    /// Moves past the next operation.
    #[inline(always)]
    pub(super) fn advance(&mut self) -> &'a Op {
        let op = self.next.get();
        self.next = self.next.next();
        op
    }

    /// The operation after those taken so far.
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

    /// Goes to `target`. The kernel has taken at least one operation, and does nothing after this.
    #[inline(always)]
    pub(super) fn jump(&mut self, target: OpRef) {
        self.gas += self.next.previous().get().gas_after() - target.get().gas_from_here();
        self.horizon = target.address().wrapping_add(self.fuel());
        (self.next, self.jumped) = (target, true);
    }

    /// Declines unless a frame can be pushed without growing the list.
    #[inline(always)]
    pub(super) fn frame_room(&self) -> Done {
        (self.vm.frames.len() != self.vm.frames.capacity()).then_some(())
    }

    /// Calls `target`, after `frame_room` has answered.
    #[inline(always)]
    pub(super) fn call(&mut self, target: OpRef) {
        self.vm.frames.push(Frame::Return { after: self.next });
        self.jump(target);
    }

    /// Pays gas beyond the base price.
    #[inline(always)]
    pub(super) fn pay(&mut self, gas: i64) -> Done {
        self.afford(gas).map(|()| self.gas -= gas)
    }

    /// Declines unless this much gas can be paid.
    #[inline(always)]
    pub(super) fn afford(&self, gas: i64) -> Done {
        (self.gas >= gas).then_some(())
    }

    /// The slot of register `s(index)`, if the stack is that deep.
    #[inline(always)]
    fn slot(&self, index: u16) -> Option<*mut Value> {
        let slot = self.top.wrapping_sub(usize::from(index) + 1);
        // The signed difference is right even if the address has wrapped.
        if (slot.addr().wrapping_sub(self.vm.stack.as_ptr().addr()) as isize) < 0 {
            return None;
        }
        // SAFETY: the slot is inside the buffer. Saying so spares the callers a test for null.
        Some(unsafe { self.top.sub(usize::from(index) + 1) })
    }

    /// Register `s(index)`, for an index from an instruction.
    #[inline(always)]
    pub(super) fn at(&mut self, index: usize) -> Option<&mut Value> {
        // SAFETY: the slot is in the buffer and below `top`.
        self.slot(index as u16).map(|slot| unsafe { &mut *slot })
    }

    /// The top `N` values.
    #[inline(always)]
    pub(super) fn top<const N: usize>(&mut self) -> Option<&mut [Value; N]> {
        // SAFETY: these `N` slots are in the buffer and below `top`.
        self.slot(const { N as u16 - 1 }).map(|first| unsafe { &mut *first.cast() })
    }

    /// Swaps two registers, which may be the same.
    #[inline(always)]
    pub(super) fn exchange(&mut self, first: usize, second: usize) -> Done {
        let (first, second) = (self.slot(first as u16)?, self.slot(second as u16)?);
        // SAFETY: both slots hold values, and each value ends up in exactly one of them.
        unsafe {
            let (a, b) = (first.read().by_words(), second.read().by_words());
            first.write(b);
            second.write(a);
        }
        Some(())
    }

    /// Declines unless `count` values can be pushed.
    #[inline(always)]
    pub(super) fn room(&self, count: usize) -> Done {
        (self.top.wrapping_add(count).addr() <= self.vm.stack_end).then_some(())
    }

    /// Pushes what `make` gives, if there is room. `make` may decline, and may pop.
    #[inline(always)]
    pub(super) fn push(&mut self, make: impl FnOnce(&mut Self) -> Option<Value>) -> Done {
        self.room(1)?;
        let before = self.top;
        let value = make(self)?;
        assert!(self.top <= before);
        // SAFETY: the slot is no higher than one that was within the capacity, and holds nothing.
        unsafe { self.top.write(value) };
        self.top = self.top.wrapping_add(1);
        Some(())
    }

    /// Pops a value. The kernel must not decline afterwards.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Value> {
        self.top = self.slot(0)?;
        // SAFETY: the slot held a value, and is now outside the stack.
        Some(unsafe { self.top.read() }.by_words())
    }

    /// Pops an integer that fits 64 bits. Memory does not change, so the kernel may still decline.
    #[inline(always)]
    pub(super) fn pop_small(&mut self) -> Option<i64> {
        let number = self.at(0)?.as_i64()?;
        self.top = self.top.wrapping_sub(1);
        Some(number)
    }
}
