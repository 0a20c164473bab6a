//! Continuations as data. They point to code as slices, so they outlive any engine and its cache.

use std::fmt;

use super::{Tag, Value};
use crate::Slice;
use crate::memory::Shared;

/// Code to run, possibly with a stack and control registers of its own.
#[derive(Clone)]
#[repr(transparent)]
pub struct Continuation(Value);

/// A continuation opened for matching. Only a [`Node`] is allocated.
pub(crate) enum Form<N> {
    /// Ends the run with this exit code.
    Quit(i32),
    /// Ends the run with the exit code on top of the stack.
    QuitOnException,
    /// Code with no control data.
    Code(Slice),
    Node(N),
}

/// A continuation that needs more than two words.
#[derive(Clone)]
pub(crate) enum Node {
    /// Applies `data`, then goes on to `next`. Around plain code, this is the manual's ordinary continuation.
    Envelope { data: ControlData, next: Continuation },
    /// Runs `body` `count` more times.
    Repeat { count: i64, body: Continuation, after: Continuation },
    /// Runs `body` for ever.
    Again { body: Continuation },
    /// Pops a flag, and runs `body` again if it is false.
    Until { body: Continuation, after: Continuation },
    /// Pops a flag and runs `body` if it is true; or, when not `after_condition`, runs `condition`.
    While { condition: Continuation, body: Continuation, after: Continuation, after_condition: bool },
    /// Pushes a number.
    PushInt { value: i32, next: Continuation },
    /// The handler of Everscale's TRYKEEP: drops all between the lowest `depth` values and an exception's two.
    Keep { depth: u32, next: Continuation },
}

/// What a continuation brings to the machine when it gains control.
#[derive(Clone, Default)]
pub(crate) struct ControlData {
    /// Values that go under the arguments.
    pub stack: Vec<Value>,
    /// How many arguments it takes; all that it is given, if `None`.
    pub arity: Option<u32>,
    pub saved: SaveList,
}

/// Control registers to restore, by number. Null stands for one that is not saved; there is no c6.
pub(crate) type SaveList = [Value; 8];

impl Continuation {
    pub(crate) const QUIT_ON_EXCEPTION: Self = Self(Value::immediate(Tag::QuitOnException, 0));

    #[inline(always)]
    pub(crate) const fn quit(exit_code: i32) -> Self {
        Self(Value::immediate(Tag::Quit, exit_code as i64))
    }

    /// The exit code, if this continuation does nothing but end the run with it.
    #[inline(always)]
    pub(crate) fn exit_code(&self) -> Option<i32> {
        self.0.number(Tag::Quit).map(|code| code as i32)
    }

    /// The continuation in `value`, or else the value back.
    #[inline(always)]
    pub(crate) fn from_value(value: Value) -> Result<Self, Value> {
        if value.as_continuation().is_some() { Ok(Self(value)) } else { Err(value) }
    }

    #[inline(always)]
    pub(crate) fn from_node(node: Shared<Node>) -> Self {
        Self(Value::wrap(node))
    }

    #[inline(always)]
    pub(crate) fn as_value(&self) -> &Value {
        &self.0
    }

    #[inline(always)]
    pub(crate) fn into_form(self) -> Form<Shared<Node>> {
        match self.0.by_words().take() {
            Ok(node) => Form::Node(node),
            Err(value) => match value.toggle_code().into_slice() {
                Ok(code) => Form::Code(code),
                Err(value) => value.number(Tag::Quit).map_or(Form::QuitOnException, |code| Form::Quit(code as i32)),
            },
        }
    }

    /// The code, if this is code and nothing more.
    #[inline(always)]
    pub(crate) fn plain_code(&self) -> Option<Slice> {
        if self.0.tag() == Tag::Code { self.0.clone().toggle_code().into_slice().ok() } else { None }
    }

    #[inline(always)]
    pub(crate) fn node(&self) -> Option<&Node> {
        self.0.get::<Shared<Node>>().map(|node| &**node)
    }

    #[inline(always)]
    pub(crate) fn data(&self) -> Option<&ControlData> {
        match self.node() {
            Some(Node::Envelope { data, .. }) => Some(data),
            _ => None,
        }
    }

    /// The control data for changing. A continuation that has none is put in an envelope.
    #[inline(always)]
    pub(crate) fn data_mut(&mut self) -> &mut ControlData {
        if self.data().is_none() {
            self.envelop();
        }
        match self.0.get_mut().map(Shared::make_mut) {
            Some(Node::Envelope { data, .. }) => data,
            _ => unreachable!("the continuation was just enveloped"),
        }
    }

    fn envelop(&mut self) {
        let next = Self(self.0.replace(Value::NULL));
        let data = || ControlData { stack: Vec::new(), arity: None, saved: [Value::NULL; 8] };
        self.0.replace(Value::wrap(Shared::new_with(|| Node::Envelope { data: data(), next }))).release_shared();
    }

    /// Its own stack, for one last use: moved out if nothing else sees it, and copied otherwise.
    #[inline]
    pub(crate) fn take_stack(&mut self) -> Vec<Value> {
        match self.0.unique_control_data() {
            Some(data) => std::mem::take(&mut data.stack),
            None => self.data().map_or_else(Vec::new, |data| data.stack.clone()),
        }
    }

    /// Saves `value` for a register, unless one is saved already.
    #[inline(always)]
    pub(crate) fn save(&mut self, register: usize, value: impl Into<Value>) {
        let slot = &mut self.data_mut().saved[register];
        if slot.is_null() {
            slot.replace(value.into()).release_shared();
        }
    }

    /// Whether it brings its own return address.
    #[inline(always)]
    pub(crate) fn has_c0(&self) -> bool {
        self.data().is_some_and(|data| !data.saved[0].is_null())
    }

    /// Whether, as a handler of exceptions, it wants the stack as it is.
    #[inline(always)]
    pub(crate) fn keeps_stack(&self) -> bool {
        let inner = match self.node() {
            Some(Node::Envelope { next, .. }) => next.node(),
            other => other,
        };
        matches!(inner, Some(Node::Keep { .. }))
    }

    /// The code that it starts with, if it is an ordinary continuation.
    pub fn code(&self) -> Option<Slice> {
        match self.node() {
            Some(Node::Envelope { next, .. }) => next.plain_code(),
            _ => self.plain_code(),
        }
    }

    /// The name of its constructor in the `VmCont` schema, such as `vmc_std`.
    pub fn kind_name(&self) -> &'static str {
        match self.node() {
            _ if self.code().is_some() => "vmc_std",
            None if self.0.tag() == Tag::Quit => "vmc_quit",
            None => "vmc_quit_exc",
            Some(Node::Envelope { .. }) => "vmc_envelope",
            Some(Node::Repeat { .. }) => "vmc_repeat",
            Some(Node::Again { .. }) => "vmc_again",
            Some(Node::Until { .. }) => "vmc_until",
            Some(Node::While { after_condition: true, .. }) => "vmc_while_cond",
            Some(Node::While { .. }) => "vmc_while_body",
            Some(Node::PushInt { .. }) => "vmc_pushint",
            Some(Node::Keep { .. }) => "vmc_catch_revert",
        }
    }
}

impl Value {
    /// Whether control register `index` holds values of this type.
    #[inline(always)]
    pub(crate) fn suits_register(&self, index: usize) -> bool {
        match index {
            0..=3 => self.as_continuation().is_some(),
            4 | 5 => self.as_cell().is_some(),
            _ => index == 7 && self.as_tuple().is_some(),
        }
    }

    /// The control data for changing, if this is an envelope that no other value shares.
    #[inline(always)]
    pub(crate) fn unique_control_data(&mut self) -> Option<&mut ControlData> {
        match self.get_mut().and_then(Shared::get_mut) {
            Some(Node::Envelope { data, .. }) => Some(data),
            _ => None,
        }
    }
}

/// A continuation that runs this code.
impl From<Slice> for Continuation {
    #[inline(always)]
    fn from(code: Slice) -> Self {
        Self(Value::from(code).toggle_code())
    }
}

impl From<Node> for Continuation {
    #[inline(always)]
    fn from(node: Node) -> Self {
        Self::from_node(Shared::new(node))
    }
}

impl From<Continuation> for Value {
    #[inline(always)]
    fn from(continuation: Continuation) -> Self {
        continuation.0
    }
}

impl fmt::Debug for Continuation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cont{{{}}}", self.kind_name())
    }
}
