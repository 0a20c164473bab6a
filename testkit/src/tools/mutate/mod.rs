//! Mutation testing: changing one instruction at a time, to see whether any test notices.

mod baseline;
mod changes;
mod edits;
mod listing;
mod substitute;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use crate::project::config::Percent;
use crate::runner::{OpenFile, Suite, Worker};
use crate::snapshot::Change;
use crate::support::error::{Error, Result};
use crate::tools::batch::Batch;
use crate::words::session::Search;
use crate::words::session::Session;
use baseline::{KnownFile, KnownTest, Mutant};
pub(crate) use changes::Earlier;
use substitute::substitute;

/// How many files a worker keeps open from one mutant to the next.
const MAX_OPEN_FILES: usize = 32;

pub(crate) struct Options {
    pub search: Search,
    /// Only the contracts with these names, if there are any.
    pub contracts: Vec<String>,
    /// Whether a change of behaviour in a test's record kills a mutant.
    pub snapshots: bool,
    /// Only the lines that differ from this state of the files, if there is one.
    pub since: Option<Box<Earlier>>,
    /// The share of the mutants that must be killed, if not all.
    pub min_score: Option<Percent>,
    pub threads: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Unreached,
    Survived,
    Killed,
}

/// Tries every mutant. Returns the report, and whether enough were killed.
pub(crate) fn run(suite: &Suite, options: &Options) -> Result<(String, bool)> {
    let started = Instant::now();
    let (files, mut mutants) = baseline::survey(suite, options.threads, options.search)?;
    let has_mutants = |name: &&String| mutants.iter().any(|mutant| *mutant.contract.name == **name);
    if let Some(unknown) = options.contracts.iter().find(|name| !has_mutants(name)) {
        let mut names: Vec<&str> = mutants.iter().map(|mutant| &*mutant.contract.name).collect();
        names.dedup();
        return Err(Error::Invalid(format!("no contract is called {unknown:?}; these are: {}", names.join(", "))));
    }
    mutants
        .retain(|it| options.contracts.is_empty() || options.contracts.iter().any(|name| *it.contract.name == *name));

    if let Some(earlier) = &options.since {
        changes::retain_changed(&mut mutants, earlier)?;
        if mutants.is_empty() {
            return Ok(("no changed line has anything to mutate\n".to_owned(), true));
        }
    }

    let fates = try_all(&files, &mutants, options, started)?;
    let mut report = listing::render(&mutants, &fates, started.elapsed());
    let killed = fates.iter().filter(|&&fate| fate == Fate::Killed).count();
    let Some(minimum) = options.min_score else { return Ok((report, killed == fates.len())) };
    let is_enough = minimum.is_reached_by(killed, fates.len());
    report += &listing::score(killed, fates.len(), minimum, is_enough);
    Ok((report, is_enough))
}

fn try_all(files: &[KnownFile], mutants: &[Mutant], options: &Options, started: Instant) -> Result<Vec<Fate>> {
    Batch { items: mutants, noun: "mutants", threads: options.threads, started }.map(|| {
        let mut trier = Trier { files, options, worker: Worker::default(), open: HashMap::new() };
        move |mutant: &Mutant| trier.fate_of(mutant)
    })
}

/// One thread's part.
struct Trier<'a> {
    files: &'a [KnownFile],
    options: &'a Options,
    worker: Worker,
    /// Files whose top level has run without a mutant, by their number.
    open: HashMap<usize, OpenFile>,
}

impl Trier<'_> {
    fn fate_of(&mut self, mutant: &Mutant) -> Fate {
        let mut fate = Fate::Unreached;
        for number in 0..self.files.len() {
            fate = fate.max(self.fate_in_file(number, mutant));
            if fate == Fate::Killed {
                break;
            }
        }
        fate
    }

    fn fate_in_file(&mut self, number: usize, mutant: &Mutant) -> Fate {
        let (known, options) = (&self.files[number], self.options);
        let plant = |session: &mut Session| {
            session.searches.options = options.search;
            session.machine.substitute = Some(substitute(mutant.contract.hash, Arc::clone(&mutant.edit)));
        };
        let fate = |killed| if killed { Fate::Killed } else { Fate::Survived };

        // Every test starts from what the top level leaves.
        if known.top_level.has(mutant) {
            let mut file = self.worker.open(&known.file, plant);
            return fate(file.is_broken() || known.tests.iter().any(|test| notices(&mut file, test, options)));
        }
        let mut reaching = known.tests.iter().filter(|test| test.reach.has(mutant)).peekable();
        if reaching.peek().is_none() {
            return Fate::Unreached;
        }
        let open = || self.worker.open(&known.file, |session| session.searches.options = options.search);
        let mut file = self.open.remove(&number).unwrap_or_else(open);
        file.session().into_iter().for_each(|session| plant(&mut session.borrow_mut()));
        let killed = reaching.any(|test| notices(&mut file, test, options));
        if self.open.len() < MAX_OPEN_FILES {
            self.open.insert(number, file);
        }
        fate(killed)
    }
}

fn notices(file: &mut OpenFile, known: &KnownTest, options: &Options) -> bool {
    let run = file.run(&known.test);
    run.failure.is_some()
        || (options.snapshots && Change::between(&known.snapshot, &run.snapshot()) == Change::Behaviour)
}
