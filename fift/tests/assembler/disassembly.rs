use std::collections::BTreeMap;

use fastrand::Rng;
use fift_lang::Interpreter;
use fift_lang::internal::disasm;
use fift_vm::internal::isa::{self, Dialect};
use fift_vm::{Builder, Cell};

use crate::{assemble, assemble_in};

/// Disassembles, and checks that the text gives the same cell.
#[track_caller]
fn round_trip_in(code: &Cell, dialect: Dialect) -> String {
    let text = disasm::source(code, &BTreeMap::new(), dialect).unwrap();
    assert_eq!(assemble_in(&mut Interpreter::new(), &text), *code, "{text}");
    text
}

#[track_caller]
fn round_trip(source: &str) -> String {
    round_trip_in(&assemble(source), Dialect::Ton)
}

/// Pads `start` with random bits up to `bits`, and adds the references.
fn fill(random: &mut Rng, mut start: Builder, bits: usize, children: &[Cell]) -> Cell {
    while start.bit_len() < bits {
        start.store_bit(random.bool()).unwrap();
    }
    for child in children {
        start.store_ref(child.clone()).unwrap();
    }
    start.build().unwrap()
}

#[test]
fn a_program_comes_back_as_it_would_be_written() {
    let text = r#""Asm.fif" include
PROGRAM{
  0 DECLMETHOD recv_internal
  1 DECLMETHOD proc.1
  85143 DECLMETHOD seqno
  recv_internal PROC:<{
    IF:<{
      proc.1 CALLDICT
    }>ELSE<{
      x{C0FFEE} PUSHSLICE
    }>
    s0 20 s() XCHG
  }>
  proc.1 PROCREF:<{
    WHILE:<{
      DUP
    }>DO<{
      DEC
    }>
  }>
  seqno PROC:<{
    c4 PUSH
  }>
}END>c
"#;
    assert_eq!(round_trip(text), text);
}

#[test]
fn every_row_of_the_table_comes_back() {
    let mut random = Rng::with_seed(1);
    let children = [1, 2, 3].map(|count| assemble(&format!("<{{ {count} INT }}>c")));
    for dialect in [Dialect::Ton, Dialect::Everscale] {
        let rows: Vec<_> = isa::instructions().filter(|row| row.dialect == dialect).collect();
        for rows in rows.chunks(100) {
            let mut chain = Cell::default();
            for row in rows {
                let mut start = Builder::new();
                start.store_uint(row.prefix.into(), row.prefix_bits.into()).unwrap();
                let mut code = fill(&mut random, start, 900, &children).to_slice();
                let Ok(decoded) = isa::decode(&code, dialect) else { continue };
                let instruction = code.load_slice(decoded.bits, decoded.refs).unwrap();
                chain = Builder::new().store_slice(&instruction).unwrap().store_ref(chain).unwrap().build().unwrap();
            }
            let text = round_trip_in(&chain, dialect);
            assert!(dialect == Dialect::Ton || !text.contains(" // "), "every Everscale row has a word:\n{text}");
        }
    }
}

#[test]
fn random_cells_come_back() {
    let mut random = Rng::with_seed(2);
    let mut pool = vec![Cell::default(), assemble("Asm <b b> >libref")];
    for round in 0..400 {
        let children: Vec<_> =
            (0..random.usize(..5)).map(|_| pool[pool.len() - 1 - random.usize(..pool.len().min(12))].clone()).collect();
        let bits = [8 * random.usize(..20), random.usize(..1024), 1016][random.usize(..3)];
        pool.push(fill(&mut random, Builder::new(), bits, &children));
        if round % 20 == 19 {
            round_trip_in(&pool[pool.len() - 1], Dialect::Ton);
            pool.truncate(2);
        }
    }
}

#[test]
fn what_no_word_gives_is_stored_as_bits() {
    let text = round_trip("<{ x{8001} s, x{8E01A4} s, x{B7B608} s, x{F} s, }>c");
    for line in [
        "x{8001} s,  // 1 PUSHINT",
        "x{8E01} s, <{",
        "  INC",
        "x{B7B608} s,  // QMIN",
        "x{F} s,  // not an instruction",
    ] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn another_dispatchers_dictionary_is_opened_too() {
    let text = round_trip("<{ <{ INC }>s 85143 dictnew 32 udict! drop 32 DICTPUSHCONST DICTUGETEXEC }>c");
    assert!(text.contains("// seqno\n    INC\n"), "{text}");
}

#[test]
fn deep_and_shared_code_takes_linear_space() {
    let deep = round_trip("<b b> Asm { <{ swap CALLREF }>c } 1000 times");
    let shared = round_trip("<b b> Asm { <{ swap dup IFREFELSEREF }>c } 200 times");
    assert!(deep.len() < 200_000 && shared.len() < 20_000);
    round_trip("<b Asm { <{ swap PUSHCONT }> } 600 times b>");
}

#[test]
fn a_given_name_is_used_only_if_it_is_a_free_word() {
    let code = assemble("PROGRAM{ main PROC:<{ }> 1 PROC:<{ }> 2 PROC:<{ }> 3 PROC:<{ }> 4 PROC:<{ }> }END>c");
    let names = [(1, "total"), (2, "total"), (3, "swap"), (4, "a b")].map(|(id, name)| (id, name.to_owned()));
    let text = disasm::source(&code, &names.into(), Dialect::Ton).unwrap();
    assert!(["1 DECLMETHOD total", "proc.2", "proc.3", "proc.4"].iter().all(|part| text.contains(part)), "{text}");
    assert_eq!(assemble(&text), code);
}

#[test]
fn the_listing_has_each_place_once_with_its_method() {
    let code = assemble(
        "<{ NOT }>c constant shared
        PROGRAM{ main PROC:<{ IF:<{ INC }> shared CALLREF }> 7 PROC:<{ shared JMPREF }> }END>c",
    );
    let listed = disasm::instructions(&code, Dialect::Ton);
    let found: Vec<_> =
        listed.iter().skip(4).map(|at| (at.decoded.instruction.mnemonic, at.method, at.depth)).collect();
    let (main, other) = (Some(0), Some(7));
    let expected = [
        ("PUSHCONT", main, 0),
        ("INC", main, 1),
        ("IF", main, 0),
        ("CALLREF", main, 0),
        ("NOT", main, 1),
        ("JMPREF", other, 0),
    ];
    assert_eq!(found, expected);
    for at in listed {
        let mut code = at.cell.to_slice();
        code.skip(at.offset, at.ref_offset).unwrap();
        assert_eq!(isa::decode(&code, Dialect::Ton).unwrap().to_string(), at.text);
    }
}

/// Whether `MAX`, which only the constant holds, is listed and written as code.
#[track_caller]
fn opens(code: &str) -> bool {
    let constants = "<{ MAX }>s constant body  body s>c constant referred
        body 7 dictnew 32 udict! drop constant methods  body b{101} dictnew 8 pfxdict! drop constant cases
        <b b{10} s, 32 6 u, 0 32 u, body s, b> constant long-label";
    let cell = assemble(&format!("{constants} <{{ {code} }}>c"));
    let is_listed = disasm::instructions(&cell, Dialect::Ton).iter().any(|listed| listed.text == "MAX");
    assert_eq!(round_trip_in(&cell, Dialect::Ton).contains(" MAX\n"), is_listed, "{code}");
    is_listed
}

#[test]
fn code_is_found_behind_any_constant_that_can_run() {
    for code in [
        "methods 32 DICTPUSHCONST s2 PUSH 1 EQINT IFNOTJMP:<{ DICTIGETJMP }> ROT DROP DICTUGETJMP",
        "long-label 32 DICTPUSHCONST ROT IF:<{ DICTUGETEXEC }>",
        "CONT:<{ methods 32 DICTPUSHCONST DROP 1 SETGLOB }> EXECUTE 1 GETGLOB 32 INT DICTUGETJMPZ",
        "methods 32 DICTPUSHCONST DICTUGET 9 THROWIFNOT BLESS JMPX",
        "methods 32 DICTPUSHCONST DICTUGET IFNOTRET BLESS EXECUTE",
        "methods PUSHREF 32 INT DICTUGET DROP 1 SETGLOB 1 GETGLOB BLESS EXECUTE",
        "methods PUSHREF 1 SETGLOB 1 GETGLOB 2 GETGLOB DICTUGETJMP",
        "<b b{1} s, methods ref, b> <s PUSHSLICE PLDDICT 32 INT DICTUGETJMP",
        "<b 5 8 u, referred ref, b> PUSHREFSLICE PLDREF CTOS BLESS EXECUTE",
        "methods PUSHREF 32 INT DICTUGETEXEC",
        "cases 8 PFXDICTSWITCH",
        "cases 8 DICTPUSHCONST PFXDICTGETJMP",
        "referred PUSHREF CTOS BLESS EXECUTE",
        "referred PUSHREFSLICE 0 RUNVM",
        "body PUSHSLICE SWAP 1 -1 BLESSARGS",
        "referred PUSHREFSLICE 1 SETGLOB 1 GETGLOB BLESS JMPX",
        "<{ referred PUSHREFSLICE BLESS JMPX }>c PUSHREFSLICE BLESS JMPX",
    ] {
        assert!(opens(code), "{code}");
    }
}

#[test]
fn a_constant_that_cannot_run_stays_data() {
    for code in [
        "methods 32 DICTPUSHCONST DICTUGET 9 THROWIFNOT 16 PLDU 1 GETGLOB 32 INT DICTUGETJMP",
        "methods 32 DICTPUSHCONST DROP 1 SETGLOB",
        "referred PUSHREF 1 SETGLOB",
        "<b b{1} s, methods ref, b> <s PUSHSLICE PLDDICT 32 INT DICTUGET",
        "referred PUSHREF NEWC STREF 1 GETGLOB BLESS JMPX",
        "body PUSHSLICE 1 SETGLOB LDREF DROP CTOS BLESS c3 POP",
    ] {
        assert!(!opens(code), "{code}");
    }
}

#[test]
fn every_method_of_a_large_dictionary_is_listed_and_an_endless_one_is_cut() {
    let large = "dictnew 0 { <{ over INT }>s over 3 roll 19 idict! drop swap 1+ } 17000 times drop";
    let endless = "<b b{00} s, x{A4} s, b> { <b b{00} s, over ref, swap ref, b> } 40 times";
    let count = |dictionary: &str, bits: usize| {
        let code = assemble(&format!("Asm {dictionary} <{{ swap {bits} DICTPUSHCONST DICTIGETJMP }}>c"));
        disasm::instructions(&code, Dialect::Ton).len() - 2
    };
    assert_eq!((count(large, 19), count(endless, 40)), (17000, 1));
}
