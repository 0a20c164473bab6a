//! Which instructions ran, and which ways the branches went.

mod counter;
mod documents;
mod summary;

use std::collections::BTreeMap;
use std::sync::Arc;

use fift_vm::{Hash, Value};
use rustc_hash::FxHashMap;

pub(crate) use counter::Counter;
pub(crate) use documents::{Document, LineCoverage, documents};
pub(crate) use summary::{Ratio, rows, shortfall};

use super::code::{Instruction, Origin, Outline};

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hits {
    pub runs: u64,
    /// For a branch, how often what it tests was false, and true.
    pub ways: [u64; 2],
}

impl Hits {
    /// Counts a run of `instruction` on `stack`.
    fn count(&mut self, instruction: &Instruction, stack: &[Value]) {
        self.runs += 1;
        if let Some(holds) = instruction.condition.and_then(|condition| condition.holds(stack)) {
            self.ways[usize::from(holds)] += 1;
        }
    }

    fn add(&mut self, other: Self) {
        self.runs += other.runs;
        self.ways[0] += other.ways[0];
        self.ways[1] += other.ways[1];
    }
}

/// Where an instruction is, in a form that is the same on every thread.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    cell: Hash,
    offset: usize,
}

/// One contract, with the hits of its instructions.
#[derive(Clone)]
pub(crate) struct Covered {
    pub outline: Arc<Outline>,
    /// Of the outline's instructions that ran, by number.
    pub hits: FxHashMap<usize, Hits>,
    /// The instructions that the outline lacks, and that its runs came to or could have.
    found: BTreeMap<Place, (Instruction, Hits)>,
}

impl Covered {
    fn new(outline: &Arc<Outline>) -> Self {
        Self { outline: Arc::clone(outline), hits: FxHashMap::default(), found: BTreeMap::new() }
    }

    fn found_hits(&mut self, place: Place, instruction: &Instruction) -> &mut Hits {
        let (_, hits) = self.found.entry(place).or_insert_with(|| (instruction.clone(), Hits::default()));
        hits
    }

    /// The outline's instructions, and then those that were found.
    fn all_instructions(&self) -> impl Iterator<Item = (&Instruction, Hits)> {
        let hits_of = |index| self.hits.get(&index).copied().unwrap_or_default();
        let listed = self.outline.instructions.iter().zip((0..).map(hits_of));
        listed.chain(self.found.values().map(|(instruction, hits)| (instruction, *hits)))
    }

    /// The instructions that count, each with its number among all.
    pub fn instructions(&self) -> impl Iterator<Item = (usize, &Instruction, Hits)> {
        let numbered = self.all_instructions().enumerate();
        numbered.map(|(index, (instruction, hits))| (index, instruction, hits)).filter(|(_, it, _)| !it.is_dispatcher)
    }
}

/// Contracts by name and hash.
#[derive(Clone, Default)]
pub(crate) struct Coverage(BTreeMap<(Arc<str>, Hash), Covered>);

impl Coverage {
    pub fn merge(&mut self, other: &Self) {
        other.0.values().for_each(|covered| self.add(covered));
    }

    fn add(&mut self, covered: &Covered) {
        let key = (Arc::clone(&covered.outline.name), covered.outline.hash);
        let sum = self.0.entry(key).or_insert_with(|| Covered::new(&covered.outline));
        for (&index, &hits) in &covered.hits {
            sum.hits.entry(index).or_default().add(hits);
        }
        for (&place, (instruction, hits)) in &covered.found {
            sum.found_hits(place, instruction).add(*hits);
        }
    }

    /// The code under test. What test files assemble is their own scaffolding, unless there is nothing else.
    pub fn contracts(&self) -> impl Iterator<Item = &Covered> {
        let only_inline = self.0.values().all(|covered| covered.outline.origin == Origin::Inline);
        self.0.values().filter(move |covered| only_inline || covered.outline.origin != Origin::Inline)
    }
}
