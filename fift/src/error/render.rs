//! The text of an error report.

use super::Details;
use crate::Location;

const RED: &str = "\x1b[1;31m";
const BLUE: &str = "\x1b[1;34m";
const BOLD: &str = "\x1b[1m";
const RESET: &str = "\x1b[0m";

/// How many characters of a long line are shown on each side of the word, and of a long word.
const CONTEXT: usize = 60;

pub(super) fn report(details: &Details, color: bool) -> String {
    let places = details.location.iter().chain(details.labels.iter().map(|(location, _)| location));
    let margin = places.map(|location| location.line.to_string().len()).max().unwrap_or(1);
    let mut report = Report { lines: Vec::new(), margin, color };

    report.lines.push(format!("{}: {}", report.paint(RED, "error"), report.paint(BOLD, &details.message)));
    if let Some(location) = &details.location {
        report.excerpt(location, "-->", RED, "^", "");
    }
    for (location, text) in &details.labels {
        report.excerpt(location, ":::", BLUE, "-", text);
    }
    details.notes.iter().for_each(|note| report.remark("note: ", note));
    details.chain.iter().flatten().for_each(|link| report.remark("", link));
    details.helps.iter().for_each(|help| report.remark("help: ", help));
    report.lines.join("\n")
}

struct Report {
    lines: Vec<String>,
    margin: usize,
    color: bool,
}

impl Report {
    fn paint(&self, style: &str, text: &str) -> String {
        if self.color { format!("{style}{text}{RESET}") } else { text.to_owned() }
    }

    fn line(&mut self, number: &str, rule: &str, text: &str) {
        let gutter = self.paint(BLUE, &format!("{number:>0$}{rule}", self.margin));
        self.lines.push(format!("{gutter} {text}").trim_end().to_owned());
    }

    fn remark(&mut self, kind: &str, text: &str) {
        let indent = format!("\n{:1$}", "", self.margin + " = ".len() + kind.len());
        self.line("", " =", &format!("{kind}{}", text.replace('\n', &indent)));
    }

    fn excerpt(&mut self, location: &Location, arrow: &str, style: &str, mark: &str, label: &str) {
        let characters: Vec<char> = location.text.chars().collect();
        let start = (location.column.saturating_sub(1) as usize).min(characters.len());
        let end = (start + (location.width as usize).min(CONTEXT)).min(characters.len());
        let (from, to) = (start.saturating_sub(CONTEXT), (end + CONTEXT).min(characters.len()));
        let ellipsis = |cut: bool| if cut { "..." } else { "" };
        let before = ellipsis(from > 0).to_owned() + &printable(&characters[from..start]);
        let rest = printable(&characters[start..to]) + ellipsis(to < characters.len());
        let marks = self.paint(style, format!("{} {label}", mark.repeat((end - start).max(1))).trim_end());

        self.line("", arrow, &location.to_string());
        self.line("", " |", "");
        self.line(&location.line.to_string(), " |", &format!("{before}{rest}"));
        self.line("", " |", &format!("{:1$}{marks}", "", before.chars().count()));
    }
}

/// Keeps tabs and control characters from moving the caret or driving the terminal.
fn printable(characters: &[char]) -> String {
    let shown = |&c: &char| match c {
        '\t' | '\r' => ' ',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    characters.iter().map(shown).collect()
}
