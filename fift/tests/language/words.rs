//! Words whose behaviour the recorded cases leave open.

use crate::output;

#[test]
fn a_namespace_is_a_hash_map_in_a_box() {
    let source = "namespace N  N definitions  5 constant five  { 6 1 'nop } ::_ six  words
        N-wordlist @ dup constant saved
        { 7 } \"seven \" rot hmap!+ N-wordlist !  five . six. seven .
        \"five \" N-wordlist @ hmap- N-wordlist !  def? five .";
    let printed = output(source);
    assert!(["five  six \n", "six five  \n"].iter().any(|words| printed == format!("{words}5 6 7 0 ")), "{printed}");
}

#[test]
fn saving_a_word_list_and_putting_it_back_forgets_later_words() {
    assert_eq!(output("Fift-wordlist @  1 constant one  Fift-wordlist !  def? one ."), "0 ");
}

#[test]
fn loading_native_words_again_replaces_redefined_and_forgotten_ones() {
    assert_eq!(output("{ 0 } : abs  forget max  \"Fift.fif\" include  -3 abs 2 max ."), "3 ");
}

#[test]
fn the_exit_box_redirects_skip_to_eof() {
    assert_eq!(output("{ { .\"instead\" } 'exit-interpret ! skip-to-eof } execute .\"lost\""), "instead");
    assert_eq!(output("1 . { drop skip-to-eof } call/cc 2 ."), "1 ");
}

#[test]
fn words_print_the_running_code() {
    assert_eq!(output("{ .bt } : f\nf"), "in `.bt` at test.fif:1:3\nin `f` at test.fif:2:1\n");
    assert_eq!(output("{ 1 swap } cont."), "{ 1 swap }\n");
    assert_eq!(output("<b <b b> ref, b> dup <s .tc"), "total cells = 2\n");
}
