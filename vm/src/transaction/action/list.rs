//! Reading the list of actions that a contract leaves in c5.

use smallvec::SmallVec;

use super::{ActionPhase, BOUNCE_ON_FAILURE, send};
use crate::transaction::layout::{CHECKED_CELLS, open, well_formed};
use crate::transaction::{ActionKind, Currency, Message, MessageKind, Obstacle, Part, Setback, StoppedAction};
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
        well_formed(slice.is_empty())?;
        Ok(action)
    }

    pub fn ignores_errors(&self) -> bool {
        matches!(self, Self::Send { mode, .. } if mode & send::IGNORE_ERRORS != 0)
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
    well_formed(follows_schema && message.header.kind != MessageKind::ExternalIn)?;
    Ok(message)
}

/// What an action asks for, as far as its start tells, whatever follows.
#[cold]
fn kind_of(node: &Cell) -> ActionKind {
    let slice = &mut node.to_slice();
    let tag = slice.load_uint(32);
    let mode = slice.peek_uint(8).map(|mode| mode as u8);
    match (tag, mode) {
        (Ok(action_tag::SEND), Ok(mode)) => {
            let message = node.refs().get(1).and_then(|message| Message::parse(message).ok());
            ActionKind::Send { mode, to: message.and_then(|message| message.header.receiver()) }
        }
        (Ok(action_tag::RESERVE), Ok(mode)) => ActionKind::Reserve { mode },
        // Its mode has seven bits.
        (Ok(action_tag::CHANGE_LIBRARY), Ok(mode)) => ActionKind::ChangeLibrary { mode: mode >> 1 },
        (Ok(action_tag::SET_CODE), _) => ActionKind::SetCode,
        _ => ActionKind::Unknown,
    }
}

/// What is wrong with an action that cannot be read.
#[cold]
fn flaw_of(node: &Cell) -> &'static str {
    match (kind_of(node), node.refs().get(1).map(Message::parse)) {
        (ActionKind::Unknown, _) => "it is no known action",
        (ActionKind::Send { .. }, Some(Err(_))) => "its message is malformed: a field is missing, or out of place",
        (ActionKind::Send { .. }, Some(Ok(message))) if message.header.kind == MessageKind::ExternalIn => {
            "its message is an inbound external one"
        }
        (ActionKind::Send { .. }, Some(Ok(message))) if message.state().is_err() => "its StateInit is malformed",
        (ActionKind::Send { .. }, Some(Ok(message))) if message.body.open().is_err() => "its body is an exotic cell",
        _ => "it is malformed",
    }
}

/// An action, with its place in the list and its cell.
pub(super) struct Listed<'a> {
    pub index: usize,
    pub node: &'a Cell,
    pub action: Action,
}

impl ActionPhase {
    /// The actions in order. Malformed sends that may be skipped are left out. Nothing if the phase has failed.
    pub(super) fn read_list<'a>(&mut self, list: &'a Cell, setbacks: &mut Vec<Setback>) -> Option<Vec<Listed<'a>>> {
        let nodes = match self.walk(list) {
            Ok(nodes) => nodes,
            Err(obstacle) => {
                self.result_code = obstacle.code();
                setbacks.push(Setback::ActionsFailed(obstacle));
                return None;
            }
        };
        self.actions = nodes.len();
        let mut actions = Vec::with_capacity(nodes.len());
        for (index, node) in nodes.into_iter().rev().enumerate() {
            self.last_tried = index;
            if let Ok(action) = Action::parse(node) {
                actions.push(Listed { index, node, action });
                continue;
            }
            let stopped = self.stopped(node, Obstacle::Malformed(flaw_of(node)), 0);
            let mode = if let ActionKind::Send { mode, .. } = stopped.kind { mode } else { 0 };
            if mode & send::IGNORE_ERRORS == 0 {
                self.result_code = stopped.obstacle.code();
                self.bounce = mode & BOUNCE_ON_FAILURE != 0;
                setbacks.push(Setback::ActionFailed(stopped));
                return None;
            }
            self.skipped += 1;
            setbacks.push(Setback::ActionSkipped(stopped));
        }
        Some(actions)
    }

    /// The cells of the list, last action first.
    fn walk<'a>(&mut self, mut node: &'a Cell) -> Result<SmallVec<[&'a Cell; 8]>, Obstacle> {
        let mut nodes = SmallVec::new();
        while node.bit_len() > 0 || !node.refs().is_empty() {
            self.last_tried = nodes.len();
            let previous = node.refs().first().filter(|_| !node.is_exotic()).ok_or(Obstacle::MalformedList)?;
            nodes.push(std::mem::replace(&mut node, previous));
            if nodes.len() > MAX_ACTIONS {
                self.last_tried = nodes.len();
                return Err(Obstacle::TooManyActions);
            }
        }
        Ok(nodes)
    }

    /// Describes the action that was tried last, which `node` holds.
    pub(super) fn stopped(&self, node: &Cell, obstacle: Obstacle, fine: u128) -> StoppedAction {
        StoppedAction { index: self.last_tried, count: self.actions, kind: kind_of(node), obstacle, fine }
    }
}
