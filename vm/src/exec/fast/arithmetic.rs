//! Kernels for integers that fit 64 bits, with results that do too.

use super::lane::{Done, Lane};
use super::{kernels, wide};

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
    Add |lane, _| binary(lane.or_else::<wide::Add>(), i64::checked_add);
    Sub |lane, _| binary(lane.or_else::<wide::Sub>(), i64::checked_sub);
    Mul |lane, _| binary(lane.or_else::<wide::Mul>(), i64::checked_mul);
    Div |lane, _| binary(lane, |x, y| Some(x.div_euclid(positive(y)?)));
    Mod |lane, _| binary(lane, |x, y| Some(x.rem_euclid(positive(y)?)));
    And |lane, _| binary(lane.or_else::<wide::And>(), |x, y| Some(x & y));
    Or |lane, _| binary(lane, |x, y| Some(x | y));
    Xor |lane, _| binary(lane, |x, y| Some(x ^ y));
    Min |lane, _| binary(lane, |x, y| Some(x.min(y)));
    Max |lane, _| binary(lane, |x, y| Some(x.max(y)));
    Less |lane, _| binary(lane, |x, y| flag(x < y));
    Equal |lane, _| binary(lane.or_else::<wide::Equal>(), |x, y| flag(x == y));
    Leq |lane, _| binary(lane, |x, y| flag(x <= y));
    Greater |lane, _| binary(lane, |x, y| flag(x > y));
    Neq |lane, _| binary(lane, |x, y| flag(x != y));
    Geq |lane, _| binary(lane, |x, y| flag(x >= y));
    Inc |lane, _| unary(lane, |x| x.checked_add(1));
    Dec |lane, _| unary(lane, |x| x.checked_sub(1));
    Not |lane, _| unary(lane, |x| Some(!x));
    AddConst |lane, op| unary(lane.or_else::<wide::AddConst>(), |x| x.checked_add(op.number(0)));
    MulConst |lane, op| unary(lane, |x| x.checked_mul(op.number(0)));
    ShiftLeftBy |lane, op| unary(lane, |x| x.checked_mul(positive(1i64.checked_shl(op.index(0) as u32)?)?));
    ShiftRightBy |lane, op| unary(lane, |x| Some(x >> op.index(0).min(63)));
    LowBits |lane, op| {
        unary(lane.or_else::<wide::LowBits>(), |x| Some(x & (positive(1i64.checked_shl(op.index(0) as u32)?)? - 1)))
    };
    EqInt |lane, op| unary(lane, |x| flag(x == op.number(0)));
    LessInt |lane, op| unary(lane, |x| flag(x < op.number(0)));
    GtInt |lane, op| unary(lane, |x| flag(x > op.number(0)));
    NeqInt |lane, op| unary(lane, |x| flag(x != op.number(0)));
}
