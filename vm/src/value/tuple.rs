//! Tuples.

use std::fmt;
use std::ops::Deref;

use smallvec::SmallVec;

use super::Value;
use crate::memory::Shared;

/// Pairs, lists and the tuples that contracts pass around fit inline.
pub(crate) type Items = SmallVec<[Value; 4]>;

const ROOM_FOR_GLOBALS: usize = 16;

/// A sequence of values. A clone shares it, and a change copies it first if it is shared.
#[derive(Clone)]
#[repr(transparent)]
pub struct Tuple(Shared<Items>);

impl Tuple {
    /// The most items in a tuple that the machine makes.
    pub(crate) const MAX_LEN: usize = 255;

    /// An empty tuple.
    #[inline]
    pub fn new() -> Self {
        Self(Shared::new_with(Items::new))
    }

    /// A tuple of two items.
    #[inline]
    pub(crate) fn pair(first: Value, second: Value) -> Self {
        Self(Shared::new_with(|| Items::from_buf_and_len([first, second, Value::NULL, Value::NULL], 2)))
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, item: Value) {
        self.items_mut().push(item);
    }

    /// Removes the last item.
    #[inline]
    pub fn pop(&mut self) -> Option<Value> {
        self.items_mut().pop()
    }

    /// Sets an item, first filling the tuple with nulls up to it.
    #[inline]
    pub(crate) fn set_extending(&mut self, index: usize, item: Value) {
        let items = self.items_mut();
        if let Some(old) = items.get_mut(index) {
            *old = item;
            return;
        }
        if index >= items.capacity() {
            // A contract sets its globals one after another.
            items.grow((index + 1).next_power_of_two().max(ROOM_FOR_GLOBALS));
        }
        while items.len() < index {
            items.push(Value::NULL);
        }
        items.push(item);
    }

    /// The items for changing.
    #[inline]
    pub fn make_mut(&mut self) -> &mut [Value] {
        self.items_mut()
    }

    #[inline(always)]
    pub(crate) fn items_mut(&mut self) -> &mut Items {
        self.0.make_mut()
    }

    /// The items for changing, if no other handle sees them.
    #[inline(always)]
    pub(crate) fn unique_items(&mut self) -> Option<&mut Items> {
        self.0.get_mut()
    }
}

impl Default for Tuple {
    fn default() -> Self {
        Self::new()
    }
}

impl Deref for Tuple {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl From<Vec<Value>> for Tuple {
    #[inline]
    fn from(items: Vec<Value>) -> Self {
        Self(Shared::new(Items::from_vec(items)))
    }
}

impl FromIterator<Value> for Tuple {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        let mut tuple = Self::new();
        tuple.items_mut().extend(items);
        tuple
    }
}

impl PartialEq for Tuple {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0) || Value::from(self.clone()) == Value::from(other.clone())
    }
}

impl Eq for Tuple {}

impl fmt::Debug for Tuple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Value::from(self.clone()).fmt(f)
    }
}
