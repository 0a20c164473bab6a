//! The life of a snapshot.

use crate::project::{Project, Ran};

const ADDS: &str = "snapshots/a__adds.snap";
const ADDS_PENDING: &str = "snapshots/a__adds.snap.new";

/// A project whose snapshots are written.
fn recorded() -> Project {
    let project =
        Project::with_tests("\"adds\" { 2 3 <{ ADD }>c run } test\n\"doubles\" { 2 <{ DUP ADD }>c run } test");
    project.run(&[]).success().stdout_has("2 snapshots written");
    project
}

/// A project in which both snapshots wait for review.
fn changed() -> Project {
    let project = recorded();
    project.edit("a.test.fif", "{ 2", "{ 7").run(&[]).failure();
    project
}

#[test]
fn a_snapshot_says_its_format() {
    let expected = "---\nsource: \"a.test.fif\"\ndescription: fift-test snapshot format 2\nexpression: \"adds\"\n---\n\
                    run code: exit 0, gas 23\n  stack: 5\nfinal stack: 5\n";
    assert_eq!(recorded().read(ADDS), expected);
}

#[test]
fn a_change_fails_with_a_diff_and_waits_for_review() {
    let project = changed();
    project
        .run(&[])
        .failure()
        .stdout_has("behaviour changed")
        .stdout_has("- final stack: 5")
        .stdout_has("+ final stack: 10");
    assert!(project.read(ADDS).contains("stack: 5") && project.read(ADDS_PENDING).contains("stack: 10"));

    project.edit("a.test.fif", "{ 7", "{ 2").run(&[]).success();
    assert!(!project.has(ADDS_PENDING));
}

#[test]
fn accept_and_reject_take_filters() {
    let project = changed();
    project.run(&["accept", "adds"]).success().stdout_has("accepted a.test.fif::adds").stdout_lacks("doubles");
    project.run(&["reject"]).success().stdout_has("rejected a.test.fif::doubles");
    project.run(&["accept"]).success().stdout_has("no snapshots to review");
    project.run(&[]).failure().stdout_has("1 passed; 1 failed");
}

#[test]
fn review_asks_about_each() {
    let review = |keys: &str| {
        let project = changed();
        let ran = Ran::of(&mut project.command(&["review"]), keys).success().stdout_has("+ final stack: 10");
        (ran, project)
    };
    let (ran, project) = review("a\nr\n");
    ran.stdout_has("1 accepted, 1 rejected, 0 skipped");
    assert_eq!(project.list("snapshots"), ["a__adds.snap", "a__doubles.snap"]);
    assert!(project.snapshot("a__adds").contains("stack: 10") && project.snapshot("a__doubles").contains("stack: 4"));

    review("A").1.run(&[]).success();
    review("s?q").0.stdout_has("2 skipped");
    assert!(review("").1.has(ADDS_PENDING));
}

#[test]
fn update_overwrites_but_not_for_a_test_that_fails() {
    let project = changed();
    project.edit("a.test.fif", "DUP ADD }>c run", "DUP ADD }>c run 0 expect");
    project.run(&["--update"]).failure().stdout_has("1 snapshot updated");
    assert!(project.snapshot("a__adds").contains("stack: 10") && !project.has(ADDS_PENDING));
    assert!(project.snapshot("a__doubles").contains("stack: 4"));
}

#[test]
fn in_ci_a_missing_snapshot_fails_and_nothing_is_written() {
    let project = recorded();
    project.write("a.test.fif", "\"adds\" { 1 } test \"new\" { } test");
    project.run_in_ci(&[]).failure().stdout_has("0 passed; 2 failed").stdout_has("a__new.snap is missing");
    assert_eq!(project.list("snapshots"), ["a__adds.snap", "a__doubles.snap"]);
}

#[test]
fn obsolete_snapshots_are_reported_and_pruned_only_on_a_whole_run() {
    let project = recorded();
    project.write("gone/b.test.fif", "1").run(&[]).success();
    std::fs::remove_file(project.path("gone/b.test.fif")).unwrap();
    project.write("snapshots/rust__test.snap", "---\nsource: src/lib.rs\n---\nnot ours\n");
    project.write("a.test.fif", "\"adds\" { } skip-test");

    project.run(&["adds"]).success().stdout_lacks("obsolete");
    for narrowing in [&["adds"][..], &["a.test.fif"], &["--skip", "x"], &["--shard", "1/2"], &["--ignored"]] {
        project.run(&[&["--prune"], narrowing].concat()).misuse();
    }
    project.run(&[]).success().stdout_has("2 obsolete snapshots").stdout_has("snapshots/a__doubles.snap");
    assert!(project.has("gone/snapshots/b.snap"));
    project.run(&["--prune"]).success();
    assert_eq!(project.list("snapshots"), ["a__adds.snap", "rust__test.snap"]);
    assert!(!project.has("gone/snapshots/b.snap"));
}

#[test]
fn a_file_that_fails_to_load_or_is_ignored_keeps_its_snapshots() {
    let project = recorded();
    project.write("a.test.fif", "typo").run(&["--prune"]).failure();
    project.write(".gitignore", "a.test.fif").run(&["--prune"]).success();
    assert_eq!(project.list("snapshots").len(), 2);
}

#[test]
fn line_ends_and_encodings_are_no_change() {
    let project = recorded();
    let windows = project.read(ADDS).replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [windows.clone().into_bytes(), format!("\u{feff}{}", windows.trim_end()).into_bytes(), utf16] {
        project.write(ADDS, saved).run_in_ci(&[]).success();
    }
}

#[test]
fn a_merge_conflict_is_named_and_update_mends_it() {
    let project = recorded();
    project.edit(ADDS, "final stack: 5", "<<<<<<< HEAD\nfinal stack: 5\n=======\nfinal stack: 6\n>>>>>>> other");
    project.run(&[]).failure().stdout_has("a__adds.snap holds merge-conflict marks (line 8)");
    project.run(&["--update"]).success();
    project.run_in_ci(&[]).success();
}

#[test]
fn a_newer_format_is_refused_and_kept() {
    let project = recorded();
    project.edit(ADDS, "format 2", "format 3").run(&["--update"]).failure().stdout_has("update cargo-fift-test");
    assert!(project.read(ADDS).contains("format 3"));
}

#[test]
fn awkward_titles_get_their_own_files() {
    let titles = ["a/b", "a.b", "A b", "a b", "../../up", "<i>x</i>", "con", "тест", ""];
    let tests: String = titles.iter().enumerate().map(|(n, title)| format!("\"{title}\" {{ {n} }} test\n")).collect();
    let project = Project::with_tests(&tests);
    project.run(&[]).success();
    assert_eq!((project.list(".").len(), project.list("snapshots").len()), (2, titles.len()));
    project.run_in_ci(&[]).success().stdout_lacks("obsolete").stdout_has("a.test.fif::<i>x</i>");
}

#[test]
fn a_kill_during_an_update_leaves_each_snapshot_whole() {
    let tests = |value: u8| (0..200).map(|n| format!("\"t{n}\" {{ {value} }} test\n")).collect::<String>();
    let project = Project::with_tests(&tests(1));
    project.run(&[]).success();
    project.write("a.test.fif", tests(2));
    let mut update = project.command(&["--update"]).stdout(std::process::Stdio::null()).spawn().unwrap();
    while project.snapshot("a__t20") == "final stack: 1\n" && update.try_wait().unwrap().is_none() {}
    update.kill().unwrap();
    update.wait().unwrap();
    for n in 0..200 {
        assert!(["final stack: 1\n", "final stack: 2\n"].contains(&project.snapshot(&format!("a__t{n}")).as_str()));
    }
}
