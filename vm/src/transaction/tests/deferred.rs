//! Transactions whose cells are made later, or never, against those that are made at once.

use super::*;
use crate::transaction::submission::submit_for_effects;

/// A tree with many shared cells.
fn tree(random: &mut fastrand::Rng, entries: usize) -> Cell {
    let mut dict = Dict::new(None, 10);
    for _ in 0..entries {
        let value = cell(|b| b.store_uint(random.u64(..3), 8));
        dict.set(&Key::from_u64(random.u64(..1 << 10), 10), &value, Mode::Set, &mut Free).unwrap();
    }
    dict.into_root().unwrap_or_default()
}

/// The puppet, which returns before it comes to `ballast`.
fn code_with(ballast: Cell) -> Cell {
    cell(|b| b.store_bytes(PUPPET)?.store_bytes(&[0xdb, 0x30])?.store_ref(ballast))
}

#[test]
fn waiting_changes_no_bit() {
    let mut random = fastrand::Rng::with_seed(3);
    let (mut engine, codes) = (Engine::new(), CountedCodes::default());
    let mut waited = 0;
    for version in if cfg!(miri) { 15..=15 } else { Config::VERSIONS } {
        let config = Config::mainnet().with_version(version).unwrap();
        let ballast = tree(&mut random, 30);
        let mut prompt = Account::active(CONTRACT, code_with(ballast.clone()), Cell::default(), TON, &config, &block());
        let mut deferred = prompt.clone().unwrap();
        let mut unread = Vec::new();
        for round in 0..if cfg!(miri) { 6 } else { 120 } {
            let entries = [0, 5, 30, 60][random.usize(..4)];
            let data = match random.u8(..5) {
                0 => deferred.data().cloned().unwrap(),
                1 => cell(|b| b.store_ref(ballast.clone())?.store_ref(tree(&mut random, entries))),
                _ => tree(&mut random, entries),
            };
            let mut actions = action_list(&[Order::Send(random.u8(..4), random.u128(..2 * TON))]);
            if random.u8(..10) == 0 {
                let code = code_with(tree(&mut random, entries));
                actions = cell(|b| b.store_ref(actions)?.store_uint(crate::action_tag::SET_CODE, 32)?.store_ref(code));
            }
            let inbound = message(SENDER, CONTRACT, TON, cell(|b| b.store_ref(actions)?.store_ref(data)));
            let (block, input) = (Block { now: NOW + 1000 * round, ..block() }, Input::Message(&inbound));
            let machine = &mut |run| engine.run(run);

            let expected = execute(&config, &block, &prompt.unwrap(), input, machine).unwrap();
            let codes = Some(&codes).filter(|_| random.u8(..20) > 0);
            let (effects, after) = submit_for_effects(&config, &block, &deferred, input, codes, machine).unwrap();
            assert_eq!(
                (after.balance(), after.content.used),
                (expected.account.balance(), expected.account.content.used)
            );
            waited += usize::from(after.content.index_hash.as_ref().is_some_and(|hash| hash.get().is_none()));
            prompt = Ok(expected.account.clone());
            deferred = after.clone();
            unread.push((effects, after, expected));
        }
        random.shuffle(&mut unread);
        for (effects, after, expected) in unread {
            assert_eq!(after.to_cell(), expected.account.to_cell());
            assert_eq!(effects.to_transaction().cell, expected.cell);
        }
    }
    assert!(waited > if cfg!(miri) { 0 } else { 100 }, "only {waited} storage dictionaries waited");
}

#[test]
fn a_transaction_that_cannot_be_written_fails_at_once() {
    let config = Config::mainnet();
    let deep = (1..Cell::MAX_DEPTH).fold(Cell::default(), |inner, _| cell(|b| b.store_ref(inner)));
    let inbound = message(SENDER, CONTRACT, TON, cell(|b| b.store_ref(deep)));
    let (input, machine) = (Input::Message(&inbound), &mut |run| Engine::new().run(run));
    let expected = execute(&config, &block(), &puppet(&config), input, machine).unwrap_err();
    let codes = CountedCodes::default();
    let deferred = submit_for_effects(&config, &block(), &puppet(&config), input, Some(&codes), machine);
    assert_eq!(deferred.unwrap_err().error, expected);
}

/// One transaction can deploy a code and then replace it.
#[test]
fn a_census_beside_a_code_forgets_it_once_it_is_replaced() {
    let mut random = fastrand::Rng::with_seed(4);
    let [first, second, data] = [30, 20, 10].map(|entries| tree(&mut random, entries));
    let mut beside = census::Census::new().beside(CountedCodes::default().get(&first));
    for code in [first, second] {
        let roots = || [code.clone(), data.clone()].into_iter().collect();
        let mut fresh = census::Census::new();
        fresh.replace_roots(roots());
        beside.replace_roots(roots());
        assert_eq!(beside.size, fresh.size);
    }
}
