//! Conversions between [`Int`], Rust's integers and bytes.

use super::{Int, LIMBS};
use crate::Value;
use crate::value::Tag;

macro_rules! from_narrow {
    ($($type:ty),*) => {$(
        impl From<$type> for Int {
            #[inline(always)]
            fn from(number: $type) -> Self {
                Self(Value::immediate(Tag::Small, number.into()))
            }
        }
    )*};
}

from_narrow!(i8, u8, i16, u16, i32, u32, i64);

macro_rules! from_broad {
    ($($type:ty),*) => {$(
        impl From<$type> for Int {
            #[inline(always)]
            fn from(number: $type) -> Self {
                match i64::try_from(number) {
                    Ok(small) => Self::from(small),
                    Err(_) => Self::from_bits(number as u128, number < <$type>::default()),
                }
            }
        }
    )*};
}

from_broad!(u64, usize, i128, u128);

/// The machine's flags: -1 for true, 0 for false.
impl From<bool> for Int {
    #[inline(always)]
    fn from(flag: bool) -> Self {
        Self::from(-i64::from(flag))
    }
}

impl Int {
    #[inline(never)]
    fn from_bits(bits: u128, negative: bool) -> Self {
        let extension = if negative { u64::MAX } else { 0 };
        Self::from_limbs([bits as u64, (bits >> 64) as u64, extension, extension, extension])
    }

    /// The number, if it fits.
    #[inline(always)]
    pub fn to_i64(&self) -> Option<i64> {
        self.0.as_i64()
    }

    /// The number, if it fits.
    #[inline]
    pub fn to_u64(&self) -> Option<u64> {
        self.to_u128()?.try_into().ok()
    }

    /// The number, if it fits.
    #[inline]
    pub fn to_u128(&self) -> Option<u128> {
        match self.wide()?.into_limbs() {
            [low, high, 0, 0, 0] => Some(u128::from(high) << 64 | u128::from(low)),
            _ => None,
        }
    }

    /// The number in big-endian `bytes` of any length; NaN if it is out of range.
    #[inline]
    pub fn from_be_bytes(bytes: &[u8], signed: bool) -> Self {
        let extension = if signed && bytes.first().is_some_and(|&byte| byte >= 0x80) { 0xff } else { 0 };
        let mut full = [extension; 8 * LIMBS];
        let (excess, kept) = bytes.split_at(bytes.len().saturating_sub(full.len() - 1));
        if excess.iter().any(|&byte| byte != extension) {
            return Self::NAN;
        }
        full[8 * LIMBS - kept.len()..].copy_from_slice(kept);
        let words = full.as_chunks().0;
        Self::from_limbs(std::array::from_fn(|index| u64::from_be_bytes(words[LIMBS - 1 - index])))
    }

    /// Fills `bytes` with the number, big-endian. False, with nothing written, if it does not fit.
    #[must_use]
    pub fn write_be_bytes(&self, bytes: &mut [u8], signed: bool) -> bool {
        let fits = self.fits(bytes.len().saturating_mul(8), signed);
        if fits {
            let limbs = self.limbs();
            for (index, byte) in bytes.iter_mut().rev().enumerate() {
                *byte = (limbs[(index / 8).min(LIMBS - 1)] >> (8 * (index % 8))) as u8;
            }
        }
        fits
    }

    /// The number as the 32 big-endian bytes of a hash, key or address, if it is an unsigned 256-bit one.
    #[inline]
    pub fn to_hash(&self) -> Option<[u8; 32]> {
        let [limbs @ .., 0] = self.wide()?.into_limbs() else { return None };
        let mut bytes = [0; 32];
        for (chunk, limb) in bytes.as_chunks_mut().0.iter_mut().zip(limbs.iter().rev()) {
            *chunk = limb.to_be_bytes();
        }
        Some(bytes)
    }
}

/// A hash, key or address, as an unsigned number.
impl From<&[u8; 32]> for Int {
    #[inline]
    fn from(hash: &[u8; 32]) -> Self {
        let limb = |index: usize| u64::from_be_bytes(hash.as_chunks().0[3 - index]);
        Self::from_limbs([limb(0), limb(1), limb(2), limb(3), 0])
    }
}
