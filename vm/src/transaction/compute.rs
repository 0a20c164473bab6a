//! The compute phase: running the contract.

use super::context::Context;
use super::gas::GasLimits;
use super::import::Inbound;
use super::layout::{COUNT_LIMIT, coins_bits, fits_var_uint, store_nonzero_i32, store_var_uint};
use super::{Error, Excess, Executor, Input, Setback, StateInit, Status, since};
use crate::{Builder, Committed, Exception, Outcome, Run, Value};

/// The exit code of an active account that has no code.
const NO_CODE: i32 = !Exception::Fatal.code();
const TICK_TOCK_SELECTOR: i32 = -2;
/// The limit of the `VarUInteger` in which the gas credit is written.
const CREDIT_LIMIT: u32 = 3;

/// Why no code ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SkipReason {
    /// The account is not active, and the message brings no state.
    #[error("the account is not active, and the message brings no StateInit")]
    NoState = 1,
    /// The message's state is not the account's, or is not allowed.
    #[error("the message's StateInit does not belong to this account, or is beyond the limits")]
    BadState = 2,
    /// There is too little value to buy gas.
    #[error("there is too little value to buy any gas")]
    NoGas = 3,
    /// The configuration forbids deploying at this address.
    #[error("the address is suspended")]
    Suspended = 4,
}

/// A run of the contract, as the transaction records it.
#[derive(Clone, Debug)]
pub struct ComputePhase {
    /// How the code ended.
    pub exit_code: i32,
    /// The top of the stack after a failure, or zero.
    pub exit_argument: i32,
    /// The storage and the actions that the code asked for. Present if the phase succeeded.
    pub committed: Option<Committed>,
    /// The gas paid for.
    pub gas_used: u64,
    /// The steps taken.
    pub steps: u64,
    /// The nanotons that the gas cost.
    pub gas_fee: u128,
    pub(super) accepted: bool,
    limits: GasLimits,
}

pub(super) fn store_compute_phase(
    phase: &Result<ComputePhase, SkipReason>,
    builder: &mut Builder,
) -> Result<(), Exception> {
    let computed = match phase {
        Ok(computed) => computed,
        Err(SkipReason::NoState) => return builder.store_uint(0b000, 3).map(drop),
        Err(SkipReason::BadState) => return builder.store_uint(0b001, 3).map(drop),
        Err(SkipReason::NoGas) => return builder.store_uint(0b010, 3).map(drop),
        Err(SkipReason::Suspended) => return builder.store_uint(0b0110, 4).map(drop),
    };
    let mut details = Builder::new();
    store_var_uint(&mut details, computed.gas_used, COUNT_LIMIT)?;
    store_var_uint(&mut details, computed.limits.limit, COUNT_LIMIT)?;
    details.store_bit(computed.limits.credit != 0)?;
    if computed.limits.credit != 0 {
        store_var_uint(&mut details, computed.limits.credit, CREDIT_LIMIT)?;
    }
    // The network leaves zero the mode, the hashes of the machine's states and the two flags about activation.
    details.store_uint(0, 8)?.store_uint(computed.exit_code.cast_unsigned().into(), 32)?;
    store_nonzero_i32(&mut details, computed.exit_argument)?;
    details.store_uint(computed.steps, 32)?.store_same(false, 2 * 256)?;
    builder.store_bit(true)?.store_bit(computed.committed.is_some())?.store_uint(0, 2)?;
    builder.store_coins(computed.gas_fee)?.store_ref(details.build()?).map(drop)
}

impl ComputePhase {
    /// Whether each number fits its field in the transaction's cell.
    pub(super) fn can_be_written(&self) -> bool {
        fits_var_uint(self.gas_used | self.limits.limit, COUNT_LIMIT)
            && fits_var_uint(self.limits.credit, CREDIT_LIMIT)
            && u32::try_from(self.steps).is_ok()
            && coins_bits(self.gas_fee).is_some()
    }

    fn from_outcome(outcome: Outcome, limits: GasLimits) -> Self {
        let committed = outcome.committed.filter(|_| outcome.accepted);
        let top = outcome.stack.last().filter(|_| committed.is_none());
        Self {
            exit_code: outcome.exit_code,
            exit_argument: top.and_then(|top| top.as_i64()?.try_into().ok()).unwrap_or(0),
            accepted: outcome.accepted,
            committed,
            gas_used: if outcome.accepted { outcome.gas_used.min(outcome.gas_limit) } else { outcome.gas_used },
            steps: outcome.steps,
            gas_fee: 0,
            limits,
        }
    }

    /// The machine does not start, so the top of the stack is still the selector.
    fn without_code(selector: i32, limits: GasLimits) -> Self {
        let accepted = limits.credit == 0;
        let (gas_used, steps, gas_fee) = (0, 0, 0);
        Self {
            exit_code: NO_CODE,
            exit_argument: selector,
            accepted,
            committed: None,
            gas_used,
            steps,
            gas_fee,
            limits,
        }
    }
}

impl Executor<'_> {
    pub(super) fn compute_phase(
        &mut self,
        inbound: Option<&Inbound>,
        storage_fee: u128,
        machine: &mut dyn FnMut(Run) -> Outcome,
    ) -> Result<Result<ComputePhase, SkipReason>, Error> {
        let external = inbound.is_some_and(Inbound::is_external);
        let limits = self.gas_limits(external);
        if self.next.balance.coins == 0 || (limits.limit == 0 && limits.credit == 0) {
            // A few coins for an account without code were not meant to run anything.
            if self.next.status == Status::Active || inbound.is_some_and(|inbound| inbound.init.is_some()) {
                self.setbacks.push(self.too_little_for(1, external));
            }
            return Ok(Err(SkipReason::NoGas));
        }
        let incoming = match self.incoming_state(inbound) {
            Ok(incoming) => incoming,
            Err(reason) => return Ok(Err(reason)),
        };
        self.settle_address(inbound)?;
        let state = incoming.unwrap_or(&self.account.state);
        let fixed_gas = inbound.and(state.code.as_ref()).and_then(|code| self.config.precompiled_gas(code));
        if let Some(gas) = fixed_gas.filter(|&gas| gas > limits.limit) {
            self.setbacks.push(self.too_little_for(gas, external));
            return Ok(Err(SkipReason::NoGas));
        }

        let selector = if inbound.is_some() { -i32::from(external) } else { TICK_TOCK_SELECTOR };
        let mut computed = match self.prepare_run(state, inbound, storage_fee, fixed_gas) {
            Some(mut run) => {
                run.stack = self.initial_stack(inbound, selector);
                self.set_gas(&mut run, &limits, fixed_gas.is_some());
                let outcome = machine(run);
                if !outcome.is_success() {
                    self.note_failed_run(&outcome, &limits, external);
                } else if !outcome.accepted {
                    self.setbacks.push(Setback::NeverAccepted);
                }
                ComputePhase::from_outcome(outcome, limits)
            }
            None => ComputePhase::without_code(selector, limits),
        };
        if let Some(gas) = fixed_gas {
            if computed.exit_code == Exception::OutOfGas.code() {
                return Err(Error::Impossible("code with a fixed price of gas ran out of it"));
            }
            computed.gas_used = gas;
            computed.steps = 0;
        }
        if computed.accepted {
            computed.gas_fee = self.pay_for_gas(computed.gas_used)?;
            if external && computed.committed.is_none() {
                self.setbacks.push(Setback::FailedAfterAccepting(computed.gas_fee));
            }
            if let Some(state) = incoming {
                self.next.status = Status::Active;
                self.next.state = state.clone();
            }
        }
        Ok(Ok(computed))
    }

    /// Notes the causes of a failure that lie outside the code, and what the failure leaves standing.
    #[cold]
    fn note_failed_run(&mut self, outcome: &Outcome, limits: &GasLimits, external: bool) {
        self.setbacks.extend(outcome.missing_parameter.map(Setback::MissingParameter));
        self.setbacks
            .extend(outcome.missing_library.filter(|_| !outcome.too_many_libraries).map(Setback::MissingLibrary));
        if let Some(limit) = self.config.limits.max_transaction_library_loads.filter(|_| outcome.too_many_libraries) {
            let name = Some("max_transaction_library_loads");
            let excess = Excess { unit: "libraries", found: None, limit: limit.into(), name };
            self.setbacks.push(Setback::TooManyLibraries(excess));
        }
        if outcome.exit_code == Exception::OutOfGas.code() && !outcome.timed_out {
            if outcome.accepted {
                self.setbacks.extend(self.cause_of_limit(outcome.gas_limit, limits, external));
            } else {
                self.setbacks.push(Setback::CreditSpent(limits.credit));
            }
        }
        if outcome.exit_code == Exception::CellOverflow.code() && outcome.fault.is_none() {
            self.setbacks.push(Setback::NotCommitted);
        }
        if outcome.accepted && outcome.committed.is_some() {
            self.setbacks.push(Setback::FailedAfterCommit);
        }
    }

    fn prepare_run(
        &self,
        state: &StateInit,
        inbound: Option<&Inbound>,
        storage_fee: u128,
        precompiled_gas: Option<u64>,
    ) -> Option<Run> {
        let context = Context {
            account: self.account,
            address: &self.own_address,
            code: state.code.as_ref(),
            lt: self.lt,
            balance: &self.next.balance,
            inbound,
            value: self.value.as_ref(),
            storage_fee,
            debt: self.next.debt,
            precompiled_gas,
        };
        let mut run = Run::new(state.code.clone()?);
        context.prepare(&mut run, self.config, self.block);
        run.data = state.data.clone().unwrap_or(run.data);
        run.max_library_loads = self.config.limits.max_transaction_library_loads;
        if self.config.version < since::PUBLIC_LIBRARIES_ONLY {
            let brought = inbound.and_then(|inbound| inbound.init.as_ref()?.1.libraries.as_ref());
            brought.into_iter().chain(&state.libraries).for_each(|root| run.libraries.add_dictionary(root.clone()));
        }
        Some(run)
    }

    fn initial_stack(&self, inbound: Option<&Inbound>, selector: i32) -> Vec<Value> {
        let balance = self.next.balance.coins.into();
        match inbound {
            Some(Inbound { cell, body, .. }) => {
                let value = self.value.as_ref().map_or(0, |value| value.coins);
                vec![balance, value.into(), cell.clone().into(), body.clone().into(), selector.into()]
            }
            None => {
                let tock = matches!(self.input, Input::Tock);
                vec![balance, (&self.account.address.account).into(), tock.into(), selector.into()]
            }
        }
    }

    /// Code with a fixed price runs with all the gas there is, whatever the message can pay for.
    fn set_gas(&self, run: &mut Run, limits: &GasLimits, fixed_price: bool) {
        (run.gas_limit, run.gas_max, run.gas_credit) = if fixed_price {
            let prices = self.config.gas(self.masterchain);
            let most = if self.special { prices.special_limit } else { prices.limit };
            (most, Some(most), if limits.credit == 0 { 0 } else { most })
        } else {
            (limits.limit, Some(limits.max), limits.credit)
        };
    }

    fn pay_for_gas(&mut self, gas: u64) -> Result<u128, Error> {
        let fee = if self.special { 0 } else { self.config.gas(self.masterchain).fee(gas) };
        let left = self.next.balance.coins.checked_sub(fee);
        self.next.balance.coins = left.ok_or(Error::Impossible("the gas costs more than the balance"))?;
        self.total_fees += fee;
        Ok(fee)
    }
}
