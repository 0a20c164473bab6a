//! A session in a terminal: line editing, history and completion.

use std::path::PathBuf;
use std::{env, io};

use fift_lang::Interpreter;
use fift_lang::internal::InterpreterInternals;
use fift_lang::internal::Lines;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

const HISTORY_LINES: usize = 1000;

pub struct LineEditor {
    editor: Editor<Words, FileHistory>,
    history: Option<PathBuf>,
}

impl LineEditor {
    pub fn new() -> rustyline::Result<Self> {
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let mut editor = Editor::with_config(config.max_history_size(HISTORY_LINES)?.build())?;
        let history = match env::var_os("FIFT_HISTORY") {
            Some(file) => (!file.is_empty()).then(|| file.into()),
            None => env::home_dir().map(|home| home.join(".fift_history")),
        };
        // History is a convenience: a session goes on without it.
        let _ = history.as_ref().map(|file| editor.load_history(file));
        eprintln!("Fift {}. `help WORD` explains a word, Tab completes one, `bye` leaves.", env!("CARGO_PKG_VERSION"));
        Ok(Self { editor, history })
    }
}

impl Lines for LineEditor {
    fn next_line(&mut self, fift: &Interpreter) -> io::Result<Option<Vec<u8>>> {
        self.editor.set_helper(Some(Words(fift.word_names())));
        loop {
            match self.editor.readline(if fift.is_compiling() { "... " } else { "> " }) {
                Ok(line) => {
                    let _ = self.history.as_ref().map(|file| self.editor.append_history(file));
                    return Ok(Some(line.into_bytes()));
                }
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }
}

/// Completes the names of the words that are defined.
struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].rfind([' ', '\t', '\n']).map_or(0, |blank| blank + 1);
        Ok((start, self.0.iter().filter(|name| name.starts_with(&line[start..cursor])).cloned().collect()))
    }
}

impl Hinter for Words {
    type Hint = String;
}

impl Highlighter for Words {}

impl Validator for Words {}

impl Helper for Words {}
