//! Fift assembly: sources that users load, and listings that compilers save beside their code.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use fift_lang::internal::asm::{self, SourceMap};
use fift_lang::internal::is_out_of_memory;
use fift_lang::{Interpreter, value};
use fift_vm::{Builder, Cell, Value, View, boc};
use serde_json::Value as Json;

use super::functions::absent_functions;
use super::marks::TolkMarks;
use super::{Contract, Error, Options, Origin, abi, artifact, beside, has_extension, read_text};

/// Far longer than any real contract takes to assemble.
const TIME_LIMIT: Duration = Duration::from_secs(30);
/// What Tact calls its assembly, before and from version 1.6.
const LISTING_SUFFIXES: &[&str] = &[".code.fif", ".fif"];
/// What follows a file's name where its compiler's assembly is meant.
const LISTING_MARK: &str = " (assembly)";
/// Words that only make sense inside `PROGRAM{`.
const DECLARATIONS: &[&str] = &["DECLPROC", "DECLMETHOD", "NEWPROC"];

/// An interpreter of its own for one source, so that the source's words reach no test.
struct Assembler {
    fift: Interpreter,
    record: Rc<RefCell<SourceMap>>,
    /// The last bytes that the source meant to write to a file.
    saved: Rc<RefCell<Option<Vec<u8>>>>,
}

impl Assembler {
    fn new(options: &Options) -> Result<Self, fift_lang::Error> {
        let mut fift = Interpreter::new();
        fift.set_deadline(Some(Instant::now() + TIME_LIMIT));
        for folder in &options.include_paths {
            fift.add_include_path(folder);
        }
        let saved = Rc::new(RefCell::new(None));
        let keep = Rc::clone(&saved);
        fift.define_closure("B>file", "B S --", "Keeps the bytes as the result of loading.", move |fift| {
            fift.pop_text()?;
            *keep.borrow_mut() = Some(fift.pop_bytes()?);
            Ok(())
        });
        let record = asm::record_sources(&mut fift);
        fift.include("Asm.fif")?;
        *fift.limits_mut() = options.limits;
        Ok(Self { fift, record, saved })
    }

    /// Runs a source, inside `PROGRAM{ … }END>c` if it is the bare list of procedures that `func` prints.
    fn run(
        &mut self,
        text: &str,
        source: impl FnOnce(&mut Interpreter) -> Result<(), fift_lang::Error>,
    ) -> Result<(), fift_lang::Error> {
        let bare = is_bare(text);
        if bare {
            self.fift.run_word("PROGRAM{")?;
        }
        source(&mut self.fift)?;
        if bare {
            self.fift.run_word("}END>c")?;
        }
        Ok(())
    }

    /// The code that the source left on the stack, or else saved.
    fn code(&self) -> Result<Cell, String> {
        let stack = self.fift.stack();
        let cells: Vec<Cell> = stack.iter().filter_map(as_cell).collect();
        let record = self.record.borrow();
        let mut assembled = cells.iter().filter(|cell| record.has_cell(cell));
        match (&cells[..], assembled.next(), assembled.next()) {
            ([code], ..) | (_, Some(code), None) => Ok(code.clone()),
            ([], ..) => self.saved.borrow().as_deref().and_then(|bytes| boc::decode(bytes).ok()).ok_or_else(|| {
                let left = stack.last().map_or_else(|| "nothing".to_owned(), value::describe);
                format!("it leaves {left} on the stack, not code; end it with `}}END>c` or `}}>c`")
            }),
            _ => Err(format!("it leaves {} cells on the stack; leave only the code", cells.len())),
        }
    }
}

fn as_cell(value: &Value) -> Option<Cell> {
    match value.view() {
        View::Cell(cell) => Some(cell.clone()),
        View::Slice(slice) => Builder::new().store_slice(slice).ok()?.build().ok(),
        View::Builder(builder) => builder.build().ok(),
        _ => None,
    }
}

fn is_bare(text: &str) -> bool {
    let mut words = text.lines().flat_map(|line| line.split_whitespace().take_while(|&word| word != "//"));
    words.find(|word| *word == "PROGRAM{" || DECLARATIONS.contains(word)).is_some_and(|word| word != "PROGRAM{")
}

/// Runs a Fift source and takes the code that it makes.
pub(super) fn load(path: &Path, origin: &Origin, options: &Options) -> Result<Contract, Error> {
    let text = read_text(path)?;
    let failed = |error: fift_lang::Error| {
        if is_out_of_memory(&error) {
            return Error::out_of_memory(&origin.path, options.limits.memory);
        }
        Error::new(&origin.path, format_args!("cannot be assembled\n{error}"))
    };
    let mut assembler = Assembler::new(options).map_err(failed)?;
    let name = listing_name(origin);
    let source =
        |fift: &mut Interpreter| if origin.compiled { fift.run_source(&name, &text) } else { fift.run_file(path) };
    assembler.run(&text, source).map_err(failed)?;

    let mut contract = Contract::new(assembler.code().map_err(|cause| Error::new(&origin.path, cause))?, path);
    contract.source_map = assembler.record.borrow().of_code(&contract.code);
    if origin.compiled {
        contract.source_map.embed(&name, &text);
        contract.listing_name = Some(name);
    } else {
        contract.has_source_lines = true;
    }
    contract.absent_functions = absent_functions(&text, &contract);
    contract.inputs.extend(assembler.fift.files_read().filter(|file| *file != path).map(Path::to_owned));

    if let (Some(marks), Some(symbols)) = (beside(path, ".debugMarks.json"), beside(path, ".symbolTypes.json")) {
        let [marks, symbols] = [marks, symbols].map(|file| artifact::parse(&file, &read_text(&file)?));
        abi::add_symbol_types(symbols?, &mut contract);
        TolkMarks::apply(marks?, &text, &Json::Null, &origin.root, &mut contract);
    }
    Ok(contract)
}

/// Learns the places of a contract's instructions from the assembly that its compiler printed.
///
/// The code itself never comes from here, so a listing that fails or is out of date costs only the places.
pub(super) fn add_listing(
    listing: &str,
    origin: &Origin,
    options: &Options,
    contract: &mut Contract,
) -> Result<(), Error> {
    let name = listing_name(origin);
    let Ok(mut assembler) = Assembler::new(options) else { return Ok(()) };
    // An artifact is data: loading one must not let the Fift inside it reach the user's files.
    assembler.fift.withhold_files();
    match assembler.run(listing, |fift| fift.run_source(&name, listing)) {
        Ok(()) => {
            contract.source_map = assembler.record.borrow().of_code(&contract.code);
            contract.source_map.embed(&name, listing);
            contract.listing_name = Some(name);
            contract.absent_functions = absent_functions(listing, contract);
            Ok(())
        }
        Err(error) if is_out_of_memory(&error) => Err(Error::out_of_memory(&origin.path, options.limits.memory)),
        Err(_) => Ok(()),
    }
}

/// Does the same from the assembly that Tact saves beside its package and its code.
pub(super) fn add_listing_beside(
    path: &Path,
    origin: &Origin,
    options: &Options,
    contract: &mut Contract,
) -> Result<(), Error> {
    if !has_extension(path, &["pkg"]) && beside(path, ".pkg").is_none() {
        return Ok(());
    }
    if let Some(listing) = LISTING_SUFFIXES.iter().find_map(|suffix| read_text(&beside(path, suffix)?).ok()) {
        add_listing(&listing, origin, options, contract)?;
        contract.why_no_lines = Some("Tact gives no source lines".to_owned());
    }
    Ok(())
}

fn listing_name(origin: &Origin) -> String {
    let contract = origin.contract.as_ref().map(|name| format!(":{name}")).unwrap_or_default();
    format!("{}{contract}{LISTING_MARK}", origin.path.display())
}
