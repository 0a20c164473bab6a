//! Comments in transfers, collections of libraries, and configuration parameters.

use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::{Builder, Cell, Int, Value};

use crate::words::builders::{build, store_bytes, store_int, store_ref};
use crate::words::control::NOP;
use crate::words::dictionaries::failed;
use crate::words::slices::{load_int, open};
use crate::{Block, Interpreter, Result, Word};

const BYTES_PER_CELL: usize = Cell::MAX_BITS / 8;
/// How much of a comment stays in the body's first cell, which must fit beside the message's header.
const FIRST_COMMENT_BYTES: usize = 36;
const HASH_BITS: usize = 256;
/// The parameters that hold new code for the configuration and elector contracts.
const CODE_PARAMETERS: [i64; 2] = [-1000, -1001];
/// The first twelve bits of `SETCP`.
const SET_CODEPAGE: i64 = 0xFF0;
const CANNOT_CHECK: &str = "warning: cannot check validity of configuration parameter value, use create-state instead \
                            of fift to check validity\n";

pub(super) static WORDS: &[Word] = &[
    Word::new("append-long-bytes", "b B n -- b'", "Stores n bytes, and the rest in a chain of references.", |f| {
        append_top(f, Interpreter::pop_bytes)
    }),
    Word::new("append-long-string", "b S n -- b'", "The same for a string.", |f| append_top(f, Interpreter::pop_text)),
    Word::new("simple-transfer-body", "S -- c", "The body of a transfer with the comment S.", |f| {
        let (comment, mut body) = (f.pop_text()?, Builder::new());
        if !comment.is_empty() {
            append(body.store_uint(0, 32)?, &comment, FIRST_COMMENT_BYTES)?;
        }
        f.give(build(&body)?)
    }),
    Word::new("Libs{", "-- D", "Starts a collection of libraries.", |f| f.give(Value::NULL)),
    NOP.renamed("}Libs", "Ends a collection of libraries."),
    Word::new("lib+", "D c x -- D'", "Adds a library: public if x is 1, private if 0.", |f| {
        f.pop_int().and_then(|public| add_library(f, &public))
    }),
    Word::new("private_lib", "D c -- D'", "Adds a private library.", |f| add_library(f, &0.into())),
    Word::new("public_lib", "D c -- D'", "Adds a public library.", |f| add_library(f, &1.into())),
    Word::tail("is-valid-config?", "c x -- ?", "Checks parameter x, with `config-valid?` if that is defined.", check),
];

fn append(builder: &mut Builder, bytes: &[u8], first: usize) -> Result<()> {
    let (head, rest) = bytes.split_at(first.min(bytes.len()));
    let mut chain = None;
    for part in rest.chunks(BYTES_PER_CELL).rev() {
        let mut link = Builder::new();
        link.store_bytes(part)?;
        chain.map(|next| link.store_ref(next).map(drop)).transpose()?;
        chain = Some(build(&link)?);
    }
    store_bytes(builder, head)?;
    chain.map_or(Ok(()), |cell| store_ref(builder, cell))
}

fn append_top(f: &mut Interpreter, pop: fn(&mut Interpreter) -> Result<Vec<u8>>) -> Result<()> {
    let (first, bytes) = (f.pop_size(usize::MAX)?, pop(f)?);
    append(f.top_builder()?, &bytes, first)
}

fn add_library(f: &mut Interpreter, public: &Int) -> Result<()> {
    let (code, mut libraries) = (f.pop_cell()?, Dict::new(f.pop_maybe_cell()?, HASH_BITS));
    let (key, mut entry) = (Key::from_bytes(code.hash()), Builder::new());
    store_int(&mut entry, public, 1, false)?;
    store_ref(&mut entry, code)?;
    match libraries.set(&key, &entry, Mode::Add, &mut Free).map_err(failed)? {
        Some(_) => Err("the collection already has this library".into()),
        None => f.give(libraries.into_root()),
    }
}

fn check(f: &mut Interpreter) -> Result<Option<Block>> {
    let index = f.pop_finite()?;
    if index.to_i64().is_some_and(|index| CODE_PARAMETERS.contains(&index)) {
        let mut code = open(open(f.pop_cell()?)?.load_ref()?)?;
        f.push(load_int(&mut code, 12, false)? == SET_CODEPAGE.into());
        return Ok(None);
    }
    let value = f.pop()?;
    match f.lookup("config-valid?") {
        _ if value.is_null() => {}
        Some(checker) => {
            f.stack.extend([value, index.into()]);
            return Ok(Some(checker));
        }
        None if !index.is_negative() => f.print(CANNOT_CHECK)?,
        None => {}
    }
    f.push(true);
    Ok(None)
}
