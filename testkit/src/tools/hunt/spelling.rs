//! Steps as Fift. Accounts go by their names, since a fix to a contract moves it and all that it deploys.

use fift_chain::internal::accounts;
use fift_chain::{Chain, TON};
use fift_lang::Interpreter;
use fift_lang::internal::InterpreterInternals;
use fift_vm::{Address, Cell, Int, Slice};

use super::layout::{Child, Field, Layout, cut, find_bytes};
use super::phrases;
use super::position::Start;
use super::step::{Step, Way};
use crate::guidance::Form;
use crate::transcript::{Names, ton};
use crate::words::{literal, string_literal};

/// The words that a finding defines for the stranger and its accomplice.
pub(super) const STRANGER_WORDS: [&str; 2] = ["stranger", "accomplice"];
/// The words that a finding may define besides. They hide any constants of those names.
const OWN_WORDS: [&str; 2] = ["jettons-of", "the-invariant"];
/// What precedes the account in a standard address.
const ADDRESS_HEAD_BITS: usize = 11;
const ACCOUNT_BITS: usize = 256;
/// A cell that no contract read is searched for addresses down to this depth.
const MAX_DEPTH: u16 = 3;

pub(super) struct Speller<'a> {
    pub fift: &'a Interpreter,
    pub start: &'a Start,
    /// The chain after the last step, and its names.
    pub chain: &'a Chain,
    pub names: &'a Names,
}

/// `GR$1.5`, or the bare number where that is easier to read.
pub(super) fn coins(nanotons: u128) -> String {
    if !(TON / 1000..1_000_000 * TON).contains(&nanotons) {
        return nanotons.to_string();
    }
    format!("GR${}", ton(nanotons).trim_end_matches(" TON"))
}

impl Speller<'_> {
    /// Fift that sends the step's message. A rejection of it is not claimed.
    pub fn step(&self, step: &Step, layout: &Layout) -> String {
        let wait = if step.wait > 0 { format!("{} advance  ", step.wait) } else { String::new() };
        let to = self.account(step.to);
        let sending = match &step.way {
            &Way::Internal { from, value } => {
                let body =
                    phrases::text_of(&step.body).map_or_else(|| self.part(layout, 0), |text| string_literal(&text));
                format!("{} {to} {}  {body}  send", self.account(from), coins(value))
            }
            Way::External => format!("{to}  {}  send-external", self.part(layout, 0)),
            Way::Resent(overheard) => {
                format!("{} {} test-message send-raw", string_literal(&overheard.title), overheard.number)
            }
        };
        wait + &sending
    }

    pub fn account(&self, address: Address) -> String {
        self.named_account(address)
            .unwrap_or_else(|| format!("{} 0x{:x} >address", address.workchain, Int::from(&address.account)))
    }

    fn named_account(&self, address: Address) -> Option<String> {
        let Start { strangers, jettons, .. } = self.start;
        if let Some(number) = strangers.iter().position(|&stranger| stranger == address) {
            return Some(STRANGER_WORDS[number].to_owned());
        }
        for jetton in jettons {
            if let Some(number) = jetton.wallets.iter().position(|&wallet| wallet == address) {
                return Some(format!(
                    "{} 1 {} \"get_wallet_address\" get",
                    STRANGER_WORDS[number],
                    self.account(jetton.minter)
                ));
            }
        }
        let is_hidden = |name: &String| STRANGER_WORDS.iter().chain(&OWN_WORDS).any(|word| word == name);
        if let Some(constant) = self.fift.constant_holding(&address.into()).filter(|name| !is_hidden(name)) {
            return Some(constant);
        }
        let name = self.names.account(&address);
        if name == fift_chain::internal::short_address(&address) {
            return None;
        }
        // What the stranger brought about may be gone once the bug is.
        let word = match (self.start.chain.account(address), self.chain.account(address)) {
            (Some(_), Some(_)) => "account-named",
            (None, None) => return None,
            _ => "account-named-or-nobody",
        };
        Some(format!("{} {word}", string_literal(name.trim_matches('"'))))
    }

    /// The accounts whose addresses a body may hold.
    fn known_accounts(&self) -> impl Iterator<Item = Address> {
        let wallets = self.start.jettons.iter().flat_map(|jetton| jetton.wallets);
        accounts(self.chain).chain(accounts(&self.start.chain)).map(|account| account.address()).chain(wallets)
    }

    /// A builder.
    fn part(&self, layout: &Layout, number: usize) -> String {
        let part = &layout.parts[number];
        let mut words = vec!["<b".to_owned()];
        let mut fields = &part.fields[..];
        if let [Field::Number(op, Form::Fixed { bits: 32, signed: false }), rest @ ..] = fields {
            words = vec![format!("<b 0x{op:x} 32 u,")];
            fields = rest;
            if let [Field::Number(query, Form::Fixed { bits: 64, .. }), rest @ ..] = fields
                && query.is_zero()
            {
                words = vec![format!("0x{op:x} <op")];
                fields = rest;
            }
        }
        words.extend(fields.iter().map(|field| self.field(field)));
        words.extend(part.children.iter().map(|child| match child {
            Child::Open(number) => format!("{} b> ref,", self.part(layout, *number)),
            Child::Closed(cell) => format!("{} ref,", self.cell(cell)),
        }));
        words.join(" ")
    }

    fn field(&self, field: &Field) -> String {
        let sign = |signed| if signed { "i," } else { "u," };
        match field {
            Field::Number(number, Form::COINS) => format!("{} Gram,", coins(number.to_u128().unwrap_or_default())),
            &Field::Number(ref number, Form::Fixed { bits, signed }) => {
                format!("{} {bits} {}", self.number(number), sign(signed))
            }
            &Field::Number(ref number, Form::Variable { count_bits, signed }) => {
                let bytes = number.bit_size(signed).unwrap_or_default().div_ceil(8);
                format!("{bytes} {count_bits} u, {number} {} {}", 8 * bytes, sign(signed))
            }
            Field::Address(Some(address)) => format!("{} s,", self.account(*address)),
            Field::Address(None) => "no-address s,".to_owned(),
            Field::Bits(bits) => self.bits(bits),
        }
    }

    fn number(&self, number: &Int) -> String {
        let owner = self.known_accounts().find(|address| Some(address.account) == number.to_hash());
        match owner.and_then(|address| self.named_account(address)) {
            Some(account) => format!("{account} address> nip"),
            None if number.to_i64().is_none() && !number.is_negative() => format!("0x{number:x}"),
            None => number.to_string(),
        }
    }

    /// Fift that adds bits to a builder, with any account among them by its name.
    fn bits(&self, bits: &Slice) -> String {
        let found =
            self.known_accounts().filter_map(|address| Some((find_bytes(bits, &address.account)?, address))).min();
        let Some((offset, address)) = found else {
            return if bits.bit_len() == 0 { String::new() } else { format!("x{{{}}} s,", bits.to_hex()) };
        };
        let end = offset + ACCOUNT_BITS;
        let is_whole = |&start: &usize| cut(bits, start, end).as_ref().and_then(Address::from_slice) == Some(address);
        let (start, field) = match offset.checked_sub(ADDRESS_HEAD_BITS).filter(is_whole) {
            Some(start) => (start, Field::Address(Some(address))),
            None => (offset, Field::Number(Int::from(&address.account), Form::unsigned(ACCOUNT_BITS))),
        };
        let around = |start, end| cut(bits, start, end).map(|bits| self.bits(&bits)).unwrap_or_default();
        format!("{} {} {}", around(0, start), self.field(&field), around(end, bits.bit_len())).trim().to_owned()
    }

    fn cell(&self, cell: &Cell) -> String {
        let plain = literal(&cell.clone().into(), self.fift, self.names.catalog());
        if !plain.starts_with("<b ") || cell.depth() > MAX_DEPTH {
            return plain;
        }
        let bits = cut(&cell.to_slice(), 0, cell.bit_len()).filter(|bits| bits.bit_len() > 0);
        let mut words = vec!["<b".to_owned()];
        words.extend(bits.map(|bits| self.bits(&bits)));
        words.extend(cell.refs().iter().map(|child| format!("{} ref,", self.cell(child))));
        words.join(" ") + " b>"
    }
}
