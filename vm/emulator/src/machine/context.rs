//! The context in c7. It is poorer than a transaction's: there is no block, and no inbound message.

use fift_vm::internal::{MachineConfig, no_address};
use fift_vm::{Cell, Tuple, Value};

use super::MachineEmulator;
use crate::error::Result;
use crate::workspace::Workspace;

const CONTEXT_TAG: u32 = 0x076e_f1ea;

impl MachineEmulator {
    pub(super) fn context_tuple(
        &self,
        workspace: &mut Workspace,
        code: Cell,
        config: Option<&MachineConfig>,
        version: u32,
    ) -> Result<Tuple> {
        let zero = || Value::from(0);
        let amount = |coins: u64, extra: Option<Cell>| Value::from(Tuple::from(vec![coins.into(), extra.into()]));
        let balance = amount(self.balance, workspace.optional_cell(self.extra_currencies.as_ref())?);
        let address = self.address.map_or_else(|| Cell::default().to_slice(), |address| address.to_slice());
        let previous_blocks = workspace.previous_blocks(self.previous_blocks.as_ref())?;
        let precompiled_gas = config.and_then(|config| config.precompiled_gas(&code));

        let mut entries = vec![
            CONTEXT_TAG.into(),
            zero(), // actions
            zero(), // messages sent
            self.now.into(),
            zero(), // the block's logical time
            zero(), // the transaction's
            (&self.seed).into(),
            balance,
            address.into(),
            config.map(|config| config.root().clone()).into(),
            code.into(),
            amount(0, None), // the inbound value
            zero(),          // storage fees
            previous_blocks.map_or(Value::NULL, Value::from),
            config.map_or(Value::NULL, |config| config.unpacked(self.now).into()),
            zero(), // debt
            precompiled_gas.map_or(Value::NULL, Value::from),
            no_message().into(),
        ];
        entries.truncate(entry_count(version));
        Ok(entries.into())
    }
}

fn entry_count(version: u32) -> usize {
    match version {
        0..4 => 10,
        4..6 => 14,
        6..11 => 17,
        _ => 18,
    }
}

/// Two flags, the sender, five numbers, the extra currencies and the StateInit.
fn no_message() -> Tuple {
    let mut entries = vec![Value::from(0); 8];
    entries[2] = no_address().into();
    entries.extend([Value::NULL, Value::NULL]);
    entries.into()
}
