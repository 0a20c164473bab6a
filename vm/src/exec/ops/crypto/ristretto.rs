//! The Ristretto255 group. A point is its 32-byte encoding read as a big-endian number.

use curve25519_dalek::ristretto::CompressedRistretto;
use curve25519_dalek::traits::Identity;
use curve25519_dalek::{RistrettoPoint, Scalar};

use super::{from_hex, word};
use crate::Hash;
use crate::exec::ops::prelude::*;

pub(in crate::exec::ops) const ROWS: &[Instruction] = &[
    op("F920", "RIST255_FROMHASH", &[], from_hash).since(4),
    op("F921", "RIST255_VALIDATE", &[], |vm, _| validate(vm)?.map(drop).ok_or(RangeCheck)).since(4),
    op("F922", "RIST255_ADD", &[], |vm, _| loudly(vm, add)).since(4),
    op("F923", "RIST255_SUB", &[], |vm, _| loudly(vm, subtract)).since(4),
    op("F924", "RIST255_MUL", &[], |vm, _| loudly(vm, multiply)).since(4),
    op("F925", "RIST255_MULBASE", &[], |vm, _| loudly(vm, multiply_base)).since(4),
    op("F926", "RIST255_PUSHL", &[], |vm, _| vm.stack.give(&ORDER)).since(4),
    op("B7F921", "RIST255_QVALIDATE", &[], |vm, _| validate(vm).and_then(|point| vm.stack.give(point.is_some())))
        .since(4),
    op("B7F922", "RIST255_QADD", &[], |vm, _| quietly(vm, add)).since(4),
    op("B7F923", "RIST255_QSUB", &[], |vm, _| quietly(vm, subtract)).since(4),
    op("B7F924", "RIST255_QMUL", &[], |vm, _| quietly(vm, multiply)).since(4),
    op("B7F925", "RIST255_QMULBASE", &[], |vm, _| quietly(vm, multiply_base)).since(4),
];

const ORDER: Hash = from_hex(b"1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed");
const FROM_HASH_GAS: i64 = 600;
const VALIDATE_GAS: i64 = 200;
const ADD_GAS: i64 = 600;
const MULTIPLY_GAS: i64 = 2000;
const MULTIPLY_BASE_GAS: i64 = 750;
/// From this version on, a point times zero must be valid, and the neutral point can be multiplied.
const CHECKED_ZERO_VERSION: u32 = 14;

/// A point, or `None` if an operand is invalid.
type Computed = Step<Option<RistrettoPoint>>;

fn point(number: &Int) -> Option<RistrettoPoint> {
    let mut encoding = number.to_hash()?;
    // The network ignores the top bit of the last byte, which the standard requires to be zero.
    encoding[31] &= 0x7f;
    CompressedRistretto(encoding).decompress()
}

fn scalar(number: &Int) -> Option<Scalar> {
    super::scalar(number, &ORDER).map(Scalar::from_bytes_mod_order)
}

fn push_point(vm: &mut Machine, point: RistrettoPoint) -> Step {
    vm.stack.give(point.compress().as_bytes())
}

fn loudly(vm: &mut Machine, operation: fn(&mut Machine) -> Computed) -> Step {
    let point = operation(vm)?.ok_or(RangeCheck)?;
    push_point(vm, point)
}

fn quietly(vm: &mut Machine, operation: fn(&mut Machine) -> Computed) -> Step {
    let Some(point) = operation(vm)? else { return vm.stack.give(false) };
    push_point(vm, point)?;
    vm.stack.give(true)
}

/// Pops two operands, and then pays.
fn pop_pair(vm: &mut Machine, gas: i64) -> Step<(Int, Int)> {
    vm.stack.require(2)?;
    let (second, first) = (vm.stack.pop_int()?, vm.stack.pop_int()?);
    vm.charge(gas)?;
    Ok((first, second))
}

fn from_hash(vm: &mut Machine, _: &Op) -> Step {
    let (first, second) = pop_pair(vm, FROM_HASH_GAS)?;
    let halves = [word(&first)?, word(&second)?];
    push_point(vm, RistrettoPoint::from_uniform_bytes(&std::array::from_fn(|index| halves.as_flattened()[index])))
}

fn validate(vm: &mut Machine) -> Computed {
    let number = vm.stack.pop_int()?;
    vm.charge(VALIDATE_GAS)?;
    Ok(point(&number))
}

fn add(vm: &mut Machine) -> Computed {
    pop_pair(vm, ADD_GAS).map(|(x, y)| Some(point(&x)? + point(&y)?))
}

fn subtract(vm: &mut Machine) -> Computed {
    pop_pair(vm, ADD_GAS).map(|(x, y)| Some(point(&x)? - point(&y)?))
}

fn multiply(vm: &mut Machine) -> Computed {
    let (x, n) = pop_pair(vm, MULTIPLY_GAS)?;
    let (zero, checked) = (RistrettoPoint::identity(), vm.version >= CHECKED_ZERO_VERSION);
    Ok(match scalar(&n) {
        Some(n) if n == Scalar::ZERO => (!checked || point(&x).is_some()).then_some(zero),
        Some(_) if checked && x.is_zero() => Some(zero),
        n => n.zip(point(&x)).map(|(n, x)| n * x).filter(|product| *product != zero),
    })
}

fn multiply_base(vm: &mut Machine) -> Computed {
    let n = vm.stack.pop_int()?;
    vm.charge(MULTIPLY_BASE_GAS)?;
    Ok(scalar(&n).map(|n| RistrettoPoint::mul_base(&n)))
}
