//! The emulators of `fift-emulator` as a Node addon. Requests and replies are JSON; `src/addon.ts` has their types.

mod batch;
mod outline;
mod requests;

use emulator::internal::{Bag, Emulated, MethodResult, VERSION};
use neon::prelude::*;
use neon::types::buffer::TypedArray;
use neon::types::extract::Error;
use requests::{MethodRequest, TransactionRequest};
use serde_json::json;
use sha2::{Digest, Sha256};

/// A configuration that JavaScript holds, so that its long text crosses only once.
struct Config(Bag);

impl Finalize for Config {}

#[neon::export(name = "loadConfig")]
fn load_config<'cx>(cx: &mut Cx<'cx>, text: String) -> JsResult<'cx, JsBox<Config>> {
    match Bag::parse_config(&text) {
        Ok(config) => Ok(cx.boxed(Config(config))),
        Err(error) => cx.throw_error(error.to_string()),
    }
}

#[neon::export(name = "runTransaction")]
fn run_transaction(config: Handle<JsBox<Config>>, request: String) -> Result<String, Error> {
    let request: TransactionRequest = serde_json::from_str(&request)?;
    let (result, debug_logs) = match request.run(&config.0) {
        Ok(Emulated::Transaction { transaction, shard_account, actions, log }) => {
            let result = json!({
                "success": true,
                "transaction": transaction,
                "shardAccount": shard_account,
                "vmLog": log.text,
                "actions": actions,
            });
            (result, log.debug)
        }
        Ok(Emulated::NotAccepted { exit_code, log }) => {
            let run = json!({ "vmLog": log.text, "vmExitCode": exit_code });
            (json!({ "success": false, "error": Emulated::NOT_ACCEPTED, "vmResults": run }), log.debug)
        }
        Err(error) => (json!({ "success": false, "error": error.to_string() }), String::new()),
    };
    Ok(json!({ "result": result, "logs": "", "debugLogs": without_last_break(&debug_logs) }).to_string())
}

#[neon::export(name = "runGetMethod")]
fn run_get_method(config: Handle<JsBox<Config>>, request: String) -> Result<String, Error> {
    let request: MethodRequest = serde_json::from_str(&request)?;
    let (output, debug_logs) = match request.run(&config.0) {
        Ok(MethodResult { summary, stack }) => {
            let output = json!({
                "success": true,
                "stack": stack,
                "gas_used": summary.gas_used.to_string(),
                "vm_exit_code": summary.exit_code,
                "vm_log": summary.log.text,
                "missing_library": summary.missing_library,
            });
            (output, summary.log.debug)
        }
        Err(error) => (json!({ "success": false, "error": error.to_string() }), String::new()),
    };
    Ok(json!({ "output": output, "logs": "", "debugLogs": without_last_break(&debug_logs) }).to_string())
}

fn without_last_break(lines: &str) -> &str {
    lines.strip_suffix('\n').unwrap_or(lines)
}

/// A get-method's inputs and the stack that it gave, in the values of the batch protocol.
#[neon::export(name = "describeGetMethod")]
fn describe_get_method(config: Handle<JsBox<Config>>, request: String, result_stack: String) -> Result<String, Error> {
    let request: MethodRequest = serde_json::from_str(&request)?;
    let run = request.to_run(&config.0)?;
    let result = fift_vm::serialize::stack_from_cell(&fift_vm::boc::from_base64(&result_stack)?)?;
    Ok(batch::describe(&run, &result)?.to_string())
}

/// The records of a bag's cells, or `undefined` if it is not a sound bag with one root.
#[neon::export(name = "outline")]
fn outline<'cx>(cx: &mut Cx<'cx>, bag: String) -> JsResult<'cx, JsValue> {
    match fift_vm::boc::from_base64(&bag) {
        Ok(root) => Ok(JsBuffer::from_slice(cx, &outline::outline(&root))?.upcast()),
        Err(_) => Ok(cx.undefined().upcast()),
    }
}

#[neon::export(name = "version")]
fn version() -> &'static str {
    VERSION
}

/// Hashes into a buffer of 32 bytes. One from Node's pool costs far less than a new one, and each cell needs a hash.
#[neon::export(name = "sha256")]
fn sha256<'cx>(cx: &mut Cx<'cx>, data: Handle<'cx, JsBuffer>, mut hash: Handle<'cx, JsBuffer>) -> Result<(), Error> {
    let digest = Sha256::digest(data.as_slice(cx));
    let hash: &mut [u8; 32] = hash.as_mut_slice(cx).try_into()?;
    hash.copy_from_slice(&digest);
    Ok(())
}
