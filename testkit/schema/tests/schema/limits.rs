//! Recursive schemas and vast data end in an error or a short text.

use fift_schema::{Document, Printer, Schema};
use fift_vm::Cell;

use crate::{catalog, cell, explained, int, random, record};

#[test]
fn a_type_without_a_value_is_refused_when_it_is_read() {
    let error = explained(Schema::from_tlb("bad", "_ x:Bool = Fine;\n_ b:^B = A;\n_ a:A = B;", None));
    assert!(error.starts_with("2:10: `A` has no value"), "{error}");
    let deep = format!("_ x:{}Bool{} = A;", "(".repeat(10_000), ")".repeat(10_000));
    assert_eq!(explained(Schema::from_tlb("bad", &deep, None)), "1:38: this nests more than 32 deep");
}

#[test]
fn recursion_that_reads_nothing_ends() {
    let types = catalog(
        "again$_ inner:Loop = Loop; done$1 = Loop; _ {X:Type} x:(Grow (Maybe X)) = Grow X; no$1 {X:Type} = Grow X;",
    );
    for name in ["Loop", "Grow Bool"] {
        let error = explained(types.find(name).unwrap().decode_cell(&cell("0", &[])));
        assert!(error.contains("types nest more than 100 deep"), "{error}");
    }
    assert!(record(&types, "again", &[]).encode().is_ok());
    assert!(explained(record(&types, "again", &[]).with("inner", &int(5))).contains("expected Loop, found 5"));
}

#[test]
fn a_vast_value_of_no_bits_ends() {
    let types = catalog("_ x:(1000 * (1000 * (1000 * Unit))) = Vast;");
    let vast = types.find("Vast").unwrap();
    for result in [vast.new_record(), vast.decode_cell(&Cell::default()), vast.generate(&mut random())] {
        assert!(explained(result).ends_with("the value has too many parts"));
    }
}

#[test]
fn deep_and_shared_data_is_cut_short_in_a_line_and_refused_as_a_document() {
    let types = catalog("fork$1 left:^Tree right:^Tree = Tree; leaf$0 = Tree;");
    let tree = |depth| (0..depth).fold(cell("0", &[]), |inner, _| cell("1", &[&inner, &inner]));
    let read = |depth| types.find("Tree").unwrap().decode_cell(&tree(depth)).unwrap();
    let printer = Printer::plain(&types);
    assert!(printer.record(&read(1000)).len() < 10_000);
    assert_ne!(printer.record(&read(1000)), printer.record(&read(999)));
    assert!((1..200).contains(&printer.differences(&read(1000), &read(999)).len()));
    let error = explained(Document::new(&read(1000), &types));
    assert_eq!(
        error,
        "`left.left.left.left.left.left.….left.left.left.left.left.left`: the data nests more than 300 records deep"
    );
    assert!(Document::new(&record(&types, "fork", &[]), &types).is_ok());
    assert!(types.find("Tree").unwrap().generate(&mut random()).is_ok());
}

#[test]
fn a_dictionary_of_countless_entries_is_cut_short() {
    let types = catalog("_ map:(HashmapE 256 Bool) = Full;");
    let root = (0..256).fold(cell("00 1", &[]), |branch, _| cell("00", &[&branch, &branch]));
    let full = types.find("Full").unwrap().decode_cell(&cell("1", &[&root])).unwrap();
    let printer = Printer::plain(&types);
    assert!(printer.record(&full).contains("15: true, ... hash"));
    let changed = full.with("map.77", &int(0)).unwrap();
    assert_eq!(printer.differences(&full, &changed)[0].to_string(), "map[77] true -> false");
}
