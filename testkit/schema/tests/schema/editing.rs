//! Finding types, and setting and reading fields.

use fift_schema::{Catalog, Datum, Printer, Schema};
use fift_vm::Address;

use crate::{catalog, cell, explained, int, random, record, text};

const SHOP: &str = "_ price:Coins label:^Text = Item;
    open$0 = State; closed$1 = State;
    _ count:uint8 owner:MsgAddressInt best:(Maybe ^Item) state:State items:(HashmapE 8 Item)
      credit:(HashmapE 267 int8) = Shop;";

#[test]
fn unknown_names_suggest_the_near_one() {
    let types = catalog(SHOP);
    assert_eq!(explained(types.find("Shpo")), "there is no type `Shpo` (did you mean `Shop`?)");
    assert_eq!(explained(types.find("jetton_burn")), "there is no type `jetton_burn` (did you mean `JettonBurn`?)");
    let shop = record(&types, "Shop", &[]);
    assert_eq!(
        explained(shop.with("best.pirce", &int(1))),
        "`best`: Item has no field `pirce` (did you mean `price`?)"
    );
    assert_eq!(explained(record(&types, "Item", &[]).get("x")), "Item has no field `x` (there are: price, label)");
}

#[test]
fn a_value_that_does_not_fit_names_the_field_and_its_range() {
    let shop = record(&catalog(SHOP), "Shop", &[]);
    let cases = [
        ("count", int(256), "`count`: expected uint8, from 0 to 255, found 256"),
        ("best.price", int(-1), "`best.price`: expected coins, from 0 to 2^120 - 1, found -1"),
        ("owner", Datum::Null, "`owner`: expected an account's address, found null"),
        ("items.300.price", int(1), "`items.(key)`: expected uint8, from 0 to 255, found 300"),
        ("count.x", int(1), "`count`: it is 0, which has no `x`"),
    ];
    for (path, value, expected) in cases {
        assert_eq!(explained(shop.with(path, &value)), expected);
    }
}

#[test]
fn a_path_goes_through_optionals_references_and_dictionaries() {
    let types = catalog(SHOP);
    let bob = Datum::Slice(Address { workchain: 0, account: [7; 32] }.to_slice());
    let fields = [("best.label", text("tea")), ("items.3.price", int(9)), ("state", text("closed"))];
    let shop = record(&types, "Shop", &fields).with_entry("credit", &bob, &int(-4)).unwrap();
    let shop = shop.type_of().decode_cell(&shop.encode().unwrap()).unwrap();
    assert_eq!(shop.get("best.label").unwrap(), text("tea"));
    assert_eq!(shop.get("items.3.price").unwrap(), int(9));
    assert_eq!(shop.get("items.4").unwrap(), Datum::Null);
    assert_eq!(shop.get("state").unwrap(), Datum::Record(record(&types, "closed", &[])));
    assert_eq!(shop.get_entry("credit", &bob).unwrap(), int(-4));
    assert_eq!(shop.with_entry("credit", &bob, &Datum::Null).unwrap().get("credit").unwrap(), Datum::Null);
}

#[test]
fn checks_narrow_a_field_and_later_fields_follow() {
    let types = catalog("_ low:uint8 { low >= 1 } high:uint8 { low <= high } data:(bits low) = Range;");
    let printer = Printer::plain(&types);
    assert_eq!(printer.record(&record(&types, "Range", &[])), "Range {low 1, high 1, data x{4_}}");
    let range = record(&types, "Range", &[("high", int(9)), ("low", int(4))]);
    assert_eq!(printer.record(&range), "Range {low 4, high 9, data x{0}}");
    assert_eq!(explained(range.with("high", &int(3))), "`high`: expected uint8, from 4 to 255, found 3");
}

#[test]
fn a_payload_goes_where_it_has_room_and_matches_in_either_place() {
    let types = Catalog::default();
    let printer = Printer::plain(&types);
    let transfer = record(&types, "JettonTransfer", &[]);
    let payload = |path, value| transfer.with(path, &value).unwrap().select("forward_payload").unwrap();
    assert_eq!(printer.selection(&payload("forward_payload", text("hi"))), "ref Comment {text \"hi\"}");
    assert_eq!(printer.selection(&payload("forward_payload", Datum::Slice(cell("1010", &[]).into()))), "inline x{A}");
    let inline = payload("forward_payload.inline", text("hi"));
    assert_eq!(printer.selection(&inline), "inline Comment {text \"hi\"}");
    assert!(inline.is_same(&inline.counterpart(&text("hi")).unwrap()));
    assert!(!inline.is_same(&inline.counterpart(&text("ho")).unwrap()));
    let too_long = Datum::Slice(cell(&"1".repeat(1000), &[]).into());
    assert!(
        explained(transfer.with("forward_payload.inline", &too_long))
            .starts_with("`forward_payload`: the cell has no room")
    );
}

#[test]
fn namesakes_are_one_type_only_if_they_are_laid_out_alike() {
    let mut types = Catalog::default();
    for (name, width) in [("first", 8), ("second", 16)] {
        let text = format!(
            "_ x:uint{width} = Inner; _ inner:^Inner = Storage; _ y:Bool more:y?^Same = Same; _ same:Same = Holder{width};"
        );
        types.add(Schema::from_tlb(name, &text, None).unwrap());
    }
    let error = "2 different types are called `Storage` (write `second.Storage` or `first.Storage`)";
    assert_eq!(explained(types.find("Storage")), error);
    assert!(record(&types, "second.Storage", &[]).with("inner.x", &int(300)).is_ok());
    let same = Datum::Record(record(&types, "Same", &[("y", int(1))]));
    assert_eq!(record(&types, "Holder8", &[("same", same)]).get("same.y").unwrap(), int(-1));
}

#[test]
fn settings_make_the_record_again() {
    let types = catalog(SHOP);
    let mut random = random();
    for name in ["Shop", "JettonTransfer", "WalletV5External"] {
        let found = types.find(name).unwrap();
        assert!(found.new_record().unwrap().settings().unwrap().is_empty());
        for _ in 0..40 {
            let wanted = found.generate(&mut random).unwrap();
            let mut made = found.new_record().unwrap();
            for setting in wanted.settings().unwrap() {
                made = match &setting.key {
                    Some(key) => made.with_entry(&setting.path, key, &setting.value).unwrap(),
                    None => made.with(&setting.path, &setting.value).unwrap(),
                };
            }
            assert_eq!(made.encode().unwrap(), wanted.encode().unwrap());
        }
    }
}

#[test]
fn a_condition_that_no_value_could_meet_is_an_error() {
    let types = catalog(SHOP);
    let shop = types.find("Shop").unwrap();
    for (path, value) in [("best.price", int(1)), ("items.3", Datum::Null), ("state", text("closed"))] {
        assert_eq!(shop.expect_possible(path, Some(&value)), Ok(()));
        assert_eq!(types.expect_possible(path, &value), Ok(()));
    }
    let cases = [
        ("best.pirce", int(1), "`best`: Item has no field `pirce` (did you mean `price`?)"),
        ("count", text("5"), "`count`: expected uint8, from 0 to 255, found a string"),
        ("count.x", int(1), "`count`: it is of type uint8, which has no `x`"),
    ];
    for (path, value, expected) in cases {
        assert_eq!(explained(shop.expect_possible(path, Some(&value))), expected);
    }
    assert_eq!(
        explained(types.expect_possible("cuont", &int(1))),
        "no type has a field `cuont` (did you mean `count`?)"
    );
}
