//! Going through what the tests did, for starts, for first steps, and for the bugs that take no search.

use std::rc::Rc;

use fift_chain::Delivery;
use fift_vm::Cell;
use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::Explorer;
use super::ground::{self, Heard};
use super::opening;
use super::peers::{self, PublicOps};
use super::position::{Point, Position};
use super::step::Step;
use crate::words::session::{Journal, Moment, Scene};

/// How many of the tests' messages with one op for one code are studied.
const STUDIED_OF_A_KIND: usize = 8;

/// What one test did, or the top level.
pub(super) struct History {
    /// Empty for the top level.
    pub title: String,
    pub journal: Journal,
    /// Its last scene, unless it failed.
    pub end: Option<Scene>,
    /// Whether it only prepares the tests. Half a set-up is no state that a stranger would ever meet.
    pub is_set_up: bool,
}

pub(super) struct Survey<'s, 'a> {
    explorer: &'s mut Explorer<'a>,
    public_ops: PublicOps,
    knocked: FxHashSet<Cell>,
    /// By code, op and whether a contract sent it.
    studied: FxHashMap<(Option<Cell>, Option<u32>, bool), usize>,
    /// Messages to imitate at the next start, where their receivers exist.
    waiting: Vec<Step>,
}

impl<'s, 'a> Survey<'s, 'a> {
    /// Surveys the top level, which comes first, and the tests.
    pub fn run(explorer: &'s mut Explorer<'a>, histories: &[History]) {
        let (public_ops, knocked, studied, waiting) = Default::default();
        let mut survey = Self { explorer, public_ops, knocked, studied, waiting };
        for moment in histories.iter().flat_map(|history| &history.journal.moments) {
            survey.public_ops.note(&moment.delivery, &moment.scene.chain);
        }
        histories.iter().for_each(|history| survey.learn_customs(history));
        survey.studied.clear();
        let Some((top_level, tests)) = histories.split_first() else { return };
        let heard = survey.go_through(top_level, Heard::default());
        for test in tests {
            survey.go_through(test, heard.clone());
        }
    }

    /// This comes before any step is judged, since a later test may show that the step is meant.
    fn learn_customs(&mut self, history: &History) {
        for (place, moment) in history.journal.moments.iter().enumerate() {
            if moment.transactions == 0 && self.is_studied(&moment.delivery) {
                let start = self.start_at(history, place, &Heard::default());
                self.explorer.judge.learn_custom(&start, &moment.delivery);
            }
        }
    }

    fn go_through(&mut self, history: &History, mut heard: Heard) -> Heard {
        let moments = &history.journal.moments;
        for (place, moment) in moments.iter().enumerate() {
            heard.notice_tampering(&moment.scene.chain);
            let resent = heard.overhear(&history.title, moment);
            let is_studied = self.is_studied(&moment.delivery);
            if moment.transactions == 0 && (is_studied || !history.is_set_up) {
                let start = self.start_at(history, place, &heard);
                if !history.is_set_up {
                    self.open(&start);
                }
                if is_studied {
                    self.study(&start, moment, resent.as_ref(), history.is_set_up);
                }
            }
            if is_studied {
                self.waiting.extend(Step::of(&moment.delivery));
                self.impersonate(history, place, &heard);
            }
            heard.pass(moment, resent.as_ref(), self.explorer.judge.player);
        }
        for sample in &history.journal.samples {
            if self.is_studied(sample) {
                self.waiting.extend(Step::of(sample));
            }
        }
        if let Some(end) = &history.end {
            heard.notice_tampering(&end.chain);
            let start = ground::start(&history.title, Point::End, end, &heard, self.explorer.surveyor);
            self.open(&start);
        }
        self.waiting.clear();
        heard
    }

    fn is_studied(&mut self, delivery: &Delivery) -> bool {
        let Some(step) = Step::of(delivery) else { return false };
        let code = delivery.account_after().code().or(delivery.account_before().code());
        if code.is_none_or(fift_chain::internal::is_treasury_code) {
            return false;
        }
        let count = self.studied.entry((code.cloned(), step.op(), delivery.parent().is_some())).or_default();
        *count += 1;
        *count <= STUDIED_OF_A_KIND
    }

    fn start_at(&mut self, history: &History, place: usize, heard: &Heard) -> Rc<Position> {
        let moment = &history.journal.moments[place];
        let point = Point::Message { number: moment.message, transactions: moment.transactions };
        ground::start(&history.title, point, &moment.scene, heard, self.explorer.surveyor)
    }

    /// Gives a start to the search, and takes the first steps from it.
    fn open(&mut self, start: &Rc<Position>) {
        let waiting = std::mem::take(&mut self.waiting);
        let is_new = self.explorer.add_start(start);
        if is_new {
            for step in &start.start.overheard {
                self.explorer.try_steps(start, std::slice::from_ref(step));
            }
            opening::knock(self.explorer, start, &mut self.knocked);
        }
        waiting.iter().for_each(|step| opening::imitate(self.explorer, start, step));

        let Some(gifted) = ground::with_gifts(start, self.explorer.judge.player) else { return };
        if self.explorer.add_start(&gifted) {
            opening::spend_jettons(self.explorer, &gifted);
        }
        for step in waiting.iter().filter_map(|step| opening::from_own_wallet(step, &gifted)) {
            opening::imitate(self.explorer, &gifted, &step);
        }
    }

    /// Studies a test's own message at the start just before it.
    fn study(&mut self, start: &Rc<Position>, moment: &Moment, resent: Option<&Step>, is_set_up: bool) {
        if let Some(resent) = resent {
            opening::spoil(self.explorer, start, resent);
            self.explorer.try_steps(start, &[resent.clone(), resent.clone()]);
        }
        let Some(step) = Step::of(&moment.delivery) else { return };
        if !is_set_up {
            opening::imitate(self.explorer, start, &step);
        }
    }

    /// Tries a peer's message in its place, and again just after it, since it may have deployed its receiver.
    fn impersonate(&mut self, history: &History, place: usize, heard: &Heard) {
        let moments = &history.journal.moments;
        let Moment { scene, delivery, .. } = &moments[place];
        let cascade = scene.chain.cascade();
        let is_private = peers::is_private(delivery, cascade.deliveries(), &scene.chain, &self.public_ops);
        let Some(step) = Step::of(delivery).filter(|_| is_private) else { return };
        // A fix may change how a cascade goes on, so the end of the test makes the sturdiest finding.
        let mut starts = Vec::new();
        starts.extend(
            history
                .end
                .as_ref()
                .map(|end| ground::start(&history.title, Point::End, end, heard, self.explorer.surveyor)),
        );
        starts.extend((place..moments.len().min(place + 2)).map(|place| self.start_at(history, place, heard)));
        let player = &mut *self.explorer.judge.player;
        if let Some(finding) = starts.iter().find_map(|start| peers::impersonate(start, &step, player)) {
            self.explorer.findings.keep(finding);
        }
    }
}
