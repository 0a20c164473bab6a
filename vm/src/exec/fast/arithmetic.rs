//! Kernels for integers that fit 64 bits, with results that do too.

use super::lane::{Done, Lane};
use super::shuffle::kernels;
use crate::decode::Op;

#[inline(always)]
fn unary(lane: &mut Lane, function: impl FnOnce(i64) -> Option<i64>) -> Done {
    let [top] = lane.top()?;
    *top = function(top.as_i64()?)?.into();
    Some(())
}

#[inline(always)]
fn binary(lane: &mut Lane, function: impl FnOnce(i64, i64) -> Option<i64>) -> Done {
    let y = lane.pop_small()?;
    unary(lane, |x| function(x, y))
}

#[inline(always)]
fn flag(condition: bool) -> Option<i64> {
    Some(-i64::from(condition))
}

/// For a positive divisor, Euclid's division rounds down.
#[inline(always)]
fn positive(divisor: i64) -> Option<i64> {
    (divisor > 0).then_some(divisor)
}

kernels! {
    add |lane, _| binary(lane, i64::checked_add);
    sub |lane, _| binary(lane, i64::checked_sub);
    mul |lane, _| binary(lane, i64::checked_mul);
    div |lane, _| binary(lane, |x, y| Some(x.div_euclid(positive(y)?)));
    modulo |lane, _| binary(lane, |x, y| Some(x.rem_euclid(positive(y)?)));
    and |lane, _| binary(lane, |x, y| Some(x & y));
    or |lane, _| binary(lane, |x, y| Some(x | y));
    xor |lane, _| binary(lane, |x, y| Some(x ^ y));
    less |lane, _| binary(lane, |x, y| flag(x < y));
    equal |lane, _| binary(lane, |x, y| flag(x == y));
    leq |lane, _| binary(lane, |x, y| flag(x <= y));
    greater |lane, _| binary(lane, |x, y| flag(x > y));
    neq |lane, _| binary(lane, |x, y| flag(x != y));
    geq |lane, _| binary(lane, |x, y| flag(x >= y));
    inc |lane, _| unary(lane, |x| x.checked_add(1));
    dec |lane, _| unary(lane, |x| x.checked_sub(1));
    not |lane, _| unary(lane, |x| Some(!x));
    add_const |lane, op| unary(lane, |x| x.checked_add(op.number(0)));
    mul_const |lane, op| unary(lane, |x| x.checked_mul(op.number(0)));
    shift_left_by |lane, op| unary(lane, |x| x.checked_mul(positive(1i64.checked_shl(op.index(0) as u32)?)?));
    shift_right_by |lane, op| unary(lane, |x| Some(x >> op.index(0).min(63)));
    low_bits |lane, op| unary(lane, |x| Some(x & (positive(1i64.checked_shl(op.index(0) as u32)?)? - 1)));
    eq_int |lane, op| unary(lane, |x| flag(x == op.number(0)));
    less_int |lane, op| unary(lane, |x| flag(x < op.number(0)));
    gt_int |lane, op| unary(lane, |x| flag(x > op.number(0)));
    neq_int |lane, op| unary(lane, |x| flag(x != op.number(0)));
}
