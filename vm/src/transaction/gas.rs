//! How much gas a transaction may use.

use ruint::aliases::U256;
use ruint::uint;

use super::{Executor, Setback};
use crate::fees::{GasPrices, PRICE_SHIFT};

#[derive(Clone, Copy, Debug)]
pub(super) struct GasLimits {
    /// Until the contract accepts.
    pub limit: u64,
    /// After that.
    pub max: u64,
    pub credit: u64,
}

/// Basechain accounts that the network let use more gas for a while, so that their funds were not lost.
struct RaisedLimit {
    account: U256,
    limit: u64,
    until: u32,
}

const fn raised(account: U256, limit: u64, until: u32) -> RaisedLimit {
    RaisedLimit { account, limit, until }
}

const FEBRUARY_29_2024: u32 = 1_709_164_800;
const MARCH_1_2025: u32 = 1_740_787_200;

#[rustfmt::skip]
const RAISED_LIMITS: [RaisedLimit; 7] = [
    raised(uint!(0xffbfd8f5ae5b2e1c7c3614885cb02145483dfaee575f0dd08a72c366369211cd_U256), 70_000_000, FEBRUARY_29_2024),
    raised(uint!(0x5e4a5f9dba638789e6770c990d2959237aca3bc19d15a734782c26cb19343cc6_U256), 70_000_000, MARCH_1_2025),
    raised(uint!(0xb755c43ee37925c30f547e2991e7c4c18c1ce4ec63eea5743708dbad868369fa_U256), 70_000_000, MARCH_1_2025),
    raised(uint!(0x61c016fc8efa241af7eb787451a1e571236dfb3eb389832aec0212c0fb8ac10b_U256), 70_000_000, MARCH_1_2025),
    raised(uint!(0xa4a11a78384f92154a0c12761f2f7bc5e374f703335f5bc8f24c2e32ce4f1c26_U256), 70_000_000, MARCH_1_2025),
    raised(uint!(0x4de480ab6acefd53c158126ef5c2cdf89fe64d210d0b44da5c90e52c215dce79_U256), 70_000_000, MARCH_1_2025),
    raised(uint!(0x436a76c2794a88e3fbfec6b9c0374fc8db046f10868b835420d9937973a665d4_U256), 225_000_000, MARCH_1_2025),
];

impl Executor<'_> {
    pub(super) fn gas_limits(&self, external: bool) -> GasLimits {
        let prices = self.config.gas(self.masterchain);
        let most = self.raised_limit().unwrap_or(prices.limit);
        let max = if self.special { prices.special_limit } else { gas_for(self.next.balance.coins, prices, most) };
        let limit = match &self.value {
            Some(value) if !self.special => gas_for(value.coins, prices, most).min(max),
            _ => max,
        };
        GasLimits { limit, max, credit: if external { prices.credit.min(max) } else { 0 } }
    }

    /// What pays for gas before the contract accepts: an internal message's value, or else the balance.
    fn gas_funds(&self, external: bool) -> u128 {
        let balance = self.next.balance.coins;
        let value = self.value.as_ref().filter(|_| !external && !self.special);
        value.map_or(balance, |value| value.coins.min(balance))
    }

    /// Why no run can start that needs at least `gas`.
    pub(super) fn too_little_for(&self, gas: u64, external: bool) -> Setback {
        Setback::NoGas { funds: self.gas_funds(external), needed: self.config.gas(self.masterchain).fee(gas) }
    }

    /// Where the limit that a run passed came from. Nothing if the contract set it itself.
    pub(super) fn cause_of_limit(&self, limit: u64, limits: &GasLimits, external: bool) -> Option<Setback> {
        let bought_with = if limit != limits.limit && limit != limits.max {
            return None;
        } else if self.special || limit >= self.config.gas(self.masterchain).limit {
            None
        } else if limit == limits.max {
            Some(self.next.balance.coins)
        } else {
            Some(self.gas_funds(external))
        };
        Some(Setback::OutOfGas { limit, bought_with })
    }

    fn raised_limit(&self) -> Option<u64> {
        let (address, now) = (&self.account.address, self.block.now);
        let account = U256::from_be_bytes(address.account);
        let applies = |raised: &&RaisedLimit| now < raised.until && address.workchain == 0 && account == raised.account;
        RAISED_LIMITS.iter().find(applies).map(|raised| raised.limit)
    }
}

/// The gas that `coins` buy, up to `most`.
fn gas_for(coins: u128, prices: &GasPrices, most: u64) -> u64 {
    if coins >= prices.fee(most) {
        return most;
    }
    // Here the price is not zero, and what is left buys less than `most`.
    let beyond_flat = coins.checked_sub(prices.flat_price.into());
    beyond_flat.map_or(0, |coins| ((coins << PRICE_SHIFT) / u128::from(prices.price)) as u64 + prices.flat_limit)
}
