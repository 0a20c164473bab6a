//! What crosses the boundary, and what must not: text comes in, `malloc`ed bytes go out, and panics stop here.

use std::ffi::{CStr, c_char};
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{About, Error, Result};

static REPORTING: AtomicBool = AtomicBool::new(true);

/// A `const char *` argument. Rust code gets one only through the unsafe [`Text::new`].
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    /// Wraps a pointer, for calling the functions from Rust.
    ///
    /// # Safety
    ///
    /// It is null, or points to text that ends with a zero byte and outlives the result.
    pub unsafe fn new(pointer: *const c_char) -> Self {
        Self(pointer)
    }

    pub(super) fn optional(&self, subject: &str) -> Result<Option<&str>> {
        if self.0.is_null() {
            return Ok(None);
        }
        // SAFETY: whoever made this value promised text that ends with a zero byte and outlives it.
        let text = unsafe { CStr::from_ptr(self.0) };
        Ok(Some(text.to_str().about(subject)?))
    }

    pub(super) fn required(&self, subject: &str) -> Result<&str> {
        self.optional(subject)?.ok_or("the pointer is null").about(subject)
    }
}

/// Turns a panic into an error.
pub(super) fn guard<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    // The thread's workspace is dropped by a panic, and a handle holds only settings that are replaced whole.
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let cause = formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
        Err(Error::new(format!("a fault in the emulator itself: {cause}")))
    })
}

pub(super) fn set_reporting(enabled: bool) {
    REPORTING.store(enabled, Ordering::Relaxed);
}

/// For a function whose result has no room for the cause of a failure: that goes to standard error.
pub(super) fn or_null<T>(result: Result<T>) -> Option<T> {
    if let Err(error) = &result
        && REPORTING.load(Ordering::Relaxed)
    {
        let _ = writeln!(std::io::stderr(), "libemulator: {error}");
    }
    result.ok()
}

/// A copy that the client can give to `free`, with a zero byte after it. Null if memory has run out.
pub(super) fn allocate(bytes: &[u8]) -> *mut c_char {
    // SAFETY: the new block has room for the bytes and one more, and overlaps nothing.
    unsafe {
        let block = libc::malloc(bytes.len() + 1).cast::<u8>();
        if !block.is_null() {
            block.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            block.add(bytes.len()).write(0);
        }
        block.cast()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workspace::Workspace;

    #[test]
    fn a_panic_in_the_workspace_becomes_an_error_and_the_next_call_works() {
        let failed: Result<()> = guard(|| Workspace::with(|_| panic!("on purpose")));
        assert_eq!(failed.unwrap_err().to_string(), "a fault in the emulator itself: on purpose");
        assert_eq!(guard(|| Workspace::with(|_| Ok(7))).unwrap(), 7);
    }
}
