//! Arithmetic, logic and shifts on [`Int`].

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};

use super::{Dividend, Int, Wide};

/// Implements an operator by its 64-bit form, which may decline, and its full form.
macro_rules! binary {
    ($($trait:ident::$method:ident, $small:expr, $wide:expr;)*) => {$(
        impl $trait for &Int {
            type Output = Int;

            #[inline(always)]
            fn $method(self, other: &Int) -> Int {
                let small: fn(i64, i64) -> Option<i64> = $small;
                match self.to_i64().zip(other.to_i64()).and_then(|(a, b)| small(a, b)) {
                    Some(result) => Int::from(result),
                    None => self.wide().zip(other.wide()).map_or(Int::NAN, |(a, b)| Int::from_wide($wide(a, b))),
                }
            }
        }
    )*};
}

binary! {
    Add::add, i64::checked_add, Wide::wrapping_add;
    Sub::sub, i64::checked_sub, Wide::wrapping_sub;
    BitAnd::bitand, |a, b| Some(a & b), Wide::bitand;
    BitOr::bitor, |a, b| Some(a | b), Wide::bitor;
    BitXor::bitxor, |a, b| Some(a ^ b), Wide::bitxor;
}

impl Mul for &Int {
    type Output = Int;

    #[inline]
    fn mul(self, other: &Int) -> Int {
        Dividend::product(self, other).to_int()
    }
}

impl Neg for &Int {
    type Output = Int;

    #[inline]
    fn neg(self) -> Int {
        &Int::from(0) - self
    }
}

impl Not for &Int {
    type Output = Int;

    #[inline]
    fn not(self) -> Int {
        self ^ &Int::from(-1)
    }
}

impl Shl<usize> for &Int {
    type Output = Int;

    #[inline]
    fn shl(self, shift: usize) -> Int {
        match (self.wide(), self.bit_size(true)) {
            (_, Some(0)) => Int::from(0),
            (Some(wide), Some(size)) if shift <= Int::BITS - size => Int::from_wide(wide << shift),
            _ => Int::NAN,
        }
    }
}

/// Rounds down.
impl Shr<usize> for &Int {
    type Output = Int;

    #[inline]
    fn shr(self, shift: usize) -> Int {
        match self.to_i64() {
            Some(small) => Int::from(small >> shift.min(63)),
            None => self.wide().map_or(Int::NAN, |wide| Int::from_wide(wide.arithmetic_shr(shift.min(Int::BITS)))),
        }
    }
}
