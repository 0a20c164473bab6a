//! Stack values and cells as the command line writes them.

use std::path::Path;

use cargo_fift_test::internal::load::{self, Saved};
use fift_lang::internal::literals;
use fift_vm::{Address, Cell, Int, Value, boc};

use crate::json;

const FORMS: &str =
    "expected an integer, null, an address, x{HEX}, cell:BAG, slice:BAG, builder:BAG, or a tuple as a JSON list";

/// Reads a file, or a bag of cells that is written out as hex or base64, with `read`. An error names the file.
pub fn saved<T>(text: &str, read: impl FnOnce(&Saved) -> Result<T, String>) -> Result<T, String> {
    let starts_with = |magic: &str| text.get(..magic.len()).is_some_and(|start| start.eq_ignore_ascii_case(magic));
    if ["te6cc", "b5ee9c72", "0xb5ee9c72"].into_iter().any(starts_with) && !Path::new(text).exists() {
        return read(&load::cell_from_text(text).map_err(|error| error.to_string())?.into());
    }
    let saved = Saved::open(Path::new(text), boc::DEFAULT_MAX_CELLS).map_err(|error| error.to_string())?;
    read(&saved).map_err(|cause| format!("{text}: {cause}"))
}

/// A bag of cells with one root.
pub fn bag(text: &str) -> Result<Cell, String> {
    saved(text, Saved::cell)
}

/// A raw or a user-friendly address.
pub fn address(text: &str) -> Result<Address, String> {
    let parts = literals::address(text.as_bytes());
    let address = parts.and_then(|(workchain, account, _)| Some(Address { workchain, account: account.to_hash()? }));
    address.ok_or_else(|| "expected WORKCHAIN:64 hex digits, or 48 characters of base64 with a good checksum".into())
}

pub fn value(text: &str) -> Result<Value, String> {
    let hex_digits = text.strip_prefix("x{").and_then(|rest| rest.strip_suffix('}'));
    match text.split_once(':') {
        _ if text == "null" => Ok(Value::NULL),
        _ if text == "NaN" => Ok(Int::NAN.into()),
        _ if text.starts_with(['[', '{']) => {
            json::value(&serde_json::from_str(text).map_err(|error| error.to_string())?)
        }
        _ if let Some(digits) = hex_digits => literals::hex_slice(digits.as_bytes()).map_err(|error| error.to_string()),
        _ if let Some(number) = literals::integer(text.as_bytes()) => Ok(number.into()),
        Some(("cell", source)) => bag(source).map(Value::from),
        Some(("slice", source)) => Ok(bag(source)?.to_slice().into()),
        Some(("builder", source)) => Ok(json::copied(&bag(source)?.to_slice()).into()),
        _ => address(text).map(|address| address.to_slice().into()).map_err(|_| FORMS.into()),
    }
}
