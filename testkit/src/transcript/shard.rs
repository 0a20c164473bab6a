//! The first bits of a new account's address. A StateInit with a fixed prefix leaves them to whoever deploys it, and
//! the name that stands for the address does not tell them.

use fift_chain::internal::split_prefix;
use fift_chain::{Delivery, Sender};
use fift_vm::Hash;

use super::Names;
use super::cells::{Piece, pieces};

/// Where a contract has deployed such an account. An edit to any code moves addresses, so if the bits are those of an
/// account in the new one's data, of the sender or of the StateInit's hash, this says that in their place.
pub(super) fn chosen_by_sender(delivery: &Delivery, names: &Names) -> Option<String> {
    delivery.parent()?;
    delivery.deployed_code()?;
    let message = delivery.message()?;
    let (state, init) = (message.state().ok()??, message.init.as_ref()?.to_cell().ok()?);
    let (length, _) = split_prefix(&init).ok().filter(|&(length, _)| length > 0)?;
    let prefix_of = |&[a, b, c, d, ..]: &Hash| u32::from_be_bytes([a, b, c, d]) >> (32 - length);
    let prefix = prefix_of(&delivery.receiver().account);

    for piece in state.data.iter().flat_map(|data| pieces(&data.to_slice(), names)) {
        if let Piece::Account(address, name) = piece
            && prefix_of(&address.account) == prefix
        {
            return Some(format!("@{name}"));
        }
    }
    if matches!(delivery.sender(), Sender::Account(sender) if prefix_of(&sender.account) == prefix) {
        return Some("sender".to_owned());
    }
    Some(if prefix_of(init.hash()) == prefix { "own".to_owned() } else { prefix.to_string() })
}
