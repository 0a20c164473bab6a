//! `PROGRAM{ … }END`: procedures in a dictionary, of which those that are never called are left out.

use std::mem;
use std::rc::Rc;

use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::{Builder, Cell, Int, Slice, Value};
use rustc_hash::FxHashMap;

use super::blocks::{self, Sequel};
use super::marks::{Mark, Marks};
use super::source_map::{Place, Spot};
use super::state::{Frame, Notes, State};
use super::writer::{build, size, to_builder, write};
use crate::{Error, Interpreter, Position, Result, Variable};

/// The width of a procedure's id.
pub(super) const ID_BITS: usize = 19;
/// The room that the first cell of `PROC:<{` keeps for the dictionary's label.
pub(crate) const LABEL_BITS: usize = 32;
/// A longer procedure goes into a cell of its own.
pub(crate) const MAX_LEAF_BITS: usize = 1000;
pub(super) const MAIN: i32 = 0;
pub(super) const MAIN_NAME: &str = "main";

/// Where a procedure's code is put.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    /// In the dictionary's leaf, if it is short enough.
    Leaf,
    /// In a cell of its own.
    Reference,
    /// In the leaf if it takes one cell, so that only such code is copied into callers.
    Inline,
}

/// What a program knows of one id.
#[derive(Clone, Default)]
pub(super) struct Procedure {
    pub name: Option<Rc<str>>,
    /// A method can be called from outside, so it is always kept.
    pub is_method: bool,
    pub is_called: bool,
    pub is_inlined: bool,
    pub body: Option<Body>,
}

#[derive(Clone)]
pub(super) struct Body {
    /// The dictionary's value.
    pub code: Slice,
    pub spots: Vec<Spot>,
    position: Position,
}

/// A word that stands for a procedure's id.
#[derive(Clone)]
pub(super) struct Declaration {
    pub name: Vec<u8>,
    pub id: i32,
    pub position: Position,
}

#[derive(Clone)]
pub(super) struct Program {
    pub dictionary: Dict,
    pub procedures: FxHashMap<i32, Procedure>,
    pub declarations: Vec<Declaration>,
    pub marks: Marks,
    pub last_procedure: i64,
    pub last_global: i64,
    /// The context and the current namespace before the program.
    pub outer: (Variable, Variable),
}

impl Program {
    pub fn new(outer: (Variable, Variable)) -> Self {
        Self {
            dictionary: Dict::new(None, ID_BITS),
            procedures: FxHashMap::default(),
            declarations: Vec::new(),
            marks: Marks::default(),
            last_procedure: 0,
            last_global: 0,
            outer,
        }
    }

    pub fn procedure(&mut self, id: i32) -> &mut Procedure {
        self.procedures.entry(id).or_default()
    }

    /// The name that the source gave an id, that of a reserved id, or else the number.
    pub fn name(&self, id: i32) -> Rc<str> {
        let declared = self.procedures.get(&id).and_then(|procedure| procedure.name.clone());
        declared.unwrap_or_else(|| crate::disasm::reserved_method(id).map_or_else(|| id.to_string().into(), Rc::from))
    }
}

pub(super) fn current(fift: &mut Interpreter) -> Result<&mut Program> {
    let outside = || Error::new("this word works only inside a program").help("start one with `PROGRAM{`");
    fift.tracked::<State>().programs.last_mut().ok_or_else(outside)
}

pub(super) fn to_id(number: &Int) -> Result<i32> {
    let id = number.to_i64().filter(|_| number.fits(ID_BITS, true)).map(|id| id as i32);
    id.ok_or_else(|| Error::new(format!("a procedure's id must fit {ID_BITS} signed bits, and {number} does not")))
}

pub(super) fn key(id: i32) -> Key {
    Key::from_i64(id.into(), ID_BITS)
}

fn require_undefined(fift: &mut Interpreter, id: i32) -> Result<()> {
    let program = current(fift)?;
    let Some(first) = program.procedure(id).body.as_ref().map(|body| body.position) else { return Ok(()) };
    let mut error = Error::new(format!("procedure `{}` is defined twice", program.name(id)));
    let names = program.declarations.iter().filter(|declared| declared.id == id && declared.position.line() > 0);
    let names: Vec<_> = names.map(|declared| format!("`{}`", String::from_utf8_lossy(&declared.name))).collect();
    if names.len() > 1 {
        error = error.note(format!("{} have the same id, {id}", names.join(" and ")));
    }
    Err(error.label(fift.locate(first), "first defined here"))
}

/// The name of the procedure being defined. Id 0 has two without being declared, so the source line decides.
fn name_as_written(fift: &mut Interpreter, id: i32) -> Result<Rc<str>> {
    if id == MAIN && fift.locate(fift.position()).text.split_whitespace().any(|word| word == MAIN_NAME) {
        current(fift)?.procedure(id).name.get_or_insert_with(|| MAIN_NAME.into());
    }
    Ok(current(fift)?.name(id))
}

/// `PROC:<{` and its kin.
pub(super) fn open_procedure(fift: &mut Interpreter, storage: Storage) -> Result<()> {
    let id = to_id(&fift.pop_int()?)?;
    require_undefined(fift, id)?;
    let name = name_as_written(fift, id)?;
    let enclosing = fift.tracked::<State>().record.procedure.replace(name);
    fift.push(Value::NULL);
    blocks::open(fift, Sequel::Procedure { id, storage, enclosing })?;
    write(fift, |writer| Ok(writer.code.store_same(false, LABEL_BITS).map(drop)?))
}

pub(super) fn end_procedure(
    fift: &mut Interpreter,
    outer: Notes,
    id: i32,
    storage: Storage,
    position: Position,
    enclosing: Option<Rc<str>>,
) -> Result<()> {
    let (code, Notes { marks, mut spots }) = blocks::take(fift, outer)?;
    let mut code = build(&code)?.to_slice();
    if code.load_uint(LABEL_BITS) != Ok(0) {
        return Err(Error::new("the builder that `PROC:<{` started was replaced by another"));
    }
    let code = build(&to_builder(&code))?;

    spots.retain_mut(|spot| spot.offset.checked_sub(LABEL_BITS).map(|offset| spot.offset = offset).is_some());
    // Marks below the label are those of a `<{` inside the procedure, and stay as they are.
    let shifted = |mark: Mark| Mark { offset: mark.offset.checked_sub(LABEL_BITS).unwrap_or(mark.offset), ..mark };
    current(fift)?.marks.finish(code.clone(), true, marks.into_iter().map(shifted).collect());
    fift.tracked::<State>().record.procedure = enclosing;
    define(fift, id, storage, Body { code: code.to_slice(), spots, position })
}

/// `PROC` and its kin.
pub(super) fn define_from_slice(fift: &mut Interpreter, storage: Storage) -> Result<()> {
    let code = fift.pop_slice()?;
    let id = to_id(&fift.pop_int()?)?;
    let name = name_as_written(fift, id)?;
    let mut spots = fift.tracked::<State>().record.recall(|| to_builder(&code).build().ok());
    for Place { procedure, .. } in spots.iter_mut().filter_map(|spot| spot.place.as_mut()) {
        procedure.get_or_insert_with(|| name.clone());
    }
    let position = fift.position();
    define(fift, id, storage, Body { code, spots, position })
}

fn define(fift: &mut Interpreter, id: i32, storage: Storage, mut body: Body) -> Result<()> {
    require_undefined(fift, id)?;
    let state = fift.tracked::<State>();
    let in_leaf = storage == Storage::Leaf || (storage == Storage::Inline && !state.spilled);
    if body.code.bit_len() > if in_leaf { MAX_LEAF_BITS } else { 0 } {
        let cell = build(&to_builder(&body.code))?;
        state.record.file_under(|| Some(cell.clone()), &mem::take(&mut body.spots));
        body.code = build(Builder::new().store_ref(cell)?)?.to_slice();
    } else {
        state.record.file_under(|| to_builder(&body.code).build().ok(), &body.spots);
    }
    let program = current(fift)?;
    if program.dictionary.set(&key(id), &body.code, Mode::Add, &mut Free).is_err() {
        return Err(leaf_overflow(&program.name(id), &body.code));
    }
    program.procedure(id).body = Some(body);
    Ok(())
}

#[cold]
pub(super) fn leaf_overflow(name: &str, code: &Slice) -> Error {
    Error::new(format!("cell overflow in procedure `{name}`"))
        .note(format!("its code has {}, and shares a cell with its id", size(code.bit_len(), code.ref_count())))
        .note(format!(
            "a cell has room for {}, and is at most {} deep",
            size(Cell::MAX_BITS, Cell::MAX_REFS),
            Cell::MAX_DEPTH
        ))
        .help("`PROCREF` gives a procedure a cell of its own")
}

/// Where the innermost procedure that has not ended starts.
pub(super) fn unfinished_procedure(state: &State) -> Option<Position> {
    state.open.iter().rev().find_map(|frame| match frame {
        Frame::Block { sequel: Sequel::Procedure { .. }, opener, .. } => Some(*opener),
        _ => None,
    })
}
