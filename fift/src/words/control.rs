//! Running blocks: conditions, loops, continuations, and stopping.

use crate::block::Shortcut;
use crate::interpreter::Frame;
use crate::{Error, ErrorKind, Interpreter, Result, Word, value};

const MAX_REPEATS: usize = 1_000_000_000;

pub(crate) static WORDS: &[Word] = &[
    NOP,
    Word::new("'nop", "-- e", "The block that does nothing.", |f| f.give(f.nop.clone())),
    Word::tail("execute", "e -- ...", "Runs a block.", |f| f.pop_block().map(Some)),
    IF,
    IFNOT,
    COND,
    Word::tail("times", "e n -- ...", "Runs e n times.", |f| {
        let (left, body) = (pop_repeats(f)? as u32, f.pop_block()?);
        f.push_frame(Frame::Times { body, left })?;
        Ok(None)
    }),
    WHILE,
    UNTIL,
    Word::tail("call/cc", "e -- k", "Runs e in place of the rest of the program, which it receives as a block.", |f| {
        let block = f.pop_block()?;
        let rest = f.capture_continuation();
        f.push(rest);
        Ok(Some(block))
    }),
    Word::new("abort", "S --", "Fails with the message S.", |f| Err(f.pop_string()?.into())),
    Word::new("quit", "--", "Abandons the current file and those that included it.", |_| {
        Err(Error::of_kind(ErrorKind::Quit, "the script called `quit`"))
    }),
    Word::new("bye", "--", "Ends the program with status 0.", |_| exit(0)),
    Word::new("halt", "x --", "Ends the program with status x.", |f| exit(f.pop_size(u8::MAX.into())? as u8)),
    Word::new(".bt", "--", "Prints the chain of words that are running.", |f| {
        let lines: String = f.chain(f.places()).iter().map(|link| format!("{link}\n")).collect();
        f.print(lines)
    }),
    Word::new("cont.", "e --", "Prints the words of a block.", |f| {
        let block = f.pop_block()?;
        f.print(crate::reference::listing(f, &block) + "\n")
    }),
];

pub(crate) static PREAMBLE: &[Word] = &[Word::new("abort\"", "x --", "`abort\"text\"` fails unless x is 0.", |f| {
    static ABORT_IF: Word = Word::new("abort\"", "x --", "", |f| {
        let message = f.pop()?;
        let text = || String::from_utf8_lossy(value::as_string(&message).unwrap_or_default()).into_owned();
        if f.pop_bool()? { Err(text().into()) } else { Ok(()) }
    });
    super::parsing::quoted_argument(f, b'"', &ABORT_IF)
})
.active()
.prefix()];

pub(crate) const NOP: Word = Word::new("nop", "--", "Does nothing.", |_| Ok(()));

pub(crate) const IF: Word = Word::tail("if", "x e --", "Runs e if x is not 0.", |f| {
    let block = f.pop_block()?;
    Ok(f.pop_bool()?.then_some(block))
})
.fast(Shortcut::If(true));

pub(crate) const IFNOT: Word = Word::tail("ifnot", "x e --", "Runs e if x is 0.", |f| {
    let block = f.pop_block()?;
    Ok((!f.pop_bool()?).then_some(block))
})
.fast(Shortcut::If(false));

pub(crate) const COND: Word = Word::tail("cond", "x e e' --", "Runs e if x is not 0, and otherwise e'.", |f| {
    let (otherwise, block) = (f.pop_block()?, f.pop_block()?);
    Ok(Some(if f.pop_bool()? { block } else { otherwise }))
})
.fast(Shortcut::Cond);

pub(crate) const WHILE: Word =
    Word::tail("while", "e e' --", "Runs e, and while it leaves true, e' and e again.", |f| {
        let (body, condition) = (f.pop_block()?, f.pop_block()?);
        f.push_frame(Frame::While { condition, body, tested: false })?;
        Ok(None)
    })
    .fast(Shortcut::While);

pub(crate) const UNTIL: Word = Word::tail("until", "e --", "Runs e until it leaves true.", |f| {
    let body = f.pop_block()?;
    f.push_frame(Frame::Until { body: body.clone() })?;
    Ok(Some(body))
})
.fast(Shortcut::Until);

/// Pops how many times something is to be done.
pub(crate) fn pop_repeats(f: &mut Interpreter) -> Result<usize> {
    f.pop_size(MAX_REPEATS)
}

fn exit(status: u8) -> Result<()> {
    Err(Error::of_kind(ErrorKind::Exit(status), format!("the script exited with status {status}")))
}
