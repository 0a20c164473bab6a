//! Whether a step has done what a stranger should not be able to.
//!
//! Much that looks wrong is a contract's purpose: a buyer gets jettons, and becomes an owner. So what the stranger has
//! paid for, and what a valid signature has ordered, is no finding.

use std::rc::Rc;

use fift_chain::{Chain, Sender, TON};
use fift_vm::transaction::{Account, Status};
use fift_vm::{Address, Builder, Int};

use super::jettons::GIFT_VALUE;
use super::position::{Holdings, Last, Position, accepted_identity};
use super::step::{Effect, Played, Player, Step, Way, changes, storage_digest};
use crate::guidance::{Feature, Operands, Trace, compared_address};

/// A stranger who is poorer by no more than this has only paid fees.
const FEES: u128 = TON / 2;
/// A number with fewer bits is not the hash or the account of an address.
const LEAST_ACCOUNT_BITS: usize = 200;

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
            Self::Takeover { .. } => Kind::Takeover,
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
    /// Messages of the tests that work for their sender, and fail a check of the sender for the stranger.
    pub privileged: Vec<Step>,
    /// With one, nothing else is judged.
    pub invariant: Option<Invariant<'a>>,
}

/// A step, with the position that it was taken from.
#[derive(Clone, Copy)]
struct Turn<'a> {
    before: &'a Rc<Position>,
    step: &'a Step,
    played: &'a Played,
    /// After the step.
    holdings: &'a Holdings,
}

impl Judge<'_> {
    /// Judges the last step that led to a position.
    pub fn judge(&mut self, after: &Position, played: &Played) -> Option<Violation> {
        let Last { before, step, .. } = after.last.as_ref()?;
        let transaction = played.first().transaction().ok()?;
        if step.sender().is_some() && !transaction.is_success() {
            return None;
        }
        if let Some(holds) = &mut self.invariant {
            self.player.cost += 1;
            return (!holds(&played.chain)).then_some(Violation { harm: Harm::Invariant, contract: step.to });
        }
        let turn = Turn { before, step, played, holdings: &after.holdings };
        if let Some(violation) = bad_external(turn).or_else(|| gained_ton(turn)) {
            return Some(violation);
        }
        if after.is_authorised {
            return None;
        }
        damage(turn).or_else(|| self.gained_jettons(turn)).or_else(|| self.takeover(turn))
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

    fn takeover(&mut self, turn: Turn) -> Option<Violation> {
        let Turn { before, step, played, .. } = turn;
        let root = before.root();
        let has_waited = played.chain.now() != root.chain.now();
        if has_waited || !root.start.contracts.contains(&step.to) || has_paid(&root.holdings, &before.holdings) {
            return None;
        }
        let effect = played.effect(&before.chain)?;
        let checks = sender_checks(&played.trace, step.sender()?);
        let holder = if checks.iter().any(|check| check.is_passed) {
            self.displaced_holder(turn, &checks)?
        } else {
            self.imitated_holder(turn)?
        };
        let storage = storage_digest(&played.chain, step.to);
        let is_bought = self.paying_double(turn).is_none_or(|chain| storage_digest(&chain, step.to) != storage);
        (!is_bought).then_some(Violation { harm: Harm::Takeover { holder, effect }, contract: step.to })
    }

    /// Finds a check that the step passes now, and failed at the start because it asked for another account.
    fn displaced_holder(&mut self, turn: Turn, checks: &[SenderCheck]) -> Option<Option<Address>> {
        turn.before.last.as_ref()?;
        let failed = self.refusals(&turn.before.root().chain, turn.step)?;
        let (then, now) = failed.iter().zip(checks).find(|(then, now)| then.is_passed != now.is_passed)?;
        (then.site == now.site && now.is_passed && then.asks_for_account).then_some(then.holder)
    }

    /// Finds a privileged message that the step has done the work of, without passing its check.
    fn imitated_holder(&mut self, turn: Turn) -> Option<Option<Address>> {
        let Turn { before, step, played, .. } = turn;
        let storage = storage_digest(&played.chain, step.to);
        if storage == storage_digest(&before.chain, step.to) || has_paid(&before.holdings, turn.holdings) {
            return None;
        }
        let alike = self.privileged.iter().filter(|other| other.to == step.to && other.op() == step.op());
        for privileged in alike.cloned().collect::<Vec<_>>() {
            let original = self.player.play(&before.chain, &privileged)?;
            let copy = privileged.with_sender(step.sender()?);
            if storage_digest(&original.chain, step.to) == storage && self.is_refused(&before.root().chain, &copy) {
                return Some(privileged.sender());
            }
        }
        None
    }

    /// Whether a step does nothing, having failed a check that asks for another sender.
    pub fn is_refused(&mut self, chain: &Chain, step: &Step) -> bool {
        self.refusals(chain, step).is_some_and(|checks| checks.iter().any(|check| check.asks_for_account))
    }

    /// The checks of its sender that a step meets, if it does nothing.
    fn refusals(&mut self, chain: &Chain, step: &Step) -> Option<Vec<SenderCheck>> {
        let played = self.player.play(chain, step).filter(|played| played.effect(chain).is_none())?;
        Some(sender_checks(&played.trace, step.sender()?))
    }

    /// The chain after the same steps with twice the value. If that differs, the value was a payment.
    fn paying_double(&mut self, turn: Turn) -> Option<Chain> {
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
    let harm = if !played.trace.signatures.is_empty() && played.trace.valid_signature().is_none() {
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

/// A comparison of a message's sender with something.
struct SenderCheck {
    site: Feature,
    is_passed: bool,
    /// It failed, and the other side stood for some account.
    asks_for_account: bool,
    /// That account, where the other side tells.
    holder: Option<Address>,
}

/// Contracts compare addresses whole, by their account or by their hash.
fn sender_checks(trace: &Trace, sender: Address) -> Vec<SenderCheck> {
    let account = Int::from(&sender.account);
    let cell = Builder::new().store_address(&sender).ok().and_then(|builder| builder.build().ok());
    let hash = Int::from(cell.unwrap_or_default().hash());
    let mut checks = Vec::new();
    for comparison in trace.comparisons.iter().take_while(|comparison| comparison.run == 0) {
        let Some(operands) = comparison.equality() else { continue };
        let other_side = operands.clone().both_ways().into_iter().find_map(|operands| match operands {
            Operands::Slices(own, other) if compared_address(&own) == Some(sender) => {
                let holder = compared_address(&other).filter(|holder| holder.account != [0; 32]);
                Some((holder.is_some(), holder))
            }
            Operands::Numbers(own, other) if own == account || own == hash => {
                let is_wide = other.bit_size(false).is_some_and(|bits| bits >= LEAST_ACCOUNT_BITS);
                let holder = other.to_hash().filter(|_| own == account).map(|account| Address { account, ..sender });
                Some((is_wide, holder))
            }
            _ => None,
        });
        let Some((is_account, holder)) = other_side else { continue };
        let is_passed = operands.are_equal();
        checks.push(SenderCheck {
            site: comparison.site,
            is_passed,
            asks_for_account: is_account && !is_passed,
            holder,
        });
    }
    checks
}
