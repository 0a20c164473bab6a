//! The optional `fift-test.toml`.

use std::collections::BTreeMap;
use std::fmt;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use fift_lang::internal::text;
use fift_vm::{Dialect, LATEST_VERSION};
use serde::{Deserialize, Deserializer};

use super::Builds;
use super::network::{Fork, ForkTable};
use crate::support::error::{Error, Result};
use crate::support::files;

pub(crate) const FILE_NAME: &str = "fift-test.toml";

/// The newest layout of the file that this release reads.
const FORMAT: i64 = 1;

/// What governs a test file: the nearest `fift-test.toml` in its folder or above, or else the defaults.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Settings {
    #[serde(rename = "format")]
    _format: Option<u32>,
    /// Folders that `include` and `load-code` search after the test file's own.
    pub include: Vec<PathBuf>,
    /// The global version. Without it, the network configuration decides.
    pub version: Option<Version>,
    #[serde(deserialize_with = "dialect")]
    pub dialect: Dialect,
    /// A file that replaces the built-in network configuration.
    pub network_config: Option<PathBuf>,
    #[serde(rename = "fork")]
    pub fork_table: Option<ForkTable>,
    /// The fork that the table and the command line ask for.
    #[serde(skip)]
    pub fork: Option<Arc<Fork>>,
    pub gas_tolerance: Percent,
    pub limits: Limits,
    pub fuzz: Fuzz,
    pub hunt: Hunt,
    /// What `load-code` finds by name.
    pub contracts: BTreeMap<String, ContractSettings>,
    /// Settings are read once in a run, so this is shared by the files that they govern.
    #[serde(skip)]
    pub builds: Arc<Builds>,
}

/// How one contract is built. Its paths are as the file has them.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(from = "WrittenContract")]
pub(crate) struct ContractSettings {
    pub sources: Vec<PathBuf>,
    pub optimization: Option<u64>,
    pub import_mappings: BTreeMap<String, PathBuf>,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields, rename_all_fields = "kebab-case")]
#[serde(
    expecting = "expected a file, a list of files, or a table with `sources`, `optimization` and `import-mappings`"
)]
enum WrittenContract {
    File(PathBuf),
    Files(Vec<PathBuf>),
    Table {
        sources: Vec<PathBuf>,
        optimization: Option<u64>,
        #[serde(default)]
        import_mappings: BTreeMap<String, PathBuf>,
    },
}

impl From<WrittenContract> for ContractSettings {
    fn from(written: WrittenContract) -> Self {
        match written {
            WrittenContract::File(file) => Self { sources: vec![file], ..Self::default() },
            WrittenContract::Files(sources) => Self { sources, ..Self::default() },
            WrittenContract::Table { sources, optimization, import_mappings } => {
                Self { sources, optimization, import_mappings }
            }
        }
    }
}

/// How properties and invariants are tested.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Fuzz {
    /// Cases of a property, or sequences of an invariant.
    pub runs: NonZeroUsize,
    /// Actions in a sequence.
    pub steps: NonZeroUsize,
    pub seed: u64,
    /// Whether what contracts compare suggests further cases.
    pub guided: bool,
}

impl Default for Fuzz {
    fn default() -> Self {
        const { Self { runs: NonZeroUsize::new(256).unwrap(), steps: NonZeroUsize::new(16).unwrap(), seed: 0, guided: true } }
    }
}

/// How `hunt` searches, and what it may find.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Hunt {
    pub transactions: NonZeroU64,
    /// The names of findings that are meant. One that ends in `*` stands for all that begin so.
    accept: Vec<String>,
}

impl Default for Hunt {
    fn default() -> Self {
        Self { transactions: const { NonZeroU64::new(600_000).unwrap() }, accept: Vec::new() }
    }
}

impl Hunt {
    pub(crate) fn accepts(&self, finding: &str) -> bool {
        self.accept
            .iter()
            .any(|name| name.strip_suffix('*').map_or(name == finding, |start| finding.starts_with(start)))
    }
}

fn dialect<'de, D: Deserializer<'de>>(name: D) -> Result<Dialect, D::Error> {
    String::deserialize(name)?.parse().map_err(serde::de::Error::custom)
}

/// What one test may use. Where a limit is `None`, the interpreter's own holds.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Limits {
    /// Gas of all the runs of a test.
    pub test_gas: u64,
    /// Gas of one run outside a transaction, unless it sets a limit of its own.
    pub gas: u64,
    pub time: Seconds,
    compile_time: Option<Seconds>,
    /// Transactions in one cascade.
    pub transactions: usize,
    /// Orders that one `all-orders` tries.
    pub orders: NonZeroUsize,
    pub stack: Option<usize>,
    pub depth: Option<usize>,
    pub string: Option<usize>,
    pub tuple: Option<usize>,
    pub includes: Option<usize>,
    pub cells: Option<usize>,
    pub output: Option<usize>,
    pub memory: Option<usize>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            test_gas: 100_000_000_000,
            gas: 100_000_000,
            time: Seconds(Duration::from_secs(30)),
            compile_time: None,
            transactions: 10_000,
            orders: const { NonZeroUsize::new(10_000).unwrap() },
            stack: None,
            depth: None,
            string: None,
            tuple: None,
            includes: None,
            cells: None,
            output: None,
            memory: None,
        }
    }
}

impl Limits {
    /// How long one compiler may run. Unless set, it grows with `time`, which says how slow the machine may be.
    pub(crate) fn compile_time(&self) -> Duration {
        let usual = self.time.0.saturating_mul(4).max(Duration::from_secs(30));
        self.compile_time.map_or(usual, |seconds| seconds.0)
    }

    /// The limits of the Fift interpreter.
    pub(crate) fn of_interpreter(&self) -> fift_lang::Limits {
        let mut limits = fift_lang::Limits::default();
        for (limit, configured) in [
            (&mut limits.stack, self.stack),
            (&mut limits.depth, self.depth),
            (&mut limits.string, self.string),
            (&mut limits.tuple, self.tuple),
            (&mut limits.includes, self.includes),
            (&mut limits.cells, self.cells),
            (&mut limits.output, self.output),
            (&mut limits.memory, self.memory),
            (&mut limits.gas, self.gas.try_into().ok()),
        ] {
            *limit = configured.unwrap_or(*limit);
        }
        limits
    }
}

/// A global version that the VM implements.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "u32")]
pub(crate) struct Version(pub u32);

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        if version > LATEST_VERSION {
            return Err(format!("the global versions are 0 to {LATEST_VERSION}"));
        }
        Ok(Self(version))
    }
}

/// A length of time above zero.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Seconds(pub Duration);

impl TryFrom<f64> for Seconds {
    type Error = &'static str;

    fn try_from(seconds: f64) -> Result<Self, Self::Error> {
        let duration = Duration::try_from_secs_f64(seconds).ok();
        duration.filter(|duration| !duration.is_zero()).map(Self).ok_or("expected a number of seconds above 0")
    }
}

/// A percentage of zero or more.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Percent(f64);

impl Percent {
    const EXPECTED: &str = "expected a percentage of 0 or more, such as 2.5";

    pub(crate) fn is_zero(self) -> bool {
        self.0 == 0.0
    }

    /// Whether `part` is at least this share of `whole`.
    pub(crate) fn is_reached_by(self, part: usize, whole: usize) -> bool {
        part as f64 * 100.0 >= whole as f64 * self.0
    }

    /// Whether `after` is no further from `before` than this share of it.
    pub(crate) fn covers(self, before: u128, after: u128) -> bool {
        before.abs_diff(after) as f64 * 100.0 <= before as f64 * self.0
    }
}

impl TryFrom<f64> for Percent {
    type Error = &'static str;

    fn try_from(percent: f64) -> Result<Self, Self::Error> {
        if percent.is_finite() && percent >= 0.0 { Ok(Self(percent)) } else { Err(Self::EXPECTED) }
    }
}

impl FromStr for Percent {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.trim_end_matches('%').trim().parse::<f64>().map_err(|_| Self::EXPECTED)?.try_into()
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.0)
    }
}

impl Settings {
    /// The configuration file that governs `folder`.
    pub(crate) fn locate(folder: &Path) -> Option<PathBuf> {
        // The standard form of a Windows path starts with `\\?\`, and so never lies below the current folder.
        let folder = dunce::canonicalize(folder).ok()?;
        folder.ancestors().map(|folder| folder.join(FILE_NAME)).find(|path| path.exists())
    }

    /// Reads a configuration file. The paths in it start at its folder.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let source = text::read(path).map_err(Error::file("read", path))?;
        let invalid = |cause: String| Error::Invalid(format!("{}{cause}", files::display(path)));
        let mut settings = Self::parse(&source).map_err(invalid)?;

        let folder = files::folder_of(path);
        let included = settings.include.iter_mut().map(|path| ("include", path));
        for (key, path) in included.chain(settings.network_config.iter_mut().map(|path| ("network-config", path))) {
            *path = files::shorten(&folder.join(&path));
            if path.as_os_str().is_empty() {
                *path = PathBuf::from(".");
            }
            if !path.exists() {
                return Err(invalid(format!(": `{key}` names {}, which does not exist", path.display())));
            }
        }
        Ok(settings)
    }

    /// On failure, gives the text that follows the file's name in the message.
    fn parse(source: &str) -> Result<Self, String> {
        // The format comes first, since the keys of a newer one would only be reported as unknown.
        let table: toml::Table = source.parse().map_err(|error| explain_toml_error(source, &error))?;
        if let Some(format) = table.get("format").and_then(toml::Value::as_integer).filter(|&format| format > FORMAT) {
            return Err(format!(" has format {format}, and this release reads up to {FORMAT}: update cargo-fift-test"));
        }
        toml::from_str(source).map_err(|error| explain_toml_error(source, &error))
    }
}

/// The text that follows the file's name in the message.
pub(super) fn explain_toml_error(source: &str, error: &toml::de::Error) -> String {
    let message = error.message().replace("unknown field", "unknown key");
    let Some(before) = error.span().and_then(|span| source.get(..span.start)) else {
        return format!(": {message}");
    };
    let index = before.matches('\n').count();
    let line = source.lines().nth(index).unwrap_or_default();
    let cause = if ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|mark| line.starts_with(mark)) {
        "this is a merge-conflict mark".to_owned()
    } else if let Some((_, character)) = text::confusable(line) {
        format!("{message}; the line holds {character}")
    } else if message.contains("escape") {
        format!("{message}; write paths with forward slashes")
    } else {
        message
    };
    format!(":{}: {cause}\n    {}", index + 1, line.trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_kind_of_key() {
        let source = "version = 9\ndialect = 'everscale'\ngas-tolerance = 2\n[limits]\ntime = 0.5\ntest-gas = 1_000";
        let settings = Settings::parse(source).unwrap();
        assert_eq!(settings.version.unwrap().0, 9);
        assert_eq!(settings.dialect, Dialect::Everscale);
        assert_eq!(settings.gas_tolerance, Percent(2.0));
        assert_eq!(settings.limits.time.0.as_millis(), 500);
        assert_eq!(settings.limits.test_gas, 1000);
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        for (source, expected) in [
            ("\nversoin = 1", ":2: unknown key `versoin`"),
            ("[limits]\ngass = 1", ":2: unknown key `gass`"),
            ("version = 99", "0 to 15"),
            ("gas-tolerance = -1", "0 or more"),
            ("[limits]\ntime = 0", "above 0"),
            ("dialect = \u{201c}ton\u{201d}", "typographic quote"),
            ("include = [\"lib\\contracts\"]", "forward slashes"),
            ("<<<<<<< HEAD", "merge-conflict"),
            ("format = 2\nnew-key = 1", "update cargo-fift-test"),
        ] {
            let error = Settings::parse(source).unwrap_err();
            assert!(error.contains(expected), "{source}: {error}");
        }
    }

    #[test]
    fn a_percentage_covers_its_boundary_in_both_directions() {
        let five: Percent = "5%".parse().unwrap();
        assert!(five.covers(200, 210) && five.covers(200, 190));
        assert!(!five.covers(200, 211) && !five.covers(200, 189) && !five.covers(0, 1));
    }
}
