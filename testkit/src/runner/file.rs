//! A test file in an interpreter of its own: the top level runs once, and each test starts from what it left.

use std::any::Any;
use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fift_lang::internal::InterpreterInternals;
use fift_lang::internal::asm;
use fift_lang::{Checkpoint, Error, ErrorKind, Interpreter};
use fift_vm::internal::CountingAllocator;
use fift_vm::{Dialect, Value};

use super::listing::Listing;
use super::unfinished::{never_delivered, unused_title, unused_value};
use super::what_if::WhatIf;
use super::{TestCase, TestFile};
use crate::project::Loaded;
use crate::transcript::{CallKind, Format1, Names, Record};
use crate::words;
use crate::words::session::{Declared, Session, Shared, SharedEngine, State};

/// Seeds `newkeypair`, so that it gives the same keys on every run.
const KEY_SEED: u64 = 0;
/// No worker's share of memory is smaller, so that ordinary tests never need a second try.
const MIN_MEMORY_SHARE: usize = 32 << 20;

/// What one thread keeps from file to file: decoded and loaded code.
#[derive(Default)]
pub(crate) struct Worker {
    engine: SharedEngine,
    loaded: Loaded,
    /// How many workers run beside it.
    others: usize,
}

/// A file whose top level has run.
pub(crate) struct OpenFile {
    file: Arc<TestFile>,
    top_level: TestRun,
    /// None if not even the session could be set up.
    ready: Option<Ready>,
    /// The bytes that each test may hold.
    memory: usize,
    /// A test has met a share of memory that is less than its limit.
    has_cramped_test: bool,
    /// The same file under other costs.
    pub(super) what_if: WhatIf,
}

struct Ready {
    fift: Interpreter,
    session: Shared,
    declared: HashMap<String, Declared>,
    checkpoint: Checkpoint,
    state: State,
}

/// How a test, or a top level, ended. No snapshot has been looked at.
#[derive(Clone, Default)]
pub(crate) struct TestRun {
    /// Why it failed, explained in full.
    pub failure: Option<String>,
    pub record: Record,
    pub names: Names,
    stack: Vec<Value>,
    /// What Fift and the contracts' debug instructions printed.
    pub output: String,
    pub duration: Duration,
    /// The part of its time limit that it did not use.
    time_left: Duration,
    /// It was stopped at its worker's share of memory, so it has to run again, and this result counts for nothing.
    pub is_cramped: bool,
    /// What the user should know even if it passed.
    pub notes: BTreeSet<String>,
    /// What the probe of its machine saw, if there is one.
    pub findings: Option<Rc<dyn Any>>,
}

impl TestRun {
    /// The text of its snapshot, or else the reason that it has none.
    pub(crate) fn snapshot(&self) -> String {
        self.snapshot_in_time().unwrap_or_else(|| "(too large to write within the time limit)".to_owned())
    }

    pub(crate) fn snapshot_in_time(&self) -> Option<String> {
        self.record.render(&self.names, &self.stack, Instant::now().checked_add(self.time_left))
    }

    pub(crate) fn snapshot_of_format_1(&self) -> Option<Format1> {
        self.record.render_format_1(&self.names, &self.stack, Instant::now().checked_add(self.time_left))
    }

    fn failed(error: &Error) -> Self {
        Self { failure: Some(error.render(true) + "\n"), ..Self::default() }
    }
}

impl Worker {
    /// A worker that shares the limit on memory with so many in all.
    pub(super) fn one_of(workers: usize) -> Self {
        Self { others: workers.saturating_sub(1), ..Self::default() }
    }

    /// Drops all that it keeps, which a panic may have left half changed.
    pub(super) fn forget(&mut self) {
        *self = Self { others: self.others, ..Self::default() };
    }

    /// All workers together hold half of the limit, which leaves room for the one test that has the whole.
    fn memory_share(&self, file: &TestFile) -> usize {
        let limit = file.settings.limits.of_interpreter().memory;
        if self.others == 0 { limit } else { (limit / 2 / (self.others + 1)).max(MIN_MEMORY_SHARE).min(limit) }
    }

    /// Runs the top level of `file`, in a session that `prepare` has seen first.
    pub(crate) fn open(&self, file: &Arc<TestFile>, prepare: impl FnOnce(&mut Session)) -> OpenFile {
        self.open_within(self.memory_share(file), file, prepare)
    }

    /// The same for a top level that is known to end, and to need more than a share of memory.
    pub(super) fn open_large(&self, file: &Arc<TestFile>, prepare: impl FnOnce(&mut Session)) -> OpenFile {
        self.open_within(file.settings.limits.of_interpreter().memory, file, prepare)
    }

    fn open_within(&self, memory: usize, file: &Arc<TestFile>, prepare: impl FnOnce(&mut Session)) -> OpenFile {
        let open_file = |top_level, ready| OpenFile {
            file: Arc::clone(file),
            top_level,
            ready,
            memory: self.memory_share(file),
            has_cramped_test: false,
            what_if: WhatIf::default(),
        };
        let (mut fift, session) = match self.set_up(file) {
            Ok(set_up) => set_up,
            Err(error) => return open_file(TestRun::failed(&error), None),
        };
        prepare(&mut session.borrow_mut());
        let mut top_level = execute(&mut fift, &session, memory, |fift| run_top_level(fift, &session, file));

        let (declared, mut state) = {
            let mut session = session.borrow_mut();
            (session.declared.take().unwrap_or_default(), session.state.clone())
        };
        if !declared.is_empty() && top_level.record.has_named_values() {
            top_level
                .notes
                .insert("`snapshot` at the top level adds to no test's snapshot; move it into a test".to_owned());
        }
        state.forget_history();
        state.remember_troubles(&top_level.record);
        let checkpoint = fift.checkpoint();
        open_file(top_level, Some(Ready { fift, session, declared, checkpoint, state }))
    }

    fn set_up(&self, file: &TestFile) -> Result<(Interpreter, Shared), Error> {
        let settings = &file.settings;
        let session = Session::new(&file.path, Arc::clone(settings), self.engine.clone(), self.loaded.clone())?;
        let session = Shared::new(session.into());

        let mut fift = Interpreter::new();
        fift.set_seed(Some(KEY_SEED));
        fift.include("Asm.fif")?;
        fift.include("TonUtil.fif")?;
        if settings.dialect == Dialect::Everscale {
            fift.include("Everscale.fif")?;
        }
        // `<{` opens the assembler's namespace when it runs, which is too late for the body of a test.
        fift.search_last("Asm")?;
        words::define(&mut fift, &session);
        fift.include("Test.fif")?;

        // These come last, since they are for the user's code alone.
        fift.defer_errors_in_blocks();
        fift.keep_track_of_boxes();
        *fift.limits_mut() = settings.limits.of_interpreter();
        settings.include.iter().for_each(|folder| fift.add_include_path(folder));
        fift.set_output(Box::new(session.borrow().machine.output.clone()));
        session.borrow_mut().inline_sources = asm::record_sources(&mut fift);
        let hooked = Rc::clone(&session);
        fift.set_vm_hook(move |run| hooked.borrow_mut().run_recorded(CallKind::of_run(&run), run));
        Ok((fift, session))
    }
}

impl Ready {
    /// Goes back to what the top level left.
    fn reset(&mut self) {
        self.fift.rollback(&self.checkpoint);
        self.fift.empty_boxes_since(Some(&self.checkpoint));
        self.session.borrow_mut().state = self.state.clone();
    }
}

impl Drop for Ready {
    fn drop(&mut self) {
        self.fift.empty_boxes_since(None);
    }
}

impl OpenFile {
    /// Runs one of the file's tests, as often as is wanted.
    pub(crate) fn run(&mut self, test: &TestCase) -> TestRun {
        let (Some(title), Some(ready)) = (&test.title, &mut self.ready) else { return self.top_level.clone() };
        let Some(declared) = ready.declared.get(title) else {
            let error = Error::new("the top level did not declare this test when another thread ran it");
            return TestRun::failed(&error.help("make it declare the same tests each time"));
        };
        let body = declared.body.clone();
        ready.reset();
        ready.session.borrow_mut().searches.start_test(title);
        let run = execute(&mut ready.fift, &ready.session, self.memory, |fift| {
            let ended = words::call_whole(fift, &body, "test");
            first_mistake(fift, ended)
        });
        self.has_cramped_test |= run.is_cramped;
        run
    }

    /// Whether the top level was stopped at its worker's share of memory.
    pub(super) fn is_cramped(&self) -> bool {
        self.top_level.is_cramped
    }

    /// Whether that has happened to a test since the last call. If so, the memory is given back.
    pub(super) fn take_cramped(&mut self) -> bool {
        if let Some(ready) = self.ready.as_mut().filter(|_| self.has_cramped_test) {
            ready.reset();
        }
        std::mem::take(&mut self.has_cramped_test)
    }

    pub(crate) fn top_level(&self) -> &TestRun {
        &self.top_level
    }

    /// None if it could not be set up.
    pub(crate) fn session(&self) -> Option<&Shared> {
        self.ready.as_ref().map(|ready| &ready.session)
    }

    /// As the last test left it. None if it could not be set up.
    pub(crate) fn interpreter(&mut self) -> Option<&mut Interpreter> {
        self.ready.as_mut().map(|ready| &mut ready.fift)
    }

    /// Its tests, or its top level if that declares none or fails.
    pub(crate) fn tests(&self) -> Vec<TestCase> {
        self.listing().tests
    }

    /// What goes back into another file's tests only repeats what their snapshots hold.
    pub(super) fn has_snapshots(&self) -> bool {
        self.session().is_none_or(|session| !session.borrow().searches.includes)
    }

    /// The top level failed, so the tests that it did declare may lack some of their state.
    pub(crate) fn is_broken(&self) -> bool {
        self.top_level.failure.is_some()
    }

    /// What the top level printed, if `test` is the first that the file declares.
    pub(super) fn output_before(&self, test: &TestCase) -> &str {
        let declared = test.title.as_ref().and_then(|title| self.ready.as_ref()?.declared.get(title));
        if declared.is_some_and(|declared| declared.order == 0) { &self.top_level.output } else { "" }
    }

    /// The files that have been read or looked for.
    pub(super) fn inputs(&self) -> Vec<PathBuf> {
        let Some(ready) = &self.ready else { return self.file.settings.network_config.iter().cloned().collect() };
        let loaded = ready.session.borrow().loader.inputs.clone();
        ready.fift.files_read().map(PathBuf::from).chain(loaded).collect()
    }

    pub(super) fn listing(&self) -> Listing {
        let mut declared: Vec<_> = self.ready.iter().flat_map(|ready| &ready.declared).collect();
        declared.sort_by_key(|(_, test)| test.order);
        let mut tests: Vec<TestCase> = declared
            .iter()
            .map(|(title, test)| TestCase::new(&self.file, Some(title), test.line, test.skipped))
            .collect();
        if tests.is_empty() || self.is_broken() {
            tests.push(TestCase::new(&self.file, None, 1, false));
        }
        Listing { file: Arc::clone(&self.file), tests, broken: self.is_broken(), is_large: false }
    }
}

fn run_top_level(fift: &mut Interpreter, session: &Shared, file: &TestFile) -> Result<(), Error> {
    let mut ended = words::run_whole_file(fift, session, &file.path);
    if session.borrow().declared.as_ref().is_some_and(|declared| !declared.is_empty()) {
        ended = ended.map_err(|error| error.note("any tests that the file declares after this did not run"));
        ended =
            ended.and_then(|()| unused_value(fift.stack()).or_else(|| unused_title(fift.stack())).map_or(Ok(()), Err));
    }
    first_mistake(fift, ended)
}

/// An unknown word in a block that is no test's body counts even if the block never ran, and came before any other
/// error.
fn first_mistake(fift: &mut Interpreter, ended: Result<(), Error>) -> Result<(), Error> {
    fift.deferred_errors(None).into_iter().next().map_or(ended, Err)
}

/// Runs a top level or a test within the limits, and gathers what it left.
fn execute(
    fift: &mut Interpreter,
    session: &Shared,
    memory: usize,
    body: impl FnOnce(&mut Interpreter) -> Result<(), Error>,
) -> TestRun {
    let started = Instant::now();
    // What the thread holds already belongs to other tests and files.
    CountingAllocator::count_afresh();
    fift.limits_mut().memory = memory;
    session.borrow_mut().machine.memory_limit = memory;
    fift.set_deadline(session.borrow_mut().machine.start_test());
    let ended = body(fift);
    fift.set_deadline(None);

    let mut session = session.borrow_mut();
    let output = session.machine.output.take();
    let is_cramped = ended.as_ref().is_err_and(|error| session.is_cramped(error));
    session.record_in_flight();
    let error = match (session.state.unclaimed.take(), ended) {
        // Whatever went wrong after a failed run most likely follows from it.
        (Some(unclaimed), _) => Some(unclaimed.error.at(fift.locate(unclaimed.position))),
        (None, Ok(())) => {
            let premature = session.state.premature.take().map(|position| never_delivered().at(fift.locate(position)));
            unused_value(fift.stack()).or(premature)
        }
        (None, Err(error)) => match error.kind() {
            ErrorKind::Timeout => {
                let seconds = session.settings.limits.time.0.as_secs_f64();
                Some(error.help(format!(
                    "a test may take {seconds} s; to change that, set `time` under [limits] in fift-test.toml"
                )))
            }
            ErrorKind::Limit => Some(error.help("limits are set under [limits] in fift-test.toml")),
            _ => Some(error),
        },
    };
    let stale_reads = fift.take_stale_reads();
    if error.is_none() {
        session.searches.notes.extend(stale_reads.iter().cloned());
    }
    let error = error.map(|error| stale_reads.into_iter().fold(error, Error::note));
    TestRun {
        failure: error.map(|error| format!("{}\n{}", error.render(true), session.explain_last_runs())),
        record: session.state.record.take(),
        names: session.state.names.clone(),
        stack: std::mem::take(fift.stack_mut()),
        output,
        duration: started.elapsed(),
        time_left: session.machine.time_left(),
        is_cramped,
        notes: std::mem::take(&mut session.searches.notes),
        findings: session.machine.probe.as_ref().map(|probe| probe.borrow_mut().take_findings()),
    }
}
