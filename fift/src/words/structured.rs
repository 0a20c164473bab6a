//! `FiftExt.fif`: conditions, loops and definitions written in the order in which they are read.

use std::mem;

use super::compiler::{close_block, open_block};
use super::control::{COND, IF, IFNOT, UNTIL, WHILE};
use super::defining::{ACTIVE, CREATE, declare_recursive};
use crate::interpreter::Frame;
use crate::{Block, Error, Interpreter, Result, Variable, Word};

pub(crate) static WORDS: &[Word] = &[
    Word::new("{", "--", "Starts a block.", |f| open(f, Open::Block)).active(),
    Word::new("}", "-- e or --", "Ends a block, or a construct of this library.", close).active(),
    Word::new("if{", "--", "Starts `if{ test }then{ ... }`.", |f| open(f, Open::Test(Vec::new(), true))).active(),
    Word::new("ifnot{", "--", "As `if{`, for a false test.", |f| open(f, Open::Test(Vec::new(), false))).active(),
    Word::new("}then{", "--", "Ends a test and starts what it guards.", |f| {
        next_part(f, "`if{`", |open, test| match open {
            Open::Test(earlier, expected) => Some(Open::Then(earlier, test, expected)),
            _ => None,
        })
    })
    .active(),
    Word::new("}else{", "--", "Starts what runs when no test held.", |f| after_then(f, Open::Else)).active(),
    Word::new("}elseif{", "--", "Starts a further test.", |f| after_then(f, |arms| Open::Test(arms, true))).active(),
    Word::new("}elseifnot{", "--", "As `}elseif{`, for a false test.", |f| {
        after_then(f, |arms| Open::Test(arms, false))
    })
    .active(),
    Word::new("while{", "--", "Starts `while{ test }do{ ... }`.", |f| open(f, Open::While)).active(),
    Word::new("}do{", "--", "Ends the test of `while{` and starts its body.", |f| {
        next_part(f, "`while{`", |open, test| matches!(open, Open::While).then_some(Open::Do(test)))
    })
    .active(),
    Word::new("repeat{", "--", "Starts `repeat{ ... }until{ test }`.", |f| open(f, Open::Repeat)).active(),
    Word::new("}until{", "--", "Ends the body of `repeat{` and starts its test.", |f| {
        next_part(f, "`repeat{`", |open, body| matches!(open, Open::Repeat).then_some(Open::Until(body)))
    })
    .active(),
    Word::new("def", "--", "`def name { ... }` defines a word.", |f| define(f, 0)).active(),
    Word::new("def::", "--", "As `def`, for an active word.", |f| define(f, ACTIVE)).active(),
    Word::new("defrec", "--", "As `def`, for a word that calls itself.", |f| {
        let body = declare_recursive(f)?;
        open_after_name(f, Open::Recursive(body))
    })
    .active(),
    Word::new("[[", "--", "Runs the words up to `]]` at once, even inside a block.", |f| {
        let mode = mem::take(&mut f.mode);
        f.outermost_brace = f.token;
        let nesting: &mut Nesting = f.tracked();
        nesting.suspended.push((mode, mem::take(&mut nesting.open)));
        f.yield_literals(0);
        Ok(())
    })
    .active(),
    Word::new("]]", "x --", "Ends `[[`, and makes a constant of x.", |f| {
        let nesting: &mut Nesting = f.tracked();
        let (mode, open) = nesting.suspended.pop().ok_or("`]]` without `[[`")?;
        nesting.open = open;
        f.mode = mode;
        f.yield_literals(1);
        Ok(())
    })
    .active(),
    Word::tail("interpret", "--", "Interprets the rest of the input.", |f| {
        f.push_frame(Frame::Interpret)?;
        Ok(None)
    }),
];

/// One test of a conditional, and what it guards.
#[derive(Clone)]
struct Arm {
    test: Block,
    expected: bool,
    body: Block,
}

/// What the block being compiled is, with the finished parts of its construct.
#[derive(Clone)]
enum Open {
    Block,
    Test(Vec<Arm>, bool),
    Then(Vec<Arm>, Block, bool),
    Else(Vec<Arm>),
    While,
    Do(Block),
    Repeat,
    Until(Block),
    Definition(Vec<u8>, usize),
    Recursive(Variable),
}

#[derive(Clone, Default)]
struct Nesting {
    /// One for each block being compiled, innermost last.
    open: Vec<Open>,
    /// The mode and the open blocks outside each `[[`.
    suspended: Vec<(i32, Vec<Open>)>,
}

/// Whether a construct of this library is still open.
pub(crate) fn is_unfinished(f: &Interpreter) -> bool {
    f.peek_tracked::<Nesting>().is_some_and(|nesting| !nesting.open.is_empty() || !nesting.suspended.is_empty())
}

/// The open blocks, brought in step with the interpreter, whose count an error may have reset.
fn open_blocks(f: &mut Interpreter) -> &mut Vec<Open> {
    let count = f.mode.unsigned_abs() as usize;
    let open = &mut f.tracked::<Nesting>().open;
    open.resize(count, Open::Block);
    open
}

fn open(f: &mut Interpreter, part: Open) -> Result<()> {
    open_blocks(f).push(part);
    open_block(f)
}

fn finish_part(f: &mut Interpreter) -> Result<(Open, Block)> {
    let part = open_blocks(f).pop().unwrap_or(Open::Block);
    close_block(f)?;
    Ok((part, f.pop_block()?))
}

fn next_part(f: &mut Interpreter, after: &str, next: impl FnOnce(Open, Block) -> Option<Open>) -> Result<()> {
    let misplaced = || Error::new(format!("this word must follow {after}"));
    let (part, block) = finish_part(f).map_err(|_| misplaced())?;
    open(f, next(part, block).ok_or_else(misplaced)?)
}

fn after_then(f: &mut Interpreter, next: fn(Vec<Arm>) -> Open) -> Result<()> {
    next_part(f, "`}then{`", |open, body| {
        let Open::Then(mut arms, test, expected) = open else { return None };
        arms.push(Arm { test, expected, body });
        Some(next(arms))
    })
}

fn define(f: &mut Interpreter, flags: usize) -> Result<()> {
    let name = f.scan_word();
    open_after_name(f, Open::Definition(name, flags))
}

fn open_after_name(f: &mut Interpreter, part: Open) -> Result<()> {
    if f.scan_word() == b"{" { open(f, part) } else { Err("expected `{` after the name".into()) }
}

fn close(f: &mut Interpreter) -> Result<()> {
    let (part, block) = finish_part(f)?;
    let code = match part {
        Open::Block => return super::parsing::literal(f, block.into()),
        Open::Test(..) => return Err("expected `}then{` after the test".into()),
        Open::While => return Err("expected `}do{` after the test".into()),
        Open::Repeat => return Err("expected `}until{` after the body".into()),
        Open::Then(arms, test, expected) => {
            conditional(arms, test.then(&apply([block], if expected { &IF } else { &IFNOT })))
        }
        Open::Else(arms) => conditional(arms, block),
        Open::Do(test) => apply([test, block], &WHILE),
        Open::Until(body) => apply([body.then(&block)], &UNTIL),
        Open::Definition(name, flags) => {
            Block::with_arguments(vec![block.into(), crate::value::string(name), flags.into()], &Block::from(&CREATE))
        }
        Open::Recursive(variable) => {
            f.store(&variable, block.into());
            Block::default()
        }
    };
    f.yield_call(0, code);
    Ok(())
}

fn conditional(arms: Vec<Arm>, otherwise: Block) -> Block {
    arms.into_iter().rfold(otherwise, |rest, Arm { test, expected, body }| {
        test.then(&apply(if expected { [body, rest] } else { [rest, body] }, &COND))
    })
}

fn apply<const N: usize>(blocks: [Block; N], word: &'static Word) -> Block {
    Block::with_arguments(blocks.into_iter().map(Into::into).collect(), &Block::from(word))
}
