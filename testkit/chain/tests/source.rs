//! A chain that lies over a state kept elsewhere.

use std::rc::Rc;

use fift_chain::internal::{ChainInternals, Source};
use fift_chain::vm::transaction::{Account, Block, Config, Status};
use fift_chain::vm::{Builder, Cell, Hash};
use fift_chain::{Address, Chain, Error};

const LISTED: Address = Address { workchain: 0, account: [1; 32] };
const UNREADABLE: Address = Address { workchain: 0, account: [2; 32] };

/// `DROP n INT`: any get-method gives `n`.
fn giving(digit: u8) -> Cell {
    Builder::new().store_bytes(&[0x30, 0x70 + digit]).unwrap().build().unwrap()
}

/// One account, whose code is a library.
struct Elsewhere;

impl Source for Elsewhere {
    fn account(&self, address: Address) -> Result<Account, String> {
        if address != LISTED {
            return Err("no answer".to_owned());
        }
        let code = Cell::library(giving(7).hash());
        Ok(Account::active(address, code, Cell::default(), 5, &Config::mainnet(), &Block::default()).unwrap())
    }

    fn library(&self, _: &Hash) -> Option<Cell> {
        Some(giving(7))
    }
}

fn chain() -> Chain {
    let mut chain = Chain::new();
    chain.set_source(Rc::new(Elsewhere), 0);
    chain
}

#[test]
fn the_source_has_what_the_chain_has_neither_written_nor_deleted() {
    let mut chain = chain();
    assert_eq!(chain.get(LISTED, 1, []).unwrap().coins(0), Ok(7));
    assert_eq!(chain.set_balance(UNREADABLE, 1), Err(Error::Source("no answer".to_owned())));

    chain.set_balance(LISTED, 9).unwrap();
    let written = chain.look_up(LISTED).unwrap();
    assert_eq!((written.status(), written.balance().coins), (Status::Active, 9));
    chain.put_account(Account::absent(LISTED));
    assert_eq!(chain.look_up(LISTED).unwrap().status(), Status::Absent);
}

#[test]
fn a_library_with_another_hash_is_not_used() {
    let mut chain = chain();
    chain.set_code(LISTED, Cell::library(giving(8).hash())).unwrap();
    assert!(matches!(chain.get(LISTED, 1, []), Err(Error::GetMethod { exit_code: 9, .. })));
}

#[test]
fn an_override_runs_and_leaves_the_state_alone() {
    let mut chain = chain();
    chain.override_code(LISTED, giving(3));
    assert_eq!(chain.get(LISTED, 1, []).unwrap().coins(0), Ok(3));
    assert_eq!(chain.look_up(LISTED).unwrap().code(), Some(&Cell::library(giving(7).hash())));
}
