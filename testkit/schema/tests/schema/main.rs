//! Reading types, and building, decoding, showing and generating values of them.

mod compilers;
mod editing;
mod limits;
mod showing;
mod tlb;

use fift_schema::{Catalog, Datum, Entropy, Error, Printer, Record, Schema};
use fift_vm::{Address, Builder, Cell, Int};

/// Numbers of every size, and often the ends of their range.
struct Random(fastrand::Rng);

impl Entropy for Random {
    fn number(&mut self, low: &Int, high: &Int) -> Int {
        let mut bytes = [0; 32];
        self.0.fill(&mut bytes);
        let width = high.bit_size(false).unwrap_or(0);
        let magnitude = &Int::from(&bytes) >> (256 - self.0.usize(..=width));
        let number = if low.is_negative() && self.0.bool() { !&magnitude } else { magnitude };
        match self.0.u8(..8) {
            0 => high.clone(),
            1.. if *low <= number && number <= *high && self.0.u8(..8) > 0 => number,
            _ => low.clone(),
        }
    }

    fn choice(&mut self, count: usize) -> usize {
        self.0.usize(..count)
    }

    fn address(&mut self) -> Address {
        Address { workchain: 0, account: std::array::from_fn(|_| self.0.u8(..)) }
    }
}

fn random() -> Random {
    Random(fastrand::Rng::with_seed(1))
}

fn catalog_of(schema: Schema) -> Catalog {
    let mut catalog = Catalog::default();
    catalog.add(schema);
    catalog
}

fn catalog(tlb: &str) -> Catalog {
    catalog_of(Schema::from_tlb("types", tlb, None).unwrap())
}

fn int(value: i64) -> Datum {
    Datum::Int(value.into())
}

fn text(text: &str) -> Datum {
    Datum::Text(text.as_bytes().into())
}

/// A new record with these fields set.
fn record(catalog: &Catalog, name: &str, fields: &[(&str, Datum)]) -> Record {
    let new = catalog.find(name).unwrap().new_record().unwrap();
    fields.iter().fold(new, |record, (path, value)| record.with(path, value).unwrap())
}

/// A cell from binary digits, with spaces anywhere.
fn cell(bits: &str, refs: &[&Cell]) -> Cell {
    let mut builder = Builder::new();
    for digit in bits.chars().filter(|digit| *digit != ' ') {
        builder.store_bit(digit == '1').unwrap();
    }
    for inner in refs {
        builder.store_ref(Cell::clone(inner)).unwrap();
    }
    builder.build().unwrap()
}

fn shown(catalog: &Catalog, name: &str, cell: &Cell) -> String {
    Printer::plain(catalog).record(&catalog.find(name).unwrap().decode_cell(cell).unwrap())
}

/// An error with its position and its help.
fn explained<T>(result: Result<T, Error>) -> String {
    let Err(error) = result else { panic!("there was no error") };
    let position = error.position().map(|(line, column)| format!("{line}:{column}: ")).unwrap_or_default();
    let help = error.help().map(|help| format!(" ({help})")).unwrap_or_default();
    format!("{position}{error}{help}")
}
