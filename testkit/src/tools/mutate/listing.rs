//! The mutants that no test killed, with their places.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;
use std::time::Duration;

use super::Fate;
use super::baseline::Mutant;
use crate::project::config::Percent;
use crate::support::style::{self, paint};
use crate::support::{count, one_line};

/// How many instructions before a mutant stand in for its source line.
const CONTEXT_INSTRUCTIONS: usize = 4;

pub(super) fn render(mutants: &[Mutant], fates: &[Fate], duration: Duration) -> String {
    let having = |wanted| mutants.iter().zip(fates).filter(move |&(_, &fate)| fate == wanted).map(|(mutant, _)| mutant);
    let (mut text, mut sources) = (String::new(), HashMap::new());
    for (fate, word, colour) in
        [(Fate::Survived, "survived", style::ERROR), (Fate::Unreached, "unreached", style::NOTICE)]
    {
        for Mutant { contract, edit } in having(fate) {
            let instruction = &contract.instructions[edit.index];
            let place = match &instruction.line {
                Some(line) => line.to_string(),
                None => format!("cell {} bit {}", hex::encode(&edit.cell[..4]), edit.offset),
            };
            let source_line = instruction.line.as_ref().and_then(|line| {
                let source = sources.entry(&line.file).or_insert_with(|| contract.source(&line.file));
                Some(source.as_ref()?.line(line.number)?.trim().to_owned())
            });
            let excerpt = source_line.unwrap_or_else(|| {
                let near = &contract.instructions[edit.index.saturating_sub(CONTEXT_INSTRUCTIONS)..=edit.index];
                let own = near.iter().filter(|other| other.owner == instruction.owner);
                own.map(|other| other.text.as_str()).collect::<Vec<_>>().join("  ")
            });
            let (word, change) = (paint(colour, word), paint(style::HEADING, &edit.text));
            _ = writeln!(text, "{word} {place} in {} {}: {change}", contract.name, instruction.procedure);
            _ = writeln!(text, "    {}", paint(style::FAINT, one_line(&excerpt)));
        }
    }
    let listed = having(Fate::Survived).chain(having(Fate::Unreached));
    let notes: BTreeSet<&String> = listed.filter_map(|mutant| mutant.contract.assembly_note.as_ref()).collect();
    text.extend(notes.into_iter().map(style::note));
    let [killed, survived, unreached] =
        [Fate::Killed, Fate::Survived, Fate::Unreached].map(|fate| having(fate).count());
    let (all, seconds) = (count(mutants.len(), "mutant"), duration.as_secs_f64());
    let gap = if text.is_empty() { "" } else { "\n" };
    format!(
        "{text}{gap}{all}: {killed} killed; {survived} survived; {unreached} unreached; finished in {seconds:.2}s\n"
    )
}

/// The share of the mutants that were killed, beside the minimum.
pub(super) fn score(killed: usize, all: usize, minimum: Percent, is_enough: bool) -> String {
    // Rounded down, so that a score below the minimum never reads as equal to it.
    let per_mille = (killed * 1000).checked_div(all).unwrap_or(1000);
    let score = format!("the score is {}.{}%", per_mille / 10, per_mille % 10);
    if is_enough {
        format!("{score}, and the minimum is {minimum}\n")
    } else {
        style::error(format!("{score}, below the minimum of {minimum}"))
    }
}
