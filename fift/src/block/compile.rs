//! Adding steps to a block. Short callees are copied in, constants join the operator after them, and a condition or
//! loop over literal blocks becomes jumps.

use std::rc::Rc;

use super::{Block, Code, Op, Shortcut};
use crate::{Position, Word, value};

/// The most ops in a callee that is copied into its callers.
const MAX_INLINED: usize = 2;

/// The most ops in a branch or loop body that is copied. It keeps deep nesting from costing quadratic time.
const MAX_FLATTENED: usize = 256;

impl Block {
    /// Compiles one more step, written at `position`.
    pub(crate) fn append(&mut self, op: Op, position: Position) {
        let code = Rc::make_mut(&mut self.0);
        code.positions.resize(code.ops.len(), Position::default());
        code.append(op, position);
    }

    /// Whether it is short, and no error could point into it.
    fn is_worth_inlining(&self) -> bool {
        let vanishes = |(index, op)| matches!(op, &Op::Push(_)) || self.position(index).is_none();
        self.0.settled == 0 && self.ops().len() <= MAX_INLINED && self.ops().iter().enumerate().all(vanishes)
    }

    /// The length as a distance to jump.
    fn span(&self) -> isize {
        self.ops().len() as isize
    }
}

impl Code {
    fn append(&mut self, op: Op, position: Position) {
        match op {
            Op::Call(callee) if callee.is_nop() => {}
            Op::Call(callee) if callee.is_worth_inlining() => {
                callee.ops().iter().for_each(|op| self.append_word(op.clone(), position));
            }
            op => self.append_word(op, position),
        }
    }

    fn append_word(&mut self, op: Op, position: Position) {
        let Op::Word(word @ Word { shortcut: Some(shortcut), .. }) = op else { return self.push(op, position) };
        let op = match *shortcut {
            Shortcut::Constant(number) => Op::Push(number.into()),
            Shortcut::Copy(depth) => Op::Copy { depth, word },
            Shortcut::Drop => Op::Drop { word },
            Shortcut::Swap => Op::Swap { word },
            Shortcut::Rot => Op::Rot { word },
            Shortcut::Unary(operator, operand) => Op::Unary { operator, operand: operand.into(), word },
            Shortcut::Binary(operator) => match self.take_literals(|value| value.as_i64()) {
                Some([operand]) => Op::WithConstant { operator, operand, word },
                None => Op::Binary { operator, word },
            },
            control if self.flatten(control, word, position).is_some() => return,
            _ => op,
        };
        if let Op::Unary { operator, operand, .. } | Op::WithConstant { operator, operand, .. } = op
            && let Some(last) = self.ops.last_mut()
            && let Op::Copy { depth: 0, word } = *last
        {
            *last = Op::Peek { operator, operand, word };
        }
        self.push(op, position);
    }

    /// Compiles a control word as jumps, if the blocks that it takes are the literals just before it.
    fn flatten(&mut self, control: Shortcut, word: &'static Word, position: Position) -> Option<()> {
        let short = |value: &_| value::as_block(value).filter(|block| block.ops().len() <= MAX_FLATTENED);
        let branch = |when: bool, distance: isize| Op::Branch { when, distance, word };
        match control {
            Shortcut::If(wanted) => {
                let [body] = self.take_literals(short)?;
                self.push(branch(!wanted, body.span()), position);
                self.splice(&body, position);
            }
            Shortcut::Cond => {
                let [body, otherwise] = self.take_literals(short)?;
                self.push(branch(false, body.span() + 1), position);
                self.splice(&body, position);
                self.push(Op::Jump(otherwise.span()), position);
                self.splice(&otherwise, position);
            }
            Shortcut::While => {
                let [test, body] = self.take_literals(short)?;
                self.push(Op::Jump(body.span()), position);
                self.splice(&body, position);
                self.splice(&test, position);
                self.push(branch(true, -(body.span() + test.span() + 1)), position);
            }
            Shortcut::Until => {
                let [body] = self.take_literals(short)?;
                self.splice(&body, position);
                self.push(branch(false, -(body.span() + 1)), position);
            }
            _ => return None,
        }
        self.settled = self.ops.len();
        Some(())
    }

    /// Removes the last `N` ops if each pushes a constant that `accept` takes.
    fn take_literals<T, const N: usize>(&mut self, accept: impl Fn(&fift_vm::Value) -> Option<T>) -> Option<[T; N]> {
        let literal = |op: &Op| if let Op::Push(value) = op { accept(value) } else { None };
        let literals = self.ops[self.settled..].last_chunk::<N>()?.each_ref().map(literal);
        if literals.iter().any(Option::is_none) {
            return None;
        }
        self.ops.truncate(self.ops.len() - N);
        self.positions.truncate(self.ops.len());
        Some(literals.map(|literal| literal.expect("each was just seen to be there")))
    }

    fn splice(&mut self, block: &Block, position: Position) {
        for (index, op) in block.ops().iter().enumerate() {
            self.push(op.clone(), block.position(index).unwrap_or(position));
        }
    }

    fn push(&mut self, op: Op, position: Position) {
        self.ops.push(op);
        self.positions.push(position);
    }
}
