//! Colours. Text is always styled; the output streams strip the styles where they are not wanted.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};

pub(crate) const BAD: Style = AnsiColor::Red.on_default();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default();
pub(crate) const ERROR: Style = BAD.bold();
pub(crate) const NOTICE: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const HEADING: Style = Style::new().bold();
pub(crate) const FAINT: Style = Style::new().dimmed();

pub(crate) fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

pub(crate) fn strip(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

/// A line such as `note: ...`.
pub(crate) fn note(text: impl Display) -> String {
    format!("{} {text}\n", paint(NOTICE, "note:"))
}

/// A line such as `error: ...`.
pub(crate) fn error(text: impl Display) -> String {
    format!("{} {text}\n", paint(ERROR, "error:"))
}
