//! Opens the list of output actions that a run left in c5.

use fift_vm::internal::action_tag;
use fift_vm::{Cell, Exception, Value};

/// The most actions that the network takes.
const MAX_ACTIONS: usize = 255;

/// A label and an argument for each action, first to last; nothing if the list is malformed.
pub(super) fn open(list: &Cell) -> Option<Vec<(String, Value)>> {
    let mut actions = Vec::new();
    let mut node = list.clone();
    while node != Cell::default() {
        if actions.len() == MAX_ACTIONS || node.is_exotic() {
            return None;
        }
        let (earlier, label, argument) = open_one(&node).ok()?;
        actions.push((label, argument));
        node = earlier;
    }
    actions.reverse();
    Some(actions)
}

fn open_one(node: &Cell) -> Result<(Cell, String, Value), Exception> {
    let mut rest = node.to_slice();
    let earlier = rest.load_ref()?;
    let label = match rest.load_uint(32)? {
        action_tag::SEND => format!("send in mode {}", rest.load_uint(8)?),
        action_tag::SET_CODE => "set code".to_owned(),
        action_tag::RESERVE => format!("reserve in mode {}, {} nanotons", rest.load_uint(8)?, rest.load_coins()?),
        action_tag::CHANGE_LIBRARY => format!("change library in mode {}", rest.load_uint(7)?),
        _ => return Err(Exception::CellUnderflow),
    };
    let argument = match rest.refs() {
        [cell] if rest.bit_len() == 0 => cell.clone().into(),
        _ => rest.into(),
    };
    Ok((earlier, label, argument))
}
