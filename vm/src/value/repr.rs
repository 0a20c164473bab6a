//! The two words of a stack value.
//!
//! A Rust enum cannot hold a whole slice beside its tag in 16 bytes and still travel in two registers, and it would
//! clone and drop through a jump table. Here every heap object starts with its count, so both take one comparison.

#![allow(unsafe_code)]

use std::any::Any;
use std::mem::{ManuallyDrop, transmute};
use std::num::NonZeroU64;
use std::ptr;

use super::continuation::Node;
use super::{Continuation, Tuple, teardown};
use crate::int::Wide;
use crate::memory::{Count, Scalar, Shared};
use crate::{Builder, Cell, Int, Slice};

/// What a value is. All are odd, so that a slice keeps its head non-zero by setting the low bit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub(crate) enum Tag {
    Null = 1,
    /// A continuation that ends the run with the exit code in the payload.
    Quit = 3,
    /// The default exception handler.
    QuitOnException = 5,
    NaN = 7,
    Small = 9,
    // From here on the payload is a counted pointer.
    Wide = 11,
    Cell = 13,
    Slice = 15,
    /// A continuation that is code alone, laid out as a slice.
    Code = 17,
    Builder = 19,
    Tuple = 21,
    /// Any other continuation.
    Node = 23,
    Host = 25,
}

impl Tag {
    #[inline(always)]
    pub(crate) const fn head(self) -> NonZeroU64 {
        NonZeroU64::new(self as u64).expect("tags are odd")
    }
}

/// A value on the stack. It takes 16 bytes, and a clone shares whatever it points to.
///
/// Make one with `From`, and look into it with [`Value::view`] or the `as_` methods.
#[repr(C)]
pub struct Value {
    /// The tag in the low byte; above it, the bounds of a slice.
    head: NonZeroU64,
    /// An integer, or a pointer to a block that starts with a [`Count`].
    payload: *mut (),
}

const _: () = assert!(size_of::<Option<Value>>() == 16 && size_of::<Slice>() == 16);

/// A type that is one counted pointer, and lives in the payload of values with its tag.
///
/// # Safety
///
/// It is a transparent pointer to a block that starts with a [`Count`], and `Value::free` drops `TAG` as this type.
pub(crate) unsafe trait Payload {
    const TAG: Tag;
}

macro_rules! payloads {
    ($($tag:ident: $type:ty),*) => {
        // SAFETY: each is a `Shared` or a `Cell`, and `free` below is made from the same list.
        $(unsafe impl Payload for $type { const TAG: Tag = Tag::$tag; })*

        impl Value {
            /// Drops the last handle to a heap object.
            ///
            /// # Safety
            ///
            /// `tag` and `payload` are those of one value, which is not used again.
            #[inline(never)]
            unsafe fn free(tag: Tag, payload: *mut ()) {
                // SAFETY: the tag gives the payload's type, and the caller gave up the value.
                unsafe {
                    match tag {
                        $(Tag::$tag => teardown::drop_shallowly(transmute::<*mut (), $type>(payload)),)*
                        Tag::Slice | Tag::Code => drop(transmute::<*mut (), Cell>(payload)),
                        _ => {}
                    }
                }
            }
        }
    };
}

payloads!(
    Wide: Shared<Wide>,
    Cell: Cell,
    Builder: Shared<Builder>,
    Tuple: Tuple,
    Node: Shared<Node>,
    Host: Shared<Box<dyn Any>>
);

impl Value {
    /// The null value.
    pub const NULL: Self = Self::immediate(Tag::Null, 0);

    /// A value that points to nothing.
    #[inline(always)]
    pub(crate) const fn immediate(tag: Tag, number: i64) -> Self {
        assert!((tag as u8) < Tag::Wide as u8);
        Self { head: tag.head(), payload: ptr::without_provenance_mut(number as usize) }
    }

    /// The number in a value made by [`Value::immediate`] with this tag.
    #[inline(always)]
    pub(crate) fn number(&self, tag: Tag) -> Option<i64> {
        (self.tag() == tag).then(|| self.payload.addr() as i64)
    }

    #[inline(always)]
    pub(crate) fn tag(&self) -> Tag {
        // SAFETY: every constructor puts a tag in the low byte, and slices change only the bytes above it.
        unsafe { transmute::<u8, Tag>(self.head.get() as u8) }
    }

    #[inline(always)]
    fn count(&self) -> Option<&Count> {
        // SAFETY: from `Wide` on, the payload points to a live block that starts with its count.
        (self.tag() >= Tag::Wide).then(|| unsafe { &*self.payload.cast() })
    }

    /// Whether dropping this value would free memory.
    #[inline(always)]
    pub(crate) fn is_last_handle(&self) -> bool {
        self.count().is_some_and(Count::is_one)
    }

    /// Drops a value that is known not to be the last handle, with no code for freeing. A last handle would leak.
    #[inline(always)]
    pub(crate) fn release_shared(self) {
        ManuallyDrop::new(self).count().map(Count::decrement_unless_last);
    }

    /// The same value, made to pass through two general registers.
    #[inline(always)]
    pub(crate) fn by_words(mut self) -> Self {
        self.payload = self.payload.in_register();
        self
    }

    /// Puts `new` in this place and returns the old value, a word at a time.
    #[inline(always)]
    pub(crate) fn replace(&mut self, new: Self) -> Self {
        std::mem::replace(self, new).by_words()
    }

    /// Moves the value out with one store: null has no use for its payload.
    #[inline(always)]
    pub(crate) fn take_leaving_null(&mut self) -> Self {
        let head = std::mem::replace(&mut self.head, Tag::Null.head());
        Self { head, payload: self.payload.in_register() }
    }

    /// Swaps two values, a word at a time.
    #[inline(always)]
    pub(crate) fn exchange(values: &mut [Self], first: usize, second: usize) {
        let words = |value: &Self| (value.head, value.payload.in_register());
        let (first_head, first_payload) = words(&values[first]);
        let (second_head, second_payload) = words(&values[second]);
        values[first].head = second_head;
        values[first].payload = second_payload;
        values[second].head = first_head;
        values[second].payload = first_payload;
    }

    /// Whether both are the same immediate value, or lead to the same object in memory.
    #[inline]
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        self.head == other.head && self.payload == other.payload
    }

    /// A number that tells apart the objects in memory while they live.
    #[inline]
    pub(crate) fn identity(&self) -> usize {
        self.payload.addr()
    }

    #[inline(always)]
    pub(crate) fn wrap<P: Payload>(payload: P) -> Self {
        // SAFETY: a payload is one pointer, and its handle moves into the value.
        let payload = unsafe { ptr::from_ref(&*ManuallyDrop::new(payload)).cast::<*mut ()>().read() };
        Self { head: P::TAG.head(), payload }
    }

    #[inline(always)]
    pub(crate) fn get<P: Payload>(&self) -> Option<&P> {
        // SAFETY: the tag says that the payload is a `P`.
        (self.tag() == P::TAG).then(|| unsafe { &*(&raw const self.payload).cast() })
    }

    #[inline(always)]
    pub(crate) fn get_mut<P: Payload>(&mut self) -> Option<&mut P> {
        // SAFETY: the tag says that the payload is a `P`, and any other `P` may take its place.
        (self.tag() == P::TAG).then(|| unsafe { &mut *(&raw mut self.payload).cast() })
    }

    #[inline(always)]
    pub(crate) fn take<P: Payload>(self) -> Result<P, Self> {
        if self.tag() != P::TAG {
            return Err(self);
        }
        // SAFETY: the tag says that the payload is a `P`, and the handle moves out of the forgotten value.
        Ok(unsafe { ptr::from_ref(&ManuallyDrop::new(self).payload).cast::<P>().read() })
    }

    /// The integer, if this is one. NaN is an integer.
    #[inline(always)]
    pub fn as_int(&self) -> Option<&Int> {
        // SAFETY: `Int` is a transparent value with one of these tags.
        matches!(self.tag(), Tag::NaN | Tag::Small | Tag::Wide).then(|| unsafe { &*ptr::from_ref(self).cast() })
    }

    /// The continuation, if this is one.
    #[inline(always)]
    pub fn as_continuation(&self) -> Option<&Continuation> {
        let is_one = matches!(self.tag(), Tag::Quit | Tag::QuitOnException | Tag::Code | Tag::Node);
        // SAFETY: `Continuation` is a transparent value with one of these tags.
        is_one.then(|| unsafe { &*ptr::from_ref(self).cast() })
    }

    /// The slice, if this is one.
    #[inline(always)]
    pub fn as_slice(&self) -> Option<&Slice> {
        // SAFETY: a value with this tag was made from a slice, which has the same layout.
        (self.tag() == Tag::Slice).then(|| unsafe { &*ptr::from_ref(self).cast() })
    }

    /// The slice for reading in place, if this is one.
    #[inline(always)]
    pub fn as_slice_mut(&mut self) -> Option<&mut Slice> {
        // SAFETY: as above, and any slice is a valid value.
        (self.tag() == Tag::Slice).then(|| unsafe { &mut *ptr::from_mut(self).cast() })
    }

    /// The slice, or else the value back.
    #[inline(always)]
    pub fn into_slice(self) -> Result<Slice, Self> {
        // SAFETY: a value with this tag was made from a slice, which has the same layout.
        if self.tag() == Tag::Slice { Ok(unsafe { transmute::<Self, Slice>(self) }) } else { Err(self) }
    }

    /// Turns a slice into plain code, or plain code into a slice.
    #[inline(always)]
    pub(super) fn toggle_code(mut self) -> Self {
        if matches!(self.tag(), Tag::Slice | Tag::Code) {
            self.head = NonZeroU64::MIN | (self.head.get() ^ (Tag::Slice as u64 ^ Tag::Code as u64));
        }
        self
    }
}

impl From<Slice> for Value {
    #[inline(always)]
    fn from(slice: Slice) -> Self {
        // SAFETY: a slice has a value's layout, with its tag in place and a cell for the payload.
        unsafe { transmute::<Slice, Self>(slice) }
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        if let Some(count) = self.count() {
            count.increment();
        }
        Self { head: self.head, payload: self.payload.in_register() }
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if self.count().is_some_and(|count| !count.decrement_unless_last()) {
            // SAFETY: these are this value's parts, and it ends here.
            unsafe { Self::free(self.tag(), self.payload) }
        }
    }
}
