//! Comparison of integers.

use super::arithmetic::{binary, unary};
use super::prelude::*;

pub(super) const ROWS: &[Instruction] = &[
    op("B8", "SGN", &[], |vm, _| with_constant(vm, LOUD, 0, SIGN)),
    op("B9", "LESS", &[], |vm, _| with_operand(vm, LOUD, LESS)).quick(Quick::Less),
    op("BA", "EQUAL", &[], |vm, _| with_operand(vm, LOUD, EQUAL)).quick(Quick::Equal),
    op("BB", "LEQ", &[], |vm, _| with_operand(vm, LOUD, NOT_GREATER)).quick(Quick::Leq),
    op("BC", "GREATER", &[], |vm, _| with_operand(vm, LOUD, GREATER)).quick(Quick::Greater),
    op("BD", "NEQ", &[], |vm, _| with_operand(vm, LOUD, NOT_EQUAL)).quick(Quick::Neq),
    op("BE", "GEQ", &[], |vm, _| with_operand(vm, LOUD, NOT_LESS)).quick(Quick::Geq),
    op("BF", "CMP", &[], |vm, _| with_operand(vm, LOUD, SIGN)),
    op("C0", "EQINT", &[I8], |vm, op| with_constant(vm, LOUD, op.number(0), EQUAL)).quick(Quick::EqInt),
    op("C1", "LESSINT", &[I8], |vm, op| with_constant(vm, LOUD, op.number(0), LESS)).quick(Quick::LessInt),
    op("C2", "GTINT", &[I8], |vm, op| with_constant(vm, LOUD, op.number(0), GREATER)).quick(Quick::GtInt),
    op("C3", "NEQINT", &[I8], |vm, op| with_constant(vm, LOUD, op.number(0), NOT_EQUAL)).quick(Quick::NeqInt),
    op("C4", "ISNAN", &[], |vm, _| unary(vm, LOUD, |x| x.is_nan().into())),
    op("C5", "CHKNAN", &[], |vm, _| unary(vm, LOUD, Int::clone)),
    op("B7B8", "QSGN", &[], |vm, _| with_constant(vm, QUIET, 0, SIGN)),
    op("B7B9", "QLESS", &[], |vm, _| with_operand(vm, QUIET, LESS)),
    op("B7BA", "QEQUAL", &[], |vm, _| with_operand(vm, QUIET, EQUAL)),
    op("B7BB", "QLEQ", &[], |vm, _| with_operand(vm, QUIET, NOT_GREATER)),
    op("B7BC", "QGREATER", &[], |vm, _| with_operand(vm, QUIET, GREATER)),
    op("B7BD", "QNEQ", &[], |vm, _| with_operand(vm, QUIET, NOT_EQUAL)),
    op("B7BE", "QGEQ", &[], |vm, _| with_operand(vm, QUIET, NOT_LESS)),
    op("B7BF", "QCMP", &[], |vm, _| with_operand(vm, QUIET, SIGN)),
    op("B7C0", "QEQINT", &[I8], |vm, op| with_constant(vm, QUIET, op.number(0), EQUAL)),
    op("B7C1", "QLESSINT", &[I8], |vm, op| with_constant(vm, QUIET, op.number(0), LESS)),
    op("B7C2", "QGTINT", &[I8], |vm, op| with_constant(vm, QUIET, op.number(0), GREATER)),
    op("B7C3", "QNEQINT", &[I8], |vm, op| with_constant(vm, QUIET, op.number(0), NOT_EQUAL)),
];

/// The results for less, equal and greater.
type Answers = [i8; 3];

const SIGN: Answers = [-1, 0, 1];
const LESS: Answers = [-1, 0, 0];
const EQUAL: Answers = [0, -1, 0];
const GREATER: Answers = [0, 0, -1];
const NOT_LESS: Answers = [0, -1, -1];
const NOT_EQUAL: Answers = [-1, 0, -1];
const NOT_GREATER: Answers = [-1, -1, 0];

fn answer(x: &Int, y: &Int, answers: Answers) -> Int {
    x.compare(y).map_or(Int::NAN, |order| answers[(order as i8 + 1) as usize].into())
}

fn with_operand(vm: &mut Machine, quiet: bool, answers: Answers) -> Step {
    binary(vm, quiet, |x, y| answer(x, y, answers))
}

fn with_constant(vm: &mut Machine, quiet: bool, y: i64, answers: Answers) -> Step {
    unary(vm, quiet, |x| answer(x, &y.into(), answers))
}
