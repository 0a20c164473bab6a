//! Standard input, output and error.

use std::cell::RefCell;
use std::env;
use std::io::{self, BufRead, BufWriter, Cursor, IsTerminal, Read, Stdout, Write};
use std::rc::Rc;

use fift_lang::internal::{Lines, text};
use fift_lang::{Error, Interpreter};

/// The script's output, and messages that must keep their place among it.
#[derive(Clone)]
pub struct Console(Rc<RefCell<Output>>);

struct Output {
    writer: BufWriter<Stdout>,
    is_terminal: bool,
    in_mid_line: bool,
}

impl Console {
    pub fn new() -> Self {
        let is_terminal = io::stdout().is_terminal();
        // Standard output holds back a line at a time by itself, which is right for a terminal.
        let writer = BufWriter::with_capacity(if is_terminal { 0 } else { 1 << 14 }, io::stdout());
        Self(Rc::new(RefCell::new(Output { writer, is_terminal, in_mid_line: false })))
    }

    pub fn report(&self, error: &Error) {
        self.say(&(error.render(wants_color()) + "\n"));
    }

    pub fn warn(&self, warning: &Error) {
        self.say(&(warning.render(wants_color()).replacen("error", "warning", 1) + "\n"));
    }

    /// Writes to standard error. A failure of the output is reported when the script next writes.
    pub fn say(&self, message: &str) {
        let mut output = self.0.borrow_mut();
        let _ = output.writer.flush();
        let start = if output.is_terminal && std::mem::take(&mut output.in_mid_line) { "\n" } else { "" };
        let _ = write!(io::stderr(), "{start}{message}");
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut output = self.0.borrow_mut();
        output.in_mid_line = bytes.last().map_or(output.in_mid_line, |&last| last != b'\n');
        output.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.borrow_mut().writer.flush()
    }
}

fn wants_color() -> bool {
    io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none_or(|setting| setting.is_empty())
}

/// Standard input, read no further ahead than the script needs.
#[derive(Default)]
pub struct StandardInput(Option<Box<dyn BufRead>>);

impl Lines for StandardInput {
    fn next_line(&mut self, fift: &Interpreter) -> io::Result<Option<Vec<u8>>> {
        // One byte past the limit is enough for the interpreter to refuse the line.
        let most = (fift.limits().string as u64).saturating_add(1);
        let reader = match &mut self.0 {
            Some(reader) => reader,
            unopened => unopened.insert(open(most)?),
        };
        let mut line = Vec::new();
        reader.take(most).read_until(b'\n', &mut line)?;
        Ok((!line.is_empty()).then(|| {
            line.pop_if(|last| *last == b'\n');
            line
        }))
    }
}

/// Input that starts with a byte-order mark, or is UTF-16, was saved by an editor: it is decoded as a whole.
fn open(most: u64) -> io::Result<Box<dyn BufRead>> {
    let mut input = io::stdin().lock();
    if !matches!(input.fill_buf()?, [0xEF, 0xBB, 0xBF, ..] | [0xFE | 0xFF | 0, ..] | [_, 0, ..]) {
        return Ok(Box::new(input));
    }
    let mut raw = Vec::new();
    input.take(most).read_to_end(&mut raw)?;
    Ok(Box::new(Cursor::new(text::decode(&raw).into_owned())))
}
