//! Prices and limits from the network's configuration, and the fees that follow from them.
//!
//! Most prices are in 65,536ths of a nanoton.

use crate::exception::ensure;
use crate::{Exception, Slice};

/// The bits after the point in prices and fractions.
pub(crate) const PRICE_SHIFT: usize = 16;

/// Whole nanotons, rounded up.
#[inline]
pub(crate) fn round_up(fixed_point: u128) -> u128 {
    fixed_point.div_ceil(1 << PRICE_SHIFT)
}

fn expect_tag(slice: &mut Slice, tag: u64) -> Result<(), Exception> {
    ensure(slice.load_uint(8)? == tag, Exception::CellUnderflow)
}

/// Parameters 20 (masterchain) and 21.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct GasPrices {
    /// This much gas costs `flat_price` whole nanotons, however little of it is used.
    pub flat_limit: u64,
    pub flat_price: u64,
    pub price: u64,
    pub limit: u64,
    pub special_limit: u64,
    pub credit: u64,
    pub block_limit: u64,
    pub freeze_due_limit: u64,
    pub delete_due_limit: u64,
}

impl GasPrices {
    pub const FLAT_TAG: u64 = 0xd1;
    const PLAIN_TAG: u64 = 0xdd;
    pub const EXTENDED_TAG: u64 = 0xde;

    #[inline]
    pub fn parse(mut slice: Slice) -> Result<Self, Exception> {
        let mut tag = slice.load_uint(8)?;
        let (mut flat_limit, mut flat_price) = (0, 0);
        if tag == Self::FLAT_TAG {
            flat_limit = slice.load_uint(64)?;
            flat_price = slice.load_uint(64)?;
            // The network takes only the extended form after a flat prefix.
            expect_tag(&mut slice, Self::EXTENDED_TAG)?;
            tag = Self::EXTENDED_TAG;
        }
        ensure(matches!(tag, Self::PLAIN_TAG | Self::EXTENDED_TAG), Exception::CellUnderflow)?;
        let (price, limit) = (slice.load_uint(64)?, slice.load_uint(64)?);
        Ok(Self {
            flat_limit,
            flat_price,
            price,
            limit,
            special_limit: if tag == Self::EXTENDED_TAG { slice.load_uint(64)? } else { limit },
            credit: slice.load_uint(64)?,
            block_limit: slice.load_uint(64)?,
            freeze_due_limit: slice.load_uint(64)?,
            delete_due_limit: slice.load_uint(64)?,
        })
    }

    #[inline]
    pub fn fee(&self, gas: u64) -> u128 {
        u128::from(self.flat_price) + self.variable_fee(gas.saturating_sub(self.flat_limit))
    }

    /// The fee without the flat part.
    #[inline]
    pub fn variable_fee(&self, gas: u64) -> u128 {
        round_up(u128::from(self.price) * u128::from(gas))
    }
}

/// Parameters 24 (masterchain) and 25.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ForwardPrices {
    /// Whole nanotons for the root cell of a message.
    pub lump: u64,
    pub bit: u64,
    pub cell: u64,
    pub ihr_factor: u32,
    /// The share of the fee that the sender's validators keep.
    pub first_fraction: u16,
    pub next_fraction: u16,
}

impl ForwardPrices {
    pub const TAG: u64 = 0xea;

    #[inline]
    pub fn parse(mut slice: Slice) -> Result<Self, Exception> {
        expect_tag(&mut slice, Self::TAG)?;
        Ok(Self {
            lump: slice.load_uint(64)?,
            bit: slice.load_uint(64)?,
            cell: slice.load_uint(64)?,
            ihr_factor: slice.load_uint(32)? as u32,
            first_fraction: slice.load_uint(16)? as u16,
            next_fraction: slice.load_uint(16)? as u16,
        })
    }

    /// The fee for a message with this much below its root. Both counts are below 2^63.
    #[inline]
    pub fn fee(&self, cells: u64, bits: u64) -> u128 {
        u128::from(self.lump) + self.variable_fee(cells, bits)
    }

    /// The fee without the lump.
    #[inline]
    pub fn variable_fee(&self, cells: u64, bits: u64) -> u128 {
        round_up(u128::from(self.cell) * u128::from(cells) + u128::from(self.bit) * u128::from(bits))
    }

    /// What the sender's validators keep of a forward fee.
    #[inline]
    pub fn first_part(&self, fee: u128) -> u128 {
        fee.saturating_mul(self.first_fraction.into()) >> PRICE_SHIFT
    }

    /// The fee for instant routing that goes with a forward fee.
    #[inline]
    pub fn ihr_fee(&self, fee: u128) -> u128 {
        fee.saturating_mul(self.ihr_factor.into()) >> PRICE_SHIFT
    }
}

/// One entry of parameter 18: the prices for each second from `since` on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct StoragePrices {
    pub since: u32,
    pub bit: u64,
    pub cell: u64,
    pub masterchain_bit: u64,
    pub masterchain_cell: u64,
}

impl StoragePrices {
    pub const TAG: u64 = 0xcc;

    #[inline]
    pub fn parse(mut slice: Slice) -> Result<Self, Exception> {
        expect_tag(&mut slice, Self::TAG)?;
        Ok(Self {
            since: slice.load_uint(32)? as u32,
            bit: slice.load_uint(64)?,
            cell: slice.load_uint(64)?,
            masterchain_bit: slice.load_uint(64)?,
            masterchain_cell: slice.load_uint(64)?,
        })
    }

    /// The prices of a cell and of a bit.
    #[inline]
    pub fn of_cell_and_bit(&self, masterchain: bool) -> (u64, u64) {
        if masterchain { (self.masterchain_cell, self.masterchain_bit) } else { (self.cell, self.bit) }
    }
}

/// Parameter 43. The default holds where the configuration has none, or an older form of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SizeLimits {
    pub max_msg_bits: u32,
    pub max_msg_cells: u32,
    pub max_library_cells: u32,
    pub max_vm_data_depth: u16,
    pub max_ext_msg_size: u32,
    pub max_ext_msg_depth: u16,
    pub max_acc_state_cells: u32,
    pub max_mc_acc_state_cells: u32,
    pub max_acc_public_libraries: u32,
    pub defer_out_queue_size_limit: u32,
    pub max_msg_extra_currencies: u32,
    pub max_acc_fixed_prefix_length: u32,
    pub acc_state_cells_for_storage_dict: u32,
    pub max_transaction_library_loads: Option<u32>,
    pub max_total_msg_bits: u32,
    pub max_total_msg_cells: u32,
}

impl SizeLimits {
    pub const DEFAULT: Self = Self {
        max_msg_bits: 1 << 21,
        max_msg_cells: 1 << 13,
        max_library_cells: 1000,
        max_vm_data_depth: 512,
        max_ext_msg_size: 65535,
        max_ext_msg_depth: 512,
        max_acc_state_cells: 1 << 16,
        max_mc_acc_state_cells: 1 << 11,
        max_acc_public_libraries: 256,
        defer_out_queue_size_limit: 256,
        max_msg_extra_currencies: 2,
        max_acc_fixed_prefix_length: 8,
        acc_state_cells_for_storage_dict: 26,
        max_transaction_library_loads: None,
        max_total_msg_bits: 5 << 20,
        max_total_msg_cells: 5 << 12,
    };

    pub fn parse(mut slice: Slice) -> Result<Self, Exception> {
        let mut field = |bits| slice.load_uint(bits).map(|value| value as u32);
        let form = field(8)?;
        ensure((1..=3).contains(&form), Exception::CellUnderflow)?;
        let mut limits = Self {
            max_msg_bits: field(32)?,
            max_msg_cells: field(32)?,
            max_library_cells: field(32)?,
            max_vm_data_depth: field(16)? as u16,
            max_ext_msg_size: field(32)?,
            max_ext_msg_depth: field(16)? as u16,
            ..Self::DEFAULT
        };
        if form >= 2 {
            limits.max_acc_state_cells = field(32)?;
            limits.max_mc_acc_state_cells = field(32)?;
            limits.max_acc_public_libraries = field(32)?;
            limits.defer_out_queue_size_limit = field(32)?;
            limits.max_msg_extra_currencies = field(32)?;
            limits.max_acc_fixed_prefix_length = field(8)?;
            limits.acc_state_cells_for_storage_dict = field(32)?;
            limits.max_transaction_library_loads = if field(1)? == 1 { Some(field(32)?) } else { None };
        }
        if form >= 3 {
            limits.max_total_msg_bits = field(32)?;
            limits.max_total_msg_cells = field(32)?;
        }
        ensure(slice.is_empty(), Exception::CellUnderflow)?;
        Ok(limits)
    }
}

impl Default for SizeLimits {
    fn default() -> Self {
        Self::DEFAULT
    }
}
