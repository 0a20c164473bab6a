//! Tolk's table of types, as shapes and declarations.
//!
//! The compiler lists each use of a generic type with its arguments put in, so nothing is substituted here.

use std::collections::BTreeMap;
use std::rc::Rc;

use fift_vm::{Cell, Int};
use serde_json::Value as Json;

use super::TABLE_KEY;
use crate::model::{
    AddressForm, Constructor, Contents, Declaration, Field, Integer, ListLayout, Shape, Tag, Union, UnionKind, Variant,
    Width,
};
use crate::read::json::{MAX_TYPE_DEPTH, integer, items, name, size, text};
use crate::{Error, Result};

const MAX_TAG_BITS: usize = 64;
const MAX_STACK_WIDTH: usize = 1 << 16;

/// A struct, an alias or an enum, with its arguments if it is generic.
#[derive(Clone)]
struct Named<'a> {
    name: Rc<str>,
    declaration: &'a Json,
    instance: Option<&'a Json>,
    /// A struct's index among the schema's declarations.
    index: Option<usize>,
}

impl Named<'_> {
    fn is_custom(&self) -> bool {
        !self.instance.unwrap_or(self.declaration)["custom_pack_unpack"].is_null()
    }
}

pub(super) struct Table<'a> {
    types: &'a [Json],
    /// By their place in `types`.
    named: BTreeMap<usize, Named<'a>>,
    shapes: BTreeMap<usize, Shape>,
    widths: BTreeMap<usize, usize>,
    depth: usize,
}

impl<'a> Table<'a> {
    /// Reads the table, and adds every struct in it to the declarations.
    pub fn read(json: &'a Json, contents: &mut Contents) -> Result<Self> {
        let types = items(json, TABLE_KEY)?;
        let mut table =
            Self { types, named: BTreeMap::new(), shapes: BTreeMap::new(), widths: BTreeMap::new(), depth: 0 };
        table.find_named(json)?;
        let mut structs = Vec::new();
        for named in table.named.values_mut().filter(|named| named.declaration["kind"] == "struct") {
            named.index = Some(contents.declarations.len() + structs.len());
            structs.push(named.clone());
        }
        for named in structs {
            let constructor = table.constructor(&named).map_err(|error| error.within(&named.name))?;
            contents.declarations.push(Declaration::of(&Rc::new(constructor)));
        }
        Ok(table)
    }

    fn find_named(&mut self, json: &'a Json) -> Result<()> {
        let mut generic = BTreeMap::new();
        for declaration in items(json, "declarations")? {
            let name = name(declaration, "name")?;
            if declaration["type_params"].is_null() {
                let place = self.place(declaration, "ty_idx").map_err(|error| error.within(&name))?;
                self.named.insert(place, Named { name, declaration, instance: None, index: None });
            } else {
                generic.insert(name, declaration);
            }
        }
        for (list, key) in [("struct_instantiations", "struct_name"), ("alias_instantiations", "alias_name")] {
            for instance in items(json, list)? {
                let name = name(instance, key)?;
                let place = self.place(instance, "ty_idx")?;
                let base = generic.get(text(&self.types[place], key)?);
                let declaration = base.ok_or_else(|| Error::new("its generic type is not declared").within(&name))?;
                self.named.insert(place, Named { name, declaration, instance: Some(instance), index: None });
            }
        }
        Ok(())
    }

    /// Everything that has a name, among the declarations that `is_wanted` takes.
    pub fn named(&mut self, contents: &Contents, is_wanted: impl Fn(&Json) -> bool) -> Result<Vec<Rc<Declaration>>> {
        let mut declarations = Vec::new();
        for (place, named) in self.named.clone() {
            if is_wanted(named.declaration) {
                let constructors = self.constructors_at(contents, place).map_err(|error| error.within(&named.name))?;
                declarations.push(Rc::new(Declaration { name: named.name, constructors }));
            }
        }
        Ok(declarations)
    }

    /// The records that a whole cell of the type under `key` can be.
    pub fn constructors(&mut self, contents: &Contents, json: &Json, key: &str) -> Result<Vec<Rc<Constructor>>> {
        self.constructors_at(contents, self.place(json, key)?)
    }

    fn constructors_at(&mut self, contents: &Contents, place: usize) -> Result<Vec<Rc<Constructor>>> {
        let of_struct = |shape: &Shape| match shape {
            Shape::Declared(index, _) => contents.declarations[*index].constructors.first().cloned(),
            _ => None,
        };
        let shape = self.shape(place)?;
        let structs = match &shape {
            Shape::Union(union) => {
                let untagged = |variant: &Variant| of_struct(&variant.shape).filter(|_| variant.tag == Tag::NONE);
                union.variants.iter().map(untagged).collect()
            }
            _ => of_struct(&shape).map(|only| vec![only]),
        };
        let name = self.name_of(place);
        Ok(structs.unwrap_or_else(|| vec![Rc::new(Constructor::around(name, shape))]))
    }

    fn constructor(&mut self, named: &Named) -> Result<Constructor> {
        let declared = items(named.declaration, "fields")?;
        let mut fields = Vec::new();
        for (index, field) in declared.iter().enumerate() {
            let place = named.instance.map(|instance| self.place_of(&instance["monomorphic_fields_ty_idx"][index]));
            fields.push(self.field(field, place.transpose()?)?);
        }
        let prefix = &named.declaration["prefix"];
        let tag = if prefix.is_null() { Tag::NONE } else { tag(prefix)? };
        Ok(Constructor::flat(Rc::clone(&named.name), tag, fields))
    }

    /// A struct's field or a function's parameter. `place` is its type, if not the declared one.
    pub fn field(&mut self, json: &Json, place: Option<usize>) -> Result<Field> {
        let name = name(json, "name")?;
        let mut read = || -> Result<Field> {
            let mut shape = self.shape(place.map_or_else(|| self.place(json, "ty_idx"), Ok)?)?;
            if !json["client_ty_idx"].is_null() {
                shape = Shape::view(self.shape_at(json, "client_ty_idx")?, shape);
            }
            let default = json.get("default_value").map(|value| self.literal(value)).transpose()?;
            Ok(Field { default, ..Field::new(Rc::clone(&name), shape) })
        };
        read().map_err(|error| error.within(&name))
    }

    pub fn shape_at(&mut self, json: &Json, key: &str) -> Result<Shape> {
        self.shape(self.place(json, key)?)
    }

    pub fn is_void(&self, json: &Json, key: &str) -> bool {
        self.place(json, key).is_ok_and(|place| self.types[place]["kind"] == "void")
    }

    fn place(&self, json: &Json, key: &str) -> Result<usize> {
        self.place_of(&json[key]).map_err(|error| error.within(key))
    }

    fn place_of(&self, index: &Json) -> Result<usize> {
        let place = index.as_u64().filter(|&place| place < self.types.len() as u64);
        place.map(|place| place as usize).ok_or_else(|| Error::new(format!("expected an index into \"{TABLE_KEY}\"")))
    }

    /// Types that lead back to themselves without a struct between have no end.
    fn deeper<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_TYPE_DEPTH {
            return Err(Error::new("the type holds itself, or nests too deeply"));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    fn shape(&mut self, place: usize) -> Result<Shape> {
        if let Some(shape) = self.shapes.get(&place) {
            return Ok(shape.clone());
        }
        let shape = self.deeper(|table| match table.named.get(&place).cloned() {
            Some(named) if named.is_custom() => Ok(Shape::Custom(named.name, table.stack_width(place)?)),
            Some(Named { index: Some(index), .. }) => Ok(Shape::declared(index)),
            Some(named) if named.declaration["kind"] == "enum" => table.enumeration(named.declaration),
            Some(named) => table.shape(table.alias_target(&named)?),
            None => table.unnamed(&table.types[place]),
        })?;
        self.shapes.insert(place, shape.clone());
        Ok(shape)
    }

    fn alias_target(&self, alias: &Named) -> Result<usize> {
        match alias.instance {
            Some(instance) => self.place(instance, "monomorphic_target_ty_idx"),
            None => self.place(alias.declaration, "target_ty_idx"),
        }
    }

    fn unnamed(&mut self, json: &Json) -> Result<Shape> {
        let kind = text(json, "kind")?;
        Ok(match kind {
            "void" | "nullLiteral" => Shape::Nothing,
            "bool" => Shape::Bool,
            "int" => Shape::integer(Int::BITS, true),
            "intN" | "uintN" => Shape::integer(size(json, "n", Int::BITS)?, kind == "intN"),
            "varintN" | "varuintN" => {
                Integer::new(Width::UpToBytes(size(json, "n", 32)?.saturating_sub(1)), kind == "varintN").into()
            }
            "coins" => Integer::coins().into(),
            "bitsN" => Shape::Bits(size(json, "n", Cell::MAX_BITS)?),
            "address" => Shape::Address(AddressForm::Standard),
            "addressOpt" => Shape::Address(AddressForm::StandardOrNone),
            "addressExt" => Shape::Address(AddressForm::ExternalOrNone),
            "addressAny" => Shape::Address(AddressForm::Any),
            "slice" | "remaining" => Shape::Rest,
            "cell" => Shape::cell(),
            "string" => Shape::reference(Shape::Text),
            "cellOf" => Shape::reference(self.shape_at(json, "inner_ty_idx")?),
            "arrayOf" => Shape::List(ListLayout::Chunked, Rc::new(self.shape_at(json, "inner_ty_idx")?)),
            "lispListOf" => Shape::List(ListLayout::Linked, Rc::new(self.shape_at(json, "inner_ty_idx")?)),
            "tensor" => Shape::Tensor(self.item_shapes(json)?),
            "shapedTuple" => Shape::Tuple(self.item_shapes(json)?),
            "mapKV" => Shape::dictionary(self.shape_at(json, "key_ty_idx")?, self.shape_at(json, "value_ty_idx")?),
            "nullable" => self.nullable(json)?.into(),
            "union" => self.union(json)?.into(),
            "StructRef" | "AliasRef" | "EnumRef" if json["type_args_ty_idx"].is_null() => {
                return Err(Error::new("its type is not declared"));
            }
            // Builders, continuations, and kinds that a later compiler may add.
            _ => Shape::Custom(name(json, "kind")?, 1),
        })
    }

    fn item_shapes(&mut self, json: &Json) -> Result<Rc<[Shape]>> {
        items(json, "items_ty_idx")?.iter().map(|index| self.shape(self.place_of(index)?)).collect()
    }

    fn nullable(&mut self, json: &Json) -> Result<Union> {
        let mut union = Union::optional(self.shape_at(json, "inner_ty_idx")?);
        union.stack_width = tagged_width(json)?;
        union.variants[1].stack_id = json["stack_type_id"].as_i64().unwrap_or(0);
        Ok(union)
    }

    fn union(&mut self, json: &Json) -> Result<Union> {
        let mut variants = Vec::new();
        for variant in items(json, "variants")? {
            let place = self.place(variant, "variant_ty_idx")?;
            // A prefix that the source declares is the struct's own tag.
            let tag = if variant["is_prefix_implicit"] == true { tag(variant)? } else { Tag::NONE };
            let stack_id = variant["stack_type_id"].as_i64().unwrap_or(0);
            variants.push(Variant { name: self.name_of(place), tag, shape: self.shape(place)?, stack_id });
        }
        if variants.is_empty() {
            return Err(Error::new("a union has no variants"));
        }
        Ok(Union { stack_width: tagged_width(json)?, ..Union::new(UnionKind::Choice, variants) })
    }

    fn enumeration(&mut self, declaration: &Json) -> Result<Shape> {
        let Shape::Int(encoding) = self.shape_at(declaration, "encoded_as_ty_idx")? else {
            return Err(Error::new("an enum must be encoded as an integer"));
        };
        let members =
            items(declaration, "members")?.iter().map(|member| Ok((name(member, "name")?, integer(member, "value")?)));
        Ok(Integer { members: members.collect::<Result<_>>()?, ..Integer::clone(&encoding) }.into())
    }

    /// What the source calls a type, closely enough to tell a union's variants apart.
    fn name_of(&self, place: usize) -> Rc<str> {
        self.short_name(place, 3).into()
    }

    fn short_name(&self, place: usize, depth: usize) -> String {
        if let Some(named) = self.named.get(&place) {
            return named.name.to_string();
        }
        let json = &self.types[place];
        let inner = |index: &Json| match self.place_of(index) {
            Ok(place) if depth > 0 => self.short_name(place, depth - 1),
            _ => "_".to_owned(),
        };
        let list =
            || items(json, "items_ty_idx").unwrap_or(&[]).iter().take(8).map(inner).collect::<Vec<_>>().join(", ");
        match json["kind"].as_str().unwrap_or_default() {
            "nullLiteral" => "null".to_owned(),
            "addressAny" => "any_address".to_owned(),
            "cellOf" => format!("Cell<{}>", inner(&json["inner_ty_idx"])),
            "arrayOf" => format!("array<{}>", inner(&json["inner_ty_idx"])),
            "lispListOf" => format!("lisp_list<{}>", inner(&json["inner_ty_idx"])),
            "mapKV" => format!("map<{}, {}>", inner(&json["key_ty_idx"]), inner(&json["value_ty_idx"])),
            "tensor" => format!("({})", list()),
            "shapedTuple" => format!("[{}]", list()),
            kind => match (kind.strip_suffix('N'), json["n"].as_u64()) {
                (Some(family), Some(bits)) => format!("{}{bits}", family.escape_default()),
                _ => kind.escape_default().to_string(),
            },
        }
    }

    /// How many stack entries the code's own form of a type takes.
    fn stack_width(&mut self, place: usize) -> Result<usize> {
        if let Some(width) = self.widths.get(&place) {
            return Ok(*width);
        }
        let json = &self.types[place];
        let parts: Vec<usize> = match self.named.get(&place) {
            Some(Named { instance: Some(instance), index: Some(_), .. }) => {
                items(instance, "monomorphic_fields_ty_idx")?
                    .iter()
                    .map(|index| self.place_of(index))
                    .collect::<Result<_>>()?
            }
            Some(Named { declaration, index: Some(_), .. }) => {
                items(declaration, "fields")?.iter().map(|field| self.place(field, "ty_idx")).collect::<Result<_>>()?
            }
            Some(alias) if alias.declaration["kind"] == "alias" => vec![self.alias_target(alias)?],
            None if json["kind"] == "tensor" => {
                items(json, "items_ty_idx")?.iter().map(|index| self.place_of(index)).collect::<Result<_>>()?
            }
            _ => return Ok(tagged_width(json)?.unwrap_or(1)),
        };
        let width: usize = self.deeper(|table| parts.into_iter().map(|part| table.stack_width(part)).sum())?;
        self.widths.insert(place, width.min(MAX_STACK_WIDTH));
        Ok(width.min(MAX_STACK_WIDTH))
    }
}

fn tag(json: &Json) -> Result<Tag> {
    let bits = size(json, "prefix_len", MAX_TAG_BITS)?;
    let value =
        Some(integer(json, "prefix_num")?).filter(|value| value.fits(bits, false)).and_then(|value| value.to_u64());
    value.map(|value| Tag { value, bits }).ok_or_else(|| Error::new(format!("its prefix does not fit {bits} bits")))
}

/// The entries that a union takes, if the top one tells its variant.
fn tagged_width(json: &Json) -> Result<Option<usize>> {
    json.get("stack_width").map(|_| size(json, "stack_width", MAX_STACK_WIDTH)).transpose()
}
