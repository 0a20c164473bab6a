//! Who may do what: what the tests show of it, and whether the stranger has taken another account's place.

use std::mem;
use std::rc::Rc;

use fift_chain::internal::ChainInternals;
use fift_chain::{Chain, Delivery};
use fift_vm::transaction::{Account, Status};
use fift_vm::{Address, Builder, Cell, Hash, Int, View};
use rustc_hash::FxHashSet;

use super::judge::{FEES, Harm, Judge, Turn, Violation, has_paid};
use super::layout::Field;
use super::peers::{holds, stores};
use super::position::{Last, Position, code_of};
use super::step::{Step, USUAL_VALUE, changes, storage_digest};
use crate::guidance::{Comparison, Feature, Operands, Trace, compared_address};

/// A number with fewer bits is not the hash or the account of an address.
const LEAST_ACCOUNT_BITS: usize = 200;
/// A step that costs the stranger more has bought what it got.
const LEAST_PRICE: u128 = 2 * USUAL_VALUE;

/// What the tests show of who may send what. An op goes with the code that takes it.
#[derive(Default)]
pub(super) struct Customs {
    /// Messages that work for their sender, and fail a check of the sender for the stranger.
    privileged: Vec<Step>,
    /// Ops that work for a treasury which the contract has never heard of.
    public: FxHashSet<(Cell, Option<u32>)>,
    /// Those of them by which it ends the contract, or takes another's place for no more than fees.
    open: FxHashSet<(Cell, Option<u32>)>,
    /// The keys of valid signatures, each with the contract that checked it.
    keys: FxHashSet<(Address, Hash)>,
    /// The time of the earliest message.
    first_time: Option<u32>,
}

impl Customs {
    /// Whether the tests let anyone do with this step's op what would otherwise be a finding.
    pub fn is_open(&self, before: &Position, step: &Step) -> bool {
        lists(&self.open, before, step)
    }
}

fn lists(ops: &FxHashSet<(Cell, Option<u32>)>, before: &Position, step: &Step) -> bool {
    let code = code_of(&before.chain, step.to).filter(|_| step.sender().is_some());
    code.is_some_and(|code| ops.contains(&(code.clone(), step.op())))
}

impl Judge<'_> {
    /// Learns from a test's own message, at the start just before it.
    pub fn learn_custom(&mut self, start: &Position, delivery: &Delivery) -> Option<()> {
        let now = start.chain.now();
        self.customs.first_time = Some(self.customs.first_time.map_or(now, |first| first.min(now)));
        let step = Step::of(delivery)?;
        let copy = step.with_sender(start.start.strangers[0]);
        let played = self.player.play(&start.chain, &copy)?;
        let key = played.trace.valid_signature().and_then(|signature| signature.key);
        self.customs.keys.extend(key.map(|key| (step.to, key)));

        let sender = step.sender()?;
        if changes(delivery, Account::data) && self.is_refused(&start.chain, &copy) {
            self.customs.privileged.push(step);
            return Some(());
        }
        let before = delivery.account_before();
        if !start.chain.is_treasury(sender) || stores(before, sender) || !changes(played.first(), Account::data) {
            return Some(());
        }
        let op = (before.code()?.clone(), step.op());
        let after = played.first().account_after();
        let mut others = fift_chain::internal::accounts(&start.chain).map(Account::address);
        let displaces = others.any(|other| stores(before, other) && !stores(after, other));
        if after.status() != Status::Active || displaces && step.value()? <= FEES {
            self.customs.open.insert(op.clone());
        }
        self.customs.public.insert(op);
        Some(())
    }

    pub fn takeover(&mut self, turn: Turn) -> Option<Violation> {
        let Turn { before, step, played, .. } = turn;
        let root = before.root();
        let has_waited = played.chain.now() != root.chain.now();
        if has_waited || !root.start.contracts.contains(&step.to) || has_bought(before) {
            return None;
        }
        let effect = played.effect(&before.chain)?;
        if before.history().any(|last| self.customs.is_open(&last.before, &last.step)) {
            return None;
        }
        let harm = if self.has_removed_key(turn) {
            Harm::Key
        } else {
            Harm::Takeover { holder: self.wronged_holder(turn)?, effect }
        };
        let storage = storage_digest(&played.chain, step.to);
        let is_bought = self.paying_double(turn).is_none_or(|chain| storage_digest(&chain, step.to) != storage);
        (!is_bought && !self.is_freed_by_time(turn)).then_some(Violation { harm, contract: step.to })
    }

    /// Whether the same steps would do nothing, had the test not moved the clock on.
    fn is_freed_by_time(&mut self, turn: Turn) -> bool {
        let mut chain = turn.before.start.chain.clone();
        let Some(first_time) = self.customs.first_time.filter(|&first| first < chain.now()) else { return false };
        chain.set_now(first_time);
        for step in turn.before.steps() {
            let Some(played) = self.player.play(&chain, &step) else { return true };
            chain = played.chain;
        }
        self.player.play(&chain, turn.step).is_none_or(|played| played.effect(&chain).is_none())
    }

    fn has_removed_key(&self, Turn { before, step, played, holdings }: Turn) -> bool {
        let first = played.first();
        let is_removed = |key: &Hash| holds(first.account_before(), key) && !holds(first.account_after(), key);
        changes(first, Account::data)
            && self.customs.keys.iter().any(|(contract, key)| *contract == step.to && is_removed(key))
            && !has_paid(&before.holdings, holdings)
    }

    /// Finds that the step has done what was another account's to do. Gives that account, where it can be told.
    fn wronged_holder(&mut self, turn: Turn) -> Option<Option<Address>> {
        let checks = sender_checks(&turn.played.trace, turn.step.sender()?);
        let is_passed = |check: &SenderCheck| check.is_passed;
        if checks.iter().any(|check| check.is_passed && !check.is_look_up) {
            return self.displaced_holder(turn, &checks);
        }
        // A place in a dictionary is a privilege unless anyone may take one, or it goes to whoever asks for it.
        let is_public = |last: &Last| lists(&self.customs.public, &last.before, &last.step);
        let is_granted = || turn.before.history().any(names_a_stranger) && !turn.before.history().any(is_public);
        if checks.iter().any(is_passed) && !is_granted() {
            return None;
        }
        self.imitated_holder(turn).map(Some)
    }

    /// Finds a check that the step passes now, and failed at the start because it asked for another account.
    fn displaced_holder(&mut self, turn: Turn, checks: &[SenderCheck]) -> Option<Option<Address>> {
        turn.before.last.as_ref()?;
        let failed = self.refusals(&turn.before.root().chain, turn.step)?;
        let is_direct = |check: &&SenderCheck| !check.is_look_up;
        let mut pairs = failed.iter().filter(is_direct).zip(checks.iter().filter(is_direct));
        let (then, now) = pairs.find(|(then, now)| then.is_passed != now.is_passed)?;
        (then.site == now.site && now.is_passed && then.asks_for_account).then_some(then.holder)
    }

    /// Finds a privileged message that leaves the storage just as the step has, and gives its sender.
    fn imitated_holder(&mut self, turn: Turn) -> Option<Address> {
        let Turn { before, step, played, .. } = turn;
        let storage = storage_digest(&played.chain, step.to);
        if storage == storage_digest(&before.chain, step.to) || has_paid(&before.holdings, turn.holdings) {
            return None;
        }
        let alike = self.customs.privileged.iter().filter(|other| other.to == step.to && other.op() == step.op());
        for privileged in alike.cloned().collect::<Vec<_>>() {
            let original = self.player.play(&before.chain, &privileged)?;
            let copy = privileged.with_sender(step.sender()?);
            if storage_digest(&original.chain, step.to) == storage && self.is_refused(&before.root().chain, &copy) {
                return privileged.sender();
            }
        }
        None
    }

    /// Whether a step does nothing, having failed a check that asks for another sender.
    fn is_refused(&mut self, chain: &Chain, step: &Step) -> bool {
        self.refusals(chain, step).is_some_and(|checks| checks.iter().any(|check| check.asks_for_account))
    }

    /// The checks of its sender that a step meets, if it does nothing.
    fn refusals(&mut self, chain: &Chain, step: &Step) -> Option<Vec<SenderCheck>> {
        let played = self.player.play(chain, step).filter(|played| played.effect(chain).is_none())?;
        Some(sender_checks(&played.trace, step.sender()?))
    }
}

fn has_bought(position: &Rc<Position>) -> bool {
    let losses = position.history().scan(&position.holdings, |after, last| {
        let before = &last.before.holdings;
        Some(before.nanotons.saturating_sub(mem::replace(after, before).nanotons))
    });
    losses.max() > Some(LEAST_PRICE) || has_paid(&position.root().holdings, &position.holdings)
}

/// Whether the contract read a stranger's address from the body.
fn names_a_stranger(last: &Last) -> bool {
    let mut accounts = last.layout.fields().filter_map(|(_, field)| match field {
        Field::Address(address) => address.map(|address| address.account),
        Field::Number(number, _) => number.to_hash(),
        Field::Bits(_) => None,
    });
    accounts.any(|account| last.before.start.strangers.iter().any(|stranger| stranger.account == account))
}

/// A comparison of a message's sender with something.
struct SenderCheck {
    site: Feature,
    /// Whether that is the keys of a dictionary.
    is_look_up: bool,
    is_passed: bool,
    /// It failed, and the other side stood for some account.
    asks_for_account: bool,
    /// That account, where the other side tells.
    holder: Option<Address>,
}

/// Contracts take an address whole, by its account or by its hash.
struct Guises {
    address: Address,
    account: Int,
    hash: Int,
}

fn sender_checks(trace: &Trace, address: Address) -> Vec<SenderCheck> {
    let cell = Builder::new().store_address(&address).ok().and_then(|builder| builder.build().ok());
    let sender =
        Guises { address, account: Int::from(&address.account), hash: Int::from(cell.unwrap_or_default().hash()) };
    let first_run = trace.comparisons.iter().take_while(|comparison| comparison.run == 0);
    first_run.filter_map(|comparison| sender.compared(comparison).or_else(|| sender.looked_up(comparison))).collect()
}

impl Guises {
    fn compared(&self, comparison: &Comparison) -> Option<SenderCheck> {
        let operands = comparison.equality()?;
        let (is_account, holder) = operands.clone().both_ways().into_iter().find_map(|operands| match operands {
            Operands::Slices(own, other) if compared_address(&own) == Some(self.address) => {
                let holder = compared_address(&other).filter(|holder| holder.account != [0; 32]);
                Some((holder.is_some(), holder))
            }
            Operands::Numbers(own, other) if own == self.account || own == self.hash => {
                let is_wide = other.bit_size(false).is_some_and(|bits| bits >= LEAST_ACCOUNT_BITS);
                let account = other.to_hash().filter(|_| own == self.account);
                Some((is_wide, account.map(|account| Address { account, ..self.address })))
            }
            _ => None,
        })?;
        let is_passed = operands.are_equal();
        let asks_for_account = is_account && !is_passed;
        Some(SenderCheck { site: comparison.site, is_look_up: false, is_passed, asks_for_account, holder })
    }

    fn looked_up(&self, comparison: &Comparison) -> Option<SenderCheck> {
        let is_sender = match comparison.key()?.view() {
            View::Int(key) => *key == self.account || *key == self.hash,
            View::Slice(key) => compared_address(key) == Some(self.address),
            _ => false,
        };
        let is_passed = is_sender.then(|| comparison.has_found_key())?;
        Some(SenderCheck {
            site: comparison.site,
            is_look_up: true,
            is_passed,
            asks_for_account: !is_passed,
            holder: None,
        })
    }
}
