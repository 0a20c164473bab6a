//! Runs a suite on worker threads.
//!
//! First the workers load the files, which declares the tests. Then each runs tests of the files that it holds open,
//! and when those are done it opens the file with the most left, so that even one long file is shared by all.
//!
//! Workers share the memory that one test may hold. A test that needs more than its worker's share is run again, with
//! the whole limit, on a thread that takes such tests one at a time. So runaway tests cannot add up.

use std::collections::{BTreeMap, VecDeque};
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::thread;
use std::time::Instant;

use super::listing::{self, Listing};
use super::{OpenFile, Suite, TestCase, TestFile, Worker, unwanted};
use crate::project::Compiling;
use crate::support::error::{Error, Result};
use crate::support::progress::{self, Progress};
use crate::words::session::Session;

/// Room for Fift words that call back into the interpreter, in a build without optimisation.
const WORKER_STACK_BYTES: usize = 16 << 20;
/// How many loaded files a worker keeps for later. Any more are loaded again when their turn comes.
const MAX_OPEN_FILES: usize = 32;

/// What to do with each chosen test.
pub(crate) trait Job: Sync {
    type Output: Send + Sync;

    /// Sets a session up before its file's top level runs: attaches observers, or replaces code.
    fn prepare(&self, _session: &mut Session) {}

    /// Runs one test. `Break` ends the run after the tests that have already begun.
    fn run(&self, file: &mut OpenFile, test: &TestCase) -> ControlFlow<Self::Output, Self::Output>;

    /// The result of a test during which this program itself panicked.
    fn crashed(&self, test: &TestCase, message: &str) -> Self::Output;
}

/// The chosen tests, and their results as they come.
pub(crate) struct Results<T> {
    listings: Vec<Listing>,
    tests: Vec<TestCase>,
    /// How many tests run in all shards together.
    runnable: usize,
    slots: Vec<OnceLock<Option<T>>>,
    queue: Mutex<Queue>,
    changed: Condvar,
    started: Instant,
}

struct Queue {
    /// For each file with tests not yet begun, their positions in `tests`.
    waiting: BTreeMap<usize, VecDeque<usize>>,
    unfinished: usize,
    /// The test that the report is waiting for.
    awaited: Option<usize>,
}

impl Suite {
    /// Runs `job` on up to `threads` workers, and meanwhile `report` on this thread. Tests that have not begun by the
    /// time `report` returns are dropped.
    pub(crate) fn run<J: Job, R>(
        &self,
        threads: usize,
        job: &J,
        report: impl FnOnce(&Arc<Results<J::Output>>) -> Result<R>,
    ) -> Result<R> {
        self.run_chosen(threads, job, true, report)
    }

    /// Like [`Suite::run`], but only loads the files: no test has a result.
    pub(crate) fn list<J: Job, R>(
        &self,
        threads: usize,
        job: &J,
        report: impl FnOnce(&Arc<Results<J::Output>>) -> Result<R>,
    ) -> Result<R> {
        self.run_chosen(threads, job, false, report)
    }

    fn run_chosen<J: Job, R>(
        &self,
        threads: usize,
        job: &J,
        execute: bool,
        report: impl FnOnce(&Arc<Results<J::Output>>) -> Result<R>,
    ) -> Result<R> {
        let started = Instant::now();
        let pool = Pool { suite: self, job, threads, next_file: AtomicUsize::new(0), results: OnceLock::new() };
        let (sender, receiver) = mpsc::channel();
        thread::scope(|scope| {
            let pool = &pool;
            let (large, large_work) = mpsc::channel::<LargeWork<'_>>();
            if threads > 1 {
                // Always the same thread, since one keeps much of the address space that it has once used.
                spawn_worker(scope, || large_work.into_iter().for_each(|work| work(&mut Worker::default())))?;
            }
            let spawn = |count: usize| {
                let spawn_one = |_: &usize| {
                    let (sender, large) = (sender.clone(), large.clone());
                    spawn_worker(scope, move || pool.work(&sender, &large)).is_ok()
                };
                (0..count).take_while(spawn_one).count()
            };
            let loaders = spawn(threads.min(self.files.len()));
            if loaders == 0 && !self.files.is_empty() {
                return Err(no_thread());
            }
            let listings = collect_listings(&receiver, self.files.len(), started);
            let results = pool.results.get_or_init(|| Arc::new(Results::new(self, listings, execute, started)));
            let runnable = results.lock().unfinished;
            spawn(threads.min(runnable).saturating_sub(loaders));
            let outcome = report(results);
            results.cancel();
            outcome
        })
    }
}

/// Starts a thread with the stack that running tests needs.
pub(crate) fn spawn_worker<'scope, T: Send + 'scope>(
    scope: &'scope thread::Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<thread::ScopedJoinHandle<'scope, T>> {
    thread::Builder::new().stack_size(WORKER_STACK_BYTES).spawn_scoped(scope, work).map_err(|_| no_thread())
}

fn no_thread() -> Error {
    Error::Invalid("the system refused to start a thread".into())
}

fn collect_listings(receiver: &mpsc::Receiver<(usize, Listing)>, count: usize, started: Instant) -> Vec<Listing> {
    let mut progress = Progress::since(started);
    let mut listings = BTreeMap::new();
    while listings.len() < count {
        match receiver.recv_timeout(progress::INTERVAL) {
            Ok((index, listing)) => _ = listings.insert(index, listing),
            Err(_) => progress.show(listings.len(), count, "files loaded"),
        }
    }
    listings.into_values().collect()
}

struct Pool<'a, J: Job> {
    suite: &'a Suite,
    job: &'a J,
    threads: usize,
    next_file: AtomicUsize,
    results: OnceLock<Arc<Results<J::Output>>>,
}

impl<J: Job> Pool<'_, J> {
    fn work<'a>(&'a self, listings: &mpsc::Sender<(usize, Listing)>, large: &mpsc::Sender<LargeWork<'a>>) {
        let mut worker = Worker::one_of(self.threads);
        let mut open = BTreeMap::new();
        loop {
            let index = self.next_file.fetch_add(1, Ordering::Relaxed);
            let Some(file) = self.suite.files.get(index) else { break };
            let from_text = unwanted::listing_from_text(file, &self.suite.selection);
            let compiling = if from_text.is_some() { Compiling::Forbidden } else { Compiling::Allowed };
            let prepare = |session: &mut Session| {
                self.job.prepare(session);
                session.loader.compiling = compiling;
            };
            let listing = match guarded(&mut worker, |worker| worker.open(file, prepare)) {
                Ok(loaded) if unwanted::stopped_at_compiler(&loaded) => from_text.unwrap_or_else(|| loaded.listing()),
                Ok(loaded) if loaded.is_cramped() => {
                    drop(loaded);
                    let listing = with_all_memory(large, move |worker| self.open(worker, file).listing());
                    Listing { is_large: true, ..listing.unwrap_or_else(|_| Listing::of_failure(file)) }
                }
                Ok(loaded) => {
                    let listing = loaded.listing();
                    if open.len() < MAX_OPEN_FILES {
                        open.insert(index, loaded);
                    }
                    listing
                }
                Err(_) => Listing::of_failure(file),
            };
            _ = listings.send((index, listing));
        }

        let results = self.results.wait();
        while let Some((index, position)) = results.take_next(&mut open) {
            let (test, listing) = (&results.tests[position], &results.listings[index]);
            let held = open.remove(&index);
            let ran = guarded(&mut worker, |worker| {
                let mut file = held.unwrap_or_else(|| match listing.is_large && !listing.broken {
                    true => worker.open_large(&test.file, |session| self.job.prepare(session)),
                    false => self.open(worker, &test.file),
                });
                let flow = (!file.is_cramped()).then(|| self.job.run(&mut file, test));
                let was_cramped = file.take_cramped();
                open.insert(index, file);
                flow.filter(|_| !was_cramped)
            });
            let ran = ran.transpose().unwrap_or_else(|| {
                with_all_memory(large, move |worker| self.job.run(&mut self.open(worker, &test.file), test))
            });
            let flow = ran.unwrap_or_else(|message| ControlFlow::Continue(self.job.crashed(test, &message)));
            if flow.is_break() {
                results.cancel();
            }
            let (ControlFlow::Continue(output) | ControlFlow::Break(output)) = flow;
            results.finish(position, output);
        }
    }

    fn open(&self, worker: &Worker, file: &Arc<TestFile>) -> OpenFile {
        worker.open(file, |session| self.job.prepare(session))
    }
}

/// What the thread with the whole limit on memory is asked to do.
type LargeWork<'a> = Box<dyn FnOnce(&mut Worker) + Send + 'a>;

fn with_all_memory<'a, T: Send + 'a>(
    large: &mpsc::Sender<LargeWork<'a>>,
    work: impl FnOnce(&mut Worker) -> T + Send + 'a,
) -> Result<T, String> {
    let (reply, replied) = mpsc::channel();
    _ = large.send(Box::new(move |worker| _ = reply.send(guarded(worker, work))));
    replied.recv().map_err(|error| error.to_string())?
}

/// Keeps a bug in this program from taking the other tests with it.
fn guarded<T>(worker: &mut Worker, work: impl FnOnce(&mut Worker) -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(|| work(worker))).map_err(|panic| {
        worker.forget();
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("a bug in fift-test, which should be reported: {}", text.unwrap_or("a panic"))
    })
}

impl<T> Results<T> {
    fn new(suite: &Suite, listings: Vec<Listing>, execute: bool, started: Instant) -> Self {
        let matching = listing::matching(&suite.selection, &listings);
        let runnable = matching.iter().filter(|test| !suite.selection.ignores(test)).count();
        let tests = suite.selection.arrange(&matching);

        let mut queue = Queue { waiting: BTreeMap::new(), unfinished: 0, awaited: None };
        let mut slots = Vec::with_capacity(tests.len());
        for (position, test) in tests.iter().enumerate() {
            if execute && !test.skipped {
                let file = suite.files.partition_point(|file| file.path < test.file.path);
                queue.waiting.entry(file).or_default().push_back(position);
                queue.unfinished += 1;
                slots.push(OnceLock::new());
            } else {
                slots.push(OnceLock::from(None));
            }
        }
        Self { listings, tests, runnable, slots, queue: Mutex::new(queue), changed: Condvar::new(), started }
    }

    /// Every file with all that it declared, chosen or not.
    pub(crate) fn listings(&self) -> &[Listing] {
        &self.listings
    }

    pub(crate) fn tests(&self) -> &[TestCase] {
        &self.tests
    }

    /// Whether any test runs, in this shard or another.
    pub(crate) fn has_runnable(&self) -> bool {
        self.runnable > 0
    }

    /// How many declared tests were not chosen.
    pub(crate) fn left_out(&self) -> usize {
        self.listings.iter().map(|listing| listing.tests.len()).sum::<usize>() - self.tests.len()
    }

    /// The result of the test at `position`, once it has ended; nothing if it was skipped or cancelled.
    pub(crate) fn wait(&self, position: usize) -> Option<&T> {
        let mut progress = Progress::since(self.started);
        let mut queue = self.lock();
        queue.awaited = Some(position);
        loop {
            if let Some(result) = self.slots[position].get() {
                return result.as_ref();
            }
            let woken = self.changed.wait_timeout(queue, progress::INTERVAL).unwrap_or_else(PoisonError::into_inner);
            queue = woken.0;
            if woken.1.timed_out() {
                progress.show(self.tests.len() - queue.unfinished, self.tests.len(), "tests");
            }
        }
    }

    /// Each chosen test with its result, waiting for each in turn.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&TestCase, Option<&T>)> {
        self.tests.iter().enumerate().map(|(position, test)| (test, self.wait(position)))
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The file and the position of the next test for the worker that holds `open`. Closes the files that are done.
    fn take_next(&self, open: &mut BTreeMap<usize, OpenFile>) -> Option<(usize, usize)> {
        let mut queue = self.lock();
        let held = open.keys().copied().find(|file| queue.waiting.contains_key(file));
        let longest = || queue.waiting.iter().rev().max_by_key(|(_, tests)| tests.len()).map(|(&file, _)| file);
        let file = held.or_else(longest)?;
        let tests = queue.waiting.get_mut(&file)?;
        let position = tests.pop_front()?;
        if tests.is_empty() {
            queue.waiting.remove(&file);
        }
        drop(queue);
        open.retain(|&index, _| held.is_some() && index >= file);
        Some((file, position))
    }

    fn finish(&self, position: usize, output: T) {
        _ = self.slots[position].set(Some(output));
        let mut queue = self.lock();
        queue.unfinished -= 1;
        if queue.awaited == Some(position) {
            self.changed.notify_all();
        }
    }

    fn cancel(&self) {
        let mut queue = self.lock();
        for position in std::mem::take(&mut queue.waiting).into_values().flatten() {
            _ = self.slots[position].set(None);
            queue.unfinished -= 1;
        }
        self.changed.notify_all();
    }
}
