//! The message that is made up around a body, and the stack and gas that it starts a run with.

use fift_vm::{Address, Builder, Cell, Exception, Run, Value};

/// What a contract that was given no balance finds on its stack.
const DEFAULT_BALANCE: u64 = 10_000_000_000;
const SENDER: Address = Address { workchain: -1, account: [0; 32] };
const GAS_MAX: u64 = 1_000_000;
const GAS_FOR_A_NANOTON: u64 = 1000;
const EXTERNAL_GAS_CREDIT: u64 = 10_000;

#[derive(Clone, Copy)]
pub(crate) enum Inbound {
    Internal { value: u64 },
    External,
}

impl Inbound {
    pub(super) fn initial_stack(self, to: Option<Address>, balance: u64, body: &Cell) -> Result<Vec<Value>, Exception> {
        if body.is_exotic() {
            return Err(Exception::CellUnderflow);
        }
        let balance = if balance == 0 { DEFAULT_BALANCE } else { balance };
        let (value, selector) = match self {
            Self::Internal { value } => (value, 0),
            Self::External => (0, -1),
        };
        let message = self.message(to, body)?;
        Ok(vec![balance.into(), value.into(), message.into(), body.to_slice().into(), selector.into()])
    }

    /// The gas of a run for which the client has set no limit.
    pub(super) fn set_gas(self, run: &mut Run) {
        run.gas_max = Some(GAS_MAX);
        match self {
            Self::Internal { value } => run.gas_limit = value.saturating_mul(GAS_FOR_A_NANOTON),
            Self::External => {
                run.gas_limit = 0;
                run.gas_credit = EXTERNAL_GAS_CREDIT;
            }
        }
    }

    /// A contract that was given no address gets a message without any bits for one.
    fn message(self, to: Option<Address>, body: &Cell) -> Result<Cell, Exception> {
        /// Internal, with instant routing off, bounceable, and not a bounce.
        const INTERNAL: u64 = 0b0110;
        /// Inbound external, from no address.
        const EXTERNAL: u64 = 0b1000;
        /// No extra currencies, flags or forwarding fee, and no times.
        const AFTER_VALUE_BITS: usize = 1 + 4 + 4 + 64 + 32;

        let destination = to.map_or_else(|| Cell::default().to_slice(), |address| address.to_slice());
        let mut message = Builder::new();
        match self {
            Self::Internal { value } => {
                message.store_uint(INTERNAL, 4)?.store_slice(&SENDER.to_slice())?.store_slice(&destination)?;
                message.store_coins(value.into())?.store_same(false, AFTER_VALUE_BITS)?;
            }
            Self::External => {
                let import_fee = 0;
                message.store_uint(EXTERNAL, 4)?.store_slice(&destination)?.store_coins(import_fee)?;
            }
        }
        let has_state_init = false;
        message.store_bit(has_state_init)?;
        if message.has_room(1 + body.bit_len(), body.refs().len()) {
            message.store_bit(false)?.store_slice(&body.to_slice())?;
        } else {
            message.store_maybe_ref(Some(body.clone()))?;
        }
        Ok(message.build()?)
    }
}
