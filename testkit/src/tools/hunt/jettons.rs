//! Standard jettons (TEP-74): counting the stranger's, and getting it some.

use fift_chain::internal::ChainInternals;
use fift_chain::{Chain, TON};
use fift_vm::{Address, Cell, Exception};

use super::position::contracts;
use super::step::Step;

const TRANSFER: u32 = 0x0f8a_7ea5;
/// What a gift carries for its fees. Some of it stays in the stranger's wallet.
pub(super) const GIFT_VALUE: u128 = TON / 4;
/// How many results `get_wallet_data` has.
const WALLET_DATA: usize = 4;

#[derive(Clone)]
pub(super) struct Jetton {
    pub minter: Address,
    /// Of the stranger and of its accomplice. They need not exist.
    pub wallets: [Address; 2],
}

impl Jetton {
    /// The jetton that `contract` mints, if it is a minter.
    pub fn of(chain: &Chain, contract: Address, strangers: [Address; 2]) -> Option<Self> {
        let wallet_of = |owner: Address| {
            let reply = chain.get(contract, "get_wallet_address", [owner.into()]).ok()?;
            reply.address(0).ok().filter(|&wallet| reply.stack.len() == 1 && wallet != owner)
        };
        Some(Self { minter: contract, wallets: [wallet_of(strangers[0])?, wallet_of(strangers[1])?] })
    }

    /// How many the stranger and its accomplice have.
    pub fn held(&self, chain: &Chain) -> u128 {
        let balances = self.wallets.iter().filter_map(|&wallet| WalletData::of(chain, wallet));
        balances.fold(0, |sum, data| sum.saturating_add(data.balance))
    }

    /// An ordinary transfer to the stranger, of half of what the richest treasury has.
    pub fn gift(&self, chain: &Chain, stranger: Address) -> Option<Step> {
        let wallets = contracts(chain).filter_map(|account| WalletData::of(chain, account.address()));
        let holders = wallets.filter(|data| data.minter == self.minter && chain.is_treasury(data.owner));
        let richest = holders.max_by_key(|data| data.balance).filter(|data| data.balance > 1)?;
        let body = transfer(richest.balance / 2, stranger, richest.owner, 0).ok()?;
        Some(Step::internal(richest.owner, richest.wallet, GIFT_VALUE, body))
    }
}

struct WalletData {
    wallet: Address,
    balance: u128,
    owner: Address,
    minter: Address,
}

impl WalletData {
    fn of(chain: &Chain, wallet: Address) -> Option<Self> {
        let reply = chain.get(wallet, "get_wallet_data", []).ok().filter(|reply| reply.stack.len() == WALLET_DATA)?;
        Some(Self {
            wallet,
            balance: reply.coins(0).ok()?,
            owner: reply.address(1).ok()?,
            minter: reply.address(2).ok()?,
        })
    }
}

/// The receiver is notified with `forwarded` nanotons, unless that is zero.
pub(super) fn transfer(amount: u128, to: Address, response: Address, forwarded: u128) -> Result<Cell, Exception> {
    let mut body = fift_chain::body(TRANSFER);
    body.store_coins(amount)?.store_address(&to)?.store_address(&response)?;
    body.store_maybe_ref(None)?.store_coins(forwarded)?.store_bit(false)?;
    Ok(body.build()?)
}
