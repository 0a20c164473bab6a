//! Every test word, by topic, and the session that they share. A word pops, calls a layer below, and pushes.

mod chain;
mod compare;
mod declare;
mod expect;
mod first_release;
mod orders;
mod property;
mod records;
mod revisit;
mod run;
pub(crate) mod session;
mod stopping;
mod trials;

use std::rc::Rc;

use fift_lang::internal::InterpreterInternals;
use fift_lang::{Interpreter, Result};
use fift_vm::Value;

pub(crate) use stopping::{call_whole, run_whole_file};

pub(crate) use property::{literal, string_literal};
pub(crate) use revisit::with_invariant;

use crate::words::session::{Session, Shared};

/// Adds every test word to an interpreter.
pub(crate) fn define(fift: &mut Interpreter, session: &Shared) {
    fift.define_spare(|fift| define_topics(fift, session));
    first_release::NAMES.split_whitespace().for_each(|name| fift.make_regular(name));
    stopping::define(fift, session);
}

fn define_topics(fift: &mut Interpreter, session: &Shared) {
    for words in [declare::WORDS, run::WORDS, expect::WORDS, records::WORDS] {
        define_all(fift, session, words);
    }
    chain::define(fift, session);
    property::define(fift, session);
    orders::define(fift, session);
    revisit::define(fift, session);
}

/// What an object of the test words is called, and how to use it, if it means nothing until a word takes it.
pub(crate) fn unused_object(value: &Value) -> Option<(&'static str, &'static str)> {
    chain::unused_object(value).or_else(|| property::unused_object(value)).or_else(|| records::unused_object(value))
}

/// A word that works on the session, and runs no Fift code while it does.
pub(crate) struct TestWord {
    pub name: &'static str,
    pub effect: &'static str,
    pub help: &'static str,
    pub run: fn(&mut Interpreter, &mut Session) -> Result<()>,
}

impl TestWord {
    fn call(&self, fift: &mut Interpreter, session: &mut Session) -> Result<()> {
        (self.run)(fift, session)?;
        if session.machine.fork.is_some() {
            fift.set_deadline(session.machine.excuse_waiting());
        }
        Ok(())
    }
}

pub(crate) fn define_all(fift: &mut Interpreter, session: &Shared, words: &'static [TestWord]) {
    for word in words {
        let session = Rc::clone(session);
        fift.define_closure(word.name, word.effect, word.help, move |fift| word.call(fift, &mut session.borrow_mut()));
    }
}
