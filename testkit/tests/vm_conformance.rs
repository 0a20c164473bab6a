//! The sample of recorded cases, through `tvm batch` in each way that the machine can run.

use std::collections::HashMap;
use std::io::Write;
use std::process::{Command, Stdio};

use fift_vm::boc;
use serde_json::Value;

const RUNS: &str = include_str!("../../fixtures/conformance/vm.jsonl");
const TRANSACTIONS: &str = include_str!("../../fixtures/conformance/tx.jsonl");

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

/// The cases of a sample. A line with `define` names a configuration, which requests refer to as `@name`.
fn cases(sample: &str) -> Vec<Value> {
    let mut configs = HashMap::new();
    let mut cases = Vec::new();
    for line in sample.lines() {
        let mut row: Value = serde_json::from_str(line).unwrap();
        if let Some(name) = row["define"].as_str() {
            configs.insert(format!("@{name}"), row["value"].clone());
            continue;
        }
        if let Some(name) = row["request"]["config"].as_str() {
            row["request"]["config"] = configs[name].clone();
        }
        cases.push(row);
    }
    cases
}

fn check(mut cases: Vec<Value>, flags: &[&str], repeat: u64) {
    cases.iter_mut().for_each(|case| case["request"]["repeat"] = repeat.into());
    let requests: String = cases.iter().map(|case| format!("{}\n", case["request"])).collect();

    let mut tvm = Command::new(env!("CARGO_BIN_EXE_tvm"));
    let mut tvm = tvm.arg("batch").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = tvm.stdin.take().unwrap();
    std::thread::spawn(move || input.write_all(requests.as_bytes()));
    let replies = String::from_utf8(tvm.wait_with_output().unwrap().stdout).unwrap();

    assert!(cases.len() > 400);
    assert_eq!(replies.lines().count(), cases.len());
    for (case, reply) in cases.iter().zip(replies.lines()) {
        assert!(agrees(&case["expect"], &serde_json::from_str(reply).unwrap()), "{case}\ngot {reply}");
    }
}

#[test]
fn from_a_cold_cache() {
    check(cases(RUNS), &["--cold"], 1);
}

#[test]
fn from_a_warm_cache() {
    check(cases(RUNS), &[], 2);
}

#[test]
fn observed() {
    check(cases(RUNS), &["--path", "observed"], 1);
}

#[test]
fn saved_and_reopened_at_every_step() {
    let is_about_control = |id: &str| id.starts_with("control/") || id.contains("child-vm");
    let mut cases = cases(RUNS);
    cases.retain(|case| is_about_control(case["id"].as_str().unwrap()));
    check(cases, &["--path", "saved"], 1);
}

#[test]
fn transactions() {
    check(cases(TRANSACTIONS), &[], 1);
}
