//! A body as fields, learnt from how a contract read it.

use fift_vm::internal::CellInternals;
use fift_vm::{Address, Builder, Cell, Dictionary, Exception, Int, Slice};

use crate::guidance::{Form, Operands, Read, Shape, Trace};

/// The most cells of a body that are taken apart.
const MAX_PARTS: usize = 16;
const NO_ADDRESS_BITS: usize = 2;
const LONG_LABEL: u64 = 0b10;
const OP_BITS: usize = 32;
const QUERY_ID_BITS: usize = 64;

#[derive(Clone)]
pub(super) enum Field {
    Number(Int, Form),
    /// Nothing for `addr_none`.
    Address(Option<Address>),
    /// What no instruction read, or none took for a value.
    Bits(Slice),
}

#[derive(Clone)]
pub(super) enum Child {
    /// The number of a part.
    Open(usize),
    /// A cell that the contract did not look into.
    Closed(Cell),
}

/// One cell of a body.
#[derive(Clone)]
pub(super) struct Part {
    pub fields: Vec<Field>,
    pub children: Vec<Child>,
    /// The cell as the contract got it.
    seen: Slice,
}

/// The part and the place in it of a field.
pub(super) type FieldId = (usize, usize);

/// What a contract tried to read and did not find.
#[derive(Clone, Copy)]
pub(super) struct Lack {
    pub part: usize,
    /// How many bits and references of the part it had read.
    pub bits: usize,
    pub refs: usize,
    /// How many bits it found after those.
    pub bits_left: usize,
    pub shape: Shape,
}

#[derive(Clone)]
pub(super) struct Layout {
    /// The root first.
    pub parts: Vec<Part>,
    pub lack: Option<Lack>,
    /// The first 32 bits, if the contract recognised them.
    pub op: Option<u32>,
}

impl Layout {
    /// The layout of `body`, the message that `trace` follows.
    pub fn learn(body: &Cell, trace: &Trace) -> Self {
        let root = trace.body.clone().unwrap_or_else(|| body.to_slice());
        let mut layout = Self { parts: Vec::new(), lack: None, op: recognised_op(&root, trace) };
        layout.add_part(root, &trace.reads);
        if layout.op.is_some() {
            layout.parts[0].take_query_id();
        }
        layout.lack = layout.lack_in(trace);
        layout
    }

    /// The layout with the references that the contract only stored, if `trace`, of a later step, has read any.
    pub fn deepened(&self, trace: &Trace) -> Option<Self> {
        let is_opened = |cell: &Cell| is_read(cell, &trace.reads);
        self.closed_cells().find(|cell| is_opened(cell))?;
        let mut deeper = self.clone();
        for (number, part) in self.parts.iter().enumerate() {
            for (place, child) in part.children.iter().enumerate() {
                if let Child::Closed(cell) = child
                    && is_opened(cell)
                {
                    let opened = deeper.add_part(cell.to_slice(), &trace.reads);
                    deeper.parts[number].children[place] = Child::Open(opened);
                }
            }
        }
        deeper.lack = deeper.lack_in(trace).filter(|lack| lack.part >= self.parts.len());
        Some(deeper)
    }

    /// The references that the contract did not look into.
    pub fn closed_cells(&self) -> impl Iterator<Item = &Cell> {
        self.parts.iter().flat_map(|part| &part.children).filter_map(|child| match child {
            Child::Closed(cell) => Some(cell),
            Child::Open(_) => None,
        })
    }

    fn lack_in(&self, trace: &Trace) -> Option<Lack> {
        let read = trace.reads.last().filter(|read| !is_satisfied(read))?;
        let (part, bits) = self.locate(&read.from)?;
        let refs = read.from.ref_offset().saturating_sub(self.parts[part].seen.ref_offset());
        Some(Lack { part, bits, refs, bits_left: read.from.bit_len(), shape: read.shape })
    }

    fn add_part(&mut self, seen: Slice, reads: &[Read]) -> usize {
        let number = self.parts.len();
        self.parts.push(Part { fields: fields_of(&seen, reads), children: Vec::new(), seen: seen.clone() });
        for cell in seen.refs() {
            let child = if is_read(cell, reads) && self.parts.len() < MAX_PARTS {
                Child::Open(self.add_part(cell.to_slice(), reads))
            } else {
                Child::Closed(cell.clone())
            };
            self.parts[number].children.push(child);
        }
        number
    }

    /// The part that `slice` lies in, and how many bits of that come before it.
    pub fn locate(&self, slice: &Slice) -> Option<(usize, usize)> {
        self.parts.iter().enumerate().find_map(|(number, part)| Some((number, offset_in(&part.seen, slice)?)))
    }

    pub fn fields(&self) -> impl Iterator<Item = (FieldId, &Field)> {
        self.parts.iter().enumerate().flat_map(|(number, part)| {
            part.fields.iter().enumerate().map(move |(place, field)| ((number, place), field))
        })
    }

    /// The fields that are numbers, without the op.
    pub fn numbers(&self) -> impl Iterator<Item = (FieldId, &Int, Form)> {
        self.fields().filter_map(|(id, field)| match field {
            Field::Number(number, form) if id != (0, 0) || self.op.is_none() => Some((id, number, *form)),
            _ => None,
        })
    }

    /// The body with one field replaced, unless that does not fit.
    pub fn with(&self, (part, place): FieldId, field: Field) -> Option<Cell> {
        self.edited(part, |part| part.fields[place] = field)
    }

    /// The bodies that have `address` in place of one other address each.
    pub fn readdressed(&self, address: Address) -> impl Iterator<Item = Cell> {
        let others =
            self.fields().filter(move |(_, field)| matches!(field, Field::Address(old) if *old != Some(address)));
        others.filter_map(move |(id, _)| self.with(id, Field::Address(Some(address))))
    }

    /// The body with `length` bits of a part, from `start` on, replaced.
    pub fn spliced(&self, part: usize, start: usize, length: usize, field: Field) -> Option<Cell> {
        let seen = &self.parts[part].seen;
        let end = start.saturating_add(length).min(seen.bit_len());
        let head = Field::Bits(cut(seen, 0, start)?);
        let tail = Field::Bits(cut(seen, end, seen.bit_len())?);
        self.edited(part, |part| part.fields = vec![head, field, tail])
    }

    /// The body after a change to one of its parts.
    pub fn edited(&self, part: usize, change: impl FnOnce(&mut Part)) -> Option<Cell> {
        let mut changed = self.parts[part].clone();
        change(&mut changed);
        self.build_part(0, (part, &changed))
    }

    pub fn build(&self) -> Option<Cell> {
        self.build_part(0, (0, &self.parts[0]))
    }

    fn build_part(&self, number: usize, replaced: (usize, &Part)) -> Option<Cell> {
        let part = if number == replaced.0 { replaced.1 } else { &self.parts[number] };
        let mut builder = Builder::new();
        for field in &part.fields {
            field.store(&mut builder).ok()?;
        }
        for child in &part.children {
            let cell = match child {
                Child::Open(number) => self.build_part(*number, replaced)?,
                Child::Closed(cell) => cell.clone(),
            };
            builder.store_ref(cell).ok()?;
        }
        builder.build().ok()
    }
}

impl Part {
    /// What follows an op unread is most likely a query id.
    fn take_query_id(&mut self) {
        let Some(Field::Bits(mut rest)) = self.fields.get(1).cloned() else { return };
        if let Some(query_id) = Field::load(&mut rest, Shape::Number(Form::unsigned(QUERY_ID_BITS))) {
            let rest = (rest.bit_len() > 0).then_some(Field::Bits(rest));
            self.fields.splice(1..2, [query_id].into_iter().chain(rest));
        }
    }
}

impl Field {
    pub fn zeros(bits: usize) -> Self {
        let mut builder = Builder::new();
        // Any count up to a cell's size fits an empty builder.
        _ = builder.store_same(false, bits.min(Cell::MAX_BITS));
        Self::Bits(builder.to_slice())
    }

    /// A number, wrapped around as a contract's arithmetic of that width would have it.
    pub fn wrapped(number: Int, form: Form) -> Self {
        let Form::Fixed { bits, signed: false } = form else { return Self::Number(number, form) };
        Self::Number(&number & &!&(&Int::from(-1) << bits), form)
    }

    /// What precedes the key in a dictionary of one entry: the tag of a long label, and the key's length.
    pub fn entry_head(key_bits: usize) -> Slice {
        let length_bits = (usize::BITS - key_bits.leading_zeros()) as usize;
        let mut head = Builder::new();
        // Twelve bits at most fit an empty builder.
        _ = head.store_uint(LONG_LABEL << length_bits | key_bits as u64, 2 + length_bits);
        head.to_slice()
    }

    pub fn store<'a>(&self, builder: &'a mut Builder) -> Result<&'a mut Builder, Exception> {
        match self {
            &Self::Number(ref value, Form::Fixed { bits, signed }) => builder.store_int(value, bits, signed),
            &Self::Number(ref value, Form::Variable { count_bits, signed }) => {
                let bytes = value.bit_size(signed).ok_or(Exception::RangeCheck)?.div_ceil(8);
                builder.store_int(&bytes.into(), count_bits, false)?.store_int(value, 8 * bytes, signed)
            }
            Self::Address(Some(address)) => builder.store_address(address),
            Self::Address(None) => builder.store_uint(0, NO_ADDRESS_BITS),
            Self::Bits(bits) => builder.store_slice(bits),
        }
    }

    /// Reads one off a slice.
    fn load(slice: &mut Slice, shape: Shape) -> Option<Self> {
        match shape {
            Shape::Number(form @ Form::Fixed { bits, signed }) if bits <= Int::BITS - usize::from(!signed) => {
                Some(Self::Number(slice.load_int(bits, signed).ok()?, form))
            }
            Shape::Number(form @ Form::Variable { count_bits, signed }) => {
                let bytes = slice.load_uint(count_bits).ok()? as usize;
                Some(Self::Number(slice.load_int(8 * bytes, signed).ok()?, form))
            }
            Shape::Address { may_be_none: true } if slice.peek_uint(NO_ADDRESS_BITS) == Ok(0) => {
                slice.skip(NO_ADDRESS_BITS, 0).ok()?;
                Some(Self::Address(None))
            }
            Shape::Address { .. } => Some(Self::Address(Some(slice.load_address().ok()?))),
            Shape::MaybeRef => Self::load(slice, Shape::Number(Form::unsigned(1))),
            Shape::Bits(bits) if bits < Int::BITS => Self::load(slice, Shape::Number(Form::unsigned(bits))),
            Shape::Bits(bits) => {
                let bits = slice.load_slice(bits, 0).ok()?;
                Some(Address::from_slice(&bits).map_or(Self::Bits(bits), |address| Self::Address(Some(address))))
            }
            _ => None,
        }
    }
}

/// The bits of a slice from `start` to `end`.
pub(super) fn cut(slice: &Slice, start: usize, end: usize) -> Option<Slice> {
    let mut rest = slice.clone();
    rest.skip(start, 0).ok()?;
    rest.load_slice(end.checked_sub(start)?, 0).ok()
}

/// How many bits of a slice come before these bytes, of which there are at least eight.
pub(super) fn find_bytes(slice: &Slice, bytes: &[u8]) -> Option<usize> {
    let head = u64::from_be_bytes(*bytes.first_chunk()?);
    let bits = 8 * bytes.len();
    let mut rest = slice.clone();
    for offset in 0..=slice.bit_len().checked_sub(bits)? {
        if rest.peek_uint(64) == Ok(head) && cut(&rest, 0, bits)?.to_bytes() == bytes {
            return Some(offset);
        }
        rest.skip(1, 0).ok()?;
    }
    None
}

/// How many bits of `whole` come before `slice`, if that lies in it.
fn offset_in(whole: &Slice, slice: &Slice) -> Option<usize> {
    if !whole.cell().ptr_eq(slice.cell()) {
        return None;
    }
    slice.bit_offset().checked_sub(whole.bit_offset())
}

fn is_read(cell: &Cell, reads: &[Read]) -> bool {
    !cell.is_exotic() && reads.iter().any(|read| read.from.cell().ptr_eq(cell))
}

/// The read of a dictionary that has one entry, as a read of its key.
fn read_of_key(Read { from, shape }: &Read) -> Option<Read> {
    let Shape::Dictionary(key_bits) = *shape else { return None };
    let head = Field::entry_head(key_bits);
    let mut rest = from.clone();
    rest.skip(head.bit_len(), 0).ok().filter(|()| from.common_prefix_len(&head) == head.bit_len())?;
    Some(Read { from: rest, shape: Shape::Bits(key_bits) })
}

fn is_satisfied(Read { from, shape }: &Read) -> bool {
    match *shape {
        Shape::Length => true,
        Shape::End => from.is_empty(),
        Shape::Dictionary(key_bits) => {
            let dictionary = Dictionary::unsigned(key_bits).with_root(Some(from.cell().clone()));
            matches!(dictionary.iter().next(), Some(Ok(_)))
        }
        Shape::Refs(count) => from.ref_count() >= count,
        Shape::LastBits(bits) => from.bit_len() >= bits,
        Shape::MaybeRef => from.peek_uint(1).is_ok_and(|is_present| from.ref_count() as u64 >= is_present),
        _ => Field::load(&mut from.clone(), *shape).is_some(),
    }
}

/// Where reads overlap, the one that says most of its bits is believed.
fn fields_of(seen: &Slice, reads: &[Read]) -> Vec<Field> {
    let keys: Vec<Read> = reads.iter().filter_map(read_of_key).collect();
    let reads = reads.iter().chain(&keys);
    let mut own: Vec<_> = reads.filter_map(|read| Some((offset_in(seen, &read.from)?, read))).collect();
    own.sort_by_key(|(_, read)| match read.shape {
        Shape::Address { .. } | Shape::Number(Form::Variable { .. }) => 0,
        Shape::Number(_) | Shape::MaybeRef => 1,
        _ => 2,
    });
    let mut spans: Vec<(usize, usize, Field)> = Vec::new();
    for (start, read) in own {
        let mut rest = read.from.clone();
        let Some(field) = Field::load(&mut rest, read.shape) else { continue };
        let end = start + read.from.bit_len() - rest.bit_len();
        if start < end && spans.iter().all(|&(first, last, _)| end <= first || last <= start) {
            spans.push((start, end, field));
        }
    }
    spans.sort_by_key(|&(start, ..)| start);

    let gap = |start, end| cut(seen, start, end).filter(|bits| bits.bit_len() > 0).map(Field::Bits);
    let mut fields = Vec::new();
    let mut covered = 0;
    for (start, end, field) in spans {
        fields.extend(gap(covered, start));
        fields.push(field);
        covered = end;
    }
    fields.extend(gap(covered, seen.bit_len()));
    fields
}

fn recognised_op(root: &Slice, trace: &Trace) -> Option<u32> {
    let op = root.peek_uint(OP_BITS).ok()? as u32;
    let is_op = |pair: &Operands| match pair {
        Operands::Numbers(left, _) => {
            left.to_i64().is_some_and(|left| left == i64::from(op) || left == i64::from(op.cast_signed()))
        }
        Operands::Slices(left, _) => offset_in(root, left) == Some(0) && left.bit_len() == OP_BITS,
    };
    let first_run = trace.comparisons.iter().take_while(|comparison| comparison.run == 0);
    let mut pairs = first_run.flat_map(|comparison| comparison.pairs());
    // A test for zero leaves no comparison.
    (op == 0 || pairs.any(|pair| is_op(&pair) && pair.are_equal())).then_some(op)
}
