//! The defaults of Tolk's fields and parameters.

use fift_vm::{Address, Builder, FriendlyAddress, Slice};
use serde_json::Value as Json;

use super::table::Table;
use crate::codec::slice_of;
use crate::model::Literal;
use crate::read::json::{integer, items, name, text};
use crate::{Datum, Error, Result};

impl Table<'_> {
    /// Its recursion is bounded by the JSON parser's.
    pub(super) fn literal(&mut self, json: &Json) -> Result<Literal> {
        let mut all = |key: &str| items(json, key)?.iter().map(|item| self.literal(item)).collect::<Result<Vec<_>>>();
        let datum = match text(json, "kind")? {
            "tensor" | "shapedTuple" => return Ok(Literal::List(all("items")?)),
            "object" => return Ok(Literal::Object(name(json, "struct_name")?, all("fields")?)),
            "castTo" => {
                let inner = self.literal(&json["inner"])?;
                return Ok(Literal::Cast(self.shape_at(json, "cast_to_ty_idx")?, Box::new(inner)));
            }
            "null" => Datum::Null,
            "int" => Datum::Int(integer(json, "v")?),
            "bool" => Datum::Int((json["v"] == true).into()),
            "string" => Datum::Text(text(json, "str")?.as_bytes().into()),
            "slice" => Datum::Slice(bits(text(json, "hex")?)?),
            "address" => Datum::Slice(address(text(json, "addr")?).ok_or_else(|| invalid("address"))?.to_slice()),
            other => return Err(Error::new(format!("its default is of the unknown kind {other:?}"))),
        };
        Ok(Literal::Plain(datum))
    }
}

fn invalid(what: &str) -> Error {
    Error::new(format!("its default is not a valid {what}"))
}

fn bits(hex: &str) -> Result<Slice> {
    let mut builder = Builder::new();
    for digit in hex.chars() {
        builder.store_uint(digit.to_digit(16).ok_or_else(|| invalid("slice"))?.into(), 4)?;
    }
    slice_of(&builder)
}

fn address(text: &str) -> Option<Address> {
    text.parse().ok().or_else(|| Some(text.parse::<FriendlyAddress>().ok()?.address()))
}
