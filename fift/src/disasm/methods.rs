//! Method ids, their usual names, and the dictionaries that hold their code.

use std::sync::LazyLock;

use fift_vm::internal::dict::{Dict, Direction, Key, PrefixDict};
use fift_vm::internal::isa::{Argument, Decoded};
use fift_vm::{Cell, Slice, method_id};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many more entries than cells a dictionary of code may have.
const SPARE_ENTRIES: usize = 1 << 14;

/// The entry points that the network calls, from id 0 downwards.
pub(crate) const RESERVED: &[&str] =
    &["recv_internal", "recv_external", "run_ticktock", "split_prepare", "split_install"];

/// The get-methods of the standard contracts and token interfaces.
const WELL_KNOWN: &str = "seqno get_public_key get_subwallet_id is_plugin_installed get_plugin_list get_extensions \
    is_signature_allowed processed? get_last_clean_time get_timeout get_jetton_data get_wallet_address get_wallet_data \
    get_next_admin_address get_status get_nft_data get_collection_data get_nft_address_by_index get_nft_content \
    royalty_params get_editor get_authority_address get_revoked_time get_sale_data get_auction_info get_domain \
    get_full_domain get_last_fill_up_time dnsresolve get_subscription_data get_multisig_data get_order_address \
    get_order_data get_order_estimate get_pool_data get_reserves get_nominator_data list_nominators active_election_id \
    participant_list participant_list_extended participates_in compute_returned_stake past_election_ids past_elections \
    list_proposals get_proposal get_vesting_data get_lockup_data get_owner get_balance get_version get_id get_counter \
    owner balance counter supported_interfaces get_abi_ipfs lazy_deployment_completed";

/// The name of an entry point that the network calls.
pub fn reserved_method(id: i32) -> Option<&'static str> {
    RESERVED.get(usize::try_from(id.checked_neg()?).ok()?).copied()
}

/// The name of an entry point, or of a get-method that standard contracts have.
pub fn well_known_method(id: i32) -> Option<&'static str> {
    static BY_ID: LazyLock<FxHashMap<i32, &str>> =
        LazyLock::new(|| WELL_KNOWN.split_whitespace().map(|name| (method_id(name), name)).collect());
    reserved_method(id).or_else(|| BY_ID.get(&id).copied())
}

/// How an instruction that runs a dictionary's value reads the keys.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Dispatch {
    Signed,
    Unsigned,
    Prefix,
}

impl Dispatch {
    /// `None` if the instruction runs no value of a dictionary on the stack.
    pub fn of(mnemonic: &str) -> Option<Self> {
        let lookup = mnemonic.trim_end_matches('Z');
        match lookup.strip_suffix("GETJMP").or_else(|| lookup.strip_suffix("GETEXEC"))? {
            "DICTI" => Some(Self::Signed),
            "DICTU" => Some(Self::Unsigned),
            _ => Some(Self::Prefix),
        }
    }
}

/// A constant dictionary whose values are code.
pub(super) struct Methods {
    pub root: Cell,
    pub key_bits: usize,
    pub signed: bool,
    /// In order of key.
    pub entries: Vec<(Key, Slice)>,
}

impl Methods {
    /// `None` if there is no such dictionary under `root`.
    pub fn read(root: &Cell, key_bits: usize, signed: bool) -> Option<Self> {
        let dictionary = Dict::new(Some(root.clone()), key_bits);
        let entries = within_bounds(dictionary.iter_ordered(Direction::Up, signed), root)?;
        Some(Self { root: root.clone(), key_bits, signed, entries })
    }

    /// A key of 32 bits is taken as signed, so that every function of an Everscale contract has an id.
    pub fn id(&self, key: &Key) -> Option<i32> {
        key.to_int(self.signed || self.key_bits == 32).to_i64()?.try_into().ok()
    }
}

/// The values of the prefix dictionary under `root`, if it is one.
pub(super) fn prefix_values(root: &Cell, key_bits: usize) -> Option<Vec<Slice>> {
    within_bounds(PrefixDict::new(Some(root.clone()), key_bits).values(), root)
}

/// The entries of the dictionary under `root`, unless it is malformed. A few shared cells can spell billions, so
/// those beyond [`SPARE_ENTRIES`] and one for each cell are left out.
fn within_bounds<T, E>(mut entries: impl Iterator<Item = Result<T, E>>, root: &Cell) -> Option<Vec<T>> {
    let mut taken: Vec<T> = entries.by_ref().take(SPARE_ENTRIES).collect::<Result<_, _>>().ok()?;
    if taken.len() == SPARE_ENTRIES {
        for entry in entries.take(distinct_cells(root)) {
            taken.push(entry.ok()?);
        }
    }
    Some(taken)
}

fn distinct_cells(root: &Cell) -> usize {
    let mut seen = FxHashSet::default();
    let mut pending = vec![root];
    while let Some(cell) = pending.pop() {
        if seen.insert(cell) {
            pending.extend(cell.refs());
        }
    }
    seen.len()
}

/// The root and the key length, if the instruction is `DICTPUSHCONST`.
pub(super) fn pushed_dictionary(push: &Decoded) -> Option<(Cell, usize)> {
    match (push.instruction.mnemonic, &push.arguments[..]) {
        ("DICTPUSHCONST", [Argument::Cell(root), Argument::Number(bits)]) => Some((root.clone(), *bits as usize)),
        _ => None,
    }
}
