use std::collections::BTreeMap;

use super::*;
use crate::Int;

fn value(number: u64) -> Builder {
    Builder::new().store_uint(number, 32).unwrap().clone()
}

fn number(value: Slice) -> u64 {
    value.peek_uint(32).unwrap()
}

/// Small keys keep forks dense; the multiples spread them over long labels.
fn random_key(random: &mut fastrand::Rng, bits: usize, signed: bool) -> i128 {
    let width = bits.min(100);
    let key = (random.u128(..64) * [1, 1 << (width / 2), u128::MAX >> 29][random.usize(..3)] % (1 << width)) as i128;
    if signed { key - (1 << (width - 1)) } else { key }
}

#[test]
fn agrees_with_a_btree_map() {
    let mut random = fastrand::Rng::with_seed(1);
    for (bits, signed) in [(1, false), (5, true), (32, false), (64, true), (65, false), (257, true), (900, false)] {
        let (mut dict, mut model) = (Dict::new(None, bits), BTreeMap::new());
        let entry = |found: Option<(Key, Slice)>| found.map(|(key, value)| (key.to_int(signed), number(value)));
        let expected = |found: Option<(&i128, &u64)>| found.map(|(&key, &value)| (Int::from(key), value));
        for step in 0..if cfg!(miri) { 20 } else { 400 } {
            let index = random_key(&mut random, bits, signed);
            let key = Key::from_int(&index.into(), bits, signed).unwrap();
            let old = model.get(&index).copied();
            assert_eq!(dict.get(&key, &mut Free).unwrap().map(number), old);
            let above = dict.nearest(&key, Direction::Up, false, signed, &mut Free).unwrap();
            assert_eq!(entry(above), expected(model.range(index + 1..).next()));
            let below = dict.nearest(&key, Direction::Down, true, signed, &mut Free).unwrap();
            assert_eq!(entry(below), expected(model.range(..=index).next_back()));
            let greatest = dict.extreme(Direction::Up, signed, &mut Free).unwrap();
            assert_eq!(entry(greatest), expected(model.last_key_value()));
            match [Some(Mode::Set), Some(Mode::Replace), Some(Mode::Add), None][random.usize(..4)] {
                Some(mode) => {
                    assert_eq!(dict.set(&key, &value(step), mode, &mut Free).unwrap().map(number), old);
                    model.extend(mode.writes(old.is_some()).then_some((index, step)));
                }
                None => assert_eq!(dict.remove(&key, &mut Free).unwrap().map(number), model.remove(&index)),
            }
        }
        let listed = dict.iter_ordered(Direction::Up, signed).map(|found| entry(found.ok()));
        assert!(listed.eq(model.iter().map(Some).map(expected)));

        let mut rebuilt = Dict::new(None, bits);
        for (key, value) in dict.iter().map(Result::unwrap) {
            rebuilt.set(&key, &value, Mode::Add, &mut Free).unwrap();
        }
        assert_eq!(rebuilt, dict, "the cells depend on the entries alone");
    }
}

#[test]
fn a_subdictionary_holds_the_keys_with_the_prefix() {
    let mut dict = Dict::new(None, 8);
    for key in [0x11, 0x52, 0x57, 0x68] {
        dict.set(&Key::from_u64(key, 8), &value(key), Mode::Set, &mut Free).unwrap();
    }
    let keys = |prefix, remove| {
        let subdict = dict.subdict(&Key::from_u64(prefix, 4), remove, &mut Free).unwrap();
        subdict.iter().map(|entry| entry.unwrap().0.to_u64()).collect::<Vec<_>>()
    };
    assert_eq!([keys(5, false), keys(5, true), keys(7, true)], [vec![0x52, 0x57], vec![2, 7], vec![]]);
}

#[test]
fn no_key_of_a_prefix_dictionary_begins_with_another() {
    let mut dict = PrefixDict::new(None, 8);
    let mut add = |key, bits| dict.set(&Key::from_u64(key, bits), &value(key), Mode::Add, &mut Free).unwrap();
    assert_eq!([add(0b101, 3), add(0b11, 2), add(0b10, 2), add(0b1101, 4)], [true, true, false, false]);
    let (found, len) = dict.find_prefix(&Key::from_u64(0b10_1111, 6), &mut Free).unwrap().unwrap();
    assert_eq!((number(found), len), (0b101, 3));
    assert_eq!(dict.remove(&Key::from_u64(0b101, 3), &mut Free).unwrap().map(number), Some(0b101));
    assert_eq!(dict.get(&Key::from_u64(0b11, 2), &mut Free).unwrap().map(number), Some(0b11));
}

#[test]
fn malformed_nodes_are_errors() {
    let get = |bits, len| {
        let root = Builder::new().store_uint(bits, len).unwrap().build().unwrap();
        Dict::new(Some(root), 8).get(&Key::from_u64(0, 8), &mut Free)
    };
    assert_eq!(get(0b0111, 4), Err(Exception::CellUnderflow), "the label is cut short");
    assert_eq!(get(0b00, 2), Err(Exception::Dictionary), "the fork has no branches");
}
