//! Types from a TL-B file or an ABI.

use std::path::Path;

use fift_schema::Schema;
use fift_vm::Cell;
use serde_json::Value as Json;

use super::compile::Language;
use super::{Contract, Error, Options, abi, artifact, bag, base_name, beside, has_extension, is_fift, is_loadable};
use super::{declared, read_text, split_contract_name};

const TLB_SUFFIX: &str = ".tlb";
const NONE_BESIDE: &str = "it comes with no ABI, and no .tlb file of its name lies beside it";
const NONE_FROM_TOLK: &str =
    "only Tolk 1.4 and later gives any, and only those that code or a `contract` declaration uses";

/// Reads a TL-B file, an ABI, or the types of anything that [`super::code`] loads. A TL-B file may use the types of an
/// `earlier` one.
pub fn types(path: &Path, earlier: Option<&Schema>, options: &Options) -> Result<Schema, Error> {
    let is_source = Language::of(&split_contract_name(path).0).is_some() || is_fift(path);
    if has_extension(path, &["tlb"]) {
        return tlb(path, earlier);
    }
    if is_loadable(path) && !is_source {
        let bytes = bag::read(path)?;
        match artifact::json_text(path, &bytes).map(|text| artifact::parse(path, &text)).transpose()? {
            Some(json) if abi::is_abi(&json) => {
                let name = json["contract_name"].as_str().map_or_else(|| base_name(path), str::to_owned);
                return of_abi(&name, &json, &Json::Null, &Json::Null, None)
                    .map_err(|cause| Error::of_types(path, &cause));
            }
            None if bag::decode(&bytes, options.limits.cells).is_err() => return tlb(path, earlier),
            _ => {}
        }
    }
    let (contract, why_none) = match Language::of(path) {
        Some(Language::Tolk) => (added_to(declared::load_interface(path, options)?), NONE_FROM_TOLK),
        _ => (super::code(path, options)?, NONE_BESIDE),
    };
    let missing = || Error::new(path, format_args!("it has no types: {why_none}"));
    contract.types.ok_or_else(|| contract.types_error.unwrap_or_else(missing))
}

/// Gives a contract the types of its ABI, or else of the TL-B file beside it.
///
/// Types that cannot be read are no error yet: the test may not need them.
pub(super) fn added_to(mut contract: Contract) -> Contract {
    let file = contract.inputs[0].clone();
    let from_abi =
        of_abi(&contract.name, &contract.abi, &contract.symbol_types, &contract.tact_init, Some(&contract.code));
    let mut read = from_abi.map_err(|cause| Error::of_types(&file, &cause));
    if read.as_ref().is_ok_and(Schema::is_empty)
        && let Some(path) = [&file].into_iter().chain(&contract.source).find_map(|file| beside(file, TLB_SUFFIX))
    {
        read = tlb(&path, None);
        contract.inputs.push(path);
    }
    match read {
        Ok(schema) => contract.types = Some(schema).filter(|schema| !schema.is_empty()),
        Err(error) => contract.types_error = Some(error),
    }
    contract
}

fn of_abi(name: &str, abi: &Json, symbols: &Json, init: &Json, code: Option<&Cell>) -> fift_schema::Result<Schema> {
    if abi["receivers"].is_null() { Schema::from_tolk(name, abi, symbols) } else { Schema::from_tact(abi, init, code) }
}

fn tlb(path: &Path, earlier: Option<&Schema>) -> Result<Schema, Error> {
    let text = read_text(path)?;
    let schema = Schema::from_tlb(&base_name(path), &text, earlier).map_err(|cause| Error::of_types(path, &cause))?;
    if schema.is_empty() {
        return Err(Error::new(path, "it declares no types"));
    }
    Ok(schema)
}
