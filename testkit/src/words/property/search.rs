//! Looking for a case that fails: the saved ones first, then new ones.

use std::mem;
use std::time::Instant;

use fastrand::Rng;
use fift_lang::{Error, ErrorKind, Interpreter, Result};
use sha2::{Digest, Sha256};

use super::dealer::{Bias, Case, Dealer, Tapes, tapes_of};
use super::generator::Maker;
use super::guide::Guide;
use super::saved::Saved;
use super::shrink::shrink;
use super::subject::{Script, Subject};
use crate::guidance::Tracer;
use crate::support::count;
use crate::support::files;
use crate::words::session::{Breach, Searching, Session, Shared, Stopped};
use crate::words::trials::{self, Stop, Trials, Tried};

/// `assume` may turn down this many cases for each that is wanted, and never fewer than the second number in all.
const DISCARDS_PER_RUN: usize = 20;
const MIN_DISCARDS: usize = 1000;
/// How many sequences show whether an invariant compares the chain with a model that its actions keep.
const SEQUENCES_TO_TELL_A_MODEL: usize = 8;
const MAX_SHRINK_RUNS: usize = 20_000;

/// How one property is searched.
struct Plan {
    runs: usize,
    seed: u64,
    random: Rng,
    /// Its number in the test, and the test's saved failures. One inside another search has neither.
    saved: Option<(usize, Saved)>,
    saves: bool,
    shrinks: bool,
    /// The stream of the extra cases, if there are to be any.
    guidance: Option<Rng>,
}

impl Plan {
    fn new(session: &mut Session) -> Result<Self> {
        let (context, configured) = (&mut session.searches, &session.settings.fuzz);
        let mut saved = None;
        if context.nesting == 0 {
            context.properties += 1;
            let read = Saved::read(&context.test_file, context.title.as_deref()).map_err(|error| error.to_string())?;
            saved = Some((context.properties, read));
        }
        let seed = context.options.seed.unwrap_or(configured.seed);
        // Each property has its own stream, so no filter, order or thread count changes what it is given.
        let digest = Sha256::digest(format!("{seed} {} {} {:?}", context.properties, context.nesting, context.title));
        let stream = digest.iter().take(size_of::<u64>()).fold(0, |stream, &byte| stream << 8 | u64::from(byte));
        Ok(Self {
            runs: context.options.runs.unwrap_or(configured.runs.get()),
            seed,
            random: Rng::with_seed(stream),
            guidance: configured.guided.then(|| Rng::with_seed(!stream)),
            saved,
            saves: context.options.saves,
            shrinks: !context.options.hasty,
        })
    }
}

struct Counterexample {
    case: Case,
    error: Error,
    /// How it was come by.
    history: String,
}

/// Runs the cases of `subject`, and leaves no trace if all pass.
pub(super) fn test(fift: &mut Interpreter, session: &Shared, subject: &Subject) -> Result<()> {
    let searching = announce(&mut session.borrow_mut(), subject);
    match searching {
        Searching::Run => {}
        Searching::Skip => return Ok(()),
        Searching::StopAt(_) => return stop_before(fift, session, subject),
    }
    let mut plan = Plan::new(&mut session.borrow_mut())?;
    let found = Trials::run(fift, session, |trials| -> Result<_> {
        let found = find(trials, subject, &mut plan)?;
        Ok(found.map(|found| if plan.shrinks { simplify(trials, subject, found) } else { found }))
    })??;
    match found {
        Some(found) => Err(report(fift, session, subject, plan, found)),
        None if subject.is_sequence() => fift.print(format!("invariant: {} passed\n", count(plan.runs, "sequence"))),
        None => fift.print(format!("for-all: {} passed\n", count(plan.runs, "case"))),
    }
}

/// Tells the journal, if there is one, that the test has come to a search. Gives what is to become of that.
fn announce(session: &mut Session, subject: &Subject) -> Searching {
    let is_outermost = session.searches.nesting == 0;
    let Some(journal) = session.searches.journal.as_mut().filter(|_| is_outermost) else { return Searching::Run };
    journal.searches.push(subject.is_sequence());
    match journal.searching {
        Searching::StopAt(number) if number != journal.searches.len() => Searching::Skip,
        searching => searching,
    }
}

/// Ends the test, and leaves the block of the search in the journal.
fn stop_before(fift: &mut Interpreter, session: &Shared, subject: &Subject) -> Result<()> {
    let (Subject::Property { body: block, .. } | Subject::Invariant { check: block, .. }) = subject;
    // A block that judges the chain alone passes where the actions lead, even if the variables know nothing of them.
    let judges_any_chain = subject.is_sequence()
        && Trials::run(fift, session, |trials| {
            let mut random = Rng::with_seed(0);
            (0..SEQUENCES_TO_TELL_A_MODEL).all(|_| {
                _ = run(trials, subject, Dealer::fresh(&mut random, Bias::Mixed));
                let chain = trials.session.borrow().state.chain.clone();
                trials.reset();
                trials.session.borrow_mut().state.chain = chain;
                trials::check(trials.fift, trials.session, block, 0).is_ok()
            })
        })?;
    if let Some(journal) = &mut session.borrow_mut().searches.journal {
        journal.stopped = Some(Stopped { block: block.clone(), judges_any_chain });
    }
    Err(Error::of_kind(ErrorKind::Quit, "the test was stopped before a search"))
}

fn run(trials: &mut Trials, subject: &Subject, mut dealer: Dealer) -> (Tried, Case) {
    trials.reset();
    let mut maker = Maker { fift: trials.fift, session: trials.session, dealer: &mut dealer };
    (subject.run(&mut maker, &mut Script::default()), dealer.dealt)
}

/// A guide, with the tracer that it learns from.
struct Guided {
    guide: Guide,
    /// The machine has it while a case is watched.
    tracer: Option<Tracer>,
}

impl Guided {
    /// Runs a case under the tracer, and learns from it if it passes.
    fn watch(&mut self, trials: &mut Trials, subject: &Subject, dealer: Dealer) -> (Tried, Case) {
        mem::swap(&mut self.tracer, &mut trials.session.borrow_mut().machine.tracer);
        let (ended, case) = run(trials, subject, dealer);
        mem::swap(&mut self.tracer, &mut trials.session.borrow_mut().machine.tracer);
        if let (Some(trace), Ok(())) = (self.tracer.as_mut().map(Tracer::take), &ended) {
            self.guide.learn(&case, &trace);
        }
        (ended, case)
    }

    /// Tries the case that the guide suggests after a random one, if it has any.
    fn follow_up(&mut self, trials: &mut Trials, subject: &Subject, latest: &Case) -> Option<(Tried, Case)> {
        let tapes = self.guide.next(latest)?;
        Some(self.watch(trials, subject, Dealer::given(&tapes)))
    }
}

fn find(trials: &mut Trials, subject: &Subject, plan: &mut Plan) -> Result<Option<Counterexample>> {
    for tapes in plan.saved.iter().flat_map(|(property, saved)| saved.cases_of(*property)) {
        match run(trials, subject, Dealer::given(&tapes)) {
            (Ok(()) | Err(Stop::Discarded), _) => {}
            (Err(Stop::Broken(error)), _) => return Err(error),
            (Err(Stop::Failed(error)), case) => {
                return Ok(Some(Counterexample { case, error, history: "a saved case failed again".to_owned() }));
            }
        }
    }
    let (mut passed, mut discarded) = (0, 0);
    let mut biases = [Bias::Lowest, Bias::Highest].into_iter();
    let dialect = trials.session.borrow().settings.dialect;
    let mut guided = plan
        .guidance
        .take()
        .map(|random| Guided { guide: Guide::new(random, subject.is_sequence()), tracer: Some(Tracer::new(dialect)) });
    while passed < plan.runs {
        let dealer = Dealer::fresh(&mut plan.random, biases.next().unwrap_or(Bias::Mixed));
        let is_watched = guided.as_mut().is_some_and(|guided| guided.guide.watches_next());
        let tried = match guided.as_mut().filter(|_| is_watched) {
            Some(guided) => guided.watch(trials, subject, dealer),
            None => run(trials, subject, dealer),
        };
        match tried {
            (Ok(()), latest) => {
                passed += 1;
                match guided.as_mut().and_then(|guided| guided.follow_up(trials, subject, &latest)) {
                    Some((Err(Stop::Broken(error)), _)) => return Err(error),
                    Some((Err(Stop::Failed(error)), case)) => {
                        let history = format!(
                            "a guided case failed after case {passed} of {}, with --fuzz-seed {}",
                            plan.runs, plan.seed
                        );
                        return Ok(Some(Counterexample { case, error, history }));
                    }
                    _ => {}
                }
            }
            (Err(Stop::Discarded), _) if discarded < MIN_DISCARDS.max(plan.runs.saturating_mul(DISCARDS_PER_RUN)) => {
                discarded += 1;
            }
            (Err(Stop::Discarded), _) => {
                let error =
                    Error::new(format!("`assume` turned down {discarded} cases, and let only {passed} through"));
                return Err(error.help("narrow the generators instead, with `any-between`, `one-of` or `combine`"));
            }
            (Err(Stop::Broken(error)), _) => return Err(error),
            (Err(Stop::Failed(error)), case) => {
                let history = format!("case {} of {} failed, with --fuzz-seed {}", passed + 1, plan.runs, plan.seed);
                return Ok(Some(Counterexample { case, error, history }));
            }
        }
    }
    Ok(None)
}

/// Shrinks for at most the time that a test may take. A case that fails at another word is another bug.
fn simplify(trials: &mut Trials, subject: &Subject, found: Counterexample) -> Counterexample {
    if found.error.kind() == ErrorKind::Timeout {
        return found;
    }
    let place = |error: &Error| error.location().map(ToString::to_string);
    let (started, patience) = (Instant::now(), trials.session.borrow().settings.limits.time.0);
    let (mut runs, mut is_cut) = (0, false);
    let case = shrink(found.case, subject.is_sequence(), |tapes: &Tapes| {
        is_cut = is_cut || runs == MAX_SHRINK_RUNS || started.elapsed() > patience;
        if is_cut {
            return None;
        }
        runs += 1;
        let (ended, case) = run(trials, subject, Dealer::given(tapes));
        matches!(ended, Err(Stop::Failed(error)) if place(&error) == place(&found.error)).then_some(case)
    });
    let shrinking = if is_cut { "shrinking was stopped after" } else { "shrunk in" };
    Counterexample { case, history: format!("{}; {shrinking} {}", found.history, count(runs, "run")), ..found }
}

/// Runs the case once more for the record, so that it is explained like any other failure, and saves it.
fn report(fift: &mut Interpreter, session: &Shared, subject: &Subject, plan: Plan, found: Counterexample) -> Error {
    let (tapes, mut script) = (tapes_of(&found.case), Script::default());
    let again = subject.run(&mut Maker { fift, session, dealer: &mut Dealer::given(&tapes) }, &mut script);
    let error = match again {
        Err(Stop::Failed(error)) => error,
        _ => found.error.note("the case passed when it was run again, so it depends on something outside the test"),
    };
    let lines = script.to_fift(fift, session.borrow().state.names.catalog());
    if let Some(journal) = &mut session.borrow_mut().searches.journal {
        let search = journal.searches.len();
        journal.breach = Some(Breach { search, is_sequence: subject.is_sequence(), lines: lines.clone() });
    }
    let error = error.note(match subject {
        _ if lines.is_empty() => "before any action".to_owned(),
        Subject::Invariant { .. } => format!("after these actions:\n  {}", lines.join("\n  ")),
        Subject::Property { .. } => format!("with these arguments:\n  {}", lines.join("\n  ")),
    });
    let error = error.note(found.history);
    let Some((property, saved)) = plan.saved.filter(|_| plan.saves && !lines.is_empty()) else { return error };
    let path = files::display(&saved.path);
    match saved.add(property, &tapes, &lines) {
        Ok(()) => error.note(format!("saved in {path}, to be tried first from now on")),
        Err(cause) => error.note(format!("the case was not saved: {cause}")),
    }
}
