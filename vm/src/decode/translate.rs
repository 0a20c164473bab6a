//! Turning a slice of code into operations.

use super::Op;
use crate::exec::{self, Handler, Quick};
use crate::isa::{BASE_GAS, Content, Dialect, Header};
use crate::{Cell, Continuation, Exception, Int, Slice, Value};

/// No instruction is shorter than a byte, and one more operation ends the array.
const MAX_OPS: usize = Cell::MAX_BITS / 8 + 1;
const IMPLICIT_RETURN_GAS: u8 = 5;
const IMPLICIT_JUMP_GAS: u8 = 10;

impl Op {
    #[inline(always)]
    pub(super) fn bare(at: Slice, handler: Handler, gas: u8) -> Self {
        let (constant, link) = (Value::NULL, None.into());
        Self {
            run: exec::general,
            handler,
            at,
            constant,
            link,
            first_number: 0,
            other_numbers: [0; 2],
            gas_from_here: gas.into(),
            gas_after: 0,
        }
    }
}

/// Fills the empty `ops` with the operations of `code`. Nothing is charged or loaded, and bad code faults only when
/// it is reached.
pub(super) fn translate(mut code: Slice, version: u32, dialect: Dialect, ops: &mut Vec<Op>) {
    let mut rows = [Quick::None; MAX_OPS];
    let (last, quick) = loop {
        if code.bit_len() == 0 {
            break match code.ref_count() {
                0 => (Op::bare(code, exec::implicit_return, IMPLICIT_RETURN_GAS), Quick::Return),
                _ => (Op::bare(code, exec::implicit_jump, IMPLICIT_JUMP_GAS), Quick::JumpRef),
            };
        }
        match next(&mut code, version, dialect) {
            Ok((op, quick)) => {
                rows[ops.len()] = quick;
                ops.push(op);
            }
            Err(gas) => break (Op::bare(code, |_, _| Err(Exception::InvalidOpcode), gas), Quick::None),
        }
    };
    rows[ops.len()] = quick;
    ops.push(last);
    ops.iter_mut().rev().fold(0, |after, op| {
        (op.gas_from_here, op.gas_after) = (op.gas_from_here + after, after);
        op.gas_from_here
    });
    exec::select_kernels(ops, &rows);
}

/// Takes one instruction off `code`; or, if there is none, tells what the attempt costs.
#[inline(always)]
fn next(code: &mut Slice, version: u32, dialect: Dialect) -> Result<(Op, Quick), u8> {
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
    let [first, second, third] = header.numbers;
    let (first_number, other_numbers) = (first + row.implied, [second as i8, third as i8]);
    Ok((Op { constant, first_number, other_numbers, ..Op::bare(at, row.handler, row.base_gas()) }, row.quick))
}
