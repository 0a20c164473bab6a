//! Extra cases, made from those that took a contract somewhere new.
//!
//! Where a contract compared a number that a case drew, the case is tried again with the other operand in its place.
//! That finds the one value among 2^64 that chance never would.

use std::collections::VecDeque;

use fastrand::Rng;
use fift_vm::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dealer::{Case, Tapes, tapes_of};
use crate::guidance::{Comparison, Edit, Feature, Operands, Seen, Trace, compared_address};

/// Watching slows a run. Once this many cases in a row have shown nothing new, only one in the second number is watched.
/// The share falls further as the dull ones go on, down to one in the third.
const PATIENCE: usize = 64;
const WATCHED_ONE_IN: usize = 16;
const WATCHED_AT_LEAST_ONE_IN: usize = 128;
const TRIES_PER_COMPARISON: u8 = 4;
const HINTS_PER_COMPARISON: usize = 6;
const MAX_WAITING: usize = 4096;
const MAX_KEPT: usize = 64;

pub(super) struct Guide {
    random: Rng,
    is_sequence: bool,
    seen: Seen,
    tries: FxHashMap<Feature, u8>,
    /// Where a drawn number was compared as it is.
    likely: VecDeque<Tapes>,
    /// Where it may have been part of a sum, or of a larger field.
    guessed: VecDeque<Tapes>,
    /// The sequences that showed something new.
    kept: Vec<Tapes>,
    dull_cases: usize,
}

impl Guide {
    pub fn new(random: Rng, is_sequence: bool) -> Self {
        let (seen, tries, likely, guessed, kept) = Default::default();
        Self { random, is_sequence, seen, tries, likely, guessed, kept, dull_cases: 0 }
    }

    /// Whether the next random case is to be watched.
    pub fn watches_next(&mut self) -> bool {
        self.dull_cases += 1;
        let interval = (self.dull_cases / WATCHED_ONE_IN).next_power_of_two();
        let interval = interval.clamp(WATCHED_ONE_IN, WATCHED_AT_LEAST_ONE_IN);
        self.dull_cases <= PATIENCE || self.dull_cases.is_multiple_of(interval)
    }

    pub fn learn(&mut self, case: &Case, trace: &Trace) {
        let goes_further = self.seen.add(&trace.turns);
        // What a case stores matters only if more actions follow.
        let stores_anew = self.is_sequence && self.seen.add(&trace.stores);
        if !goes_further && !stores_anew || self.likely.len() + self.guessed.len() >= MAX_WAITING {
            return;
        }
        self.dull_cases = 0;
        if self.is_sequence && self.kept.len() < MAX_KEPT {
            self.kept.push(tapes_of(case));
        }
        for comparison in &trace.comparisons {
            let tries = self.tries.entry(comparison.site).or_default();
            if *tries < TRIES_PER_COMPARISON && self.seen.is_unsolved(comparison) {
                *tries += 1;
                let likely = hints(case, comparison, &[Edit::Replace]);
                if likely.is_empty() {
                    self.guessed.extend(hints(case, comparison, &Edit::GUESSES));
                }
                self.likely.extend(likely);
            }
        }
        // In the state that the case has reached, an equality that held before may want another number.
        let mut sites = FxHashSet::default();
        for comparison in trace.comparisons.iter().rev().filter(|comparison| sites.insert(comparison.site)) {
            let has_failed = comparison.equality().is_some_and(|operands| !operands.are_equal());
            if goes_further && has_failed && !self.seen.is_unsolved(comparison) {
                self.likely.extend(hints(case, comparison, &[Edit::Replace]));
            }
        }
    }

    /// The next extra case, if there is one worth trying. `latest` is the last random one.
    pub fn next(&mut self, latest: &Case) -> Option<Tapes> {
        if let Some(tapes) = self.likely.pop_front() {
            return Some(tapes);
        }
        let goes_on = self.is_sequence && self.dull_cases <= PATIENCE && self.random.bool();
        if !goes_on {
            return self.guessed.pop_back();
        }
        // A sequence that got somewhere goes on in another way.
        let mut tapes =
            self.kept.last().filter(|_| self.random.bool()).or_else(|| self.random.choice(&self.kept))?.clone();
        tapes.truncate(self.random.usize(..=tapes.len()));
        tapes.extend(tapes_of(latest).into_iter().skip(tapes.len()));
        Some(tapes)
    }
}

/// The case with one of its numbers edited, in each way that may turn a comparison.
fn hints(case: &Case, comparison: &Comparison, edits: &[Edit]) -> Vec<Tapes> {
    let wishes: Vec<(Int, Int)> = comparison.wishes().into_iter().filter_map(as_numbers).collect();
    let draws = case.iter().enumerate().flat_map(|(tape, draws)| {
        draws.iter().enumerate().filter(|(_, draw)| !draw.is_choice).map(move |(place, draw)| (tape, place, draw))
    });
    let mut hints = Vec::new();
    for edit in edits {
        let edited = draws.clone().flat_map(|(tape, place, draw)| {
            let values = wishes.iter().filter_map(|(found, wanted)| edit.apply(&draw.value, found, wanted));
            values.filter(|value| draw.allows(value)).map(move |value| (tape, place, value))
        });
        for (tape, place, value) in edited.take(HINTS_PER_COMPARISON) {
            let mut tapes = tapes_of(case);
            tapes[tape][place] = value;
            hints.push(tapes);
        }
    }
    hints
}

/// Generators draw an address as its account, and other bits as numbers too.
fn as_numbers(wish: Operands) -> Option<(Int, Int)> {
    let (found, wanted) = match wish {
        Operands::Numbers(found, wanted) => return Some((found, wanted)),
        Operands::Slices(found, wanted) => (found, wanted),
    };
    let [found, wanted] = [found, wanted].map(|slice| match compared_address(&slice) {
        Some(address) => Some(Int::from(&address.account)),
        None if slice.bit_len() < Int::BITS => slice.peek_int(slice.bit_len(), false).ok(),
        None => None,
    });
    found.zip(wanted)
}
