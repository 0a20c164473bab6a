//! Code and data as Fift assembly that gives back the same cells.
//!
//! Each instruction is written in the most readable form that the assembler turns into the same bits in the same
//! place. Failing that, its bits are stored with `s,`, which always works.

use std::rc::Rc;

use fift_vm::internal::CellInternals;
use fift_vm::internal::dict::{Dict, Free, Mode};
use fift_vm::internal::isa::{self, Argument, Content, Decoded, Dialect, Operand};
use fift_vm::{Builder, Cell, Int, Slice, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::Held;
use super::listing::{blocks, instructions};
use super::methods::Methods;
use super::oracle::{Call, Oracle};
use crate::asm::{register_value, stack_name, to_builder};

/// A cell nested deeper than this gets a name, which bounds both the indentation and our recursion.
const MAX_NESTING: usize = 24;
/// The most dictionary entries that are opened in all. Shared cells can make them far more than the cells.
const MAX_ENTRIES: usize = 1 << 15;

/// A structured word: the instructions that it stands for, and how it is written.
struct Structure {
    /// How many blocks are pushed before the last instruction.
    pushed: usize,
    instruction: &'static str,
    opener: &'static str,
    between: &'static str,
    /// The word that chooses the form, for a conditional.
    chooser: Option<&'static str>,
}

const fn conditional(
    pushed: usize,
    instruction: &'static str,
    opener: &'static str,
    chooser: &'static str,
) -> Structure {
    Structure { pushed, instruction, opener, between: "ELSE", chooser: Some(chooser) }
}

const fn plain(pushed: usize, instruction: &'static str, between: &'static str) -> Structure {
    Structure { pushed, instruction, opener: instruction, between, chooser: None }
}

const STRUCTURES: &[Structure] = &[
    conditional(2, "IFELSE", "IF", "IFELSE-cont2"),
    conditional(1, "IFREFELSE", "IF", "IFELSE-cont2"),
    conditional(1, "IFELSEREF", "IF", "IFELSE-cont2"),
    conditional(0, "IFREFELSEREF", "IF", "IFELSE-cont2"),
    conditional(1, "IF", "IF", "IF-cont"),
    conditional(0, "IFREF", "IF", "IF-cont"),
    conditional(1, "IFNOT", "IFNOT", "IFNOT-cont"),
    conditional(0, "IFNOTREF", "IFNOT", "IFNOT-cont"),
    conditional(1, "IFJMP", "IFJMP", "IFJMP-cont"),
    conditional(0, "IFJMPREF", "IFJMP", "IFJMP-cont"),
    conditional(1, "IFNOTJMP", "IFNOTJMP", "IFNOTJMP-cont"),
    conditional(0, "IFNOTJMPREF", "IFNOTJMP", "IFNOTJMP-cont"),
    plain(2, "WHILE", "DO"),
    plain(2, "WHILEBRK", "DO"),
    plain(2, "TRY", "CATCH"),
    plain(1, "REPEAT", ""),
    plain(1, "REPEATBRK", ""),
    plain(1, "UNTIL", ""),
    plain(1, "UNTILBRK", ""),
    plain(1, "AGAIN", ""),
    plain(1, "AGAINBRK", ""),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Code,
    Data,
}

/// One instruction, with the builder as it must be after it.
struct Rewritten {
    decoded: Decoded,
    bits: Slice,
    after: Builder,
    rest: Slice,
}

pub(super) struct Printer {
    pub oracle: Oracle,
    pub text: String,
    pub depth: usize,
    /// The words that stand for procedures' ids.
    pub procedures: FxHashMap<i32, String>,
    /// The cells that are referred to by name, in the order of their first use.
    pub named: Vec<(Cell, Role)>,
    numbers: FxHashMap<(Cell, Role), usize>,
    /// The cells that must not be written in place: several others refer to them, or they have been written.
    taken: FxHashSet<Cell>,
    /// The code in constants, by the cell and the offset of the instruction that pushes one.
    held: FxHashMap<(Cell, usize), Rc<Held>>,
    /// The same code, by the cell that each piece starts in.
    pieces: FxHashMap<Cell, Slice>,
    entries: usize,
    dialect: Dialect,
}

impl Printer {
    pub fn new(oracle: Oracle, root: &Cell, dialect: Dialect) -> Self {
        let (mut seen, mut taken, mut pending) = (FxHashSet::default(), FxHashSet::default(), vec![root]);
        while let Some(cell) = pending.pop() {
            for child in cell.refs() {
                if seen.insert(child) { pending.push(child) } else { _ = taken.insert(child.clone()) }
            }
        }
        let (mut held, mut pieces, mut distinct) = (FxHashMap::default(), FxHashMap::default(), FxHashSet::default());
        for listed in instructions(root, dialect) {
            let Some(code) = listed.held else { continue };
            if distinct.insert(Rc::as_ptr(&code)) {
                let elsewhere = code.code().into_iter().filter(|(piece, _)| *piece.cell() != listed.cell);
                pieces.extend(elsewhere.map(|(piece, _)| (piece.cell().clone(), piece)));
            }
            held.insert((listed.cell, listed.offset), code);
        }
        let (procedures, named, numbers) = Default::default();
        Self {
            oracle,
            text: String::new(),
            depth: 0,
            procedures,
            named,
            numbers,
            taken,
            held,
            pieces,
            entries: 0,
            dialect,
        }
    }

    /// Adds a word to the current line.
    pub fn word(&mut self, word: &str) {
        if self.text.is_empty() || self.text.ends_with('\n') {
            self.text.extend(std::iter::repeat_n("  ", self.depth));
        } else {
            self.text.push(' ');
        }
        self.text.push_str(word);
    }

    /// Adds a word, and ends the line.
    pub fn line(&mut self, word: &str) {
        self.word(word);
        self.text.push('\n');
    }

    /// Ends the line with `opener`, and writes code below it. The builder starts with `reserved` bits in it.
    pub fn block(&mut self, opener: &str, code: &Slice, reserved: usize) {
        self.line(opener);
        self.depth += 1;
        let mut start = Builder::new();
        _ = start.store_same(false, reserved);
        let mut next = self.code(code, start);
        while let Some(cell) = next {
            self.line("@|");
            next = self.code(&cell.to_slice(), Builder::new());
        }
        self.depth -= 1;
    }

    /// Whether a cell can be written where it is used, which it then must be.
    pub fn claim(&mut self, cell: &Cell) -> bool {
        self.depth < MAX_NESTING && self.taken.insert(cell.clone())
    }

    /// The name of the cell that was the `index`th to get one.
    pub fn name(index: usize, role: Role) -> String {
        format!("{}.{}", if role == Role::Code { "code" } else { "data" }, index + 1)
    }

    /// Writes what pushes a cell: its name, or the cell itself.
    fn cell(&mut self, cell: &Cell, role: Role) {
        if self.claim(cell) {
            return self.spell_out(cell, role);
        }
        let index = *self.numbers.entry((cell.clone(), role)).or_insert_with_key(|key| {
            self.named.push(key.clone());
            self.named.len() - 1
        });
        self.word(&Self::name(index, role));
    }

    pub fn spell_out(&mut self, cell: &Cell, role: Role) {
        let piece = self.pieces.get(cell).cloned();
        let is_code = role == Role::Code || piece.as_ref().is_some_and(|code| code.bit_offset() == 0);
        if is_code && !cell.is_exotic() {
            self.block("<{", &cell.to_slice(), 0);
            self.word("}>c");
        } else if let Some(code) = piece {
            // A leaf of a dictionary that no words would build with the same labels.
            let mut label = cell.to_slice();
            _ = label.truncate(code.bit_offset(), 0);
            self.block(&format!("<b x{{{}}} s, <{{", label.to_hex()), &code, 0);
            self.word("}> b+ b>");
        } else {
            self.builder(&cell.to_slice());
            self.word(if cell.is_exotic() { "b>spec" } else { "b>" });
        }
    }

    fn builder(&mut self, data: &Slice) {
        self.word(&format!("<b x{{{}}} s,", data.to_hex()));
        self.depth += 1;
        for child in data.refs() {
            self.text.push('\n');
            self.cell(child, Role::Data);
            self.word("ref,");
        }
        self.depth -= 1;
        if !data.refs().is_empty() {
            self.text.push('\n');
        }
    }

    /// Writes the code of one cell. Returns the cell that it goes on in, if that is to be written next.
    fn code(&mut self, code: &Slice, mut before: Builder) -> Option<Cell> {
        let items = self.rewrite(code, &before);
        let mut pending = &items[..];
        while let [first, ..] = pending {
            let count = self.structure(&before, pending).unwrap_or_else(|| {
                self.instruction(&before, first);
                1
            });
            before = pending[count - 1].after.clone();
            pending = &pending[count..];
        }

        let rest = items.last().map_or(code, |item| &item.rest);
        let mut role = Role::Code;
        match rest.refs() {
            _ if rest.bit_len() > 0 => {
                self.line(&format!("x{{{}}} s,  // not an instruction", rest.to_hex()));
                role = Role::Data;
            }
            [next] if !next.is_exotic() && self.claim(next) => return Some(next.clone()),
            _ => {}
        }
        for cell in rest.refs() {
            self.cell(cell, std::mem::replace(&mut role, Role::Data));
            self.line("ref,");
        }
        None
    }

    fn rewrite(&self, code: &Slice, start: &Builder) -> Vec<Rewritten> {
        let (mut rest, mut after) = (code.clone(), start.clone());
        let next = || {
            let decoded = isa::decode(&rest, self.dialect).ok()?;
            let bits = rest.load_slice(decoded.bits, decoded.refs).ok()?;
            after.store_slice(&bits).ok()?;
            Some(Rewritten { decoded, bits, after: after.clone(), rest: rest.clone() })
        };
        std::iter::from_fn(next).collect()
    }

    /// Writes the first instructions as a structured word if one gives them. Returns how many they are.
    fn structure(&mut self, before: &Builder, items: &[Rewritten]) -> Option<usize> {
        let pushes = |item: &&Rewritten| matches!(item.decoded.instruction.mnemonic, "PUSHCONT" | "PUSHREFCONT");
        let pushed = items.iter().take_while(pushes).count();
        let last = items.get(pushed).map(|item| item.decoded.instruction.mnemonic);
        let known = STRUCTURES.iter().find(|known| known.pushed == pushed && Some(known.instruction) == last);
        if let Some(known) = known
            && self.enclose(before, &items[..=pushed], known)
        {
            return Some(pushed + 1);
        }
        let alone = Structure { opener: "CONT", chooser: Some("PUSHCONT"), ..plain(1, "", "") };
        (pushed > 0 && self.enclose(before, &items[..1], &alone)).then_some(1)
    }

    fn enclose(&mut self, before: &Builder, items: &[Rewritten], structure: &Structure) -> bool {
        let mut bodies: Vec<Slice> = items.iter().flat_map(|item| blocks(&item.decoded)).collect();
        if structure.instruction == "IFREFELSE" {
            bodies.reverse();
        }
        let values = bodies.iter().map(|body| Value::from(to_builder(body)));
        let calls: Vec<Call> = match structure.chooser {
            Some(chooser) => vec![(values.collect(), chooser)],
            None => values.map(|body| (vec![body], "PUSHCONT")).chain([(Vec::new(), structure.instruction)]).collect(),
        };
        let referenced = || items.iter().flat_map(|item| &item.decoded.arguments).filter_map(as_cell);
        let is_free = |cell: &Cell| self.depth < MAX_NESTING && !cell.is_exotic() && !self.taken.contains(cell);
        if !referenced().all(is_free) || !self.oracle.confirms(before, calls, &items[items.len() - 1].after) {
            return false;
        }
        self.taken.extend(referenced().cloned());
        let openers = [format!("{}:<{{", structure.opener), format!("}}>{}<{{", structure.between)];
        for (opener, body) in openers.iter().zip(&bodies) {
            self.block(opener, body, 0);
        }
        self.line("}>");
        true
    }

    fn instruction(&mut self, before: &Builder, item: &Rewritten) {
        let Decoded { instruction, arguments, .. } = &item.decoded;
        let mut operands: Vec<_> = instruction.operands.iter().zip(arguments).collect();
        let name = match instruction.mnemonic {
            "PUSHCTR" => "PUSH",
            "POPCTR" => "POP",
            "XCHG0" => {
                operands.insert(0, (&instruction.operands[0], &Argument::Number(0)));
                "XCHG"
            }
            mnemonic => mnemonic,
        };
        let values = operands.iter().map(|&(operand, argument)| value_of(operand, argument)).collect::<Option<_>>();
        if values.is_some_and(|values| self.oracle.confirms(before, vec![(values, name)], &item.after)) {
            operands.into_iter().for_each(|(operand, argument)| self.operand(item, operand, argument));
            return self.line(name);
        }

        let mut head = item.bits.clone();
        let inline_code = blocks(&item.decoded).find(|code| code.cell().ptr_eq(head.cell()));
        if let Some(code) = &inline_code {
            _ = head.truncate(head.bit_len() - code.bit_len(), 0);
        }
        self.word(&format!("x{{{}}} s,", head.to_hex()));
        if let Some(code) = &inline_code {
            self.block("<{", code, 0);
            self.word("}> b+");
        } else if matches!(operands[..], [(Operand::Ref(_), _), ..]) {
            for (operand, argument) in operands.into_iter().filter(|(_, argument)| as_cell(argument).is_some()) {
                self.operand(item, operand, argument);
                self.word("ref,");
            }
        } else {
            for cell in head.refs() {
                self.cell(cell, Role::Data);
                self.word("ref,");
            }
        }
        self.line(&format!(" // {}", item.decoded));
    }

    fn operand(&mut self, item: &Rewritten, operand: &Operand, argument: &Argument) {
        let is_call = matches!(item.decoded.instruction.mnemonic, "CALLDICT" | "JMPDICT" | "PREPAREDICT");
        let held = self.held.get(&(item.bits.cell().clone(), item.bits.bit_offset())).cloned();
        let word = match (operand, argument) {
            (Operand::Stack(_), Argument::Number(index)) => stack_name((*index).into()),
            (Operand::Control(_), Argument::Number(index)) => format!("c{index}"),
            (_, Argument::Number(id)) if is_call && self.procedures.contains_key(id) => self.procedures[id].clone(),
            (_, Argument::Number(number)) => number.to_string(),
            (_, Argument::Int(int)) => int.to_string(),
            (Operand::Ref(Content::Code), Argument::Cell(cell)) => return self.cell(cell, Role::Code),
            (_, Argument::Cell(cell)) => match held.as_deref() {
                Some(Held::Methods(methods)) if self.can_rebuild(methods) => return self.dictionary(methods),
                _ => return self.cell(cell, Role::Data),
            },
            (_, Argument::Slice(code)) if matches!(held.as_deref(), Some(Held::Block(_))) => {
                self.block("<{", code, 0);
                "}>s".to_owned()
            }
            (Operand::Inline(inline), Argument::Slice(code)) if inline.content == Content::Code => {
                self.block("<{", code, 0);
                "}>".to_owned()
            }
            (Operand::Inline(inline), Argument::Slice(text)) if inline.content == Content::Text => {
                format!("\"{}\"", plain_text(text).unwrap_or_default())
            }
            (_, Argument::Slice(data)) if data.refs().is_empty() => format!("x{{{}}}", data.to_hex()),
            (_, Argument::Slice(data)) => {
                self.builder(data);
                "b> <s".to_owned()
            }
        };
        self.word(&word);
    }

    /// Whether the dictionary can be written as its entries.
    fn can_rebuild(&mut self, methods: &Methods) -> bool {
        if self.entries >= MAX_ENTRIES || self.depth >= MAX_NESTING {
            return false;
        }
        self.entries += methods.entries.len();
        methods.key_bits < Int::BITS && rebuilds(methods, methods.entries.iter().rev())
    }

    /// Writes the entries in order, and then the loop that stores them, the last one first.
    fn dictionary(&mut self, methods: &Methods) {
        for (key, code) in &methods.entries {
            let name = methods.id(key).and_then(super::well_known_method);
            self.block(&name.map_or_else(|| "<{".to_owned(), |name| format!("<{{  // {name}")), code, 0);
            self.line(&format!("}}>s {}", key.to_int(methods.signed)));
        }
        let store = if methods.signed { "idict!" } else { "udict!" };
        self.word(&format!("dictnew {{ {} {store} drop }} {} times", methods.key_bits, methods.entries.len()));
    }
}

/// Whether storing the entries in this order gives the same cells. Other tools may have chosen other labels.
pub(super) fn rebuilds<'a>(
    methods: &Methods,
    mut entries: impl Iterator<Item = &'a (fift_vm::internal::dict::Key, Slice)>,
) -> bool {
    let mut dictionary = Dict::new(None, methods.key_bits);
    entries.all(|(key, code)| dictionary.set(key, code, Mode::Set, &mut Free).is_ok())
        && dictionary.root() == Some(&methods.root)
}

fn as_cell(argument: &Argument) -> Option<&Cell> {
    if let Argument::Cell(cell) = argument { Some(cell) } else { None }
}

/// What the text of an operand pushes, if it has a text.
fn value_of(operand: &Operand, argument: &Argument) -> Option<Value> {
    Some(match (operand, argument) {
        (Operand::Stack(_) | Operand::Control(_), Argument::Number(index)) => register_value(operand, *index)?.into(),
        (_, Argument::Number(number)) => (*number).into(),
        (_, Argument::Int(int)) => int.clone().into(),
        (_, Argument::Cell(cell)) => cell.clone().into(),
        (Operand::Inline(inline), Argument::Slice(code)) if inline.content == Content::Code => to_builder(code).into(),
        (Operand::Inline(inline), Argument::Slice(text)) if inline.content == Content::Text => {
            crate::value::string(plain_text(text)?)
        }
        (_, Argument::Slice(data)) => data.clone().into(),
    })
}

/// The bytes as text, if they can stand between quotes.
fn plain_text(bytes: &Slice) -> Option<String> {
    String::from_utf8(bytes.to_bytes())
        .ok()
        .filter(|text| text.bytes().all(|byte| matches!(byte, b' '..=b'~') && byte != b'"'))
}
