//! One part of a hunt: a search of one test file with a random stream of its own. It shares nothing with the others,
//! so its result does not depend on threads or shards.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::explore::{Explorer, Knowledge};
use super::finding::Findings;
use super::ground::{self, Heard};
use super::judge::Judge;
use super::position::Point;
use super::reach::{Reach, Surveyor};
use super::roles::Customs;
use super::step::Player;
use super::survey::{History, Survey};
use super::write_up::{WriteUp, Writer};
use crate::guidance::feature;
use crate::runner::{OpenFile, TestCase, TestFile, Worker};
use crate::support::error::{Error, Result};
use crate::support::indent;
use crate::words::session::{Journal, Scene, Search, Searching, Shared};
use crate::words::with_invariant;

/// Where there are invariants, they get one part in this many of the budget.
const INVARIANTS_ONE_IN: u32 = 3;

/// How long a search goes on.
#[derive(Clone, Copy)]
pub(super) enum Budget {
    Transactions(u64),
    Time(Duration),
}

impl Budget {
    pub fn share(self, parts: u32, of: u32) -> Self {
        match self {
            Self::Transactions(all) => Self::Transactions(all / u64::from(of) * u64::from(parts)),
            Self::Time(all) => Self::Time(all / of * parts),
        }
    }
}

pub(super) struct Lane<'a> {
    pub file: &'a Arc<TestFile>,
    pub tests: &'a [TestCase],
    /// Among the lanes of its file.
    pub number: usize,
    pub seed: u64,
    pub budget: Budget,
    /// The cases of each property, unless the configuration decides.
    pub runs: Option<usize>,
    /// The cost so far of all lanes.
    pub spent: &'a AtomicU64,
}

#[derive(Default)]
pub(super) struct Harvest {
    pub write_ups: Vec<WriteUp>,
    pub reach: Reach,
    pub transactions: u64,
    pub notes: BTreeSet<String>,
}

/// What a lane works with.
struct Kit {
    open: OpenFile,
    session: Shared,
    player: Player,
    surveyor: Surveyor,
    knowledge: Knowledge,
    random: Rng,
    harvest: Harvest,
}

impl Lane<'_> {
    pub fn hunt(&self, worker: &Worker) -> Result<Harvest> {
        let open = worker.open(self.file, |session| {
            let seed = self.seed.wrapping_add(self.number as u64);
            session.searches.options = Search { seed: Some(seed), runs: self.runs, ..Search::default() };
            session.searches.journal = Some(Journal::default());
        });
        let Some(session) = open.session().filter(|_| !open.is_broken()).cloned() else {
            let failure = indent(open.top_level().failure.as_deref().unwrap_or_default());
            return Err(Error::Invalid(format!("the top level of {} failed:\n{failure}", self.file.name)));
        };
        if session.borrow().searches.includes {
            return Ok(Harvest::default());
        }
        let surveyor = Surveyor::new(&session.borrow());
        let mut kit = Kit {
            open,
            session,
            player: Player::new(self.file.settings.dialect),
            surveyor,
            knowledge: Knowledge::default(),
            random: Rng::with_seed(feature((self.seed, self.number))),
            harvest: Harvest::default(),
        };
        let histories = self.run_tests(&mut kit, worker);
        // The stranger's guesses must cause no requests.
        if let Some(fork) = &kit.session.borrow().machine.fork {
            fork.allow_fetching(false);
        }
        let invariants = self.invariants(&histories);
        let parts = INVARIANTS_ONE_IN * invariants.len().max(1) as u32;

        let judge = Judge { player: &mut kit.player, customs: Customs::default(), invariant: None };
        let mut explorer = Explorer::new(judge, &mut kit.knowledge, &mut kit.surveyor, &mut kit.random);
        Survey::run(&mut explorer, &histories);
        self.spend(&mut explorer, self.budget.share(parts - invariants.len() as u32, parts));
        let findings = explorer.into_findings();
        self.write_up(&mut kit, findings, worker);

        for (test, number) in invariants {
            self.hunt_invariant(&mut kit, test, number, self.budget.share(1, parts), worker);
        }
        Ok(Harvest { reach: kit.surveyor.reach(), transactions: kit.player.transactions, ..kit.harvest })
    }

    /// The top level comes first.
    fn run_tests(&self, kit: &mut Kit, worker: &Worker) -> Vec<History> {
        let tests: Vec<_> = self.tests.iter().filter_map(|test| Some((test, test.title.clone()?))).collect();
        let take_history = |kit: &Kit, title: String, has_passed: bool, is_set_up| {
            let mut session = kit.session.borrow_mut();
            let journal = session.searches.journal.replace(Journal::default()).unwrap_or_default();
            History { title, journal, end: has_passed.then(|| Scene::of(&session.state)), is_set_up }
        };
        let mut histories = vec![take_history(kit, String::new(), true, !tests.is_empty())];
        // A finding names the top level by the empty title.
        for (test, title) in tests.into_iter().filter(|(_, title)| !title.is_empty()) {
            let has_passed = kit.open.run(test).failure.is_none();
            let history = take_history(kit, title, has_passed, false);
            if let Some(breach) = &history.journal.breach {
                let write_up = self.writer(kit, worker).map(|mut writer| writer.of_breach(&history.title, breach));
                kit.harvest.write_ups.extend(write_up);
            } else if !has_passed {
                kit.harvest
                    .notes
                    .insert(format!("{} fails, so only the states before its failure were used", test.name));
            }
            histories.push(history);
        }
        histories
    }

    /// The invariants that passed, each as its test and its number among the searches of that.
    fn invariants(&self, histories: &[History]) -> Vec<(&TestCase, usize)> {
        let mut invariants = Vec::new();
        for history in histories.iter().filter(|history| history.end.is_some()) {
            let Some(test) = self.tests.iter().find(|test| test.title.as_ref() == Some(&history.title)) else {
                continue;
            };
            let numbers = (1..).zip(&history.journal.searches).filter(|(_, is_invariant)| **is_invariant);
            invariants.extend(numbers.map(|(number, _)| (test, number)));
        }
        invariants
    }

    /// Lets the stranger act in place of an invariant's actions.
    fn hunt_invariant(
        &self,
        kit: &mut Kit,
        test: &TestCase,
        number: usize,
        budget: Budget,
        worker: &Worker,
    ) -> Option<()> {
        kit.session.borrow_mut().searches.journal = Some(Journal::new(Searching::StopAt(number)));
        kit.open.run(test);
        let stopped = kit.session.borrow_mut().searches.journal.take()?.stopped?;
        if !stopped.judges_any_chain {
            let cause =
                "keeps count in variables, which a stranger would not, so it was tried with its own actions only";
            kit.harvest.notes.insert(format!("the invariant of {} {cause}", test.name));
            return None;
        }
        let scene = Scene::of(&kit.session.borrow().state);
        let start =
            ground::start(test.title.as_ref()?, Point::Search(number), &scene, &Heard::default(), &mut kit.surveyor);
        let findings = with_invariant(kit.open.interpreter()?, &kit.session, &stopped.block, |holds| {
            let judge =
                Judge { player: &mut kit.player, customs: Customs::default(), invariant: Some(Box::new(holds)) };
            let mut explorer = Explorer::new(judge, &mut kit.knowledge, &mut kit.surveyor, &mut kit.random);
            explorer.add_start(&start);
            self.spend(&mut explorer, budget);
            explorer.into_findings()
        });
        self.write_up(kit, findings.ok()?, worker);
        Some(())
    }

    fn spend(&self, explorer: &mut Explorer, budget: Budget) {
        let started = Instant::now();
        let first = explorer.judge.player.cost;
        let mut counted = first;
        explorer.explore(|cost| {
            self.spent.fetch_add(cost - counted, Ordering::Relaxed);
            counted = cost;
            match budget {
                Budget::Transactions(most) => cost - first < most,
                Budget::Time(longest) => started.elapsed() < longest,
            }
        });
    }

    fn write_up(&self, kit: &mut Kit, findings: Findings, worker: &Worker) {
        let Some(mut writer) = self.writer(kit, worker) else { return };
        let write_ups: Vec<_> = findings.into_iter().filter_map(|finding| writer.of_finding(&finding)).collect();
        kit.harvest.write_ups.extend(write_ups);
    }

    fn writer<'w>(&'w self, kit: &'w mut Kit, worker: &'w Worker) -> Option<Writer<'w>> {
        let fift = kit.open.interpreter()?;
        Some(Writer { source: self.file, worker, fift, player: &mut kit.player, surveyor: &mut kit.surveyor })
    }
}
