//! The notes under a call: why it did less than was asked.

use fift_chain::LITE_SERVER_GAS;
use fift_vm::Address;
use fift_vm::transaction::Setback;

use super::{Call, CallKind, Names};

impl Call {
    /// Whether it is a transaction that did less than was asked.
    pub(crate) fn has_setbacks(&self) -> bool {
        self.delivery.as_ref().is_some_and(|delivery| !delivery.setbacks().is_empty())
    }

    /// What to say of a get-method that would fail for a contract's users.
    pub(crate) fn lite_server_note(&self) -> Option<String> {
        let is_over = matches!(self.kind, CallKind::Get { .. }) && self.gas.is_some_and(|gas| gas > LITE_SERVER_GAS);
        is_over.then(|| format!("this get-method needs more than the {LITE_SERVER_GAS} gas that lite servers allow"))
    }
}

impl Names {
    /// A line for each note of a call, after `margin`. No address of a named account is in them, since an edit to its
    /// code moves that.
    pub(crate) fn note_lines(&self, call: &Call, margin: &str) -> String {
        let in_short = |address: &Address| self.account(address);
        let in_full =
            |address: &Address| self.known_account(address).map_or_else(|| address.to_string(), str::to_owned);
        let setbacks = call.delivery.iter().flat_map(|delivery| delivery.setbacks());
        let notes = setbacks.map(|setback| match setback {
            Setback::WrongStateInit { .. } | Setback::StateInitIgnored { .. } => setback.describe(&in_full),
            _ => setback.describe(&in_short),
        });
        notes.chain(call.lite_server_note()).map(|note| format!("{margin}note: {note}\n")).collect()
    }
}
