//! Types in words, for errors and for telling whether two schemas declare the same one.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{AddressForm, Argument, Constructor, Formula, Head, Integer, Schema, Shape, Type, UnionKind, Width};

/// How many levels of a type's name are spelled out.
const MAX_NAME_DEPTH: usize = 4;
const MAX_ITEMS_NAMED: usize = 8;

impl Schema {
    /// A short name, such as `uint32` or `map<address, coins>`.
    pub(crate) fn describe(&self, shape: &Shape) -> String {
        Namer { schema: self, declared: Vec::new(), max_depth: MAX_NAME_DEPTH }.name(shape, 0)
    }
}

impl Type {
    /// Whether the two have the same tags, fields and layouts, all the way down.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self.outline() == other.outline()
    }

    fn outline(&self) -> String {
        let mut namer = Namer { schema: &self.schema, declared: Vec::new(), max_depth: 2 * MAX_NAME_DEPTH };
        let mut text = String::new();
        let mut seen = BTreeSet::new();
        let mut declaration = &*self.declaration;
        loop {
            declaration.constructors.iter().for_each(|constructor| namer.outline(constructor, &mut text));
            match std::iter::from_fn(|| namer.declared.pop()).find(|&index| seen.insert(index)) {
                Some(index) => declaration = self.schema.declaration(index),
                None => return text,
            }
        }
    }
}

struct Namer<'a> {
    schema: &'a Schema,
    /// The declarations that were named.
    declared: Vec<usize>,
    max_depth: usize,
}

impl Namer<'_> {
    fn outline(&mut self, constructor: &Constructor, text: &mut String) {
        _ = write!(text, "{}{} {:?}", constructor.name, constructor.tag, constructor.parts);
        for field in &constructor.fields {
            _ = write!(text, " {}:{}", field.name, self.formula(&field.formula));
        }
    }

    fn formula(&mut self, formula: &Formula) -> String {
        match formula {
            Formula::Shape(shape) => self.name(shape, 0),
            Formula::Apply(head, operands) => {
                let head = match head {
                    Head::Declared(index) => self.applied(*index, &[], 0),
                    Head::Primitive(primitive) => format!("{primitive:?}"),
                };
                let operands: Vec<String> = operands.iter().map(|operand| self.formula(operand)).collect();
                format!("({head} {})", operands.join(" "))
            }
            Formula::Number(_) | Formula::Variable(_) => format!("{formula:?}"),
        }
    }

    fn name(&mut self, shape: &Shape, depth: usize) -> String {
        if depth == self.max_depth {
            return "…".to_owned();
        }
        let depth = depth + 1;
        match shape {
            Shape::Nothing => "null".to_owned(),
            Shape::Bool => "bool".to_owned(),
            Shape::Int(integer) => integer_name(integer),
            Shape::Bits(count) => format!("bits{count}"),
            Shape::Address(AddressForm::Standard | AddressForm::Internal) => "address".to_owned(),
            Shape::Address(AddressForm::StandardOrNone) => "address?".to_owned(),
            Shape::Address(AddressForm::ExternalOrNone) => "external_address".to_owned(),
            Shape::Address(AddressForm::Any) => "any_address".to_owned(),
            Shape::Rest => "slice".to_owned(),
            Shape::Text => "text".to_owned(),
            Shape::Ref(inner, _) => match **inner {
                Shape::Rest => "cell".to_owned(),
                Shape::Text => "string".to_owned(),
                _ => format!("Cell<{}>", self.name(inner, depth)),
            },
            Shape::Union(union) => match union.kind {
                UnionKind::Optional => self.name(&union.variants[1].shape, depth) + "?",
                _ => self.names(union.variants.iter().map(|variant| &variant.shape), " | ", depth),
            },
            Shape::Tensor(items) => format!("({})", self.names(items.iter(), ", ", depth)),
            Shape::Tuple(items) => format!("[{}]", self.names(items.iter(), ", ", depth)),
            Shape::List(_, item) => format!("list<{}>", self.name(item, depth)),
            Shape::Dictionary(map) => format!("map<{}>", self.names([&map.key, &map.value], ", ", depth)),
            Shape::Declared(index, arguments) => self.applied(*index, arguments, depth),
            Shape::Custom(name, _) => name.to_string(),
        }
    }

    fn names<'s>(&mut self, shapes: impl IntoIterator<Item = &'s Shape>, separator: &str, depth: usize) -> String {
        let mut shapes = shapes.into_iter();
        // Further levels are cut short where there are several items, so that the text stays small.
        let mut names: Vec<String> = Vec::new();
        for shape in shapes.by_ref().take(MAX_ITEMS_NAMED) {
            names.push(self.name(shape, depth.max(self.max_depth.saturating_sub(MAX_NAME_DEPTH))));
        }
        match shapes.count() {
            0 => {}
            more => names.push(format!("{more} more")),
        }
        names.join(separator)
    }

    fn applied(&mut self, index: usize, arguments: &[Argument], depth: usize) -> String {
        self.declared.push(index);
        let mut name = self.schema.declaration(index).name.to_string();
        for argument in arguments.iter().take(MAX_ITEMS_NAMED) {
            match argument {
                Argument::Open => {}
                Argument::Number(number) => _ = write!(name, " {number}"),
                Argument::Shape(shape) => _ = write!(name, " {}", self.names([shape], "", depth)),
            }
        }
        name
    }
}

fn integer_name(integer: &Integer) -> String {
    let sign = if integer.is_signed { "" } else { "u" };
    match integer.width {
        Width::Bits(bits) => format!("{sign}int{bits}"),
        _ if *integer == Integer::coins() => "coins".to_owned(),
        Width::UpToBytes(bytes) => format!("var{sign}int{}", bytes + 1),
    }
}
