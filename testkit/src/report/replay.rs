//! How a replayed transaction went, and whether it is the network's.

use std::fmt::Write;

use crate::project::load::Difference;
use crate::support::style::{self, paint};
use crate::support::table::Table;
use crate::support::{count, files, indent, shell_word};
use crate::tools::replay::{Replayed, Request, Verdict};

pub(crate) fn render(request: &Request, replayed: &Replayed) -> String {
    let phases = indent(&replayed.phases.join("\n"));
    let sections = [
        heading(request, replayed),
        replayed.output.clone(),
        replayed.transcript.clone(),
        if phases.is_empty() { phases } else { format!("{}\n{phases}", paint(style::HEADING, "phases:")) },
        replayed.fault.clone(),
        verdict(request, replayed),
    ];
    let filled = sections.iter().map(|section| section.trim_matches('\n')).filter(|section| !section.is_empty());
    filled.collect::<Vec<_>>().join("\n\n") + "\n"
}

fn heading(request: &Request, replayed: &Replayed) -> String {
    let Replayed { account, recorded, block, earlier, .. } = replayed;
    let mut text = format!("transaction: {}\n", hex::encode(recorded.cell.hash()));
    _ = writeln!(text, "account:     {account}");
    _ = writeln!(text, "block:       {block} of workchain {} on {}", account.workchain, request.network);
    _ = write!(text, "time:        {}, logical time {}", recorded.now, recorded.lt);
    if *earlier > 0 {
        _ = write!(text, ", after {}", count(*earlier, "earlier transaction"));
    }
    if let Some(code) = &request.code {
        _ = write!(text, "\ncode:        {}", files::display(code));
    }
    text
}

fn verdict(request: &Request, replayed: &Replayed) -> String {
    let differs = paint(style::BAD, "The result differs from the network's.");
    let mut text = match &replayed.verdict {
        Verdict::Exact => format!("{}\n", paint(style::GOOD, "The result is the network's, to the bit.")),
        Verdict::Differs(differences) => format!("{differs}\n{}", indent(&table(differences))),
        Verdict::NoTransaction(cause) => format!("{differs}\n  There is no transaction here: {cause}\n"),
    };
    if !matches!(replayed.verdict, Verdict::Exact) {
        for hash in &replayed.missing_libraries {
            _ = writeln!(text, "The network no longer has, or never had, the library {}.", hex::encode(hash));
        }
    }
    if let Some(path) = &request.test {
        let name = shell_word(&files::display(path));
        _ = writeln!(text, "Wrote {name}. To step through it: cargo fift-test debug {name}");
    }
    text
}

fn table(differences: &[Difference]) -> String {
    if differences.is_empty() {
        return "The fees, messages and account are the same, and the description of a phase is not.".to_owned();
    }
    let mut table = Table::new(&[""], &["network", "here"]);
    for Difference { field, first, second } in differences {
        table.push([field.clone(), first.clone(), second.clone()]);
    }
    table.to_text()
}
