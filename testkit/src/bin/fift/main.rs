//! `fift`: the Fift interpreter, with the command line of the reference's.

mod editor;
mod machine;
mod options;
mod streams;

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use fift_lang::internal::InterpreterInternals;
use fift_lang::internal::Lines;
use fift_lang::{Error, ErrorKind, Interpreter, Result};
use fift_vm::internal::CountingAllocator;

use options::{Options, Request, USAGE};
use streams::{Console, StandardInput};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const FAILURE: u8 = 2;

fn main() -> ExitCode {
    let status = match options::parse(std::env::args_os().skip(1)) {
        Ok(Request::Run(options)) => run(&options),
        Ok(Request::Print(text)) => say(io::stdout(), text, 0),
        Ok(Request::Usage) => say(io::stderr(), USAGE, FAILURE),
        Err(error) => say(io::stderr(), &format!("error: {error}\n\n{USAGE}"), FAILURE),
    };
    ExitCode::from(status)
}

/// Writes a last message. If nobody is reading, the status stands all the same.
fn say(mut stream: impl Write, text: &str, status: u8) -> u8 {
    let _ = stream.write_all(text.as_bytes());
    status
}

fn run(options: &Options) -> u8 {
    let console = Console::new();
    let mut fift = Interpreter::bare();
    fift.set_output(Box::new(console.clone()));
    fift.set_vm_hook(machine::hook(console.clone(), options.verbosity, options.limits));
    *fift.limits_mut() = options.limits;
    options.include_paths.iter().for_each(|folder| fift.add_include_path(folder));

    let result = interpret(&mut fift, options, &console);
    let flushed = fift.flush();
    // The system frees memory faster than dropping every value would.
    std::mem::forget(fift);
    let status = |error: Error| match error.kind() {
        ErrorKind::Exit(status) => status,
        ErrorKind::ClosedOutput => 0,
        _ => {
            console.report(&error);
            FAILURE
        }
    };
    match (result.err().map_or(0, status), flushed) {
        (0, Err(error)) => status(error),
        (status, _) => status,
    }
}

fn interpret(fift: &mut Interpreter, options: &Options, console: &Console) -> Result<()> {
    if let Some(arguments) = &options.script_arguments {
        let arguments: Vec<&[u8]> = arguments.iter().map(|argument| argument.as_encoded_bytes()).collect();
        fift.set_arguments(options.sources.last().map_or(&[], |name| name.as_encoded_bytes()), &arguments);
    }
    let run_file = |fift: &mut Interpreter, name: &Path, preloaded: bool| {
        fift.run_program(name, preloaded).map(|warning| warning.iter().for_each(|warning| console.warn(warning)))
    };
    let preamble = options.preamble.then_some(Path::new("Fift.fif"));
    for library in preamble.into_iter().chain(options.libraries.iter().map(Path::new)) {
        match run_file(fift, library, true) {
            Err(error) if matches!(error.kind(), ErrorKind::Exit(_)) => {}
            result => ignore_quit(result)?,
        }
    }
    for source in &options.sources {
        ignore_quit(if source.is_empty() || source == "-" {
            fift.run_stream(Box::new(StandardInput::default()))
        } else {
            run_file(fift, Path::new(source), false)
        })?;
    }
    if options.interactive || options.sources.is_empty() {
        ignore_quit(fift.run_session(session_input(), |error| console.report(error)))?;
    }
    Ok(())
}

/// `quit` ends one file, and the program goes on with the next.
fn ignore_quit(result: Result<()>) -> Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::Quit { Ok(()) } else { Err(error) })
}

fn session_input() -> Box<dyn Lines> {
    if io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && let Ok(editor) = editor::LineEditor::new()
    {
        return Box::new(editor);
    }
    Box::new(StandardInput::default())
}
