//! Compiled code: what `{ }` makes and `execute` runs.

mod compile;
mod shortcut;

use std::mem;
use std::rc::Rc;

use fift_vm::Value;

pub(crate) use shortcut::{Operator, Shortcut};

use crate::interpreter::Frame;
use crate::word::{Closure, Family};
use crate::words::control::NOP;
use crate::{Interpreter, Position, Result, Word};

/// Something that can be executed: a compiled `{ }`, a word's definition or a captured continuation.
#[derive(Clone, Default)]
pub struct Block(Rc<Code>);

#[derive(Clone, Default)]
struct Code {
    ops: Vec<Op>,
    /// Where each op was written. Shorter than `ops` for code that has no source.
    positions: Vec<Position>,
    /// Jumps may land on the ops below this index and just after them, so those are never merged with later ones.
    settled: usize,
}

/// One step of a block. A dictionary entry is one, too.
#[derive(Clone)]
pub(crate) enum Op {
    Push(Value),
    Word(&'static Word),
    Member(&'static Family, u32),
    Closure(Rc<Closure>),
    Call(Block),
    /// Continues what `call/cc` captured.
    Resume(Rc<Captured>),

    // The rest occur only inside blocks. Each `word` is the one whose shortcut this is.
    Copy {
        depth: u8,
        word: &'static Word,
    },
    Drop {
        word: &'static Word,
    },
    Swap {
        word: &'static Word,
    },
    Rot {
        word: &'static Word,
    },
    Binary {
        operator: Operator,
        word: &'static Word,
    },
    Unary {
        operator: Operator,
        operand: i64,
        word: &'static Word,
    },
    /// A constant, and the binary word after it.
    WithConstant {
        operator: Operator,
        operand: i64,
        word: &'static Word,
    },
    /// A `dup` whose next op takes a constant operand. It does both at once if it can, and otherwise only the `dup`.
    Peek {
        operator: Operator,
        operand: i64,
        word: &'static Word,
    },
    /// Runs the block that this box holds.
    CallBoxed(Value),
    /// Skips this many ops.
    Jump(isize),
    /// Pops a flag, and jumps if it is `when`.
    Branch {
        when: bool,
        distance: isize,
        word: &'static Word,
    },
}

/// The frames of a continuation, outermost first.
pub(crate) struct Captured(pub Vec<Frame>);

impl Block {
    /// A block that pushes `arguments` and then runs `body`, as `does` makes.
    pub fn with_arguments(arguments: Vec<Value>, body: &Block) -> Self {
        let mut block = Self::of(arguments.into_iter().map(Op::Push).collect());
        block.append(Op::Call(body.clone()), Position::default());
        block
    }

    /// A block that runs a closure.
    pub fn from_fn(run: impl Fn(&mut Interpreter) -> Result<()> + 'static) -> Self {
        Op::Closure(Rc::new(Closure { effect: "", help: "", run: Box::new(run) })).into_block()
    }

    pub(crate) fn of(ops: Vec<Op>) -> Self {
        Self(Rc::new(Code { ops, positions: Vec::new(), settled: 0 }))
    }

    /// Runs `self`, then `next`.
    pub(crate) fn then(mut self, next: &Block) -> Self {
        self.append(Op::Call(next.clone()), Position::default());
        self
    }

    #[inline]
    pub(crate) fn ops(&self) -> &[Op] {
        &self.0.ops
    }

    pub(crate) fn position(&self, index: usize) -> Option<Position> {
        self.0.positions.get(index).copied().filter(|position| position.line > 0)
    }

    pub(crate) fn is_nop(&self) -> bool {
        matches!(self.ops(), [Op::Word(word)] if word.is(&NOP))
    }

    /// Whether nothing is left to do from op `next` on.
    pub(crate) fn is_finished_at(&self, mut next: usize) -> bool {
        // An unconditional jump always goes forward.
        while let Some(Op::Jump(distance)) = self.ops().get(next) {
            next = (next + 1).wrapping_add_signed(*distance);
        }
        next == self.ops().len()
    }

    /// The dictionary entry that this block stands for, if it was made from one.
    pub(crate) fn into_op(self) -> Op {
        match self.ops() {
            [op @ (Op::Word(_) | Op::Member(..) | Op::Closure(_))] if self.0.positions.is_empty() => op.clone(),
            _ => Op::Call(self),
        }
    }

    /// Whether both are the same definition, as `eq?` sees it.
    pub(crate) fn is(&self, other: &Block) -> bool {
        match (self.clone().into_op(), other.clone().into_op()) {
            (Op::Word(a), Op::Word(b)) => a.is(b),
            (Op::Member(a, i), Op::Member(b, j)) => std::ptr::eq(a, b) && i == j,
            (Op::Closure(a), Op::Closure(b)) => Rc::ptr_eq(&a, &b),
            _ => Rc::ptr_eq(&self.0, &other.0),
        }
    }
}

impl Op {
    /// The native word that this op stands for.
    pub fn word(&self) -> Option<&'static Word> {
        match *self {
            Op::Word(word)
            | Op::Copy { word, .. }
            | Op::Drop { word }
            | Op::Swap { word }
            | Op::Rot { word }
            | Op::Binary { word, .. }
            | Op::Unary { word, .. }
            | Op::WithConstant { word, .. }
            | Op::Peek { word, .. }
            | Op::Branch { word, .. } => Some(word),
            _ => None,
        }
    }

    pub fn into_block(self) -> Block {
        match self {
            Op::Call(block) => block,
            op => Block::of(vec![op]),
        }
    }
}

impl From<&'static Word> for Block {
    fn from(word: &'static Word) -> Self {
        Op::Word(word).into_block()
    }
}

impl From<Block> for Value {
    fn from(block: Block) -> Self {
        Value::host(block)
    }
}

// Calls and continuations can form chains of any length. Inside a value they drop without deep recursion.
impl Drop for Code {
    fn drop(&mut self) {
        if self.ops.iter().any(|op| matches!(op, Op::Call(_))) {
            drop(Value::host(mem::take(&mut self.ops)));
        }
    }
}

impl Drop for Captured {
    fn drop(&mut self) {
        drop(Value::host(mem::take(&mut self.0)));
    }
}
