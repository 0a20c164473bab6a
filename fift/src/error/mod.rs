//! Errors, with the places that led to them.

mod render;

use std::fmt;

use fift_vm::Exception;

use crate::Location;

/// The result of running Fift.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a script stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A word failed, or the script called `abort`.
    Failure,
    /// The script went past one of the [`Limits`](crate::Limits).
    Limit,
    /// The deadline passed.
    Timeout,
    /// The script called `bye` or `halt`, asking for this exit status.
    Exit(u8),
    /// The script called `quit`, which abandons the current file.
    Quit,
    /// Whoever was reading the output has gone.
    ClosedOutput,
}

/// What stopped a script, and where.
#[derive(Clone)]
pub struct Error(pub(crate) Box<Details>);

#[derive(Clone)]
pub(crate) struct Details {
    kind: ErrorKind,
    message: String,
    labels: Vec<(Location, String)>,
    notes: Vec<String>,
    helps: Vec<String>,
    /// The failing word was given the wrong values, so its stack effect is worth showing.
    pub misuse: bool,
    pub location: Option<Location>,
    /// The calls and includes that led to `location`, innermost first. `None` until the interpreter has seen the error.
    pub chain: Option<Vec<String>>,
}

impl Error {
    /// A failure. The interpreter adds the place of the running word.
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Failure, message)
    }

    /// An error of the given kind.
    #[cold]
    pub fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            helps: Vec::new(),
            misuse: false,
            location: None,
            chain: None,
        }))
    }

    /// A word was given too few values, or the wrong ones.
    #[cold]
    pub(crate) fn misuse(message: impl Into<String>) -> Self {
        let mut error = Self::new(message);
        error.0.misuse = true;
        error
    }

    /// Adds a fact that explains the error.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Adds advice.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.helps.push(help.into());
        self
    }

    /// Points the error at `location` rather than at the running word.
    #[must_use]
    pub fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self.0.chain = Some(Vec::new());
        self
    }

    /// Adds a second place to show.
    #[must_use]
    pub fn label(mut self, location: Location, text: impl Into<String>) -> Self {
        self.0.labels.push((location, text.into()));
        self
    }

    /// Why the script stopped.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The word in the user's source that failed.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The whole report in the manner of rustc, with terminal colours if `color` is set. It ends with no line break.
    pub fn render(&self, color: bool) -> String {
        render::report(&self.0, color)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Error {}

impl From<String> for Error {
    fn from(message: String) -> Self {
        Self::new(message)
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Self {
        Self::new(message)
    }
}

impl From<Exception> for Error {
    fn from(exception: Exception) -> Self {
        Self::new(exception.to_string())
    }
}
