//! The built-in configuration, and changing it by name.

use super::*;
use crate::{Int, Tuple};

#[test]
fn parameters_have_the_hashes_of_mainnets() {
    let config = Config::mainnet();
    for (number, hash) in [
        (5, "2d284c94791bff3ad5362f90419a041ff4cc9fb0806cd252aaa6eb5e3084a86a"),
        (18, "0721d497c31b355ceb1ce1885d51a7d1b1f84a30a40400ebc6c792d76b23d5d8"),
        (20, "3806f08bd71c647291217e9d043a018e8a9826e1943975bc1e9c97b1c2333267"),
        (25, "260f1bacb2955389bda680175cb5d0c9dfdebe6f3b611812416140fbdd5a8b61"),
        (31, "424dbee8b8162c4801636b9aaf982344281c5a210c05865c634ab60c2d6f1ae4"),
        (43, "78106e91fe6acabc49c5e3d0387e7b0ccd39010b13c9373399f36f000bf723f7"),
        (44, "b7a2acf20d5e67637b967b720041c5862e1686d0bb57656249ed10554e96322e"),
        (45, "7af14f53473d5d766ddd8a943935a17e5827969adb9ba004cc04085ef30b0b6b"),
    ] {
        let found = Int::from(config.parameter(number).unwrap().hash());
        assert_eq!(Some(found), Int::from_str_radix(hash, 16), "parameter {number}");
    }
}

#[test]
fn each_named_value_changes_alone() {
    let (config, names) = (Config::mainnet(), Config::value_names());
    for name in &names {
        let changed = config.with_value(name, 77).unwrap();
        let differing: Vec<_> = names.iter().filter(|name| changed.value(name) != config.value(name)).collect();
        assert_eq!((differing, changed.value(name)), (vec![name], Some(77)));
    }
    assert_eq!(config.value("mc_lump_price"), Some(10_000_000));
    assert_eq!(config.value("mc_max_msg_bits"), None);
    for name in ["max_acc_fixed_prefix_length", "no_such_name"] {
        assert!(matches!(config.with_value(name, 256), Err(Error::Value(_))), "{name}");
    }
}

#[test]
fn a_parameter_can_be_removed_unless_transactions_need_it() {
    let config = Config::mainnet().without_parameter(43).unwrap();
    assert_eq!((config.parameter(43), config.value("max_msg_extra_currencies")), (None, Some(2)));
    assert_eq!(config.without_parameter(21).unwrap_err(), Error::MissingParameter(21));
}

#[test]
fn invented_blocks_count_down_as_far_as_there_are_any() {
    let mut block = Block::default();
    block.invent_previous_blocks(250);
    let blocks = block.previous_blocks.unwrap();
    let number = |id: &crate::Value| id.as_tuple().unwrap()[2].as_i64().unwrap();
    let numbers = |list: Option<&Tuple>| list.unwrap().iter().map(number).collect::<Vec<_>>();
    assert_eq!(numbers(blocks[0].as_tuple()), (235..=250).rev().collect::<Vec<_>>());
    assert_eq!((number(&blocks[1]), numbers(blocks[2].as_tuple())), (0, vec![200, 100, 0]));
}
