//! Dictionaries for programs that prepare or inspect a contract's data.

use crate::dict::{Dict, Direction, Free, Key, Mode};
use crate::exception::ensure;
use crate::{Cell, Exception, Int, Slice};

/// A `HashmapE`: a map from keys of one length to slices. A clone shares its cells.
///
/// A key is an integer, or a slice of just that length, such as an address.
///
/// ```
/// use fift_vm::{Builder, Dictionary};
///
/// let mut balances = Dictionary::unsigned(32);
/// balances.set(7, &Builder::new().store_coins(500)?.to_slice())?;
/// let storage = Builder::new().store_maybe_ref(balances.root().cloned())?.build()?;
///
/// let read = Dictionary::unsigned(32).with_root(storage.to_slice().load_maybe_ref()?);
/// assert_eq!(read.get(7)?.expect("it was set").load_coins()?, 500);
/// assert_eq!(read.get(8)?, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dictionary {
    tree: Dict,
    key_bits: usize,
    signed: bool,
}

impl Dictionary {
    /// An empty dictionary whose keys are unsigned integers, or slices, of `key_bits` bits.
    ///
    /// # Panics
    ///
    /// If `key_bits` is above 1023.
    pub fn unsigned(key_bits: usize) -> Self {
        Self { tree: Dict::new(None, key_bits), key_bits, signed: false }
    }

    /// The same, with integer keys in two's complement.
    pub fn signed(key_bits: usize) -> Self {
        Self { signed: true, ..Self::unsigned(key_bits) }
    }

    /// A dictionary with such keys, and the entries under `root`.
    pub fn with_root(self, root: Option<Cell>) -> Self {
        Self { tree: Dict::new(root, self.key_bits), ..self }
    }

    /// The cell that holds the entries, unless there are none.
    pub fn root(&self) -> Option<&Cell> {
        self.tree.root()
    }

    /// The value under an integer key.
    pub fn get(&self, key: impl Into<Int>) -> Result<Option<Slice>, Exception> {
        self.tree.get(&self.integer_key(key.into())?, &mut Free)
    }

    /// Writes a value under an integer key, and gives the one that was there.
    pub fn set(&mut self, key: impl Into<Int>, value: &Slice) -> Result<Option<Slice>, Exception> {
        self.tree.set(&self.integer_key(key.into())?, value, Mode::Set, &mut Free)
    }

    /// Removes an integer key, and gives its value.
    pub fn remove(&mut self, key: impl Into<Int>) -> Result<Option<Slice>, Exception> {
        self.tree.remove(&self.integer_key(key.into())?, &mut Free)
    }

    /// The value under the bits of `key`.
    pub fn get_by_slice(&self, key: &Slice) -> Result<Option<Slice>, Exception> {
        self.tree.get(&self.slice_key(key)?, &mut Free)
    }

    /// Writes a value under the bits of `key`, and gives the one that was there.
    pub fn set_by_slice(&mut self, key: &Slice, value: &Slice) -> Result<Option<Slice>, Exception> {
        self.tree.set(&self.slice_key(key)?, value, Mode::Set, &mut Free)
    }

    /// Removes the key that has the bits of `key`, and gives its value.
    pub fn remove_by_slice(&mut self, key: &Slice) -> Result<Option<Slice>, Exception> {
        self.tree.remove(&self.slice_key(key)?, &mut Free)
    }

    /// The bits of each key with its value, by rising keys. A malformed tree ends in an error.
    pub fn iter(&self) -> impl Iterator<Item = Result<(Slice, Slice), Exception>> + use<> {
        let with_slice_key = |(key, value): (Key, Slice)| (key.to_builder().to_slice(), value);
        self.tree.iter_ordered(Direction::Up, self.signed).map(move |entry| entry.map(with_slice_key))
    }

    fn integer_key(&self, key: Int) -> Result<Key, Exception> {
        Key::from_int(&key, self.key_bits, self.signed).ok_or(Exception::RangeCheck)
    }

    fn slice_key(&self, key: &Slice) -> Result<Key, Exception> {
        ensure(key.bit_len() == self.key_bits, Exception::RangeCheck)?;
        Key::from_slice(key, self.key_bits).ok_or(Exception::RangeCheck)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Address, Builder};

    fn byte(value: u64) -> Slice {
        Builder::new().store_uint(value, 8).unwrap().to_slice()
    }

    #[test]
    fn signed_keys_come_in_order_and_must_fit() {
        let mut dictionary = Dictionary::signed(8);
        for key in [5, -128, 0] {
            assert_eq!(dictionary.set(key, &byte(1)), Ok(None));
        }
        assert_eq!(dictionary.remove(0), Ok(Some(byte(1))));
        let keys: Vec<Slice> = dictionary.iter().map(|entry| entry.unwrap().0).collect();
        assert_eq!(keys, [byte(0x80), byte(5)]);
        assert_eq!(dictionary.set(128, &byte(1)), Err(Exception::RangeCheck));
    }

    #[test]
    fn a_slice_key_has_just_the_right_length() {
        let (mut dictionary, owner) = (Dictionary::unsigned(267), Address::default().to_slice());
        dictionary.set_by_slice(&owner, &byte(9)).unwrap();
        assert_eq!(dictionary.get_by_slice(&owner), Ok(Some(byte(9))));
        assert_eq!(dictionary.get_by_slice(&byte(0)), Err(Exception::RangeCheck));
        assert_eq!(dictionary.remove_by_slice(&owner), Ok(Some(byte(9))));
        assert_eq!(dictionary.root(), None);
    }
}
