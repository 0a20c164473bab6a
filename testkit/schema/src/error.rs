//! What goes wrong, and where.

use std::fmt;

use fift_vm::{CellError, Exception};

/// How alike two names must be for one to be offered in place of the other, from 0 to 1.
const LIKENESS: f64 = 0.66;
/// A longer path is shown by its two ends.
const MAX_PATH_SHOWN: usize = 12;
const MAX_NAMES_LISTED: usize = 16;

/// The result of anything in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A cause, with the field or the line that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    message: String,
    /// Field names, the innermost first.
    path: Vec<String>,
    position: Option<(usize, usize)>,
    help: Option<String>,
    is_final: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// There is no `name` among `known`. Offers the nearest, or else lists them if they are few.
    pub(crate) fn unknown<'a>(message: String, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let error = Self::new(message);
        match nearest(name, &known) {
            Some(near) => error.with_help(format!("did you mean `{near}`?")),
            None if known.is_empty() || known.len() > MAX_NAMES_LISTED => error,
            None => error.with_help(format!("there are: {}", known.join(", "))),
        }
    }

    /// Marks an error after which no other constructor or variant is tried, such as a limit.
    pub(crate) fn into_final(mut self) -> Self {
        self.0.is_final = true;
        self
    }

    pub(crate) fn is_final(&self) -> bool {
        self.0.is_final
    }

    /// Says that all of this happened within a field.
    pub(crate) fn within(mut self, field: impl ToString) -> Self {
        self.0.path.push(field.to_string());
        self
    }

    /// How many fields deep it happened.
    pub(crate) fn depth(&self) -> usize {
        self.0.path.len()
    }

    pub(crate) fn at(mut self, position: (usize, usize)) -> Self {
        self.0.position.get_or_insert(position);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The line and the column in a TL-B text, both from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.position
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

/// Shows the field and the cause, without the position and the help.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut path: Vec<&str> = self.0.path.iter().rev().map(String::as_str).collect();
        if path.len() > MAX_PATH_SHOWN {
            path.splice(MAX_PATH_SHOWN / 2..path.len() - MAX_PATH_SHOWN / 2, ["…"]);
        }
        if !path.is_empty() {
            write!(f, "`{}`: ", path.join("."))?;
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<Exception> for Error {
    fn from(exception: Exception) -> Self {
        Self::new(match exception {
            Exception::CellOverflow => "the cell has no room for it: a cell holds 1023 bits and 4 references".into(),
            Exception::CellUnderflow => "the cell ends too soon".into(),
            other => other.to_string(),
        })
    }
}

impl From<CellError> for Error {
    fn from(error: CellError) -> Self {
        Self::new(error.to_string())
    }
}

/// The name that is a slip away from `name`, whatever its case and underscores, or else the shortest that holds it.
fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let fold = |name: &str| name.to_lowercase().replace('_', "");
    let wanted = fold(name);
    let scored =
        known.iter().rev().map(|&other| (strsim::normalized_damerau_levenshtein(&wanted, &fold(other)), other));
    let alike = scored.filter(|&(score, _)| score >= LIKENESS).max_by(|a, b| a.0.total_cmp(&b.0));
    let longer = || known.iter().filter(|other| wanted.len() > 2 && fold(other).contains(&wanted));
    alike.map(|(_, other)| other).or_else(|| longer().min_by_key(|other| other.len()).copied())
}
