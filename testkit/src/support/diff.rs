//! The difference between two records, line by line.

use std::time::Duration;

use similar::{ChangeTag, TextDiff};

use super::style::{self, paint};

const CONTEXT_LINES: usize = 3;
/// After this long the diff is still right, but may not be the shortest.
const SEARCH_TIME: Duration = Duration::from_millis(500);

/// Old lines with `-` in red and new ones with `+` in green, the words that differ in bold.
pub(crate) fn render(old: &str, new: &str) -> String {
    let terminated = |text: &str| if text.is_empty() { String::new() } else { format!("{text}\n") };
    let (old, new) = (terminated(old), terminated(new));
    let diff = TextDiff::configure().timeout(SEARCH_TIME).diff_lines(&old, &new);
    let mut out = String::new();
    for (index, group) in diff.grouped_ops(CONTEXT_LINES).iter().enumerate() {
        if index > 0 {
            out += &paint(style::FAINT, "  ...");
            out.push('\n');
        }
        for change in group.iter().flat_map(|op| diff.iter_inline_changes(op)) {
            let (sign, colour) = match change.tag() {
                ChangeTag::Delete => ("- ", style::BAD),
                ChangeTag::Insert => ("+ ", style::GOOD),
                ChangeTag::Equal => ("  ", style::FAINT),
            };
            out += &paint(colour, sign);
            for (differs, words) in change.iter_strings_lossy() {
                let words = super::one_line(words.trim_end_matches('\n'));
                out += &paint(if differs { colour.bold().underline() } else { colour }, words);
            }
            out.push('\n');
        }
    }
    out
}
