//! From a written decimal to an integer, exactly: `--scale`, and rounding.

use std::fmt;
use std::str::FromStr;

use crate::digits::{Digits, SignedDigits};

/// The product of a value and a scale with so many digits fits 128 bits.
const VALUE_DIGITS: usize = 25;
const SCALE_DIGITS: usize = 12;

/// What every value is multiplied by before it is rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale(SignedDigits);

pub fn parse_number(text: &str) -> Option<SignedDigits> {
    Digits::parse_signed(text, VALUE_DIGITS)
}

/// The integer nearest to the scaled number, halves away from zero, and whether it is exact.
pub fn rounded(number: SignedDigits, scale: Option<Scale>) -> Option<(i32, bool)> {
    let (factor, shift) = scale.map_or((1, 0), |Scale(scale)| (scale.significand, scale.tens));
    let (digits, tens) = (number.significand * factor, number.tens + shift);

    let (whole, exact) = match 10i128.checked_pow(tens.unsigned_abs()) {
        _ if digits == 0 => (0, true),
        None if tens < 0 => (0, false),
        Some(unit) if tens < 0 => {
            let rest = (digits % unit).abs();
            let away = digits.signum() * i128::from(rest >= unit - rest);
            (digits / unit + away, rest == 0)
        }
        power => (digits.checked_mul(power?)?, true),
    };
    Some((whole.try_into().ok()?, exact && !number.truncated))
}

impl FromStr for Scale {
    type Err = String;

    fn from_str(text: &str) -> Result<Scale, String> {
        match Digits::parse_signed(text, SCALE_DIGITS).filter(|number| number.significand > 0) {
            None => Err("it must be a number above 0".into()),
            Some(number) if number.truncated => Err(format!(
                "it may have at most {SCALE_DIGITS} significant digits"
            )),
            Some(number) => Ok(Scale(number)),
        }
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.significand, self.0.tens) {
            (digits, zeros @ 0..20) => write!(f, "{digits}{}", "0".repeat(zeros as usize)),
            (digits, tens) => write!(f, "{digits}e{tens}"),
        }
    }
}
