//! All the types of one ABI or TL-B file.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Argument, Constructor, Declaration};

/// The types of one contract or one TL-B file. It is cheap to clone.
#[derive(Clone)]
pub struct Schema(pub(crate) Rc<Contents>);

#[derive(Clone, Default)]
pub(crate) struct Contents {
    pub name: Rc<str>,
    /// What `Shape::Declared` points into. A TL-B file's begins with that of the schema that it builds on.
    pub declarations: Vec<Rc<Declaration>>,
    /// The TL-B types that a later file may use, with the index of each declaration. Empty for an ABI.
    pub tlb_names: BTreeMap<Rc<str>, usize>,
    /// What users can ask for. Several TL-B constructors may share a name.
    pub names: BTreeMap<Rc<str>, Vec<Rc<Declaration>>>,
    /// Every constructor that begins with an op.
    pub ops: BTreeMap<u32, Vec<Rc<Constructor>>>,
    /// What the contract takes, with an op or without.
    pub internal: Vec<Rc<Constructor>>,
    pub external: Vec<Rc<Constructor>>,
    /// What its storage may be, the likeliest first.
    pub storage: Vec<Rc<Constructor>>,
    pub methods: BTreeMap<Rc<str>, Rc<Signature>>,
}

pub(crate) struct Signature {
    /// Named after the method.
    pub arguments: Rc<Constructor>,
    pub results: Rc<Constructor>,
    /// Whether the result is the one field of `results`, and not that record itself.
    pub is_single: bool,
}

/// A type that has a name.
#[derive(Clone)]
pub struct Type {
    pub(crate) schema: Schema,
    pub(crate) declaration: Rc<Declaration>,
    pub(crate) arguments: Rc<[Argument]>,
}

/// A get-method's arguments and results.
#[derive(Clone)]
pub struct Method {
    pub(crate) schema: Schema,
    pub(crate) signature: Rc<Signature>,
}

impl Contents {
    pub fn add_name(&mut self, declaration: Rc<Declaration>) {
        self.names.entry(Rc::clone(&declaration.name)).or_default().push(declaration);
    }

    pub fn add_op(&mut self, constructor: &Rc<Constructor>) {
        if let Some(op) = constructor.tag.op() {
            self.ops.entry(op).or_default().push(Rc::clone(constructor));
        }
    }

    pub fn add_method(&mut self, mut arguments: Constructor, results: Rc<Constructor>, is_single: bool) {
        arguments.is_for_method = true;
        let name = Rc::clone(&arguments.name);
        let signature = Signature { arguments: Rc::new(arguments), results, is_single };
        self.methods.entry(name).or_insert_with(|| Rc::new(signature));
    }
}

impl From<Contents> for Schema {
    fn from(contents: Contents) -> Self {
        Self(Rc::new(contents))
    }
}

impl Schema {
    /// The name of the contract or the file.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Whether it has neither types nor get-methods.
    pub fn is_empty(&self) -> bool {
        self.0.names.is_empty() && self.0.methods.is_empty()
    }

    /// Every type that has a name, and in TL-B each constructor too.
    pub fn types(&self) -> impl Iterator<Item = Type> {
        self.0.names.values().flatten().map(|declaration| self.type_of(Rc::clone(declaration)))
    }

    /// The internal messages that the contract takes. Where its schema does not say, every type with an op.
    pub fn internal_messages(&self) -> Vec<Type> {
        if self.0.internal.is_empty() {
            return self.types_of(self.0.ops.values().flatten());
        }
        self.types_of(&self.0.internal)
    }

    /// The external messages that the contract takes, where its schema says.
    pub fn external_messages(&self) -> Vec<Type> {
        self.types_of(&self.0.external)
    }

    /// What the contract's storage may be, the likeliest first.
    pub fn storage(&self) -> Vec<Type> {
        self.types_of(&self.0.storage)
    }

    /// A get-method by name.
    pub fn method(&self, name: &str) -> Option<Method> {
        self.0.methods.get(name).map(|signature| Method { schema: self.clone(), signature: Rc::clone(signature) })
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn declaration(&self, index: usize) -> &Declaration {
        &self.0.declarations[index]
    }

    pub(crate) fn type_of(&self, declaration: Rc<Declaration>) -> Type {
        Type { schema: self.clone(), declaration, arguments: Rc::default() }
    }

    fn types_of<'a>(&self, constructors: impl IntoIterator<Item = &'a Rc<Constructor>>) -> Vec<Type> {
        constructors.into_iter().map(|constructor| self.type_of(Declaration::of(constructor))).collect()
    }
}

impl Type {
    /// What it is called.
    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    /// The schema that declares it.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// The 32 bits that it begins with, if it has one constructor and that has such a tag.
    pub fn op(&self) -> Option<u32> {
        match &self.declaration.constructors[..] {
            [only] => only.tag.op(),
            _ => None,
        }
    }

    /// Each of its constructors as a type of its own.
    pub fn constructors(&self) -> Vec<Self> {
        let one = |constructor| Self { declaration: Declaration::of(constructor), ..self.clone() };
        self.declaration.constructors.iter().map(one).collect()
    }
}

impl Method {
    /// Its arguments as a type, which has the method's name.
    pub fn arguments(&self) -> Type {
        self.schema.type_of(Declaration::of(&self.signature.arguments))
    }
}
