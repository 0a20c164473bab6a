//! A contract's instructions as plain data, which can cross threads.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fift_lang::internal::asm::SourceMap;
use fift_lang::internal::disasm::{self, Listed};
use fift_vm::internal::isa::Argument;
use fift_vm::{Cell, Hash};

use crate::guidance::Condition;
use crate::support::files;
use crate::support::one_line;

/// What compilers put before their methods. It is not the author's code, and no test need make it throw.
const DISPATCHER: [&str; 4] = ["SETCP", "DICTPUSHCONST", "DICTIGETJMPZ", "THROWARG"];
const CALLS: &[&str] = &["CALLDICT", "CALLREF", "EXECUTE", "CALLXARGS", "CALLXVARARGS", "RUNVM", "RUNVMX"];
const MAX_INSTRUCTION_CHARS: usize = 80;
/// The ids that fit 19 bits. Those of Everscale's functions are parts of a hash, and are written in hexadecimal.
const TON_METHOD_IDS: Range<i32> = -(1 << 18)..1 << 18;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// It came through `load-code`.
    Loaded,
    /// It was assembled in a test file.
    Inline,
    Treasury,
    /// Any other that ran, such as the code of a saved account or of a child contract.
    Other,
}

pub(crate) struct Outline {
    pub name: Arc<str>,
    pub hash: Hash,
    pub origin: Origin,
    /// In reading order.
    pub instructions: Vec<Instruction>,
    /// The user's files that it was loaded from.
    pub inputs: Vec<PathBuf>,
    /// Why its lines are those of a compiler's assembly, if they are.
    pub assembly_note: Option<String>,
    /// The sources that came inside an artifact.
    embedded: BTreeMap<Arc<str>, Arc<str>>,
}

#[derive(Clone)]
pub(crate) struct Instruction {
    pub text: String,
    /// How many blocks of its method enclose it.
    pub depth: usize,
    /// The method or the called reference that holds it.
    pub owner: Arc<str>,
    /// The procedure that it was written in: its owner, or one inlined there.
    pub procedure: Arc<str>,
    pub line: Option<Line>,
    pub condition: Option<Condition>,
    pub is_call: bool,
    /// It runs a value of the dictionary on the stack.
    pub dispatches: bool,
    /// It is one of the four that compilers put before their methods.
    pub is_dispatcher: bool,
}

impl Instruction {
    /// One of which nothing is known but its bits.
    pub fn without_source(listed: &Listed, owner: &Arc<str>) -> Self {
        Self {
            text: console::truncate_str(&listed.text, MAX_INSTRUCTION_CHARS, "...").into_owned(),
            depth: listed.depth,
            owner: Arc::clone(owner),
            procedure: Arc::clone(owner),
            line: None,
            condition: Condition::of(&listed.decoded),
            is_call: CALLS.contains(&listed.decoded.instruction.mnemonic),
            dispatches: disasm::dispatches(&listed.decoded),
            is_dispatcher: false,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Line {
    pub file: Arc<str>,
    /// From 1.
    pub number: u32,
}

/// The text of a source.
#[derive(Clone)]
pub(crate) struct Source {
    pub text: Arc<str>,
    /// Whether other programs can open it by its name.
    pub is_file: bool,
}

impl Source {
    pub fn line(&self, number: u32) -> Option<&str> {
        self.text.lines().nth((number as usize).checked_sub(1)?)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", one_line(&self.file), self.number)
    }
}

/// Makes one allocation of each name.
#[derive(Default)]
struct Interner(HashSet<Arc<str>>);

impl Interner {
    fn get(&mut self, text: &str) -> Arc<str> {
        self.0.get(text).cloned().unwrap_or_else(|| {
            let text = Arc::<str>::from(text);
            self.0.insert(Arc::clone(&text));
            text
        })
    }
}

impl Outline {
    /// The outline of `code`, which is called after the start of its hash until it gets a better name.
    pub(super) fn new(code: &Cell, listing: &[Listed], sources: &SourceMap, methods: &BTreeMap<i32, String>) -> Self {
        let top = || listing.iter().filter(|listed| listed.method.is_none());
        let has_dispatcher = top().map(|listed| listed.decoded.instruction.mnemonic).eq(DISPATCHER);
        let (mut names, mut embedded, mut instructions) = (Interner::default(), BTreeMap::new(), Vec::new());
        // The references called around an instruction, each with the depth of its call.
        let mut called: Vec<(usize, String)> = Vec::new();
        for listed in listing {
            called.retain(|(depth, _)| *depth < listed.depth);
            let place = sources.place(&listed.cell, listed.offset);
            let is_dispatcher = has_dispatcher && listed.method.is_none();
            let written_in = place.and_then(|place| place.procedure.as_deref()).filter(|_| !is_dispatcher);
            let owner = match (called.last(), listed.method) {
                (Some((_, reference)), _) => written_in.unwrap_or(reference).to_owned(),
                (None, Some(id)) => method_name(id, methods),
                (None, None) => if is_dispatcher { "(dispatch)" } else { "(top level)" }.to_owned(),
            };
            let line = place.map(|place| {
                let file = names.get(&files::display(Path::new(&*place.file)));
                if let Some(text) = sources.text_of(&place.file) {
                    embedded.entry(Arc::clone(&file)).or_insert_with(|| text.into());
                }
                Line { file, number: place.line }
            });
            let mnemonic = listed.decoded.instruction.mnemonic;
            if let ("CALLREF", [Argument::Cell(target)]) = (mnemonic, &listed.decoded.arguments[..]) {
                called.push((listed.depth, format!("ref {}", short_hash(target.hash()))));
            }
            let procedure = names.get(&procedure_name(written_in.unwrap_or(&owner)));
            let bare = Instruction::without_source(listed, &names.get(&procedure_name(&owner)));
            instructions.push(Instruction { procedure, line, is_dispatcher, ..bare });
        }
        let name = format!("code {}", short_hash(code.hash())).into();
        Self {
            name,
            hash: *code.hash(),
            origin: Origin::Other,
            instructions,
            inputs: Vec::new(),
            assembly_note: None,
            embedded,
        }
    }

    /// The text of one of its sources, if that can still be had.
    pub fn source(&self, file: &str) -> Option<Source> {
        let path = Path::new(file);
        let is_file = path.is_file();
        let read = || is_file.then(|| fift_lang::internal::text::read(path).ok()).flatten().map(Arc::from);
        Some(Source { text: self.embedded.get(file).cloned().or_else(read)?, is_file })
    }

    /// What to call the disassembly.
    pub fn disassembly_name(&self) -> String {
        format!("{} {} (disassembly)", self.name, short_hash(&self.hash))
    }
}

/// What stands in for a source: the instructions under their owners' names. Also gives the line of each.
pub(crate) fn disassembly<'a>(instructions: impl IntoIterator<Item = &'a Instruction>) -> (String, Vec<u32>) {
    let (mut lines, mut numbers, mut owner) = (Vec::new(), Vec::new(), None);
    for instruction in instructions {
        if owner.replace(&instruction.owner) != Some(&instruction.owner) {
            lines.push(format!("// {}", instruction.owner));
        }
        lines.push("  ".repeat(instruction.depth + 1) + &instruction.text);
        numbers.push(lines.len() as u32);
    }
    (lines.join("\n"), numbers)
}

fn method_name(id: i32, names: &BTreeMap<i32, String>) -> String {
    let name = names.get(&id).map(String::as_str).or_else(|| disasm::well_known_method(id));
    match name {
        Some(name) => name.to_owned(),
        None if TON_METHOD_IDS.contains(&id) => format!("method {id}"),
        None => format!("method {id:#010x}"),
    }
}

/// Tolk's assembly has `name()` where its debug marks have `name`.
fn procedure_name(name: &str) -> String {
    one_line(name.trim_end_matches("()")).into_owned()
}

fn short_hash(hash: &Hash) -> String {
    hex::encode(&hash[..4])
}
