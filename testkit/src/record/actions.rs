//! Opens the list of output actions that a run left in c5.

use fift_vm::{Cell, Exception, Value};

const SEND_MESSAGE: u64 = 0x0ec3_c86d;
const SET_CODE: u64 = 0xad4d_e08e;
const RESERVE: u64 = 0x36e6_b809;
const CHANGE_LIBRARY: u64 = 0x26fa_1dd4;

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
        SEND_MESSAGE => format!("send in mode {}", rest.load_uint(8)?),
        SET_CODE => "set code".to_owned(),
        RESERVE => format!("reserve in mode {}, {} nanotons", rest.load_uint(8)?, rest.load_coins()?),
        CHANGE_LIBRARY => format!("change library in mode {}", rest.load_uint(7)?),
        _ => return Err(Exception::CellUnderflow),
    };
    let argument = match rest.refs() {
        [cell] if rest.bit_len() == 0 => cell.clone().into(),
        _ => rest.into(),
    };
    Ok((earlier, label, argument))
}
