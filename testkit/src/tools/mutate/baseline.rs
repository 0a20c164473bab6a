//! The run without mutants: what each test does, which instructions it reaches, and what can be changed.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use fift_vm::Hash;

use super::edits::{Edit, edits};
use crate::runner::{Job, OpenFile, Suite, TestCase, TestFile, TestRun};
use crate::support::error::{Error, Result};
use crate::support::{count, indent};
use crate::tools::code::{Origin, Outline, Program};
use crate::tools::watcher::{Findings, Wanted, Watcher};
use crate::words::session::{Search, Session};

/// A mutant's test may take this many times as long as it did, and the margin on top.
const SLOWDOWN: u32 = 10;
const TIME_MARGIN: Duration = Duration::from_secs(5);

pub(super) struct Mutant {
    pub contract: Arc<Outline>,
    pub edit: Arc<Edit>,
}

/// For each contract, the numbers of its instructions that ran.
#[derive(Clone, Default)]
pub(super) struct Reach(HashMap<Hash, HashSet<usize>>);

impl Reach {
    fn of(run: &TestRun) -> Self {
        let contracts = Findings::of(run).into_iter().flat_map(|findings| findings.coverage.contracts());
        Self(contracts.map(|it| (it.outline.hash, it.hits.keys().copied().collect())).collect())
    }

    pub fn has(&self, mutant: &Mutant) -> bool {
        self.0.get(&mutant.contract.hash).is_some_and(|ran| ran.contains(&mutant.edit.index))
    }
}

pub(super) struct KnownFile {
    /// With a time limit that fits its tests.
    pub file: Arc<TestFile>,
    pub top_level: Reach,
    pub tests: Vec<KnownTest>,
}

#[derive(Clone)]
pub(super) struct KnownTest {
    pub test: TestCase,
    pub snapshot: String,
    pub reach: Reach,
    top_level: Reach,
    duration: Duration,
}

struct Survey {
    search: Search,
    mutants: Mutex<BTreeMap<Hash, Vec<Mutant>>>,
}

/// Runs the tests, which must all pass. Gives them by file, and the mutants in the order of their sources.
pub(super) fn survey(suite: &Suite, threads: usize, search: Search) -> Result<(Vec<KnownFile>, Vec<Mutant>)> {
    let job = Survey { search, mutants: Mutex::default() };
    let tests: Vec<KnownTest> = suite.run(threads, &job, |results| {
        let ended: Vec<_> = results.iter().filter_map(|(test, result)| Some((test, result?))).collect();
        let failed: Vec<_> = ended.iter().filter_map(|(test, result)| Some((test, result.as_ref().err()?))).collect();
        if let Some((test, failure)) = failed.first() {
            let (failed, failure) = (count(failed.len(), "test"), indent(failure));
            return Err(Error::Invalid(format!("{failed} failed without any mutant; first {}:\n{failure}", test.name)));
        }
        Ok(ended.into_iter().filter_map(|(_, result)| result.as_ref().ok().cloned()).collect())
    })?;
    if tests.is_empty() {
        return Err(Error::Invalid("no tests match; `cargo fift-test --list` shows their names".into()));
    }
    let contracts = job.mutants.into_inner().unwrap_or_else(PoisonError::into_inner);
    if contracts.is_empty() {
        return Err(Error::Invalid("there is nothing to mutate: these tests get no code from `load-code`".into()));
    }
    let mut mutants: Vec<Mutant> = contracts.into_values().flatten().collect();
    mutants.sort_by_cached_key(|Mutant { contract, edit }| {
        (Arc::clone(&contract.name), contract.hash, contract.instructions[edit.index].line.clone())
    });
    Ok((tests.chunk_by(|a, b| a.test.file.path == b.test.file.path).map(known_file).collect(), mutants))
}

fn known_file(tests: &[KnownTest]) -> KnownFile {
    let TestFile { path, name, settings } = &*tests[0].test.file;
    let mut settings = (**settings).clone();
    let longest = tests.iter().map(|test| test.duration).max().unwrap_or_default();
    settings.limits.time.0 = settings.limits.time.0.min(longest * SLOWDOWN + TIME_MARGIN);
    let file = Arc::new(TestFile { path: path.clone(), name: name.clone(), settings: Arc::new(settings) });
    KnownFile { file, top_level: tests[0].top_level.clone(), tests: tests.to_vec() }
}

fn mutants_of(program: &Program) -> Vec<Mutant> {
    let own =
        program.listing.iter().enumerate().filter(|(index, _)| !program.outline.instructions[*index].is_dispatcher);
    let mutant = |edit| Mutant { contract: Arc::clone(&program.outline), edit: Arc::new(edit) };
    own.flat_map(|(index, listed)| edits(index, listed)).map(mutant).collect()
}

impl Job for Survey {
    type Output = Result<KnownTest, String>;

    fn prepare(&self, session: &mut Session) {
        session.searches.options = self.search;
        Watcher::attach(session, Wanted { coverage: true, profile: false, own_runs_only: true });
    }

    fn run(&self, file: &mut OpenFile, test: &TestCase) -> ControlFlow<Self::Output, Self::Output> {
        let run = file.run(test);
        if let Some(failure) = run.failure.as_ref().or(file.top_level().failure.as_ref()) {
            return ControlFlow::Continue(Err(failure.clone()));
        }
        let session = file.session().map(|session| session.borrow());
        if let Some(watcher) = session.as_deref().and_then(Watcher::of) {
            let mut mutants = self.mutants.lock().unwrap_or_else(PoisonError::into_inner);
            for program in watcher.catalog.programs.iter().filter(|it| it.outline.origin == Origin::Loaded) {
                mutants.entry(program.outline.hash).or_insert_with(|| mutants_of(program));
            }
        }
        ControlFlow::Continue(Ok(KnownTest {
            test: test.clone(),
            snapshot: run.snapshot(),
            reach: Reach::of(&run),
            top_level: Reach::of(file.top_level()),
            duration: run.duration.max(file.top_level().duration),
        }))
    }

    fn crashed(&self, _: &TestCase, message: &str) -> Self::Output {
        Err(message.to_owned())
    }
}
