//! The layout of a snapshot file: insta's YAML header, then the record as text.

use std::fmt::Write;

/// The newest layout of the record that this release reads, and the one that it writes.
const FORMAT: u32 = 1;

/// Begins the header's description, which tells our snapshots from those of Rust tests in the same folder.
pub(super) const MARK: &str = "fift-test snapshot format ";

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("holds merge-conflict marks (line {0}); resolve them, or run with --update")]
    Conflict(usize),
    #[error("is cut off or is not a snapshot: it lacks the header between two `---` lines; run with --update")]
    NoHeader,
    #[error("has format {0}, and this release reads up to {FORMAT}: update cargo-fift-test")]
    Newer(u32),
}

/// The whole file for `body`, the record of the test `title` in the file named `source`.
pub(super) fn compose(source: &str, title: Option<&str>, body: &str) -> String {
    let expression = title.map(|title| format!("expression: {}\n", yaml_string(title))).unwrap_or_default();
    format!("---\nsource: {}\ndescription: {MARK}{FORMAT}\n{expression}---\n{body}\n", yaml_string(source))
}

/// The record in a snapshot file, whose line ends are already plain.
pub(crate) fn body(file: &str) -> Result<&str, Unreadable> {
    let is_conflict_mark = |line: &str| line.starts_with("<<<<<<<") || line.starts_with(">>>>>>>");
    if let Some(index) = file.lines().position(is_conflict_mark) {
        return Err(Unreadable::Conflict(index + 1));
    }
    let is_rule = |line: &str| line.trim_end() == "---";
    let mut lines = file.trim_start().split_inclusive('\n');
    if !lines.next().is_some_and(is_rule) {
        return Err(Unreadable::NoHeader);
    }
    for line in lines.by_ref() {
        if is_rule(line) {
            let rest: usize = lines.map(str::len).sum();
            return Ok(file[file.len() - rest..].trim());
        }
        let description = line.strip_prefix("description:").and_then(|line| line.split_once(MARK));
        let format = description.and_then(|(_, number)| number.trim_end().trim_end_matches('"').parse().ok());
        if let Some(format) = format.filter(|&format| format > FORMAT) {
            return Err(Unreadable::Newer(format));
        }
    }
    Err(Unreadable::NoHeader)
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
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a__b.snap");
        let file = compose("a.test.fif", Some(title), "final stack: 1");
        std::fs::write(&path, &file).unwrap();

        let snapshot = insta::Snapshot::from_file(&path).unwrap();
        assert_eq!(snapshot.metadata().source(), Some("a.test.fif"));
        assert_eq!(snapshot.metadata().expression(), Some(title));
        assert_eq!(snapshot.as_text().unwrap().to_string(), "final stack: 1");
        assert_eq!(body(&file), Ok("final stack: 1"));
    }

    #[test]
    fn damage_is_named() {
        assert_eq!(body(""), Err(Unreadable::NoHeader));
        assert_eq!(body("---\nsource: a"), Err(Unreadable::NoHeader));
        assert_eq!(body("---\n---\n<<<<<<< HEAD\n"), Err(Unreadable::Conflict(3)));
        assert_eq!(body(&format!("---\ndescription: {MARK}2\n---\n")), Err(Unreadable::Newer(2)));
    }
}
