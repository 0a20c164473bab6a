//! The one model of types that all three readers make.
//!
//! A [`Shape`] says how a value lies in a cell. A [`Constructor`] is a tag and named fields. Only in TL-B can a field's
//! shape depend on arguments and earlier fields, so a field has a [`Formula`], which gives a shape once those are known.

mod constructor;
mod describe;
mod formula;
mod integer;
mod primitive;
mod schema;
mod shape;

pub(crate) use constructor::{Constructor, Declaration, Field, Literal, Part, Tag};
pub(crate) use formula::{Argument, Comparison, Formula, Head, Number, Relation, Scope};
pub(crate) use integer::{Integer, Width};
pub(crate) use primitive::Primitive;
pub(crate) use schema::Contents;
pub use schema::{Method, Schema, Type};
pub(crate) use shape::{AddressForm, Dictionary, ListLayout, Shape, StackForm, Union, UnionKind, Variant};
