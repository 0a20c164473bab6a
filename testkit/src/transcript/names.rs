//! What accounts, code, ops and exit codes are called.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::rc::Rc;

use fift_chain::internal::short_address;
use fift_schema::Record;
use fift_vm::{Address, Cell};

use super::accounts::{Accounts, numbered};
use super::typed::Types;
use super::values::quoted;
use super::{Call, CallKind};
use crate::project::load::Contract;
use crate::support;

/// A clone costs the same however many names there are.
#[derive(Clone, Default)]
pub(crate) struct Names {
    accounts: Accounts,
    /// What `load-code` gave, in order.
    loaded: Rc<Vec<Loaded>>,
    ops: Rc<BTreeMap<u32, String>>,
    exit_codes: Rc<BTreeMap<i32, String>>,
    pub(super) types: Types,
    /// Answer as the release that wrote snapshots of format 1 did.
    of_format_1: bool,
}

#[derive(Clone)]
struct Loaded {
    contract: Rc<Contract>,
    /// Its name as one word, which other code of that name has with a number.
    label: Rc<str>,
    format_1_label: Rc<str>,
}

impl Names {
    pub(super) fn as_of_format_1(&self) -> Self {
        Self { of_format_1: true, ..self.clone() }
    }

    pub(super) fn is_of_format_1(&self) -> bool {
        self.of_format_1
    }

    /// Gives an account a name, in place of any earlier one.
    pub(crate) fn name_account(&mut self, address: Address, name: &str) {
        self.accounts.name(address, name);
    }

    /// Notes a deployment. An account without a name is called after its code: `wallet`, then `wallet#2`.
    pub(crate) fn name_account_after(&mut self, address: Address, code: &Cell) {
        const UNKNOWN: &str = "contract";

        let contract = self.find(code).map(|loaded| Rc::clone(&loaded.contract));
        let namesake = contract.as_ref().map_or(UNKNOWN, |contract| &contract.name);
        let is_library = contract.as_ref().is_some_and(|contract| contract.code != *code);
        self.accounts.deployed(address, code, namesake, if is_library { UNKNOWN } else { namesake });
    }

    pub(crate) fn add_contract(&mut self, contract: Rc<Contract>) {
        if self.contracts().any(|known| known.code == contract.code) {
            return;
        }
        self.types.add_own(&contract);
        let namesakes = self.contracts().filter(|known| known.name == contract.name).count();
        let (label, format_1_label) = (numbered(&contract.name, namesakes + 1), numbered(&contract.name, 1));
        Rc::make_mut(&mut self.loaded).push(Loaded { contract, label, format_1_label });
    }

    pub(crate) fn name_op(&mut self, op: u32, name: String) {
        Rc::make_mut(&mut self.ops).insert(op, name);
    }

    pub(crate) fn name_exit_code(&mut self, exit_code: i32, name: String) {
        Rc::make_mut(&mut self.exit_codes).insert(exit_code, name);
    }

    pub(crate) fn contracts(&self) -> impl Iterator<Item = &Contract> {
        self.loaded.iter().map(|loaded| &*loaded.contract)
    }

    /// What `load-code` knows of this code, or of the code behind this library cell.
    pub(crate) fn contract(&self, code: &Cell) -> Option<&Contract> {
        self.find(code).map(|loaded| &*loaded.contract)
    }

    /// Whether a cell is loaded `code` or the `library` cell for some, and what that is called.
    pub(super) fn code_label(&self, cell: &Cell) -> Option<(&'static str, &str)> {
        let loaded = self.find(cell)?;
        let kind = if loaded.contract.code == *cell { "code" } else { "library" };
        Some((kind, if self.of_format_1 { &loaded.format_1_label } else { &loaded.label }))
    }

    fn find(&self, code: &Cell) -> Option<&Loaded> {
        self.loaded.iter().find(|loaded| loaded.contract.code == *code).or_else(|| {
            let hash = code.library_hash().filter(|_| !self.of_format_1)?;
            self.loaded.iter().find(|loaded| *loaded.contract.code.hash() == hash)
        })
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

    pub(super) fn code_of(&self, address: &Address) -> Option<&Cell> {
        self.accounts.get(address)?.code.as_ref()
    }

    pub(super) fn known_account(&self, address: &Address) -> Option<&str> {
        let account = self.accounts.get(address)?;
        Some(if self.of_format_1 { &account.format_1_name } else { &account.name })
    }

    /// An account's name, or else the two ends of its address.
    pub(crate) fn account(&self, address: &Address) -> String {
        self.known_account(address).map_or_else(|| short_address(address), str::to_owned)
    }

    /// An op's name as the user declared it or an ABI has it, or else its number.
    pub(crate) fn op(&self, op: u32) -> String {
        self.op_or_type(None, op, || self.catalog().op_name(op))
    }

    /// Like [`Names::op`], but only the ABI of the receiver counts, if that has one: two contracts may use one number.
    /// Another type gives its name only if the `body` is of that type.
    pub(super) fn op_at(&self, receiver: &Address, op: u32, body: impl FnOnce() -> Option<Record>) -> String {
        let own = || self.party_at(Some(receiver)).schema?.op_name(op);
        self.op_or_type(Some(receiver), op, || own().or_else(|| Some(body()?.name().into())))
    }

    fn op_or_type(&self, receiver: Option<&Address>, op: u32, type_name: impl FnOnce() -> Option<Rc<str>>) -> String {
        let name = self.op_by_abi(receiver, op);
        let type_name = (name == op_number(op)).then(type_name).flatten();
        type_name.map_or(name, |name| word(&name).into_owned())
    }

    /// Format 1 names ops so too: another source of names goes into [`Names::op`] and [`Names::op_at`].
    pub(super) fn op_by_abi(&self, receiver: Option<&Address>, op: u32) -> String {
        let contract = receiver.and_then(|receiver| self.contract(self.code_of(receiver)?));
        match contract.filter(|contract| !contract.names.ops.is_empty()) {
            Some(contract) => self.op_among(op, [contract].into_iter()),
            None => self.op_among(op, self.contracts()),
        }
    }

    pub(super) fn op_without_abi(&self, op: u32) -> String {
        self.op_among(op, std::iter::empty())
    }

    fn op_among<'a>(&'a self, op: u32, mut contracts: impl Iterator<Item = &'a Contract>) -> String {
        let name = self.ops.get(&op).or_else(|| contracts.find_map(|contract| contract.names.ops.get(&op)));
        name.map_or_else(|| op_number(op), |name| word(name).into_owned())
    }

    /// The name of an exit code of `code`, as the user declared it or its ABI has it.
    pub(crate) fn exit_code(&self, code: Option<&Cell>, exit_code: i32) -> Option<&str> {
        let from_abi = || self.contract(code?)?.names.exit_codes.get(&exit_code);
        self.exit_codes.get(&exit_code).or_else(from_abi).map(String::as_str)
    }
}

fn op_number(op: u32) -> String {
    format!("{op:#010x}")
}

/// A name as one word of a snapshot: quoted, unless it is plain.
pub(super) fn word(name: &str) -> Cow<'_, str> {
    let is_plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.#?".contains(c));
    if is_plain { name.into() } else { quoted(name.as_bytes()).into() }
}
