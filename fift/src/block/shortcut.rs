//! The commonest words, which the run loop does itself when their values are ordinary. In any other case, every
//! failure included, it calls the word.

/// What the compiler may put in the place of a word.
#[derive(Clone, Copy)]
pub(crate) enum Shortcut {
    Constant(i8),
    /// Copies the value this many places down.
    Copy(u8),
    Drop,
    Swap,
    Rot,
    Binary(Operator),
    /// The operator with this right operand.
    Unary(Operator, i8),
    /// Runs a block if a flag is this.
    If(bool),
    Cond,
    While,
    Until,
}

/// An operation on two integers.
#[derive(Clone, Copy)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftRight,
    And,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Operator {
    /// The result, if it is simple to find and fits 64 bits.
    #[inline(always)]
    pub fn apply(self, x: i64, y: i64) -> Option<i64> {
        let flag = |holds: bool| Some(-i64::from(holds));
        match self {
            Self::Add => x.checked_add(y),
            Self::Subtract => x.checked_sub(y),
            Self::Multiply => x.checked_mul(y),
            Self::Divide => (y > 0).then(|| x.div_euclid(y)),
            Self::Remainder => (y > 0).then(|| x.rem_euclid(y)),
            Self::ShiftRight => x.checked_shr(y.try_into().ok()?),
            Self::And => Some(x & y),
            Self::Or => Some(x | y),
            Self::Xor => Some(x ^ y),
            Self::Equal => flag(x == y),
            Self::NotEqual => flag(x != y),
            Self::Less => flag(x < y),
            Self::AtMost => flag(x <= y),
            Self::Greater => flag(x > y),
            Self::AtLeast => flag(x >= y),
        }
    }
}
