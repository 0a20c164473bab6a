//! Which addresses a workchain takes messages for.

use crate::address::ACCOUNT_BITS;
use crate::transaction::layout::well_formed;
use crate::{Exception, Slice};

const FIRST_TAG: u64 = 0xa6;
pub(super) const SECOND_TAG: u64 = 0xa7;

/// One entry of parameter 12.
#[derive(Clone, Copy, Debug)]
pub(super) struct Workchain {
    pub id: i32,
    accepts_messages: bool,
    min_address_bits: usize,
    max_address_bits: usize,
    address_step: usize,
}

impl Workchain {
    pub fn parse(id: u32, mut description: Slice) -> Result<Self, Exception> {
        well_formed(matches!(description.load_uint(8)?, FIRST_TAG | SECOND_TAG))?;
        // The time of enabling and three depths of splitting.
        description.skip(32 + 3 * 8, 0)?;
        let [basic, _active, accepts_messages] =
            [description.load_bit()?, description.load_bit()?, description.load_bit()?];
        // Flags, two hashes of the first state, a version and the tag of the address format.
        description.skip(13 + 2 * 256 + 32 + 4, 0)?;
        let mut length = || if basic { Ok(ACCOUNT_BITS) } else { description.load_uint(12).map(|bits| bits as usize) };
        Ok(Self {
            id: id.cast_signed(),
            accepts_messages,
            min_address_bits: length()?,
            max_address_bits: length()?,
            address_step: length()?,
        })
    }

    pub fn accepts(&self, address_bits: usize) -> bool {
        self.accepts_messages
            && (self.min_address_bits..=self.max_address_bits).contains(&address_bits)
            && (address_bits == self.max_address_bits
                || (address_bits - self.min_address_bits).is_multiple_of(self.address_step))
    }
}
