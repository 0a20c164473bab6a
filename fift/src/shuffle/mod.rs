//! The native part of Stack.fif: stack pictures such as `S(a b c - c a)`.

mod plan;

use fift_vm::Value;

use crate::{Block, Error, Interpreter, Result, Word, number, value};
use plan::StackWord;

/// `)` and `"` are tokens by themselves, and `-` starts one.
const DELIMITERS: &[u8] = b")\"  -";
/// A blank both ends a token and is no part of it.
const BLANK_CLASS: u8 = 3;
/// The name of an input that is not used.
const UNUSED: &[u8] = b"_";
/// How many values `simplify<{` gives its words to work on.
const PLACEHOLDERS: usize = 10;
/// Planning takes cubic time, and no readable picture comes near this many values.
const MAX_VALUES: usize = 256;

/// What `simplify<{` puts on the stack: a floor, and numbered values above it.
struct Placeholder(Option<usize>);

/// An arrangement of the inputs and of literals, which are numbered after them.
#[derive(Default)]
struct Picture {
    inputs: usize,
    literals: Vec<Value>,
    outputs: Vec<usize>,
}

impl Picture {
    fn parse(fift: &mut Interpreter) -> Result<Self> {
        let mut names: Vec<Vec<u8>> = Vec::new();
        loop {
            match token(fift)? {
                end if end == b"-" => break,
                end if end == b")" => {
                    return Err("a stack picture needs a `-` between its inputs and its outputs".into());
                }
                name if name == b"\"" || number::parse(&name).is_ok() => return Err(misplaced(&name, "is not a name")),
                name if name != UNUSED && names.contains(&name) => return Err(misplaced(&name, "names two inputs")),
                name => names.push(name),
            }
        }
        let mut picture = Self { inputs: names.len(), ..Self::default() };
        loop {
            let name = token(fift)?;
            match (&name[..], number::parse(&name)) {
                (b")", _) => return Ok(picture),
                (b"\"", _) => picture.add_literal(value::string(fift.scan_until(b'"')?)),
                (_, Ok(number)) => number.parts().for_each(|int| picture.add_literal(int.into())),
                _ => {
                    let input = names.iter().position(|input| *input == name && name != UNUSED);
                    picture.outputs.push(input.ok_or_else(|| misplaced(&name, "is not one of the inputs"))?);
                }
            }
        }
    }

    /// What has become of the values of `simplify<{`.
    fn pop(fift: &mut Interpreter) -> Result<Self> {
        let is_floor = |value: &Value| matches!(value.as_host(), Some(Placeholder(None)));
        let floor = fift.stack().iter().rposition(is_floor).ok_or("`}>stack` has no `simplify<{`")?;
        let mut picture = Self { inputs: PLACEHOLDERS, ..Self::default() };
        for value in fift.stack_mut().drain(floor..).skip(1) {
            match value.as_host() {
                Some(&Placeholder(Some(input))) => picture.outputs.push(input),
                _ if value.as_int().is_some() || value::as_string(&value).is_some() => picture.add_literal(value),
                _ => return Err(format!("cannot write {} as a literal", value::describe(&value)).into()),
            }
        }
        Ok(picture)
    }

    fn add_literal(&mut self, literal: Value) {
        let same =
            |known: &Value| (known.as_int(), value::as_string(known)) == (literal.as_int(), value::as_string(&literal));
        let index = self.literals.iter().position(same).unwrap_or(self.literals.len());
        self.outputs.push(self.inputs + index);
        if index == self.literals.len() {
            self.literals.push(literal);
        }
    }

    fn words(&self) -> Result<Vec<StackWord>> {
        if self.inputs.max(self.outputs.len()) > MAX_VALUES {
            return Err(format!("a stack picture has at most {MAX_VALUES} values on each side").into());
        }
        Ok(plan::plan(self.inputs, &self.outputs))
    }

    fn into_block(self) -> Result<Block> {
        let words = self.words()?;
        Ok(Block::from_fn(move |fift| {
            let literal = |number: usize| self.literals[number - self.inputs].clone();
            let done = words.iter().try_for_each(|word| word.apply(fift.stack_mut(), &literal));
            done.ok_or_else(|| Error::new(format!("stack underflow: the picture has {} inputs", self.inputs)))
        }))
    }

    fn to_source(&self) -> Result<String> {
        let name_of = |word: StackWord| match word {
            StackWord::Push(0) => "dup".to_owned(),
            StackWord::Push(1) => "over".to_owned(),
            StackWord::Push(depth) => format!("push({depth})"),
            StackWord::Pop(0) => "drop".to_owned(),
            StackWord::Pop(1) => "nip".to_owned(),
            StackWord::Pop(depth) => format!("pop({depth})"),
            StackWord::Exchange(0, 1) => "swap".to_owned(),
            StackWord::Exchange(0, depth) => format!("xchg0({depth})"),
            StackWord::Exchange(upper, lower) => format!("xchg({upper},{lower})"),
            StackWord::Literal(number) => value::dump(&self.literals[number - self.inputs]),
            StackWord::Pair(name, _) => name.to_owned(),
        };
        Ok(self.words()?.into_iter().map(name_of).collect::<Vec<_>>().join(" "))
    }
}

fn token(fift: &mut Interpreter) -> Result<Vec<u8>> {
    let token = fift.scan_token(DELIMITERS, BLANK_CLASS)?;
    if token.is_empty() { Err("the stack picture has no closing `)`".into()) } else { Ok(token) }
}

fn misplaced(name: &[u8], problem: &str) -> Error {
    Error::new(format!("in this stack picture, `{}` {problem}", String::from_utf8_lossy(name)))
}

pub(crate) static WORDS: &[Word] = &[
    Word::new("S(", "... -- ...", "Rearranges the stack as a picture shows: `S(a b c - c a 7)`.", |fift| {
        Picture::parse(fift)?.into_block().map(|block| fift.yield_call(0, block))
    })
    .prefix()
    .active(),
    Word::new("$S(", "-- S", "The stack words that do what a picture shows.", |fift| {
        let source = Picture::parse(fift)?.to_source()?;
        fift.push_string(source);
        fift.yield_literals(1);
        Ok(())
    })
    .prefix()
    .active(),
    Word::new(".$S(", "--", "Prints the stack words that do what a picture shows.", |fift| {
        let source = Picture::parse(fift)?.to_source()?;
        fift.print(source)
    })
    .prefix(),
    Word::new("simplify<{", "-- ...", "Starts a run of stack words for `}>stack` to shorten.", |fift| {
        let values = [None].into_iter().chain((0..PLACEHOLDERS).map(Some));
        fift.stack_mut().extend(values.map(|number| Value::host(Placeholder(number))));
        Ok(())
    }),
    Word::new("}>stack", "... -- S", "The stack words that do the same as those since `simplify<{`.", |fift| {
        Picture::pop(fift)?.to_source().map(|source| fift.push_string(source))
    }),
];
