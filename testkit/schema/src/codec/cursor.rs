//! The place in a cell that decoding has reached.

use fift_vm::{Cell, Slice};

use crate::record::describe_size;
use crate::{Error, Result};

/// What is left of a cell.
#[derive(Clone)]
pub(super) struct Cursor {
    pub slice: Slice,
    pub custom: CustomField,
}

/// How things stand with a field that has a custom serializer, whose length no schema gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CustomField {
    /// If one comes, it takes all that is left.
    NotMet,
    /// If one comes, it takes this many bits and references.
    Assumed(usize, usize),
    TookTheRest,
    /// It took the rest, and with that the fields after it.
    HidOthers,
}

impl Cursor {
    pub fn new(slice: Slice) -> Self {
        Self { slice, custom: CustomField::NotMet }
    }

    pub fn of_ordinary(cell: &Cell) -> Result<Self> {
        if cell.is_exotic() {
            return Err(exotic(cell));
        }
        Ok(Self::new(cell.to_slice()))
    }

    pub fn take_rest(&mut self) -> Result<Slice> {
        Ok(self.slice.load_slice(self.slice.bit_len(), self.slice.ref_count())?)
    }

    pub fn take_custom(&mut self) -> Result<Slice> {
        if let CustomField::Assumed(bits, refs) = self.custom {
            self.custom = CustomField::NotMet;
            return Ok(self.slice.load_slice(bits, refs)?);
        }
        self.custom = CustomField::TookTheRest;
        self.take_rest()
    }

    pub fn expect_end(&self) -> Result<()> {
        if self.slice.is_empty() {
            return Ok(());
        }
        Err(Error::new(format!("it ends with {} left over", describe_size(&self.slice))))
    }
}

pub(super) fn exotic(cell: &Cell) -> Error {
    let (expected, found) = if cell.is_exotic() { ("ordinary", "exotic") } else { ("exotic", "ordinary") };
    Error::new(format!("expected an {expected} cell, found an {found} one"))
}
