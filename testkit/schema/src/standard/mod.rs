//! The built-in types, and how a standard contract is known by its code.

use std::rc::Rc;

use fift_vm::internal::dict::{Dict, Free, Key};
use fift_vm::{Cell, Int, method_id};

use crate::model::{Constructor, Schema};
use crate::read::read_tlb;

const SOURCES: [&str; 4] =
    [include_str!("common.tlb"), include_str!("jetton.tlb"), include_str!("nft.tlb"), include_str!("wallet.tlb")];
/// The width of a key in the dictionary of methods that compilers put in the code's first reference.
const METHOD_ID_BITS: usize = 19;

enum Mark {
    /// The code has this get-method.
    Method(&'static str),
    /// For code without a dictionary of methods.
    CodeHash(&'static str),
}

struct Standard {
    mark: Mark,
    storage: &'static [&'static str],
    externals: &'static [&'static str],
}

/// Standards fix messages and get-methods, but not storage. These layouts are those of the usual implementations, and
/// one is shown only if it accounts for every bit.
const STANDARDS: &[Standard] = &[
    Standard {
        mark: Mark::Method("get_wallet_data"),
        storage: &["JettonWalletStorage", "GovernedJettonWalletStorage"],
        externals: &[],
    },
    Standard {
        mark: Mark::Method("get_jetton_data"),
        storage: &["JettonMinterStorage", "GovernedJettonMinterStorage"],
        externals: &[],
    },
    Standard {
        mark: Mark::Method("get_authority_address"),
        storage: &["SbtItemStorage", "NewNftItemStorage"],
        externals: &[],
    },
    Standard { mark: Mark::Method("get_nft_data"), storage: &["NftItemStorage", "NewNftItemStorage"], externals: &[] },
    Standard { mark: Mark::Method("get_collection_data"), storage: &["NftCollectionStorage"], externals: &[] },
    Standard { mark: Mark::Method("is_signature_allowed"), storage: &["WalletV5Storage"], externals: &[] },
    Standard { mark: Mark::Method("get_plugin_list"), storage: &["WalletV4Storage"], externals: WALLET_V4_ORDERS },
    Standard { mark: Mark::CodeHash(WALLET_V3_R1), storage: &["WalletV3Storage"], externals: &["WalletV3Send"] },
    Standard { mark: Mark::CodeHash(WALLET_V3_R2), storage: &["WalletV3Storage"], externals: &["WalletV3Send"] },
];

const WALLET_V4_ORDERS: &[&str] =
    &["WalletV4Send", "WalletV4DeployPlugin", "WalletV4InstallPlugin", "WalletV4RemovePlugin"];
const WALLET_V3_R1: &str = "b61041a58a7980b946e8fb9e198e3c904d24799ffa36574ea4251c41a566f581";
const WALLET_V3_R2: &str = "84dafa449f98a6987789ba232358072bc0f76dc4524002a5d0918b9a75d2d599";

thread_local! {
    static SCHEMA: Schema = read_tlb("standard", &SOURCES.concat(), None).expect("a test reads the built-in types");
}

pub(crate) fn schema() -> Schema {
    SCHEMA.with(Schema::clone)
}

pub(crate) fn storage_of(code: &Cell) -> Vec<Rc<Constructor>> {
    constructors(code, |standard| standard.storage)
}

pub(crate) fn externals_of(code: &Cell) -> Vec<Rc<Constructor>> {
    constructors(code, |standard| standard.externals)
}

fn constructors(code: &Cell, names: fn(&Standard) -> &[&str]) -> Vec<Rc<Constructor>> {
    let names = STANDARDS.iter().filter(|standard| standard.mark.is_on(code)).flat_map(names);
    names.flat_map(|name| schema().0.names[*name][0].constructors.clone()).collect()
}

impl Mark {
    fn is_on(&self, code: &Cell) -> bool {
        match self {
            Self::Method(name) => {
                let methods = Dict::new(code.refs().first().cloned(), METHOD_ID_BITS);
                matches!(methods.get(&Key::from_i64(method_id(name).into(), METHOD_ID_BITS), &mut Free), Ok(Some(_)))
            }
            Self::CodeHash(hash) => code.refs().is_empty() && Int::from_str_radix(hash, 16) == Some(code.hash().into()),
        }
    }
}
