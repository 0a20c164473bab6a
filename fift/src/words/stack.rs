//! Rearranging the stack.

use crate::block::Shortcut;
use crate::{Block, Interpreter, Result, Word};

/// The deepest position that a word can name.
pub(crate) const MAX_INDEX: usize = 255;

pub(crate) static WORDS: &[Word] = &[
    Word::new("drop", "x --", "Removes the top value.", |f| remove(f, 1)).fast(Shortcut::Drop),
    Word::new("2drop", "x y --", "Removes the top two values.", |f| remove(f, 2)),
    Word::new("nip", "x y -- y", "Removes the second value.", |f| pop_into(f, 1)),
    Word::new("dup", "x -- x x", "Copies the top value.", |f| copy(f, 0)).fast(Shortcut::Copy(0)),
    Word::new("?dup", "x -- x x or 0", "Copies an integer unless it is 0.", |f| {
        let number = f.pop_finite()?;
        if !number.is_zero() {
            f.push(number.clone());
        }
        f.give(number)
    }),
    Word::new("over", "x y -- x y x", "Copies the second value.", |f| copy(f, 1)).fast(Shortcut::Copy(1)),
    Word::new("2dup", "x y -- x y x y", "Copies the top two values.", |f| copy(f, 1).and_then(|()| copy(f, 1))),
    Word::new("2over", "x y z w -- x y z w x y", "Copies the second pair.", |f| copy(f, 3).and_then(|()| copy(f, 3))),
    Word::new("swap", "x y -- y x", "Exchanges the top two values.", |f| exchange(f, 0, 1)).fast(Shortcut::Swap),
    Word::new("2swap", "x y z w -- z w x y", "Exchanges the top two pairs.", |f| {
        exchange(f, 1, 3).and_then(|()| exchange(f, 0, 2))
    }),
    Word::new("tuck", "x y -- y x y", "Copies the top value below the second.", |f| {
        exchange(f, 0, 1).and_then(|()| copy(f, 1))
    }),
    Word::new("rot", "x y z -- y z x", "Brings the third value to the top.", |f| {
        exchange(f, 1, 2).and_then(|()| exchange(f, 0, 1))
    })
    .fast(Shortcut::Rot),
    Word::new("-rot", "x y z -- z x y", "Puts the top value third.", |f| {
        exchange(f, 0, 2).and_then(|()| exchange(f, 0, 1))
    }),
    Word::new("pick", "xn ... x0 n -- xn ... x0 xn", "Copies the value n places down.", |f| {
        let index = f.pop_size(MAX_INDEX)?;
        copy(f, index)
    }),
    Word::new("roll", "xn ... x0 n -- ... x0 xn", "Brings the value n places down to the top.", |f| {
        let index = f.pop_size(MAX_INDEX)?;
        top_run(f, index + 1).map(|values| values.rotate_left(1))
    }),
    Word::new("-roll", "xn ... x0 n -- x0 xn ... x1", "Puts the top value n places down.", |f| {
        let index = f.pop_size(MAX_INDEX)?;
        top_run(f, index + 1).map(|values| values.rotate_right(1))
    }),
    Word::new("reverse", "x1 ... xn y1 ... ym n m -- xn ... x1 y1 ... ym", "Reverses n values below the top m.", |f| {
        let (kept, count) = (f.pop_size(MAX_INDEX)?, f.pop_size(MAX_INDEX)?);
        top_run(f, count + kept).map(|values| values[..count].reverse())
    }),
    Word::new("exch", "xn ... x0 n -- x0 ... xn", "Exchanges the top value with the one n places down.", |f| {
        let index = f.pop_size(MAX_INDEX)?;
        exchange(f, 0, index)
    }),
    Word::new("exch2", "... n m -- ...", "Exchanges the values n and m places down.", |f| {
        let (i, j) = (f.pop_size(MAX_INDEX)?, f.pop_size(MAX_INDEX)?);
        exchange(f, i, j)
    }),
    Word::new("depth", "-- n", "The number of values on the stack.", |f| f.give(f.stack.len())),
    Word::new("<xchg>", "n m -- e", "Makes a block that exchanges the values n and m places down.", |f| {
        let (i, j) = (f.pop_size(MAX_INDEX)?, f.pop_size(MAX_INDEX)?);
        f.give(if i.max(j) == 0 {
            Block::from(&super::control::NOP)
        } else {
            Block::from_fn(move |f| exchange(f, i, j))
        })
    }),
    Word::new("<push>", "n -- e", "Makes a block that copies the value n places down.", |f| {
        let index = f.pop_size(MAX_INDEX)?;
        f.give(Block::from_fn(move |f| copy(f, index)))
    }),
    Word::new("<pop>", "n -- e", "Makes a block that moves the top value over the one n places down.", |f| {
        let index = f.pop_size(MAX_INDEX)?;
        f.give(Block::from_fn(move |f| pop_into(f, index)))
    }),
];

#[inline(always)]
fn top_run(f: &mut Interpreter, count: usize) -> Result<&mut [fift_vm::Value]> {
    f.require(count)?;
    let start = f.stack.len() - count;
    Ok(&mut f.stack[start..])
}

#[inline(always)]
fn remove(f: &mut Interpreter, count: usize) -> Result<()> {
    f.require(count)?;
    (0..count).for_each(|_| drop(f.stack.pop()));
    Ok(())
}

#[inline(always)]
fn copy(f: &mut Interpreter, index: usize) -> Result<()> {
    let value = top_run(f, index + 1)?[0].clone();
    f.give(value)
}

#[inline(always)]
fn exchange(f: &mut Interpreter, i: usize, j: usize) -> Result<()> {
    top_run(f, i.max(j) + 1).map(|values| values.swap(0, i.abs_diff(j)))
}

#[inline(always)]
fn pop_into(f: &mut Interpreter, index: usize) -> Result<()> {
    exchange(f, 0, index).and_then(|()| remove(f, 1))
}
