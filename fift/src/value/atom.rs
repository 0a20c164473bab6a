//! Atoms: names that compare by identity.

use std::borrow::Cow;

use fift_vm::Value;
use rustc_hash::FxHashMap;

use crate::Interpreter;

/// The size of the reference's table of atoms. An atom's place in it orders the keys of a hash map.
const TABLE_SIZE: u32 = 170_239;

pub(crate) struct Atom {
    name: Box<[u8]>,
    /// Negative for an anonymous atom.
    pub index: i64,
}

#[derive(Clone, Default)]
struct Atoms {
    named: FxHashMap<Box<[u8]>, Value>,
}

/// Apart from [`Atoms`], so that making an anonymous atom after a checkpoint does not copy the names.
#[derive(Clone, Default)]
struct AnonymousAtoms(i64);

impl Atom {
    pub fn name(&self) -> Cow<'_, [u8]> {
        if self.name.is_empty() { format!("atom#{}", self.index).into_bytes().into() } else { (*self.name).into() }
    }
}

impl Interpreter {
    pub(crate) fn find_atom(&self, name: &[u8]) -> Option<Value> {
        self.peek_tracked::<Atoms>()?.named.get(name).cloned()
    }

    /// The atom called `name`, made if there is none yet.
    pub(crate) fn atom(&mut self, name: &[u8]) -> Value {
        self.find_atom(name).unwrap_or_else(|| {
            let index = name.iter().fold(1, |hash, &byte| (239 * hash + u32::from(byte)) % TABLE_SIZE);
            let atom = Value::host(Atom { name: name.into(), index: index.into() });
            self.tracked::<Atoms>().named.insert(name.into(), atom.clone());
            atom
        })
    }

    pub(crate) fn anonymous_atom(&mut self) -> Value {
        let AnonymousAtoms(made) = self.tracked();
        *made += 1;
        Value::host(Atom { name: Box::default(), index: -*made })
    }
}
