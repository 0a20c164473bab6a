//! `tvm batch`: one JSON request a line in, one JSON reply a line out.

use std::io::{self, BufRead, Read, Write};
use std::process::ExitCode;

use fift_vm::LATEST_VERSION;
use fift_vm::{Engine, Outcome, PauseError, Paused, Progress, Run, State};

use crate::json::{self, Request};
use crate::{Error, memory};

/// Parsed JSON can take many times the room of its text.
const MAX_REQUEST_BYTES: usize = 64 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// Forget all decoded code before each request
    #[arg(long)]
    cold: bool,
    /// How to run each request. The replies are the same
    #[arg(long, value_enum, default_value_t = Path::Fast)]
    path: Path,
    #[command(flatten)]
    memory: memory::Limit,
}

/// The ways to reach an outcome, for checking them against each other.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Path {
    /// As usual
    Fast,
    /// A step at a time, as traces and coverage do
    Observed,
    /// Saved to bytes and reopened after every step
    Saved,
}

impl Path {
    fn run(self, engine: &mut Engine, run: Run) -> Result<Outcome, PauseError> {
        let mut paused = match self {
            Self::Fast => return Ok(engine.run(run)),
            Self::Observed => return Ok(engine.run_observed(run, &mut |_: &State<'_>| {})),
            Self::Saved => engine.start(run),
        };
        loop {
            let reopened = Paused::from_bytes(&paused.to_bytes()?)?;
            match engine.resume(&reopened, Some(reopened.steps() + 1), None) {
                Progress::Ended(outcome) => return Ok(outcome),
                Progress::Paused(next) => paused = next,
            }
        }
    }
}

pub fn run(args: &Args) -> Result<ExitCode, Error> {
    let mut engine = args.memory.engine();
    let (mut input, mut output) = (io::stdin().lock(), io::stdout().lock());
    let mut reply = |result: Result<String, String>| {
        let text = result.unwrap_or_else(|why| serde_json::json!({ "error": why }).to_string());
        output.write_all((text + "\n").as_bytes()).and_then(|()| output.flush())
    };
    let mut line = Vec::new();
    while input.by_ref().take(MAX_REQUEST_BYTES as u64).read_until(b'\n', &mut line)? > 0 {
        let request = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
        if line.len() == MAX_REQUEST_BYTES && !line.ends_with(b"\n") {
            reply(Err(format!("the request is longer than {} MiB", MAX_REQUEST_BYTES >> 20)))?;
            input.skip_until(b'\n')?;
        } else if !request.is_empty() {
            if args.cold {
                engine = args.memory.engine();
            }
            reply(serve(&mut engine, args.path, request))?;
        }
        line.clear();
    }
    Ok(ExitCode::SUCCESS)
}

fn serve(engine: &mut Engine, path: Path, line: &[u8]) -> Result<String, String> {
    let request = Request::parse(line)?;
    match request.optional("op", json::text)?.unwrap_or("run") {
        "run" => serve_run(engine, path, &request),
        "transact" => crate::transact::serve(engine, &request),
        other => Err(format!("op: expected \"run\" or \"transact\", found {other:?}")),
    }
}

fn serve_run(engine: &mut Engine, path: Path, request: &Request) -> Result<String, String> {
    let mut run = Run::new(request.required("code", json::cell)?);
    request.fill(&mut run.stack, "stack", json::values)?;
    request.fill(&mut run.data, "data", json::cell)?;
    request.fill(&mut run.c7, "c7", json::tuple)?;
    request.fill(&mut run.libraries, "libraries", json::libraries)?;
    request.fill(&mut run.version, "version", version)?;
    request.fill(&mut run.dialect, "dialect", |name| json::text(name)?.parse())?;
    request.fill(&mut run.gas_limit, "gas_limit", json::number)?;
    request.fill(&mut run.gas_credit, "gas_credit", json::number)?;
    request.fill(&mut run.selector, "selector", json::flag)?;
    request.fill(&mut run.ignore_signatures, "ignore_signatures", json::flag)?;
    request.fill(&mut run.debug, "debug", json::flag)?;
    run.gas_max = request.optional("gas_max", json::number)?;
    let outcome = repeated(request, || path.run(engine, run.clone()))?.map_err(|error| error.to_string())?;
    memory::check(&outcome)?;
    json::outcome(&outcome)
}

/// Does the work as often as the request's `repeat` says, dropping each result before the next, and gives the last.
pub fn repeated<T>(request: &Request, mut work: impl FnMut() -> T) -> Result<T, String> {
    let count = request.optional("repeat", json::number)?.unwrap_or(1);
    if count == 0 {
        return Err("repeat: expected at least 1".into());
    }
    (1..count).for_each(|_| drop(work()));
    Ok(work())
}

fn version(json: &serde_json::Value) -> Result<u32, String> {
    let version = u32::try_from(json::number(json)?).ok().filter(|&version| version <= LATEST_VERSION);
    version.ok_or_else(|| format!("expected a version from 0 to {LATEST_VERSION}"))
}
