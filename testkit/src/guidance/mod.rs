//! What a run shows of the way to code that it did not reach: its branches, comparisons and reads.
//!
//! Properties and `hunt` both steer by it.

mod comparison;
mod condition;
mod edit;
mod role;
mod tracer;

use std::hash::{BuildHasher, Hash};

pub(crate) use comparison::{Comparison, Operands, compared_address};
pub(crate) use condition::Condition;
pub(crate) use edit::Edit;
pub(crate) use role::{Deed, Form, Shape};
use rustc_hash::{FxBuildHasher, FxHashSet};
pub(crate) use tracer::{Read, Trace, Tracer};

/// Something that a run can do, as a hash: take one way of a branch, or store a number of some size at some place.
pub(crate) type Feature = u64;

/// The same on every machine and in every run, so that a seed repeats a search.
pub(crate) fn feature(of: impl Hash) -> Feature {
    FxBuildHasher.hash_one(of)
}

/// The features that a search has seen.
#[derive(Default)]
pub(crate) struct Seen(FxHashSet<Feature>);

impl Seen {
    /// Takes note of features, and tells whether any is new.
    pub fn add(&mut self, features: &[Feature]) -> bool {
        let known = self.0.len();
        for &feature in features {
            self.0.insert(feature);
        }
        self.0.len() > known
    }

    /// Whether a comparison has an outcome that it has never had.
    pub fn is_unsolved(&self, comparison: &Comparison) -> bool {
        comparison.possible_features().any(|feature| !self.0.contains(&feature))
    }
}
