//! `tvm run`: one run of a contract's code, in the context that a get-method has.

use std::path::PathBuf;
use std::process::ExitCode;

use cargo_fift_test::internal::load::{self, Saved, SavedAccount};
use fift_vm::transaction::{Account, Block, Config};
use fift_vm::{Address, Cell, Dialect, Engine, LATEST_VERSION, Run, Value, serialize};

use crate::{Error, arguments, progress};

/// The oldest version that a configuration can have. Older runs get its c7.
const OLDEST_CONFIG_VERSION: u32 = 9;
const DEFAULT_BALANCE: u128 = 1_000_000_000;

#[derive(clap::Args)]
pub struct Args {
    /// The code: a bag of cells, a build artifact, a source or a saved account
    code: PathBuf,
    /// The stack, top last: 7, 0xFF, null, an address, x{HEX}, cell:BAG, slice:BAG, builder:BAG or a JSON list
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    arguments: Vec<String>,
    /// Call this get-method, by name or number
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    method: Option<String>,
    /// The contract's storage, as a bag of cells [default: the saved account's, or an empty cell]
    #[arg(long, value_name = "FILE")]
    data: Option<String>,
    /// Start from this serialized stack (a VmStack), under any arguments
    #[arg(long, value_name = "FILE")]
    stack: Option<String>,
    #[command(flatten)]
    progress: progress::Options,
    #[command(flatten)]
    context: Context,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Context")]
struct Context {
    /// The gas that the run may use
    #[arg(long, value_name = "GAS", default_value_t = 1_000_000)]
    gas_limit: u64,
    /// The global version [default: the configuration's]
    #[arg(long, alias = "version", value_name = "N", value_parser = clap::value_parser!(u32).range(..=LATEST_VERSION as i64))]
    global_version: Option<u32>,
    /// Whose instructions to accept: ton or everscale
    #[arg(long, default_value = "ton")]
    dialect: Dialect,
    /// The network's configuration, as a bag of cells or a service's reply [default: mainnet's prices]
    #[arg(long, value_name = "FILE")]
    config: Option<String>,
    /// The contract's address [default: the saved account's, or account 0 of the basechain]
    #[arg(long, allow_hyphen_values = true, value_parser = arguments::address)]
    address: Option<Address>,
    /// The contract's balance [default: the saved account's, or 1000000000]
    #[arg(long, value_name = "NANOTONS")]
    balance: Option<u64>,
    /// The Unix time
    #[arg(long, value_name = "SECONDS", default_value_t = 1_800_000_000)]
    now: u32,
    /// A library that library cells can resolve to. May be repeated
    #[arg(long = "library", value_name = "FILE")]
    libraries: Vec<PathBuf>,
    /// Let every signature check succeed
    #[arg(long)]
    ignore_signatures: bool,
}

impl Context {
    fn config(&self) -> Result<Config, Error> {
        let config = match &self.config {
            Some(source) => arguments::saved(source, |saved| saved.config(&Config::mainnet()))?,
            None => Config::mainnet(),
        };
        Ok(match self.global_version {
            Some(version) => config.with_version(version.max(OLDEST_CONFIG_VERSION))?,
            None => config,
        })
    }

    fn prepare(&self, code: Cell, data: Cell, saved: Option<&SavedAccount>) -> Result<Run, Error> {
        let (config, mut block) = (self.config()?, Block::default());
        (block.now, block.lt, block.ignore_signatures) = (self.now, Block::LT_STEP, self.ignore_signatures);
        block.invent_previous_blocks(Block::DEFAULT_LAST_BLOCK);
        for path in &self.libraries {
            block.libraries.insert(&load::code(path, &load::Options::default())?.code);
        }
        let address = self.address.or_else(|| saved?.address()).unwrap_or_default();
        let coins = self.balance.map(u128::from).or_else(|| saved?.coins()).unwrap_or(DEFAULT_BALANCE);
        // The account only gives c7, so that code and data which no account could hold still run.
        let account = Account::active(address, Cell::default(), Cell::default(), coins, &config, &block)?;
        let mut run = account.in_context(Run::new(code), &config, &block);
        if self.dialect == Dialect::Everscale {
            let code = run.code.cell().clone();
            fift_chain::internal::set_everscale_parameters(&mut run, &code, &block);
        }
        run.version = self.global_version.unwrap_or(run.version);
        (run.data, run.gas_limit, run.dialect, run.debug) = (data, self.gas_limit, self.dialect, true);
        Ok(run)
    }
}

impl Args {
    fn initial_stack(&self, names: &load::Names) -> Result<Vec<Value>, Error> {
        let mut stack = Vec::new();
        if let Some(source) = &self.stack {
            let saved = serialize::stack_from_cell(&arguments::bag(source)?);
            stack = saved.map_err(|cause| format!("{source}: this is not a serialized stack ({cause})"))?;
        }
        for argument in &self.arguments {
            stack.push(arguments::value(argument).map_err(|cause| format!("argument `{argument}`: {cause}"))?);
        }
        if let Some(method) = &self.method {
            let declared = || names.methods.iter().find(|(_, name)| *name == method).map(|(id, _)| *id);
            stack.push(method.parse().ok().or_else(declared).unwrap_or_else(|| fift_vm::method_id(method)).into());
        }
        Ok(stack)
    }
}

pub fn run(args: &Args) -> Result<ExitCode, Error> {
    let contract = load::code(&args.code, &load::Options::default())?;
    let saved = contract.account.as_ref();
    let data = match &args.data {
        Some(source) => arguments::saved(source, Saved::data)?,
        None => contract.data().unwrap_or_default(),
    };
    let mut run = args.context.prepare(contract.code.clone(), data, saved)?;
    run.stack = args.initial_stack(&contract.names)?;
    args.progress.advance(&Engine::new().start(run), Some(&contract))
}
