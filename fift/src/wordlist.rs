//! The words of one namespace.
//!
//! To a script a namespace is a box that holds a hash map. A [`Wordlist`] is that map in a form that is quicker to
//! fill and search; each is turned into the other when a script needs it.

use std::borrow::{Borrow, Cow};
use std::hash::{Hash, Hasher};
use std::mem;
use std::rc::Rc;

use fift_vm::{Tuple, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Word;
use crate::block::Op;
use crate::value::{self, Hmap, Key};
use crate::word::{Family, Syntax};

pub(crate) type Name = Cow<'static, [u8]>;

/// A word's definition.
#[derive(Clone)]
pub(crate) struct Entry {
    pub op: Op,
    pub active: bool,
}

/// `None` hides a word of the frozen table, a native word or a member of a family.
type Table = FxHashMap<Name, Option<Entry>>;

/// A native word, compared by its name. A set of these is small, so filling it at start-up touches little memory.
#[derive(Clone, Copy)]
struct Native(&'static Word);

impl Native {
    fn name(self) -> &'static [u8] {
        self.0.name.as_bytes()
    }

    fn entry(self) -> Entry {
        Entry { op: Op::Word(self.0), active: self.0.syntax.active }
    }
}

impl Borrow<[u8]> for Native {
    fn borrow(&self) -> &[u8] {
        self.name()
    }
}

impl Hash for Native {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl PartialEq for Native {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Native {}

/// A name is looked for in `recent`, `frozen`, `natives` and `families`, in this order.
#[derive(Clone, Default)]
pub(crate) struct Wordlist {
    /// The words there were when the list was first copied. Copies share them, so a test that defines a word does not
    /// pay for all the others.
    frozen: Option<Rc<Table>>,
    recent: Rc<Table>,
    natives: Rc<FxHashSet<Native>>,
    families: Vec<&'static Family>,
    /// Longest first.
    prefixes: Rc<Vec<(Name, Entry)>>,
}

impl Wordlist {
    pub fn get(&self, name: &[u8], prefix: bool) -> Option<Entry> {
        if prefix {
            return self.prefixes.iter().find(|(known, _)| **known == *name).map(|(_, entry)| entry.clone());
        }
        match self.in_tables(name) {
            Some(entry) => entry.clone(),
            None => self.natives.get(name).map(|native| native.entry()).or_else(|| self.member(name)),
        }
    }

    fn in_tables(&self, name: &[u8]) -> Option<&Option<Entry>> {
        self.recent.get(name).or_else(|| self.frozen.as_ref()?.get(name))
    }

    fn member(&self, name: &[u8]) -> Option<Entry> {
        let op = self.families.iter().find_map(|family| Some(Op::Member(family, (family.find)(name)?)))?;
        Some(Entry { op, active: false })
    }

    pub fn add_words(&mut self, words: &'static [Word]) {
        Rc::make_mut(&mut self.natives).reserve(words.len());
        for native in words.iter().map(Native) {
            let prefix = native.0.syntax.prefix;
            if prefix || self.in_tables(native.name()).is_some() {
                self.set(native.name().into(), prefix, Some(native.entry()));
            } else {
                Rc::make_mut(&mut self.natives).replace(native);
            }
        }
    }

    pub fn add_family(&mut self, family: &'static Family) {
        self.families.push(family);
    }

    /// The longest prefix word that `token` starts with, and its length.
    pub fn longest_prefix(&self, token: &[u8]) -> Option<(usize, &Entry)> {
        let starts = |name: &Name| name.first() == token.first() && token.starts_with(name);
        self.prefixes.iter().find(|(name, _)| starts(name)).map(|(name, entry)| (name.len(), entry))
    }

    /// Defines a word, or with `None` forgets it.
    pub fn set(&mut self, name: Name, prefix: bool, entry: Option<Entry>) {
        if !prefix {
            self.table_mut().insert(name, entry);
            return;
        }
        let prefixes = Rc::make_mut(&mut self.prefixes);
        prefixes.retain(|(known, _)| *known != name);
        if let Some(entry) = entry {
            prefixes.insert(prefixes.partition_point(|(known, _)| known.len() > name.len()), (name, entry));
        }
    }

    /// Makes room for native words.
    pub fn reserve(&mut self, words: usize) {
        Rc::make_mut(&mut self.natives).reserve(words);
    }

    fn table_mut(&mut self) -> &mut Table {
        if self.frozen.is_none() && Rc::strong_count(&self.recent) > 1 {
            self.frozen = Some(mem::take(&mut self.recent));
        }
        Rc::make_mut(&mut self.recent)
    }

    /// Every word, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], Syntax, Op)> {
        let frozen = self.frozen.iter().flat_map(|table| table.iter());
        let ordinary = frozen.filter(|(name, _)| !self.recent.contains_key(*name)).chain(self.recent.iter());
        let ordinary = ordinary.filter_map(|(name, entry)| Some((&**name, false, entry.clone()?)));
        let members = self.families.iter().flat_map(|family| (family.names)()).map(str::as_bytes);
        let members = members.filter(|name| !self.natives.contains(*name));
        let built_in = self.natives.iter().map(|native| native.name()).chain(members);
        let built_in = built_in.filter(|name| self.in_tables(name).is_none());
        let built_in = built_in.filter_map(|name| Some((name, false, self.get(name, false)?)));
        let prefixes = self.prefixes.iter().map(|(name, entry)| (&**name, true, entry.clone()));
        let all = ordinary.chain(built_in).chain(prefixes);
        all.map(|(name, prefix, entry)| (name, Syntax { active: entry.active, prefix }, entry.op))
    }

    /// The map that scripts see: a key ends with a space unless it is a prefix, and an active word is in a tuple.
    pub fn to_hmap(&self) -> Hmap {
        let mut map = Hmap::default();
        for (name, syntax, op) in self.iter() {
            let name = value::string([name, if syntax.prefix { b"" } else { b" " }].concat());
            let block = Value::from(op.into_block());
            let definition = if syntax.active { Tuple::from(vec![block]).into() } else { block };
            if let Ok(key) = Key::new(name) {
                map.insert(key, definition);
            }
        }
        map
    }

    pub fn from_hmap(map: &Hmap) -> Self {
        let mut list = Self::default();
        for (key, definition) in map.iter() {
            let (block, active) = match definition.as_tuple().map(|tuple| &**tuple) {
                Some([block]) => (block, true),
                _ => (&definition, false),
            };
            if let (Some(key), Some(block)) = (value::as_string(&key), value::as_block(block)) {
                let (name, prefix) = split_key(key);
                list.set(name.to_vec().into(), prefix, Some(Entry { op: block.into_op(), active }));
            }
        }
        list
    }
}

/// Splits a name as scripts may give it: with a space at its end it is an ordinary word, without one a prefix.
pub(crate) fn split_key(key: &[u8]) -> (&[u8], bool) {
    key.strip_suffix(b" ").map_or((key, true), |name| (name, false))
}
