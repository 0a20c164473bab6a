//! What bodies, storage and results hold, by the types that are loaded.

use std::cell::RefCell;
use std::rc::Rc;

use fift_chain::Delivery;
use fift_chain::internal::{Envelope, envelope};
use fift_schema::{Catalog, Party, Printer, Record, Schema, Style, Type};
use fift_vm::transaction::MessageKind;
use fift_vm::{Address, Cell, Slice, Value};

use super::Names;
use super::values::Writer;
use crate::project::load::Contract;

/// The types that a test has loaded.
#[derive(Clone, Default)]
pub(super) struct Types {
    catalog: Catalog,
    /// Code, with the type of the record that it was given as its data.
    stored: Rc<Vec<(Cell, Type)>>,
}

impl Types {
    pub fn add_own(&mut self, contract: &Contract) {
        if let Some(schema) = &contract.types {
            self.catalog.add_own(schema.clone());
        }
    }
}

impl Names {
    pub(crate) fn catalog(&self) -> &Catalog {
        &self.types.catalog
    }

    pub(crate) fn add_types(&mut self, schema: Schema) {
        self.types.catalog.add(schema);
    }

    /// If the data is a record, notes that accounts with this code keep such records.
    pub(crate) fn note_storage(&mut self, code: &Cell, data: &Value) {
        let Some(data) = data.as_host::<Record>() else { return };
        let is_known = |(known, stored): &(Cell, Type)| known == code && stored.name() == data.name();
        if !self.types.stored.iter().any(is_known) {
            Rc::make_mut(&mut self.types.stored).push((code.clone(), data.type_of()));
        }
    }

    /// What is known of an account with this code.
    pub(crate) fn party<'a>(&'a self, code: Option<&'a Cell>) -> Party<'a> {
        match code.and_then(|code| self.contract(code)) {
            Some(contract) => Party { schema: contract.types.as_ref(), code: Some(&contract.code) },
            None => Party { schema: None, code },
        }
    }

    pub(super) fn party_at(&self, account: Option<&Address>) -> Party<'_> {
        self.party(account.and_then(|account| self.code_of(account)))
    }

    /// The body of a transaction's inbound message, if its fields give the same bits.
    pub(crate) fn inbound_body(&self, delivery: &Delivery) -> Option<Record> {
        self.body(envelope(delivery)?, running_code(delivery))
    }

    /// The body of a message to an account with this code.
    pub(super) fn body(&self, envelope: &Envelope, code: Option<&Cell>) -> Option<Record> {
        let message = &envelope.message;
        let sender = self.party_at(envelope.sender.as_ref());
        let receiver = self.party(code);
        let body = message.body.open().ok()?;
        match message.header.kind {
            _ if message.header.bounced || body.is_empty() => None,
            MessageKind::ExternalIn => self.catalog().external_message(&body, receiver),
            _ => self.catalog().message(&body, sender, receiver),
        }
    }

    /// A body of which nothing else is known.
    pub(crate) fn loose_message(&self, body: &Slice) -> Option<Record> {
        self.catalog().message(body, Party::default(), Party::default())
    }

    /// The data of an account with this code, if its fields give the same cell.
    pub(crate) fn storage(&self, code: Option<&Cell>, data: &Cell) -> Option<Record> {
        let given = self.types.stored.iter().filter(|(known, _)| Some(known) == code && !data.is_exotic());
        let as_given = given.rev().find_map(|(_, stored)| stored.decode_exactly(&data.to_slice()));
        as_given.or_else(|| self.catalog().storage(data, self.party(code)))
    }

    /// A cell of unknown origin as each record that it can be: a message, or the storage of loaded code.
    pub(crate) fn readings(&self, data: &Slice) -> impl Iterator<Item = Record> {
        let stored = self.types.stored.iter().map(|(_, stored)| stored.clone());
        let declared = self.contracts().flat_map(|contract| contract.types.iter().flat_map(Schema::storage));
        self.loose_message(data)
            .into_iter()
            .chain(stored.chain(declared).filter_map(|found| found.decode_exactly(data)))
    }

    /// A cell on one line, by field if it is known.
    pub(crate) fn describe_data(&self, data: &Cell) -> String {
        let record = self.readings(&data.to_slice()).next().filter(|_| !data.is_exotic());
        self.describe_inline(&record.map_or_else(|| data.clone().into(), Value::host))
    }

    /// A value on one line.
    pub(crate) fn describe_inline(&self, value: &Value) -> String {
        Writer::new(self, None).text_of(None, value)
    }

    /// `Transfer {amount 300, to @bob}`.
    pub(crate) fn describe_record(&self, record: &Record) -> String {
        self.with_printer(|printer| printer.record(record))
    }

    /// Lends a printer that knows these names.
    pub(crate) fn with_printer<T>(&self, print: impl FnOnce(Printer) -> T) -> T {
        Writer::new(self, None).with_printer(print)
    }
}

/// The code that a transaction ran, which its message may have brought.
pub(super) fn running_code(delivery: &Delivery) -> Option<&Cell> {
    delivery.account_before().code().or(delivery.account_after().code())
}

/// Writes the values within a record as all others are written.
struct Named<'w, 'a>(RefCell<&'w mut Writer<'a>>);

impl Style for Named<'_, '_> {
    fn value(&self, value: &Value) -> String {
        self.0.borrow_mut().text_of(None, value)
    }

    fn text(&self, text: &[u8]) -> String {
        self.value(&fift_lang::value::string(text))
    }

    fn hash(&self, root: &Cell) -> String {
        hex::encode(self.0.borrow_mut().hash(&[root.clone().into()]))
    }
}

impl Writer<'_> {
    pub(super) fn with_printer<T>(&mut self, print: impl FnOnce(Printer) -> T) -> T {
        let catalog = self.names.catalog();
        print(Printer::new(catalog, &Named(RefCell::new(self))))
    }
}
