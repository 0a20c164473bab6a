//! What each phase of a transaction did, as values and as lines of text.

use super::setback::ton;
use super::{ActionPhase, BouncePhase, ComputePhase, Currency, SkipReason, StoragePhase};

/// What each phase of a transaction did. Amounts are nanotons.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Phases {
    /// The fee for taking in an external message.
    pub import_fee: u128,
    /// Whether the credit came before the storage phase, as it does unless the message can bounce.
    pub credit_first: bool,
    /// The rent.
    pub storage: StoragePhase,
    /// What an internal message added to the balance.
    pub credit: Option<Currency>,
    /// The run of the contract, or why there was none.
    pub compute: Result<ComputePhase, SkipReason>,
    /// The actions, if the run succeeded.
    pub action: Option<ActionPhase>,
    /// The return of the value, if one was due.
    pub bounce: Option<BouncePhase>,
}

impl Phases {
    /// A line for each phase that took place, in order, such as `compute: exit 0, gas 26, 1 step, fee 0.000006667 TON`.
    pub fn describe(&self) -> Vec<String> {
        let import = (self.import_fee > 0).then(|| format!("import: fee {}", ton(self.import_fee)));
        let credit = self.credit.as_ref().map(|credit| format!("credit: {}", ton(credit.coins)));
        let storage = Some(describe_storage(&self.storage));
        let [first, second] = if self.credit_first { [credit, storage] } else { [storage, credit] };
        let compute = Some(describe_compute(&self.compute));
        let action = self.action.as_ref().map(describe_action);
        let bounce = self.bounce.as_ref().map(describe_bounce);
        [import, first, second, compute, action, bounce].into_iter().flatten().collect()
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn describe_storage(storage: &StoragePhase) -> String {
    match storage.unpaid {
        0 => format!("storage: fee {}", ton(storage.collected)),
        debt => format!("storage: fee {}, debt {}", ton(storage.collected), ton(debt)),
    }
}

fn describe_compute(compute: &Result<ComputePhase, SkipReason>) -> String {
    match compute {
        Ok(ComputePhase { exit_code, gas_used, steps, gas_fee, .. }) => {
            format!("compute: exit {exit_code}, gas {gas_used}, {}, fee {}", counted(*steps, "step"), ton(*gas_fee))
        }
        Err(reason) => format!("compute: skipped, because {reason}"),
    }
}

fn describe_action(action: &ActionPhase) -> String {
    let mut facts = vec![counted(action.actions as u64, "action")];
    if action.result_code != 0 {
        facts.push(format!("error {}, so none took effect and the storage is as before", action.result_code));
    } else if action.sent > 0 {
        facts.push(format!(
            "{} sent, forward fees {}",
            counted(action.sent as u64, "message"),
            ton(action.forward_fees)
        ));
    }
    if action.skipped > 0 {
        facts.push(format!("{} skipped", action.skipped));
    }
    if action.fine > 0 {
        facts.push(format!("fine {}", ton(action.fine)));
    }
    format!("action: {}", facts.join(", "))
}

fn describe_bounce(bounce: &BouncePhase) -> String {
    format!("bounce: {}, forward fee {}", if bounce.is_sent() { "sent" } else { "not sent" }, ton(bounce.fee))
}
