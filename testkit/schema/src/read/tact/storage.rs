//! A Tact contract's data cell: a header, and then its fields or the arguments of its `init`.
//!
//! | Compiler | Reference to the system cell | Bit: 0 before the first message, then 1 |
//! | --- | --- | --- |
//! | 1.5 | always | always |
//! | 1.6 | only where contracts deploy each other in a circle | unless the contract has parameters |

use std::collections::HashSet;
use std::rc::Rc;

use fift_vm::internal::dict::Dict;
use fift_vm::{Cell, boc};
use serde_json::Value as Json;

use super::spill::{self, Room};
use super::{DATA_SUFFIX, Reader};
use crate::model::{Constructor, Declaration, Field, Literal, Part, Shape, Tag};
use crate::read::json::items;
use crate::{Datum, Error, Result};

const INIT_SUFFIX: &str = "$Init";
/// No field of a contract can have this name.
const SYSTEM_FIELD: &str = "$system";
/// A struct that every ABI from 1.6 on has, and none before.
const MARK_OF_1_6: &str = "MessageParameters";

const CHILD_ID_BITS: usize = 16;
const MAX_CHILDREN: usize = 256;

struct Header {
    has_system: bool,
    has_flag: bool,
}

/// The layouts that the data may have. With a package they are known. With only an ABI, the data has to choose.
pub(super) fn layouts(
    reader: &mut Reader,
    contract: &str,
    init: &Json,
    code: Option<&Cell>,
) -> Result<Vec<Rc<Constructor>>> {
    let data_name: Rc<str> = format!("{contract}{DATA_SUFFIX}").into();
    let Ok(index) = reader.index_of(&data_name) else { return Ok(Vec::new()) };
    let system = init["deployment"]["system"].as_str().map(boc::from_base64).transpose();
    let system = system.map_err(|error| Error::new(format!("the system cell: {error}")))?;
    let is_old = reader.index_of(MARK_OF_1_6).is_err();
    let header = |has_system, has_flag| Header { has_system, has_flag };
    let headers = match init {
        Json::Object(_) => {
            let has_flag = !init["prefix"].is_null();
            match &system {
                None => vec![header(false, has_flag)],
                Some(_) if is_old => vec![header(true, has_flag)],
                Some(system) => {
                    let is_likely = code.is_some_and(|code| !embeds_a_child(code, system));
                    vec![header(is_likely, has_flag), header(!is_likely, has_flag)]
                }
            }
        }
        _ if is_old => vec![header(true, true)],
        _ => vec![header(false, true), header(false, false), header(true, true), header(true, false)],
    };

    let mut layouts = Vec::new();
    for header in &headers {
        let fields = reader.fields(items(&reader.structs[index], "fields")?)?;
        let tag = if header.has_flag { Tag::bit(true) } else { Tag::NONE };
        let layout = spill::lay_out(Rc::clone(&data_name), tag, fields, Room::REFERENCE).0;
        layouts.push(with_system(layout, header, system.as_ref()));
    }
    if init.is_object() && headers[0].has_flag {
        let arguments = reader.fields(items(init, "args")?).map_err(|error| error.within("init"))?;
        let name = format!("{contract}{INIT_SUFFIX}").into();
        let layout = spill::lay_out(name, Tag::bit(false), arguments, Room { bits: 1, refs: 1 }).0;
        layouts.push(with_system(layout, &headers[0], system.as_ref()));
    }
    Ok(layouts)
}

/// The package has a system cell whenever the contract has children, and does not say whether the data holds it. If
/// it does not, the children's code is within the contract's own.
fn embeds_a_child(code: &Cell, system: &Cell) -> bool {
    let children = Dict::new(system.refs().first().cloned(), CHILD_ID_BITS);
    let entries = children.iter().take(MAX_CHILDREN).flatten();
    let children: Vec<Cell> = entries.filter_map(|(_, value)| value.refs().first().cloned()).collect();
    let mut seen = HashSet::new();
    let mut waiting: Vec<&Cell> = code.refs().iter().collect();
    while let Some(cell) = waiting.pop() {
        if children.contains(cell) {
            return true;
        }
        waiting.extend(cell.refs().iter().filter(|inner| seen.insert(*inner.hash())));
    }
    false
}

fn with_system(mut layout: Constructor, header: &Header, system: Option<&Cell>) -> Rc<Constructor> {
    if header.has_system {
        let default = system.map(|cell| Literal::Plain(Datum::Cell(cell.clone())));
        layout.fields.insert(0, Field { default, ..Field::new(SYSTEM_FIELD.into(), Shape::cell()) });
        layout.parts.insert(0, Part::Field);
    }
    Rc::new(layout)
}

/// The layouts as types: one for the data, and one for `init`.
pub(super) fn by_name(layouts: &[Rc<Constructor>]) -> impl Iterator<Item = Rc<Declaration>> {
    let groups = layouts.chunk_by(|a, b| a.name == b.name);
    groups.map(|group| Rc::new(Declaration { name: Rc::clone(&group[0].name), constructors: group.to_vec() }))
}
