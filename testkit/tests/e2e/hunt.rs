//! `hunt` finds each kind of bug, writes a test that tells the bug from its fix, and is silent about sound contracts.

use std::fs;
use std::path::{Path, PathBuf};

use crate::project::{Project, Ran};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures").join(name)
}

/// A copy of a folder of `fixtures`, without its snapshots.
fn copy_of(folder: &str) -> Project {
    let project = Project::new();
    for inner in ["", "contracts"] {
        let entries = fs::read_dir(fixture(folder).join(inner)).into_iter().flatten().map(Result::unwrap);
        for entry in entries.filter(|entry| entry.path().is_file()) {
            let name = Path::new(inner).join(entry.file_name());
            project.write(name.to_str().unwrap(), fs::read(entry.path()).unwrap());
        }
    }
    project
}

/// A folder of `fixtures/hunt`, with its bug.
fn planted(name: &str) -> Project {
    let project = copy_of(&format!("hunt/{name}"));
    project.write("a.test.fif", project.read("test.fif"));
    install(&project, "buggy.boc");
    project
}

fn install(project: &Project, code: &str) {
    fs::copy(project.path(code), project.path("contract.boc")).unwrap();
}

/// One of the four searches that a hunt is made of, with so many transactions.
fn hunt(project: &Project, transactions: u32) -> Ran {
    project.run(&["hunt", "--transactions", &(4 * transactions).to_string(), "--shard", "1/4"])
}

/// Hunts the bug, runs its finding, fixes the contract, and does both again.
#[track_caller]
fn finds(name: &str, transactions: u32, finding: &str) -> (Ran, String) {
    let project = planted(name);
    let ran = hunt(&project, transactions).failure();
    let file = format!("{finding}.test.fif");
    assert_eq!(project.list("findings"), [file.as_str()], "{}", ran.stdout);
    project.run_in_ci(&["findings"]).failure().stdout_has("0 passed; 1 failed");

    install(&project, "fixed.boc");
    project.run_in_ci(&["findings"]).success().stdout_has("1 passed");
    hunt(&project, transactions).success().stdout_has("nothing found").stdout_has("no proof of safety");
    (ran, project.read(&format!("findings/{file}")))
}

#[test]
fn an_op_that_no_test_uses_pays_the_stranger() {
    let (ran, test) = finds("vault", 100, "ton-vault-7b3e90aa");
    ran.stdout_has("vault -> the-stranger").stdout_has("at SENDRAWMSG in recv_internal");
    assert!(test.contains("stranger c GR$0.1  0x7b3e90aa <op stranger s,  send"), "{test}");
}

#[test]
fn a_magic_field_replaces_the_code() {
    let (_, test) = finds("upgradable", 100, "code-upgradable-2508d66a");
    assert!(test.contains("5357790 24 u,"), "{test}");
}

#[test]
fn a_signed_message_works_twice() {
    let (_, test) = finds("signer", 100, "replay-signer");
    assert!(test.contains("\"pays what is signed\" 1 test-message send-raw"), "{test}");
}

#[test]
fn a_spoiled_signature_is_accepted() {
    finds("eager", 100, "signature-eager").0.stdout_has("at ACCEPT in recv_external");
}

#[test]
fn a_negative_amount_in_a_reference_pays_in_three_steps() {
    finds("ledger", 2000, "ton-ledger-1d3a0001-2f90aa03-6b11c402");
}

#[test]
fn a_stored_number_and_a_wait_open_the_way() {
    let (_, test) = finds("locker", 2000, "ton-locker-a11ce01-50be0003-7d1a1002");
    assert!(test.contains("-90227 32 i,") && test.contains(" advance "), "{test}");
}

#[test]
fn a_dictionary_is_built_for_a_negative_amount() {
    finds("payroll", 1000, "ton-payroll-9a110002");
}

#[test]
fn computed_operands_are_solved_across_steps() {
    finds("dials", 2500, "destroy-dials-d1a10001-d1a10002-d1a10003");
}

#[test]
fn a_seat_that_is_granted_is_a_finding_and_one_that_anyone_may_take_is_none() {
    finds("council", 1500, "takeover-council-c0c10001");
}

#[test]
fn what_is_bought_has_expired_or_is_shown_by_a_test_is_no_finding() {
    let project = copy_of("hunt/commons");
    project.write("a.test.fif", project.read("test.fif"));
    install(&project, "fixed.boc");
    hunt(&project, 1500).success().stdout_has("100.0%");
    project.edit("a.test.fif", "bob c GR$6 0xc0330005 <op send", "");
    hunt(&project, 300).failure().stdout_has("finding destroy-commons-c0330005");
}

/// A project whose one contract has this code and data.
fn assembled(code: &str, data: &str, tests: &str) -> Project {
    Project::with_tests(&format!(
        r#""alice" treasury constant alice  "owner" keypair constant public constant private
        <{{ {code} }}>c <b {data} b> deploy "c" named constant c  {tests}"#
    ))
}

/// Sends the whole balance to the sender of the message.
const PAY_SENDER: &str = "INMSG_SRC NEWC b{010000} STSLICECONST STSLICE 111 INT STZEROES ENDC 128 INT SENDRAWMSG";

#[test]
fn a_common_comment_is_guessed_from_its_hash() {
    let check = r#"DROP 32 LDU NIP SHA256U "withdraw all" $>B Bhashu INT EQUAL IFNOTRET"#;
    let project = assembled(&format!("{check} {PAY_SENDER}"), "", r#""exists" { } test"#);
    hunt(&project, 100).failure().stdout_has("withdraw all");
    assert!(project.read("findings/ton-c-0.test.fif").contains(r#"stranger c GR$0.1  "withdraw all"  send"#));
}

#[test]
fn an_abi_gives_a_comment_that_cannot_be_guessed() {
    let check = r#"DROP 32 LDU NIP SHA256U "open sesame" $>B Bhashu INT EQUAL IFNOTRET"#;
    let project = Project::with_tests(r#""c.fif" load-code <b b> deploy constant c"#);
    project.write("c.fif", format!("<{{ {check} {PAY_SENDER} }}>c"));
    hunt(&project, 100).success();
    let receiver = r#"{ "receiver": "internal", "message": { "kind": "text", "text": "open sesame" } }"#;
    project.write("c.abi", format!(r#"{{ "name": "c", "types": [], "receivers": [{receiver}] }}"#));
    hunt(&project, 100).failure().stdout_has("open sesame");
}

#[test]
fn a_stored_reference_gets_the_fields_that_a_later_step_reads() {
    let code = format!(
        "DROP 32 LDU SWAP DUP 5 EQINT IFJMP:<{{ DROP PLDREF NEWC STREF ENDC c4 POP }}> 6 EQINT IFNOTRET
        c4 PUSH CTOS PLDREF CTOS 16 LDU 64 PLDI -77123456789 INT EQUAL IFNOTRET {PAY_SENDER}"
    );
    let project = assembled(&code, "", r#""exists" { } test"#);
    hunt(&project, 500).failure();
    assert!(project.read("findings/ton-c-5-6.test.fif").contains(" 16 u, -77123456789 64 i,"));
}

#[test]
fn an_external_message_of_the_strangers_own_is_shrunk() {
    let code = "IFNOTRET 8 LDU 32 LDU PLDREF NIP SWAP 7 EQINT 33 THROWIFNOT ACCEPT 3 INT SENDRAWMSG";
    let test =
        r#""pays" { c <b 7 8 u, 123456 32 u, x{ABCDEF} s, alice GR$1 null out-message ref, send-external } test"#;
    let project = assembled(code, "", test);
    hunt(&project, 300).failure();
    let finding = project.read("findings/ton-c.test.fif");
    assert!(finding.contains("c  <b 7 8 u, 0 32 u, <b "), "{finding}");
}

#[test]
fn a_type_gives_an_op_that_no_comparison_shows() {
    let check = "DROP 32 INT SDCUTFIRST HASHSU <b 0x7a11ce55 32 u, b> hashu INT EQUAL IFNOTRET";
    let project = assembled(&format!("{check} {PAY_SENDER}"), "", r#""exists" { } test"#);
    hunt(&project, 100).success();
    project.write("c.tlb", "open#7a11ce55 = InternalMsgBody;");
    project.edit("a.test.fif", "\"exists\"", "\"c.tlb\" load-types \"exists\"");
    hunt(&project, 100).failure().stdout_has("finding ton-c");
}

#[test]
fn a_lucky_bet_is_no_finding_and_a_draw_that_can_be_foreseen_is_one() {
    let code = format!("DROP LTIME ADDRAND 2 INT RAND IFRET {PAY_SENDER}");
    let project = assembled(&code, "", r#""exists" { } test"#);
    hunt(&project, 300).success().stdout_has("100.0%");
    project.edit("a.test.fif", "ADDRAND", "SETRAND");
    hunt(&project, 300).failure().stdout_has("finding ton-c");
}

#[test]
fn a_key_that_anyone_can_replace_is_a_finding() {
    let code = "IFNOTJMP:<{ 256 PLDU NEWC 256 STU 0 INT 8 STUR ENDC c4 POP }>
        512 INT LDSLICEX c4 PUSH CTOS 256 LDU 8 PLDU s2 PUSH 8 PLDU EQUAL 33 THROWIFNOT
        SWAP HASHSU -ROT DUP 3 -ROLL CHKSIGNU 34 THROWIFNOT ACCEPT NEWC 256 STU 1 INT 8 STUR ENDC c4 POP";
    let test = r#""signs" { c <b <b 0 8 u, b> hashu private ed25519_sign_uint B, 0 8 u, send-external } test"#;
    let project = assembled(code, "public B, 0 8 u,", test);
    hunt(&project, 100).failure().stdout_has("replaces the key");
    project.run(&["findings"]).failure();
}

#[test]
fn an_unsigned_message_that_works_once_an_hour_is_no_replay() {
    let code =
        "0 EQINT IFRET NOW c4 PUSH CTOS 32 PLDU GEQ 33 THROWIFNOT ACCEPT NOW 3600 INT ADD NEWC 32 STU ENDC c4 POP";
    let project = assembled(code, "0 32 u,", r#""ticks" { c null send-external } test"#);
    hunt(&project, 500).success();
    project.edit("a.test.fif", "3600 INT ADD", "");
    hunt(&project, 100).failure().stdout_has("finding replay-c");
}

#[test]
fn destroying_is_a_finding_and_buying_is_none() {
    finds("market", 1000, "destroy-market-b00004");
}

#[test]
fn an_answer_is_taken_from_anyone() {
    finds("quotes", 100, "peer-contract-c0de003").0.stdout_has("just as it does from source");
}

#[test]
fn the_stranger_becomes_the_owner() {
    let project = copy_of("bugs");
    project.edit("sender.test.fif", "\"contracts/safe.fif\" start\n", "\"contracts/safe.buggy.fif\" start\n");
    let hunt = || project.run(&["hunt", "the owner writes", "--transactions", "2000"]);
    hunt().failure().stdout_has("gets past a check of").stdout_has("contracts/safe.fif:28 in set_owner");
    project.run(&["findings"]).failure();
    project.edit("contracts/safe.buggy.fif", "true constant planted", "");
    project.run(&["findings"]).success();
    hunt().success();
}

#[test]
fn jettons_come_from_nowhere() {
    let project = copy_of("jetton");
    let check = "INMSG_SRC SDEQ not-a-wallet THROWIFNOT";
    let hunt = || project.run(&["hunt", "jetton.test.fif", "--skip", "come only", "--transactions", "4000"]);
    hunt().success();
    project.edit("contracts/wallet.fif", check, "DROP /* unchecked */");
    hunt().failure().stdout_has("finding jettons-minter-178d4519").stdout_has("finding peer-alice-wallet-178d4519");
    project.run(&["findings"]).failure().stdout_has("0 passed");
    project.edit("contracts/wallet.fif", "DROP /* unchecked */", check);
    project.run(&["findings"]).success();
}

#[test]
fn sound_fixtures_give_no_finding() {
    for folder in ["counter", "wallet"] {
        let project = copy_of(folder);
        hunt(&project, 500).success().stdout_has("reached by the stranger");
        assert!(!project.has("findings"));
    }
}

const TALLY: &str = r#"
"alice" treasury constant alice
"contracts/tally.fif" load-code <b 0 32 u, b> deploy constant tally
{ 0 tally "total" get } : total
variable added  0 added !
{ dup added +!  alice tally GR$0.1 1 <op 4 roll 32 u, send } : add
"small" { 0 9 any-between "add" action { total 1000 < expect } invariant } test
"modelled" { 0 9 any-between "add" action { total added @ expect= } invariant } test
"#;

#[test]
fn the_stranger_breaks_an_invariant_unless_that_keeps_a_model() {
    let project = copy_of("bugs");
    project.write("a.test.fif", TALLY).write("fift-test.toml", "[fuzz]\nruns = 2\n[hunt]\ntransactions = 2000");
    let ran = project.run(&["hunt", "a.test.fif"]).failure().stdout_has("1 finding");
    ran.stdout_has("invariant 1 of \"small\"").stdout_has("a.test.fif::modelled keeps count in variables");
    project.run(&["findings"]).failure();
    project.edit("contracts/tally.fif", "32 PUSHPOW2", "1000 PUSHINT").run(&["findings"]).success();
}

#[test]
fn a_property_that_fails_becomes_a_finding() {
    let project = copy_of("bugs");
    let args = ["hunt", "planted: the total", "--ignored", "--transactions", "10"];
    project.run(&args).failure().stdout_has("294967296 add");
    project.run(&["findings"]).failure();
    project.edit("contracts/tally.buggy.fif", "true constant planted", "").run(&["findings"]).success();
}

#[test]
fn an_accepted_finding_fails_nothing() {
    let project = planted("vault");
    for name in ["ton-vault-7b3e90aa", "ton-*"] {
        project.write("fift-test.toml", format!("[hunt]\naccept = [\"{name}\"]"));
        hunt(&project, 100).success().stdout_has("accepted ton-vault-7b3e90aa");
    }
    assert!(!project.has("findings"));
    project.write("fift-test.toml", "[hunt]\naccept = [\"ton-vault\"]");
    hunt(&project, 100).failure();
}

#[test]
fn a_finding_that_is_there_is_never_overwritten() {
    let project = planted("vault");
    let file = "findings/ton-vault-7b3e90aa.test.fif";
    hunt(&project, 100).failure();
    project.edit(file, "// Found by", "// Mine. Found by");
    hunt(&project, 100).failure().stdout_has(&format!("already in {file}"));
    project.edit(file, "0x7b3e90aa <op", "1 <op");
    hunt(&project, 100).failure().stdout_has("wrote findings/ton-vault-7b3e90aa.2.test.fif");
    assert!(project.read(file).starts_with("// Mine."));
}

#[test]
fn threads_and_shards_change_nothing() {
    let project = planted("market");
    install(&project, "fixed.boc");
    let transactions = |args: &[&str]| {
        let ran = project.run(&[&["hunt", "--transactions", "2000"], args].concat()).success();
        let (_, rest) = ran.stdout.split_once("nothing found in ").unwrap();
        rest.split(' ').next().unwrap().parse::<u64>().unwrap()
    };
    let whole = transactions(&["-j1"]);
    assert_eq!(transactions(&["-j3"]), whole);
    assert_eq!(transactions(&["--shard", "1/2"]) + transactions(&["--shard", "2/2"]), whole);
}

#[test]
fn a_finding_whose_test_has_changed_fails_and_says_why() {
    let project = planted("signer");
    hunt(&project, 100).failure();
    install(&project, "fixed.boc");
    project.edit("a.test.fif", "c 0 order send-external  tx bob to= GR$5 value= expect-tx", "");
    project.run(&["findings"]).failure().stdout_has("that test sends 0 messages, so there is no number 1");
    project.edit("a.test.fif", "pays what is signed", "pays");
    project.run(&["findings"]).failure().stdout_has("no test called \"pays what is signed\"");
}

#[test]
fn there_must_be_something_to_hunt() {
    Project::new().run(&["hunt"]).misuse().stderr_has("no tests match");
    Project::with_tests("\"a\" { } test").run(&["hunt"]).misuse().stderr_has("no contract on the chain");
    Project::with_tests("oops").run(&["hunt"]).misuse().stderr_has("the top level of a.test.fif failed");
    Project::new().run(&["hunt", "--time", "soon"]).misuse().stderr_has("seconds above 0");
}

#[test]
fn guidance_leads_a_property_to_a_magic_number() {
    let project = planted("upgradable");
    let property = r#""only the owner" { 24 any-uint {
        bob c GR$0.1 0x2508d66a <op 4 roll 24 u, <b b> ref, send  401 expect-exit } for-all } test"#;
    project.write("a.test.fif", project.read("test.fif") + property);
    project.write("fift-test.toml", "[fuzz]\nguided = false").run(&["only the owner"]).success();
    project.write("fift-test.toml", "");
    project.run(&["only the owner"]).failure().stdout_has("arguments:\n 5357790\n").stdout_has("a guided case failed");
}

#[test]
fn guidance_leads_an_invariant_through_two_magic_numbers() {
    let project = Project::with_tests(
        r#""alice" treasury constant alice
        <{ DROP 32 PLDU c4 PUSH CTOS 8 PLDU TUCK 1000003 INT MUL 777777 INT ADD EQUAL IFNOTRET INC NEWC 8 STU ENDC c4 POP }>c
        <b 0 8 u, b> deploy constant lock
        { alice lock GR$0.1 <b 4 roll 32 u, send } : turn
        "stays shut" { 32 any-uint "turn" action { lock storage <s 8 u@ 2 < expect } invariant } test"#,
    );
    project.run(&[]).failure().stdout_has("actions:\n 777777 turn\n 1777780 turn\n");
}
