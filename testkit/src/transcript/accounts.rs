//! What accounts are called. No two have one name, so a name can stand for an address.

use std::rc::Rc;

use fift_vm::{Address, Cell};
use rpds::HashTrieMap;

use super::names::word;

/// A clone costs the same however many names there are.
#[derive(Clone, Default)]
pub(super) struct Accounts {
    by_address: HashTrieMap<Address, Account>,
    holders: HashTrieMap<Rc<str>, Address>,
    /// The last number that each name has been given with.
    numbers: Numbers,
    format_1_numbers: Numbers,
}

#[derive(Clone)]
pub(super) struct Account {
    pub name: Rc<str>,
    /// Format 1 let accounts share a name, and knew no code behind a library cell.
    pub format_1_name: Rc<str>,
    /// The code that it was deployed with.
    pub code: Option<Cell>,
    /// What it was called after, unless the test has named it.
    namesake: Option<Rc<str>>,
}

#[derive(Clone, Default)]
struct Numbers(HashTrieMap<Rc<str>, usize>);

impl Numbers {
    /// `wallet`, then `wallet#2`.
    fn next(&mut self, base: &str) -> Rc<str> {
        let number = self.0.get(base).map_or(1, |earlier| earlier + 1);
        self.0.insert_mut(base.into(), number);
        numbered(base, number)
    }
}

/// The name of the account or the code that is the given number among those called `base`.
pub(super) fn numbered(base: &str, number: usize) -> Rc<str> {
    if number == 1 { word(base).into() } else { word(&format!("{base}#{number}")).into() }
}

impl Accounts {
    pub fn get(&self, address: &Address) -> Option<&Account> {
        self.by_address.get(address)
    }

    /// Gives an account the test's name for it. Of two that the test calls alike, the second gets a number.
    pub fn name(&mut self, address: Address, given: &str) {
        let wanted: Rc<str> = word(given).into();
        let earlier = self.get(&address).cloned();
        if earlier.as_ref().is_some_and(|earlier| earlier.namesake.is_none() && earlier.format_1_name == wanted) {
            return;
        }
        if let Some(earlier) = &earlier {
            self.holders.remove_mut(&earlier.name);
        }
        self.make_way_for(&wanted);
        let name = if self.holders.contains_key(&wanted) { self.next_free(given) } else { Rc::clone(&wanted) };
        let code = earlier.and_then(|earlier| earlier.code);
        self.put(address, Account { name, format_1_name: wanted, code, namesake: None });
    }

    /// Renames an account that has this name only from its code.
    fn make_way_for(&mut self, name: &str) {
        let Some(&address) = self.holders.get(name) else { return };
        let holder = self.by_address[&address].clone();
        if let Some(namesake) = &holder.namesake {
            let renamed = self.next_free(namesake);
            self.holders.remove_mut(name);
            self.put(address, Account { name: renamed, ..holder });
        }
    }

    /// Notes a deployment. An account without a name is called after `namesake`.
    pub fn deployed(&mut self, address: Address, code: &Cell, namesake: &str, format_1_namesake: &str) {
        let code = Some(code.clone());
        let account = match self.get(&address) {
            Some(known) => Account { code, ..known.clone() },
            None => Account {
                name: self.next_free(namesake),
                format_1_name: self.format_1_numbers.next(format_1_namesake),
                code,
                namesake: Some(namesake.into()),
            },
        };
        self.put(address, account);
    }

    fn next_free(&mut self, base: &str) -> Rc<str> {
        loop {
            let name = self.numbers.next(base);
            if !self.holders.contains_key(&name) {
                return name;
            }
        }
    }

    fn put(&mut self, address: Address, account: Account) {
        self.holders.insert_mut(Rc::clone(&account.name), address);
        self.by_address.insert_mut(address, account);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_accounts_share_a_name_and_the_tests_own_comes_first() {
        let addresses = [1, 2, 3, 4].map(|byte| Address { workchain: 0, account: [byte; 32] });
        let mut accounts = Accounts::default();
        accounts.deployed(addresses[0], &Cell::default(), "wallet", "wallet");
        for address in [addresses[1], addresses[2], addresses[2]] {
            accounts.name(address, "wallet");
        }
        accounts.deployed(addresses[3], &Cell::default(), "wallet", "wallet");
        let named = addresses.map(|address| accounts.get(&address).unwrap());
        assert_eq!(named.map(|account| &*account.name), ["wallet#2", "wallet", "wallet#3", "wallet#4"]);
        assert_eq!(named.map(|account| &*account.format_1_name), ["wallet", "wallet", "wallet", "wallet#2"]);
    }
}
