//! BLS12-381. Points are slices that begin with their compressed form; one that cannot be decoded is an unknown error.

use super::{from_hex, scalar, whole_bytes};
use crate::Hash;
use crate::crypto::bls::{self, G1, G2, Point};
use crate::exec::ops::prelude::*;

pub(in crate::exec::ops) const ROWS: &[Instruction] = &[
    op("F93000", "BLS_VERIFY", &[], verify).since(4),
    op("F93001", "BLS_AGGREGATE", &[], aggregate).since(4),
    op("F93002", "BLS_FASTAGGREGATEVERIFY", &[], fast_aggregate_verify).since(4),
    op("F93003", "BLS_AGGREGATEVERIFY", &[], aggregate_verify).since(4),
    op("F93010", "BLS_G1_ADD", &[], add::<G1>).since(4),
    op("F93011", "BLS_G1_SUB", &[], subtract::<G1>).since(4),
    op("F93012", "BLS_G1_NEG", &[], negate::<G1>).since(4),
    op("F93013", "BLS_G1_MUL", &[], multiply::<G1>).since(4),
    op("F93014", "BLS_G1_MULTIEXP", &[], combine::<G1>).since(4),
    op("F93015", "BLS_G1_ZERO", &[], zero::<G1>).since(4),
    op("F93016", "BLS_MAP_TO_G1", &[], map::<G1>).since(4),
    op("F93017", "BLS_G1_INGROUP", &[], in_group::<G1>).since(4),
    op("F93018", "BLS_G1_ISZERO", &[], is_zero::<G1>).since(4),
    op("F93020", "BLS_G2_ADD", &[], add::<G2>).since(4),
    op("F93021", "BLS_G2_SUB", &[], subtract::<G2>).since(4),
    op("F93022", "BLS_G2_NEG", &[], negate::<G2>).since(4),
    op("F93023", "BLS_G2_MUL", &[], multiply::<G2>).since(4),
    op("F93024", "BLS_G2_MULTIEXP", &[], combine::<G2>).since(4),
    op("F93025", "BLS_G2_ZERO", &[], zero::<G2>).since(4),
    op("F93026", "BLS_MAP_TO_G2", &[], map::<G2>).since(4),
    op("F93027", "BLS_G2_INGROUP", &[], in_group::<G2>).since(4),
    op("F93028", "BLS_G2_ISZERO", &[], is_zero::<G2>).since(4),
    op("F93030", "BLS_PAIRING", &[], pairing).since(4),
    op("F93031", "BLS_PUSHR", &[], |vm, _| vm.stack.give(&ORDER)).since(4),
];

const ORDER: Hash = from_hex(b"73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001");

/// The price of an instruction that takes a list.
struct ListGas {
    base: i64,
    each: i64,
}

const VERIFY_GAS: i64 = 61_000;
const AGGREGATE_GAS: ListGas = ListGas { base: -2650, each: 4350 };
const FAST_AGGREGATE_VERIFY_GAS: ListGas = ListGas { base: 58_000, each: 3000 };
const AGGREGATE_VERIFY_GAS: ListGas = ListGas { base: 38_500, each: 22_500 };
const PAIRING_GAS: ListGas = ListGas { base: 20_000, each: 11_800 };

/// A group with its prices.
trait Group: Point {
    const ADD_GAS: i64;
    const NEGATE_GAS: i64;
    const MULTIPLY_GAS: i64;
    const MAP_GAS: i64;
    const IN_GROUP_GAS: i64;
    const COMBINE_GAS: ListGas;
    /// A further price for each term, which is divided by the logarithm of their number.
    const COMBINE_FALLING_GAS: i64;
}

impl Group for G1 {
    const ADD_GAS: i64 = 3900;
    const NEGATE_GAS: i64 = 750;
    const MULTIPLY_GAS: i64 = 5200;
    const MAP_GAS: i64 = 2350;
    const IN_GROUP_GAS: i64 = 2950;
    const COMBINE_GAS: ListGas = ListGas { base: 11_375, each: 630 };
    const COMBINE_FALLING_GAS: i64 = 8820;
}

impl Group for G2 {
    const ADD_GAS: i64 = 6100;
    const NEGATE_GAS: i64 = 1550;
    const MULTIPLY_GAS: i64 = 10_550;
    const MAP_GAS: i64 = 7950;
    const IN_GROUP_GAS: i64 = 4250;
    const COMBINE_GAS: ListGas = ListGas { base: 30_388, each: 1280 };
    const COMBINE_FALLING_GAS: i64 = 22_840;
}

impl ListGas {
    fn of(&self, count: i64) -> i64 {
        self.base + self.each * count
    }
}

fn encoding<P: Point>(mut slice: Slice) -> Step<Vec<u8>> {
    slice.truncate(8 * P::BYTES, 0)?;
    Ok(slice.to_bytes())
}

fn pop_encoding<P: Point>(vm: &mut Machine) -> Step<Vec<u8>> {
    encoding::<P>(vm.stack.pop_slice()?)
}

fn pop_message(vm: &mut Machine) -> Step<Vec<u8>> {
    whole_bytes(&vm.stack.pop_slice()?)
}

fn decode<P: Point>(encoding: &[u8]) -> Step<P> {
    P::decompress(encoding).ok_or(Unknown)
}

/// The slice's cell is free.
fn push_point(vm: &mut Machine, point: impl Point) -> Step {
    vm.stack.give(Builder::new().store_bytes(&point.compress())?.to_slice())
}

/// Pops the length of a list whose items take `width` values each.
fn pop_count(vm: &mut Machine, least: i64, width: i64) -> Step<i64> {
    let most = (vm.stack.len() as i64 - 1) / width;
    vm.stack.pop_in(least..=most)
}

fn pop_list<T>(vm: &mut Machine, count: i64, pop: fn(&mut Machine) -> Step<T>) -> Step<Vec<T>> {
    let mut list = (0..count).map(|_| pop(vm)).collect::<Step<Vec<_>>>()?;
    list.reverse();
    Ok(list)
}

fn verify(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(3)?;
    vm.charge(VERIFY_GAS)?;
    let (signature, message, key) = (pop_encoding::<G2>(vm)?, pop_message(vm)?, pop_encoding::<G1>(vm)?);
    vm.stack.give(bls::verify_common_message(&[key], &message, &signature))
}

fn aggregate(vm: &mut Machine, _: &Op) -> Step {
    let count = pop_count(vm, 1, 1)?;
    vm.charge(AGGREGATE_GAS.of(count))?;
    let signatures = pop_list(vm, count, pop_encoding::<G2>)?;
    push_point(vm, bls::sum::<G2>(&signatures).ok_or(Unknown)?)
}

fn fast_aggregate_verify(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(3)?;
    let (signature, message, count) = (vm.stack.pop_slice()?, vm.stack.pop_slice()?, pop_count(vm, 0, 1)?);
    vm.charge(FAST_AGGREGATE_VERIFY_GAS.of(count))?;
    let keys = pop_list(vm, count, pop_encoding::<G1>)?;
    vm.stack.give(bls::verify_common_message(&keys, &whole_bytes(&message)?, &encoding::<G2>(signature)?))
}

fn aggregate_verify(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    let (signature, count) = (vm.stack.pop_slice()?, pop_count(vm, 0, 2)?);
    vm.charge(AGGREGATE_VERIFY_GAS.of(count))?;
    let signed = pop_list(vm, count, |vm| pop_message(vm).and_then(|message| Ok((pop_encoding::<G1>(vm)?, message))))?;
    vm.stack.give(bls::verify_own_messages(&signed, &encoding::<G2>(signature)?))
}

fn pairing(vm: &mut Machine, _: &Op) -> Step {
    let count = pop_count(vm, 0, 2)?;
    vm.charge(PAIRING_GAS.of(count))?;
    let pairs =
        pop_list(vm, count, |vm| pop_encoding::<G2>(vm).and_then(|second| Ok((pop_encoding::<G1>(vm)?, second))))?;
    vm.stack.give(bls::pairings_cancel(&pairs).ok_or(Unknown)?)
}

fn pop_summands<P: Group>(vm: &mut Machine) -> Step<(P, P)> {
    vm.stack.require(2)?;
    vm.charge(P::ADD_GAS)?;
    let (second, first) = (pop_encoding::<P>(vm)?, pop_encoding::<P>(vm)?);
    Ok((decode(&first)?, decode(&second)?))
}

fn add<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    let (first, second) = pop_summands::<P>(vm)?;
    push_point(vm, bls::accumulate(first, second).ok_or(Unknown)?)
}

fn subtract<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    let (first, second) = pop_summands::<P>(vm)?;
    push_point(vm, bls::accumulate(second.negated(), first).ok_or(Unknown)?)
}

fn negate<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    vm.charge(P::NEGATE_GAS)?;
    let point = decode::<P>(&pop_encoding::<P>(vm)?)?;
    push_point(vm, point.negated())
}

fn pop_term<P: Group>(vm: &mut Machine) -> Step<(Vec<u8>, Int)> {
    let factor = vm.stack.pop_finite()?;
    Ok((pop_encoding::<P>(vm)?, factor))
}

fn sum_of_terms<P: Group>(terms: &[(Vec<u8>, Int)]) -> Step<P> {
    let decoded = |(point, factor): &(Vec<u8>, Int)| Ok((decode::<P>(point)?, scalar(factor, &ORDER).ok_or(Unknown)?));
    match terms {
        [] => Ok(P::default()),
        // A lone point times zero is not even decoded.
        [(_, factor)] if factor.is_zero() => Ok(P::default()),
        [term] => decoded(term).map(|(point, factor)| point.times(&factor)),
        _ => Ok(P::combination(&terms.iter().map(decoded).collect::<Step<Vec<_>>>()?)),
    }
}

fn multiply<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    vm.stack.require(2)?;
    vm.charge(P::MULTIPLY_GAS)?;
    let term = pop_term::<P>(vm)?;
    push_point(vm, sum_of_terms::<P>(&[term])?)
}

fn combine<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    let count = pop_count(vm, 0, 2)?;
    vm.charge(P::COMBINE_GAS.of(count) + count * P::COMBINE_FALLING_GAS / i64::from(count.max(16).ilog2()))?;
    let terms = pop_list(vm, count, pop_term::<P>)?;
    push_point(vm, sum_of_terms::<P>(&terms)?)
}

fn zero<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    push_point(vm, P::default())
}

fn map<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    vm.charge(P::MAP_GAS)?;
    let element = pop_encoding::<P>(vm)?;
    push_point(vm, P::map(&element))
}

fn in_group<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    vm.charge(P::IN_GROUP_GAS)?;
    let point = P::decompress(&pop_encoding::<P>(vm)?);
    vm.stack.give(point.is_some_and(|point| point.in_group()))
}

fn is_zero<P: Group>(vm: &mut Machine, _: &Op) -> Step {
    let encoding = pop_encoding::<P>(vm)?;
    vm.stack.give(encoding == P::default().compress())
}
