//! Words that declare tests and names.

use fift_lang::internal::InterpreterInternals;
use fift_lang::{Block, Error, Interpreter, Result, value};
use fift_schema::Record;

use super::TestWord;
use crate::words::session::{Declared, Session};

pub(super) const WORDS: &[TestWord] = &[
    TestWord {
        name: "test",
        effect: "S e --",
        help: "Declares a test, which starts on an empty stack from the state that the top level leaves.",
        run: |fift, session| declare(fift, session, false),
    },
    TestWord {
        name: "skip-test",
        effect: "S e --",
        help: "Declares a test that runs only with --ignored or --include-ignored.",
        run: |fift, session| declare(fift, session, true),
    },
    TestWord { name: "snapshot", effect: "x S --", help: "Adds a named value to the test's snapshot.", run: snapshot },
    TestWord { name: "op-name", effect: "n S --", help: "Names an op in snapshots and reports.", run: op_name },
    TestWord { name: "exit-name", effect: "n S --", help: "Names an exit code in reports.", run: exit_name },
];

fn declare(fift: &mut Interpreter, session: &mut Session, skipped: bool) -> Result<()> {
    let mut body = fift.pop_block()?;
    let title = fift.pop_string()?;
    let Some(declared) = &mut session.declared else {
        return Err(Error::new("a test cannot declare another test").help("move this one to the top level"));
    };
    if let Some(earlier) = declared.get(&title) {
        let error = Error::new(format!("two tests in this file are called {title:?}"));
        return Err(error.label(fift.locate(earlier.position), "the first is here"));
    }
    // A body that was compiled elsewhere has no `{` of its own here.
    let brace = Some(fift.last_brace()).filter(|&brace| session.last_test_brace.replace(brace) != Some(brace));
    let line = brace.unwrap_or(fift.position()).line();
    if let Some(mistake) = fift.deferred_errors(Some(fift.last_brace())).into_iter().next() {
        body = Block::from_fn(move |_| Err(mistake.clone()));
    }
    let order = declared.len();
    declared.insert(title, Declared { order, body, position: fift.position(), line, skipped });
    Ok(())
}

fn snapshot(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let name = fift.pop_string()?;
    let value = fift.pop()?;
    let type_name = value::type_name(&value);
    if matches!(type_name, "box" | "block" | "hash map" | "object") && value.as_host::<Record>().is_none() {
        let note = format!("the snapshot {name:?} holds only `<{type_name}>`, and will notice no change in it");
        session.searches.notes.insert(note);
    }
    session.state.record.add_value(name, value, &session.state.names);
    Ok(())
}

fn op_name(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let name = fift.pop_string()?;
    let op = fift.pop_range(0..=u32::MAX.into())?;
    session.state.names.name_op(op as u32, name);
    Ok(())
}

fn exit_name(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let name = fift.pop_string()?;
    let exit_code = super::expect::pop_exit_code(fift)?;
    session.state.names.name_exit_code(exit_code, name);
    Ok(())
}
