//! `hunt`: a stranger on the tests' chain, looking for bugs that nobody wrote a test for.
//!
//! | Part | Files |
//! | --- | --- |
//! | From the tests to starts and first steps | `survey`, `ground`, `opening`, `peers`, `jettons` |
//! | The search | `explore`, `agenda`, `corpus`, `position`, `step` |
//! | Making its steps | `layout`, `vary`, `hints`, `solve`, `typed`, `phrases` |
//! | What counts as a bug | `judge`, `roles`, `finding`, `shrink` |
//! | Telling the user | `write_up`, `script`, `spelling`, `filing`, `reach` |

mod agenda;
mod corpus;
mod explore;
mod filing;
mod finding;
mod ground;
mod hints;
mod jettons;
mod judge;
mod lane;
mod layout;
mod opening;
mod peers;
mod phrases;
mod position;
mod reach;
mod roles;
mod script;
mod shrink;
mod solve;
mod spelling;
mod step;
mod survey;
mod typed;
mod vary;
mod write_up;

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{panic, thread};

pub(crate) use filing::{Fate, Filed};
use lane::{Budget, Harvest, Lane};
pub(crate) use reach::Reach;

use crate::runner::{self, Shard, TestCase, Worker};
use crate::support::error::{Error, Result};
use crate::support::progress::{self, Progress};

/// Findings are written to the folder of this name beside their test file.
pub(crate) const FOLDER: &str = "findings";

/// A hunt has at least this many lanes, so that threads can share one file.
const MIN_LANES: usize = 4;
/// A larger budget gets a lane for each so many transactions, up to the second number.
const LANE_TRANSACTIONS: u64 = 1_000_000;
const MAX_LANES: u64 = 64;

pub(crate) struct Options {
    /// These three override the configuration.
    pub transactions: Option<u64>,
    pub seed: Option<u64>,
    pub runs: Option<usize>,
    /// In place of a number of transactions.
    pub time: Option<Duration>,
    pub threads: usize,
    pub shard: Option<Shard>,
}

pub(crate) struct Hunted {
    pub findings: Vec<Filed>,
    pub reach: Reach,
    pub transactions: u64,
    pub seed: u64,
    pub duration: Duration,
    pub notes: BTreeSet<String>,
}

/// Hunts from `tests`, which are in the order of their files, and writes what it finds.
pub(crate) fn run(tests: &[TestCase], options: &Options) -> Result<Hunted> {
    let started = Instant::now();
    let spent = AtomicU64::new(0);
    let lanes = plan(tests, options, &spent);
    let seed = lanes.first().map_or(0, |lane| lane.seed);
    let mut whole = Harvest::default();
    for harvest in hunt_all(&lanes, options.threads, &spent, started)? {
        whole.write_ups.extend(harvest.write_ups);
        whole.reach.merge(harvest.reach);
        whole.transactions += harvest.transactions;
        whole.notes.extend(harvest.notes);
    }
    let Harvest { write_ups, reach, transactions, notes } = whole;
    if reach.contracts().next().is_none() && write_ups.is_empty() {
        return Err(Error::Invalid("there is nothing to hunt: these tests put no contract on the chain".into()));
    }
    let filed =
        thread::scope(|scope| runner::spawn_worker(scope, || filing::file(write_ups)).map(|thread| thread.join()));
    let findings = filed?.unwrap_or_else(|panic| panic::resume_unwind(panic))?;
    Ok(Hunted { findings, reach, transactions, seed, duration: started.elapsed(), notes })
}

/// The lanes of this shard. Every shard has as many in each file, so none is left without work.
fn plan<'a>(tests: &'a [TestCase], options: &Options, spent: &'a AtomicU64) -> Vec<Lane<'a>> {
    let files: Vec<&[TestCase]> = tests.chunk_by(|a, b| a.file.path == b.file.path).collect();
    let shards = options.shard.map_or(1, |shard| shard.count);
    let mut lanes = Vec::new();
    for tests in &files {
        let file = &tests[0].file;
        let transactions = options.transactions.unwrap_or(file.settings.hunt.transactions.get());
        let wanted = MIN_LANES.max((transactions / LANE_TRANSACTIONS).min(MAX_LANES) as usize);
        let count =
            if options.time.is_some() { options.threads } else { wanted.div_ceil(shards) }.div_ceil(files.len());
        let in_shard = count * files.len();
        let budget = match options.time {
            Some(time) => Budget::Time(time / in_shard.div_ceil(options.threads) as u32),
            None => Budget::Transactions(transactions / in_shard as u64 / shards as u64),
        };
        let seed = options.seed.unwrap_or(file.settings.fuzz.seed);
        let numbers = (options.shard.map_or(0, |shard| shard.index - 1)..usize::MAX).step_by(shards).take(count);
        lanes.extend(numbers.map(|number| Lane { file, tests, number, seed, budget, runs: options.runs, spent }));
    }
    lanes
}

/// The harvests in the order of their lanes.
fn hunt_all(lanes: &[Lane], threads: usize, spent: &AtomicU64, started: Instant) -> Result<Vec<Harvest>> {
    let next = AtomicUsize::new(0);
    let work = |harvests: mpsc::Sender<(usize, Result<Harvest>)>| {
        let worker = Worker::default();
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for (number, lane) in numbers.map_while(|number| Some((number, lanes.get(number)?))) {
            _ = harvests.send((number, lane.hunt(&worker)));
        }
    };
    let mut harvests = thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in std::iter::repeat_n(sender, threads.min(lanes.len())) {
            runner::spawn_worker(scope, || work(sender))?;
        }
        let mut harvests = Vec::new();
        let mut progress = Progress::since(started);
        loop {
            match receiver.recv_timeout(progress::INTERVAL) {
                Ok(harvest) => harvests.push(harvest),
                Err(mpsc::RecvTimeoutError::Timeout) => show(&mut progress, lanes, spent.load(Ordering::Relaxed)),
                Err(mpsc::RecvTimeoutError::Disconnected) => return Ok::<_, Error>(harvests),
            }
        }
    })?;
    harvests.sort_by_key(|(number, _)| *number);
    harvests.into_iter().map(|(_, harvest)| harvest).collect()
}

fn show(progress: &mut Progress, lanes: &[Lane], spent: u64) {
    let budgets = lanes.iter().map(|lane| match lane.budget {
        Budget::Transactions(most) => Some(most),
        Budget::Time(_) => None,
    });
    match budgets.sum::<Option<u64>>() {
        Some(total) => progress.show(spent.min(total) as usize, total as usize, "transactions"),
        None => progress.show_text(&format!("{spent} transactions")),
    }
}
