//! Kernels for integers of any size: hashes, keys, and the products of amounts.
//!
//! The 64-bit kernels fall back on most of them, and stay small by keeping out of this.

use super::kernels;
use super::lane::{Done, Lane};
use crate::Int;

/// An integer other than NaN. Old versions treat NaN in ways of their own.
#[inline(always)]
fn finite(int: &Int) -> Option<&Int> {
    (!int.is_nan()).then_some(int)
}

#[inline(always)]
fn unary(lane: &mut Lane, function: impl FnOnce(&Int) -> Int) -> Done {
    let top = lane.at(0)?;
    let result = function(finite(top.as_int()?)?);
    finite(&result)?;
    top.replace(result.into());
    Some(())
}

#[inline(always)]
fn binary(lane: &mut Lane, function: impl FnOnce(&Int, &Int) -> Int) -> Done {
    let [x, y] = lane.top()?;
    let result = function(finite(x.as_int()?)?, finite(y.as_int()?)?);
    finite(&result)?;
    x.replace(result.into());
    lane.drop_top()
}

#[inline(always)]
fn multiply_divide(lane: &mut Lane, gives_remainder: bool) -> Done {
    let [x, y, divisor] = lane.top()?;
    let (quotient, remainder) = Int::multiply_divide_naturals(x.as_int()?, y.as_int()?, divisor.as_int()?)?;
    finite(&quotient)?;
    x.replace(quotient.into());
    y.replace(remainder.into());
    lane.drop_top()?;
    if gives_remainder { Some(()) } else { lane.drop_top() }
}

kernels! {
    Add |lane, _| binary(lane, |x, y| x + y);
    Sub |lane, _| binary(lane, |x, y| x - y);
    Mul |lane, _| binary(lane, |x, y| x * y);
    And |lane, _| binary(lane, |x, y| x & y);
    Equal |lane, _| binary(lane, |x, y| (x == y).into());
    AddConst |lane, op| unary(lane, |x| x + &op.number(0).into());
    LowBits |lane, op| unary(lane, |x| x.low_bits(op.index(0)));
    MulDiv |lane, _| multiply_divide(lane, false);
    MulDivMod |lane, _| multiply_divide(lane, true);
}
