//! Typed data: cells to records and back.
//!
//! **This crate serves fift-test's own crates. Its interface may change in any release.**
//!
//! Tolk's ABI, Tact's ABI and TL-B are three readers of one model, so one encoder, decoder, printer and generator
//! serve them all.
//!
//! ```
//! use fift_schema::{Catalog, Datum, Printer, Schema};
//!
//! let mut catalog = Catalog::default();
//! catalog.add(Schema::from_tlb("counter", "add#00000001 amount:uint8 = Message;", None)?);
//!
//! let add = catalog.find("add")?;
//! let cell = add.new_record()?.with("amount", &Datum::Int(5.into()))?.encode()?;
//! assert_eq!(cell.to_slice().to_hex(), "0000000105");
//!
//! let record = add.decode_cell(&cell)?;
//! assert_eq!(Printer::plain(&catalog).record(&record), "add {amount 5}");
//! # Ok::<(), fift_schema::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Read types | [`Schema::from_tolk`], [`Schema::from_tact`], [`Schema::from_tlb`] |
//! | Find a type by name, or tell what a body or storage holds | [`Catalog`] |
//! | Make a value | [`Type::new_record`], [`Type::decode`], [`Type::generate`] |
//! | Read and set fields | [`Record`], [`Datum`] |
//! | Call a get-method | [`Method`] |
//! | Show a value, or how two differ | [`Printer`], [`Document`] |
//!
//! A record holds the fields of one cell. References and dictionaries stay cells until a path or a printer goes into
//! them, so the cost of a large storage is that of the part which is looked at.

mod catalog;
mod codec;
mod edit;
mod error;
mod generate;
mod model;
mod read;
mod record;
mod show;
mod standard;
mod work;

pub use catalog::{Catalog, Party};
pub use edit::{Selection, Setting};
pub use error::{Error, Result};
pub use generate::Entropy;
pub use model::{Method, Schema, Type};
pub use record::{Datum, Record};
pub use show::{Difference, Document, PlainStyle, Printer, Style};
