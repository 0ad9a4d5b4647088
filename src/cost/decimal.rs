//! Numbers that mean what is written: 0.1 is one tenth.

use std::fmt;
use std::str::FromStr;

use super::BadModel;
use super::precise::Precise;

/// As many digits as 128 bits hold.
const MAX_DIGITS: usize = 38;

const POWERS_OF_TEN: [u128; MAX_DIGITS + 1] = {
    let (mut powers, mut n) = ([1; MAX_DIGITS + 1], 1);
    while n <= MAX_DIGITS {
        powers[n] = 10 * powers[n - 1];
        n += 1;
    }
    powers
};

/// The size of a written number: `significand * 10^tens`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Digits {
    /// It ends in no zero, so that equal numbers have equal digits.
    pub significand: u128,
    pub tens: i32,
    /// Whether there were more than [`MAX_DIGITS`], and the rest are lost.
    pub truncated: bool,
}

impl Digits {
    pub const ONE: Digits = Digits {
        significand: 1,
        tens: 0,
        truncated: false,
    };

    /// Reads a finite number in the notation of `f64`, leaving out its sign.
    #[inline]
    pub fn parse(text: &str) -> Option<Digits> {
        let text = text.strip_prefix(['+', '-']).unwrap_or(text);
        Digits::parse_short(text).or_else(|| Digits::parse_any(text))
    }

    /// Most branch lengths: digits and a point, and so few that 64 bits hold them.
    #[inline]
    fn parse_short(text: &str) -> Option<Digits> {
        if text.len() > 19 {
            return None;
        }

        let (mut significand, mut point) = (0u64, None);
        for (place, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => significand = 10 * significand + u64::from(byte - b'0'),
                b'.' if point.is_none() => point = Some(place),
                _ => return None,
            }
        }
        if significand == 0 {
            return None;
        }

        let mut tens = point.map_or(0, |place| place as i32 + 1 - text.len() as i32);
        while significand % 10 == 0 {
            (significand, tens) = (significand / 10, tens + 1);
        }
        Some(Digits {
            significand: significand.into(),
            tens,
            truncated: false,
        })
    }

    fn parse_any(text: &str) -> Option<Digits> {
        let mut digits = Digits::default();
        let (mut after_point, mut has_digit) = (false, false);
        // The significand's digits, and the places after them that it does not cover yet.
        let (mut length, mut pending) = (0, 0);

        for (index, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => {
                    has_digit = true;
                    digits.tens -= i32::from(after_point);
                    pending += usize::from(length > 0 || byte != b'0');
                    if byte != b'0' && length + pending <= MAX_DIGITS {
                        digits.significand *= POWERS_OF_TEN[pending];
                        digits.significand += u128::from(byte - b'0');
                        (length, pending) = (length + pending, 0);
                    } else {
                        digits.truncated |= byte != b'0';
                    }
                }
                b'.' if !after_point => after_point = true,
                b'e' | b'E' => {
                    let exponent: i128 = text[index + 1..].parse().ok()?;
                    digits.tens += exponent.clamp(-1 << 29, 1 << 29) as i32;
                    break;
                }
                _ => return None,
            }
        }

        digits.tens = if length > 0 {
            digits.tens + pending as i32
        } else {
            0
        };
        has_digit.then_some(digits)
    }

    /// How many units of 10^`tens` the number is, if that is whole and fits.
    pub fn in_units_of(self, tens: i32) -> Option<u128> {
        if self.significand == 0 {
            return Some(0);
        }
        let power = POWERS_OF_TEN.get(usize::try_from(self.tens - tens).ok()?)?;
        (self.significand.checked_mul(*power)).filter(|_| !self.truncated)
    }

    pub fn precise(self) -> Precise {
        match (self.tens, self.significand % 5) {
            // Halves are kept exact, so that as exponents they are known for square roots.
            (-1, 0) => Precise::whole(self.significand / 5) * Precise::from_f64(0.5),
            _ => Precise::whole(self.significand) * ten_to(self.tens),
        }
    }

    /// Infinite for 0.
    #[inline]
    pub fn reciprocal(self) -> Precise {
        Precise::whole(self.significand).reciprocal() * ten_to(-self.tens)
    }
}

#[inline(always)]
fn ten_to(exponent: i32) -> Precise {
    let size = exponent.unsigned_abs();
    let power = match POWERS_OF_TEN.get(size as usize) {
        Some(&power) => Precise::whole(power),
        None => Precise::whole(10).powi(size),
    };
    if exponent < 0 {
        power.reciprocal()
    } else {
        power
    }
}

/// A parameter of the model, as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decimal {
    /// It alone holds the sign, and whether the number is finite.
    nearest: f64,
    pub(super) digits: Digits,
}

/// Why a text is no [`Decimal`]. The message follows the text.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum BadDecimal {
    #[error("is not a number")]
    NoNumber,
    #[error("is out of range; a number that is not 0 must lie between 1e-323 and 1e308")]
    OutOfRange,
}

impl Decimal {
    pub const ONE: Decimal = Decimal {
        nearest: 1.0,
        digits: Digits::ONE,
    };

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        self.nearest
    }

    /// The number, if it is an integer from 0 to below 2^53.
    pub fn to_whole(self) -> Option<u64> {
        let in_range = (0.0..(1u64 << 53) as f64).contains(&self.nearest);
        let whole = self.digits.in_units_of(0).filter(|_| in_range)?;
        Some(whole as u64)
    }

    /// Compares numbers of at least 0.
    pub(super) fn is_below(self, other: Decimal) -> bool {
        (self.nearest, self.digits.precise()) < (other.nearest, other.digits.precise())
    }

    pub(super) fn check_not_negative(self, what: &str) -> Result<(), BadModel> {
        if self.nearest.is_finite() && self.nearest >= 0.0 {
            return Ok(());
        }
        Err(BadModel(format!(
            "{what} is {self}; it must be a finite number, 0 or more"
        )))
    }

    pub(super) fn check_positive(self, what: &str) -> Result<(), BadModel> {
        if self.nearest.is_finite() && self.nearest > 0.0 {
            return Ok(());
        }
        Err(BadModel(format!(
            "{what} is {self}; it must be a finite number above 0"
        )))
    }
}

impl FromStr for Decimal {
    type Err = BadDecimal;

    fn from_str(text: &str) -> Result<Decimal, BadDecimal> {
        let nearest: f64 = text.parse().map_err(|_| BadDecimal::NoNumber)?;
        let digits = Digits::parse(text).unwrap_or_default();

        if digits.significand > 0 && (nearest == 0.0 || nearest.is_infinite()) {
            return Err(BadDecimal::OutOfRange);
        }
        Ok(Decimal { nearest, digits })
    }
}

impl From<f64> for Decimal {
    /// The shortest decimal that rounds to `nearest`, which is what a program's source holds.
    fn from(nearest: f64) -> Decimal {
        let digits = Digits::parse(&format!("{nearest:e}")).unwrap_or_default();
        Decimal { nearest, digits }
    }
}

impl fmt::Display for Decimal {
    /// As its nearest `f64`. Run folders store this to recognise their model.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nearest.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::cost::tests::seeded;

    #[test]
    fn equal_numbers_have_equal_digits() {
        let cases: [(&[&str], u128, i32); 4] = [
            (&["0.1", ".10", "1e-1", "+0.001E2", "00.1"], 1, -1),
            (&["1200", "1200.", "1.2e+3", "1200.000"], 12, 2),
            (&["10.05", "1005e-2"], 1005, -2),
            (&["0", "-0.0", "0e9"], 0, 0),
        ];
        for (texts, significand, tens) in cases {
            for text in texts {
                let digits = Digits::parse(text).unwrap();
                assert_eq!((digits.significand, digits.tens), (significand, tens));
            }
        }
    }

    #[test]
    fn a_number_is_whole_only_where_it_was_written_so() {
        let whole = |text: &str| text.parse::<Decimal>().unwrap().to_whole();
        assert_eq!(whole("3.0e2"), Some(300));
        assert_eq!(whole("1.00000000000000000001"), None);
        assert_eq!(whole(&format!("1.{}1", "0".repeat(50))), None);
        assert_eq!(whole("9007199254740992"), None);
        assert_eq!(whole("inf"), None);
        assert_eq!("1e-400".parse::<Decimal>(), Err(BadDecimal::OutOfRange));
        assert_eq!(Decimal::from(0.1), "0.1".parse().unwrap());
    }

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn short_numbers_are_read_like_any(text in "[0-9]{0,12}0{0,3}\\.?0{0,3}[0-9.]{0,8}") {
            let any = Digits::parse_any(&text);
            let is_short = text.len() < 20 && any.is_some_and(|digits| digits.significand > 0);
            prop_assert_eq!(Digits::parse_short(&text), any.filter(|_| is_short));
        }

        #[test]
        fn text_is_read_as_f64_reads_it(text in "[-+]?[0-9]{0,25}\\.?[0-9]{0,25}([eE][-+]?[0-9]{0,2})?") {
            let got = Digits::parse(&text).map(|digits| digits.precise().to_f64());
            let want = text.parse().ok().map(f64::abs);

            prop_assert_eq!(got.is_some(), want.is_some());
            if let (Some(got), Some(want)) = (got, want) {
                prop_assert!((got - want).abs() <= want * f64::EPSILON);
            }
        }
    }
}
