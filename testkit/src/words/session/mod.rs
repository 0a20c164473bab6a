//! What the test words share while a file's tests run: the machine, the chain, and the record of what happened.

mod delivery;
mod explain;
mod journal;
mod machine;
mod prices;
mod replay;
mod search;
mod steps;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use fift_chain::Chain;
use fift_chain::internal::{ChainInternals, Machine as _};
use fift_lang::internal::asm::SourceMap;
use fift_lang::{Block, Error, Position, Result};
use fift_vm::{Cell, Exception, Outcome, Run, Value};

pub(crate) use journal::{Breach, Included, Journal, Moment, Scene, Searching, Stopped, name_deployed};
pub(crate) use machine::{Machine, Probe, SharedEngine, Substitute};
pub(crate) use search::{Search, Searches};

use crate::project::config::Settings;
use crate::project::network::ForkSource;
use crate::project::{Loaded, Loader, new_chain};
use crate::transcript::{Call, CallKind, Detail, Names, Record};

/// How words hold the session. None may keep it borrowed while Fift code runs.
pub(crate) type Shared = Rc<RefCell<Session>>;

pub(crate) struct Session {
    pub settings: Arc<Settings>,
    pub machine: Machine,
    pub loader: Loader,
    pub state: State,
    /// The tests declared so far, by title; None once the top level has ended.
    pub declared: Option<HashMap<String, Declared>>,
    /// The `{` of the test that was declared last.
    pub last_test_brace: Option<Position>,
    /// The places of code that was assembled in the test file.
    pub inline_sources: Rc<RefCell<SourceMap>>,
    pub searches: Searches,
    /// Whether the word that ended the program had others after it.
    pub left_words_unread: bool,
    /// Print every step of every run.
    trace: bool,
    /// A trace shows the whole stack, and each value as a snapshot would.
    pub traces_whole_values: bool,
    /// The test is run again to see which amounts follow from fees.
    has_lower_prices: bool,
}

pub(crate) struct Declared {
    pub order: usize,
    pub body: Block,
    pub position: Position,
    pub line: u32,
    pub skipped: bool,
}

/// All that a test can change. Each starts from a clone of what the top level left.
#[derive(Clone)]
pub(crate) struct State {
    pub chain: Chain,
    pub names: Names,
    pub record: Record,
    /// A failed run that fails the test, unless the test says next that it was meant to.
    pub unclaimed: Option<Unclaimed>,
    /// A question about a cascade of which nothing had run. It fails the test unless a message arrives later.
    pub premature: Option<Position>,
    /// What `expect-exit` and `expect-gas` look at: the last run, or the first transaction of the last cascade.
    pub last: Option<Rc<Call>>,
    /// What the debug instructions of the last run outside a transaction printed.
    pub debug_output: Rc<str>,
    /// The last cascade, for explaining a failure.
    cascade: Vec<Rc<Call>>,
    /// The transactions of the top level that failed or did less than was asked. No snapshot shows them.
    troubled_set_up: Rc<[Call]>,
}

#[derive(Clone)]
pub(crate) struct Unclaimed {
    /// The word that made the run.
    pub position: Position,
    pub error: Error,
}

impl Unclaimed {
    pub(crate) fn new(position: Position, error: impl Into<Error>) -> Self {
        Self { position, error: error.into() }
    }
}

impl State {
    /// Forgets what has run, and keeps its effects.
    pub(crate) fn forget_history(&mut self) {
        self.record.take();
        self.cascade.clear();
        self.unclaimed = None;
        self.premature = None;
        self.last = None;
    }

    /// Keeps what a failure should show of the top level's record.
    pub(crate) fn remember_troubles(&mut self, top_level: &Record) {
        let is_troubled = |call: &&Call| call.depth().is_some() && (call.has_failed() || call.has_setbacks());
        self.troubled_set_up = top_level.calls().filter(is_troubled).cloned().collect();
    }

    /// Whether a message has been delivered since the history was last forgotten.
    pub(crate) fn has_delivered(&self) -> bool {
        !self.cascade.is_empty()
    }
}

impl Session {
    pub(crate) fn new(test_file: &Path, settings: Arc<Settings>, engine: SharedEngine, loaded: Loaded) -> Result<Self> {
        let fork = settings.fork.clone().map(|fork| Rc::new(ForkSource::new(fork)));
        let mut chain = new_chain(&settings, fork.as_ref())?;
        // A snapshot's checksum is made from the cells.
        chain.expect_readers(true);
        let state = State {
            chain,
            names: Names::default(),
            record: Record::default(),
            unclaimed: None,
            premature: None,
            last: None,
            debug_output: Rc::default(),
            cascade: Vec::new(),
            troubled_set_up: Rc::default(),
        };
        Ok(Self {
            machine: Machine::new(engine, &settings, fork),
            loader: Loader::new(test_file, &settings, loaded),
            settings,
            state,
            declared: Some(HashMap::new()),
            last_test_brace: None,
            inline_sources: Rc::default(),
            searches: Searches::new(test_file),
            left_words_unread: false,
            trace: false,
            traces_whole_values: false,
            has_lower_prices: false,
        })
    }

    /// From now on, the test's output shows every step of every run.
    pub(crate) fn start_tracing(&mut self) {
        self.trace = true;
        self.machine.replays_all = true;
    }

    /// Whether `error` comes only from a share of memory that is less than the test's limit.
    pub(crate) fn is_cramped(&self, error: &Error) -> bool {
        self.machine.memory_limit < self.settings.limits.of_interpreter().memory
            && fift_lang::internal::is_out_of_memory(error)
    }

    /// Notes a call that the machine has just made. Fails if the test may not go on.
    pub(crate) fn record(&mut self, call: Call) -> Result<()> {
        if let Some(unclaimed) = &self.state.unclaimed {
            return Err(unclaimed.error.clone());
        }
        if self.trace && !self.state.record.paused {
            self.trace(&call);
        }
        if let Some(note) = call.lite_server_note() {
            self.searches.notes.insert(format!("`{}`: {note}", self.state.names.label(&call)));
        }
        let call = Rc::new(call);
        let state = &mut self.state;
        state.record.add_call(&call, &state.names);
        if call.depth() == Some(0) {
            state.cascade.clear();
        }
        if call.depth().is_some() {
            state.cascade.push(Rc::clone(&call));
            state.premature = None;
        }
        if call.depth().is_none_or(|depth| depth == 0) {
            state.last = Some(call);
        }
        self.machine.check_limits()
    }

    /// Makes the run of the `run` or `get` at `position`, and gives the stack that the word leaves.
    pub(crate) fn call(&mut self, position: Position, kind: CallKind, mut run: Run) -> Result<Vec<Value>> {
        run.gas_limit = self.settings.limits.gas;
        run.gas_max = None;
        let outcome = self.run_recorded(kind, run)?;
        if outcome.is_success() {
            return Ok(outcome.stack);
        }
        let label = self.state.last.as_ref().map(|call| self.state.names.label(call)).unwrap_or_default();
        let error = Error::new(format!("`{label}` failed with exit code {}", outcome.exit_code))
            .help(format!("if it should, write `{} expect-exit` after it", outcome.exit_code));
        self.state.unclaimed = Some(Unclaimed::new(position, error));
        Ok(Vec::new())
    }

    /// Makes a run outside any transaction, and records it. What its exit code means is left to the caller.
    pub(crate) fn run_recorded(&mut self, kind: CallKind, run: Run) -> Result<Outcome> {
        if let Some(unclaimed) = &self.state.unclaimed {
            return Err(unclaimed.error.clone());
        }
        let storage = run.data.clone();
        let outcome = self.machine.run(run);
        let mut call = Call::new(kind);
        call.exit_code = Some(outcome.exit_code);
        call.gas = Some(outcome.gas_used);
        call.replay = self.machine.take_past_run();
        call.details = details(&outcome, &storage);
        self.state.debug_output = outcome.debug_output.as_str().into();
        self.record(call)?;
        Ok(outcome)
    }
}

fn details(outcome: &Outcome, storage_before: &Cell) -> Vec<Detail> {
    let mut details = Vec::new();
    if outcome.is_success() {
        details.push(Detail::Stack(outcome.stack.clone()));
    } else if outcome.exit_code != Exception::OutOfGas.code() {
        let argument = outcome.stack.last().filter(|argument| argument.as_i64() != Some(0));
        details.extend(argument.map(|argument| Detail::Value("argument", argument.clone())));
    }
    if let Some(committed) = &outcome.committed {
        details.extend((committed.data != *storage_before).then(|| Detail::Storage(committed.data.clone())));
        details.push(Detail::Actions(committed.actions.clone()));
    }
    details
}
