//! Tuples, and the pairs that lists are made of.

use fift_vm::{Tuple, Value};

use super::control::pop_repeats;
use super::stack::MAX_INDEX;
use super::test;
use crate::interpreter::mismatch;
use crate::limits::Limit;
use crate::{Error, Interpreter, Result, Word, value};

pub(crate) static WORDS: &[Word] = &[
    Word::new("|", "-- t", "An empty tuple.", |f| pack(f, 0)),
    APPEND,
    Word::new("tpop", "t -- t' x", "Takes off the last element.", |f| {
        let mut tuple = f.pop_tuple()?;
        let last = tuple.pop().ok_or("cannot take an element from an empty tuple")?;
        f.push(tuple);
        f.give(last)
    }),
    Word::new("[]", "t i -- x", "Element i, counted from 0.", |f| {
        let index = f.pop_size(usize::MAX)?;
        follow(f, &[index])
    }),
    Word::new("[]=", "t x i -- t'", "Replaces element i.", |f| {
        let (index, item, mut tuple) = (f.pop_size(usize::MAX)?, f.pop()?, f.pop_tuple()?);
        let length = tuple.len();
        *tuple.make_mut().get_mut(index).ok_or_else(|| no_element(index, length))? = item;
        f.give(tuple)
    }),
    Word::new("count", "t -- n", "The number of elements.", |f| f.pop_tuple().map(|tuple| f.push(tuple.len()))),
    Word::new("tuple?", "x -- ?", "Whether x is a tuple.", |f| test(f, |x| x.as_tuple().is_some())),
    Word::new("tuple", "x1 ... xn n -- t", "Makes a tuple of n values.", |f| {
        f.pop_size(MAX_INDEX).and_then(|count| pack(f, count))
    }),
    Word::new("untuple", "t n -- x1 ... xn", "The elements of a tuple that must have n.", |f| {
        f.pop_size(MAX_INDEX).and_then(|count| unpack(f, count))
    }),
    Word::new("explode", "t -- x1 ... xn n", "The elements of a tuple of up to 255, and their number.", |f| {
        let short = |value: &mut Value| value.as_tuple().filter(|tuple| tuple.len() <= MAX_INDEX).cloned();
        let tuple = f.pop_as("a tuple of at most 255 elements", short)?;
        f.stack.extend_from_slice(&tuple);
        f.give(tuple.len())
    }),
    Word::new("allot", "n -- t", "A tuple of n new boxes.", |f| {
        let count = f.pop_size(u32::MAX as usize)?;
        f.limits.check(Limit::Tuple, count)?;
        f.give((0..count).map(|_| f.new_variable(Value::NULL).into()).collect::<Tuple>())
    }),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("nil", "-- t", "An empty tuple.", |f| f.give(f.nil.clone())),
    Word::new("single", "x -- t", "A tuple of one value.", |f| pack(f, 1)),
    Word::new("pair", "x y -- t", "A tuple of two values.", |f| pack(f, 2)),
    Word::new("triple", "x y z -- t", "A tuple of three values.", |f| pack(f, 3)),
    Word::new("unsingle", "t -- x", "The element of a tuple of one.", |f| unpack(f, 1)),
    Word::new("unpair", "t -- x y", "The elements of a tuple of two.", |f| unpack(f, 2)),
    Word::new("untriple", "t -- x y z", "The elements of a tuple of three.", |f| unpack(f, 3)),
    Word::new("tuple-len?", "x n -- ?", "Whether x is a tuple of n elements.", |f| {
        let [tuple, length] = f.top()?;
        let matches = tuple
            .as_tuple()
            .map_or(Ok(false), |tuple| super::arithmetic::as_int(length).map(|length| *length == tuple.len().into()))?;
        f.stack.pop();
        test(f, |_| matches)
    }),
    Word::new("nil?", "x -- ?", "Whether x is an empty tuple.", |f| has_length(f, 0)),
    Word::new("single?", "x -- ?", "Whether x is a tuple of one.", |f| has_length(f, 1)),
    Word::new("pair?", "x -- ?", "Whether x is a tuple of two.", |f| has_length(f, 2)),
    Word::new("triple?", "x -- ?", "Whether x is a tuple of three.", |f| has_length(f, 3)),
    Word::new("first", "t -- x", "Element 0.", |f| follow(f, &[0])),
    Word::new("second", "t -- x", "Element 1.", |f| follow(f, &[1])),
    Word::new("third", "t -- x", "Element 2.", |f| follow(f, &[2])),
    Word::new("cons", "x l -- l'", "Puts x at the front of a list.", |f| pack(f, 2)),
    Word::new("uncons", "l -- x l'", "The first item of a list, and the rest.", |f| unpack(f, 2)),
    Word::new("car", "l -- x", "The first item of a list.", |f| follow(f, &[0])),
    Word::new("cdr", "l -- l'", "A list without its first item.", |f| follow(f, &[1])),
    Word::new("cadr", "l -- x", "The second item of a list.", |f| follow(f, &[1, 0])),
    Word::new("cddr", "l -- l'", "A list without its first two items.", |f| follow(f, &[1, 1])),
    Word::new("caddr", "l -- x", "The third item of a list.", |f| follow(f, &[1, 1, 0])),
    Word::new("list", "x1 ... xn n -- l", "Makes a list of n values.", |f| {
        let count = pop_repeats(f)?;
        f.pop_many(count).map(|items| f.push(value::list(items)))
    }),
];

pub(crate) const APPEND: Word = Word::new(",", "t x -- t'", "Appends x to a tuple.", |f| {
    let (item, mut tuple) = (f.pop()?, f.pop_tuple()?);
    f.limits.check(Limit::Tuple, tuple.len() + 1)?;
    tuple.push(item);
    f.give(tuple)
});

pub(crate) fn pack(f: &mut Interpreter, count: usize) -> Result<()> {
    f.require(count)?;
    f.limits.check(Limit::Tuple, count)?;
    let tuple: Tuple = f.stack.drain(f.stack.len() - count..).collect();
    f.give(tuple)
}

pub(crate) fn unpack(f: &mut Interpreter, count: usize) -> Result<()> {
    let tuple = f.pop_tuple()?;
    if tuple.len() != count {
        return Err(mismatch(&format!("a tuple of length {count}"), &tuple.into()));
    }
    f.stack.extend_from_slice(&tuple);
    Ok(())
}

pub(crate) fn element(tuple: &Value, index: usize) -> Result<&Value> {
    let items = tuple.as_tuple().ok_or_else(|| mismatch("a tuple", tuple))?;
    items.get(index).ok_or_else(|| no_element(index, items.len()))
}

/// Replaces the top value with what the indices in `path` lead to.
pub(crate) fn follow(f: &mut Interpreter, path: &[usize]) -> Result<()> {
    let [top] = f.top()?;
    *top = path.iter().try_fold(&*top, |tuple, &index| element(tuple, index))?.clone();
    Ok(())
}

fn no_element(index: usize, length: usize) -> Error {
    Error::new(format!("a tuple of length {length} has no element {index}"))
}

fn has_length(f: &mut Interpreter, length: usize) -> Result<()> {
    test(f, |value| value.as_tuple().is_some_and(|tuple| tuple.len() == length))
}
