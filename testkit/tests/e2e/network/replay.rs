//! `tvm replay`.

use super::mock::Mock;
use super::sample::{COUNTER, COUNTER_SOURCE, Sample};
use super::world::base64;
use super::{run_replay, run_tests};
use crate::project::Project;

pub const EXACT: &str = "The result is the network's, to the bit.";

#[test]
fn every_kind_of_transaction_is_exact_and_so_is_its_test() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    let project = Project::new();
    let single = vec![sample.failure, sample.roll, sample.tock, sample.deployment];
    for hash in [sample.counts, sample.bounces, single].concat() {
        run_replay(&project, &mock, &[&hash, "--test", &format!("cases/{hash}.test.fif")]).success().stdout_has(EXACT);
    }
    let requests = mock.requests().len();
    run_tests(&project, &mock, &[]).success().stdout_has("12 passed");
    assert_eq!(mock.requests().len(), requests);
}

#[test]
fn earlier_transactions_are_paged_through_and_made_in_their_own_blocks() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    let ran = run_replay(&Project::new(), &mock, &[&sample.counts[5]]).success();
    ran.stdout_has("after 4 earlier transactions").stderr_has("fetching account");
    assert_eq!((mock.count("v2/getTransactions"), mock.count("v3/blocks")), (3, 2));
    assert_eq!(mock.count("v2/getBlockHeader"), 0, "the counter never reads the previous blocks");
}

#[test]
fn a_link_or_a_messages_hash_names_a_transaction() {
    let sample = Sample::new();
    let message_hash = sample.world.transactions[6].message_hash.unwrap();
    let mock = Mock::serve(sample.world);
    let link = format!("https://testnet.explorer.test/tx/{}", base64(&message_hash));
    run_replay(&Project::new(), &mock, &[&link]).success().stdout_has(&sample.failure).stdout_has("testnet");
    run_replay(&Project::new(), &mock, &[&"0".repeat(64)]).misuse().stderr_has("mainnet has no transaction or message");
    run_replay(&Project::new(), &mock, &[&COUNTER.to_string()]).misuse().stderr_has("expected a hash");
}

#[test]
fn a_failure_is_explained_and_traced_in_the_users_source() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    let project = Project::new();
    project.write("counter.fif", COUNTER_SOURCE);
    let ran = run_replay(&project, &mock, &[&sample.failure, "--code", "counter.fif", "--trace"]).success();
    let ran = ran.stdout_has(EXACT).stdout_has("exit code 77").stdout_has("at THROWANY, counter.fif:3");
    ran.stdout_has("stack before").stdout_has("// counter.fif:2").stdout_has("bounce");
}

#[test]
fn types_show_the_storage_by_field_here_and_in_the_test() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    let project = Project::new();
    project.write("counter.tlb", "_ count:uint32 roll:uint256 parameter:^Cell = Storage;");
    let args = [&sample.counts[1], "--types", "counter.tlb", "--test", "tests/a.test.fif"];
    run_replay(&project, &mock, &args).success().stdout_has("count 11 -> 12");
    run_tests(&project, &mock, &[]).success();
    let snapshot = &project.list("tests/snapshots")[0];
    assert!(project.read(&format!("tests/snapshots/{snapshot}")).contains("count 11 -> 12"));

    let requests = mock.requests().len();
    run_replay(&project, &mock, &[&sample.counts[1], "--types", "none.tlb"]).misuse().stderr_has("none.tlb");
    assert_eq!(mock.requests().len(), requests);
}

#[test]
fn another_build_is_compared_with_the_network_and_kept_as_a_test() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    let project = Project::new();
    project.write("src/counter.fif", COUNTER_SOURCE.replace("THROWANY", "DROP"));
    let args = [&sample.failure, "--code", "src/counter.fif", "--test", "tests/fixed.test.fif"];
    run_replay(&project, &mock, &args).failure().stdout_has("differs from the network's").stdout_has("exit code 77 0");
    run_tests(&project, &mock, &[]).success();

    project.write("src/counter.fif", COUNTER_SOURCE);
    run_tests(&project, &mock, &[]).failure().stdout_has("exit code 77");

    let written = project.read("tests/fixed.test.fif");
    run_replay(&project, &mock, &args).misuse().stderr_has("tests/fixed.test.fif exists");
    assert_eq!(project.read("tests/fixed.test.fif"), written);
}

#[test]
fn a_result_that_is_not_the_networks_is_never_called_so() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    mock.change(|world| world.transactions.iter_mut().for_each(|entry| entry.block.seed = [0; 32]));
    let project = Project::new();
    let ran = run_replay(&project, &mock, &[&sample.counts[0], "--test", "a.test.fif"]).failure();
    ran.stdout_has("differs from the network's").stdout_has("account after").stdout_lacks(EXACT);
    run_tests(&project, &mock, &[]).failure();

    let earlier = format!("earlier transaction {}", sample.counts[1]);
    run_replay(&project, &mock, &[&sample.counts[2]]).misuse().stderr_has(&earlier);
}

#[test]
fn a_state_of_another_block_is_refused() {
    let sample = Sample::new();
    let mock = Mock::serve(sample.world);
    mock.change(|world| {
        let states = world.accounts.get_mut(&COUNTER).unwrap();
        let (_, latest) = states.pop_last().unwrap();
        *states = [(0, latest)].into();
    });
    run_replay(&Project::new(), &mock, &[&sample.counts[1]]).misuse().stderr_has("ignore the number of a block");
}
