//! Accounts and configurations as services and lite-client give them.

use fift_vm::transaction::{Account, Block, Config, StateInit};
use fift_vm::{Address, Builder, Cell, CellKind, Dictionary, boc};
use serde_json::{Value as Json, json};

use crate::project::{Project, Ran};

const ADDRESS: Address = Address { workchain: 0, account: [0x11; 32] };
const LAST_HASH: &str = "qqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqqo=";

fn cell(bytes: &[u8], refs: &[&Cell]) -> Cell {
    let mut builder = Builder::new();
    builder.store_bytes(bytes).unwrap();
    for &child in refs {
        builder.store_ref(child.clone()).unwrap();
    }
    builder.build().unwrap()
}

/// Any get-method gives the stored byte.
fn code() -> Cell {
    cell(&[0x30, 0xed, 0x44, 0xd0, 0xd7, 0x0b, 0x07], &[])
}

fn data() -> Cell {
    cell(&[9], &[])
}

fn shard_account() -> Cell {
    Account::active(ADDRESS, code(), data(), 5000, &Config::mainnet(), &Block::default()).unwrap().to_cell().unwrap()
}

fn v2(result: Json) -> Vec<u8> {
    json!({ "ok": true, "result": result }).to_string().into()
}

fn hex(cell: &Cell) -> String {
    hex::encode(boc::encode(cell))
}

/// An exotic cell that starts with `head`, and goes on with the hash and depth of `cell`.
fn exotic(head: &[u8], cell: &Cell) -> Builder {
    let mut builder = Builder::new();
    builder.store_bytes(&[head, cell.hash_at(0), &cell.depth_at(0).to_be_bytes()].concat()).unwrap();
    builder
}

fn proof(cell: &Cell) -> Cell {
    exotic(&[CellKind::MerkleProof as u8], cell).store_ref(cell.clone()).unwrap().build_exotic().unwrap()
}

fn pruned(cell: &Cell) -> Cell {
    exotic(&[CellKind::PrunedBranch as u8, 1], cell).build_exotic().unwrap()
}

/// Mainnet's parameters, and a number 100 to know them by.
fn parameters() -> Cell {
    Config::mainnet().with_parameter(100, &data()).unwrap().root().clone()
}

fn tvm(project: &Project, args: &[&str]) -> Ran {
    Ran::of(&mut project.program(env!("CARGO_BIN_EXE_tvm"), args), "")
}

/// Each form of the one account, with whether it tells the address.
fn accounts() -> Vec<(Vec<u8>, bool)> {
    let (code64, data64, address) = (boc::to_base64(&code()), boc::to_base64(&data()), ADDRESS.to_string());
    let friendly = ADDRESS.to_friendly().unwrap().to_string();
    let bare = shard_account().refs()[0].clone();
    let plain = |json: Json| json.to_string().into_bytes();
    vec![
        (boc::encode(&shard_account()), true),
        (boc::encode(&bare), true),
        (v2(json!({ "@type": "tvm.cell", "bytes": boc::to_base64(&shard_account()) })), true),
        (v2(json!({ "balance": "5000", "code": code64, "data": data64, "frozen_hash": "", "state": "active" })), false),
        (
            v2(json!({
                "address": { "account_address": friendly }, "balance": "5000",
                "account_state": { "@type": "raw.accountState", "code": code64, "data": data64 },
            })),
            true,
        ),
        (plain(json!({ "balance": "5000", "code": code64, "data": data64, "status": "active" })), false),
        (
            plain(
                json!({ "accounts": [{ "address": address, "balance": "5000", "code_boc": code64, "data_boc": data64 }] }),
            ),
            true,
        ),
        (plain(json!({ "address": address, "balance": 5000, "code": hex(&code()), "data": hex(&data()) })), true),
        (plain(json!({ "proof": "", "state": hex(&bare) })), true),
    ]
}

#[test]
fn an_account_loads_in_every_form() {
    let project = Project::new();
    let state = StateInit::new(code(), data());
    let mut tests = String::new();
    for (index, (content, has_address)) in accounts().into_iter().enumerate() {
        let file = format!("{index}.saved");
        project.write(&file, content);
        let address = if has_address { ADDRESS } else { state.address(0).unwrap() };
        tests += &format!(
            r#""{index}" {{
              "{file}" load-account  dup "{address}" $>address expect=  dup balance 5000 expect=
              dup code-of "{file}" load-code expect=  0 swap "n" get 9 expect=
              "{file}" "{ADDRESS}" $>address load-account-at  0 swap "n" get 9 expect=
            }} test
            "#
        );
        tvm(&project, &["run", &file, "--method", "n"]).success().stdout_has("stack: 9");
    }
    project.write("a.test.fif", tests).run(&[]).success().stdout_has("9 passed");
}

#[test]
fn a_state_init_is_an_account_and_not_code() {
    let project = Project::with_tests(r#""s.tvc" load-account  dup balance GR$100 expect=  0 swap "n" get 9 expect="#);
    project.write("s.tvc", boc::encode(&StateInit::new(code(), data()).to_cell().unwrap())).run(&[]).success();
    tvm(&project, &["run", "s.tvc", "--method", "n"]).success().stdout_has("stack: 9");
    tvm(&project, &["run", "s.tvc", "--method", "n", "--data", &hex(&cell(&[4], &[]))]).stdout_has("stack: 4");
    tvm(&project, &["disasm", "s.tvc"]).success().stdout_has("8 PLDU");
    tvm(&project, &["boc", "s.tvc"]).success().stdout_has("x{34_}");
}

#[test]
fn a_reply_gives_all_that_it_knows() {
    let project = Project::with_tests(
        r#""tonapi.json" load-account constant rich
        rich 0xfffffffd extra-balance 70 expect=
        rich shard-account <s 256 u@+ 64 u@  123 expect=  240 >> 0xaaaa expect=
        rich <{ DROP DUEPAYMENT }>c set-code  0 rich "debt" get 44 expect=
        "frozen.json" 0 1 >address load-account-at status "frozen" expect=
        "list.json" 0 2 >address load-account-at  dup status "uninit" expect=  7 extra-balance 8 expect="#,
    );
    let tonapi = json!({
        "address": ADDRESS.to_string(), "balance": 1, "code": hex(&code()), "data": hex(&data()), "status": "active",
        "extra_balance": [{ "amount": "70", "preview": { "id": -3 } }], "last_transaction_lt": 123,
        "last_transaction_hash": LAST_HASH, "storage": { "last_paid": 1_700_000_000, "due_payment": 44 },
    });
    let listed = |number: u8| {
        let address = format!("0:{number:064x}");
        json!({ "address": address, "balance": "1", "status": "uninit", "extra_currencies": { "7": "8" } })
    };
    project.write("tonapi.json", tonapi.to_string());
    project
        .write("frozen.json", v2(json!({ "balance": "0", "code": "", "frozen_hash": LAST_HASH, "state": "frozen" })));
    project.write("list.json", json!({ "accounts": [listed(3), listed(2)] }).to_string());
    project.run(&[]).success();
}

#[test]
fn a_configuration_loads_in_every_form() {
    let cut = pruned(&data());
    let mut state_extra = Builder::new();
    state_extra.store_uint(0xcc26 << 1 | 1, 17).unwrap().store_bytes(&[0x55; 32]).unwrap();
    let state_extra = state_extra.store_ref(cut.clone()).unwrap().store_ref(parameters()).unwrap().build().unwrap();
    let state = proof(&cell(&[0x90, 0x23, 0xaf, 0xe2], &[&cut, &cut, &cut, &state_extra]));
    let block_extra = cell(&[0], &[&cut, &cut, &cut, &cell(&[0xcc, 0xa5, 0x80], &[&cut, &parameters()])]);
    let key_block = proof(&cell(&[0x11, 0xef, 0x55, 0xaa], &[&cut, &cut, &cut, &block_extra]));
    let own_account = StateInit::new(code(), cell(&[], &[&parameters()])).to_cell().unwrap();
    let mut alone = Dictionary::signed(32);
    alone.set(100, &cell(&[], &[&data()]).to_slice()).unwrap();

    let test = r#""saved" set-config  <{ 100 INT CONFIGOPTPARAM CTOS 8 PLDU }>s run 9 expect=
        "a" treasury "b" treasury GR$1 null send expect-success"#;
    let project = Project::with_tests(test);
    for content in [
        boc::encode(&cell(&[0x55; 32], &[&parameters()])),
        boc::encode(&proof(&parameters())),
        boc::encode_roots(&[proof(&cut), state.clone()], boc::Options::default()),
        boc::encode(&key_block),
        boc::encode(&own_account),
        boc::encode(alone.root().unwrap()),
        v2(json!({ "@type": "configInfo", "config": { "bytes": boc::to_base64(&parameters()) } })),
        json!({ "raw": hex(&parameters()), "0": "-1:55" }).to_string().into(),
        json!({ "mode": 0, "config_proof": hex(&state) }).to_string().into(),
    ] {
        project.write("saved", content).run(&[]).success();
    }
    project.write("fift-test.toml", "network-config = 'saved'").edit("a.test.fif", "\"saved\" set-config", "");
    project.run(&[]).success();
    project.write("code.fif", "\"Asm.fif\" include <{ 100 INT CONFIGOPTPARAM CTOS 8 PLDU }>c");
    tvm(&project, &["run", "code.fif", "--config", "saved"]).success().stdout_has("stack: 9");
}

#[test]
fn the_error_for_a_wrong_file_says_what_it_is() {
    let root = parameters();
    let first_half = root.to_slice().load_slice(root.bit_len(), 1).unwrap();
    let half =
        Builder::new().store_slice(&first_half).unwrap().store_ref(pruned(&root.refs()[1])).unwrap().build().unwrap();
    let failure = br#"{"ok":false,"error":"Ratelimit exceed","code":429}"#.to_vec();
    let summary = json!({ "address": ADDRESS.to_string(), "balance": 1, "status": "active" }).to_string();
    let uninit = v2(json!({ "balance": "3", "code": "", "state": "uninitialized" }));
    for (word, content, expected) in [
        ("load-account", failure.clone(), "a service's error, saved in place of its answer: \"Ratelimit exceed\""),
        ("load-code", failure, "expected code, but this is a service's error"),
        ("load-account", boc::encode(&root), "expected an account, but this is a configuration"),
        ("load-account", boc::encode(&cell(&[0xff, 0], &[])), "this is a contract's code"),
        ("load-account", summary.into(), "a summary of an account"),
        ("load-account", uninit.clone(), "`load-account-at` takes the address"),
        ("load-code", uninit, "is uninitialized, so it has no code"),
        ("load-account", v2(json!([{ "transaction_id": {} }])), "`tvm replay` takes by hash"),
        ("load-account", v2(json!({ "balance": "1.5", "code": "" })), "field `balance`: \"1.5\" is not a whole number"),
        ("0 7 >address load-account-at", boc::encode(&shard_account()), "it holds the account 0:1111"),
        ("set-config", boc::encode(&shard_account()), "expected a configuration, but this is an account"),
        ("set-config", boc::encode(&proof(&data())), "this is a Merkle proof of a cell of 8 bits"),
        ("set-config", boc::encode(&proof(&half)), "leaves out a part of the configuration"),
    ] {
        let project = Project::with_tests(&format!("\"saved\" {word}"));
        project.write("saved", content).run(&[]).failure().stdout_has("saved: ").stdout_has(expected);
    }
}

#[test]
fn an_old_configuration_points_to_set_version() {
    let old = r#"<b 0xC4 8 u, 2 32 u, 0 64 u, b> 8 set-config-param  "a" treasury "b" treasury GR$1 null send"#;
    Project::with_tests(old).run(&[]).failure().stdout_has("`set-version`");
}
