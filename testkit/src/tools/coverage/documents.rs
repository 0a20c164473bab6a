//! Coverage line by line: of the sources where those are known, and else of the disassembly.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::{Coverage, Covered};
use crate::tools::code::{Source, disassembly};

pub(crate) struct Document {
    pub source: Source,
    /// The lines that have instructions, by number.
    pub lines: BTreeMap<u32, LineCoverage>,
    /// For each procedure, the line of its first instruction and how often that ran.
    pub procedures: BTreeMap<Arc<str>, (u32, u64)>,
}

#[derive(Default)]
pub(crate) struct LineCoverage {
    pub runs: u64,
    /// The instructions that never ran.
    pub missed: Vec<String>,
    /// Each branch, with how often what it tests was false, and true.
    pub branches: Vec<(String, [u64; 2])>,
}

/// All documents by name. A source that several contracts include is one.
pub(crate) fn documents(coverage: &Coverage) -> BTreeMap<String, Document> {
    let mut documents = BTreeMap::new();
    coverage.contracts().for_each(|covered| add(&mut documents, covered));
    documents
}

fn add(documents: &mut BTreeMap<String, Document>, covered: &Covered) {
    let outline = &covered.outline;
    let (disassembly, disassembly_lines) = disassembly(covered.all_instructions().map(|(instruction, _)| instruction));
    let disassembly_name = outline.disassembly_name();
    let mut sources = HashMap::new();
    // A line ran as often as its busiest instruction.
    let mut line_runs = HashMap::<(&str, u32), u64>::new();
    let mut entered = HashSet::new();

    for (index, instruction, hits) in covered.instructions() {
        let known = instruction.line.as_ref().and_then(|line| {
            Some((line, sources.entry(&line.file).or_insert_with(|| outline.source(&line.file)).as_ref()?))
        });
        let (name, number) =
            known.map_or((&*disassembly_name, disassembly_lines[index]), |(line, _)| (&*line.file, line.number));
        let document = documents.entry(name.to_owned()).or_insert_with(|| {
            let listed = || Source { text: disassembly.as_str().into(), is_file: false };
            let source = known.map_or_else(listed, |(_, source)| source.clone());
            Document { source, lines: BTreeMap::new(), procedures: BTreeMap::new() }
        });
        if entered.insert((name, &instruction.procedure)) {
            document.procedures.entry(Arc::clone(&instruction.procedure)).or_insert((number, 0)).1 += hits.runs;
        }
        let (line, counted) = (document.lines.entry(number).or_default(), line_runs.entry((name, number)).or_default());
        line.runs += hits.runs.saturating_sub(*counted);
        *counted = hits.runs.max(*counted);
        line.missed.extend((hits.runs == 0).then(|| instruction.text.clone()));
        line.branches.extend(instruction.condition.map(|_| (instruction.text.clone(), hits.ways)));
    }
}
