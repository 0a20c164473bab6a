//! `GetOpt.fif`: a script's command-line options.
//!
//! Scripts hold an option as a tuple: its block, its flags, its name, a long name if it has two, and its help.

use fift_vm::{Tuple, Value};

use super::list_syntax::{Shape, gather_to_marker};
use super::system::argument;
use super::tuples::{APPEND, element};
use crate::interpreter::mismatch;
use crate::value::{self, list_items};
use crate::{Block, Interpreter, Result, Word};

/// The low two flags say whether an option takes a value.
const VALUE_MASK: i64 = 3;
const NO_VALUE: i64 = 0;
const NEEDS_VALUE: i64 = 1;
const MAY_HAVE_VALUE: i64 = 2;
const TWO_NAMES: i64 = 4;
const NO_TAB_BEFORE_HELP: i64 = 8;
/// Counts only in the first option of a list.
const DIGITS_ARE_NOT_OPTIONS: i64 = 256;

pub(crate) static WORDS: &[Word] = &[
    Word::new("begin-options", "-- a", "Starts a list of options.", |f| {
        let marker = marker(f);
        f.give(marker)
    }),
    Word::new("end-options", "a t1 ... tn -- l", "Ends a list of options.", end_options),
    Word::new("short-option", "S e -- t", "An option `-S` that runs e.", |f| option(f, NO_VALUE)),
    Word::new("short-option-arg", "S e -- t", "The same, with a value for e.", |f| option(f, NEEDS_VALUE)),
    Word::new("short-option-?arg", "S e -- t", "The same, with a value or null.", |f| option(f, MAY_HAVE_VALUE)),
    Word::new("long-option", "S e -- t", "An option S, such as `--help`, that runs e.", |f| option(f, NO_VALUE)),
    Word::new("long-option-arg", "S e -- t", "The same, with a value for e.", |f| option(f, NEEDS_VALUE)),
    Word::new("long-option-?arg", "S e -- t", "The same, with a value or null.", |f| option(f, MAY_HAVE_VALUE)),
    Word::new("short-long-option", "S S' e -- t", "An option with a short and a long name.", |f| option(f, TWO_NAMES)),
    Word::new("short-long-option-arg", "S S' e -- t", "The same, with a value for e.", |f| {
        option(f, TWO_NAMES | NEEDS_VALUE)
    }),
    Word::new("short-long-option-?arg", "S S' e -- t", "The same, with a value or null.", |f| {
        option(f, TWO_NAMES | MAY_HAVE_VALUE)
    }),
    APPEND.renamed("option-help", "Gives the option t the help text x."),
    Word::new("generic-help", "S -- t", "The usage line, as an entry of the list.", |f| usage(f, 0.into())),
    Word::new("generic-help-setopt", "S x -- t", "As `generic-help`, with flags for the whole list.", |f| {
        f.pop().and_then(|flags| usage(f, flags))
    }),
    Word::new("disable-digit-options", "-- x", "The flag that keeps `-5` from being an option.", |f| {
        f.give(DIGITS_ARE_NOT_OPTIONS)
    }),
    Word::tail("getopt", "l -- n", "Runs the options in `$*` and removes them; n is the first bad one, or 0.", |f| {
        parse(f, |f, bad| f.give(bad.unwrap_or(0)))
    }),
    Word::tail("run-getopt", "l --", "As `getopt`; a bad option prints the help and fails.", |f| parse(f, complain)),
    Word::tail("parse-options", "a t1 ... tn --", "`end-options` and `run-getopt`.", |f| {
        end_options(f).and_then(|()| parse(f, complain))
    }),
    Word::new("show-options-help", "--", "Prints the help of the options last parsed.", show_help),
    Word::new("$*del..", "n m --", "Removes m arguments, from argument n on.", |f| {
        let (count, first) = (f.pop_range(i64::MIN..=i64::MAX)?, f.pop_range(i64::MIN..=i64::MAX)?);
        remove_arguments(f, first.max(1) as usize, count.max(0) as usize)
    }),
    Word::new("$pfx?", "S S' -- ?", "Whether S starts with S'.", |f| {
        super::strings::look(f, |[text, prefix]| text.starts_with(prefix))
    }),
];

#[derive(Clone, Default)]
struct State {
    marker: Option<Value>,
    last_options: Vec<Value>,
}

/// An option's tuple, opened.
struct Spec<'a> {
    action: &'a Value,
    flags: i64,
    name: &'a [u8],
    long_name: &'a [u8],
    help: Option<&'a [u8]>,
}

impl<'a> Spec<'a> {
    fn of(option: &'a Value) -> Result<Self> {
        let open = || {
            let text = |index: usize| value::as_string(option.as_tuple()?.get(index)?);
            let flags = option.as_tuple()?.get(1)?.as_i64()?;
            let long = if flags & TWO_NAMES == 0 { 2 } else { 3 };
            let action = element(option, 0).ok()?;
            Some(Self { action, flags, name: text(2)?, long_name: text(long)?, help: text(long + 1) })
        };
        open().ok_or_else(|| mismatch("an option", option))
    }
}

fn marker(f: &mut Interpreter) -> Value {
    let marker = f.tracked::<State>().marker.clone().unwrap_or_else(|| f.anonymous_atom());
    f.tracked::<State>().marker.insert(marker).clone()
}

fn end_options(f: &mut Interpreter) -> Result<()> {
    let marker = marker(f);
    gather_to_marker(f, &marker, Shape::List)
}

fn option(f: &mut Interpreter, flags: i64) -> Result<()> {
    let (action, names) = (f.pop()?, f.pop_many(if flags & TWO_NAMES == 0 { 1 } else { 2 })?);
    f.give([action, flags.into()].into_iter().chain(names).collect::<Tuple>())
}

fn usage(f: &mut Interpreter, flags: Value) -> Result<()> {
    let text = f.pop()?;
    f.give(Tuple::from(vec![f.nop.clone(), flags, value::string(""), text]))
}

fn remove_arguments(f: &mut Interpreter, first: usize, count: usize) -> Result<()> {
    let mut arguments = list_items(f.boxes.arguments.get())?;
    if count > 0 && first > arguments.len() + 1 {
        return Err(format!("there is no argument {first}").into());
    }
    let kept = arguments.drain(..).enumerate().filter(|(index, _)| !(first..first + count).contains(&(index + 1)));
    f.store(&f.boxes.arguments.clone(), value::list(kept.map(|(_, argument)| argument)));
    Ok(())
}

fn show_help(f: &mut Interpreter) -> Result<()> {
    for option in f.tracked::<State>().last_options.clone() {
        let spec = Spec::of(&option)?;
        let title = match spec.name {
            _ if spec.flags & TWO_NAMES != 0 => [b"-", spec.name, b"/", spec.long_name].concat(),
            b"" => {
                f.run_word("$0")?;
                [b"usage: ", &f.pop_text()?[..]].concat()
            }
            long if long.starts_with(b"--") => long.to_vec(),
            short => [b"-", short].concat(),
        };
        let value = match spec.flags & VALUE_MASK {
            NO_VALUE => "",
            MAY_HAVE_VALUE => "[=<optarg>]",
            _ => "=<optarg>",
        };
        let tab = if spec.flags & NO_TAB_BEFORE_HELP == 0 { "\t" } else { "" };
        f.print([&title, value.as_bytes(), tab.as_bytes(), spec.help.unwrap_or(b"No help available"), b"\n"].concat())?;
    }
    Ok(())
}

fn complain(f: &mut Interpreter, bad: Option<usize>) -> Result<()> {
    let Some(number) = bad else { return Ok(()) };
    show_help(f)?;
    Err(format!("unknown or misused option {}", value::dump(&argument(f, number)?)).into())
}

/// Works through `$*`, which the options' blocks may change as it goes.
#[derive(Clone, Default)]
struct Parser {
    options: Vec<Value>,
    /// The number of the argument being read.
    number: usize,
    /// The letters still to be read in a group such as `-abc`.
    letters: Vec<u8>,
    /// How many arguments to remove once the letters are done.
    used: usize,
}

enum Scanned {
    Run(Value),
    Done,
    Bad,
}

fn parse(f: &mut Interpreter, finish: fn(&mut Interpreter, Option<usize>) -> Result<()>) -> Result<Option<Block>> {
    let mut parser = Parser { options: list_items(f.pop()?)?, ..Parser::default() };
    f.tracked::<State>().last_options.clone_from(&parser.options);
    f.iterate(move |f| match parser.scan(f)? {
        Scanned::Run(action) => value::as_block(&action).map(Some).ok_or_else(|| mismatch("a block", &action)),
        Scanned::Done => {
            finish(f, None)?;
            Ok(None)
        }
        Scanned::Bad => {
            finish(f, Some(parser.number))?;
            Ok(None)
        }
    })
}

impl Parser {
    fn scan(&mut self, f: &mut Interpreter) -> Result<Scanned> {
        if !self.letters.is_empty() {
            return self.short_option(f);
        }
        remove_arguments(f, self.number, std::mem::take(&mut self.used))?;
        let Some(text) = self.next_option(f)? else { return Ok(Scanned::Done) };
        self.used = 1;
        match &text[..] {
            b"--" => {
                remove_arguments(f, self.number, 1)?;
                Ok(Scanned::Done)
            }
            [b'-', b'-', ..] => self.long_option(f, &text),
            _ => {
                self.letters = text[1..].to_vec();
                self.short_option(f)
            }
        }
    }

    fn next_option(&mut self, f: &Interpreter) -> Result<Option<Vec<u8>>> {
        let flags = self.options.first().map(Spec::of).transpose()?.map_or(0, |spec| spec.flags);
        for (index, argument) in list_items(f.boxes.arguments.get())?.iter().enumerate() {
            let text = value::as_string(argument).ok_or_else(|| mismatch("a string in `$*`", argument))?;
            if matches!(text, [b'-', next, ..] if flags & DIGITS_ARE_NOT_OPTIONS == 0 || !next.is_ascii_digit()) {
                self.number = index + 1;
                return Ok(Some(text.to_vec()));
            }
        }
        Ok(None)
    }

    /// The block and the kind of value of the first option that `matches`.
    fn find(&self, matches: impl Fn(&Spec<'_>) -> bool) -> Result<Option<(Value, i64)>> {
        let found = self.options.iter().map(Spec::of).find(|spec| spec.as_ref().map_or(true, &matches));
        Ok(found.transpose()?.map(|spec| (spec.action.clone(), spec.flags & VALUE_MASK)))
    }

    fn long_option(&mut self, f: &mut Interpreter, text: &[u8]) -> Result<Scanned> {
        let mut parts = text.splitn(2, |&byte| byte == b'=');
        let (name, attached) = (parts.next(), parts.next());
        match self.find(|spec| Some(spec.long_name) == name)? {
            Some((_, NO_VALUE)) if attached.is_some() => Ok(Scanned::Bad),
            Some((action, kind)) => {
                self.push_value(f, kind, attached.map(<[u8]>::to_vec))?;
                Ok(Scanned::Run(action))
            }
            None => Ok(Scanned::Bad),
        }
    }

    fn short_option(&mut self, f: &mut Interpreter) -> Result<Scanned> {
        let letter = self.letters.remove(0);
        let Some((action, kind)) = self.find(|spec| spec.name == [letter])? else { return Ok(Scanned::Bad) };
        let attached = (kind != NO_VALUE && !self.letters.is_empty()).then(|| std::mem::take(&mut self.letters));
        self.push_value(f, kind, attached)?;
        Ok(Scanned::Run(action))
    }

    fn push_value(&mut self, f: &mut Interpreter, kind: i64, attached: Option<Vec<u8>>) -> Result<()> {
        match (kind, attached) {
            (NO_VALUE, _) => Ok(()),
            (_, Some(text)) => f.give_string(text),
            (MAY_HAVE_VALUE, None) => f.give(Value::NULL),
            (_, None) => {
                self.used = 2;
                f.give(argument(f, self.number + 1)?)
            }
        }
    }
}
