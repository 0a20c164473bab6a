//! Making records, and reading and setting their fields.

mod fit;
mod initial;
mod path;
mod possible;
mod settings;

pub use path::Selection;
pub use settings::Setting;
