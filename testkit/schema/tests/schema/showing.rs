//! Lines, differences and documents, and that nothing hides in them.

use std::collections::HashMap;

use fift_schema::{Catalog, Datum, Document, Party, Printer, Record, Schema};
use fift_vm::{Builder, Cell};

use crate::{catalog, cell, int, random, record, shown, text};

const BANK: &str = "_ fee:Coins note:(Maybe (Maybe ^Text)) = Config;
    _ total:Coins config:^Config accounts:(HashmapE 16 ^Config) extra:(Either uint2 ^uint2) = BankStorage;";

fn changes(types: &Catalog, old: &Record, new: &Record) -> Vec<String> {
    Printer::plain(types).differences(old, new).iter().map(ToString::to_string).collect()
}

#[test]
fn a_change_is_given_by_field_and_by_entry() {
    let types = catalog(BANK);
    let mut old = record(&types, "BankStorage", &[("total", int(1000))]);
    for key in 0..2000 {
        old = old.with(&format!("accounts.{key}.fee"), &int(1)).unwrap();
    }
    let edits =
        [("total", int(700)), ("config.note", text("hi")), ("accounts.5.fee", int(2)), ("accounts.1999", Datum::Null)];
    let new = edits.iter().fold(old.clone(), |record, (path, value)| record.with(path, value).unwrap());
    let expected = [
        "total 1000 -> 700",
        "config.note null -> \"hi\"",
        "accounts[5].fee 1 -> 2",
        "accounts[1999] Config {fee 1, note null} -> none",
    ];
    assert_eq!(changes(&types, &old, &new), expected);

    let emptied = changes(&types, &old, &old.with("accounts", &Datum::Null).unwrap());
    assert_eq!(emptied.len(), 17);
    assert!(emptied[16].starts_with("accounts[...] hash "));
    assert!(Printer::plain(&types).record(&old).contains("15: Config {fee 1, note null}, ... hash "));
}

#[test]
fn what_the_fields_would_not_give_back_stays_bits() {
    let types = catalog(BANK);
    let padded = cell("0001 00000000 0", &[]);
    let trailing = cell("0000 0 111", &[]);
    for (config, bits) in [(padded, "C{1004_}"), (trailing, "C{07}")] {
        let expected = format!("BankStorage {{total 0, config {bits}, accounts {{}}, extra inline 0}}");
        assert_eq!(shown(&types, "BankStorage", &cell("0000 0 0 00", &[&config])), expected);
    }
    let config = cell("0000 0", &[]);
    assert!(types.storage(&cell("0000 0 0 00", &[&config]), Party::default()).is_some());
    assert!(types.storage(&cell("0001 00000000 0 0 00", &[&config]), Party::default()).is_none());
    assert!(types.storage(&cell("0000 0 0 00 1", &[&config]), Party::default()).is_none());
}

/// The cell with one bit flipped or added, somewhere in its tree.
fn damaged(cell: &Cell, random: &mut fastrand::Rng) -> Cell {
    let mut bytes = cell.to_slice().to_bytes();
    let mut refs = cell.refs().to_vec();
    let mut length = cell.bit_len();
    if !refs.is_empty() && random.bool() {
        let index = random.usize(..refs.len());
        refs[index] = damaged(&refs[index], random);
    } else {
        bytes.push(0);
        let bit = random.usize(..=length.min(Cell::MAX_BITS - 1));
        length = length.max(bit + 1);
        bytes[bit / 8] ^= 0x80 >> (bit % 8);
    }
    let mut builder = Builder::new();
    builder.store_bits(&bytes, length).unwrap();
    refs.into_iter().for_each(|inner| _ = builder.store_ref(inner).unwrap());
    builder.build().unwrap()
}

#[test]
fn different_cells_never_look_the_same() {
    let types = catalog(BANK);
    let printer = Printer::plain(&types);
    let mut random = random();
    let mut seen: HashMap<String, [u8; 32]> = HashMap::new();
    for _ in 0..100 {
        let sound = types.find("BankStorage").unwrap().generate(&mut random).unwrap();
        for _ in 0..40 {
            let data = damaged(&sound.encode().unwrap(), &mut random.0);
            let Some(read) = types.storage(&data, Party::default()) else { continue };
            assert_eq!(*seen.entry(printer.record(&read)).or_insert(*data.hash()), *data.hash(), "{read:?}");
            let differences = printer.differences(&sound, &read);
            assert!(
                !differences.is_empty() && differences.iter().all(|found| found.old != found.new),
                "{differences:?}"
            );
        }
    }
    assert!(seen.len() > 1000);
}

#[test]
fn a_contracts_own_type_wins_an_op_even_where_it_does_not_fit() {
    let own = Schema::from_tlb("own", "mine#d53276db small:uint8 = A;", None).unwrap();
    let other = Schema::from_tlb("other", "theirs#d53276db byte:int8 = A;", None).unwrap();
    let mut types = Catalog::default();
    types.add(own.clone());
    types.add(other);
    let receiver = Party { schema: Some(&own), code: None };
    let name = |body: &Record, receiver| {
        types
            .message(&body.encode().unwrap().to_slice(), Party::default(), receiver)
            .map(|found| found.name().to_owned())
    };
    let (short, standard) = (record(&types, "mine", &[]), record(&types, "Excesses", &[]));
    assert_eq!(name(&short, receiver).as_deref(), Some("mine"));
    assert_eq!(name(&short, Party::default()).as_deref(), Some("theirs"));
    assert_eq!(name(&standard, receiver), None);
    assert_eq!(name(&standard, Party::default()).as_deref(), Some("Excesses"));
}

#[test]
fn a_document_is_text_or_json() {
    let types = catalog(BANK);
    let fields = [("config.note", text("a\"b")), ("accounts.7", Datum::Cell(cell("1", &[])))];
    let document = Document::new(&record(&types, "BankStorage", &fields), &types).unwrap();
    let lines = [
        "BankStorage",
        "  total: 0",
        "  config: Config",
        "    fee: 0",
        r#"    note: "a\"b""#,
        "  accounts: dictionary",
        "    7: C{C_}",
        "  extra: inline 0",
        "",
    ];
    assert_eq!(document.to_text().unwrap(), lines.join("\n"));
    assert_eq!(document.unread()[0].to_string(), "`accounts.fee`: the cell ends too soon");
    let expected = serde_json::json!({
        "@type": "BankStorage",
        "total": "0",
        "config": {"@type": "Config", "fee": "0", "note": "a\"b"},
        "accounts": [{"key": "7", "value": {"@cell": fift_vm::boc::to_base64(&cell("1", &[]))}}],
        "extra": {"@variant": "inline", "value": "0"},
    });
    assert_eq!(serde_json::from_str::<serde_json::Value>(&document.to_json().unwrap()).unwrap(), expected);
}
