//! A place among the steps of a test's runs, and the ways to move it.

use fift_vm::{State, Value};

use super::breakpoint::Breakpoint;
use super::locals::{Local, Tracker};
use super::timeline::{Moment, PATIENCE, Step, Timeline};
use crate::project::load::running_code;
use crate::runner::TestRun;
use crate::tools::code::{Catalog, Instruction};
use crate::transcript::{Call, Names, Replay};
use crate::words::session::Session;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Motion {
    /// To the adjacent step.
    Into,
    /// To the nearest step that is in no deeper call.
    Over,
    /// To the start of another source line, in no deeper call.
    Line,
    /// To the caller.
    Out,
    /// To a breakpoint.
    Continue,
}

/// Why a motion did not end where it was aimed.
pub(super) enum Halt {
    Breakpoint(usize),
    NoMoreSteps,
}

pub(super) struct Debugger<'a> {
    pub session: &'a Session,
    pub names: &'a Names,
    pub catalog: Catalog,
    pub runs: Vec<(&'a Call, &'a Replay)>,
    pub breakpoints: Vec<Breakpoint>,
    /// The number of the current run, its steps, and which of those comes next: after the last, none.
    pub run: usize,
    pub timeline: Timeline,
    pub at: usize,
}

impl<'a> Debugger<'a> {
    /// Stands before the first step of the test, if it ran any code but a treasury's.
    pub fn new(session: &'a Session, test: &'a TestRun) -> Option<Self> {
        let mut runs: Vec<_> = test.record.calls().filter_map(|call| Some((call, call.replay.as_ref()?))).collect();
        runs.retain(|(_, replay)| !fift_chain::internal::is_treasury_code(&running_code(&replay.run)));
        let mut catalog = Catalog::new(session);
        for contract in test.names.contracts() {
            catalog.add(contract);
        }
        // All code is listed at once, so that a breakpoint can name any of it. The first run is entered last.
        runs.iter().rev().for_each(|(_, replay)| catalog.enter(&replay.run));
        let timeline = Timeline::of(&session.machine, &catalog, runs.first()?.1);
        Some(Self { session, names: &test.names, catalog, runs, breakpoints: Vec::new(), run: 0, timeline, at: 0 })
    }

    /// Goes to the start of a run.
    pub fn select(&mut self, run: usize) {
        let replay = self.runs[run].1;
        self.catalog.enter(&replay.run);
        (self.run, self.at, self.timeline) = (run, 0, Timeline::of(&self.session.machine, &self.catalog, replay));
    }

    pub fn step(&self) -> Option<&Step> {
        self.timeline.steps.get(self.at)
    }

    pub fn instruction(&self) -> Option<&Instruction> {
        Some(self.catalog.instruction(self.step()?.site?))
    }

    pub fn moment(&self) -> Moment {
        match self.step() {
            Some(_) => Moment::before(self.at, &self.session.machine, &self.catalog, self.runs[self.run].1),
            None => Moment { stack: self.timeline.outcome.stack.clone(), ..Moment::default() },
        }
    }

    /// The variables before the next step, if that is in Tolk code with debug marks.
    pub fn locals(&self, describe: &dyn Fn(&Value) -> String) -> Option<Vec<Local>> {
        let program = &self.catalog.programs[self.step()?.site?.program];
        let contract = self.names.contracts().find(|contract| *contract.code.hash() == program.outline.hash)?;
        let mut tracker = Tracker::new(contract)?;
        let mut steps = self.timeline.steps[..=self.at].iter();
        let mut follow = |state: &State<'_>| {
            if let Some(step) = steps.next() {
                tracker.step(state.code(), step.depth, state.stack());
            }
        };
        self.session.machine.replay(self.runs[self.run].1, &mut follow, PATIENCE);
        tracker.locals(describe)
    }

    pub fn travel(&mut self, direction: Direction, motion: Motion) -> Result<(), Halt> {
        let (run, depth) = (self.run, self.step().map_or(0, |step| step.depth));
        let start = self.instruction().and_then(|instruction| instruction.line.clone());
        loop {
            self.advance(direction)?;
            let Some(step) = self.step() else { if motion == Motion::Continue { continue } else { return Ok(()) } };
            if let Some(number) = self.breakpoints.iter().position(|point| point.stops(step, &self.catalog)) {
                return Err(Halt::Breakpoint(number));
            }
            let is_on_another_line = || {
                let instruction = self.instruction();
                let line = instruction.and_then(|instruction| instruction.line.as_ref());
                !instruction.is_some_and(|it| it.is_dispatcher)
                    && (start.is_none() || line.is_some_and(|line| Some(line) != start.as_ref()))
            };
            let has_arrived = match motion {
                Motion::Continue => false,
                _ if self.run != run => true,
                Motion::Into => true,
                Motion::Over => step.depth <= depth,
                Motion::Line => step.depth <= depth && is_on_another_line(),
                Motion::Out => step.depth < depth,
            };
            if has_arrived {
                return Ok(());
            }
        }
    }

    /// Moves by one step. Between two runs lies the end of the first.
    fn advance(&mut self, direction: Direction) -> Result<(), Halt> {
        match direction {
            Direction::Forward if self.at < self.timeline.steps.len() => self.at += 1,
            Direction::Forward if self.run + 1 < self.runs.len() => self.select(self.run + 1),
            Direction::Backward if self.at > 0 => self.at -= 1,
            Direction::Backward if self.run > 0 => {
                self.select(self.run - 1);
                self.at = self.timeline.steps.len();
            }
            _ => return Err(Halt::NoMoreSteps),
        }
        Ok(())
    }
}
