//! Running a contract on other code than its own, and making a recorded transaction again.

use fift_chain::internal::{ChainInternals, code_override};
use fift_lang::{Position, Result};
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell};

use super::Session;
use crate::project::load::Recorded;

impl Session {
    /// Has the account run `code`, whose names and types then describe it.
    pub(crate) fn override_code(&mut self, account: Address, code: Cell) {
        self.state.names.name_account_after(account, &code);
        self.state.chain.override_code(account, code);
    }

    /// Notes that an account has come to hold `code`.
    pub(crate) fn name_after_code(&mut self, account: Address, code: &Cell) {
        let running = code_override(&self.state.chain, account).unwrap_or(code);
        self.state.names.name_account_after(account, running);
    }

    /// Makes the one transaction that `recorded` describes, on `account` and at its own time.
    pub(crate) fn replay(&mut self, position: Position, account: Account, recorded: &Recorded) -> Result<()> {
        let first = self.next_place_in_cascade();
        self.state.chain.set_now(recorded.now);
        let made = self.state.chain.replay_on(&mut self.machine, account, recorded.input(), recorded.lt);
        let advanced = made.map(drop).map_err(|error| self.explain_chain_error(error));
        self.record_deliveries(position, first, advanced)
    }
}
