//! What our own crates use beyond the public API. Anything here may change in any release.
//!
//! A private method of a public type is offered through a trait, and documented where it is defined.
#![allow(missing_docs)]

use std::rc::Rc;

pub use fift_vm::internal::ton;
use fift_vm::internal::{Effects, expose};
use fift_vm::transaction::{Account, Block, Header, Input, Rejection};
use fift_vm::{Address, Cell, Code, Run};

pub use crate::accounts::{DEPLOYED_BALANCE, is_treasury_code};
pub use crate::cascade::Mismatch;
pub use crate::cells::split_prefix;
pub use crate::everscale::set_everscale_parameters;
pub use crate::flight::Envelope;
pub use crate::labels::{Labels, short_address, status_name};
pub use crate::machine::{Machine, PastRun};
pub use crate::pattern::Condition;
pub use crate::source::Source;
use crate::{Cascade, Chain, Delivery, Pattern, Result, Sender};

expose!(ChainInternals for Chain {
    fn deliver_on(self: &mut Self, machine: &mut dyn Machine, choice: usize) -> Result<Rc<Delivery>>;
    fn tick_or_tock_on(self: &mut Self, machine: &mut dyn Machine, account: Address, sender: Sender) -> Result<Rc<Delivery>>;
    fn expect_readers(self: &mut Self, are_expected: bool);
    fn drop_flight(self: &mut Self);
    fn get_method_run(self: &Self, account: Address) -> Result<Run>;
    fn bare_run(self: &Self, code: Code) -> Run;
    fn replay_on(self: &mut Self, machine: &mut dyn Machine, before: Account, input: Input<'_>, lt: u64) -> Result<Rc<Delivery>>;
    fn set_source(self: &mut Self, source: Rc<dyn Source>, latest_lt: u64);
    fn look_up(self: &Self, address: Address) -> Result<Account>;
    fn is_treasury(self: &Self, address: Address) -> bool;
    fn use_everscale_dialect(self: &mut Self);
});

expose!(CascadeInternals for Cascade {
    fn expect_tx(self: &Self, pattern: &Pattern, labels: &dyn Labels) -> Result<&Delivery, Mismatch>;
    fn expect_no_tx(self: &Self, pattern: &Pattern, labels: &dyn Labels) -> Result<(), Mismatch>;
    fn count_tx(self: &Self, pattern: &Pattern, labels: &dyn Labels) -> Result<usize, Mismatch>;
    fn expect_success(self: &Self, labels: &dyn Labels) -> Result<(), Mismatch>;
    fn has_rejection(self: &Self) -> bool;
    fn tree(self: &Self, first: usize) -> Vec<(&Rc<Delivery>, usize)>;
});

expose!(DeliveryInternals for Delivery {
    fn effects(self: &Self) -> Result<&Effects, Rejection>;
    fn header(self: &Self) -> Option<&Header>;
    fn is_bounced(self: &Self) -> bool;
    fn marks(self: &Self) -> Vec<&'static str>;
});

expose!(PatternInternals for Pattern {
    fn conditions(self: &Self) -> &[Rc<dyn Condition>];
    fn and(self: Self, condition: Rc<dyn Condition>) -> Pattern;
});

/// The block that the chain's next transaction is in.
pub fn block(chain: &Chain) -> &Block {
    &chain.block
}

/// Where new treasuries and contracts go.
pub fn workchain(chain: &Chain) -> i32 {
    chain.workchain
}

/// What the account at `address` runs in place of its own code.
pub fn code_override(chain: &Chain, address: Address) -> Option<&Cell> {
    chain.overrides.get(&address)
}

/// Every account that the chain has written and that is not absent, by address.
pub fn accounts(chain: &Chain) -> impl Iterator<Item = &Account> {
    chain.accounts.values()
}

/// The messages in flight, in order of logical time.
pub fn envelopes(chain: &Chain) -> Vec<Rc<Envelope>> {
    chain.flight.envelopes()
}

/// The inbound message of a delivery. A tick or a tock has none.
pub fn envelope(delivery: &Delivery) -> Option<&Rc<Envelope>> {
    delivery.envelope.as_ref()
}

/// The list of actions that a delivery's code committed.
pub fn actions(delivery: &Delivery) -> Option<&Cell> {
    delivery.actions.as_ref()
}

/// The run of a delivery, if its machine kept it.
pub fn past_run(delivery: &Delivery) -> Option<&Rc<PastRun>> {
    delivery.past_run.as_ref()
}
