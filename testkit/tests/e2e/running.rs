//! Finding, choosing and reporting tests.

use std::process::Stdio;

use crate::project::{Project, Ran};

fn suite() -> Project {
    let project = Project::with_tests("\"adds\" { } test\n\"adds twice\" { } test\n\"slow\" { 0 expect } skip-test");
    project.write("deep/b.test.fif", "\"subtracts\" { } test");
    project
}

fn listed(project: &Project, args: &[&str]) -> Vec<String> {
    let ran = project.run(&[&["--list"], args].concat()).success();
    ran.stdout.lines().map(|line| line.strip_suffix(": test").unwrap().to_owned()).collect()
}

#[test]
fn init_makes_a_project_that_passes_and_overwrites_nothing() {
    let project = Project::new();
    project.write(".gitignore", "mine\n");
    project.run(&["init"]).success().stdout_has("kept .gitignore");
    project.run(&[]).success().stdout_has("3 passed").stdout_has("3 snapshots written");
    project.run_in_ci(&[]).success();

    project.write("contracts/counter.fif", "edited");
    project.run(&["init"]).misuse().stderr_has("already exists");
    assert_eq!((project.read("contracts/counter.fif"), project.read(".gitignore")), ("edited".into(), "mine\n".into()));
}

#[test]
fn init_warns_until_jest_is_kept_from_the_snapshots() {
    for (file, text, warns) in [
        ("package.json", r#"{"devDependencies": {"jest": "29"}}"#, true),
        ("jest.config.ts", "export default {};", true),
        ("jest.config.ts", "export default { modulePathIgnorePatterns: ['/snapshots/'] };", false),
        ("package.json", "{}", false),
    ] {
        let ran = Project::new().write(file, text).run(&["init"]).success();
        assert_eq!(ran.stdout.contains("`jest -u` deletes them"), warns, "{text}");
    }
}

#[test]
fn searches_below_the_folder_but_not_what_is_ignored() {
    let project = suite();
    project.write(".gitignore", "build/\n");
    for folder in ["build", "node_modules/x", ".hidden"] {
        project.write(&format!("{folder}/c.test.fif"), "0 expect");
    }
    project.run(&[]).success().stdout_has("3 passed; 0 failed; 1 ignored");
    project.run(&["build/c.test.fif"]).failure();
}

#[test]
fn takes_paths_and_libtest_filters() {
    let project = suite();
    assert_eq!(listed(&project, &["adds"]), ["a.test.fif::adds", "a.test.fif::adds twice"]);
    assert_eq!(listed(&project, &["--exact", "adds"]), ["a.test.fif::adds"]);
    assert_eq!(listed(&project, &["--", "--exact", "./a.test.fif::adds"]), ["a.test.fif::adds"]);
    assert_eq!(listed(&project, &["twice", "subtr"]), ["a.test.fif::adds twice", "deep/b.test.fif::subtracts"]);
    assert_eq!(listed(&project, &["deep", "a.test.fif::slow"]), ["a.test.fif::slow", "deep/b.test.fif::subtracts"]);
    assert_eq!(listed(&project, &["a.test.fif", "--skip", "adds"]), ["a.test.fif::slow"]);
    assert_eq!(listed(&project, &["--ignored"]), ["a.test.fif::slow"]);
    assert!(!project.has("snapshots"));
    project.run(&["twice"]).success().stdout_has("1 passed; 0 failed; 0 ignored; 0 measured; 3 filtered out");
    project.run(&["--include-ignored"]).failure().stdout_has("3 passed; 1 failed");
}

#[test]
fn after_a_flag_a_subcommand_is_a_filter() {
    let project = Project::with_tests("\"init\" { } test \"other\" { } test");
    project.run(&["--test", "init", "--test"]).success().stdout_has("1 passed");
    assert!(!project.has("fift-test.toml"));
}

#[test]
fn shards_cover_each_test_once() {
    let project = suite();
    let mut all: Vec<String> =
        ["1/3", "2/3", "3/3"].iter().flat_map(|part| listed(&project, &["--shard", part])).collect();
    all.sort();
    assert_eq!(all, listed(&project, &[]));
}

#[test]
fn says_when_nothing_is_found() {
    Project::new().run(&[]).success().stdout_has("no tests found");
    suite().run(&["nonesuch"]).success().stdout_has("no tests match");
}

#[test]
fn misuse_is_status_2() {
    let project = suite();
    project.write("contract.fif", "");
    project.run(&["missing.test.fif"]).misuse().stderr_has("no such test file");
    project.run(&["contract.fif"]).misuse().stderr_has("must end in .test.fif");
    for args in
        [["--shard", "0/2"], ["--shard", "3/2"], ["--test-threads", "0"], ["--gas-tolerance", "-1"], ["--what", "x"]]
    {
        project.run(&args).misuse();
    }
}

#[test]
fn fail_fast_starts_no_more_tests() {
    let project = Project::with_tests("\"first\" { 0 expect } test \"second\" { } test");
    project.run(&["--fail-fast", "--test-threads", "1"]).failure().stdout_has("0 passed; 1 failed; 1 ignored");
    assert!(!project.has("snapshots"));
}

#[test]
fn output_is_captured_and_never_interleaves() {
    let tests: String = (0..8).map(|n| format!("\"t{n}\" {{ {{ .\"{n}\" }} 2000 times }} test\n")).collect();
    let project = Project::with_tests(&format!(".\"top level\" {tests}"));
    project.run(&[]).success().stdout_lacks("0000");
    let mut ran = project.run(&["--nocapture", "--test-threads", "4"]).success();
    assert_eq!(ran.stdout.matches("top level").count(), 1);
    for n in 0..8 {
        ran = ran.stdout_has(&n.to_string().repeat(2000));
    }
}

#[test]
fn json_is_all_that_standard_output_holds() {
    let project = Project::with_tests("\"say \\\" { .\"noise\" } test \"fails\" { 1 2 expect= } test");
    let ran = project.run(&["--format", "json", "--nocapture"]).failure().stderr_has("1 snapshot written");
    let events: Vec<serde_json::Value> = ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(events[2]["name"], "a.test.fif::say \\");
    assert!(events[4]["stdout"].as_str().unwrap().contains("expected 2, found 1"));
    assert_eq!((&events[5]["passed"], &events[5]["failed"]), (&1.into(), &1.into()));
}

#[test]
fn junit_keeps_names_as_text() {
    let project = Project::with_tests("\"<b>&\" 1 chr $+ { .\"]]>\" 1 2 expect= } test \"later\" { } skip-test");
    project.run(&["--junit", "out/report.xml"]).failure();
    let xml = project.read("out/report.xml");
    for part in [
        r#"tests="2" failures="1" errors="0" skipped="1""#,
        r#"<testcase name="&lt;b&gt;&amp;\u{1}" classname="a.test.fif""#,
        r#"<failure message="expected 2, found 1">"#,
        "<system-out>]]&gt;</system-out>",
    ] {
        assert!(xml.contains(part), "{part} is not in\n{xml}");
    }
    assert!(!xml.contains(['\x1b', '\x01']));
}

#[test]
fn colour_is_for_terminals_unless_asked_for() {
    let project = Project::with_tests("1 2 expect=");
    project.run(&[]).failure().stdout_lacks("\x1b");
    project.run(&["--color", "always"]).stdout_has("\x1b[");
    Ran::of(project.command(&[]).env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1"), "").stdout_lacks("\x1b");
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_true_status() {
    let project = suite();
    for (args, status) in [(&[][..], 0), (&["--list"], 0), (&["gas"], 0), (&["--include-ignored"], 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = project.command(args).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), String::from_utf8_lossy(&output.stderr).as_ref()), (Some(status), ""));
    }
}

#[test]
fn no_test_sees_what_another_did() {
    let top_level = r#"variable count  5 count !  7 constant greeting
        { count @ 1+ dup count !  @' greeting  42 =: greeting  base @ hex  newkeypair  anon  now  60 advance
          "alice" treasury dup balance swap 0 set-balance
        } constant body"#;
    let tests: String = (0..6).map(|n| format!("\"t{n}\" body test\n")).collect();
    let project = Project::with_tests(&format!("{top_level}\n{tests}"));
    project.run(&["--test-threads", "1"]).success();
    let first = project.snapshot("a__t0");
    assert!(first.contains("final stack: 6 7 "), "{first}");
    assert!((1..6).all(|n| project.snapshot(&format!("a__t{n}")) == first));
    project.run_in_ci(&["--test-threads", "3"]).success();
    project.run_in_ci(&["t4"]).success();
}

#[test]
fn times_and_a_shuffled_order_are_reported_as_libtest_does() {
    let project = Project::with_tests(&(0..8).map(|n| format!("\"t{n}\" {{ }} test\n")).collect::<String>());
    let timed = project.run(&["--report-time"]).success();
    assert_eq!(timed.stdout.lines().filter(|line| line.contains("... ok <") && line.ends_with("s>")).count(), 8);

    let events = |flags: &[&str]| -> Vec<serde_json::Value> {
        let ran = project.run(&[&["--format", "json", "-Z", "unstable-options"], flags].concat()).success();
        ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let order = |events: &[serde_json::Value]| -> Vec<String> {
        let ended = events.iter().filter(|event| event["type"] == "test" && event["exec_time"].is_f64());
        ended.map(|event| event["name"].to_string()).collect()
    };
    let shuffled = events(&["--shuffle"]);
    assert_eq!(order(&shuffled), order(&events(&["--shuffle-seed", &shuffled[0]["shuffle_seed"].to_string()])));
    let mut fixed = order(&events(&["--shuffle-seed", "1"]));
    assert!(!fixed.is_sorted());
    fixed.sort();
    assert_eq!(fixed, order(&events(&[])));
    project.run(&["--shuffle-seed", "7"]).success().stdout_has("running 8 tests (shuffle seed: 7)");
}
