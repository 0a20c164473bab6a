//! Source texts, and places in them.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;

/// A place in a source, cheap to copy and store. [`Interpreter::locate`](crate::Interpreter::locate) spells it out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Position {
    pub(crate) source: u32,
    /// Counted from 1; 0 is no place.
    pub(crate) line: u32,
    pub(crate) offset: u32,
}

impl Position {
    /// The line number, counted from 1. It is 0 if no source was being read.
    pub fn line(self) -> u32 {
        self.line
    }
}

/// A word's place in a file, with the line that holds it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file as it was named.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// In characters, counted from 1.
    pub column: u32,
    /// The length of the word in characters.
    pub width: u32,
    /// The whole line.
    pub text: String,
}

impl Location {
    /// The word at this place.
    pub(crate) fn word(&self) -> String {
        self.text.chars().skip(self.column.saturating_sub(1) as usize).take(self.width as usize).collect()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Where a source came from.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Origin {
    Embedded,
    File(PathBuf),
    /// A string or a stream.
    Given,
}

/// A decoded text that is, or was, being interpreted.
#[derive(PartialEq, Eq)]
pub(crate) struct Source {
    pub name: String,
    pub origin: Origin,
    pub text: Cow<'static, [u8]>,
}

impl Source {
    pub fn locate(&self, position: Position) -> Location {
        let (before, after) = self.text.split_at((position.offset as usize).min(self.text.len()));
        let before = String::from_utf8_lossy(before.rsplit(|&byte| byte == b'\n').next().unwrap_or_default());
        let after = String::from_utf8_lossy(after.split(|&byte| byte == b'\n').next().unwrap_or_default());
        Location {
            file: self.name.clone(),
            line: position.line,
            column: before.chars().count() as u32 + 1,
            width: after.chars().take_while(|c| !c.is_ascii_whitespace()).count() as u32,
            text: format!("{before}{after}"),
        }
    }
}
