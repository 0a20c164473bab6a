//! Words written in Rust.

use crate::block::Shortcut;
use crate::{Block, Interpreter, Result};

/// A word written in Rust, with the text that `help` shows for it.
///
/// ```
/// use fift_lang::{Interpreter, Word};
///
/// static WORDS: &[Word] = &[Word::new("answer", "-- x", "Pushes 42.", |fift| {
///     fift.push_int(42);
///     Ok(())
/// })];
///
/// let mut fift = Interpreter::new();
/// fift.define_words(WORDS);
/// fift.run_source("example", "answer .")?;
/// assert_eq!(fift.take_output(), b"42 ");
/// # Ok::<(), fift_lang::Error>(())
/// ```
pub struct Word {
    pub(crate) action: Action,
    pub(crate) name: &'static str,
    pub(crate) effect: &'static str,
    pub(crate) help: &'static str,
    pub(crate) syntax: Syntax,
    pub(crate) shortcut: Option<Shortcut>,
}

#[derive(Clone, Copy)]
pub(crate) enum Action {
    Plain(fn(&mut Interpreter) -> Result<()>),
    Tail(fn(&mut Interpreter) -> Result<Option<Block>>),
}

/// How the text interpreter treats a word.
#[derive(Clone, Copy, Default)]
pub(crate) struct Syntax {
    /// It runs even while a block is being compiled.
    pub active: bool,
    /// It needs no blank after it.
    pub prefix: bool,
}

impl Syntax {
    pub const ORDINARY: Self = Self { active: false, prefix: false };
}

impl Word {
    /// A word with its stack effect, such as `x y -- z`, and one line of help.
    pub const fn new(
        name: &'static str,
        effect: &'static str,
        help: &'static str,
        run: fn(&mut Interpreter) -> Result<()>,
    ) -> Self {
        Self { action: Action::Plain(run), name, effect, help, syntax: Syntax::ORDINARY, shortcut: None }
    }

    /// A word that may return a block to be run in its place, which takes no room on the native stack.
    pub const fn tail(
        name: &'static str,
        effect: &'static str,
        help: &'static str,
        run: fn(&mut Interpreter) -> Result<Option<Block>>,
    ) -> Self {
        Self { action: Action::Tail(run), name, effect, help, syntax: Syntax::ORDINARY, shortcut: None }
    }

    /// Whether both are the same word. Addresses cannot tell, because the compiler may copy a constant.
    pub(crate) fn is(&self, other: &Self) -> bool {
        self.name == other.name && self.help == other.help
    }

    /// Lets compiled code do the word's common case without calling it.
    pub(crate) const fn fast(self, shortcut: Shortcut) -> Self {
        Self { shortcut: Some(shortcut), ..self }
    }

    /// The same behaviour under another name.
    pub(crate) const fn renamed(self, name: &'static str, help: &'static str) -> Self {
        Self { name, help, ..self }
    }

    /// Makes the word run even inside `{ }`. It must end with [`Interpreter::yield_literals`] or
    /// [`Interpreter::yield_call`].
    #[must_use]
    pub const fn active(mut self) -> Self {
        self.syntax.active = true;
        self
    }

    /// Lets the word's argument follow it with no blank between.
    #[must_use]
    pub const fn prefix(mut self) -> Self {
        self.syntax.prefix = true;
        self
    }
}

/// Many words that share one function and differ in a number. They are looked up, and never entered in a table.
#[derive(Clone, Copy)]
pub(crate) struct Family {
    pub find: fn(&[u8]) -> Option<u32>,
    /// Every name that `find` may know.
    pub names: fn() -> Vec<&'static str>,
    pub run: fn(&mut Interpreter, u32) -> Result<()>,
    /// A member's name, stack effect and line of help.
    pub describe: fn(u32) -> (String, String, String),
}

type ClosureBody = dyn Fn(&mut Interpreter) -> Result<()>;

/// A word made at run time from a closure.
pub(crate) struct Closure {
    pub effect: &'static str,
    pub help: &'static str,
    pub run: Box<ClosureBody>,
}
