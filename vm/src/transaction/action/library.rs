//! The action that adds, publishes or removes one of the account's libraries.

use super::Actions;
use super::list::Library;
use crate::dict::{Dict, Free, Key, Mode};
use crate::transaction::census::{Census, check_merkle_depth};
use crate::transaction::state_init::LIBRARY_KEY_BITS;
use crate::transaction::{Excess, Obstacle, since};
use crate::{Builder, Cell, Exception};

const REMOVE: u8 = 0;
const ADD_PRIVATE: u8 = 1;
const ADD_PUBLIC: u8 = 2;

fn malformed(_: Exception) -> Obstacle {
    Obstacle::MalformedLibraries
}

impl Actions<'_, '_> {
    pub(super) fn change_library(&mut self, mode: u8, library: Library) -> Result<(), Obstacle> {
        let executor = &*self.executor;
        if mode > ADD_PUBLIC {
            return Err(Obstacle::InvalidMode("the mode must be 0, 1 or 2, with or without +16"));
        }
        if executor.config.version >= since::PUBLIC_LIBRARIES_ONLY && (mode == ADD_PRIVATE || !executor.special) {
            return Err(Obstacle::LibraryForbidden);
        }
        let (hash, given) = match library {
            Library::Hash(hash) => (hash, None),
            Library::Code(code) => (*code.hash(), Some(code)),
        };
        let (mut libraries, key) =
            (Dict::new(executor.next.state.libraries.clone(), LIBRARY_KEY_BITS), Key::from_bytes(&hash));
        if mode == REMOVE {
            libraries.remove(&key, &mut Free).map_err(malformed)?;
        } else {
            let public = mode == ADD_PUBLIC;
            let entry = libraries.get(&key, &mut Free).map_err(malformed)?;
            let held = entry.and_then(|mut entry| Some((entry.load_bit().ok()?, entry.load_ref().ok()?)));
            let code = match held.filter(|(_, code)| *code.hash() == hash) {
                Some((was_public, _)) if was_public == public => return Ok(()),
                Some((_, code)) => code,
                None => given.ok_or(Obstacle::UnknownLibrary)?,
            };
            self.check_library_size(&code).map_err(Obstacle::LibraryTooLarge)?;
            let mut entry = Builder::new();
            entry.store_bit(public).and_then(|entry| entry.store_ref(code)).map_err(malformed)?;
            libraries.set(&key, &entry, Mode::Set, &mut Free).map_err(malformed)?;
        }
        self.executor.next.state.libraries = libraries.into_root();
        Ok(())
    }

    fn check_library_size(&self, code: &Cell) -> Result<(), Excess> {
        let max_cells = self.executor.config.limits.max_library_cells;
        let mut census = Census::up_to(max_cells.into());
        check_merkle_depth(census.add_all([code]))?;
        Excess::check_named(census.size.cells, "cells", max_cells, "max_library_cells").map_err(Excess::uncounted)
    }
}
