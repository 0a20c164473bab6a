//! Runaway scripts stop with an error, and deep data takes no native stack.

use std::thread;
use std::time::Instant;

use fift_lang::{ErrorKind, Interpreter};

use crate::{error, output, output_in};

fn limited() -> Interpreter {
    let mut fift = Interpreter::new();
    let limits = fift.limits_mut();
    (limits.stack, limits.depth, limits.string, limits.tuple, limits.output, limits.gas) =
        (500, 500, 5000, 500, 500, 5000);
    fift
}

#[test]
fn each_limit_is_named() {
    for (source, limit) in [
        ("{ 1 false } until", "stack"),
        ("{ { 1 false } until } execute", "stack"),
        ("recursive f { f 0 } swap ! f", "depth"),
        ("\"x\" { dup $+ } 100 times", "string"),
        ("B{00} { dup B+ } 100 times", "string"),
        ("0 { dup pair } 100 times (dump)", "string"),
        ("1 100000 0x.", "string"),
        ("| { 0 , } 1000 times", "tuple"),
        ("4000000000 allot", "tuple"),
        ("{ .\"text\" } 1000 times", "output"),
        ("x{90EA} runvmcode", "gas"),
    ] {
        let error = limited().run_source("test.fif", source).unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(&format!("`{limit}`")), "{error}");
    }
}

#[test]
fn recursion_in_tail_position_takes_no_room() {
    let source = "recursive down { dup { 1- down } { .\"done\" } cond } swap ! 20000 down";
    assert_eq!(output_in(&mut limited(), source), "done");
}

#[test]
fn the_deadline_stops_every_kind_of_loop() {
    for source in
        ["{ false } until", "{ { true } { } while } execute", "recursive f { f } swap ! f", "x{90EA} runvmcode"]
    {
        let mut fift = Interpreter::new();
        fift.set_deadline(Some(Instant::now()));
        assert_eq!(fift.run_source("test.fif", source).unwrap_err().kind(), ErrorKind::Timeout, "{source}");
    }
}

#[test]
fn unfinished_input_is_an_error_and_not_a_hang() {
    for source in ["$<<END\ntext", "/* open", "\"Lists.fif\" include LIST(1 (2", "5 \"\" 1 b#s"] {
        assert_eq!(error(source).kind(), ErrorKind::Failure, "{source}");
    }
}

#[test]
fn deep_values_print_compare_and_drop_on_a_small_stack() {
    let run = || {
        for (wrap, printed) in [("single", 120_006), ("0 swap cons", 180_006), ("0 pair", 180_006)] {
            let source = format!("\"Lists.fif\" include {{ null {{ {wrap} }} 30000 times }} : deep");
            let checks = "deep deep equal? .  deep (dump) $len .  deep (ldump) drop";
            assert_eq!(output(&format!("{source} {checks}")), format!("-1 {printed} "));
        }
        for chain in ["box", "1 'nop does", "0 swap 1 2 rot 3 swap does", "1 hmapnew hmap!+"] {
            assert_eq!(output(&format!("'nop {{ {chain} }} 30000 times drop depth .")), "0 ");
        }
        let continuations = "variable k { { dup k ! execute } call/cc } 30000 times k null! .\"ok\"";
        assert_eq!(output(continuations), "ok");
    };
    thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn shared_parts_are_visited_once() {
    let cells = "<b b> { <b over ref, swap ref, b> } 200 times dup totalcsize . . . <s csr.";
    let printed = output(cells);
    assert!(printed.starts_with("400 0 201 x{}\n") && printed.ends_with("<cell output limit reached>\n"));
    assert_eq!(output("\"Lists.fif\" include { 0 { dup pair } 200 times } dup execute swap execute equal? ."), "-1 ");
}

#[test]
fn a_dictionary_with_exponentially_many_entries_compares_and_is_not_listed() {
    let full = "\"TonUtil.fif\" include <b b{00} s, 1 5 u, 3 8 u, b> { <b b{00} s, over ref, swap ref, b> } 32 times";
    let changes = "dup 7 1 +ccpair -2 2 +ccpair show-cc-diff";
    assert_eq!(output(&format!("{full} {changes}")), "7 -> 34; 4294967294 -> 35; \n");
    assert_eq!(limited().run_source("test.fif", &format!("{full} .cc")).unwrap_err().kind(), ErrorKind::Limit);
}
