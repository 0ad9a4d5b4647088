//! A cost: exact where the model allows it.

use std::fmt;

/// The cost of an edge or of a whole labeling.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Total {
    /// Exact: every parameter of the model is a whole number.
    Whole(u128),
    /// Rounded: the model has fractions, logarithms or branch lengths, or the total passes 2^128.
    /// The labels are exact all the same.
    Real(f64),
}

impl Total {
    /// The nearest floating-point number.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Total::Whole(total) => total as f64,
            Total::Real(total) => total,
        }
    }

    /// The sum, saturating.
    #[inline]
    pub(crate) fn plus(self, other: Total) -> Total {
        match (self, other) {
            (Total::Whole(a), Total::Whole(b)) => Total::Whole(a.saturating_add(b)),
            _ => Total::Real(self.to_f64() + other.to_f64()),
        }
    }
}

impl Default for Total {
    fn default() -> Total {
        Total::Whole(0)
    }
}

impl fmt::Display for Total {
    /// Real numbers get 13 significant digits: beyond them lies only rounding noise.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Total::Whole(total) => write!(f, "{total}"),
            Total::Real(total) => {
                let rounded = rounded(total, 13);
                if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
                    write!(f, "{rounded}")
                } else {
                    write!(f, "{rounded:e}")
                }
            }
        }
    }
}

/// To this many significant digits.
pub fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.0$e}", digits - 1)
        .parse()
        .unwrap_or(number)
}
