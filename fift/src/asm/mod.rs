//! The assembler: the words that `"Asm.fif" include` switches on.
//!
//! Instructions come from the machine's table. Where there is a choice of encoding, or of where a new cell starts, the
//! choice is the reference's, because a contract's address depends on every bit of its code.

mod aliases;
mod blocks;
mod branches;
mod constants;
mod debug;
mod encode;
mod link;
mod macros;
mod marks;
mod mnemonics;
mod program;
mod record;
mod registers;
mod settings;
mod shorthands;
mod source_map;
mod state;
mod table;
mod writer;

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use fift_vm::Dialect;

pub(crate) use link::dispatcher;
pub(crate) use program::{LABEL_BITS, MAX_LEAF_BITS};
pub(crate) use registers::{register_value, stack_name};
pub use source_map::{Place, SourceMap};
use state::State;
pub(crate) use writer::to_builder;

use crate::disasm::RESERVED;
use crate::word::Syntax;
use crate::{Block, Interpreter, Result, Variable, Word};

/// The words that are not plain mnemonics.
pub(crate) static TABLES: &[&[Word]] = &[
    blocks::OPENING,
    link::OPENING,
    settings::VERSIONS,
    blocks::WORDS,
    blocks::LOOPS,
    branches::WORDS,
    link::WORDS,
    link::MARKS,
    registers::WORDS,
    constants::WORDS,
    shorthands::WORDS,
    debug::WORDS,
    macros::WORDS,
    settings::WORDS,
];

/// Those that are also visible outside the `Asm` namespace.
static EXPORTED: &[&[Word]] = &[blocks::OPENING, link::OPENING, settings::VERSIONS];

/// Makes the assembler note the source place of every instruction from now on, in the map that it returns.
pub fn record_sources(fift: &mut Interpreter) -> Rc<RefCell<SourceMap>> {
    fift.tracked::<State>().record.map.get_or_insert_default().clone()
}

/// Completes the current namespace as `Asm`.
pub(crate) fn install(fift: &mut Interpreter) -> Result<()> {
    fift.tracked::<State>().words = Some(fift.namespaces.current.clone());
    // A word of the tables hides the plain mnemonic of the same name.
    fift.define_family(&mnemonics::TON);
    fift.define_family(&mnemonics::OTHER_NAMES);
    registers::define_names(fift)?;
    (0..).zip(RESERVED).for_each(|(index, name)| fift.define_constant(name, -index));
    fift.define_constant("@procdictkeylen", program::ID_BITS);
    let main = fift.namespaces.main.clone();
    define_in(fift, main, |fift| EXPORTED.iter().for_each(|words| fift.define_words(words)));
    Ok(())
}

/// Adds the mnemonics of the Everscale dialect to `Asm`.
pub(crate) fn install_everscale(fift: &mut Interpreter) -> Result<()> {
    let words = namespace(fift)?;
    define_in(fift, words, |fift| fift.define_family(&mnemonics::EVERSCALE));
    fift.tracked::<State>().dialect = Dialect::Everscale;
    Ok(())
}

/// The dialect whose mnemonics have been loaded.
pub(crate) fn dialect(fift: &Interpreter) -> Dialect {
    fift.peek_tracked::<State>().map(|state| state.dialect).unwrap_or_default()
}

/// Advice for an unknown word that looks like one of the assembler's.
pub(crate) fn explain_unknown(fift: &Interpreter, name: &str) -> Option<String> {
    let state = fift.peek_tracked::<State>()?;
    let words = state.words.as_ref()?;
    let is_declaration = link::DECLARATIONS.iter().any(|word| word.name == name);
    if is_declaration && state.programs.is_empty() && fift.is_compiling() {
        let advice = "it defines a word only when the block runs, so a `PROGRAM{` belongs at the top level: \
                      assemble it there, and name its code with `constant`";
        Some(advice.to_owned())
    } else if is_declaration && state.programs.is_empty() {
        Some("it works only between `PROGRAM{` and `}END>c`, which `func -P` adds to its output".to_owned())
    } else if !fift.namespaces.context.is(words) {
        let advice = "the assembler's words are visible inside `<{ … }>` and `PROGRAM{`; within `{ }`, write `Asm` before the `{`";
        fift.namespace_has(words, name).then(|| advice.to_owned())
    } else {
        registers::explain(name).or_else(|| mnemonics::explain(name))
    }
}

fn namespace(fift: &mut Interpreter) -> Result<Variable> {
    Ok(fift.tracked::<State>().words.clone().ok_or("this needs the built-in Asm.fif, and another is in use")?)
}

fn define_in(fift: &mut Interpreter, namespace: Variable, define: impl FnOnce(&mut Interpreter)) {
    let previous = mem::replace(&mut fift.namespaces.current, namespace);
    define(fift);
    fift.namespaces.current = previous;
}

/// Reads the name that a defining word takes.
fn next_name(fift: &mut Interpreter) -> Result<Vec<u8>> {
    Ok(Some(fift.scan_word()).filter(|name| !name.is_empty()).ok_or("expected a name, found the end of the file")?)
}

fn define_next(fift: &mut Interpreter, definition: Block) -> Result<()> {
    let name = next_name(fift)?;
    fift.define(name.into(), Syntax::ORDINARY, definition.into_op());
    Ok(())
}
