//! Opens a value's references and dictionaries into a tree, which lines, documents and JSON are written from.

use std::rc::Rc;

use fift_vm::{Cell, Int, Slice, Value};

use crate::model::{Dictionary, Schema, Shape, Union, UnionKind};
use crate::work::Work;
use crate::{Catalog, Datum, Error, Party, Record, Result};

/// Bounds the native stack where the reach does not: many values may nest within each record.
const MAX_NESTING: usize = 1000;

pub(super) enum Node {
    Null,
    Flag(bool),
    Int(Int),
    /// A member of an enum.
    Member(Rc<str>),
    Text(Rc<[u8]>),
    /// An address, bits, a cell that is not read, or a value of the stack.
    Raw(Value),
    Unlocated,
    Record(Rc<str>, Vec<(Rc<str>, Node)>),
    /// A variant of a union, where its value does not tell which.
    Labelled(Rc<str>, Box<Node>),
    List(Vec<Node>),
    Dictionary {
        entries: Vec<(Node, Node)>,
        /// The root, if the entries do not make it: there are more, or it is not written in the usual way.
        unexplained: Option<Cell>,
    },
}

/// How much of a value to open.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub cells: usize,
    pub entries: usize,
    /// In records.
    pub depth: usize,
    /// Whether going past a limit is an error. Otherwise what lies beyond stays a cell.
    pub is_strict: bool,
}

pub(super) struct Expander<'a> {
    pub work: Work,
    catalog: &'a Catalog,
    left: Reach,
    path: Vec<Rc<str>>,
    nesting: usize,
    /// Why cells that have a type are not shown by it.
    pub unread: Vec<Error>,
}

impl<'a> Expander<'a> {
    pub fn new(catalog: &'a Catalog, reach: Reach, work: Work) -> Self {
        Self { work, catalog, left: reach, path: Vec::new(), nesting: 0, unread: Vec::new() }
    }

    pub fn record(&mut self, record: &Record) -> Result<Node> {
        if self.left.is_strict && self.path.len() == self.left.depth {
            return Err(Error::new(format!("the data nests more than {} records deep", self.left.depth)));
        }
        let mut fields = Vec::with_capacity(record.0.fields.len());
        for (name, shape, datum) in record.fields() {
            self.path.push(Rc::clone(name));
            let node = self.value(&record.0.schema, shape, datum);
            self.path.pop();
            fields.push((Rc::clone(name), node.map_err(|error| error.within(name))?));
        }
        Ok(Node::Record(Rc::clone(&record.0.constructor.name), fields))
    }

    pub fn value(&mut self, schema: &Schema, shape: &Shape, datum: &Datum) -> Result<Node> {
        if self.left.is_strict && self.nesting == MAX_NESTING {
            return Err(Error::new(format!("the data nests more than {MAX_NESTING} values deep")));
        }
        self.nesting += 1;
        let node = self.value_of_shape(schema, shape, datum);
        self.nesting -= 1;
        node
    }

    fn value_of_shape(&mut self, schema: &Schema, shape: &Shape, datum: &Datum) -> Result<Node> {
        match (shape, datum) {
            (_, Datum::Record(record)) => self.record(record),
            (Shape::Union(union), Datum::Variant(index, inner)) => self.variant(schema, union, *index, inner),
            (_, Datum::List(items)) => self.list(schema, shape, items),
            (Shape::Dictionary(map), Datum::Cell(root)) => self.dictionary(schema, map, root),
            (Shape::Ref(inner, _), Datum::Cell(cell)) => self.reference(schema, inner, cell),
            (Shape::Rest, Datum::Slice(slice)) => self.payload(slice, slice.clone().into()),
            _ => Ok(leaf(shape, datum)),
        }
    }

    fn variant(&mut self, schema: &Schema, union: &Union, index: usize, datum: &Datum) -> Result<Node> {
        let variant = &union.variants[index];
        if union.kind == UnionKind::Choice && variant.shape == Shape::Nothing && &*variant.name == "void" {
            return Ok(Node::Member(Rc::clone(&variant.name)));
        }
        let node = self.value(schema, &variant.shape, datum)?;
        let needs_label = match (union.kind, &node) {
            (UnionKind::View, _) => false,
            (UnionKind::Optional, Node::Null) => index == 1,
            (UnionKind::Optional, Node::Labelled(label, _)) => *label == variant.name,
            (UnionKind::Optional, _) => false,
            (UnionKind::Choice, Node::Record(name, _)) => *name != variant.name,
            (UnionKind::Choice, Node::Null) => &*variant.name != "null",
            (UnionKind::Choice, _) => true,
        };
        Ok(if needs_label { Node::Labelled(Rc::clone(&variant.name), Box::new(node)) } else { node })
    }

    fn list(&mut self, schema: &Schema, shape: &Shape, items: &[Datum]) -> Result<Node> {
        if items.len() > self.left.entries
            && let Ok(cell) = self.work.close(schema, shape, &Datum::List(items.into()))
        {
            let label = format!("{} items in", items.len());
            return Ok(Node::Labelled(label.into(), Box::new(Node::Raw(cell.into()))));
        }
        let nodes = items.iter().enumerate().map(|(index, item)| self.value(schema, shape.item(index), item));
        Ok(Node::List(nodes.collect::<Result<_>>()?))
    }

    fn reference(&mut self, schema: &Schema, inner: &Shape, cell: &Cell) -> Result<Node> {
        let raw = Value::from(cell.clone());
        if *inner == Shape::Rest {
            return if cell.is_exotic() { Ok(Node::Raw(raw)) } else { self.payload(&cell.to_slice(), raw) };
        }
        if !self.may_open()? {
            return Ok(Node::Raw(raw));
        }
        match self.work.open_exactly(schema, inner, cell) {
            Ok(content) => self.value(schema, inner, &content),
            // A pruned branch or a library stands in for a cell, and is no fault.
            Err(error) if cell.is_exotic() && !error.is_final() => Ok(Node::Raw(raw)),
            Err(error) => self.give_up(error, raw),
        }
    }

    /// Data without a type may still be a known message, as a jetton transfer's payload often is.
    fn payload(&mut self, slice: &Slice, raw: Value) -> Result<Node> {
        match self.catalog.message(slice, Party::default(), Party::default()) {
            Some(record) if self.may_open()? => self.record(&record),
            _ => Ok(Node::Raw(raw)),
        }
    }

    fn dictionary(&mut self, schema: &Schema, map: &Dictionary, root: &Cell) -> Result<Node> {
        if !self.may_open()? {
            return Ok(Node::Raw(root.clone().into()));
        }
        let roots = [&Datum::Null, &Datum::Cell(root.clone())];
        let (rows, is_whole) = match self.work.changed_entries(schema, map, roots, self.left.entries) {
            Ok(found) => found,
            Err(error) => return self.give_up(error, root.clone().into()),
        };
        let mut entries = Vec::new();
        for row in rows {
            let Some(value) = row.new else { continue };
            entries.push((self.whole(schema, &map.key, row.key)?, self.whole(schema, &map.value, value)?));
        }
        Ok(Node::Dictionary { entries, unexplained: (!is_whole).then(|| root.clone()) })
    }

    /// All of a slice, such as a dictionary's key or value.
    pub fn whole(&mut self, schema: &Schema, shape: &Shape, slice: Slice) -> Result<Node> {
        match self.work.decode_exactly(schema, shape, &slice) {
            Ok(datum) => self.value(schema, shape, &datum),
            Err(error) => self.give_up(error, slice.into()),
        }
    }

    fn may_open(&mut self) -> Result<bool> {
        if self.left.cells == 0 && self.left.is_strict {
            return Err(Error::new("the value has too many parts"));
        }
        let may_open = self.left.cells > 0 && (self.left.is_strict || self.path.len() < self.left.depth);
        self.left.cells = self.left.cells.saturating_sub(1);
        Ok(may_open)
    }

    fn give_up(&mut self, error: Error, raw: Value) -> Result<Node> {
        if self.left.is_strict {
            if error.is_final() {
                return Err(error);
            }
            self.unread.push(self.path.iter().rev().fold(error, Error::within));
        }
        Ok(Node::Raw(raw))
    }
}

fn leaf(shape: &Shape, datum: &Datum) -> Node {
    match (shape, datum) {
        (Shape::Dictionary(_), Datum::Null) => Node::Dictionary { entries: Vec::new(), unexplained: None },
        // A get-method may give any number for a flag.
        (Shape::Bool, Datum::Int(flag)) if matches!(flag.to_i64(), Some(-1 | 0)) => Node::Flag(!flag.is_zero()),
        (Shape::Int(integer), Datum::Int(value)) if let Some(name) = integer.member_name(value) => {
            Node::Member(Rc::clone(name))
        }
        (_, Datum::Int(value)) => Node::Int(value.clone()),
        (_, Datum::Text(text)) => Node::Text(Rc::clone(text)),
        (_, Datum::Slice(slice)) => Node::Raw(slice.clone().into()),
        (_, Datum::Cell(cell)) => Node::Raw(cell.clone().into()),
        (_, Datum::Other(value)) => Node::Raw(value.clone()),
        (_, Datum::Unlocated) => Node::Unlocated,
        _ => Node::Null,
    }
}

impl Work {
    /// What a reference points to, if that encodes to the same cell.
    pub(super) fn open_exactly(&mut self, schema: &Schema, shape: &Shape, cell: &Cell) -> Result<Datum> {
        let content = self.open(schema, shape, cell)?;
        self.expect_exact(schema, shape, &content, &cell.to_slice())?;
        Ok(content)
    }

    /// What a slice holds, if that encodes to the same bits.
    pub(super) fn decode_exactly(&mut self, schema: &Schema, shape: &Shape, slice: &Slice) -> Result<Datum> {
        let datum = self.decode_whole(schema, shape, slice.clone())?;
        self.expect_exact(schema, shape, &datum, slice)?;
        Ok(datum)
    }
}
