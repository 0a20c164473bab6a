//! The test words. Each module here, and the chain, lists its own in a `define`.

mod compare;
mod declare;
mod expect;
mod run;

use std::rc::Rc;

use fift_lang::{Interpreter, Result};

use crate::session::{Session, Shared};

/// Adds every test word to an interpreter.
pub(crate) fn define(fift: &mut Interpreter, session: &Shared) {
    for words in [declare::WORDS, run::WORDS, expect::WORDS] {
        define_all(fift, session, words);
    }
    crate::chain::words::define(fift, session);
    crate::analysis::define_words(fift, session);
}

/// A word that works on the session, and runs no Fift code while it does.
pub(crate) struct TestWord {
    pub name: &'static str,
    pub effect: &'static str,
    pub help: &'static str,
    pub run: fn(&mut Interpreter, &mut Session) -> Result<()>,
}

pub(crate) fn define_all(fift: &mut Interpreter, session: &Shared, words: &'static [TestWord]) {
    for word in words {
        let session = Rc::clone(session);
        fift.define_closure(word.name, word.effect, word.help, move |fift| (word.run)(fift, &mut session.borrow_mut()));
    }
}
