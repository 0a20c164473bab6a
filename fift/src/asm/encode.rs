//! Encoding instructions by the rows of the machine's table.

use fift_vm::internal::isa::{Content, Field, Inline, Instruction, Operand};
use fift_vm::{Builder, Cell, Int};

use super::table::forms;
use super::writer::{Writer, size};
use crate::{Error, Result};

/// The rows that share a mnemonic, the shortest first.
#[derive(Clone, Copy)]
pub(super) struct Forms {
    pub rows: &'static [&'static Instruction],
}

/// The field of a number or a register.
fn field(operand: &Operand) -> Option<&Field> {
    match operand {
        Operand::Number(field) | Operand::Stack(field) | Operand::Control(field) => Some(field),
        Operand::Ref(_) | Operand::Inline(_) => None,
    }
}

/// The row's prefix, followed by fields.
fn with_fields(row: &Instruction, fields: impl Iterator<Item = Option<(u32, u8)>>) -> Option<Builder> {
    let mut opcode = row.prefix;
    for field in fields {
        let (value, bits) = field?;
        opcode = opcode << bits | value;
    }
    let mut instruction = Builder::new();
    instruction.store_uint(opcode.into(), row.fixed_bits.into()).ok()?;
    Some(instruction)
}

fn with_numbers(row: &Instruction, numbers: &[i64]) -> Option<Builder> {
    let fields = || row.operands.iter().filter_map(field);
    let is_inline = matches!(row.operands.last(), Some(Operand::Inline(_)));
    (!is_inline && fields().count() == numbers.len()).then_some(())?;
    with_fields(row, fields().zip(numbers).map(|(field, &number)| Some((field.encode(number)?, field.bits))))
}

fn with_any_number(row: &Instruction, number: i64) -> Option<Builder> {
    let bits = row.fixed_bits - row.prefix_bits;
    with_fields(
        row,
        [u32::try_from(number).ok().filter(|number| number >> bits == 0).map(|number| (number, bits))].into_iter(),
    )
}

/// The row's fixed bits for inline data of at least `bits` bits, and the length that they announce.
fn inline_header(row: &Instruction, inline: &Inline, bits: usize, refs: usize) -> Option<(Builder, usize)> {
    let bytes = bits.saturating_sub(inline.extra_bits.into()).div_ceil(8).max(inline.bytes.min as usize);
    let counts = [(inline.refs, refs), (inline.bytes, bytes)];
    let header =
        with_fields(row, counts.into_iter().map(|(field, count)| Some((field.encode(count as i64)?, field.bits))))?;
    Some((header, 8 * bytes + usize::from(inline.extra_bits)))
}

fn with_data(row: &Instruction, data: &Builder) -> Option<Builder> {
    let [Operand::Inline(inline)] = row.operands else { return None };
    let tag = usize::from(inline.content == Content::Data);
    let (mut instruction, length) = inline_header(row, inline, data.bit_len() + tag, data.refs().len())?;
    let padding = length - data.bit_len() - tag;
    (tag == 1 || padding == 0).then_some(())?;
    instruction.store_builder(data).ok()?.store_same(true, tag).ok()?.store_same(false, padding).ok()?;
    Some(instruction)
}

fn with_int(row: &Instruction, int: &Int) -> Option<Builder> {
    let [Operand::Inline(inline)] = row.operands else { return None };
    let (mut instruction, length) = inline_header(row, inline, int.bit_size(true)?, 0)?;
    instruction.store_int(int, length, true).ok()?;
    Some(instruction)
}

impl Forms {
    pub fn mnemonic(&self) -> &'static str {
        self.rows[0].mnemonic
    }

    /// Whether the operand may be any number that fits its bits, though the table gives some of those numbers rows of
    /// their own: `DUP` is `s0 PUSH`.
    fn has_special_cases(&self) -> bool {
        matches!(self.mnemonic(), "PUSH" | "POP" | "XCHG0" | "GETPARAM" | "GETPARAMLONG" | "INMSGPARAM" | "DEBUG")
    }

    /// The shortest encoding that holds these numbers and registers. References are added after it.
    pub fn encode(&self, numbers: &[i64]) -> Option<Builder> {
        match numbers {
            [number] if self.has_special_cases() => self.rows.iter().find_map(|row| with_any_number(row, *number)),
            _ => self.rows.iter().find_map(|row| with_numbers(row, numbers)),
        }
    }

    /// Like [`Self::encode`], with an error that gives the operand's range.
    pub fn require(&self, numbers: &[i64]) -> Result<Builder> {
        self.encode(numbers).ok_or_else(|| self.out_of_range(numbers))
    }

    /// The shortest encoding that holds an integer of any size.
    pub fn encode_int(&self, int: &Int) -> Option<Builder> {
        let fixed = int.to_i64().and_then(|number| self.encode(&[number]));
        fixed.or_else(|| self.rows.iter().find_map(|row| with_int(row, int)))
    }

    /// The shortest encoding that holds this data or code inline.
    pub fn encode_data(&self, data: &Builder) -> Option<Builder> {
        self.rows.iter().find_map(|row| with_data(row, data))
    }

    /// Why no row holds the numbers.
    #[cold]
    fn out_of_range(&self, numbers: &[i64]) -> Error {
        for (index, &number) in numbers.iter().enumerate() {
            let operands =
                || self.rows.iter().filter_map(|row| row.operands.iter().filter(|op| field(op).is_some()).nth(index));
            let fields = || operands().filter_map(field);
            if let (Some(min), Some(max)) =
                (fields().map(|field| field.min).min(), fields().map(|field| field.max).max())
                && fields().all(|field| field.encode(number).is_none())
            {
                let show = |number: i64| match operands().next() {
                    Some(Operand::Stack(_)) => format!("`{}`", super::stack_name(number)),
                    _ => number.to_string(),
                };
                let widest = fields().map(|field| field.bits).max().unwrap_or_default();
                let (min, max) = if self.has_special_cases() { (0, (1 << widest) - 1) } else { (min, max) };
                let step = if (min.into()..=max.into()).contains(&number) {
                    format!(" in steps of {min}")
                } else {
                    String::new()
                };
                let which = if numbers.len() > 1 { format!("operand {}", index + 1) } else { "the operand".to_owned() };
                let [min, max, number] = [min.into(), max.into(), number].map(show);
                return Error::new(format!(
                    "{which} of {} must be from {min} to {max}{step}, not {number}",
                    self.mnemonic()
                ));
            }
        }
        Error::new(format!("{} has no form for these operands", self.mnemonic()))
    }
}

impl Writer<'_> {
    /// Appends an instruction with its numbers and registers, and its references.
    pub fn instruction(&mut self, forms: Forms, numbers: &[i64], refs: &[Cell]) -> Result<()> {
        let mut instruction = forms.require(numbers)?;
        for cell in refs {
            instruction.store_ref(cell.clone())?;
        }
        self.append(&instruction)
    }

    pub fn op(&mut self, mnemonic: &str) -> Result<()> {
        self.instruction(forms(mnemonic), &[], &[])
    }

    pub fn op_with_numbers(&mut self, mnemonic: &str, numbers: &[i64]) -> Result<()> {
        self.instruction(forms(mnemonic), numbers, &[])
    }

    pub fn op_with_refs(&mut self, mnemonic: &str, refs: &[Cell]) -> Result<()> {
        self.instruction(forms(mnemonic), &[], refs)
    }

    /// Appends an instruction with inline data or code to the current cell, where the caller has seen to the room.
    pub fn op_with_data(&mut self, mnemonic: &str, data: &Builder) -> Result<()> {
        self.append_here(&encode_data(mnemonic, data)?)
    }
}

pub(super) fn encode_data(mnemonic: &str, data: &Builder) -> Result<Builder> {
    let too_long = || Error::new(format!("{mnemonic} cannot hold {}", size(data.bit_len(), data.refs().len())));
    forms(mnemonic).encode_data(data).ok_or_else(too_long)
}

/// Instructions that must stay together in one cell.
pub(super) fn join(parts: impl IntoIterator<Item = Builder>) -> Result<Builder> {
    let mut whole = Builder::new();
    for part in parts {
        whole.store_builder(&part)?;
    }
    Ok(whole)
}
