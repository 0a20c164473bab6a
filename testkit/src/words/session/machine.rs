//! The one way into the VM. Every run of a test passes here, those of transactions too.

use std::any::Any;
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fift_chain::internal::PastRun;
use fift_lang::{Error, ErrorKind, Result};
use fift_vm::internal::EngineInternals;
use fift_vm::{Engine, Observer, Outcome, Run};

use crate::guidance::Tracer;
use crate::project::config::Settings;
use crate::project::load::Contract;
use crate::project::network::ForkSource;
use crate::transcript::Replay;

/// A worker's engine, whose decoded code serves all of its files.
pub(crate) type SharedEngine = Rc<RefCell<Engine>>;

/// A tool that watches every run step by step.
pub(crate) trait Probe: Observer + Any {
    fn loaded(&mut self, contract: &Contract);
    fn begin(&mut self, run: &Run);
    fn end(&mut self, outcome: &Outcome);
    /// All that it has seen since it was last asked, in a type of its own.
    fn take_findings(&mut self) -> Rc<dyn Any>;
}

/// Makes runs in the engine's place.
pub(crate) type Substitute = Box<dyn FnMut(&mut Engine, Run) -> Outcome>;

/// How much of its gas a test has used, and how much time it has left.
pub(crate) struct Budget(u64, Option<Duration>);

pub(crate) struct Machine {
    engine: SharedEngine,
    settings: Arc<Settings>,
    /// Without one, runs take the fast path.
    pub probe: Option<Rc<RefCell<dyn Probe>>>,
    /// With one, no run is watched or kept for replay.
    pub substitute: Option<Substitute>,
    /// With one, runs are traced for the search of a property.
    pub tracer: Option<Tracer>,
    /// Keep a replay of every run, and not only of those that fail.
    pub replays_all: bool,
    pub output: Output,
    /// The network's state, if the test runs on a fork.
    pub fork: Option<Rc<ForkSource>>,
    /// The bytes that a test may hold.
    pub memory_limit: usize,
    replay: Option<Replay>,
    gas_used: u64,
    out_of_memory: bool,
    deadline: Option<Instant>,
}

impl Machine {
    pub(super) fn new(engine: SharedEngine, settings: &Arc<Settings>, fork: Option<Rc<ForkSource>>) -> Self {
        let output = Output { text: Rc::default(), limit: settings.limits.of_interpreter().output };
        let memory_limit = settings.limits.of_interpreter().memory;
        let settings = Arc::clone(settings);
        Self {
            engine,
            settings,
            probe: None,
            substitute: None,
            tracer: None,
            replays_all: false,
            output,
            fork,
            memory_limit,
            replay: None,
            gas_used: 0,
            out_of_memory: false,
            deadline: None,
        }
    }

    /// Makes a past run again for `observer`, outside the test's limits and for at most `patience`.
    pub(crate) fn replay(&self, past: &PastRun, observer: &mut dyn Observer, patience: Duration) -> Outcome {
        let mut run = past.run.clone();
        run.deadline = Instant::now().checked_add(patience);
        self.engine.borrow_mut().run_observed(run, observer)
    }

    /// Gives a new test its gas and time. Returns its deadline.
    pub(crate) fn start_test(&mut self) -> Option<Instant> {
        self.gas_used = 0;
        self.out_of_memory = false;
        self.replay = None;
        if let Some(fork) = &self.fork {
            fork.start_test();
        }
        self.deadline = Instant::now().checked_add(self.settings.limits.time.0);
        self.deadline
    }

    pub(crate) fn time_left(&self) -> Duration {
        self.budget().1.unwrap_or(Duration::MAX)
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget(self.gas_used, self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())))
    }

    /// Forgets the gas and time spent since `budget` was taken. Returns the new deadline.
    pub(crate) fn restore_budget(&mut self, Budget(gas_used, time_left): Budget) -> Option<Instant> {
        self.gas_used = gas_used;
        self.deadline = time_left.and_then(|left| Instant::now().checked_add(left));
        self.deadline
    }

    /// Returns the new deadline.
    pub(crate) fn extend_deadline(&mut self, by: Duration) -> Option<Instant> {
        self.deadline = self.deadline.and_then(|deadline| deadline.checked_add(by));
        self.deadline
    }

    /// On a fork, gives back the time spent waiting for its state. Returns the deadline.
    pub(crate) fn excuse_waiting(&mut self) -> Option<Instant> {
        let waited = self.fork.as_ref().map(|fork| fork.take_waited());
        waited.map_or(self.deadline, |waited| self.extend_deadline(waited))
    }

    pub(super) fn check_limits(&mut self) -> Result<()> {
        if let Some(fork) = &self.fork {
            fork.check_libraries()?;
            self.excuse_waiting();
        }
        if std::mem::take(&mut self.out_of_memory) {
            return Err(fift_lang::internal::out_of_memory(&self.settings.limits.of_interpreter()));
        }
        let limit = self.settings.limits.test_gas;
        if self.gas_used > limit {
            let error = Error::of_kind(ErrorKind::Limit, format!("the test has used more than {limit} gas"));
            return Err(error.help("if that is intended, raise the limit named `test-gas`"));
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::of_kind(ErrorKind::Timeout, "the time limit has passed"));
        }
        Ok(())
    }

    /// Runs within what is left of the test's gas and time.
    fn run_once(&mut self, mut run: Run) -> Outcome {
        // One more than is left, so that a run which is cut short is seen to have passed the limit.
        let allowance = self.settings.limits.test_gas.saturating_sub(self.gas_used).saturating_add(1);
        run.gas_limit = run.gas_limit.min(allowance);
        run.gas_max = run.gas_max.map(|max| max.min(allowance));
        run.dialect = self.settings.dialect;
        run.deadline = self.deadline;
        run.debug = true;
        self.engine.borrow_mut().set_memory_limit(self.memory_limit);

        let kept = self.substitute.is_none().then(|| run.clone());
        let outcome = match (&mut self.substitute, &self.probe) {
            (None, None) => match &mut self.tracer {
                Some(tracer) => tracer.run(&mut self.engine.borrow_mut(), run),
                None => self.engine.borrow_mut().run(run),
            },
            (Some(substitute), _) => substitute(&mut self.engine.borrow_mut(), run),
            (None, Some(probe)) => {
                // Watching must not change which cases a property gets.
                if let Some(tracer) = &mut self.tracer {
                    tracer.run(&mut self.engine.borrow_mut(), run.clone());
                }
                let mut probe = probe.borrow_mut();
                probe.begin(&run);
                let outcome = self.engine.borrow_mut().run_observed(run, &mut *probe);
                probe.end(&outcome);
                outcome
            }
        };
        self.gas_used = self.gas_used.saturating_add(outcome.gas_used);
        self.out_of_memory |= fift_vm::internal::ran_out_of_memory(&outcome);
        self.output.add(&outcome.debug_output);
        self.replay = kept.filter(|_| (self.replays_all || !outcome.is_success()) && !outcome.timed_out).map(|run| {
            let Outcome { missing_library, missing_parameter, gas_limit, accepted, .. } = outcome;
            Rc::new(PastRun {
                run,
                fault: outcome.fault.clone(),
                missing_library,
                missing_parameter,
                gas_limit,
                accepted,
            })
        });
        outcome
    }
}

impl fift_chain::internal::Machine for Machine {
    fn run(&mut self, run: Run) -> Outcome {
        if self.fork.is_none() {
            return self.run_once(run);
        }
        loop {
            let deadline = self.excuse_waiting();
            let outcome = self.run_once(run.clone());
            // A run cannot move its deadline while it waits for a library, but it need not wait a second time.
            if !outcome.timed_out || self.excuse_waiting() == deadline {
                return outcome;
            }
        }
    }

    fn take_past_run(&mut self) -> Option<Replay> {
        self.replay.take()
    }
}

/// What a test prints, from Fift and from the VM, in order.
#[derive(Clone)]
pub(crate) struct Output {
    text: Rc<RefCell<Vec<u8>>>,
    limit: usize,
}

impl Output {
    pub(super) fn is_full(&self) -> bool {
        self.text.borrow().len() >= self.limit
    }

    /// Adds debug text or a trace. Neither may fail a test, so past the limit they are dropped.
    pub(super) fn add(&self, text: &str) {
        if text.is_empty() || self.is_full() {
            return;
        }
        self.text.borrow_mut().extend(text.as_bytes());
        if self.is_full() {
            self.text.borrow_mut().extend(b"\n(the rest is past the limit named `output`)\n");
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.text.borrow().len()
    }

    pub(crate) fn truncate(&self, len: usize) {
        self.text.borrow_mut().truncate(len);
    }

    pub(crate) fn take(&self) -> String {
        String::from_utf8_lossy(&self.text.take()).into_owned()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_full() {
            let advice = "if that is intended, raise `output` under [limits] in fift-test.toml";
            return Err(io::Error::other(format!("it is longer than {} bytes; {advice}", self.limit)));
        }
        self.text.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
