//! A pooled, copy-on-write `Rc`.
//!
//! Unlike `Rc`, it promises that its count is the block's first word. A stack value is therefore cloned and dropped
//! without a branch on its type.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Deref;
use std::ptr::NonNull;

use super::pool;

/// The number of handles to a block.
#[repr(transparent)]
pub(crate) struct Count(Cell<usize>);

impl Count {
    pub(crate) const fn one() -> Self {
        Self(Cell::new(1))
    }

    #[inline(always)]
    pub(crate) fn is_one(&self) -> bool {
        self.0.get() == 1
    }

    /// Aborts if the count wraps, as `Rc` does. Only forgotten handles can be so many, and a live block would be freed.
    #[inline(always)]
    pub(crate) fn increment(&self) {
        let count = self.0.get().wrapping_add(1);
        self.0.set(count);
        if count == 0 {
            std::hint::cold_path();
            trap();
        }
    }

    /// Gives up one handle, unless it is the last: then the caller must free the block.
    #[inline(always)]
    pub(crate) fn decrement_unless_last(&self) -> bool {
        let shared = !self.is_one();
        if shared {
            self.0.set(self.0.get() - 1);
        }
        shared
    }
}

/// Ends the process. A call of `abort` would make every kernel that copies a value align the native stack first.
#[inline(always)]
fn trap() -> ! {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    // SAFETY: the instruction only raises an exception.
    unsafe {
        std::arch::asm!("ud2", options(noreturn, nomem, nostack))
    }
    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    std::process::abort()
}

#[repr(C)]
struct Block<T> {
    count: Count,
    value: T,
}

/// A counted handle to a `T`.
#[repr(transparent)]
pub(crate) struct Shared<T>(NonNull<Block<T>>, PhantomData<Block<T>>);

impl<T> Shared<T> {
    #[inline(always)]
    pub(crate) fn new(value: T) -> Self {
        Self::new_with(|| value)
    }

    /// Allocates first, so that a large value is built in place.
    #[inline(always)]
    pub(crate) fn new_with(make: impl FnOnce() -> T) -> Self {
        const { assert!(size_of::<Block<T>>() <= pool::MAX_SIZE && align_of::<Block<T>>() <= pool::ALIGN) };
        let block = pool::allocate(size_of::<Block<T>>()).cast::<Block<T>>();
        // SAFETY: the block is new, and large and aligned enough.
        unsafe { block.write(Block { count: Count::one(), value: make() }) };
        Self(block, PhantomData)
    }

    #[inline(always)]
    fn block(&self) -> &Block<T> {
        // SAFETY: this handle keeps the block alive.
        unsafe { self.0.as_ref() }
    }

    pub(crate) fn ptr_eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    /// The value, if no other handle sees it.
    #[inline(always)]
    pub(crate) fn get_mut(&mut self) -> Option<&mut T> {
        if !self.block().count.is_one() {
            return None;
        }
        // SAFETY: this is the only handle, and it is borrowed mutably.
        Some(unsafe { &mut self.0.as_mut().value })
    }

    /// # Safety
    ///
    /// This is the last handle, and it is not used again.
    #[inline]
    unsafe fn free(&mut self) {
        // SAFETY: nothing else sees the block, which `new_with` took from the pool.
        unsafe {
            self.0.drop_in_place();
            pool::release(self.0.cast(), size_of::<Block<T>>());
        }
    }
}

impl<T: Clone> Shared<T> {
    /// The value for changing, copied first if another handle sees it.
    #[inline(always)]
    pub(crate) fn make_mut(&mut self) -> &mut T {
        if !self.block().count.is_one() {
            self.unshare();
        }
        // SAFETY: this is now the only handle, and it is borrowed mutably.
        unsafe { &mut self.0.as_mut().value }
    }

    #[inline(never)]
    fn unshare(&mut self) {
        *self = Self::new_with(|| T::clone(self));
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.block().value
    }
}

impl<T> Clone for Shared<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        self.block().count.increment();
        Self(self.0, PhantomData)
    }
}

impl<T> Drop for Shared<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if !self.block().count.decrement_unless_last() {
            // SAFETY: the count was one, and this handle ends here.
            unsafe { self.free() }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::env;
    use std::process::Command;

    use super::*;

    /// The abort would end the test runner, so the test starts itself again in a process of its own.
    #[test]
    #[cfg_attr(miri, ignore = "starts a process")]
    fn a_count_that_would_wrap_ends_the_process() {
        const IN_CHILD: &str = "FIFT_VM_WRAP_A_COUNT";
        if env::var_os(IN_CHILD).is_some() {
            let count = Count(Cell::new(usize::MAX - 1));
            count.increment();
            println!("reached the most");
            count.increment();
            println!("wrapped");
            return;
        }
        let mut this_test = Command::new(env::current_exe().unwrap());
        this_test.args(["a_count_that_would_wrap", "--nocapture"]).env(IN_CHILD, "1");
        let child = this_test.output().unwrap();
        let output = String::from_utf8_lossy(&child.stdout);
        assert!(!child.status.success(), "{output}");
        assert!(output.ends_with("reached the most\n"), "{output}");
    }
}
