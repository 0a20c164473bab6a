//! Generators of records.

use fift_lang::{Error, Interpreter, Result};
use fift_schema::{Entropy, Record, Type};
use fift_vm::{Address, Int, Value};

use super::dealer::Dealer;
use super::generator::{self, Generator, Kind, Maker};
use super::give;
use crate::words::records::{pop_type, to_datum, typed};
use crate::words::session::Session;
use crate::words::trials::{Stop, Tried};

impl Entropy for Dealer<'_> {
    fn number(&mut self, low: &Int, high: &Int) -> Int {
        Dealer::number(self, low, high)
    }

    fn choice(&mut self, count: usize) -> usize {
        Dealer::choice(self, count)
    }

    fn address(&mut self) -> Address {
        generator::address(self)
    }
}

/// The word `any`.
pub(in crate::words) fn any(fift: &mut Interpreter, session: &mut Session) -> Result<()> {
    let of = pop_type(fift, session)?;
    give(fift, Kind::Typed { of, fixed: Vec::new() })
}

pub(in crate::words) fn is_generator(value: &Value) -> bool {
    value.as_host::<Generator>().is_some()
}

/// The word `with` on the generator that is on top: a field gets a value, or a generator of its own.
pub(in crate::words) fn fix_field(fift: &mut Interpreter, path: String, given: Value) -> Result<()> {
    let base = Generator::of(fift.pop()?);
    let Kind::Typed { of, fixed } = base.kind() else {
        return Err(Error::new("only a generator that `any` made has fields"));
    };
    let constant = (!is_generator(&given)).then(|| to_datum(&given)).transpose()?;
    of.expect_possible(&path, constant.as_ref()).map_err(typed)?;
    let fixed = fixed.iter().cloned().chain([(path, Generator::of(given))]).collect();
    give(fift, Kind::Typed { of: of.clone(), fixed })
}

impl Maker<'_, '_> {
    pub(super) fn record(&mut self, of: &Type, fixed: &[(String, Generator)]) -> Tried<Record> {
        let broken = |error| Stop::Broken(typed(error).note(format!("while making any {}", of.name())));
        let paths: Vec<&str> = fixed.iter().map(|(path, _)| path.as_str()).collect();
        let mut record = of.generate_except(&paths, self.dealer).map_err(broken)?;
        for (path, generator) in fixed {
            let given = to_datum(&self.make(generator)?).map_err(Stop::Broken)?;
            record = record.with(path, &given).map_err(broken)?;
        }
        Ok(record)
    }
}
