//! What JavaScript asks for. Cells are bags in base64.

use emulator::internal::{
    Bag, DebugOutput, Emulated, Error, LogOptions, MachineEmulator, MethodResult, TransactionEmulator,
    parse_extra_currencies, parse_seed,
};
use fift_vm::Run;
use serde::{Deserialize, Deserializer};

/// The fields that both kinds of request have.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Setting {
    verbosity: i32,
    debug: bool,
    now: u32,
    seed: String,
    libraries: Option<String>,
    previous_blocks: Option<String>,
}

impl Setting {
    fn log(&self) -> LogOptions {
        let debug = if self.debug { DebugOutput::Apart } else { DebugOutput::Off };
        LogOptions { verbosity: self.verbosity, debug }
    }

    fn libraries(&self) -> Result<Option<Bag>, Error> {
        self.libraries.as_deref().map(|text| Bag::parse(text, "the libraries")).transpose()
    }

    fn previous_blocks(&self) -> Result<Option<Bag>, Error> {
        self.previous_blocks.as_deref().map(Bag::parse_previous_blocks).transpose()
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Input {
    Message(String),
    Tick,
    Tock,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TransactionRequest {
    setting: Setting,
    #[serde(deserialize_with = "from_text")]
    lt: u64,
    ignore_signatures: bool,
    shard_account: String,
    input: Input,
}

impl TransactionRequest {
    pub fn run(&self, config: &Bag) -> Result<Emulated, Error> {
        let mut emulator = TransactionEmulator::new(config.clone(), self.setting.log())?;
        emulator.now = self.setting.now;
        emulator.lt = self.lt;
        emulator.seed = parse_seed(&self.setting.seed)?;
        emulator.ignore_signatures = self.ignore_signatures;
        emulator.libraries = self.setting.libraries()?;
        emulator.previous_blocks = self.setting.previous_blocks()?;
        match &self.input {
            Input::Message(message) => emulator.deliver(&self.shard_account, message),
            Input::Tick => emulator.tick_tock(&self.shard_account, false),
            Input::Tock => emulator.tick_tock(&self.shard_account, true),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct MethodRequest {
    setting: Setting,
    code: String,
    data: String,
    #[serde(deserialize_with = "from_text")]
    address: fift_vm::Address,
    #[serde(deserialize_with = "from_text")]
    balance: u64,
    extra_currencies: String,
    /// 0 stands for the default.
    #[serde(deserialize_with = "from_text")]
    gas_limit: u64,
    method: i32,
    stack: String,
}

impl MethodRequest {
    pub fn run(&self, config: &Bag) -> Result<MethodResult, Error> {
        self.emulator(config)?.run_get_method(self.method, &self.stack)
    }

    pub fn to_run(&self, config: &Bag) -> Result<Run, Error> {
        self.emulator(config)?.get_method_run(self.method, &self.stack)
    }

    fn emulator(&self, config: &Bag) -> Result<MachineEmulator, Error> {
        let code = Bag::parse(&self.code, "the code")?;
        let data = Bag::parse(&self.data, "the data")?;
        let mut emulator = MachineEmulator::new(code, data, self.setting.log());
        emulator.config = Some(config.clone());
        emulator.libraries = self.setting.libraries()?;
        emulator.previous_blocks = self.setting.previous_blocks()?;
        emulator.address = Some(self.address);
        emulator.now = self.setting.now;
        emulator.balance = self.balance;
        emulator.extra_currencies = parse_extra_currencies(&self.extra_currencies)?;
        emulator.seed = parse_seed(&self.setting.seed)?;
        emulator.gas_limit = (self.gas_limit > 0).then_some(self.gas_limit);
        Ok(emulator)
    }
}

/// Reads a value that JSON holds as text: an address, or a number too wide for JavaScript's.
fn from_text<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: std::str::FromStr<Err: std::fmt::Display>,
{
    let text = String::deserialize(deserializer)?;
    text.parse().map_err(|cause| serde::de::Error::custom(format!("{text}: {cause}")))
}
