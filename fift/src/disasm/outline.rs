//! `disasm`: an indented outline of code, in the format that scripts know from the reference's Disasm.fif.

use fift_vm::Slice;
use fift_vm::internal::dict::{Dict, Direction};
use fift_vm::internal::isa::{self, Decoded, Dialect};

use super::dump::Dump;
use super::listing::blocks;
use super::methods::{Dispatch, pushed_dictionary};
use crate::{Interpreter, Result, Word, value};

/// The instructions that are shown around the one block pushed before them.
const BLOCK_USERS: &[&str] = &["REPEAT", "UNTIL", "IF", "IFNOT", "IFJMP", "IFNOTJMP"];
/// The instructions that are shown around the code that they refer to, without `REF` in their name.
const REFERENCE_USERS: &[&str] = &["IFREF", "IFNOTREF", "IFJMPREF", "IFNOTJMPREF", "CALLREF", "JMPREF"];

#[derive(Clone, Copy, Default)]
struct Style {
    /// `XCHG s1, s4` rather than `s1 s4 XCHG`.
    name_first: bool,
    show_bits: bool,
}

/// A part of the outline. Inner code is opened only when its turn comes, so deep code needs no deep recursion.
enum Part {
    Line(String),
    /// A line that ends with a slice as `csr.` prints it.
    Raw(&'static str, Slice),
    Code(Slice),
    Entries(Dict, bool),
}

/// The outline of one level of code, with each part's depth below that level.
#[derive(Default)]
struct Level {
    style: Style,
    parts: Vec<(usize, Part)>,
    /// Up to two blocks that were pushed, and may yet turn out to belong to the next instruction.
    held: Vec<Slice>,
    /// The dictionary that the last instruction pushed.
    dictionary: Option<Dict>,
}

impl Level {
    fn of(mut code: Slice, style: Style, dialect: Dialect) -> Self {
        let mut level = Self { style, ..Self::default() };
        while !code.cell().is_exotic() {
            let decoded = isa::decode(&code, dialect).ok();
            match (
                decoded.and_then(|decoded| Some((code.load_slice(decoded.bits, decoded.refs).ok()?, decoded))),
                code.refs(),
            ) {
                (Some((bits, decoded)), _) => level.add(&decoded, bits),
                (None, [next]) if code.bit_len() == 0 => code = next.to_slice(),
                (None, _) => break,
            }
        }
        level.release(0);
        if !code.is_empty() {
            level.parts.push((0, Part::Raw("Cannot disassemble: ", code)));
        }
        level
    }

    fn add(&mut self, decoded: &Decoded, bits: Slice) {
        let name = decoded.instruction.mnemonic;
        let mut own: Vec<Slice> = blocks(decoded).collect();
        let dispatch = Dispatch::of(name).filter(|&dispatch| dispatch != Dispatch::Prefix && !name.ends_with("EXECZ"));
        let dictionary = self.dictionary.take().zip(dispatch.map(|dispatch| dispatch == Dispatch::Signed));
        match (name, self.held.len(), dictionary) {
            (.., Some((dictionary, signed))) => {
                self.parts.push((0, Part::Line(format!("{name} {{"))));
                self.parts.extend([(1, Part::Entries(dictionary, signed)), (0, Part::Line("}".to_owned()))]);
            }
            ("PUSHCONT" | "PUSHREFCONT", ..) => {
                self.release(1);
                self.held.append(&mut own);
            }
            (_, 1.., _) if BLOCK_USERS.contains(&name) => {
                self.release(1);
                self.show_bits(bits);
                self.enclose_held(name, "", own);
            }
            _ if REFERENCE_USERS.contains(&name) => {
                self.release(0);
                self.show_bits(bits);
                self.enclose(name.trim_end_matches("REF"), "", own);
            }
            ("WHILE", 2, _) => {
                self.show_bits(bits);
                self.enclose_held(name, "DO", own);
            }
            ("IFELSE", 2, _) | ("IFREFELSE" | "IFELSEREF", 1.., _) | ("IFREFELSEREF", ..) => {
                self.show_bits(bits);
                self.release(2 - own.len());
                if name == "IFREFELSE" {
                    own.append(&mut self.held);
                }
                self.enclose_held("IF", "ELSE", own);
            }
            _ => {
                self.release(0);
                self.show_bits(bits);
                self.parts.push((0, Part::Line(Dump::of(decoded).in_outline(self.style.name_first))));
                let pushed = pushed_dictionary(decoded).filter(|(root, _)| !root.to_slice().is_empty());
                self.dictionary = pushed.map(|(root, key_bits)| Dict::new(Some(root), key_bits));
            }
        }
    }

    /// Shows all but the last `keep` held blocks on their own.
    fn release(&mut self, keep: usize) {
        while self.held.len() > keep {
            let block = self.held.remove(0);
            self.enclose("CONT", "", vec![block]);
        }
    }

    fn enclose_held(&mut self, name: &str, between: &str, more: Vec<Slice>) {
        let blocks = self.held.drain(..).chain(more).collect();
        self.enclose(name, between, blocks);
    }

    fn enclose(&mut self, name: &str, between: &str, blocks: Vec<Slice>) {
        for (heading, block) in [format!("{name}:<{{"), format!("}}>{between}<{{")].into_iter().zip(blocks) {
            self.parts.extend([(0, Part::Line(heading)), (1, Part::Code(block))]);
        }
        self.parts.push((0, Part::Line("}>".to_owned())));
    }

    fn show_bits(&mut self, bits: Slice) {
        if self.style.show_bits {
            self.parts.push((0, Part::Raw("// ", bits)));
        }
    }
}

fn print(fift: &mut Interpreter) -> Result<()> {
    let mut pending = vec![(0, Part::Code(fift.pop_slice()?))];
    let (style, dialect) = (*fift.tracked::<Style>(), crate::asm::dialect(fift));
    while let Some((depth, part)) = pending.pop() {
        fift.check_deadline()?;
        let indent = 2 * depth;
        match part {
            Part::Line(text) => fift.print(format!("{}{text}\n", " ".repeat(indent)))?,
            Part::Raw(label, slice) => {
                let mut text = " ".repeat(indent) + label;
                value::write_cell_tree(&mut text, slice);
                fift.print(text)?;
            }
            Part::Code(code) => {
                let parts = Level::of(code, style, dialect).parts;
                pending.extend(parts.into_iter().rev().map(|(below, part)| (depth + below, part)));
            }
            Part::Entries(dictionary, signed) => {
                for entry in dictionary.iter_ordered(Direction::Down, signed) {
                    let (key, code) = entry?;
                    let heading = Part::Line(format!("{} => <{{", key.to_int(signed)));
                    pending.extend([
                        (depth, Part::Line("}>".to_owned())),
                        (depth + 1, Part::Code(code)),
                        (depth, heading),
                    ]);
                    fift.limits.check(crate::limits::Limit::Stack, pending.len())?;
                }
            }
        }
    }
    Ok(())
}

fn restyle(fift: &mut Interpreter, change: fn(&mut Style)) -> Result<()> {
    change(fift.tracked());
    Ok(())
}

pub(crate) static WORDS: &[Word] = &[
    Word::new("disasm", "s --", "Prints the code in a slice, with its blocks and method dictionaries opened.", print),
    Word::new("stack-disasm", "--", "Makes `disasm` print operands first, as in `s1 s4 XCHG`.", |fift| {
        restyle(fift, |style| style.name_first = false)
    }),
    Word::new("std-disasm", "--", "Makes `disasm` print names first, as in `XCHG s1, s4`.", |fift| {
        restyle(fift, |style| style.name_first = true)
    }),
    Word::new("show-vm-code", "--", "Makes `disasm` print each instruction's bits in a comment.", |fift| {
        restyle(fift, |style| style.show_bits = true)
    }),
    Word::new("hide-vm-code", "--", "Makes `disasm` leave the bits out.", |fift| {
        restyle(fift, |style| style.show_bits = false)
    }),
    Word::new("stack-disasm?", "-- ?", "Whether `disasm` prints operands first.", |fift| {
        let name_first = fift.tracked::<Style>().name_first;
        fift.push_bool(!name_first);
        Ok(())
    }),
];
