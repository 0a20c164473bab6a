//! Bags of cells as clients exchange them: base64 text.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use fift_vm::{Cell, boc};

use crate::error::{About, Error, Result};
use crate::workspace::Workspace;

/// The text of a bag that is known to be sound. It may move between threads, and a clone is cheap.
#[derive(Clone)]
pub struct Bag {
    /// Spares each look-up a pass over the text, which for a configuration is over 100 kB.
    digest: u64,
    text: Arc<str>,
}

impl Bag {
    /// A bag of any cells. `subject` names it in errors.
    pub fn parse(text: &str, subject: &str) -> Result<Self> {
        let bag = Self::unchecked(text);
        Workspace::with(|workspace| workspace.cell(&bag)).about(subject)?;
        Ok(bag)
    }

    /// A bag with the dictionary of a network's parameters.
    pub fn parse_config(text: &str) -> Result<Self> {
        let bag = Self::unchecked(text);
        Workspace::with(|workspace| workspace.network(&bag))?;
        Ok(bag)
    }

    /// A bag with the `VmStackValue` that describes previous blocks: a tuple, or null.
    pub fn parse_previous_blocks(text: &str) -> Result<Self> {
        let bag = Self::unchecked(text);
        Workspace::with(|workspace| workspace.previous_blocks(Some(&bag)))?;
        Ok(bag)
    }

    pub(crate) fn of(cell: &Cell) -> Self {
        Self::unchecked(&encode(cell))
    }

    fn unchecked(text: &str) -> Self {
        let digest = foldhash::fast::FixedState::default().hash_one(text);
        Self { digest, text: text.into() }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }
}

impl PartialEq for Bag {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.text, &other.text) || self.text == other.text
    }
}

impl Eq for Bag {}

impl Hash for Bag {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest);
    }
}

/// The root of a bag, which must not stand over a pruned branch that no proof encloses.
pub(crate) fn decode(text: &str) -> Result<Cell> {
    let root = boc::from_base64(text).map_err(|cause| Error::new(cause.to_string()))?;
    if root.level() != 0 {
        return Err(Error::new("the root of the bag has a level above 0"));
    }
    Ok(root)
}

/// A bag with a checksum, which is how replies hold cells.
pub(crate) fn encode(root: &Cell) -> String {
    let options = boc::Options::default().with_checksum();
    BASE64_STANDARD.encode(boc::encode_roots(std::slice::from_ref(root), options))
}
