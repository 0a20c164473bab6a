//! `tvm boc --as`: a bag of cells by field.

use std::io::Write;
use std::path::{Path, PathBuf};

use cargo_fift_test::internal::load;
use fift_schema::{Catalog, Document};
use fift_vm::Cell;

use crate::Error;

const MAX_WARNINGS: usize = 20;

#[derive(clap::Args)]
pub struct TypeArgs {
    /// Show it by field, as this type: a name such as JettonTransfer, or TL-B such as "Message Any"
    #[arg(long = "as", value_name = "TYPE", conflicts_with_all = ["to", "output", "depth"])]
    pub type_name: Option<String>,
    /// Read more types from a .tlb file, an ABI, or a contract; may be repeated
    #[arg(long, value_name = "FILE", requires = "type_name")]
    types: Vec<PathBuf>,
    /// Write the fields as JSON, a line for each root
    #[arg(long, requires = "type_name")]
    json: bool,
}

impl TypeArgs {
    /// Writes each root of the bag in `file` as the type called `name`.
    pub fn show(&self, name: &str, roots: &[Cell], file: &Path, out: &mut impl Write) -> Result<(), Error> {
        let mut catalog = Catalog::default();
        for path in &self.types {
            catalog.add(load::types(path, catalog.latest_tlb(), &load::Options::default())?);
        }
        let wanted = catalog.find(name).map_err(|error| with_help(&error))?;
        for (index, root) in roots.iter().enumerate() {
            let place =
                if roots.len() > 1 { format!("{}, root {index}", file.display()) } else { file.display().to_string() };
            let failed = |error| format!("{place}: {}", with_help(&error));
            let record = wanted
                .decode_cell(root)
                .map_err(|error| format!("{place}: this is no {name}: {}", with_help(&error)))?;
            let document = Document::new(&record, &catalog).map_err(failed)?;
            let text = if self.json {
                document.to_json().map_err(failed)? + "\n"
            } else {
                document.to_text().map_err(failed)?
            };
            out.write_all(text.as_bytes())?;
            if !record.encodes_to(&root.to_slice()) {
                eprintln!(
                    "warning: {place}: these fields would give other bits than x{{{}}}",
                    root.to_slice().to_hex()
                );
            }
            for cause in document.unread().iter().take(MAX_WARNINGS) {
                eprintln!("warning: {place}: a cell is shown as bits: {cause}");
            }
        }
        Ok(())
    }
}

fn with_help(error: &fift_schema::Error) -> String {
    error.help().map_or_else(|| error.to_string(), |help| format!("{error}; {help}"))
}
