//! Steps from the types that a contract declares. They give what watching cannot, such as the text behind a hash.

use fift_schema::{Entropy, Type};
use fift_vm::{Address, Cell, Int};

use super::phrases;
use super::position::{Position, code_of};
use super::step::{Step, USUAL_VALUE};
use super::vary::Varier;
use crate::guidance::Form;

/// A type of message that a contract takes.
pub(super) struct Declared {
    contract: Address,
    body: Type,
    is_external: bool,
}

/// The messages of a contract's own types, or else of the TL-B file that the test has loaded.
pub(super) fn messages(position: &Position, contract: Address) -> Vec<Declared> {
    let names = &position.start.names;
    let own = names.party(code_of(&position.chain, contract)).schema;
    let Some(schema) = own.or_else(|| names.catalog().latest_tlb()) else { return Vec::new() };
    let declared = |is_external| move |body| Declared { contract, body, is_external };
    let internal = schema.internal_messages().into_iter().map(declared(false));
    internal.chain(schema.external_messages().into_iter().map(declared(true))).collect()
}

/// The comments that a Tact contract has receivers for.
pub(super) fn comments(position: &Position, contract: Address) -> Vec<Cell> {
    let loaded = code_of(&position.chain, contract).and_then(|code| position.start.names.contract(code));
    let receivers = loaded.and_then(|loaded| loaded.abi["receivers"].as_array()).into_iter().flatten();
    receivers.filter_map(|receiver| phrases::comment(receiver["message"]["text"].as_str()?)).collect()
}

impl Declared {
    pub fn generate(&self, varier: &mut Varier) -> Option<Step> {
        let stranger = varier.position.start.strangers[0];
        let record = self.body.generate(&mut Supply { varier, receiver: self.contract }).ok()?;
        let body = record.encode().ok()?;
        Some(if self.is_external {
            Step::external(self.contract, body)
        } else {
            Step::internal(stranger, self.contract, USUAL_VALUE, body)
        })
    }
}

/// Fills a type's fields with the values that the search favours.
struct Supply<'s, 'v> {
    varier: &'s mut Varier<'v>,
    receiver: Address,
}

impl Entropy for Supply<'_, '_> {
    fn number(&mut self, low: &Int, high: &Int) -> Int {
        let signed = low.is_negative();
        let bits = high.bit_size(signed).unwrap_or_default().max(1);
        let drawn = self.varier.number(Form::Fixed { bits, signed }, self.receiver);
        if *low <= drawn && drawn <= *high { drawn } else { low.clone() }
    }

    fn choice(&mut self, count: usize) -> usize {
        self.varier.random.usize(..count.max(1))
    }

    fn address(&mut self) -> Address {
        self.varier.address().unwrap_or(self.varier.position.start.strangers[0])
    }
}
