//! The test that `init` writes for a contract, in the terms of that contract's types.

use std::path::Path;
use std::thread;
use std::time::Instant;

use fift_schema::{Record, Schema};

use crate::project::config::Settings;
use crate::project::load;
use crate::support::error::Result;
use crate::tools::batch::Batch;

const COMMENT_COLUMNS: usize = 110;
/// How the name ends of the data that deploys a Tact contract.
const TACT_INIT_SUFFIX: &str = "$Init";
const ABOUT_UNKNOWN_DATA: &str = r#"// Replace the empty cell with the data that the contract starts with.
// If a .tlb file beside the source, and of the same name, declares it:  "Storage" new  alice "owner" with
"#;

pub(super) struct FirstTest {
    pub text: String,
    /// Why the contract does not load, if it does not.
    pub load_error: Option<String>,
}

pub(super) fn fits_a_string(name: &str) -> bool {
    !name.contains(|character: char| character == '"' || character.is_control())
}

/// Builds the contracts of the project in `folder` side by side. The first run then finds them in the cache.
pub(super) fn for_each(contracts: &[&str], folder: &Path) -> Result<Vec<FirstTest>> {
    let settings = Settings::locate(folder).map(|file| Settings::read(&file)).transpose()?;
    let options = load::Options::of(&settings.unwrap_or_default());
    let threads = thread::available_parallelism().map_or(1, usize::from);
    let batch = Batch { items: contracts, noun: "contracts", threads, started: Instant::now() };
    batch.map(|| |contract: &&str| first_test(contract, folder, &options))
}

fn first_test(contract: &str, folder: &Path, options: &load::Options) -> FirstTest {
    let loaded = load::named(contract, folder, options);
    let types = loaded.as_ref().ok().and_then(|loaded| loaded.types.as_ref());
    let (about_data, data) = match types.and_then(first_data) {
        Some(record) => (about_fields(&record), format!("\"{}\" new", record.name())),
        None => (ABOUT_UNKNOWN_DATA.to_owned(), "<b b>".to_owned()),
    };
    let about_messages = types.map(about_messages).unwrap_or_default();
    let text = format!(
        r#"// Each test starts from what this top level leaves, and has a snapshot in snapshots/.

"alice" treasury constant alice

{about_data}"{contract}" load-code  {data}  deploy constant contract

// The snapshot records how it answers. Add `expect-success` once it has its data.
{about_messages}"receives an empty message" {{
  alice contract GR$1 null send
  tx contract to= expect-tx
}} test
"#
    );
    FirstTest { text, load_error: loaded.err().map(|error| error.to_string()) }
}

/// What the contract can be deployed with, if its name is enough for `new` to make it.
fn first_data(types: &Schema) -> Option<Record> {
    let mut layouts = types.storage();
    layouts.sort_by_key(|layout| !layout.name().ends_with(TACT_INIT_SUFFIX));
    let is_unique = |name: &str| types.types().filter(|other| other.name() == name).count() == 1;
    let mut named = layouts.iter().filter(|layout| fits_a_string(layout.name()) && is_unique(layout.name()));
    named.find_map(|layout| layout.new_record().ok().filter(|record| record.encode().is_ok()))
}

fn about_fields(data: &Record) -> String {
    listing("After `new`, set any of these as in `5 \"name\" with`:", data.field_names())
}

fn about_messages(types: &Schema) -> String {
    let messages = types.internal_messages();
    listing("In place of `null`, send any of these as in `\"Name\" new`:", messages.iter().map(|it| it.name()))
}

/// A comment with the names, or nothing if there are none.
fn listing<'a>(heading: &str, names: impl Iterator<Item = &'a str>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for name in names {
        match lines.last_mut() {
            Some(line) if line.len() + name.len() < COMMENT_COLUMNS => line.extend([" ", name]),
            _ => lines.push(format!("//   {name}")),
        }
    }
    if lines.is_empty() { String::new() } else { format!("// {heading}\n{}\n", lines.join("\n")) }
}
