//! A whole value, as indented text or as JSON.

use fift_vm::{Address, Builder, Cell, Value, View, boc};
use serde_json::Value as Json;

use super::expand::{Expander, Node, Reach};
use super::{Printer, hex};
use crate::work::Work;
use crate::{Catalog, Error, Record, Result};

/// The depth allows a list of 255 actions within a message.
const REACH: Reach = Reach { cells: 500_000, entries: usize::MAX, depth: 300, is_strict: true };
const MAX_STEPS: usize = 5_000_000;
/// Shared cells can make a small bag's text vast.
const MAX_OUTPUT_BYTES: usize = 64 << 20;
const INDENT: &str = "  ";

/// A record with all its references and dictionaries read.
pub struct Document<'a> {
    catalog: &'a Catalog,
    root: Node,
    unread: Vec<Error>,
}

impl<'a> Document<'a> {
    /// Fails if the data is too deep or too large.
    pub fn new(record: &Record, catalog: &'a Catalog) -> Result<Self> {
        let mut expander = Expander::new(catalog, REACH, Work::with_steps(MAX_STEPS));
        let root = expander.record(record)?;
        Ok(Self { catalog, root, unread: expander.unread })
    }

    /// Why each cell that does not hold what its type says is given as bits.
    pub fn unread(&self) -> &[Error] {
        &self.unread
    }

    /// A line for each field, indented under its record.
    pub fn to_text(&self) -> Result<String> {
        let mut out = String::new();
        self.write_text(&self.root, 0, &mut out)?;
        Ok(out)
    }

    /// A record is an object with its name under `@type`. Numbers are strings, since they may have 257 bits.
    pub fn to_json(&self) -> Result<String> {
        let mut out = String::new();
        write_json(&self.root, &mut out)?;
        Ok(out)
    }

    fn write_text(&self, node: &Node, depth: usize, out: &mut String) -> Result<()> {
        check_size(out)?;
        let printer = Printer::plain(self.catalog);
        let (head, parts): (&str, Vec<(String, &Node)>) = match node {
            Node::Labelled(label, inner) => {
                out.extend([label, " "]);
                return self.write_text(inner, depth, out);
            }
            Node::Record(name, fields) => (name, fields.iter().map(|(name, node)| (name.to_string(), node)).collect()),
            Node::List(items) if !items.is_empty() => {
                ("list", items.iter().enumerate().map(|(index, item)| (index.to_string(), item)).collect())
            }
            Node::Dictionary { entries, .. } if !entries.is_empty() => {
                ("dictionary", entries.iter().map(|(key, value)| (printer.node(key), value)).collect())
            }
            _ => (&printer.node(node), Vec::new()),
        };
        out.push_str(head);
        if let Node::Dictionary { unexplained: Some(root), .. } = node {
            out.extend([", not written in the usual way, hash ", &hex(root.hash())]);
        }
        out.push('\n');
        for (label, part) in parts {
            out.extend([&INDENT.repeat(depth + 1), &label, ": "]);
            self.write_text(part, depth + 1, out)?;
        }
        Ok(())
    }
}

/// Writes it directly, since a JSON value would lose the order of the fields.
fn write_json(node: &Node, out: &mut String) -> Result<()> {
    check_size(out)?;
    match node {
        Node::Null | Node::Unlocated => out.push_str("null"),
        Node::Flag(flag) => out.push_str(&flag.to_string()),
        Node::Int(int) => out.push_str(&string(&int.to_string())),
        Node::Member(name) => out.push_str(&string(name)),
        Node::Text(text) => match str::from_utf8(text) {
            Ok(text) => out.push_str(&string(text)),
            Err(_) => out.extend([r#"{"@bytes":""#, &hex(text), "\"}"]),
        },
        Node::Raw(value) => out.push_str(&raw_json(value)?),
        Node::Labelled(label, inner) => write_object(&[("@variant", string(label))], [("value", &**inner)], out)?,
        Node::Record(name, fields) => {
            write_object(&[("@type", string(name))], fields.iter().map(|(name, node)| (&**name, node)), out)?;
        }
        Node::List(items) => write_array(items, write_json, out)?,
        Node::Dictionary { unexplained: Some(root), .. } => out.push_str(&bag_json("@cell", root)),
        Node::Dictionary { entries, .. } => {
            write_array(entries, |(key, value), out| write_object(&[], [("key", key), ("value", value)], out), out)?;
        }
    }
    Ok(())
}

fn write_object<'a>(
    head: &[(&str, String)],
    fields: impl IntoIterator<Item = (&'a str, &'a Node)>,
    out: &mut String,
) -> Result<()> {
    out.push('{');
    out.extend(head.iter().map(|(name, json)| format!("{}:{json}", string(name))));
    for (index, (name, node)) in fields.into_iter().enumerate() {
        out.extend([if index + head.len() == 0 { "" } else { "," }, &string(name), ":"]);
        write_json(node, out)?;
    }
    out.push('}');
    Ok(())
}

fn write_array<T>(items: &[T], write: impl Fn(&T, &mut String) -> Result<()>, out: &mut String) -> Result<()> {
    out.push('[');
    for (index, item) in items.iter().enumerate() {
        out.push_str(if index == 0 { "" } else { "," });
        write(item, out)?;
    }
    out.push(']');
    Ok(())
}

fn raw_json(value: &Value) -> Result<String> {
    Ok(match value.view() {
        View::Cell(cell) => bag_json("@cell", cell),
        View::Slice(slice) if slice.ref_count() > 0 => bag_json("@slice", &Builder::new().store_slice(slice)?.build()?),
        View::Slice(slice) => match Address::from_slice(slice) {
            Some(address) => string(&address.to_string()),
            None => string(&format!("x{{{}}}", slice.to_hex())),
        },
        _ => string(&format!("{value:?}")),
    })
}

fn bag_json(kind: &str, root: &Cell) -> String {
    format!(r#"{{"{kind}":"{}"}}"#, boc::to_base64(root))
}

fn string(text: &str) -> String {
    Json::from(text).to_string()
}

fn check_size(out: &str) -> Result<()> {
    if out.len() > MAX_OUTPUT_BYTES {
        return Err(Error::new(format!("the value takes more than {} MiB to write", MAX_OUTPUT_BYTES >> 20)));
    }
    Ok(())
}
