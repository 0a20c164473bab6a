//! The `transact` request of `tvm batch`.

use fift_vm::transaction::{Account, Block, Config, Error, Input, execute};
use fift_vm::{Address, Engine, Hash, Int, boc};
use serde_json::{Value as Json, json};

use crate::batch::repeated;
use crate::json::{self, Request};
use crate::memory;

pub fn serve(engine: &mut Engine, request: &Request) -> Result<String, String> {
    let config = match request.optional("config", json::cell)? {
        Some(root) => Config::parse(&root).map_err(|error| format!("config: {error}"))?,
        None => Config::mainnet(),
    };
    let block = block(request)?;
    let (address, account) = (request.required("address", address)?, request.required("account", json::cell)?);
    let message = request.optional("message", json::cell)?;
    let input = match (&message, request.optional("tick_tock", tick_or_tock)?) {
        (Some(message), None) => Input::Message(message),
        (None, Some(input)) => input,
        _ => return Err("one of message and tick_tock is required, and only one".into()),
    };

    let mut out_of_memory = false;
    let mut machine = |run| {
        let outcome = engine.run(run);
        out_of_memory |= fift_vm::internal::ran_out_of_memory(&outcome);
        outcome
    };
    let result =
        repeated(request, || execute(&config, &block, &Account::parse(&account, Some(address))?, input, &mut machine))?;
    if out_of_memory {
        return Err(memory::EXCEEDED.into());
    }
    let reply = match result.and_then(|transaction| Ok((transaction.account.to_cell()?, transaction.cell))) {
        Ok((account, cell)) => json!({ "transaction": boc::to_base64(&cell), "account": boc::to_base64(&account) }),
        Err(Error::Rejected(why)) => json!({ "rejected": true, "exit": why.exit_code(), "why": why.to_string() }),
        Err(error) => return Err(error.to_string()),
    };
    Ok(reply.to_string())
}

fn block(request: &Request) -> Result<Block, String> {
    let mut block = Block::default();
    block.now = request.required("now", unix_time)?;
    block.lt = request.required("lt", logical_time)?;
    block.seed = request.required("seed", seed)?;
    block.previous_blocks = request.optional("prev_blocks", json::tuple)?;
    request.fill(&mut block.libraries, "libraries", json::libraries)?;
    request.fill(&mut block.ignore_signatures, "ignore_signatures", json::flag)?;
    Ok(block)
}

fn address(json: &Json) -> Result<Address, String> {
    json::text(json)?.parse().map_err(|error: fift_vm::ParseAddressError| error.to_string())
}

fn tick_or_tock(json: &Json) -> Result<Input<'static>, String> {
    match json::text(json)? {
        "tick" => Ok(Input::Tick),
        "tock" => Ok(Input::Tock),
        other => Err(format!("expected \"tick\" or \"tock\", found {other:?}")),
    }
}

fn unix_time(json: &Json) -> Result<u32, String> {
    json::number(json)?.try_into().map_err(|_| "expected a Unix time of 32 bits".into())
}

fn logical_time(json: &Json) -> Result<u64, String> {
    json::text(json)?.parse().map_err(|_| "expected a decimal number of 64 bits in a string".into())
}

fn seed(json: &Json) -> Result<Hash, String> {
    let digits = Some(json::text(json)?).filter(|digits| digits.len() == 64);
    let seed = digits.and_then(|digits| Int::from_str_radix(digits, 16)?.to_hash());
    seed.ok_or_else(|| "expected 64 hexadecimal digits".into())
}
