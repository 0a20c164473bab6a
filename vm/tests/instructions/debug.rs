//! The debug primitives.

use fift_vm::Value;

use crate::{cell, ints, outcome, ton};

/// The output without the mark on each line. It must make no other difference.
fn output(words: &str, stack: Vec<Value>) -> String {
    let mut run = ton(words, stack);
    let silent = outcome(run.clone());
    run.debug = true;
    let mut loud = outcome(run);
    let text = std::mem::take(&mut loud.debug_output);
    assert_eq!(loud, silent);
    assert!(text.lines().all(|line| line.starts_with("#DEBUG#: ")));
    text.replace("#DEBUG#: ", "")
}

fn hi() -> Vec<Value> {
    vec![cell(&[(0x6869, 16)], &[]).to_slice().into()]
}

#[test]
fn dumps_write_lines() {
    assert_eq!(output("DUMPSTK xFE02", ints([1, 2, 3])), "stack(3 values) : 1 2 3\nstack(3 values) : ... 2 3\n");
    assert_eq!(output("xFE21 xFE25", ints([1, 2])), "s1 = 1\ns5 is absent\n");
    assert_eq!(output("HEXDUMP BINDUMP", ints([-26])), "-1A\n-11010\n");
    assert_eq!(output("HEXDUMP BINDUMP STRDUMP", hi()), "6869\n0110100001101001\nhi\n");
    assert_eq!(output("STRDUMP", ints([4])), "4 is not a slice\n");
}

#[test]
fn prints_gather_until_a_line_ends() {
    assert_eq!(output("xFEF1013D STRPRINT HEXPRINT xFEF000 xFEF000", hi()), "=hi6869\n");
    assert_eq!(output("xFE30 BINPRINT xFEF2006F6B", ints([5])), "5101ok\n");
    assert_eq!(output("xFEF06E", ints([5])), "n: 5\n");
}

#[test]
fn each_debugoff_needs_its_debugon() {
    assert_eq!(output("DEBUGON DEBUGOFF DEBUGOFF DEBUGON HEXDUMP DEBUGON BINDUMP", ints([2])), "10\n");
}

#[test]
#[cfg_attr(miri, ignore = "too slow")]
fn the_output_of_a_loop_is_bounded() {
    let mut run = ton("AGAINEND DUMPSTK", vec![Value::from(u128::MAX); 200]);
    run.debug = true;
    let text = outcome(run).debug_output;
    assert!(text.len() < 5 << 20 && text.ends_with("further debug output is left out\n"));
}
