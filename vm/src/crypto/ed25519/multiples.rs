//! Tables of a point's multiples, on the curve `y² - x² = 1 + d·x²·y²`.
//!
//! curve25519-dalek's tables hide their scalars, and its public addition cannot take a point with `z = 1`. A check with
//! these tables takes less than half as long as with either.

use curve25519_dalek::{EdwardsPoint, Scalar};
use ruint::aliases::U256;

use super::field::{Element, PRIME};

/// A reduced scalar has 253 bits, and signed digits can carry into one more.
const SCALAR_BITS: usize = 254;
/// In a written point, this bit after those of `y` says whether `x` is odd.
const SIGN_BIT: usize = 255;

/// The point `(x / z, y / z)`, with `t = x·y / z`.
#[derive(Clone, Copy)]
pub(super) struct Point {
    x: Element,
    y: Element,
    z: Element,
    t: Element,
}

/// A point in the form that is cheapest to add.
#[derive(Clone, Copy)]
struct Addend {
    y_plus_x: Element,
    y_minus_x: Element,
    /// `2·d·x·y`.
    product: Element,
}

impl Point {
    pub(super) const NEUTRAL: Self = Self { x: Element::ZERO, y: Element::ONE, z: Element::ONE, t: Element::ZERO };

    /// The library does not show coordinates, so `x` is found again from the written point.
    fn new(point: &EdwardsPoint, d: Element) -> Self {
        let mut written = U256::from_le_bytes(point.compress().to_bytes());
        let is_odd = written.bit(SIGN_BIT);
        written.set_bit(SIGN_BIT, false);
        let y = Element::new(written);
        let x_squared = (y * y - Element::ONE) * (d * y * y + Element::ONE).inverse();
        // The prime is 5 modulo 8, so this is a root of the square or of its negative.
        let mut x = x_squared.power((PRIME >> 3) + U256::ONE);
        if (x * x).reduced() != x_squared.reduced() {
            let root_of_minus_one = Element::small(2).power(PRIME >> 2);
            x = x * root_of_minus_one;
        }
        if x.reduced().bit(0) != is_odd {
            x = Element::ZERO - x;
        }
        Self { x, y, z: Element::ONE, t: x * y }
    }

    /// The one way to write the point that a valid signature may use.
    pub(super) fn to_bytes(self) -> [u8; 32] {
        let scale = self.z.inverse();
        let mut written = (self.y * scale).reduced();
        written.set_bit(SIGN_BIT, (self.x * scale).reduced().bit(0));
        written.to_le_bytes()
    }

    /// `scale` is the inverse of `z`.
    fn to_addend(self, scale: Element, d: Element) -> Addend {
        let (x, y) = (self.x * scale, self.y * scale);
        Addend { y_plus_x: y + x, y_minus_x: y - x, product: (d + d) * x * y }
    }

    /// Adds or subtracts, by Hisil, Wong, Carter and Dawson's formula. It holds for any two points, equal ones too.
    #[inline(never)]
    fn add(&mut self, other: &Addend, negated: bool) {
        let (other_sum, other_difference) =
            if negated { (&other.y_minus_x, &other.y_plus_x) } else { (&other.y_plus_x, &other.y_minus_x) };
        let sums = (self.y + self.x) * *other_sum;
        let differences = (self.y - self.x) * *other_difference;
        let cross = self.t * other.product;
        let twice_z = self.z + self.z;
        let (x_top, y_top) = (sums - differences, sums + differences);
        let (mut x_bottom, mut y_bottom) = (twice_z + cross, twice_z - cross);
        if negated {
            std::mem::swap(&mut x_bottom, &mut y_bottom);
        }
        *self = Self { x: x_top * y_bottom, y: y_top * x_bottom, z: x_bottom * y_bottom, t: x_top * y_top };
    }
}

/// Turns points into addends with one inversion, that of the product of every `z`.
fn to_addends(points: &[Point], d: Element) -> Vec<Addend> {
    let mut earlier_products = Vec::with_capacity(points.len());
    let mut product = Element::ONE;
    for point in points {
        earlier_products.push(product);
        product = product * point.z;
    }
    let mut inverse = product.inverse();
    let mut addends = Vec::with_capacity(points.len());
    for (point, earlier) in points.iter().zip(earlier_products).rev() {
        addends.push(point.to_addend(inverse * earlier, d));
        inverse = inverse * point.z;
    }
    addends.reverse();
    addends
}

/// A point times every digit at every place, for scalars written in signed digits of `BITS` bits. A product is then one
/// addition for each place, and no doubling.
pub(super) struct Multiples<const BITS: usize>(Vec<Addend>);

impl<const BITS: usize> Multiples<BITS> {
    const PLACES: usize = SCALAR_BITS.div_ceil(BITS);
    const MAX_DIGIT: usize = 1 << (BITS - 1);

    pub(super) fn of(point: &EdwardsPoint) -> Self {
        let d = Element::ZERO - Element::small(121_665) * Element::small(121_666).inverse();
        let mut table = Vec::with_capacity(Self::PLACES * Self::MAX_DIGIT);
        let mut row = Vec::with_capacity(Self::MAX_DIGIT);
        let mut multiple = Point::new(point, d);
        for _ in 0..Self::PLACES {
            let unit = multiple.to_addend(multiple.z.inverse(), d);
            row.clear();
            row.push(multiple);
            for _ in 1..Self::MAX_DIGIT {
                multiple.add(&unit, false);
                row.push(multiple);
            }
            table.extend(to_addends(&row, d));
            // Twice the greatest digit is the next place's unit.
            multiple.add(&table[table.len() - 1], false);
        }
        Self(table)
    }

    /// Adds the point times `scalar` to `sum`.
    pub(super) fn add_product(&self, scalar: &Scalar, sum: &mut Point) {
        let byte = |index: usize| usize::from(scalar.as_bytes().get(index).copied().unwrap_or(0));
        let mut carry = 0;
        for (place, row) in self.0.chunks_exact(Self::MAX_DIGIT).enumerate() {
            let start = place * BITS;
            let window = (byte(start / 8 + 1) << 8 | byte(start / 8)) >> (start % 8);
            let digit = window % (1 << BITS) + carry;
            let is_negative = digit > Self::MAX_DIGIT;
            carry = usize::from(is_negative);
            let magnitude = digit.abs_diff(carry << BITS);
            if magnitude > 0 {
                sum.add(&row[magnitude - 1], is_negative);
            }
        }
    }
}
