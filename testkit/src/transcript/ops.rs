//! Which op a message is labelled with. A body may also open with a signature, an address or a comment.

use fift_schema::Record;
use fift_vm::{Address, Slice};

use super::names::word;
use super::{COMMENT_OP, Names};

const OP_BITS: usize = 32;
const ADDRESS_BITS: usize = 267;
const SIGNATURE_BITS: usize = 512;
/// People number their ops from 1, and add the top bit for replies. Random bits are seldom so small.
const SMALL_OPS: u32 = 1 << 16;
const REPLY_BIT: u32 = 1 << 31;

impl Names {
    /// The op of a body that `receiver` gets, as one word. Without one, it is the body's type, or else `message`.
    pub(super) fn op_label(
        &self,
        receiver: &Address,
        body: Option<&Slice>,
        is_external: bool,
        typed: impl FnOnce() -> Option<Record>,
    ) -> String {
        let op = body.and_then(|body| match is_external {
            true => self.external_op(receiver, body),
            false => self.internal_op(receiver, body),
        });
        if let Some(op) = op {
            return self.op_at(receiver, op, typed);
        }
        let record = typed().filter(|record| record.type_of().op() != Some(COMMENT_OP));
        record.map_or_else(|| "message".to_owned(), |record| word(record.name()).into_owned())
    }

    fn internal_op(&self, receiver: &Address, body: &Slice) -> Option<u32> {
        let op = first_op(body)?;
        let is_address = match leading_address(body) {
            None => false,
            Some(_) if self.is_named(receiver, op) => false,
            Some(address) => self.known_account(&address).is_some() || !looks_chosen(op),
        };
        (!is_address).then_some(op)
    }

    /// A signature changes with every message, so it must never be taken for an op.
    fn external_op(&self, receiver: &Address, body: &Slice) -> Option<u32> {
        let mut after_signature = body.clone();
        if after_signature.skip(SIGNATURE_BITS, 0).is_err() {
            return self.internal_op(receiver, body);
        }
        let first = first_op(body).filter(|&op| self.is_named(receiver, op) || looks_chosen(op));
        // What follows a signature is as often a counter or a wallet's id.
        first.or_else(|| first_op(&after_signature).filter(|&op| op >= SMALL_OPS && self.is_named(receiver, op)))
    }

    fn is_named(&self, receiver: &Address, op: u32) -> bool {
        self.op_at(receiver, op, || None) != format!("{op:#010x}")
    }
}

fn first_op(body: &Slice) -> Option<u32> {
    Some(body.peek_uint(OP_BITS).ok()? as u32).filter(|&op| op != COMMENT_OP)
}

/// The address in the basechain or the masterchain that a body opens with.
fn leading_address(body: &Slice) -> Option<Address> {
    let address = Address::from_slice(&body.clone().load_slice(ADDRESS_BITS, 0).ok()?)?;
    matches!(address.workchain, 0 | -1).then_some(address)
}

/// Whether it is a small number or four small letters, such as `sign`.
fn looks_chosen(op: u32) -> bool {
    op & !REPLY_BIT < SMALL_OPS || op.to_be_bytes().iter().all(u8::is_ascii_lowercase)
}
