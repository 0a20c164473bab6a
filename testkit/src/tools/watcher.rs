//! The probe behind coverage, profiles and the choice of tests for a mutant.

use std::any::Any;
use std::cell::{Ref, RefCell};
use std::rc::Rc;

use fift_vm::{Observer, Outcome, Run, State};

use super::code::Catalog;
use super::coverage::{Counter, Coverage};
use super::profile::{Profile, Profiler};
use crate::project::load::Contract;
use crate::runner::TestRun;
use crate::words::session::{Probe, Session};

#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted {
    pub coverage: bool,
    pub profile: bool,
    /// Count an instruction only when its contract is the code of the run, and not a library or a child machine in it.
    pub own_runs_only: bool,
}

pub(crate) struct Watcher {
    pub catalog: Catalog,
    wanted: Wanted,
    counter: Counter,
    profiler: Profiler,
}

/// What a watcher saw of one test, or of a top level.
pub(crate) struct Findings {
    pub coverage: Coverage,
    pub profile: Profile,
}

impl Findings {
    /// Nothing if the test was not watched.
    pub fn of(run: &TestRun) -> Option<&Self> {
        run.findings.as_ref()?.downcast_ref()
    }
}

impl Watcher {
    /// From now on, every run of the session is watched step by step.
    pub fn attach(session: &mut Session, wanted: Wanted) {
        let catalog = Catalog::new(session);
        let watcher = Self { catalog, wanted, counter: Counter::default(), profiler: Profiler::default() };
        session.machine.probe = Some(Rc::new(RefCell::new(watcher)));
    }

    /// The one that was attached to the session.
    pub fn of(session: &Session) -> Option<Ref<'_, Self>> {
        Ref::filter_map(session.machine.probe.as_ref()?.borrow(), |probe| (probe as &dyn Any).downcast_ref()).ok()
    }
}

impl Probe for Watcher {
    fn loaded(&mut self, contract: &Contract) {
        let program = self.catalog.add(contract);
        if self.wanted.coverage {
            self.counter.include(&self.catalog, program);
        }
    }

    fn begin(&mut self, run: &Run) {
        self.catalog.enter(run);
        if self.wanted.coverage {
            self.counter.begin(&self.catalog, run);
        }
        if self.wanted.profile {
            self.profiler.begin(&self.catalog, run);
        }
    }

    fn end(&mut self, outcome: &Outcome) {
        if self.wanted.profile {
            self.profiler.end(outcome);
        }
    }

    fn take_findings(&mut self) -> Rc<dyn Any> {
        Rc::new(Findings { coverage: self.counter.take(), profile: self.profiler.take() })
    }
}

impl Observer for Watcher {
    fn step(&mut self, state: &State<'_>) {
        let site = self.catalog.site_of_step(state.code());
        match site {
            _ if !self.wanted.coverage => {}
            Some(site) if self.wanted.own_runs_only && !self.catalog.is_in_running_code(site) => {}
            Some(site) => self.counter.count(&self.catalog, site, state),
            None => self.counter.count_unlisted(&self.catalog, state),
        }
        if self.wanted.profile {
            self.profiler.step(&self.catalog, site, state);
        }
    }
}
