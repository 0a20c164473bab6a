//! A value on one line of bounded length.

use std::fmt::Write;
use std::rc::Rc;

use super::expand::{Expander, Node, Reach};
use super::{PlainStyle, Style};
use crate::work::Work;
use crate::{Catalog, Record, Result, Selection};

const REACH: Reach = Reach { cells: 32, entries: 16, depth: 12, is_strict: false };
/// A number longer than any amount is a hash or a key, and is written in hexadecimal.
const MAX_DECIMAL_BITS: usize = 128;
/// Room for a field's name and a number or an account's name.
const USUAL_FIELD_BYTES: usize = 48;

/// Writes values on one line, as `Transfer {amount 300, to @bob}`.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) style: &'a dyn Style,
}

impl<'a> Printer<'a> {
    /// The catalog tells what payloads without a type hold.
    pub fn new(catalog: &'a Catalog, style: &'a dyn Style) -> Self {
        Self { catalog, style }
    }

    /// With [`PlainStyle`].
    pub fn plain(catalog: &'a Catalog) -> Self {
        Self::new(catalog, &PlainStyle)
    }

    /// `Transfer {amount 300, to @bob}`.
    pub fn record(&self, record: &Record) -> String {
        self.line(|expander| expander.record(record))
    }

    /// Each field as `amount 300`.
    pub fn fields(&self, record: &Record) -> Vec<String> {
        let Ok(Node::Record(_, fields)) = self.expander().record(record) else { return Vec::new() };
        let text_of = |(name, node): &(Rc<str>, Node)| {
            let mut text = String::with_capacity(USUAL_FIELD_BYTES);
            text.extend([name, " "]);
            self.write(node, &mut text);
            text
        };
        fields.iter().map(text_of).collect()
    }

    /// One value.
    pub fn selection(&self, selection: &Selection) -> String {
        self.line(|expander| expander.value(&selection.schema, &selection.shape, &selection.datum))
    }

    pub(super) fn line(&self, expand: impl FnOnce(&mut Expander) -> Result<Node>) -> String {
        let node = expand(&mut self.expander()).expect("only a strict reach fails");
        self.node(&node)
    }

    fn expander(&self) -> Expander<'a> {
        Expander::new(self.catalog, REACH, Work::new())
    }

    pub(super) fn node(&self, node: &Node) -> String {
        let mut out = String::new();
        self.write(node, &mut out);
        out
    }

    fn write(&self, node: &Node, out: &mut String) {
        match node {
            Node::Null => out.push_str("null"),
            Node::Unlocated => out.push('?'),
            Node::Flag(flag) => _ = write!(out, "{flag}"),
            Node::Int(int) if int.bit_size(false).is_some_and(|bits| bits > MAX_DECIMAL_BITS) => {
                _ = write!(out, "{int:#x}")
            }
            Node::Int(int) => _ = write!(out, "{int}"),
            Node::Member(name) => out.push_str(name),
            Node::Text(text) => out.push_str(&self.style.text(text)),
            Node::Raw(value) => out.push_str(&self.style.value(value)),
            Node::Labelled(label, inner) => {
                out.extend([label, " "]);
                self.write(inner, out);
            }
            Node::Record(name, fields) => self.write_record(name, fields, out),
            Node::List(items) => {
                let items: Vec<String> = items.iter().map(|item| self.node(item)).collect();
                out.extend(["[", &items.join(", "), "]"]);
            }
            Node::Dictionary { entries, unexplained } => {
                let entries = entries.iter().map(|(key, value)| format!("{}: {}", self.node(key), self.node(value)));
                let rest = unexplained.iter().map(|root| format!("... hash {}", self.style.hash(root)));
                out.extend(["{", &entries.chain(rest).collect::<Vec<_>>().join(", "), "}"]);
            }
        }
    }

    fn write_record(&self, name: &str, fields: &[(Rc<str>, Node)], out: &mut String) {
        out.push_str(name);
        for (index, (name, node)) in fields.iter().enumerate() {
            out.extend([if index == 0 { " {" } else { ", " }, name, " "]);
            self.write(node, out);
        }
        if !fields.is_empty() {
            out.push('}');
        }
    }
}
