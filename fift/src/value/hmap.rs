//! Hash maps: persistent search trees ordered by the hashes of their keys.
//!
//! Scripts see the order through `hmapforeach` and `words`, so the hash function is the reference's.

use std::cmp::Ordering;
use std::mem;
use std::ops::Range;
use std::rc::Rc;

use fift_vm::internal::ValueInternals;
use fift_vm::internal::{Dividend, Rounding};
use fift_vm::{Int, Value};

use super::{Atom, as_bytes, as_string};
use crate::Result;
use crate::interpreter::mismatch;

const INT_SEED: u64 = 0xce6a_b89d_7244_09ed;
const INT_STEP: u64 = 0xd087_26ea_2422_e405;
const INT_FINISH: u64 = 0x6407_d2ae_b503_9dfb;
/// Integers are hashed as balanced digits of this many bits.
const INT_DIGIT_BITS: usize = 52;
const ATOM_FACTOR: u64 = 0xcd5c_1265_0151_0979;
const ATOM_OFFSET: u64 = 0xb8f4_4d7f_d627_4ad1;
const STRING_SEED: u64 = 8;
const BYTES_SEED: u64 = 9;
const BYTE_STEP: u64 = 0x93ff_1283_44ad_d06d;

/// An integer, atom, string or byte string, with its hash.
#[derive(Clone)]
pub(crate) struct Key {
    hash: u64,
    value: Value,
}

impl Key {
    pub fn new(value: Value) -> Result<Self> {
        let of_bytes = |seed: u64, bytes: &[u8]| {
            bytes.iter().fold(seed, |hash, &byte| hash.wrapping_mul(BYTE_STEP).wrapping_add(byte.into()))
        };
        let of_atom = |atom: &Atom| (atom.index as u64).wrapping_mul(ATOM_FACTOR).wrapping_add(ATOM_OFFSET);
        let hash = (value.as_int().map(hash_int))
            .or_else(|| as_string(&value).map(|text| of_bytes(STRING_SEED, text)))
            .or_else(|| as_bytes(&value).map(|bytes| of_bytes(BYTES_SEED, bytes)))
            .or_else(|| value.as_host().map(of_atom))
            .ok_or_else(|| mismatch("an integer, an atom, a string or bytes as the key", &value))?;
        Ok(Self { hash, value })
    }

    fn compare(&self, other: &Self) -> Ordering {
        self.hash.cmp(&other.hash).then_with(|| {
            let (a, b) = (&self.value, &other.value);
            let atom = |value: &Value| value.as_host::<Atom>().map(|_| value.identity());
            (a.as_int().partial_cmp(&b.as_int()).unwrap_or(Ordering::Equal))
                .then_with(|| (as_string(a), as_bytes(a), atom(a)).cmp(&(as_string(b), as_bytes(b), atom(b))))
        })
    }
}

fn hash_int(int: &Int) -> u64 {
    const ONE_DIGIT: Range<i64> = -(1 << (INT_DIGIT_BITS - 1))..1 << (INT_DIGIT_BITS - 1);
    let mix =
        |hash: u64, digit: &Int| hash.wrapping_mul(INT_STEP).wrapping_add(digit.to_i64().unwrap_or_default() as u64);
    let (mut hash, mut rest) = (INT_SEED, int.clone());
    while !rest.is_nan() && !rest.to_i64().is_some_and(|small| ONE_DIGIT.contains(&small)) {
        let (quotient, digit) = Dividend::from(&rest).divide_by_power_of_two(INT_DIGIT_BITS, Rounding::Nearest);
        hash = mix(hash, &digit);
        rest = quotient;
    }
    mix(hash, &rest).wrapping_mul(INT_FINISH)
}

/// A treap. Its depth is logarithmic, so its methods may recurse.
#[derive(Clone, Default)]
pub(crate) struct Hmap(Option<Rc<Node>>);

#[derive(Clone)]
struct Node {
    key: Key,
    value: Value,
    priority: u64,
    /// The entries before and after this one.
    sides: [Hmap; 2],
}

impl Hmap {
    pub fn get(&self, key: &Key) -> Option<&Value> {
        let mut node = self.0.as_deref()?;
        loop {
            match key.compare(&node.key) {
                Ordering::Equal => return Some(&node.value),
                order => node = node.sides[usize::from(order.is_gt())].0.as_deref()?,
            }
        }
    }

    pub fn insert(&mut self, key: Key, value: Value) {
        self.insert_below(key, value, 0);
    }

    /// The path goes into a new node's priority, so that even keys with one hash make a shallow tree.
    fn insert_below(&mut self, key: Key, value: Value, path: u64) {
        let Some(node) = self.0.as_mut().map(Rc::make_mut) else {
            let priority = scramble(key.hash ^ path);
            self.0 = Some(Rc::new(Node { key, value, priority, sides: Default::default() }));
            return;
        };
        let side = match key.compare(&node.key) {
            Ordering::Equal => return node.value = value,
            order => usize::from(order.is_gt()),
        };
        node.sides[side].insert_below(key, value, scramble(path ^ node.priority).wrapping_add(side as u64));
        if node.sides[side].priority() > Some(node.priority) {
            self.lift(side);
        }
    }

    pub fn remove(&mut self, key: &Key) -> Option<Value> {
        let node = Rc::make_mut(self.0.as_mut()?);
        let order = key.compare(&node.key);
        if order.is_ne() {
            return node.sides[usize::from(order.is_gt())].remove(key);
        }
        if node.sides.iter().all(Hmap::is_empty) {
            return self.0.take().map(|node| node.value.clone());
        }
        let side = usize::from(node.sides[1].priority() > node.sides[0].priority());
        self.lift(side);
        self.remove(key)
    }

    /// Rotates the child on `side` into the root's place.
    fn lift(&mut self, side: usize) {
        let Some(root) = self.0.as_mut().map(Rc::make_mut) else { return };
        let Some(mut child) = root.sides[side].0.take() else { return };
        let inner = &mut Rc::make_mut(&mut child).sides[1 - side];
        root.sides[side] = mem::take(inner);
        *inner = mem::take(self);
        self.0 = Some(child);
    }

    fn priority(&self) -> Option<u64> {
        self.0.as_ref().map(|node| node.priority)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The root's key and value, and the maps before and after it.
    pub fn unpack(&self) -> Option<[Value; 4]> {
        let Node { key, value, sides: [before, after], .. } = Node::clone(self.0.as_ref()?);
        Some([key.value, value, before.into(), after.into()])
    }

    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> + Clone + use<> {
        let (mut path, mut next) = (Vec::new(), self.clone());
        std::iter::from_fn(move || {
            while let Some(node) = next.0.take() {
                next = node.sides[0].clone();
                path.push(node);
            }
            let node = path.pop()?;
            next = node.sides[1].clone();
            Some((node.key.value.clone(), node.value.clone()))
        })
    }
}

/// The finishing step of SplitMix64.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// The empty map is null.
impl From<Hmap> for Value {
    fn from(map: Hmap) -> Self {
        if map.is_empty() { Value::NULL } else { Value::host(map) }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn agrees_with_a_standard_map_and_keeps_old_versions() {
        let (mut map, mut model) = (Hmap::default(), BTreeMap::new());
        let mut versions = Vec::new();
        for step in 0..3000 {
            let number = (scramble(step) % 200) as i64;
            let key = Key::new(number.into()).unwrap();
            if step % 3 == 0 {
                assert_eq!(map.remove(&key).and_then(|value| value.as_i64()), model.remove(&number));
            } else {
                map.insert(key, Value::from(step));
                model.insert(number, step as i64);
            }
            if step % 500 == 0 {
                versions.push((map.clone(), model.clone()));
            }
        }
        for (map, model) in versions {
            let entries = map.iter().map(|(key, value)| (key.as_i64().unwrap(), value.as_i64().unwrap()));
            assert_eq!(entries.collect::<BTreeMap<_, _>>(), model);
        }
    }
}
