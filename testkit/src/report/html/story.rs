//! What a page shows of one test, taken while its record is at hand.

use std::fmt::Write;

use super::diagram::diagram;
use super::text;
use crate::runner::TestRun;
use crate::transcript::{Call, Names};

/// How many cascades and other calls of one test are drawn. Its snapshot has the rest.
const MAX_SCENES: usize = 30;
/// How many transactions of one cascade have their notes under its diagram.
const MAX_NOTED: usize = 10;

pub(crate) struct Story {
    /// Its cascades and other calls, as HTML.
    pub(super) scenes: String,
    pub(super) snapshot: String,
    pub(super) total_gas: u64,
    /// The contract, the method and the gas of each call.
    pub(super) gas: Vec<(String, String, u64)>,
}

impl Story {
    pub fn of(run: &TestRun) -> Self {
        let (names, calls): (_, Vec<&Call>) = (&run.names, run.record.calls().collect());
        let mut parts = calls.chunk_by(|_, next| next.depth().is_some_and(|depth| depth > 0));
        let mut scenes = String::new();
        for part in parts.by_ref().take(MAX_SCENES) {
            match part {
                [call] if call.depth().is_none() => {
                    let class = if call.has_failed() { "bad" } else { "" };
                    _ = writeln!(scenes, "<pre class=\"{class}\">{}</pre>", text(&with_notes(call, names)));
                }
                cascade => {
                    scenes += &diagram(cascade, names);
                    for call in cascade.iter().filter(|call| call.has_setbacks()).take(MAX_NOTED) {
                        _ = writeln!(scenes, "<pre>{}</pre>", text(&with_notes(call, names)));
                    }
                }
            }
        }
        if let more @ 1.. = parts.count() {
            _ = writeln!(scenes, "<p class=\"faint\">({more} more)</p>");
        }
        // A treasury's code is not the user's.
        let gas = calls.iter().filter(|call| names.code_run_by(call).is_some()).filter_map(|call| {
            Some((names.contract_called(call), names.method(call), call.gas.filter(|&gas| gas > 0)?))
        });
        let total_gas = calls.iter().filter_map(|call| call.gas).sum();
        Self { scenes, snapshot: run.snapshot(), total_gas, gas: gas.collect() }
    }
}

fn with_notes(call: &Call, names: &Names) -> String {
    format!("{}\n{}", names.describe_call(call), names.note_lines(call, "  ")).trim_end().to_owned()
}
