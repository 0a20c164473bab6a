//! The debugger. The test runs to its end first, and then its runs are walked through in either direction.

mod breakpoint;
mod commands;
mod cursor;
mod locals;
mod timeline;
mod variable;
mod views;

use std::io::{self, BufRead, IsTerminal};

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::runner::{TestCase, Worker};
use crate::support::error::{Error, Result};
use crate::support::style::{self, paint};
use crate::support::{self, count, one_line};
use crate::words::session::Search;
use commands::Reply;
use cursor::Debugger;

const PROMPT: &str = "(debug) ";

/// Runs `test`, and obeys commands until the input ends.
pub(crate) fn run(test: &TestCase, search: Search) -> Result<()> {
    let mut file = Worker::default().open(&test.file, |session| {
        session.searches.options = search;
        (session.machine.replays_all, session.state.record.unbounded) = (true, true);
    });
    let ran = file.run(test);
    let verdict = ran.failure.as_ref().map_or_else(|| "passes\n".to_owned(), |failure| format!("fails:\n{failure}"));
    support::print(&format!("{} {verdict}\n", paint(style::HEADING, &test.name)))?;

    let session = file.session().map(|session| session.borrow());
    let Some(mut debugger) = session.as_ref().and_then(|session| Debugger::new(session, &ran)) else {
        return Err(Error::Invalid("the test has no run to step through".into()));
    };
    let advice = format!("{}; `help` lists the commands", count(debugger.runs.len(), "run"));
    let notes: String =
        ran.names.contracts().filter_map(|contract| contract.assembly_note()).map(style::note).collect();
    support::print(&format!("{notes}{advice}\n{}", debugger.position()))?;

    let (mut input, mut last_move) = (Input::new(), "step".to_owned());
    while let Some(line) = input.next_line()? {
        let line = if line.trim().is_empty() { last_move.clone() } else { line.trim().to_owned() };
        support::print(&match commands::obey(&mut debugger, &line) {
            Ok(Reply::Quit) => break,
            Ok(Reply::Text(text)) => text,
            Ok(Reply::Moved(text)) => {
                last_move = line;
                text
            }
            Err(mistake) => style::error(one_line(&mistake)),
        })?;
    }
    Ok(())
}

/// A terminal with line editing and history, or else plain standard input.
struct Input(Option<DefaultEditor>);

impl Input {
    fn new() -> Self {
        let config = rustyline::Config::builder().auto_add_history(true).build();
        Self(io::stdin().is_terminal().then(|| DefaultEditor::with_config(config).ok()).flatten())
    }

    fn next_line(&mut self) -> Result<Option<String>> {
        let unreadable = |cause: &dyn std::error::Error| Error::Invalid(format!("cannot read a command: {cause}"));
        let Some(editor) = &mut self.0 else {
            let line = io::stdin().lock().split(b'\n').next().transpose().map_err(|error| unreadable(&error))?;
            let Some(line) = line.map(|bytes| fift_lang::internal::text::decode_lossy(&bytes)) else { return Ok(None) };
            // Nothing else would show the command in a transcript.
            support::print(&format!("{PROMPT}{}\n", one_line(line.trim())))?;
            return Ok(Some(line));
        };
        loop {
            match editor.readline(PROMPT) {
                Ok(line) => return Ok(Some(line)),
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(unreadable(&error)),
            }
        }
    }
}
