//! `tvm boc`: a bag of cells as a tree, or in another notation.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use cargo_fift_test::internal::load;
use fift_vm::{Cell, CellKind, boc};

use crate::typed::TypeArgs;
use crate::{Error, files};

#[derive(clap::Args)]
pub struct Args {
    /// A bag of cells as binary, hex or base64; or a build artifact or source, for its code
    file: PathBuf,
    /// Convert the bag instead of showing it
    #[arg(long, value_name = "NOTATION")]
    to: Option<Notation>,
    /// Write the bag to this file; as binary, unless --to or the extension .hex, .base64 or .b64 says otherwise
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Take only this root, counted from 0
    #[arg(long, value_name = "N")]
    root: Option<usize>,
    /// End the converted bag with a checksum
    #[arg(long)]
    checksum: bool,
    /// Show no cells below this depth
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Refuse a bag of more cells than this
    #[arg(long, value_name = "N", default_value_t = boc::DEFAULT_MAX_CELLS)]
    max_cells: usize,
    #[command(flatten)]
    typed: TypeArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Notation {
    Binary,
    Hex,
    Base64,
}

impl Notation {
    fn of_file(path: &Path) -> Self {
        match path.extension().and_then(|extension| extension.to_str()) {
            Some("hex") => Self::Hex,
            Some("base64" | "b64") => Self::Base64,
            _ => Self::Binary,
        }
    }

    fn write(self, bag: Vec<u8>) -> Vec<u8> {
        match self {
            Self::Binary => bag,
            Self::Hex => (hex::encode(bag) + "\n").into_bytes(),
            Self::Base64 => (STANDARD.encode(bag) + "\n").into_bytes(),
        }
    }
}

pub fn run(args: &Args) -> Result<ExitCode, Error> {
    let mut options = load::Options::default();
    options.limits.cells = args.max_cells;
    let mut roots = load::roots_or_code(&args.file, &options)?;
    if let Some(index) = args.root {
        let missing = || format!("{}: there is no root {index}; the last is {}", args.file.display(), roots.len() - 1);
        roots = vec![roots.get(index).ok_or_else(missing)?.clone()];
    }
    let mut out = BufWriter::new(io::stdout().lock());
    let options = if args.checksum { boc::Options::default().with_checksum() } else { boc::Options::default() };
    let converted = |notation: Notation| notation.write(boc::encode_roots(&roots, options));
    match (&args.output, args.to) {
        (Some(path), notation) => files::save(path, &converted(notation.unwrap_or_else(|| Notation::of_file(path))))?,
        (None, Some(Notation::Binary)) if io::stdout().is_terminal() => {
            return Err("binary would garble the terminal; add --output FILE".into());
        }
        (None, Some(notation)) => out.write_all(&converted(notation))?,
        (None, None) if let Some(name) = &args.typed.type_name => {
            args.typed.show(name, &roots, &args.file, &mut out)?
        }
        (None, None) => {
            for (index, root) in roots.iter().enumerate() {
                if roots.len() > 1 {
                    writeln!(out, "{}root:  {index}", if index > 0 { "\n" } else { "" })?;
                }
                show(&mut out, root, args.depth.unwrap_or(usize::MAX))?;
            }
        }
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

/// Prints a tree. A cell with references is opened only once, and referred to by a number after that.
fn show(out: &mut impl Write, root: &Cell, max_depth: usize) -> io::Result<()> {
    let (mut seen, mut shared, mut pending) = (HashSet::from([root]), HashSet::new(), vec![root]);
    while let Some(cell) = pending.pop() {
        for child in cell.refs() {
            if seen.insert(child) {
                pending.push(child);
            } else if !child.refs().is_empty() {
                shared.insert(child);
            }
        }
    }
    writeln!(out, "hash:  {}", hex::encode(root.hash()))?;
    writeln!(out, "cells: {}", seen.len())?;
    writeln!(out, "bits:  {}", seen.iter().map(|cell| cell.bit_len()).sum::<usize>())?;
    writeln!(out, "depth: {}", root.depth())?;

    let mut numbers = HashMap::new();
    let mut pending = vec![(root, 0)];
    while let Some((cell, depth)) = pending.pop() {
        write!(out, "{:depth$}{}x{{{}}}", "", kind_label(cell.kind()), cell.to_slice().to_hex())?;
        if let Some(number) = numbers.get(cell) {
            write!(out, " = #{number}")?;
        } else if depth == max_depth {
            write!(out, "{}", if cell.refs().is_empty() { "" } else { " …" })?;
        } else {
            if shared.contains(cell) {
                numbers.insert(cell, numbers.len() + 1);
                write!(out, " #{}", numbers.len())?;
            }
            pending.extend(cell.refs().iter().rev().map(|child| (child, depth + 1)));
        }
        writeln!(out)?;
    }
    Ok(())
}

fn kind_label(kind: CellKind) -> &'static str {
    match kind {
        CellKind::Ordinary => "",
        CellKind::PrunedBranch => "pruned branch ",
        CellKind::Library => "library ",
        CellKind::MerkleProof => "Merkle proof ",
        CellKind::MerkleUpdate => "Merkle update ",
        _ => "exotic ",
    }
}
