//! The arguments that clients write as plain text.

use std::collections::BTreeSet;

use fift_vm::transaction::Currency;
use fift_vm::{Hash, Int};

use crate::bag::Bag;
use crate::error::{About, Error, Result};

/// Reads 64 hexadecimal digits.
pub fn parse_seed(text: &str) -> Result<Hash> {
    let mut seed = Hash::default();
    hex::decode_to_slice(text, &mut seed).map_err(|_| "expected 64 hexadecimal digits").about("the random seed")?;
    Ok(seed)
}

/// Reads `id=amount id=amount …` into a dictionary, or into nothing if no amount is above zero.
pub fn parse_extra_currencies(text: &str) -> Result<Option<Bag>> {
    let mut balance = Currency::default();
    let mut seen = BTreeSet::new();
    for entry in text.split(' ').filter(|entry| !entry.is_empty()) {
        let refuse = |cause: &str| Error::new(format!("the extra currency {entry:?}: {cause}"));
        let (id, amount) = entry.split_once('=').ok_or_else(|| refuse("expected id=amount"))?;
        let id: u32 = id.parse().map_err(|_| refuse("the id is not a number of 32 bits"))?;
        if !seen.insert(id) {
            return Err(refuse("the id is given twice"));
        }
        let amount = Int::from_str_radix(amount, 10).ok_or_else(|| refuse("the amount is not a number"))?;
        balance.set_extra_amount(id, &amount).map_err(|_| refuse("the amount is negative, or above 248 bits"))?;
    }
    Ok(balance.extra.as_ref().map(Bag::of))
}
