//! Recognising the JSON of toncenter v2, toncenter v3 and tonapi.

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use fift_vm::transaction::{Currency, StateInit, Status};
use fift_vm::{Address, Cell, Hash, Int};
use serde_json::Value as Json;

use super::SavedAccount;
use crate::project::load::bag;

/// Where replies have their one cell: toncenter's `getShardAccountCell` and `getConfigAll`; tonapi's `config`,
/// `get_config_all` and `get_account_state`; and an account that a fork has stored.
const CELL_PLACES: &[&str] = &["/bytes", "/config/bytes", "/raw", "/config_proof", "/state", "/shard_account"];
/// Where toncenter's `getLibraries` and tonapi's `libraries` have the code.
const LIBRARY_PLACES: &[&str] = &["/result/0/data", "/boc"];

const ADDRESS_PLACES: &[&str] = &["/address/account_address", "/address"];
const STATUS_PLACES: &[&str] = &["/state", "/status", "/account_status", "/account_state"];
const CODE_PLACES: &[&str] = &["/code", "/code_boc", "/account_state/code"];
const DATA_PLACES: &[&str] = &["/data", "/data_boc", "/account_state/data"];
const FROZEN_HASH_PLACES: &[&str] = &["/frozen_hash", "/account_state/frozen_hash"];
const LAST_LT_PLACES: &[&str] = &["/last_transaction_id/lt", "/last_transaction_lt"];
const LAST_HASH_PLACES: &[&str] = &["/last_transaction_id/hash", "/last_transaction_hash"];

/// What a JSON file turns out to be.
pub(super) enum Reply<'a> {
    Accounts(&'a [Json]),
    /// A bag of cells, as hex or base64.
    Cell(&'a str),
    Library(&'a str),
    Failure(&'a str),
    Transactions,
    Unknown(&'a Json),
}

impl<'a> Reply<'a> {
    pub(super) fn of(json: &'a Json) -> Self {
        if let Some(message) = json["error"].as_str() {
            return Self::Failure(message);
        }
        // Only toncenter v2 wraps its result.
        let body = if json["ok"].is_boolean() { &json["result"] } else { json };
        let bag_at = |places: &[&str]| {
            let mut texts = places.iter().filter_map(|place| body.pointer(place)?.as_str());
            texts.find(|text| bag::is_text_form(text))
        };
        if let Some(accounts) = body["accounts"].as_array() {
            Self::Accounts(accounts)
        } else if !body["balance"].is_null() {
            Self::Accounts(std::slice::from_ref(body))
        } else if body["transactions"].is_array() || body[0]["transaction_id"].is_object() || !body["lt"].is_null() {
            Self::Transactions
        } else if let Some(text) = bag_at(CELL_PLACES) {
            Self::Cell(text)
        } else if let Some(text) = bag_at(LIBRARY_PLACES) {
            Self::Library(text)
        } else {
            Self::Unknown(body)
        }
    }

    /// What it is, to follow "this is".
    pub(super) fn describe(&self) -> String {
        match self {
            Self::Accounts(_) => "a service's reply with an account".to_owned(),
            Self::Cell(_) => "a service's reply with one cell".to_owned(),
            Self::Library(_) => "a service's reply with a library".to_owned(),
            Self::Failure(message) => format!("a service's error, saved in place of its answer: {message:?}"),
            Self::Transactions => "a service's reply with transactions, which `tvm replay` takes by hash".to_owned(),
            Self::Unknown(json) => describe_unknown(json),
        }
    }
}

fn describe_unknown(json: &Json) -> String {
    const SHOWN_FIELDS: usize = 6;

    if let Some(kind) = json["@type"].as_str() {
        return format!("toncenter's reply of the type {kind:?}");
    }
    let Some(object) = json.as_object().filter(|object| !object.is_empty()) else {
        return "JSON without any fields".to_owned();
    };
    let names: Vec<String> = object.keys().take(SHOWN_FIELDS).map(|name| format!("{name:?}")).collect();
    let more = if object.len() > SHOWN_FIELDS { " and more" } else { "" };
    format!("JSON with the fields {}{more}", names.join(", "))
}

pub(super) fn cell(text: &str, max_cells: usize) -> Result<Cell, String> {
    bag::single_root(text.as_bytes(), max_cells)
}

/// A hash from 64 hex digits, or from base64 of either alphabet.
pub(crate) fn hash_from_text(text: &str) -> Option<Hash> {
    let digits = text.strip_prefix("0x").unwrap_or(text);
    let as_base64 = || {
        let standard = text.trim_end_matches('=').replace('-', "+").replace('_', "/");
        BASE64_STANDARD_NO_PAD.decode(standard).ok()
    };
    hex::decode(digits).ok().or_else(as_base64)?.try_into().ok()
}

/// The only account of a reply, or the one at `wanted`.
pub(super) fn choose_account(
    accounts: &[Json],
    wanted: Option<Address>,
    max_cells: usize,
) -> Result<SavedAccount, String> {
    match (accounts, wanted) {
        ([], _) => Err("the reply lists no account: the service knew none at the address".to_owned()),
        ([only], _) => account(only, max_cells),
        (_, None) => Err(format!("the reply lists {} accounts; `load-account-at` chooses one", accounts.len())),
        (_, Some(wanted)) => {
            let found = accounts.iter().find(|json| address(json) == Ok(Some(wanted)));
            let found =
                found.ok_or_else(|| format!("{wanted} is not among the reply's {} accounts", accounts.len()))?;
            account(found, max_cells)
        }
    }
}

fn account(json: &Json, max_cells: usize) -> Result<SavedAccount, String> {
    let mut state = StateInit::default();
    state.code = field(json, CODE_PLACES, |text| cell(text, max_cells))?;
    state.data = field(json, DATA_PLACES, |text| cell(text, max_cells))?;
    let frozen_hash = field(json, FROZEN_HASH_PLACES, hash)?.filter(|hash| *hash != Hash::default());
    let balance = balance(json)?;
    let status = status(json, state.code.is_some(), frozen_hash.is_some(), &balance)?;

    let mut account = SavedAccount::new(status, state);
    account.address = address(json)?;
    account.balance = Some(balance);
    account.frozen_hash = frozen_hash;
    account.last_lt = field(json, LAST_LT_PLACES, number)?.unwrap_or_default();
    account.last_hash = field(json, LAST_HASH_PLACES, hash)?.unwrap_or_default();
    account.last_paid = field(json, &["/storage/last_paid"], number)?;
    account.debt = field(json, &["/storage/due_payment"], number)?.unwrap_or_default();
    Ok(account)
}

fn address(json: &Json) -> Result<Option<Address>, String> {
    field(json, ADDRESS_PLACES, |text| text.parse::<Address>().map_err(|error| error.to_string()))
}

fn status(json: &Json, has_code: bool, has_frozen_hash: bool, balance: &Currency) -> Result<Status, String> {
    let named = STATUS_PLACES.iter().find_map(|place| json.pointer(place)?.as_str());
    let is_blank = match named {
        Some(name) => ["uninit", "uninitialized", "nonexist"].contains(&name),
        None => json["account_state"]["@type"] == "uninited.accountState",
    };
    if has_code {
        Ok(Status::Active)
    } else if has_frozen_hash {
        Ok(Status::Frozen)
    } else if !is_blank {
        Err("this reply is a summary of an account, without its state; save that of toncenter's getShardAccountCell \
             or getAddressInformation, or of tonapi's /v2/blockchain/accounts"
            .to_owned())
    } else if *balance == Currency::default() {
        Ok(Status::Absent)
    } else {
        Ok(Status::Uninit)
    }
}

fn balance(json: &Json) -> Result<Currency, String> {
    // Older releases of toncenter give this for an account that does not exist.
    let coins = field(json, &["/balance"], |text| if text == "-1" { Ok(0) } else { number::<u128>(text) })?;
    let mut balance = Currency::from(coins.unwrap_or_default());

    let mut extras = Vec::new();
    for (id, amount) in json["extra_currencies"].as_object().into_iter().flatten() {
        extras.push((Some(id.clone()), scalar(amount)));
    }
    let lists = [&json["extra_currencies"], &json["extra_balance"]];
    for entry in lists.into_iter().filter_map(Json::as_array).flatten() {
        let id = scalar(&entry["id"]).or_else(|| scalar(&entry["preview"]["id"]));
        extras.push((id, scalar(&entry["amount"])));
    }
    for (id, amount) in extras {
        // The services write an id as a signed number.
        let id = id.and_then(|id| id.parse().ok().or_else(|| id.parse().ok().map(i32::cast_unsigned)));
        let amount = amount.and_then(|amount| Int::from_str_radix(&amount, 10));
        let stored = id.zip(amount).and_then(|(id, amount)| balance.set_extra_amount(id, &amount).ok());
        stored.ok_or("an extra currency in it has no valid id or amount")?;
    }
    Ok(balance)
}

/// Reads the first of `places` that holds something.
fn field<T>(json: &Json, places: &[&str], read: impl Fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    let Some((place, text)) = places.iter().find_map(|place| Some((place, scalar(json.pointer(place)?)?))) else {
        return Ok(None);
    };
    let value = read(&text).map_err(|cause| format!("field `{}`: {cause}", place[1..].replace('/', ".")))?;
    Ok(Some(value))
}

/// A number or a string as text. The services write an empty string for what is missing.
fn scalar(json: &Json) -> Option<String> {
    match json {
        Json::String(text) if !text.is_empty() => Some(text.clone()),
        Json::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

fn number<T: std::str::FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("{text:?} is not a whole number in the field's range"))
}

fn hash(text: &str) -> Result<Hash, String> {
    hash_from_text(text).ok_or_else(|| "expected 32 bytes as hex or base64".to_owned())
}
