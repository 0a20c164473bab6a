//! Delivering the messages in flight in every order that the network allows.
//!
//! An order is told by where it departs from the usual one, that of logical time. Orders with fewer departures come
//! first, so a search that is cut short has still varied every step, and the first failure is a simplest one.

use std::collections::VecDeque;
use std::rc::Rc;

use fift_chain::Delivery;
use fift_chain::internal::Labels;
use fift_lang::{Block, Error, Interpreter, Position, Result};

use super::trials::{self, Stop, Trials};
use crate::support::count;
use crate::words::session::{Session, Shared};

const MAX_DELIVERIES_SHOWN: usize = 40;

pub(super) fn define(fift: &mut Interpreter, session: &Shared) {
    let session = Rc::clone(session);
    let help = "Delivers the messages in flight in every order that the network allows, and runs the block after each.";
    fift.define_closure("all-orders", "e --", help, move |fift| all_orders(fift, &session));
}

/// The steps at which an order takes another message than the earliest, each with the one that it takes.
#[derive(Clone, Default)]
struct Order(Vec<(usize, usize)>);

impl Order {
    fn choice_at(&self, step: usize) -> usize {
        self.0.iter().find(|(at, _)| *at == step).map_or(0, |&(_, choice)| choice)
    }

    /// From this step on, it is the usual order.
    fn end(&self) -> usize {
        self.0.last().map_or(0, |(step, _)| step + 1)
    }

    /// Delivers everything. Notes in `choices` how many messages could arrive at each step.
    fn follow(&self, session: &Shared, position: Position, choices: &mut Vec<usize>) -> Result<()> {
        let mut session = session.borrow_mut();
        session.settle_choosing(position, |chain| {
            let choice = self.choice_at(choices.len());
            choices.push(chain.deliverable());
            if choice < chain.deliverable() { choice } else { 0 }
        })?;
        // An external message that comes too early or too late is rejected. That is for the block to judge.
        session.state.unclaimed = None;
        Ok(())
    }

    /// The orders that depart once more, after the last departure of this one.
    fn variations(&self, choices: &[usize]) -> impl Iterator<Item = Self> {
        let steps = choices.iter().enumerate().skip(self.end());
        let departures = steps.flat_map(|(step, &possible)| (1..possible).map(move |choice| (step, choice)));
        departures.map(|departure| Self([&self.0[..], &[departure]].concat()))
    }

    fn to_fift(&self) -> String {
        (0..self.end()).map(|step| format!("{} deliver ", self.choice_at(step))).collect::<String>() + "settle"
    }
}

struct Searched {
    tried: usize,
    /// How many of those `assume` let through.
    checked: usize,
    is_cut: bool,
    /// The order that the block does not pass.
    breaking: Option<(Order, Stop)>,
}

fn search(trials: &mut Trials, check: &Block, position: Position, bound: usize) -> Searched {
    let mut waiting = VecDeque::from([Order::default()]);
    let mut searched = Searched { tried: 0, checked: 0, is_cut: false, breaking: None };
    while let Some(order) = waiting.pop_front() {
        trials.reset();
        searched.tried += 1;
        let mut choices = Vec::new();
        let followed = order.follow(trials.session, position, &mut choices).map_err(Stop::Failed);
        match followed.and_then(|()| trials::check(trials.fift, trials.session, check, 0)) {
            Ok(()) => searched.checked += 1,
            Err(Stop::Discarded) => {}
            Err(stop) => return Searched { breaking: Some((order, stop)), ..searched },
        }
        let mut variations = order.variations(&choices);
        let room = bound.saturating_sub(searched.tried + waiting.len());
        waiting.extend(variations.by_ref().take(room));
        searched.is_cut |= variations.next().is_some();
    }
    searched
}

fn all_orders(fift: &mut Interpreter, session: &Shared) -> Result<()> {
    let (check, position) = (fift.pop_block()?, fift.position());
    let (bound, in_flight, delivered) = {
        let session = session.borrow();
        let bound = session.searches.options.orders.unwrap_or(session.settings.limits.orders.get());
        (bound, session.state.chain.in_flight(), session.state.chain.cascade().deliveries().len())
    };
    if in_flight == 0 {
        return Err(Error::new("no message is in flight").help("`post` puts one there without delivering it"));
    }
    let Searched { tried, checked, is_cut, breaking } =
        Trials::run(fift, session, |trials| search(trials, &check, position, bound))?;

    let Some((order, stop)) = breaking else {
        if checked == 0 {
            let error =
                Error::new(format!("`assume` turned down all of {}, so nothing was checked", count(tried, "order")));
            return Err(error.help("loosen the assumption, or check what holds in every order"));
        }
        if is_cut {
            let advice = "raise `orders` under [limits] in fift-test.toml, or pass --max-orders";
            let note = format!(
                "the bound cut the search on line {}: only {} tried; {advice}",
                position.line(),
                count(tried, "order")
            );
            session.borrow_mut().searches.notes.insert(note);
        }
        fift.print(format!(
            "all-orders: {} passed{}\n",
            count(tried, "order"),
            if is_cut { ", and more remain" } else { "" }
        ))?;
        return Order::default().follow(session, position, &mut Vec::new());
    };
    let Stop::Failed(found) = stop else { return Err(stop.into()) };

    // Once more for the record, so that the failure is explained like any other.
    let followed = order.follow(session, position, &mut Vec::new());
    let deliveries = list_deliveries(&session.borrow(), delivered);
    let again = followed.map_err(Stop::Failed).and_then(|()| trials::check(fift, session, &check, 0));
    Err(again
        .map_or_else(Error::from, |()| found)
        .note(format!("after the messages arrived in this order (number {tried} of the search):\n{deliveries}"))
        .note(format!("to deliver them so in a test: {}", order.to_fift())))
}

/// The deliveries of the cascade from `first` on, numbered.
fn list_deliveries(session: &Session, first: usize) -> String {
    let cascade = session.state.chain.cascade();
    let mut deliveries = cascade.deliveries().iter().skip(first);
    let line = |(index, delivery): (usize, &Rc<Delivery>)| {
        format!("{:>2}. {}", index + 1, session.state.names.delivery(delivery))
    };
    let mut lines: Vec<String> = deliveries.by_ref().take(MAX_DELIVERIES_SHOWN).enumerate().map(line).collect();
    lines.extend(Some(deliveries.len()).filter(|&more| more > 0).map(|more| format!("({more} more)")));
    lines.join("\n")
}
