//! Opening and closing blocks of code: `<{`, `}>` and the structured words between them.

use std::mem;
use std::rc::Rc;

use fift_vm::{Builder, Value};

use super::branches::{self, Conditional, IF, IFJMP, IFNOT, IFNOTJMP};
use super::program::{self, Storage};
use super::source_map::Place;
use super::state::{Frame, Notes, State};
use super::writer::{Piece, build, not_code, write};
use crate::{Block, Error, Interpreter, Position, Result, Word, value};

/// What becomes of a block when it ends.
#[derive(Clone)]
pub(super) enum Sequel {
    /// It is pushed as a continuation, for the instruction to use if there is one.
    Push(Option<&'static str>),
    /// It runs on a condition, and can have no `else`.
    Jump(&'static Conditional),
    /// It is the first branch of `IF:<{`, or of `IFNOT:<{`.
    Branch { negated: bool },
    /// It is the second branch.
    Else { first: Box<Piece>, negated: bool },
    /// It is a loop's condition. The instructions are those for a body in a block, and for a body that is the rest.
    Condition { block: &'static str, rest: &'static str },
    /// It is the body of `TRY:<{`.
    Try,
    /// It is a procedure's body.
    Procedure { id: i32, storage: Storage, enclosing: Option<Rc<str>> },
    /// A user's block decides.
    Custom(Block),
}

/// The word that ends a block, as the atom that `@endblk` takes for it.
const ENDINGS: &[(&str, &str)] = &[
    (NORMAL, "}>"),
    (ELSE, "}>ELSE<{"),
    (ELSE_REST, "}>ELSE:"),
    (DO, "}>DO<{"),
    (DO_REST, "}>DO:"),
    (CATCH, "}>CATCH<{"),
];
const NORMAL: &str = "normal";
const ELSE: &str = "else";
const ELSE_REST: &str = "else:";
const DO: &str = "do";
const DO_REST: &str = "do:";
const CATCH: &str = "catch";

/// How a block ends.
enum Ending {
    Standard(&'static str),
    Custom(Value),
}

impl Ending {
    fn pop(fift: &mut Interpreter) -> Result<Self> {
        let tag = fift.pop()?;
        let name = value::as_atom_name(&tag);
        let standard = ENDINGS.iter().find(|(atom, _)| name.as_deref() == Some(atom));
        Ok(standard.map_or(Self::Custom(tag), |(atom, _)| Self::Standard(atom)))
    }

    fn push(self, fift: &mut Interpreter) {
        match self {
            Self::Standard(name) => fift.push_atom(name),
            Self::Custom(tag) => fift.push(tag),
        }
    }

    fn name(&self) -> &'static str {
        match self {
            Self::Standard(name) => name,
            Self::Custom(_) => "",
        }
    }

    fn require_normal(&self) -> Result<()> {
        if self.name() == NORMAL { Ok(()) } else { Err(mismatch(&[NORMAL])) }
    }
}

fn mismatch(allowed: &[&str]) -> Error {
    let words = ENDINGS.iter().filter(|(atom, _)| allowed.contains(atom)).map(|(_, word)| format!("`{word}`"));
    Error::new(format!("this block must end with {}", words.collect::<Vec<_>>().join(" or ")))
}

impl Sequel {
    fn endings(&self) -> Option<&'static [&'static str]> {
        match self {
            Self::Push(_) | Self::Jump(_) | Self::Else { .. } | Self::Procedure { .. } => Some(&[NORMAL]),
            Self::Branch { .. } => Some(&[NORMAL, ELSE, ELSE_REST]),
            Self::Condition { .. } => Some(&[DO, DO_REST]),
            Self::Try => Some(&[CATCH]),
            Self::Custom(_) => None,
        }
    }
}

/// `<{`
pub(super) fn open_root(fift: &mut Interpreter) -> Result<()> {
    let words = super::namespace(fift)?;
    let context = mem::replace(&mut fift.namespaces.context, words);
    let state = fift.tracked::<State>();
    let spots = mem::take(&mut state.record.spots);
    state.push_frame(Frame::Root { context, spots })?;
    fift.push(Builder::new());
    Ok(())
}

/// Sets the code on top of the stack aside, and starts a block.
pub(super) fn open(fift: &mut Interpreter, sequel: Sequel) -> Result<()> {
    let opener = fift.position();
    let place = State::of(fift).record.place.clone();
    open_at(fift, sequel, opener, place)
}

fn open_at(fift: &mut Interpreter, sequel: Sequel, opener: Position, place: Option<Place>) -> Result<()> {
    let outer = fift.pop()?;
    let state = fift.tracked::<State>();
    let notes = state.swap_notes(Notes::default());
    state.push_frame(Frame::Block { outer, notes, sequel, opener, place })?;
    fift.push(Builder::new());
    Ok(())
}

/// `}>`
pub(super) fn close(fift: &mut Interpreter) -> Result<()> {
    fift.tracked::<State>().spilled = false;
    end(fift, Ending::Standard(NORMAL))
}

fn end(fift: &mut Interpreter, ending: Ending) -> Result<()> {
    loop {
        match fift.tracked::<State>().open.pop() {
            None => return Err(Error::new("there is no open block to end").help("code starts with `<{`")),
            Some(Frame::Spill { head, notes }) => join(fift, head, notes)?,
            Some(Frame::Hook(handler)) => {
                fift.push(handler.get());
                let handler = fift.pop_block()?;
                ending.push(fift);
                return fift.call(&handler);
            }
            Some(Frame::Root { context, spots }) => {
                fift.namespaces.context = context;
                let code = fift.stack().last().filter(|top| top.as_builder().is_some()).cloned();
                let record = &mut fift.tracked::<State>().record;
                let spots = mem::replace(&mut record.spots, spots);
                record.file_under(|| code?.as_builder()?.build().ok(), &spots);
                return ending.require_normal();
            }
            Some(Frame::Block { outer, notes, sequel, opener, place }) => {
                if let Some(allowed) = sequel.endings().filter(|allowed| !allowed.contains(&ending.name())) {
                    return Err(mismatch(allowed).label(fift.locate(opener), "the block starts here"));
                }
                if let Sequel::Procedure { id, storage, enclosing } = sequel {
                    return program::end_procedure(fift, notes, id, storage, opener, enclosing);
                }
                let piece = finish(fift, notes)?;
                fift.push(outer);
                return follow(fift, piece, sequel, ending, opener, place);
            }
        }
    }
}

/// `@endblk`
fn end_as_told(fift: &mut Interpreter) -> Result<()> {
    Ending::pop(fift).and_then(|ending| end(fift, ending))
}

/// `@atend`. The box exists only from the moment that a script asks for it.
fn push_hook(fift: &mut Interpreter) -> Result<()> {
    let hook = match fift.tracked::<State>().open.pop_if(|frame| matches!(frame, Frame::Hook(_))) {
        Some(Frame::Hook(hook)) => hook,
        _ => fift.new_variable(Block::from_fn(end_as_told).into()),
    };
    fift.push(hook.clone());
    fift.tracked::<State>().push_frame(Frame::Hook(hook))
}

/// Takes the finished code off the stack, and returns to the builder that `notes` belong to.
pub(super) fn take(fift: &mut Interpreter, notes: Notes) -> Result<(Builder, Notes)> {
    let top = fift.pop()?;
    let code = top.as_builder().ok_or_else(|| not_code(&top))?.clone();
    Ok((code, fift.tracked::<State>().swap_notes(notes)))
}

/// Like [`take`], and files the code's marks and places.
fn finish(fift: &mut Interpreter, notes: Notes) -> Result<Piece> {
    let (code, Notes { marks, spots }) = take(fift, notes)?;
    let cell = build(&code)?;
    let state = fift.tracked::<State>();
    state.record.file_under(|| Some(cell.clone()), &spots);
    if let Some(program) = state.programs.last_mut() {
        program.marks.finish(cell, false, marks);
    }
    Ok(Piece { code, spots })
}

/// Makes the finished code the last reference of the cell that spilled into it.
fn join(fift: &mut Interpreter, mut head: Builder, notes: Notes) -> Result<()> {
    let tail = build(&finish(fift, notes)?.code)?;
    let state = fift.tracked::<State>();
    state.spilled = true;
    if head.store_ref(tail).is_err() {
        return Err(state.overflow(&head, 0, 1).help(
            "inlined code took the reference that leads to the next cell; call that code, or move it to the end",
        ));
    }
    fift.push(head);
    Ok(())
}

/// Puts a finished block into the code around it. The instructions added belong to the line that opened the block.
fn follow(
    fift: &mut Interpreter,
    piece: Piece,
    sequel: Sequel,
    ending: Ending,
    opener: Position,
    place: Option<Place>,
) -> Result<()> {
    let next = match (sequel, ending) {
        (Sequel::Custom(handler), ending) => {
            fift.push(piece.code);
            ending.push(fift);
            return fift.call(&handler);
        }
        (Sequel::Branch { negated }, Ending::Standard(ELSE)) => Some(Sequel::Else { first: Box::new(piece), negated }),
        (sequel, ending) => write(fift, |code| {
            code.state.record.place.clone_from(&place);
            let mut push = |instruction: Option<&'static str>| {
                code.push_continuation(&piece)?;
                instruction.map_or(Ok(()), |instruction| code.op(instruction))
            };
            let (written, next) = match (sequel, ending.name()) {
                (Sequel::Push(instruction), _) => (push(instruction), None),
                (Sequel::Condition { block, .. }, DO) => (push(None), Some(Sequel::Push(Some(block)))),
                (Sequel::Condition { rest, .. }, _) => (push(Some(rest)), None),
                (Sequel::Try, _) => (push(None), Some(Sequel::Push(Some("TRY")))),
                (Sequel::Jump(jump), _) => (jump.write(code, &piece), None),
                (Sequel::Branch { negated }, ELSE_REST) => {
                    ([&IFJMP, &IFNOTJMP][usize::from(negated)].write(code, &piece), None)
                }
                (Sequel::Branch { negated }, _) => ([&IF, &IFNOT][usize::from(negated)].write(code, &piece), None),
                (Sequel::Else { first, negated: false }, _) => (branches::if_else(code, &first, &piece), None),
                (Sequel::Else { first, negated: true }, _) => (branches::if_else(code, &piece, &first), None),
                (Sequel::Procedure { .. } | Sequel::Custom(_), _) => unreachable!("these are not put into code"),
            };
            written?;
            Ok(next)
        })?,
    };
    next.map_or(Ok(()), |sequel| open_at(fift, sequel, opener, place))
}

fn close_and_push(fift: &mut Interpreter, instruction: Option<&'static str>) -> Result<()> {
    close(fift)?;
    let piece = Piece::pop(fift)?;
    write(fift, |code| {
        code.push_continuation(&piece)?;
        instruction.map_or(Ok(()), |instruction| code.op(instruction))
    })
}

fn close_to_cell(fift: &mut Interpreter) -> Result<fift_vm::Cell> {
    close(fift)?;
    let top = fift.pop()?;
    build(top.as_builder().ok_or_else(|| not_code(&top))?)
}

/// `NAME:<{ … }>` and `<{ … }>NAME`, which both push the block and then run the instruction.
macro_rules! block_words {
    ($($name:literal => $instruction:expr, $purpose:literal;)*) => {
        &[$(
            Word::new(concat!($name, ":<{"), "b -- b'", concat!("Opens a block ", $purpose, "."), |fift| {
                open(fift, Sequel::Push($instruction))
            }),
            Word::new(concat!("}>", $name), "b b' -- b", concat!("Ends a `<{` block ", $purpose, "."), |fift| {
                close_and_push(fift, $instruction)
            }),
        )*]
    };
}

pub(super) static LOOPS: &[Word] = block_words! {
    "CONT" => None, "that is pushed as a continuation";
    "REPEAT" => Some("REPEAT"), "that runs a given number of times";
    "UNTIL" => Some("UNTIL"), "that runs until it leaves true";
    "AGAIN" => Some("AGAIN"), "that runs for ever";
    "REPEATBRK" => Some("REPEATBRK"), "that runs a given number of times, or until RETALT";
    "UNTILBRK" => Some("UNTILBRK"), "that runs until it leaves true, or until RETALT";
    "AGAINBRK" => Some("AGAINBRK"), "that runs until RETALT";
    "ATEXIT" => Some("ATEXIT"), "that runs on return";
    "ATEXITALT" => Some("ATEXITALT"), "that runs on RETALT";
    "SETEXITALT" => Some("SETEXITALT"), "that runs on RETALT, and then returns";
};

/// The words that are also visible outside assembly.
pub(super) static OPENING: &[Word] =
    &[Word::new("<{", "-- b", "Starts assembling code, and makes the assembler's words visible.", open_root)];

pub(super) static WORDS: &[Word] = &[
    Word::new("}>", "b -- b", "Ends a block. That of `<{` stays on the stack as a builder.", close),
    Word::new("}>c", "b -- c", "Ends a `<{` block, and makes it a cell.", |fift| {
        close_to_cell(fift).map(|cell| fift.push(cell))
    }),
    Word::new("}>s", "b -- s", "Ends a `<{` block, and makes it a slice.", |fift| {
        close_to_cell(fift).map(|cell| fift.push(cell.to_slice()))
    }),
    Word::new("IF:<{", "b -- b'", "Opens a block that runs if the top value is not zero.", |fift| {
        open(fift, Sequel::Branch { negated: false })
    }),
    Word::new("IFNOT:<{", "b -- b'", "Opens a block that runs if the top value is zero.", |fift| {
        open(fift, Sequel::Branch { negated: true })
    }),
    Word::new("IFJMP:<{", "b -- b'", "Opens a block that is jumped to if the top value is not zero.", |fift| {
        open(fift, Sequel::Jump(&IFJMP))
    }),
    Word::new("IFNOTJMP:<{", "b -- b'", "Opens a block that is jumped to if the top value is zero.", |fift| {
        open(fift, Sequel::Jump(&IFNOTJMP))
    }),
    Word::new("}>ELSE<{", "b -- b'", "Ends the first branch, and opens the second.", |fift| {
        end(fift, Ending::Standard(ELSE))
    }),
    Word::new("}>ELSE:", "b -- b'", "Ends the first branch; the rest of the code is the second.", |fift| {
        end(fift, Ending::Standard(ELSE_REST))
    }),
    Word::new("WHILE:<{", "b -- b'", "Opens a loop's condition.", |fift| {
        open(fift, Sequel::Condition { block: "WHILE", rest: "WHILEEND" })
    }),
    Word::new("WHILEBRK:<{", "b -- b'", "Opens the condition of a loop that RETALT leaves.", |fift| {
        open(fift, Sequel::Condition { block: "WHILEBRK", rest: "WHILEENDBRK" })
    }),
    Word::new("}>DO<{", "b -- b'", "Ends a loop's condition, and opens its body.", |fift| {
        end(fift, Ending::Standard(DO))
    }),
    Word::new("}>DO:", "b -- b'", "Ends a loop's condition; the rest of the code is its body.", |fift| {
        end(fift, Ending::Standard(DO_REST))
    }),
    Word::new("TRY:<{", "b -- b'", "Opens a block whose exceptions are caught.", |fift| open(fift, Sequel::Try)),
    Word::new("}>CATCH<{", "b -- b'", "Ends the block of `TRY:<{`, and opens its handler.", |fift| {
        end(fift, Ending::Standard(CATCH))
    }),
    Word::new(
        "@doafter<{",
        "b e -- b'",
        "Opens a block. At its end, e runs on b, the block and the ending's atom.",
        |fift| {
            let handler = fift.pop_block()?;
            open(fift, Sequel::Custom(handler))
        },
    ),
    Word::new("@endblk", "b a -- ...", "Ends a block with the given atom as its ending.", end_as_told),
    Word::new("@atend", "-- p", "The box of the block that ends the current code, given the ending's atom.", push_hook),
    Word::new("@normal?", "a --", "Fails unless the atom is the ending that `}>` gives.", |fift| {
        Ending::pop(fift)?.require_normal()
    }),
];
