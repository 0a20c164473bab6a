//! Values as Fift that makes them, for pasting into a test.

use fift_lang::internal::InterpreterInternals;
use fift_lang::{Interpreter, value};
use fift_vm::{Address, Cell, Slice, Value, View, boc};

/// A larger tree is written as a bag of cells, which also bounds recursion.
const MAX_CELLS: usize = 64;
const MAX_TUPLE_ITEMS: usize = 256;

/// Fift that pushes `item`. An address or a cell that is some constant's value is given by that name.
pub(crate) fn literal(item: &Value, fift: &Interpreter) -> String {
    Writer { fift, items_left: MAX_TUPLE_ITEMS }.value(item)
}

/// Fift that pushes a string.
pub(crate) fn string_literal(string: &str) -> String {
    text(&value::string(string)).unwrap_or_default()
}

struct Writer<'a> {
    fift: &'a Interpreter,
    items_left: usize,
}

impl Writer<'_> {
    fn value(&mut self, item: &Value) -> String {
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
            let written = literal(&fift.stack()[0], &fift);
            fift.run_source("literal", &written).unwrap();
            assert_eq!(fift.stack()[0], fift.stack()[1], "{written}");
        }
    }

    #[test]
    fn text_is_quoted_only_where_that_is_safe() {
        let fift = Interpreter::new();
        assert_eq!(literal(&value::string("a b"), &fift), "\"a b\"");
        assert_eq!(literal(&value::string("\"\n"), &fift), "B{220A} B>$");
    }
}
