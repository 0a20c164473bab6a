//! What stands under a call's line, by field. Whatever the fields do not account for keeps its plain notation.

use fift_chain::Delivery;
use fift_schema::{Party, Record};
use fift_vm::Cell;

use super::delivery::transaction_details;
use super::names::word;
use super::typed::running_code;
use super::values::Writer;
use super::{Call, CallKind, Detail, Names};

/// Where a list of fields goes on in another line.
const LINE_WIDTH: usize = 100;

/// A detail by field.
pub(super) struct Fields {
    label: String,
    /// What it was before, if only the change is to be shown.
    before: Option<Record>,
    record: Record,
}

impl Fields {
    /// The body of a message whose line says `op`. Its type is named only if that line does not name it.
    pub fn of_body(record: Record, op: &str) -> Self {
        if word(record.name()) == op { Self::new("body", record) } else { Self::named("body", record) }
    }

    fn new(label: &str, record: Record) -> Self {
        Self { label: label.to_owned(), before: None, record }
    }

    fn named(label: &str, record: Record) -> Self {
        Self { label: format!("{label} ({})", record.name()), before: None, record }
    }
}

impl Names {
    /// The lines that a snapshot has by field under a call, for failures, the report and the debugger.
    pub(crate) fn field_lines(&self, call: &Call, margin: &str) -> String {
        let mut writer = Writer::new(self, None);
        let of_transaction = call.delivery.as_deref().map(transaction_details).unwrap_or_default();
        for fields in call.details.iter().chain(&of_transaction).filter_map(|detail| self.by_field(call, detail)) {
            writer.fields(margin, &fields);
        }
        writer.out
    }

    pub(super) fn by_field(&self, call: &Call, detail: &Detail) -> Option<Fields> {
        match (detail, call.delivery.as_deref(), &call.kind) {
            (Detail::Value("body", _), Some(delivery), _) => {
                Some(Fields::of_body(self.inbound_body(delivery)?, &self.method(call)))
            }
            (Detail::Value("emits", body), Some(delivery), _) => {
                let sender = self.party(running_code(delivery));
                Some(Fields::named("emits", self.catalog().message(body.as_slice()?, sender, Party::default())?))
            }
            (Detail::Storage(after), Some(delivery), _) => self.storage_change(delivery, after),
            (Detail::Stack(stack), _, CallKind::Get { account, method }) => {
                let method = self.catalog().method(method, self.party_at(Some(account))).ok()?;
                Some(Fields::new("results", method.named_results(stack)?))
            }
            _ => None,
        }
    }

    fn storage_change(&self, delivery: &Delivery, after: &Cell) -> Option<Fields> {
        let record = self.storage(delivery.account_after().code(), after)?;
        let account = delivery.account_before();
        let Some(before) = account.data() else { return Some(Fields::new("storage", record)) };
        Some(match self.storage(account.code(), before) {
            Some(before) if before.name() == record.name() && before != record => {
                Fields { before: Some(before), ..Fields::new("storage", record) }
            }
            _ => Fields::named("storage", record),
        })
    }
}

impl Writer<'_> {
    /// Writes `label: a 1, b 2`, or `label: b 2 -> 3`. Every line starts with `margin`.
    pub(super) fn fields(&mut self, margin: &str, Fields { label, before, record }: &Fields) {
        let mut items: Vec<String> = self.with_printer(|printer| match before {
            Some(before) => printer.differences(before, record).iter().map(ToString::to_string).collect(),
            None => printer.fields(record),
        });
        if items.is_empty() {
            items.push("no fields".to_owned());
        }
        self.out.extend([margin, label, ":"]);
        let mut width = label.len();
        for (index, item) in items.iter().enumerate() {
            self.out.push_str(if index == 0 { "" } else { "," });
            if index > 0 && width + item.len() > LINE_WIDTH {
                self.out.extend(["\n", margin, " "]);
                width = 0;
            }
            self.out.extend([" ", item]);
            width += item.len() + ", ".len();
        }
        self.out.push('\n');
    }
}
