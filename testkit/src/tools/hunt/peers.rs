//! Messages between contracts, sent by the stranger instead.

use std::rc::Rc;

use fift_chain::internal::{ChainInternals, DeliveryInternals};
use fift_chain::{Chain, Delivery, Sender, TON};
use fift_vm::internal::{CellInternals, SliceInternals};
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell, Hash, Slice};
use rustc_hash::FxHashSet;

use super::finding::Finding;
use super::judge::{Harm, Violation, has_paid};
use super::layout::{cut, find_bytes};
use super::position::{Position, code_of};
use super::step::{Effect, Played, Player, Step, USUAL_VALUE};

/// What the standards of jettons and NFTs let only a contract send: `internal_transfer`, `transfer_notification`,
/// `burn_notification`, `take_wallet_address`, `ownership_assigned` and `report_static_data`.
const PEER_OPS: [u32; 6] = [0x178d_4519, 0x7362_d09c, 0x7bdd_97de, 0xd173_5400, 0x0513_8d91, 0x8b77_1735];
/// A comment and `excesses` only bring coins.
const PLAIN_OPS: [u32; 2] = [0, 0xd532_76db];
/// What the stranger attaches where the usual value is too little, before it tries the peer's own.
const MODEST_VALUE: u128 = TON / 4;
/// How much of a tree of cells is searched.
const MAX_CELLS: usize = 256;

/// Whether the tests suggest that only its sender should send the message of `delivery`.
///
/// `cascade` holds the deliveries before it, and `by_anyone` the ops that each code took from an unrelated treasury.
pub(super) fn is_private(delivery: &Delivery, cascade: &[Rc<Delivery>], chain: &Chain, by_anyone: &PublicOps) -> bool {
    let (Sender::Account(peer), Some(op)) = (delivery.sender(), delivery.op()) else { return false };
    if delivery.is_bounced() || !delivery.is_success() || PLAIN_OPS.contains(&op) {
        return false;
    }
    if PEER_OPS.contains(&op) {
        return true;
    }
    let receiver = delivery.account_after();
    let Some(peer_code) = code_of(chain, peer).filter(|_| !chain.is_treasury(peer)) else { return false };
    let parent = delivery.parent().and_then(|parent| cascade.get(parent));
    if by_anyone.has(receiver, op) || parent.is_some_and(|parent| is_relayed(parent, delivery)) {
        return false;
    }
    let asked = |earlier: &Rc<Delivery>| earlier.sender() == Sender::Account(receiver.address());
    let holds_code = |tree: Option<&Cell>| tree.is_some_and(|tree| cells(tree).any(|cell| cell == *peer_code));
    parent.is_some_and(asked)
        || stores(delivery.account_before(), peer)
        || holds_code(receiver.code())
        || holds_code(receiver.data())
}

/// The ops that the tests have shown to be open to all, each with the code that took it.
#[derive(Default)]
pub(super) struct PublicOps(FxHashSet<(Cell, u32)>);

impl PublicOps {
    pub fn note(&mut self, delivery: &Delivery, chain: &Chain) {
        let Sender::Account(sender) = delivery.sender() else { return };
        let receiver = delivery.account_before();
        if delivery.is_success() && chain.is_treasury(sender) && !stores(receiver, sender) {
            self.0.extend(receiver.code().cloned().zip(delivery.op()));
        }
    }

    fn has(&self, receiver: &Account, op: u32) -> bool {
        receiver.code().is_some_and(|code| self.0.contains(&(code.clone(), op)))
    }
}

/// Sends a peer's message from the peer and from the stranger, and compares what follows.
pub(super) fn impersonate(start: &Rc<Position>, original: &Step, player: &mut Player) -> Option<Finding> {
    let (peer, value) = original.sender().zip(original.value())?;
    if !start.start.contracts.contains(&original.to) {
        return None;
    }
    let genuine = player.play(&start.chain, original)?;
    let effect = genuine.effect(&start.chain)?;
    let forged = original.with_sender(start.start.strangers[0]);
    let mut tries = [USUAL_VALUE, MODEST_VALUE, value].into_iter();
    tries.find_map(|value| {
        let step = forged.with_value(value);
        let played = player.play(&start.chain, &step)?;
        let position = start.after(&step, &played);
        let is_free = !has_paid(&start.holdings, &position.holdings) && !position.is_authorised;
        let mut is_same = is_free && has_same_effect(&played, &genuine, effect, &start.chain);
        // What depends on the value is a payment, which anyone may make.
        is_same &=
            has_same_effect(&player.play(&start.chain, &forged.with_value(2 * value))?, &genuine, effect, &start.chain);
        let violation = Violation { harm: Harm::Peer { peer, effect }, contract: original.to };
        is_same.then_some(Finding { position, violation })
    })
}

fn has_same_effect(played: &Played, genuine: &Played, effect: Effect, before: &Chain) -> bool {
    let receivers =
        |played: &Played| played.cascade.deliveries().iter().map(|delivery| delivery.receiver()).collect::<Vec<_>>();
    match effect {
        _ if played.effect(before) != Some(effect) => false,
        Effect::Storage(_) => played.new_storages() == genuine.new_storages(),
        Effect::Payout(_) => receivers(played) == receivers(genuine),
    }
}

/// Whether a wallet only passed on a body that its owner had signed.
fn is_relayed(parent: &Delivery, delivery: &Delivery) -> bool {
    let Some((order, body)) = parent.body().zip(delivery.body()) else { return false };
    let ends_with_body = |slice: Slice| {
        let tail = slice.bit_len().checked_sub(body.bit_len()).and_then(|start| cut(&slice, start, slice.bit_len()));
        tail.is_some_and(|tail| tail.compare_bits(&body).is_eq())
    };
    parent.sender() == Sender::External && order.refs().iter().flat_map(cells).map(Slice::from).any(ends_with_body)
}

/// Whether a contract's storage holds the account of an address.
pub(super) fn stores(contract: &Account, address: Address) -> bool {
    holds(contract, &address.account)
}

/// Whether a contract's storage holds these 256 bits.
pub(super) fn holds(contract: &Account, bits: &Hash) -> bool {
    let mut tree = contract.data().into_iter().flat_map(cells);
    // The first bits of a dictionary's key lie in its forks.
    let end = &bits[16..];
    tree.any(|cell| find_bytes(&cell.to_slice(), end).is_some())
}

/// The first distinct cells of a tree, nearest to the root first.
fn cells(root: &Cell) -> impl Iterator<Item = Cell> + use<> {
    let mut found = vec![root.clone()];
    let mut known = FxHashSet::default();
    let mut opened = 0;
    while opened < found.len() && found.len() < MAX_CELLS {
        let cell = found[opened].clone();
        found.extend(cell.refs().iter().filter(|child| known.insert(child.fingerprint())).cloned());
        opened += 1;
    }
    found.into_iter()
}
