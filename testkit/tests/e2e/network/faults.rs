//! The client, against a service that is busy, broken or wrong.

use fift_vm::{Cell, boc};
use serde_json::json;

use super::mock::{Fault, Mock};
use super::sample::{DICE, Sample, forked_project};
use super::{run_replay, run_tests, served_at};
use crate::project::{Project, Ran};

const ACCOUNT: &str = "v2/getShardAccountCell";
const LOOKS: &str = r#""looks" { counter status "active" expect= } test"#;

fn answer(result: serde_json::Value) -> Fault {
    Fault::Reply(200, json!({ "ok": true, "result": result }).to_string())
}

#[test]
fn passing_failures_are_tried_again() {
    let mock = Mock::serve(Sample::new().world);
    mock.inject(ACCOUNT, 1, Fault::BreakOff);
    mock.inject(ACCOUNT, 2, Fault::Reply(429, r#"{"ok":false,"result":"Ratelimit exceed","code":429}"#.into()));
    mock.inject(ACCOUNT, 1, Fault::Reply(502, "<html>Bad Gateway</html>".into()));
    mock.inject(ACCOUNT, 1, Fault::Reply(200, r#"{"ok":false,"error":"timeout","code":504}"#.into()));
    run_tests(&forked_project("", LOOKS), &mock, &[]).success().stderr_has("trying again in 0.5 s");
    assert_eq!(mock.count(ACCOUNT), 6);
}

#[test]
fn attempts_are_bounded_and_later_tests_do_not_repeat_them() {
    let mock = Mock::serve(Sample::new().world);
    mock.inject(ACCOUNT, 100, Fault::Error(429, "Ratelimit exceed"));
    let project = forked_project("", &format!("{LOOKS}\n\"more\" {{ dice balance }} test"));
    let ran = run_tests(&project, &mock, &[]).failure().stdout_has("2 failed");
    ran.stdout_has("after 6 attempts").stdout_has("a key in FIFT_TEST_API_KEY raises the limit");
    assert_eq!(mock.count(ACCOUNT), 6);
}

#[test]
fn no_error_is_stored_as_a_missing_account() {
    let sample = Sample::new();
    let another_account = sample.world.accounts[&DICE][&0].clone();
    let mock = Mock::serve(sample.world);
    let project = forked_project("timeout = 3", LOOKS);
    for (fault, times, expected) in [
        (Fault::Error(404, "Not Found"), 1, "not a toncenter service"),
        (Fault::Error(401, "API key does not exist"), 1, "check the key"),
        (Fault::Error(301, ""), 1, "redirections are not followed"),
        (Fault::Error(503, "unavailable"), 6, "status 503, \"unavailable\""),
        (Fault::Reply(200, "<html>".into()), 3, "something other than JSON"),
        (Fault::Reply(200, " ".repeat(33 << 20)), 1, "sent more than 32 MiB"),
        (answer(json!(null)), 1, "has no /result/bytes"),
        (answer(json!({ "bytes": "" })), 1, "damaged bag of cells"),
        (answer(json!({ "bytes": another_account })), 1, "belongs to another address"),
    ] {
        let before = mock.count(ACCOUNT);
        mock.inject(ACCOUNT, times, fault);
        run_tests(&project, &mock, &[]).failure().stdout_has("cannot fetch account").stdout_has(expected);
        assert_eq!(mock.count(ACCOUNT) - before, times, "{expected}");
        assert!(!project.has("forks/mainnet/52010/accounts"), "{expected}");
    }
    run_tests(&project, &mock, &[]).success();
}

#[test]
fn a_library_is_checked_against_its_hash() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    mock.inject("v2/getLibraries", 1, answer(json!({ "result": [{ "data": boc::to_base64(&Cell::default()) }] })));
    run_replay(&Project::new(), &mock, &[&sample.roll]).misuse().stderr_has("the reply's cell has another hash");
}

#[test]
fn a_node_without_an_archive_is_named_as_one() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    mock.change(|world| world.oldest_state = 52_008);
    let project = forked_project("block = 52003", LOOKS);
    run_tests(&project, &mock, &[]).failure().stdout_has("a node without archive history");
    assert!(!project.has("forks"));
    run_replay(&project, &mock, &[&sample.roll]).misuse().stderr_has("a node without archive history");
}

#[test]
fn a_stopped_service_is_an_error() {
    let url = Mock::serve(Sample::new().world).url();
    let project = forked_project("", LOOKS);
    Ran::of(served_at(&mut project.command(&[]), &url), "").failure().stdout_has("cannot be reached");
}

#[test]
fn the_key_is_sent_and_neither_shown_nor_stored() {
    let mock = Mock::serve(Sample::new().world);
    mock.inject(ACCOUNT, 1, Fault::Error(500, "no quota for s3cret-key at /s3cret-path/api"));
    let project = forked_project("", LOOKS);
    let mut command = project.command(&[]);
    served_at(&mut command, &format!("{}/s3cret-path", mock.url()));
    command.env("FIFT_TEST_API_KEY", "s3cret-key").env("TONCENTER_API_KEY", "for toncenter alone");
    let ran = Ran::of(&mut command, "").success().stderr_has("no quota for");

    assert!(mock.requests().iter().all(|request| request.key.as_deref() == Some("s3cret-key")));
    let files = ignore::Walk::new(project.path("")).flatten().filter(|entry| entry.path().is_file());
    let stored: String = files.map(|file| std::fs::read_to_string(file.path()).unwrap()).collect();
    assert!(stored.contains("shard_account"));
    assert!(!(ran.stdout + &ran.stderr + &stored).contains("s3cret"));
}
