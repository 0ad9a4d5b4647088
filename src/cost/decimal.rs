//! Numbers that mean what is written: 0.1 is one tenth.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use super::BadModel;
use super::precise::Precise;
use crate::digits::{Digits, POWERS_OF_TEN};

impl Digits {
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

/// The square root of a power of ten.
#[inline(always)]
pub(super) fn root_of_ten_to(exponent: i32) -> Precise {
    fn compute(exponent: i32) -> Precise {
        let odd_part = ten_to(exponent.rem_euclid(2)).sqrt();
        ten_to(exponent.div_euclid(2)) * odd_part
    }
    /// For as many decimal places as lengths commonly have.
    static COMMON: LazyLock<[Precise; 32]> =
        LazyLock::new(|| std::array::from_fn(|exponent| compute(exponent as i32)));

    match COMMON.get(exponent as usize) {
        Some(&root) => root,
        None => compute(exponent),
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
