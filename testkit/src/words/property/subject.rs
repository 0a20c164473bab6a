//! What is tested: a block with generated arguments, or sequences of actions with a check after each.

use fift_lang::{Block, Interpreter};
use fift_schema::Catalog;
use fift_vm::Value;

use super::generator::{Generator, Maker};
use super::literal::literal;
use crate::words::trials::{self, Mark, Stop, Tried};

/// A word that an invariant may call, with generators for its arguments.
#[derive(Clone)]
pub(super) struct Action {
    pub name: String,
    pub word: Block,
    pub arguments: Vec<Generator>,
}

pub(super) enum Subject {
    Property { arguments: Vec<Generator>, body: Block },
    Invariant { actions: Vec<Action>, check: Block, steps: usize },
}

/// What a case did: each call with its arguments. The block of a property has no name.
#[derive(Default)]
pub(super) struct Script<'a>(Vec<(Vec<Value>, Option<&'a str>)>);

impl Script<'_> {
    /// A line for each call.
    pub fn to_fift(&self, fift: &Interpreter, types: &Catalog) -> Vec<String> {
        let line = |(arguments, word): &(Vec<Value>, Option<&str>)| {
            let words = arguments.iter().map(|argument| literal(argument, fift, types)).chain(word.map(str::to_owned));
            words.collect::<Vec<_>>().join("  ")
        };
        self.0.iter().map(line).collect()
    }
}

impl Subject {
    pub fn is_sequence(&self) -> bool {
        matches!(self, Self::Invariant { .. })
    }

    /// Runs one case.
    pub fn run<'a>(&'a self, maker: &mut Maker, script: &mut Script<'a>) -> Tried {
        match self {
            Self::Property { arguments, body } => {
                let depth = maker.fift.stack().len();
                for argument in arguments {
                    maker.dealer.start_tape();
                    maker.push_all(std::slice::from_ref(argument))?;
                }
                script.0.push((maker.fift.stack()[depth..].to_vec(), None));
                trials::check(maker.fift, maker.session, body, arguments.len())
            }
            Self::Invariant { actions, check, steps } => {
                trials::check(maker.fift, maker.session, check, 0)?;
                while maker.dealer.has_more(*steps) {
                    maker.dealer.start_tape();
                    let action = &actions[maker.dealer.choice(actions.len())];
                    if action.take(maker, script)? {
                        trials::check(maker.fift, maker.session, check, 0)?;
                    }
                }
                if script.0.is_empty() { Err(Stop::Discarded) } else { Ok(()) }
            }
        }
    }
}

impl Action {
    /// Makes arguments and calls the word. If `assume` turns it down, undoes all of that and gives false.
    fn take<'a>(&'a self, maker: &mut Maker, script: &mut Script<'a>) -> Tried<bool> {
        let (before, depth, calls) = (Mark::new(maker.fift, maker.session), maker.fift.stack().len(), script.0.len());
        let taken = maker.push_all(&self.arguments).and_then(|()| {
            script.0.push((maker.fift.stack()[depth..].to_vec(), Some(&self.name)));
            trials::check(maker.fift, maker.session, &self.word, self.arguments.len())
        });
        if let Err(Stop::Discarded) = taken {
            before.restore(maker.fift, maker.session);
            script.0.truncate(calls);
            return Ok(false);
        }
        taken.map(|()| true)
    }
}
