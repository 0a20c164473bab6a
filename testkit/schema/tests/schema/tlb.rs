//! The TL-B reader.

use fift_schema::{Catalog, Datum, Party, Schema};

use crate::{catalog, cell, explained, int, random, record, shown};

#[test]
fn sizes_conditions_and_groups_follow_earlier_fields() {
    let types = catalog(
        "note$1 flags:(## 2) length:(#<= 7) data:(bits (length * 2)) low:flags . 0?uint2 high:(flags . 1)?int2
           ^[ inner:Bool ^[ deeper:(length * (## 2)) ] ] named:^[ copy:(uint length) ] = Note;",
    );
    let inner = cell("1", &[&cell("01 10", &[])]);
    let note = cell("1 10 010 1010 11", &[&inner, &cell("11", &[])]);
    assert_eq!(
        shown(&types, "Note", &note),
        "note {flags 2, length 2, data x{A}, low null, high -1, inner true, deeper [1, 2], named [named] {copy 3}}"
    );
    assert_eq!(types.find("note").unwrap().decode_cell(&note).unwrap().encode().unwrap(), note);
}

#[test]
fn a_number_can_be_found_by_reading() {
    let types = catalog(
        "stop$0 = Tally ~0;  more$1 {n:#} rest:(Tally ~n) = Tally ~(n + 1);
         _ {n:#} {m:#} count:(Tally ~n) { 5 = n + ~m } tail:(bits m) = Padded;",
    );
    assert_eq!(shown(&types, "Padded", &cell("10 1111", &[])), "Padded {count more {rest stop}, tail x{F}}");
    assert!(
        explained(types.find("Padded").unwrap().decode_cell(&cell("1111110", &[]))).contains("demands 5 = n + ~ m")
    );
}

#[test]
fn arguments_choose_among_constructors() {
    let types = catalog(
        "last$_ {X:Type} = Chain 0 X;  link$_ {n:#} {X:Type} item:X rest:^(Chain n X) = Chain (n + 1) X;
         _ length:uint2 chain:(Chain length Bool) = Counted;",
    );
    let two = cell("10 1", &[&cell("0", &[&cell("", &[])])]);
    assert_eq!(
        shown(&types, "Counted", &two),
        "Counted {length 2, chain link {item true, rest link {item false, rest last}}}"
    );
    assert_eq!(shown(&types, "Chain 1 int2", &cell("11", &[&cell("", &[])])), "link {item -1, rest last}");
}

#[test]
fn tags_are_binary_hexadecimal_cut_short_or_a_checksum() {
    let types = catalog(
        "a#0201_ = A;  b$011 = B;
         transfer query_id:uint64 amount:(VarUInteger 16) destination:MsgAddress response_destination:MsgAddress
           custom_payload:(Maybe ^Cell) forward_ton_amount:(VarUInteger 16) forward_payload:(Either Cell ^Cell)
           = InternalMsgBody;",
    );
    assert_eq!(record(&types, "a", &[]).encode().unwrap(), cell("0000 0010 0000 000", &[]));
    assert_eq!(record(&types, "B", &[]).encode().unwrap(), cell("011", &[]));
    // The jetton standard takes this checksum without its top bit.
    assert_eq!(types.find("transfer").unwrap().op().unwrap() & 0x7fff_ffff, 0x0f8a_7ea5);
}

#[test]
fn a_usual_declaration_keeps_the_native_type_and_another_replaces_it() {
    let usual = catalog("no$0 {T:Type} = Maybe T; yes$1 {T:Type} it:T = Maybe T; _ x:(Maybe uint2) = A;");
    assert_eq!(shown(&usual, "A", &cell("1 10", &[])), "A {x 2}");
    let other = catalog("wide$_ n:uint4 = Coins; _ x:Coins = A;");
    assert_eq!(shown(&other, "A", &cell("0011", &[])), "A {x wide {n 3}}");
}

#[test]
fn token_content_is_text_as_projects_declare_it() {
    let snake = "end$_ {k:#} bytes:(bits k) = SnakeData ~0;
        more$_ {k:#} {n:#} bytes:(bits k) rest:^(SnakeData ~n) = SnakeData ~(n + 1);
        _ {n:#} all:(SnakeData ~n) = Text;";
    let content = "link$1 address:Text = Content;  whole$0 bytes:(SnakeData ~n) = Content;";
    let letter = cell("0110 1001", &[]);
    for text in [content.to_owned(), format!("{snake} {content}")] {
        let types = catalog(&text);
        assert_eq!(shown(&types, "Content", &cell("1 0110 1000", &[&letter])), r#"link {address "hi"}"#);
        assert_eq!(shown(&types, "Content", &cell("0 0110 1000", &[&letter])), r#"whole {bytes "hi"}"#);
    }
}

#[test]
fn a_list_of_actions_needs_no_declaration() {
    let types = catalog("_ {n:#} actions:^(OutList n) = Batch;");
    let empty = cell("", &[]);
    let set_code = cell(&format!("{:032b}", 0xad4d_e08e_u32), &[&empty, &empty]);
    assert_eq!(
        shown(&types, "Batch", &cell("", &[&set_code])),
        "Batch {actions OutList {prev OutList, action SetCodeAction {code C{}}}}"
    );
}

#[test]
fn a_file_may_use_the_types_of_an_earlier_one() {
    let first = Schema::from_tlb("first", "_ x:uint2 = Inner;", None).unwrap();
    let mut types = Catalog::default();
    types.add(Schema::from_tlb("second", "_ inner:Inner init:(Maybe ^StateInit) = Outer;", Some(&first)).unwrap());
    assert_eq!(shown(&types, "Outer", &cell("11 0", &[])), "Outer {inner Inner {x 3}, init null}");
}

#[test]
fn an_inline_dictionary_ends_where_its_root_does() {
    let types = catalog("_ map:(Hashmap 4 uint2) after:uint2 = A;");
    let one = record(&types, "A", &[("map.0", int(1)), ("after", int(3))]);
    assert_eq!(shown(&types, "A", &one.encode().unwrap()), "A {map {0: 1}, after 3}");
    let two = one.with("map.9", &int(2)).unwrap();
    assert_eq!(shown(&types, "A", &two.encode().unwrap()), "A {map {0: 1, 9: 2}, after 3}");
    assert_eq!(explained(one.with("map.0", &Datum::Null)), "`map.0`: this dictionary cannot be empty");
}

#[test]
fn get_methods_are_declared_as_arguments_and_results() {
    let types = catalog("price$_ count:uint8 = GetArguments; price$_ total:Coins buyer:MsgAddress = GetResults;");
    let method = types.method("price", Party::default()).unwrap();
    assert_eq!(method.to_stack(&record(&types, "price", &[("count", int(3))])).unwrap(), [3.into()]);
    let Datum::Record(results) = method.from_stack(&[30.into(), cell("00", &[]).to_slice().into()]).unwrap() else {
        panic!()
    };
    assert_eq!((results.get("total").unwrap(), results.get("buyer").unwrap()), (int(30), Datum::Null));
    assert_eq!(explained(method.from_stack(&[30.into()])), "`buyer`: there are too few values");
}

#[test]
fn every_built_in_type_goes_there_and_back() {
    let built_in = Catalog::default().find("Comment").unwrap().schema().clone();
    let mut random = random();
    assert!(built_in.types().count() > 40);
    for found in built_in.types() {
        for _ in 0..20 {
            let cell = found.generate(&mut random).unwrap().encode().unwrap();
            assert_eq!(found.decode_cell(&cell).unwrap().encode().unwrap(), cell, "{}", found.name());
        }
    }
}

#[test]
fn a_bad_schema_is_an_error_with_its_place() {
    let cases = [
        ("a$0 x:uint8 = A", "1:16: expected `;`, found the end of the text"),
        ("a$0 x:uint8 = A\nb$1 = A;", "2:1: expected `;`, found `b`"),
        ("a$0 x:uint8;", "1:12: expected a field or `=`, found `;`"),
        ("a$0\n  x:Conis = A;", "2:5: there is no type `Conis` (did you mean `Coins`?)"),
        ("a$2 = A;", "1:2: the tag `$2` needs binary digits"),
        ("a#00112233445566778 = A;", "1:2: the tag `#00112233445566778` has more than 63 bits"),
        ("a$0 x:(bits 2000) = A;", "1:8: its size is 2000, and can be at most 1023"),
        ("a$0 x:Bool x:Bool = A;", "1:12: `x` is declared twice in this constructor"),
        ("a$0 = A; a$1 = A;", "1:10: `A` has two constructors called `a`"),
        ("a$0 x:Bool = A; b$0 y:Bool = A;", "1:17: nothing tells `b` from `a`: both have the tag $0"),
        ("a$0 = A 1; b$1 = A;", "1:12: the constructors of `A` differ in their parameters"),
        ("a$0 x:(bits n) = A;", "1:13: expected a number, and `n` is no earlier field or variable that holds one"),
        ("a$0 x:8 = A;", "1:7: expected a type, found a number"),
        ("a$0 x:Bool\u{a0}= A;", "1:11: the character U+00A0 has no meaning in TL-B"),
        ("/* open", "1:1: this comment has no `*/`"),
    ];
    for (text, expected) in cases {
        assert_eq!(explained(Schema::from_tlb("bad", text, None)), expected);
    }
    let unapplied = explained(Schema::from_tlb("bad", "a$0 x:Maybe Bool = A;", None));
    assert!(
        unapplied.starts_with("1:7: `Maybe` takes 1 argument, and has 0 (a type with arguments stands in"),
        "{unapplied}"
    );
}
