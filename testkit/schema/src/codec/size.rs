//! The most room that a value can take, which gives the length of a key and the size of an array's chunks.

use fift_vm::Cell;

use crate::Result;
use crate::model::{AddressForm, Formula, ListLayout, Schema, Shape, UnionKind};
use crate::work::Work;

const STANDARD_ADDRESS_BITS: usize = 267;
/// An external address of the greatest length.
const ANY_ADDRESS_BITS: usize = 2 + 9 + 511;

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub bits: usize,
    refs: usize,
}

impl Size {
    const UNBOUNDED: Self = Self { bits: Cell::MAX_BITS + 1, refs: Cell::MAX_REFS };

    fn of_bits(bits: usize) -> Self {
        Self { bits, refs: 0 }
    }

    fn plus(self, other: Self) -> Self {
        Self { bits: self.bits + other.bits, refs: self.refs + other.refs }
    }
}

impl Work {
    /// As Tolk counts: as many as are sure to fit beside the optional reference to the next chunk, and at least one.
    pub(super) fn items_in_a_chunk(&mut self, schema: &Schema, item: &Shape) -> Result<usize> {
        let size = self.max_size(schema, item)?;
        let by_bits = (Cell::MAX_BITS - 1).checked_div(size.bits);
        let by_refs = (Cell::MAX_REFS - 1).checked_div(size.refs);
        Ok(by_bits.into_iter().chain(by_refs).min().unwrap_or(usize::MAX).max(1))
    }

    pub(super) fn max_size(&mut self, schema: &Schema, shape: &Shape) -> Result<Size> {
        self.nested(|work| {
            Ok(match shape {
                Shape::Nothing => Size::default(),
                Shape::Bool => Size::of_bits(1),
                Shape::Int(integer) => Size::of_bits(integer.max_bits()),
                Shape::Bits(count) => Size::of_bits(*count),
                Shape::Address(AddressForm::Standard | AddressForm::StandardOrNone) => {
                    Size::of_bits(STANDARD_ADDRESS_BITS)
                }
                Shape::Address(_) => Size::of_bits(ANY_ADDRESS_BITS),
                Shape::Ref(..) => Size { bits: 0, refs: 1 },
                Shape::Dictionary(_) => Size { bits: 1, refs: 1 },
                Shape::List(ListLayout::Chunked, _) => Size { bits: 9, refs: 1 },
                Shape::Rest | Shape::Text | Shape::List(..) | Shape::Custom(..) => Size::UNBOUNDED,
                Shape::Union(union) if union.kind == UnionKind::View => {
                    work.max_size(schema, &union.variants[1].shape)?
                }
                Shape::Union(union) => {
                    let mut most = Size::default();
                    for variant in &union.variants {
                        let size = work.max_size(schema, &variant.shape)?;
                        most.bits = most.bits.max(variant.tag.bits + size.bits);
                        most.refs = most.refs.max(size.refs);
                    }
                    most
                }
                Shape::Tensor(items) | Shape::Tuple(items) => {
                    items.iter().try_fold(Size::default(), |sum, item| work.plus_size(sum, schema, item))?
                }
                Shape::Declared(index, _) => {
                    // Only Tolk puts a struct into a key or an array, and a struct is one constructor of fixed shapes.
                    let [only] = &schema.declaration(*index).constructors[..] else { return Ok(Size::UNBOUNDED) };
                    only.fields.iter().try_fold(Size::of_bits(only.tag.bits), |sum, field| match &field.formula {
                        Formula::Shape(shape) => work.plus_size(sum, schema, shape),
                        _ => Ok(Size::UNBOUNDED),
                    })?
                }
            })
        })
    }

    fn plus_size(&mut self, sum: Size, schema: &Schema, shape: &Shape) -> Result<Size> {
        Ok(sum.plus(self.max_size(schema, shape)?))
    }
}
