//! Integers as text.

use std::fmt;

use super::{Int, Wide};

impl Int {
    /// Reads digits of `radix`, from 2 to 36, after an optional `-`. There is no result for other text, or out of
    /// range.
    pub fn from_str_radix(text: &str, radix: u32) -> Option<Self> {
        let (negative, digits) = text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
        if digits.is_empty() || digits.starts_with('+') || !(2..=36).contains(&radix) {
            return None;
        }
        if let Ok(small) = i64::from_str_radix(text, radix) {
            return Some(Self::from(small));
        }
        let magnitude = digits.chars().try_fold(Wide::ZERO, |sum, digit| {
            sum.checked_mul(Wide::from(radix))?.checked_add(Wide::from(digit.to_digit(radix)?))
        })?;
        Some(Self::from_magnitude(negative, magnitude.as_limbs())).filter(|int| !int.is_nan())
    }
}

/// Each form writes a sign and the absolute value, or `NaN`.
macro_rules! formats {
    ($($trait:ident: $prefix:literal $digits:literal),*) => {$(
        impl fmt::$trait for Int {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match (self.to_i64(), self.sign_and_magnitude()) {
                    (Some(small @ 0..), _) => fmt::$trait::fmt(&small, f),
                    (_, Some((negative, magnitude))) => {
                        f.pad_integral(!negative, $prefix, &format!($digits, magnitude))
                    }
                    _ => f.pad("NaN"),
                }
            }
        }
    )*};
}

formats!(Display: "" "{}", LowerHex: "0x" "{:x}", UpperHex: "0x" "{:X}", Binary: "0b" "{:b}");

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_the_range_read_and_print() {
        let lowest = format!("-1{}", "0".repeat(64));
        assert_eq!(format!("{:x}", Int::from_str_radix(&lowest, 16).unwrap()), lowest);
        assert_eq!(Int::from_str_radix(&lowest[1..], 16), None);
        assert_eq!(format!("{} {:b} {}", Int::from(-12), Int::from(-5), Int::NAN), "-12 -101 NaN");
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "-", "+1", "--1", "1_0", "12a", "-+1"] {
            assert_eq!(Int::from_str_radix(text, 10), None, "{text}");
        }
    }
}
