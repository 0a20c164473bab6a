//! The search: it varies the steps that showed something new, from the positions that did.

use std::collections::VecDeque;
use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::corpus::{Move, Moves, Positions};
use super::finding::Findings;
use super::hints::Subject;
use super::judge::Judge;
use super::layout::Layout;
use super::position::{Position, code_of, contracts};
use super::reach::Surveyor;
use super::step::{Played, Step, Way};
use super::vary::{Constants, Varier};
use crate::guidance::{Feature, Seen, feature};

/// The most steps in a sequence.
const MAX_STEPS: usize = 5;
/// How often the hints of one comparison are all tried, while it has an outcome that was never seen.
const TRIES_PER_COMPARISON: u8 = 6;
const TRIES_PER_EARLIER_OP: u8 = 3;
const HINTS_PER_COMPARISON: usize = 24;
/// How often in a row a step is mended or steered before another is picked.
const MAX_WALK: usize = 12;
const MAX_PLANS: usize = 1 << 14;

/// What is known of the contracts, whatever is being looked for.
#[derive(Default)]
pub(super) struct Knowledge {
    moves: Moves,
    constants: Constants,
}

/// Steps that are to be taken in order.
struct Plan {
    from: Rc<Position>,
    steps: Vec<Step>,
}

/// A step that was taken, and did no harm.
struct Taken {
    after: Rc<Position>,
    played: Played,
}

pub(super) struct Explorer<'a> {
    pub judge: Judge<'a>,
    pub findings: Findings,
    knowledge: &'a mut Knowledge,
    pub surveyor: &'a mut Surveyor,
    random: &'a mut Rng,
    seen: Seen,
    positions: Positions,
    plans: VecDeque<Plan>,
    tries: FxHashMap<Feature, u8>,
}

impl<'a> Explorer<'a> {
    pub fn new(
        judge: Judge<'a>,
        knowledge: &'a mut Knowledge,
        surveyor: &'a mut Surveyor,
        random: &'a mut Rng,
    ) -> Self {
        let (findings, seen, positions, plans, tries) = Default::default();
        Self { judge, findings, knowledge, surveyor, random, seen, positions, plans, tries }
    }

    pub fn into_findings(self) -> Findings {
        self.findings
    }

    /// Tells whether the start is unlike all earlier ones.
    pub fn add_start(&mut self, start: &Rc<Position>) -> bool {
        start.start.strangers.into_iter().for_each(|stranger| self.judge.player.tracer.mark(stranger));
        self.positions.add_start(start, self.random)
    }

    /// Takes steps in order, for as long as they do no harm, and learns from each.
    pub fn try_steps(&mut self, from: &Rc<Position>, steps: &[Step]) {
        let mut position = Rc::clone(from);
        for step in steps {
            let Some(taken) = self.take(&position, step) else { return };
            position = taken.after;
        }
    }

    /// Searches until `goes_on`, which is given the cost so far, says no.
    pub fn explore(&mut self, mut goes_on: impl FnMut(u64) -> bool) {
        while goes_on(self.judge.player.cost) {
            let plan = if self.random.u8(..8) > 0 { self.plans.pop_front() } else { None };
            match plan {
                Some(plan) => self.try_steps(&plan.from, &plan.steps),
                None => self.improvise(),
            }
        }
    }

    /// Takes some varied steps from a position that was kept.
    fn improvise(&mut self) {
        let cost = self.judge.player.cost;
        let mut position = self.positions.pick(self.random);
        while let Some(from) = position.take() {
            let step = self.varied_step(&from);
            position = step.and_then(|step| self.walk(&from, step)).filter(|after| after.history().count() < MAX_STEPS);
            if self.random.bool() {
                break;
            }
        }
        // Even a round without a step costs something, so that the search ends.
        self.judge.player.cost = self.judge.player.cost.max(cost + 1);
    }

    fn varied_step(&mut self, position: &Position) -> Option<Step> {
        let overheard = &position.start.overheard;
        if !overheard.is_empty() && self.random.u8(..32) == 0 {
            return self.random.choice(overheard).cloned();
        }
        let (code, known) = self.knowledge.moves.pick(self.random)?;
        let mut step = known.step.clone();
        if code_of(&position.chain, step.to) != Some(code) || self.random.u8(..4) == 0 {
            let alike = contracts(&position.chain).filter(|account| account.code() == Some(code));
            step.to = self.random.choice(alike.collect::<Vec<_>>())?.address();
        }
        // It may have been heard in another test.
        if let Way::Resent(_) = step.way {
            step.way = Way::External;
        }
        if step.sender().is_some_and(|sender| !position.start.strangers.contains(&sender)) {
            step = step.with_sender(position.start.strangers[0]);
        }
        Varier { random: self.random, constants: &self.knowledge.constants, position }.vary(&step, &known.layout)
    }

    /// Takes a step, and goes on mending and steering it. Gives the last position where the state had changed.
    fn walk(&mut self, from: &Rc<Position>, mut step: Step) -> Option<Rc<Position>> {
        let mut changed = None;
        for _ in 0..MAX_WALK {
            let Some(Taken { after, played }) = self.take(from, &step) else { break };
            let changes_state = played.changes_state();
            let steers = self.random.u8(..4) < if changes_state { 1 } else { 2 };
            let next = self.mended(&after, &played).or_else(|| steers.then(|| self.steered(&after, &played))?);
            if changes_state {
                changed = Some(after);
            }
            let Some(next) = next else { break };
            step = next;
        }
        changed
    }

    /// The last step with what it lacked, if it failed for that.
    fn mended(&mut self, after: &Position, played: &Played) -> Option<Step> {
        let last = after.last.as_ref()?;
        let has_failed = played.cascade.deliveries().iter().any(|delivery| !delivery.is_success());
        let lack = last.layout.lack.filter(|_| has_failed)?;
        let mut varier = Varier { random: self.random, constants: &self.knowledge.constants, position: after };
        varier.supply(&last.step, &last.layout, lack)
    }

    /// The last step with one hint taken. The latest comparisons are those that stopped it.
    fn steered(&mut self, after: &Position, played: &Played) -> Option<Step> {
        let last = after.last.as_ref()?;
        let comparisons = &played.trace.comparisons;
        let reach = if self.random.bool() { comparisons.len().min(2) } else { comparisons.len() };
        let comparison = self.random.choice(&comparisons[comparisons.len() - reach..])?;
        let subject =
            Subject { step: &last.step, layout: &last.layout, latest: Some((after.chain.now(), &played.trace)) };
        self.random.choice(subject.hints(comparison))
    }

    fn take(&mut self, from: &Rc<Position>, step: &Step) -> Option<Taken> {
        let played = self.judge.player.play(&from.chain, step)?;
        let after = from.after(step, &played);
        let violation = self.judge.judge(&after, &played);

        let sent = feature((played.trace.deeds.last().map(|(.., code)| code.cell()), played.first().action_code()));
        let goes_further = self.seen.add(&played.trace.turns) | self.seen.add(&[sent]);
        let changes_state = played.changes_state();
        let stores_anew = changes_state && self.seen.add(&played.trace.stores);
        if goes_further || stores_anew {
            self.remember(step.clone(), after.last.as_ref()?.layout.clone(), &played);
        }
        if goes_further {
            self.surveyor.measure(&from.chain, step);
            self.knowledge.constants.learn(&played.trace);
            self.plan_hints(&after, &played);
        }
        self.plan_earlier_hints(&after, &played);
        if let Some(violation) = violation {
            self.findings.add(&mut self.judge, after, violation);
            return None;
        }
        if changes_state && after.history().count() < MAX_STEPS {
            self.positions.add(&after, goes_further || stores_anew, self.random);
        }
        Some(Taken { after, played })
    }

    /// Keeps a step to be varied later.
    pub fn remember(&mut self, step: Step, layout: Layout, played: &Played) {
        if let Some(code) = played.first().account_before().code() {
            self.knowledge.moves.add(code, Move { step, layout }, played.changes_state(), self.random);
        }
    }

    /// Plans to mend the last step, and to turn each comparison that has always gone the same way.
    fn plan_hints(&mut self, after: &Position, played: &Played) {
        let Some(last) = after.last.as_ref().filter(|_| self.plans.len() < MAX_PLANS) else { return };
        if let Some(step) = self.mended(after, played) {
            self.plans.push_front(Plan { from: Rc::clone(&last.before), steps: vec![step] });
        }

        for comparison in &played.trace.comparisons {
            let tries = self.tries.entry(comparison.site).or_default();
            if *tries < TRIES_PER_COMPARISON && self.seen.is_unsolved(comparison) {
                *tries += 1;
                let subject = Subject {
                    step: &last.step,
                    layout: &last.layout,
                    latest: Some((after.chain.now(), &played.trace)),
                };
                let hints = subject.hints(comparison).into_iter().take(HINTS_PER_COMPARISON);
                self.plans.extend(hints.map(|hint| Plan { from: Rc::clone(&last.before), steps: vec![hint] }));
            }
        }
    }

    /// An operand may have come from an earlier step, by way of the storage. Plans to turn it there.
    fn plan_earlier_hints(&mut self, after: &Position, played: &Played) {
        for (later, earlier) in after.history().enumerate().skip(1) {
            for comparison in &played.trace.comparisons {
                if !self.seen.is_unsolved(comparison) || self.plans.len() >= MAX_PLANS {
                    continue;
                }
                let tries = self.tries.entry(feature((comparison.site, earlier.layout.op))).or_default();
                if *tries == TRIES_PER_EARLIER_OP {
                    continue;
                }
                *tries += 1;
                let steps = after.steps();
                let following = &steps[steps.len() - later..];
                let hints = Subject { step: &earlier.step, layout: &earlier.layout, latest: None }.hints(comparison);
                for hint in hints.into_iter().take(HINTS_PER_COMPARISON) {
                    let steps = [&[hint], following].concat();
                    self.plans.push_back(Plan { from: Rc::clone(&earlier.before), steps });
                }
            }
        }
    }
}
