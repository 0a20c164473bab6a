//! Values made from a dealer's numbers.
//!
//! Saved failures hold those numbers, so what a generator makes of them must stay the same in every release.

use std::rc::Rc;

use fift_lang::{Block, Error, Interpreter, value};
use fift_schema::Type;
use fift_vm::{Address, Builder, Cell, Exception, Int, Value, View};

use super::dealer::Dealer;
use crate::words::records::as_cell;
use crate::words::session::Shared;
use crate::words::trials::{self, Stop, Tried};

const COIN_BITS: usize = 120;
const OP_BITS: usize = 32;
const QUERY_BITS: usize = 64;
/// Data is drawn in parts of this size, always for a whole cell, so that a change of length moves no later number.
const CHUNK_BITS: usize = 256;
/// The most references that a cell has at each depth.
const REFS_BY_DEPTH: [usize; 4] = [Cell::MAX_REFS, 2, 1, 0];
/// One address in this many is in the masterchain.
const MASTERCHAIN_ODDS: usize = 8;

#[derive(Clone)]
pub(super) struct Generator {
    kind: Rc<Kind>,
    /// How many generators one value can pass through, which bounds both time and recursion.
    pub weight: usize,
}

pub(super) enum Kind {
    Constant(Value),
    Integer {
        bits: usize,
        signed: bool,
    },
    Between(Int, Int),
    Coins,
    Address,
    Bits(usize),
    Slice,
    Cell,
    OneOf(Vec<Generator>),
    Message {
        op: Generator,
        fields: Vec<Generator>,
    },
    Combined {
        parts: Vec<Generator>,
        block: Block,
    },
    /// Records, with generators of their own for the fields at some paths.
    Typed {
        of: Type,
        fixed: Vec<(String, Generator)>,
    },
}

/// What making a value needs.
pub(super) struct Maker<'a, 'd> {
    pub fift: &'a mut Interpreter,
    pub session: &'a Shared,
    pub dealer: &'a mut Dealer<'d>,
}

impl From<Exception> for Stop {
    fn from(exception: Exception) -> Self {
        Self::Broken(Error::new(format!("a generated value does not fit its message: {exception}")))
    }
}

impl Generator {
    pub fn new(kind: Kind) -> Self {
        let sum = |parts: &[Self]| parts.iter().map(|part| part.weight).sum::<usize>();
        let inner = match &kind {
            Kind::OneOf(choices) => choices.iter().map(|choice| choice.weight).max().unwrap_or(0),
            Kind::Message { op, fields } => op.weight + sum(fields),
            Kind::Combined { parts, .. } => sum(parts),
            Kind::Typed { fixed, .. } => fixed.iter().map(|(_, field)| field.weight).sum(),
            _ => 0,
        };
        Self { kind: Rc::new(kind), weight: inner + 1 }
    }

    pub fn kind(&self) -> &Kind {
        &self.kind
    }

    /// The generator that `value` is, or else one that always gives it.
    pub fn of(value: Value) -> Self {
        value.as_host().cloned().unwrap_or_else(|| Self::new(Kind::Constant(value)))
    }
}

impl Maker<'_, '_> {
    pub fn make(&mut self, generator: &Generator) -> Tried<Value> {
        Ok(match &*generator.kind {
            Kind::Constant(value) => value.clone(),
            &Kind::Integer { bits, signed } => integer(self.dealer, bits, signed).into(),
            Kind::Between(low, high) => self.dealer.number(low, high).into(),
            Kind::Coins => integer(self.dealer, COIN_BITS, false).into(),
            Kind::Address => address(self.dealer).to_slice().into(),
            &Kind::Bits(count) => data(self.dealer, count)?.to_slice().into(),
            Kind::Slice => tree(self.dealer, 0)?.to_slice().into(),
            Kind::Cell => tree(self.dealer, 0)?.into(),
            Kind::OneOf(choices) => {
                let choice = self.dealer.choice(choices.len());
                self.make(&choices[choice])?
            }
            Kind::Message { op, fields } => self.message(op, fields)?.into(),
            Kind::Combined { parts, block } => self.combine(parts, block)?,
            Kind::Typed { of, fixed } => Value::host(self.record(of, fixed)?),
        })
    }

    fn combine(&mut self, parts: &[Generator], block: &Block) -> Tried<Value> {
        let depth = self.fift.stack().len();
        self.push_all(parts)?;
        trials::call(self.fift, self.session, block).map_err(|stop| match stop {
            Stop::Failed(error) => Stop::Broken(error.note("while `combine` was making a value")),
            other => other,
        })?;
        let made = (self.fift.stack().len() == depth + 1).then(|| self.fift.stack_mut().pop()).flatten();
        made.ok_or_else(|| Stop::Broken(Error::new("the block of `combine` must turn its arguments into one value")))
    }

    pub fn push_all(&mut self, generators: &[Generator]) -> Tried {
        generators.iter().try_for_each(|generator| self.make(generator).map(|value| self.fift.push(value)))
    }

    fn message(&mut self, op: &Generator, fields: &[Generator]) -> Tried<Cell> {
        let mut body = Builder::new();
        let op = self.make(op)?;
        let fits = op.as_int().is_some_and(|op| body.store_int(op, OP_BITS, false).is_ok());
        if !fits {
            return Err(Stop::Broken(Error::new(format!("expected an op of 32 bits, found {}", value::describe(&op)))));
        }
        body.store_int(&integer(self.dealer, QUERY_BITS, false), QUERY_BITS, false)?;
        fields.iter().try_for_each(|field| self.store(field, &mut body))?;
        Ok(body.build().map_err(Exception::from)?)
    }

    /// Makes a value, and stores it as TL-B would store its type.
    fn store(&mut self, field: &Generator, body: &mut Builder) -> Tried {
        if let Kind::OneOf(choices) = &*field.kind {
            let choice = self.dealer.choice(choices.len());
            return self.store(&choices[choice], body);
        }
        let made = self.make(field)?;
        match (&*field.kind, made.view()) {
            (&Kind::Integer { bits, signed }, View::Int(int)) => body.store_int(int, bits, signed),
            (Kind::Coins, View::Int(coins)) => body.store_coins(coins.to_u128().unwrap_or_default()),
            (Kind::Slice, View::Slice(slice)) => {
                let mut fitting = slice.clone();
                let (bits, refs) = (Cell::MAX_BITS - body.bit_len(), Cell::MAX_REFS - body.refs().len());
                fitting.truncate(bits.min(slice.bit_len()), refs.min(slice.ref_count()))?;
                body.store_slice(&fitting)
            }
            (_, View::Slice(slice)) => body.store_slice(slice),
            (_, View::Builder(builder)) => body.store_builder(builder),
            (_, View::Cell(cell)) => body.store_ref(cell.clone()),
            (Kind::Typed { .. }, _) => body.store_slice(&as_cell(&made).map_err(Stop::Broken)?.into()),
            _ => {
                let error = Error::new(format!("{} has no layout as a field of a message", value::describe(&made)));
                return Err(Stop::Broken(
                    error.help("make a builder of it, as in `1 9 any-between 1 { <b swap 8 u, } combine`"),
                ));
            }
        }?;
        Ok(())
    }
}

fn integer(dealer: &mut Dealer, bits: usize, signed: bool) -> Int {
    let below = &Int::from(-1) << (bits - usize::from(signed));
    dealer.number(&if signed { below.clone() } else { Int::from(0) }, &!&below)
}

pub(super) fn address(dealer: &mut Dealer) -> Address {
    let workchain = if dealer.choice(MASTERCHAIN_ODDS) == MASTERCHAIN_ODDS - 1 { -1 } else { 0 };
    Address { workchain, account: integer(dealer, CHUNK_BITS, false).to_hash().unwrap_or_default() }
}

fn data(dealer: &mut Dealer, count: usize) -> Result<Builder, Exception> {
    let mut builder = Builder::new();
    for start in (0..Cell::MAX_BITS).step_by(CHUNK_BITS) {
        let chunk = integer(dealer, CHUNK_BITS, false).to_hash().unwrap_or_default();
        builder.store_bits(&chunk, count.saturating_sub(start).min(CHUNK_BITS))?;
    }
    Ok(builder)
}

fn tree(dealer: &mut Dealer, depth: usize) -> Result<Cell, Exception> {
    let count = dealer.number(&0.into(), &Cell::MAX_BITS.into()).to_u64().unwrap_or_default();
    let mut builder = data(dealer, count as usize)?;
    for _ in 0..dealer.choice(REFS_BY_DEPTH[depth] + 1) {
        builder.store_ref(tree(dealer, depth + 1)?)?;
    }
    Ok(builder.build()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_numbers_keep_their_meaning() {
        let high_bits = &Int::from(0xA5) << 248;
        let cell = [8.into(), high_bits, 0.into(), 0.into(), 0.into(), 1.into(), 3.into()];
        let tapes = vec![cell.to_vec(), vec![7.into(), 5.into()], vec![(-200).into()]];
        let mut dealer = Dealer::given(&tapes);
        dealer.start_tape();
        let cell = tree(&mut dealer, 0).unwrap();
        assert_eq!([cell.to_slice().to_hex(), cell.refs()[0].to_slice().to_hex()], ["A5", "1_"]);
        dealer.start_tape();
        assert_eq!(address(&mut dealer).to_string(), format!("-1:{:064}", 5));
        dealer.start_tape();
        assert_eq!(integer(&mut dealer, 8, true), Int::from(-128));
    }
}
