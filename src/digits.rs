//! The one parser of written numbers. It is exact, and never goes through floating point.

/// As many digits as 128 bits hold.
const MAX_DIGITS: usize = 38;

pub const POWERS_OF_TEN: [u128; MAX_DIGITS + 1] = {
    let (mut powers, mut n) = ([1; MAX_DIGITS + 1], 1);
    while n <= MAX_DIGITS {
        powers[n] = 10 * powers[n - 1];
        n += 1;
    }
    powers
};

/// The size of a written number: `significand * 10^tens`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Digits {
    /// It ends in no zero, so that equal numbers have equal digits.
    pub significand: u128,
    pub tens: i32,
    /// Whether there were more digits than it holds, and the rest are lost.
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

    /// The number with its sign, as a significand of at most so many digits.
    #[inline]
    pub fn parse_signed(text: &str, most_digits: usize) -> Option<SignedDigits> {
        let mut size = Digits::parse(text)?;
        while size.significand >= POWERS_OF_TEN[most_digits] {
            size.truncated = true;
            (size.significand, size.tens) = (size.significand / 10, size.tens + 1);
        }

        let sign = if text.starts_with('-') { -1 } else { 1 };
        Some(SignedDigits {
            significand: sign * size.significand as i128,
            tens: size.tens,
            truncated: size.truncated,
        })
    }
}

/// [`Digits`] with a sign, and with room for arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SignedDigits {
    pub significand: i128,
    pub tens: i32,
    pub truncated: bool,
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

    proptest! {
        #![proptest_config(seeded(1000))]

        #[test]
        fn short_numbers_are_read_like_any(text in "[0-9]{0,12}0{0,3}\\.?0{0,3}[0-9.]{0,8}") {
            let any = Digits::parse_any(&text);
            let is_short = text.len() < 20 && any.is_some_and(|digits| digits.significand > 0);
            prop_assert_eq!(Digits::parse_short(&text), any.filter(|_| is_short));
        }
    }
}
