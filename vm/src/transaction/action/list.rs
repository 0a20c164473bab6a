//! Reading the list of actions that a contract leaves in c5.

use smallvec::SmallVec;

use super::{ActionPhase, BOUNCE_ON_FAILURE, ResultCode, send};
use crate::transaction::layout::{CHECKED_CELLS, open, well_formed};
use crate::transaction::{Currency, Message, MessageKind, Part};
use crate::{Cell, Exception, Hash, action_tag};

const MAX_ACTIONS: usize = 255;

pub(super) enum Library {
    Hash(Hash),
    Code(Cell),
}

pub(super) enum Action {
    Send {
        mode: u8,
        message: Message,
    },
    SetCode(Cell),
    /// The amount is absent if it follows the schema but is not in the shortest form.
    Reserve {
        mode: u8,
        amount: Option<Currency>,
    },
    ChangeLibrary {
        mode: u8,
        library: Library,
    },
}

impl Action {
    fn parse(node: &Cell) -> Result<Self, Exception> {
        let slice = &mut open(node)?;
        slice.skip(0, 1)?;
        let action = match slice.load_uint(32)? {
            action_tag::SEND => {
                Self::Send { mode: slice.load_uint(8)? as u8, message: parse_message(&slice.load_ref()?)? }
            }
            action_tag::SET_CODE => Self::SetCode(slice.load_ref()?),
            action_tag::RESERVE => {
                let (mode, (amount, shortest)) = (slice.load_uint(8)? as u8, Currency::load(slice)?);
                well_formed(amount.follows_schema(CHECKED_CELLS - 1))?;
                Self::Reserve { mode, amount: (shortest && amount.extra_count().is_some()).then_some(amount) }
            }
            action_tag::CHANGE_LIBRARY => {
                let mode = slice.load_uint(7)? as u8;
                let library = match slice.load_bit()? {
                    true => Library::Code(slice.load_ref()?),
                    false => Library::Hash(slice.load_hash()?),
                };
                Self::ChangeLibrary { mode, library }
            }
            _ => return Err(Exception::CellUnderflow),
        };
        well_formed(slice.is_empty()).map(|()| action)
    }

    pub fn bounces_on_failure(&self) -> bool {
        match self {
            Self::Send { mode, .. } | Self::Reserve { mode, .. } | Self::ChangeLibrary { mode, .. } => {
                mode & BOUNCE_ON_FAILURE != 0
            }
            Self::SetCode(_) => false,
        }
    }
}

/// Reads a proposed message, and checks all the cells that its schema describes.
fn parse_message(cell: &Cell) -> Result<Message, Exception> {
    let message = Message::parse(cell)?;
    message.state()?;
    message.body.open()?;
    let parts = message.init.iter().chain([&message.body]).filter(|part| matches!(part, Part::Ref(_))).count();
    // The action's cell and the message's count too.
    let follows_schema = message.header.value.follows_schema(CHECKED_CELLS - 2 - parts);
    well_formed(follows_schema && message.header.kind != MessageKind::ExternalIn).map(|()| message)
}

/// The mode of what begins like a send, whatever follows.
fn send_mode(node: &Cell) -> Option<u8> {
    let start = node.to_slice().peek_uint(32 + 8).ok()?;
    (start >> 8 == action_tag::SEND).then_some(start as u8)
}

impl ActionPhase {
    /// The actions in order, each with its place in the list. Malformed sends that may be skipped are left out.
    pub(super) fn read_list(&mut self, mut node: &Cell) -> Result<Vec<(usize, Action)>, ResultCode> {
        let mut nodes = SmallVec::<[&Cell; 8]>::new();
        while node.bit_len() > 0 || !node.refs().is_empty() {
            self.failed_at = nodes.len();
            let previous = node.refs().first().filter(|_| !node.is_exotic()).ok_or(ResultCode::MalformedList)?;
            nodes.push(std::mem::replace(&mut node, previous));
            if nodes.len() > MAX_ACTIONS {
                self.failed_at = nodes.len();
                return Err(ResultCode::TooManyActions);
            }
        }
        self.actions = nodes.len();
        let mut actions = Vec::with_capacity(nodes.len());
        for (place, node) in nodes.into_iter().rev().enumerate() {
            self.failed_at = place;
            match Action::parse(node).map_err(|_| send_mode(node).unwrap_or(0)) {
                Ok(action) => actions.push((place, action)),
                Err(mode) if mode & send::IGNORE_ERRORS != 0 => self.skipped += 1,
                Err(mode) => {
                    self.bounce = mode & BOUNCE_ON_FAILURE != 0;
                    return Err(ResultCode::InvalidAction);
                }
            }
        }
        Ok(actions)
    }
}
