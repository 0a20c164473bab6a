//! Turning what a contract compared back into an input.

use fift_vm::Int;

/// What is done to an input so that an operand that was `found` becomes the one that is `wanted`.
#[derive(Clone, Copy)]
pub(crate) enum Edit {
    /// The input is the operand.
    Replace,
    /// The operand was computed from it, perhaps in one of these ways.
    Add,
    Subtract,
    Xor,
    Scale,
    /// The operand is some of its bits.
    Patch,
}

impl Edit {
    pub const GUESSES: [Self; 5] = [Self::Add, Self::Subtract, Self::Xor, Self::Scale, Self::Patch];

    /// Gives nothing if the edit does not apply, or changes nothing.
    pub fn apply(self, input: &Int, found: &Int, wanted: &Int) -> Option<Int> {
        let edited = match self {
            Self::Replace => (input == found).then(|| wanted.clone())?,
            Self::Add => input + &(wanted - found),
            Self::Subtract => input - &(wanted - found),
            Self::Xor => &(input ^ found) ^ wanted,
            Self::Scale => {
                let [input, found, wanted] = [input, found, wanted].map(|number| number.to_i64().map(i128::from));
                (input? * wanted?).checked_div(found?)?.into()
            }
            Self::Patch => patch(input, found, wanted)?,
        };
        (!edited.is_nan() && edited != *input).then_some(edited)
    }
}

/// Replaces the highest whole bytes of `input` that hold `found`.
fn patch(input: &Int, found: &Int, wanted: &Int) -> Option<Int> {
    let bits = found.bit_size(false)?.max(wanted.bit_size(false)?).next_multiple_of(8);
    let mask = !&(&Int::from(-1) << bits);
    let mut shifts = (0..input.bit_size(false)?).step_by(8).rev();
    let shift = shifts.find(|&shift| &(input >> shift) & &mask == *found)?;
    Some(input ^ &(&(found ^ wanted) << shift))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_edit_undoes_one_way_to_compute_an_operand() {
        type Computation = fn(i64) -> i64;
        let computations: [(Edit, Computation); 6] = [
            (Edit::Replace, |input| input),
            (Edit::Add, |input| input + 77),
            (Edit::Subtract, |input| 1_000_000 - input),
            (Edit::Xor, |input| input ^ 0x5555),
            (Edit::Scale, |input| input * 12),
            (Edit::Patch, |input| input >> 8 & 0xffff),
        ];
        for (edit, compute) in computations {
            let (input, wanted) = (0x03_1234, 6000);
            let edited = edit.apply(&input.into(), &compute(input).into(), &wanted.into()).unwrap();
            assert_eq!(compute(edited.to_i64().unwrap()), wanted);
        }
        assert_eq!(Edit::Replace.apply(&1.into(), &2.into(), &3.into()), None);
    }
}
