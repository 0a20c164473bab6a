//! Turning a slice of code into operations.

use super::Op;
use super::cache::NewArray;
use crate::exec::{self, Handler, Quick};
use crate::isa::{BASE_GAS, Content, Dialect, Header};
use crate::{Cell, Continuation, Exception, Int, Slice, Value};

const IMPLICIT_RETURN_GAS: u16 = 5;
const IMPLICIT_JUMP_GAS: u16 = 10;

impl Op {
    #[inline(always)]
    pub(super) fn bare(at: Slice, handler: Handler, gas: u8) -> Self {
        Self {
            run: exec::general,
            handler,
            at,
            constant: Value::NULL,
            link: None.into(),
            first_number: 0,
            other_numbers: [0; 2],
            gas_from_here: gas.into(),
            gas_after: 0,
        }
    }
}

/// The most operations that `code` can decode to. No instruction is shorter than a byte, and one more ends the array.
pub(super) const fn max_ops(code_bits: usize) -> usize {
    code_bits / 8 + 1
}

/// Fills `array` with the operations of `code`. Nothing is charged or loaded, and bad code faults only when reached.
pub(super) fn translate(mut code: Slice, version: u32, dialect: Dialect, array: &mut NewArray) {
    let mut rows = [Quick::None; max_ops(Cell::MAX_BITS)];
    for row in &mut rows {
        // Each operation starts as an invalid one, and is completed where it lies.
        let op = array.push(Op::bare(code.clone(), |_, _| Err(Exception::InvalidOpcode), BASE_GAS));
        if code.bit_len() == 0 {
            *row = end(op);
            break;
        }
        let Some(quick) = instruction(op, &mut code, version, dialect) else { break };
        *row = quick;
    }
    let ops = array.ops();
    let mut gas_after = 0;
    for op in ops.iter_mut().rev() {
        op.gas_after = gas_after;
        op.gas_from_here += gas_after;
        gas_after = op.gas_from_here;
    }
    exec::select_kernels(ops, &rows);
}

/// Makes `op` the implicit return or jump at the end of the code.
#[inline(always)]
fn end(op: &mut Op) -> Quick {
    if op.at.ref_count() == 0 {
        op.handler = exec::implicit_return;
        op.gas_from_here = IMPLICIT_RETURN_GAS;
        Quick::Return
    } else {
        op.handler = exec::implicit_jump;
        op.gas_from_here = IMPLICIT_JUMP_GAS;
        Quick::JumpRef
    }
}

/// Takes one instruction off `code` into `op`. If there is none, `op` only gets the price of the attempt.
#[inline(always)]
fn instruction(op: &mut Op, code: &mut Slice, version: u32, dialect: Dialect) -> Option<Quick> {
    let header = Header::at(code, dialect)?;
    let row = header.row;
    let exists = version >= row.since && !row.is_reserved();
    if exists || row.reserved_before {
        op.gas_from_here = row.base_gas().into();
    }
    code.skip(header.bits(), header.refs.into()).ok().filter(|()| exists)?;
    let [first, second, third] = header.numbers;
    op.handler = row.handler;
    op.first_number = first + row.implied;
    op.other_numbers = [second as i8, third as i8];
    if let Some(make) = row.constant {
        op.constant = make(first.into()).into();
    } else if let Some((content, data)) = header.inline(&op.at) {
        op.constant = match content {
            Content::Int => data.peek_int(data.bit_len(), true).unwrap_or(Int::NAN).into(),
            Content::Code => Continuation::from(data).into(),
            _ => data.into(),
        };
    }
    Some(row.quick)
}
