//! The types that need no declaration.
//!
//! A file may declare the usual ones anyway, as the network's own schema does. Where it declares one in the usual way,
//! it still gets the native type, so that an amount is a number and a dictionary has entries.

use fift_vm::{Cell, Int};

use super::syntax::{Item, Rule};
use crate::model::{AddressForm, Integer, ListLayout, Primitive, Shape};

pub(super) enum Native {
    Shape(Shape),
    Primitive(Primitive),
}

pub(super) fn find(name: &str) -> Option<Native> {
    let primitive = match name {
        "##" | "uint" => Primitive::Int { is_signed: false },
        "int" => Primitive::Int { is_signed: true },
        "#<=" => Primitive::AtMost,
        "#<" => Primitive::Below,
        "bits" => Primitive::Bits,
        "VarUInteger" => Primitive::VariableInt { is_signed: false },
        "VarInteger" => Primitive::VariableInt { is_signed: true },
        "Maybe" => Primitive::Maybe,
        "Either" => Primitive::Either,
        "HashmapE" => Primitive::Dictionary { is_inline: false },
        "Hashmap" => Primitive::Dictionary { is_inline: true },
        "SnakeData" => Primitive::Snake,
        "Many" => Primitive::List(ListLayout::ToEnd),
        "Linked" => Primitive::List(ListLayout::Linked),
        _ => return shape(name).map(Native::Shape),
    };
    Some(Native::Primitive(primitive))
}

/// For suggestions.
pub(super) const NAMES: &[&str] = &[
    "VarUInteger",
    "VarInteger",
    "Maybe",
    "Either",
    "HashmapE",
    "Hashmap",
    "SnakeData",
    "Many",
    "Linked",
    "Bool",
    "Bit",
    "Coins",
    "Grams",
    "Cell",
    "Any",
    "Text",
    "Unit",
    "MsgAddress",
    "MsgAddressInt",
    "MsgAddressExt",
    "uint8",
    "uint16",
    "uint32",
    "uint64",
    "uint256",
    "int8",
    "int32",
    "int64",
    "bits256",
];

fn shape(name: &str) -> Option<Shape> {
    let sized = |prefix: &str, max: usize| name.strip_prefix(prefix)?.parse().ok().filter(|bits| *bits <= max);
    Some(match name {
        "#" => Shape::integer(32, false),
        "Bool" => Shape::Bool,
        "Bit" => Shape::integer(1, false),
        "Coins" | "Grams" => Integer::coins().into(),
        "Cell" | "Any" => Shape::Rest,
        "Text" => Shape::Text,
        "Unit" => Shape::Nothing,
        "MsgAddress" => Shape::Address(AddressForm::Any),
        "MsgAddressInt" => Shape::Address(AddressForm::Internal),
        "MsgAddressExt" => Shape::Address(AddressForm::ExternalOrNone),
        _ if let Some(bits) = sized("uint", Int::BITS - 1) => Shape::integer(bits, false),
        _ if let Some(bits) = sized("int", Int::BITS) => Shape::integer(bits, true),
        _ => Shape::Bits(sized("bits", Cell::MAX_BITS)?),
    })
}

/// Whether `rules` lay the type out as the native type of that name does.
pub(super) fn is_usual(name: &str, rules: &[&Rule]) -> bool {
    let usual: &[&str] = match name {
        "Bool" => &["$0 | $1"],
        "Bit" => &["$_ (## 1)"],
        "Maybe" => &["$0 | $1 _"],
        "Either" => &["$0 _ | $1 _"],
        "VarUInteger" => &["$_ (#< _) (uint (_ * 8))"],
        "VarInteger" => &["$_ (#< _) (int (_ * 8))"],
        "Grams" | "Coins" => &["$_ (VarUInteger 16)", "$_ Grams"],
        "HashmapE" => &["$0 | $1 ^(Hashmap _ _)"],
        "Hashmap" => &["$_ (HmLabel _ _) (HashmapNode _ _)"],
        "SnakeData" => &["$_ (bits _) | $_ (bits _) ^(SnakeData _)"],
        "Text" => &["$_ (SnakeData _)"],
        "MsgAddress" => &["$_ MsgAddressExt | $_ MsgAddressInt"],
        "MsgAddressExt" => &["$00 | $01 (## 9) (bits _)"],
        "MsgAddressInt" => &["$10 (Maybe Anycast) int8 bits256 | $11 (Maybe Anycast) (## 9) int32 (bits _)"],
        _ => return false,
    };
    let mut outlines: Vec<String> = rules.iter().map(|rule| outline(rule)).collect();
    outlines.sort();
    usual.contains(&outlines.join(" | ").as_str())
}

/// The tag and the types of the fields, with `_` for each of the rule's own names.
pub(super) fn outline(rule: &Rule) -> String {
    let mut own = Vec::new();
    let mut text = rule.tag.to_string();
    for item in &rule.items {
        match item {
            Item::Variable { name, .. } => own.push(name.text),
            Item::Check { .. } => {}
            Item::Field { name, term } => {
                text.push(' ');
                for piece in term.to_string().split_inclusive([' ', '(', ')', '^']) {
                    let word = piece.trim_end_matches([' ', '(', ')', '^']);
                    text.extend([if own.contains(&word) { "_" } else { word }, &piece[word.len()..]]);
                }
                own.extend(name.map(|name| name.text));
            }
        }
    }
    text
}
