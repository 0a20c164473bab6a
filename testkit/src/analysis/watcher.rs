//! The probe behind coverage, profiles and the choice of tests for a mutant.

use fift_vm::{Observer, Outcome, Run, State};

use super::code::Catalog;
use super::coverage::{Counter, Coverage};
use super::profile::{Profile, Profiler};
use crate::load::Contract;
use crate::session::{Probe, Session};

#[derive(Clone, Copy, Default)]
pub(super) struct Wanted {
    pub coverage: bool,
    pub profile: bool,
    /// Count an instruction only when its contract is the code of the run, and not a library or a child machine in it.
    pub own_runs_only: bool,
}

pub(super) struct Watcher {
    pub catalog: Catalog,
    wanted: Wanted,
    counter: Counter,
    profiler: Profiler,
}

impl Watcher {
    pub fn new(session: &Session, wanted: Wanted) -> Self {
        Self { catalog: Catalog::new(session), wanted, counter: Counter::default(), profiler: Profiler::default() }
    }

    /// All that was measured since the last call.
    pub fn take(&mut self) -> (Coverage, Profile) {
        let coverage = if self.wanted.coverage { self.counter.take(&self.catalog) } else { Coverage::default() };
        (coverage, self.profiler.take())
    }
}

impl Probe for Watcher {
    fn loaded(&mut self, contract: &Contract) {
        self.catalog.add(contract);
    }

    fn begin(&mut self, run: &Run) {
        self.catalog.enter(run);
        if self.wanted.profile {
            self.profiler.begin(&self.catalog, run);
        }
    }

    fn end(&mut self, outcome: &Outcome) {
        if self.wanted.profile {
            self.profiler.end(outcome);
        }
    }
}

impl Observer for Watcher {
    fn step(&mut self, state: &State<'_>) {
        let site = self.catalog.site_at(state.code());
        let counted = site.filter(|&site| !self.wanted.own_runs_only || self.catalog.is_in_running_code(site));
        if let Some(site) = counted.filter(|_| self.wanted.coverage) {
            self.counter.count(&self.catalog, site, state.stack());
        }
        if self.wanted.profile {
            self.profiler.step(&self.catalog, site, state);
        }
    }
}
