//! A block or a file that is left before its end has checks that were never made.

use std::path::Path;
use std::rc::Rc;

use fift_lang::internal::InterpreterInternals;
use fift_lang::{Block, Error, ErrorKind, Interpreter, Result};

use super::session::Shared;

/// Makes each word that ends a program note whether any of the source is still unread.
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

/// Runs the block of a test or a search, given as `what`. It fails if it is left before its end.
pub(crate) fn call_whole(fift: &mut Interpreter, block: &Block, what: &str) -> Result<()> {
    match fift.call_whole(block) {
        Ok(true) => Ok(()),
        Ok(false) => Err(ended_early(what).help("`skip-to-eof`, or a continuation that is never resumed, does that")),
        Err(error) if is_exit(&error) => Err(exited_early(what, &error)),
        Err(error) => Err(error),
    }
}

/// Runs a test file. It may end in `bye`, and may skip text at its end that holds no checks.
pub(crate) fn run_whole_file(fift: &mut Interpreter, session: &Shared, path: &Path) -> Result<()> {
    let is_check = |word: &[u8]| matches!(word, b"test" | b"skip-test") || word.starts_with(b"expect");
    match fift.run_file(path) {
        Ok(()) if fift.skipped_text().split(u8::is_ascii_whitespace).any(is_check) => {
            Err(ended_early("file").help("`skip-to-eof` does that, and so does `library` with a name that is defined"))
        }
        Err(error) if is_exit(&error) && session.borrow().left_words_unread => Err(exited_early("file", &error)),
        Err(error) if is_exit(&error) => Ok(()),
        ended => ended,
    }
}

fn is_exit(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Exit(0) | ErrorKind::Quit)
}

/// Its kind tells a search that other cases would show nothing more.
fn ended_early(what: &str) -> Error {
    Error::of_kind(
        ErrorKind::Exit(1),
        format!("the {what} was ended before its end, so the rest of it checked nothing"),
    )
}

fn exited_early(what: &str, exit: &Error) -> Error {
    let error = ended_early(what).help("`bye`, `quit` and `0 halt` may only be the last word of a test file");
    match exit.location() {
        Some(location) => error.at(location.clone()),
        None => error,
    }
}
