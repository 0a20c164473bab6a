//! A contract's code, data and libraries.

use super::layout::{CHECKED_CELLS, count_valid_entries, well_formed};
use crate::{Address, Builder, Cell, Exception, Slice};

pub(super) const LIBRARY_KEY_BITS: usize = 256;

/// What an active account holds, and what a message brings to deploy one.
#[derive(Clone, Debug, Default)]
pub struct StateInit {
    /// How many leading bits of the address may differ from this state's hash.
    pub(super) fixed_prefix: u8,
    /// One bit for tick transactions, and below it one for tock.
    pub(super) tick_tock: u8,
    /// The code.
    pub code: Option<Cell>,
    /// The persistent data.
    pub data: Option<Cell>,
    /// The root of a dictionary from hash to `public:Bool root:^Cell`.
    pub(super) libraries: Option<Cell>,
}

impl StateInit {
    /// A state of code and data alone.
    pub fn new(code: Cell, data: Cell) -> Self {
        Self { code: Some(code), data: Some(data), ..Self::default() }
    }

    /// Reads a state that fills `slice`.
    pub fn parse(mut slice: Slice) -> Result<Self, Exception> {
        let state = Self::load(&mut slice)?;
        well_formed(slice.is_empty())?;
        Ok(state)
    }

    /// The cell whose hash is the contract's address.
    pub fn to_cell(&self) -> Result<Cell, Exception> {
        let mut builder = Builder::new();
        self.store(&mut builder)?;
        Ok(builder.build()?)
    }

    /// Where a contract that starts in this state lives.
    pub fn address(&self, workchain: i32) -> Result<Address, Exception> {
        Ok(Address { workchain, account: *self.to_cell()?.hash() })
    }

    pub(super) fn load(slice: &mut Slice) -> Result<Self, Exception> {
        let mut optional = |bits| Ok::<_, Exception>(if slice.load_bit()? { slice.load_uint(bits)? as u8 } else { 0 });
        Ok(Self {
            fixed_prefix: optional(5)?,
            tick_tock: optional(2)?,
            code: slice.load_maybe_ref()?,
            data: slice.load_maybe_ref()?,
            libraries: slice.load_maybe_ref()?,
        })
    }

    /// An optional field whose value is zero is left out.
    pub(super) fn store(&self, builder: &mut Builder) -> Result<(), Exception> {
        for (value, bits) in [(self.fixed_prefix, 5), (self.tick_tock, 2)] {
            builder.store_bit(value != 0)?.store_uint(value.into(), if value == 0 { 0 } else { bits })?;
        }
        for root in self.roots() {
            builder.store_maybe_ref(root.clone())?;
        }
        Ok(())
    }

    /// How many bits [`Self::store`] writes.
    pub(super) fn bit_len(&self) -> u64 {
        let prefix_bits = if self.fixed_prefix == 0 { 1 } else { 6 };
        let tick_tock_bits = if self.tick_tock == 0 { 1 } else { 3 };
        prefix_bits + tick_tock_bits + 3
    }

    #[inline]
    pub(super) fn roots(&self) -> [&Option<Cell>; 3] {
        [&self.code, &self.data, &self.libraries]
    }

    pub(super) fn has_valid_libraries(&self) -> bool {
        let is_library = |entry: Slice| (entry.bit_len(), entry.ref_count()) == (1, 1);
        count_valid_entries(self.libraries.as_ref(), LIBRARY_KEY_BITS, CHECKED_CELLS, is_library).is_some()
    }
}
