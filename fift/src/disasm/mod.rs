//! Turning code back into text.

mod constants;
mod dump;
mod listing;
mod methods;
mod oracle;
mod outline;
mod program;
mod source;

pub(crate) use dump::WORDS as BUILT_IN;
pub use listing::{Listed, Listing, choices, dispatches, instructions};
pub(crate) use methods::RESERVED;
pub use methods::{reserved_method, well_known_method};
pub(crate) use outline::WORDS;
pub use program::source;
