//! Continuations and conditionals, each in the shortest form that fits the current cell.

use fift_vm::{Builder, Cell};

use super::blocks::close;
use super::writer::{Piece, Writer, build, write};
use crate::{Block, Interpreter, Result, Word};

/// The room set aside for each instruction of a conditional, whether it takes one byte or two.
const INSTRUCTION_BITS: usize = 16;

/// The forms of a conditional with one block.
pub(super) struct Conditional {
    /// Stands for the whole conditional when the block is empty.
    empty: &'static str,
    /// Follows the block when that is pushed.
    pushed: &'static str,
    /// Carries the block in a reference.
    referenced: &'static str,
}

pub(super) static IF: Conditional = Conditional { empty: "DROP", pushed: "IF", referenced: "IFREF" };
pub(super) static IFNOT: Conditional = Conditional { empty: "DROP", pushed: "IFNOT", referenced: "IFNOTREF" };
pub(super) static IFJMP: Conditional = Conditional { empty: "IFRET", pushed: "IFJMP", referenced: "IFJMPREF" };
pub(super) static IFNOTJMP: Conditional =
    Conditional { empty: "IFNOTRET", pushed: "IFNOTJMP", referenced: "IFNOTJMPREF" };

enum Form {
    Empty,
    Pushed,
    Referenced,
}

/// Whether `blocks` can be pushed inline, with so many instructions around them and so many other references.
fn fits(code: &Builder, blocks: &[&Builder], instructions: usize, refs: usize) -> bool {
    let bits = instructions * INSTRUCTION_BITS + blocks.iter().map(|block| block.bit_len()).sum::<usize>();
    let refs = refs + blocks.iter().map(|block| block.refs().len()).sum::<usize>();
    blocks.iter().all(|block| block.bit_len().is_multiple_of(8)) && code.has_room(bits, refs + 1)
}

impl Writer<'_> {
    /// `PUSHCONT`
    pub fn push_continuation(&mut self, piece: &Piece) -> Result<()> {
        if !fits(self.code, &[&piece.code], 1, 0) {
            return self.op_with_refs("PUSHREFCONT", &[build(&piece.code)?]);
        }
        self.op_with_data("PUSHCONT", &piece.code)?;
        self.adopt(piece);
        Ok(())
    }

    /// Chooses the form of a conditional, and starts a new cell if no form fits this one.
    fn choose_form(&mut self, piece: &Piece) -> Result<Form> {
        if piece.is_empty() {
            return Ok(Form::Empty);
        }
        if !fits(self.code, &[&piece.code], 1, 0) {
            self.reserve(INSTRUCTION_BITS, 1)?;
        }
        Ok(if fits(self.code, &[&piece.code], 1, 0) { Form::Pushed } else { Form::Referenced })
    }
}

impl Conditional {
    pub fn write(&self, code: &mut Writer, piece: &Piece) -> Result<()> {
        match code.choose_form(piece)? {
            Form::Empty => code.op(self.empty),
            Form::Pushed => code.push_continuation(piece).and_then(|()| code.op(self.pushed)),
            Form::Referenced => code.op_with_refs(self.referenced, &[build(&piece.code)?]),
        }
    }

    fn of_top(&self, fift: &mut Interpreter) -> Result<()> {
        let piece = Piece::pop(fift)?;
        write(fift, |code| self.write(code, &piece))
    }

    fn of_closed(&self, fift: &mut Interpreter) -> Result<()> {
        close(fift).and_then(|()| self.of_top(fift))
    }
}

pub(super) fn if_else(code: &mut Writer, then: &Piece, otherwise: &Piece) -> Result<()> {
    let cell = |piece: &Piece| -> Result<Cell> { build(&piece.code) };
    if otherwise.is_empty() {
        IF.write(code, then)
    } else if then.is_empty() {
        IFNOT.write(code, otherwise)
    } else if fits(code.code, &[&then.code, &otherwise.code], 2, 0) {
        code.push_continuation(then)?;
        code.push_continuation(otherwise)?;
        code.op("IFELSE")
    } else if fits(code.code, &[&otherwise.code], 2, 1) {
        code.push_continuation(otherwise)?;
        code.op_with_refs("IFREFELSE", &[cell(then)?])
    } else if fits(code.code, &[&then.code], 2, 1) {
        code.push_continuation(then)?;
        code.op_with_refs("IFELSEREF", &[cell(otherwise)?])
    } else if fits(code.code, &[], 2, 2) {
        code.op_with_refs("IFREFELSEREF", &[cell(then)?, cell(otherwise)?])
    } else {
        // An empty cell always has room for the last form.
        code.spill()?;
        if_else(code, then, otherwise)
    }
}

pub(super) fn push_continuation(fift: &mut Interpreter) -> Result<()> {
    let piece = Piece::pop(fift)?;
    write(fift, |code| code.push_continuation(&piece))
}

/// `@def-cont-op`
fn define_conditional(fift: &mut Interpreter) -> Result<()> {
    let (referenced, pushed, empty) = (fift.pop_block()?, fift.pop_block()?, fift.pop_block()?);
    let run = move |fift: &mut Interpreter| {
        let piece = Piece::pop(fift)?;
        match write(fift, |code| code.choose_form(&piece))? {
            Form::Empty => fift.call(&empty),
            Form::Pushed => {
                fift.push(piece.code);
                fift.call(&pushed)
            }
            Form::Referenced => {
                fift.push(build(&piece.code)?);
                fift.call(&referenced)
            }
        }
    };
    super::define_next(fift, Block::from_fn(run))
}

/// Pushes what [`fits`] says of the code and the `N` blocks above it, and drops them all.
fn test_fit<const N: usize>(fift: &mut Interpreter, instructions: usize, refs: usize) -> Result<()> {
    let blocks = (0..N).map(|_| fift.pop_builder()).collect::<Result<Vec<_>>>()?;
    let code = fift.pop_builder()?;
    fift.push_bool(fits(&code, &blocks.iter().collect::<Vec<_>>(), instructions, refs));
    Ok(())
}

pub(super) static WORDS: &[Word] = &[
    Word::new("IF-cont", "b b' -- b", "Adds code that runs b' if the top value is not zero.", |fift| IF.of_top(fift)),
    Word::new("IFNOT-cont", "b b' -- b", "Adds code that runs b' if the top value is zero.", |fift| IFNOT.of_top(fift)),
    Word::new("IFJMP-cont", "b b' -- b", "Adds a jump to b' if the top value is not zero.", |fift| IFJMP.of_top(fift)),
    Word::new("IFNOTJMP-cont", "b b' -- b", "Adds a jump to b' if the top value is zero.", |fift| {
        IFNOTJMP.of_top(fift)
    }),
    Word::new(
        "IFELSE-cont2",
        "b b' b'' -- b",
        "Adds code that runs b' if the top value is not zero, else b''.",
        |fift| {
            let (otherwise, then) = (Piece::pop(fift)?, Piece::pop(fift)?);
            write(fift, |code| if_else(code, &then, &otherwise))
        },
    ),
    Word::new("}>IF", "b b' -- b", "Does `}> IF-cont`.", |fift| IF.of_closed(fift)),
    Word::new("}>IFNOT", "b b' -- b", "Does `}> IFNOT-cont`.", |fift| IFNOT.of_closed(fift)),
    Word::new("}>IFJMP", "b b' -- b", "Does `}> IFJMP-cont`.", |fift| IFJMP.of_closed(fift)),
    Word::new("}>IFNOTJMP", "b b' -- b", "Does `}> IFNOTJMP-cont`.", |fift| IFNOTJMP.of_closed(fift)),
    Word::new(
        "@def-cont-op",
        "e e' e'' --",
        "Defines a word like `IF-cont`, from what to do with a block that is empty, fits inline, or is a cell.",
        define_conditional,
    ),
    Word::new("@cont-fits?", "b b' -- ?", "Whether b' can be pushed inline in b.", |fift| test_fit::<1>(fift, 1, 0)),
    Word::new(
        "@cont-ref-fit?",
        "b b' -- ?",
        "Whether b has room for b' inline and another block's reference.",
        |fift| test_fit::<1>(fift, 2, 1),
    ),
    Word::new("@two-cont-fit?", "b b' b'' -- ?", "Whether both blocks can be pushed inline in b.", |fift| {
        test_fit::<2>(fift, 2, 0)
    }),
    Word::new("@refop-fits?", "b -- ?", "Whether b has room for an instruction with a reference.", |fift| {
        test_fit::<0>(fift, 1, 1)
    }),
    Word::new("@cont-empty?", "b -- ?", "Whether a block has neither bits nor references.", |fift| {
        Piece::pop(fift).map(|piece| fift.push_bool(piece.is_empty()))
    }),
    Word::new("@cont-aligned?", "b -- ?", "Whether a block is a whole number of bytes.", |fift| {
        fift.pop_builder().map(|block| fift.push_bool(block.bit_len().is_multiple_of(8)))
    }),
];
