//! Tests that run on a network's state, and the folder that keeps it.

use std::time::{Duration, Instant};

use super::mock::{Fault, Mock};
use super::sample::{COUNTER, LATEST, Sample, TIME, forked_project};
use super::{run_tests, served_at};
use crate::project::Ran;

const ACCOUNT: &str = "v2/getShardAccountCell";
const COUNTS: &str = r#""counts" {
  0 counter "count" get 16 expect=
  alice counter GR$1 null send  0 counter "count" get 17 expect=
} test"#;

fn counter_file(block: u32) -> String {
    format!("forks/mainnet/{block}/accounts/{}.json", COUNTER.to_string().replace(':', "_"))
}

#[test]
fn a_fork_is_pinned_and_fetched_once_and_then_needs_no_service() {
    let tests = r#""rolls" { alice dice GR$1 null send expect-success  0 dice "count" get 12 expect= } test
        "bounces" { alice nobody GR$1 null send  tx nobody to= true bounces= expect-tx } test"#;
    let project = forked_project("", &format!("{COUNTS}\n{tests}"));
    let mock = Mock::serve(Sample::new().world);
    run_tests(&project, &mock, &["-j", "3"]).success().stderr_has("pinned mainnet at its latest block, 52010");
    assert_eq!((mock.count(ACCOUNT), mock.count("v2/getLibraries"), mock.count("v2/getConfigAll")), (3, 1, 1));
    assert_eq!(project.list("forks/mainnet"), ["52010", "pin.json"]);
    assert_eq!(project.list("forks/mainnet/52010"), ["accounts", "block.json", "libraries"]);

    let requests = mock.requests().len();
    mock.change(|world| world.latest += 5);
    assert_eq!(run_tests(&project, &mock, &[]).success().stderr, "");
    assert_eq!(mock.requests().len(), requests);

    let url = mock.url();
    drop(mock);
    Ran::of(served_at(project.command(&[]).env("CI", "true"), &url), "").success().stdout_has("3 passed");
}

#[test]
fn the_chain_has_the_time_configuration_and_past_of_its_block() {
    let tests = format!(
        r#""block" {{
          now {} expect=
          <{{ 100 INT CONFIGOPTPARAM CTOS 32 PLDU }}>s run 52003 expect=
          <{{ PREVMCBLOCKS 15 INDEX 2 INDEX }}>s run 51988 expect=
          <{{ PREVKEYBLOCK 2 INDEX }}>s run 50000 expect=
          <{{ PREVMCBLOCKS_100 1 INDEX 2 INDEX }}>s run 51900 expect=
          <{{ BLOCKLT }}>s run 52011000000 expect=
          0 counter "count" get 11 expect=
        }} test"#,
        TIME - (LATEST - 52_003)
    );
    let project = forked_project("network = 'testnet'\nblock = 52003\nfolder = 'state'", &tests);
    let mock = Mock::serve(Sample::new().world);
    run_tests(&project, &mock, &[]).success();
    assert_eq!(project.list("state/testnet"), ["52003"]);
    run_tests(&project, &mock, &["--fork-block", "52010"]).failure();
    assert_eq!(project.list("state/testnet"), ["52003", "52010"]);
}

#[test]
fn only_a_fork_reaches_the_service_and_only_for_what_a_test_touches() {
    let project = forked_project("", r#""own" { <{ }>c <b b> deploy drop  alice "bob" treasury GR$1 null send } test"#);
    project.write("fift-test.toml", "");
    let mock = Mock::serve(Sample::new().world);
    run_tests(&project, &mock, &["--fetch"]).success();
    assert!(mock.requests().is_empty() && !project.has("forks"));

    let url = format!("{}/api/v2/jsonRPC", mock.url());
    Ran::of(project.command(&["--fork", &url, "-u"]).env_remove("FIFT_TEST_API_URL"), "").success();
    assert_eq!((mock.count("v2/getConfigAll"), mock.count(ACCOUNT)), (1, 0));
    assert!(project.list("forks")[0].starts_with("127-0-0-1-"));
}

#[test]
fn changes_lie_over_the_network_and_a_deleted_account_stays_so() {
    let tests = r#""edits" {
          counter GR$7 set-balance  0 counter "count" get 16 expect=
          dice <b 3 32 u, b> set-storage  0 dice "count" get 3 expect=
        } test
        "deletes" {
          counter <{ NEWC b{011000} STSLICECONST s3 PUSH CTOS 4 INT SDSKIPFIRST LDMSGADDR DROP STSLICER
                     111 INT STZEROES ENDC 160 INT SENDRAWMSG }>c set-code
          save-chain  alice counter GR$1 null send  counter status "absent" expect=
          restore-chain  counter status "active" expect=
        } test
        "overrides" {
          counter code-of  counter <{ DROP 5 INT }>c override-code
          0 counter "count" get 5 expect=  counter code-of expect=
        } test"#;
    let project = forked_project("", tests);
    run_tests(&project, &Mock::serve(Sample::new().world), &[]).success();
}

#[test]
fn a_miss_is_an_error_in_ci_and_offline_unless_fetching_is_asked_for() {
    let project = forked_project("", COUNTS);
    let mock = Mock::serve(Sample::new().world);
    let in_ci = |args: &[&str]| Ran::of(served_at(project.command(args).env("CI", "true"), &mock.url()), "");
    in_ci(&[]).failure().stdout_has("is not stored in forks/mainnet/pin.json");
    assert!(mock.requests().is_empty());

    run_tests(&project, &mock, &[]).success();
    std::fs::remove_file(project.path(counter_file(LATEST))).unwrap();
    let requests = mock.requests().len();
    in_ci(&[]).failure().stdout_has(&format!("account {COUNTER} of mainnet is not stored")).stdout_has("--fetch");
    run_tests(&project, &mock, &["--offline"]).failure().stdout_has("run without --offline");
    assert_eq!(mock.requests().len(), requests);
    in_ci(&["--fetch"]).success();
}

#[test]
fn a_library_that_cannot_be_had_fails_even_a_test_that_expects_its_absence() {
    let project = forked_project("", r#""fails" { 0 dice "count" get 9 expect-exit } test"#);
    let mock = Mock::serve(Sample::new().world);
    mock.change(|world| world.libraries.clear());
    mock.inject("v2/getLibraries", 1, Fault::Error(403, "Forbidden"));
    run_tests(&project, &mock, &[]).failure().stdout_has("cannot fetch library");
    assert!(!project.has("forks/mainnet/52010/libraries"));

    run_tests(&project, &mock, &[]).success();
    run_tests(&project, &mock, &["--offline"]).success();
}

#[test]
fn a_stored_file_is_checked_before_it_is_believed() {
    let project = forked_project("", COUNTS);
    let mock = Mock::serve(Sample::new().world);
    run_tests(&project, &mock, &[]).success();
    let file = counter_file(LATEST);
    let good = project.read(&file);
    let middle = good.len() / 2;
    let other_letter = if &good[middle..=middle] == "A" { "B" } else { "A" };
    for (content, expected) in [
        (good[..middle].to_owned(), "is damaged"),
        (format!("{}{other_letter}{}", &good[..middle], &good[middle + 1..]), "is damaged"),
        (good.replace("\"format\": 1", "\"format\": 2"), "has format 2"),
    ] {
        project.write(&file, &content);
        run_tests(&project, &mock, &[]).failure().stdout_has(&format!("{file} {expected}"));
        assert_eq!(project.read(&file), content);
    }
    project.write(&file, good.replace('\n', "\r\n"));
    run_tests(&project, &mock, &["--offline"]).success();
}

#[test]
fn threads_share_one_pace() {
    let test = |number| format!("\"{number}\" {{ 0 {number} >address balance 0 expect= }} test\n");
    let project = forked_project("", "");
    let mock = Mock::serve(Sample::new().world);
    run_tests(&project, &mock, &[]).success();

    project.write("fift-test.toml", "[fork]\nrate = 5");
    for number in 1..=4 {
        project.write(&format!("{number}.test.fif"), test(number));
    }
    let started = Instant::now();
    run_tests(&project, &mock, &["-j", "4"]).success();
    assert_eq!(mock.count(ACCOUNT), 4);
    assert!(started.elapsed() >= Duration::from_millis(600));
}

#[test]
fn waiting_for_the_service_is_not_the_tests_time() {
    let project = forked_project("", "");
    let mock = Mock::serve(Sample::new().world);
    run_tests(&project, &mock, &[]).success();

    // Each wait is longer than the limit, and the loops are long enough to look at the clock.
    let tests = r#""waits" {
      dice balance drop  { } 100000 times
      <{ CTOS DROP 100000 INT REPEAT:<{ NOP }> }>s dice code-of swap run  { } 100000 times
    } test"#;
    project.write("fift-test.toml", "[fork]\ntimeout = 2\n[limits]\ntime = 2");
    project.write("a.test.fif", project.read("a.test.fif") + tests);
    mock.inject(ACCOUNT, 1, Fault::Silence);
    mock.inject("v2/getLibraries", 1, Fault::Silence);
    run_tests(&project, &mock, &[]).success().stderr_has("did not answer in 2 s");
}

#[test]
fn a_hunt_fetches_only_what_the_tests_touch() {
    let project = forked_project("", COUNTS);
    let mock = Mock::serve(Sample::new().world);
    run_tests(&project, &mock, &["hunt", "--transactions", "200"]).stdout_has("reached by the stranger");
    assert_eq!(mock.count(ACCOUNT), 1);
}

#[test]
fn a_wrong_setting_is_refused_before_any_request() {
    let mock = Mock::serve(Sample::new().world);
    for (keys, expected) in [
        ("network = 'minnet'", "fift-test.toml: `network` under [fork]: a network is mainnet, testnet, or a URL"),
        ("block = 0", "fift-test.toml:2"),
        ("rate = 0", "above 0"),
        ("api-key = 1", "unknown key `api-key`"),
    ] {
        run_tests(&forked_project(keys, COUNTS), &mock, &[]).misuse().stderr_has(expected);
    }
    assert!(mock.requests().is_empty());
}
