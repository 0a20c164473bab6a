//! Words that go back to a moment of another file's test. The findings of `hunt` are written in them, so that they
//! hold no address or signature that a change of the contract would outdate.

use std::collections::HashMap;
use std::mem;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use fift_chain::Chain;
use fift_chain::internal::{CascadeInternals, accounts, envelope};
use fift_lang::{Block, Error, ErrorKind, Interpreter, Result};
use fift_vm::Address;

use super::session::{Included, Journal, Moment, Scene, Searching, Session, Shared};
use super::trials::{self, Mark, Stop, Trials};
use super::{TestWord, define_all};
use crate::support::{count, files};

const WORDS: &[TestWord] = &[
    TestWord {
        name: "account-named",
        effect: "S -- contract",
        help: "The account that reports call by this name.",
        run: |fift, session| {
            let name = fift.pop_string()?;
            let found = account_named(session, &name);
            fift.push(found.ok_or_else(|| Error::new(format!("no account on the chain is called {name:?}")))?);
            Ok(())
        },
    },
    TestWord {
        name: "account-named-or-nobody",
        effect: "S -- contract",
        help: "The same, or an address without an account if there is none.",
        run: |fift, session| {
            let found = account_named(session, &fift.pop_string()?);
            fift.push(found.unwrap_or_default());
            Ok(())
        },
    },
    TestWord {
        name: "allow-rejection",
        effect: "--",
        help: "Lets the test go on whether or not the external message just sent was accepted.",
        run: |_, session| {
            if session.state.chain.cascade().has_rejection() {
                session.state.unclaimed = None;
            }
            Ok(())
        },
    },
];

pub(super) fn define(fift: &mut Interpreter, session: &Shared) {
    define_all(fift, session, WORDS);
    let mut define = |name, effect, help, run: fn(&mut Interpreter, &Shared) -> Result<()>| {
        let session = Rc::clone(session);
        fift.define_closure(name, effect, help, move |fift| run(fift, &session));
    };
    define("include-tests", "S --", "Runs another test file's top level, and keeps its tests to go back to.", include);
    define("before-message", "S n --", "Goes to the moment before message n of an included test.", |fift, session| {
        go_to_message(fift, session, 0)
    });
    define(
        "during-message",
        "S n k --",
        "Goes to k transactions into the cascade of that message.",
        |fift, session| {
            let transactions = fift.pop_size(usize::MAX >> 1)?;
            go_to_message(fift, session, transactions)
        },
    );
    define("after-test", "S --", "Goes to the end of an included test.", after_test);
    define("test-message", "S n -- c", "Message n of an included test, for `send-raw`.", test_message);
    define("before-search", "S n -- e", "Runs an included test up to its property or invariant n.", before_search);
}

fn account_named(session: &Session, name: &str) -> Option<Address> {
    let mut addresses = accounts(&session.state.chain).map(|account| account.address());
    addresses.find(|address| session.state.names.account(address).trim_matches('"') == name)
}

fn include(fift: &mut Interpreter, shared: &Shared) -> Result<()> {
    let name = fift.pop_string()?;
    let (path, own_tests) = {
        let session = &mut *shared.borrow_mut();
        if session.declared.is_none() || session.searches.includes {
            return Err(Error::new("a file can include the tests of one other, at its top level"));
        }
        let path = beside(&session.searches.test_file, &name);
        session.loader.move_to(&path);
        session.searches.includes = true;
        session.searches.journal = Some(Journal::new(Searching::Skip));
        (path, session.declared.replace(HashMap::new()))
    };
    let ended = finished(fift.run_file(&path));
    fift.stack_mut().clear();

    let session = &mut *shared.borrow_mut();
    let tests = mem::replace(&mut session.declared, own_tests).unwrap_or_default();
    let journal = Rc::new(session.searches.journal.take().unwrap_or_default());
    ended?;
    if let Some(unclaimed) = &session.state.unclaimed {
        return Err(unclaimed.error.clone());
    }
    session.state.forget_history();
    session.searches.included = Some(Included { tests, journal, state: session.state.clone() });
    enter(session, &Scene::of(&session.state));
    Ok(())
}

/// The file `name` as seen from `file`, without a `..` where it can do without.
fn beside(file: &Path, name: &str) -> PathBuf {
    let folder = files::folder_of(file);
    match name.strip_prefix("../").filter(|_| folder.file_name().is_some()) {
        Some(rest) => folder.with_file_name(rest),
        None => folder.join(name),
    }
}

/// A file or a test may end early with `bye` or `quit`.
fn finished(ended: Result<()>) -> Result<()> {
    match ended {
        Err(error) if !matches!(error.kind(), ErrorKind::Exit(0) | ErrorKind::Quit) => Err(error),
        _ => Ok(()),
    }
}

fn enter(session: &mut Session, scene: &Scene) {
    session.state.chain = scene.for_strangers();
    session.state.names = scene.names();
}

/// Runs an included test from the state that its top level left. Gives its journal, and how it ended.
fn run_test(
    fift: &mut Interpreter,
    shared: &Shared,
    title: &str,
    searching: Searching,
) -> Result<(Journal, Result<()>)> {
    let body = {
        let session = &mut *shared.borrow_mut();
        let included = included(session)?;
        let test = included.tests.get(title).ok_or_else(|| {
            Error::new(format!("the included file has no test called {title:?}"))
                .help("if it was renamed, rename it here too")
        })?;
        let body = test.body.clone();
        session.state = included.state.clone();
        session.searches.journal = Some(Journal::new(searching));
        body
    };
    let stack = mem::take(fift.stack_mut());
    let ended = finished(fift.call(&body));
    *fift.stack_mut() = stack;
    Ok((shared.borrow_mut().searches.journal.take().unwrap_or_default(), ended))
}

fn included(session: &Session) -> Result<&Included> {
    let missing = || Error::new("no tests have been included").help("`include-tests` at the top level does that");
    session.searches.included.as_ref().ok_or_else(missing)
}

/// What an included test does. The empty title stands for the top level.
struct Rehearsal {
    journal: Rc<Journal>,
    /// Its last scene, or why it failed.
    end: Result<Scene>,
}

/// Leaves no trace.
fn rehearse(fift: &mut Interpreter, shared: &Shared, title: &str) -> Result<Rehearsal> {
    if title.is_empty() {
        let session = shared.borrow();
        let included = included(&session)?;
        return Ok(Rehearsal { journal: Rc::clone(&included.journal), end: Ok(Scene::of(&included.state)) });
    }
    let mark = Mark::new(fift, shared);
    let (journal, ended) = run_test(fift, shared, title, Searching::Skip)?;
    let scene = Scene::of(&shared.borrow().state);
    mark.restore(fift, shared);
    let end = ended.and(Ok(scene)).map_err(|error| error.note(format!("in the included test {title:?}")));
    Ok(Rehearsal { journal: Rc::new(journal), end })
}

/// Pops a title and the number of a message, and uses one moment of that message's cascade.
fn with_moment<T>(
    fift: &mut Interpreter,
    shared: &Shared,
    transactions: usize,
    take: impl FnOnce(&Moment) -> T,
) -> Result<T> {
    let message = fift.pop_size(usize::MAX >> 1)?;
    let title = fift.pop_string()?;
    let Rehearsal { journal, end } = rehearse(fift, shared, &title)?;
    let mut moments = journal.moments.iter();
    if let Some(moment) = moments.find(|moment| (moment.message, moment.transactions) == (message, transactions)) {
        return Ok(take(moment));
    }
    end?;
    let sent = journal.moments.last().map_or(0, |last| last.message);
    let error = if (1..=sent).contains(&message) {
        Error::new(format!(
            "message {message} of that test leads to no more than {}",
            count(transactions, "transaction")
        ))
    } else {
        Error::new(format!("that test sends {}, so there is no number {message}", count(sent, "message")))
    };
    Err(error.help("if the test has changed, change the number here, or hunt again"))
}

fn go_to_message(fift: &mut Interpreter, shared: &Shared, transactions: usize) -> Result<()> {
    let scene = with_moment(fift, shared, transactions, |moment| moment.scene.clone())?;
    enter(&mut shared.borrow_mut(), &scene);
    Ok(())
}

fn after_test(fift: &mut Interpreter, shared: &Shared) -> Result<()> {
    let title = fift.pop_string()?;
    let scene = rehearse(fift, shared, &title)?.end?;
    enter(&mut shared.borrow_mut(), &scene);
    Ok(())
}

fn test_message(fift: &mut Interpreter, shared: &Shared) -> Result<()> {
    let cell = with_moment(fift, shared, 0, |moment| envelope(&moment.delivery).map(|sent| sent.cell.clone()))?;
    fift.push(cell);
    Ok(())
}

fn before_search(fift: &mut Interpreter, shared: &Shared) -> Result<()> {
    let number = fift.pop_size(usize::MAX >> 1)?;
    let title = fift.pop_string()?;
    let (journal, ended) = run_test(fift, shared, &title, Searching::StopAt(number))?;
    ended?;
    let Some(stopped) = journal.stopped else {
        let searches = journal.searches.len();
        return Err(Error::new(format!(
            "that test has {searches} properties and invariants, so there is no number {number}"
        )));
    };
    shared.borrow_mut().state.forget_history();
    fift.push(stopped.block);
    Ok(())
}

/// Gives `search` a way to ask whether the block of an invariant passes on a chain, and leaves no trace of that.
pub(crate) fn with_invariant<T>(
    fift: &mut Interpreter,
    session: &Shared,
    block: &Block,
    search: impl FnOnce(&mut dyn FnMut(&Chain) -> bool) -> T,
) -> Result<T> {
    Trials::run(fift, session, |trials| {
        search(&mut |chain| {
            trials.reset();
            trials.session.borrow_mut().state.chain = chain.clone();
            !matches!(trials::check(trials.fift, trials.session, block, 0), Err(Stop::Failed(_)))
        })
    })
}
