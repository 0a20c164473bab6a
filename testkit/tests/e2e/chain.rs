//! The words of the chain.

mod notes;
mod phases;

use crate::project::{Project, Ran};

/// Two treasuries, and a puppet that runs the first reference of a message's body as its code.
const PRELUDE: &str = r#"
"alice" treasury constant alice  "bob" treasury constant bob
<{ SWAP DUP SREFS IFNOTRET PLDREF CTOS BLESS JMPX }>c constant puppet-code
puppet-code <b b> deploy "puppet" named constant puppet
{ <b swap ref, } : order
{ alice puppet GR$1 3 roll order send } : perform
// message ( to coins -- c ) Bounceable, with no body.
{ <b 0x18 6 u, rot s, swap Gram, 0 107 u, b> } : message
// sending ( message mode -- code )
{ <{ rot PUSHREF swap PUSHINT SENDRAWMSG }>c } : sending
// signed-by ( key -- ) The puppet checks the number 5, signed with this key, against the key called "key".
{ 5 swap ed25519_sign_uint <b swap B, b> <s
  <{ 5 PUSHINT swap PUSHSLICE "key" keypair nip 256 B>u@ PUSHINT CHKSIGNU 35 THROWIFNOT }>c perform } : signed-by
"#;

fn project(test: &str) -> Project {
    Project::with_tests(&format!("{PRELUDE}\n\"t\" {{\n{test}\n}} test\n"))
}

/// Runs a test that must pass, and gives its snapshot.
#[track_caller]
fn passes(test: &str) -> String {
    let project = project(test);
    project.run(&[]).success();
    project.snapshot("a__t")
}

#[track_caller]
fn passes_showing(test: &str, lines: &[&str]) {
    let snapshot = passes(test);
    for line in lines {
        assert!(snapshot.contains(line), "no {line:?} in:\n{snapshot}");
    }
}

#[track_caller]
fn fails(test: &str) -> Ran {
    project(test).run(&[]).failure()
}

#[test]
fn coins_move_and_fees_account_for_the_difference() {
    passes_showing(
        r#"alice bob GR$5 "for lunch" send  expect-success
        bob balance-change GR$5 6667 - expect=
        alice balance GR$999995 66667 - expect=
        alice balance-change bob balance-change + total-fees + 0 expect=
        total-fees 73334 73334 expect-between
        tx "for lunch" body= 0 op= GR$4 value>= GR$5 value<= 26 gas<= 6667 fees<= expect-tx"#,
        &["alice -> bob message: value 5 TON, exit 0, gas 26, fees 0.000006667 TON", "comment: \"for lunch\""],
    );
}

#[test]
fn a_long_comment_goes_on_in_references() {
    passes(
        r#"alice bob GR$1 "" { "0123456789" $+ } 30 times send
        tx tx-body dup sbits 1016 expect= ref@ <s ref@ <s sbits 400 expect="#,
    );
}

#[test]
fn a_message_deploys_only_with_the_right_state() {
    passes_showing(
        r#"puppet-code <b 7 8 u, b> state-init dup address-of "fresh" named
        dup status "absent" expect=
        alice over GR$1 null send                 tx true bounces= false success= expect-tx
        alice over GR$1 null no-bounce send       expect-success  dup status "uninit" expect=
        alice over GR$1 null puppet-code <b b> state-init with-init send  tx true deploy= expect-no-tx
        alice over GR$1 null 5 roll with-init send  tx true deploy= 0 exit= expect-tx
        dup storage <b 7 8 u, b> expect=  code-of puppet-code expect="#,
        &[
            "no code, bounces",
            "bad state, bounces",
            "deploy, exit 0",
            "└─ fresh -> alice bounce: value 0.999933333 TON",
        ],
    );
}

#[test]
fn options_reach_the_contract() {
    passes(
        r#"alice puppet GR$1 <{ 77 THROW }>c order 1 with-flags send
        tx true bounced= tx-body 32 u@+ swap 0xfffffffe expect= 8 u@+ swap 1 expect= 32 u@ 77 expect=
        alice puppet GR$1 <{ INMSG_BOUNCED 55 THROWIF }>c order as-bounced send
        55 expect-exit  tx count-tx 1 expect=
        alice puppet GR$1 null 7 1000 with-extra send
        puppet 7 extra-balance 1000 expect=  puppet 8 extra-balance 0 expect="#,
    );
}

#[test]
fn only_a_treasury_pays_for_what_a_test_sends() {
    passes("puppet bob GR$500 null send  puppet balance GR$100 expect=  tx puppet from= GR$500 value= expect-tx");
    fails("alice GR$1 set-balance  alice bob GR$1 null send")
        .stdout_has("alice has 1 TON, and the message costs 1.000066667 TON");
}

#[test]
fn failed_actions_have_their_own_code() {
    passes("bob GR$1000 message 0 sending perform  tx 0 exit= 37 action= false bounces= expect-tx");
    fails("bob GR$1000 message 0 sending perform  expect-success")
        .stdout_has("a transaction failed")
        .stdout_has("action error 37");
}

#[test]
fn a_cascade_can_be_taken_one_transaction_at_a_time() {
    passes(
        r#"alice puppet GR$1 bob GR$2 message 1 sending order post  bob alice GR$3 null post
        in-flight 2 expect=  tx count-tx 0 expect=
        step  tx puppet to= expect-tx  in-flight 2 expect=
        step  tx alice to= expect-tx  tx bob to= expect-no-tx
        settle  in-flight 0 expect=  tx count-tx 3 expect=  tx puppet from= bob to= expect-tx"#,
    );
    fails("step").stdout_has("no message is in flight");
}

#[test]
fn an_endless_cascade_stops_at_the_limit() {
    let project = project(
        r#"<{ NEWC b{010000} STSLICECONST MYADDR STSLICER 111 PUSHINT STZEROES ENDC 128 PUSHINT SENDRAWMSG }>c
        <b b> deploy "echo" named  alice swap GR$1 null send"#,
    );
    project
        .write("fift-test.toml", "[limits]\ntransactions = 50")
        .run(&[])
        .failure()
        .stdout_has("the cascade has not ended after 50 transactions")
        .stdout_has("the next for echo");
}

#[test]
fn a_rejection_fails_the_test_unless_it_is_expected() {
    passes_showing(
        r#"puppet <{ 33 THROW }>c order send-external  expect-rejected  33 expect-exit  tx count-tx 0 expect=
        0 1 >address null send-external  expect-rejected
        puppet <{ ACCEPT }>c order send-external  tx true external= true success= expect-tx"#,
        &["external -> puppet message: rejected, exit 33"],
    );
    fails("puppet <{ 33 THROW }>c order send-external")
        .stdout_has("puppet rejected the external message")
        .stdout_has("expect-rejected");
    fails("puppet null send-external  alice bob GR$1 null send").stdout_has("puppet rejected the external message");
    fails("alice bob GR$1 null send  expect-rejected").stdout_has("no external message of the last cascade");
}

#[test]
fn signatures_are_checked_unless_that_is_switched_off() {
    passes(
        r#""key" keypair drop signed-by  0 expect-exit  "other" keypair drop signed-by  35 expect-exit
        false check-signatures  "other" keypair drop signed-by  0 expect-exit"#,
    );
}

#[test]
fn a_failed_match_shows_the_nearest_transaction() {
    fails("bob GR$2 message 1 sending perform  tx bob to= alice from= GR$3 value>= 0 exit= expect-tx")
        .stdout_has("no transaction matches: to bob, from alice, value at least 3 TON, exit 0")
        .stdout_has("the nearest is puppet -> bob message: value 2 TON")
        .stdout_has("from: expected alice, found puppet")
        .stdout_has("value: expected at least 3 TON, found 2 TON")
        .stdout_lacks("exit: expected")
        .stdout_has("└─ puppet -> bob");
    fails("alice bob GR$1 null send  tx bob to= expect-no-tx").stdout_has("a transaction matches: to bob");
}

#[test]
fn time_costs_rent_until_the_account_is_frozen_and_then_deleted() {
    passes_showing(
        r#"-1 set-workchain  puppet-code <b b> deploy "tenant" named
        dup <b 1 8 u, b> set-storage  dup 1 set-balance
        now 1800000000 expect=  86400 365 * advance  now 1831536000 expect=
        dup tick  dup status "frozen" expect=
        86400 365 * 10 * advance  dup tock  status "absent" expect="#,
        &["tick tenant: no gas, frozen", "tock tenant: no gas, deleted"],
    );
}

#[test]
fn the_clock_can_be_set_back() {
    passes("1000 set-now  <{ NOW THROWANY }>c perform  1000 expect-exit  <{ NOW }>c run 1000 expect=");
}

#[test]
fn a_saved_chain_comes_back_whole() {
    passes(
        r#"alice bob GR$1 null post  save-chain
        settle  60 advance  puppet 5 set-balance
        dup restore-chain  in-flight 1 expect=  now 1800000000 expect=  puppet balance GR$100 expect=
        settle  restore-chain  bob balance GR$1000000 expect="#,
    );
}

#[test]
fn accounts_load_from_cells_and_files() {
    passes(
        r#"<{ <b 9 8 u, b> PUSHREF c4 POP }>c perform
        puppet shard-account dup boc>B "puppet.boc" B>file
        puppet 0 set-balance  "puppet.boc" load-account puppet expect=  puppet shard-account over expect=
        puppet <b b> set-storage  <s ref@ load-account storage <b 9 8 u, b> expect="#,
    );
    fails("<b 1 8 u, b> load-account").stdout_has("the cell: expected an account");
    fails("\"none.boc\" load-account").stdout_has("none.boc");
}

#[test]
fn seed_version_libraries_and_configuration_reach_the_machine() {
    passes(
        r#"<{ RANDSEED }>c run  1 set-seed  <{ RANDSEED }>c run  <> expect
        <{ DROP 42 PUSHINT }>c add-library <b b> deploy  0 swap "anything" get 42 expect=
        <b 5 32 u, b> 19 set-config-param  <{ GLOBALID THROWANY }>c perform  5 expect-exit
        <{ CONFIGROOT }>c run  10 set-version  <{ INMSG_VALUE }>c perform  6 expect-exit
        set-config  <{ INMSG_VALUE }>c perform  0 expect-exit"#,
    );
    fails("8 set-version  alice bob GR$1 null send").stdout_has("need a global version from 9 to 15, not 8");
}

#[test]
fn a_file_can_replace_the_configuration() {
    let project = project(r#"<b 5 32 u, b> 19 set-config-param  <{ CONFIGROOT }>c run boc>B "network.boc" B>file"#);
    project.run(&[]).success();
    project.write("a.test.fif", "\"id\" { <{ GLOBALID }>c run 5 expect= } test");
    project.write("fift-test.toml", "network-config = \"network.boc\"").run(&[]).success();
    project.write("network.boc", "b5ee9c72010101010002000000").run(&[]).failure().stdout_has("network.boc: ");
}

#[test]
fn raw_messages_go_in_and_external_ones_come_out() {
    passes(
        r#"<b b{1000} s, puppet s, 0 Gram, b{00} s,
          <{ ACCEPT <b b{110000} s, 0 98 u, x{CAFE} s, b> PUSHREF 0 PUSHINT SENDRAWMSG }>c ref, b> send-raw
        emitted x{CAFE} single expect=  tx tx-cell <s 4 u@ 7 expect="#,
    );
    fails("<b b> send-raw").stdout_has("not a well-formed message");
}

#[test]
fn addresses_convert() {
    passes(
        r#"alice address> >address alice expect=  alice address> 0 smca>$ $>address alice expect=
        "alice" treasury alice expect=  no-address sbits 2 expect="#,
    );
}

#[test]
fn misuse_is_explained() {
    for (test, message) in [
        ("alice 5 GR$1 null send", "expected a contract"),
        ("alice bob -1 null send", "expected nanotons"),
        ("alice bob GR$1 5 send", "expected a body"),
        ("alice from=", "a pattern begins with `tx`"),
        ("puppet \"seqno\" get", "the arguments and then their number"),
        ("0 0 1 >address \"seqno\" get", "has no code: its status is \"absent\""),
        ("puppet null as-bounced send-external", "cannot have bounced"),
        ("bob GR$1 message 64 sending <b b> deploy tick", "send mode 64 in a tick"),
        ("5 1 3 expect-between", "expected 1 to 3, found 5"),
    ] {
        fails(test).stdout_has(message);
    }
}
