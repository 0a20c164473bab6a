//! Messages, storage and results by field name.

use std::fs;
use std::path::Path;

use crate::project::{Project, Ran};

/// Keeps the body of each message, after its op, as its storage.
const STORE: &str = r#""Asm.fif" include
PROGRAM{
  DECLPROC recv_internal
  "state" $>B crc16 0x10000 or DECLMETHOD state
  recv_internal PROC:<{ 32 LDU NIP NEWC STSLICE ENDC c4 POP }>
  state PROC:<{ c4 PUSH CTOS 8 LDU LDMSGADDR DROP -ROT ADD SWAP }>
}END>c"#;

const TYPES: &str = "put#00000007 count:uint8 owner:MsgAddress credit:(HashmapE 267 Coins) = InternalMsgBody;
_ count:uint8 owner:MsgAddress credit:(HashmapE 267 Coins) = Storage;
state$_ extra:int8 = GetArguments;
state$_ sum:int16 owner:MsgAddress = GetResults;
";

const SETUP: &str = r#""alice" treasury constant alice  "bob" treasury constant bob
"store.fif" load-code "Storage" new deploy constant store
{ alice store GR$1 3 roll send } : put
"#;

fn store(test: &str) -> Project {
    let project = Project::with_tests(&format!("{SETUP}\"t\" {{ {test} }} test"));
    project.write("store.fif", STORE).write("store.tlb", TYPES);
    project
}

fn with_fixture(project: &Project, name: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures").join(name);
    project.write(name.rsplit('/').next().unwrap(), fs::read(path).unwrap());
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

#[test]
fn a_snapshot_gives_bodies_by_field_and_storage_as_a_change() {
    let project = store(
        r#""put" new 5 "count" with bob "owner" with 70 alice "credit" with-entry  dup put
           tx store to= "put" type= 5 "count" field= bob "owner" field= expect-tx
           tx 5 "count" field= 1 pick body= expect-tx
           30 bob "credit" with-entry null alice "credit" with-entry put
           store storage "Storage" as  dup bob "credit" entry 30 expect=  "kept" snapshot
           store "state" new 2 "extra" with ask  "sum" field 7 expect="#,
    );
    project.run(&[]).success();
    let expected = [
        "alice -> store put: ",
        "  body: count 5, owner @bob, credit {@alice: 70}\n",
        "  storage: count 0 -> 5, owner null -> @bob, credit[@alice] none -> 70\n",
        "credit[@alice] 70 -> none",
        "credit[@bob] none -> 30",
        "  results: sum 7, owner @bob\n",
        "snapshot \"kept\": Storage {count 5, owner @bob, credit {@bob: 30}}\n",
    ];
    assert_has(&project.snapshot("a__t"), &expected);
}

#[test]
fn what_the_fields_do_not_account_for_is_shown_as_bits() {
    let project = store(r#"<b "put" new >cell <s s, x{F} s, put  tx "put" type= expect-no-tx"#);
    project.run(&[]).success();
    assert_has(
        &project.snapshot("a__t"),
        &["alice -> store put: ", "  body: x{00000007001F_}\n", "  storage: C{001F_}\n"],
    );
}

#[test]
fn a_change_in_gas_alone_is_still_seen_as_one() {
    let project = store(r#""put" new store "owner" with put"#);
    project.run(&[]).success();
    project.edit("store.fif", "32 LDU", "NOP 32 LDU").run(&[]).failure().stdout_has("only gas changed");
}

#[test]
fn each_mistake_is_explained_by_field() {
    let sent = r#""put" new 5 "count" with put "#;
    for (test, message) in [
        (r#""Storgae" new"#.to_owned(), "did you mean `Storage`?"),
        (r#""put" new 1 "cuont" with"#.to_owned(), "did you mean `count`?"),
        (r#""put" new 256 "count" with"#.to_owned(), "`count`: expected uint8, from 0 to 255, found 256"),
        (r#"<b b> "count" field"#.to_owned(), "expected a record, found"),
        (r#"x{FF} "Storage" as"#.to_owned(), "this is no Storage: `owner`: the cell ends too soon"),
        (r#"alice store GR$1 "put" new"#.to_owned(), "a record is left on the stack unused"),
        (r#"store "stat" ask"#.to_owned(), "did you mean `state`?"),
        (r#"tx "put" type= 5 "cuont" field= expect-no-tx"#.to_owned(), "put has no field `cuont`"),
        (r#"tx "5" "count" field= expect-no-tx"#.to_owned(), "expected uint8, from 0 to 255, found a string"),
        (format!(r#"{sent} tx "put" type= 6 "count" field= expect-tx"#), "count: expected 6, found 5"),
        (format!(r#"{sent} tx "Excesses" type= expect-tx"#), "type: expected Excesses, found put"),
        (format!(r#"{sent} tx "put" new body= expect-tx"#), "found one with count 5 (not 0)"),
        (format!(r#"{sent} store storage "Storage" new expect="#), "count: expected 0, found 5"),
        (format!(r#"{sent} store storage "Storage" new >cell expect="#), "count: expected 0, found 5"),
        (r#""put" new bob "owner" with "put" new expect="#.to_owned(), "owner: expected null, found @bob"),
        (r#""put" new single "put" new 1 "count" with single expect="#.to_owned(), "count: expected 1, found 0"),
        (r#""SbtRevoke" new "SbtDestroy" new expect="#.to_owned(), "expected SbtDestroy {query_id 0}"),
        (r#""put" new put  0 expect"#.to_owned(), "body: count 0, owner null, credit {}"),
    ] {
        store(&test).run(&[]).failure().stdout_has(message);
    }
}

#[test]
fn a_record_serves_as_data_and_as_a_state() {
    let test = r#""Storage" new 9 "count" with =: data
        store @' data set-storage  store storage @' data expect=
        store code-of @' data state-init  "StateInit" new store code-of "code" with @' data "data" with
        2dup expect=  address-of swap address-of expect="#;
    store(test).run(&[]).success();
}

#[test]
fn a_property_shrinks_by_field_and_prints_fift() {
    let project =
        store(r#""put" any bob "owner" with { dup "count" field 100 < swap "credit" field null? or expect } for-all"#);
    let pasted = r#""put" new 100 "count" with bob "owner" with 0 0 0x0 >address "credit" with-entry"#;
    project.run(&[]).failure().stdout_has(pasted);
    store(&format!(r#"{pasted} "count" field 100 expect="#)).run(&[]).success();
}

#[test]
fn tolk_and_tact_bring_their_types() {
    let project = Project::with_tests(
        r#""alice" treasury constant alice
           "tolk" { "counter.tolk-marks.json" load-code "Storage" new deploy
             alice over GR$1 "Add" new 5 "amount" with send  "counter" ask 5 expect= } test
           "tact" { "counter_Counter.pkg" load-code "Counter$Init" new deploy
             2 { alice swap tuck GR$1 "Add" new 5 "amount" with send } swap times  "counter" ask 10 expect= } test"#,
    );
    with_fixture(&project, "artifacts/counter.tolk-marks.json");
    with_fixture(&project, "artifacts/counter_Counter.pkg");
    project.run(&[]).success();
    assert_has(&project.snapshot("a__tolk"), &["body: amount 5\n", "storage: total 0 -> 5\n"]);
    assert_has(&project.snapshot("a__tact"), &["body: amount 5\n", "storage: total 5 -> 10\n"]);
}

#[test]
fn a_signature_covers_the_other_fields() {
    let check = r#""key" keypair =: public =: private
        "WalletV3Send" new 3 "seqno" with @' private signed >cell <s 64 B@+ s>c hashB swap @' public ed25519_chksign expect"#;
    Project::with_tests(check).run(&[]).success();
}

#[test]
fn types_that_cannot_be_read_fail_only_the_test_that_needs_them() {
    let project = Project::with_tests(r#""store.fif" load-code drop  "old" { } test  "new" { "put" new } test"#);
    project.write("store.fif", STORE).write("store.tlb", "put#07\n  count:Unit8 = A;");
    let ran = project.run(&[]).failure().stdout_has("1 passed; 1 failed");
    ran.stdout_has("store.tlb:2:9: there is no type `Unit8`");
    project.write("a.test.fif", r#""store.tlb" load-types"#).run(&[]).failure().stdout_has("store.tlb:2:9");
}

#[test]
fn an_old_file_keeps_its_own_use_of_the_new_names() {
    let project = Project::with_tests(
        r#""lib.fif" include  undef? any { 4 =: any } if  @' any 4 expect=  { 1+ } : with  2 with 3 expect=  loaded expect
           PROGRAM{ DECLPROC new DECLPROC as DECLPROC main
             new PROC:<{ 7 INT }> as PROC:<{ INC }> main PROC:<{ new CALLDICT as CALLDICT }> }END>c
           0 swap run 8 expect="#,
    );
    project.write("lib.fif", "library field\ntrue constant loaded").run(&[]).success();
}

#[test]
fn tvm_decodes_a_bag_as_text_or_json() {
    let project = store(r#""put" new 5 "count" with >cell boc>B "body.boc" B>file"#);
    project.run(&[]).success();
    let tvm = |args: &[&str]| {
        Ran::of(&mut project.program(env!("CARGO_BIN_EXE_tvm"), &[&["boc", "body.boc"], args].concat()), "")
    };
    tvm(&["--as", "put", "--types", "store.tlb"])
        .success()
        .stdout_has("put\n  count: 5\n  owner: null\n  credit: {}\n");
    let json = tvm(&["--as", "InternalMsgBody", "--types", "store.fif", "--json"]).success().json();
    assert_eq!(json, serde_json::json!({"@type": "put", "count": "5", "owner": null, "credit": []}));
    tvm(&["--as", "Excesses"])
        .misuse()
        .stderr_has("body.boc: this is no Excesses: expected the tag #d53276db, found #00000007");
    tvm(&["--as", "Excess"]).misuse().stderr_has("did you mean `Excesses`?");
}

#[test]
fn the_debugger_and_the_report_show_fields() {
    let project = store(r#""put" new 5 "count" with put"#);
    let debugged = Ran::of(&mut project.command(&["debug", "t"]), "fields\nstack\ncontinue\nregisters").success();
    let expected = [
        "body: count 5, owner null, credit {}\nstorage: count 0 -> 5\nc4 now: Storage {count 0,",
        "= put {count 5, owner null, credit {}}",
        "= Storage {count 5,",
    ];
    assert_has(&debugged.stdout, &expected);
    project.run(&["--report", "run.html"]).success();
    assert_has(&project.read("run.html"), &["storage: count 0 -&gt; 5</title>"]);
}
