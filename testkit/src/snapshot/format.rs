//! The layout of a snapshot file: insta's YAML header, then the record as text. insta reads it, and we write it,
//! since insta writes only from its macros.

use std::fmt::Write;
use std::fs;
use std::path::Path;

/// The newest layout of the record that this release reads, and the one that it writes.
pub(crate) const FORMAT: u32 = 2;

/// Begins the header's description, which tells our snapshots from those of Rust tests in the same folder.
pub(super) const MARK: &str = "fift-test snapshot format ";

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("holds merge-conflict marks (line {0}); resolve them, or run with --update")]
    Conflict(usize),
    #[error("is cut off or is not a snapshot: it lacks the header between two `---` lines; run with --update")]
    NoHeader,
    #[error("has a header that cannot be read ({0}); run with --update")]
    Header(String),
    #[error("has format {0}, and this release reads up to {FORMAT}: update cargo-fift-test")]
    Newer(u32),
}

/// What a snapshot file holds.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Stored {
    /// None if the header does not say that the file is ours.
    pub format: Option<u32>,
    /// The name of the test file.
    pub source: Option<String>,
    pub title: Option<String>,
    /// The record.
    pub body: String,
}

/// The whole file for `body`, the record of the test `title` in the file named `source`.
pub(super) fn compose(source: &str, title: Option<&str>, body: &str) -> String {
    let expression = title.map(|title| format!("expression: {}\n", yaml_string(title))).unwrap_or_default();
    format!("---\nsource: {}\ndescription: {MARK}{FORMAT}\n{expression}---\n{body}\n", yaml_string(source))
}

impl Stored {
    /// Whether its record is written as this release writes one.
    pub(crate) fn is_current(&self) -> bool {
        self.format == Some(FORMAT)
    }

    /// Reads the decoded `text` of a snapshot, which came from `file` if that is given.
    pub(crate) fn parse(text: &str, file: Option<&Path>) -> Result<Self, Unreadable> {
        let is_conflict_mark = |line: &str| line.starts_with("<<<<<<<") || line.starts_with(">>>>>>>");
        if let Some(index) = text.lines().position(is_conflict_mark) {
            return Err(Unreadable::Conflict(index + 1));
        }
        let text = text.trim_start();
        let mut rules = text.lines().map(|line| line.trim_end() == "---");
        if rules.next() != Some(true) || !rules.any(|is_rule| is_rule) {
            return Err(Unreadable::NoHeader);
        }

        let snapshot = read_by_insta(text, file).map_err(|cause| Unreadable::Header(cause.to_string()))?;
        let header = snapshot.metadata();
        let format = header.description().and_then(|description| description.strip_prefix(MARK)?.trim().parse().ok());
        if let Some(format) = format.filter(|&format| format > FORMAT) {
            return Err(Unreadable::Newer(format));
        }
        Ok(Self {
            format,
            source: header.source().map(str::to_owned),
            title: header.expression().map(str::to_owned),
            body: snapshot.as_text().map(|body| body.to_string().trim().to_owned()).unwrap_or_default(),
        })
    }
}

/// insta reads only files of plain UTF-8, so any other text goes through a temporary one.
fn read_by_insta(text: &str, file: Option<&Path>) -> Result<insta::Snapshot, Box<dyn std::error::Error>> {
    if let Some(file) = file.filter(|file| holds_plainly(file, text)) {
        return insta::Snapshot::from_file(file);
    }
    let copy = tempfile::Builder::new().suffix(".snap").tempfile()?;
    fs::write(&copy, text)?;
    insta::Snapshot::from_file(copy.path())
}

fn holds_plainly(file: &Path, text: &str) -> bool {
    let same_but_for_line_ends = |raw: String| raw.lines().eq(text.lines());
    fs::read_to_string(file).is_ok_and(same_but_for_line_ends)
}

fn yaml_string(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            // YAML takes these for line ends or refuses them.
            c if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}') => {
                _ = write!(quoted, "\\u{:04x}", u32::from(c));
            }
            c => quoted.push(c),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn insta_reads_what_is_written() {
        let title = "a \"title\": #1\n---\n\\ \u{2028} я";
        let stored = Stored::parse(&compose("a.test.fif", Some(title), "final stack: 1"), None);
        let (source, title) = (Some("a.test.fif".into()), Some(title.into()));
        assert_eq!(stored, Ok(Stored { format: Some(FORMAT), source, title, body: "final stack: 1".into() }));
    }

    #[test]
    fn damage_is_named() {
        let damage = |text: &str| Stored::parse(text, None).unwrap_err();
        assert_eq!(damage(""), Unreadable::NoHeader);
        assert_eq!(damage("---\nsource: a"), Unreadable::NoHeader);
        assert_eq!(damage("---\n---\n<<<<<<< HEAD\n"), Unreadable::Conflict(3));
        assert!(matches!(damage("---\nsource: \"a\n---\n"), Unreadable::Header(_)));
        assert_eq!(damage(&format!("---\ndescription: {MARK}3\n---\n")), Unreadable::Newer(3));
    }
}
