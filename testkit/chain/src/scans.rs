//! How far the questions about a growing cascade have read it, so that asking again after every step reads only what
//! is new.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use fift_vm::Address;

use crate::{Delivery, Pattern};

/// A shorter cascade is quicker to read again.
const MIN_REMEMBERED: usize = 32;
/// How many different patterns a loop may ask about and be remembered.
const MAX_PATTERNS: usize = 16;

#[derive(Clone, Default)]
pub(crate) struct Scans {
    /// The one that was asked about last comes last.
    patterns: VecDeque<(Pattern, Matches)>,
    balances: HashMap<Address, Balance>,
}

/// The transactions that match a pattern, among the first so many deliveries.
#[derive(Clone, Copy, Default)]
pub(crate) struct Matches {
    read: usize,
    pub count: usize,
    /// Its place in the cascade.
    pub first: Option<usize>,
}

#[derive(Clone, Copy, Default)]
struct Balance {
    payments_read: usize,
    deliveries_read: usize,
    change: i128,
}

impl Scans {
    pub fn matches(&mut self, pattern: &Pattern, deliveries: &[Rc<Delivery>]) -> Matches {
        let known = self.patterns.iter().position(|(known, _)| known.is_same(pattern));
        let mut matches =
            known.and_then(|place| self.patterns.remove(place)).map(|(_, found)| found).unwrap_or_default();
        for (place, delivery) in deliveries.iter().enumerate().skip(matches.read) {
            if delivery.result.is_ok() && pattern.matches(delivery) {
                matches.count += 1;
                matches.first.get_or_insert(place);
            }
        }
        matches.read = deliveries.len();
        if deliveries.len() >= MIN_REMEMBERED {
            if self.patterns.len() == MAX_PATTERNS {
                self.patterns.pop_front();
            }
            self.patterns.push_back((pattern.clone(), matches));
        }
        matches
    }

    /// What an account has gained, after the `payments` of treasuries for their messages.
    pub fn balance_change(
        &mut self,
        account: Address,
        payments: &[(Address, u128)],
        deliveries: &[Rc<Delivery>],
    ) -> i128 {
        let Balance { payments_read, deliveries_read, mut change } =
            self.balances.get(&account).copied().unwrap_or_default();
        for (_, cost) in payments[payments_read..].iter().filter(|(payer, _)| *payer == account) {
            change = change.saturating_sub(cost.cast_signed());
        }
        for delivery in deliveries[deliveries_read..].iter().filter(|delivery| delivery.receiver == account) {
            let before = delivery.account_before().balance().coins.cast_signed();
            let after = delivery.account_after().balance().coins.cast_signed();
            change = change.saturating_add(after - before);
        }
        if deliveries.len() >= MIN_REMEMBERED {
            let read = Balance { payments_read: payments.len(), deliveries_read: deliveries.len(), change };
            self.balances.insert(account, read);
        }
        change
    }
}
