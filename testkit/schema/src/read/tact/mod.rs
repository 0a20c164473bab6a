//! Tact's ABI.

mod spill;
mod storage;

use std::collections::BTreeMap;
use std::rc::Rc;

use fift_vm::{Cell, Int};
use serde_json::Value as Json;

use super::json::{MAX_TYPE_DEPTH, items, name, size, text};
use crate::model::{
    AddressForm, Constructor, Contents, Declaration, Field, Integer, Schema, Shape, StackForm, Tag, Union, Width,
};
use crate::{Error, Result};
use spill::Room;

/// What the ABI adds to a contract's name for the struct of its fields.
const DATA_SUFFIX: &str = "$Data";

impl Schema {
    /// Reads a Tact contract's ABI. `init` is that field of its package, or null. With the code, it tells how the
    /// storage begins, and what the contract is deployed with.
    pub fn from_tact(abi: &Json, init: &Json, code: Option<&Cell>) -> Result<Self> {
        let mut reader = Reader::new(abi)?;
        let mut contents = Contents { name: abi["name"].as_str().unwrap_or_default().into(), ..Contents::default() };
        for index in 0..reader.structs.len() {
            let constructor = reader.constructor(index)?.0;
            contents.add_op(&constructor);
            contents.declarations.push(Declaration::of(&constructor));
        }
        let layouts = storage::layouts(&mut reader, &contents.name, init, code)?;
        for declaration in contents.declarations.clone() {
            // Under such a name users want the data cell, and not the bare fields. The ABI also has the fields of the
            // other contracts in its sources, but only their own packages tell their headers.
            if !declaration.name.ends_with(DATA_SUFFIX) {
                contents.add_name(declaration);
            }
        }
        for declaration in storage::by_name(&layouts) {
            contents.add_name(declaration);
        }
        contents.storage = layouts;
        for receiver in items(abi, "receivers")?.iter().filter(|receiver| receiver["message"]["kind"] == "typed") {
            let message = reader.constructor(reader.index_of(text(&receiver["message"], "type")?)?)?.0;
            let list = if receiver["receiver"] == "external" { &mut contents.external } else { &mut contents.internal };
            list.push(message);
        }
        for getter in items(abi, "getters")? {
            let name = name(getter, "name")?;
            reader.add_getter(&mut contents, &name, getter).map_err(|error| error.within(&name))?;
        }
        Ok(contents.into())
    }
}

struct Reader<'a> {
    structs: &'a [Json],
    indices: BTreeMap<&'a str, usize>,
    /// Each struct that has been laid out, with the room that its first cell takes.
    done: BTreeMap<usize, (Rc<Constructor>, Room)>,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn new(abi: &'a Json) -> Result<Self> {
        let structs = items(abi, "types")?;
        let indices = structs.iter().enumerate().map(|(index, json)| Ok((text(json, "name")?, index)));
        Ok(Self { structs, indices: indices.collect::<Result<_>>()?, done: BTreeMap::new(), depth: 0 })
    }

    fn index_of(&self, name: &str) -> Result<usize> {
        self.indices.get(name).copied().ok_or_else(|| Error::new(format!("the type {name:?} is not declared")))
    }

    fn constructor(&mut self, index: usize) -> Result<(Rc<Constructor>, Room)> {
        if let Some(done) = self.done.get(&index) {
            return Ok(done.clone());
        }
        let json = &self.structs[index];
        let name = name(json, "name")?;
        if self.depth == MAX_TYPE_DEPTH {
            return Err(Error::new(format!("{name} holds itself, or nests too deeply")));
        }
        let tag = match &json["header"] {
            Json::Null => Tag::NONE,
            _ => Tag::of_op(size(json, "header", u32::MAX as usize).map_err(|error| error.within(&name))? as u32),
        };
        self.depth += 1;
        let fields = self.fields(items(json, "fields")?).map_err(|error| error.within(&name))?;
        self.depth -= 1;
        let reserved = Room { bits: tag.bits, refs: name.ends_with(DATA_SUFFIX).into() };
        let (mut constructor, room) = spill::lay_out(name, tag, fields, reserved);
        constructor.is_tuple_on_stack = true;
        let done = (Rc::new(constructor), room);
        self.done.insert(index, done.clone());
        Ok(done)
    }

    fn fields(&mut self, declared: &[Json]) -> Result<Vec<(Field, Room)>> {
        let mut fields = Vec::new();
        for json in declared {
            let name = name(json, "name")?;
            let (shape, room) = self.shape(&json["type"]).map_err(|error| error.within(&name))?;
            fields.push((Field::new(name, shape), room));
        }
        Ok(fields)
    }

    /// A type, and the most room that it takes.
    fn shape(&mut self, json: &Json) -> Result<(Shape, Room)> {
        if json["kind"] == "dict" {
            let key = self.map_part(text(json, "key")?, &json["keyFormat"])?;
            let value = self.map_part(text(json, "value")?, &json["valueFormat"])?;
            return Ok((Shape::dictionary(key, value), Room { bits: 1, refs: 1 }));
        }
        let name = text(json, "type")?;
        let (shape, room) = match primitive(name, &json["format"])? {
            Some(shape) => {
                let room = Room::of(&shape);
                (shape, room)
            }
            None if json["format"] == "ref" => {
                (Shape::reference(Shape::declared(self.index_of(name)?)), Room::REFERENCE)
            }
            None => {
                let index = self.index_of(name)?;
                (Shape::declared(index), self.constructor(index)?.1)
            }
        };
        Ok(match shape {
            _ if json["optional"] != true => (shape, room),
            // An absent address is written as the address `none`, without a flag.
            Shape::Address(_) => (Shape::Address(AddressForm::StandardOrNone), room),
            _ => (Union::optional(shape).into(), Room { bits: room.bits + 1, ..room }),
        })
    }

    /// A map keeps each struct in a cell of its own.
    fn map_part(&self, name: &str, format: &Json) -> Result<Shape> {
        primitive(name, format)?.map_or_else(|| Ok(Shape::reference(Shape::declared(self.index_of(name)?))), Ok)
    }

    fn add_getter(&mut self, contents: &mut Contents, name: &Rc<str>, getter: &Json) -> Result<()> {
        let arguments = self.fields(items(getter, "arguments")?)?.into_iter().map(|(field, _)| field).collect();
        let arguments = Constructor::flat(Rc::clone(name), Tag::NONE, arguments);
        let result = match &getter["returnType"] {
            Json::Null => Shape::Tensor(Rc::default()),
            json => self.shape(json)?.0,
        };
        contents.add_method(arguments, Rc::new(Constructor::around(Rc::clone(name), result)), true);
        Ok(())
    }
}

/// Nothing for the name of a struct.
fn primitive(name: &str, format: &Json) -> Result<Option<Shape>> {
    let variable = |bytes: usize| Integer::new(Width::UpToBytes(bytes), name == "int").into();
    let in_reference = |content: Shape, form: StackForm| Shape::Ref(Rc::new(content), form);
    let bits = format.as_u64().filter(|&bits| bits <= Int::BITS as u64).map(|bits| bits as usize);
    Ok(Some(match (name, format.as_str(), bits) {
        ("int" | "uint", _, Some(bits)) => Shape::integer(bits, name == "int"),
        ("int", ..) if format.is_null() => Shape::integer(Int::BITS, true),
        ("uint", ..) if format.is_null() => Shape::integer(Int::BITS - 1, false),
        ("int" | "uint", Some("coins" | "varint16" | "varuint16"), _) => variable(15),
        ("int" | "uint", Some("varint32" | "varuint32"), _) => variable(31),
        ("fixed-bytes", _, Some(bytes @ (32 | 64))) => Shape::Bits(8 * bytes),
        ("int" | "uint" | "fixed-bytes", ..) => return Err(Error::new(format!("{name} has no format {format}"))),
        ("bool", ..) => Shape::Bool,
        ("address", ..) => Shape::Address(AddressForm::Standard),
        ("cell" | "slice" | "builder", Some("remainder"), _) => Shape::Rest,
        ("cell", ..) => Shape::cell(),
        ("slice", ..) => in_reference(Shape::Rest, StackForm::Slice),
        ("builder", ..) => in_reference(Shape::Rest, StackForm::Builder),
        ("string", ..) => in_reference(Shape::Text, StackForm::Slice),
        _ => return Ok(None),
    }))
}
