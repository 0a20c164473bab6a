//! Boxes, null and atoms.

use fift_vm::{Int, Value};

use super::arithmetic::{as_int, checked};
use super::{test, test_both};
use crate::value::{self, Atom};
use crate::{Interpreter, Result, Variable, Word};

pub(crate) static WORDS: &[Word] = &[
    Word::new("hole", "-- p", "A new box that holds null.", |f| f.give(f.new_variable(Value::NULL))),
    Word::new("box", "x -- p", "A new box that holds x.", |f| f.pop().map(|value| f.push(f.new_variable(value)))),
    Word::new("box?", "x -- ?", "Whether x is a box.", |f| test(f, |x| value::as_variable(x).is_some())),
    Word::new("@", "p -- x", "What a box holds.", fetch),
    Word::new("!", "x p --", "Puts x into a box.", |f| assign(f, Interpreter::pop)),
    Word::new("null", "-- null", "Null: the empty list, dictionary and hash map.", |f| f.give(Value::NULL)),
    Word::new("null?", "x -- ?", "Whether x is null.", |f| test(f, Value::is_null)),
    Word::new("anon", "-- a", "A new atom with no name.", |f| {
        let atom = f.anonymous_atom();
        f.give(atom)
    }),
    Word::new("(atom)", "S ? -- a -1 or 0", "Finds the atom called S, and makes it if the flag is true.", |f| {
        let (create, name) = (f.pop_bool()?, f.pop_text()?);
        let atom = if create { Some(f.atom(&name)) } else { f.find_atom(&name) };
        f.give_maybe(atom.map(|atom| [atom]))
    }),
    Word::new("atom>$", "a -- S", "The name of an atom.", |f| {
        let name = f.pop_as("an atom", |value| value.as_host::<Atom>().map(|atom| atom.name().into_owned()))?;
        f.give_string(name)
    }),
    Word::new("atom?", "x -- ?", "Whether x is an atom.", |f| test(f, |x| x.as_host::<Atom>().is_some())),
    Word::new("eq?", "x y -- ?", "Whether both are the same object. Meant for atoms and null.", |f| {
        test_both(f, value::are_identical)
    }),
    Word::new("eqv?", "x y -- ?", "Whether they are equal atoms, integers, strings or nulls.", |f| {
        test_both(f, value::are_equivalent)
    }),
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("atom", "S -- a", "The atom called S.", |f| f.pop_text().map(|name| f.push_atom(name))),
    Word::new("0!", "p --", "Puts 0 into a box.", |f| assign(f, |_| Ok(0.into()))),
    Word::new("null!", "p --", "Puts null into a box.", |f| assign(f, |_| Ok(Value::NULL))),
    Word::new("+!", "x p --", "Adds x to the integer in a box.", |f| update(f, |f, old| Ok(old + &f.pop_int()?))),
    Word::new("-!", "x p --", "Subtracts x from the integer in a box.", |f| {
        update(f, |f, old| Ok(old - &f.pop_int()?))
    }),
    Word::new("1+!", "p --", "Adds 1 to the integer in a box.", |f| update(f, |_, old| Ok(old + &1.into()))),
    Word::new("1-!", "p --", "Subtracts 1 from the integer in a box.", |f| update(f, |_, old| Ok(old - &1.into()))),
    Word::new("~!", "p x m --", "Clears the bits m of the integer in a box, then flips the bits x.", |f| {
        let (mask, flipped) = (f.pop_int()?, f.pop_int()?);
        update(f, |_, old| Ok(&(old & &!&mask) ^ &flipped))
    }),
    Word::new("2!", "x y p --", "Puts a pair into a box.", |f| {
        assign(f, |f| f.pop().and_then(|second| Ok(value::pair(f.pop()?, second))))
    }),
    Word::new("2@", "p -- x y", "The pair that a box holds.", |f| fetch(f).and_then(|()| super::tuples::unpack(f, 2))),
];

fn fetch(f: &mut Interpreter) -> Result<()> {
    let contents = f.pop_as("a box", |boxed| Variable::read(boxed))?;
    f.give(contents)
}

fn assign(f: &mut Interpreter, contents: impl FnOnce(&mut Interpreter) -> Result<Value>) -> Result<()> {
    let variable = f.pop_variable()?;
    contents(f).map(|value| f.store(&variable, value))
}

fn update(f: &mut Interpreter, change: impl FnOnce(&mut Interpreter, &Int) -> Result<Int>) -> Result<()> {
    let variable = f.pop_variable()?;
    let new = checked(change(f, as_int(&variable.get())?)?)?;
    f.store(&variable, new.into());
    Ok(())
}
