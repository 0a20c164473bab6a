//! Compiling blocks.

use fift_vm::Value;

use super::stack::MAX_INDEX;
use crate::interpreter::Token;
use crate::{Block, Error, Interpreter, Result, Word, number, value};

pub(crate) static WORDS: &[Word] = &[
    Word::new("{", "--", "Starts a block: the words up to `}` are compiled, not run.", open_block).active(),
    Word::new("}", "-- e", "Ends a block.", |f| {
        close_block(f)?;
        f.yield_literals(1);
        Ok(())
    })
    .active(),
    Word::new("[", "--", "Inside a block, runs the words up to `]` at once.", |f| {
        if f.mode <= 0 {
            return Err("`[` is only allowed inside `{ }`".into());
        }
        f.mode = -f.mode;
        f.yield_literals(0);
        Ok(())
    })
    .active(),
    Word::new("]", "x1 ... xn n --", "Goes back to compiling, and compiles n values as constants.", |f| {
        if f.mode >= 0 {
            return Err("`]` without `[`".into());
        }
        f.mode = -f.mode;
        f.give(f.nop.clone())
    })
    .active(),
    Word::new("({)", "-- e", "Makes an empty block.", |f| f.give(Block::default())),
    Word::new("(})", "e -- e", "Finishes a block made by `({)`.", |f| f.pop_block().map(|block| f.push(block))),
    Word::new("(compile)", "e x1 ... xn n e' -- e", "Adds n constants and a call of e' to e.", |f| f.compile_result()),
    Word::tail("(execute)", "x1 ... xn n e -- ...", "Runs e on n values.", |f| f.execute_result()),
    Word::new("(word-prefix-find)", "-- e 1 or e -1 or S 0", "Reads a word: active, ordinary or unknown.", |f| match f
        .next_token()
    {
        Token::Word(entry) => super::defining::give_entry(f, Some(entry)),
        Token::Other(length) => {
            f.push(value::string(&f.rest_of_line()[..length]));
            f.input.advance(length);
            f.skip_blanks();
            f.give(false)
        }
    }),
    Word::tail("(interpret-prepare)", "e 1 or e -1 or S 0 -- ... n e'", "Makes that ready for `(execute)`.", prepare),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("does", "x1 ... xn n e -- e'", "Makes a block that pushes n values and then runs e.", |f| {
        let (body, count) = (f.pop_block()?, f.pop_size(MAX_INDEX)?);
        let arguments = f.pop_many(count)?;
        f.give(Block::with_arguments(arguments, &body))
    }),
    Word::new("[compile]", "--", "`[compile] name` compiles an ordinary word.", |f| {
        let name = f.scan_word();
        let entry = f.require_word(&name)?;
        if entry.active {
            return Err(Error::new("`[compile]` does not take an active word").help("write `' name execute`"));
        }
        f.yield_call(0, entry.op.into_block());
        Ok(())
    })
    .active(),
];

pub(crate) fn open_block(f: &mut Interpreter) -> Result<()> {
    match f.mode {
        ..0 => return Err("`{` is not allowed between `[` and `]`".into()),
        0 => {
            f.outermost_brace = f.token;
            // An error may have left a block unfinished.
            f.block_names.leave_to(0);
        }
        _ => {}
    }
    f.mode += 1;
    f.push(Block::default());
    f.yield_literals(0);
    Ok(())
}

/// Leaves the finished block on top of the stack.
pub(crate) fn close_block(f: &mut Interpreter) -> Result<()> {
    if f.mode <= 0 {
        return Err(if f.mode == 0 { "`}` without `{`" } else { "`}` before the `]` that ends `[`" }.into());
    }
    let block = f.pop_block()?;
    f.mode -= 1;
    f.block_names.leave_to(f.mode);
    f.give(block)
}

fn prepare(f: &mut Interpreter) -> Result<Option<Block>> {
    match f.pop_range(-1..=1)? {
        1 => return f.pop_block().map(Some),
        -1 => {
            let block = f.pop_block()?;
            f.yield_call(0, block);
        }
        _ => {
            let text = f.pop_text()?;
            let depth = f.stack.len();
            let number = number::parse(&text).map_err(|cause| f.not_a_word(&text, cause))?;
            f.stack.extend(number.parts().map(Value::from));
            f.yield_literals(f.stack.len() - depth);
        }
    }
    Ok(None)
}
