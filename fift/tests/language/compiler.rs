//! Compiled code must do what the same words do when they are interpreted.

use fift_lang::Interpreter;

use crate::output;

const OPERANDS: [&str; 10] =
    ["0", "-1", "7", "-7", "64", "0x7fffffffffffffff", "-0x8000000000000000", "255 1<<", "null", ""];

fn result(fift: &mut Interpreter, source: &str) -> Result<Vec<u8>, String> {
    fift.stack_mut().clear();
    let outcome = fift.run_source("test.fif", &format!("{source} .s"));
    outcome.map(|()| fift.take_output()).map_err(|error| error.message().to_owned())
}

#[test]
fn shortcuts_agree_with_their_words() {
    let words = "+ - * / mod >> and or xor = <> < <= > >= 1+ 1- 2+ 2- 2* 2/ not 0= 0<> 0< 0> dup over drop swap rot";
    let mut fift = Interpreter::new();
    for word in words.split(' ') {
        for (x, y) in OPERANDS.into_iter().flat_map(|x| OPERANDS.map(|y| (x, y))) {
            let expected = result(&mut fift, &format!("{x} {y} {word}"));
            let copying = format!("{y} {word}");
            let [compiled, interpreted] = [format!("{x} {{ dup {copying} }} execute"), format!("{x} dup {copying}")];
            assert_eq!(result(&mut fift, &compiled), result(&mut fift, &interpreted), "{compiled}");
            for source in [format!("{x} {y} {{ {word} }} execute"), format!("{x} {{ {y} {word} }} execute")] {
                assert_eq!(result(&mut fift, &source), expected, "{source}");
            }
        }
    }
}

#[test]
fn flattened_control_agrees_with_frames() {
    let programs = [
        "{ 1 } { 2 } cond 10 +",
        "5 swap { 1 } if 2",
        "3 4 rot { 9 } ifnot +",
        "true { . } 2 roll { drop { .\"other\" } } if if",
        "{ { 1 } } { { 2 } } cond execute",
        "abs 3 + { dup } { dup . 1- } while",
        "abs { 1+ dup 4 mod { .\"x\" } if dup 5 > } until",
        "dup { { 1 } { 2 } cond } { { 3 } { 4 } cond } cond",
        "dup 0= { 1 } { 2 } cond swap dup 0< { 3 } ifnot",
        "5 swap { dup } if 1+",
        "{ } if { } { } 0 -rot cond",
    ];
    let mut fift = Interpreter::new();
    for (program, flag) in programs.into_iter().flat_map(|program| ["0", "-1", "70 1<<", "null"].map(|x| (program, x)))
    {
        if flag != "70 1<<" || !program.starts_with("abs") {
            let compiled = result(&mut fift, &format!("{flag} {{ {program} }} execute"));
            assert_eq!(compiled, result(&mut fift, &format!("{flag} {program}")), "{flag} {program}");
        }
    }
}

#[test]
fn a_continuation_resumes_inside_a_flattened_loop() {
    let source = "variable k
        { 0 { dup 3 < } { dup 2 = { { dup k ! execute } call/cc } if dup . 1+ } while drop } execute
        1 k @ execute .\"end\"";
    assert_eq!(output(source), "0 1 2 1 2 end");
}
