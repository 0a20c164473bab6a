//! The tools that go along with an ordinary run of the tests.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::html::{self, Story};
use super::{coverage, flamegraph, lcov, profile};
use crate::project::config::Percent;
use crate::runner::{Companion, OpenFile, TestCase, TestResult, TestRun};
use crate::support::error::Result;
use crate::support::files;
use crate::support::style;
use crate::tools::coverage::{Coverage, shortfall};
use crate::tools::profile::Profile;
use crate::tools::watcher::{Findings, Wanted, Watcher};
use crate::words::session::{Search, Session};

/// The reports that the user has asked for.
#[derive(Clone, Default)]
pub(crate) struct Reports {
    pub coverage: bool,
    pub lcov: Option<PathBuf>,
    pub coverage_html: Option<PathBuf>,
    pub min_coverage: Option<Percent>,
    pub profile: bool,
    pub flamegraph: Option<PathBuf>,
    pub page: Option<PathBuf>,
}

impl Reports {
    fn wanted(&self) -> Wanted {
        Wanted {
            coverage: self.coverage
                || self.lcov.is_some()
                || self.coverage_html.is_some()
                || self.min_coverage.is_some(),
            profile: self.profile || self.flamegraph.is_some(),
            own_runs_only: false,
        }
    }
}

/// Gathers from all workers, and reports at the end.
pub(crate) struct Analysis {
    search: Search,
    reports: Reports,
    totals: Mutex<Totals>,
}

#[derive(Default)]
struct Totals {
    coverage: Coverage,
    profile: Profile,
    notes: BTreeSet<String>,
    /// By test name.
    stories: HashMap<String, Story>,
    /// The files whose top level has been added. Every worker runs it, and it counts once.
    top_levels: HashSet<PathBuf>,
}

impl Totals {
    fn add(&mut self, name: &str, run: &TestRun) {
        if let Some(findings) = Findings::of(run) {
            self.coverage.merge(&findings.coverage);
            self.profile.merge(&findings.profile);
        }
        self.notes.extend(run.notes.iter().map(|note| format!("{name}: {note}")));
        for contract in run.names.contracts() {
            let is_in_failure = || run.failure.as_ref().is_some_and(|failure| contract.is_assembly_shown_in(failure));
            self.notes.extend(contract.assembly_note().filter(|_| Findings::of(run).is_some() || is_in_failure()));
        }
    }
}

impl Analysis {
    pub(crate) fn new(search: Search, reports: Reports) -> Self {
        Self { search, reports, totals: Mutex::default() }
    }

    /// Writes the files. Returns the text for the terminal, and whether the coverage is below its minimum.
    pub(crate) fn finish(&self, outcomes: &[(&TestCase, Option<&TestResult>)]) -> Result<(String, bool)> {
        let (totals, reports, wanted) = (self.totals(), &self.reports, self.reports.wanted());
        let mut text = String::new();
        if wanted.coverage {
            text += &(coverage::table(&totals.coverage) + "\n");
        }
        if wanted.profile {
            text += &(profile::table(&totals.profile).to_text() + "\n");
        }
        text.extend(totals.notes.iter().map(style::note));

        if let Some(path) = &reports.lcov {
            lcov::write_lcov(&totals.coverage, path)?;
        }
        if let Some(path) = &reports.coverage_html {
            files::write_report(path, html::coverage_page(&totals.coverage))?;
        }
        if let Some(path) = &reports.flamegraph {
            files::write_report(path, flamegraph::render(&totals.profile))?;
        }
        if let Some(path) = &reports.page {
            let run = html::Run {
                outcomes,
                stories: &totals.stories,
                notes: &totals.notes,
                coverage: wanted.coverage.then_some(&totals.coverage),
                profile: wanted.profile.then_some(&totals.profile),
            };
            files::write_report(path, html::run_page(&run))?;
        }
        let written = [&reports.lcov, &reports.coverage_html, &reports.flamegraph, &reports.page].into_iter().flatten();
        text.extend(written.map(|path| style::note(format!("wrote {}", files::display(path)))));

        let shortfall = reports.min_coverage.and_then(|minimum| shortfall(&totals.coverage, minimum));
        text.extend(shortfall.iter().map(style::error));
        Ok((text, shortfall.is_some()))
    }

    fn totals(&self) -> MutexGuard<'_, Totals> {
        self.totals.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Companion for Analysis {
    fn prepare(&self, session: &mut Session) {
        session.searches.options = self.search;
        let wanted = self.reports.wanted();
        if wanted.coverage || wanted.profile {
            Watcher::attach(session, wanted);
        }
    }

    fn gather(&self, file: &OpenFile, test: &TestCase, run: &TestRun) {
        let story = self.reports.page.is_some().then(|| Story::of(run));
        let mut totals = self.totals();
        if totals.top_levels.insert(test.file.path.clone()) {
            totals.add(&test.file.name, file.top_level());
        }
        if test.title.is_some() {
            totals.add(&test.name, run);
        }
        totals.stories.extend(story.map(|story| (test.name.clone(), story)));
    }
}
