//! The words written in Rust, a file for each topic.
//!
//! In a file, `WORDS` are built in and `PREAMBLE` belongs to `Fift.fif`. Stack effects use `x y n` for integers,
//! `?` for a flag, `S` a string, `B` bytes, `c s b` a cell, slice and builder, `D` a dictionary, `M` a hash map,
//! `t` a tuple, `l` a list, `p` a box, `a` an atom and `e` a block.

pub(crate) mod addresses;
pub(crate) mod arithmetic;
pub(crate) mod boxes;
pub(crate) mod builders;
pub(crate) mod bytes;
pub(crate) mod cells;
pub(crate) mod compiler;
pub(crate) mod control;
pub(crate) mod crypto;
pub(crate) mod defining;
pub(crate) mod dictionaries;
pub(crate) mod getopt;
pub(crate) mod hmaps;
pub(crate) mod list_syntax;
pub(crate) mod lists;
pub(crate) mod machine;
pub(crate) mod parsing;
pub(crate) mod printing;
pub(crate) mod slices;
pub(crate) mod stack;
pub(crate) mod strings;
pub(crate) mod structured;
pub(crate) mod system;
pub(crate) mod ton;
pub(crate) mod traversals;
pub(crate) mod tuples;

use fift_vm::Value;

use crate::interpreter::mismatch;
use crate::{Interpreter, Result};

/// Replaces the top value with a flag.
pub(crate) fn test(f: &mut Interpreter, holds: impl FnOnce(&Value) -> bool) -> Result<()> {
    f.top().map(|[top]| *top = holds(top).into())
}

/// Replaces the top two values with a flag.
pub(crate) fn test_both(f: &mut Interpreter, holds: fn(&Value, &Value) -> bool) -> Result<()> {
    f.require(2)?;
    let second = f.pop()?;
    test(f, |first| holds(first, &second))
}

/// Replaces the top `N` strings or byte strings with what `answer` says about them, copying none.
fn inspect<const N: usize, T: Into<Value>>(
    f: &mut Interpreter,
    expected: &str,
    view: fn(&Value) -> Option<&[u8]>,
    answer: fn([&[u8]; N]) -> T,
) -> Result<()> {
    let mut contents = [&[][..]; N];
    for (content, value) in contents.iter_mut().zip(&*f.top::<N>()?) {
        *content = view(value).ok_or_else(|| mismatch(expected, value))?;
    }
    let result = answer(contents);
    f.stack.truncate(f.stack.len() - N);
    f.give(result)
}
