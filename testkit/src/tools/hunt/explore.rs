//! The search: it varies the steps that showed something new, from the positions that did.

use std::rc::Rc;

use fastrand::Rng;
use fift_vm::{Address, Cell};

use super::agenda::{Agenda, Task};
use super::corpus::{Move, Moves, Positions};
use super::finding::Findings;
use super::hints::Subject;
use super::judge::Judge;
use super::layout::Layout;
use super::position::{Position, code_of, contracts};
use super::reach::Surveyor;
use super::step::{Played, Step, Way};
use super::vary::{Constants, Varier};
use super::{solve, typed};
use crate::guidance::{Deed, Seen, feature};

/// The most steps in a sequence.
const MAX_STEPS: usize = 5;
/// How often in a row a step is mended or steered before another is picked.
const MAX_WALK: usize = 12;
/// How many messages of each declared type are tried at first, and one in how many steps is such a message later.
const FIRST_OF_A_TYPE: usize = 3;
const TYPED_ONE_IN: u8 = 16;
/// After one in so many changes of the state, the stranger tries to take its money out.
const CASHING_ONE_IN: u8 = 8;
/// How often it repeats a withdrawal that works.
const WITHDRAWALS: usize = 2;

/// What is known of the contracts, whatever is being looked for.
#[derive(Default)]
pub(super) struct Knowledge {
    moves: Moves,
    constants: Constants,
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
    agenda: Agenda,
}

impl<'a> Explorer<'a> {
    pub fn new(
        judge: Judge<'a>,
        knowledge: &'a mut Knowledge,
        surveyor: &'a mut Surveyor,
        random: &'a mut Rng,
    ) -> Self {
        let (findings, seen, positions, agenda) = Default::default();
        Self { judge, findings, knowledge, surveyor, random, seen, positions, agenda }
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

    /// Sends a contract some messages of each type that it declares.
    pub fn try_each_type(&mut self, from: &Rc<Position>, contract: Address) {
        for message in typed::messages(from, contract) {
            for _ in 0..FIRST_OF_A_TYPE {
                let step = message.generate(&mut self.varier(from));
                self.try_steps(from, step.as_slice());
            }
        }
    }

    /// Searches until `goes_on`, which is given the cost so far, says no.
    pub fn explore(&mut self, mut goes_on: impl FnMut(u64) -> bool) {
        while goes_on(self.judge.player.cost) {
            let task = if self.random.u8(..8) > 0 { self.agenda.next() } else { None };
            match task {
                Some(Task::Take(plan)) => self.try_steps(&plan.from, &plan.steps),
                Some(Task::Solve(after)) => {
                    let plans = solve::plans(&after, &self.seen, self.judge.player);
                    plans.iter().for_each(|plan| self.try_steps(&plan.from, &plan.steps));
                }
                Some(Task::CashOut(position)) => _ = self.cash_out(&position),
                Some(Task::Sweep(position)) => self.sweep(&position),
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
            if let Some(after) = position.as_ref().filter(|_| self.random.u8(..CASHING_ONE_IN) == 0) {
                self.cash_out(after);
            }
            if self.random.bool() {
                break;
            }
        }
        // Even a round without a step costs something, so that the search ends.
        self.judge.player.cost = self.judge.player.cost.max(cost + 1);
    }

    /// A new state may open any op, and chance would take long to pair the two.
    fn sweep(&mut self, from: &Rc<Position>) {
        for (code, known) in self.knowledge.moves.one_of_each_kind(self.random) {
            if let Some(step) = adapted(&known.step, &code, from, self.random) {
                self.take(from, &step);
            }
        }
    }

    /// Asks for all that a position lets the stranger withdraw. A bug often shows only then.
    fn cash_out(&mut self, from: &Rc<Position>) -> Option<()> {
        let (code, known) = self.knowledge.moves.pick_paying(self.random)?;
        let sender = from.last.as_ref()?.step.sender().filter(|_| self.random.u8(..4) > 0);
        let sender = sender.or_else(|| self.random.choice(from.start.strangers))?;
        let step = adapted(&known.step, code, from, self.random)?.with_sender(sender);
        let Taken { after, played } = self.take(from, &step)?;
        let layout = &after.last.as_ref()?.layout;
        let mut largest = Subject { step: &step, layout, latest: None }.limits(&played.trace, &from.chain);
        largest.push(step);
        for step in largest {
            let mut position = Rc::clone(from);
            for _ in 0..WITHDRAWALS.min(MAX_STEPS - from.history().count()) {
                let Some(taken) = self.take(&position, &step).filter(|taken| taken.played.pays_sender()) else { break };
                position = taken.after;
            }
        }
        Some(())
    }

    fn varier<'v>(&'v mut self, position: &'v Position) -> Varier<'v> {
        Varier { random: self.random, constants: &self.knowledge.constants, position }
    }

    fn varied_step(&mut self, position: &Position) -> Option<Step> {
        let overheard = &position.start.overheard;
        if !overheard.is_empty() && self.random.u8(..32) == 0 {
            return self.random.choice(overheard).cloned();
        }
        if self.random.u8(..TYPED_ONE_IN) == 0 {
            let contract = *self.random.choice(&position.start.contracts)?;
            if let Some(message) = self.random.choice(typed::messages(position, contract)) {
                return message.generate(&mut self.varier(position));
            }
        }
        let (code, known) = self.knowledge.moves.pick(self.random)?;
        let step = adapted(&known.step, code, position, self.random)?;
        self.varier(position).vary(&step, &known.layout)
    }

    /// Takes a step, and goes on mending and steering it. Gives the last position where the state had changed.
    fn walk(&mut self, from: &Rc<Position>, mut step: Step) -> Option<Rc<Position>> {
        let mut changed = None;
        for _ in 0..MAX_WALK {
            let Some(Taken { after, played }) = self.take(from, &step) else { break };
            let changes_state = played.changes_state();
            let steers = self.random.u8(..4) < if changes_state { 1 } else { 2 };
            let next = self.varier(&after).mended(&played).or_else(|| steers.then(|| self.steered(&after, &played))?);
            if changes_state {
                changed = Some(after);
            }
            let Some(next) = next else { break };
            step = next;
        }
        changed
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
        // The contract may have stored a reference of an earlier step, and read it only now.
        let stored: Vec<Cell> = from.history().flat_map(|last| last.layout.closed_cells()).cloned().collect();
        self.judge.player.tracer.follow_trees(&stored);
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
            self.remember_deepened(&after, &played);
        }
        self.plan(&after, &played, goes_further);
        if let Some(violation) = violation {
            self.findings.add(&mut self.judge, after, violation);
            return None;
        }
        if changes_state && after.history().count() < MAX_STEPS {
            self.positions.add(&after, goes_further || stores_anew, self.random);
            if goes_further || stores_anew {
                self.agenda.add(Task::CashOut(Rc::clone(&after)));
                self.agenda.add(Task::Sweep(Rc::clone(&after)));
            }
        }
        Some(Taken { after, played })
    }

    /// Keeps a step to be varied later.
    pub fn remember(&mut self, step: Step, layout: Layout, played: &Played) {
        if let Some(code) = played.first().account_before().code() {
            self.knowledge.moves.add(code, Move { step, layout }, played, self.random);
        }
    }

    /// Adds to the agenda what the last step suggests.
    fn plan(&mut self, after: &Rc<Position>, played: &Played, goes_further: bool) {
        let mut varier = Varier { random: self.random, constants: &self.knowledge.constants, position: after };
        if goes_further {
            self.agenda.plan_latest(played, &self.seen, &mut varier);
            if played.trace.has_deed(Deed::Send) {
                self.agenda.plan_diverting(after, self.positions.richer_start(after));
            }
            self.agenda.plan_solving(after, &played.trace, &self.seen);
        }
        self.agenda.plan_earlier(played, &self.seen, &mut varier);
    }

    /// Keeps the earlier steps whose references the last one has shown the fields of.
    fn remember_deepened(&mut self, after: &Position, played: &Played) {
        for earlier in after.history().skip(1) {
            let Some(layout) = earlier.layout.deepened(&played.trace) else { continue };
            if let Some(again) = self.judge.player.play(&earlier.before.chain, &earlier.step) {
                self.remember(earlier.step.clone(), layout, &again);
            }
        }
    }
}

/// A step that was taken elsewhere, for an account that has `code` here.
fn adapted(known: &Step, code: &Cell, position: &Position, random: &mut Rng) -> Option<Step> {
    let mut step = known.clone();
    if code_of(&position.chain, step.to) != Some(code) || random.u8(..4) == 0 {
        let alike = contracts(&position.chain).filter(|account| account.code() == Some(code));
        step.to = random.choice(alike.collect::<Vec<_>>())?.address();
    }
    // It may have been heard in another test.
    if let Way::Resent(_) = step.way {
        step.way = Way::External;
    }
    if step.sender().is_some_and(|sender| !position.start.strangers.contains(&sender)) {
        step = step.with_sender(position.start.strangers[0]);
    }
    Some(step)
}
