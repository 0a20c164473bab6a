//! Prices and limits by name, and the fees that follow from them.

use super::{Config, parameter, write};
use crate::fees::{ForwardPrices, GasPrices, SizeLimits, StoragePrices};
use crate::transaction::Error;
use crate::transaction::layout::Size;
use crate::transaction::storage::rent;

/// Before the name of a price, this means the masterchain's.
const MASTERCHAIN_PREFIX: &str = "mc_";

/// A field of one of the widths that parameters have.
enum Field<'a> {
    Bits16(&'a mut u16),
    Bits32(&'a mut u32),
    Bits64(&'a mut u64),
    /// The greatest value stands for no limit.
    Optional(&'a mut Option<u32>),
}

impl Field<'_> {
    fn get(&self) -> u64 {
        match self {
            Self::Bits16(field) => u64::from(**field),
            Self::Bits32(field) => u64::from(**field),
            Self::Bits64(field) => **field,
            Self::Optional(field) => field.unwrap_or(u32::MAX).into(),
        }
    }

    /// Nothing if the value does not fit.
    fn set(self, value: u64) -> Option<()> {
        match self {
            Self::Bits16(field) => *field = value.try_into().ok()?,
            Self::Bits32(field) => *field = value.try_into().ok()?,
            Self::Bits64(field) => *field = value,
            Self::Optional(field) => *field = Some(value.try_into().ok()?).filter(|&limit| limit != u32::MAX),
        }
        Some(())
    }
}

type Access<T> = fn(&mut T) -> Field<'_>;

const GAS: &[(&str, Access<GasPrices>)] = &[
    ("flat_gas_limit", |gas| Field::Bits64(&mut gas.flat_limit)),
    ("flat_gas_price", |gas| Field::Bits64(&mut gas.flat_price)),
    ("gas_price", |gas| Field::Bits64(&mut gas.price)),
    ("gas_limit", |gas| Field::Bits64(&mut gas.limit)),
    ("special_gas_limit", |gas| Field::Bits64(&mut gas.special_limit)),
    ("gas_credit", |gas| Field::Bits64(&mut gas.credit)),
    ("block_gas_limit", |gas| Field::Bits64(&mut gas.block_limit)),
    ("freeze_due_limit", |gas| Field::Bits64(&mut gas.freeze_due_limit)),
    ("delete_due_limit", |gas| Field::Bits64(&mut gas.delete_due_limit)),
];

const FORWARDING: &[(&str, Access<ForwardPrices>)] = &[
    ("lump_price", |prices| Field::Bits64(&mut prices.lump)),
    ("bit_price", |prices| Field::Bits64(&mut prices.bit)),
    ("cell_price", |prices| Field::Bits64(&mut prices.cell)),
    ("ihr_price_factor", |prices| Field::Bits32(&mut prices.ihr_factor)),
    ("first_frac", |prices| Field::Bits16(&mut prices.first_fraction)),
    ("next_frac", |prices| Field::Bits16(&mut prices.next_fraction)),
];

const STORAGE: &[(&str, Access<StoragePrices>)] = &[
    ("bit_price_ps", |prices| Field::Bits64(&mut prices.bit)),
    ("cell_price_ps", |prices| Field::Bits64(&mut prices.cell)),
    ("mc_bit_price_ps", |prices| Field::Bits64(&mut prices.masterchain_bit)),
    ("mc_cell_price_ps", |prices| Field::Bits64(&mut prices.masterchain_cell)),
];

const LIMITS: &[(&str, Access<SizeLimits>)] = &[
    ("max_msg_bits", |limits| Field::Bits32(&mut limits.max_msg_bits)),
    ("max_msg_cells", |limits| Field::Bits32(&mut limits.max_msg_cells)),
    ("max_library_cells", |limits| Field::Bits32(&mut limits.max_library_cells)),
    ("max_vm_data_depth", |limits| Field::Bits16(&mut limits.max_vm_data_depth)),
    ("max_ext_msg_size", |limits| Field::Bits32(&mut limits.max_ext_msg_size)),
    ("max_ext_msg_depth", |limits| Field::Bits16(&mut limits.max_ext_msg_depth)),
    ("max_acc_state_cells", |limits| Field::Bits32(&mut limits.max_acc_state_cells)),
    ("max_mc_acc_state_cells", |limits| Field::Bits32(&mut limits.max_mc_acc_state_cells)),
    ("max_acc_public_libraries", |limits| Field::Bits32(&mut limits.max_acc_public_libraries)),
    ("defer_out_queue_size_limit", |limits| Field::Bits32(&mut limits.defer_out_queue_size_limit)),
    ("max_msg_extra_currencies", |limits| Field::Bits32(&mut limits.max_msg_extra_currencies)),
    ("max_acc_fixed_prefix_length", |limits| Field::Bits32(&mut limits.max_acc_fixed_prefix_length)),
    ("acc_state_cells_for_storage_dict", |limits| Field::Bits32(&mut limits.acc_state_cells_for_storage_dict)),
    ("max_transaction_library_loads", |limits| Field::Optional(&mut limits.max_transaction_library_loads)),
    ("max_total_msg_bits", |limits| Field::Bits32(&mut limits.max_total_msg_bits)),
    ("max_total_msg_cells", |limits| Field::Bits32(&mut limits.max_total_msg_cells)),
];

/// Where a named value is.
enum Place {
    Gas { masterchain: bool, access: Access<GasPrices> },
    Forwarding { masterchain: bool, access: Access<ForwardPrices> },
    Storage(Access<StoragePrices>),
    Limits(Access<SizeLimits>),
}

impl Place {
    fn of(name: &str) -> Option<Self> {
        fn find<T>(table: &[(&str, Access<T>)], name: &str) -> Option<Access<T>> {
            table.iter().find(|(listed, _)| *listed == name).map(|&(_, access)| access)
        }
        let price = name.strip_prefix(MASTERCHAIN_PREFIX).unwrap_or(name);
        let masterchain = price != name;
        find(GAS, price)
            .map(|access| Self::Gas { masterchain, access })
            .or_else(|| find(FORWARDING, price).map(|access| Self::Forwarding { masterchain, access }))
            .or_else(|| find(STORAGE, name).map(Self::Storage))
            .or_else(|| find(LIMITS, name).map(Self::Limits))
    }
}

impl Config {
    /// The names of the prices and limits. They are those of the network's schema, with `mc_` before the masterchain's.
    pub fn value_names() -> Vec<String> {
        fn names<T>(table: &'static [(&str, Access<T>)]) -> impl Iterator<Item = String> {
            table.iter().map(|(name, _)| (*name).to_owned())
        }
        let prices = || names(GAS).chain(names(FORWARDING));
        let of_masterchain = prices().map(|name| format!("{MASTERCHAIN_PREFIX}{name}"));
        prices().chain(of_masterchain).chain(names(STORAGE)).chain(names(LIMITS)).collect()
    }

    /// The price or limit with this name, if there is one. A price of storage is that of the latest period.
    pub fn value(&self, name: &str) -> Option<u64> {
        Some(match Place::of(name)? {
            Place::Gas { masterchain, access } => access(&mut self.gas(masterchain).clone()).get(),
            Place::Forwarding { masterchain, access } => access(&mut self.forwarding(masterchain).clone()).get(),
            Place::Storage(access) => access(&mut self.storage.last()?.clone()).get(),
            Place::Limits(access) => access(&mut self.limits.clone()).get(),
        })
    }

    /// The same configuration with one price or limit changed. A price of storage changes in every period.
    pub fn with_value(&self, name: &str, value: u64) -> Result<Self, Error> {
        const TOO_LARGE: Error = Error::Value("the number is too large for its field");
        let set = |field: Field<'_>| field.set(value).ok_or(TOO_LARGE);
        let (number, cell) = match Place::of(name).ok_or(Error::Value("no price or limit has this name"))? {
            Place::Gas { masterchain, access } => {
                let mut prices = *self.gas(masterchain);
                set(access(&mut prices))?;
                let number = if masterchain { parameter::MASTERCHAIN_GAS } else { parameter::BASECHAIN_GAS };
                (number, write::gas_prices(&prices))
            }
            Place::Forwarding { masterchain, access } => {
                let mut prices = *self.forwarding(masterchain);
                set(access(&mut prices))?;
                let number =
                    if masterchain { parameter::MASTERCHAIN_FORWARDING } else { parameter::BASECHAIN_FORWARDING };
                (number, write::forward_prices(&prices))
            }
            Place::Storage(access) => {
                let mut periods = self.storage.clone();
                for prices in &mut periods {
                    set(access(prices))?;
                }
                (parameter::STORAGE_PRICES, write::storage_prices(&periods))
            }
            Place::Limits(access) => {
                let mut limits = self.limits;
                set(access(&mut limits))?;
                (parameter::SIZE_LIMITS, write::size_limits(&limits))
            }
        };
        self.with_parameter(number, &cell.map_err(|_| TOO_LARGE)?)
    }

    /// The nanotons that so much gas costs.
    pub fn gas_fee(&self, masterchain: bool, gas: u64) -> u128 {
        self.gas(masterchain).fee(gas)
    }

    /// The nanotons that forwarding a message costs, by the distinct cells below its first and their bits.
    pub fn forward_fee(&self, masterchain: bool, cells: u32, bits: u32) -> u128 {
        self.forwarding(masterchain).fee(cells.into(), bits.into())
    }

    /// The nanotons that storing so much costs, from one Unix time to another.
    pub fn storage_fee(&self, masterchain: bool, cells: u32, bits: u32, period: std::ops::Range<u32>) -> u128 {
        rent(&self.storage, masterchain, Size { cells: cells.into(), bits: bits.into() }, period)
    }
}
