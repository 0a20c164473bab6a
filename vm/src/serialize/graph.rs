//! Any value as bytes, for saved runs. Unlike `VmStack` it has no limit on depth, and keeps what is shared shared.
//!
//! The bytes are a count of 64-bit words, the words, and a bag with every cell as a root. The words are records, one
//! for each value, the last being the whole: a kind, a count and that many numbers, a count and that many parts. A part
//! is the place of an earlier record.

use super::read::suits_register;
use super::walk::fold;
use crate::value::continuation::{ControlData, Form, Node, SaveList};
use crate::{Absent, Builder, Cell, Continuation, Int, Slice, Tuple, Value, View, boc};

/// The kinds of record. Saved files hold these numbers, so they never change.
mod kind {
    pub const NULL: u64 = 0;
    pub const NAN: u64 = 1;
    pub const SMALL_INT: u64 = 2;
    pub const INT: u64 = 3;
    pub const CELL: u64 = 4;
    pub const SLICE: u64 = 5;
    pub const BUILDER: u64 = 6;
    pub const TUPLE: u64 = 7;
    pub const CODE: u64 = 8;
    pub const QUIT: u64 = 9;
    pub const QUIT_ON_EXCEPTION: u64 = 10;
    pub const ENVELOPE: u64 = 11;
    pub const REPEAT: u64 = 12;
    pub const AGAIN: u64 = 13;
    pub const UNTIL: u64 = 14;
    pub const WHILE: u64 = 15;
    pub const PUSH_INT: u64 = 16;
    pub const ABSENT_CELL: u64 = 17;
    pub const ABSENT_SLICE: u64 = 18;
    pub const KEEP: u64 = 19;
}

/// `None` if the value holds an object of the embedding program.
pub(crate) fn to_bytes(value: &Value) -> Option<Vec<u8>> {
    let mut writer = Writer { words: Vec::new(), cells: vec![Cell::default()] };
    let mut places = 0..;
    let record = |value: &Value, parts: &[u64]| {
        let (kind, numbers) = writer.describe(value).ok_or(())?;
        writer.words.push(kind);
        for list in [&numbers[..], parts] {
            writer.words.push(list.len() as u64);
            writer.words.extend(list);
        }
        places.next().ok_or(())
    };
    fold(std::slice::from_ref(value), record).ok()?;
    let words = [writer.words.len() as u64].into_iter().chain(writer.words).flat_map(u64::to_be_bytes);
    Some(words.chain(boc::encode_roots(&writer.cells, boc::Options::default())).collect())
}

struct Writer {
    words: Vec<u64>,
    cells: Vec<Cell>,
}

impl Writer {
    fn root(&mut self, cell: &Cell) -> u64 {
        self.cells.push(cell.clone());
        self.cells.len() as u64 - 1
    }

    /// The four bounds, then the cell. A builder's content can be too deep for a cell: its references then come apart.
    fn slice(&mut self, slice: &Slice) -> Option<Vec<u64>> {
        let bounds = [slice.bit_offset(), slice.ref_offset(), slice.bit_len(), slice.ref_count()];
        let mut numbers = bounds.map(|bound| bound as u64).to_vec();
        let cell = slice.cell();
        if cell.depth() <= Cell::MAX_DEPTH {
            numbers.push(self.root(cell));
        } else {
            let bits = Builder::new().store_slice(&cell.to_slice().load_slice(cell.bit_len(), 0).ok()?).ok()?.build();
            numbers.extend([bits.ok()?].iter().chain(cell.refs()).map(|part| self.root(part)));
        }
        Some(numbers)
    }

    fn describe(&mut self, value: &Value) -> Option<(u64, Vec<u64>)> {
        Some(match value.view() {
            View::Null => (kind::NULL, vec![]),
            View::Int(int) => match int.to_i64() {
                Some(small) => (kind::SMALL_INT, vec![small as u64]),
                None if int.is_nan() => (kind::NAN, vec![]),
                None => (kind::INT, int.limbs().into()),
            },
            View::Cell(cell) => (kind::CELL, vec![self.root(cell)]),
            View::Slice(slice) => (kind::SLICE, self.slice(slice)?),
            View::Builder(builder) => (kind::BUILDER, self.slice(&builder.to_slice())?),
            View::Tuple(_) => (kind::TUPLE, vec![]),
            View::Continuation(continuation) => match continuation.clone().into_form() {
                Form::Code(code) => (kind::CODE, self.slice(&code)?),
                Form::Quit(exit_code) => (kind::QUIT, vec![exit_code as u64]),
                Form::QuitOnException => (kind::QUIT_ON_EXCEPTION, vec![]),
                Form::Node(node) => match &*node {
                    Node::Envelope { data, .. } => (kind::ENVELOPE, data.arity.into_iter().map(u64::from).collect()),
                    Node::Repeat { count, .. } => (kind::REPEAT, vec![*count as u64]),
                    Node::Again { .. } => (kind::AGAIN, vec![]),
                    Node::Until { .. } => (kind::UNTIL, vec![]),
                    Node::While { after_condition, .. } => (kind::WHILE, vec![u64::from(*after_condition)]),
                    Node::PushInt { value, .. } => (kind::PUSH_INT, vec![*value as u64]),
                    Node::Keep { depth, .. } => (kind::KEEP, vec![u64::from(*depth)]),
                },
            },
            View::Host(object) => match object.downcast_ref()? {
                Absent::Cell => (kind::ABSENT_CELL, vec![]),
                Absent::Slice => (kind::ABSENT_SLICE, vec![]),
            },
        })
    }
}

/// `None` if the bytes are malformed.
pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Value> {
    let (count, rest) = bytes.split_first_chunk()?;
    let (words, bag) = rest.split_at_checked((u64::from_be_bytes(*count) as usize).checked_mul(8)?)?;
    let words: Vec<_> = words.as_chunks().0.iter().map(|word| u64::from_be_bytes(*word)).collect();
    let cells = boc::decode_roots(bag, usize::MAX).ok()?;
    let (mut unread, mut values) = (&words[..], Vec::<Value>::new());
    while let Some(&kind) = unread.split_off_first() {
        let mut list = || unread.split_off_first().and_then(|&len| unread.split_off(..len as usize));
        let (numbers, parts) = (list()?, list()?);
        let parts = parts.iter().map(|&place| values.get(place as usize).cloned()).collect::<Option<_>>()?;
        values.push(rebuild(kind, numbers, parts, &cells)?);
    }
    values.pop()
}

fn rebuild(kind: u64, numbers: &[u64], mut parts: Vec<Value>, cells: &[Cell]) -> Option<Value> {
    // Fields are evaluated as written, and so are listed from the last to the first.
    let mut inner = || Continuation::from_value(parts.pop()?).ok();
    let node = |node: Node| Continuation::from(node).into();
    Some(match (kind, numbers) {
        (kind::NULL, []) => Value::NULL,
        (kind::NAN, []) => Int::NAN.into(),
        (kind::SMALL_INT, &[small]) => (small as i64).into(),
        (kind::INT, limbs) => Int::from_limbs(limbs.try_into().ok()?).into(),
        (kind::CELL, &[root]) => cells.get(root as usize)?.clone().into(),
        (kind::SLICE, _) => slice(numbers, cells)?.into(),
        (kind::BUILDER, _) => Builder::new().store_slice(&slice(numbers, cells)?).ok()?.clone().into(),
        (kind::TUPLE, []) => Tuple::from(parts).into(),
        (kind::CODE, _) => Continuation::from(slice(numbers, cells)?).into(),
        (kind::QUIT, &[exit_code]) => Continuation::quit(exit_code as i32).into(),
        (kind::QUIT_ON_EXCEPTION, []) => Continuation::QUIT_ON_EXCEPTION.into(),
        (kind::ENVELOPE, arity) => node(Node::Envelope { next: inner()?, data: control_data(arity, parts)? }),
        (kind::REPEAT, &[count]) => node(Node::Repeat { count: count as i64, after: inner()?, body: inner()? }),
        (kind::AGAIN, []) => node(Node::Again { body: inner()? }),
        (kind::UNTIL, []) => node(Node::Until { after: inner()?, body: inner()? }),
        (kind::WHILE, &[flag]) => {
            node(Node::While { after: inner()?, body: inner()?, condition: inner()?, after_condition: flag != 0 })
        }
        (kind::PUSH_INT, &[value]) => node(Node::PushInt { value: value as i32, next: inner()? }),
        (kind::KEEP, &[depth]) => node(Node::Keep { depth: depth as u32, next: inner()? }),
        (kind::ABSENT_CELL, []) => Value::host(Absent::Cell),
        (kind::ABSENT_SLICE, []) => Value::host(Absent::Slice),
        _ => return None,
    })
}

fn slice(numbers: &[u64], cells: &[Cell]) -> Option<Slice> {
    let [bit_offset, ref_offset, bits, refs, root, apart @ ..] = numbers else { return None };
    let mut slice = cells.get(*root as usize)?.to_slice();
    if !apart.is_empty() {
        let mut content = Builder::new();
        content.store_slice(&slice).ok()?;
        for &root in apart {
            content.store_ref(cells.get(root as usize)?.clone()).ok()?;
        }
        slice = content.to_slice();
    }
    slice.skip(*bit_offset as usize, *ref_offset as usize).ok()?;
    slice.load_slice(*bits as usize, *refs as usize).ok()
}

fn control_data(arity: &[u64], mut stack: Vec<Value>) -> Option<ControlData> {
    let saved: SaveList = stack.split_off(stack.len().checked_sub(SaveList::default().len())?).try_into().ok()?;
    let is_valid = saved.iter().enumerate().all(|(register, value)| value.is_null() || suits_register(register, value));
    is_valid.then(|| ControlData { stack, arity: arity.first().map(|&arity| arity as u32), saved })
}
