//! The forward fee that SENDMSG predicts. It reads a message more leniently than the action phase does.

use super::context::{UNPACKED_CONFIG_VERSION, item, param, unpacked};
use super::data_size::DataSize;
use super::prelude::*;
use crate::address::{MASTERCHAIN, MsgAddress, tag};
use crate::dict::Meter;
use crate::fees::{ForwardPrices, SizeLimits};

const CARRY_INBOUND_VALUE: usize = 64;
const CARRY_BALANCE: usize = 128;
/// The masterchain's; the next is the others'.
const FORWARD_PRICES_PARAMETER: i32 = 24;
/// The logical time and the Unix time of a message.
const TIME_BITS: usize = 64 + 32;

/// From this version on, extra currencies are neither paid for nor carried by a mode.
const FREE_EXTRA_CURRENCIES_VERSION: u32 = 10;
const NO_IHR_VERSION: u32 = 11;
/// From this version on, flags stand where the fee for instant routing did.
const EXTRA_FLAGS_VERSION: u32 = 12;
/// From this version on, fees written in the message do not raise the estimate.
const IGNORES_WRITTEN_FEES_VERSION: u32 = 14;

/// An amount as it is written.
#[derive(Clone, Copy, Default)]
struct Coins {
    /// `None` if it has a leading zero byte.
    amount: Option<u128>,
    bits: usize,
}

/// A state or a body: in a reference, or this much inline.
#[derive(Clone, Copy)]
enum Part {
    Referenced,
    Inline { bits: usize, refs: usize },
}

/// What only an internal message has.
struct Transfer {
    ihr_disabled: bool,
    to_masterchain: bool,
    value: Coins,
    has_extra_currencies: bool,
    ihr_fee_or_flags: Coins,
    forward_fee: Coins,
}

struct Message {
    /// False for faults that the network finds only after it has looked at the contract's address.
    is_well_formed: bool,
    transfer: Option<Transfer>,
    destination_bits: usize,
    state: Option<Part>,
    body: Part,
}

/// The bits that an amount of `size` bits takes.
fn coins_bits(size: usize) -> usize {
    4 + size.next_multiple_of(8)
}

fn shortest_coins_bits(amount: u128) -> usize {
    coins_bits((u128::BITS - amount.leading_zeros()) as usize)
}

impl Coins {
    fn load(slice: &mut Slice) -> Step<Self> {
        let before = slice.bit_len();
        let amount = slice.load_coins()?;
        let bits = before - slice.bit_len();
        Ok(Self { amount: (bits == shortest_coins_bits(amount)).then_some(amount), bits })
    }
}

impl Part {
    fn load(slice: &mut Slice, skip_inline: fn(&mut Slice) -> Step) -> Step<Self> {
        if slice.load_maybe_ref()?.is_some() {
            return Ok(Self::Referenced);
        }
        let (bits, refs) = (slice.bit_len(), slice.ref_count());
        skip_inline(slice)?;
        Ok(Self::Inline { bits: bits - slice.bit_len(), refs: refs - slice.ref_count() })
    }

    /// The bits and references that it takes in the root, with the bit that tells which form it has.
    fn size(self) -> (usize, usize) {
        match self {
            Self::Referenced => (1, 1),
            Self::Inline { bits, refs } => (1 + bits, refs),
        }
    }
}

fn skip_state(slice: &mut Slice) -> Step {
    // The length of the fixed prefix and the tick-tock flags; then code, data and libraries.
    for (bits, refs) in [(5, 0), (2, 0), (0, 1), (0, 1), (0, 1)] {
        if slice.load_bit()? {
            slice.skip(bits, refs)?;
        }
    }
    Ok(())
}

impl Message {
    fn parse(mut slice: Slice) -> Step<Self> {
        let slice = &mut slice;
        let is_external = slice.load_bit()?;
        let flags = slice.load_uint(if is_external { 1 } else { 3 })?;
        MsgAddress::load(slice)?;
        let before = slice.bit_len();
        let workchain = if is_external {
            // Any tag but that of no address is read as an external one.
            let len = if slice.load_uint(tag::BITS)? == tag::NONE { 0 } else { slice.load_uint(9)? };
            slice.skip(len as usize, 0)?;
            None
        } else {
            let MsgAddress::Internal { workchain, .. } = MsgAddress::load(slice)? else { return Err(Unknown) };
            Some(workchain)
        };
        let destination_bits = before - slice.bit_len();
        let transfer = match workchain {
            None => None,
            Some(workchain) => Some(Transfer {
                ihr_disabled: flags & 0b100 != 0,
                to_masterchain: workchain == MASTERCHAIN,
                value: Coins::load(slice)?,
                has_extra_currencies: slice.load_maybe_ref()?.is_some(),
                ihr_fee_or_flags: Coins::load(slice)?,
                forward_fee: Coins::load(slice)?,
            }),
        };
        slice.skip(TIME_BITS, 0)?;
        let state = if slice.load_bit()? { Some(Part::load(slice, skip_state)?) } else { None };
        let body = Part::load(slice, |slice| slice.truncate(0, 0))?;
        ensure(slice.is_empty(), CellUnderflow)?;
        let is_well_formed = transfer.as_ref().map_or(flags == 1, |transfer| transfer.value.amount.is_some());
        Ok(Self { is_well_formed, transfer, destination_bits, state, body })
    }
}

/// Whether the contract's own address names the masterchain. Fields that are cut short are passed over.
fn is_in_masterchain(mut address: Slice) -> Step<bool> {
    ensure(address.load_bit() == Ok(true), RangeCheck)?;
    let is_variable = address.load_bit() != Ok(false);
    if address.load_bit() == Ok(true)
        && let Ok(depth @ ..=30) = address.load_uint(5)
    {
        let _ = address.skip(depth as usize, 0);
    }
    if is_variable {
        let _ = address.skip(9, 0);
    }
    Ok(address.peek_int(if is_variable { 32 } else { 8 }, true) == Ok(MASTERCHAIN.into()))
}

fn prices_and_limit(vm: &mut Machine, masterchain: bool) -> Step<(ForwardPrices, u32)> {
    let is_unpacked = vm.version >= UNPACKED_CONFIG_VERSION;
    let prices = if is_unpacked {
        vm.unpacked_config(unpacked::FORWARD_PRICES + usize::from(!masterchain))?
    } else {
        let config = vm.param(param::CONFIG)?.as_cell().cloned();
        vm.load_config_param(config, FORWARD_PRICES_PARAMETER + i32::from(!masterchain))?
    };
    let prices = ForwardPrices::parse(prices.ok_or(Unknown)?)?;
    let limits = if is_unpacked { vm.unpacked_config(unpacked::SIZE_LIMITS)? } else { None };
    Ok((prices, limits.map_or(Ok(SizeLimits::default()), SizeLimits::parse)?.max_msg_cells))
}

/// The bits that the value will take once `mode` has been applied.
fn value_bits(vm: &Machine, transfer: &mut Transfer, mode: usize) -> Step<usize> {
    let mut value = Int::from(transfer.value.amount.unwrap_or(0));
    if mode & (CARRY_BALANCE | CARRY_INBOUND_VALUE) != 0 {
        let replaces = mode & CARRY_BALANCE != 0;
        let carried = vm.param(if replaces { param::BALANCE } else { param::INCOMING_VALUE })?;
        let carried = carried.as_tuple().ok_or(TypeCheck)?;
        let amount = item(carried, 0)?.as_int().ok_or(TypeCheck)?;
        value = if replaces { amount.clone() } else { &value + amount };
        if vm.version < FREE_EXTRA_CURRENCIES_VERSION {
            transfer.has_extra_currencies |= item(carried, 1)?.as_cell().is_some();
        }
    }
    Ok(coins_bits(value.bit_size(false).unwrap_or(Cell::MAX_BITS)))
}

/// The fees for forwarding and for instant routing. The network computes them in 64 bits.
fn fees(prices: &ForwardPrices, size: &DataSize, transfer: Option<&Transfer>, version: u32) -> (u128, u128) {
    let forward = u128::from(prices.fee(size.cells, size.bits) as u64);
    let Some(transfer) = transfer else { return (forward, 0) };
    let written = |coins: Coins| coins.amount.filter(|_| version < IGNORES_WRITTEN_FEES_VERSION).unwrap_or(0);
    let uses_ihr = !transfer.ihr_disabled && version < NO_IHR_VERSION;
    let ihr =
        if uses_ihr { written(transfer.ihr_fee_or_flags).max((prices.ihr_fee(forward) as u64).into()) } else { 0 };
    (forward.max(written(transfer.forward_fee)), ihr)
}

pub(super) fn fee(vm: &mut Machine, cell: &Cell, mode: usize) -> Step<u128> {
    let mut message = Message::parse(vm.load(cell)?.into()).or(Err(Unknown))?;
    let own_address = vm.param(param::ADDRESS)?.as_slice().ok_or(TypeCheck)?.clone();
    ensure(message.is_well_formed, Unknown)?;
    let address_bits = own_address.bit_len() + message.destination_bits;
    let to_masterchain = message.transfer.as_ref().is_some_and(|transfer| transfer.to_masterchain);
    let (prices, max_cells) = prices_and_limit(vm, is_in_masterchain(own_address)? || to_masterchain)?;

    let root = vm.load(cell)?;
    let has_extra_currencies = message.transfer.as_ref().is_some_and(|transfer| transfer.has_extra_currencies);
    let unpaid_refs = usize::from(has_extra_currencies && vm.version >= FREE_EXTRA_CURRENCIES_VERSION);
    let mut size = DataSize::default();
    size.add(vm, &root.refs()[unpaid_refs..], max_cells.into())?;
    let value_bits = message.transfer.as_mut().map_or(Ok(0), |transfer| value_bits(vm, transfer, mode))?;

    // While the finished root would overflow, first the state and then the body move to a cell of their own.
    let transfer = message.transfer.as_ref();
    let mut parts = [message.state, Some(message.body)];
    for moved in 0..parts.len() {
        let Some(Part::Inline { bits: moved_bits, .. }) = parts[moved] else { continue };
        let (forward, ihr) = fees(&prices, &size, transfer, vm.version);
        let (mut bits, mut refs) = transfer.map_or((2, 0), |transfer| {
            let flags_bits = transfer.ihr_fee_or_flags.bits;
            let ihr_bits = if vm.version >= EXTRA_FLAGS_VERSION { flags_bits } else { shortest_coins_bits(ihr) };
            let forward_bits = shortest_coins_bits(forward - prices.first_part(forward));
            (4 + value_bits + 1 + ihr_bits + forward_bits, usize::from(transfer.has_extra_currencies))
        });
        bits += address_bits + TIME_BITS + 1;
        for (part_bits, part_refs) in parts.into_iter().flatten().map(Part::size) {
            bits += part_bits;
            refs += part_refs;
        }
        if bits > Cell::MAX_BITS || refs > Cell::MAX_REFS {
            parts[moved] = Some(Part::Referenced);
            size.cells += 1;
            size.bits += moved_bits as u64;
        }
    }
    let (forward, ihr) = fees(&prices, &size, transfer, vm.version);
    Ok(forward + ihr)
}
