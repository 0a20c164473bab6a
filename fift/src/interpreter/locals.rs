//! Names that a block gives to values: those of `let`, and those that it defines too late for its own use.

use fift_vm::Value;

use crate::block::Op;
use crate::wordlist::Entry;
use crate::{Block, Error, Interpreter, Position, Result, Variable, Word};

/// The word `let`. The reference has none, so only an embedding program defines it.
pub static LET: &[Word] = &[Word::new(
    "let",
    "x --",
    "`x let name` names a value until the end of the enclosing `{ }`. A second `let` of that name changes it.",
    declare,
)
.active()];

static ASSIGN: Word = Word::new("let", "x --", "", |f| {
    let variable = f.pop_variable()?;
    let value = f.pop()?;
    f.store(&variable, value);
    Ok(())
});

static FETCH: Word = Word::new("", "-- x", "", |f| {
    let variable = f.pop_variable()?;
    f.give(variable.get())
});

/// The words that read a name from the source when they run, and not when they are compiled.
const READ_THEIR_NAME_LATE: [&str; 5] = ["constant", "2constant", "variable", "create", "recursive"];

/// The names of the blocks that are being compiled.
#[derive(Default)]
pub(crate) struct BlockNames {
    locals: Vec<Local>,
    /// What `=:` or `:` will define when the block runs, and where that is written.
    late: Vec<(Vec<u8>, Position)>,
}

struct Local {
    name: Vec<u8>,
    variable: Variable,
    /// How many `{` were open where it was declared.
    depth: i32,
}

/// The reads so far that gave a word's old meaning, one for each place.
#[derive(Default)]
struct StaleReads(Vec<(Position, String)>);

impl BlockNames {
    pub fn is_empty(&self) -> bool {
        self.locals.is_empty() && self.late.is_empty()
    }

    /// Forgets the names of the blocks that are deeper than `depth`.
    pub fn leave_to(&mut self, depth: i32) {
        self.locals.retain(|local| local.depth <= depth);
        if depth == 0 {
            self.late.clear();
        }
    }

    fn local(&self, name: &[u8]) -> Option<&Variable> {
        self.locals.iter().find(|local| local.name == name).map(|local| &local.variable)
    }
}

fn declare(f: &mut Interpreter) -> Result<()> {
    let name = f.scan_word();
    if name.is_empty() || name == b"}" {
        return Err(Error::new("expected a name after `let`"));
    }
    if f.mode <= 0 {
        let value = f.pop()?;
        crate::words::defining::define(f, name, Op::Push(value).into_block())?;
        f.yield_literals(0);
        return Ok(());
    }
    let variable = match f.block_names.local(&name) {
        Some(known) => known.clone(),
        None => {
            let variable = f.new_variable(Value::NULL);
            f.block_names.locals.push(Local { name, variable: variable.clone(), depth: f.mode });
            variable
        }
    };
    f.push(variable);
    f.yield_call(1, Block::from(&ASSIGN));
    Ok(())
}

impl Interpreter {
    /// What `name` means in the block being compiled, if that has named it.
    #[cold]
    pub(super) fn find_in_block(&self, name: &[u8]) -> Option<Entry> {
        let ops = match self.block_names.local(name) {
            Some(variable) => vec![Op::Push(variable.clone().into()), Op::Word(&FETCH)],
            None => {
                let defined_at = self.late_definition(name)?;
                let old = self.find(name, false).filter(|entry| !entry.active)?;
                vec![self.stale_read_alarm(name, defined_at).into_op(), old.op]
            }
        };
        Some(Entry { op: Op::Call(Block::of(ops)), active: false })
    }

    /// Notes that the block being compiled defines `name` when it runs. Only a test is warned of the consequence.
    pub(crate) fn note_late_definition(&mut self, name: &[u8]) {
        if self.mode > 0 && self.deferred.is_some() {
            self.block_names.late.push((name.to_vec(), self.token));
        }
    }

    fn late_definition(&self, name: &[u8]) -> Option<Position> {
        self.block_names.late.iter().rfind(|(late, _)| late == name).map(|&(_, position)| position)
    }

    fn stale_read_alarm(&self, name: &[u8], defined_at: Position) -> Block {
        let (name, place) = (String::from_utf8_lossy(name), self.token);
        let warning = format!(
            "{}: this `{name}` is the old one, since a block's words are looked up before its `{}` runs; {}",
            self.locate(place),
            self.locate(defined_at).word(),
            self.how_to_name(&name)
        );
        Block::from_fn(move |fift| {
            let StaleReads(reads) = fift.host();
            if reads.iter().all(|(known, _)| *known != place) {
                reads.push((place, warning.clone()));
            }
            Ok(())
        })
    }

    /// Takes a warning for each place where a block has read a word's old meaning after giving it a new one.
    pub(crate) fn take_stale_reads(&mut self) -> Vec<String> {
        let StaleReads(reads) = std::mem::take(self.host());
        reads.into_iter().map(|(_, warning)| warning).collect()
    }

    /// Why `name` is unknown, if the block being compiled means to define it.
    pub(super) fn explain_late_definition(&self, name: &str) -> Option<String> {
        if self.mode <= 0 {
            return None;
        }
        let here = self.locate(self.token);
        let before: String = here.text.chars().take(here.column.saturating_sub(1) as usize).collect();
        let definer = match before.split_whitespace().next_back() {
            Some(previous) if READ_THEIR_NAME_LATE.contains(&previous) => previous.to_owned(),
            _ => self.locate(self.late_definition(name.as_bytes())?).word(),
        };
        Some(format!(
            "`{definer}` defines a word only when the block runs, so it belongs at the top level; {}",
            self.how_to_name(name)
        ))
    }

    pub(crate) fn how_to_name(&self, name: &str) -> String {
        if self.word_names().iter().any(|word| word == LET[0].name) {
            format!("inside `{{ }}`, name a value with `let {name}`")
        } else {
            format!("inside `{{ }}`, set a value with `=: {name}` and read it with `@' {name}`")
        }
    }
}
