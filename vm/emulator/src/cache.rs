//! What has been made from bags, within a bound.

use std::collections::HashMap;
use std::mem;

use crate::bag::Bag;
use crate::error::Result;

/// The most text in one generation. Two are kept.
const GENERATION_BYTES: usize = 2 << 20;
/// What an entry counts for besides its text, so that tiny bags are bounded too.
const ENTRY_BYTES: usize = 256;

/// When the recent generation is full it becomes the older one, and whatever was not used in it since is dropped.
pub(crate) struct Cache<T> {
    recent: HashMap<Bag, T>,
    recent_bytes: usize,
    older: HashMap<Bag, T>,
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self { recent: HashMap::new(), recent_bytes: 0, older: HashMap::new() }
    }
}

impl<T: Clone> Cache<T> {
    pub fn get_or_make(&mut self, bag: &Bag, make: impl FnOnce() -> Result<T>) -> Result<T> {
        if let Some(value) = self.recent.get(bag) {
            return Ok(value.clone());
        }
        let value = match self.older.remove(bag) {
            Some(value) => value,
            None => make()?,
        };
        let bytes = bag.text().len() + ENTRY_BYTES;
        if self.recent_bytes + bytes > GENERATION_BYTES {
            self.older = mem::take(&mut self.recent);
            self.recent_bytes = 0;
        }
        self.recent_bytes += bytes;
        self.recent.insert(bag.clone(), value.clone());
        Ok(value)
    }
}

#[cfg(test)]
mod tests {
    use fift_vm::Builder;

    use super::*;

    #[test]
    fn a_bag_in_use_outlasts_a_flood_of_others() {
        let bag = |number| Bag::of(&Builder::new().store_uint(number, 32).unwrap().build().unwrap());
        let mut cache = Cache::default();
        cache.get_or_make(&bag(0), || Ok(0)).unwrap();
        for number in 1..30_000 {
            cache.get_or_make(&bag(number), || Ok(number)).unwrap();
            assert_eq!(cache.get_or_make(&bag(0), || Ok(number)).unwrap(), 0);
        }
        assert!(cache.recent.len() + cache.older.len() <= 2 * GENERATION_BYTES / ENTRY_BYTES);
    }
}
