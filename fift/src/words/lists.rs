//! `Lists.fif`: lists, association lists and counted loops.

use fift_vm::{Int, Value};

use super::arithmetic::{as_int, checked};
use super::control::pop_repeats;
use super::stack::MAX_INDEX;
use super::tuples::{element, follow, pack};
use super::{test, test_both};
use crate::interpreter::mismatch;
use crate::value::{self, are_equal, are_equivalent, are_identical, list_items, next_item};
use crate::{Block, Error, Interpreter, Result, Word};

pub(crate) static WORDS: &[Word] = &[
    Word::new("equal?", "x y -- ?", "Compares tuples and lists deeply, with `eqv?` at the leaves.", |f| {
        test_both(f, are_equal)
    }),
    Word::new("list?", "x -- ?", "Whether x is a list.", |f| test(f, |x| value::list_end(x).is_null())),
    Word::new("list-length", "l -- n", "The number of items.", |f| pop_items(f).map(|items| f.push(items.len()))),
    Word::new("list-reverse", "l -- l'", "Reverses a list.", |f| {
        pop_items(f).map(|items| f.push(value::list(items.into_iter().rev())))
    }),
    Word::new("list-last", "l -- x", "The last item.", |f| {
        let last = pop_items(f)?.pop().ok_or_else(empty_list)?;
        f.give(last)
    }),
    Word::new("list-tail", "l n -- l'", "A list without its first n items.", skip_items),
    Word::new("list-ref", "l n -- x", "Item n, counted from 0.", |f| skip_items(f).and_then(|()| follow(f, &[0]))),
    Word::new("safe-car", "l -- x -1 or 0", "The first item, if there is one.", |f| give_head(f, &[0])),
    Word::new("list+", "l l' -- l''", "Joins two lists.", |f| {
        let (end, start) = (f.pop()?, pop_items(f)?);
        f.give(value::prepend(start, end))
    }),
    Word::new("list-", "l l' -- l'' -1 or 0", "What follows l' in l, if l starts with it.", |f| {
        let (mut prefix, mut list) = (f.pop()?, f.pop()?);
        while let Some(expected) = next_item(&mut prefix)? {
            if !next_item(&mut list)?.is_some_and(|item| are_equal(&item, &expected)) {
                return f.give(false);
            }
        }
        f.give_maybe(Some([list]))
    }),
    Word::new("explode-list", "l -- x1 ... xn n", "The items of a list, and their number.", |f| {
        explode(f).map(|count| f.push(count))
    }),
    Word::new("list>tuple", "l -- t", "A tuple of the items of a list of up to 255.", |f| match explode(f)? {
        count @ ..=MAX_INDEX => pack(f, count),
        count => Err(format!("the list has {count} items, more than {MAX_INDEX}").into()),
    }),
    Word::new("sum-list", "l -- x", "The sum of a list of integers.", |f| {
        let sum = pop_items(f)?.iter().try_fold(Int::from(0), |sum, item| checked(&sum + as_int(item)?))?;
        f.give(sum)
    }),
    Word::new("concat-string-list", "l -- S", "Joins a list of strings.", |f| {
        let items = pop_items(f)?;
        f.push_string("");
        items.iter().try_for_each(|item| {
            super::strings::append(f, value::as_string(item).ok_or_else(|| mismatch("a string", item))?)
        })
    }),
    Word::new("concat-list-lists", "l -- l'", "Joins a list of lists.", |f| {
        let mut lists = pop_items(f)?;
        let last = lists.pop().unwrap_or_default();
        let join = |end, list| list_items(list).map(|items| value::prepend(items, end));
        f.give(lists.into_iter().try_rfold(last, join)?)
    }),
    Word::new("list-member-eq", "x l -- l'", "The list from the first item that is `eq?` to x, or null.", |f| {
        seek(f, Seek::Item, are_identical)
    }),
    Word::new("list-member-eqv", "x l -- l'", "The same by `eqv?`.", |f| seek(f, Seek::Item, are_equivalent)),
    Word::new("list-member-equal", "x l -- l'", "The same by `equal?`.", |f| seek(f, Seek::Item, are_equal)),
    Word::new("list-member?", "x l -- ?", "Whether an item is `eq?` to x.", |f| is_member(f, are_identical)),
    Word::new("list-member-eqv?", "x l -- ?", "Whether an item is `eqv?` to x.", |f| is_member(f, are_equivalent)),
    Word::new("assq", "x l -- t -1 or 0", "The first tuple whose first element is `eq?` to x.", |f| {
        associate(f, are_identical, &[0])
    }),
    Word::new("assv", "x l -- t -1 or 0", "As `assq`, by `eqv?`.", |f| associate(f, are_equivalent, &[0])),
    Word::new("assoc", "x l -- t -1 or 0", "As `assq`, by `equal?`.", |f| associate(f, are_equal, &[0])),
    Word::new("assq-val", "x l -- y -1 or 0", "The second element of what `assq` finds.", |f| {
        associate(f, are_identical, &[0, 1])
    }),
    Word::new("assv-val", "x l -- y -1 or 0", "As `assq-val`, by `eqv?`.", |f| associate(f, are_equivalent, &[0, 1])),
    Word::new("assoc-val", "x l -- y -1 or 0", "As `assq-val`, by `equal?`.", |f| associate(f, are_equal, &[0, 1])),
    Word::tail("list-tail-from", "l e -- l'", "The list from the first item that passes e ( x -- ? ), or null.", |f| {
        search(f, |_| Ok(()))
    }),
    Word::tail("assoc-gen", "l e -- x -1 or 0", "The first item that passes e ( x -- ? ).", |f| {
        search(f, |f| give_head(f, &[0]))
    }),
    Word::tail("list-foreach", "l e -- ...", "Runs e on each item.", |f| {
        let (body, list) = (f.pop_block()?, f.pop()?);
        for_each(f, list, body)
    }),
    Word::tail("list-map", "l e -- l'", "The list of what e ( x -- y ) makes of each item.", map),
    Word::tail("foldl", "l x e -- x'", "Folds from the first item on, with e ( x item -- x' ).", |f| {
        let (body, start, list) = (f.pop_block()?, f.pop()?, f.pop()?);
        f.push(start);
        for_each(f, list, body)
    }),
    Word::tail("foldl-ne", "l e -- x", "As `foldl`, starting with the first item.", |f| {
        let (body, mut list) = (f.pop_block()?, f.pop()?);
        f.push(next_item(&mut list)?.ok_or_else(empty_list)?);
        for_each(f, list, body)
    }),
    Word::tail("foldr", "l x e -- x'", "Folds from the last item on, with e ( item x -- x' ).", |f| {
        let (body, start, count) = (f.pop_block()?, f.pop()?, explode(f)?);
        f.push(start);
        repeat(f, count, body)
    }),
    Word::tail("foldr-ne", "l e -- x", "As `foldr`, starting with the last item.", |f| {
        let (body, count) = (f.pop_block()?, explode(f)?);
        repeat(f, count.checked_sub(1).ok_or_else(empty_list)?, body)
    }),
    Word::tail("for", "y x e -- ...", "Runs e for each integer from x up to y, without y.", |f| count_up(f, false)),
    Word::tail("for-i", "y x e -- ...", "As `for`, and pushes the integer before each round.", |f| count_up(f, true)),
    Word::new("i", "-- x", "The integer of the innermost `for`.", |f| give_index(f, 0)),
    Word::new("j", "-- x", "The integer of the `for` around that.", |f| give_index(f, 1)),
    Word::new("k", "-- x", "The integer of the third `for` from the inside.", |f| give_index(f, 2)),
];

type Sameness = fn(&Value, &Value) -> bool;

/// What is compared with the value sought.
#[derive(Clone, Copy)]
enum Seek {
    Item,
    FirstElement,
}

/// The integer of each `for` that is running, innermost last.
#[derive(Clone, Default)]
struct Indices(Vec<Int>);

fn empty_list() -> Error {
    mismatch("a list that is not empty", &Value::NULL)
}

fn pop_items(f: &mut Interpreter) -> Result<Vec<Value>> {
    list_items(f.pop()?)
}

fn explode(f: &mut Interpreter) -> Result<usize> {
    let items = pop_items(f)?;
    f.stack.extend_from_slice(&items);
    Ok(items.len())
}

fn skip_items(f: &mut Interpreter) -> Result<()> {
    (0..pop_repeats(f)?).try_for_each(|_| follow(f, &[1]))
}

/// Replaces a list with what `path` leads to and true, or an empty list with false.
fn give_head(f: &mut Interpreter, path: &[usize]) -> Result<()> {
    if f.top::<1>()?[0].is_null() {
        return test(f, |_| false);
    }
    follow(f, path)?;
    f.push(true);
    Ok(())
}

fn seek(f: &mut Interpreter, what: Seek, same: Sameness) -> Result<()> {
    let (list, sought) = (f.pop()?, f.pop()?);
    let mut rest = &list;
    while !rest.is_null() {
        let candidate = match what {
            Seek::Item => element(rest, 0)?,
            Seek::FirstElement => element(element(rest, 0)?, 0)?,
        };
        if same(candidate, &sought) {
            break;
        }
        rest = element(rest, 1)?;
    }
    f.give(rest.clone())
}

fn is_member(f: &mut Interpreter, same: Sameness) -> Result<()> {
    seek(f, Seek::Item, same).and_then(|()| test(f, |rest| !rest.is_null()))
}

fn associate(f: &mut Interpreter, same: Sameness, path: &[usize]) -> Result<()> {
    seek(f, Seek::FirstElement, same).and_then(|()| give_head(f, path))
}

/// Pushes the list from the first item that passes the test, and then runs `finish`.
fn search(f: &mut Interpreter, finish: fn(&mut Interpreter) -> Result<()>) -> Result<Option<Block>> {
    let (passes, mut rest, mut started) = (f.pop_block()?, f.pop()?, false);
    f.iterate(move |f| {
        let found = started && f.pop_bool()?;
        if started && !found {
            rest = element(&rest, 1)?.clone();
        }
        started = true;
        if found || rest.is_null() {
            f.push(rest.clone());
            finish(f)?;
            return Ok(None);
        }
        f.push(element(&rest, 0)?.clone());
        Ok(Some(passes.clone()))
    })
}

fn for_each(f: &mut Interpreter, mut list: Value, body: Block) -> Result<Option<Block>> {
    f.iterate(move |f| {
        let Some(item) = next_item(&mut list)? else { return Ok(None) };
        f.push(item);
        Ok(Some(body.clone()))
    })
}

fn repeat(f: &mut Interpreter, count: usize, body: Block) -> Result<Option<Block>> {
    let mut rounds = std::iter::repeat_n(body, count);
    f.iterate(move |_| Ok(rounds.next()))
}

fn map(f: &mut Interpreter) -> Result<Option<Block>> {
    let (body, mut list, mut count) = (f.pop_block()?, f.pop()?, 0);
    f.iterate(move |f| {
        let Some(item) = next_item(&mut list)? else {
            let results = f.pop_many(count)?;
            f.push(value::list(results));
            return Ok(None);
        };
        count += 1;
        f.push(item);
        Ok(Some(body.clone()))
    })
}

fn count_up(f: &mut Interpreter, push_index: bool) -> Result<Option<Block>> {
    let (body, mut index, end) = (f.pop_block()?, f.pop_finite()?, f.pop_finite()?);
    let outer_loops = f.tracked::<Indices>().0.len();
    f.iterate(move |f| {
        let Indices(indices) = f.tracked();
        indices.truncate(outer_loops);
        if index >= end {
            return Ok(None);
        }
        indices.push(index.clone());
        if push_index {
            f.push(index.clone());
        }
        index = &index + &1.into();
        Ok(Some(body.clone()))
    })
}

fn give_index(f: &mut Interpreter, level: usize) -> Result<()> {
    let index = f.tracked::<Indices>().0.iter().rev().nth(level).cloned();
    f.give(index.ok_or_else(|| format!("this word needs {} running `for` loops", level + 1))?)
}
