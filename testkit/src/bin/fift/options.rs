//! The command line. It follows `getopt`, and `-s` ends the options at once.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use fift_lang::Limits;
use lexopt::prelude::{Long, Short, Value, ValueExt};

pub const USAGE: &str = "\
Usage: fift [OPTION]... [FILE]...
       fift [OPTION]... -s SCRIPT [ARGUMENT]...

Runs Fift files; `-` is standard input. With no file, starts a session: there, `help WORD` explains a word.

Options:
  -i              Start a session after the files
  -n              Do not load Fift.fif
  -I PATHS        Search these folders before the embedded libraries [default: $FIFTPATH]
  -L FILE         Load a library first
  -s              Run SCRIPT with the remaining arguments as $1, $2 and so on
  -v LEVEL        2 hides each run's steps and gas, and 0 its debug output too; 3 traces each instruction
  --limit NAME=N  Change a limit: stack, depth, string, tuple, includes, cells, gas or memory
  -V, --version   Print the version
  -h, --help      Print this help
";

const VERSION: &str = concat!("Fift build information: [ fift-test ", env!("CARGO_PKG_VERSION"), " ]\n");

pub enum Request {
    Run(Options),
    Print(&'static str),
    /// `-h`, which scripts written for the reference expect to fail.
    Usage,
}

#[derive(Default)]
pub struct Options {
    pub interactive: bool,
    pub preamble: bool,
    pub include_paths: Vec<PathBuf>,
    pub libraries: Vec<OsString>,
    pub sources: Vec<OsString>,
    /// Present with `-s`, whose script is the last source.
    pub script_arguments: Option<Vec<OsString>>,
    pub verbosity: Option<u32>,
    pub limits: Limits,
}

pub fn parse(arguments: impl Iterator<Item = OsString>) -> Result<Request, lexopt::Error> {
    let mut options = Options { preamble: true, ..Options::default() };
    let mut paths = Vec::new();
    let mut parser = lexopt::Parser::from_args(arguments);
    while let Some(argument) = parser.next()? {
        match argument {
            Short('i') => options.interactive = true,
            Short('n') => options.preamble = false,
            Short('I') => paths.push(parser.value()?),
            Short('L') => options.libraries.push(parser.value()?),
            Short('v') => options.verbosity = Some(parser.value()?.parse()?),
            Short('s') => {
                let mut rest = parser.raw_args()?;
                options.sources.extend(rest.next());
                options.script_arguments = Some(rest.collect());
            }
            Long("limit") => set_limit(&mut options.limits, &parser.value()?.string()?)?,
            Short('V') | Long("version") => return Ok(Request::Print(VERSION)),
            Long("help") => return Ok(Request::Print(USAGE)),
            Short('h') => return Ok(Request::Usage),
            Value(source) => options.sources.push(source),
            _ => return Err(argument.unexpected()),
        }
    }
    if paths.is_empty() {
        paths.extend(env::var_os("FIFTPATH"));
    }
    options.include_paths = paths.iter().flat_map(|list| folders(list)).collect();
    Ok(Request::Run(options))
}

/// Splits a list as the system's `PATH` is split; on Windows also at `@`, as the reference does.
fn folders(list: &OsStr) -> Vec<PathBuf> {
    let list = if cfg!(windows) { list.to_string_lossy().replace('@', ";").into() } else { list.to_owned() };
    env::split_paths(&list).filter(|folder| !folder.as_os_str().is_empty()).collect()
}

fn set_limit(limits: &mut Limits, setting: &str) -> Result<(), String> {
    let (name, number) = setting.split_once('=').ok_or(format!("`--limit {setting}` needs the form NAME=N"))?;
    let limit = match name {
        "stack" => &mut limits.stack,
        "depth" => &mut limits.depth,
        "string" => &mut limits.string,
        "tuple" => &mut limits.tuple,
        "includes" => &mut limits.includes,
        "cells" => &mut limits.cells,
        "gas" => &mut limits.gas,
        "memory" => &mut limits.memory,
        _ => return Err(format!("there is no limit named `{name}`")),
    };
    *limit = number.parse().map_err(|_| format!("the limit `{name}` needs a whole number, not `{number}`"))?;
    Ok(())
}
