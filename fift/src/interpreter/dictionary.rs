//! Defining and finding words.

use std::rc::Rc;

use fift_vm::Value;

use crate::block::Op;
use crate::value::{self, Hmap};
use crate::word::{Closure, Family, Syntax};
use crate::wordlist::{Entry, Name, Wordlist, split_key};
use crate::{Block, Interpreter, Result, Variable, Word};

/// The namespaces that are searched, in this order.
#[derive(Clone)]
pub(crate) struct Namespaces {
    pub context: Variable,
    /// Receives new words.
    pub current: Variable,
    pub main: Variable,
    /// Set only by an embedding program.
    last_resort: Option<Variable>,
    /// An embedding program's words that only serve where nothing else does: see `define_spare`.
    spare: Option<Variable>,
}

impl Namespaces {
    pub fn new(main: Variable) -> Self {
        Self { context: main.clone(), current: main.clone(), main, last_resort: None, spare: None }
    }

    fn search_order(&self) -> impl Iterator<Item = &Variable> {
        let Self { context, current, main, last_resort, .. } = self;
        let current_is_new = !current.is(context);
        let main_is_new = !main.is(context) && !main.is(current);
        [Some(context), current_is_new.then_some(current), main_is_new.then_some(main), last_resort.as_ref()]
            .into_iter()
            .flatten()
    }
}

/// Looks into the words that `namespace` holds, if it holds any.
fn with_words<T>(namespace: &Variable, look: impl FnOnce(&Wordlist) -> Option<T>) -> Option<T> {
    let mut contents = namespace.contents();
    if let Some(words) = contents.as_host() {
        return look(words);
    }
    // The two forms mean the same, so a rollback need not undo this.
    *contents = Value::host(Wordlist::from_hmap(contents.as_host::<Hmap>()?));
    look(contents.as_host()?)
}

impl Interpreter {
    /// Defines words written in Rust.
    pub fn define_words(&mut self, words: &'static [Word]) {
        self.edit_words(|list| list.add_words(words));
    }

    /// Defines a word that runs a closure. `help` shows its stack effect and its line of help.
    pub fn define_closure(
        &mut self,
        name: &str,
        effect: &'static str,
        help: &'static str,
        run: impl Fn(&mut Interpreter) -> Result<()> + 'static,
    ) {
        self.define_op(name, Op::Closure(Rc::new(Closure { effect, help, run: Box::new(run) })));
    }

    /// Defines a word that pushes `value`.
    pub fn define_constant(&mut self, name: &str, value: impl Into<Value>) {
        self.define_block(name, Op::Push(value.into()).into_block());
    }

    /// Defines a word that runs `block`.
    pub fn define_block(&mut self, name: &str, block: Block) {
        self.define_op(name, block.into_op());
    }

    /// Makes the words of the namespace `name` usable anywhere, `{ }` included, unless another word has the same name.
    pub(crate) fn search_last(&mut self, name: &str) -> Result<()> {
        let context = self.namespaces.context.clone();
        self.run_word(name)?;
        self.namespaces.last_resort = Some(std::mem::replace(&mut self.namespaces.context, context));
        Ok(())
    }

    /// Makes the words that `define` defines spare ones. They run, compile and have help like any other, but a program
    /// that asks whether a name is taken, as `def?`, `library` and `DECLPROC` do, is told that it is free. So adding one
    /// changes nothing for a program that was written before it.
    pub(crate) fn define_spare(&mut self, define: impl FnOnce(&mut Self)) {
        let spare = self.namespaces.spare.clone().unwrap_or_else(|| self.new_variable(Value::NULL));
        let current = std::mem::replace(&mut self.namespaces.current, spare.clone());
        define(self);
        self.namespaces.current = current;
        self.namespaces.spare = Some(spare);
    }

    /// Puts a spare word into the current namespace.
    pub(crate) fn make_regular(&mut self, name: &str) {
        if let Some(entry) = self.find_spare(name.as_bytes()) {
            self.define_op(name, entry.op);
        }
    }

    /// Removes a word from the current namespace. Returns whether it was there.
    pub fn undefine(&mut self, name: impl AsRef<[u8]>) -> bool {
        let name = name.as_ref();
        let is_there = |&(name, prefix): &(&[u8], bool)| {
            with_words(&self.namespaces.current, |list| list.get(name, prefix).map(drop)).is_some()
        };
        let Some((name, prefix)) = [split_key(name), (name, false)].into_iter().find(is_there) else { return false };
        self.edit_words(|list| list.set(name.to_vec().into(), prefix, None));
        true
    }

    /// Whether there is such a word.
    pub fn is_defined(&self, name: impl AsRef<[u8]>) -> bool {
        self.find_any(name.as_ref()).is_some()
    }

    /// Whether a namespace has an ordinary word of this name, be it searched now or not.
    pub(crate) fn namespace_has(&self, namespace: &Variable, name: &str) -> bool {
        with_words(namespace, |list| list.get(name.as_bytes(), false).map(drop)).is_some()
    }

    /// The definition of a word.
    pub fn lookup(&self, name: impl AsRef<[u8]>) -> Option<Block> {
        self.find_any(name.as_ref()).map(|entry| entry.op.into_block())
    }

    /// The name of a constant whose value equals `value`.
    pub(crate) fn constant_holding(&self, value: &Value) -> Option<String> {
        let holds = |name: &String| {
            self.lookup(name).is_some_and(|block| matches!(block.ops(), [Op::Push(held)] if held == value))
        };
        self.word_names().into_iter().find(holds)
    }

    /// Runs the word called `name`.
    pub fn run_word(&mut self, name: &str) -> Result<()> {
        let entry = self.require_word(name.as_bytes())?;
        self.call(&entry.op.into_block())
    }

    /// The names of all words that can be used now, sorted.
    pub fn word_names(&self) -> Vec<String> {
        let names_in = |list: &Wordlist| -> Option<Vec<String>> {
            Some(list.iter().map(|(name, ..)| String::from_utf8_lossy(name).into_owned()).collect())
        };
        let namespaces = self.namespaces.search_order().chain(&self.namespaces.spare);
        let lists = namespaces.filter_map(|namespace| with_words(namespace, names_in));
        let mut names: Vec<String> = lists.flatten().collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub(crate) fn define_family(&mut self, family: &'static Family) {
        self.edit_words(|list| list.add_family(family));
    }

    pub(crate) fn reserve_words(&mut self, count: usize) {
        self.edit_words(|list| list.reserve(count));
    }

    fn define_op(&mut self, name: &str, op: Op) {
        self.define(name.as_bytes().to_vec().into(), Syntax::ORDINARY, op);
    }

    pub(crate) fn define(&mut self, name: Name, syntax: Syntax, op: Op) {
        self.edit_words(|list| list.set(name, syntax.prefix, Some(Entry { op, active: syntax.active })));
    }

    fn edit_words(&mut self, edit: impl FnOnce(&mut Wordlist)) {
        let current = self.namespaces.current.clone();
        self.journal.record(&current);
        if with_words(&current, |_| Some(())).is_none() {
            *current.contents() = Value::host(Wordlist::default());
        }
        if let Some(list) = value::make_mut(&mut current.contents()) {
            edit(list);
        }
    }

    pub(crate) fn find(&self, name: &[u8], prefix: bool) -> Option<Entry> {
        self.namespaces.search_order().find_map(|space| with_words(space, |list| list.get(name, prefix)))
    }

    /// Finds a word as `find` does: a prefix word first, then an ordinary one.
    pub(crate) fn find_any(&self, name: &[u8]) -> Option<Entry> {
        let (exact, prefix) = split_key(name);
        self.find(exact, prefix).or_else(|| self.find(name, false))
    }

    pub(crate) fn require_word(&self, name: &[u8]) -> Result<Entry> {
        self.find_any(name).or_else(|| self.find_spare(name)).ok_or_else(|| self.unknown_word(name))
    }

    fn find_spare(&self, name: &[u8]) -> Option<Entry> {
        with_words(self.namespaces.spare.as_ref()?, |list| list.get(name, false))
    }

    /// The longest prefix word that `token` starts with, or else the spare word that it is; and the length of that.
    pub(crate) fn find_prefix_of(&self, token: &[u8]) -> Option<(usize, Entry)> {
        let longest = |list: &Wordlist| list.longest_prefix(token).map(|(length, entry)| (length, entry.clone()));
        let found = self.namespaces.search_order().filter_map(|namespace| with_words(namespace, longest));
        let longest = found.reduce(|best, next| if next.0 > best.0 { next } else { best });
        longest.or_else(|| Some((token.len(), self.find_spare(token)?)))
    }
}
