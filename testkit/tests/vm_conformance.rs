//! The sample of recorded cases, through `tvm batch` in each way that the machine can run.

use std::io::Write;
use std::process::{Command, Stdio};

use fift_vm::boc;
use serde_json::Value;

const CASES: &str = include_str!("../../fixtures/conformance/vm.jsonl");

/// Bags of cells agree if their trees do. A reply may have more fields than were recorded.
fn agrees(expected: &Value, actual: &Value) -> bool {
    match (expected, actual) {
        (Value::String(a), Value::String(b)) if a != b => {
            boc::from_base64(a).is_ok_and(|a| Ok(a) == boc::from_base64(b))
        }
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agrees(a, b)),
        (Value::Object(a), Value::Object(b)) => a.iter().all(|(key, a)| b.get(key).is_some_and(|b| agrees(a, b))),
        _ => expected == actual,
    }
}

fn check(flags: &[&str], repeat: u64, is_wanted: impl Fn(&str) -> bool) {
    let all = CASES.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut cases: Vec<_> = all.filter(|case| is_wanted(case["id"].as_str().unwrap())).collect();
    cases.iter_mut().for_each(|case| case["request"]["repeat"] = repeat.into());
    let requests: String = cases.iter().map(|case| format!("{}\n", case["request"])).collect();

    let mut tvm = Command::new(env!("CARGO_BIN_EXE_tvm"));
    let mut tvm = tvm.arg("batch").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = tvm.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(requests.as_bytes()));
    let replies = String::from_utf8(tvm.wait_with_output().unwrap().stdout).unwrap();

    assert!(cases.len() > 500);
    assert_eq!(replies.lines().count(), cases.len());
    for (case, reply) in cases.iter().zip(replies.lines()) {
        assert!(agrees(&case["expect"], &serde_json::from_str(reply).unwrap()), "{case}\ngot {reply}");
    }
}

#[test]
fn from_a_cold_cache() {
    check(&["--cold"], 1, |_| true);
}

#[test]
fn from_a_warm_cache() {
    check(&[], 2, |_| true);
}

#[test]
fn observed() {
    check(&["--path", "observed"], 1, |_| true);
}

#[test]
fn saved_and_reopened_at_every_step() {
    check(&["--path", "saved"], 1, |id| id.starts_with("control/") || id.contains("child-vm"));
}
