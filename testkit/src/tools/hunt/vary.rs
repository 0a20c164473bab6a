//! Random changes to a step, drawn from what contracts have been seen to want.

use fastrand::Rng;
use fift_chain::{Message, TON};
use fift_vm::internal::action_tag;
use fift_vm::{Address, Builder, Cell, Exception, Int};
use rustc_hash::FxHashSet;

use super::layout::{Child, Field, Lack, Layout, cut};
use super::position::{Position, contracts};
use super::step::{Played, Step, USUAL_VALUE};
use crate::guidance::{Form, Operands, Shape, Trace, feature};

const MAX_CONSTANTS: usize = 1024;
const VALUES: [u128; 8] = [TON / 50, USUAL_VALUE, USUAL_VALUE, TON / 2, TON, 2 * TON, 10 * TON, 1000 * TON];
const AMOUNTS: [u128; 7] = [TON / 100, TON / 20, TON / 2, TON, 5 * TON, 20 * TON, 50 * TON];
/// Counts, flags, ids and the modes of sending.
const SMALL_NUMBERS: [u8; 12] = [0, 1, 1, 2, 3, 5, 10, 32, 64, 100, 128, 160];
const WAITS: [u32; 5] = [0, 60, 3600, 86_400, 31 * 86_400];
const PADDINGS: [usize; 6] = [1, 8, 32, 64, 256, 512];
const ADDRESS_BITS: usize = 267;
/// A field of up to so many bits is an index or a set of flags, and any of its values may matter.
const MOST_NARROW_BITS: usize = 16;
const CARRY_BALANCE: u64 = 128;
/// How often a number is drawn before zero is taken for a field that the others do not fit.
const DRAWS: usize = 6;

/// The numbers that contracts have compared.
#[derive(Default)]
pub(super) struct Constants {
    numbers: Vec<Int>,
    known: FxHashSet<u64>,
}

impl Constants {
    pub fn learn(&mut self, trace: &Trace) {
        for pair in trace.comparisons.iter().flat_map(|comparison| comparison.pairs()) {
            let Operands::Numbers(left, right) = pair else { continue };
            for number in [left, right] {
                if self.numbers.len() < MAX_CONSTANTS
                    && !number.is_nan()
                    && self.known.insert(feature(number.to_string()))
                {
                    self.numbers.push(number);
                }
            }
        }
    }
}

/// Makes values that suit one position.
pub(super) struct Varier<'a> {
    pub random: &'a mut Rng,
    pub constants: &'a Constants,
    pub position: &'a Position,
}

impl Varier<'_> {
    /// The step with some changes, or none.
    pub fn vary(&mut self, step: &Step, layout: &Layout) -> Option<Step> {
        let mut step = step.clone();
        let mut varied: Option<Layout> = None;
        for _ in 0..self.pick(&[0, 1, 1, 1, 2, 2, 3, 5]) {
            match self.random.u8(..20) {
                0..3 => step = step.with_value(self.pick(&VALUES)),
                3 => step = step.with_sender(self.pick(&self.position.start.strangers)),
                4 if self.random.bool() => step.wait = self.pick(&WAITS),
                4..7 => self.vary_part(varied.get_or_insert_with(|| layout.clone())),
                _ => self.vary_field(varied.get_or_insert_with(|| layout.clone()), step.to),
            }
        }
        match varied {
            Some(layout) => Some(step.with_body(layout.build()?)),
            None => Some(step),
        }
    }

    /// The last step with what it lacked, if it failed for that.
    pub fn mended(&mut self, played: &Played) -> Option<Step> {
        let last = self.position.last.as_ref()?;
        let has_failed = played.cascade.deliveries().iter().any(|delivery| !delivery.is_success());
        self.supply(&last.step, &last.layout, last.layout.lack.filter(|_| has_failed)?)
    }

    /// The step with what the contract looked for in vain.
    pub fn supply(&mut self, step: &Step, layout: &Layout, lack: Lack) -> Option<Step> {
        let Lack { part, bits, refs, bits_left, shape } = lack;
        let in_place_of_rest = |field| layout.spliced(part, bits, usize::MAX, field);
        let body = match shape {
            Shape::Number(form) => in_place_of_rest(Field::Number(self.number(form, step.to), form)),
            Shape::Address { .. } => in_place_of_rest(Field::Address(Some(self.position.start.strangers[0]))),
            Shape::Bits(wanted) | Shape::LastBits(wanted) => {
                layout.spliced(part, bits + bits_left, 0, Field::zeros(wanted.checked_sub(bits_left)?))
            }
            Shape::MaybeRef if bits_left == 0 => in_place_of_rest(Field::zeros(1)),
            Shape::MaybeRef | Shape::Refs(_) => {
                let payload = self.payload();
                layout.edited(part, |part| part.children.push(Child::Closed(payload)))
            }
            Shape::Dictionary(key_bits) => {
                let key = match key_bits {
                    ADDRESS_BITS => Field::Address(Some(self.position.start.strangers[0])),
                    Int::BITS.. => Field::zeros(key_bits),
                    _ => Field::Number(self.number(Form::unsigned(key_bits), step.to), Form::unsigned(key_bits)),
                };
                layout.edited(part, |part| {
                    part.fields = vec![Field::Bits(Field::entry_head(key_bits)), key];
                    part.children.clear();
                })
            }
            Shape::End if bits_left > 0 => in_place_of_rest(Field::zeros(0)),
            Shape::End => layout.edited(part, |part| part.children.truncate(refs)),
            Shape::Length => None,
        };
        Some(step.with_body(body?))
    }

    fn vary_field(&mut self, layout: &mut Layout, receiver: Address) {
        // Other ops come from comparisons, and hardly ever by chance.
        let keeps_op = layout.op.is_some();
        let ids: Vec<_> = layout.fields().map(|(id, _)| id).filter(|&id| !keeps_op || id != (0, 0)).collect();
        let Some((part, place)) = self.random.choice(ids) else { return };
        let field = &mut layout.parts[part].fields[place];
        *field = match &*field {
            Field::Number(old, form) if self.random.u8(..6) == 0 => Field::Number(self.near(old), *form),
            Field::Number(_, form) => Field::Number(self.number(*form, receiver), *form),
            Field::Address(_) => Field::Address(self.address()),
            Field::Bits(bits) => {
                let kept = cut(bits, 0, self.random.usize(..=bits.bit_len()));
                kept.filter(|_| self.random.bool()).map_or_else(|| Field::zeros(bits.bit_len()), Field::Bits)
            }
        };
    }

    /// Adds to a cell or changes its references, for contracts that look at what is left before they read it.
    fn vary_part(&mut self, layout: &mut Layout) {
        let number = self.random.usize(..layout.parts.len());
        let part = &mut layout.parts[number];
        match self.random.u8(..8) {
            0 => part.fields.push(Field::zeros(self.pick(&PADDINGS))),
            1 => part.fields.push(Field::Address(self.address())),
            2 => {
                let form = Form::unsigned(self.pick(&PADDINGS[..4]));
                part.fields.push(Field::Number(self.number(form, Address::default()), form));
            }
            3 => _ = part.children.pop(),
            _ if part.children.is_empty() => part.children.push(Child::Closed(self.payload())),
            _ => {
                let place = self.random.usize(..part.children.len());
                part.children[place] = Child::Closed(self.payload());
            }
        }
    }

    fn near(&mut self, number: &Int) -> Int {
        match self.random.u8(..5) {
            0 => number + &Int::from(1),
            1 => number - &Int::from(1),
            2 => number << 1,
            3 => number >> 1,
            _ => -number,
        }
    }

    pub fn number(&mut self, form: Form, receiver: Address) -> Int {
        let (bits, signed) = match form {
            Form::Fixed { bits, signed } => (bits, signed),
            Form::Variable { count_bits, signed } => (8 * ((1 << count_bits) - 1), signed),
        };
        for _ in 0..DRAWS {
            let size = self.magnitude(bits.saturating_sub(signed.into()), receiver);
            let number = match (signed, self.random.u8(..12)) {
                (true, 0..5) => -&size,
                // What wraps around to a negative number.
                (false, 0) => &(&!&(&Int::from(-1) << bits) - &size) + &Int::from(1),
                _ => size,
            };
            if number.fits(bits, signed) {
                return number;
            }
        }
        Int::from(0)
    }

    fn magnitude(&mut self, bits: usize, receiver: Address) -> Int {
        let Position { chain, holdings, .. } = self.position;
        if bits <= MOST_NARROW_BITS && self.random.u8(..4) == 0 {
            return self.random.u32(..1 << bits).into();
        }
        let drawn = match self.random.u8(..16) {
            0..3 => None,
            3..7 => Some(self.pick(&AMOUNTS).into()),
            7 => Some((chain.balance(receiver) / 10 * self.pick(&[5, 9, 10])).into()),
            8 => self.random.choice(&holdings.jettons).map(|&held| (held / self.pick(&[1, 2])).into()),
            9 | 10 => self.random.choice(&self.constants.numbers).cloned(),
            11 | 12 => self.earlier_number(),
            13 if bits >= 256 => self.address().map(|address| Int::from(&address.account)),
            13 => Some(chain.now().saturating_add(self.pick(&WAITS)).into()),
            14 => Some(!&(&Int::from(-1) << self.random.usize(bits / 2..=bits))),
            _ => Some((self.random.u64(..) >> self.random.u32(..64)).into()),
        };
        drawn.unwrap_or_else(|| self.pick(&SMALL_NUMBERS).into())
    }

    /// A field or the value of an earlier step: what was deposited is worth withdrawing.
    fn earlier_number(&mut self) -> Option<Int> {
        let last = self.random.choice(self.position.history().collect::<Vec<_>>())?;
        let fields = last.layout.fields().filter_map(|(_, field)| match field {
            Field::Number(number, _) if number.is_negative() => Some(-number),
            Field::Number(number, _) => Some(number.clone()),
            _ => None,
        });
        let values = last.step.value().into_iter().flat_map(|value| [value, value / 10 * 8]).map(Int::from);
        self.random.choice(fields.chain(values).collect::<Vec<_>>())
    }

    pub fn address(&mut self) -> Option<Address> {
        let Position { start, chain, .. } = self.position;
        let drawn = match self.random.u8(..13) {
            0 => return None,
            // No account is there, so what is sent to it bounces.
            1 => Some(Address { account: [1; 32], ..start.strangers[0] }),
            2 | 3 => Some(start.strangers[1]),
            4 => self.random.choice(&start.jettons).map(|jetton| jetton.wallets[0]),
            5 => self.random.choice(contracts(chain).collect::<Vec<_>>()).map(|account| account.address()),
            6..9 => {
                let addresses = fift_chain::internal::accounts(chain).map(|account| account.address());
                self.random.choice(addresses.filter(|address| !start.strangers.contains(address)).collect::<Vec<_>>())
            }
            _ => None,
        };
        drawn.or(Some(start.strangers[0]))
    }

    /// A cell for a reference. Contracts that send one as it is, or take it for their actions, then pay the stranger.
    fn payload(&mut self) -> Cell {
        let stranger = self.position.start.strangers[0];
        let made = match self.random.u8(..4) {
            0 => payment(stranger, TON),
            1 => payment(stranger, 0).and_then(sending_all),
            _ => Ok(Cell::default()),
        };
        // A cell of its own, since reads are told apart by their cell.
        made.ok().and_then(|cell| Builder::new().store_slice(&cell.to_slice()).ok()?.build().ok()).unwrap_or_default()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }
}

fn payment(to: Address, coins: u128) -> Result<Cell, Exception> {
    let mut message = Message::internal(to, to, coins, Cell::default()).no_bounce();
    message.header.source = fift_vm::internal::no_address();
    message.pack()
}

/// A list of one action.
fn sending_all(message: Cell) -> Result<Cell, Exception> {
    let mut list = Builder::new();
    list.store_ref(Cell::default())?.store_uint(action_tag::SEND, 32)?;
    Ok(list.store_uint(CARRY_BALANCE, 8)?.store_ref(message)?.build()?)
}
