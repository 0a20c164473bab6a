//! The words of a program: its start, declarations and calls, and the linking at its end.

use std::mem;

use fift_vm::internal::dict::Free;
use fift_vm::{Builder, Cell, Int, Value};

use super::marks::{Mark, Marks};
use super::program::{self, Declaration, ID_BITS, MAIN, MAIN_NAME, Program, Storage, current, key, to_id};
use super::settings::{self, REMOVE_UNUSED, WARN_PARTLY_INLINED, WARN_REMOVED, WARN_UNUSED};
use super::state::State;
use super::table::forms;
use super::writer::{Piece, Writer, build, to_builder, write};
use super::{blocks, next_name};
use crate::block::Op;
use crate::word::Syntax;
use crate::{Error, Interpreter, Result, Word};

/// What a program's dispatcher throws when no procedure has the id.
const UNKNOWN_METHOD: i64 = 11;
/// The control register that holds the dispatcher.
const DISPATCHER: i64 = 3;

/// The procedure with which Tact 1.6 swaps in its own dispatcher. It needs `}END>` to leave the code alone, as it did
/// before there were debug marks.
const TACT_DISPATCHER: &[u8] = b"__tact_selector_hack";

/// `PROGRAM{`
fn start(fift: &mut Interpreter) -> Result<()> {
    let (words, own_words) = (super::namespace(fift)?, fift.new_variable(Value::NULL));
    let context = mem::replace(&mut fift.namespaces.context, words);
    let mut program = Program::new((context, mem::replace(&mut fift.namespaces.current, own_words)));
    program.procedure(MAIN).is_method = true;
    program.declarations.push(Declaration { name: MAIN_NAME.into(), id: MAIN, position: Default::default() });
    fift.tracked::<State>().programs.push(program);
    fift.define_constant(MAIN_NAME, MAIN);
    fift.define_words(DECLARATIONS);
    Ok(())
}

fn define_number(fift: &mut Interpreter, name: Vec<u8>, number: i64) {
    fift.define(name.into(), Syntax::ORDINARY, Op::Push(number.into()).into_block().into_op());
}

fn declare(fift: &mut Interpreter, name: Vec<u8>, id: &Int, is_method: bool) -> Result<()> {
    let (id, position) = (to_id(id)?, fift.position());
    let program = current(fift)?;
    let procedure = program.procedure(id);
    procedure.is_method |= is_method;
    procedure.name.get_or_insert_with(|| String::from_utf8_lossy(&name).trim_end_matches("()").into());
    program.declarations.push(Declaration { name: name.clone(), id, position });
    define_number(fift, name, id.into());
    Ok(())
}

fn declare_next_id(fift: &mut Interpreter, name: Vec<u8>) -> Result<()> {
    let program = current(fift)?;
    program.last_procedure += 1;
    let id = program.last_procedure.into();
    declare(fift, name, &id, false)
}

fn declare_method(fift: &mut Interpreter) -> Result<()> {
    let (name, id) = (next_name(fift)?, fift.pop_int()?);
    let Some(known) = fift.lookup(&name) else { return declare(fift, name, &id, true) };
    fift.call(&known)?;
    let known = fift.pop_int()?;
    if known == id {
        return Ok(());
    }
    let error = Error::new(format!("`{}` already has the id {known}, not {id}", String::from_utf8_lossy(&name)));
    let first = current(fift)?.declarations.iter().find(|first| first.name == name && first.position.line() > 0);
    Err(match first.map(|first| first.position) {
        Some(position) => error.label(fift.locate(position), "first declared here"),
        None => error,
    })
}

/// Checks each declaration, the latest first, and drops the procedures that nothing calls.
fn check_declarations(fift: &mut Interpreter, program: &mut Program) -> Result<()> {
    let mode = settings::mode(fift)?;
    for Declaration { name, id, position } in mem::take(&mut program.declarations).into_iter().rev() {
        let shown = String::from_utf8_lossy(&name);
        let declared_here = |fift: &Interpreter, error: Error| match position.line() {
            0 => error,
            _ => error.label(fift.locate(position), "declared here"),
        };
        if !fift.is_defined(&name) {
            return Err(declared_here(
                fift,
                Error::new(format!("procedure `{shown}` is declared twice, or forgotten")),
            ));
        }
        let procedure = program.procedures.entry(id).or_default();
        if procedure.body.is_none() {
            let error = declared_here(fift, Error::new(format!("procedure `{shown}` is declared but never defined")));
            return Err(explain_unfinished(fift, error));
        }
        let (inlined, called) = (procedure.is_inlined, procedure.is_called);
        let needed = procedure.is_method || called;
        if !needed && mode & WARN_REMOVED != 0 {
            fift.print(format!("Warning: removing (inlined) procedure `{shown}` from call dictionary\n"))?;
        }
        if !needed && mode & (REMOVE_UNUSED | WARN_REMOVED) != 0 {
            procedure.body = None;
            let removed = program.dictionary.remove(&key(id), &mut Free);
            removed.map_err(|_| longest_overflow(program))?;
        }
        if inlined && called && mode & WARN_PARTLY_INLINED != 0 {
            fift.print(format!("Warning: inline procedure `{shown}` is not always inlined\n"))?;
        }
        if !needed && !inlined && mode & WARN_UNUSED != 0 {
            fift.print(format!("Warning: procedure `{shown}` defined but not used\n"))?;
        }
        fift.undefine(&name);
    }
    Ok(())
}

/// Removing a procedure lengthens its neighbour's label, which only a nearly full leaf has no room for.
fn longest_overflow(program: &Program) -> Error {
    let bodies = program.procedures.iter().filter_map(|(id, procedure)| Some((*id, &procedure.body.as_ref()?.code)));
    match bodies.max_by_key(|(id, code)| (code.bit_len(), *id)) {
        Some((id, code)) => program::leaf_overflow(&program.name(id), code),
        None => Error::new("cell overflow in the dictionary of procedures"),
    }
}

fn explain_unfinished(fift: &mut Interpreter, error: Error) -> Error {
    match program::unfinished_procedure(fift.tracked()) {
        Some(position) => error.label(fift.locate(position), "this procedure has not ended: a `}>` is missing"),
        None => error,
    }
}

/// Files the places of each procedure under the dictionary's leaf that holds it.
fn record_leaves(state: &State, program: &Program) -> Result<()> {
    let (Some(map), Some(root)) = (&state.record.map, program.dictionary.root()) else { return Ok(()) };
    let mut names = Vec::new();
    for (&id, procedure) in &program.procedures {
        if let (Some(body), Some(leaf)) = (&procedure.body, program.dictionary.get(&key(id), &mut Free)?) {
            state.record.file_leaf(&leaf, &body.spots);
            names.push((id, program.name(id)));
        }
    }
    names.sort();
    map.borrow_mut().name_methods(root.clone(), names.into());
    Ok(())
}

/// Ends the program, and gives its marks and its dictionary.
fn finish(fift: &mut Interpreter) -> Result<(Marks, Option<Cell>)> {
    if current(fift)?.procedure(MAIN).body.is_none() {
        let error = Error::new("the program has no procedure with id 0").help("define `main` or `recv_internal`");
        return Err(explain_unfinished(fift, error));
    }
    let mut program = fift.tracked::<State>().programs.pop().ok_or("no program is open")?;
    let checked = check_declarations(fift, &mut program);
    (fift.namespaces.context, fift.namespaces.current) = program.outer.clone();
    checked?;
    record_leaves(fift.tracked(), &program)?;
    Ok((program.marks, program.dictionary.into_root()))
}

fn push_dispatcher(fift: &mut Interpreter, dictionary: Option<Cell>) -> Result<()> {
    blocks::open_root(fift)?;
    write(fift, |code| code.append(&dispatcher(dictionary)?))?;
    blocks::close(fift)
}

/// The code that jumps to the procedure whose id is on top of the machine's stack.
pub(crate) fn dispatcher(dictionary: Option<Cell>) -> Result<Builder> {
    let mut code = Writer { code: &mut Builder::new(), state: &mut State::default() };
    code.op_with_numbers("SETCP", &[0])?;
    code.push_dictionary(dictionary, &ID_BITS.into())?;
    code.op("DICTIGETJMPZ")?;
    code.op_with_numbers("THROWARG", &[UNKNOWN_METHOD])?;
    Ok(code.code.clone())
}

fn finish_to_cell(fift: &mut Interpreter) -> Result<(Marks, Cell)> {
    let (marks, dictionary) = finish(fift)?;
    push_dispatcher(fift, dictionary)?;
    Ok((marks, build(&fift.pop_builder()?)?))
}

/// How control passes to a procedure.
#[derive(Clone, Copy)]
pub(super) enum Transfer {
    Call,
    Jump,
    Prepare,
}

impl Writer<'_> {
    /// Passes control to the procedure whose id is on top of the machine's stack.
    pub fn transfer_by_stack(&mut self, transfer: Transfer) -> Result<()> {
        self.op_with_numbers("PUSHCTR", &[DISPATCHER])?;
        match transfer {
            Transfer::Call => self.op("EXECUTE"),
            Transfer::Jump => self.op("JMPX"),
            Transfer::Prepare => Ok(()),
        }
    }

    pub fn transfer(&mut self, transfer: Transfer, id: &Int) -> Result<()> {
        if let Some(program) = self.state.programs.last_mut() {
            program.procedure(to_id(id)?).is_called = true;
        }
        let mnemonic = match transfer {
            Transfer::Call => "CALLDICT",
            Transfer::Jump => "JMPDICT",
            Transfer::Prepare => "PREPAREDICT",
        };
        match id.to_i64().and_then(|id| forms(mnemonic).encode(&[id])) {
            Some(instruction) => self.append(&instruction),
            None => self.push_int(id).and_then(|()| self.transfer_by_stack(transfer)),
        }
    }

    /// Copies code in. Code that is only a reference is called.
    pub fn inline(&mut self, piece: &Piece) -> Result<()> {
        match piece.code.refs() {
            _ if piece.code.bit_len() > 0 => {
                self.append(&piece.code)?;
                self.adopt(piece);
                Ok(())
            }
            [body, ..] => self.op_with_refs("CALLREF", std::slice::from_ref(body)),
            [] => Ok(()),
        }
    }

    /// Copies a procedure in if it is defined by now, and calls it otherwise.
    pub fn inline_procedure(&mut self, id: &Int) -> Result<()> {
        let key = to_id(id)?;
        let procedure = self.state.programs.last_mut().and_then(|program| program.procedures.get_mut(&key));
        let Some((body, is_inlined)) = procedure.and_then(|known| Some((known.body.as_ref()?, &mut known.is_inlined)))
        else {
            return self.transfer(Transfer::Call, id);
        };
        *is_inlined = true;
        let piece = Piece { code: to_builder(&body.code), spots: body.spots.clone() };
        self.inline(&piece)
    }
}

fn add_mark(fift: &mut Interpreter) -> Result<()> {
    let id = fift.pop_range(0..=u32::MAX.into())? as u32;
    write(fift, |writer| {
        if let Some(program) = writer.state.programs.last_mut() {
            program.marks.open.push(Mark { id, offset: writer.code.bit_len() });
        }
        Ok(())
    })
}

macro_rules! mark_words {
    ($($name:literal)*) => {
        &[$(Word::new($name, "b n -- b", "Puts debug mark n before the next instruction.", add_mark)),*]
    };
}

pub(super) static MARKS: &[Word] = mark_words! {
    "DEBUGMARK" "MARK_LOC" "MARK_STACK" "MARK_ENTER_FUN" "MARK_LEAVE_FUN" "MARK_VAR" "MARK_SCOPE_START"
    "MARK_SCOPE_END" "MARK_SMART_CAST" "MARK_LAZY_VAR" "MARK_SET_GLOB"
};

/// The word that is also visible outside assembly.
pub(super) static OPENING: &[Word] =
    &[Word::new("PROGRAM{", "--", "Starts a program of procedures, and makes the assembler's words visible.", start)];

/// The words that exist only inside a program.
pub(super) static DECLARATIONS: &[Word] = &[
    Word::new("NEWPROC", "--", "Gives the name that follows the next free procedure id.", |fift| {
        next_name(fift).and_then(|name| declare_next_id(fift, name))
    }),
    Word::new("DECLPROC", "--", "Does `NEWPROC`, unless the name that follows is defined.", |fift| {
        next_name(fift).and_then(|name| if fift.is_defined(&name) { Ok(()) } else { declare_next_id(fift, name) })
    }),
    Word::new("DECLMETHOD", "n --", "Declares the name that follows as the method with id n.", declare_method),
    Word::new("DECLGLOBVAR", "--", "Gives the name that follows the next free global variable's number.", |fift| {
        let name = next_name(fift)?;
        let program = current(fift)?;
        program.last_global += 1;
        let number = program.last_global;
        define_number(fift, name, number);
        Ok(())
    }),
];

pub(super) static WORDS: &[Word] = &[
    Word::new("PROC:<{", "n -- b", "Opens the body of procedure n.", |fift| {
        program::open_procedure(fift, Storage::Leaf)
    }),
    Word::new("PROCREF:<{", "n -- b", "Opens the body of procedure n, in a cell of its own.", |fift| {
        program::open_procedure(fift, Storage::Reference)
    }),
    Word::new("PROCINLINE:<{", "n -- b", "Opens the body of procedure n, which is meant to be inlined.", |fift| {
        program::open_procedure(fift, Storage::Inline)
    }),
    Word::new("PROC", "n s --", "Defines procedure n.", |fift| program::define_from_slice(fift, Storage::Leaf)),
    Word::new("PROCREF", "n s --", "Defines procedure n, in a cell of its own.", |fift| {
        program::define_from_slice(fift, Storage::Reference)
    }),
    Word::new("PROCINLINE", "n s --", "Defines procedure n, which is meant to be inlined.", |fift| {
        program::define_from_slice(fift, Storage::Inline)
    }),
    Word::new("}END", "-- D D'", "Ends a program, leaving its debug marks and its dictionary of procedures.", |fift| {
        let (marks, dictionary) = finish(fift)?;
        fift.push(marks.to_dictionary()?);
        fift.push(dictionary);
        Ok(())
    }),
    Word::new("}END>", "-- D b", "Ends a program, leaving its debug marks and its code.", |fift| {
        let is_from_tact = current(fift)?.declarations.iter().any(|declared| declared.name == TACT_DISPATCHER);
        let (marks, dictionary) = finish(fift)?;
        if !is_from_tact {
            fift.push(marks.to_dictionary()?);
        }
        push_dispatcher(fift, dictionary)
    }),
    Word::new("}END>c", "-- c", "Ends a program, leaving its code as a cell.", |fift| {
        finish_to_cell(fift).map(|(_, code)| fift.push(code))
    }),
    Word::new("}END>s", "-- s", "Ends a program, leaving its code as a slice.", |fift| {
        finish_to_cell(fift).map(|(_, code)| fift.push(code.to_slice()))
    }),
    Word::new("}END>cd", "-- c D", "Ends a program, leaving its code and its debug marks.", |fift| {
        let (marks, code) = finish_to_cell(fift)?;
        fift.push(code);
        fift.push(marks.to_dictionary()?);
        Ok(())
    }),
];
