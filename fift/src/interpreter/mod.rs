//! The interpreter's state. Each submodule adds the methods for one of its jobs.

mod checkpoint;
mod diagnose;
mod dictionary;
mod execute;
mod include;
mod input;
mod interpret;
mod locals;
mod program;
mod recover;
mod run;
mod stack;

use std::any::Any;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Instant;

use fift_vm::{Tuple, Value};

pub use checkpoint::Checkpoint;
use checkpoint::Journal;
use dictionary::Namespaces;
use input::Input;
pub use input::Lines;
use interpret::ExitPoint;
pub(crate) use interpret::Token;
use locals::BlockNames;
pub use locals::LET;
pub(crate) use run::Frame;
pub(crate) use stack::mismatch;

use crate::output::Output;
use crate::source::{Origin, Source};
use crate::{Block, Limits, Position, Variable, library, words};

/// A Fift interpreter: a stack, a dictionary of words, and the sources being read.
///
/// It belongs to one thread. Its output is captured until [`Interpreter::set_output`] sends it elsewhere.
pub struct Interpreter {
    pub(crate) stack: Vec<Value>,
    pub(crate) namespaces: Namespaces,
    pub(crate) boxes: StandardBoxes,
    pub(crate) limits: Limits,
    pub(crate) output: Output,

    /// What remains to be done, innermost last.
    frames: Vec<Frame>,
    /// The frames below this index belong to the native words that are waiting for this run.
    base: usize,
    native_nesting: u32,
    /// Counts the blocks entered, to pace looks at the clock.
    entries: u32,
    deadline: Option<Instant>,

    /// How many `{` are open; negated between `[` and `]`.
    pub(crate) mode: i32,
    pub(crate) outermost_brace: Position,
    pub(crate) block_names: BlockNames,
    /// Errors inside blocks, each with its block's `{`; `None` while such errors stop the script.
    deferred: Option<Vec<(Position, crate::Error)>>,
    /// The word that the text interpreter is at.
    pub(crate) token: Position,
    pub(crate) input: Input,
    outer_inputs: Vec<Input>,
    exit: ExitPoint,
    /// Every source read so far. The first is empty, and is the input while no other is.
    sources: Vec<Source>,
    include_paths: Vec<PathBuf>,
    files_withheld: bool,
    /// The block that does nothing.
    pub(crate) nop: Value,
    /// The empty tuple.
    pub(crate) nil: Value,

    journal: Journal,
    tracked: Vec<Rc<dyn Any>>,
    host: Vec<Box<dyn Any>>,
}

/// The boxes that built-in words read.
pub(crate) struct StandardBoxes {
    /// `$*`
    pub arguments: Variable,
    /// `base`
    pub base: Variable,
    /// `'exit-interpret`
    pub exit: Variable,
    /// `vmlibs`
    pub libraries: Variable,
}

impl Interpreter {
    /// An interpreter with the built-in words and those of `Fift.fif`.
    pub fn new() -> Self {
        let mut fift = Self::bare();
        library::PREAMBLE.iter().for_each(|words| fift.define_words(words));
        fift
    }

    /// An interpreter with the built-in words alone, as `fift -n` has.
    pub fn bare() -> Self {
        let hole = || Variable::new(Value::NULL, 0);
        let mut fift = Self {
            stack: Vec::new(),
            namespaces: Namespaces::new(hole()),
            boxes: StandardBoxes { arguments: hole(), base: hole(), exit: hole(), libraries: hole() },
            limits: Limits::default(),
            output: Output::default(),
            frames: Vec::new(),
            base: 0,
            native_nesting: 0,
            entries: 0,
            deadline: None,
            mode: 0,
            outermost_brace: Position::default(),
            block_names: BlockNames::default(),
            deferred: None,
            token: Position::default(),
            input: Input::default(),
            outer_inputs: Vec::new(),
            exit: ExitPoint::None,
            sources: vec![Source { name: String::new(), origin: Origin::Given, text: Vec::new().into() }],
            include_paths: Vec::new(),
            files_withheld: false,
            nil: Tuple::new().into(),
            nop: Block::from(&words::control::NOP).into(),
            journal: Journal::default(),
            tracked: Vec::new(),
            host: Vec::new(),
        };
        library::define_built_ins(&mut fift);
        fift
    }

    /// The limits on a script.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The limits on a script, for changing.
    pub fn limits_mut(&mut self) -> &mut Limits {
        &mut self.limits
    }

    /// Sets the time at which a running script is stopped with [`ErrorKind::Timeout`](crate::ErrorKind::Timeout).
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.deadline
    }
}

impl Default for Interpreter {
    fn default() -> Self {
        Self::new()
    }
}
