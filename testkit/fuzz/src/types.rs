//! The readers of TL-B and of ABIs, and all that is done with the types that they give.
//!
//! An input is the text of a schema, a zero byte, and bytes that serve as cells and as a generator's numbers.

use fift_schema::{Catalog, Document, Entropy, Printer, Record, Schema, Type};
use fift_vm::{Address, Builder, Cell, Int};
use serde_json::Value as Json;

/// Enough to reach each kind of type, without one input taking long.
const MAX_TYPES: usize = 12;

struct Bytes<'a>(std::slice::Iter<'a, u8>);

impl Bytes<'_> {
    fn next(&mut self) -> u8 {
        self.0.next().copied().unwrap_or(0)
    }

    fn cell(&mut self, depth: usize) -> Cell {
        let mut builder = Builder::new();
        let bits = usize::from(self.next());
        let data: Vec<u8> = (0..bits.div_ceil(8)).map(|_| self.next()).collect();
        builder.store_bits(&data, bits).unwrap();
        for _ in 0..usize::from(self.next()) % (depth + 1) {
            builder.store_ref(self.cell(depth - 1)).unwrap();
        }
        builder.build().unwrap()
    }
}

impl Entropy for Bytes<'_> {
    fn number(&mut self, low: &Int, high: &Int) -> Int {
        let number = low + &Int::from(self.next());
        if number <= *high && self.next() % 4 != 3 { number } else { high.clone() }
    }

    fn choice(&mut self, count: usize) -> usize {
        usize::from(self.next()) % count
    }

    fn address(&mut self) -> Address {
        Address { workchain: 0, account: [self.next(); 32] }
    }
}

/// A schema must be read or refused. Nothing may then panic or hang.
pub fn check(input: &[u8]) {
    let mut parts = input.splitn(2, |&byte| byte == 0);
    let text = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let mut bytes = Bytes(parts.next().unwrap_or_default().iter());
    let schema = match serde_json::from_str::<Json>(&text) {
        Ok(json) if json["abi"]["types"].is_array() => Schema::from_tact(&json["abi"], &json["init"], None),
        Ok(json) => Schema::from_tolk("fuzzed", &json["abi"], &json["symbols"]),
        Err(_) => Schema::from_tlb("fuzzed", &text, None),
    };
    let Ok(schema) = schema else { return };
    let mut catalog = Catalog::default();
    catalog.add(schema.clone());
    let skipped = usize::from(bytes.next()) % schema.types().count().max(1);
    for found in schema.types().skip(skipped).take(MAX_TYPES) {
        _ = catalog.find(found.name());
        use_type(&catalog, &found, &mut bytes);
    }
}

fn use_type(catalog: &Catalog, found: &Type, bytes: &mut Bytes) {
    let records = [found.new_record(), found.generate(bytes), found.decode_cell(&bytes.cell(3))];
    let records: Vec<Record> = records.into_iter().flatten().collect();
    let printer = Printer::plain(catalog);
    for record in &records {
        assert!(!printer.record(record).contains('\n'));
        assert_eq!(printer.differences(&records[0], record).is_empty(), records[0] == *record);
        _ = Document::new(record, catalog).map(|document| (document.to_text(), document.to_json()));
        _ = record.settings();
        _ = record.encode().and_then(|cell| found.decode_cell(&cell));
        for name in record.field_names() {
            if let Ok(value) = record.get(name) {
                _ = (records[0].with(name, &value), found.expect_possible(name, Some(&value)));
            }
        }
    }
}
