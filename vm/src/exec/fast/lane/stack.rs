//! The stack as kernels see it.
//!
//! A kernel that declines gets its old `top` back, so every slot below that keeps a valid value whatever is done here.

use std::mem::ManuallyDrop;

use super::{Done, Lane, require};
use crate::Value;

impl Lane<'_> {
    /// The slot of register `s(index)`, if the stack is that deep.
    #[inline(always)]
    fn slot(&self, index: u16) -> Option<*mut Value> {
        let slot = self.top.wrapping_sub(usize::from(index) + 1);
        // The signed difference is right even if the address has wrapped.
        if (slot.addr().wrapping_sub(self.stack_start) as isize) < 0 {
            return None;
        }
        // SAFETY: the slot is inside the buffer. Saying so spares the callers a test for null.
        Some(unsafe { self.top.sub(usize::from(index) + 1) })
    }

    /// Register `s(index)`, for an index from an instruction.
    #[inline(always)]
    pub fn at(&mut self, index: usize) -> Option<&mut Value> {
        // SAFETY: the slot is in the buffer and below `top`.
        self.slot(index as u16).map(|slot| unsafe { &mut *slot })
    }

    /// The top `N` values.
    #[inline(always)]
    pub fn top<const N: usize>(&mut self) -> Option<&mut [Value; N]> {
        // SAFETY: these `N` slots are in the buffer and below `top`.
        self.slot(const { N as u16 - 1 }).map(|first| unsafe { &mut *first.cast() })
    }

    /// Swaps two registers, which may be the same.
    #[inline(always)]
    pub fn exchange(&mut self, first: usize, second: usize) -> Done {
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
    pub fn room(&self, count: usize) -> Done {
        require(self.top.wrapping_add(count).addr() <= self.stack_end)
    }

    /// Pushes a value that the kernel has made after asking for `room`. Without room it would leak.
    #[inline(always)]
    pub fn push(&mut self, value: Value) -> Done {
        let value = ManuallyDrop::new(value);
        self.room(1)?;
        // SAFETY: the slot is within the capacity, and holds nothing that needs dropping.
        unsafe { self.top.write(ManuallyDrop::into_inner(value)) };
        self.top = self.top.wrapping_add(1);
        Some(())
    }

    /// Pops a value. A kernel that declines afterwards finds null in its place.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<Value> {
        let value = self.at(0)?.take_leaving_null();
        self.top = self.top.wrapping_sub(1);
        Some(value)
    }

    /// Pops a value and drops it.
    #[inline(always)]
    pub fn drop_top(&mut self) -> Done {
        drop(self.pop()?);
        Some(())
    }

    /// Pops an integer that fits 64 bits. Memory does not change, so the kernel may still decline.
    #[inline(always)]
    pub fn pop_small(&mut self) -> Option<i64> {
        let number = self.at(0)?.as_i64()?;
        self.top = self.top.wrapping_sub(1);
        Some(number)
    }
}
