//! Words that read what a matched transaction cost, and what each of its phases did.

use fift_chain::Delivery;
use fift_chain::internal::{DeliveryInternals, Labels};
use fift_lang::{Interpreter, Result, value};
use fift_vm::Value;
use fift_vm::internal::Effects;
use fift_vm::transaction::Phases;

use super::matching::{delivered_cascade, read_match};
use super::{TestWord, give, unknown_name, word};
use crate::words::expect::last_call;
use crate::words::session::Session;

pub(super) const WORDS: &[TestWord] = &[
    word("tx-gas", "p -- n", "The gas of the first transaction that matches.", |fift, session| {
        let gas = read_match(fift, session, Delivery::gas_used)?;
        give(fift, gas)
    }),
    word("tx-fees", "p -- n", "The nanotons that the first transaction that matches burns.", |fift, session| {
        let fees = read_match(fift, session, Delivery::fees)?;
        give(fift, fees)
    }),
    word(
        "tx-value",
        "p -- n",
        "The nanotons in the message of the first transaction that matches.",
        |fift, session| {
            let value = read_match(fift, session, Delivery::value)?;
            give(fift, value)
        },
    ),
    word("tx-phase", "p S -- n or null", "One figure of a matched transaction, such as \"compute.fee\".", tx_phase),
    word("tx-phases", "p -- S", "A line for each phase of a matched transaction, and for each note.", tx_phases),
    word("tx-debug", "p -- S", "What the code of the first transaction that matches printed.", |fift, session| {
        let text = read_match(fift, session, |found| debug_text(found.debug_output()))?;
        give(fift, text)
    }),
    word("debug-output", "-- S", "What the code of the last run printed.", debug_output),
    word("total-gas", "-- n", "The gas that the transactions of the last cascade used.", |fift, session| {
        let gas = delivered_cascade(fift, session)?.total_gas();
        give(fift, gas)
    }),
];

/// Nothing if the phase did not take place.
type Figure = fn(&Phases) -> Option<Value>;

const FIGURES: &[(&str, Figure)] = &[
    ("import.fee", |phases| Some(phases.import_fee.into())),
    ("storage.fee", |phases| Some(phases.storage.collected.into())),
    ("storage.debt", |phases| Some(phases.storage.unpaid.into())),
    ("credit.value", |phases| Some(phases.credit.as_ref()?.coins.into())),
    ("compute.exit", |phases| Some(phases.compute.as_ref().ok()?.exit_code.into())),
    ("compute.argument", |phases| Some(phases.compute.as_ref().ok()?.exit_argument.into())),
    ("compute.gas", |phases| Some(phases.compute.as_ref().ok()?.gas_used.into())),
    ("compute.steps", |phases| Some(phases.compute.as_ref().ok()?.steps.into())),
    ("compute.fee", |phases| Some(phases.compute.as_ref().ok()?.gas_fee.into())),
    ("action.code", |phases| Some(phases.action.as_ref()?.result_code.into())),
    ("action.failed-at", |phases| Some(phases.action.as_ref()?.failed_at()?.into())),
    ("action.count", |phases| Some(phases.action.as_ref()?.actions.into())),
    ("action.sent", |phases| Some(phases.action.as_ref()?.sent.into())),
    ("action.skipped", |phases| Some(phases.action.as_ref()?.skipped.into())),
    ("action.forward-fees", |phases| Some(phases.action.as_ref()?.forward_fees.into())),
    ("action.fee", |phases| Some(phases.action.as_ref()?.collected.into())),
    ("action.fine", |phases| Some(phases.action.as_ref()?.fine.into())),
    ("bounce.forward-fee", |phases| Some(phases.bounce.as_ref()?.fee.into())),
];

/// The figures that belong to no one phase.
const TOTAL_FEES: &str = "total-fees";
const INBOUND_FORWARD_FEE: &str = "message.forward-fee";

fn tx_phase(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let name = fift.pop_string()?;
    let of_phase = FIGURES.iter().find(|(listed, _)| *listed == name).map(|(_, figure)| figure);
    if of_phase.is_none() && name != TOTAL_FEES && name != INBOUND_FORWARD_FEE {
        let names = FIGURES.iter().map(|(name, _)| *name).chain([INBOUND_FORWARD_FEE, TOTAL_FEES]);
        return Err(unknown_name("figure of a transaction", &name, &names.collect::<Vec<_>>()));
    }
    let figure = read_match(fift, session, |found| {
        let Effects { phases, total_fees, .. } = found.effects().ok()?;
        match of_phase {
            Some(figure) => figure(phases),
            None if name == TOTAL_FEES => Some((*total_fees).into()),
            None => Some(found.header()?.forward_fee.into()),
        }
    })?;
    give(fift, figure.unwrap_or_default())
}

fn tx_phases(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let lines = read_match(fift, session, |found| {
        let mut lines = found.effects().map(|transaction| transaction.phases.describe()).unwrap_or_default();
        lines.extend(session.state.names.notes(found).iter().map(|note| format!("note: {note}")));
        lines
    })?;
    give(fift, value::string(lines.join("\n")))
}

fn debug_output(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let call = last_call(session)?;
    let output = call.delivery.as_deref().map_or(&*session.state.debug_output, Delivery::debug_output);
    give(fift, debug_text(output))
}

/// The lines without the mark that the machine puts before each.
fn debug_text(output: &str) -> Value {
    let lines: Vec<&str> = output.lines().map(|line| line.strip_prefix("#DEBUG#: ").unwrap_or(line)).collect();
    value::string(lines.join("\n"))
}
