//! What the `fift` program does with its files, its arguments and its standard input.

use std::path::Path;

use super::Frame;
use super::dictionary::Namespaces;
use super::input::{Input, Lines};
use crate::source::{Origin, Source};
use crate::{Error, ErrorKind, Interpreter, Result, value, words};

impl Interpreter {
    /// Interprets a file named on the command line, on an empty stack. A preloaded file is looked for as a library;
    /// any other in the working folder first. A `{` left open is no failure here: it is returned as a warning.
    pub(crate) fn run_program(&mut self, name: &Path, preloaded: bool) -> Result<Option<Error>> {
        self.start_afresh();
        let source = match name.to_str() {
            Some(library) if preloaded || !name.exists() => self.find_source(library)?,
            _ => self.read_source(name)?,
        };
        self.run_nested(|fift| fift.enter_source(source))?;
        match self.unclosed_block() {
            Some(error) if words::structured::is_unfinished(self) => Err(error),
            warning => Ok(warning),
        }
    }

    /// Interprets standard input as a script, on an empty stack.
    pub(crate) fn run_stream(&mut self, lines: Box<dyn Lines>) -> Result<()> {
        self.start_afresh();
        self.with_stream(lines, 1, Self::interpret_input)
    }

    /// Interprets standard input as a session: each line is acknowledged, and an error is reported, empties the
    /// stack and ends only its line.
    pub(crate) fn run_session(&mut self, lines: Box<dyn Lines>, mut report: impl FnMut(&Error)) -> Result<()> {
        self.start_afresh();
        self.with_stream(lines, 0, |fift| {
            loop {
                match fift.interpret_input() {
                    Err(error) if matches!(error.kind(), ErrorKind::Failure | ErrorKind::Limit) => {
                        fift.flush()?;
                        report(&error);
                        fift.stack.clear();
                        fift.next_line()?;
                    }
                    result => return result,
                }
            }
        })
    }

    /// Gives a script its name and arguments: `$0`, `$1` and so on, and the list in `$*`.
    pub(crate) fn set_arguments(&mut self, script: &[u8], arguments: &[&[u8]]) {
        self.define_constant("$0", value::string(script));
        let list = value::list(arguments.iter().map(|&argument| value::string(argument)));
        self.store(&self.boxes.arguments.clone(), list);
        words::system::define_numbered_arguments(self, arguments.len());
    }

    /// Whether a `{` is open.
    pub(crate) fn is_compiling(&self) -> bool {
        self.mode != 0
    }

    fn start_afresh(&mut self) {
        self.stack.clear();
        self.mode = 0;
        self.namespaces = Namespaces::new(self.namespaces.main.clone());
    }

    fn interpret_input(&mut self) -> Result<()> {
        self.run_nested(|fift| fift.push_frame(Frame::Interpret))
    }

    fn with_stream(
        &mut self,
        lines: Box<dyn Lines>,
        depth: usize,
        run: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut input = Input::new(self.sources.len() as u32, depth, self.token);
        input.lines = Some(lines);
        self.sources.push(Source { name: "<stdin>".to_owned(), origin: Origin::Given, text: Vec::new().into() });
        self.enter_input(input);
        let result = run(self);
        self.leave_input();
        result
    }
}
