//! Running a block many times from one state, leaving no trace.

use std::mem;

use fift_chain::internal::ChainInternals;
use fift_lang::internal::InterpreterInternals;
use fift_lang::{Block, Checkpoint, Error, ErrorKind, Interpreter, Result};

use crate::words::session::{Shared, State};

/// A state of the interpreter and the chain to come back to.
pub(super) struct Mark {
    checkpoint: Checkpoint,
    state: State,
}

impl Mark {
    pub fn new(fift: &mut Interpreter, session: &Shared) -> Self {
        Self { checkpoint: fift.checkpoint(), state: session.borrow().state.clone() }
    }

    pub fn restore(&self, fift: &mut Interpreter, session: &Shared) {
        fift.rollback(&self.checkpoint);
        session.borrow_mut().state = self.state.clone();
    }
}

/// A search in progress. Each trial has the gas and time of a whole test, and none counts against the test's own.
pub(super) struct Trials<'a> {
    pub fift: &'a mut Interpreter,
    pub session: &'a Shared,
    start: Mark,
    printed: usize,
}

impl Trials<'_> {
    /// Runs `search`, and puts everything back as it was.
    pub fn run<T>(fift: &mut Interpreter, session: &Shared, search: impl FnOnce(&mut Trials) -> T) -> Result<T> {
        fift.flush()?;
        let (record, budget, printed) = {
            let session = &mut *session.borrow_mut();
            if let Some(unclaimed) = &session.state.unclaimed {
                return Err(unclaimed.error.clone());
            }
            let record = mem::take(&mut session.state.record);
            session.state.record.paused = true;
            session.state.chain.expect_readers(false);
            (record, session.machine.budget(), session.machine.output.len())
        };
        let mut trials = Trials { start: Mark::new(fift, session), fift, session, printed };
        let found = search(&mut trials);
        trials.reset();
        let mut session = session.borrow_mut();
        session.state.chain.expect_readers(!record.paused);
        session.state.record = record;
        fift.set_deadline(session.machine.restore_budget(budget));
        Ok(found)
    }

    /// Goes back to the start, for the next trial.
    pub fn reset(&mut self) {
        // Output that does not fit is about to be dropped anyway.
        _ = self.fift.flush();
        self.start.restore(self.fift, self.session);
        self.fift.empty_boxes_since(Some(&self.start.checkpoint));
        let machine = &mut self.session.borrow_mut().machine;
        machine.output.truncate(self.printed);
        self.fift.set_deadline(machine.start_test());
    }
}

pub(super) type Tried<T = ()> = std::result::Result<T, Stop>;

/// Why a trial did not pass.
pub(super) enum Stop {
    /// `assume` turned it down.
    Discarded,
    Failed(Error),
    /// The test itself is wrong, or cannot go on. Other inputs would tell nothing more.
    Broken(Error),
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Discarded => Error::new("an assumption does not hold"),
            Stop::Failed(error) | Stop::Broken(error) => error,
        }
    }
}

/// Calls a user's block. A failed run that it does not claim is its failure, as in a test.
pub(super) fn call(fift: &mut Interpreter, session: &Shared, block: &Block) -> Tried {
    session.borrow_mut().searches.nesting += 1;
    let ended = super::call_whole(fift, block, "search");
    let session = &mut *session.borrow_mut();
    session.searches.nesting -= 1;
    let discarded = mem::take(&mut session.searches.discarding);
    match (session.state.unclaimed.take(), ended) {
        (Some(unclaimed), _) => Err(Stop::Failed(unclaimed.error.at(fift.locate(unclaimed.position)))),
        (None, Ok(())) => Ok(()),
        (None, Err(error)) if session.is_cramped(&error) => Err(Stop::Broken(error)),
        (None, Err(_)) if discarded => Err(Stop::Discarded),
        (None, Err(error)) => Err(match error.kind() {
            ErrorKind::Failure | ErrorKind::Limit | ErrorKind::Timeout => Stop::Failed(error),
            _ => Stop::Broken(error),
        }),
    }
}

/// Calls a block that must take its `arguments` and leave nothing: a flag left behind would be a check never made.
pub(super) fn check(fift: &mut Interpreter, session: &Shared, block: &Block, arguments: usize) -> Tried {
    let depth = fift.stack().len() - arguments;
    call(fift, session, block)?;
    match fift.stack().len().saturating_sub(depth) {
        0 => Ok(()),
        left => {
            let error = Error::new(format!("the block leaves {} on the stack", crate::support::count(left, "value")));
            Err(Stop::Broken(error.help("check each with `expect` or `expect=`, or drop it")))
        }
    }
}
