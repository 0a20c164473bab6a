//! `tvm disasm`: code as Fift assembly.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use cargo_fift_test::internal::load;
use fift_lang::internal::disasm;
use fift_vm::Dialect;

use crate::Error;

#[derive(clap::Args)]
pub struct Args {
    /// The code: a bag of cells, a build artifact or a source
    file: PathBuf,
    /// Name this get-method, if the code has it. May be repeated
    #[arg(long = "method", value_name = "NAME")]
    methods: Vec<String>,
    /// Whose instructions to recognise: ton or everscale
    #[arg(long, default_value = "ton")]
    dialect: Dialect,
}

pub fn run(args: &Args) -> Result<ExitCode, Error> {
    let contract = load::code(&args.file, &load::Options::default())?;
    let mut names = contract.names.methods;
    names.extend(args.methods.iter().map(|name| (fift_vm::method_id(name), name.clone())));
    io::stdout().write_all(disasm::source(&contract.code, &names, args.dialect)?.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
