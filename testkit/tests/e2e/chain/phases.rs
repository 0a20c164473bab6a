//! What a test learns of a transaction's phases, and the words for fees, limits and building cells.

use super::{fails, passes};
use crate::project::Project;

#[test]
fn a_skipped_send_can_be_matched_and_is_explained() {
    let skips = "bob GR$1000 message 2 sending perform  expect-success\n";
    passes(&format!("{skips} tx puppet to= 1 skipped= 0 sent= expect-tx"));
    fails(&format!("{skips} tx puppet to= 0 skipped= expect-tx"))
        .stdout_has("skipped actions: expected 0, found 1")
        .stdout_has("action 1 of 1, a send in mode 2 to bob, was skipped")
        .stdout_has("it needs 1000 TON, and 100.9999");
}

#[test]
fn the_failed_action_is_named() {
    fails(
        r#"puppet 0 set-balance
        <{ bob GR$0.5 message PUSHREF 1 INT SENDRAWMSG  alice 0 message PUSHREF 64 INT SENDRAWMSG }>c perform
        tx puppet to= "action.failed-at" tx-phase 1 expect=  expect-success"#,
    )
    .stdout_has("action 2 of 2, a send in mode 64 to alice, failed with error 37")
    .stdout_has("is left after earlier actions spent 0.500066667 TON")
    .stdout_has("did not bounce: a failed action bounces only with +16");
}

#[test]
fn a_foreign_state_init_gives_both_addresses() {
    let ran = fails(
        r#"<{ }>c <b 1 8 u, b> state-init let one  <{ }>c <b 2 8 u, b> state-init let two
        one hashu 64 0x. cr  two hashu 64 0x. cr
        alice one address-of GR$1 null two with-init send  expect-success"#,
    );
    let hashes: Vec<&str> = ran.stdout.lines().map(str::trim).filter(|line| line.len() == 64).collect();
    let note = format!("belongs to another address, 0:{}, and the message went to 0:{}", hashes[1], hashes[0]);
    ran.stdout_has(&note);
}

#[test]
fn conditions_on_bouncing_states_and_statuses_tell_transactions_apart() {
    passes(
        r#"puppet-code <b 7 8 u, b> state-init let init
        alice init address-of GR$1 null init with-init no-bounce send
        tx init init= puppet-code init-code= <b 7 8 u, b> init-data= false bounceable= expect-tx
        tx "absent" old-status= "active" end-status= expect-tx
        tx null init= expect-no-tx  tx true bounceable= expect-no-tx  tx <b b> init-data= expect-no-tx
        bob 0 message 160 sending perform
        tx puppet to= null init= "active" old-status= "absent" end-status= 1 sent= expect-tx
        tx bob to= 26 gas= expect-tx  tx bob to= 27 gas= expect-no-tx"#,
    );
    fails(r#"tx "activ" end-status= expect-tx"#).stdout_has("did you mean \"active\"?");
}

#[test]
fn the_figures_of_a_transaction_follow_from_the_prices() {
    passes(
        r#"86400 advance  bob GR$2 message 1 sending perform
        tx puppet to= let first
        first tx-value GR$1 expect=
        first "compute.fee" tx-phase  first tx-gas gas-fee  expect=
        first "action.forward-fees" tx-phase  0 0 forward-fee  expect=
        first "storage.fee" tx-phase  3 0 86400 storage-fee  expect=
        first "bounce.forward-fee" tx-phase null expect=
        first tx-fees  first "total-fees" tx-phase  tx bob to= "message.forward-fee" tx-phase +  expect=
        total-gas  first tx-gas 26 +  expect=
        tx bob to= tx-phases "credit: 2 TON" $pos 0>= expect
        -1 set-workchain  100 gas-fee 1000000 expect="#,
    );
    fails(r#"<{ }>c perform  tx "compute.fees" tx-phase"#).stdout_has("did you mean \"compute.fee\"?");
}

#[test]
fn a_test_lifts_a_limit_of_mainnet() {
    passes(
        r#"alice puppet GR$1 null 7 1000 with-extra send
        bob GR$0.1 null 7 10 with-extra out-message 1 sending let pays
        pays perform  tx 44 action= expect-tx
        "max_msg_extra_currencies" config-value 0 expect=
        1 "max_msg_extra_currencies" set-config-value
        pays perform  bob 7 extra-balance 10 expect=
        <{ 43 INT CONFIGOPTPARAM }>c run  43 config-param  expect=
        null 43 set-config-param  43 config-param null expect="#,
    );
    fails(r#"1 "gas-limit" set-config-value"#).stdout_has("did you mean \"gas_limit\"?");
    fails(r#"70000 "max_ext_msg_depth" set-config-value"#).stdout_has("`max_ext_msg_depth` cannot be 70000");
}

#[test]
fn a_missing_parameter_is_named() {
    for run in ["run", "perform expect-success"] {
        fails(&format!("<{{ 34 INT CONFIGOPTPARAM CTOS }}>c {run}"))
            .stdout_has("asked for parameter 34, which the configuration lacks: add it with `34 set-config-param`");
    }
}

#[test]
fn previous_blocks_are_there_and_can_be_set() {
    passes(
        r#"<{ PREVKEYBLOCK }>c run 2 [] 50010000 expect=
        777 set-last-block  <{ PREVMCBLOCKS FIRST THIRD THROWANY }>c perform  777 expect-exit
        1 2 3 triple set-previous-blocks  <{ PREVKEYBLOCK }>c run 2 expect=
        null set-previous-blocks  <{ PREVBLOCKSINFOTUPLE }>c run null expect="#,
    );
}

#[test]
fn the_logical_time_can_be_set_for_one_cascade() {
    passes(
        r#"alice puppet GR$1 <{ LTIME s0 DUMP }>c order post  77000123 set-lt  step
        tx tx-debug "s0 = 77000123" expect="#,
    );
}

#[test]
fn a_test_reads_what_the_last_run_printed() {
    passes(
        r#"<{ 5 INT s0 DUMP DROP }>c run  debug-output "s0 = 5" expect=
        <{ 6 INT s0 DUMP }>c perform  debug-output "s0 = 6" expect=
        <{ }>c run  debug-output "" expect=
        0 <{ s0 DUMP 40 THROW }>c <b b> deploy 7 get  40 expect-exit  debug-output "s0 = 7" expect="#,
    );
    fails("debug-output").stdout_has("nothing has run yet");
}

#[test]
fn a_contract_carries_out_a_built_list_of_actions() {
    passes(
        r#"no-actions  GR$100 0 reserve-action  bob 0 "thanks" no-bounce out-message 128 send-action
        <{ 9 THROW }>c set-code-action  let actions
        <{ actions PUSHREF c5 POP }>c perform  expect-success
        tx bob to= "thanks" body= false bounceable= expect-tx
        puppet balance GR$100 expect=  puppet code-of <{ 9 THROW }>c expect="#,
    );
}

#[test]
fn a_snake_fills_its_first_cell_and_reads_back() {
    passes(
        r#""" { "0123456789" $+ } 30 times let text
        text >snake  dup snake> text expect=  totalcsize drop 2400 expect= 3 expect=
        <b 1 8 u, text snake, b> <s  dup sbits 1016 expect=  8 u@+ nip snake> text expect="#,
    );
    fails("<b 1 3 u, b> snake>").stdout_has("expected a chain of cells with whole bytes");
}

#[test]
fn a_fixed_prefix_puts_a_contract_beside_another() {
    passes(
        r#"puppet-code <b b> state-init 8 with-fixed-prefix let init
        init bob address-near let near
        near address> nip 248 >>  bob address> nip 248 >>  expect=
        alice near GR$1 null init with-init send  near status "active" expect=
        init 0 with-fixed-prefix address-of puppet expect="#,
    );
}

#[test]
fn the_examples_in_the_manual_pass() {
    let page = include_str!("../../../../docs/phases.md").replace("\r\n", "\n");
    let examples: Vec<&str> = page.split("```fift\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    let passed = format!("{} passed", examples.len());
    Project::with_tests(&examples.concat()).run(&[]).success().stdout_has(&passed);
}
