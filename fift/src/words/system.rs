//! Files, the environment, the clock and a script's arguments.

use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs, io};

use fift_vm::Value;

use super::defining::RUN_NAMED;
use crate::block::Op;
use crate::{Block, Interpreter, Result, Word, value};

const MAX_ARGUMENT: usize = 999_999;

pub(crate) static WORDS: &[Word] = &[
    Word::new("file>B", "S -- B", "Reads a file. A relative name starts from the working folder.", |f| {
        let path = pop_path(f)?;
        f.give(value::bytes(f.read_file(&path, Ok)?))
    }),
    Word::new("filepart>B", "S x n -- B", "Reads up to n bytes of a file, from offset x.", |f| {
        let (length, offset, path) = (f.pop_size(usize::MAX)? as u64, f.pop_size(usize::MAX)? as u64, pop_path(f)?);
        let part = f.read_file(&path, |mut file| {
            if offset > file.metadata()?.len() {
                return Err(io::Error::other(format!("the offset {offset} is past its end")));
            }
            file.seek(SeekFrom::Start(offset)).map(|_| file.take(length))
        });
        f.give(value::bytes(part?))
    }),
    Word::new("B>file", "B S --", "Writes a file.", |f| {
        let (path, bytes) = (pop_path(f)?, f.pop_bytes()?);
        write_file(&path, &bytes)
    }),
    Word::new("file-exists?", "S -- ?", "Whether there is such a file or folder.", |f| {
        pop_path(f).map(|path| f.push(path.exists()))
    }),
    Word::new("getenv", "S -- S'", "An environment variable, or an empty string.", |f| {
        pop_environment(f).map(|found| f.push_string(found.unwrap_or_default()))
    }),
    Word::new("getenv?", "S -- S' -1 or 0", "An environment variable, if it is set.", |f| {
        pop_environment(f).and_then(|found| f.give_maybe(found.map(|text| [value::string(text)])))
    }),
    Word::new("now", "-- x", "The Unix time.", |f| {
        let real = || SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_secs());
        f.give(f.peek_tracked().and_then(|&FixedTime(time)| time).unwrap_or_else(real))
    }),
    Word::new("$*", "-- p", "The box with the list of a script's arguments.", |f| f.give(f.boxes.arguments.clone())),
    Word::new("$#", "-- n", "The number of arguments.", |f| f.give(value::list_items(f.boxes.arguments.get())?.len())),
    ARGUMENT,
];

pub(crate) static PREAMBLE: &[Word] = &[
    Word::new("$(", "-- ...", "`$(name)` runs the word `$name` as it is defined at that time.", |f| {
        let name = [b"$", &f.scan_until(b')')?[..]].concat();
        super::parsing::apply_to_text(f, name, &RUN_NAMED)
    })
    .active()
    .prefix(),
    Word::new(":$1..n", "n --", "Defines `$1` to `$n`. Those with no argument give null.", |f| {
        f.pop_size(MAX_ARGUMENT).map(|count| define_numbered_arguments(f, count))
    }),
];

const ARGUMENT: Word =
    Word::tail("$()", "n -- S", "Argument n, or null. Argument 0 is the script's name.", |f| {
        match f.pop_size(MAX_ARGUMENT)? {
            0 => Ok(Some(f.require_word(b"$0")?.op.into_block())),
            number => {
                f.push(argument(f, number)?);
                Ok(None)
            }
        }
    });

#[derive(Clone, Default)]
struct FixedTime(Option<u64>);

impl Interpreter {
    /// Makes `now` give this Unix time, or with `None` the real one.
    pub fn set_time(&mut self, time: Option<u64>) {
        *self.tracked() = FixedTime(time);
    }
}

pub(crate) fn define_numbered_arguments(f: &mut Interpreter, count: usize) {
    for number in 1..=count {
        f.define_block(&format!("${number}"), Block::of(vec![Op::Push(number.into()), Op::Word(&ARGUMENT)]));
    }
}

/// Argument `number`, counted from 1, or null.
pub(crate) fn argument(f: &Interpreter, number: usize) -> Result<Value> {
    let mut list = f.boxes.arguments.get();
    (0..number).try_fold(Value::NULL, |_, _| Ok(value::next_item(&mut list)?.unwrap_or_default()))
}

pub(crate) fn pop_path(f: &mut Interpreter) -> Result<PathBuf> {
    f.pop_string().and_then(|name| f.path_for(&name))
}

/// A new file is its owner's alone where the system can say so, because scripts write private keys with this.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut options = fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.write(true).create(true).truncate(true).open(path);
    let written = file.and_then(|mut file| io::Write::write_all(&mut file, bytes));
    written.map_err(|error| format!("cannot write `{}`: {error}", path.display()).into())
}

fn pop_environment(f: &mut Interpreter) -> Result<Option<Vec<u8>>> {
    Ok(env::var_os(f.pop_string()?).map(|text| text.into_encoded_bytes()))
}
