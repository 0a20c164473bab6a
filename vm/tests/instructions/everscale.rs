//! The Everscale dialect, but for its continuations, documents and elections.

use std::rc::Rc;

use fift_vm::internal::{IndexedAccount, isa};
use fift_vm::{Address, Cell, Dialect, Run, Tuple, Value};

use crate::context::{with_params, with_prices};
use crate::{cell, everscale, ints, outcome, result, ton};

#[test]
fn ton_has_none_of_its_instructions() {
    let shared = ["STREF3CONST", "INITCODEHASH", "STORAGEFEE", "SEQNO"];
    let own = isa::instructions().filter(|row| row.dialect == Dialect::Everscale && !shared.contains(&row.mnemonic));
    for row in own {
        let on_ton = outcome(ton(row.mnemonic, []));
        let is_clevel = row.mnemonic == "LDCONT";
        assert_eq!((on_ton.exit_code, on_ton.gas_used), if is_clevel { (2, 76) } else { (6, 60) }, "{}", row.mnemonic);
        if ["GASREMAINING", "COPYLEFT"].contains(&row.mnemonic) {
            continue;
        }
        assert_eq!(result(everscale(row.mnemonic, [])), Err(2), "{}", row.mnemonic);
        assert_eq!(result(everscale(row.mnemonic, vec![Tuple::new().into(); 2])), Err(7), "{}", row.mnemonic);
    }
}

#[test]
fn zeros_go_under_the_flag_or_under_the_value_below_it() {
    for (mnemonic, flag, inserted) in [
        ("ZEROSWAPIF", 1, ints([7, 0, 1])),
        ("ZEROSWAPIFNOT", 0, ints([7, 0, 0])),
        ("ZEROROTRIF", 1, ints([0, 7, 1])),
        ("ZEROROTRIFNOT", 0, ints([0, 7, 0])),
        ("ZEROSWAPIF2", 1, ints([7, 0, 0, 1])),
        ("ZEROSWAPIFNOT2", 0, ints([7, 0, 0, 0])),
        ("ZEROROTRIF2", 1, ints([0, 0, 7, 1])),
        ("ZEROROTRIFNOT2", 0, ints([0, 0, 7, 0])),
    ] {
        assert_eq!(result(everscale(mnemonic, ints([7, flag]))), Ok(inserted), "{mnemonic}");
        assert_eq!(result(everscale(mnemonic, ints([7, 1 - flag]))), Ok(ints([7, 1 - flag])), "{mnemonic}");
    }
}

#[test]
fn stref3const_is_the_stsliceconst_that_ton_sees() {
    let refs = [1, 2, 3].map(|number| cell(&[(number, 8)], &[]));
    let mut run = Run::new(cell(&[(0xc8cf_e2c9, 32)], &refs));
    let on_ton = outcome(run.clone());
    run.dialect = Dialect::Everscale;
    assert_eq!(on_ton.stack, [cell(&[], &refs).into()]);
    assert_eq!(outcome(run), on_ton);
    assert_eq!(result(everscale("NEWC xCFE2", [])), Err(6));
}

#[test]
fn gas_is_bought_at_the_price_in_c7_or_else_at_a_thousand() {
    assert_eq!(result(with_prices(everscale("GRAMTOGAS x01 GASTOGRAM", ints([10, 100])))), Ok(ints([33, 30])));
    assert_eq!(result(everscale("GRAMTOGAS x01 GASTOGRAM", ints([2, 5999]))), Ok(ints([5, 2000])));
    assert_eq!(result(everscale("GRAMTOGAS", ints([-1]))), Ok(ints([0])));
    assert_eq!(result(everscale("GRAMTOGAS", [u128::MAX.into()])), Ok(ints([i64::MAX])));
    assert_eq!(result(everscale("x83FE GASTOGRAM ISNAN", [])), Ok(ints([-1])));
    assert_eq!(result(everscale("x83FF GRAMTOGAS", [])), Ok(ints([i64::MAX])));
    assert_eq!(outcome(everscale("BUYGAS", ints([500_000]))).gas_limit, 500);
    assert_eq!(result(everscale("BUYGAS", ints([25_000]))), Err(-14));
}

#[test]
fn three_parameters_have_other_names() {
    let run = everscale("INITCODEHASH STORAGEFEE SEQNO", []);
    assert_eq!(result(with_params(run.clone(), (11..14).map(|index| (index, index.into())))), Ok(ints([11, 12, 13])));
    assert_eq!(result(run), Err(5));
}

#[test]
fn copyleft_adds_one_action_outside_the_masterchain() {
    let run = |words, workchain, author_bits| {
        let run = everscale(words, [cell(&[(9, author_bits)], &[]).to_slice().into(), 2.into()]);
        with_params(run, [(8, Address { workchain, account: [1; 32] }.to_slice().into())])
    };
    let action = cell(&[(0x2448_6f7a, 32), (2, 8), (9, 256)], &[Cell::default()]);
    assert_eq!(outcome(run("COPYLEFT", 0, 256)).committed.unwrap().actions, action);
    assert_eq!(result(run("2DUP COPYLEFT COPYLEFT", 0, 256)), Err(14));
    assert_eq!(result(run("2DUP COPYLEFT COPYLEFT", -1, 256)), Err(14));
    let in_masterchain = outcome(run("COPYLEFT", -1, 256));
    assert_eq!((in_masterchain.stack, in_masterchain.committed.unwrap().actions), (vec![], Cell::default()));
    assert_eq!(result(run("COPYLEFT", 0, 257)), Err(7));
}

#[test]
fn accounts_are_found_by_each_of_their_hashes() {
    let number = |number| cell(&[(number, 8)], &[]);
    let account = |name, [initial_code, code, data]: [u64; 3]| IndexedAccount {
        address: Address::default(),
        shard_account: number(name),
        coins: 0,
        initial_code: Some(number(initial_code)),
        code: Some(number(code)),
        data: Some(number(data)),
    };
    let accounts = vec![account(101, [1, 2, 3]), account(102, [1, 1, 2])];
    let find = |mnemonic, wanted| {
        let mut run = everscale(&format!("HASHCU NEWC xCBFF ENDC CTOS {mnemonic}"), [number(wanted).into()]);
        let accounts = accounts.clone();
        fift_vm::internal::set_accounts(&mut run, Rc::new(move || accounts.clone()));
        result(run).unwrap().remove(0)
    };
    let list = |names: &[u64]| {
        let pair = |rest, &name| Tuple::from(vec![number(name).into(), rest]).into();
        names.iter().rev().fold(Value::from(Tuple::new()), pair)
    };
    assert_eq!(find("FIND_BY_INIT_CODE_HASH", 1), list(&[101, 102]));
    assert_eq!(find("FIND_BY_CODE_HASH", 2), list(&[101]));
    assert_eq!(find("FIND_BY_DATA_HASH", 2), list(&[102]));
    assert_eq!(find("FIND_BY_DATA_HASH", 1), list(&[]));
    assert_eq!(result(everscale("FIND_BY_CODE_HASH", [number(1).to_slice().into()])), Err(9));
}

#[test]
fn the_instructions_on_documents_exist_only_with_their_feature() {
    let expected = if cfg!(feature = "everscale-documents") { (0, 531) } else { (6, 60) };
    let zip = outcome(everscale("xC716", [Cell::default().into()]));
    assert_eq!((zip.exit_code, zip.gas_used), expected);
}

#[test]
fn the_gas_that_remains_is_after_the_instructions_own() {
    let mut run = everscale("GASREMAINING", []);
    run.gas_limit = 1000;
    assert_eq!(result(run), Ok(ints([974])));
}

#[test]
fn the_sixth_signature_and_each_later_one_cost_6500() {
    let gas = |checks: usize| {
        let operands = [1.into(), cell(&[(3, 256), (4, 256)], &[]).to_slice().into(), 9.into()];
        let stack: Vec<Value> = operands.iter().cycle().take(3 * checks).cloned().collect();
        outcome(everscale(&"CHKSIGNU DROP ".repeat(checks), stack)).gas_used
    };
    assert_eq!([gas(5) - gas(4), gas(6) - gas(5), gas(11) - gas(10)], [26 + 18, 6500 + 18, 6500 + 18]);
}

#[test]
fn addresses_may_be_variable_or_anycast_and_have_data_after_them() {
    let slice = |fields: &[(u64, usize)]| Value::from(cell(fields, &[]).to_slice());
    let variable = [(0b110, 3), (8, 9), (0, 32), (5, 8)];
    assert_eq!(result(everscale("LDMSGADDR", [slice(&variable)])), Ok(vec![slice(&variable), slice(&[])]));
    assert_eq!(result(ton("LDMSGADDR", [slice(&variable)])), Err(9));
    assert_eq!(
        result(everscale("REWRITEVARADDRQ", [slice(&variable)])),
        Ok(vec![0.into(), slice(&[(5, 8)]), true.into()])
    );
    assert_eq!(result(everscale("REWRITESTDADDRQ", [slice(&variable)])), Ok(ints([0])));

    let empty_prefix_and_more = [(0b101, 3), (0, 5), (0xff, 8), (7, 256), (1, 1)];
    assert_eq!(result(everscale("REWRITESTDADDR", [slice(&empty_prefix_and_more)])), Ok(ints([-1, 7])));
    assert_eq!(result(everscale("PARSEMSGADDR", [slice(&[(0b001, 3)])])), Ok(vec![Tuple::from(ints([0])).into()]));
    assert_eq!(result(everscale("PARSEMSGADDR", [slice(&[(0b100, 3)])])), Err(9));
}

#[test]
fn skipping_the_last_bits_drops_the_references() {
    let slice = cell(&[(0b101, 3)], &[Cell::default()]).to_slice();
    let rest = cell(&[(0b10, 2)], &[]).to_slice();
    assert_eq!(result(everscale("SDSKIPLAST", [slice.into(), 1.into()])), Ok(vec![rest.into()]));
}

#[test]
fn some_operands_that_ton_takes_are_out_of_range() {
    let look_up = |key: i64| vec![key.into(), Value::NULL, 8.into()];
    for (mnemonic, stack, exit_code) in [
        ("DICTUGET", look_up(256), 5),
        ("DICTUGETJMP", look_up(-1), 4),
        ("DICTIGETJMPZ", look_up(128), 5),
        ("RAWRESERVE", ints([1, 16]), 5),
        ("CHANGELIB", ints([1, 16]), 5),
        ("SETGASLIMIT", vec![u64::MAX.into()], 5),
    ] {
        assert_eq!(result(everscale(mnemonic, stack.clone())), Err(exit_code), "{mnemonic}");
        assert_eq!(outcome(ton(mnemonic, stack)).exit_code, 0, "{mnemonic}");
    }
    for (mnemonic, stack) in
        [("DICTUGET", look_up(255)), ("DICTIGETJMPZ", look_up(-128)), ("RAWRESERVE", ints([1, 15]))]
    {
        assert_eq!(outcome(everscale(mnemonic, stack.clone())), outcome(ton(mnemonic, stack)), "{mnemonic}");
    }
}
