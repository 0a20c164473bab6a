//! Messages on their way, and which of them can arrive next.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use fift_vm::transaction::Message;
use fift_vm::{Address, Cell};

/// A message with its two ends.
#[derive(Debug)]
pub struct Envelope {
    /// Nothing for an external message.
    pub sender: Option<Address>,
    /// The account that it is for.
    pub receiver: Address,
    /// The message, opened.
    pub message: Message,
    /// The message as it was written.
    pub cell: Cell,
    /// The place in the cascade of the transaction that sent it.
    pub parent: Option<usize>,
}

/// Where a message stands in the usual order: by logical time, and then in order of sending.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    lt: u64,
    number: u64,
}

/// The messages on one route keep their order, which is the only order that the network promises.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Route {
    Between(Address, Address),
    /// An external message waits for no other.
    Alone(Turn),
}

#[derive(Clone, Default)]
pub(crate) struct Flight {
    envelopes: BTreeMap<(Route, Turn), Rc<Envelope>>,
    /// The first message of each route, earliest first.
    deliverable: VecDeque<(Turn, Route)>,
    sent: u64,
}

impl Flight {
    pub fn len(&self) -> usize {
        self.envelopes.len()
    }

    /// How many messages can arrive next.
    pub fn deliverable(&self) -> usize {
        self.deliverable.len()
    }

    /// All messages, in the usual order.
    pub fn envelopes(&self) -> Vec<Rc<Envelope>> {
        let mut all: Vec<_> = self.envelopes.iter().collect();
        all.sort_by_key(|((_, turn), _)| turn);
        all.into_iter().map(|(_, envelope)| Rc::clone(envelope)).collect()
    }

    pub fn add(&mut self, lt: u64, envelope: Envelope) {
        let turn = Turn { lt, number: self.sent };
        self.sent += 1;
        let route = envelope.sender.map_or(Route::Alone(turn), |sender| Route::Between(sender, envelope.receiver));
        match self.first_on(route) {
            Some(first) if first < turn => {}
            Some(overtaken) => {
                self.deliverable.remove(self.place_of(overtaken));
                self.make_deliverable(turn, route);
            }
            None => self.make_deliverable(turn, route),
        }
        self.envelopes.insert((route, turn), Rc::new(envelope));
    }

    /// One of the messages that can arrive next, counted from the earliest.
    pub fn peek(&self, choice: usize) -> Option<&Envelope> {
        let &(turn, route) = self.deliverable.get(choice)?;
        self.envelopes.get(&(route, turn)).map(|envelope| &**envelope)
    }

    /// Takes the message that [`Flight::peek`] shows.
    pub fn take(&mut self, choice: usize) -> Option<Rc<Envelope>> {
        let (turn, route) = self.deliverable.remove(choice)?;
        let taken = self.envelopes.remove(&(route, turn));
        if let Some(next) = self.first_on(route) {
            self.make_deliverable(next, route);
        }
        taken
    }

    fn first_on(&self, route: Route) -> Option<Turn> {
        let (&(found, turn), _) = self.envelopes.range((route, Turn::default())..).next()?;
        (found == route).then_some(turn)
    }

    fn make_deliverable(&mut self, turn: Turn, route: Route) {
        self.deliverable.insert(self.place_of(turn), (turn, route));
    }

    fn place_of(&self, turn: Turn) -> usize {
        self.deliverable.partition_point(|(other, _)| *other < turn)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn envelope(sender: Option<u8>, receiver: u8, mark: usize) -> Envelope {
        let address = |byte| Address { workchain: 0, account: [byte; 32] };
        let message = Message::external(address(receiver), Cell::default());
        Envelope {
            sender: sender.map(address),
            receiver: address(receiver),
            message,
            cell: Cell::default(),
            parent: Some(mark),
        }
    }

    #[test]
    fn only_the_earliest_of_a_route_can_arrive() {
        let mut flight = Flight::default();
        for (mark, (lt, sender)) in
            [(5, Some(1)), (6, Some(1)), (7, None), (8, None), (4, Some(1)), (6, Some(2))].into_iter().enumerate()
        {
            flight.add(lt, envelope(sender, 9, mark));
        }
        let marks = |flight: &Flight| {
            (0..flight.deliverable()).filter_map(|choice| flight.peek(choice)?.parent).collect::<Vec<_>>()
        };
        assert_eq!(marks(&flight), [4, 5, 2, 3]);
        flight.take(0);
        flight.take(2);
        assert_eq!(marks(&flight), [0, 5, 3]);
        assert_eq!(flight.envelopes().iter().filter_map(|envelope| envelope.parent).collect::<Vec<_>>(), [0, 1, 5, 3]);
    }
}
