//! Tables, for a terminal, or as HTML or Markdown.

use console::{Alignment, measure_text_width, pad_str};

use super::style::{self, paint};

/// Columns of text, followed by columns of numbers.
pub(crate) struct Table {
    headings: Vec<String>,
    text_columns: usize,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(text: &[&str], numbers: &[&str]) -> Self {
        let headings = text.iter().chain(numbers).map(|&heading| heading.to_owned()).collect();
        Self { headings, text_columns: text.len(), rows: Vec::new() }
    }

    /// Adds a row with a cell for each column. Cells may be styled.
    pub(crate) fn push(&mut self, row: impl Into<Vec<String>>) {
        self.rows.push(row.into());
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(crate) fn to_text(&self) -> String {
        let width_of = |column: usize| {
            let cells = self.rows.iter().chain([&self.headings]).map(|row| measure_text_width(&row[column]));
            cells.max().unwrap_or_default()
        };
        let widths: Vec<usize> = (0..self.headings.len()).map(width_of).collect();
        let line = |row: &[String]| {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                pad_str(cell, width, if column < self.text_columns { Alignment::Left } else { Alignment::Right }, None)
            });
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        let body: String = self.rows.iter().map(|row| line(row) + "\n").collect();
        format!("{}\n{body}", paint(style::HEADING, line(&self.headings)))
    }

    pub(crate) fn to_html(&self) -> String {
        let line = |tag: &str, row: &[String]| {
            let cells = row.iter().enumerate().map(|(column, cell)| {
                let class = if column < self.text_columns { "" } else { " class=\"number\"" };
                format!("<{tag}{class}>{}</{tag}>", super::escape_markup(&style::strip(cell)))
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let body: String = self.rows.iter().map(|row| line("td", row)).collect();
        format!("<table>\n{}{body}</table>", line("th", &self.headings))
    }

    pub(crate) fn to_markdown(&self) -> String {
        let line = |row: &[String]| {
            let cells: Vec<String> = row.iter().map(|cell| markdown_text(&style::strip(cell))).collect();
            format!("| {} |\n", cells.join(" | "))
        };
        let rule = " --- |".repeat(self.text_columns) + &" ---: |".repeat(self.headings.len() - self.text_columns);
        let body: String = self.rows.iter().map(|row| line(row)).collect();
        format!("{}|{rule}\n{body}", line(&self.headings))
    }
}

/// Escapes whatever Markdown or the HTML in it would act on.
pub(crate) fn markdown_text(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '<' => escaped += "&lt;",
            '&' => escaped += "&amp;",
            '\\' | '|' | '`' | '*' | '_' | '[' | ']' | '~' | '$' => escaped.extend(['\\', c]),
            c => escaped.push(c),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aligns_for_a_terminal_and_escapes_for_markdown() {
        let mut table = Table::new(&["test"], &["gas"]);
        table.push(["<b>|*".into(), paint(style::BAD, 5)]);
        assert_eq!(style::strip(&table.to_text()), "test   gas\n<b>|*    5\n");
        assert_eq!(table.to_markdown(), "| test | gas |\n| --- | ---: |\n| &lt;b>\\|\\* | 5 |\n");
    }
}
