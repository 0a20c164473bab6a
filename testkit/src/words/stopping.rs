//! The words that end a program, which in a test file may leave checks unmade.

use std::rc::Rc;

use fift_lang::internal::InterpreterInternals;
use fift_lang::{Error, Interpreter};

use super::session::Shared;

/// Makes each of them note whether any of the source is still unread.
pub(super) fn define(fift: &mut Interpreter, session: &Shared) {
    for (name, effect) in [("bye", "--"), ("quit", "--"), ("halt", "x --")] {
        let Some(original) = fift.lookup(name) else { continue };
        let session = Rc::clone(session);
        fift.define_closure(name, effect, "Ends a test file, of which it must be the last word.", move |fift| {
            session.borrow_mut().left_words_unread = fift.has_unread_words();
            fift.call(&original)
        });
    }
}

/// The failure of a test, a search or a file, given as `what`, that `exit` has ended before its end.
pub(crate) fn stopped_early(what: &str, exit: &Error) -> Error {
    let error = Error::new(format!("the {what} was ended before its end, so the rest of it checked nothing"))
        .help("`bye`, `quit` and `0 halt` may only be the last word of a test file");
    match exit.location() {
        Some(location) => error.at(location.clone()),
        None => error,
    }
}
