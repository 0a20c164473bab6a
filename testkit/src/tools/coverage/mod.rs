//! Which instructions ran, and which ways the branches went.

mod documents;
mod summary;

use std::collections::BTreeMap;
use std::sync::Arc;

use fift_vm::{Hash, Value};

pub(crate) use documents::{Document, LineCoverage, documents};
pub(crate) use summary::{Ratio, rows, shortfall};

use super::code::{Catalog, Instruction, Origin, Outline, Site};

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hits {
    pub runs: u64,
    /// For a branch, how often what it tests was false, and true.
    pub ways: [u64; 2],
}

/// One contract, with the hits of each of its instructions.
#[derive(Clone)]
pub(crate) struct Covered {
    pub outline: Arc<Outline>,
    pub hits: Vec<Hits>,
}

impl Covered {
    /// The instructions that count, each with its number.
    pub fn instructions(&self) -> impl Iterator<Item = (usize, &Instruction, Hits)> {
        let all = self.outline.instructions.iter().zip(&self.hits).enumerate();
        all.map(|(index, (instruction, &hits))| (index, instruction, hits))
            .filter(|(_, instruction, _)| !instruction.is_dispatcher)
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
        let add_hits = |sum: &mut Covered| {
            for (sum, hits) in sum.hits.iter_mut().zip(&covered.hits) {
                sum.runs += hits.runs;
                sum.ways = [0, 1].map(|way| sum.ways[way] + hits.ways[way]);
            }
        };
        let key = (Arc::clone(&covered.outline.name), covered.outline.hash);
        self.0.entry(key).and_modify(add_hits).or_insert_with(|| covered.clone());
    }

    /// The code under test. What test files assemble is their own scaffolding, unless there is nothing else.
    pub fn contracts(&self) -> impl Iterator<Item = &Covered> {
        let only_inline = self.0.values().all(|covered| covered.outline.origin == Origin::Inline);
        self.0.values().filter(move |covered| only_inline || covered.outline.origin != Origin::Inline)
    }
}

/// Counts steps. It has a list for each program of a catalog, which is empty until that runs.
#[derive(Default)]
pub(crate) struct Counter(Vec<Vec<Hits>>);

impl Counter {
    pub fn count(&mut self, catalog: &Catalog, site: Site, stack: &[Value]) {
        self.0.resize_with(catalog.programs.len(), Vec::new);
        let hits = &mut self.0[site.program];
        hits.resize_with(catalog.programs[site.program].listing.len(), Hits::default);
        let hits = &mut hits[site.index];
        hits.runs += 1;
        if let Some(holds) = catalog.instruction(site).condition.and_then(|condition| condition.holds(stack)) {
            hits.ways[usize::from(holds)] += 1;
        }
    }

    /// What ran since the last call, and all that is loaded even if it never ran.
    pub fn take(&mut self, catalog: &Catalog) -> Coverage {
        self.0.resize_with(catalog.programs.len(), Vec::new);
        let mut coverage = Coverage::default();
        for (program, mut hits) in catalog.programs.iter().zip(self.0.drain(..)) {
            let origin = program.outline.origin;
            if origin == Origin::Loaded || (origin != Origin::Treasury && !hits.is_empty()) {
                hits.resize_with(program.listing.len(), Hits::default);
                coverage.add(&Covered { outline: Arc::clone(&program.outline), hits });
            }
        }
        coverage
    }
}
