//! The words with which users define instructions and macros of their own.

use fift_vm::{Builder, Int};

use super::constants::{encode_int, split_power_of_two};
use super::encode::join;
use super::registers;
use super::writer::{Piece, to_builder, write};
use crate::{Block, Error, Interpreter, Result, Word};

/// An operand of a user's instruction.
#[derive(Clone, Copy)]
enum Part {
    Unsigned(usize),
    /// From 1 to 256, stored less 1.
    Width,
    SignedByte,
    Stack,
    Control,
    Reference,
}

impl Part {
    fn pop(self, fift: &mut Interpreter) -> Result<Builder> {
        let (number, bits) = match self {
            Self::Unsigned(bits) => (fift.pop_range(0..=(1 << bits) - 1)?, bits),
            Self::Width => (fift.pop_range(1..=256)? - 1, 8),
            Self::SignedByte => (fift.pop_range(-128..=127)? & 0xff, 8),
            Self::Stack => (registers::pop_near(fift, 0)?, 4),
            Self::Control => (registers::pop_control(fift)?, 4),
            Self::Reference => return Ok(Builder::new().store_ref(fift.pop_cell()?)?.clone()),
        };
        Ok(Builder::new().store_uint(number as u64, bits)?.clone())
    }
}

/// Defines the next word as the opcode on top of the stack followed by `parts`.
fn define(fift: &mut Interpreter, parts: &'static [Part]) -> Result<()> {
    let opcode = to_builder(&fift.pop_slice()?);
    let run = move |fift: &mut Interpreter| {
        let last_first = parts.iter().rev().map(|part| part.pop(fift)).collect::<Result<Vec<_>>>()?;
        let instruction = join([opcode.clone()].into_iter().chain(last_first.into_iter().rev()))?;
        write(fift, |code| code.append(&instruction))
    };
    super::define_next(fift, Block::from_fn(run))
}

/// `@Defop(8i,alt)`
fn define_with_constant(fift: &mut Interpreter) -> Result<()> {
    let (general, short) = (to_builder(&fift.pop_slice()?), to_builder(&fift.pop_slice()?));
    let run = move |fift: &mut Interpreter| {
        let constant = fift.pop_int()?;
        let instructions = match constant.fits(8, true) {
            true => short.clone().store_int(&constant, 8, true)?.clone(),
            false => join([encode_int(&constant)?, general.clone()])?,
        };
        write(fift, |code| code.append(&instructions))
    };
    super::define_next(fift, Block::from_fn(run))
}

fn define_register(fift: &mut Interpreter, make: fn(&mut Interpreter) -> Result<()>) -> Result<()> {
    make(fift)?;
    let register = fift.pop()?;
    super::define_next(fift, Block::with_arguments(vec![register], &Block::default()))
}

fn add_slice(fift: &mut Interpreter) -> Result<()> {
    fift.pop_slice().and_then(|instructions| add(fift, to_builder(&instructions)))
}

fn add_builder(fift: &mut Interpreter) -> Result<()> {
    fift.pop_builder().and_then(|instructions| add(fift, instructions))
}

/// Unlike `INLINE`, this carries over no debug marks.
fn add(fift: &mut Interpreter, instructions: Builder) -> Result<()> {
    let piece = Piece::recall(fift, instructions);
    write(fift, |code| {
        code.append(&piece.code)?;
        code.adopt_places(&piece);
        Ok(())
    })
}

/// Pops `N` integers, and gives them in the order that they were pushed.
fn pop_ints<const N: usize>(fift: &mut Interpreter) -> Result<[Int; N]> {
    let mut ints = [const { Int::NAN }; N];
    for int in ints.iter_mut().rev() {
        *int = fift.pop_finite()?;
    }
    Ok(ints)
}

/// Whether so many bits and, if asked for, references fit the code on top of the stack.
fn has_room(fift: &mut Interpreter, with_refs: bool) -> Result<bool> {
    let refs = if with_refs { Some(fift.pop_finite()?) } else { None };
    let bits = fift.pop_finite()?;
    let code = fift.top_builder()?;
    let refs_left = fift_vm::Cell::MAX_REFS - code.refs().len();
    Ok(bits <= Int::from(fift_vm::Cell::MAX_BITS - code.bit_len())
        && refs.is_none_or(|refs| refs < Int::from(refs_left)))
}

fn ensure_room(fift: &mut Interpreter, with_refs: bool) -> Result<()> {
    if has_room(fift, with_refs)? { Ok(()) } else { write(fift, |code| code.spill()) }
}

fn is_in_range(fift: &mut Interpreter) -> Result<bool> {
    pop_ints(fift).map(|[number, min, max]| min <= number && number <= max)
}

pub(super) static WORDS: &[Word] = &[
    Word::new("@addop", "b s -- b", "Appends a slice as one instruction, in a new cell if need be.", add_slice),
    Word::new("CUSTOMOP", "b s -- b", "Same as `@addop`.", add_slice),
    Word::new("@addopb", "b b' -- b", "Appends a builder as one instruction, in a new cell if need be.", add_builder),
    Word::new("@inline", "b b' -- b", "Same as `@addopb`.", add_builder),
    Word::new("@simpleuop", "b x n -- b", "Appends x as an instruction of n bits.", |fift| {
        let (bits, opcode) = (fift.pop_size(256)?, fift.pop_int()?);
        let instruction = Builder::new().store_int(&opcode, bits, false)?.clone();
        write(fift, |code| {
            if !code.code.has_room(bits, 0) {
                code.spill()?;
            }
            code.append_here(&instruction)
        })
    }),
    Word::new("@|", "b -- b'", "Goes on in a new cell.", |fift| write(fift, |code| code.spill())),
    Word::new("@havebits", "b n -- b ?", "Whether n more bits fit this cell.", |fift| {
        has_room(fift, false).and_then(|fits| fift.give(fits))
    }),
    Word::new("@havebitrefs", "b n r -- b ?", "Whether n bits and r references fit, and one reference more.", |fift| {
        has_room(fift, true).and_then(|fits| fift.give(fits))
    }),
    Word::new("@ensurebits", "b n -- b", "Goes on in a new cell unless `@havebits`.", |fift| ensure_room(fift, false)),
    Word::new("@ensurebitrefs", "b n r -- b", "Goes on in a new cell unless `@havebitrefs`.", |fift| {
        ensure_room(fift, true)
    }),
    Word::new("@scomplete", "b n -- b", "Appends a completion tag of n bits, from 1 to 8.", |fift| {
        let zeros = fift.pop_range(1..=8)? as usize - 1;
        Ok(fift.top_builder()?.store_bit(true)?.store_same(false, zeros).map(drop)?)
    }),
    Word::new("@Defop", "s --", "Defines the next word as the instruction s.", |fift| define(fift, &[])),
    Word::new("@Defop(4u)", "s --", "Like `@Defop`, with a 4-bit operand.", |fift| define(fift, &[Part::Unsigned(4)])),
    Word::new("@Defop(8u)", "s --", "Like `@Defop`, with an 8-bit operand.", |fift| define(fift, &[Part::Unsigned(8)])),
    Word::new("@Defop(12u)", "s --", "Like `@Defop`, with a 12-bit operand.", |fift| {
        define(fift, &[Part::Unsigned(12)])
    }),
    Word::new("@Defop(4u,4u)", "s --", "Like `@Defop`, with two 4-bit operands.", |fift| {
        define(fift, &[Part::Unsigned(4); 2])
    }),
    Word::new("@Defop(8u+1)", "s --", "Like `@Defop`, with an operand from 1 to 256.", |fift| {
        define(fift, &[Part::Width])
    }),
    Word::new("@Defop(8i)", "s --", "Like `@Defop`, with a signed 8-bit operand.", |fift| {
        define(fift, &[Part::SignedByte])
    }),
    Word::new(
        "@Defop(8i,alt)",
        "s s' --",
        "Like `@Defop(8i)`; a larger operand is pushed for s'.",
        define_with_constant,
    ),
    Word::new("@Defop(s)", "s --", "Like `@Defop`, with a stack register.", |fift| define(fift, &[Part::Stack])),
    Word::new("@Defop(s,s)", "s --", "Like `@Defop`, with two stack registers.", |fift| {
        define(fift, &[Part::Stack; 2])
    }),
    Word::new("@Defop(c)", "s --", "Like `@Defop`, with a control register.", |fift| define(fift, &[Part::Control])),
    Word::new("@Defop(ref)", "s --", "Like `@Defop`, with a cell.", |fift| define(fift, &[Part::Reference])),
    Word::new("@Defop(ref*2)", "s --", "Like `@Defop`, with two cells.", |fift| define(fift, &[Part::Reference; 2])),
    Word::new("@Sreg", "n --", "Defines the next word as stack register n.", |fift| {
        define_register(fift, registers::make_any_stack)
    }),
    Word::new("@Creg", "n --", "Defines the next word as control register n.", |fift| {
        define_register(fift, registers::make_control)
    }),
    Word::new("@range", "x min max -- ?", "Whether x is from min to max.", |fift| {
        is_in_range(fift).and_then(|inside| fift.give(inside))
    }),
    Word::new("@-range", "x min max -- ?", "Whether x is not from min to max.", |fift| {
        is_in_range(fift).and_then(|inside| fift.give(!inside))
    }),
    Word::new("@rangechk", "x min max --", "Fails unless x is from min to max.", |fift| {
        let [number, min, max] = pop_ints(fift)?;
        let outside = || Error::new(format!("expected an integer from {min} to {max}, found {number}"));
        (min <= number && number <= max).then_some(()).ok_or_else(outside)
    }),
    Word::new("pair+", "x y x' y' -- x+x' y+y'", "Adds two pairs of integers.", |fift| {
        let [x, y, other_x, other_y] = pop_ints(fift)?;
        fift.push(&x + &other_x);
        fift.give(&y + &other_y)
    }),
    Word::new("2x<=", "x y x' y' -- ?", "Whether x is at most x' and y is at most y'.", |fift| {
        let [x, y, other_x, other_y] = pop_ints(fift)?;
        fift.give(x <= other_x && y <= other_y)
    }),
    Word::new("3dup", "x y z -- x y z x y z", "Duplicates the top three values.", |fift| {
        let three = fift.top::<3>()?.clone();
        fift.stack_mut().extend(three);
        Ok(())
    }),
    Word::new("pow2decomp", "x -- y n", "Splits x into an odd y times 2 to the power n.", |fift| {
        let number = Some(fift.pop_finite()?).filter(|number| !number.is_zero()).ok_or("0 has no odd part")?;
        let (odd, zeros) = split_power_of_two(&number);
        fift.push(odd);
        fift.give(zeros)
    }),
];
