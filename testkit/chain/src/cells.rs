//! Cells that tests often build: outgoing messages, lists of actions, snake strings and states.

use fift_vm::internal::{action_tag, no_address};
use fift_vm::transaction::{Message, StateInit};
use fift_vm::{Address, Builder, Cell, Exception, Slice};

const BYTES_IN_A_CELL: usize = Cell::MAX_BITS / 8;
/// The length of a fixed prefix is written in this many bits.
const PREFIX_LENGTH_BITS: usize = 5;

/// A bounceable message as a contract proposes it, or as a wallet is told to send it: the network fills in its source.
/// [`Message::pack`] gives its cell.
pub fn outgoing(to: Address, coins: u128, body: impl Into<Slice>) -> Message {
    let mut message = Message::internal(to, to, coins, body);
    message.header.source = no_address();
    message
}

/// A list of actions, as c5 holds it and as a wallet v5 takes it.
///
/// ```
/// use fift_chain::{ActionList, Address, TON, outgoing, vm::Cell};
///
/// let payment = outgoing(Address::default(), TON, Cell::default()).pack()?;
/// let list = ActionList::default().send(payment, 3)?;
/// assert_eq!(list.0.refs().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ActionList(pub Cell);

impl ActionList {
    /// Adds the sending of a message.
    pub fn send(self, message: Cell, mode: u8) -> Result<Self, Exception> {
        let mut action = self.begin(action_tag::SEND)?;
        Ok(Self(action.store_uint(mode.into(), 8)?.store_ref(message)?.build()?))
    }

    /// Adds the reserving of nanotons.
    pub fn reserve(self, coins: u128, mode: u8) -> Result<Self, Exception> {
        let mut action = self.begin(action_tag::RESERVE)?;
        Ok(Self(action.store_uint(mode.into(), 8)?.store_coins(coins)?.store_maybe_ref(None)?.build()?))
    }

    /// Adds a change of code.
    pub fn set_code(self, code: Cell) -> Result<Self, Exception> {
        Ok(Self(self.begin(action_tag::SET_CODE)?.store_ref(code)?.build()?))
    }

    fn begin(self, tag: u64) -> Result<Builder, Exception> {
        let mut action = Builder::new();
        action.store_ref(self.0)?.store_uint(tag, 32)?;
        Ok(action)
    }
}

/// Stores as many of the bytes as fit, and the rest in a chain of references.
pub fn store_snake(builder: &mut Builder, bytes: &[u8]) -> Result<(), Exception> {
    let room = (Cell::MAX_BITS - builder.bit_len()) / 8;
    let (head, tail) = bytes.split_at(room.min(bytes.len()));
    let mut next = None;
    for part in tail.chunks(BYTES_IN_A_CELL).rev() {
        let mut link = Builder::new();
        link.store_bytes(part)?;
        if let Some(rest) = next {
            link.store_ref(rest)?;
        }
        next = Some(link.build()?);
    }
    builder.store_bytes(head)?;
    if let Some(rest) = next {
        builder.store_ref(rest)?;
    }
    Ok(())
}

/// The bytes of a slice and of the chain of references after it. Nothing if a link has a part of a byte, or forks.
pub fn load_snake(mut link: Slice) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while link.bit_len().is_multiple_of(8) {
        bytes.extend(link.to_bytes());
        link = match link.refs() {
            [] => return Some(bytes),
            [next] if !next.is_exotic() => next.to_slice(),
            _ => return None,
        };
    }
    None
}

/// The same StateInit with a fixed prefix: it may be deployed at any address that differs from its hash only in the
/// first `bits`.
pub fn with_fixed_prefix(init: &Cell, bits: u8) -> Result<Cell, Exception> {
    let (_, rest) = split_prefix(init)?;
    let mut builder = Builder::new();
    builder.store_bit(bits > 0)?;
    if bits > 0 {
        builder.store_uint(bits.into(), PREFIX_LENGTH_BITS)?;
    }
    Ok(builder.store_slice(&rest)?.build()?)
}

/// Where a StateInit deploys in the shard of `neighbour`: its hash, with the fixed prefix taken from that address.
pub fn address_near(init: &Cell, neighbour: Address) -> Result<Address, Exception> {
    let (bits, _) = split_prefix(init)?;
    let mut hash = Builder::new().store_bytes(init.hash())?.to_slice();
    hash.skip(bits, 0)?;
    let mut account = Builder::new();
    account.store_bits(&neighbour.account, bits)?.store_slice(&hash)?;
    Ok(Address { workchain: neighbour.workchain, account: account.to_slice().load_hash()? })
}

/// The length of a StateInit's fixed prefix, and its other fields.
pub fn split_prefix(init: &Cell) -> Result<(usize, Slice), Exception> {
    let mut rest = init.to_slice();
    StateInit::parse(rest.clone())?;
    let bits = if rest.load_bit()? { rest.load_uint(PREFIX_LENGTH_BITS)? } else { 0 };
    Ok((bits as usize, rest))
}
