//! What the search means to try next, because a run has suggested it.

use std::collections::VecDeque;
use std::rc::Rc;

use fift_vm::internal::CellInternals;
use rustc_hash::{FxHashMap, FxHashSet};

use super::hints::Subject;
use super::position::Position;
use super::step::{Played, Step};
use super::vary::Varier;
use crate::guidance::{Feature, Seen, Trace, feature};

/// How often the hints of one comparison are all tried, while it has an outcome that was never seen.
const TRIES_PER_COMPARISON: u8 = 6;
/// The same for the hints in an earlier step with one op, and for mending that.
const TRIES_PER_EARLIER_OP: u8 = 3;
const TRIES_AT_SOLVING: u8 = 2;
const HINTS_PER_COMPARISON: usize = 24;
const MAX_TASKS: usize = 1 << 14;

/// Steps that are to be taken in order.
pub(super) struct Plan {
    pub from: Rc<Position>,
    pub steps: Vec<Step>,
}

impl Plan {
    /// The way to `after`, with `step` in place of the one that has `later` others after it.
    pub fn replacing(after: &Position, later: usize, step: Step) -> Option<Self> {
        let from = Rc::clone(&after.history().nth(later)?.before);
        let mut steps: Vec<Step> = after.history().take(later).map(|last| last.step.clone()).collect();
        steps.push(step);
        steps.reverse();
        Some(Self { from, steps })
    }

    fn digest(&self) -> Feature {
        let steps = self.from.history().map(|last| &last.step).chain(&self.steps);
        steps.fold(self.from.route, |digest, step| {
            feature((digest, step.wait, step.to, step.sender(), step.value(), step.body.fingerprint()))
        })
    }
}

pub(super) enum Task {
    Take(Plan),
    /// Work out the inputs that turn the comparisons of the step that led here.
    Solve(Rc<Position>),
    /// Withdraw all that can be had here.
    CashOut(Rc<Position>),
    /// Try every kind of move here.
    Sweep(Rc<Position>),
}

/// What follows from the latest progress must not wait behind the many guesses.
#[derive(Clone, Copy)]
enum Rank {
    /// A change to the step that has just got further.
    Lead,
    Routine,
    /// A change to an earlier step, which may have had no part in the matter.
    Guess,
}

#[derive(Default)]
pub(super) struct Agenda {
    /// By rank.
    tasks: [VecDeque<Task>; 3],
    planned: FxHashSet<Feature>,
    tries: FxHashMap<Feature, u8>,
}

impl Agenda {
    pub fn next(&mut self) -> Option<Task> {
        self.tasks.iter_mut().find_map(VecDeque::pop_front)
    }

    pub fn add(&mut self, task: Task) {
        self.add_as(Rank::Routine, task);
    }

    fn add_as(&mut self, rank: Rank, task: Task) {
        if !self.is_full() {
            self.tasks[rank as usize].push_back(task);
        }
    }

    fn is_full(&self) -> bool {
        self.tasks.iter().map(VecDeque::len).sum::<usize>() >= MAX_TASKS
    }

    /// Plans to mend the step that led to the varier's position, and to turn each comparison that has always gone the
    /// same way.
    pub fn plan_latest(&mut self, played: &Played, seen: &Seen, varier: &mut Varier) {
        let after = varier.position;
        let Some(last) = &after.last else { return };
        self.add_mended(after, 0, varier.mended(played));
        let subject =
            Subject { step: &last.step, layout: &last.layout, latest: Some((after.chain.now(), &played.trace)) };
        for comparison in &played.trace.comparisons {
            if seen.is_unsolved(comparison) && self.may_try(comparison.site, TRIES_PER_COMPARISON) {
                self.add_hints(Rank::Lead, after, 0, subject.hints(comparison));
            }
        }
    }

    /// Plans to profit from what the last step sent: by the stranger's address in any of the steps, and by taking
    /// them from `richer`, a start where there is more to be had.
    pub fn plan_diverting(&mut self, after: &Position, richer: Option<&Rc<Position>>) {
        let mut plans = Vec::new();
        for (later, last) in after.history().enumerate() {
            let steps = last.layout.readdressed(after.start.strangers[0]).map(|body| last.step.with_body(body));
            plans.extend(steps.filter_map(|step| Plan::replacing(after, later, step)));
        }
        if let Some(start) = richer {
            let diverted = plans.iter().map(|plan| [plan.from.steps(), plan.steps.clone()].concat());
            let sequences: Vec<_> = diverted.chain([after.steps()]).collect();
            plans.extend(sequences.into_iter().map(|steps| Plan { from: Rc::clone(start), steps }));
        }
        plans.into_iter().for_each(|plan| self.add_plan(Rank::Lead, plan));
    }

    /// An operand or a cell may have come from an earlier step, by way of the storage. Plans to change it there.
    pub fn plan_earlier(&mut self, played: &Played, seen: &Seen, varier: &mut Varier) {
        let after = varier.position;
        for (later, earlier) in after.history().enumerate().skip(1) {
            let deepened = earlier.layout.deepened(&played.trace);
            let layout = deepened.as_ref().unwrap_or(&earlier.layout);
            if let Some(lack) = deepened.as_ref().and_then(|layout| layout.lack)
                && self.may_try(feature((played.trace.turns.last(), lack.bits, layout.op)), TRIES_PER_EARLIER_OP)
            {
                self.add_mended(after, later, varier.supply(&earlier.step, layout, lack));
            }
            for comparison in played.trace.comparisons.iter().filter(|comparison| seen.is_unsolved(comparison)) {
                if self.may_try(feature((comparison.site, layout.op)), TRIES_PER_EARLIER_OP) {
                    let hints = Subject { step: &earlier.step, layout, latest: None }.hints(comparison);
                    self.add_hints(Rank::Guess, after, later, hints);
                }
            }
        }
    }

    /// This comes after the hints, which are cheaper and mostly leave nothing to solve.
    pub fn plan_solving(&mut self, after: &Rc<Position>, trace: &Trace, seen: &Seen) {
        let mut is_worth_it = false;
        for comparison in &trace.comparisons {
            let is_open = comparison.gap().is_some() && seen.is_unsolved(comparison);
            is_worth_it |= is_open && self.may_try(feature((comparison.site, "solving")), TRIES_AT_SOLVING);
        }
        if is_worth_it {
            self.add(Task::Solve(Rc::clone(after)));
        }
    }

    fn add_mended(&mut self, after: &Position, later: usize, step: Option<Step>) {
        if let Some(plan) = step.and_then(|step| Plan::replacing(after, later, step)) {
            self.tasks[Rank::Lead as usize].push_front(Task::Take(plan));
        }
    }

    fn add_hints(&mut self, rank: Rank, after: &Position, later: usize, hints: Vec<Step>) {
        let plans = hints.into_iter().take(HINTS_PER_COMPARISON).filter_map(|hint| Plan::replacing(after, later, hint));
        plans.for_each(|plan| self.add_plan(rank, plan));
    }

    fn add_plan(&mut self, rank: Rank, plan: Plan) {
        if self.planned.insert(plan.digest()) {
            self.add_as(rank, Task::Take(plan));
        }
    }

    /// Counts a try, unless there have been `most` or the agenda is full.
    fn may_try(&mut self, subject: Feature, most: u8) -> bool {
        let has_room = !self.is_full();
        let tries = self.tries.entry(subject).or_default();
        let may_try = *tries < most && has_room;
        *tries += u8::from(may_try);
        may_try
    }
}
