//! A green run means that nothing changed, and that something was checked.

use crate::project::{Project, Ran};

/// Pays 0.01 TON to the address in its storage.
const PAYER: &str =
    "<{ c4 PUSH CTOS NEWC 0x18 INT 6 STUR STSLICE 10000000 INT STGRAMS 0 INT 107 STUR ENDC 1 INT SENDRAWMSG }>c";

fn paying(test: &str) -> Project {
    let project = Project::with_tests(&format!(
        "\"alice\" treasury constant alice  \"bob\" treasury constant bob\n\
         \"c.fif\" load-code <b bob s, b> deploy constant c\n\"t\" {{ {test} }} test"
    ));
    project.write("c.fif", PAYER).run(&[]).success();
    project
}

#[track_caller]
fn fails(source: &str, message: &str) {
    let prelude = "\"a\" treasury constant a  <{ 40 THROW }>c <b b> deploy constant c\n";
    Project::with_tests(&format!("{prelude}{source}")).run(&[]).failure().stdout_has(message);
}

#[test]
fn a_message_that_stops_bouncing_is_shown() {
    let project = paying("alice c GR$1 null send");
    project.edit("c.fif", "0x18", "0x10").run_in_ci(&[]).failure().stdout_has("TON, non-bounceable");
}

#[test]
fn an_amount_after_the_listed_calls_counts() {
    let project = paying("{ alice bob GR$1 null send } 1000 times  alice c GR$1 null send");
    project.edit("c.fif", "10000000", "16000000").run_in_ci(&[]).failure().stdout_has("behaviour changed");
}

#[test]
fn messages_that_are_never_delivered_are_shown() {
    for test in [
        "alice c GR$1 null post step",
        "alice c GR$1 null post 0 deliver",
        "save-chain  alice c GR$1 null post step  restore-chain",
    ] {
        let project = paying(test);
        let ran = project.edit("c.fif", "10000000", "90000000").run_in_ci(&[]).failure();
        ran.stdout_has("+ in flight: c -> bob message: value 0.09 TON");
    }
}

#[test]
fn a_change_that_no_line_shows_is_named_as_one() {
    let project = paying("alice c GR$1 null send");
    project.edit("c.fif", "}>c", "0 INT 0 INT RAWRESERVE }>c");
    project.run_in_ci(&["--gas-tolerance", "500"]).failure().stdout_has("only the checksum shows this change");
}

#[test]
fn tolerance_hides_no_wrong_upgrade() {
    let project = Project::with_tests(
        "\"v1/wallet.fif\" load-code constant v1  \"v2/wallet.fif\" load-code constant v2\n\
         \"t\" { \"a\" treasury \"up.fif\" load-code <b v2 ref, v1 ref, b> deploy GR$1 null send } test",
    );
    project.write("v1/wallet.fif", "<{ 1 INT }>c").write("v2/wallet.fif", "<{ 2 INT }>c");
    project.write("up.fif", "<{ c4 PUSH CTOS 0 PLDREFIDX SETCODE }>c").run(&[]).success();
    project
        .edit("up.fif", "0 PLD", "1 PLD")
        .run_in_ci(&["--gas-tolerance", "50"])
        .failure()
        .stdout_has("behaviour changed");
}

#[test]
fn a_drift_in_gas_hides_no_change_of_who_pays_for_forwarding() {
    let project = paying("alice c GR$1 null send");
    project.edit("c.fif", "<{", "<{ 60 INT REPEAT:<{ NOP }>").run_in_ci(&["--gas-tolerance", "500"]).success();
    project.edit("c.fif", "1 INT SEND", "0 INT SEND").run_in_ci(&["--gas-tolerance", "500"]).failure();
}

#[test]
fn a_drift_in_gas_hides_no_change_of_what_a_contract_keeps() {
    for test in ["alice c GR$1 null send", "60 advance  alice c GR$1 null post step"] {
        let project = paying(test);
        let keeping = PAYER.replace("10000000 INT", "0 INT").replace("1 INT SEND", "128 INT SEND");
        project.write("c.fif", keeping.replace("<{", "<{ 5000000 INT 0 INT RAWRESERVE")).run(&["--update"]).success();
        let tolerance = ["--gas-tolerance", "50"];
        project.edit("c.fif", "<{", "<{ CONT:<{ }> DROP <b b> PUSHREF DROP").run_in_ci(&tolerance).success();
        project.edit("c.fif", "5000000", "4999900").run_in_ci(&tolerance).failure().stdout_has("behaviour changed");
    }
}

#[test]
fn a_fixed_amount_is_known_as_one_in_a_test_that_fails_at_other_prices() {
    let project = paying("alice c GR$1 null send  tx bob to= tx-fees 6667 expect=  alice bob GR$1 null send");
    project.edit("c.fif", "<{", "<{ NOP").run_in_ci(&["--gas-tolerance", "5"]).success();
    project.edit("c.fif", "10000000", "10000001").run_in_ci(&["--gas-tolerance", "5"]).failure();
}

#[test]
fn a_drift_in_gas_hides_no_change_of_an_amount_that_follows_from_fees() {
    let less_forwarding = PAYER.replace("1 INT SEND", "0 INT SEND");
    let all_but_some = PAYER.replace("10000000 INT", "BALANCE FIRST 10000000 INT SUB");
    let twice = "alice c GR$1 null send  alice c GR$1 null send";
    for contract in [&less_forwarding, &all_but_some] {
        for is_one_test in [false, true] {
            let project = paying(twice);
            if is_one_test {
                project.edit("a.test.fif", "\"t\" {", "").edit("a.test.fif", "} test", "");
            }
            project.write("c.fif", contract).run(&["--update"]).success();
            let tolerance = ["--gas-tolerance", "50"];
            project.edit("c.fif", "<{", "<{ NOP").run_in_ci(&tolerance).success();
            project
                .edit("c.fif", "10000000", "10000001")
                .run_in_ci(&tolerance)
                .failure()
                .stdout_has("the change in fees does not account for it");
        }
    }
}

#[test]
fn a_top_level_that_checks_its_own_gas_excuses_no_amount() {
    let project = paying("alice c GR$1 null send");
    project.edit("a.test.fif", "\"t\"", "alice bob GR$1 null send 26 expect-gas  \"t\"");
    project.edit("c.fif", "1 INT SEND", "0 INT SEND").run(&["--update"]).success();
    let tolerance = ["--gas-tolerance", "50"];
    project.edit("c.fif", "<{", "<{ NOP").run_in_ci(&tolerance).success();
    project.edit("c.fif", "10000000", "10000001").run_in_ci(&tolerance).failure();
}

#[test]
fn an_amount_may_follow_from_the_top_levels_gas_or_from_gas_that_the_contract_reads() {
    let sends = "alice c GR$1 null send  ";
    for (amount, set_up) in [("BALANCE FIRST 2 RSHIFT#", sends), ("GASCONSUMED 0 INT GETGASFEE 10000000 INT ADD", "")] {
        let project = paying(sends);
        project.edit("a.test.fif", "\"t\"", &format!("{set_up}\"t\"")).edit("c.fif", "10000000 INT", amount);
        project.run(&["--update"]).success();
        project.edit("c.fif", "<{", "<{ NOP").run_in_ci(&["--gas-tolerance", "50"]).success();
    }
}

#[test]
fn the_shard_that_a_contract_deploys_into_counts() {
    // Deploys the state in its storage at the address that follows the first or the second reference.
    let deployer =
        "<{ c4 PUSH CTOS DUP 0 PLDREFIDX SWAP 1 PLDREFIDX CTOS NEWC 0x10 INT 6 STUR STSLICE 10000000 INT STGRAMS
        6 INT 108 STUR STREF ENDC 1 INT SENDRAWMSG }>c";
    let project = Project::with_tests(
        "\"alice\" treasury constant alice  \"c.fif\" load-code <b b> deploy constant c
        \"child.fif\" load-code <b c s, b> state-init 8 with-fixed-prefix constant init
        { <b init rot address-near s, b> } : near
        c <b init ref, c near ref, alice near ref, b> set-storage
        \"t\" { alice c GR$1 null send  tx true deploy= expect-tx } test",
    );
    project.write("c.fif", deployer).write("child.fif", "<{ }>c").run(&[]).success();
    let tolerance = ["--gas-tolerance", "50"];
    project.edit("c.fif", "<{", "<{ NOP").run_in_ci(&tolerance).success();
    project.edit("c.fif", "1 PLD", "2 PLD").run_in_ci(&tolerance).failure().stdout_has("behaviour changed");
}

#[test]
fn a_snapshot_of_what_has_no_content_to_show_is_pointed_out() {
    let project = Project::with_tests("variable v  \"t\" { v \"box\" snapshot  v @ \"value\" snapshot } test");
    project.run(&[]).success().stdout_has("the snapshot \"box\" holds only `<box>`").stdout_lacks("\"value\"");
}

#[test]
fn more_set_up_changes_no_snapshot() {
    let project = paying("alice c GR$1 null send");
    project.edit("a.test.fif", "\"t\"", "alice c GR$1 null send  \"t\"").run_in_ci(&[]).success();
}

#[test]
fn code_behind_a_library_cell_counts_as_that_code() {
    let project = Project::with_tests(
        "\"wallet.fif\" load-code add-library constant code\n\
         \"t\" { code \"code\" snapshot  { \"a\" treasury code <b 3 roll 8 u, b> deploy GR$1 null send } 1 over execute 2 swap execute } test",
    );
    project.write("wallet.fif", "<{ ACCEPT }>c").run(&[]).success();
    let snapshot = project.snapshot("a__t");
    assert!(snapshot.contains("<library wallet ") && snapshot.contains("a -> wallet#2 message"), "{snapshot}");
    project.edit("wallet.fif", "ACCEPT", "ACCEPT NOP").run(&["--gas-tolerance", "60"]).success();
    let methods = project.run(&["gas", "--format", "json"]).success().json()["methods"].clone();
    assert_eq!(
        (methods[0]["contract"].as_str(), methods[0]["calls"].as_u64(), methods[0]["code_bits"].as_u64()),
        (Some("wallet"), Some(2), Some(24))
    );
}

#[test]
fn what_is_left_unused_fails() {
    fails("\"forgot\" { 0 expect }  \"t\" { } test", "the block after \"forgot\" is left on the stack");
    fails("\"t\" { { 0 expect } } test", "a block is left");
    fails("\"t\" { a c GR$1 null send  tx c to= true success= } test", "a pattern is left");
    fails("\"t\" { 8 any-uint 1 8 any-uint { drop } for-all } test", "a generator is left");
    fails("\"t\" { a c GR$1 null no-bounce } test", "a message is left");
    fails("\"t\" { \"drop\" action } test", "an action is left");
    fails("\"t\" { tx c to=  <{ 40 THROW }>c run 40 expect-exit } test", "a pattern is left");
    fails("\"forgot\"  \"t\" { } test", "\"forgot\" is left on the stack, and names no test");
}

#[test]
fn a_pattern_that_nothing_could_match_rules_nothing_out() {
    for pattern in ["a from= c from=", "5 value>= 4 value<=", "7 gas= 6 gas<="] {
        for question in ["expect-no-tx", "count-tx"] {
            fails(
                &format!("\"t\" {{ a c GR$1 null send  tx {pattern} {question} }} test"),
                "no transaction could match",
            );
        }
    }
    let narrow = "\"a\" treasury dup GR$1 null send  tx 4 value>= 4 value<= 4 value= 4 value= expect-no-tx";
    Project::with_tests(narrow).run(&[]).success();
}

#[test]
fn questions_asked_after_every_step_see_each_new_transaction() {
    let source = "\"a\" treasury constant a  \"b\" treasury constant b  <{ 40 THROW }>c <b b> deploy constant c
        { a b GR$1 null post } 100 times  a c GR$1 null post
        0 { 1+ step  tx b to= count-tx over expect=  tx c to= expect-no-tx  tx GR$2 value>= count-tx 0 expect=
          tx GR$2 value<= count-tx over expect=  b balance-change over GR$1 6667 - * expect= } 100 times drop
        save-chain  step  tx c to= expect-tx  restore-chain  tx c to= expect-no-tx
        step  \"last\" type  tx c to= expect-no-tx";
    Project::with_tests(source)
        .run(&[])
        .failure()
        .stdout_has("a transaction matches: to contract")
        .stdout_has("output:\n  last");
}

#[test]
fn exit_code_zero_does_not_excuse_a_message_that_was_never_accepted() {
    let sends = "<{ }>c <b b> deploy null send-external  0 expect-exit";
    fails(&format!("\"t\" {{ {sends} }} test"), "rejected the external message");
    Project::with_tests(&format!("{sends} expect-rejected")).run(&[]).success();
}

#[test]
fn an_expectation_about_the_top_levels_cascade_is_pointed_out() {
    let project = Project::with_tests(
        "{ \"a\" treasury dup GR$1 null send } : go  go\n\
         \"forgot\" { expect-success } test  \"sends\" { go expect-success } test",
    );
    let ran = project.run(&[]).success().stdout_has("::forgot: `expect-success` checked the top level's last cascade");
    ran.stdout_lacks("::sends: ");
}

#[test]
fn an_expectation_about_a_cascade_that_never_ran_fails() {
    fails("\"t\" { tx false success= expect-no-tx } test", "the last cascade has no transactions");
    for question in ["tx count-tx", "total-fees", "total-gas", "a balance-change", "emitted count"] {
        fails(&format!("\"t\" {{ {question} 0 expect= }} test"), "no message has been sent");
    }
    for question in ["tx count-tx", "total-gas", "c balance-change", "emitted count"] {
        fails(&format!("\"t\" {{ a c GR$1 null post  {question} 0 expect= }} test"), "a cascade that never ran");
    }
    Project::with_tests("\"a\" treasury dup GR$1 null post  { tx count-tx 0= } { step } while").run(&[]).success();
    fails("\"t\" { a c GR$1 null post  tx expect-no-tx } test", "the last cascade has no transactions");
    fails("\"t\" { a a GR$1 null send  a c GR$1 null post  0 expect-exit } test", "has not run yet");
    fails("\"t\" { a c GR$1 null post { 0 assume } all-orders } test", "turned down all of 1 order");
}

#[test]
fn a_program_may_end_only_at_the_end_of_its_file() {
    for word in ["bye", "quit", "0 halt"] {
        fails(&format!("\"t\" {{ {word} 0 expect }} test"), "the test was ended before its end");
        fails(&format!("{word} 0 expect"), "the file was ended before its end");
        fails(&format!("8 any-uint {{ drop {word} }} for-all"), "the search was ended before its end");
        Project::with_tests(&format!("1 {word} // done\n/* really\n*/\n")).run(&[]).success();
    }

    let project = Project::with_tests("\"one\" { } test\n\"two\" { } test bye");
    project.run(&[]).success();
    project.write("script.fif", "bye").edit("a.test.fif", "\"two\"", "\"script.fif\" include \"two\"");
    project.run(&["--prune"]).failure().stdout_has("script.fif:1");
    assert_eq!(project.list("snapshots").len(), 2);
}

#[test]
fn no_other_way_out_skips_checks_unseen() {
    for leaving in ["{ drop } call/cc", "skip-to-eof"] {
        fails(&format!("\"t\" {{ {leaving} 0 expect }} test"), "the test was ended before its end");
    }
    for leaving in ["skip-to-eof", "library dup"] {
        fails(&format!("{leaving}\n\"t\" {{ 0 expect }} test"), "the file was ended before its end");
    }
    Project::with_tests("\"t\" { { execute } call/cc } test skip-to-eof\nSome notes.").run(&[]).success();
    fails("\"t\" { a 0 5 >address GR$1 null send  1000 expect-gas<= } test", "no code ran");
    Project::with_tests("1 \"x\" snapshot  \"t\" { } test").run(&[]).success().stdout_has("adds to no test's snapshot");
}

#[test]
fn in_ci_a_run_must_check_something() {
    Project::new().run(&[]).success();
    Project::new().run_in_ci(&[]).failure().stdout_has("error: no tests found");

    let project = Project::with_tests("\"one\" { } test  \"later\" { } skip-test");
    project.run(&[]).success();
    project.run(&["tets"]).success();
    project.run_in_ci(&["tets"]).failure().stdout_has("error: no tests match");
    project.run_in_ci(&["tets", "--shard", "2/2"]).failure();
    project.run_in_ci(&["later"]).failure().stdout_has("no test ran");
    project.run_in_ci(&["gas", "tets"]).failure();
    for passing in [&["--shard", "3/3"][..], &["--list", "tets"], &["--test", "meant for another target"]] {
        project.run_in_ci(passing).success();
    }

    project.write("b.test.fif", "oops \"one more\" { 0 expect } test");
    project.run(&["one"]).success().stdout_has("note: b.test.fif fails at its top level");
    project.run_in_ci(&["one"]).failure().stdout_has("error: b.test.fif fails at its top level");
    for passing in [&["a.test.fif"][..], &["--skip", "b.test.fif"], &["--shard", "1/3"]] {
        project.run_in_ci(passing).success();
    }
}

#[test]
fn a_gas_gate_follows_renamed_files_and_must_compare_something() {
    let project = Project::with_tests("\"one\" { <{ NOP }>c run } test");
    project.write("b.test.fif", "\"two\" { <{ }>c run } test").run(&[]).success();
    project.commit();
    let gate = ["gas", "--against", "HEAD", "--fail-above", "0"];
    for name in ["a.test.fif", "b.test.fif"] {
        std::fs::remove_file(project.path(name)).unwrap();
    }
    project.write("sub/z.test.fif", "\"one\" { <{ NOP NOP }>c run } test");
    project.run(&gate).failure().stdout_has("sub/z.test.fif::one run code 23 41");

    project.edit("sub/z.test.fif", "one", "new").run(&gate).success().stderr_has("no gas was compared");
    project.run_in_ci(&gate).failure().stderr_has("no gas was compared");
}

#[test]
fn a_gas_gate_follows_renamed_accounts_and_ops() {
    let project = paying("alice c GR$1 7 <op send  alice bob GR$1 null send");
    project.commit();
    let gate = ["gas", "--against", "HEAD", "--fail-above", "0"];
    project.write("vault.fif", PAYER).edit("a.test.fif", "\"c.fif\"", "7 \"pay\" op-name  \"vault.fif\"");
    project.run(&gate).success().stdout_has("3 unchanged, 0 new, 0 gone");
    project.edit("vault.fif", "<{", "<{ NOP").run(&gate).failure().stdout_has("alice -> vault pay");

    project.edit("a.test.fif", "7 <op", "8 <op").run(&gate).success().stdout_has("2 unchanged, 1 new, 1 gone");
}

#[cfg(unix)]
#[test]
fn pruning_deletes_nothing_live_through_links() {
    use std::os::unix::fs::symlink;

    let project = Project::with_tests("\"x\" { 1 } test \"gone\" { } test");
    project.write("sub/b.test.fif", "\"y\" { 1 } test").write("snapshots/.keep", "");
    symlink("../snapshots", project.path("sub/snapshots")).unwrap();
    project.run(&[]).success().stdout_lacks("obsolete");
    project.edit("a.test.fif", "\"gone\" { } test", "").run(&["--prune"]).success();
    let live = [".keep", "a__x.snap", "b__y.snap"];
    assert_eq!(project.list("snapshots"), live);

    Ran::of(project.command(&["--prune"]).current_dir(project.path("sub")), "").success();
    project.write("sub/b.test.fif", "typo").run(&["--prune"]).failure();
    std::fs::remove_file(project.path("a.test.fif")).unwrap();
    symlink("unmounted", project.path("a.test.fif")).unwrap();
    project.run(&["--prune"]).failure();
    assert_eq!(project.list("snapshots"), live);
}

#[test]
fn a_snapshot_that_is_out_of_date_is_never_accepted() {
    let changed = || {
        let project = Project::with_tests("\"t\" { 1 } test");
        project.run(&[]).success();
        project.edit("a.test.fif", "1", "2").run(&[]).failure();
        project
    };
    let project = changed();
    project.edit("a.test.fif", "2", "2 0 expect").run(&[]).failure();
    assert_eq!(project.list("snapshots"), ["a__t.snap"]);

    for (edit, command) in [("2 0 expect", "accept"), ("3", "accept"), ("3", "review")] {
        let project = changed();
        Ran::of(&mut project.edit("a.test.fif", "2", edit).command(&[command]), "a")
            .failure()
            .stderr_has("out of date");
        assert_eq!(project.snapshot("a__t"), "final stack: 1\n");
    }
}

#[test]
fn the_rerun_command_repeats_the_failure() {
    let project = Project::with_tests(
        "\"skipped\" { 0 expect } skip-test  \"plain\" { } test\n\
         \"rare\" { 0 9999 any-between { 3777 <> expect } for-all } test",
    );
    project.run(&["--ignored"]).failure().stdout_has("rerun: cargo fift-test --exact a.test.fif::skipped --ignored\n");
    let ran = project.run_in_ci(&["rare", "--fuzz-runs", "200000", "--fuzz-seed", "5", "--gas-tolerance", "1.5"]);
    ran.failure().stdout_has("--exact a.test.fif::rare --fuzz-runs 200000 --fuzz-seed 5 --gas-tolerance 1.5\n");
    project.run_in_ci(&["plain"]).failure().stdout_has("CI=true cargo fift-test --exact a.test.fif::plain\n");
}

#[test]
fn cargo_insta_is_told_which_snapshots_are_in_use() {
    let project = Project::with_tests("\"kept\" { 1 } test  \"skipped\" { } test  \"gone\" { } test");
    project.run(&[]).success();
    project.write("a.test.fif", "\"kept\" { 2 } test  \"skipped\" { } skip-test");
    let mut command = project.command(&[]);
    command.env("INSTA_SNAPSHOT_REFERENCES_FILE", project.path("references"));
    Ran::of(command.env("INSTA_CARGO_INSTA", "1").env("INSTA_FORCE_PASS", "1"), "").success();
    let references = project.read("references");
    let names: Vec<&str> = references.lines().filter_map(|path| path.rsplit(['/', '\\']).next()).collect();
    assert_eq!(names, ["a__kept.snap", "a__kept.snap.new", "a__skipped.snap"]);

    Ran::of(project.command(&[]).env("INSTA_UPDATE", "always"), "").success().stdout_has("1 snapshot updated");
}
