//! Cells to values. The schema is recursive, so the reader keeps its own list of what is left to do.

use std::collections::HashMap;

use super::{NAN, form, tag, width};
use crate::dict::{Dict, Meter};
use crate::exception::ensure;
use crate::value::continuation::{ControlData, Node};
use crate::{Builder, Cell, Continuation, Exception, Int, Slice, Tuple, Value};

/// Reads a cell that is a `VmStack`.
pub(super) fn stack(cell: &Cell, meter: &mut impl Meter) -> Result<Vec<Value>, Exception> {
    let slice = meter.load(cell)?.into();
    let mut reader = Reader::new(slice, meter);
    reader.tasks.push(Task::Close(Slice::new(cell.clone())));
    reader.begin_stack()?;
    reader.finish()
}

/// Reads a `VmCont` from the start of `slice`.
pub fn load_continuation(slice: &mut Slice, meter: &mut impl Meter) -> Result<Value, Exception> {
    let mut reader = Reader::new(slice.clone(), meter);
    reader.tasks.push(Task::Read(Kind::Continuation));
    let continuation = reader.finish()?.remove(0);
    *slice = reader.slice;
    Ok(continuation)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Value,
    Continuation,
}

/// A step of reading. In the end, each value that was read has been added to the reader's `values`.
enum Task {
    /// Reads from the current slice.
    Read(Kind),
    /// Reads a whole cell, unless it was read before.
    ReadCell(Kind, Cell),
    Remember(Kind, Cell),
    /// Makes this the current slice until a value has been read from it.
    ReadSlice(Slice),
    /// Checks that the current slice is used up, and goes back to this one.
    Close(Slice),
    /// Makes a tuple of the last values.
    Tuple(usize),
    /// Goes on with control data whose stack has been read.
    SaveList(Pending),
    /// Makes an envelope of the last values: its stack, these registers and what follows it.
    Envelope(Pending, Vec<usize>),
    /// Makes a loop or a push of the last values and this number.
    Node(form::Prefix, i64),
    Push(Value),
}

struct Pending {
    is_ordinary: bool,
    arity: Option<u32>,
    depth: usize,
}

struct Reader<'m, M> {
    slice: Slice,
    /// The next one last.
    tasks: Vec<Task>,
    values: Vec<Value>,
    known: HashMap<(Kind, Cell), Value>,
    meter: &'m mut M,
}

impl<'m, M: Meter> Reader<'m, M> {
    fn new(slice: Slice, meter: &'m mut M) -> Self {
        Self { slice, tasks: Vec::new(), values: Vec::new(), known: HashMap::new(), meter }
    }

    fn finish(&mut self) -> Result<Vec<Value>, Exception> {
        while let Some(task) = self.tasks.pop() {
            self.perform(task)?;
        }
        Ok(std::mem::take(&mut self.values))
    }

    fn perform(&mut self, task: Task) -> Result<(), Exception> {
        match task {
            Task::Read(Kind::Value) => self.value()?,
            Task::Read(Kind::Continuation) => self.continuation()?,
            Task::ReadCell(kind, cell) => match self.known.get(&(kind, cell.clone())) {
                Some(value) => self.values.push(value.clone()),
                None => {
                    let slice = self.open(&cell)?;
                    self.tasks.push(Task::Remember(kind, cell));
                    self.enter(slice, kind);
                }
            },
            Task::Remember(kind, cell) => {
                self.known.extend(self.values.last().map(|last| ((kind, cell), last.clone())))
            }
            Task::ReadSlice(slice) => self.enter(slice, Kind::Value),
            Task::Close(outer) => {
                ensure(std::mem::replace(&mut self.slice, outer).is_empty(), Exception::CellUnderflow)?
            }
            Task::Tuple(len) => {
                let items = self.take_values(len);
                self.values.push(Tuple::from(items).into());
            }
            Task::SaveList(pending) => self.save_list(pending)?,
            Task::Envelope(pending, registers) => self.envelope(&pending, &registers)?,
            Task::Node(prefix, number) => self.node(prefix, number)?,
            Task::Push(value) => self.values.push(value),
        }
        Ok(())
    }

    fn open(&mut self, cell: &Cell) -> Result<Slice, Exception> {
        self.meter.load(cell).map(Slice::new)
    }

    fn enter(&mut self, slice: Slice, kind: Kind) {
        let outer = std::mem::replace(&mut self.slice, slice);
        self.tasks.extend([Task::Close(outer), Task::Read(kind)]);
    }

    fn take_values(&mut self, count: usize) -> Vec<Value> {
        self.values.split_off(self.values.len() - count)
    }

    fn take_continuation(&mut self) -> Result<Continuation, Exception> {
        Continuation::from_value(self.values.pop().unwrap_or_default()).map_err(|_| Exception::TypeCheck)
    }

    /// Plans the reading of a `VmStack`, whose top value lies in the current slice, and gives its depth.
    fn begin_stack(&mut self) -> Result<usize, Exception> {
        let depth = self.slice.load_uint(width::STACK_DEPTH)? as usize;
        if depth > 0 {
            let mut rest = self.slice.load_ref()?;
            self.tasks.push(Task::Read(Kind::Value));
            for _ in 1..depth {
                let mut link = self.open(&rest)?;
                rest = link.load_ref()?;
                self.tasks.push(Task::ReadSlice(link));
            }
            ensure(self.open(&rest)?.is_empty(), Exception::CellUnderflow)?;
        }
        Ok(depth)
    }

    fn value(&mut self) -> Result<(), Exception> {
        let value = match self.slice.load_uint(tag::BITS)? {
            tag::NULL => Value::NULL,
            tag::SMALL_INT => self.slice.load_int(64, true)?.into(),
            tag::INT if self.slice.peek_uint(8)? == NAN => {
                self.slice.skip(8, 0)?;
                Int::NAN.into()
            }
            tag::INT if self.slice.load_uint(7)? == 0 => self.slice.load_int(Int::BITS, true)?.into(),
            tag::CELL => self.slice.load_ref()?.into(),
            tag::SLICE => load_slice_value(&mut self.slice)?.into(),
            tag::BUILDER => {
                let cell = self.slice.load_ref()?;
                Builder::new().store_slice(&self.open(&cell)?)?.clone().into()
            }
            tag::CONTINUATION => return self.continuation(),
            tag::TUPLE => return self.begin_tuple(),
            _ => return Err(Exception::CellUnderflow),
        };
        self.values.push(value);
        Ok(())
    }

    fn begin_tuple(&mut self) -> Result<(), Exception> {
        let len = self.slice.load_uint(width::TUPLE_LEN)? as usize;
        self.tasks.push(Task::Tuple(len));
        let mut pair = self.slice.load_slice(0, len.min(2))?;
        for _ in 2..len {
            let (head, last) = (pair.load_ref()?, pair.load_ref()?);
            self.tasks.push(Task::ReadCell(Kind::Value, last));
            pair = self.open(&head)?;
            ensure(pair.bit_len() == 0 && pair.ref_count() == 2, Exception::CellUnderflow)?;
        }
        self.tasks.extend(pair.refs().iter().rev().map(|item| Task::ReadCell(Kind::Value, item.clone())));
        Ok(())
    }

    fn continuation(&mut self) -> Result<(), Exception> {
        let found = form::ALL.into_iter().find(|&(bits, len)| self.slice.peek_uint(len) == Ok(bits));
        let prefix = found.ok_or(Exception::CellUnderflow)?;
        self.slice.skip(prefix.1, 0)?;
        let (number, refs) = match prefix {
            form::ORDINARY | form::ENVELOPE => return self.begin_control_data(prefix == form::ORDINARY),
            form::QUIT => (self.slice.load_uint(32)?, 0),
            form::PUSH_INT => (self.slice.load_uint(32)?, 1),
            form::REPEAT => (self.slice.load_uint(width::REPEAT_COUNT)?, 2),
            form::QUIT_ON_EXCEPTION => (0, 0),
            form::AGAIN => (0, 1),
            form::UNTIL => (0, 2),
            _ => (0, 3),
        };
        self.tasks.push(Task::Node(prefix, number as i64));
        let inner = self.slice.load_slice(0, refs)?;
        self.tasks.extend(inner.refs().iter().rev().map(|cell| Task::ReadCell(Kind::Continuation, cell.clone())));
        Ok(())
    }

    fn node(&mut self, prefix: form::Prefix, number: i64) -> Result<(), Exception> {
        // Fields are evaluated as written, and so are listed from the last to the first.
        let mut inner = || self.take_continuation();
        let continuation = match prefix {
            form::QUIT => Continuation::quit(number as i32),
            form::QUIT_ON_EXCEPTION => Continuation::QUIT_ON_EXCEPTION,
            form::PUSH_INT => Node::PushInt { value: number as i32, next: inner()? }.into(),
            form::REPEAT => Node::Repeat { count: number, after: inner()?, body: inner()? }.into(),
            form::AGAIN => Node::Again { body: inner()? }.into(),
            form::UNTIL => Node::Until { after: inner()?, body: inner()? }.into(),
            _ => {
                let after_condition = prefix == form::WHILE_CONDITION;
                Node::While { after: inner()?, body: inner()?, condition: inner()?, after_condition }.into()
            }
        };
        self.values.push(continuation.into());
        Ok(())
    }

    fn begin_control_data(&mut self, is_ordinary: bool) -> Result<(), Exception> {
        let arity = if self.slice.load_bit()? { Some(self.slice.load_uint(width::ARITY)? as u32) } else { None };
        let after_stack = self.tasks.len();
        let depth = if self.slice.load_bit()? { self.begin_stack()? } else { 0 };
        self.tasks.insert(after_stack, Task::SaveList(Pending { is_ordinary, arity, depth }));
        Ok(())
    }

    fn save_list(&mut self, pending: Pending) -> Result<(), Exception> {
        let saved = Dict::new(self.slice.load_maybe_ref()?, width::REGISTER);
        if self.slice.load_bit()? {
            ensure(self.slice.load_uint(width::CODEPAGE)? == 0, Exception::InvalidOpcode)?;
        }
        let next = match pending.is_ordinary {
            true => Task::Push(Continuation::from(load_slice_value(&mut self.slice)?).into()),
            false => Task::ReadCell(Kind::Continuation, self.slice.load_ref()?),
        };
        let entries: Vec<_> = saved.iter().collect::<Result<_, _>>()?;
        let registers = entries.iter().map(|(key, _)| key.to_u64() as usize).collect();
        self.tasks.extend([Task::Envelope(pending, registers), next]);
        for (_, value) in entries.into_iter().rev() {
            self.meter.load(value.cell())?;
            self.tasks.push(Task::ReadSlice(value));
        }
        Ok(())
    }

    fn envelope(&mut self, pending: &Pending, registers: &[usize]) -> Result<(), Exception> {
        let next = self.take_continuation()?;
        let mut data = ControlData { arity: pending.arity, ..ControlData::default() };
        for (&register, value) in registers.iter().zip(self.take_values(registers.len())) {
            ensure(suits_register(register, &value), Exception::TypeCheck)?;
            data.saved[register] = value;
        }
        data.stack = self.take_values(pending.depth);
        let is_plain = pending.is_ordinary && pending.arity.is_none() && pending.depth == 0 && registers.is_empty();
        self.values.push(if is_plain { next } else { Node::Envelope { data, next }.into() }.into());
        Ok(())
    }
}

/// Reads a `VmCellSlice`.
pub(super) fn load_slice_value(from: &mut Slice) -> Result<Slice, Exception> {
    let mut slice = Slice::new(from.load_ref()?);
    let mut field = |bits| from.load_uint(bits).map(|bound| bound as usize);
    let (bit_start, bit_end) = (field(width::BIT_OFFSET)?, field(width::BIT_OFFSET)?);
    let (ref_start, ref_end) = (field(width::REF_OFFSET)?, field(width::REF_OFFSET)?);
    slice.truncate(bit_end, ref_end)?;
    slice.skip(bit_start, ref_start)?;
    Ok(slice)
}

/// Whether a control register can hold `value`.
pub(super) fn suits_register(register: usize, value: &Value) -> bool {
    match register {
        0..=3 => value.as_continuation().is_some(),
        4 | 5 => value.as_cell().is_some(),
        7 => value.as_tuple().is_some(),
        _ => false,
    }
}
