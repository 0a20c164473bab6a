use crate::with_assembler;

#[track_caller]
fn assert_reports(source: &str, parts: &[&str]) {
    let report = with_assembler().run_source("test.fif", source).unwrap_err().to_string();
    assert!(parts.iter().all(|part| report.contains(part)), "{report}");
}

#[test]
fn words_that_look_like_the_assemblers_are_explained() {
    assert_reports("<{ s18 PUSH }>", &["unknown word `s18`", "write `18 s()`"]);
    assert_reports("<{ c6 PUSH }>", &["`c0` to `c5`, and `c7`"]);
    assert_reports("<{ add }>", &["upper case: `ADD`"]);
    assert_reports("<{ QMIN }>", &["`QUIET` before `MIN`"]);
    assert_reports("<{ BUYGAS }>", &["Everscale.fif"]);
    assert_reports("{ <{ ADD }> }", &["write `Asm` before the `{`"]);
    assert_reports("DECLPROC f", &["PROGRAM{"]);
}

#[test]
fn a_wrong_operand_gives_the_range() {
    assert_reports("<{ 257 LDU }>", &["the operand of LDU must be from 1 to 256, not 257", "test.fif:1:8"]);
    assert_reports("<{ 2048 THROW }>", &["from 0 to 2047"]);
    assert_reports("<{ s1 s15 PUXC }>", &["operand 2 of PUXC must be from `s(-1)` to `s14`, not `s15`"]);
    assert_reports("<{ 33 PLDUZ }>", &["in steps of 32"]);
    assert_reports("<{ 3 PUSH }>", &["expected a stack register such as `s1`, found the integer 3"]);
    assert_reports("<{ 5 ADD }>", &["found the integer 5", "left over"]);
}

#[test]
fn a_procedure_defined_twice_shows_both_places() {
    let source = "PROGRAM{ DECLPROC f\nf PROC:<{ INC }>\nf PROC:<{ DEC }>";
    assert_reports(
        source,
        &["procedure `f` is defined twice", "test.fif:3:3", "f PROC:<{ INC }>", "first defined here"],
    );
}

#[test]
fn an_overflow_gives_the_sizes_and_the_procedure() {
    let source = "PROGRAM{ DECLPROC wide
        wide PROC:<{ { <b b> PUSHREF } 3 times { NOT } 121 times }>
        main PROC:<{ wide INLINECALL DROP }>";
    assert_reports(
        source,
        &["cell overflow in procedure `main`", "984 bits and 4 references", "1023 bits and 4 references"],
    );
}

#[test]
fn blocks_that_do_not_match_show_where_they_start() {
    assert_reports("<{ WHILE:<{\nDUP\n}>", &["must end with `}>DO<{` or `}>DO:`", "the block starts here", "WHILE:<{"]);
    assert_reports("PROGRAM{ main PROC:<{ IF:<{ }>\n}END>c", &["a `}>` is missing"]);
    assert_reports(
        "PROGRAM{ DECLPROC f main PROC:<{ }>\n}END>c",
        &["`f` is declared but never defined", "declared here"],
    );
}

#[test]
fn endless_code_stops() {
    assert_reports("<{ { INC } 200000 times }>c", &["deep"]);
    assert_reports("<{ { @| false } until", &["unfinished cells"]);
}
