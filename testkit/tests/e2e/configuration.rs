//! `fift-test.toml`, and the limits in it.

use crate::project::Project;

#[test]
fn an_unknown_key_is_misuse_even_without_tests() {
    let project = Project::new();
    project.write("fift-test.toml", "# mine\nverison = 9");
    project.run(&[]).misuse().stderr_has("fift-test.toml:2: unknown key `verison`");
}

#[test]
fn the_nearest_file_governs_and_its_paths_start_there() {
    let project = Project::new();
    project.write("app/fift-test.toml", "include = ['lib']").write("fift-test.toml", "version = 3");
    project.write("app/lib/seven.fif", "7 constant seven").write("app/lib/code.fif", "<{ GASCONSUMED }>c");
    project.write("app/tests/a.test.fif", "\"seven.fif\" include seven 7 expect= \"code.fif\" load-code run");
    project.run(&[]).success();
    crate::project::Ran::of(project.command(&[]).current_dir(project.path("app/tests")).env("CI", "1"), "").success();
    project.write("app/fift-test.toml", "include = ['nowhere']").run(&[]).misuse().stderr_has("does not exist");
}

#[test]
fn files_are_read_as_people_save_them() {
    let project = Project::new();
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let with_mark = |text: &str| format!("\u{feff}{text}").into_bytes();
    let in_code_page = |text: &str| [text.as_bytes(), b" \xf2\xe5\xf1\xf2"].concat();
    let with_cr_alone = |text: &str| text.replace('\n', "").into_bytes();
    for save in [&utf16 as &dyn Fn(&str) -> Vec<u8>, &with_mark, &in_code_page, &with_cr_alone] {
        project.write("fift-test.toml", save("version\t= 3\r\n#"));
        project.write("a.test.fif", save("// t\r\n\"t\" {\r\n\t<{ GASCONSUMED }>c run 6 expect-exit\r\n} test //"));
        project.run(&[]).success().stdout_has("a.test.fif::t ... ok");
    }
}

#[test]
fn the_dialect_is_opt_in() {
    let project = Project::with_tests("0 <{ ZEROSWAPIFNOT }>c run depth 2 expect=");
    project.run(&[]).failure();
    project.write("fift-test.toml", "dialect = 'everscale'").run(&[]).success();
}

#[test]
fn past_a_limit_one_test_fails() {
    for (limit, body, message) in [
        ("time = 0.2", "{ 0 } until", "set `time` under [limits]"),
        ("time = 0.2\ngas = 100_000_000_000", "<{ AGAIN:<{ }> }>s runvmcode", "set `time` under [limits]"),
        ("gas = 10000", "<{ AGAIN:<{ }> }>s runvmcode", "more than 10000 gas"),
        ("test-gas = 10000", "<{ AGAIN:<{ }> }>s runvmcode", "more than 10000 gas"),
        ("test-gas = 10000", "{ <{ }>c run 0 } until", "more than 10000 gas"),
        ("gas = 1000", "<{ AGAIN:<{ }> }>c run", "exit code -14: out of gas; the limit is 1000"),
        ("stack = 1000", "{ 1 0 } until", "more than 1000 values"),
        ("depth = 1000", "{ dup execute 1 } dup execute", "more than 1000 calls"),
        ("string = 1000", "\"a\" { dup $+ 0 } until", "longer than 1000 bytes"),
        ("memory = 20_000_000", "null { 1 swap cons 0 } until", "more than 20000000 bytes"),
        ("memory = 20_000_000", "<{ ONE AGAIN:<{ 15 0 BLKPUSH }> }>c run", "more than 20000000 bytes"),
        ("memory = 20_000_000", "<{ NULL AGAIN:<{ SINGLE DUP c7 POP }> }>s runvmcode", "more than 20000000 bytes"),
        ("output = 1000", "{ .\"again\" 0 } until", "longer than 1000 bytes"),
    ] {
        let project = Project::with_tests(&format!("\"runaway\" {{ {body} }} test \"next\" {{ <{{ }}>c run }} test"));
        project.write("fift-test.toml", format!("[limits]\n{limit}"));
        project.run(&["--test-threads", "1"]).failure().stdout_has(message).stdout_has("1 passed; 1 failed");
    }
}
