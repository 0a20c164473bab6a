//! Writes values as text of bounded size. What is left out is covered by a hash.

use std::fmt::Write;
use std::time::Instant;

use fift_lang::value as fift_value;
use fift_vm::{Address, Cell, Hash, Slice, Tuple, Value, View};

use super::cells::{known_code, write_bits};
use super::essence::{Essence, KnownCells};
use super::hashing::Walk;
use super::names::{Names, word};
use super::{Detail, actions, format1};

/// How much of one value is shown.
const MAX_CELLS: usize = 32;
const MAX_ITEMS: usize = 256;
const MAX_NESTING: usize = 16;
const MAX_TEXT_BYTES: usize = 1024;

/// Writes the values of one record, all of which outlive it.
pub(super) struct Writer<'a> {
    pub out: String,
    pub names: &'a Names,
    /// Whether a continuation was written, whose text is not the whole of it.
    pub met_continuation: bool,
    /// These two are shared, since a large value that stays on the stack is shortened again after every run.
    walk: Walk,
    known: KnownCells,
}

impl<'a> Writer<'a> {
    pub(super) fn new(names: &'a Names, deadline: Option<Instant>) -> Self {
        Self {
            out: String::new(),
            names,
            met_continuation: false,
            walk: Walk::until(deadline),
            known: KnownCells::default(),
        }
    }

    /// The text without its last line end; nothing if the deadline has passed.
    pub(super) fn finish(mut self) -> Option<String> {
        self.out.pop();
        (!self.walk.is_late()).then_some(self.out)
    }

    /// Writes what stands under a call's line. Every line starts with `margin`.
    pub(super) fn detail(&mut self, margin: &str, detail: &Detail) {
        match detail {
            Detail::Stack(stack) => self.stack(margin, "stack", stack),
            Detail::Storage(cell) => self.labelled(margin, "storage", &cell.clone().into()),
            Detail::Value(label, value) => self.labelled(margin, label, value),
            Detail::Actions(list) => {
                let unopened = || vec![("actions".to_owned(), list.clone().into())];
                for (label, argument) in actions::open(list).unwrap_or_else(unopened) {
                    self.labelled(margin, &label, &argument);
                }
            }
        }
    }

    /// The hash that stands for values which are not shown whole.
    pub(super) fn hash(&mut self, values: &[Value]) -> Hash {
        if self.names.is_of_format_1() {
            return format1::digest::of_values(values, &mut self.walk);
        }
        Essence { names: self.names, known: &mut self.known }.of_values(values, true, &mut self.walk)
    }

    /// Writes `label: value`, with the tree of a cell, slice or builder below. Every line starts with `margin`.
    pub(super) fn labelled(&mut self, margin: &str, label: &str, value: &Value) {
        let text = self.text_of(Some(margin), value);
        self.out.extend([margin, label, ": ", &text, "\n"]);
    }

    /// The same for a stack, bottom first. If any value needs several lines, each starts its own.
    pub(super) fn stack(&mut self, margin: &str, label: &str, stack: &[Value]) {
        let (hidden, shown) = stack.split_at(stack.len().saturating_sub(MAX_ITEMS));
        let inner = format!("{margin}  ");
        let mut items = Vec::new();
        if !hidden.is_empty() {
            items.push(format!("({} more values; hash {})", hidden.len(), hex::encode(self.hash(hidden))));
        }
        items.extend(shown.iter().map(|value| self.text_of(Some(&inner), value)));
        let separator =
            if items.iter().any(|item| item.contains('\n')) { format!("\n{inner}") } else { " ".to_owned() };
        self.out.extend([margin, label, ":", if items.is_empty() { " empty" } else { "" }]);
        self.out.extend(items.iter().flat_map(|item| [separator.as_str(), item]));
        self.out.push('\n');
    }

    /// Without a margin, it takes one line.
    pub(super) fn text_of(&mut self, margin: Option<&str>, value: &Value) -> String {
        let mut text = String::new();
        if self.walk.is_late() {
            return text;
        }
        let mut printer = Printer::new(&mut text, self.names, MAX_CELLS, MAX_ITEMS);
        let is_tree = printer.value(value, 0, margin);
        self.met_continuation |= printer.met_continuation;
        if printer.shortened {
            let hash = match value.as_cell() {
                Some(cell) if self.names.is_of_format_1() => *cell.hash(),
                _ => self.hash(std::slice::from_ref(value)),
            };
            let separator = if is_tree { format!("\n{}  ", margin.unwrap_or_default()) } else { " ".to_owned() };
            _ = write!(text, "{separator}(shortened; hash {})", hex::encode(hash));
        }
        text
    }
}

/// A value as snapshots show it.
pub(crate) fn describe(value: &Value, names: &Names) -> String {
    Writer::new(names, None).text_of(Some(""), value)
}

/// The top `count` values of a stack on one line of about `width` characters each, for traces.
pub(crate) fn describe_stack(stack: &[Value], count: usize, width: usize, names: &Names) -> String {
    let (hidden, shown) = stack.split_at(stack.len().saturating_sub(count));
    let brief = |value| {
        let mut text = String::new();
        Printer::new(&mut text, names, 1, width).value(value, 0, None);
        match text.char_indices().nth(width) {
            Some((end, _)) => format!("{}...", &text[..end]),
            None => text,
        }
    };
    let more = (!hidden.is_empty()).then(|| format!("({} more)", hidden.len()));
    let items: Vec<String> = more.into_iter().chain(shown.iter().map(brief)).collect();
    if items.is_empty() { "empty".to_owned() } else { items.join(" ") }
}

/// Text in quotes, with all escaped that could break a line. The escapes do not depend on the Unicode version.
pub(super) fn quoted(text: &[u8]) -> String {
    let mut out = String::from('"');
    for chunk in text.utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() || matches!(c, '"' | '\\' | '\u{2028}' | '\u{2029}' | '\u{feff}') {
                out.extend(c.escape_default());
            } else {
                out.push(c);
            }
        }
        out.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    out + "\""
}

/// Recursion is bounded by the budgets.
struct Printer<'a> {
    out: &'a mut String,
    names: &'a Names,
    cells: usize,
    items: usize,
    shortened: bool,
    met_continuation: bool,
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut String, names: &'a Names, cells: usize, items: usize) -> Self {
        Self { out, names, cells, items, shortened: false, met_continuation: false }
    }

    /// With a `margin`, references go on lines of their own. Returns whether any did.
    fn value(&mut self, value: &Value, nesting: usize, margin: Option<&str>) -> bool {
        self.met_continuation |= matches!(value.view(), View::Continuation(_));
        match value.view() {
            View::Cell(cell) => return self.cell("C", cell, margin),
            View::Builder(builder) => return self.bits("BC", &builder.to_slice(), margin),
            View::Slice(slice) => match Address::from_slice(slice) {
                Some(address) => self.address(&address),
                None => return self.bits("x", slice, margin),
            },
            View::Continuation(continuation) => match continuation.code() {
                Some(code) => return self.bits("Cont", &code, margin),
                None => _ = write!(self.out, "Cont:{}", continuation.kind_name()),
            },
            View::Null => self.out.push_str("null"),
            View::Int(int) => _ = write!(self.out, "{int}"),
            View::Tuple(_) if nesting == MAX_NESTING => self.leave_out(),
            View::Tuple(tuple) => self.tuple(tuple, nesting + 1),
            _ if let Some(record) = value.as_host() => self.out.push_str(&self.names.describe_record(record)),
            _ => self.fift_value(value),
        }
        false
    }

    fn address(&mut self, address: &Address) {
        match self.names.known_account(address) {
            Some(name) => self.out.extend(["@", name]),
            None => _ = write!(self.out, "@{address}"),
        }
    }

    /// A tuple in brackets, or a list of nested pairs in parentheses.
    fn tuple(&mut self, tuple: &Tuple, nesting: usize) {
        let pairs = || std::iter::successors(Some(tuple), |pair| pair.get(1)?.as_tuple()).take(MAX_ITEMS + 1);
        let is_list = pairs().all(|pair| matches!(&pair[..], [_, tail] if tail.is_null() || tail.as_tuple().is_some()));
        if is_list {
            self.sequence(['(', ')'], pairs().map(|pair| &pair[0]), nesting);
        } else {
            self.sequence(['[', ']'], tuple.iter(), nesting);
        }
    }

    fn sequence<'v>(&mut self, [open, close]: [char; 2], items: impl Iterator<Item = &'v Value>, nesting: usize) {
        self.out.push(open);
        for (index, item) in items.enumerate() {
            self.out.push_str(if index == 0 { "" } else { " " });
            if self.items == 0 {
                self.leave_out();
                break;
            }
            self.items -= 1;
            self.value(item, nesting, None);
        }
        self.out.push(close);
    }

    fn cell(&mut self, prefix: &str, cell: &Cell, margin: Option<&str>) -> bool {
        if let Some(code) = known_code(cell, self.names) {
            self.out.push_str(&code);
            return false;
        }
        self.out.push_str(if cell.is_exotic() { "exotic " } else { "" });
        self.bits(prefix, &cell.to_slice(), margin)
    }

    fn bits(&mut self, prefix: &str, slice: &Slice, margin: Option<&str>) -> bool {
        self.out.push_str(prefix);
        write_bits(self.out, slice, self.names);
        self.cells = self.cells.saturating_sub(1);
        if slice.refs().is_empty() {
            return false;
        }
        let inner = margin.map(|margin| format!("{margin}  "));
        for (index, child) in slice.refs().iter().enumerate() {
            match &inner {
                Some(_) if self.cells == 0 => {}
                Some(inner) => self.out.extend(["\n", inner]),
                None => self.out.push(if index == 0 { '(' } else { ' ' }),
            }
            if self.cells == 0 {
                self.shortened = true;
                self.out.push_str(if inner.is_none() { "..." } else { "" });
                break;
            }
            self.cell("x", child, inner.as_deref());
        }
        self.out.push_str(if inner.is_none() { ")" } else { "" });
        inner.is_some()
    }

    /// A value that only Fift has. Boxes and words are shown by their type alone.
    fn fift_value(&mut self, value: &Value) {
        let mut head = |bytes: &'_ [u8]| {
            self.shortened |= bytes.len() > MAX_TEXT_BYTES;
            bytes[..bytes.len().min(MAX_TEXT_BYTES)].to_vec()
        };
        let text = if let Some(text) = fift_value::as_string(value) {
            quoted(&head(text))
        } else if let Some(bytes) = fift_value::as_bytes(value) {
            format!("B{{{}}}", hex::encode_upper(head(bytes)))
        } else if let Some(name) = fift_value::as_atom_name(value) {
            format!("`{}", word(&name))
        } else {
            format!("<{}>", fift_value::type_name(value))
        };
        self.out.push_str(&text);
    }

    fn leave_out(&mut self) {
        self.shortened = true;
        self.out.push_str("...");
    }
}

#[cfg(test)]
mod tests {
    use fift_vm::Builder;

    use super::*;

    fn show(value: impl Into<Value>) -> String {
        describe(&value.into(), &Names::default())
    }

    fn cell(byte: u64, refs: &[&Cell]) -> Cell {
        let mut builder = Builder::new();
        builder.store_uint(byte, 8).unwrap();
        refs.iter().for_each(|&child| _ = builder.store_ref(child.clone()).unwrap());
        builder.build().unwrap()
    }

    fn tuple<const N: usize>(items: [Value; N]) -> Value {
        Tuple::from(Vec::from(items)).into()
    }

    #[test]
    fn cells_are_trees_and_tuples_stay_on_one_line() {
        let tree = cell(1, &[&cell(2, &[&cell(3, &[])]), &cell(4, &[])]);
        assert_eq!(show(tree.clone()), "C{01}\n  x{02}\n    x{03}\n  x{04}");
        let list = tuple([1.into(), tuple([2.into(), Value::NULL])]);
        assert_eq!(show(tuple([tree.into(), list, tuple([])])), "[C{01}(x{02}(x{03}) x{04}) (1 2) []]");
    }

    #[test]
    fn a_change_far_down_a_graph_with_many_paths_shows() {
        let graph = |leaf| (0..500).fold(cell(leaf, &[]), |inner, _| cell(0, &[&inner; 4]));
        let text = show(graph(1));
        assert_eq!(text.lines().count(), MAX_CELLS + 1);
        assert_eq!(text, show(graph(1)));
        assert_ne!(text, show(graph(2)));
    }

    #[test]
    fn a_change_far_down_a_tuple_shows() {
        let nested = |leaf: i64| (0..20_000).fold(Value::from(leaf), |inner, _| tuple([inner.clone(), inner]));
        assert!(show(nested(1)).len() < 2000);
        assert_eq!(show(nested(1)), show(nested(1)));
        assert_ne!(show(nested(1)), show(nested(2)));
    }
}
