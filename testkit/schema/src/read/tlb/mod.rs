//! TL-B, the language in which TON's standards and FunC projects describe cells.

mod lexer;
mod native;
mod recursion;
mod resolve;
mod syntax;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::model::{Constructor, Contents, Declaration, Formula, Schema, Shape, Tag, Type};
use crate::{Error, Result, standard};
use resolve::{Context, Known, Resolver};
use syntax::{Form, Item, Parser, Rule};

/// The constructors of these two types are no values. Each has a get-method's name, and lists what that takes or gives.
const ARGUMENTS_TYPE: &str = "GetArguments";
const RESULTS_TYPE: &str = "GetResults";
/// How the names of types end that are a contract's storage, and its inbound messages.
const STORAGE_ENDING: &str = "Storage";
const INTERNAL_ENDINGS: [&str; 2] = ["InternalMsgBody", "InternalMessage"];
const EXTERNAL_ENDINGS: [&str; 3] = ["ExternalMsgBody", "ExternalInMsgBody", "ExternalMessage"];
const MAX_TEXT_BYTES: usize = 1 << 20;

impl Schema {
    /// Reads a TL-B file. It may use the built-in types, and those of an `earlier` TL-B schema.
    pub fn from_tlb(name: &str, text: &str, earlier: Option<&Self>) -> Result<Self> {
        let built_in = standard::schema();
        read(name, text, Some(earlier.filter(|earlier| !earlier.0.tlb_names.is_empty()).unwrap_or(&built_in)))
    }

    /// The type that an expression such as `Message Any` means here.
    pub(crate) fn tlb_expression(&self, text: &str) -> Result<Type> {
        let tokens = lexer::tokens(text)?;
        let term = Parser::new(&tokens).whole_expression()?;
        let mut context = context_of(&self.0);
        let Formula::Shape(shape) = Resolver::new(&mut context, text.into()).formula(&term)? else {
            return Err(Error::new("a type may not have variables here"));
        };
        let mut schema = self.clone();
        if !context.groups.is_empty() {
            Rc::make_mut(&mut schema.0).declarations.extend(context.groups);
        }
        Ok(match shape {
            Shape::Declared(index, arguments) => {
                Type { declaration: Rc::clone(&schema.0.declarations[index]), schema, arguments }
            }
            _ => {
                let name = text.split_whitespace().collect::<Vec<_>>().join(" ");
                schema.type_of(Declaration::of(&Rc::new(Constructor::around(name.into(), shape))))
            }
        })
    }
}

pub(crate) fn read(name: &str, text: &str, base: Option<&Schema>) -> Result<Schema> {
    if text.len() > MAX_TEXT_BYTES {
        return Err(Error::new(format!("a TL-B file may have at most {} MiB", MAX_TEXT_BYTES >> 20)));
    }
    let tokens = lexer::tokens(text)?;
    let rules = Parser::new(&tokens).rules()?;
    let mut contents = Contents { name: name.into(), ..Contents::default() };
    if let Some(base) = base {
        contents.declarations = base.0.declarations.clone();
        contents.tlb_names = base.0.tlb_names.clone();
    }
    let (methods, types): (Vec<_>, Vec<_>) =
        by_type(&rules).into_iter().partition(|(name, _)| [ARGUMENTS_TYPE, RESULTS_TYPE].contains(name));

    let first_own = contents.declarations.len();
    let mut context = context_of(&contents);
    context.first_group = first_own + types.len();
    for (offset, (name, rules)) in types.iter().enumerate() {
        if native::is_usual(name, rules) {
            context.types.remove(*name);
        } else {
            context
                .types
                .insert((*name).into(), Known { index: first_own + offset, takes_numbers: takes_numbers(rules[0]) });
        }
    }
    for (name, rules) in &types {
        let declaration = declare(&mut context, name, rules)?;
        add_type(&mut contents, declaration, context.types.contains_key(*name));
    }
    add_methods(&mut contents, &mut context, &methods)?;
    contents.declarations.extend(context.groups);
    contents.tlb_names = context.types.into_iter().map(|(name, known)| (name, known.index)).collect();

    if let Some((name, rules)) =
        recursion::first_endless(&contents.declarations, first_own).and_then(|index| types.get(index - first_own))
    {
        let error = Error::new(format!("`{name}` has no value: each of its constructors holds a type that never ends"));
        return Err(error
            .with_help("add a constructor that ends it, or make the field a `Maybe`")
            .at(rules[0].type_name.position));
    }
    Ok(contents.into())
}

/// The rules of each type, in the order in which the types first appear.
fn by_type<'r, 'a>(rules: &'r [Rule<'a>]) -> Vec<(&'a str, Vec<&'r Rule<'a>>)> {
    let mut places = BTreeMap::new();
    let mut types: Vec<(&str, Vec<&Rule>)> = Vec::new();
    for rule in rules {
        let place = *places.entry(rule.type_name.text).or_insert(types.len());
        if place == types.len() {
            types.push((rule.type_name.text, Vec::new()));
        }
        types[place].1.push(rule);
    }
    types
}

fn context_of(contents: &Contents) -> Context {
    let known = |index: usize| {
        let parameters = &contents.declarations[index].constructors[0].parameters;
        Known {
            index,
            takes_numbers: parameters.iter().map(|parameter| matches!(parameter, Formula::Number(_))).collect(),
        }
    };
    let types = contents.tlb_names.iter().map(|(name, index)| (Rc::clone(name), known(*index))).collect();
    Context { types, groups: Vec::new(), first_group: contents.declarations.len() }
}

fn takes_numbers(rule: &Rule) -> Vec<bool> {
    let is_type = |wanted: &str| {
        rule.items.iter().any(|item| matches!(item, Item::Variable { name, is_number: false } if name.text == wanted))
    };
    rule.parameters.iter().map(|parameter| !matches!(parameter.form, Form::Apply(name, _) if is_type(name))).collect()
}

fn declare(context: &mut Context, name: &str, rules: &[&Rule]) -> Result<Rc<Declaration>> {
    let mut names = BTreeSet::new();
    let mut outlines = BTreeMap::new();
    let mut constructors = Vec::new();
    for rule in rules {
        let fail = |message: String| Err(Error::new(message).at(rule.name.position));
        if takes_numbers(rule) != takes_numbers(rules[0]) {
            return fail(format!("the constructors of `{name}` differ in their parameters"));
        }
        if rule.name.text != "_" && !names.insert(rule.name.text) {
            return fail(format!("`{name}` has two constructors called `{}`", rule.name.text));
        }
        let is_plain = rule.parameters.is_empty() && rule.items.iter().all(|item| matches!(item, Item::Field { .. }));
        if rules.len() > 1
            && is_plain
            && let Some(other) = outlines.insert(native::outline(rule), rule.name.text)
        {
            return fail(format!("nothing tells `{}` from `{other}`: both have the tag {}", rule.name.text, rule.tag));
        }
        let own_name = match rule.name.text {
            "_" if rules.len() > 1 && rule.tag != Tag::NONE => format!("{name}{}", rule.tag).into(),
            "_" => name.into(),
            own => own.into(),
        };
        constructors.push(Rc::new(Resolver::new(context, own_name).rule(rule)?));
    }
    Ok(Rc::new(Declaration { name: name.into(), constructors }))
}

/// A type that a native one stands for keeps its place among the declarations, but gets no name.
fn add_type(contents: &mut Contents, declaration: Rc<Declaration>, is_named: bool) {
    contents.declarations.push(Rc::clone(&declaration));
    if !is_named {
        return;
    }
    for constructor in &declaration.constructors {
        contents.add_op(constructor);
        if constructor.name != declaration.name {
            contents.add_name(Declaration::of(constructor));
        }
    }
    let ends_with = |endings: &[&str]| endings.iter().any(|ending| declaration.name.ends_with(ending));
    let constructors = declaration.constructors.iter().cloned();
    if ends_with(&[STORAGE_ENDING]) {
        contents.storage.extend(constructors);
    } else if ends_with(&INTERNAL_ENDINGS) {
        contents.internal.extend(constructors);
    } else if ends_with(&EXTERNAL_ENDINGS) {
        contents.external.extend(constructors);
    }
    contents.add_name(declaration);
}

fn add_methods(contents: &mut Contents, context: &mut Context, types: &[(&str, Vec<&Rule>)]) -> Result<()> {
    let rules_of =
        |wanted: &'static str| types.iter().filter(move |(name, _)| *name == wanted).flat_map(|(_, rules)| rules);
    let mut arguments: BTreeMap<&str, &Rule> = rules_of(ARGUMENTS_TYPE).map(|rule| (rule.name.text, *rule)).collect();
    for rule in rules_of(RESULTS_TYPE) {
        let name: Rc<str> = rule.name.text.into();
        let mut resolve = |rule: &Rule| -> Result<Constructor> {
            let constructor = Resolver::new(context, Rc::clone(&name)).rule(rule)?;
            Ok(Constructor { tag: Tag::NONE, is_for_method: true, ..constructor })
        };
        let taken = match arguments.remove(rule.name.text) {
            Some(rule) => resolve(rule)?,
            None => Constructor::flat(Rc::clone(&name), Tag::NONE, Vec::new()),
        };
        let results = resolve(rule)?;
        let is_single = results.fields.len() == 1;
        contents.add_method(taken, Rc::new(results), is_single);
    }
    match arguments.values().next() {
        Some(rule) => {
            Err(Error::new(format!("`{}` has arguments, but no `{RESULTS_TYPE}`", rule.name.text))
                .at(rule.name.position))
        }
        None => Ok(()),
    }
}
