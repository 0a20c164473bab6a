//! A transaction as it comes about through a node.

use std::rc::Rc;

use super::census::CountedCodes;
use super::record::Effects;
use super::{Account, Block, Config, Executor, Input, NoTransaction, Transaction, import, node};
use crate::{Outcome, Run};

/// As [`execute`](super::execute), but an external message must first pass a node, which refuses some that a validator would take.
/// An error comes with its setbacks.
pub fn submit(
    config: &Config,
    block: &Block,
    account: &Account,
    input: Input<'_>,
    machine: &mut dyn FnMut(Run) -> Outcome,
) -> Result<Transaction, NoTransaction> {
    let (effects, _) = submit_for_effects(config, block, account, input, None, machine)?;
    Ok(effects.to_transaction())
}

/// As [`submit`], and gives the account afterwards. With `codes`, the cells of the transaction and of the account are
/// made and hashed only if they are read. Until then the account holds every earlier transaction that waits so.
pub fn submit_for_effects(
    config: &Config,
    block: &Block,
    account: &Account,
    input: Input<'_>,
    codes: Option<&CountedCodes>,
    machine: &mut dyn FnMut(Run) -> Outcome,
) -> Result<(Rc<Effects>, Account), NoTransaction> {
    if let Input::Message(message) = input
        && import::is_external(message)
    {
        node::admit(config, message)?;
    }
    let mut executor = Executor::new(config, block, account, input, codes);
    let effects = match executor.execute(machine, Rc::new) {
        Ok(effects) => effects,
        Err(error) => return Err(NoTransaction { error, setbacks: executor.setbacks }),
    };
    match effects.conclude(codes.is_some()) {
        Ok(account) => Ok((effects, account)),
        Err(error) => Err(NoTransaction { error, setbacks: effects.setbacks.clone() }),
    }
}
