//! The bounce phase: what is left of the inbound value goes back to the sender.

use super::action::ActionPhase;
use super::census::Census;
use super::compute::ComputePhase;
use super::import::Inbound;
use super::layout::Size;
use super::{Currency, Error, Executor, Header, Message, MessageKind, Part, Setback, SkipReason, since};
use crate::{Builder, Exception, Slice};

/// The inbound message asks for a bounce that says what went wrong.
const DETAILED: u128 = 1;
/// Such a bounce carries the whole original body, not only its first cell's bits.
const WHOLE_BODY: u128 = 2;
/// All the extra flags that a message may have.
pub(super) const FLAGS: u128 = DETAILED | WHOLE_BODY;

const PLAIN_TAG: u64 = 0xffff_ffff;
const DETAILED_TAG: u64 = 0xffff_fffe;
/// How much of the original body a plain bounce repeats.
const PLAIN_BODY_BITS: usize = 256;

/// What the bounce phase did.
#[derive(Clone, Debug)]
pub struct BouncePhase {
    size: Size,
    /// The nanotons that forwarding the bounce costs.
    pub fee: u128,
    /// The part of the fee that this transaction collects; absent if the value left cannot pay the fee.
    collected: Option<u128>,
}

impl BouncePhase {
    /// Whether the value left could pay the fee.
    pub fn is_sent(&self) -> bool {
        self.collected.is_some()
    }

    pub(super) fn store(&self, builder: &mut Builder) -> Result<(), Exception> {
        match self.collected {
            Some(collected) => {
                self.size.store(builder.store_bit(true)?)?;
                builder.store_coins(collected)?.store_coins(self.fee - collected).map(drop)
            }
            None => {
                self.size.store(builder.store_uint(0b01, 2)?)?;
                builder.store_coins(self.fee).map(drop)
            }
        }
    }
}

impl Executor<'_> {
    pub(super) fn bounce_phase(
        &mut self,
        inbound: &Inbound,
        compute: &Result<ComputePhase, SkipReason>,
        action: Option<&ActionPhase>,
    ) -> Result<BouncePhase, Error> {
        let (original, version) = (&inbound.header, self.config.version);
        let mut header = Header::new(MessageKind::Internal, original.destination.clone(), original.source.clone());
        header.extra_flags = if version >= since::EXTRA_FLAGS { original.extra_flags & FLAGS } else { 0 };
        let body = match header.extra_flags & DETAILED {
            0 => self.plain_body(&inbound.body)?,
            _ => detailed_body(inbound, compute, action)?,
        };
        let prices = self
            .route(&mut header, true)
            .ok_or(Error::Impossible("no message can reach the sender of the one that bounces"))?;
        let currencies = original.value.extra.as_ref().filter(|_| version < since::FREE_BOUNCED_CURRENCIES);
        let mut census = Census::new();
        census.add_all(currencies.into_iter().chain(body.refs()));
        let (size, fee) = (census.size, prices.fee(census.size.cells, census.size.bits));

        let spent = compute.as_ref().map_or(0, |computed| computed.gas_fee) + action.map_or(0, |action| action.fine);
        let left = self.value.as_ref().and_then(|value| value.checked_sub(&spent.into()));
        let coins_left = left.as_ref().map_or(0, |left| left.coins);
        let Some(left) = left.filter(|left| left.coins >= fee) else {
            self.setbacks.push(Setback::BounceUnpaid { left: coins_left, fee });
            return Ok(BouncePhase { size, fee, collected: None });
        };
        self.next.balance =
            self.next.balance.checked_sub(&left).ok_or(Error::Impossible("the balance is less than what bounces"))?;
        let collected = prices.first_part(fee);
        self.total_fees += collected;
        self.lts_taken += 1;

        header.bounced = true;
        header.value = Currency { coins: left.coins - fee, ..left };
        header.forward_fee = fee - collected;
        header.created_lt = self.lt + 1;
        header.created_at = self.block.now;
        let mut message = Message::new(header, None, Part::Inline(body.to_slice()));
        let cell = message.to_cell().or_else(|_| message.make_room().and_then(|_| message.to_cell()))?;
        self.messages.push(cell);
        Ok(BouncePhase { size, fee, collected: Some(collected) })
    }

    fn plain_body(&self, original: &Slice) -> Result<Builder, Exception> {
        let mut body = Builder::new();
        if self.config.bounces_carry_body() {
            let start = original.clone().load_slice(original.bit_len().min(PLAIN_BODY_BITS), 0)?;
            body.store_uint(PLAIN_TAG, 32)?.store_slice(&start)?;
        }
        Ok(body)
    }
}

fn detailed_body(
    inbound: &Inbound,
    compute: &Result<ComputePhase, SkipReason>,
    action: Option<&ActionPhase>,
) -> Result<Builder, Exception> {
    let (header, mut original_body) = (&inbound.header, inbound.body.clone());
    if header.extra_flags & WHOLE_BODY == 0 {
        original_body.truncate(original_body.bit_len(), 0)?;
    }
    let mut original = Builder::new();
    header.value.store(&mut original)?;
    original.store_uint(header.created_lt, 64)?.store_uint(header.created_at.into(), 32)?;
    let (failed_phase, code) = match (compute, action) {
        (Err(reason), _) => (0, -(*reason as i32)),
        (Ok(computed), None) => (1, computed.exit_code),
        (Ok(_), Some(action)) => (2, action.result_code),
    };

    let mut body = Builder::new();
    body.store_uint(DETAILED_TAG, 32)?
        .store_ref(Part::Inline(original_body).to_cell()?)?
        .store_ref(original.build()?)?;
    body.store_uint(failed_phase, 8)?.store_uint(code.cast_unsigned().into(), 32)?.store_bit(compute.is_ok())?;
    if let Ok(computed) = compute {
        body.store_uint((computed.gas_used as u32).into(), 32)?.store_uint((computed.steps as u32).into(), 32)?;
    }
    Ok(body)
}
