//! Dropping values of any depth on a bounded native stack.

use std::cell::{Cell, RefCell};

use super::Value;
use super::repr::{Payload, Tag};

/// How many containers may be dropping inside one another before the next is put off.
const MAX_NESTING: usize = 24;

thread_local! {
    static NESTING: Cell<usize> = const { Cell::new(0) };
    static HAS_PUT_OFF: Cell<bool> = const { Cell::new(false) };
    static PUT_OFF: RefCell<Vec<Value>> = const { RefCell::new(Vec::new()) };
}

/// Drops the last handle to an object. The outermost call finishes whatever the deep ones put off.
#[inline(never)]
pub(super) fn drop_shallowly<P: Payload>(object: P) {
    if !matches!(P::TAG, Tag::Tuple | Tag::Node | Tag::Host) {
        return drop(object);
    }
    let nesting = NESTING.get();
    if nesting == MAX_NESTING {
        return put_off(Value::wrap(object));
    }
    NESTING.set(nesting + 1);
    drop(object);
    if nesting == 0 && HAS_PUT_OFF.get() {
        finish();
    }
    NESTING.set(nesting);
}

#[cold]
fn put_off(value: Value) {
    // When the thread is ending the list may be gone. A leak is then better than an overflow.
    let value = std::mem::ManuallyDrop::new(value);
    let _ = PUT_OFF.try_with(|list| list.borrow_mut().push(std::mem::ManuallyDrop::into_inner(value)));
    HAS_PUT_OFF.set(true);
}

#[cold]
fn finish() {
    while let Ok(Some(value)) = PUT_OFF.try_with(|list| list.borrow_mut().pop()) {
        drop(value);
    }
    HAS_PUT_OFF.set(false);
}
