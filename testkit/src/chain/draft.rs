//! A message that a test is about to send: its body, and the options given so far.

use fift_vm::internal::no_address;
use fift_vm::transaction::{Currency, Header, Message, MessageKind, Part};
use fift_vm::{Address, Builder, Cell, Exception, Slice};

/// The op of a text comment.
pub(super) const COMMENT_OP: u64 = 0;
pub(super) const OP_BITS: usize = 32;
const BYTES_IN_A_CELL: usize = Cell::MAX_BITS / 8;

#[derive(Clone)]
pub(super) struct Draft {
    pub body: Slice,
    pub init: Option<Cell>,
    pub bounce: bool,
    pub bounced: bool,
    pub extra_flags: u8,
    /// Only its extra currencies count.
    pub currencies: Currency,
}

impl Draft {
    pub fn new(body: Slice) -> Self {
        Self { body, init: None, bounce: true, bounced: false, extra_flags: 0, currencies: Currency::default() }
    }

    /// Whether it has an option that only an internal message can carry.
    pub fn needs_value(&self) -> bool {
        self.bounced || self.extra_flags != 0 || self.currencies.extra.is_some()
    }

    pub fn into_internal(self, from: Address, to: Address, coins: u128) -> Message {
        let mut header = Header::new(MessageKind::Internal, from.to_slice(), to.to_slice());
        (header.bounce, header.bounced, header.extra_flags) = (self.bounce, self.bounced, self.extra_flags.into());
        header.value = self.currencies;
        header.value.coins = coins;
        Message::new(header, self.init.map(Part::Ref), Part::Inline(self.body))
    }

    pub fn into_external(self, to: Address) -> Message {
        let header = Header::new(MessageKind::ExternalIn, no_address(), to.to_slice());
        Message::new(header, self.init.map(Part::Ref), Part::Inline(self.body))
    }
}

/// A text comment: a zero op, then the text, which goes on in a chain of references.
pub(super) fn comment_body(text: &[u8]) -> Result<Slice, Exception> {
    let bytes = [&(COMMENT_OP as u32).to_be_bytes(), text].concat();
    let mut next = None;
    for chunk in bytes.chunks(BYTES_IN_A_CELL).rev() {
        let mut builder = Builder::new();
        builder.store_bytes(chunk)?;
        next.into_iter().try_for_each(|rest| builder.store_ref(rest).map(drop))?;
        next = Some(builder.build()?);
    }
    Ok(next.unwrap_or_default().into())
}
