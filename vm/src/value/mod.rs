//! Stack values.

mod compare;
pub(crate) mod continuation;
mod repr;
mod teardown;
mod tuple;

use std::any::Any;
use std::fmt;

pub use continuation::Continuation;
pub(crate) use repr::Tag;
pub use repr::Value;
pub use tuple::Tuple;

use crate::memory::Shared;
use crate::{Builder, Cell, Int, Slice};

/// A [`Value`] opened for matching.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum View<'a> {
    /// Null.
    Null,
    /// An integer or NaN.
    Int(&'a Int),
    /// A cell.
    Cell(&'a Cell),
    /// A slice.
    Slice(&'a Slice),
    /// A builder.
    Builder(&'a Builder),
    /// A tuple.
    Tuple(&'a Tuple),
    /// A continuation.
    Continuation(&'a Continuation),
    /// An object of the embedding program, which the machine only moves around.
    Host(&'a dyn Any),
}

/// A host object for what old versions can leave on the stack: a cell or a slice that is not there. No instruction
/// takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Absent {
    /// From RUNVM before version 11, for data or actions that were not committed.
    Cell,
    /// From STOPTSTDADDRQ before version 14, for a value that was no slice.
    Slice,
}

impl Value {
    /// Opens the value for matching.
    #[inline]
    pub fn view(&self) -> View<'_> {
        let view = match self.tag() {
            Tag::Null => None,
            Tag::NaN | Tag::Small | Tag::Wide => self.as_int().map(View::Int),
            Tag::Cell => self.as_cell().map(View::Cell),
            Tag::Slice => self.as_slice().map(View::Slice),
            Tag::Builder => self.as_builder().map(View::Builder),
            Tag::Tuple => self.as_tuple().map(View::Tuple),
            Tag::Quit | Tag::QuitOnException | Tag::Code | Tag::Node => self.as_continuation().map(View::Continuation),
            Tag::Host => self.get::<Shared<Box<dyn Any>>>().map(|object| View::Host(&***object)),
        };
        view.unwrap_or(View::Null)
    }

    /// Whether this is null.
    #[inline(always)]
    pub fn is_null(&self) -> bool {
        self.tag() == Tag::Null
    }

    /// The number, if this is an integer that fits 64 bits.
    #[inline(always)]
    pub fn as_i64(&self) -> Option<i64> {
        self.number(Tag::Small)
    }

    /// The cell, if this is one.
    #[inline(always)]
    pub fn as_cell(&self) -> Option<&Cell> {
        self.get()
    }

    /// The builder, if this is one.
    #[inline(always)]
    pub fn as_builder(&self) -> Option<&Builder> {
        self.get::<Shared<Builder>>().map(|builder| &**builder)
    }

    /// The builder for writing, if this is one. It is copied first if another value shares it.
    #[inline(always)]
    pub fn as_builder_mut(&mut self) -> Option<&mut Builder> {
        self.get_mut().map(Shared::make_mut)
    }

    /// The builder for writing, if this is one that no other value shares.
    #[inline(always)]
    pub(crate) fn as_unique_builder(&mut self) -> Option<&mut Builder> {
        self.get_mut().and_then(Shared::get_mut)
    }

    /// The tuple, if this is one.
    #[inline(always)]
    pub fn as_tuple(&self) -> Option<&Tuple> {
        self.get()
    }

    /// The tuple for changing, if this is one.
    #[inline(always)]
    pub fn as_tuple_mut(&mut self) -> Option<&mut Tuple> {
        self.get_mut()
    }

    /// The integer, or else the value back.
    #[inline(always)]
    pub fn into_int(self) -> Result<Int, Self> {
        if self.as_int().is_some() { Ok(Int::from_checked_value(self)) } else { Err(self) }
    }

    /// The cell, or else the value back.
    #[inline(always)]
    pub fn into_cell(self) -> Result<Cell, Self> {
        self.take()
    }

    /// The tuple, or else the value back.
    #[inline(always)]
    pub fn into_tuple(self) -> Result<Tuple, Self> {
        self.take()
    }

    /// Wraps an object of the embedding program. Values inside it drop without deep recursion.
    pub fn host<T: Any>(object: T) -> Self {
        Self::wrap(Shared::<Box<dyn Any>>::new(Box::new(object)))
    }

    /// The embedding program's object, if this is one of type `T`.
    #[inline]
    pub fn as_host<T: Any>(&self) -> Option<&T> {
        self.get::<Shared<Box<dyn Any>>>()?.downcast_ref()
    }

    /// The embedding program's object for changing, if it is a `T` that no other value shares.
    #[inline]
    pub(crate) fn as_unique_host<T: Any>(&mut self) -> Option<&mut T> {
        self.get_mut::<Shared<Box<dyn Any>>>()?.get_mut()?.downcast_mut()
    }
}

impl Default for Value {
    #[inline(always)]
    fn default() -> Self {
        Self::NULL
    }
}

impl<T: Into<Int>> From<T> for Value {
    #[inline(always)]
    fn from(number: T) -> Self {
        number.into().into_value()
    }
}

impl From<Cell> for Value {
    #[inline(always)]
    fn from(cell: Cell) -> Self {
        Self::wrap(cell)
    }
}

/// A cell or null, as the machine holds a dictionary.
impl From<Option<Cell>> for Value {
    #[inline(always)]
    fn from(cell: Option<Cell>) -> Self {
        cell.map_or(Self::NULL, Self::wrap)
    }
}

impl From<Builder> for Value {
    #[inline(always)]
    fn from(builder: Builder) -> Self {
        Self::wrap(Shared::new(builder))
    }
}

impl From<Tuple> for Value {
    #[inline(always)]
    fn from(tuple: Tuple) -> Self {
        Self::wrap(tuple)
    }
}

/// Shows the value on one line. Past the first thousand values, what tuples hold is left out.
impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 1000;
        let mut open = vec![std::slice::from_ref(self).iter()];
        let mut shown = 0;
        while let Some(items) = open.last_mut() {
            let Some(value) = items.next().filter(|_| shown < MAX_SHOWN) else {
                open.pop();
                f.write_str(if open.is_empty() {
                    ""
                } else if shown < MAX_SHOWN {
                    " ]"
                } else {
                    " … ]"
                })?;
                continue;
            };
            f.write_str(if shown == 0 { "" } else { " " })?;
            shown += 1;
            match value.view() {
                View::Null => f.write_str("null"),
                View::Int(int) => int.fmt(f),
                View::Cell(cell) => cell.fmt(f),
                View::Slice(slice) => slice.fmt(f),
                View::Builder(builder) => builder.fmt(f),
                View::Continuation(continuation) => continuation.fmt(f),
                View::Host(_) => f.write_str("Object"),
                View::Tuple(tuple) => {
                    open.push(tuple.iter());
                    f.write_str("[")
                }
            }?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nested(depth: usize, width: usize) -> Value {
        (0..depth).fold(Value::from(1), |inner, _| Tuple::from(vec![inner; width]).into())
    }

    #[test]
    fn a_tuple_a_million_deep_prints_compares_and_drops() {
        let depth = if cfg!(miri) { 1100 } else { 1_000_000 };
        let deep = nested(depth, 1);
        assert!(format!("{deep:?}").ends_with("… ]"));
        assert!(deep == nested(depth, 1));
    }

    #[test]
    fn tuples_with_exponentially_many_paths_compare() {
        assert!(nested(200, 2) == nested(200, 2));
        assert!(nested(200, 2) != nested(201, 2));
    }

    #[test]
    fn a_shared_builder_is_copied_before_a_write() {
        let original = Value::from(Builder::new());
        let mut copy = original.clone();
        copy.as_builder_mut().unwrap().store_uint(0xab, 8).unwrap();
        assert_eq!(format!("{:?}", Tuple::from(vec![original, copy, Value::NULL])), "[ B{} B{AB} null ]");
    }
}
