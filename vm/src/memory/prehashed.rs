//! Hash tables over keys that are already mixed.

/// A hasher for keys that write one well-mixed word, such as a cell's fingerprint.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prehashed(u64);

impl std::hash::BuildHasher for Prehashed {
    type Hasher = Self;

    #[inline(always)]
    fn build_hasher(&self) -> Self {
        *self
    }
}

impl std::hash::Hasher for Prehashed {
    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline(always)]
    fn write_u64(&mut self, word: u64) {
        self.0 = self.0.rotate_left(29) ^ word;
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(u64::from(byte).wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    }
}
