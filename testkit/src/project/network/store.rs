//! The folder that keeps what a fork has fetched. Each fact is a file of its own, so that branches merge.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, slice};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use fift_lang::internal::text;
use fift_vm::transaction::Account;
use fift_vm::{Address, Cell, Hash, boc};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::blocks::PreviousBlocks;
use crate::support::files;

/// The layout that this release writes, and the newest that it reads.
const FORMAT: u64 = 1;

/// One network's folder.
#[derive(Debug)]
pub(super) struct Store {
    folder: PathBuf,
}

/// The block to use where the user names none.
#[derive(Serialize, Deserialize)]
pub(super) struct Pin {
    pub block: u32,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct StoredBlock {
    pub block: u32,
    pub time: u32,
    pub end_lt: u64,
    pub previous: PreviousBlocks,
    pub config: Bag,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredAccount {
    pub shard_account: Bag,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredLibrary {
    /// `None` if the network has no such library.
    pub boc: Option<Bag>,
}

/// A bag of cells as base64, with a checksum. Unlike a cell, it can cross threads.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Bag(String);

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: u64,
    #[serde(flatten)]
    content: &'a T,
}

impl Bag {
    pub(super) fn of(cell: &Cell) -> Self {
        let bytes = boc::encode_roots(slice::from_ref(cell), boc::Options::default().with_checksum());
        Self(BASE64_STANDARD.encode(bytes))
    }

    pub(super) fn open(&self) -> Result<Cell, String> {
        boc::from_base64(&self.0).map_err(|error| error.to_string())
    }
}

impl StoredAccount {
    pub(super) fn open(&self, address: Address) -> Result<Account, String> {
        Account::parse(&self.shard_account.open()?, Some(address)).map_err(|error| error.to_string())
    }
}

impl StoredLibrary {
    pub(super) fn open(&self, hash: &Hash) -> Result<Option<Cell>, String> {
        let library = self.boc.as_ref().map(Bag::open).transpose()?;
        if library.as_ref().is_some_and(|library| library.hash() != hash) {
            return Err("its cell has another hash".to_owned());
        }
        Ok(library)
    }
}

impl Store {
    pub(super) fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    pub(super) fn pin_path(&self) -> PathBuf {
        self.folder.join("pin.json")
    }

    pub(super) fn block_path(&self, block: u32) -> PathBuf {
        self.folder.join(format!("{block}/block.json"))
    }

    pub(super) fn account_path(&self, block: u32, address: Address) -> PathBuf {
        self.folder.join(format!("{block}/accounts/{}_{}.json", address.workchain, hex::encode(address.account)))
    }

    pub(super) fn library_path(&self, block: u32, hash: &Hash) -> PathBuf {
        self.folder.join(format!("{block}/libraries/{}.json", hex::encode(hash)))
    }
}

/// `None` if there is no such file.
pub(super) fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, String> {
    let source = match text::read(path) {
        Ok(source) => source,
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        Err(error) => return Err(format!("cannot read {}: {error}", files::display(path))),
    };
    let json: Json = serde_json::from_str(&source).map_err(|error| damaged(path, &error.to_string()))?;
    match json["format"].as_u64() {
        Some(FORMAT) => serde_json::from_value(json).map_err(|error| damaged(path, &error.to_string())),
        Some(format) if format > FORMAT => Err(format!(
            "{} has format {format}, and this release reads up to {FORMAT}: update cargo-fift-test",
            files::display(path)
        )),
        _ => Err(damaged(path, "it has no format number")),
    }
}

/// Makes the file in one step, unless another process has made it first: all must agree on what it says.
pub(super) fn create<T: Serialize>(path: &Path, content: &T) -> Result<(), String> {
    let write = || {
        let folder = files::folder_of(path);
        fs::create_dir_all(folder)?;
        // A temporary file would otherwise be readable by its owner alone.
        let mut draft =
            tempfile::Builder::new().prefix(".fift-test-").make_in(folder, |path| fs::File::create_new(path))?;
        let text = serde_json::to_string_pretty(&Versioned { format: FORMAT, content })? + "\n";
        draft.write_all(text.as_bytes())?;
        match draft.persist_noclobber(path) {
            Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => Err(failure.error),
            _ => Ok(()),
        }
    };
    write().map_err(|error: io::Error| format!("cannot write {}: {error}", files::display(path)))
}

pub(super) fn damaged(path: &Path, cause: &str) -> String {
    format!("{} is damaged: {cause}; restore it, or delete it to fetch it again", files::display(path))
}
