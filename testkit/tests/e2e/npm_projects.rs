//! The projects in `tests/projects`, built by the real compilers from npm. `.ci/projects` installs those and runs these.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use crate::project::{Project, Ran};

const PROJECTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/projects");

const BEE_TESTS: &str = r#""alice" treasury constant alice
"Bee" load-code constant code
code <b 0 40 u, b> deploy constant bee
{ alice bee GR$1 <b 0xbee5 32 u, 4 roll 32 u, b> send expect-success } : carry
"light" { 5 carry  0 bee "total" get 17 expect= } test
"heavy" { 500 carry } test
"#;

const TOWER_TESTS: &str = r#""alice" treasury constant alice
"Tower" load-code <b 0 32 u, b> deploy constant tower
"high" { alice tower GR$1 <b 300 32 u, b> send expect-success } test
"#;

/// A copy of one of the projects, with a test file.
fn copy_of(name: &str, tests: &str) -> Project {
    let project = Project::with_tests(tests);
    let original = Path::new(PROJECTS).join(name).join(".");
    Ran::of(project.program("cp", &["-R"]).args([&original, Path::new(".")]), "").success();
    let modules = Path::new(PROJECTS).join("node_modules");
    assert!(modules.is_dir(), "run `npm ci` in {PROJECTS} first");
    symlink(modules, project.path("node_modules")).unwrap();
    project
}

impl Project {
    fn npm_program(&self, name: &str, args: &[&str]) -> Ran {
        Ran::of(&mut self.program(&self.path("node_modules/.bin").join(name).to_string_lossy(), args), "")
    }

    /// The line of `tvm boc` with the hash of a file or of a contract.
    #[track_caller]
    fn hash_of(&self, code: &str) -> String {
        let ran = Ran::of(&mut self.program(env!("CARGO_BIN_EXE_tvm"), &["boc", code]), "");
        ran.success().stdout_has("hash: ").stdout.lines().next().unwrap().to_owned()
    }
}

#[test]
#[ignore = "needs the npm compilers"]
fn tolk_has_its_names_and_lines_in_every_report() {
    let project = copy_of("acton", BEE_TESTS);
    let ran = project.run(&["--lcov", "lcov.info", "--gas-profile"]).failure().stdout_has("1 passed; 1 failed");
    let ran = ran.stdout_has("alice -> Bee Carry").stdout_has("ERR_TOO_HEAVY");
    let ran = ran.stdout_has("contracts/Bee.tolk:42 in onInternalMessage").stdout_has("assert (load.total < 1000)");
    ran.stdout_has("withPollen").stdout_lacks("assembly");
    let lcov = project.read("lcov.info");
    assert!(
        ["SF:contracts/Bee.tolk\n", "FNDA:2,doubled\n", "DA:42,2\n", "DA:44,1\n"].iter().all(|it| lcov.contains(it)),
        "{lcov}"
    );

    let ran = project.run(&["mutate", "light", "--no-snapshots"]).failure();
    ran.stdout_has("survived contracts/Bee.tolk:42 in Bee onInternalMessage: 101 THROWIFNOT -> never throws");

    let commands = "break Bee.tolk:29\ncontinue\nlocals\nbreak exception\ncontinue\nlocals\nlocals nothing\n";
    let ran = Ran::of(&mut project.command(&["debug", "heavy"]), commands).success().stdout_has("\ngrams = 1000\n");
    let ran =
        ran.stdout_has("\nmsg = Carry { grams: 500 }").stdout_has("\nload = Load { total: 1007, mood: Mood.Calm }");
    ran.stdout_has("\nisFirst = true").stdout_has("\nbefore = null").stdout_has("no variable here is called nothing");
}

#[test]
#[ignore = "needs the npm compilers"]
fn acton_dependencies_come_from_the_present_sources() {
    let tests = r#""Bee" load-code constant code
        "t" { 0 "Hive" load-code <b b> deploy "bee" get  code add-library expect=  code expect= } test"#;
    let project = copy_of("acton", tests);
    project.write("gen/Bee.code.tolk", "out of date").run(&[]).success();
    let before = project.hash_of("Hive");
    project.edit("contracts/shared/errors.tolk", "101", "102").run(&["--update"]).success();
    assert_ne!(project.hash_of("Hive"), before);
    assert_eq!(project.hash_of("contracts/Hive.tolk"), project.hash_of("Hive"));

    project.edit("contracts/Bee.tolk", "grams * 2", "gram * 2");
    project.run(&[]).failure().stdout_has("contracts/Bee.tolk:23:17: error: undefined symbol `gram`");
}

#[test]
#[ignore = "needs the npm compilers"]
fn get_calls_a_function_by_its_source_name_or_says_why_not() {
    let call = |function: &str| format!("\"{function}\" {{ 3 1 bee \"{function}\" get 10 expect= }} test\n");
    let tests = BEE_TESTS.to_owned() + &["withPollen", "doubled", "neverCalled"].map(call).concat();
    let ran = copy_of("acton", &tests).run(&["--skip", "heavy"]).failure().stdout_has("withPollen ... ok");
    ran.stdout_has("`doubled` was inlined into its callers").stdout_has("`neverCalled` was left out of the code");

    let calls = r#""half" { 7 1 tower "halve" get 3 expect= } test  "check" { 7 1 tower "check_height" get } test"#;
    let ran = copy_of("blueprint", &format!("{TOWER_TESTS}{calls}")).run(&["--skip", "high"]).failure();
    ran.stdout_has("half ... ok").stdout_has("`check_height` was inlined into its callers");
}

#[test]
#[ignore = "needs the npm compilers"]
fn func_has_its_lines_from_a_source_and_from_an_artifact() {
    let project = copy_of("blueprint", TOWER_TESTS);
    let fails_at_its_line = |project: &Project| {
        let ran = project.run(&[]).failure().stdout_has("contracts/imports/limits.fc:4 in check_height");
        ran.stdout_has("throw_unless(error::too_high, height < 100);").stdout_lacks("assembly");
    };
    fails_at_its_line(&project);
    fails_at_its_line(project.edit("a.test.fif", "\"Tower\"", "\"contracts/tower.fc\""));

    project.write(
        "all.fc",
        ["imports/words", "imports/limits", "tower"].map(|it| format!("#include \"contracts/{it}.fc\";\n")).concat(),
    );
    project.npm_program("func-js", &["--artifact", "tower.json", "all.fc"]).success();
    fails_at_its_line(project.edit("a.test.fif", "contracts/tower.fc", "tower.json"));
    let ran = project.edit("contracts/imports/limits.fc", "100", "101").run(&[]).failure();
    ran.stdout_has("tower.json (assembly):").stdout_has("its source now compiles to other code");
}

#[test]
#[ignore = "needs the npm compilers"]
fn func_has_its_lines_where_marks_would_change_its_stack_moves() {
    let project = copy_of("blueprint", r#""t" { 1 2 3 3 "drawbridge.fc" load-code <b b> deploy "raise" get } test"#);
    let source = "() recv_internal() { }
        int raise(int near, int far, int chain) method_id {
            if (near == 9) {
                return far - chain;
            }
            throw_if(55, chain == 3);
            return chain * near + far;
        }";
    project.write("drawbridge.fc", source);
    project.run(&[]).failure().stdout_has("at 55 THROWIF, drawbridge.fc:6 in raise").stdout_lacks("assembly");

    project.npm_program("func-js", &["--boc", "ordinary.boc", "drawbridge.fc"]).success();
    assert_eq!(project.hash_of("drawbridge.fc"), project.hash_of("ordinary.boc"));
    project
        .write("wrappers/Marked.compile.ts", "export const compile = { targets: ['drawbridge.fc'], debugInfo: true }");
    assert_ne!(project.hash_of("Marked"), project.hash_of("ordinary.boc"));
}

#[test]
#[ignore = "needs the npm compilers"]
fn blueprint_contracts_get_the_hashes_that_blueprint_gives() {
    let project = copy_of("blueprint", "");
    let names = ["Banner", "Flag", "Gate", "Moat", "Tower"];
    let ours = names.map(|name| project.hash_of(name));
    project.write("package.json", "{}").npm_program("blueprint", &["build", "--all"]).success();
    assert_eq!(ours, names.map(|name| project.hash_of(&format!("build/{name}.compiled.json"))));

    project.edit("wrappers/Gate.compile.ts", "optimizationLevel: 0", "optimizationLevel: 2");
    assert_ne!(project.hash_of("Gate"), project.hash_of("build/Gate.compiled.json"));
}

#[test]
#[ignore = "needs the npm compilers"]
fn each_contract_is_built_from_what_its_own_hook_writes() {
    let colour = |name: &str| format!(r#"0 "{name}" load-code <b b> deploy "colour" get"#);
    let (flag, pennant) = (colour("Flag"), colour("Pennant"));
    let project = copy_of("blueprint", &format!("{flag} 5 expect=  {pennant} 6 expect=  {flag} 5 expect="));
    // Older releases of Blueprint register ts-node when they build, as this hook does.
    let build_flag = "require('ts-node/register'); await require('@ton/blueprint').compile('Flag'); writeFileSync(";
    let pennant = project.read("wrappers/Flag.compile.ts").replace("return 5", "return 6");
    project.write("wrappers/Pennant.compile.ts", pennant.replace("writeFileSync(", build_flag));
    project.write("b.test.fif", format!("{flag} 5 expect=")).run(&["-j1"]).success().stdout_has("2 passed");
}

#[test]
#[ignore = "needs the npm compilers"]
fn func_that_blueprint_builds_with_marks_keeps_that_code() {
    let project = copy_of("blueprint", TOWER_TESTS);
    project.edit("wrappers/Tower.compile.ts", "targets:", "debugInfo: true, targets:");
    project.write("package.json", "{}").npm_program("blueprint", &["build", "Tower"]).success();
    assert_eq!(project.hash_of("Tower"), project.hash_of("build/Tower.compiled.json"));
    project.run(&[]).failure().stdout_has("contracts/imports/limits.fc:4 in check_height");
}

#[test]
#[ignore = "needs the npm compilers"]
fn a_tolk_source_gives_types_without_being_a_contract() {
    let tests = r#""alice" treasury constant alice  "extra.tolk" load-types
        "t" { alice "Built" load-code "Cellar" new deploy GR$1 "Stow" new 3 "jars" with send  "Label" new >cell } test"#;
    let project = copy_of("acton", tests);
    let entry = "\n[contracts.Built]\nsrc = 'built.fif'\ntypes = 'built.tolk'\n";
    project.write("Acton.toml", project.read("Acton.toml") + entry).write("built.fif", "<{ }>c");
    let types = "struct Cellar { jars: uint8 }\nstruct (0x00000007) Stow { jars: uint8 }\n";
    project.write("built.tolk", format!("{types}contract Built {{ storage: Cellar, incomingMessages: Stow }}"));
    project.write("extra.tolk", "struct Label { year: uint16 }\ncontract Extra { storage: Label }");
    project.run(&[]).success();
    assert!(project.snapshot("a__t").contains("alice -> Built Stow"), "{}", project.snapshot("a__t"));
}

#[test]
#[ignore = "needs the npm compilers"]
fn tact_contracts_get_the_hashes_that_tact_gives() {
    let tests = r#""t" { 4 1 "Tree" load-code <b b> deploy "rings" get 8 expect= } test"#;
    let project = copy_of("tact", tests);
    project.npm_program("tact", &["--config", "tact.config.json"]).success();
    for (name, contract) in [("Orchard", "Orchard"), ("Tree", "Tree"), ("orchard", "Orchard")] {
        assert_eq!(project.hash_of(name), project.hash_of(&format!("output/orchard_{contract}.code.boc")));
    }
    let ran = project.run(&["--coverage"]).failure().stdout_has("`rings` was inlined into its callers");
    ran.stdout_has("Tree is shown as assembly: Tact gives no source lines");
}

#[test]
#[ignore = "needs the npm compilers"]
fn init_writes_a_passing_test_for_each_contract() {
    for (name, contracts, file, data) in [
        ("acton", 2, "Bee", r#""Load" new"#),
        ("blueprint", 5, "Moat", r#""Moat$Init" new"#),
        ("tact", 2, "Tree", r#""Tree$Init" new"#),
    ] {
        let project = copy_of(name, "");
        fs::remove_file(project.path("a.test.fif")).unwrap();
        project.run(&["init"]).success();
        project.run(&[]).success().stdout_has(&format!("{contracts} passed"));
        let written = project.read(&format!("tests/{file}.test.fif"));
        assert!(written.contains(data), "{written}");
    }
}
