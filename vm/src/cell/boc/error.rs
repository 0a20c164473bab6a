//! Why bytes are no bag of cells.

use std::fmt;

use crate::CellError;

/// What is wrong with a bag of cells, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    cause: Cause,
    offset: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Cause {
    #[error("this is not base64: {0}")]
    Base64(base64::DecodeError),
    #[error("this is not a bag of cells: it does not begin with the magic number B5EE9C72")]
    Magic,
    #[error("the bag of cells is cut off: it needs {needed} bytes and has {present}")]
    CutOff { needed: u64, present: usize },
    #[error("the header of the bag of cells is invalid: {0}")]
    Header(&'static str),
    #[error("the bag holds {count} cells, more than the limit of {limit}")]
    TooManyCells { count: usize, limit: usize },
    #[error("the bag of cells has {0} roots where one is expected")]
    SeveralRoots(usize),
    #[error("bad checksum: the bag of cells stores CRC32C {stored:08X}, but its bytes give {computed:08X}")]
    Checksum { stored: u32, computed: u32 },
    #[error("the bag of cells must end with its checksum, and {0} more bytes follow")]
    AfterChecksum(usize),
    #[error("the root is cell {root}, but the bag has only {count} cells")]
    Root { root: usize, count: usize },
    #[error("wrong index: it says that cell {cell} ends at offset {stored} of the data, but it ends at {actual}")]
    Index { cell: usize, stored: u64, actual: usize },
    #[error("wrong index: the cache bit of cell {0} does not match the references to it")]
    CacheBit(usize),
    #[error("the bag's cells end before the size that its header gives")]
    UnusedData,
    #[error("cell {0} of the bag is invalid: {1}")]
    Cell(usize, Flaw),
}

/// What is wrong with one cell.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Flaw {
    #[error("it runs past the end of the data")]
    Overrun,
    #[error("it has more than four references, or is absent")]
    TooManyRefs,
    #[error("its last byte lacks a proper completion tag")]
    CompletionTag,
    #[error("it refers to cell {0}, which does not come after it in the bag")]
    Reference(usize),
    #[error("its level mask is not that of its content")]
    LevelMask,
    #[error("its stored hash or depth is not that of its content")]
    StoredHash,
    #[error(transparent)]
    Content(#[from] CellError),
}

impl Cause {
    pub(super) fn at(self, offset: usize) -> Error {
        Error { cause: self, offset }
    }
}

impl Error {
    /// The byte at which the fault lies; 0 for one that concerns the whole bag.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.offset {
            0 => self.cause.fmt(f),
            offset => write!(f, "{} (at byte {offset})", self.cause),
        }
    }
}

impl std::error::Error for Error {}
