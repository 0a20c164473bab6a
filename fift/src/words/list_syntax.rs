//! `Lists.fif`: lists written in parentheses.

use fift_vm::Value;

use super::tuples::pack;
use crate::value::{self, are_identical};
use crate::{Block, Interpreter, Result, Word, number};

/// The characters that are a token by themselves inside `LIST( )`.
const DELIMITERS: &[u8] = b"()[]'\"";
/// Blanks end a token, too.
const BLANK_CLASS: u8 = 3;

pub(crate) static WORDS: &[Word] = &[
    Word::new("(", "-- a", "Starts a list: `( 1 2 3 )`.", |f| open(f, Shape::List)),
    Word::new("_(", "-- a", "Starts a tuple: `_( 1 2 3 )`.", |f| open(f, Shape::Tuple)),
    Word::new(")", "a x1 ... xn -- l or t", "Ends a list or a tuple.", |f| {
        let (marker, shape) = f.tracked::<Parentheses>().0.pop().ok_or("`)` without `(`")?;
        gather_to_marker(f, &marker, shape)
    }),
    Word::new("list-until-marker", "a x1 ... xn a -- l", "Makes a list of the values above the marker a.", |f| {
        f.pop().and_then(|marker| gather_to_marker(f, &marker, Shape::List))
    }),
    Word::new("tuple-until-marker", "a x1 ... xn a -- t", "Makes a tuple of the values above the marker a.", |f| {
        f.pop().and_then(|marker| gather_to_marker(f, &marker, Shape::Tuple))
    }),
    Word::tail("LIST(", "-- l", "Reads a list as Lisp writes it: `LIST(a (1 . 2) [\"b\" 'c])`.", |f| {
        read_list(f, Block::default(), Block::default())
    })
    .prefix(),
    Word::tail("List-generic(", "e e' -- ...", "As `LIST(`, running e' after each item and e on the list.", |f| {
        let (after_item, after_list) = (f.pop_block()?, f.pop_block()?);
        read_list(f, after_item, after_list)
    })
    .prefix(),
    Word::new("lisp-token", "-- S", "Reads the next token of `LIST( )`.", |f| {
        f.scan_token(DELIMITERS, BLANK_CLASS).map(|token| f.push_string(token))
    }),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    List,
    /// A list whose last value is its tail.
    Dotted,
    Tuple,
}

/// The marker and shape of each open parenthesis, innermost last.
#[derive(Clone, Default)]
struct Parentheses(Vec<(Value, Shape)>);

fn open(f: &mut Interpreter, shape: Shape) -> Result<()> {
    let marker = f.anonymous_atom();
    f.tracked::<Parentheses>().0.push((marker.clone(), shape));
    f.give(marker)
}

/// Replaces the topmost `marker` and the values above it with their list or tuple.
pub(crate) fn gather_to_marker(f: &mut Interpreter, marker: &Value, shape: Shape) -> Result<()> {
    let at = f.stack.iter().rposition(|value| are_identical(value, marker));
    let at = at.ok_or("the marker that starts the list is no longer on the stack")?;
    f.stack.remove(at);
    gather(f, at, shape)
}

/// Replaces the values from index `start` on with their list or tuple.
fn gather(f: &mut Interpreter, start: usize, shape: Shape) -> Result<()> {
    let tail = if shape == Shape::Dotted { f.pop()? } else { Value::NULL };
    let count = f.stack.len().checked_sub(start).ok_or("the list's items are no longer on the stack")?;
    if shape == Shape::Tuple {
        return pack(f, count);
    }
    f.pop_many(count).map(|items| f.push(value::prepend(items, tail)))
}

/// A parenthesis that is open inside `LIST( )`.
#[derive(Clone)]
struct Level {
    /// Where its items start on the stack.
    start: usize,
    shape: Shape,
    /// How many `'` wait for the next item.
    quotes: usize,
    /// How many items have come since a `.`.
    after_dot: usize,
}

impl Level {
    fn new(f: &Interpreter, shape: Shape) -> Self {
        Self { start: f.stack.len(), shape, quotes: 0, after_dot: 0 }
    }

    /// Takes note of the item on top of the stack.
    fn add_item(&mut self, f: &mut Interpreter) -> Result<()> {
        for _ in 0..std::mem::take(&mut self.quotes) {
            let quoted = [f.atom(b"quote"), f.pop()?];
            f.push(value::list(quoted));
        }
        self.after_dot += usize::from(self.shape == Shape::Dotted);
        Ok(())
    }

    fn close(self, f: &mut Interpreter) -> Result<()> {
        match self.shape {
            // A dot with nothing after it is ignored.
            Shape::Dotted if self.after_dot == 0 => gather(f, self.start, Shape::List),
            Shape::Dotted if self.after_dot > 1 => Err("only one item may follow `.` in a list".into()),
            shape => gather(f, self.start, shape),
        }
    }
}

fn read_list(f: &mut Interpreter, after_item: Block, after_list: Block) -> Result<Option<Block>> {
    let mut levels = vec![Level::new(f, Shape::List)];
    f.iterate(move |f| {
        if levels.is_empty() {
            return Ok(None);
        }
        read_item(f, &mut levels)?;
        Ok(Some(if levels.is_empty() { &after_list } else { &after_item }.clone()))
    })
}

/// Reads until an item of the outermost list, or that list itself, is complete.
fn read_item(f: &mut Interpreter, levels: &mut Vec<Level>) -> Result<()> {
    while let Some(level) = levels.last_mut() {
        let token = f.scan_token(DELIMITERS, BLANK_CLASS)?;
        let completes_item = !matches!(&token[..], b"(" | b"[" | b"'" | b"." | b";;");
        match &token[..] {
            b"" => return Err("the file ends before the `)` of this list".into()),
            b"(" => levels.push(Level::new(f, Shape::List)),
            b"[" => levels.push(Level::new(f, Shape::Tuple)),
            b"'" => level.quotes += 1,
            b"." if level.shape == Shape::List => level.shape = Shape::Dotted,
            b"." => return Err("a `.` may stand only before the last item of a list".into()),
            b";;" => f.scan_line().map(drop)?,
            b")" | b"]" => levels.pop().map_or(Ok(()), |level| level.close(f))?,
            b"\"" => f.scan_until(b'"').map(|text| f.push_string(text))?,
            _ => match number::parse(&token) {
                Ok(number) => f.stack.extend(number.parts().map(Value::from)),
                Err(_) => f.push_atom(token),
            },
        }
        if completes_item && let Some(level) = levels.last_mut() {
            level.add_item(f)?;
            if levels.len() == 1 {
                break;
            }
        }
    }
    Ok(())
}
