//! Values as Fift that makes them, for pasting into a test.

use fift_lang::internal::InterpreterInternals;
use fift_lang::{Interpreter, value};
use fift_schema::{Catalog, Datum, Record, Type};
use fift_vm::{Address, Cell, Slice, Value, View, boc};

use crate::words::records::to_value;

/// A larger tree is written as a bag of cells, which also bounds recursion.
const MAX_CELLS: usize = 64;
const MAX_TUPLE_ITEMS: usize = 256;

/// Fift that pushes `item`. An address or a cell that is some constant's value is given by that name.
pub(crate) fn literal(item: &Value, fift: &Interpreter, types: &Catalog) -> String {
    Writer { fift, types, items_left: MAX_TUPLE_ITEMS }.value(item)
}

/// Fift that pushes a string.
pub(crate) fn string_literal(string: &str) -> String {
    text(&value::string(string)).unwrap_or_default()
}

struct Writer<'a> {
    fift: &'a Interpreter,
    types: &'a Catalog,
    items_left: usize,
}

impl Writer<'_> {
    fn value(&mut self, item: &Value) -> String {
        if let Some(record) = item.as_host() {
            return self.record(record);
        }
        let address = item.as_slice().and_then(Address::from_slice);
        let has_identity = address.is_some() || item.as_cell().is_some_and(|cell| !cell.to_slice().is_empty());
        if let Some(name) = has_identity.then(|| self.fift.constant_holding(item)).flatten() {
            return name;
        }
        match (item.view(), address) {
            (_, Some(Address { workchain, account })) => {
                format!("{workchain} 0x{:x} >address", fift_vm::Int::from(&account))
            }
            (View::Null, _) => "null".to_owned(),
            (View::Int(int), _) if !int.is_nan() => int.to_string(),
            (View::Cell(root), _) => cell(root),
            (View::Slice(slice), _) if slice.ref_count() == 0 => bits(slice),
            (View::Slice(slice), _) => builder(slice, cell) + " b> <s",
            (View::Builder(content), _) => builder(&content.to_slice(), cell),
            (View::Tuple(items), _) if items.len() < self.items_left => {
                self.items_left -= items.len() + 1;
                let pushed: String = items.iter().map(|item| self.value(item) + " ").collect();
                format!("{pushed}{} tuple", items.len())
            }
            _ => text(item).unwrap_or_else(|| format!("/* {} */", value::type_name(item))),
        }
    }
}

impl Writer<'_> {
    /// By field where that gives the same record, and else from its cell.
    fn record(&mut self, record: &Record) -> String {
        let name = self.name_of(&record.type_of()).unwrap_or_else(|| record.name().to_owned());
        let settings = record.settings().filter(|_| self.can_be_spelled(&Datum::Record(record.clone())));
        let Some(settings) = settings else {
            return record
                .encode()
                .map_or_else(|_| format!("/* {name} */"), |root| format!("{} \"{name}\" as", cell(&root)));
        };
        let mut words = format!("\"{name}\" new");
        for setting in settings {
            words += &format!(" {}", self.value(&to_value(&setting.value)));
            words += &match setting.key {
                Some(key) => format!(" {} \"{}\" with-entry", self.value(&to_value(&key)), setting.path),
                None => format!(" \"{}\" with", setting.path),
            };
        }
        words
    }

    /// Whether `new` and `with` can make each record within a value.
    fn can_be_spelled(&self, datum: &Datum) -> bool {
        match datum {
            Datum::Record(record) => {
                let settings = self.name_of(&record.type_of()).and_then(|_| record.settings());
                settings.is_some_and(|settings| settings.iter().all(|setting| self.can_be_spelled(&setting.value)))
            }
            Datum::List(items) => items.iter().all(|item| self.can_be_spelled(item)),
            _ => true,
        }
    }

    /// The name from which `new` makes what this type starts as.
    fn name_of(&self, wanted: &Type) -> Option<String> {
        let start = wanted.new_record().ok()?;
        let makes_it =
            |name: &String| self.types.find(name).and_then(|found| found.new_record()).is_ok_and(|made| made == start);
        [wanted.name().to_owned(), wanted.qualified_name()].into_iter().find(makes_it)
    }
}

fn text(item: &Value) -> Option<String> {
    let bytes = |bytes: &[u8]| format!("B{{{}}}", hex::encode_upper(bytes));
    let Some(text) = value::as_string(item) else {
        return value::as_bytes(item)
            .map(bytes)
            .or_else(|| Some(text(&value::string(value::as_atom_name(item)?))? + " atom"));
    };
    let plain = str::from_utf8(text).ok().filter(|text| !text.contains(|c: char| c == '"' || c.is_control()));
    Some(plain.map_or_else(|| bytes(text) + " B>$", |text| format!("\"{text}\"")))
}

fn bits(slice: &Slice) -> String {
    format!("x{{{}}}", slice.to_hex())
}

fn builder(content: &Slice, child: fn(&Cell) -> String) -> String {
    let data = if content.bit_len() == 0 { String::new() } else { format!(" {} s,", bits(content)) };
    let refs: String = content.refs().iter().map(|cell| format!(" {} ref,", child(cell))).collect();
    format!("<b{data}{refs}")
}

fn cell(root: &Cell) -> String {
    if is_small_and_ordinary(root) {
        spelled_out(root)
    } else {
        format!("B{{{}}} B>boc", hex::encode_upper(boc::encode(root)))
    }
}

fn spelled_out(cell: &Cell) -> String {
    builder(&cell.to_slice(), spelled_out) + " b>"
}

fn is_small_and_ordinary(root: &Cell) -> bool {
    let mut waiting = vec![root];
    for _ in 0..=MAX_CELLS {
        match waiting.pop() {
            None => return true,
            Some(cell) if cell.is_exotic() => break,
            Some(cell) => waiting.extend(cell.refs()),
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_gives_its_value_back() {
        let wide = "<b b> { <b over ref, swap ref, b> } 20 times";
        for source in
            ["-5", "null", "b{101}", "<b 1 8 u, <b b> ref,", "<b <b 5 3 u, b> ref, b> <s", "1 x{} 2 tuple", wide]
        {
            let mut fift = Interpreter::new();
            fift.run_source("value", source).unwrap();
            let written = literal(&fift.stack()[0], &fift, &Catalog::default());
            fift.run_source("literal", &written).unwrap();
            assert_eq!(fift.stack()[0], fift.stack()[1], "{written}");
        }
    }

    #[test]
    fn text_is_quoted_only_where_that_is_safe() {
        let fift = Interpreter::new();
        assert_eq!(literal(&value::string("a b"), &fift, &Catalog::default()), "\"a b\"");
        assert_eq!(literal(&value::string("\"\n"), &fift, &Catalog::default()), "B{220A} B>$");
    }
}
