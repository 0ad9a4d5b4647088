//! Costs and weights at both precisions, and taking the common factor out of a list of them.

use super::decimal::Decimal;
use super::precise::Precise;
use crate::digits::Digits;

/// A cost or a weight: rough for the search, and precise for judging what the search leaves open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amount {
    /// Infinite only where `precise` is.
    pub rough: f64,
    pub precise: Precise,
}

impl Amount {
    pub const ZERO: Amount = Amount {
        rough: 0.0,
        precise: Precise::ZERO,
    };
    pub const ONE: Amount = Amount {
        rough: 1.0,
        precise: Precise::ONE,
    };
    pub const INFINITY: Amount = Amount {
        rough: f64::INFINITY,
        precise: Precise::INFINITY,
    };

    #[inline]
    pub fn finite(precise: Precise) -> Amount {
        Amount {
            rough: precise.to_f64().min(f64::MAX),
            precise,
        }
    }

    /// The amount, where the reduced model is whole.
    #[inline]
    pub fn whole(self) -> u128 {
        u128::from(self.rough as u64)
    }
}

/// Written numbers as multiples of one unit. None but 0 is below 1.
pub(super) struct Multiples {
    pub unit: Precise,
    pub amounts: Vec<Amount>,
    /// The same as integers without a common factor, unless they are too long. 0 for infinity.
    pub integers: Option<Vec<u128>>,
}

impl Multiples {
    pub fn of(numbers: &[Decimal]) -> Multiples {
        let positive = || {
            let digits = numbers.iter().map(|number| number.digits);
            digits.filter(|digits| digits.significand > 0)
        };
        let tens = positive().map(|digits| digits.tens).min().unwrap_or(0);
        let mut integers: Option<Vec<u128>> = (numbers.iter())
            .map(|number| number.digits.in_units_of(tens))
            .collect();

        let unit = match &mut integers {
            Some(integers) => {
                let significand = integers.iter().copied().fold(0, common_divisor).max(1);
                for integer in integers {
                    *integer /= significand;
                }
                Digits {
                    significand,
                    tens,
                    truncated: false,
                }
            }
            None => (positive().min_by_key(|digits| digits.precise())).unwrap_or(Digits::ONE),
        };

        let amount = |(index, number): (usize, &Decimal)| match &integers {
            _ if number.to_f64().is_infinite() => Amount::INFINITY,
            Some(integers) => Amount::finite(Precise::whole(integers[index])),
            None => Amount::finite(number.digits.precise() * unit.reciprocal()),
        };
        Multiples {
            unit: unit.precise(),
            amounts: numbers.iter().enumerate().map(amount).collect(),
            integers,
        }
    }

    /// Whether the amounts are integers that `f64` holds.
    pub fn are_whole(&self) -> bool {
        (self.integers.as_ref()).is_some_and(|integers| integers.iter().all(|&n| n < 1 << 53))
    }
}

fn common_divisor(mut a: u128, mut b: u128) -> u128 {
    while a > 0 {
        (a, b) = (b % a, a);
    }
    b
}
