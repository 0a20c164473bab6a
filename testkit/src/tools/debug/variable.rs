//! Shows the values that a Tolk variable takes on the stack as one value of its type.

use fift_vm::Value;
use serde_json::Value as Json;

/// Stands for what was never on the stack: a field that `lazy` did not load, or a value that was optimized away.
pub(super) const UNKNOWN: &str = "?";
/// Types nest less deeply than this, unless an artifact is damaged.
const MAX_DEPTH: usize = 16;

/// A value for each slot, where it is known.
pub(super) type Slots<'a> = [Option<&'a Value>];

pub(super) struct Types<'a> {
    /// The compiler's symbol types.
    pub symbols: &'a Json,
    pub describe: &'a dyn Fn(&Value) -> String,
}

/// How a type lies on the stack.
enum Layout<'a> {
    Nothing,
    Single,
    Bool,
    /// With its declaration.
    Enum(&'a Json),
    /// A struct or a tensor, whose name and field names are empty.
    Fields(&'a str, Vec<(&'a str, Layout<'a>)>),
    /// A union of this width, whose last slot is the number of its variant. A variant's own slots come just before.
    Tagged(usize, Vec<(i64, Layout<'a>)>),
    /// One slot, which holds null or a value of this type.
    Nullable(Box<Layout<'a>>),
}

impl Layout<'_> {
    fn width(&self) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Single | Self::Bool | Self::Enum(_) | Self::Nullable(_) => 1,
            Self::Fields(_, fields) => fields.iter().map(|(_, field)| field.width()).sum(),
            Self::Tagged(width, _) => *width,
        }
    }
}

impl<'a> Types<'a> {
    /// The value of the type with this index.
    pub fn show(&self, type_index: &Json, slots: &Slots<'_>) -> String {
        self.show_as(&self.layout(type_index, 0), slots)
    }

    fn layout(&self, index: &Json, depth: usize) -> Layout<'a> {
        let Some(number) = index.as_u64().filter(|_| depth < MAX_DEPTH) else { return Layout::Single };
        let ty = &self.symbols["unique_types"][number as usize];
        let inner = |index: &Json| self.layout(index, depth + 1);
        let declared = |key: &str| self.find("declarations", "name", &ty[key]);
        let width = ty["stack_width"].as_u64().map(|width| width as usize);
        match (ty["kind"].as_str().unwrap_or_default(), width) {
            ("void", _) => Layout::Nothing,
            ("bool", _) => Layout::Bool,
            ("EnumRef", _) => Layout::Enum(declared("enum_name")),
            ("AliasRef", _) => {
                let instantiated = self.find("alias_instantiations", "ty_idx", index).get("monomorphic_target_ty_idx");
                inner(instantiated.unwrap_or(&declared("alias_name")["target_ty_idx"]))
            }
            ("StructRef", _) => {
                let instantiated = &self.find("struct_instantiations", "ty_idx", index)["monomorphic_fields_ty_idx"];
                let fields = items(&declared("struct_name")["fields"]).enumerate().map(|(position, field)| {
                    (text(&field["name"]), inner(instantiated.get(position).unwrap_or(&field["ty_idx"])))
                });
                Layout::Fields(text(&ty["struct_name"]), fields.collect())
            }
            ("tensor", _) => Layout::Fields("", items(&ty["items_ty_idx"]).map(|item| ("", inner(item))).collect()),
            ("nullable", None | Some(1)) => Layout::Nullable(Box::new(inner(&ty["inner_ty_idx"]))),
            ("nullable", Some(width)) => {
                let tag = ty["stack_type_id"].as_i64().unwrap_or_default();
                Layout::Tagged(width, vec![(tag, inner(&ty["inner_ty_idx"]))])
            }
            ("union", Some(width)) => {
                let variant = |it: &Json| Some((it["stack_type_id"].as_i64()?, inner(&it["variant_ty_idx"])));
                Layout::Tagged(width, items(&ty["variants"]).filter_map(variant).collect())
            }
            _ => Layout::Single,
        }
    }

    /// The entry of one of the lists of symbols that has `value` under `key`, or null.
    fn find(&self, list: &str, key: &str, value: &Json) -> &'a Json {
        items(&self.symbols[list]).find(|entry| entry[key] == *value).unwrap_or(&Json::Null)
    }

    fn show_as(&self, layout: &Layout<'_>, slots: &Slots<'_>) -> String {
        match (layout, slots) {
            _ if layout.width() != slots.len() => self.show_plainly(slots),
            (Layout::Fields(name, fields), _) => self.show_fields(name, fields, slots),
            (Layout::Tagged(_, variants), [held @ .., Some(tag)]) => {
                match variants.iter().find(|(id, _)| Some(*id) == tag.as_i64()) {
                    _ if tag.as_i64() == Some(0) => "null".to_owned(),
                    Some((_, variant)) => self.show_as(variant, &held[held.len().saturating_sub(variant.width())..]),
                    None => self.show_plainly(slots),
                }
            }
            (Layout::Nullable(_), [Some(value)]) if value.is_null() => "null".to_owned(),
            (Layout::Nullable(inner), _) => self.show_as(inner, slots),
            (Layout::Bool, [Some(value)]) if value.as_int().is_some() => (value.as_i64() != Some(0)).to_string(),
            (Layout::Enum(declared), [Some(value)]) => {
                let number = (self.describe)(value);
                let member = items(&declared["members"]).find(|member| member["value"] == *number);
                member.map_or(number, |member| format!("{}.{}", text(&declared["name"]), text(&member["name"])))
            }
            _ => self.show_plainly(slots),
        }
    }

    fn show_fields(&self, name: &str, fields: &[(&str, Layout<'_>)], mut slots: &Slots<'_>) -> String {
        let mut shown = Vec::new();
        for (field, layout) in fields {
            let (own, rest) = slots.split_at(layout.width());
            let value = self.show_as(layout, own);
            shown.push(if field.is_empty() { value } else { format!("{field}: {value}") });
            slots = rest;
        }
        match name {
            "" => format!("({})", shown.join(", ")),
            _ if shown.is_empty() => format!("{name} {{}}"),
            _ => format!("{name} {{ {} }}", shown.join(", ")),
        }
    }

    fn show_plainly(&self, slots: &Slots<'_>) -> String {
        let shown: Vec<String> = slots.iter().map(|slot| slot.map_or(UNKNOWN.to_owned(), self.describe)).collect();
        match &shown[..] {
            [only] => only.clone(),
            _ if !slots.is_empty() && slots.iter().all(Option::is_none) => UNKNOWN.to_owned(),
            _ => format!("({})", shown.join(", ")),
        }
    }
}

fn items(list: &Json) -> impl Iterator<Item = &Json> {
    list.as_array().into_iter().flatten()
}

fn text(json: &Json) -> &str {
    json.as_str().unwrap_or_default()
}
