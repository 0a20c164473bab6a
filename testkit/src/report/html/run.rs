//! The page of a whole run.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Write;

use super::{Story, coverage, page, text};
use crate::report::profile;
use crate::runner::{TestCase, TestResult};
use crate::snapshot::{Verdict, gas};
use crate::support::table::Table;
use crate::support::{diff, style};
use crate::tools::coverage::Coverage;
use crate::tools::profile::Profile;

pub(crate) struct Run<'a> {
    /// A test without a result did not run.
    pub outcomes: &'a [(&'a TestCase, Option<&'a TestResult>)],
    pub stories: &'a HashMap<String, Story>,
    pub notes: &'a BTreeSet<String>,
    pub coverage: Option<&'a Coverage>,
    pub profile: Option<&'a Profile>,
}

pub(crate) fn run_page(run: &Run) -> String {
    let results = || run.outcomes.iter().filter_map(|(_, result)| *result);
    let failed = results().filter(|result| result.failure.is_some()).count();
    let (passed, skipped) = (results().count() - failed, run.outcomes.len() - results().count());
    let class = if failed == 0 { "faint" } else { "bad" };
    let mut html = format!("<p><b class=\"good\">{passed} passed</b>, <b class=\"{class}\">{failed} failed</b>, ");
    _ = writeln!(html, "<span class=\"faint\">{skipped} skipped</span></p>");
    run.notes.iter().for_each(|note| _ = writeln!(html, "<p class=\"notice\">{}</p>", text(note)));

    html += "<h2>Tests</h2>\n";
    let mut outcomes = run.outcomes.to_vec();
    outcomes.sort_by_key(|(_, result)| result.is_none_or(|result| result.failure.is_none()));
    for (test, result) in outcomes {
        html += &test_section(test, result, run.stories.get(&test.name));
    }
    _ = writeln!(html, "<h2>Gas</h2>\n{}", scrolled(&gas_by_method(run.stories)));
    if let Some(profile) = run.profile {
        _ = writeln!(html, "<h2>Dearest procedures</h2>\n{}", scrolled(&profile::table(profile)));
    }
    if let Some(covered) = run.coverage {
        _ = writeln!(html, "<h2>Coverage</h2>\n{}", coverage::section(covered));
    }
    page("Test report", &html)
}

fn scrolled(table: &Table) -> String {
    format!("<div class=\"scroll\">{}</div>", table.to_html())
}

fn test_section(test: &TestCase, result: Option<&TestResult>, story: Option<&Story>) -> String {
    let (class, status, open) = match result {
        None => ("faint", "skipped", ""),
        Some(TestResult { failure: None, .. }) => ("good", "passed", ""),
        Some(_) => ("bad", "failed", " open"),
    };
    let gas = story.map(|story| format!("gas {}", story.total_gas)).unwrap_or_default();
    let mut html = format!("<details{open}><summary><b class=\"{class}\">{status}</b> {}", text(&test.name));
    _ = writeln!(html, " <span class=\"faint\">{gas}</span></summary>");
    let mut part = |heading: &str, content: String| _ = writeln!(html, "<h4>{heading}</h4>\n{content}");
    let preformatted = |content: &str| format!("<pre>{}</pre>", text(content));

    let (texts, drift) = match result.and_then(|result| result.verdict.as_ref()) {
        Some(Verdict::Changed { old, new, drift }) => (Some((old, new)), drift.as_ref()),
        Some(Verdict::Tolerated(drift)) => (None, Some(drift)),
        _ => (None, None),
    };
    if let Some(drift) = drift.filter(|drift| !drift.gas.is_empty()) {
        part("Change in gas", preformatted(&gas::lines(&drift.gas)));
    }
    match (texts, result) {
        (Some((old, new)), _) => part("Change from the snapshot", difference(old, new)),
        (None, Some(TestResult { failure: Some(failure), .. })) => part("Failure", preformatted(failure)),
        (None, Some(TestResult { output, .. })) if !output.is_empty() => part("Output", preformatted(output)),
        _ => {}
    }
    if let Some(story) = story {
        if !story.scenes.is_empty() {
            part("Calls", story.scenes.clone());
        }
        _ = writeln!(html, "<details><summary>Record</summary>{}</details>", preformatted(&story.snapshot));
    }
    html + "</details>\n"
}

fn difference(old: &str, new: &str) -> String {
    let line = |line: &str| {
        let class = match line.chars().next() {
            Some('-') => "missed",
            Some('+') => "hit",
            _ => "faint",
        };
        format!("<span class=\"{class}\">{}</span>", text(line))
    };
    format!("<pre>{}</pre>", style::strip(&diff::render(old, new)).lines().map(line).collect::<String>())
}

fn gas_by_method(stories: &HashMap<String, Story>) -> Table {
    let mut methods = BTreeMap::<_, Vec<u64>>::new();
    for (contract, method, gas) in stories.values().flat_map(|story| &story.gas) {
        methods.entry((contract, method)).or_default().push(*gas);
    }
    let mut table = Table::new(&["contract", "method"], &["calls", "min", "mean", "max"]);
    for ((contract, method), mut calls) in methods {
        calls.sort_unstable();
        let count = calls.len() as u64;
        let mean = (calls.iter().sum::<u64>() + count / 2) / count;
        let numbers = [count, calls[0], mean, calls[calls.len() - 1]].map(|number| number.to_string());
        table.push([&[contract.clone(), method.clone()][..], &numbers].concat());
    }
    table
}
