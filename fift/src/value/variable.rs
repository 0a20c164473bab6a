//! Boxes: the only values that change in place.

use std::cell::{Cell, RefCell, RefMut};
use std::rc::{Rc, Weak};

use fift_vm::Value;
use fift_vm::internal::ValueInternals;

use crate::Block;

/// A box, which holds one value. Change it with [`Interpreter::store`](crate::Interpreter::store).
#[derive(Clone)]
pub struct Variable(Value);

struct Slot {
    /// Apart from the slot, so that it can be reached without keeping the box alive.
    value: Rc<RefCell<Value>>,
    /// The journal's epoch when the box was made or last recorded.
    epoch: Cell<u64>,
}

impl Variable {
    pub(crate) fn new(value: Value, epoch: u64) -> Self {
        Self(Value::host(Slot { value: Rc::new(RefCell::new(value)), epoch: Cell::new(epoch) }))
    }

    #[inline]
    pub(super) fn from_value(value: &Value) -> Option<Self> {
        value.as_host::<Slot>().map(|_| Self(value.clone()))
    }

    /// What `value` holds, if it is a box.
    #[inline]
    pub(crate) fn read(value: &Value) -> Option<Value> {
        value.as_host::<Slot>().map(|slot| slot.value.borrow().clone())
    }

    /// The block in `value`, if it is a box that holds one.
    #[inline]
    pub(crate) fn read_block(value: &Value) -> Option<Block> {
        super::as_block(&value.as_host::<Slot>()?.value.borrow())
    }

    #[inline]
    fn slot(&self) -> &Slot {
        self.0.as_host().expect("a variable is only made from a slot")
    }

    /// What the box holds.
    #[inline]
    pub fn get(&self) -> Value {
        self.slot().value.borrow().clone()
    }

    /// Changes the box without telling the journal.
    #[inline]
    pub(crate) fn replace(&self, value: Value) {
        self.slot().value.replace(value);
    }

    pub(crate) fn contents(&self) -> RefMut<'_, Value> {
        self.slot().value.borrow_mut()
    }

    /// A way to what the box holds, for as long as the box lives.
    pub(crate) fn downgrade(&self) -> Weak<RefCell<Value>> {
        Rc::downgrade(&self.slot().value)
    }

    /// Stamps the box with `epoch`, and tells whether that is news.
    #[inline]
    pub(crate) fn restamp(&self, epoch: u64) -> bool {
        self.slot().epoch.replace(epoch) != epoch
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        self.0.is_identical(&other.0)
    }
}

impl From<Variable> for Value {
    fn from(variable: Variable) -> Self {
        variable.0
    }
}
