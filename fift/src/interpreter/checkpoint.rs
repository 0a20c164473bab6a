//! Going back to an earlier state, at a cost that depends only on what has changed since.

use std::any::Any;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

use fift_vm::Value;

use super::dictionary::Namespaces;
use crate::{Interpreter, Variable};

/// A state of an [`Interpreter`]: its stack, words, boxes, atoms and [tracked](Interpreter::tracked) host state.
pub struct Checkpoint {
    stack: Vec<Value>,
    namespaces: Namespaces,
    tracked: Vec<Rc<dyn Any>>,
    changes: usize,
    epoch: u64,
}

/// The earlier contents of changed boxes. Everything else that a script can change is copy-on-write.
#[derive(Default)]
pub(crate) struct Journal {
    changes: Vec<(Variable, Value)>,
    /// Grows at each checkpoint and rollback. A box stamped with it is either recorded already or newer than both.
    epoch: u64,
    /// Kept only if the embedding program asks for it.
    made: Option<RefCell<MadeBoxes>>,
}

/// The boxes that may still live, each with the epoch in which it was made.
#[derive(Default)]
struct MadeBoxes(Vec<(u64, Weak<RefCell<Value>>)>);

impl MadeBoxes {
    fn add(&mut self, epoch: u64, variable: &Variable) {
        // Room is made by dropping the dead, and doubled when most live, so adding takes constant time on average.
        if self.0.len() == self.0.capacity() {
            self.0.retain(|(_, contents)| contents.strong_count() > 0);
            self.0.reserve(self.0.len());
        }
        self.0.push((epoch, variable.downgrade()));
    }

    fn empty_from(&mut self, epoch: u64) {
        let first = self.0.partition_point(|(made, _)| *made < epoch);
        for contents in self.0.drain(first..).filter_map(|(_, contents)| contents.upgrade()) {
            contents.replace(Value::NULL);
        }
    }
}

impl Journal {
    /// Call before changing `variable`.
    #[inline]
    pub fn record(&mut self, variable: &Variable) {
        if variable.restamp(self.epoch) {
            self.changes.push((variable.clone(), variable.get()));
        }
    }
}

impl Interpreter {
    /// Remembers the present state.
    pub fn checkpoint(&mut self) -> Checkpoint {
        self.journal.epoch += 1;
        Checkpoint {
            stack: self.stack.clone(),
            namespaces: self.namespaces.clone(),
            tracked: self.tracked.clone(),
            changes: self.journal.changes.len(),
            epoch: self.journal.epoch,
        }
    }

    /// Returns to `checkpoint`, which can be used again. Checkpoints made after it must not be.
    pub fn rollback(&mut self, checkpoint: &Checkpoint) {
        let kept = checkpoint.changes.min(self.journal.changes.len());
        for (variable, value) in self.journal.changes.drain(kept..).rev() {
            variable.replace(value);
        }
        self.journal.epoch += 1;
        self.stack.clone_from(&checkpoint.stack);
        self.namespaces = checkpoint.namespaces.clone();
        self.tracked.clone_from(&checkpoint.tracked);
    }

    /// Makes a box.
    pub fn new_variable(&self, value: Value) -> Variable {
        let variable = Variable::new(value, self.journal.epoch);
        if let Some(made) = &self.journal.made {
            made.borrow_mut().add(self.journal.epoch, &variable);
        }
        variable
    }

    /// From now on, [`Self::empty_boxes_since`] can find the boxes that are made.
    pub(crate) fn keep_track_of_boxes(&mut self) {
        self.journal.made.get_or_insert_default();
    }

    /// Empties the boxes made after `checkpoint`, or all of them. Counting references never frees a box that holds
    /// itself, as a recursive word's does. Call it after a rollback, when nothing has a use for them.
    pub(crate) fn empty_boxes_since(&mut self, checkpoint: Option<&Checkpoint>) {
        if let Some(made) = &mut self.journal.made {
            made.get_mut().empty_from(checkpoint.map_or(0, |checkpoint| checkpoint.epoch));
        }
    }

    /// Changes what a box holds.
    #[inline]
    pub fn store(&mut self, variable: &Variable, value: Value) {
        self.journal.record(variable);
        variable.replace(value);
    }

    /// State of the host's own words, one value of each type. A rollback leaves it alone.
    pub fn host<T: Default + 'static>(&mut self) -> &mut T {
        let index = self.host.iter().position(|state| state.is::<T>()).unwrap_or_else(|| {
            self.host.push(Box::new(T::default()));
            self.host.len() - 1
        });
        self.host[index].downcast_mut().expect("the state was found by its type")
    }

    /// Like [`Self::host`], for state that a rollback restores. It is cloned on its first use after a checkpoint.
    pub fn tracked<T: Default + Clone + 'static>(&mut self) -> &mut T {
        let index = self.tracked.iter().position(|state| state.is::<T>()).unwrap_or_else(|| {
            self.tracked.push(Rc::new(T::default()));
            self.tracked.len() - 1
        });
        let state = &mut self.tracked[index];
        if Rc::strong_count(state) > 1 {
            let copy: T = state.downcast_ref().cloned().unwrap_or_default();
            *state = Rc::new(copy);
        }
        Rc::get_mut(state).and_then(|state| state.downcast_mut()).expect("the state is unshared and of this type")
    }

    /// Reads tracked state without cloning it.
    pub(crate) fn peek_tracked<T: 'static>(&self) -> Option<&T> {
        self.tracked.iter().find_map(|state| state.downcast_ref())
    }
}
