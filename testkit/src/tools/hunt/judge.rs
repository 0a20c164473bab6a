//! Whether a step has done what a stranger should not be able to.
//!
//! Much that looks wrong is a contract's purpose: a buyer gets jettons, and becomes an owner. So what the stranger has
//! paid for, and what a valid signature has ordered, is no finding.

use std::rc::Rc;

use fift_chain::internal::DeliveryInternals;
use fift_chain::{Chain, Sender, TON};
use fift_vm::Address;
use fift_vm::transaction::{Account, Status};

use super::jettons::GIFT_VALUE;
use super::position::{Holdings, Last, Position, Start, accepted_identity};
use super::roles::Customs;
use super::step::{Effect, Played, Player, Step, Way, changes};

/// A stranger who is poorer by no more than this has only paid fees.
pub(super) const FEES: u128 = TON / 2;
/// Enough for a bet that wins 98 times in 100 to lose once.
const OTHER_SEEDS: u8 = 255;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Ton,
    Jettons,
    Code,
    Destroy,
    Takeover,
    Signature,
    Replay,
    Peer,
    Invariant,
}

#[derive(Clone, Copy)]
pub(super) enum Harm {
    /// The stranger has gained so many nanotons.
    Ton(u128),
    /// It has gained so many of the jetton that the contract mints.
    Jettons(u128),
    Code,
    Destroy,
    /// It has passed a check that only `holder` passed.
    Takeover {
        holder: Option<Address>,
        effect: Effect,
    },
    /// It has removed the key that the contract checked signatures with.
    Key,
    Signature,
    Replay,
    /// It has done what a message from `peer` does.
    Peer {
        peer: Address,
        effect: Effect,
    },
    Invariant,
}

impl Harm {
    pub fn kind(self) -> Kind {
        match self {
            Self::Ton(_) => Kind::Ton,
            Self::Jettons(_) => Kind::Jettons,
            Self::Code => Kind::Code,
            Self::Destroy => Kind::Destroy,
            Self::Takeover { .. } | Self::Key => Kind::Takeover,
            Self::Signature => Kind::Signature,
            Self::Replay => Kind::Replay,
            Self::Peer { .. } => Kind::Peer,
            Self::Invariant => Kind::Invariant,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Violation {
    pub harm: Harm,
    pub contract: Address,
}

/// Tells whether a project's invariant holds on a chain.
type Invariant<'a> = Box<dyn FnMut(&Chain) -> bool + 'a>;

pub(super) struct Judge<'a> {
    pub player: &'a mut Player,
    pub customs: Customs,
    /// With one, nothing else is judged.
    pub invariant: Option<Invariant<'a>>,
}

/// A step, with the position that it was taken from.
#[derive(Clone, Copy)]
pub(super) struct Turn<'a> {
    pub before: &'a Rc<Position>,
    pub step: &'a Step,
    pub played: &'a Played,
    /// After the step.
    pub holdings: &'a Holdings,
}

impl Judge<'_> {
    /// Judges the last step that led to a position.
    pub fn judge(&mut self, after: &Position, played: &Played) -> Option<Violation> {
        let Last { before, step, .. } = after.last.as_ref()?;
        let effects = played.first().effects().ok()?;
        if step.sender().is_some() && effects.action_code() != Some(0) {
            return None;
        }
        if let Some(holds) = &mut self.invariant {
            self.player.cost += 1;
            return (!holds(&played.chain)).then_some(Violation { harm: Harm::Invariant, contract: step.to });
        }
        let turn = Turn { before, step, played, holdings: &after.holdings };
        self.harm_done(turn, after.is_authorised).filter(|violation| !self.is_luck(after, violation.harm))
    }

    fn harm_done(&mut self, turn: Turn, is_authorised: bool) -> Option<Violation> {
        if let Some(violation) = bad_external(turn).or_else(|| gained_ton(turn)) {
            return Some(violation);
        }
        if is_authorised {
            return None;
        }
        let damage = damage(turn)
            .filter(|damage| damage.harm.kind() == Kind::Code || !self.customs.is_open(turn.before, turn.step));
        damage.or_else(|| self.gained_jettons(turn)).or_else(|| self.takeover(turn))
    }

    /// Whether a gain fails to come with some other random seed. A stranger who can foresee a draw wins with them all.
    fn is_luck(&mut self, after: &Position, harm: Harm) -> bool {
        if !after.involves_chance || !matches!(harm, Harm::Ton(_) | Harm::Jettons(_)) {
            return false;
        }
        let steps = after.steps();
        (1..=OTHER_SEEDS).any(|number| {
            let mut start = Start::clone(&after.start);
            start.chain.set_seed([number; 32]);
            let first = Position::at(start);
            let take =
                |position: Rc<Position>, step| Some(position.after(step, &self.player.play(&position.chain, step)?));
            let Some(last) = steps.iter().try_fold(Rc::clone(&first), take) else { return true };
            let (before, after) = (&first.holdings, &last.holdings);
            let has_more_jettons = before.jettons.iter().zip(&after.jettons).any(|(before, after)| after > before);
            after.nanotons <= before.nanotons && !has_more_jettons
        })
    }

    fn gained_jettons(&mut self, turn: Turn) -> Option<Violation> {
        let holdings = turn.holdings;
        let first = &turn.before.root().holdings;
        let is_gained = |&number: &usize| {
            holdings.jettons[number] > first.jettons[number].max(turn.before.holdings.jettons[number])
        };
        let number = (0..holdings.jettons.len()).find(is_gained)?;
        let jetton = &turn.before.start.jettons[number];
        if has_paid(first, holdings) {
            return None;
        }
        let is_bought = self.paying_double(turn).is_none_or(|chain| jetton.held(&chain) != holdings.jettons[number]);
        let harm = Harm::Jettons(holdings.jettons[number] - first.jettons[number]);
        (!is_bought).then_some(Violation { harm, contract: jetton.minter })
    }

    /// The chain after the same steps with twice the value. If that differs, the value was a payment.
    pub fn paying_double(&mut self, turn: Turn) -> Option<Chain> {
        let mut chain = turn.before.start.chain.clone();
        for step in turn.before.steps().iter().chain([turn.step]) {
            let doubled = step.with_value(2 * step.value().unwrap_or_default());
            chain = self.player.play(&chain, &doubled)?.chain;
        }
        Some(chain)
    }
}

/// Whether the stranger has given up more than fees.
pub(super) fn has_paid(before: &Holdings, after: &Holdings) -> bool {
    after.nanotons + FEES < before.nanotons || has_fewer_jettons(before, after)
}

fn has_fewer_jettons(before: &Holdings, after: &Holdings) -> bool {
    before.jettons.iter().zip(&after.jettons).any(|(before, after)| after < before)
}

fn bad_external(Turn { before, step, played, .. }: Turn) -> Option<Violation> {
    let identity = accepted_identity(step, played).filter(|_| before.start.contracts.contains(&step.to))?;
    let harm = if played.signature().is_some() && played.trace.valid_signature().is_none() {
        Harm::Signature
    } else {
        before.accepted.contains(&identity).then_some(Harm::Replay)?
    };
    Some(Violation { harm, contract: step.to })
}

fn gained_ton(Turn { before, step, played, holdings }: Turn) -> Option<Violation> {
    let first = &before.root().holdings;
    let given = GIFT_VALUE * before.start.gifts.len() as u128;
    let is_gain = holdings.nanotons > (first.nanotons + given).max(before.holdings.nanotons);
    if !is_gain || has_fewer_jettons(first, holdings) || matches!(step.way, Way::Resent(_)) {
        return None;
    }
    let is_own = |address| before.start.strangers.contains(&address);
    let payments = played.cascade.deliveries().iter().filter(|delivery| is_own(delivery.receiver()));
    let largest = payments.max_by_key(|delivery| delivery.message().map(|message| message.header.value.coins))?;
    let Sender::Account(payer) = largest.sender() else { return None };
    // What a test's stand-in for a contract gives away is no fault of the project's.
    let mut receivers = played.cascade.deliveries().iter().map(|delivery| delivery.receiver());
    let is_loser = |contract: &Address| {
        before.start.contracts.contains(contract) && played.chain.balance(*contract) < before.chain.balance(*contract)
    };
    let contract = Some(payer).filter(is_loser).or_else(|| receivers.find(is_loser))?;
    Some(Violation { harm: Harm::Ton(holdings.nanotons - first.nanotons), contract })
}

fn damage(Turn { before, played, .. }: Turn) -> Option<Violation> {
    played.cascade.deliveries().iter().find_map(|delivery| {
        let contract = delivery.receiver();
        let ran = delivery.account_before().status() == Status::Active && delivery.action_code() == Some(0);
        if !ran || !changes(delivery, Account::code) || !before.start.contracts.contains(&contract) {
            return None;
        }
        let harm = if delivery.account_after().status() == Status::Active { Harm::Code } else { Harm::Destroy };
        Some(Violation { harm, contract })
    })
}
