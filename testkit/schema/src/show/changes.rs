//! How two values differ, field by field and entry by entry.

use std::fmt;

use fift_vm::{Cell, Slice};

use super::Printer;
use crate::model::{Dictionary, Schema, Shape};
use crate::work::Work;
use crate::{Datum, Party, Record, Selection};

/// Past this many differences, a reference or a dictionary that differs is given as a whole.
const MAX_DIFFERENCES: usize = 48;
const MAX_CHANGED_ENTRIES: usize = 16;
const MAX_DEPTH: usize = 48;
const ABSENT: &str = "none";

/// One place where two values differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// Such as `config.fee` or `balances[@alice]`. It is empty if the values are not even of one type.
    pub path: String,
    /// What the first value has there.
    pub old: String,
    /// What the second has.
    pub new: String,
}

/// `balance 1000 -> 700`.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space = if self.path.is_empty() { "" } else { " " };
        write!(f, "{}{space}{} -> {}", self.path, self.old, self.new)
    }
}

impl Printer<'_> {
    /// Where two records differ. It is empty only if they are equal.
    pub fn differences(&self, old: &Record, new: &Record) -> Vec<Difference> {
        let whole = |record: &Record| Selection {
            schema: record.0.schema.clone(),
            shape: Shape::Nothing,
            datum: Datum::Record(record.clone()),
        };
        self.differences_at("", &whole(old), &whole(new))
    }

    /// Where two values at `path` differ.
    pub fn differences_at(&self, path: &str, old: &Selection, new: &Selection) -> Vec<Difference> {
        let mut comparer = Comparer { printer: *self, work: Work::new(), found: Vec::new(), depth: 0 };
        comparer.compare(path, old, new);
        comparer.found
    }
}

struct Comparer<'a> {
    printer: Printer<'a>,
    work: Work,
    found: Vec<Difference>,
    depth: usize,
}

impl Selection {
    fn part(&self, shape: &Shape, datum: &Datum) -> Self {
        Self { schema: self.schema.clone(), shape: shape.clone(), datum: datum.clone() }
    }
}

impl Comparer<'_> {
    fn compare(&mut self, path: &str, old: &Selection, new: &Selection) {
        if old.datum == new.datum {
            return;
        }
        let count = self.found.len();
        if count < MAX_DIFFERENCES && self.depth < MAX_DEPTH {
            self.depth += 1;
            self.compare_parts(path, old, new);
            self.depth -= 1;
        }
        if self.found.len() == count {
            self.note(path, self.printer.selection(old), self.printer.selection(new));
        }
    }

    /// Notes nothing unless both have the same parts.
    fn compare_parts(&mut self, path: &str, old: &Selection, new: &Selection) {
        match (&old.shape, &old.datum, &new.shape, &new.datum) {
            (_, Datum::Record(a), _, Datum::Record(b)) => self.compare_records(path, a, b),
            (Shape::Union(a), Datum::Variant(i, x), Shape::Union(b), Datum::Variant(j, y)) if i == j => {
                self.compare(path, &old.part(&a.variants[*i].shape, x), &new.part(&b.variants[*j].shape, y));
            }
            (a, Datum::List(xs), b, Datum::List(ys)) if xs.len() == ys.len() => {
                for (index, (x, y)) in xs.iter().zip(ys.iter()).enumerate() {
                    self.compare(&format!("{path}[{index}]"), &old.part(a.item(index), x), &new.part(b.item(index), y));
                }
            }
            (Shape::Ref(a, _), Datum::Cell(x), Shape::Ref(b, _), Datum::Cell(y)) => {
                if let (Some(old), Some(new)) = (self.open(old, a, x), self.open(new, b, y)) {
                    self.compare(path, &old, &new);
                }
            }
            (Shape::Rest, Datum::Slice(x), Shape::Rest, Datum::Slice(y)) => {
                if let (Some(a), Some(b)) = (self.payload(x), self.payload(y)) {
                    self.compare_records(path, &a, &b);
                }
            }
            (Shape::Dictionary(map), _, Shape::Dictionary(_), _)
                if old.schema.describe(&old.shape) == new.schema.describe(&new.shape) =>
            {
                self.compare_dictionaries(path, &old.schema, map, [&old.datum, &new.datum]);
            }
            _ => {}
        }
    }

    fn compare_records(&mut self, path: &str, old: &Record, new: &Record) {
        if !old.0.constructor.is_namesake(&new.0.constructor) {
            return;
        }
        let dot = if path.is_empty() { "" } else { "." };
        for ((name, a, x), (_, b, y)) in old.fields().zip(new.fields()).filter(|(a, b)| a.2 != b.2) {
            let old = Selection { schema: old.0.schema.clone(), shape: a.clone(), datum: x.clone() };
            let new = Selection { schema: new.0.schema.clone(), shape: b.clone(), datum: y.clone() };
            self.compare(&format!("{path}{dot}{name}"), &old, &new);
        }
    }

    fn compare_dictionaries(&mut self, path: &str, schema: &Schema, map: &Dictionary, roots: [&Datum; 2]) {
        let Ok((rows, is_whole)) = self.work.changed_entries(schema, map, roots, MAX_CHANGED_ENTRIES) else { return };
        let printer = self.printer;
        let show = |shape: &Shape, bits: Slice| printer.line(|expander| expander.whole(schema, shape, bits));
        for row in rows {
            let path = format!("{path}[{}]", show(&map.key, row.key));
            let mut read = |bits: &Option<Slice>| {
                let datum = self.work.decode_exactly(schema, &map.value, bits.as_ref()?).ok()?;
                Some(Selection { schema: schema.clone(), shape: map.value.clone(), datum })
            };
            if let (Some(old), Some(new)) = (read(&row.old), read(&row.new)) {
                self.compare(&path, &old, &new);
                continue;
            }
            let [old, new] =
                [row.old, row.new].map(|bits| bits.map_or(ABSENT.to_owned(), |bits| show(&map.value, bits)));
            self.note(&path, old, new);
        }
        if !is_whole {
            let [old, new] = roots.map(|root| match root {
                Datum::Cell(root) => format!("hash {}", printer.style.hash(root)),
                _ => "{}".to_owned(),
            });
            self.note(&format!("{path}[...]"), old, new);
        }
    }

    fn open(&mut self, reference: &Selection, inner: &Shape, cell: &Cell) -> Option<Selection> {
        let content = match inner {
            Shape::Rest if cell.is_exotic() => return None,
            Shape::Rest => Datum::Record(self.payload(&cell.to_slice())?),
            _ => self.work.open_exactly(&reference.schema, inner, cell).ok()?,
        };
        Some(reference.part(inner, &content))
    }

    fn payload(&self, slice: &Slice) -> Option<Record> {
        self.printer.catalog.message(slice, Party::default(), Party::default())
    }

    fn note(&mut self, path: &str, old: String, new: String) {
        self.found.push(Difference { path: path.to_owned(), old, new });
    }
}
