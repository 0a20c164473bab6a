//! Finding the dictionary of parameters in whatever holds it.

use fift_vm::transaction::{self, Config};
use fift_vm::{Cell, CellKind, Dictionary};

use super::SavedAccount;
use super::kind::{self, BLOCK_TAG, STATE_TAG, has_tag};

const NUMBER_BITS: usize = 32;
/// Storage, gas and forwarding. A network's configuration has them all.
const PRICES: [i32; 5] = [18, 20, 21, 24, 25];
/// What the masterchain adds to a state, and to a block.
const STATE_EXTRA_TAG: (u64, usize) = (0xcc26, 16);
const KEY_BLOCK_EXTRA_TAG: (u64, usize) = (0xcca5 << 1 | 1, 17);
/// The address of the configuration's account, which blocks have before the dictionary.
const ADDRESS_BITS: usize = 256;
/// More parameters than any network has. A dictionary of few cells can hold 2^32.
const MAX_PARAMETERS: usize = 1 << 12;

/// A lite server sends a proof of the block before that of the configuration, so any root may be the one.
pub(super) fn read(roots: &[Cell], current: &Config) -> Result<Config, String> {
    let Some(root) = roots.iter().find_map(dictionary_in) else {
        let found = roots.last().map_or_else(|| "a bag without roots".to_owned(), kind::describe);
        return Err(not_a_config(&found));
    };
    let Some(parameters) = parameters(&root).filter(|_| root.level() == 0) else {
        let advice = "ask for all parameters, as `getConfigAll` and lite-client's `saveconfig` do";
        return Err(format!("this Merkle proof leaves out a part of the configuration; {advice}"));
    };
    let has_prices = parameters.iter().any(|(number, _)| PRICES.contains(number));
    let config = if has_prices { Config::parse(&root) } else { lay_over(current, &parameters) };
    config.map_err(|error| error.to_string())
}

/// The configuration's own account keeps the dictionary as the first reference of its data.
pub(super) fn of_account(account: &SavedAccount, current: &Config) -> Result<Config, String> {
    let root = dictionary_of_account(account).ok_or_else(|| not_a_config("a service's reply with an account"))?;
    read(&[root], current)
}

pub(super) fn not_a_config(found: &str) -> String {
    format!(
        "expected a configuration, but this is {found}; toncenter's getConfigAll and lite-client's `saveconfig` give \
         a whole one, and `set-config-param` takes a single parameter"
    )
}

pub(super) fn is_dictionary(cell: &Cell) -> bool {
    parameters(cell).is_some()
}

fn lay_over(current: &Config, parameters: &[(i32, Cell)]) -> Result<Config, transaction::Error> {
    let mut config = current.clone();
    for (number, value) in parameters {
        config = config.with_parameter(*number, value)?;
    }
    Ok(config)
}

fn dictionary_in(cell: &Cell) -> Option<Cell> {
    let last_ref = |cell: &Cell| cell.refs().last().cloned();
    if cell.kind() == CellKind::MerkleProof {
        let proven = last_ref(cell)?;
        let is_pruned_dictionary = proven.level() > 0 && has_any_price(&proven);
        return if is_pruned_dictionary { Some(proven) } else { dictionary_in(&proven) };
    }
    if has_tag(cell, STATE_TAG) {
        let extra = last_ref(cell).filter(|extra| has_tag(extra, STATE_EXTRA_TAG))?;
        let has_shards = extra.to_slice().peek_uint(STATE_EXTRA_TAG.1 + 1).ok()? & 1 == 1;
        return extra.refs().get(usize::from(has_shards)).cloned();
    }
    if has_tag(cell, BLOCK_TAG) {
        let extra = last_ref(&last_ref(cell)?).filter(|extra| has_tag(extra, KEY_BLOCK_EXTRA_TAG))?;
        return last_ref(&extra);
    }
    if cell.bit_len() == ADDRESS_BITS && cell.refs().len() == 1 {
        return last_ref(cell).filter(|root| root.level() > 0 || is_dictionary(root));
    }
    if is_dictionary(cell) {
        return Some(cell.clone());
    }
    dictionary_of_account(&SavedAccount::of_cell(cell)?)
}

fn dictionary_of_account(account: &SavedAccount) -> Option<Cell> {
    account.data()?.refs().first().cloned().filter(has_any_price)
}

fn dictionary(root: &Cell) -> Dictionary {
    Dictionary::signed(NUMBER_BITS).with_root(Some(root.clone()))
}

fn has_any_price(root: &Cell) -> bool {
    PRICES.iter().any(|&number| matches!(dictionary(root).get(number), Ok(Some(_))))
}

/// The entries, if this is a dictionary from numbers to cells.
fn parameters(root: &Cell) -> Option<Vec<(i32, Cell)>> {
    let mut parameters = Vec::new();
    for entry in dictionary(root).iter() {
        let (key, value) = entry.ok()?;
        let [cell] = value.refs() else { return None };
        if value.bit_len() > 0 || parameters.len() == MAX_PARAMETERS {
            return None;
        }
        let number = key.peek_uint(NUMBER_BITS).ok()? as u32;
        parameters.push((number.cast_signed(), cell.clone()));
    }
    Some(parameters)
}
