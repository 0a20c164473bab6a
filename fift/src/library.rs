//! Which tables of native words are built in, and which wait for their library to be included.

use crate::words::*;
use crate::{Interpreter, Result, Word, asm, disasm, shuffle};

/// The built-in words, by topic.
pub(crate) static BUILT_IN: &[(&str, &[Word])] = &[
    ("The stack", stack::WORDS),
    ("Integers", arithmetic::WORDS),
    ("Control", control::WORDS),
    ("Printing", printing::WORDS),
    ("Strings", strings::WORDS),
    ("Bytes", bytes::WORDS),
    ("Builders", builders::WORDS),
    ("Slices", slices::WORDS),
    ("Trees of cells", cells::WORDS),
    ("Dictionaries", dictionaries::WORDS),
    ("Walking dictionaries", traversals::WORDS),
    ("Hash maps", hmaps::WORDS),
    ("Boxes and atoms", boxes::WORDS),
    ("Tuples", tuples::WORDS),
    ("Hashes and signatures", crypto::WORDS),
    ("The virtual machine", machine::WORDS),
    ("Addresses", addresses::WORDS),
    ("Files and arguments", system::WORDS),
    ("Definitions and namespaces", defining::WORDS),
    ("Compiling", compiler::WORDS),
    ("Reading the source", parsing::WORDS),
    ("Decoding instructions", disasm::BUILT_IN),
];

/// The words of `Fift.fif`.
pub(crate) static PREAMBLE: &[&[Word]] = &[
    parsing::PREAMBLE,
    defining::PREAMBLE,
    compiler::PREAMBLE,
    control::PREAMBLE,
    arithmetic::PREAMBLE,
    printing::PREAMBLE,
    strings::PREAMBLE,
    builders::PREAMBLE,
    cells::PREAMBLE,
    boxes::PREAMBLE,
    tuples::PREAMBLE,
    system::PREAMBLE,
    machine::PREAMBLE,
];

/// Native words that an embedded library switches on with `"name" (native-words)`.
pub(crate) struct Group {
    /// The library's file name without `.fif`.
    pub name: &'static str,
    pub tables: &'static [&'static [Word]],
    /// Defines what no table can hold.
    pub install: Option<fn(&mut Interpreter) -> Result<()>>,
}

pub(crate) static GROUPS: &[Group] = &[
    Group { name: "Fift", tables: PREAMBLE, install: None },
    Group { name: "Lists", tables: &[lists::WORDS, list_syntax::WORDS], install: None },
    Group { name: "TonUtil", tables: ton::TABLES, install: None },
    Group { name: "GetOpt", tables: &[getopt::WORDS], install: None },
    Group { name: "Asm", tables: asm::TABLES, install: Some(asm::install) },
    Group { name: "Everscale", tables: &[], install: Some(asm::install_everscale) },
    Group { name: "Disasm", tables: &[disasm::WORDS], install: None },
    Group { name: "Stack", tables: &[shuffle::WORDS], install: None },
    Group { name: "FiftExt", tables: &[structured::WORDS], install: None },
];

/// Room for the built-in words, the preamble and the small libraries, so that the table is not rebuilt as they load.
const EXPECTED_WORDS: usize = 800;

pub(crate) fn define_built_ins(f: &mut Interpreter) {
    f.reserve_words(EXPECTED_WORDS);
    BUILT_IN.iter().for_each(|(_, words)| f.define_words(words));
}

pub(crate) fn define_group(f: &mut Interpreter, name: &str) -> Result<()> {
    let group = GROUPS.iter().find(|group| group.name == name);
    let group = group.ok_or_else(|| format!("there are no native words for `{name}`"))?;
    group.tables.iter().for_each(|words| f.define_words(words));
    group.install.map_or(Ok(()), |install| install(f))
}
