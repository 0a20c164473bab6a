//! A message that a test is about to send: its body, and the options given so far.

use fift_chain::{outgoing, store_snake};
use fift_vm::transaction::{Currency, Message, Part};
use fift_vm::{Address, Builder, Cell, Exception, Slice};

use crate::transcript::COMMENT_OP;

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
        let mut message = self.into_outgoing(to, coins);
        message.header.source = from.to_slice();
        message
    }

    /// An internal message whose source is left to the network.
    pub fn into_outgoing(self, to: Address, coins: u128) -> Message {
        let mut message = outgoing(to, coins, self.body);
        message.init = self.init.map(Part::Ref);
        message.header.bounce = self.bounce;
        message.header.bounced = self.bounced;
        message.header.extra_flags = self.extra_flags.into();
        message.header.value.extra = self.currencies.extra;
        message
    }

    pub fn into_external(self, to: Address) -> Message {
        let mut message = Message::external(to, self.body);
        message.init = self.init.map(Part::Ref);
        message
    }
}

/// A text comment: a zero op, then the text, which goes on in a chain of references.
pub(super) fn comment_body(text: &[u8]) -> Result<Slice, Exception> {
    let mut body = Builder::new();
    store_snake(body.store_uint(COMMENT_OP.into(), 32)?, text)?;
    Ok(body.build()?.into())
}
