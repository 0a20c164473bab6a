//! The machine's integers.

mod convert;
mod division;
mod limbs;
mod operators;
mod text;

use std::cmp::Ordering;

pub use division::{Dividend, Rounding};

use crate::Value;
use crate::memory::{Scalar, Shared};
use crate::value::Tag;

/// An integer in two's complement, with room to notice that a sum has left the 257-bit range.
pub(crate) type Wide = ruint::Uint<320, LIMBS>;
const LIMBS: usize = 5;

/// A signed 257-bit integer, or NaN. One that fits 64 bits is kept inline.
///
/// The operators, which take references, give NaN for a result out of range and for a NaN operand.
#[derive(Clone)]
#[repr(transparent)]
pub struct Int(Value);

#[inline(always)]
fn is_negative(wide: &Wide) -> bool {
    (wide.as_limbs()[LIMBS - 1] as i64) < 0
}

/// Copies limbs one at a time.
#[inline(always)]
fn scalars(&[a, b, c, d, e]: &[u64; LIMBS]) -> [u64; LIMBS] {
    [a.in_register(), b.in_register(), c.in_register(), d.in_register(), e.in_register()]
}

impl Int {
    /// Not a number: the result of a quiet operation that overflows.
    pub const NAN: Self = Self(Value::immediate(Tag::NaN, 0));
    /// The width of every integer, with its sign.
    pub const BITS: usize = 257;

    /// Takes a value for which `as_int` has answered.
    #[inline(always)]
    pub(crate) fn from_checked_value(value: Value) -> Self {
        Self(value)
    }

    #[inline(always)]
    pub(crate) fn into_value(self) -> Value {
        self.0
    }

    /// The integer with these limbs of two's complement, lowest first; NaN if it is out of range.
    #[inline(always)]
    pub(crate) fn from_limbs(limbs: [u64; LIMBS]) -> Self {
        let limbs = scalars(&limbs);
        let [low, a, b, c, top] = limbs;
        let extension = (low as i64 >> 63) as u64;
        if (a ^ extension) | (b ^ extension) | (c ^ extension) | (top ^ extension) == 0 {
            Self::from(low as i64)
        } else if top == 0 || top == u64::MAX {
            Self(Value::wrap(Shared::new(Wide::from_limbs(limbs))))
        } else {
            Self::NAN
        }
    }

    #[inline(always)]
    fn from_wide(wide: Wide) -> Self {
        Self::from_limbs(wide.into_limbs())
    }

    /// The limbs of two's complement, lowest first. NaN gives zeros.
    #[inline(always)]
    pub(crate) fn limbs(&self) -> [u64; LIMBS] {
        self.wide().unwrap_or_default().into_limbs()
    }

    /// The full form, unless this is NaN.
    #[inline(always)]
    fn wide(&self) -> Option<Wide> {
        match self.to_i64() {
            Some(small) => {
                let extension = (small >> 63) as u64;
                Some(Wide::from_limbs([small as u64, extension, extension, extension, extension]))
            }
            None => self.0.get::<Shared<Wide>>().map(|wide| Wide::from_limbs(scalars(wide.as_limbs()))),
        }
    }

    /// The limbs of a number that is not negative. A small one is spread into the zeros of `spare`.
    #[inline(always)]
    fn natural_limbs<'a>(&'a self, spare: &'a mut [u64; LIMBS]) -> Option<&'a [u64; LIMBS]> {
        if let Some(wide) = self.0.get::<Shared<Wide>>() {
            return (!is_negative(wide)).then(|| wide.as_limbs());
        }
        spare[0] = self.to_i64()?.try_into().ok()?;
        Some(spare)
    }

    /// Whether it is negative, and its absolute value, unless this is NaN.
    #[inline(always)]
    fn sign_and_magnitude(&self) -> Option<(bool, Wide)> {
        let wide = self.wide()?;
        Some(if is_negative(&wide) { (true, wide.wrapping_neg()) } else { (false, wide) })
    }

    /// The integer with this sign and these limbs of absolute value; NaN if it is out of range.
    #[inline(always)]
    fn from_magnitude(negative: bool, limbs: &[u64]) -> Self {
        match limbs.split_first_chunk::<LIMBS>() {
            Some((low, high)) if low[LIMBS - 1] <= 1 && high.iter().fold(0, |any, limb| any | limb) == 0 => {
                let magnitude = Wide::from_limbs(*low);
                Self::from_wide(if negative { magnitude.wrapping_neg() } else { magnitude })
            }
            _ => Self::NAN,
        }
    }

    /// Whether this is NaN.
    #[inline(always)]
    pub fn is_nan(&self) -> bool {
        self.0.tag() == Tag::NaN
    }

    /// Whether this is 0.
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.to_i64() == Some(0)
    }

    /// Whether this is below 0. NaN is not.
    #[inline(always)]
    pub fn is_negative(&self) -> bool {
        match self.to_i64() {
            Some(small) => small < 0,
            None => self.0.get::<Shared<Wide>>().is_some_and(|wide| is_negative(wide)),
        }
    }

    /// The fewest bits that hold it. There is no answer for NaN, or for a negative number without a sign.
    #[inline(always)]
    pub fn bit_size(&self, signed: bool) -> Option<usize> {
        let (negative, digits) = match self.to_i64() {
            Some(0) => return Some(0),
            Some(small) => (small < 0, 64 - (small ^ small >> 63).leading_zeros() as usize),
            None => {
                let wide: &Wide = self.0.get::<Shared<Wide>>()?;
                if is_negative(wide) { (true, (!*wide).bit_len()) } else { (false, wide.bit_len()) }
            }
        };
        (signed || !negative).then_some(digits + usize::from(signed))
    }

    /// Whether `bits` bits hold it.
    #[inline(always)]
    pub fn fits(&self, bits: usize, signed: bool) -> bool {
        match self.to_i64() {
            Some(small) if !signed => small >= 0 && small >> bits.min(63) == 0,
            _ => self.bit_size(signed).is_some_and(|size| size <= bits),
        }
    }

    /// Bit number `index` of its two's complement.
    pub(crate) fn bit(&self, index: usize) -> bool {
        self.wide().is_some_and(|wide| wide.bit(index.min(Self::BITS)))
    }

    /// The number in the lowest `count` bits of its two's complement, for a count of up to 256.
    #[inline(always)]
    pub(crate) fn low_bits(&self, count: usize) -> Self {
        let mut limbs = self.limbs();
        for (index, limb) in limbs.iter_mut().enumerate() {
            *limb &= !u64::MAX.unbounded_shl(count.saturating_sub(64 * index) as u32);
        }
        Self::from_limbs(limbs)
    }

    /// Compares two numbers. There is no answer if either is NaN.
    #[inline]
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64()) {
            return Some(a.cmp(&b));
        }
        let (a, b) = (self.wide()?, other.wide()?);
        Some(is_negative(&b).cmp(&is_negative(&a)).then_with(|| a.cmp(&b)))
    }
}

impl Default for Int {
    fn default() -> Self {
        Self::from(0)
    }
}

/// NaN equals NaN here, so that results can be compared.
impl PartialEq for Int {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.is_identical(&other.0) || self.compare(other) == Some(Ordering::Equal)
    }
}

impl Eq for Int {}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.compare(other).or((self.is_nan() && other.is_nan()).then_some(Ordering::Equal))
    }
}
