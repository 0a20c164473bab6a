//! Division with a double-length dividend, in the machine's three ways of rounding.

use super::limbs::{self, LONG_LIMBS};
use super::{Int, LIMBS, Wide};

/// Holds the product of two integers plus a third.
type Long = ruint::Uint<576, LONG_LIMBS>;

/// Where a quotient goes when it is not whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Down.
    Floor,
    /// To the nearest, and up from a half.
    Nearest,
    /// Up.
    Ceiling,
}

impl Rounding {
    /// Whether a quotient that was cut towards zero must move one step away from it. The remainder is not zero, and
    /// `against_half` compares it with half the divisor.
    #[inline(always)]
    fn moves_away(self, negative: bool, against_half: impl FnOnce() -> std::cmp::Ordering) -> bool {
        match self {
            Self::Floor => negative,
            Self::Ceiling => !negative,
            Self::Nearest if negative => against_half().is_gt(),
            Self::Nearest => against_half().is_ge(),
        }
    }
}

/// An exact intermediate result, of up to 514 bits.
#[derive(Clone)]
pub struct Dividend(Form);

#[derive(Clone)]
enum Form {
    /// Its absolute value is below 2^127.
    Short(i128),
    Long {
        negative: bool,
        magnitude: Long,
    },
    NaN,
}

#[inline(always)]
fn lengthen(wide: Wide) -> Long {
    let mut limbs = [0; LONG_LIMBS];
    limbs[..LIMBS].copy_from_slice(wide.as_limbs());
    Long::from_limbs(limbs)
}

impl From<&Int> for Dividend {
    #[inline(always)]
    fn from(int: &Int) -> Self {
        Self(match int.to_i64() {
            Some(small) => Form::Short(small.into()),
            None => int
                .sign_and_magnitude()
                .map_or(Form::NaN, |(negative, wide)| Form::Long { negative, magnitude: lengthen(wide) }),
        })
    }
}

impl Dividend {
    /// `x * y`.
    #[inline(always)]
    pub fn product(x: &Int, y: &Int) -> Self {
        match (x.to_i64(), y.to_i64()) {
            (Some(x), Some(y)) => Self(Form::Short(i128::from(x) * i128::from(y))),
            _ => Self::long_product(x, y),
        }
    }

    #[inline]
    fn long_product(x: &Int, y: &Int) -> Self {
        let (Some((x_negative, x)), Some((y_negative, y))) = (x.sign_and_magnitude(), y.sign_and_magnitude()) else {
            return Self(Form::NaN);
        };
        let magnitude = Long::from_limbs(limbs::multiply(x.as_limbs(), y.as_limbs()));
        Self(Form::Long { negative: x_negative != y_negative, magnitude })
    }

    /// `x * 2^shift`, for a shift of up to 256.
    #[inline]
    pub fn shifted(x: &Int, shift: usize) -> Self {
        Self(match (x.to_i64(), x.sign_and_magnitude()) {
            (Some(small), _) if shift < 63 => Form::Short(i128::from(small) << shift),
            (_, Some((negative, wide))) if shift < Int::BITS => {
                Form::Long { negative, magnitude: lengthen(wide) << shift }
            }
            _ => Form::NaN,
        })
    }

    /// Adds one integer.
    #[must_use]
    pub fn plus(self, addend: &Int) -> Self {
        if let (Form::Short(short), Some(small)) = (&self.0, addend.to_i64())
            && let Some(sum) = short.checked_add(small.into()).filter(|&sum| sum != i128::MIN)
        {
            return Self(Form::Short(sum));
        }
        Self(match (self.long(), Self::from(addend).long()) {
            (Some((negative, a)), Some((same, b))) if same == negative => Form::Long { negative, magnitude: a + b },
            (Some((negative, a)), Some((_, b))) => {
                Form::Long { negative: negative == (a >= b), magnitude: a.abs_diff(b) }
            }
            _ => Form::NaN,
        })
    }

    #[inline(always)]
    fn long(&self) -> Option<(bool, Long)> {
        match self.0 {
            Form::Short(short) => Some((short < 0, Long::from(short.unsigned_abs()))),
            Form::Long { negative, magnitude } => Some((negative, magnitude)),
            Form::NaN => None,
        }
    }

    /// Whether an operand was NaN.
    #[inline(always)]
    pub fn is_nan(&self) -> bool {
        matches!(self.0, Form::NaN)
    }

    /// The value itself; NaN if it is out of range.
    #[inline(always)]
    pub fn to_int(&self) -> Int {
        match &self.0 {
            Form::Short(short) => Int::from(*short),
            Form::Long { negative, magnitude } => Int::from_magnitude(*negative, magnitude.as_limbs()),
            Form::NaN => Int::NAN,
        }
    }

    /// The quotient and the remainder. Both are NaN for a divisor of zero; the quotient alone if it is out of range.
    #[inline(always)]
    pub fn divide(&self, divisor: &Int, rounding: Rounding) -> (Int, Int) {
        match (&self.0, divisor.to_i64()) {
            (_, Some(0)) => (Int::NAN, Int::NAN),
            (&Form::Short(short), Some(small)) => divide_short(short, small, rounding),
            _ => self.divide_long(divisor, rounding),
        }
    }

    fn divide_long(&self, divisor: &Int, rounding: Rounding) -> (Int, Int) {
        let (Some((negative, magnitude)), Some((divisor_negative, divisor))) =
            (self.long(), divisor.sign_and_magnitude())
        else {
            return (Int::NAN, Int::NAN);
        };
        let (quotient, remainder) = limbs::divide(magnitude.as_limbs(), divisor.as_limbs());
        let quotient = (negative != divisor_negative, Long::from_limbs(quotient));
        round(quotient, (negative, Wide::from_limbs(remainder)), divisor, rounding)
    }

    /// The quotient and the remainder for a divisor of `2^shift`, with a shift of up to 256.
    #[inline]
    pub fn divide_by_power_of_two(&self, shift: usize, rounding: Rounding) -> (Int, Int) {
        if let (&Form::Short(short), Rounding::Floor, 0..127) = (&self.0, rounding, shift) {
            return (Int::from(short >> shift), Int::from(short & ((1 << shift) - 1)));
        }
        let Some((negative, magnitude)) = self.long().filter(|_| shift < Int::BITS) else {
            return (Int::NAN, Int::NAN);
        };
        let divisor = Wide::ONE << shift;
        let low = Wide::from_limbs(std::array::from_fn(|index| magnitude.as_limbs()[index]));
        round((negative, magnitude >> shift), (negative, low & (divisor - Wide::ONE)), divisor, rounding)
    }
}

impl Int {
    /// The quotient and remainder of `x * y / divisor`, rounded down, if none of the three is negative, NaN or a
    /// divisor of zero. Amounts never are, and this spares them all handling of signs.
    #[inline(always)]
    pub(crate) fn multiply_divide_naturals(x: &Self, y: &Self, divisor: &Self) -> Option<(Self, Self)> {
        if let (Some(x @ 0..), Some(y @ 0..), Some(divisor @ 1..)) = (x.to_i64(), y.to_i64(), divisor.to_i64()) {
            return Some(divide_short(i128::from(x) * i128::from(y), divisor, Rounding::Floor));
        }
        let mut spare = [[0; LIMBS]; 3];
        let [x_spare, y_spare, divisor_spare] = &mut spare;
        let product = limbs::multiply(x.natural_limbs(x_spare)?, y.natural_limbs(y_spare)?);
        let (quotient, remainder) =
            limbs::divide(&product, divisor.natural_limbs(divisor_spare).filter(|_| !divisor.is_zero())?);
        Some((Self::from_magnitude(false, &quotient), Self::from_limbs(remainder)))
    }
}

#[inline]
fn divide_short(dividend: i128, divisor: i64, rounding: Rounding) -> (Int, Int) {
    let (magnitude, step) = (dividend.unsigned_abs(), divisor.unsigned_abs());
    let quotient =
        u64::try_from(magnitude).map_or_else(|_| magnitude / u128::from(step), |narrow| (narrow / step).into());
    let remainder = (magnitude - quotient * u128::from(step)) as u64;
    let negative = (dividend < 0) != (divisor < 0);
    let away = remainder != 0 && rounding.moves_away(negative, || remainder.cmp(&(step - remainder)));
    let quotient = quotient as i128 + i128::from(away);
    let quotient = if negative { -quotient } else { quotient };
    (Int::from(quotient), Int::from(dividend.wrapping_sub(quotient.wrapping_mul(divisor.into())) as i64))
}

/// Rounds a quotient and remainder, each a sign and an absolute value, that come from cutting towards zero.
#[inline(always)]
fn round(quotient: (bool, Long), remainder: (bool, Wide), divisor: Wide, rounding: Rounding) -> (Int, Int) {
    let ((negative, mut quotient), (mut remainder_negative, mut rest)) = (quotient, remainder);
    if rest.as_limbs().iter().fold(0, |any, limb| any | limb) != 0
        && rounding.moves_away(negative, || rest.cmp(&(divisor - rest)))
    {
        quotient += Long::ONE;
        remainder_negative = !remainder_negative;
        rest = divisor - rest;
    }
    (Int::from_magnitude(negative, quotient.as_limbs()), Int::from_magnitude(remainder_negative, rest.as_limbs()))
}
