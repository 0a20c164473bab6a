//! The steps of one run. Runs are deterministic, so any earlier moment is had by making the run again.

use std::time::Duration;

use fift_vm::{Fault, Observer, Outcome, Slice, State, Value};

use crate::tools::code::{Catalog, Site};
use crate::transcript::Replay;
use crate::words::session::Machine;

/// A run's later steps are not kept, and cannot be stopped at.
pub(super) const MAX_STEPS: usize = 1_000_000;
const MAX_RETURNS: usize = 1024;
pub(super) const PATIENCE: Duration = Duration::from_secs(60);
/// There is no c6.
pub(super) const REGISTERS: [usize; 7] = [0, 1, 2, 3, 4, 5, 7];

pub(super) struct Step {
    pub code: Slice,
    /// Its instruction, or for an implicit return or jump the one before it.
    pub site: Option<Site>,
    /// That of the step before it in the same call.
    pub previous: Option<Site>,
    /// How many calls and child machines enclose it. The blocks of conditions and loops do not count.
    pub depth: usize,
    /// What was used before it.
    pub gas: u64,
    pub exception: Option<i32>,
}

pub(super) struct Timeline {
    pub steps: Vec<Step>,
    pub is_cut: bool,
    pub outcome: Outcome,
}

/// The machine before one step.
#[derive(Default)]
pub(super) struct Moment {
    pub stack: Vec<Value>,
    pub registers: Vec<Value>,
    /// The calls that wait, innermost first.
    pub callers: Vec<Site>,
    pub loading_gas: u64,
    pub creation_gas: u64,
}

fn callers(catalog: &Catalog, state: &State<'_>) -> impl Iterator<Item = Site> {
    let sites = state.return_addresses().take(MAX_RETURNS).filter_map(|code| catalog.site_before(&code));
    sites.filter(|&site| catalog.instruction(site).is_call)
}

impl Timeline {
    pub fn of(machine: &Machine, catalog: &Catalog, replay: &Replay) -> Self {
        let mut recorder = Recorder { catalog, steps: Vec::new(), is_cut: false, latest: Vec::new(), bases: vec![0] };
        let outcome = machine.replay(replay, &mut recorder, PATIENCE);
        Self { steps: recorder.steps, is_cut: recorder.is_cut, outcome }
    }
}

impl Moment {
    pub fn before(step: usize, machine: &Machine, catalog: &Catalog, replay: &Replay) -> Self {
        let (mut moment, mut seen) = (Self::default(), 0);
        let mut capture = |state: &State<'_>| {
            if seen == step {
                moment = Self {
                    stack: state.stack().to_vec(),
                    registers: REGISTERS.map(|index| state.register(index)).into(),
                    callers: callers(catalog, state).collect(),
                    loading_gas: state.cell_load_gas(),
                    creation_gas: state.cell_creation_gas(),
                };
            }
            seen += 1;
        };
        machine.replay(replay, &mut capture, PATIENCE);
        moment
    }
}

struct Recorder<'a> {
    catalog: &'a Catalog,
    steps: Vec<Step>,
    is_cut: bool,
    /// The latest site at each depth.
    latest: Vec<Option<Site>>,
    /// The depth at which each machine starts.
    bases: Vec<usize>,
}

impl Observer for Recorder<'_> {
    fn step(&mut self, state: &State<'_>) {
        self.is_cut = self.steps.len() == MAX_STEPS;
        if self.is_cut {
            return;
        }
        let code = state.code().clone();
        let site = self.catalog.site_at(&code).or_else(|| self.catalog.site_before(&code));
        self.bases.resize(state.nesting() + 1, self.steps.last().map_or(0, |step| step.depth + 1));
        let depth = self.bases[state.nesting()] + callers(self.catalog, state).count();
        self.latest.resize(depth + 1, None);
        let previous = self.latest[depth];
        self.latest[depth] = site.or(previous);
        self.steps.push(Step { code, site, previous, depth, gas: state.gas_used(), exception: None });
    }

    fn exception(&mut self, fault: &Fault) {
        if let Some(step) = self.steps.last_mut().filter(|_| !self.is_cut) {
            step.exception = Some(fault.code);
        }
    }
}
