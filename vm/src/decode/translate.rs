//! Turning a slice of code into operations.

use super::Op;
use crate::exec::{self, Handler, Quick};
use crate::isa::{BASE_GAS, Content, Dialect, Header};
use crate::{Continuation, Exception, Int, Slice, Value};

const IMPLICIT_RETURN_GAS: u8 = 5;
const IMPLICIT_JUMP_GAS: u8 = 10;

impl Op {
    #[inline(always)]
    pub(super) fn bare(at: Slice, handler: Handler, gas: u8, quick: Quick) -> Self {
        Self { run: exec::general, handler, at, constant: Value::NULL, link: None.into(), numbers: [0; 3], gas, quick }
    }
}

/// Appends the operations of `code` to `ops`. Nothing is charged or loaded, and bad code faults only when reached.
pub(super) fn translate(mut code: Slice, version: u32, dialect: Dialect, ops: &mut Vec<Op>) {
    let last = loop {
        if code.bit_len() == 0 {
            break match code.ref_count() {
                0 => Op::bare(code, exec::implicit_return, IMPLICIT_RETURN_GAS, Quick::Return),
                _ => Op::bare(code, exec::implicit_jump, IMPLICIT_JUMP_GAS, Quick::JumpRef),
            };
        }
        match next(&mut code, version, dialect) {
            Ok(op) => ops.push(op),
            Err(gas) => break Op::bare(code, |_, _| Err(Exception::InvalidOpcode), gas, Quick::None),
        }
    };
    ops.push(last);
    exec::select_kernels(ops);
}

/// Takes one instruction off `code`; or, if there is none, tells what the attempt costs.
#[inline(always)]
fn next(code: &mut Slice, version: u32, dialect: Dialect) -> Result<Op, u8> {
    let header = Header::at(code, dialect).ok_or(BASE_GAS)?;
    let row = header.row;
    if version < row.since || row.is_reserved() {
        return Err(if row.reserved_before { row.base_gas() } else { BASE_GAS });
    }
    let at = code.clone();
    code.skip(header.bits(), header.refs.into()).map_err(|_| row.base_gas())?;
    let constant = match (row.constant, header.inline(&at)) {
        (Some(make), _) => make(header.numbers[0].into()).into(),
        (_, Some((Content::Int, data))) => data.peek_int(data.bit_len(), true).unwrap_or(Int::NAN).into(),
        (_, Some((Content::Code, body))) => Continuation::from(body).into(),
        (_, Some((_, data))) => data.into(),
        (None, None) => Value::NULL,
    };
    Ok(Op { constant, numbers: header.numbers, ..Op::bare(at, row.handler, row.base_gas(), row.quick) })
}
