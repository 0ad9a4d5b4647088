//! Sums and halves of branch lengths, in decimal: 0.1 and 0.2 make 0.3, so that lengths which
//! were equal as written still tie.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Add, Neg};

use crate::digits::Digits;

/// Digits that lie further below the leading one of the largest term are dropped.
const DIGITS: i32 = 28;

/// `digits` times ten to the `exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Length {
    pub digits: i128,
    pub exponent: i32,
}

impl Length {
    /// `None` where there is no length.
    #[inline]
    pub fn parse(text: &str) -> Option<Length> {
        let number = Digits::parse_signed(text, DIGITS as usize)?;
        Some(Length {
            digits: number.significand,
            exponent: number.tens.clamp(-9999, 9999),
        })
    }

    /// The exponent of a unit in which all of these are whole, or as nearly as [`DIGITS`] allows.
    pub fn common_exponent(lengths: impl Iterator<Item = Length>) -> i32 {
        let (mut finest, mut leading) = (i32::MAX, i32::MIN);

        for Length { digits, exponent } in lengths.filter(|length| length.digits != 0) {
            finest = finest.min(exponent);
            leading = leading.max(exponent + decimal_digits(digits));
        }
        if finest == i32::MAX {
            0
        } else {
            finest.max(leading - DIGITS)
        }
    }

    /// In units of ten to an exponent from [`Length::common_exponent`].
    #[inline]
    pub fn in_units(self, exponent: i32) -> i128 {
        match self.exponent - exponent {
            _ if self.digits == 0 => 0,
            0 => self.digits,
            finer @ 1.. => self.digits * 10i128.pow(finer as u32),
            coarser => 10i128
                .checked_pow(coarser.unsigned_abs())
                .map_or(0, |unit| self.digits / unit),
        }
    }

    pub fn half(self) -> Length {
        Length {
            digits: 5 * self.digits,
            exponent: self.exponent - 1,
        }
    }
}

fn decimal_digits(digits: i128) -> i32 {
    let size = digits.unsigned_abs();
    1 + u64::try_from(size).map_or_else(|_| size.ilog10(), u64::ilog10) as i32
}

impl Add for Length {
    type Output = Length;

    fn add(self, other: Length) -> Length {
        let exponent = Length::common_exponent([self, other].into_iter());
        Length {
            digits: self.in_units(exponent) + other.in_units(exponent),
            exponent,
        }
    }
}

impl Neg for Length {
    type Output = Length;

    fn neg(self) -> Length {
        Length {
            digits: -self.digits,
            ..self
        }
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = self.digits.unsigned_abs().to_string();
        let digits = all.trim_end_matches('0');
        let exponent = self.exponent + (all.len() - digits.len()) as i32;
        let sign = if self.digits < 0 { "-" } else { "" };

        // How many digits stand before the point.
        match (digits.len() as i32 + exponent, exponent) {
            _ if digits.is_empty() => write!(f, "0"),
            (_, 0..16) => write!(f, "{sign}{digits}{}", "0".repeat(exponent as usize)),
            (whole @ 1.., ..0) => write!(
                f,
                "{sign}{}.{}",
                &digits[..whole as usize],
                &digits[whole as usize..]
            ),
            (whole @ -16..=0, _) => write!(f, "{sign}0.{}{digits}", "0".repeat(-whole as usize)),
            _ => write!(f, "{sign}{digits}e{exponent}"),
        }
    }
}

/// As it goes into a tree: empty where it is not known.
pub fn text(length: Option<Length>) -> Cow<'static, str> {
    length
        .map(|length| length.to_string().into())
        .unwrap_or_default()
}

/// Of two branches that become one. It is not known unless both are.
pub fn sum(a: &str, b: &str) -> Option<Length> {
    Some(Length::parse(a)? + Length::parse(b)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_and_halves_are_those_of_the_decimals() {
        for (a, b, total, half) in [
            ("0.1", "0.2", "0.3", "0.15"),
            ("1e-06", "2.5E+1", "25.000001", "12.5000005"),
            ("-0.25", ".05", "-0.2", "-0.1"),
            ("150", "50.", "200", "100"),
            ("0", "0.000", "0", "0"),
            ("1e300", "1", "1e300", "5e299"),
            ("3e-40", "0e9", "3e-40", "15e-41"),
        ] {
            let sum = sum(a, b).unwrap();
            assert_eq!(
                (sum.to_string(), sum.half().to_string()),
                (total.into(), half.into())
            );
        }
        assert_eq!(sum("", "1"), None);
    }
}
