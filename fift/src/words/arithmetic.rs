//! Integers: arithmetic, logic and comparison.

use std::cmp::Ordering;

use fift_vm::internal::Dividend;
use fift_vm::internal::Rounding::{self, Ceiling, Floor, Nearest};
use fift_vm::{Int, Value};

use crate::block::Operator::*;
use crate::block::Shortcut::{Binary, Constant, Unary};
use crate::interpreter::mismatch;
use crate::{Error, Interpreter, Result, Word};

const MAX_SHIFT: usize = 256;
const MAX_WIDTH: usize = 1023;

pub(crate) static WORDS: &[Word] = &[
    Word::new("0", "-- 0", "Zero.", |f| f.give(0)).fast(Constant(0)),
    Word::new("1", "-- 1", "One.", |f| f.give(1)).fast(Constant(1)),
    Word::new("2", "-- 2", "Two.", |f| f.give(2)).fast(Constant(2)),
    Word::new("-1", "-- -1", "Minus one.", |f| f.give(-1)).fast(Constant(-1)),
    Word::new("false", "-- 0", "The false flag.", |f| f.give(false)).fast(Constant(0)),
    Word::new("true", "-- -1", "The true flag.", |f| f.give(true)).fast(Constant(-1)),
    Word::new("+", "x y -- x+y", "Adds.", |f| binary(f, |x, y| x + y)).fast(Binary(Add)),
    Word::new("-", "x y -- x-y", "Subtracts.", |f| binary(f, |x, y| x - y)).fast(Binary(Subtract)),
    Word::new("*", "x y -- x*y", "Multiplies.", |f| binary(f, |x, y| x * y)).fast(Binary(Multiply)),
    Word::new("negate", "x -- -x", "Changes the sign.", |f| unary(f, |x| -x)),
    Word::new("1+", "x -- x+1", "Adds 1.", |f| unary(f, |x| x + &1.into())).fast(Unary(Add, 1)),
    Word::new("1-", "x -- x-1", "Subtracts 1.", |f| unary(f, |x| x - &1.into())).fast(Unary(Subtract, 1)),
    Word::new("2+", "x -- x+2", "Adds 2.", |f| unary(f, |x| x + &2.into())).fast(Unary(Add, 2)),
    Word::new("2-", "x -- x-2", "Subtracts 2.", |f| unary(f, |x| x - &2.into())).fast(Unary(Subtract, 2)),
    Word::new("2*", "x -- 2x", "Doubles.", |f| unary(f, |x| x + x)).fast(Unary(Multiply, 2)),
    Word::new("2/", "x -- q", "Halves, rounding down.", |f| unary(f, |x| x >> 1)).fast(Unary(ShiftRight, 1)),
    Word::new("/", "x y -- q", "Divides, rounding down.", |f| divide(f, single, Floor, Keep::Quotient))
        .fast(Binary(Divide)),
    Word::new("/c", "x y -- q", "Divides, rounding up.", |f| divide(f, single, Ceiling, Keep::Quotient)),
    Word::new("/r", "x y -- q", "Divides, rounding to nearest.", |f| divide(f, single, Nearest, Keep::Quotient)),
    Word::new("mod", "x y -- r", "The remainder of `/`.", |f| divide(f, single, Floor, Keep::Remainder))
        .fast(Binary(Remainder)),
    Word::new("cmod", "x y -- r", "The remainder of `/c`.", |f| divide(f, single, Ceiling, Keep::Remainder)),
    Word::new("rmod", "x y -- r", "The remainder of `/r`.", |f| divide(f, single, Nearest, Keep::Remainder)),
    Word::new("/mod", "x y -- q r", "Both `/` and `mod`.", |f| divide(f, single, Floor, Keep::Both)),
    Word::new("/cmod", "x y -- q r", "Both `/c` and `cmod`.", |f| divide(f, single, Ceiling, Keep::Both)),
    Word::new("/rmod", "x y -- q r", "Both `/r` and `rmod`.", |f| divide(f, single, Nearest, Keep::Both)),
    Word::new("*/", "x y z -- q", "x*y/z, rounded down.", |f| divide(f, product, Floor, Keep::Quotient)),
    Word::new("*/c", "x y z -- q", "x*y/z, rounded up.", |f| divide(f, product, Ceiling, Keep::Quotient)),
    Word::new("*/r", "x y z -- q", "x*y/z, rounded to nearest.", |f| divide(f, product, Nearest, Keep::Quotient)),
    Word::new("*mod", "x y z -- r", "The remainder of `*/`.", |f| divide(f, product, Floor, Keep::Remainder)),
    Word::new("*/mod", "x y z -- q r", "Both `*/` and `*mod`.", |f| divide(f, product, Floor, Keep::Both)),
    Word::new("*/cmod", "x y z -- q r", "As `*/mod`: it rounds down, despite its name.", |f| {
        divide(f, product, Floor, Keep::Both)
    }),
    Word::new("*/rmod", "x y z -- q r", "As `*/mod`: it rounds down, despite its name.", |f| {
        divide(f, product, Floor, Keep::Both)
    }),
    Word::new("<<", "x n -- y", "Multiplies by 2^n.", |f| {
        let shift = f.pop_size(MAX_SHIFT)?;
        unary(f, |x| x << shift)
    }),
    Word::new(">>", "x n -- q", "Divides by 2^n, rounding down.", |f| shift_right(f, single, Floor))
        .fast(Binary(ShiftRight)),
    Word::new(">>c", "x n -- q", "Divides by 2^n, rounding up.", |f| shift_right(f, single, Ceiling)),
    Word::new(">>r", "x n -- q", "Divides by 2^n, rounding to nearest.", |f| shift_right(f, single, Nearest)),
    Word::new("*>>", "x y n -- q", "x*y/2^n, rounded down.", |f| shift_right(f, product, Floor)),
    Word::new("*>>c", "x y n -- q", "x*y/2^n, rounded up.", |f| shift_right(f, product, Ceiling)),
    Word::new("*>>r", "x y n -- q", "x*y/2^n, rounded to nearest.", |f| shift_right(f, product, Nearest)),
    Word::new("<</", "x y n -- q", "x*2^n/y, rounded down.", |f| shift_and_divide(f, Floor)),
    Word::new("<</c", "x y n -- q", "x*2^n/y, rounded up.", |f| shift_and_divide(f, Ceiling)),
    Word::new("<</r", "x y n -- q", "x*2^n/y, rounded to nearest.", |f| shift_and_divide(f, Nearest)),
    Word::new("1<<", "n -- 2^n", "A power of two.", |f| {
        let shift = f.pop_size(MAX_SHIFT - 1)?;
        f.give(&Int::from(1) << shift)
    }),
    Word::new("-1<<", "n -- -2^n", "A power of two, negated.", |f| {
        let shift = f.pop_size(MAX_SHIFT)?;
        f.give(&Int::from(-1) << shift)
    }),
    Word::new("1<<1-", "n -- 2^n-1", "A number of n one bits.", |f| {
        let shift = f.pop_size(MAX_SHIFT)?;
        f.give(!&(&Int::from(-1) << shift))
    }),
    Word::new("%1<<", "x n -- r", "The low n bits of x.", |f| {
        let shift = f.pop_size(MAX_SHIFT)?;
        unary(f, |x| Dividend::from(x).divide_by_power_of_two(shift, Floor).1)
    }),
    Word::new("not", "x -- -1-x", "Inverts every bit.", |f| unary(f, |x| !x)).fast(Unary(Xor, -1)),
    Word::new("and", "x y -- z", "Bitwise and.", |f| binary(f, |x, y| x & y)).fast(Binary(And)),
    Word::new("or", "x y -- z", "Bitwise or.", |f| binary(f, |x, y| x | y)).fast(Binary(Or)),
    Word::new("xor", "x y -- z", "Bitwise exclusive or.", |f| binary(f, |x, y| x ^ y)).fast(Binary(Xor)),
    Word::new("cmp", "x y -- z", "-1, 0 or 1 as x is below, equal to or above y.", |f| compare(f, |order| order as i8)),
    Word::new("=", "x y -- ?", "Whether two integers are equal.", |f| compare(f, Ordering::is_eq)).fast(Binary(Equal)),
    Word::new("<>", "x y -- ?", "Whether two integers differ.", |f| compare(f, Ordering::is_ne)).fast(Binary(NotEqual)),
    Word::new("<", "x y -- ?", "Whether x is below y.", |f| compare(f, Ordering::is_lt)).fast(Binary(Less)),
    Word::new("<=", "x y -- ?", "Whether x is at most y.", |f| compare(f, Ordering::is_le)).fast(Binary(AtMost)),
    Word::new(">", "x y -- ?", "Whether x is above y.", |f| compare(f, Ordering::is_gt)).fast(Binary(Greater)),
    Word::new(">=", "x y -- ?", "Whether x is at least y.", |f| compare(f, Ordering::is_ge)).fast(Binary(AtLeast)),
    Word::new("sgn", "x -- y", "-1, 0 or 1: the sign of x.", |f| compare_with_zero(f, |order| order as i8)),
    Word::new("0=", "x -- ?", "Whether x is 0.", |f| compare_with_zero(f, Ordering::is_eq)).fast(Unary(Equal, 0)),
    Word::new("0<>", "x -- ?", "Whether x is not 0.", |f| compare_with_zero(f, Ordering::is_ne))
        .fast(Unary(NotEqual, 0)),
    Word::new("0<", "x -- ?", "Whether x is negative.", |f| compare_with_zero(f, Ordering::is_lt)).fast(Unary(Less, 0)),
    Word::new("0<=", "x -- ?", "Whether x is at most 0.", |f| compare_with_zero(f, Ordering::is_le)),
    Word::new("0>", "x -- ?", "Whether x is positive.", |f| compare_with_zero(f, Ordering::is_gt))
        .fast(Unary(Greater, 0)),
    Word::new("0>=", "x -- ?", "Whether x is at least 0.", |f| compare_with_zero(f, Ordering::is_ge)),
    Word::new("fits", "x n -- ?", "Whether n bits hold x with a sign.", |f| fits(f, true)),
    Word::new("ufits", "x n -- ?", "Whether n bits hold x without a sign.", |f| fits(f, false)),
    Word::new("integer?", "x -- ?", "Whether x is an integer.", |f| super::test(f, |x| x.as_int().is_some())),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("ten", "-- 10", "Ten.", |f| f.give(10)),
    Word::new("abs", "x -- |x|", "The absolute value.", |f| unary(f, absolute)),
    Word::new("min", "x y -- z", "The smaller integer.", |f| sort(f).and_then(|[min, _]| f.give(min))),
    Word::new("max", "x y -- z", "The larger integer.", |f| sort(f).and_then(|[_, max]| f.give(max))),
    Word::new("minmax", "x y -- min max", "Puts two integers in order.", |f| {
        sort(f).map(|sorted| f.stack.extend(sorted.map(Value::from)))
    }),
];

pub(crate) fn absolute(number: &Int) -> Int {
    if number.is_negative() { -number } else { number.clone() }
}

/// Fails if a result has left the range of integers.
#[inline(always)]
pub(crate) fn checked(result: Int) -> Result<Int> {
    if result.is_nan() { Err(overflow()) } else { Ok(result) }
}

#[cold]
fn overflow() -> Error {
    Error::new("integer overflow").note("the result does not fit into 257 bits, or an operand is NaN")
}

#[inline(always)]
pub(crate) fn as_int(value: &Value) -> Result<&Int> {
    value.as_int().ok_or_else(|| mismatch("an integer", value))
}

#[inline(always)]
fn unary(f: &mut Interpreter, operation: impl FnOnce(&Int) -> Int) -> Result<()> {
    let [x] = f.top()?;
    *x = checked(operation(as_int(x)?))?.into();
    Ok(())
}

#[inline(always)]
fn binary(f: &mut Interpreter, operation: impl FnOnce(&Int, &Int) -> Int) -> Result<()> {
    let [x, y] = f.top()?;
    let right = as_int(y)?;
    *x = checked(operation(as_int(x)?, right))?.into();
    f.stack.pop();
    Ok(())
}

#[inline(always)]
fn compare<T: Into<Int>>(f: &mut Interpreter, answer: impl FnOnce(Ordering) -> T) -> Result<()> {
    binary(f, |x, y| x.compare(y).map_or(Int::NAN, |order| answer(order).into()))
}

#[inline(always)]
fn compare_with_zero<T: Into<Int>>(f: &mut Interpreter, answer: impl FnOnce(Ordering) -> T) -> Result<()> {
    unary(f, |x| x.compare(&0.into()).map_or(Int::NAN, |order| answer(order).into()))
}

fn sort(f: &mut Interpreter) -> Result<[Int; 2]> {
    let (y, x) = (f.pop_finite()?, f.pop_finite()?);
    Ok(if x > y { [y, x] } else { [x, y] })
}

fn fits(f: &mut Interpreter, signed: bool) -> Result<()> {
    let bits = f.pop_size(MAX_WIDTH)?;
    unary(f, |x| x.fits(bits, signed).into())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Quotient,
    Remainder,
    Both,
}

type PopDividend = fn(&mut Interpreter) -> Result<Dividend>;

#[inline(always)]
fn single(f: &mut Interpreter) -> Result<Dividend> {
    Ok(Dividend::from(&f.pop_int()?))
}

#[inline(always)]
fn product(f: &mut Interpreter) -> Result<Dividend> {
    Ok(Dividend::product(&f.pop_int()?, &f.pop_int()?))
}

#[inline(always)]
pub(crate) fn pop_divisor(f: &mut Interpreter) -> Result<Int> {
    let divisor = f.pop_int()?;
    if divisor.is_zero() { Err(Error::new("division by zero")) } else { Ok(divisor) }
}

fn divide(f: &mut Interpreter, dividend: PopDividend, rounding: Rounding, keep: Keep) -> Result<()> {
    let divisor = pop_divisor(f)?;
    let (quotient, remainder) = dividend(f)?.divide(&divisor, rounding);
    if keep != Keep::Remainder {
        f.push(checked(quotient)?);
    }
    if keep != Keep::Quotient {
        f.push(checked(remainder)?);
    }
    Ok(())
}

fn shift_right(f: &mut Interpreter, dividend: PopDividend, rounding: Rounding) -> Result<()> {
    let shift = f.pop_size(MAX_SHIFT)?;
    let (quotient, _) = dividend(f)?.divide_by_power_of_two(shift, rounding);
    f.give(checked(quotient)?)
}

fn shift_and_divide(f: &mut Interpreter, rounding: Rounding) -> Result<()> {
    let (shift, divisor) = (f.pop_size(MAX_SHIFT)?, pop_divisor(f)?);
    unary(f, |x| Dividend::shifted(x, shift).divide(&divisor, rounding).0)
}
