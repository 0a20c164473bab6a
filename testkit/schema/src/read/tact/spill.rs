//! Where Tact moves a struct's later fields into a referenced cell. The ABI does not say, so it is worked out here.
//!
//! The compiler goes by the most room that each field can take. A cell takes fields while they fit. If they will not all
//! fit, it keeps one reference free for the next cell. The first cell also keeps a spare bit and a spare reference.

use std::rc::Rc;

use fift_vm::Cell;

use crate::model::{Constructor, Field, Part, Shape, Tag};

const ADDRESS_BITS: usize = 267;

/// A number of bits and references.
#[derive(Clone, Copy, Default)]
pub(super) struct Room {
    pub bits: usize,
    pub refs: usize,
}

impl Room {
    pub const REFERENCE: Self = Self { bits: 0, refs: 1 };
    const WHOLE_CELL: Self = Self { bits: Cell::MAX_BITS, refs: Cell::MAX_REFS };
    const SPARE: Self = Self { bits: 1, refs: 1 };

    /// Of anything but a struct or a map. The rest of a cell counts as nothing.
    pub fn of(shape: &Shape) -> Self {
        let bits = match shape {
            Shape::Ref(..) => return Self::REFERENCE,
            Shape::Int(integer) => integer.max_bits(),
            Shape::Bits(count) => *count,
            Shape::Bool => 1,
            Shape::Address(_) => ADDRESS_BITS,
            _ => 0,
        };
        Self { bits, refs: 0 }
    }

    fn plus(self, other: Self) -> Self {
        Self { bits: self.bits + other.bits, refs: self.refs + other.refs }
    }

    fn minus(self, other: Self) -> Option<Self> {
        Some(Self { bits: self.bits.checked_sub(other.bits)?, refs: self.refs.checked_sub(other.refs)? })
    }
}

/// The constructor, and the room that its first cell takes. That cell has `reserved` set aside for its header.
pub(super) fn lay_out(name: Rc<str>, tag: Tag, fields: Vec<(Field, Room)>, reserved: Room) -> (Constructor, Room) {
    let (fields, needs): (Vec<Field>, Vec<Room>) = fields.into_iter().unzip();
    let first_room = Room::WHOLE_CELL.minus(reserved.plus(Room::SPARE)).unwrap_or_default();
    let in_first = count_fitting(&needs, first_room);
    let mut parts: Vec<Part> = (0..in_first).map(|_| Part::Field).collect();
    let mut later_cells = 0;
    let mut waiting = &needs[in_first..];
    while !waiting.is_empty() {
        // A field that fits no cell still gets one, and encoding it then says so.
        let count = count_fitting(waiting, Room::WHOLE_CELL).max(1);
        parts.push(Part::Enter);
        parts.extend((0..count).map(|_| Part::Field));
        waiting = &waiting[count..];
        later_cells += 1;
    }
    parts.extend((0..later_cells).map(|_| Part::Leave));

    let link = if later_cells > 0 { Room::REFERENCE } else { Room::default() };
    let taken = needs[..in_first].iter().fold(reserved.plus(link), |sum, need| sum.plus(*need));
    (Constructor { name, tag, fields, parts, ..Constructor::default() }, taken)
}

/// How many of the fields a cell with this much room takes.
fn count_fitting(needs: &[Room], room: Room) -> usize {
    let fitting = |room: Room| {
        let mut left = Some(room);
        needs
            .iter()
            .take_while(|need| {
                left = left.and_then(|left| left.minus(**need));
                left.is_some()
            })
            .count()
    };
    if fitting(room) == needs.len() {
        return needs.len();
    }
    room.minus(Room::REFERENCE).map_or(0, fitting)
}
