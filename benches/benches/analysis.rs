//! Property runs and mutants a second on the jetton fixture, on one thread: `cargo bench --bench analysis`.
//!
//! Each figure is of a whole process, which is this program started again as the test runner.

use std::env;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

/// Set for the process that is to be the runner.
const AS_RUNNER: &str = "FIFT_BENCH_AS_RUNNER";
const ROUNDS: usize = 5;
const CASES: usize = 20_000;

fn main() -> ExitCode {
    if env::var_os(AS_RUNNER).is_some() {
        return cargo_fift_test::internal::main();
    }
    // Only `cargo bench` passes this; `cargo test` starts benchmarks too.
    if !env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let (output, seconds) = fastest(&["any transfer keeps the supply", "--fuzz-runs", &CASES.to_string()]);
    assert!(output.contains("ok. 1 passed"), "{output}");
    println!(
        "property: {:.0} cases a second, each a transfer of four transactions and two get-methods",
        CASES as f64 / seconds
    );

    let (output, seconds) = fastest(&["mutate", "jetton.test.fif"]);
    let total = output.lines().last().and_then(|line| line.split_once(" mutants: ")?.0.parse::<f64>().ok());
    let mutants = total.unwrap_or_else(|| panic!("{output}"));
    println!("mutate:   {:.0} mutants a second, of {mutants}", mutants / seconds);
    ExitCode::SUCCESS
}

/// The output and the seconds of the fastest of several runs.
fn fastest(arguments: &[&str]) -> (String, f64) {
    let mut command = Command::new(env::current_exe().expect("a running program has a path"));
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/jetton"));
    command.args(arguments).args(["--test-threads", "1", "--color", "never"]).env(AS_RUNNER, "1").env("CI", "true");
    let timed = |_| {
        let started = Instant::now();
        let output = command.output().expect("the runner starts");
        (
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
            started.elapsed().as_secs_f64(),
        )
    };
    (0..ROUNDS).map(timed).min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is at least one round")
}
