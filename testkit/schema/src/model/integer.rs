//! Integer types.

use std::rc::Rc;

use fift_vm::Int;

/// The most bytes in an amount of coins.
const COIN_BYTES: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Bits(usize),
    /// A count of bytes, at most this, and then the bytes.
    UpToBytes(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Integer {
    pub width: Width,
    pub is_signed: bool,
    pub min: Int,
    pub max: Int,
    /// The only values allowed, if it is an enum.
    pub members: Vec<(Rc<str>, Int)>,
}

impl Integer {
    /// All that fits the width, as far as the machine's integers reach.
    pub fn new(width: Width, is_signed: bool) -> Self {
        let bits = match width {
            Width::Bits(bits) => bits,
            Width::UpToBytes(bytes) => 8 * bytes,
        };
        let magnitude_bits = bits.saturating_sub(is_signed.into()).min(Int::BITS - 1);
        let lowest = &Int::from(-1) << magnitude_bits;
        let max = !&lowest;
        let min = if is_signed && bits > 0 { lowest } else { Int::from(0) };
        Self { width, is_signed, min, max, members: Vec::new() }
    }

    pub fn coins() -> Self {
        Self::new(Width::UpToBytes(COIN_BYTES), false)
    }

    pub fn allows(&self, value: &Int) -> bool {
        let is_member = self.members.is_empty() || self.member_name(value).is_some();
        &self.min <= value && value <= &self.max && is_member
    }

    pub fn member_name(&self, value: &Int) -> Option<&Rc<str>> {
        self.members.iter().find(|(_, member)| member == value).map(|(name, _)| name)
    }

    /// Zero, or the allowed value nearest to it. For an enum without a zero, its first member.
    pub fn simplest(&self) -> Int {
        let zero = Int::from(0);
        match self.members.first() {
            _ if self.allows(&zero) => zero,
            Some((_, first)) => first.clone(),
            None if self.max < zero => self.max.clone(),
            None => self.min.clone(),
        }
    }

    pub fn max_bits(&self) -> usize {
        match self.width {
            Width::Bits(bits) => bits,
            Width::UpToBytes(bytes) => Width::to_hold(bytes) + 8 * bytes,
        }
    }

    /// `from 0 to 255`, or the members of an enum.
    pub fn describe_range(&self) -> String {
        if self.members.is_empty() {
            return format!("from {} to {}", bound(&self.min), bound(&self.max));
        }
        let members: Vec<String> = self.members.iter().map(|(name, value)| format!("{name} ({value})")).collect();
        format!("one of {}", members.join(", "))
    }
}

impl Width {
    /// The bits that hold every number up to `max`.
    pub fn to_hold(max: usize) -> usize {
        (usize::BITS - max.leading_zeros()) as usize
    }
}

/// A large bound as a power of two, where it is one.
fn bound(value: &Int) -> String {
    let magnitude = if value.is_negative() { !value } else { value.clone() };
    let bits = magnitude.bit_size(false).unwrap_or(0);
    let is_all_ones = magnitude == !&(&Int::from(-1) << bits);
    match value.is_negative() {
        _ if bits <= 32 || !is_all_ones => value.to_string(),
        true => format!("-2^{bits}"),
        false => format!("2^{bits} - 1"),
    }
}
