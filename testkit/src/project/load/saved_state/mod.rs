//! Accounts and configurations as people save them: replies of toncenter and tonapi, and files of lite-client.

mod account;
mod config;
mod kind;
mod recorded;
mod reply;

use std::path::Path;

use fift_vm::transaction::Config;
use fift_vm::{Address, Cell, boc};
use serde_json::Value as Json;

pub use account::{Circumstances, SavedAccount};
pub(crate) use recorded::{Difference, Recorded};
use reply::Reply;
pub(crate) use reply::hash_from_text;

use super::{Contract, Error, Options, artifact, bag, within_memory};

/// A file that has been read, or a cell, before it is taken for anything.
pub struct Saved {
    content: Content,
    /// The most cells that a bag inside JSON may hold.
    max_cells: usize,
}

enum Content {
    /// The roots of a bag.
    Cells(Vec<Cell>),
    Json(Json),
}

impl From<Cell> for Saved {
    fn from(cell: Cell) -> Self {
        Self { content: Content::Cells(vec![cell]), max_cells: boc::DEFAULT_MAX_CELLS }
    }
}

impl Saved {
    /// Like [`Saved::open`], within the limits of a test.
    pub(crate) fn read(path: &Path, options: &Options) -> Result<Self, Error> {
        within_memory(Self::open(path, options.limits.cells)?, path, options)
    }

    /// Reads a bag of cells in any notation, or JSON.
    pub fn open(path: &Path, max_cells: usize) -> Result<Self, Error> {
        let bytes = bag::read(path)?;
        let content = match artifact::json_text(path, &bytes) {
            Some(text) => Content::Json(artifact::parse(path, &text)?),
            None => {
                let roots = bag::decode(&bytes, max_cells);
                Content::Cells(roots.map_err(|cause| Error::new(path, cause))?)
            }
        };
        Ok(Self { content, max_cells })
    }

    /// Takes it for an account. `address` chooses among several, and is checked against one that says where it is.
    pub fn account(&self, address: Option<Address>) -> Result<SavedAccount, String> {
        let account = match &self.content {
            Content::Cells(roots) => account_in_cell(only_root(roots)?)?,
            Content::Json(json) => match Reply::of(json) {
                Reply::Accounts(accounts) => reply::choose_account(accounts, address, self.max_cells)?,
                Reply::Cell(text) => account_in_cell(&self.bag(text)?)?,
                other => return Err(not_an_account(&other.describe())),
            },
        };
        account.at(address)
    }

    /// Takes it for a configuration. Parameters that come without any prices are laid over `current`.
    pub fn config(&self, current: &Config) -> Result<Config, String> {
        match &self.content {
            Content::Cells(roots) => config::read(roots, current),
            Content::Json(json) => match Reply::of(json) {
                Reply::Cell(text) => config::read(&[self.bag(text)?], current),
                Reply::Accounts(_) => config::of_account(&self.account(None)?, current),
                other => Err(config::not_a_config(&other.describe())),
            },
        }
    }

    /// Takes it for a contract's storage: a bag as it is, or the data of the account in a reply.
    pub fn data(&self) -> Result<Cell, String> {
        match &self.content {
            Content::Cells(roots) => only_root(roots).cloned(),
            Content::Json(_) => self.account(None)?.data().ok_or_else(|| "the account in it has no data".to_owned()),
        }
    }

    /// The one cell that it holds, whatever that means.
    pub fn cell(&self) -> Result<Cell, String> {
        only_root(&self.roots()?).cloned()
    }

    fn bag(&self, text: &str) -> Result<Cell, String> {
        reply::cell(text, self.max_cells)
    }

    pub(super) fn roots(&self) -> Result<Vec<Cell>, String> {
        match &self.content {
            Content::Cells(roots) => Ok(roots.clone()),
            Content::Json(json) => match Reply::of(json) {
                Reply::Cell(text) => Ok(vec![self.bag(text)?]),
                other => Err(format!("expected one cell, but this is {}", other.describe())),
            },
        }
    }
}

/// The contract whose code, or whose account, `root` is.
pub(super) fn contract_in_cell(root: Cell, path: &Path) -> Result<Contract, String> {
    match SavedAccount::of_cell(&root) {
        Some(account) => contract_of(account, path),
        None => Ok(Contract::new(root, path)),
    }
}

/// The contract in a service's reply. `None` for any other JSON.
pub(super) fn contract_in_reply(json: &Json, path: &Path, max_cells: usize) -> Result<Option<Contract>, String> {
    let account = match Reply::of(json) {
        Reply::Unknown(_) => return Ok(None),
        Reply::Library(text) => return Ok(Some(Contract::new(reply::cell(text, max_cells)?, path))),
        Reply::Accounts(accounts) => reply::choose_account(accounts, None, max_cells)?,
        Reply::Cell(text) => {
            let cell = reply::cell(text, max_cells)?;
            SavedAccount::of_cell(&cell).ok_or_else(|| no_code_in(&kind::describe(&cell)))?
        }
        other => return Err(no_code_in(&other.describe())),
    };
    contract_of(account, path).map(Some)
}

fn contract_of(account: SavedAccount, path: &Path) -> Result<Contract, String> {
    let mut contract = Contract::new(account.code()?, path);
    contract.account = Some(account);
    Ok(contract)
}

fn only_root(roots: &[Cell]) -> Result<&Cell, String> {
    match roots {
        [root] => Ok(root),
        _ => Err(bag::several_roots(roots.len())),
    }
}

fn account_in_cell(cell: &Cell) -> Result<SavedAccount, String> {
    SavedAccount::of_cell(cell).ok_or_else(|| not_an_account(&kind::describe(cell)))
}

fn not_an_account(found: &str) -> String {
    format!(
        "expected an account, but this is {found}; an account is a ShardAccount, an Account, a StateInit, or a reply \
         such as that of toncenter's getShardAccountCell"
    )
}

fn no_code_in(found: &str) -> String {
    format!("expected code, but this is {found}")
}
