//! A run in the values of the batch protocol.

use fift_vm::{Builder, Exception, Run, Value, View, boc};
use serde_json::{Value as Json, json};

/// The largest whole number that JavaScript keeps exactly.
const MAX_SAFE_INTEGER: u64 = (1 << 53) - 1;

pub fn describe(run: &Run, result: &[Value]) -> Result<Json, Exception> {
    let request = json!({
        "code": boc::to_base64(run.code.cell()),
        "data": boc::to_base64(&run.data),
        "stack": values(&run.stack)?,
        "c7": values(&run.c7)?,
        "version": run.version,
        "gas_limit": run.gas_limit.min(MAX_SAFE_INTEGER),
        "gas_max": run.gas_max.unwrap_or(run.gas_limit).min(MAX_SAFE_INTEGER),
    });
    Ok(json!({ "request": request, "result": values(result)? }))
}

fn values(items: &[Value]) -> Result<Json, Exception> {
    items.iter().map(value).collect()
}

fn value(item: &Value) -> Result<Json, Exception> {
    Ok(match item.view() {
        View::Null => Json::Null,
        View::Int(int) => int.to_string().into(),
        View::Tuple(items) => values(items)?,
        View::Cell(cell) => json!({ "cell": boc::to_base64(cell) }),
        View::Slice(slice) => json!({ "slice": boc::to_base64(&Builder::new().store_slice(slice)?.build()?) }),
        View::Builder(builder) => json!({ "builder": boc::to_base64(&builder.build()?) }),
        _ => json!({ "cont": true }),
    })
}
