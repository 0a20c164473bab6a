//! What Everscale's compilers save: a `.tvc`, which wraps the code, and the names in its ABI.

use fift_vm::Cell;
use fift_vm::transaction::StateInit;
use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use super::abi::items;
use super::{Contract, Names};

/// Starts the newer form of a `.tvc`, which has code and a description, and no data.
const TVC_TAG: u64 = 0xa2f0_b81c;
/// Set in the id of a function's answer, and clear in that of its call.
const ANSWER_BIT: u32 = 1 << 31;

/// A cell that holds a contract's code, with the data that it starts on.
#[derive(Clone)]
pub(super) struct Wrapper {
    pub root: Cell,
    pub data: Cell,
}

/// If what was loaded is a StateInit or a TVC, takes the code and the data out of it. Neither is ever whole instructions.
pub(super) fn unwrap(contract: &mut Contract) -> Result<(), String> {
    if contract.code.is_exotic() {
        return Ok(());
    }
    let state = StateInit::parse(contract.code.to_slice()).ok().or_else(|| tagged(&contract.code));
    let Some(StateInit { code, data, .. }) = state else { return Ok(()) };
    let code = match code {
        Some(code) => code,
        // A few bits without a reference are more likely data that only looks like an empty state.
        None if contract.code.refs().is_empty() => return Ok(()),
        None => return Err("this is a contract's first state, and it has no code".to_owned()),
    };
    let root = std::mem::replace(&mut contract.code, code);
    contract.wrapper = Some(Wrapper { root, data: data.unwrap_or_default() });
    Ok(())
}

fn tagged(root: &Cell) -> Option<StateInit> {
    let mut fields = root.to_slice();
    if fields.load_uint(32).ok()? != TVC_TAG {
        return None;
    }
    let mut state = StateInit::default();
    state.code = fields.load_maybe_ref().ok()?;
    let _description = fields.load_maybe_ref().ok()?;
    fields.is_empty().then_some(state)
}

/// Names the methods after the functions of an Everscale ABI. Any other JSON has none.
pub(super) fn add_functions(abi: &Json, names: &mut Names) {
    let Some(version) = abi["ABI version"].as_u64() else { return };
    for function in items(&abi["functions"]) {
        let Some(name) = function["name"].as_str() else { continue };
        let id = stated_id(function).unwrap_or_else(|| id_of(&signature(name, function, version)));
        names.methods.insert(id.cast_signed(), name.to_owned());
    }
}

fn stated_id(function: &Json) -> Option<u32> {
    let digits = function["id"].as_str()?.strip_prefix("0x")?;
    u32::from_str_radix(digits, 16).ok()
}

fn id_of(signature: &str) -> u32 {
    let [a, b, c, d, ..] = <[u8; 32]>::from(Sha256::digest(signature));
    u32::from_be_bytes([a, b, c, d]) & !ANSWER_BIT
}

/// As `name(uint8,address)(bool)v2`. In version 1 the time of the call is a first input.
fn signature(name: &str, function: &Json, version: u64) -> String {
    let mut inputs = types(&function["inputs"]);
    if version == 1 {
        inputs.insert(0, "time".to_owned());
    }
    format!("{name}({})({})v{version}", inputs.join(","), types(&function["outputs"]).join(","))
}

/// The types of some parameters, with each tuple spelt out.
fn types(parameters: &Json) -> Vec<String> {
    let type_of = |parameter: &Json| {
        let components = format!("({})", types(&parameter["components"]).join(","));
        parameter["type"].as_str().unwrap_or_default().replace("tuple", &components)
    };
    items(parameters).map(type_of).collect()
}
