//! The kinds of operand, and how each lies in an instruction's bits.

/// A number in a fixed count of bits.
///
/// The stored bits are the low bits of `value / step - bias`. Bits that give a value outside `min..=max` are not
/// this instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The width.
    pub bits: u8,
    /// The least value.
    pub min: i32,
    /// The greatest value.
    pub max: i32,
    bias: i32,
    step: i32,
}

impl Field {
    const fn mask(&self) -> i32 {
        (1 << self.bits) - 1
    }

    /// The value that the low bits of `raw` stand for.
    #[inline]
    pub fn decode(&self, raw: u32) -> Option<i32> {
        let value = match self.step {
            1 => self.min + ((raw as i32 + self.bias - self.min) & self.mask()),
            step => ((raw as i32 & self.mask()) + self.bias) * step,
        };
        (value <= self.max).then_some(value)
    }

    /// The bits that stand for `value`, if the field can hold it.
    pub fn encode(&self, value: i64) -> Option<u32> {
        let value = i32::try_from(value)
            .ok()
            .filter(|value| (self.min..=self.max).contains(value) && value % self.step == 0)?;
        Some(((value / self.step - self.bias) & self.mask()) as u32)
    }
}

/// What an inline operand or a reference holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// Any bits and references. Inline, the bits end with a completion tag.
    Data,
    /// Instructions.
    Code,
    /// A signed integer.
    Int,
    /// Whole bytes of text.
    Text,
    /// The root of a dictionary whose values are code.
    Dictionary,
}

/// Data that follows an instruction's fixed bits. Its fields are a count of references, then a count of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inline {
    /// What it holds.
    pub content: Content,
    /// The count of references. It may have no bits.
    pub refs: Field,
    /// The count of bytes.
    pub bytes: Field,
    /// How many bits it has besides those bytes.
    pub extra_bits: u8,
}

/// One operand of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A number.
    Number(Field),
    /// A stack register, `s(n)`.
    Stack(Field),
    /// A control register, `c(n)`. There is no c6.
    Control(Field),
    /// The code's next reference.
    Ref(Content),
    /// Data inside the code. It is always the last operand.
    Inline(Inline),
}

impl Operand {
    /// How many of the instruction's fixed bits it takes.
    pub const fn fixed_bits(&self) -> u8 {
        match self {
            Self::Number(field) | Self::Stack(field) | Self::Control(field) => field.bits,
            Self::Ref(_) => 0,
            Self::Inline(inline) => inline.refs.bits + inline.bytes.bits,
        }
    }
}

/// The vocabulary in which the table's rows are written.
pub(crate) mod shapes {
    pub(crate) use super::Content;
    use super::{Field, Inline, Operand};

    /// `bits` bits that hold a value from `min` to `max` as it is, negative ones in two's complement.
    pub(crate) const fn field(bits: u8, min: i32, max: i32) -> Field {
        Field { bits, min, max, bias: 0, step: 1 }
    }

    /// `bits` bits that hold a value less `bias`.
    pub(crate) const fn biased(bits: u8, bias: i32) -> Field {
        Field { bits, min: bias, max: bias + (1 << bits) - 1, bias, step: 1 }
    }

    /// An unsigned number.
    pub(crate) const fn uint(bits: u8) -> Operand {
        uint_plus(bits, 0)
    }

    /// A number that is stored less `bias`.
    pub(crate) const fn uint_plus(bits: u8, bias: i32) -> Operand {
        Operand::Number(biased(bits, bias))
    }

    /// A number that is stored less 1, and is at most `max`.
    pub(crate) const fn count_up_to(bits: u8, max: i32) -> Operand {
        Operand::Number(Field { max, ..biased(bits, 1) })
    }

    /// A positive multiple of `step`.
    pub(crate) const fn multiple(bits: u8, step: i32) -> Operand {
        Operand::Number(Field { bits, min: step, max: step << bits, bias: 1, step })
    }

    /// A number from `min` to `max`.
    pub(crate) const fn range(bits: u8, min: i32, max: i32) -> Operand {
        Operand::Number(field(bits, min, max))
    }

    /// A stack register from `min` to `max`.
    pub(crate) const fn stack_range(bits: u8, min: i32, max: i32) -> Operand {
        Operand::Stack(field(bits, min, max))
    }

    /// Inline data of `8 * bytes + extra_bits` bits.
    pub(crate) const fn inline(content: Content, refs: Field, bytes: Field, extra_bits: u8) -> Operand {
        Operand::Inline(Inline { content, refs, bytes, extra_bits })
    }

    pub(crate) const NO_REFS: Field = biased(0, 0);
    pub(crate) const U4: Operand = uint(4);
    pub(crate) const U8: Operand = uint(8);
    pub(crate) const I8: Operand = range(8, -128, 127);
    /// A number of bits, from 1 to 256.
    pub(crate) const WIDTH: Operand = uint_plus(8, 1);
    /// A number of values from 0 to 14, or -1 for all.
    pub(crate) const ARITY: Operand = range(4, -1, 14);
    pub(crate) const S: Operand = Operand::Stack(biased(4, 0));
    pub(crate) const S_LESS_1: Operand = Operand::Stack(biased(4, -1));
    pub(crate) const S_LESS_2: Operand = Operand::Stack(biased(4, -2));
    pub(crate) const S_LONG: Operand = Operand::Stack(biased(8, 0));
    pub(crate) const C: Operand = Operand::Control(field(4, 0, 7));
    pub(crate) const REF: Operand = Operand::Ref(Content::Data);
    pub(crate) const CODE_REF: Operand = Operand::Ref(Content::Code);
}
