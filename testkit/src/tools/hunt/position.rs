//! Where the stranger stands: a state that a test reached, and the steps taken since.

use std::rc::Rc;

use fift_chain::Chain;
use fift_chain::internal::{DeliveryInternals, accounts, is_treasury_code};
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell};

use super::jettons::Jetton;
use super::layout::Layout;
use super::step::{Played, Step, Way};
use crate::guidance::{Deed, Feature, feature};
use crate::transcript::Names;

/// The treasuries of the stranger and of its accomplice. A test is unlikely to have used these names.
pub(super) const STRANGERS: [&str; 2] = ["the-stranger", "the-accomplice"];

/// A moment of a test, as a finding names it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Point {
    /// After so many transactions of the cascade of this message, counted from 1.
    Message {
        number: usize,
        transactions: usize,
    },
    End,
    /// Just before this property or invariant, counted from 1.
    Search(usize),
}

/// A state that a test reached, with the stranger in it.
#[derive(Clone)]
pub(super) struct Start {
    /// The test's, or empty for the top level.
    pub title: String,
    pub point: Point,
    pub names: Names,
    /// What holders sent after that point, so that the stranger has jettons to work with.
    pub gifts: Vec<Step>,
    pub chain: Chain,
    pub strangers: [Address; 2],
    /// The project's contracts. What the stranger deploys is its own to change or destroy.
    pub contracts: Vec<Address>,
    pub jettons: Vec<Jetton>,
    /// The external messages that the stranger has seen.
    pub overheard: Vec<Step>,
    /// The identities of those that were accepted.
    pub accepted: Vec<Feature>,
}

/// What the stranger and its accomplice own together.
#[derive(Clone)]
pub(super) struct Holdings {
    pub nanotons: u128,
    /// In step with the jettons of the start.
    pub jettons: Vec<u128>,
}

/// The step that led to a position.
pub(super) struct Last {
    pub before: Rc<Position>,
    pub step: Step,
    pub layout: Layout,
}

pub(super) struct Position {
    pub start: Rc<Start>,
    pub chain: Chain,
    pub last: Option<Last>,
    pub holdings: Holdings,
    /// The identities of the external messages that have been accepted.
    pub accepted: Vec<Feature>,
    /// A message with a valid signature has been passed on, so the holder of a key wanted what followed.
    pub is_authorised: bool,
    /// A contract has drawn a random number on the way here.
    pub involves_chance: bool,
    /// A hash of the start, and of the branches taken since.
    pub route: Feature,
}

impl Position {
    pub fn at(start: Start) -> Rc<Self> {
        let chain = start.chain.clone();
        let jettons = start.jettons.iter().map(|jetton| jetton.held(&chain)).collect();
        Rc::new(Self {
            holdings: Holdings { nanotons: start.nanotons(&chain), jettons },
            chain,
            last: None,
            accepted: start.accepted.clone(),
            is_authorised: false,
            involves_chance: false,
            route: feature((start.digest(), start.gifts.len())),
            start: Rc::new(start),
        })
    }

    /// The position after a step from this one.
    pub fn after(self: &Rc<Self>, step: &Step, played: &Played) -> Rc<Self> {
        let mut accepted = self.accepted.clone();
        accepted.extend(accepted_identity(step, played));
        let is_signed = played.trace.valid_signature().is_some() || matches!(step.way, Way::Resent(_));
        let layout = Layout::learn(&step.body, &played.trace);
        Rc::new(Self {
            start: Rc::clone(&self.start),
            chain: played.chain.clone(),
            last: Some(Last { before: Rc::clone(self), step: step.clone(), layout }),
            holdings: self.holdings_after(played),
            accepted,
            is_authorised: self.is_authorised || is_signed,
            involves_chance: self.involves_chance || played.trace.has_deed(Deed::Draw),
            route: feature((self.route, step.to, played.trace.path)),
        })
    }

    fn holdings_after(&self, played: &Played) -> Holdings {
        let deliveries = played.cascade.deliveries();
        let recount = |(jetton, &held): (&Jetton, &u128)| {
            let is_touched = deliveries.iter().any(|delivery| jetton.wallets.contains(&delivery.receiver()));
            if is_touched { jetton.held(&played.chain) } else { held }
        };
        let jettons = self.start.jettons.iter().zip(&self.holdings.jettons).map(recount).collect();
        Holdings { nanotons: self.start.nanotons(&played.chain), jettons }
    }

    /// The steps that led here, the latest first.
    pub fn history(&self) -> impl Iterator<Item = &Last> {
        std::iter::successors(self.last.as_ref(), |last| last.before.last.as_ref())
    }

    /// The steps that led here, in order.
    pub fn steps(&self) -> Vec<Step> {
        let mut steps: Vec<Step> = self.history().map(|last| last.step.clone()).collect();
        steps.reverse();
        steps
    }

    /// The position before any step.
    pub fn root(self: &Rc<Self>) -> &Rc<Self> {
        self.history().last().map_or(self, |first| &first.before)
    }
}

impl Start {
    fn nanotons(&self, chain: &Chain) -> u128 {
        self.strangers.iter().map(|&stranger| chain.balance(stranger)).sum()
    }

    /// Equal for two starts that offer the stranger the same.
    pub fn digest(&self) -> Feature {
        let mut digest = feature((self.chain.now(), &self.accepted, self.overheard.len()));
        for account in contracts(&self.chain) {
            let size_of_balance = account.balance().coins.checked_ilog2();
            digest = feature((digest, account.address(), account.code(), account.data(), size_of_balance));
        }
        digest
    }
}

/// The active accounts that are no treasuries.
pub(super) fn contracts(chain: &Chain) -> impl Iterator<Item = &Account> {
    accounts(chain).filter(|account| account.code().is_some_and(|code| !is_treasury_code(code)))
}

pub(super) fn code_of(chain: &Chain, contract: Address) -> Option<&Cell> {
    chain.account(contract)?.code()
}

/// What makes an external message the same as another, if it was accepted: its signature, or else its body and its
/// time. A message without a signature that is taken again only later is a keeper's call.
pub(super) fn accepted_identity(step: &Step, played: &Played) -> Option<Feature> {
    if step.sender().is_some() || played.first().effects().is_err() {
        return None;
    }
    let signature = played.trace.valid_signature().map(|signature| signature.bits.to_bytes());
    Some(feature((step.to, signature.ok_or((&step.body, played.chain.now())))))
}
