//! Coverage as a table, and as sources or disassembly with each line marked.

use std::fmt::Write;

use super::{page, text};
use crate::tools::coverage::{Coverage, Document, LineCoverage, Ratio, documents, rows};

/// How many of a line's missed instructions are named.
const MISSED_SHOWN: usize = 6;

pub(crate) fn coverage_page(coverage: &Coverage) -> String {
    page("Coverage", &section(coverage))
}

pub(super) fn section(coverage: &Coverage) -> String {
    let mut html = String::from("<div class=\"scroll\"><table>\n<tr><th>contract and procedure</th>");
    html += "<th colspan=\"3\">instructions</th><th colspan=\"3\">branches</th></tr>\n";
    for row in rows(coverage) {
        let class = if row.is_procedure { "procedure" } else { "contract" };
        let (name, instructions, branches) = (text(&row.name), cells(row.instructions), cells(row.branches));
        _ = writeln!(html, "<tr class=\"{class}\"><td>{name}</td>{instructions}{branches}</tr>");
    }
    html += "</table></div>\n<p>A line <span class=\"hit\">ran in full</span>, <span class=\"partial\">ran in part</span> \
             or <span class=\"missed\">never ran</span>. Beside its number is how often it ran.</p>\n<ul>\n";
    let documents = documents(coverage);
    for (number, (name, document)) in documents.iter().enumerate() {
        let hit = document.lines.values().filter(|line| line.runs > 0).count();
        let lines = Ratio { hit, all: document.lines.len() };
        _ = writeln!(html, "<li><a href=\"#source-{number}\">{}</a>: {lines} lines</li>", text(name));
    }
    html += "</ul>\n";
    for (number, (name, document)) in documents.iter().enumerate() {
        _ = writeln!(html, "<h3 id=\"source-{number}\">{}</h3>\n{}", text(name), source(document));
    }
    html
}

fn cells(ratio: Ratio) -> String {
    let percent = ratio.percent();
    let bar = format!("<span class=\"bar\"><span style=\"width: {percent}\"></span></span>");
    let bar = if ratio.all == 0 { "" } else { &bar };
    format!("<td>{bar}</td><td class=\"number\">{percent}</td><td class=\"number faint\">{ratio}</td>")
}

fn source(document: &Document) -> String {
    let mut html = String::from("<table class=\"source\">\n");
    for (number, code) in (1..).zip(document.source.text.lines()) {
        let line = document.lines.get(&number);
        let (class, remark) = line.map_or(("", String::new()), judge);
        let runs = line.map(|line| format!("{}×", line.runs)).unwrap_or_default();
        let remark =
            if remark.is_empty() { remark } else { format!("<span class=\"remark\">{}</span>", text(&remark)) };
        _ = writeln!(
            html,
            "<tr class=\"{class}\"><td class=\"number\">{number}</td><td class=\"number\">{runs}</td>\
             <td class=\"code\">{}{remark}</td></tr>",
            text(code)
        );
    }
    html + "</table>"
}

/// A line's class, and what is lacking if it ran in part.
fn judge(line: &LineCoverage) -> (&'static str, String) {
    let one_sided = line.branches.iter().filter_map(|(instruction, ways)| match ways {
        [0, 0] => None,
        [0, _] => Some(format!("{instruction} never found false")),
        [_, 0] => Some(format!("{instruction} never found true")),
        _ => None,
    });
    let mut lacking: Vec<String> = one_sided.collect();
    if !line.missed.is_empty() {
        let more = if line.missed.len() > MISSED_SHOWN { ", ..." } else { "" };
        lacking.push(format!("never ran: {}{more}", line.missed[..line.missed.len().min(MISSED_SHOWN)].join(", ")));
    }
    match line.runs {
        0 => ("missed", String::new()),
        _ if lacking.is_empty() => ("hit", String::new()),
        _ => ("partial", lacking.join("; ")),
    }
}
