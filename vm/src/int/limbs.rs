//! Long multiplication and division on 64-bit limbs, lowest first.
//!
//! ruint's division works on operands of one size. Ours are a long dividend and a divisor that is usually much shorter,
//! and a loop unrolled for each divisor length takes half the time.

use super::LIMBS;

/// The limbs of a dividend.
pub(super) const LONG_LIMBS: usize = 9;

#[inline(always)]
fn significant(limbs: &[u64]) -> usize {
    limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)
}

/// The upper limb of `high:low` shifted left by less than 64.
#[inline(always)]
fn shift_in(high: u64, low: u64, shift: u32) -> u64 {
    high << shift | (low >> 1) >> (63 - shift)
}

#[inline(always)]
fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// The product of two numbers of up to 257 bits.
#[inline(always)]
pub(super) fn multiply(x: &[u64; LIMBS], y: &[u64; LIMBS]) -> [u64; LONG_LIMBS] {
    let mut product = [0; LONG_LIMBS];
    for (row, &factor) in y.iter().enumerate() {
        if factor == 0 {
            continue;
        }
        let mut carry = 0;
        for (sum, &limb) in product[row..].iter_mut().zip(x) {
            (*sum, carry) = limb.carrying_mul_add(factor, *sum, carry);
        }
        if let Some(top) = product.get_mut(row + LIMBS) {
            *top = carry;
        }
    }
    product
}

/// The quotient and the remainder. The divisor is not zero.
#[inline(always)]
pub(super) fn divide(dividend: &[u64; LONG_LIMBS], divisor: &[u64; LIMBS]) -> ([u64; LONG_LIMBS], [u64; LIMBS]) {
    let (mut quotient, mut remainder) = ([0; LONG_LIMBS], [0; LIMBS]);
    let divide = match significant(divisor) {
        ..=1 => divide_by::<1>,
        2 => divide_by::<2>,
        3 => divide_by::<3>,
        4 => divide_by::<4>,
        _ => divide_by::<LIMBS>,
    };
    divide(dividend, divisor, &mut quotient, &mut remainder);
    (quotient, remainder)
}

/// Schoolbook division by `N` limbs. With the divisor shifted until its top bit is set, dividing the leading limbs
/// gives a digit that is at most two too large.
fn divide_by<const N: usize>(
    dividend: &[u64; LONG_LIMBS],
    divisor: &[u64; LIMBS],
    quotient: &mut [u64; LONG_LIMBS],
    remainder: &mut [u64; LIMBS],
) {
    let shift = divisor[N - 1].leading_zeros();
    let shifted = |limbs: &[u64], index: usize| {
        let limb = |index: usize| limbs.get(index).copied().unwrap_or(0);
        shift_in(limb(index), limb(index.wrapping_sub(1)), shift)
    };
    let step: [u64; N] = std::array::from_fn(|index| shifted(divisor, index));
    let digits = (significant(dividend) + 1).saturating_sub(N);
    // What is left of the limbs taken so far. It is always less than the divisor.
    let mut rest: [u64; N] = std::array::from_fn(|index| shifted(dividend, digits + index));
    for position in (0..digits).rev() {
        let mut top = rest[N - 1];
        rest = std::array::from_fn(|index| if index == 0 { shifted(dividend, position) } else { rest[index - 1] });
        if top == 0 && rest[N - 1] < step[N - 1] {
            continue;
        }
        let mut digit =
            if top < step[N - 1] { (join(top, rest[N - 1]) / u128::from(step[N - 1])) as u64 } else { u64::MAX };
        let (mut carry, mut borrow) = (0, false);
        for (limb, factor) in rest.iter_mut().zip(step) {
            let product;
            (product, carry) = factor.carrying_mul(digit, carry);
            (*limb, borrow) = limb.borrowing_sub(product, borrow);
        }
        top = top.borrowing_sub(carry, borrow).0;
        // A digit that was too large left a negative rest.
        while top != 0 {
            let mut carry = false;
            for (limb, addend) in rest.iter_mut().zip(step) {
                (*limb, carry) = limb.carrying_add(addend, carry);
            }
            digit -= 1;
            top = top.wrapping_add(carry.into());
        }
        quotient[position] = digit;
    }
    for (index, limb) in remainder.iter_mut().enumerate().take(N) {
        *limb = (join(rest.get(index + 1).copied().unwrap_or(0), rest[index]) >> shift) as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Long = ruint::Uint<576, LONG_LIMBS>;

    /// Limbs at the ends of their range are what make a first guess too large.
    fn awkward<const N: usize>(random: &mut fastrand::Rng) -> [u64; N] {
        let len = random.usize(1..=N);
        let choices = [0, 1, 1 << 63, (1 << 63) + 1, u64::MAX - 1, u64::MAX];
        let mut limb = || choices.get(random.usize(..8)).copied().unwrap_or_else(|| random.u64(..));
        std::array::from_fn(|index| if index < len { limb() } else { 0 })
    }

    #[test]
    fn agrees_with_ruint() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..if cfg!(miri) { 100 } else { 30_000 } {
            let (dividend, divisor) = (awkward(&mut random), awkward(&mut random));
            if significant(&divisor) > 0 {
                let (quotient, remainder) = divide(&dividend, &divisor);
                let expected = Long::from_limbs(dividend).div_rem(Long::from_limbs_slice(&divisor));
                assert_eq!((Long::from_limbs(quotient), Long::from_limbs_slice(&remainder)), expected);
            }
        }
    }
}
