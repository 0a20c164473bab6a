use fift_lang::internal::disasm;
use fift_vm::internal::isa::{self, Dialect};

use crate::{assemble, output, with_assembler};

#[track_caller]
fn bits(instructions: &str) -> String {
    assemble(&format!("<{{ {instructions} }}>c")).to_slice().to_hex()
}

#[test]
fn the_shortest_row_that_holds_the_operands_is_chosen() {
    assert_eq!(bits("10 INT 11 INT 128 INT 32768 INT"), "7A800B81008082008000");
    assert_eq!(bits("63 THROW 64 THROW"), "F23FF2C040");
    assert_eq!(bits("s0 PUSH s15 PUSH 16 s() PUSH c4 PUSH"), "202F5610ED44");
    assert_eq!(bits("s3 s3 XCHG s0 s1 XCHG s1 s2 XCHG s3 s2 XCHG s1 20 s() XCHG"), "0112102301111401");
    assert_eq!(bits("3 GETPARAM NOW 255 GETPARAMLONG"), "F823F823F881FF");
}

#[test]
fn a_full_cell_goes_on_in_its_last_reference() {
    let code = assemble("<{ { INC } 128 times }>c");
    assert_eq!((code.bit_len(), code.refs()[0].to_slice().to_hex().as_str()), (127 * 8, "A4"));
}

#[test]
fn a_null_under_the_code_does_not_disturb_a_spill() {
    assert_eq!(assemble("null <{ { INC } 300 times }>c nip"), assemble("<{ { INC } 300 times }>c"));
}

#[test]
fn inlined_procedures_are_left_out_of_the_dictionary() {
    let code =
        assemble("PROGRAM{ DECLPROC twice  twice PROCINLINE:<{ DUP ADD }>  main PROC:<{ twice INLINECALL }> }END>c");
    assert_eq!(code, assemble("PROGRAM{ main PROC:<{ DUP ADD }> }END>c"));
}

#[test]
fn every_word_that_names_an_instruction_has_its_row() {
    let mut fift = with_assembler();
    fift.run_word("Asm").unwrap();
    let start = fift.checkpoint();
    let is_mnemonic =
        |name: &String| name.starts_with(|first: char| first.is_ascii_uppercase()) && !name.starts_with("PROGRAM");
    for name in fift.word_names().into_iter().filter(is_mnemonic) {
        fift.run_source("test.fif", &format!("help {name}")).unwrap();
        assert!(fift.take_output().starts_with(name.as_bytes()));
        fift.rollback(&start);
    }
}

#[test]
fn everscale_mnemonics_need_their_library() {
    let mut fift = with_assembler();
    fift.run_word("Asm").unwrap();
    let rows = || isa::instructions().filter(|row| row.dialect == Dialect::Everscale);
    assert!(rows().count() > 0 && rows().all(|row| !fift.is_defined(row.mnemonic)));
    fift.include("Everscale.fif").unwrap();
    fift.run_word("Asm").unwrap();
    assert!(rows().all(|row| fift.is_defined(row.mnemonic)));

    let source = r#""Everscale.fif" include "Disasm.fif" include <{ BUYGAS ZEROSWAPIF }>s disasm"#;
    assert_eq!(output(source), "BUYGAS\nZEROSWAPIF\n");
}

#[test]
fn a_mnemonic_can_be_forgotten_and_comes_back_with_a_rollback() {
    let mut fift = with_assembler();
    fift.run_source("test.fif", "Asm definitions").unwrap();
    let start = fift.checkpoint();
    fift.run_source("test.fif", "forget ADD  forget NIL").unwrap();
    assert!(!fift.is_defined("ADD") && !fift.word_names().contains(&"NIL".to_owned()));
    fift.rollback(&start);
    assert!(fift.is_defined("ADD") && fift.is_defined("NIL"));
}

#[test]
fn method_ids_are_those_of_the_compilers() {
    assert_eq!(fift_vm::method_id("seqno"), 85143);
    assert_eq!(disasm::well_known_method(76407), Some("is_plugin_installed"));
    assert_eq!(disasm::well_known_method(-1), Some("recv_external"));
}

#[test]
fn a_script_can_add_to_the_end_of_a_block() {
    assert_eq!(bits("IF:<{ INC @atend @ 1 { execute DEC } does @atend ! INC }> NOT"), "92A4A4DEA5B3");
}

#[test]
fn a_program_from_tact_ends_without_debug_marks() {
    let ending = "main PROC:<{ }> }END> b>";
    let from_tact = format!("PROGRAM{{ DECLPROC __tact_selector_hack  __tact_selector_hack PROC:<{{ }}> {ending}");
    assert_eq!(assemble(&from_tact), assemble(&format!("PROGRAM{{ {ending} nip")));
}
