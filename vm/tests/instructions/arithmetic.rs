//! Arithmetic against num-bigint, on numbers that crowd around the boundaries of words.

use fift_vm::{Engine, Int, Value};
use num_bigint::BigInt;
use num_integer::Integer;

use crate::ton;

const ROUNDS: usize = if cfg!(miri) { 5 } else { 400 };

fn number(random: &mut fastrand::Rng) -> BigInt {
    let bits = [random.usize(..=256), 64 * random.usize(..=4), 63, 127][random.usize(..4)];
    let power = BigInt::from(1) << bits;
    let magnitude = match random.bool() {
        true => power - random.u8(..3),
        false => BigInt::from_signed_bytes_be(&std::array::from_fn::<u8, 33, _>(|_| random.u8(..))) % power,
    };
    Some(if random.bool() { -magnitude } else { magnitude }).filter(fits).unwrap_or_default()
}

fn fits(number: &BigInt) -> bool {
    matches!(i8::try_from(number >> 256), Ok(0 | -1))
}

fn value(number: &BigInt) -> Value {
    Int::from_be_bytes(&number.to_signed_bytes_be(), true).into()
}

/// Holds an instruction against a model, which gives `None` for a division by zero.
fn check<const N: usize>(mnemonic: &str, shift_last: bool, model: impl Fn(&[BigInt; N]) -> Option<Vec<BigInt>>) {
    let (mut random, mut engine) = (fastrand::Rng::with_seed(4), Engine::new());
    for _ in 0..ROUNDS {
        let mut operands = std::array::from_fn(|_| number(&mut random));
        if shift_last {
            operands[N - 1] = random.u16(..=256).into();
        }
        let expected = model(&operands).filter(|results| results.iter().all(fits));
        let expected = expected.map_or((4, vec![0.into()]), |results| (0, results.iter().map(value).collect()));
        let outcome = engine.run(ton(mnemonic, operands.each_ref().map(value)));
        assert_eq!((outcome.exit_code, outcome.stack), expected, "{mnemonic} {operands:?}");
    }
}

fn power(shift: &BigInt) -> BigInt {
    BigInt::from(1) << u16::try_from(shift).unwrap()
}

#[test]
fn sums_products_and_bits() {
    check("ADD", false, |[x, y]| Some(vec![x + y]));
    check("SUB", false, |[x, y]| Some(vec![x - y]));
    check("MUL", false, |[x, y]| Some(vec![x * y]));
    check("NEGATE", false, |[x]| Some(vec![-x]));
    check("INC", false, |[x]| Some(vec![x + 1]));
    check("AND", false, |[x, y]| Some(vec![x & y]));
    check("OR", false, |[x, y]| Some(vec![x | y]));
    check("XOR", false, |[x, y]| Some(vec![x ^ y]));
    check("CMP", false, |[x, y]| Some(vec![(x.cmp(y) as i8).into()]));
    check("LSHIFT", true, |[x, shift]| Some(vec![x * power(shift)]));
}

#[test]
fn divisions_in_every_rounding() {
    type Quotient = fn(&BigInt, &BigInt) -> BigInt;
    let nearest: Quotient = |x, y| (x + x + y).div_floor(&(y + y));
    for (suffix, quotient) in [("", BigInt::div_floor as Quotient), ("R", nearest), ("C", Integer::div_ceil)] {
        let divide =
            |x: BigInt, y: &BigInt| (*y != BigInt::ZERO).then(|| vec![quotient(&x, y), &x - quotient(&x, y) * y]);
        check(&format!("DIVMOD{suffix}"), false, |[x, y]| divide(x.clone(), y));
        check(&format!("MULDIVMOD{suffix}"), false, |[x, y, z]| divide(x * y, z));
        check(&format!("MULADDDIVMOD{suffix}"), false, |[x, y, w, z]| divide(x * y + w, z));
        check(&format!("LSHIFTDIVMOD{suffix}"), true, |[x, y, shift]| divide(x * power(shift), y));
        check(&format!("MULRSHIFT{suffix}MOD"), true, |[x, y, shift]| divide(x * y, &power(shift)));
    }
}
