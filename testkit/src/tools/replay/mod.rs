//! Making a network's transaction again, on a chain that explains it as it does a test's.

mod test_file;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use fift_chain::Delivery;
use fift_lang::Position;
use fift_vm::{Address, Cell, Hash};

use crate::project::Loaded;
use crate::project::load::{Difference, Recorded};
use crate::project::network::{Case, Network, Patience, Setting};
use crate::support::error::{Error, Result};
use crate::transcript::CHECKSUM_LABEL;
use crate::words::session::{Session, SharedEngine};
use test_file::TestFile;

/// What the user wants replayed, and how.
pub(crate) struct Request {
    pub network: Network,
    pub patience: Patience,
    pub hash: Hash,
    /// A build to run in place of the deployed code.
    pub code: Option<PathBuf>,
    /// Files whose types describe its messages and storage.
    pub types: Vec<PathBuf>,
    pub trace: bool,
    /// Where to write a test that repeats it.
    pub test: Option<PathBuf>,
}

/// How a replay went.
pub(crate) struct Replayed {
    pub account: Address,
    pub recorded: Recorded,
    /// The number of its block, in its shard.
    pub block: u32,
    /// How many earlier transactions were made again first.
    pub earlier: usize,
    /// The trace, and what debug instructions printed.
    pub output: String,
    /// The transaction with its messages and storage, as a snapshot has it.
    pub transcript: String,
    /// A line for each phase, and for each thing that the transaction did not do.
    pub phases: Vec<String>,
    /// Where and why the code failed, if it did.
    pub fault: String,
    pub verdict: Verdict,
    /// The libraries that the code loads and the service does not have.
    pub missing_libraries: Vec<Hash>,
}

/// How the result compares with the network's.
pub(crate) enum Verdict {
    Exact,
    /// The network's value comes first in each.
    Differs(Vec<Difference>),
    /// Why there is none.
    NoTransaction(String),
}

pub(crate) fn replay(request: &Request) -> Result<Replayed> {
    // Whatever is wrong with the user's files is found before the wait for the network.
    let test_file = request.test.as_deref().map(|path| TestFile::plan(path, request)).transpose()?;
    let mut session = new_session()?;
    let code = load_files(&mut session, request).map_err(Error::Invalid)?;

    let mut case = Case::fetch(&request.network, request.patience, &request.hash).map_err(Error::Invalid)?;
    let made = case.rerun(code.as_ref()).map_err(Error::Invalid)?;
    if let Some(test_file) = test_file {
        test_file.write(request, &case, made.as_ref())?;
    }

    set_up(&mut session, &case, code);
    if request.trace {
        session.start_tracing();
    }
    let ended = session.replay(Position::default(), case.account.clone(), &case.recorded);
    let delivery = session.state.chain.cascade().deliveries().first().cloned();
    let verdict = match &delivery {
        Some(delivery) => compare(&case.recorded, delivery)?,
        None => Verdict::NoTransaction(ended.err().map(|error| error.message().to_owned()).unwrap_or_default()),
    };
    let missing_libraries = case.libraries().into_iter().filter(|(_, library)| library.is_none());
    Ok(Replayed {
        account: case.account.address(),
        block: case.setting.seqno,
        earlier: case.earlier,
        output: session.machine.output.take(),
        transcript: transcript(&mut session),
        phases: delivery.map(|delivery| phases(&delivery, &session)).unwrap_or_default(),
        fault: session.explain_faults(),
        verdict,
        missing_libraries: missing_libraries.map(|(hash, _)| hash).collect(),
        recorded: case.recorded,
    })
}

/// A session as a test in the current folder would have it, with no project's settings to change the result.
fn new_session() -> Result<Session> {
    let session = Session::new(Path::new("replay"), Arc::default(), SharedEngine::default(), Loaded::default());
    session.map_err(|error| Error::Invalid(error.message().to_owned()))
}

/// Loads the user's types, and gives the user's code if there is any.
fn load_files(session: &mut Session, request: &Request) -> Result<Option<Cell>, String> {
    for path in &request.types {
        let earlier = session.state.names.catalog().latest_tlb().cloned();
        let schema = session.loader.load_types(&path.to_string_lossy(), earlier.as_ref())?;
        session.state.names.add_types(schema);
    }
    let Some(path) = &request.code else { return Ok(None) };
    let contract = session.loader.load(&path.to_string_lossy())?;
    let code = contract.code.clone();
    session.state.names.add_contract(contract);
    Ok(Some(code))
}

/// Does what the top level of the written test does.
fn set_up(session: &mut Session, case: &Case, code: Option<Cell>) {
    let Setting { config, block, .. } = &case.setting;
    let chain = &mut session.state.chain;
    chain.set_config(config.clone());
    chain.set_seed(block.seed);
    if block.previous_blocks.is_some() {
        chain.set_previous_blocks(block.previous_blocks.clone());
    }
    for library in case.libraries().values().flatten() {
        chain.add_library(library);
    }
    let address = case.account.address();
    session.state.names.name_account(address, "account");
    if let Some(code) = code {
        session.override_code(address, code);
    }
}

fn compare(recorded: &Recorded, delivery: &Delivery) -> Result<Verdict> {
    let made = match delivery.transaction() {
        Ok(made) => made,
        Err(rejection) => return Ok(Verdict::NoTransaction(format!("the message is rejected: {rejection}"))),
    };
    if made.cell == recorded.cell {
        return Ok(Verdict::Exact);
    }
    let made = Recorded::parse(&made.cell).map_err(Error::Invalid)?;
    Ok(Verdict::Differs(recorded.differences(&made)))
}

/// The snapshot's text, less what only a comparison needs and what the heading has.
fn transcript(session: &mut Session) -> String {
    session.record_in_flight();
    let text = session.state.record.render(&session.state.names, &[], None).unwrap_or_default();
    let is_shown = |line: &&str| !line.starts_with(CHECKSUM_LABEL) && !line.starts_with("time: ");
    text.lines().filter(is_shown).collect::<Vec<_>>().join("\n")
}

fn phases(delivery: &Delivery, session: &Session) -> Vec<String> {
    let mut lines = delivery.transaction().map(|made| made.phases.describe()).unwrap_or_default();
    let name = |address: &Address| session.state.names.account(address);
    lines.extend(delivery.setbacks().iter().map(|setback| setback.describe(&name)));
    lines
}
