use crate::error;

#[test]
fn a_report_shows_the_word_its_effect_and_its_callers() {
    let report = error("{ 1 \"a\" + } : inner\n{ inner . } : outer\n\touter").to_string();
    let expected = "\
error: expected an integer, found the string \"a\"
 --> test.fif:1:9
  |
1 | { 1 \"a\" + } : inner
  |         ^
  = note: the stack effect of `+` is ( x y -- x+y )
  = in `inner` at test.fif:2:3
  = in `outer` at test.fif:3:2";
    assert_eq!(report, expected);
}

#[test]
fn an_error_points_into_a_flattened_branch_and_at_its_flag() {
    let word_at = |source: &str| error(source).location().map(|place| (place.line, place.column));
    assert_eq!(word_at("{ true {\n  drop } if } execute"), Some((2, 3)));
    assert_eq!(word_at("{ 1 2 + drop null { } if } execute"), Some((1, 23)));
}

#[test]
fn an_error_inside_an_embedded_library_points_at_the_users_word() {
    assert_eq!(error("\"Color.fif\" include\nmake-esc\"open").location().unwrap().line, 2);
}

#[test]
fn unknown_words_get_advice() {
    for (source, advice) in [
        ("1 2 sawp", "did you mean `swap`?"),
        ("GR$1.5", "write `\"TonUtil.fif\" include` first"),
        ("list-reverse", "write `\"Lists.fif\" include` first"),
        ("“text” type", "a typographic quote (U+201C)"),
        ("\"text” type", "a typographic quote (U+201D)"),
        ("1\u{A0}2 +", "a non-breaking space (U+00A0)"),
        ("//comment", "needs a space after it"),
        ("{dup * } : square", "need spaces around them"),
        ("\"asm.fif\" include", "did you mean `Asm.fif`?"),
        ("1 2\n{ 3", "this `{` is never closed"),
    ] {
        let report = error(source).to_string();
        assert!(report.contains(advice), "{report}");
    }
}

#[test]
fn sizes_are_given() {
    assert_eq!(error("<b 256 8 u,").message(), "256 does not fit into 8 unsigned bits");
    assert_eq!(
        error("<b 0 1000 u, 0 32 u,").message(),
        "cell overflow: 32 more bits do not fit after 1000; the most is 1023"
    );
    assert_eq!(error("x{AB} 9 u@").message(), "cell underflow: cannot read 9 bits when 8 are left");
}

#[test]
fn long_chains_and_lines_are_shortened() {
    let recursion = error("recursive f { dup { 1- f 0 } { \"deep\" abort } cond } swap ! 5000 f").to_string();
    assert!(recursion.contains("in `f` at test.fif:1:24 (5000 times)"), "{recursion}");
    assert!(error(&format!("{0} oops {0}", "1 ".repeat(5000))).to_string().len() < 400);
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    assert!(!error("a\x1b[2Jb").to_string().contains('\x1b'));
}
