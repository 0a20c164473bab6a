//! Cells, dictionaries and bags of cells, beside tycho-types.

use std::cell::LazyCell;

use criterion::Criterion;
use fift_vm::internal::dict::{Dict, Free, Key, Mode};
use fift_vm::{Builder, Cell, boc};
use tycho_types::boc::Boc;
use tycho_types::cell::CellBuilder;

use crate::compare;

const SMALL_TREE: u64 = 1000;
const LARGE_TREE: u64 = 1_000_000;
const ENTRIES: u32 = 1000;

/// A tree of `size` distinct cells, from number `at` down, with four children each.
fn tree(at: u64, size: u64) -> Cell {
    let mut builder = Builder::new();
    builder.store_uint(at, 64).unwrap().store_uint(!at, 64).unwrap();
    for child in children(at, size) {
        builder.store_ref(tree(child, size)).unwrap();
    }
    builder.build().unwrap()
}

fn tycho_tree(at: u64, size: u64) -> tycho_types::cell::Cell {
    let mut builder = CellBuilder::new();
    builder.store_u64(at).unwrap();
    builder.store_u64(!at).unwrap();
    for child in children(at, size) {
        builder.store_reference(tycho_tree(child, size)).unwrap();
    }
    builder.build().unwrap()
}

fn children(at: u64, size: u64) -> std::ops::Range<u64> {
    4 * at + 1..size.min(4 * at + 5)
}

fn keys() -> impl Iterator<Item = u32> {
    (0..ENTRIES).map(|index| index.wrapping_mul(0x9e37_79b9))
}

fn dictionary() -> Dict {
    let mut dict = Dict::new(None, 32);
    for key in keys().map(u64::from) {
        dict.set(&Key::from_u64(key, 32), &*Builder::new().store_uint(key, 32).unwrap(), Mode::Set, &mut Free).unwrap();
    }
    dict
}

fn tycho_dictionary() -> tycho_types::dict::Dict<u32, u32> {
    let mut dict = tycho_types::dict::Dict::new();
    keys().for_each(|key| _ = dict.set(key, key).unwrap());
    dict
}

pub fn bench(c: &mut Criterion) {
    let our_hash = || *tree(0, SMALL_TREE).hash();
    let peer_hash = || tycho_tree(0, SMALL_TREE).repr_hash().0;
    assert_eq!(our_hash(), peer_hash());
    compare(c, "cells/build-and-hash", our_hash, peer_hash);

    let (ours, peer) = (dictionary(), tycho_dictionary());
    assert_eq!(ours.root().map(|root| *root.hash()), peer.root().as_ref().map(|root| root.repr_hash().0));
    compare(c, "dictionaries/fill-and-hash", || dictionary().root().map(|root| *root.hash()), tycho_dictionary);
    let our_value =
        |key: u32| ours.get(&Key::from_u64(key.into(), 32), &mut Free).unwrap().unwrap().peek_uint(32).unwrap();
    let peer_value = |key| u64::from(peer.get(key).unwrap().unwrap());
    compare(c, "dictionaries/look-up", || keys().map(our_value).sum::<u64>(), || keys().map(peer_value).sum::<u64>());

    // Made only if a filter leaves these benchmarks in.
    let bytes = LazyCell::new(|| boc::encode(&tree(0, LARGE_TREE)));
    let read = || boc::decode(&bytes).unwrap();
    let peer_read = || Boc::decode(&*bytes).unwrap();
    compare(c, "bags/read-a-million", read, peer_read);
    compare(c, "bags/read-and-hash-a-million", || *read().hash(), peer_read);
    let (ours, peer) = (LazyCell::new(read), LazyCell::new(peer_read));
    compare(c, "bags/write-a-million", || boc::encode(&ours), || Boc::encode(&*peer));
}
