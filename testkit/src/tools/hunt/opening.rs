//! The stranger's first steps: what the tests sent, and what any contract may be sent.

use std::rc::Rc;

use fift_chain::internal::DeliveryInternals;
use fift_vm::{Builder, Cell};
use rustc_hash::FxHashSet;

use super::explore::Explorer;
use super::finding::Finding;
use super::jettons::transfer;
use super::judge::{Harm, Violation};
use super::layout::{Field, Layout};
use super::position::{Position, code_of, contracts};
use super::step::{Step, USUAL_VALUE};
use super::typed;

/// An op that no contract is likely to know, so that it is compared with all that one does.
const UNKNOWN_OP: u32 = 0x5eed_0b57;

/// Tries each code of a start that `known` lacks with bodies that suppose nothing, and with those of its types.
pub(super) fn knock(explorer: &mut Explorer, start: &Rc<Position>, known: &mut FxHashSet<Cell>) {
    let stranger = start.start.strangers[0];
    let with_op = |op| fift_chain::body(op).build().unwrap_or_default();
    for account in contracts(&start.chain) {
        if account.code().is_some_and(|code| known.insert(code.clone())) {
            for body in [Cell::default(), with_op(UNKNOWN_OP), with_op(0)] {
                explorer.try_steps(start, &[Step::internal(stranger, account.address(), USUAL_VALUE, body.clone())]);
                explorer.try_steps(start, &[Step::external(account.address(), body)]);
            }
            for body in typed::comments(start, account.address()) {
                explorer.try_steps(start, &[Step::internal(stranger, account.address(), USUAL_VALUE, body)]);
            }
            explorer.try_each_type(start, account.address());
        }
    }
}

/// Transfers some of the stranger's jettons to its accomplice, to itself and to a contract of each code.
pub(super) fn spend_jettons(explorer: &mut Explorer, start: &Rc<Position>) {
    let [stranger, accomplice] = start.start.strangers;
    let mut codes = FxHashSet::default();
    let mut receivers = start.start.contracts.clone();
    receivers.retain(|&contract| codes.insert(code_of(&start.chain, contract)));
    for (jetton, &held) in start.start.jettons.iter().zip(&start.holdings.jettons).filter(|(_, held)| **held > 0) {
        for to in [accomplice, stranger].iter().chain(&receivers) {
            let Ok(body) = transfer(held / 2, *to, stranger, USUAL_VALUE) else { continue };
            explorer.try_steps(start, &[Step::internal(stranger, jetton.wallets[0], 3 * USUAL_VALUE, body)]);
        }
    }
}

/// Sends a test's message as the stranger: as it is, and with the stranger in place of each address in it.
pub(super) fn imitate(explorer: &mut Explorer, start: &Rc<Position>, original: &Step) {
    let stranger = start.start.strangers[0];
    let copy = original.with_sender(stranger);
    explorer.try_steps(start, std::slice::from_ref(&copy));
    // Its own sender gets further, and so shows more of its fields.
    let Some(played) = explorer.judge.player.play(&start.chain, original) else { return };
    let layout = Layout::learn(&original.body, &played.trace);
    for body in layout.readdressed(stranger) {
        explorer.try_steps(start, &[copy.with_body(body)]);
    }
    explorer.remember(copy, layout, &played);
}

/// A test's message to a jetton wallet, as the stranger would send it to its own.
pub(super) fn from_own_wallet(original: &Step, start: &Position) -> Option<Step> {
    let code = code_of(&start.chain, original.to)?;
    let mut wallets = start.start.jettons.iter().map(|jetton| jetton.wallets[0]);
    let wallet = wallets.find(|&wallet| code_of(&start.chain, wallet) == Some(code))?;
    Some(Step { to: wallet, ..original.with_sender(start.start.strangers[0]) })
}

/// Sends an external message that is about to arrive with one bit of its signature changed.
pub(super) fn spoil(explorer: &mut Explorer, start: &Rc<Position>, resent: &Step) -> Option<()> {
    let genuine = explorer.judge.player.play(&start.chain, resent)?;
    genuine.first().effects().ok().filter(|_| start.start.contracts.contains(&resent.to))?;
    let layout = Layout::learn(&resent.body, &genuine.trace);
    let signature = genuine.signature()?;
    let (part, offset) = layout.locate(&signature)?;
    let flipped = Builder::new().store_bit(signature.peek_uint(1) == Ok(0)).ok()?.to_slice();
    let step = resent.with_body(layout.spliced(part, offset, 1, Field::Bits(flipped))?);

    let played = explorer.judge.player.play(&start.chain, &step)?;
    played.first().effects().ok()?;
    let violation = Violation { harm: Harm::Signature, contract: step.to };
    explorer.findings.keep(Finding { position: start.after(&step, &played), violation });
    Some(())
}
