//! Small fields that several of the network's structures share.

use crate::dict::Dict;
use crate::exception::ensure;
use crate::{Builder, Cell, Exception, Slice};

/// The most cells that the network visits to check one structure. A larger one counts as malformed.
pub(super) const CHECKED_CELLS: usize = 1024;

/// Fails as a reader does, unless `condition` holds.
#[inline]
pub(super) fn well_formed(condition: bool) -> Result<(), Exception> {
    ensure(condition, Exception::CellUnderflow)
}

/// Opens a cell for reading. No structure lies in an exotic cell.
#[inline]
pub(super) fn open(cell: &Cell) -> Result<Slice, Exception> {
    well_formed(!cell.is_exotic())?;
    Ok(cell.to_slice())
}

/// Runs `read`, and gives the part of `slice` that it consumed along with its result.
#[inline]
pub(super) fn consumed<T>(
    slice: &mut Slice,
    read: impl FnOnce(&mut Slice) -> Result<T, Exception>,
) -> Result<(Slice, T), Exception> {
    let mut part = slice.clone();
    let result = read(slice)?;
    part.truncate(part.bit_len() - slice.bit_len(), part.ref_count() - slice.ref_count())?;
    Ok((part, result))
}

/// Reads coins, and whether they were written without leading zero bytes.
#[inline(always)]
pub(super) fn load_loose_coins(slice: &mut Slice) -> Result<(u128, bool), Exception> {
    let bytes = slice.peek_uint(4)? as u32;
    let amount = slice.load_coins()?;
    Ok((amount, bytes == 0 || amount >> (8 * (bytes - 1)) != 0))
}

/// How many bits coins take, unless they are too many to be written.
#[inline]
pub(super) fn coins_bits(amount: u128) -> Option<u64> {
    let bytes = (u128::BITS - amount.leading_zeros()).div_ceil(8);
    (bytes < 16).then_some(4 + 8 * u64::from(bytes))
}

/// Whether a transaction's cell can be made over this one: the dictionary of messages lies between them at most.
#[inline]
pub(super) fn is_shallow(cell: &Cell) -> bool {
    cell.depth() < Cell::MAX_DEPTH - 32 && cell.level_mask() == 0
}

/// Whether [`store_var_uint`] takes a value.
#[inline]
pub(super) fn fits_var_uint(value: u64, limit: u32) -> bool {
    byte_count(value) < limit
}

#[inline]
fn byte_count(value: u64) -> u32 {
    (u64::BITS - value.leading_zeros()).div_ceil(8)
}

/// Stores a 0 bit for no coins, or else a 1 bit and the coins.
#[inline]
pub(super) fn store_nonzero_coins(builder: &mut Builder, amount: u128) -> Result<(), Exception> {
    builder.store_bit(amount != 0)?;
    if amount == 0 { Ok(()) } else { builder.store_coins(amount).map(drop) }
}

/// Stores a 0 bit for zero, or else a 1 bit and 32 more.
#[inline]
pub(super) fn store_nonzero_i32(builder: &mut Builder, value: i32) -> Result<(), Exception> {
    builder.store_bit(value != 0)?;
    if value == 0 { Ok(()) } else { builder.store_uint(value.cast_unsigned().into(), 32).map(drop) }
}

/// Stores a `VarUInteger limit`: a count of bytes below `limit`, then the bytes.
#[inline]
pub(super) fn store_var_uint(builder: &mut Builder, value: u64, limit: u32) -> Result<(), Exception> {
    ensure(fits_var_uint(value, limit), Exception::RangeCheck)?;
    let bytes = byte_count(value);
    builder.store_uint(bytes.into(), limit.next_power_of_two().ilog2() as usize)?;
    builder.store_uint(value, 8 * bytes as usize).map(drop)
}

/// The limit of the `VarUInteger` in which gas and sizes are written.
pub(super) const COUNT_LIMIT: u32 = 7;

/// How many distinct cells something has, and how many bits they hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Size {
    pub cells: u64,
    pub bits: u64,
}

impl Size {
    pub fn load(slice: &mut Slice) -> Result<Self, Exception> {
        let mut count = || {
            let bytes = slice.load_uint(3)?;
            well_formed(bytes < COUNT_LIMIT.into())?;
            slice.load_uint(8 * bytes as usize)
        };
        Ok(Self { cells: count()?, bits: count()? })
    }

    pub fn can_be_written(self) -> bool {
        fits_var_uint(self.cells | self.bits, COUNT_LIMIT)
    }

    pub fn store(self, builder: &mut Builder) -> Result<(), Exception> {
        store_var_uint(builder, self.cells, COUNT_LIMIT)?;
        store_var_uint(builder, self.bits, COUNT_LIMIT)
    }
}

impl std::ops::Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { cells: self.cells + other.cells, bits: self.bits + other.bits }
    }
}

/// The number of entries, if the dictionary has at most `max_cells` cells and every value is `valid`.
#[inline(always)]
pub(super) fn count_valid_entries(
    root: Option<&Cell>,
    key_bits: usize,
    max_cells: usize,
    valid: impl Fn(Slice) -> bool,
) -> Option<usize> {
    root.map_or(Some(0), |root| count_entries_under(root, key_bits, max_cells, &valid))
}

fn count_entries_under(root: &Cell, key_bits: usize, max_cells: usize, valid: &dyn Fn(Slice) -> bool) -> Option<usize> {
    let max_entries = max_cells.div_ceil(2);
    Dict::new(Some(root.clone()), key_bits)
        .iter()
        .try_fold(0, |count, entry| (count < max_entries && valid(entry.ok()?.1)).then_some(count + 1))
}
