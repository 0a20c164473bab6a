//! From what a test did to where the stranger starts.

use std::rc::Rc;

use fift_chain::Chain;
use fift_chain::internal::envelope;
use fift_vm::Address;
use fift_vm::internal::CellInternals;
use rustc_hash::FxHashMap;

use super::jettons::Jetton;
use super::position::{Point, Position, STRANGERS, Start, accepted_identity, contracts};
use super::reach::Surveyor;
use super::step::{Overheard, Player, Step, Way, storage_digest};
use crate::guidance::Feature;
use crate::words::session::{Moment, Scene, name_deployed};

/// The most external messages that the stranger remembers.
const MAX_OVERHEARD: usize = 16;

/// The external messages that a test has sent so far.
#[derive(Clone, Default)]
pub(super) struct Heard {
    messages: Vec<Step>,
    /// The receiver and the identity of each that was accepted.
    accepted: Vec<(Address, Feature)>,
    /// What the last transaction of each account left in its storage.
    storages: FxHashMap<Address, Option<u64>>,
    now: u32,
}

impl Heard {
    /// A test that sets a storage or turns the clock back undoes what protected its messages, so they are forgotten.
    pub fn notice_tampering(&mut self, chain: &Chain) {
        let is_intact = |contract: Address| {
            chain.now() >= self.now && self.storages.get(&contract) == Some(&storage_digest(chain, contract))
        };
        self.messages.retain(|step| is_intact(step.to));
        self.accepted.retain(|&(contract, _)| is_intact(contract));
    }

    /// Hears a message before it arrives, as whoever relays it does. Gives the step that sends it again.
    pub fn overhear(&mut self, title: &str, moment: &Moment) -> Option<Step> {
        let step = Step::of(&moment.delivery).filter(|step| step.sender().is_none())?;
        let message = envelope(&moment.delivery)?.cell.clone();
        let overheard = Overheard { title: title.to_owned(), number: moment.message, message };
        let step = Step { way: Way::Resent(Rc::new(overheard)), ..step };
        if self.messages.len() == MAX_OVERHEARD {
            self.messages.remove(0);
        }
        self.messages.push(step.clone());
        Some(step)
    }

    /// Takes note of what a moment's transaction did. `resent` is its message, if that is external.
    pub fn pass(&mut self, moment: &Moment, resent: Option<&Step>, player: &mut Player) {
        let account = moment.delivery.account_after();
        self.storages.insert(account.address(), account.data().map(CellInternals::fingerprint));
        self.now = moment.scene.chain.now();
        let Some(step) = resent else { return };
        let played = player.play(&moment.scene.for_strangers(), step);
        self.accepted.extend(played.and_then(|played| Some((step.to, accepted_identity(step, &played)?))));
    }
}

/// Puts the stranger into a scene.
pub(super) fn start(title: &str, point: Point, scene: &Scene, heard: &Heard, surveyor: &mut Surveyor) -> Rc<Position> {
    let mut chain = scene.for_strangers();
    let mut names = scene.names();
    let strangers = STRANGERS.map(|name| chain.treasury(name));
    for (address, name) in strangers.into_iter().zip(STRANGERS) {
        names.name_account(address, name);
    }
    surveyor.add_loaded(&names);
    let mut own: Vec<Address> = contracts(&chain).map(|account| account.address()).collect();
    // What test files assemble is their own scaffolding, unless there is nothing else.
    if names.contracts().next().is_some() {
        own.retain(|&contract| !surveyor.is_inline(&chain, contract));
    }
    own.iter().for_each(|&contract| surveyor.include(&chain, contract));
    Position::at(Start {
        title: title.to_owned(),
        point,
        names,
        gifts: Vec::new(),
        jettons: own.iter().filter_map(|&contract| Jetton::of(&chain, contract, strangers)).collect(),
        chain,
        strangers,
        contracts: own,
        overheard: heard.messages.clone(),
        accepted: heard.accepted.iter().map(|&(_, identity)| identity).collect(),
    })
}

/// The same start with the stranger holding some of each jetton that a treasury can send it, if there is any.
pub(super) fn with_gifts(position: &Position, player: &mut Player) -> Option<Rc<Position>> {
    let mut start = (*position.start).clone();
    for jetton in &position.start.jettons {
        let Some(gift) = jetton.gift(&start.chain, start.strangers[0]) else { continue };
        let played = player.play(&start.chain, &gift);
        let Some(played) = played.filter(|played| jetton.held(&played.chain) > 0) else { continue };
        name_deployed(&mut start.names, &played.chain, 0);
        start.chain = played.chain;
        start.gifts.push(gift);
    }
    (!start.gifts.is_empty()).then(|| Position::at(start))
}
