//! A run that is stopped between two steps, and its file format.

use std::fmt;

use crate::serialize::graph;
use crate::{Cell, Dialect, Outcome, Tuple, Value};

const MAGIC: &[u8] = b"fift-test paused run\n";
const FORMAT_VERSION: u32 = 1;

/// The whole state of an unfinished run. It belongs to no engine: any [`Engine::resume`](crate::Engine::resume) takes
/// it.
///
/// ```
/// use fift_vm::{Builder, Engine, Paused, Progress, Run};
///
/// let code = Builder::new().store_bytes(&[0x72, 0x73, 0xa0])?.build()?; // 2 PUSHINT 3 PUSHINT ADD
/// let mut engine = Engine::new();
/// let start = engine.start(Run::new(code));
/// let Progress::Paused(halfway) = engine.resume(&start, Some(2), None) else { panic!("ADD is still to come") };
///
/// let saved = halfway.to_bytes()?;
/// let Progress::Ended(outcome) = Engine::new().resume(&Paused::from_bytes(&saved)?, None, None) else { panic!() };
/// assert_eq!((outcome.stack, outcome.steps), (vec![5.into()], 4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Paused {
    /// The machine, as `exec::pause` lays it out.
    pub(crate) state: Tuple,
    pub(crate) steps: u64,
    pub(crate) gas_used: u64,
    pub(crate) stack: Tuple,
    pub(crate) data: Cell,
    pub(crate) dialect: Dialect,
}

/// How far a resumed run came.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "one value is made for a whole run")]
pub enum Progress {
    /// To its end.
    Ended(Outcome),
    /// To the step that was asked for.
    Paused(Paused),
}

/// Why a run cannot be saved or opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PauseError {
    /// The state holds an object of the embedding program, such as a Fift string.
    #[error("the run holds a value that is not the machine's own, and cannot be saved")]
    HostObject,
    /// The bytes are something else.
    #[error("this is not a saved run")]
    NotASavedRun,
    /// A later release wrote the bytes, in this format.
    #[error("the run was saved in format {0}, and this release reads only up to {FORMAT_VERSION}: update fift-test")]
    NewerFormat(u32),
    /// The bytes are cut off or changed.
    #[error("the saved run is damaged or cut off")]
    Damaged,
}

impl Paused {
    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The gas consumed so far.
    pub fn gas_used(&self) -> u64 {
        self.gas_used
    }

    /// The stack, top last. Inside RUNVM it is the child's.
    pub fn stack(&self) -> &[Value] {
        &self.stack
    }

    /// The contract's storage, in c4. Inside RUNVM it is the child's.
    pub fn data(&self) -> &Cell {
        &self.data
    }

    /// Which instructions the run accepts.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The run as bytes that every later release can read.
    pub fn to_bytes(&self) -> Result<Vec<u8>, PauseError> {
        let state = graph::to_bytes(&self.state.clone().into()).ok_or(PauseError::HostObject)?;
        Ok([MAGIC, &FORMAT_VERSION.to_be_bytes(), &crc32c::crc32c(&state).to_be_bytes(), &state].concat())
    }

    /// Reads what [`Paused::to_bytes`] wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, PauseError> {
        let rest = bytes.strip_prefix(MAGIC).ok_or(PauseError::NotASavedRun)?;
        let (version, rest) = rest.split_first_chunk().ok_or(PauseError::Damaged)?;
        let version = u32::from_be_bytes(*version);
        if version > FORMAT_VERSION {
            return Err(PauseError::NewerFormat(version));
        }
        let intact = rest.split_first_chunk().filter(|(sum, state)| crc32c::crc32c(state).to_be_bytes() == **sum);
        let state = intact.and_then(|(_, state)| graph::from_bytes(state)?.into_tuple().ok());
        state.and_then(|state| crate::exec::Machine::new().reopen(&state)).ok_or(PauseError::Damaged)
    }
}

impl fmt::Debug for Paused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Paused").field("steps", &self.steps).field("stack", &self.stack).finish_non_exhaustive()
    }
}
