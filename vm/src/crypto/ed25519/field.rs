//! Numbers modulo the prime 2^255 - 19. Nothing here is secret, so nothing takes constant time.

use std::ops::{Add, Mul, Sub};

use ruint::aliases::U256;
use ruint::uint;

pub(super) const PRIME: U256 = uint!(0x7fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffed_U256);
/// What 2^256 comes to, so what a carry out of the top limb is worth.
const WRAP: u64 = 38;

/// Any 256-bit number, lowest limb first. It stands for its remainder.
#[derive(Clone, Copy)]
pub(super) struct Element([u64; 4]);

impl Element {
    pub(super) const ZERO: Self = Self::small(0);
    pub(super) const ONE: Self = Self::small(1);

    pub(super) const fn small(number: u64) -> Self {
        Self([number, 0, 0, 0])
    }

    pub(super) fn new(number: U256) -> Self {
        Self(number.into_limbs())
    }

    /// The remainder itself.
    pub(super) fn reduced(self) -> U256 {
        let mut number = U256::from_limbs(self.0);
        while number >= PRIME {
            number -= PRIME;
        }
        number
    }

    /// The inverse, or zero for zero.
    pub(super) fn inverse(self) -> Self {
        Self::new(self.reduced().inv_mod(PRIME).unwrap_or_default())
    }

    pub(super) fn power(self, exponent: U256) -> Self {
        let mut result = Self::ONE;
        for bit in (0..exponent.bit_len()).rev() {
            result = result * result;
            if exponent.bit(bit) {
                result = result * self;
            }
        }
        result
    }

    /// `limbs` plus `carry` times 2^256, for a small carry.
    #[inline(always)]
    fn with_carry(mut limbs: [u64; 4], carry: u64) -> Self {
        let mut overflow;
        (limbs[0], overflow) = limbs[0].overflowing_add(carry * WRAP);
        for limb in &mut limbs[1..] {
            (*limb, overflow) = limb.carrying_add(0, overflow);
        }
        // A sum that has overflowed is small, so this one cannot.
        limbs[0] += u64::from(overflow) * WRAP;
        Self(limbs)
    }
}

impl Add for Element {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        let mut carry = false;
        for (limb, addend) in self.0.iter_mut().zip(other.0) {
            (*limb, carry) = limb.carrying_add(addend, carry);
        }
        Self::with_carry(self.0, carry.into())
    }
}

impl Sub for Element {
    type Output = Self;

    #[inline(always)]
    fn sub(mut self, other: Self) -> Self {
        let mut borrow = false;
        for (limb, subtrahend) in self.0.iter_mut().zip(other.0) {
            (*limb, borrow) = limb.borrowing_sub(subtrahend, borrow);
        }
        (self.0[0], borrow) = self.0[0].overflowing_sub(u64::from(borrow) * WRAP);
        for limb in &mut self.0[1..] {
            (*limb, borrow) = limb.borrowing_sub(0, borrow);
        }
        // A difference that has borrowed twice is just below 2^256, so this one cannot.
        self.0[0] -= u64::from(borrow) * WRAP;
        self
    }
}

impl Mul for Element {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let mut product = [0; 8];
        for (row, factor) in self.0.into_iter().enumerate() {
            let mut carry = 0;
            for (sum, limb) in product[row..].iter_mut().zip(other.0) {
                (*sum, carry) = limb.carrying_mul_add(factor, *sum, carry);
            }
            product[row + 4] = carry;
        }
        let mut folded = [0; 4];
        let mut carry = 0;
        for (index, limb) in folded.iter_mut().enumerate() {
            (*limb, carry) = product[index + 4].carrying_mul_add(WRAP, product[index], carry);
        }
        Self::with_carry(folded, carry)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_ruint_where_carries_run_through_every_limb() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut numbers = vec![U256::ONE << 255, U256::ONE << 64, U256::MAX >> 64, U256::MAX << 64];
        for offset in [0, 1, 18, 19, 37, 38, 39].map(U256::from) {
            numbers.extend([offset, U256::MAX - offset, PRIME - offset, PRIME + offset]);
        }
        numbers.extend((0..20).map(|_| U256::from_limbs(std::array::from_fn(|_| random.u64(..)))));
        for &a in numbers.iter().step_by(if cfg!(miri) { 10 } else { 1 }) {
            let x = Element::new(a);
            for &b in &numbers {
                let y = Element::new(b);
                assert_eq!((x + y).reduced(), a.add_mod(b, PRIME), "{a:x} + {b:x}");
                assert_eq!((x - y).reduced(), a.add_mod(PRIME - b % PRIME, PRIME), "{a:x} - {b:x}");
                assert_eq!((x * y).reduced(), a.mul_mod(b, PRIME), "{a:x} * {b:x}");
            }
            assert_eq!((x * x.inverse()).reduced(), U256::from(u8::from(!(a % PRIME).is_zero())));
        }
    }
}
