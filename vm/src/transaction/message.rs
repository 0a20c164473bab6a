//! Messages: reading any of the three kinds, and writing them.

use super::account::load_account_address;
use super::context::no_address;
use super::layout::{consumed, load_loose_coins, open, well_formed};
use super::{Currency, StateInit};
use crate::address::{ACCOUNT_BITS, MsgAddress, tag};
use crate::{Address, Builder, Cell, Exception, Hash, Slice};

/// Where a message comes from and goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageKind {
    /// From one account to another.
    Internal,
    /// From outside to an account.
    ExternalIn,
    /// From an account to the outside.
    ExternalOut,
}

/// What comes before a message's state and body. Fields that its kind lacks are zero.
#[derive(Clone, Debug)]
pub struct Header {
    /// The kind.
    pub kind: MessageKind,
    pub(super) ihr_disabled: bool,
    /// Whether the value comes back if the transaction fails.
    pub bounce: bool,
    /// Whether this is such a return.
    pub bounced: bool,
    /// The sender's address, as written.
    pub source: Slice,
    /// The receiver's address, as written.
    pub destination: Slice,
    /// What the message carries.
    pub value: Currency,
    /// From version 12, the form of bounce asked for; before it, the fee for instant routing.
    pub extra_flags: u128,
    /// The part of the forwarding fee that travels with the message.
    pub forward_fee: u128,
    /// The logical time of sending.
    pub created_lt: u64,
    /// The Unix time of sending.
    pub created_at: u32,
}

/// A state or a body, in the message's own cell or in a reference.
#[derive(Clone, Debug)]
pub enum Part {
    /// In the message's cell.
    Inline(Slice),
    /// In a cell of its own.
    Ref(Cell),
}

/// A message, opened.
#[derive(Clone, Debug)]
pub struct Message {
    /// Addresses, value and times.
    pub header: Header,
    /// The state that deploys the receiver.
    pub init: Option<Part>,
    /// The body.
    pub body: Part,
    /// The schema allows leading zero bytes in amounts, but the executor refuses them in these fields.
    pub(super) shortest_value: bool,
    pub(super) shortest_flags: bool,
    pub(super) shortest_fee: bool,
}

/// Whether a written address names an account, rather than nothing or something outside.
pub(super) fn is_internal(address: &Slice) -> bool {
    address.peek_uint(1) == Ok(1)
}

#[inline]
fn load_address(slice: &mut Slice) -> Result<Slice, Exception> {
    if Address::begins(slice) {
        return slice.load_slice(Address::BITS, 0);
    }
    consumed(slice, MsgAddress::load).map(|(written, _)| written)
}

/// Writes an account's address in the shortest form. An anycast takes its prefix from the given account.
pub(super) fn store_internal_address(
    builder: &mut Builder,
    anycast: Option<(&Hash, u8)>,
    workchain: i32,
    account: &Slice,
) -> Result<(), Exception> {
    let standard = account.bit_len() == ACCOUNT_BITS && i8::try_from(workchain).is_ok();
    builder
        .store_uint(if standard { tag::STANDARD } else { tag::VARIABLE }, tag::BITS)?
        .store_bit(anycast.is_some())?;
    if let Some((prefix, depth)) = anycast {
        builder.store_uint(depth.into(), 5)?.store_bits(prefix, depth.into())?;
    }
    if !standard {
        builder.store_uint(account.bit_len() as u64, 9)?;
    }
    builder.store_int(&workchain.into(), if standard { 8 } else { 32 }, true)?.store_slice(account).map(drop)
}

impl Header {
    /// A header with no value, flags or times.
    pub fn new(kind: MessageKind, source: Slice, destination: Slice) -> Self {
        Self {
            kind,
            ihr_disabled: true,
            bounce: false,
            bounced: false,
            source,
            destination,
            value: Currency::default(),
            extra_flags: 0,
            forward_fee: 0,
            created_lt: 0,
            created_at: 0,
        }
    }

    /// The account that sent the message, if it has a standard address.
    pub fn sender(&self) -> Option<Address> {
        load_account_address(&mut self.source.clone()).ok().map(|(address, _)| address)
    }

    /// The account that the message is for, if it has a standard address.
    pub fn receiver(&self) -> Option<Address> {
        load_account_address(&mut self.destination.clone()).ok().map(|(address, _)| address)
    }

    pub(super) fn store(&self, builder: &mut Builder) -> Result<(), Exception> {
        match self.kind {
            MessageKind::Internal => builder
                .store_bit(false)?
                .store_bit(self.ihr_disabled)?
                .store_bit(self.bounce)?
                .store_bit(self.bounced)?,
            MessageKind::ExternalIn => builder.store_uint(0b10, 2)?,
            MessageKind::ExternalOut => builder.store_uint(0b11, 2)?,
        };
        builder.store_slice(&self.source)?.store_slice(&self.destination)?;
        match self.kind {
            MessageKind::Internal => {
                self.value.store(builder)?;
                builder.store_coins(self.extra_flags)?.store_coins(self.forward_fee)?;
            }
            MessageKind::ExternalIn => return builder.store_coins(0).map(drop),
            MessageKind::ExternalOut => {}
        }
        builder.store_uint(self.created_lt, 64)?.store_uint(self.created_at.into(), 32).map(drop)
    }
}

impl Part {
    /// The content. A reference to an exotic cell has none.
    pub fn open(&self) -> Result<Slice, Exception> {
        match self {
            Self::Inline(slice) => Ok(slice.clone()),
            Self::Ref(cell) => open(cell),
        }
    }

    /// The content as a cell.
    pub fn to_cell(&self) -> Result<Cell, Exception> {
        match self {
            Self::Inline(slice) => Ok(Builder::new().store_slice(slice)?.build()?),
            Self::Ref(cell) => Ok(cell.clone()),
        }
    }

    /// The references that the part takes in the message's cell.
    pub(super) fn refs(&self) -> &[Cell] {
        match self {
            Self::Inline(slice) => slice.refs(),
            Self::Ref(cell) => std::slice::from_ref(cell),
        }
    }

    fn store(&self, builder: &mut Builder) -> Result<(), Exception> {
        match self {
            Self::Inline(slice) => builder.store_bit(false)?.store_slice(slice).map(drop),
            Self::Ref(cell) => builder.store_bit(true)?.store_ref(cell.clone()).map(drop),
        }
    }
}

impl Message {
    /// A message of these parts.
    pub fn new(header: Header, init: Option<Part>, body: Part) -> Self {
        Self { header, init, body, shortest_value: true, shortest_flags: true, shortest_fee: true }
    }

    /// An internal message that carries `coins` nanotons, and bounces if it fails.
    pub fn internal(from: Address, to: Address, coins: u128, body: impl Into<Slice>) -> Self {
        let mut header = Header::new(MessageKind::Internal, from.to_slice(), to.to_slice());
        header.bounce = true;
        header.value.coins = coins;
        Self::new(header, None, Part::Inline(body.into()))
    }

    /// A message from outside the chain.
    pub fn external(to: Address, body: impl Into<Slice>) -> Self {
        let header = Header::new(MessageKind::ExternalIn, no_address(), to.to_slice());
        Self::new(header, None, Part::Inline(body.into()))
    }

    /// The same message with a state that deploys its receiver: the cell of [`StateInit::to_cell`].
    pub fn with_init(self, init: Cell) -> Self {
        Self { init: Some(Part::Ref(init)), ..self }
    }

    /// The same message, whose value the receiver keeps even if it fails or has no code.
    pub fn no_bounce(mut self) -> Self {
        self.header.bounce = false;
        self
    }

    /// Writes the message, with its state and body moved into references if they do not fit its cell.
    pub fn pack(&self) -> Result<Cell, Exception> {
        let mut message = self.clone();
        loop {
            match message.to_cell() {
                Err(_) if message.make_room()? => {}
                written => return written,
            }
        }
    }

    /// Reads the message's own cell. The source may be any address, as in a message that a contract proposes.
    pub fn parse(cell: &Cell) -> Result<Self, Exception> {
        let slice = &mut open(cell)?;
        let (kind, flags) = match slice.peek_uint(2)? {
            0b10 => (MessageKind::ExternalIn, slice.load_uint(2)?),
            0b11 => (MessageKind::ExternalOut, slice.load_uint(2)?),
            _ => (MessageKind::Internal, slice.load_uint(4)?),
        };
        let mut header = Header::new(kind, load_address(slice)?, load_address(slice)?);
        well_formed(is_internal(&header.destination) == (kind != MessageKind::ExternalOut))?;
        let (mut shortest_value, mut shortest_flags, mut shortest_fee) = (true, true, true);
        if kind == MessageKind::Internal {
            [header.ihr_disabled, header.bounce, header.bounced] = [0b100, 0b010, 0b001].map(|bit| flags & bit != 0);
            (header.value, shortest_value) = Currency::load(slice)?;
            (header.extra_flags, shortest_flags) = load_loose_coins(slice)?;
            (header.forward_fee, shortest_fee) = load_loose_coins(slice)?;
        }
        if kind == MessageKind::ExternalIn {
            // The fee for the import is computed, whatever is written here.
            (_, shortest_fee) = load_loose_coins(slice)?;
        } else {
            header.created_lt = slice.load_uint(64)?;
            header.created_at = slice.load_uint(32)? as u32;
        }
        let init = match slice.load_bit()? {
            false => None,
            true if slice.load_bit()? => Some(Part::Ref(slice.load_ref()?)),
            true => Some(Part::Inline(consumed(slice, StateInit::load)?.0)),
        };
        let body = if slice.load_bit()? {
            well_formed((slice.bit_len(), slice.ref_count()) == (0, 1))?;
            Part::Ref(slice.load_ref()?)
        } else {
            Part::Inline(slice.clone())
        };
        Ok(Self { header, init, body, shortest_value, shortest_flags, shortest_fee })
    }

    /// Writes the message as it is laid out, which may not fit.
    pub fn to_cell(&self) -> Result<Cell, Exception> {
        self.to_cell_with(&self.header)
    }

    pub(super) fn to_cell_with(&self, header: &Header) -> Result<Cell, Exception> {
        let mut builder = Builder::new();
        header.store(&mut builder)?;
        builder.store_bit(self.init.is_some())?;
        self.init.iter().chain([&self.body]).try_for_each(|part| part.store(&mut builder))?;
        Ok(builder.build()?)
    }

    /// The state that the message brings.
    pub fn state(&self) -> Result<Option<StateInit>, Exception> {
        self.init.as_ref().map(|init| StateInit::parse(init.open()?)).transpose()
    }

    /// The references of the state and of the body.
    pub(super) fn payload_refs(&self) -> impl Iterator<Item = &Cell> {
        self.init.iter().flat_map(Part::refs).chain(self.body.refs())
    }

    /// Makes room in the message's cell as the network does: first by moving out a state that takes two references
    /// or more, then the body. False if there is nothing left to move.
    pub(crate) fn make_room(&mut self) -> Result<bool, Exception> {
        let part = match (&mut self.init, &mut self.body) {
            (Some(init), _) if init.refs().len() >= 2 => init,
            (_, Part::Inline(body)) if body.is_empty() => return Ok(false),
            (_, Part::Ref(_)) => return Ok(false),
            (_, body) => body,
        };
        *part = Part::Ref(part.to_cell()?);
        Ok(true)
    }
}
