//! Naming values inside a test, and the mistakes that people make instead.

use crate::project::{Project, Ran};

fn run(source: &str) -> Ran {
    Project::with_tests(source).run(&[])
}

#[test]
fn let_names_a_value_until_its_block_ends() {
    run(r#"7 let n
        { let a let b  a b - } : minus-swapped
        "shadows" { 5 let n  n 5 expect=  1 10 minus-swapped 9 expect= } test
        "ends with its block" { true { 5 let n } if  n 7 expect= } test
        "accumulates" { 0 let sum  { sum 2 + let sum } 4 times  sum 8 expect= } test
        "is seen by the assembler" { 3 let k  <{ k INT }>c run 3 expect= } test"#)
    .success()
    .stdout_has("4 passed");
    run(r#""a" { 1 let x } test  "b" { x } test"#).failure().stdout_has("unknown word `x`").stdout_has("1 passed");
}

#[test]
fn a_definition_inside_a_test_is_explained() {
    let advice = "defines a word only when the block runs";
    run(r#""t" { 5 constant five  five 5 expect= } test"#).failure().stdout_has(advice).stdout_has("`let five`");
    run(r#""t" { 5 =: five  five 5 expect= } test"#).failure().stdout_has(advice).stdout_has("`let five`");
    run(r#"1 constant five  "t" { 5 constant five } test"#).failure().stdout_has("`let NAME`");
    run(r#""t" { PROGRAM{ DECLPROC f  f PROC:<{ }> }END>c drop } test"#).failure().stdout_has("at the top level");
}

#[test]
fn reading_the_old_value_after_an_assignment_is_pointed_out() {
    let warning = "this `n` is the old one";
    run(r#"7 constant n  "t" { 5 =: n  n 5 expect= } test"#).failure().stdout_has(warning).stdout_has("`let n`");
    run(r#"7 constant n  "t" { 5 =: n  n 7 expect= } test"#).success().stdout_has(warning);
    run(r#"7 constant n  "t" { n 1+ =: n  @' n 8 expect= } test"#).success().stdout_lacks(warning);
}

#[test]
fn a_procedure_may_have_the_name_of_a_test_word() {
    run(r#"PROGRAM{ DECLPROC gas-fee  DECLPROC let
          gas-fee PROC:<{ 2 INT }>  let PROC:<{ 3 INT }>  main PROC:<{ gas-fee CALLDICT let CALLDICT ADD }>
        }END>c constant code
        "t" { 0 code run 5 expect=  100 gas-fee 6667 expect= } test"#)
    .success();
}
