//! The exceptions that the machine raises by itself.

/// A standard TVM exception. Reading and building cells fail with the same values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
// As wide as a value's payload, so that a `Result` of the two is not split into bytes.
#[repr(i64)]
pub enum Exception {
    /// An instruction needs more values than the stack holds.
    #[error("stack underflow")]
    StackUnderflow = 2,
    /// A continuation was given more arguments than it takes.
    #[error("stack overflow")]
    StackOverflow = 3,
    /// A result does not fit 257 bits, or is not a number.
    #[error("integer overflow")]
    IntegerOverflow = 4,
    /// An integer is outside the range that its use allows.
    #[error("integer out of range")]
    RangeCheck = 5,
    /// The code is no instruction of this version, or is cut short.
    #[error("invalid opcode")]
    InvalidOpcode = 6,
    /// A value has the wrong type.
    #[error("type check error")]
    TypeCheck = 7,
    /// A cell would have too many bits or references, or be too deep.
    #[error("cell overflow")]
    CellOverflow = 8,
    /// A slice has fewer bits or references than were read.
    #[error("cell underflow")]
    CellUnderflow = 9,
    /// A dictionary is malformed.
    #[error("dictionary error")]
    Dictionary = 10,
    /// An error that no other code describes.
    #[error("unknown error")]
    Unknown = 11,
    /// A state that should be impossible.
    #[error("fatal error")]
    Fatal = 12,
    /// The gas limit was passed. No handler can catch this.
    #[error("out of gas")]
    OutOfGas = -14,
}

impl Exception {
    /// The exit code of a run that ends with this exception.
    pub const fn code(self) -> i32 {
        self as i32
    }
}

/// Fails with `exception` unless `condition` holds.
#[inline(always)]
pub(crate) fn ensure(condition: bool, exception: Exception) -> Result<(), Exception> {
    if condition { Ok(()) } else { Err(exception) }
}
