//! What a hunt found, and how much code it reached.

use std::fmt::Write;

use crate::support::style::{self, paint};
use crate::support::table::Table;
use crate::support::{count, files, indent, one_line};
use crate::tools::hunt::{Fate, Filed, Hunted, Reach};

pub(crate) fn render(hunted: &Hunted) -> String {
    let mut text: String = hunted.findings.iter().filter_map(finding).collect();
    text += &(table(&hunted.reach) + "\n");
    text.extend(hunted.notes.iter().map(style::note));
    for Filed { write_up, fate } in &hunted.findings {
        let (id, headline) = (&write_up.id, one_line(&write_up.headline));
        match fate {
            Fate::Accepted => text += &style::note(format!("accepted {id}: {headline}")),
            Fate::Unconfirmed => {
                text += &style::note(format!("not counted, since a fresh chain did not confirm it: {headline}"))
            }
            Fate::Written(_) | Fate::Known(_) => {}
        }
    }
    let Hunted { transactions, seed, duration, .. } = hunted;
    let result = match hunted.findings.iter().filter(|filed| filed.counts()).count() {
        0 => paint(style::GOOD, "nothing found"),
        found => paint(style::BAD, count(found, "finding")),
    };
    let seconds = duration.as_secs_f64();
    _ = writeln!(
        text,
        "hunt result: {result} in {transactions} transactions, with --seed {seed}; finished in {seconds:.2}s"
    );
    if !hunted.findings.iter().any(Filed::counts) {
        text +=
            "That is no proof of safety: only the code above was reached, and only some kinds of bug are looked for.\n";
    }
    text
}

fn finding(Filed { write_up, fate }: &Filed) -> Option<String> {
    let filed = match fate {
        Fate::Written(path) => format!("wrote {}", files::display(path)),
        Fate::Known(path) => format!("already in {}", files::display(path)),
        Fate::Accepted | Fate::Unconfirmed => return None,
    };
    let mut details = format!("{} in {}:\n", write_up.origin, write_up.source.name);
    details += &indent(write_up.story.as_deref()?);
    if let Some(place) = &write_up.place {
        _ = writeln!(details, "at {place}");
    }
    _ = writeln!(details, "{filed}");
    let heading = paint(style::BAD, format!("finding {}:", write_up.id));
    Some(format!("{heading} {}\n{}\n", paint(style::HEADING, one_line(&write_up.headline)), indent(&details)))
}

fn table(reach: &Reach) -> String {
    let mut table = Table::new(&["reached by the stranger"], &["instructions", "", "branches", ""]);
    for (name, instructions, branches) in reach.contracts().filter(|(_, instructions, _)| instructions.all > 0) {
        table.push([
            name.to_owned(),
            instructions.to_string(),
            instructions.percent(),
            branches.to_string(),
            branches.percent(),
        ]);
    }
    table.to_text()
}
