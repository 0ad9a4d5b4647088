//! A number for each of four multipliers, which the compiler keeps in one vector.
//!
//! Lanes never mix, and no product is fused with a sum, so every instruction set gives the same bits.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const LANES: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub struct Lanes(pub [f64; LANES]);

/// Written out, since a loop or a closure would make unoptimised builds many times slower.
macro_rules! each_lane {
    ($lane:ident => $value:expr) => {
        Lanes([
            {
                let $lane = 0;
                $value
            },
            {
                let $lane = 1;
                $value
            },
            {
                let $lane = 2;
                $value
            },
            {
                let $lane = 3;
                $value
            },
        ])
    };
}

macro_rules! operator {
    ($name:ident, $method:ident, $sign:tt) => {
        impl $name for Lanes {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                each_lane!(lane => self.0[lane] $sign other.0[lane])
            }
        }
    };
}

operator!(Add, add, +);
operator!(Sub, sub, -);
operator!(Mul, mul, *);
operator!(Div, div, /);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Lanes) {
        *self = *self + other;
    }
}

impl From<f64> for Lanes {
    #[inline(always)]
    fn from(number: f64) -> Lanes {
        Lanes([number; LANES])
    }
}

impl Lanes {
    pub const ZERO: Lanes = Lanes([0.0; LANES]);
    pub const ONE: Lanes = Lanes([1.0; LANES]);

    /// A number in the first lane, and 0 in the others.
    #[inline(always)]
    pub fn first(number: f64) -> Lanes {
        Lanes([number, 0.0, 0.0, 0.0])
    }

    /// Unlike `f64::max`, this is one vector instruction.
    #[inline(always)]
    pub fn max(self, other: Lanes) -> Lanes {
        each_lane!(lane => if self.0[lane] > other.0[lane] { self.0[lane] } else { other.0[lane] })
    }

    /// Itself where `value` is at most `limit`, and 0 elsewhere.
    #[inline(always)]
    pub fn where_at_most(self, value: Lanes, limit: Lanes) -> Lanes {
        each_lane!(lane => if value.0[lane] <= limit.0[lane] { self.0[lane] } else { 0.0 })
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[1]) + (self.0[2] + self.0[3])
    }

    /// The exponent of the least power of two above each number, which must be positive and normal.
    #[inline(always)]
    pub fn exponent(self) -> Lanes {
        each_lane!(lane => f64::from((self.0[lane].to_bits() >> 52) as i32 - 1022))
    }

    /// Two to the power of each whole number, as far as `f64` reaches; 0 below that.
    #[inline(always)]
    pub fn power_of_two(self) -> Lanes {
        // Adding 2^52 puts a whole number into the lowest bits.
        const SHIFT: f64 = (1u64 << 52) as f64 + 1023.0;

        let above = self.max((-1023.0).into());
        let within = Lanes::ZERO - (Lanes::ZERO - above).max((-1023.0).into());
        each_lane!(lane => f64::from_bits((within.0[lane] + SHIFT).to_bits() << 52))
    }
}

/// The sum of the products of two rows, as far as the shorter goes.
#[inline(always)]
pub fn dot(a: &[Lanes], b: &[Lanes]) -> Lanes {
    let mut sum = Lanes::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        sum += a * b;
    }
    sum
}

/// Ends a turn of a loop over lanes. Left alone, the compiler would vectorise across the turns too,
/// with far slower code.
#[inline(always)]
pub fn keep_lanes() {
    std::hint::black_box(());
}
