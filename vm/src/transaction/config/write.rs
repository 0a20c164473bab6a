//! Writing prices and limits as the cells of their parameters.

use super::{NUMBER_BITS, VERSION_TAG};
use crate::dict::{Dict, Key};
use crate::fees::{ForwardPrices, GasPrices, SizeLimits, StoragePrices};
use crate::{Builder, Cell, Exception};

fn store_all(builder: &mut Builder, bits: usize, numbers: &[impl Copy + Into<u64>]) -> Result<(), Exception> {
    for &number in numbers {
        builder.store_uint(number.into(), bits)?;
    }
    Ok(())
}

pub(super) fn version(version: u32, capabilities: u64) -> Result<Cell, Exception> {
    let mut builder = Builder::new();
    Ok(builder.store_uint(VERSION_TAG, 8)?.store_uint(version.into(), 32)?.store_uint(capabilities, 64)?.build()?)
}

pub(super) fn gas_prices(gas: &GasPrices) -> Result<Cell, Exception> {
    let builder = &mut Builder::new();
    builder.store_uint(GasPrices::FLAT_TAG, 8)?;
    store_all(builder, 64, &[gas.flat_limit, gas.flat_price])?;
    builder.store_uint(GasPrices::EXTENDED_TAG, 8)?;
    store_all(builder, 64, &[gas.price, gas.limit, gas.special_limit, gas.credit, gas.block_limit])?;
    store_all(builder, 64, &[gas.freeze_due_limit, gas.delete_due_limit])?;
    Ok(builder.build()?)
}

pub(super) fn forward_prices(prices: &ForwardPrices) -> Result<Cell, Exception> {
    let builder = &mut Builder::new();
    builder.store_uint(ForwardPrices::TAG, 8)?;
    store_all(builder, 64, &[prices.lump, prices.bit, prices.cell])?;
    builder.store_uint(prices.ihr_factor.into(), 32)?;
    store_all(builder, 16, &[prices.first_fraction, prices.next_fraction])?;
    Ok(builder.build()?)
}

/// The periods must be in order of time, and there must be one.
pub(super) fn storage_prices(periods: &[StoragePrices]) -> Result<Cell, Exception> {
    let key = |at: usize| Key::from_u64(periods[at].since.into(), NUMBER_BITS);
    let value = |at: usize, leaf: &mut Builder| {
        let StoragePrices { since, bit, cell, masterchain_bit, masterchain_cell } = periods[at];
        leaf.store_uint(StoragePrices::TAG, 8)?.store_uint(since.into(), 32)?;
        store_all(leaf, 64, &[bit, cell, masterchain_bit, masterchain_cell])
    };
    Dict::from_sorted(NUMBER_BITS, periods.len(), key, value)?.into_root().ok_or(Exception::Dictionary)
}

/// In the second form, as mainnet has it, unless a limit that only the third can hold differs from its default.
pub(super) fn size_limits(limits: &SizeLimits) -> Result<Cell, Exception> {
    let totals = |limits: &SizeLimits| [limits.max_total_msg_bits, limits.max_total_msg_cells];
    let has_totals = totals(limits) != totals(&SizeLimits::DEFAULT);
    let builder = &mut Builder::new();
    builder.store_uint(if has_totals { 3 } else { 2 }, 8)?;
    store_all(builder, 32, &[limits.max_msg_bits, limits.max_msg_cells, limits.max_library_cells])?;
    builder.store_uint(limits.max_vm_data_depth.into(), 16)?;
    builder.store_uint(limits.max_ext_msg_size.into(), 32)?;
    builder.store_uint(limits.max_ext_msg_depth.into(), 16)?;
    store_all(builder, 32, &[limits.max_acc_state_cells, limits.max_mc_acc_state_cells])?;
    store_all(builder, 32, &[limits.max_acc_public_libraries, limits.defer_out_queue_size_limit])?;
    builder.store_uint(limits.max_msg_extra_currencies.into(), 32)?;
    builder.store_uint(limits.max_acc_fixed_prefix_length.into(), 8)?;
    builder.store_uint(limits.acc_state_cells_for_storage_dict.into(), 32)?;
    builder.store_bit(limits.max_transaction_library_loads.is_some())?;
    store_all(builder, 32, limits.max_transaction_library_loads.as_slice())?;
    if has_totals {
        store_all(builder, 32, &totals(limits))?;
    }
    Ok(builder.build()?)
}
