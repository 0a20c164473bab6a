//! What accounts, code, ops and exit codes are called.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::rc::Rc;

use fift_chain::internal::short_address;
use fift_vm::{Address, Cell};
use rpds::HashTrieMap;

use super::values::quoted;
use super::{Call, CallKind};
use crate::project::load::Contract;
use crate::support;

/// A clone costs the same however many names there are.
#[derive(Clone, Default)]
pub(crate) struct Names {
    accounts: HashTrieMap<Address, Account>,
    /// How many accounts have been named after each piece of code.
    namesakes: HashTrieMap<Rc<str>, usize>,
    /// What `load-code` gave, in order.
    loaded: Rc<Vec<Rc<Contract>>>,
    ops: Rc<BTreeMap<u32, String>>,
    exit_codes: Rc<BTreeMap<i32, String>>,
}

#[derive(Clone)]
struct Account {
    name: Rc<str>,
    /// The code that it was deployed with.
    code: Option<Cell>,
}

impl Names {
    /// Gives an account a name, in place of any earlier one.
    pub(crate) fn name_account(&mut self, address: Address, name: &str) {
        let code = self.code_of(&address).cloned();
        self.accounts.insert_mut(address, Account { name: word(name).into(), code });
    }

    /// Notes a deployment. An account without a name is called after its code: `wallet`, then `wallet#2`.
    pub(crate) fn name_account_after(&mut self, address: Address, code: &Cell) {
        let name = self.accounts.get(&address).map(|account| Rc::clone(&account.name)).unwrap_or_else(|| {
            let base: Rc<str> = self.contract(code).map_or("contract", |contract| &contract.name).into();
            let number = self.namesakes.get(&base).map_or(1, |earlier| earlier + 1);
            self.namesakes.insert_mut(Rc::clone(&base), number);
            if number == 1 { word(&base).into() } else { word(&format!("{base}#{number}")).into() }
        });
        self.accounts.insert_mut(address, Account { name, code: Some(code.clone()) });
    }

    pub(crate) fn add_contract(&mut self, contract: Rc<Contract>) {
        if self.contract(&contract.code).is_none() {
            Rc::make_mut(&mut self.loaded).push(contract);
        }
    }

    pub(crate) fn name_op(&mut self, op: u32, name: String) {
        Rc::make_mut(&mut self.ops).insert(op, name);
    }

    pub(crate) fn name_exit_code(&mut self, exit_code: i32, name: String) {
        Rc::make_mut(&mut self.exit_codes).insert(exit_code, name);
    }

    pub(crate) fn contracts(&self) -> impl Iterator<Item = &Contract> {
        self.loaded.iter().map(|contract| &**contract)
    }

    /// What `load-code` knows of this code.
    pub(crate) fn contract(&self, code: &Cell) -> Option<&Contract> {
        self.contracts().find(|contract| contract.code == *code)
    }

    /// The code of a bare run, or that which the called account was deployed with.
    pub(crate) fn code_run_by<'a>(&'a self, call: &'a Call) -> Option<&'a Cell> {
        match &call.kind {
            CallKind::Run { code } => Some(code),
            _ => self.code_of(call.account()?),
        }
    }

    /// What a call's gas is counted under. Accounts that run the same loaded code are one contract.
    pub(crate) fn contract_called(&self, call: &Call) -> String {
        match (self.code_run_by(call).and_then(|code| self.contract(code)), call.account()) {
            (Some(contract), _) => support::one_line(&contract.name).into_owned(),
            (None, Some(account)) => self.account(account),
            (None, None) => "code".to_owned(),
        }
    }

    fn code_of(&self, address: &Address) -> Option<&Cell> {
        self.accounts.get(address)?.code.as_ref()
    }

    pub(super) fn known_account(&self, address: &Address) -> Option<&str> {
        self.accounts.get(address).map(|account| &*account.name)
    }

    /// An account's name, or else the two ends of its address.
    pub(crate) fn account(&self, address: &Address) -> String {
        self.known_account(address).map_or_else(|| short_address(address), str::to_owned)
    }

    /// An op's name as the user declared it or an ABI has it, or else its number.
    pub(crate) fn op(&self, op: u32) -> String {
        self.op_among(op, self.contracts())
    }

    /// Like [`Names::op`], but only the ABI of the receiver counts, if that has one: two contracts may use one number.
    pub(super) fn op_at(&self, receiver: &Address, op: u32) -> String {
        let contract = self.code_of(receiver).and_then(|code| self.contract(code));
        match contract.filter(|contract| !contract.names.ops.is_empty()) {
            Some(contract) => self.op_among(op, [contract].into_iter()),
            None => self.op(op),
        }
    }

    fn op_among<'a>(&'a self, op: u32, mut contracts: impl Iterator<Item = &'a Contract>) -> String {
        let name = self.ops.get(&op).or_else(|| contracts.find_map(|contract| contract.names.ops.get(&op)));
        name.map_or_else(|| format!("{op:#010x}"), |name| word(name).into_owned())
    }

    /// The name of an exit code of `code`, as the user declared it or its ABI has it.
    pub(crate) fn exit_code(&self, code: Option<&Cell>, exit_code: i32) -> Option<&str> {
        let from_abi = || self.contract(code?)?.names.exit_codes.get(&exit_code);
        self.exit_codes.get(&exit_code).or_else(from_abi).map(String::as_str)
    }
}

/// A name as one word of a snapshot: quoted, unless it is plain.
pub(super) fn word(name: &str) -> Cow<'_, str> {
    let is_plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.#?".contains(c));
    if is_plain { name.into() } else { quoted(name.as_bytes()).into() }
}
