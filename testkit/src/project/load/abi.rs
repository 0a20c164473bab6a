//! Names of ops, exit codes and methods, from the ABIs of Tact and Tolk.

use std::collections::BTreeMap;
use std::path::Path;

use fift_vm::method_id;
use serde_json::Value as Json;

use super::{Contract, Error, artifact, beside, read_text, tvc};

const ABI_SUFFIXES: &[&str] = &[".abi", ".abi.json"];
/// Below this, Tact's list repeats the VM's and the action phase's codes, which the contract does not own.
const FIRST_TACT_EXIT_CODE: i32 = 128;
const OP_BITS: u64 = 32;

/// What a contract calls its numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    /// Message types, by the op that starts their body.
    pub ops: BTreeMap<u32, String>,
    /// The contract's own exit codes.
    pub exit_codes: BTreeMap<i32, String>,
    /// Get-methods and other procedures, by id.
    pub methods: BTreeMap<i32, String>,
}

/// Adds the ABI saved beside `path`, if there is one.
pub(super) fn add_from_beside(path: &Path, contract: &mut Contract) -> Result<(), Error> {
    if let Some(file) = ABI_SUFFIXES.iter().find_map(|suffix| beside(path, suffix)) {
        add(&artifact::parse(&file, &read_text(&file)?)?, contract);
        contract.inputs.push(file);
    }
    Ok(())
}

/// Whether the JSON is an ABI of either kind.
pub(super) fn is_abi(json: &Json) -> bool {
    json.get("receivers").is_some() || json.get("abi_schema_version").is_some()
}

/// Adds the names in an ABI of any kind. They have no field in common, so each reader skips the others'.
pub(super) fn add(abi: &Json, contract: &mut Contract) {
    if let Some(name) = abi["contract_name"].as_str().or(abi["name"].as_str()).filter(|name| !name.is_empty()) {
        contract.name = name.to_owned();
    }
    if abi.is_object() {
        contract.abi = abi.clone();
    }
    add_tact(abi, &mut contract.names);
    add_tolk(abi, &mut contract.names);
    tvc::add_functions(abi, &mut contract.names);
}

fn add_tact(abi: &Json, names: &mut Names) {
    names.ops.extend(items(&abi["types"]).filter_map(|kind| named(kind, &kind["header"])));
    for (code, error) in abi["errors"].as_object().into_iter().flatten() {
        if let (Ok(code @ FIRST_TACT_EXIT_CODE..), Some(message)) = (code.parse(), error["message"].as_str()) {
            names.exit_codes.insert(code, message.to_owned());
        }
    }
    names.methods.extend(items(&abi["getters"]).filter_map(|getter| {
        named(getter, &getter["methodId"])
            .or_else(|| getter["name"].as_str().map(|name| (method_id(name), name.into())))
    }));
}

/// Keeps Tolk's symbol types, and adds their names: they declare structures as its ABI does.
pub(super) fn add_symbol_types(symbols: Json, contract: &mut Contract) {
    add_tolk(&symbols, &mut contract.names);
    contract.symbol_types = symbols;
}

fn add_tolk(abi: &Json, names: &mut Names) {
    let messages = items(&abi["declarations"]).filter(|declared| declared["prefix"]["prefix_len"] == OP_BITS);
    names.ops.extend(messages.filter_map(|message| named(message, &message["prefix"]["prefix_num"])));
    names.exit_codes.extend(items(&abi["thrown_errors"]).filter_map(|error| named(error, &error["err_code"])));
    names.methods.extend(items(&abi["get_methods"]).filter_map(|method| named(method, &method["tvm_method_id"])));
}

fn named<N: TryFrom<i64>>(item: &Json, number: &Json) -> Option<(N, String)> {
    Some((number.as_i64()?.try_into().ok()?, item["name"].as_str()?.to_owned()))
}

/// The items of an array; nothing for any other value.
pub(super) fn items(json: &Json) -> impl Iterator<Item = &Json> {
    json.as_array().into_iter().flatten()
}
