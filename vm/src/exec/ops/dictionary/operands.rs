//! The forms that keys and values take on the stack.

use crate::dict::{Dict, Key, Meter, Payload, sole_ref};
use crate::exec::ops::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum KeyForm {
    /// The start of a slice.
    Bits,
    Signed,
    Unsigned,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ValueForm {
    /// A slice.
    Inline,
    /// A cell, stored as the value's only reference.
    Ref,
    /// A builder when written, and a slice when read.
    Built,
}

/// Pops the length of the keys, at most `max_bits`, and the root below it, once `operands` values are known to be
/// there.
#[inline(always)]
pub(super) fn pop_dict(vm: &mut Machine, operands: usize, max_bits: usize) -> Step<(Dict, usize)> {
    vm.stack.require(operands)?;
    let bits = vm.stack.pop_up_to(max_bits)?;
    Ok((Dict::new(vm.stack.pop_maybe_cell()?, bits), bits))
}

impl KeyForm {
    #[inline(always)]
    pub fn is_signed(self) -> bool {
        self == Self::Signed
    }

    /// The longest key that can be given back in this form.
    #[inline(always)]
    pub fn max_bits(self) -> usize {
        match self {
            Self::Bits => Cell::MAX_BITS,
            Self::Signed => Int::BITS,
            Self::Unsigned => Int::BITS - 1,
        }
    }

    /// Pops a key to look up; `None` for an integer out of range. NaN is an overflow.
    #[inline(always)]
    pub fn pop(self, vm: &mut Machine, bits: usize) -> Step<Option<Key>> {
        match self {
            Self::Bits => Key::from_slice(&vm.stack.pop_slice()?, bits).map(Some).ok_or(CellUnderflow),
            _ => Ok(Key::from_int(&vm.stack.pop_finite()?, bits, self.is_signed())),
        }
    }

    /// Pops a key to write under; `None` for a short slice, which is an error only after the value's type is checked.
    #[inline(always)]
    pub fn pop_for_writing(self, vm: &mut Machine, bits: usize) -> Step<Option<Key>> {
        match self {
            Self::Bits => Ok(Key::from_slice(&vm.stack.pop_slice()?, bits)),
            _ => Key::from_int(&vm.stack.pop_int()?, bits, self.is_signed()).map(Some).ok_or(RangeCheck),
        }
    }

    /// A key that was found. A slice costs a new cell.
    #[inline(always)]
    pub fn value_of(self, key: &Key, vm: &mut Machine) -> Step<Value> {
        match self {
            Self::Bits => Ok(Slice::new(vm.build(&key.to_builder())?).into()),
            _ => Ok(key.to_int(self.is_signed()).into()),
        }
    }
}

impl ValueForm {
    #[inline(always)]
    pub fn payload(self, value: &Value) -> Step<Payload<'_>> {
        match self {
            Self::Inline => value.as_slice().map(Payload::Slice),
            Self::Ref => value.as_cell().map(Payload::Ref),
            Self::Built => value.as_builder().map(Payload::Builder),
        }
        .ok_or(TypeCheck)
    }

    /// A value that was found.
    #[inline(always)]
    pub fn value_of(self, found: Slice) -> Step<Value> {
        if self == Self::Ref { sole_ref(&found).map(Value::from) } else { Ok(found.into()) }
    }

    /// Pushes the value if one was found, and says whether it was.
    #[inline(always)]
    pub fn push(self, vm: &mut Machine, found: Option<Slice>) -> Step<bool> {
        let Some(found) = found else { return Ok(false) };
        vm.stack.push(self.value_of(found)?);
        Ok(true)
    }
}
