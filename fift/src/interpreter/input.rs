//! Reading the source that is being interpreted, a line at a time.

use std::io::{self, BufRead};
use std::ops::Range;

use crate::limits::Limit;
use crate::{Error, Interpreter, Position, Result, text};

/// A source that arrives line by line, such as a terminal.
pub trait Lines {
    /// The next line without its line end, or `None` at the end of the input.
    fn next_line(&mut self, interpreter: &Interpreter) -> io::Result<Option<Vec<u8>>>;
}

/// How far one source has been read. All offsets are into the source's text.
#[derive(Default)]
pub(crate) struct Input {
    pub source: u32,
    /// 0 for an interactive session, 1 for a file, and one more for each include.
    pub depth: usize,
    /// The word that was being interpreted when this input began.
    pub outer_token: Position,
    pub lines: Option<Box<dyn Lines>>,
    line: u32,
    cursor: usize,
    line_end: usize,
    next_line: usize,
    /// A word has taken the rest of the line, so the next such word takes the next line.
    line_taken: bool,
    ended: bool,
}

pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r')
}

/// The standard library searches a word at a time. Asking the processor for more would cost a short script more than
/// it saves.
fn line_length(mut text: &[u8]) -> usize {
    let whole = text;
    let taken = text.skip_until(b'\n').unwrap_or_default();
    taken - usize::from(whole[..taken].ends_with(b"\n"))
}

/// How far the source that was left last had been read.
#[derive(Default)]
pub(super) struct LastLeft(pub Position);

fn has_words(mut text: &[u8]) -> bool {
    loop {
        text = text.trim_ascii_start();
        let end: &[u8] = match text {
            [] => return false,
            [b'/', b'/', ..] => b"\n",
            [b'/', b'*', ..] => b"*/",
            _ => return true,
        };
        let Some(length) = memchr::memmem::find(&text[2..], end) else { return false };
        text = &text[2 + length + end.len()..];
    }
}

impl Input {
    pub fn new(source: u32, depth: usize, outer_token: Position) -> Self {
        Self { source, depth, outer_token, ..Self::default() }
    }

    pub fn position(&self) -> Position {
        Position { source: self.source, line: self.line, offset: self.cursor as u32 }
    }

    pub fn advance(&mut self, bytes: usize) {
        self.cursor += bytes;
    }
}

impl Interpreter {
    /// Reads the next blank-delimited word of the source, on this line or a later one. It is empty at the end.
    pub fn scan_word(&mut self) -> Vec<u8> {
        // A stream that fails here has ended, which the caller sees as a missing word.
        if self.skip_to_word().is_err() {
            return Vec::new();
        }
        let word: Vec<u8> = self.rest_of_line().iter().copied().take_while(|&byte| !is_blank(byte)).collect();
        self.input.advance(word.len());
        self.skip_blanks();
        word
    }

    /// Whether anything but comments follows the present word, in its source or in those that included it.
    pub(crate) fn has_unread_words(&self) -> bool {
        let unread = |input: &Input| self.sources[input.source as usize].text.get(input.cursor..).unwrap_or_default();
        self.outer_inputs.iter().chain([&self.input]).any(|input| has_words(unread(input)))
    }

    /// The words of the source that was left last which were passed over, as `skip-to-eof` does.
    pub(crate) fn skipped_text(&mut self) -> &[u8] {
        let Position { source, offset, .. } = self.host::<LastLeft>().0;
        let unread = self.sources[source as usize].text.get(offset as usize..).unwrap_or_default();
        if has_words(unread) { unread } else { &[] }
    }

    /// Reads the source up to `delimiter`, which must be on this line, and skips the delimiter.
    pub fn scan_until(&mut self, delimiter: u8) -> Result<Vec<u8>> {
        self.start_line_if_taken()?;
        let rest = self.rest_of_line();
        let Some(length) = rest.iter().position(|&byte| byte == delimiter) else {
            let error = Error::new(format!("no closing `{}` on this line", char::from(delimiter)));
            return Err(match text::confusable(&String::from_utf8_lossy(rest)) {
                Some((_, found)) => error.help(format!("the line has {found}")),
                None => error,
            });
        };
        let scanned = rest[..length].to_vec();
        self.input.advance(length + 1);
        Ok(scanned)
    }

    /// Reads the rest of the line; when called again, the whole of the next line. `None` at the end of the source.
    pub(crate) fn scan_line(&mut self) -> Result<Option<&[u8]>> {
        if !self.start_line_if_taken()? {
            return Ok(None);
        }
        let rest = self.input.cursor..self.input.line_end;
        self.input.cursor = self.input.line_end;
        self.input.line_taken = true;
        Ok(Some(self.input_text(rest)))
    }

    /// Reads a token whose ends depend on the class of each byte. `delimiters` lists, separated by spaces, the
    /// bytes of class 3 (a token by themselves), 2 (end a token) and 1 (start one).
    pub(crate) fn scan_token(&mut self, delimiters: &[u8], blank_class: u8) -> Result<Vec<u8>> {
        const STARTS: u8 = 1;
        const ENDS: u8 = 2;
        let mut classes = [0; 256];
        classes[usize::from(b' ')] = blank_class;
        classes[usize::from(b'\t')] = blank_class;
        for (group, class) in delimiters.split(|&byte| byte == b' ').zip([3, 2, 1, 0].into_iter().cycle()) {
            group.iter().for_each(|&byte| classes[usize::from(byte)] = class);
        }
        self.skip_to_word()?;
        let mut token = Vec::new();
        for &byte in self.rest_of_line() {
            let class = classes[usize::from(byte)];
            if byte == b'\r' || (class & STARTS != 0 && !token.is_empty()) {
                break;
            }
            token.push(byte);
            if class & ENDS != 0 {
                break;
            }
        }
        self.input.advance(token.len());
        Ok(token)
    }

    pub(crate) fn rest_of_line(&self) -> &[u8] {
        self.input_text(self.input.cursor..self.input.line_end)
    }

    pub(crate) fn skip_blanks(&mut self) {
        let blanks = self.rest_of_line().iter().take_while(|&&byte| is_blank(byte)).count();
        self.input.advance(blanks);
    }

    /// Moves to the next word, past a `#!` first line. Returns false at the end of the source.
    /// With `acknowledge`, prints ` ok` after each finished line.
    pub(crate) fn seek_word(&mut self, acknowledge: bool) -> Result<bool> {
        if self.input.line == 0 && !self.next_line()? {
            return Ok(false);
        }
        loop {
            if self.input.line != 1 || !self.rest_of_line().starts_with(b"#!") || self.input.cursor > 0 {
                self.skip_blanks();
                if self.input.cursor < self.input.line_end {
                    return Ok(true);
                }
            }
            if acknowledge && !self.input.ended {
                self.print(" ok\n")?;
            }
            if !self.next_line()? {
                return Ok(false);
            }
        }
    }

    /// Leaves the current line for the next. Returns false at the end of the source.
    pub(crate) fn next_line(&mut self) -> Result<bool> {
        self.input.cursor = self.input.line_end;
        let start = self.input.next_line;
        if self.input.ended || (start >= self.sources[self.input.source as usize].text.len() && !self.fetch_line()?) {
            self.input.ended = true;
            return Ok(false);
        }
        let rest = &self.sources[self.input.source as usize].text[start..];
        let length = line_length(rest);
        let input = &mut self.input;
        input.cursor = start;
        input.line_end = start + length - usize::from(rest[..length].ends_with(b"\r"));
        input.next_line = start + length + 1;
        input.line += 1;
        input.line_taken = false;
        Ok(true)
    }

    fn skip_to_word(&mut self) -> Result<()> {
        self.skip_blanks();
        while self.rest_of_line().is_empty() && self.next_line()? {
            self.skip_blanks();
        }
        Ok(())
    }

    fn start_line_if_taken(&mut self) -> Result<bool> {
        if self.input.line_taken { self.next_line() } else { Ok(true) }
    }

    fn input_text(&self, range: Range<usize>) -> &[u8] {
        &self.sources[self.input.source as usize].text[range]
    }

    /// Appends a line from the input's stream, if it has one, to its source.
    fn fetch_line(&mut self) -> Result<bool> {
        // The stream is put back only after a line has come, so one that fails is not asked again.
        let Some(mut lines) = self.input.lines.take() else { return Ok(false) };
        self.flush()?;
        let Some(line) = lines.next_line(self).map_err(|error| format!("cannot read the input: {error}"))? else {
            return Ok(false);
        };
        let text = self.sources[self.input.source as usize].text.to_mut();
        self.limits.check(Limit::String, text.len() + line.len())?;
        text.extend(line);
        text.push(b'\n');
        self.input.lines = Some(lines);
        Ok(true)
    }
}
