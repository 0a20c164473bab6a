//! TRYELECT: choosing validators among the pool accounts that configuration parameter 30 describes.

use std::cmp::Reverse;

use super::accounts::Index;
use super::{BLOCK_NUMBER, own_address};
use crate::address::MsgAddress;
use crate::dict::{Dict, Free, Key, Mode};
use crate::exec::ops::context::param;
use crate::exec::ops::prelude::*;
use crate::{Address, Dividend, Hash, IndexedAccount, Rounding};

/// The configuration parameters that an election reads.
mod parameter {
    pub const ELECTOR: i32 = 1;
    pub const TIMING: i32 = 15;
    pub const VALIDATOR_COUNTS: i32 = 16;
    pub const STAKE_LIMITS: i32 = 17;
    pub const POOLS: i32 = 30;
    pub const CURRENT_VALIDATORS: i32 = 34;
}

const POOLS_TAG: u64 = 0x01;
const ACTIVE_POOL: u64 = 1;
const VALIDATOR_SET_TAG: u64 = 0x12;
const VALIDATOR_TAG: u64 = 0x73;
/// A validator of the current set too, with the block since which it serves.
const SERVING_VALIDATOR_TAG: u64 = 0x93;
const PUBLIC_KEY_TAG: u64 = 0x8e81_278a;
const INDEX_BITS: usize = 16;
/// The bits after the point in a stake factor.
const FACTOR_SHIFT: u32 = 16;
/// The weights add up to about two to this power.
const WEIGHT_SHIFT: usize = 60;
const AMOUNT_BITS: usize = 128;

/// What both kinds of pool store, with the rest of their data.
struct Pool {
    key: Hash,
    stake: u128,
    rest: Slice,
}

struct Candidate {
    address: Address,
    key: Hash,
    network_address: Hash,
    stake: u128,
    /// How many times the least elected stake its own may count for.
    max_factor: u128,
    applied_at: u64,
}

struct Rules {
    term: u64,
    max_count: usize,
    max_main_count: u64,
    min_count: usize,
    min_stake: u128,
    max_stake: u128,
    min_total_stake: u128,
}

fn optional_parameter(vm: &mut Machine, number: i32) -> Step<Option<Slice>> {
    let config = vm.param(param::CONFIG)?.as_cell().cloned();
    vm.load_config_param(config, number)
}

fn required_parameter(vm: &mut Machine, number: i32) -> Step<Slice> {
    optional_parameter(vm, number)?.ok_or(Unknown)
}

fn number_param(vm: &Machine, index: usize) -> Step<u64> {
    let number = vm.param(index)?.as_int().ok_or(TypeCheck)?;
    number.to_u64().filter(|&number| number <= u32::MAX.into()).ok_or(RangeCheck)
}

impl Rules {
    fn read(vm: &mut Machine) -> Step<Self> {
        let term = required_parameter(vm, parameter::TIMING)?.load_uint(32)?;
        let mut counts = required_parameter(vm, parameter::VALIDATOR_COUNTS)?;
        let mut stakes = required_parameter(vm, parameter::STAKE_LIMITS)?;
        Ok(Self {
            term,
            max_count: counts.load_uint(16)? as usize,
            max_main_count: counts.load_uint(16)?,
            min_count: counts.load_uint(16)? as usize,
            min_stake: stakes.load_coins()?,
            max_stake: stakes.load_coins()?,
            min_total_stake: stakes.load_coins()?,
        })
    }
}

impl Pool {
    /// Reads an active pool that holds its stake. The fields passed over belong to the pool's own bookkeeping.
    fn read(vm: &mut Machine, account: &IndexedAccount) -> Step<Self> {
        let mut head = vm.load_slice(account.data.clone().ok_or(Unknown)?)?;
        let key = head.load_hash()?;
        let mut state = vm.load_slice(head.load_ref()?)?;
        state.skip(256 + 16, 0)?;
        MsgAddress::load(&mut state)?;
        let stake = state.load_uint(64)?.into();
        ensure(state.load_uint(8)? == ACTIVE_POOL && stake <= account.coins, Unknown)?;
        let mut rest = vm.load_slice(state.load_ref()?)?;
        for bits_before_dictionary in [64 + 32, 32, 0, 0] {
            rest.skip(bits_before_dictionary, 0)?;
            rest.load_maybe_ref()?;
        }
        Ok(Self { key, stake, rest })
    }

    /// As a staker's pool: whose validator it backs, and with how much.
    fn into_backing(mut self) -> Option<(Address, u128)> {
        self.rest.load_bit().ok().filter(|&present| present)?;
        Some((Address::from_slice(&self.rest.load_slice(Address::BITS, 0).ok()?)?, self.stake))
    }

    fn into_candidate(mut self, address: Address) -> Option<Candidate> {
        let (max_factor, network_address) = (self.rest.load_uint(32).ok()?.into(), self.rest.load_hash().ok()?);
        let applied_at = self.rest.load_uint(32).unwrap_or(0);
        Some(Candidate { address, key: self.key, network_address, stake: self.stake, max_factor, applied_at })
    }
}

/// The pools deployed with this code. Malformed and inactive ones are left out.
fn pools(vm: &mut Machine, code_hash: &Hash) -> Step<Vec<(Address, Pool)>> {
    let mut pools = Vec::new();
    for account in Index::InitialCode.search(vm, code_hash) {
        match Pool::read(vm, &account) {
            Err(OutOfGas) => return Err(OutOfGas),
            pool => pools.extend(pool.map(|pool| (account.address, pool))),
        }
    }
    Ok(pools)
}

/// The candidates with their backers' stakes, the greatest and then the earliest first.
fn candidates(vm: &mut Machine, rules: &Rules) -> Step<Vec<Candidate>> {
    let mut description = required_parameter(vm, parameter::POOLS)?;
    ensure(description.load_uint(8)? == POOLS_TAG, Unknown)?;
    description.skip(32, 0)?;
    let (validator_code, staker_code) = (description.load_hash()?, description.load_hash()?);
    let backings: Vec<_> = pools(vm, &staker_code)?.into_iter().filter_map(|(_, pool)| pool.into_backing()).collect();
    let validators = pools(vm, &validator_code)?.into_iter();
    let mut candidates: Vec<_> = validators.filter_map(|(address, pool)| pool.into_candidate(address)).collect();
    for candidate in &mut candidates {
        let backing = backings.iter().filter(|(backed, _)| *backed == candidate.address).map(|(_, stake)| stake);
        candidate.stake = rules.max_stake.min(candidate.stake + backing.sum::<u128>());
    }
    candidates.retain(|candidate| candidate.stake >= rules.min_stake);
    candidates.sort_by_key(|candidate| (Reverse(candidate.stake), candidate.applied_at, Reverse(candidate.key)));
    Ok(candidates)
}

/// The stakes that count if exactly `elected` serve, with the bits of a factor after the point.
fn counted_stakes(elected: &[Candidate]) -> impl Iterator<Item = u128> {
    let least = elected.last().map_or(0, |last| last.stake);
    elected.iter().map(move |one| (one.stake << FACTOR_SHIFT).min(least.saturating_mul(one.max_factor)))
}

/// The fewest leading candidates whose stakes count for the most.
fn elect<'a>(candidates: &'a [Candidate], rules: &Rules) -> Step<&'a [Candidate]> {
    ensure(candidates.len() >= rules.min_count, Unknown)?;
    let total = |count: usize| counted_stakes(&candidates[..count]).sum::<u128>() >> FACTOR_SHIFT;
    let count = (1..=candidates.len().min(rules.max_count)).rev().max_by_key(|&count| total(count)).unwrap_or(0);
    ensure(total(count) >= rules.min_total_stake.max(1), Unknown).map(|()| &candidates[..count])
}

fn current_keys(vm: &mut Machine) -> Step<Vec<Hash>> {
    let list = |mut set: Slice| {
        ensure(set.load_uint(8)? == VALIDATOR_SET_TAG, Unknown)?;
        set.skip(32 + 32 + 16 + 16 + 64, 0).and_then(|()| set.load_maybe_ref())
    };
    let root = optional_parameter(vm, parameter::CURRENT_VALIDATORS)?.and_then(|set| list(set).ok()?);
    let key = |(_, mut validator): (Key, Slice)| validator.skip(8 + 32, 0).and_then(|()| validator.load_hash());
    Ok(Dict::new(root, INDEX_BITS).iter().flatten().flat_map(key).collect())
}

impl Candidate {
    fn owner(&self) -> Step<Builder> {
        Builder::new()
            .store_int(&self.address.workchain.into(), 32, SIGNED)?
            .store_bytes(&self.address.account)
            .cloned()
    }

    fn description(&self, weight: u64, serving_since: Option<u64>) -> Step<Builder> {
        let mut description = Builder::new();
        description.store_uint(if serving_since.is_some() { SERVING_VALIDATOR_TAG } else { VALIDATOR_TAG }, 8)?;
        description.store_uint(PUBLIC_KEY_TAG, 32)?.store_bytes(&self.key)?;
        description.store_uint(weight, 64)?.store_bytes(&self.network_address)?;
        if let Some(block) = serving_since {
            description.store_uint(block, 32)?;
        }
        Ok(description)
    }

    /// Credits the part of the stake that does not count.
    fn refund(&self, vm: &mut Machine, credits: &mut Dict, amount: u128) -> Step {
        let owner = self.owner()?.to_slice();
        let key = Key::from_slice(&owner, owner.bit_len()).ok_or(CellUnderflow)?;
        let before = credits.get(&key, vm)?.map_or(Ok(0.into()), |credit| credit.peek_int(AMOUNT_BITS, UNSIGNED))?;
        let credit = &before + &amount.into();
        credits.set(&key, &*Builder::new().store_int(&credit, AMOUNT_BITS, UNSIGNED)?, Mode::Set, vm).map(drop)
    }
}

pub(super) fn try_elect(vm: &mut Machine, _: &Op) -> Step {
    let mut credits = Dict::new(vm.stack.pop_maybe_cell()?, 32 + 256);
    let (elector, address) = (required_parameter(vm, parameter::ELECTOR)?.load_hash()?, own_address(vm)?);
    ensure(address.is_masterchain() && address.account == elector, TypeCheck)?;
    let (rules, now, block) = (Rules::read(vm)?, number_param(vm, param::NOW)?, number_param(vm, BLOCK_NUMBER)?);
    let (candidates, serving) = (candidates(vm, &rules)?, current_keys(vm)?);
    let elected = elect(&candidates, &rules)?;
    let stakes: Vec<_> = counted_stakes(elected).map(|stake| stake >> FACTOR_SHIFT).collect();
    let total_stake = Int::from(stakes.iter().sum::<u128>());

    let (mut list, mut frozen, mut total_weight) = (Dict::new(None, INDEX_BITS), Dict::new(None, 256), 0);
    for (index, candidate) in candidates.iter().enumerate() {
        let counted = stakes.get(index).copied();
        if let unused @ 1.. = candidate.stake - counted.unwrap_or(0) {
            candidate.refund(vm, &mut credits, unused)?;
        }
        let Some(stake) = counted.map(Int::from) else { continue };
        let weight = Dividend::shifted(&stake, WEIGHT_SHIFT).divide(&total_stake, Rounding::Floor).0;
        let weight = weight.to_u64().ok_or(Unknown)?;
        total_weight += weight;
        let serving_since = (block != 0 && serving.contains(&candidate.key)).then_some(block);
        let description = candidate.description(weight, serving_since)?;
        list.set(&Key::from_u64(index as u64, INDEX_BITS), &description, Mode::Set, &mut Free)?;
        let mut record = candidate.owner()?;
        let is_banned = false;
        record.store_uint(weight, 64)?.store_int(&stake, AMOUNT_BITS, UNSIGNED)?.store_uint(is_banned.into(), 8)?;
        frozen.set(&Key::from_bytes(&candidate.key), &record, Mode::Set, vm)?;
    }

    let mut set = Builder::new();
    set.store_uint(VALIDATOR_SET_TAG, 8)?.store_uint(now, 32)?.store_uint(now + rules.term, 32)?;
    set.store_uint(elected.len() as u64, 16)?.store_uint(rules.max_main_count, 16)?;
    set.store_uint(total_weight, 64)?.store_maybe_ref(list.into_root())?;
    vm.stack.extend([Some(set.build()?), frozen.into_root(), credits.into_root()].map(Value::from));
    vm.stack.push(total_stake);
    vm.stack.give(total_weight)
}
