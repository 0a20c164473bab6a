//! Method ids, their usual names, and the dictionaries that hold their code.

use std::sync::LazyLock;

use fift_vm::internal::dict::{Dict, Direction, Key};
use fift_vm::internal::isa::{self, Argument, Decoded, Dialect};
use fift_vm::{Cell, Slice, method_id};
use rustc_hash::FxHashMap;

/// A few cells can spell a dictionary of billions of entries. One with more than this is taken for data.
const MAX_METHODS: usize = 1 << 14;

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

/// Whether the instruction runs a dictionary's value, and if so, whether its keys are signed.
pub(super) fn dispatches(mnemonic: &str) -> Option<bool> {
    let (sign, action) = mnemonic.strip_prefix("DICT")?.split_at_checked(1)?;
    matches!(action.trim_end_matches('Z'), "GETJMP" | "GETEXEC").then_some(sign == "I")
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
    /// The dictionary that `push` pushes, if the code after it goes on to run one of the values.
    pub fn pushed_by(push: &Decoded, after: &Slice) -> Option<Self> {
        let (root, key_bits) = pushed_dictionary(push)?;
        let signed = dispatches(isa::decode(after, Dialect::Ton).ok()?.instruction.mnemonic)?;
        let dictionary = Dict::new(Some(root.clone()), key_bits);
        let entries = dictionary.iter_ordered(Direction::Up, signed).take(MAX_METHODS + 1);
        let entries = entries.collect::<Result<Vec<_>, _>>().ok().filter(|entries| entries.len() <= MAX_METHODS)?;
        Some(Self { root, key_bits, signed, entries })
    }

    pub fn id(&self, key: &Key) -> Option<i32> {
        key.to_int(self.signed).to_i64()?.try_into().ok()
    }
}

/// The root and the key length, if the instruction is `DICTPUSHCONST`.
pub(super) fn pushed_dictionary(push: &Decoded) -> Option<(Cell, usize)> {
    match (push.instruction.mnemonic, &push.arguments[..]) {
        ("DICTPUSHCONST", [Argument::Cell(root), Argument::Number(bits)]) => Some((root.clone(), *bits as usize)),
        _ => None,
    }
}
