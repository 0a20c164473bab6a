//! How much of each contract's code the stranger has run.

use std::collections::BTreeMap;
use std::sync::Arc;

use fift_chain::Chain;
use fift_chain::internal::{ChainInternals, Machine};
use fift_vm::{Address, Engine, Hash, Outcome, Run, Slice, State};

use super::step::{Step, settle};
use crate::support::one_line;
use crate::tools::code::{Catalog, Instruction, Origin, Program};
use crate::tools::coverage::Ratio;
use crate::transcript::Names;
use crate::words::session::Session;

/// Get-methods have ids from here on. No message runs them.
const FIRST_GET_METHOD: i32 = 1 << 16;

/// What has been seen of one instruction.
#[derive(Clone, Copy, Default)]
struct Marks {
    counts: bool,
    has_run: bool,
    /// For a branch, whether it has gone each way.
    ways: Option<[bool; 2]>,
}

/// Contracts by name and hash, with the marks of their instructions.
#[derive(Default)]
pub(crate) struct Reach(BTreeMap<(Arc<str>, Hash), Vec<Marks>>);

impl Reach {
    pub(super) fn merge(&mut self, other: Self) {
        for (contract, marks) in other.0 {
            let known = self.0.entry(contract).or_insert_with(|| marks.clone());
            for (known, marks) in known.iter_mut().zip(marks) {
                known.has_run |= marks.has_run;
                known.ways = known.ways.zip(marks.ways).map(|(known, ways)| [known[0] | ways[0], known[1] | ways[1]]);
            }
        }
    }

    /// Each contract's name, with the share of its instructions and that of the ways of its branches.
    pub fn contracts(&self) -> impl Iterator<Item = (&str, Ratio, Ratio)> {
        self.0.iter().map(|((name, _), marks)| {
            let counted = marks.iter().filter(|marks| marks.counts);
            let instructions = ratio(counted.clone().map(|marks| marks.has_run));
            (&**name, instructions, ratio(counted.flat_map(|marks| marks.ways).flatten()))
        })
    }
}

fn ratio(hits: impl Iterator<Item = bool> + Clone) -> Ratio {
    Ratio { all: hits.clone().count(), hit: hits.filter(|&is_hit| is_hit).count() }
}

/// Plays steps again, slowly, to see each instruction. Only those that take a new branch are worth it.
pub(super) struct Surveyor {
    catalog: Catalog,
    engine: Engine,
    /// For the programs of the catalog that are hunted.
    marks: BTreeMap<usize, Vec<Marks>>,
}

impl Surveyor {
    pub fn new(session: &Session) -> Self {
        Self { catalog: Catalog::new(session), engine: Engine::new(), marks: BTreeMap::new() }
    }

    pub fn add_loaded(&mut self, names: &Names) {
        for contract in names.contracts() {
            self.catalog.add(contract);
        }
    }

    /// Whether a contract's code was assembled in a test file, as a stand-in is.
    pub fn is_inline(&mut self, chain: &Chain, contract: Address) -> bool {
        self.program_of(chain, contract)
            .is_some_and(|number| self.catalog.programs[number].outline.origin == Origin::Inline)
    }

    /// Makes a contract's code count.
    pub fn include(&mut self, chain: &Chain, contract: Address) {
        if let Some(number) = self.program_of(chain, contract) {
            self.marks.entry(number).or_insert_with(|| unmarked(&self.catalog.programs[number]));
        }
    }

    fn program_of(&mut self, chain: &Chain, contract: Address) -> Option<usize> {
        self.catalog.enter(&chain.get_method_run(contract).ok()?);
        let hash = self.catalog.running()?.hash;
        self.catalog.programs.iter().rposition(|program| program.outline.hash == hash)
    }

    /// An instruction of a contract with its place, and below that its line of source if there is one.
    pub fn describe(&mut self, chain: &Chain, contract: Address, code: &Slice) -> Option<String> {
        self.program_of(chain, contract);
        let site = self.catalog.site_at(code)?;
        let Instruction { text, procedure, line, .. } = self.catalog.instruction(site);
        let outline = &self.catalog.programs[site.program].outline;
        let Some(line) = line else { return Some(format!("{text} in {procedure} of {}", outline.name)) };
        let source = outline.source(&line.file);
        let quoted = source.as_ref().and_then(|source| source.line(line.number));
        let quoted = quoted.map(|quoted| format!("\n    {}", one_line(quoted.replace('\t', " ").trim())));
        Some(format!("{text}, {line} in {procedure}{}", quoted.unwrap_or_default()))
    }

    pub fn measure(&mut self, chain: &Chain, step: &Step) {
        if let Some(mut chain) = step.post(chain) {
            settle(&mut chain, self, |_, _| {});
        }
    }

    pub fn reach(self) -> Reach {
        let named = self.marks.into_iter().map(|(number, marks)| {
            let outline = &self.catalog.programs[number].outline;
            ((Arc::clone(&outline.name), outline.hash), marks)
        });
        Reach(named.collect())
    }
}

fn unmarked(program: &Program) -> Vec<Marks> {
    let instructions = program.outline.instructions.iter().zip(&program.listing);
    let marks = instructions.map(|(instruction, listed)| Marks {
        counts: !instruction.is_dispatcher && listed.method.is_none_or(|id| id < FIRST_GET_METHOD),
        has_run: false,
        ways: instruction.condition.map(|_| [false; 2]),
    });
    marks.collect()
}

impl Machine for Surveyor {
    fn run(&mut self, run: Run) -> Outcome {
        self.catalog.enter(&run);
        let mut mark = |state: &State<'_>| {
            let Some(site) = self.catalog.site_at(state.code()) else { return };
            let Some(marks) = self.marks.get_mut(&site.program).map(|marks| &mut marks[site.index]) else { return };
            marks.has_run = true;
            let holds = self.catalog.instruction(site).condition.and_then(|condition| condition.holds(state.stack()));
            if let Some((ways, holds)) = marks.ways.as_mut().zip(holds) {
                ways[usize::from(holds)] = true;
            }
        };
        self.engine.run_observed(run, &mut mark)
    }
}
