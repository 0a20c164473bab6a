//! Amounts of Toncoin and of extra currencies.

use ruint::aliases::U256;

use super::Obstacle;
use super::layout::{CHECKED_CELLS, count_valid_entries, load_loose_coins, well_formed};
use crate::dict::{Dict, Free, Key, Mode};
use crate::{Builder, Cell, Exception, Int, Slice, Tuple, Value};

const ID_BITS: usize = 32;
/// An extra currency's amount is a count of bytes in this many bits, then the bytes.
const LENGTH_BITS: usize = 5;

/// Nanotons, and a dictionary of extra currencies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Currency {
    /// Nanotons.
    pub coins: u128,
    /// The root of a dictionary from currency id to amount.
    pub extra: Option<Cell>,
}

impl From<u128> for Currency {
    fn from(coins: u128) -> Self {
        Self { coins, extra: None }
    }
}

impl Currency {
    /// The amount of one extra currency.
    pub fn extra_amount(&self, id: u32) -> Int {
        let amount = amount_in(&self.dict(), &Key::from_u64(id.into(), ID_BITS));
        Int::from(&amount.unwrap_or_default().to_be_bytes::<32>())
    }

    /// Sets the amount of one extra currency, which has at most 248 bits.
    pub fn set_extra_amount(&mut self, id: u32, amount: &Int) -> Result<(), Exception> {
        let amount = U256::from_be_bytes(amount.to_hash().ok_or(Exception::RangeCheck)?);
        let mut dict = self.dict();
        write_amount(&mut dict, &Key::from_u64(id.into(), ID_BITS), amount)?;
        self.extra = dict.into_root();
        Ok(())
    }

    /// Reads an amount, and whether its coins were written in the shortest form.
    #[inline(always)]
    pub(super) fn load(slice: &mut Slice) -> Result<(Self, bool), Exception> {
        let (coins, shortest) = load_loose_coins(slice)?;
        Ok((Self { coins, extra: slice.load_maybe_ref()? }, shortest))
    }

    pub(super) fn store(&self, builder: &mut Builder) -> Result<(), Exception> {
        builder.store_coins(self.coins)?.store_maybe_ref(self.extra.clone()).map(drop)
    }

    /// The pair that contracts see.
    pub(super) fn to_value(&self) -> Value {
        Tuple::pair(self.coins.into(), self.extra.clone().into()).into()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.coins == 0 && self.extra.is_none()
    }

    /// Whether the extra currencies follow the schema within `max_cells` cells. The schema lets amounts be zero.
    pub(super) fn follows_schema(&self, max_cells: usize) -> bool {
        let exact = |mut value: Slice| {
            value.load_uint(LENGTH_BITS).is_ok_and(|bytes| value.bit_len() as u64 == 8 * bytes)
                && value.ref_count() == 0
        };
        count_valid_entries(self.extra.as_ref(), ID_BITS, max_cells, exact).is_some()
    }

    /// The number of extra currencies, if each has a positive amount in the shortest form.
    #[inline]
    pub(super) fn extra_count(&self) -> Option<usize> {
        count_valid_entries(self.extra.as_ref(), ID_BITS, CHECKED_CELLS, |value| load_amount(value).is_ok())
    }

    pub(super) fn checked_add(&self, other: &Self) -> Option<Self> {
        let extra = match self.extra {
            None => other.extra.clone(),
            Some(_) => self.merge_extra(other, U256::checked_add)?,
        };
        Some(Self { coins: self.coins.checked_add(other.coins)?, extra })
    }

    /// The difference, unless there is too little of some currency.
    pub(super) fn checked_sub(&self, other: &Self) -> Option<Self> {
        Some(Self { coins: self.coins.checked_sub(other.coins)?, extra: self.merge_extra(other, U256::checked_sub)? })
    }

    /// Names the first extra currency of which `needed` has more than we do.
    #[cold]
    pub(super) fn extra_shortfall(&self, needed: &Self) -> Obstacle {
        let ids = needed.dict().iter().map_while(Result::ok).map(|(id, _)| id.to_u64() as u32);
        let mut lacking = ids.filter(|&id| needed.extra_amount(id) > self.extra_amount(id));
        let id = lacking.next().unwrap_or_default();
        Obstacle::TooLittleExtraCurrency { id, needed: needed.extra_amount(id), left: self.extra_amount(id) }
    }

    /// The lesser amount of each currency.
    pub(super) fn at_most(&self, limit: &Self) -> Option<Self> {
        let mut dict = self.dict();
        for entry in self.dict().iter() {
            let (id, own) = entry.ok()?;
            let most = amount_in(&limit.dict(), &id).ok()?;
            if load_amount(own).ok()? > most {
                write_amount(&mut dict, &id, most).ok()?;
            }
        }
        Some(Self { coins: self.coins.min(limit.coins), extra: dict.into_root() })
    }

    fn dict(&self) -> Dict {
        Dict::new(self.extra.clone(), ID_BITS)
    }

    /// Our extra currencies, with each one that `other` has replaced by `combine` of both amounts.
    #[inline]
    fn merge_extra(&self, other: &Self, combine: fn(U256, U256) -> Option<U256>) -> Option<Option<Cell>> {
        if other.extra.is_none() {
            return Some(self.extra.clone());
        }
        let mut dict = self.dict();
        for entry in other.dict().iter() {
            let (id, theirs) = entry.ok()?;
            let ours = amount_in(&dict, &id).ok()?;
            write_amount(&mut dict, &id, combine(ours, load_amount(theirs).ok()?)?).ok()?;
        }
        Some(dict.into_root())
    }
}

fn amount_in(dict: &Dict, id: &Key) -> Result<U256, Exception> {
    dict.get(id, &mut Free)?.map_or(Ok(U256::ZERO), load_amount)
}

/// Reads a positive amount in the shortest form.
fn load_amount(mut value: Slice) -> Result<U256, Exception> {
    let mut bytes = [0; 32];
    let start = bytes.len() - value.load_uint(LENGTH_BITS)? as usize;
    value.load_bytes(&mut bytes[start..])?;
    well_formed(value.is_empty() && bytes.get(start).is_some_and(|&first| first != 0))?;
    Ok(U256::from_be_bytes(bytes))
}

fn write_amount(dict: &mut Dict, id: &Key, amount: U256) -> Result<(), Exception> {
    if amount.is_zero() {
        return dict.remove(id, &mut Free).map(drop);
    }
    let (bytes, length) = (amount.to_be_bytes::<32>(), amount.byte_len());
    let mut value = Builder::new();
    value.store_uint(length as u64, LENGTH_BITS)?.store_bytes(&bytes[bytes.len() - length..])?;
    dict.set(id, &value, Mode::Set, &mut Free).map(drop)
}
