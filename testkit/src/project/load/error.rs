//! Why a file could not be loaded.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use crate::support::files;

/// A failure to load, naming the file and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    path: Option<PathBuf>,
    /// The line and the column.
    position: Option<(usize, usize)>,
    cause: String,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Other,
    Uncompiled,
    OutOfMemory,
}

impl Error {
    pub(super) fn new(path: &Path, cause: impl Display) -> Self {
        Self { path: Some(path.to_owned()), ..Self::without_file(cause.to_string()) }
    }

    pub(super) fn without_file(cause: String) -> Self {
        Self { path: None, position: None, cause, kind: Kind::Other }
    }

    pub(super) fn of_types(path: &Path, error: &fift_schema::Error) -> Self {
        let help = error.help().map(|help| format!("; {help}")).unwrap_or_default();
        Self { position: error.position(), ..Self::new(path, format_args!("{error}{help}")) }
    }

    pub(super) fn uncompiled(path: &Path) -> Self {
        Self { kind: Kind::Uncompiled, ..Self::new(path, "it has not been compiled") }
    }

    /// Whether nothing is wrong but that the options allowed no compiler to run.
    pub(crate) fn is_uncompiled(&self) -> bool {
        self.kind == Kind::Uncompiled
    }

    pub(super) fn out_of_memory(path: &Path, limit: usize) -> Self {
        let cause = format_args!("loading it takes more than {limit} bytes of memory");
        Self { kind: Kind::OutOfMemory, ..Self::new(path, cause) }
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.kind == Kind::OutOfMemory
    }

    /// Adds a line on what may be the reason.
    pub(super) fn followed_by(self, other: impl Display) -> Self {
        Self { cause: format!("{}\n{other}", self.cause), ..self }
    }

    pub(super) fn unreadable(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::new(path, "no such file"),
            _ if path.is_dir() => Self::new(path, "this is a folder, not a file"),
            _ => Self::new(path, format_args!("cannot read the file: {error}")),
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(path) = &self.path else { return f.write_str(&self.cause) };
        let position = self.position.map(|(line, column)| format!(":{line}:{column}")).unwrap_or_default();
        write!(f, "{}{position}: {}", files::shorten(path).display(), self.cause)
    }
}

impl std::error::Error for Error {}
