//! A number of labelings, which can pass any machine type.

use std::fmt;

const STEP: i32 = 256;
const UNIT: f64 = f64::from_bits((1023 + STEP as u64) << 52);

/// A count that is exact up to 2^53, and keeps about 13 digits however large it grows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Count {
    /// The count is `digits * UNIT^scale`, with `digits` below `UNIT`.
    digits: f64,
    scale: i32,
}

impl Count {
    pub(crate) const ZERO: Count = Count {
        digits: 0.0,
        scale: 0,
    };
    pub(crate) const ONE: Count = Count {
        digits: 1.0,
        scale: 0,
    };

    /// The nearest floating-point number; infinite above about 1e308.
    pub fn to_f64(self) -> f64 {
        self.at_scale(0)
    }

    /// Whether no sum or product that went into it can have been rounded.
    pub(crate) fn is_exact(self) -> bool {
        self.scale == 0 && self.digits < (1u64 << 53) as f64
    }

    /// The share of `whole` that this is.
    #[inline]
    pub(crate) fn share_of(self, whole: Count) -> f64 {
        self.at_scale(whole.scale) / whole.digits
    }

    #[inline]
    fn at_scale(self, scale: i32) -> f64 {
        if scale == self.scale {
            self.digits
        } else {
            self.rescaled(scale)
        }
    }

    /// Out of line, or the power would be taken before it is known to be needed.
    #[cold]
    #[inline(never)]
    fn rescaled(self, scale: i32) -> f64 {
        self.digits * UNIT.powi(self.scale - scale)
    }

    #[inline]
    fn carried(digits: f64, scale: i32) -> Count {
        if digits < UNIT {
            Count { digits, scale }
        } else {
            Count {
                digits: digits / UNIT,
                scale: scale + 1,
            }
        }
    }

    #[inline]
    pub(crate) fn plus(self, other: Count) -> Count {
        let scale = self.scale.max(other.scale);
        Count::carried(self.at_scale(scale) + other.at_scale(scale), scale)
    }

    #[inline]
    pub(crate) fn sum(counts: &[Count]) -> Count {
        counts.iter().copied().fold(Count::ZERO, Count::plus)
    }

    #[inline]
    pub(crate) fn times(self, other: Count) -> Count {
        match self.digits * other.digits {
            // A zero of great scale would drown what is added to it.
            0.0 => Count::ZERO,
            digits => Count::carried(digits, self.scale + other.scale),
        }
    }

    /// This count without one of its factors.
    #[inline]
    pub(crate) fn over(self, factor: Count) -> Count {
        if self == Count::ZERO {
            return self;
        }
        match (self.digits / factor.digits, self.scale - factor.scale) {
            // Rounding put the count just below its factor.
            (_, ..=-1) => Count::ONE,
            (digits, scale) if digits < 1.0 && scale > 0 => {
                Count::carried(digits * UNIT, scale - 1)
            }
            (digits, scale) => Count::carried(digits, scale),
        }
    }

    /// Of options whose counts add up to this one, that into whose share a number from 0 to below
    /// 1 falls.
    pub(crate) fn pick<T>(self, draw: f64, options: impl Iterator<Item = (T, Count)>) -> Option<T> {
        let (mut left, mut picked) = (draw, None);
        for (option, count) in options.filter(|(_, count)| *count != Count::ZERO) {
            picked = Some(option);
            left -= count.share_of(self);
            if left < 0.0 {
                break;
            }
        }
        picked
    }
}

impl fmt::Display for Count {
    /// All digits up to 2^53, then scientific notation.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.scale == 0 && self.digits <= (1u64 << 53) as f64 {
            return write!(f, "{}", self.digits);
        }

        // Powers of ten are taken out one unit at a time: a logarithm would lose the digits.
        let (mut digits, mut exponent) = (self.digits, 0i64);
        for _ in 0..self.scale {
            digits *= UNIT;
            let tens = digits.log10().floor() as i32;
            (digits, exponent) = (digits / 10f64.powi(tens), exponent + i64::from(tens));
        }

        let text = format!("{digits:.11e}");
        let (mantissa, tens) = text.split_once('e').ok_or(fmt::Error)?;
        write!(
            f,
            "{mantissa}e{}",
            exponent + tens.parse::<i64>().map_err(|_| fmt::Error)?
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_exact_then_scientific_and_never_infinite() {
        let two = Count::ONE.plus(Count::ONE);
        let power = |exponent| (0..exponent).fold(Count::ONE, |count, _| count.times(two));
        assert_eq!(power(53).to_string(), "9007199254740992");
        assert_eq!(power(54).to_string(), "1.80143985095e16");
        assert_eq!(power(10_000).to_string(), "1.99506311688e3010");
        assert_eq!(power(9_999).plus(power(9_999)), power(10_000));
        assert_eq!(power(1_023).share_of(power(1_025)), 0.25);
    }
}
