use fift_lang::internal::{asm, disasm};
use fift_vm::Dialect;

use crate::{assemble, assemble_in, with_assembler};

/// Each instruction as `text:line:procedure`, in reading order.
fn places(source: &str) -> Vec<String> {
    let mut fift = with_assembler();
    let record = asm::record_sources(&mut fift);
    let code = assemble_in(&mut fift, source);
    assert_eq!(code, assemble(source), "recording changes no code");
    let map = record.borrow().of_code(&code);
    let show = |listed: &disasm::Listed| {
        let place = map.place(&listed.cell, listed.offset).unwrap();
        assert_eq!(&*place.file, "test.fif");
        format!("{}:{}:{}", listed.decoded.instruction.mnemonic, place.line, place.procedure.as_deref().unwrap_or(""))
    };
    disasm::instructions(&code, Dialect::Ton).iter().map(show).collect()
}

#[test]
fn equal_branches_keep_their_own_lines_and_the_conditional_that_of_its_opening() {
    let found = places("<{\nIF:<{\nINC\n}>ELSE<{\nINC\n}>\nDEC }>c");
    assert_eq!(found, ["PUSHCONT:2:", "INC:3:", "PUSHCONT:2:", "INC:5:", "IFELSE:2:", "DEC:7:"]);
}

#[test]
fn places_follow_code_through_the_stack_and_into_references() {
    let found = places("<{ <{\nINC }>\nPUSHCONT <{\nDEC }>c\nCALLREF @|\nNOT }>c");
    assert_eq!(found, ["PUSHCONT:3:", "INC:2:", "CALLREF:5:", "DEC:4:", "NOT:6:"]);
}

#[test]
fn procedures_are_placed_in_leaves_in_cells_of_their_own_and_where_inlined() {
    let found = places(
        "PROGRAM{ DECLPROC small DECLPROC apart DECLPROC given
        small PROCINLINE:<{ INC }>
        apart PROCREF:<{ DEC }>
        given <{ NOT }>s PROC
        main PROC:<{ small INLINECALL
          apart CALL given CALL }>
        }END>c",
    );
    assert_eq!(found[4..], ["INC:2:small", "CALLDICT:6:main", "CALLDICT:6:main", "DEC:3:apart", "NOT:4:given"]);
}

#[test]
fn a_macro_is_placed_where_it_is_written() {
    assert_eq!(places("Asm { DUP\nMUL } : SQUARE Fift\n<{ SQUARE }>c"), ["DUP:1:", "MUL:2:"]);
}

#[test]
fn code_in_a_hand_made_dictionary_keeps_its_places() {
    let found = places("<{ <{ INC\nDEC }>s 5 dictnew 8 udict! drop\n8 DICTPUSHCONST DICTUGETJMP }>c");
    assert_eq!(found, ["DICTPUSHCONST:3:", "DICTUGETJMP:3:", "INC:1:", "DEC:2:"]);
}
