//! All that followed from what a test started on a quiet chain.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use fift_vm::{Address, Slice};

use crate::labels::{AccountNames, Labels};
use crate::scans::{Matches, Scans};
use crate::{Delivery, Pattern};

/// Deeper transactions are shown at this depth, so that a long chain stays narrow.
const MAX_SHOWN_DEPTH: usize = 12;
/// How many transactions a search for the first match tries before it turns to what earlier searches found.
const EARLY: usize = 16;

/// The transactions that followed from what was sent while no message was in flight. It prints as a tree.
#[derive(Clone)]
pub struct Cascade {
    pub(crate) history: Rc<History>,
    pub(crate) names: AccountNames,
}

/// Totals are kept as it grows, so that asking after every step takes constant time.
#[derive(Clone, Default)]
pub(crate) struct History {
    /// In order of execution.
    pub deliveries: Vec<Rc<Delivery>>,
    /// What each treasury paid for a message.
    payments: Vec<(Address, u128)>,
    total_fees: u128,
    total_gas: u64,
    first_failure: Option<usize>,
    first_rejection: Option<usize>,
    scans: RefCell<Scans>,
}

impl History {
    pub fn add(&mut self, delivery: Rc<Delivery>) {
        let place = self.deliveries.len();
        self.total_fees = self.total_fees.saturating_add(delivery.fees());
        if delivery.result.is_ok() {
            self.total_gas = self.total_gas.saturating_add(delivery.gas_used());
        }
        if !delivery.is_success() {
            self.first_failure.get_or_insert(place);
        }
        if delivery.result.is_err() {
            self.first_rejection.get_or_insert(place);
        }
        self.deliveries.push(delivery);
    }

    pub fn add_payment(&mut self, treasury: Address, cost: u128, fee: u128) {
        self.payments.push((treasury, cost));
        self.total_fees = self.total_fees.saturating_add(fee);
    }
}

/// Why an expectation about a cascade does not hold.
#[derive(Debug)]
pub struct Mismatch {
    /// What is wrong.
    pub message: String,
    /// The transaction that shows it, and how that differs.
    pub notes: Vec<String>,
}

impl Cascade {
    /// Its transactions and rejected messages, in order of execution.
    pub fn deliveries(&self) -> &[Rc<Delivery>] {
        &self.history.deliveries
    }

    /// The transactions that match. A rejected message leaves none.
    pub fn matching<'a>(&'a self, pattern: &Pattern) -> impl Iterator<Item = &'a Delivery> {
        self.transactions().filter(|delivery| pattern.matches(delivery))
    }

    /// The nanotons burnt, with the forwarding that treasuries paid.
    pub fn total_fees(&self) -> u128 {
        self.history.total_fees
    }

    /// The gas that its transactions used.
    pub fn total_gas(&self) -> u64 {
        self.history.total_gas
    }

    /// The nanotons that an account gained; negative for a loss.
    pub fn balance_change(&self, account: Address) -> i128 {
        let History { scans, payments, deliveries, .. } = &*self.history;
        scans.borrow_mut().balance_change(account, payments, deliveries)
    }

    /// The bodies of the external messages that its contracts sent.
    pub fn emitted(&self) -> impl Iterator<Item = &Slice> {
        self.deliveries().iter().flat_map(|delivery| delivery.emitted())
    }

    /// The first transaction that matches.
    ///
    /// # Panics
    ///
    /// If there is none. The message shows the nearest, and how it differs.
    #[track_caller]
    pub fn assert_tx(&self, pattern: &Pattern) -> &Delivery {
        self.assert(self.expect_tx(pattern, &self.names))
    }

    /// # Panics
    ///
    /// If a transaction matches, or none could: the cascade is empty, or the pattern contradicts itself.
    #[track_caller]
    pub fn assert_no_tx(&self, pattern: &Pattern) {
        self.assert(self.expect_no_tx(pattern, &self.names));
    }

    /// # Panics
    ///
    /// Unless it has transactions, and each [is a success](Delivery::is_success).
    #[track_caller]
    pub fn assert_success(&self) {
        self.assert(self.expect_success(&self.names));
    }

    #[track_caller]
    fn assert<T>(&self, checked: Result<T, Mismatch>) -> T {
        match checked {
            Ok(found) => found,
            Err(Mismatch { message, notes }) => {
                let notes: String = notes.iter().map(|note| format!("  {note}\n")).collect();
                panic!("{message}\n{notes}\nthe cascade:\n{self}")
            }
        }
    }

    fn transactions(&self) -> impl Iterator<Item = &Delivery> {
        self.deliveries().iter().map(|delivery| &**delivery).filter(|delivery| delivery.result.is_ok())
    }

    fn matches(&self, pattern: &Pattern) -> Matches {
        self.history.scans.borrow_mut().matches(pattern, self.deliveries())
    }

    fn first_match(&self, pattern: &Pattern) -> Option<&Delivery> {
        // Most matches come early, and those need no reading of the rest.
        let is_match = |delivery: &&Delivery| pattern.matches(delivery);
        let early = self.transactions().take(EARLY).find(is_match);
        if early.is_some() || self.deliveries().len() <= EARLY {
            return early;
        }
        Some(&self.deliveries()[self.matches(pattern).first?])
    }

    pub(crate) fn expect_tx(&self, pattern: &Pattern, labels: &dyn Labels) -> Result<&Delivery, Mismatch> {
        if let Some(found) = self.first_match(pattern) {
            return Ok(found);
        }
        let message = format!("no transaction matches: {}", pattern.describe(labels));
        let Some(nearest) = self.transactions().min_by_key(|delivery| pattern.distance(delivery)) else {
            return Err(Mismatch { message, notes: vec![NO_TRANSACTIONS.to_owned()] });
        };
        let mut notes = vec![format!("the nearest is {}", labels.delivery(nearest))];
        notes.extend(pattern.differences(nearest, labels));
        notes.extend(labels.notes(nearest));
        Err(Mismatch { message, notes })
    }

    pub(crate) fn expect_no_tx(&self, pattern: &Pattern, labels: &dyn Labels) -> Result<(), Mismatch> {
        self.expect_begun()?;
        expect_possible(pattern, labels)?;
        let Some(found) = self.first_match(pattern) else { return Ok(()) };
        let message = format!("a transaction matches: {}", pattern.describe(labels));
        Err(Mismatch { message, notes: vec![labels.delivery(found)] })
    }

    pub(crate) fn count_tx(&self, pattern: &Pattern, labels: &dyn Labels) -> Result<usize, Mismatch> {
        expect_possible(pattern, labels)?;
        Ok(self.matches(pattern).count)
    }

    pub(crate) fn expect_success(&self, labels: &dyn Labels) -> Result<(), Mismatch> {
        self.expect_begun()?;
        let Some(place) = self.history.first_failure else { return Ok(()) };
        let failed = &self.deliveries()[place];
        let mut notes = vec![labels.delivery(failed)];
        notes.extend(labels.notes(failed));
        Err(Mismatch { message: "a transaction failed".to_owned(), notes })
    }

    /// What is said of all transactions would hold of none, and check nothing.
    fn expect_begun(&self) -> Result<(), Mismatch> {
        if self.deliveries().is_empty() {
            return Err(Mismatch { message: NO_TRANSACTIONS.to_owned(), notes: Vec::new() });
        }
        Ok(())
    }

    pub(crate) fn has_rejection(&self) -> bool {
        self.history.first_rejection.is_some()
    }

    /// The deliveries from `first` on with their depths, each before those that it caused.
    pub(crate) fn tree(&self, first: usize) -> Vec<(&Rc<Delivery>, usize)> {
        let deliveries = &self.deliveries()[first..];
        let mut children = vec![Vec::new(); deliveries.len()];
        // Going backwards leaves each list with its earliest last, ready to be popped.
        let mut waiting = Vec::new();
        for (place, delivery) in deliveries.iter().enumerate().rev() {
            match delivery.parent().and_then(|parent| parent.checked_sub(first)) {
                Some(parent) => children[parent].push(place),
                None => waiting.push((place, 0)),
            }
        }
        let mut tree = Vec::with_capacity(deliveries.len());
        while let Some((place, depth)) = waiting.pop() {
            tree.push((&deliveries[place], depth));
            waiting.extend(children[place].iter().map(|&child| (child, depth + 1)));
        }
        tree
    }
}

fn expect_possible(pattern: &Pattern, labels: &dyn Labels) -> Result<(), Mismatch> {
    if let Some(field) = pattern.contradicted_field() {
        let message = format!("no transaction could match, so this checks nothing: {}", pattern.describe(labels));
        return Err(Mismatch { message, notes: vec![format!("its conditions on `{field}` contradict each other")] });
    }
    Ok(())
}

const NO_TRANSACTIONS: &str = "the last cascade has no transactions";

impl fmt::Display for Cascade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (delivery, depth) in self.tree(0) {
            let margin = "  ".repeat(depth.min(MAX_SHOWN_DEPTH));
            writeln!(f, "{margin}{}", self.names.delivery(delivery))?;
            for note in self.names.notes(delivery) {
                writeln!(f, "{margin}  note: {note}")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Cascade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
