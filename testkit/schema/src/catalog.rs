//! All the types that are loaded, over the built-in ones: finding one by name, and telling what a cell holds.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use fift_vm::{Cell, Slice};

use crate::model::{Constructor, Contents, Declaration, Method, Schema, Type};
use crate::work::first_success;
use crate::{Datum, Error, Record, Result, standard};

const COMMENT_OP: u32 = 0;

/// The loaded schemas and the built-in one. It is cheap to clone.
#[derive(Clone, Default)]
pub struct Catalog {
    /// The latest first.
    loaded: Rc<[Schema]>,
    /// Those of them that belong to no one contract.
    shared: Rc<[Schema]>,
    /// What names have been found to mean, since telling namesakes apart takes a walk through each.
    found: Rc<RefCell<HashMap<String, Vec<Type>>>>,
    /// A report asks about one body several times in a row: for its name, and then for its fields.
    latest_message: Rc<RefCell<Option<Reading>>>,
}

struct Reading {
    question: Question,
    answer: Option<Record>,
}

/// All that decides how a message is read.
struct Question {
    body: Slice,
    sender: Option<Schema>,
    receiver: Option<Schema>,
    receiver_has_code: bool,
}

impl Question {
    fn new(body: &Slice, sender: Party, receiver: Party) -> Self {
        Self {
            body: body.clone(),
            sender: sender.schema.cloned(),
            receiver: receiver.schema.cloned(),
            receiver_has_code: receiver.code.is_some(),
        }
    }

    fn is(&self, other: &Self) -> bool {
        let is_same = |first: &Option<Schema>, second: &Option<Schema>| match (first, second) {
            (Some(first), Some(second)) => first.is(second),
            _ => first.is_none() && second.is_none(),
        };
        is_same(&self.sender, &other.sender)
            && is_same(&self.receiver, &other.receiver)
            && self.receiver_has_code == other.receiver_has_code
            && self.body == other.body
    }
}

/// What is known of an account that sends, receives or stores data.
#[derive(Clone, Copy, Default)]
pub struct Party<'a> {
    /// The types of its own contract.
    pub schema: Option<&'a Schema>,
    /// Its code, by which a standard contract is known without a schema.
    pub code: Option<&'a Cell>,
}

impl Catalog {
    /// Adds types that may describe any account which has none of its own.
    pub fn add(&mut self, schema: Schema) {
        self.shared = prepend(&schema, &self.shared);
        self.add_own(schema);
    }

    /// Adds the types of one contract. Its storage and get-methods apply only where a [`Party`] has this schema.
    pub fn add_own(&mut self, schema: Schema) {
        self.loaded = prepend(&schema, &self.loaded);
        self.found = Rc::default();
        self.latest_message = Rc::default();
    }

    /// The TL-B schema that was added last, whose types the next file may use.
    pub fn latest_tlb(&self) -> Option<&Schema> {
        self.shared.iter().chain(&*self.loaded).find(|schema| !schema.0.tlb_names.is_empty())
    }

    /// The one type that a name means: see [`Catalog::find_all`]. If it means several, the error tells how to choose.
    pub fn find(&self, name: &str) -> Result<Type> {
        let mut types = self.find_all(name)?;
        if types.len() == 1 {
            return Ok(types.remove(0));
        }
        let choices: Vec<String> = types.iter().map(|found| format!("`{}`", found.qualified_name())).collect();
        let error = Error::new(format!("{} different types are called `{name}`", types.len()));
        Err(error.with_help(format!("write {}", choices.join(" or "))))
    }

    /// The different types that a name means; there is at least one. A loaded type hides a built-in one.
    ///
    /// A name is that of a struct, a TL-B type or constructor, or a get-method for its arguments. It may follow the
    /// name of its schema or its TL-B type and a dot, or be a TL-B expression such as `HashmapE 32 Coins`.
    pub fn find_all(&self, name: &str) -> Result<Vec<Type>> {
        if let Some(types) = self.found.borrow().get(name) {
            return Ok(types.clone());
        }
        let mut types: Vec<Type> = Vec::new();
        for found in self.loaded.iter().flat_map(|schema| schema.named(name)) {
            if !types.iter().any(|other| other.is_same(&found)) {
                types.push(found);
            }
        }
        if types.is_empty() {
            types = standard::schema().named(name);
        }
        if types.is_empty() {
            types.push(self.expression(name)?);
        }
        self.found.borrow_mut().insert(name.to_owned(), types.clone());
        Ok(types)
    }

    fn expression(&self, text: &str) -> Result<Type> {
        let schema = self.latest_tlb().cloned().unwrap_or_else(standard::schema);
        let is_one_word = !text.contains([' ', '^', '(']) || text.contains('<');
        match schema.tlb_expression(text) {
            Err(_) if is_one_word => {
                let schemas = self.schemas();
                let known = schemas.iter().flat_map(|schema| schema.0.names.keys().chain(schema.0.methods.keys()));
                let unqualified = text.rsplit('.').next().unwrap_or(text);
                Err(Error::unknown(format!("there is no type `{text}`"), unqualified, known.map(|name| &**name)))
            }
            found => found,
        }
    }

    /// As [`Type::expect_possible`], for a record of any known type.
    pub fn expect_possible(&self, path: &str, value: &Datum) -> Result<()> {
        let name = path.split('.').next().unwrap_or(path);
        let schemas = self.schemas();
        let fields = |found: &Type| {
            found.declaration.constructors.iter().any(|one| one.field_names().any(|field| field == name))
        };
        let unknown = || {
            let declarations = schemas.iter().flat_map(|schema| &schema.0.declarations);
            let known = declarations.flat_map(|found| &found.constructors).flat_map(|one| one.field_names());
            Error::unknown(format!("no type has a field `{name}`"), name, known)
        };
        let types = schemas.iter().flat_map(Schema::types).filter(fields);
        first_success(types, |found| found.expect_possible(path, Some(value)), unknown)
    }

    /// A get-method of an account: its contract's own, or else a shared one or a standard's.
    pub fn method(&self, name: &str, account: Party) -> Result<Method> {
        let built_in = standard::schema();
        let candidates: Vec<&Schema> = account.schema.into_iter().chain(&*self.shared).chain([&built_in]).collect();
        candidates.iter().find_map(|schema| schema.method(name)).ok_or_else(|| {
            let known = candidates.iter().flat_map(|schema| schema.0.methods.keys()).map(|name| &**name);
            Error::unknown(format!("the results of `{name}` have no known type"), name, known)
        })
    }

    /// An internal message's body by field, or an outbound external one's, if those fields give the same bits.
    ///
    /// The first that knows the op decides: the receiver's contract, the sender's, any that is loaded, a standard.
    pub fn message(&self, body: &Slice, sender: Party, receiver: Party) -> Option<Record> {
        let question = Question::new(body, sender, receiver);
        if let Some(latest) = &*self.latest_message.borrow()
            && latest.question.is(&question)
        {
            return latest.answer.clone();
        }
        let answer = self.read_message(body, sender, receiver);
        self.latest_message.replace(Some(Reading { question, answer: answer.clone() }));
        answer
    }

    fn read_message(&self, body: &Slice, sender: Party, receiver: Party) -> Option<Record> {
        // A message without an op can only be told by who gets it.
        let expected = || self.declared(body, receiver, |contents| &contents.internal);
        match receiver.schema {
            Some(own) => {
                own.decode_exactly(&own.0.internal, body).or_else(|| self.message_by_op(body, sender, receiver))
            }
            None => self.message_by_op(body, sender, receiver).or_else(|| receiver.code.and_then(|_| expected())),
        }
    }

    fn message_by_op(&self, body: &Slice, sender: Party, receiver: Party) -> Option<Record> {
        let op = body.peek_uint(32).ok()? as u32;
        let mut own = receiver.schema.into_iter().chain(sender.schema);
        if let Some((schema, constructors)) = own.find_map(|schema| Some((schema, schema.0.ops.get(&op)?))) {
            return schema.decode_exactly(constructors, body);
        }
        let read = |schema: &Schema| schema.decode_exactly(schema.0.ops.get(&op)?, body);
        let is_binary = |record: &Record| op == COMMENT_OP && !is_readable(&record.0.fields[0].1);
        self.loaded.iter().find_map(read).or_else(|| read(&standard::schema()).filter(|record| !is_binary(record)))
    }

    /// An inbound external message's body by field, if those fields give the same bits.
    pub fn external_message(&self, body: &Slice, receiver: Party) -> Option<Record> {
        self.declared(body, receiver, |contents| &contents.external)
            .or_else(|| self.message_by_op(body, Party::default(), receiver))
            .or_else(|| standard::schema().decode_exactly(&standard::externals_of(receiver.code?), body))
    }

    /// The name of a loaded type that has this op, or of a standard's. Small ops are too common to be a standard's alone.
    pub fn op_name(&self, op: u32) -> Option<Rc<str>> {
        let built_in = (op > u16::MAX.into()).then(standard::schema);
        self.loaded.iter().chain(&built_in).find_map(|schema| schema.op_name(op))
    }

    /// An account's data by field, if those fields give the same cell.
    pub fn storage(&self, data: &Cell, account: Party) -> Option<Record> {
        let data = Some(data).filter(|data| !data.is_exotic())?.to_slice();
        let declared = self.declared(&data, account, |contents| &contents.storage);
        if declared.is_some() || account.schema.is_some_and(|own| !own.0.storage.is_empty()) {
            return declared;
        }
        standard::schema().decode_exactly(&standard::storage_of(account.code?), &data)
    }

    /// Reads by one `list` of the account's own schema, or of the shared ones if it has no such list.
    fn declared(&self, data: &Slice, account: Party, list: fn(&Contents) -> &[Rc<Constructor>]) -> Option<Record> {
        let read = |schema: &Schema| schema.decode_exactly(list(&schema.0), data);
        match account.schema.filter(|own| !list(&own.0).is_empty()) {
            Some(own) => read(own),
            None => self.shared.iter().find_map(read),
        }
    }

    fn schemas(&self) -> Vec<Schema> {
        self.loaded.iter().cloned().chain([standard::schema()]).collect()
    }
}

fn prepend(first: &Schema, others: &[Schema]) -> Rc<[Schema]> {
    [first].into_iter().chain(others.iter().filter(|other| !other.is(first))).cloned().collect()
}

fn is_readable(text: &Datum) -> bool {
    matches!(text, Datum::Text(text) if !text.contains(&0) && str::from_utf8(text).is_ok())
}

impl Schema {
    /// The name of its type that has this op.
    pub fn op_name(&self, op: u32) -> Option<Rc<str>> {
        Some(Rc::clone(&self.0.ops.get(&op)?.first()?.name))
    }

    fn named(&self, name: &str) -> Vec<Type> {
        let declared =
            |name: &str| self.0.names.get(name).into_iter().flatten().map(|found| self.type_of(Rc::clone(found)));
        let own_name = name.strip_prefix(self.name()).and_then(|rest| rest.strip_prefix('.'));
        for name in [name].into_iter().chain(own_name) {
            let mut types: Vec<Type> = declared(name).collect();
            if let (true, Some((outer, inner))) = (types.is_empty(), name.rsplit_once('.')) {
                types =
                    declared(outer).flat_map(|outer| outer.constructors()).filter(|one| one.name() == inner).collect();
            }
            if types.is_empty() {
                types.extend(self.method(name).map(|method| method.arguments()));
            }
            if !types.is_empty() {
                return types;
            }
        }
        Vec::new()
    }
}

impl Type {
    /// A name that [`Catalog::find`] takes for this type alone: after its schema's, and its TL-B type's if need be.
    pub fn qualified_name(&self) -> String {
        let has_namesakes = self.schema.0.names.get(self.name()).is_some_and(|all| all.len() > 1);
        let holds_it = |outer: &&Rc<Declaration>| {
            outer.constructors.iter().any(|one| self.declaration.constructors.iter().any(|own| Rc::ptr_eq(one, own)))
        };
        match self.schema.0.declarations.iter().find(holds_it) {
            Some(outer) if has_namesakes => format!("{}.{}.{}", self.schema.name(), outer.name, self.name()),
            _ => format!("{}.{}", self.schema.name(), self.name()),
        }
    }
}
