//! The number types that costs are added in.

use std::ops::{Add, Sub};

use fearless_simd::{Level, Simd, dispatch};

use super::convolve::tiled;
use crate::cost::{Precise, ReducedModel, Total};

/// Costs saturate at `CAP`, which is small enough that two of them add without wrapping. A type
/// is used only where the cost of some labeling is known to lie below its `CAP`, so a saturated
/// cost is never part of an optimum.
pub trait Summable: Copy + PartialOrd + Add<Output = Self> {
    const ZERO: Self;
    const CAP: Self;
    /// Whether sums may be rounded. Only such types meet edge weights.
    const ROUNDS: bool;

    #[inline(always)]
    fn weighted(self, _weight: f64) -> Self {
        self
    }

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    /// The sum, saturating.
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        if Self::ROUNDS {
            self + other
        } else {
            (self + other).least(Self::CAP)
        }
    }
}

/// A type that rows of costs are held in, and that vectors hold many of.
pub trait Lane: Summable + Sub<Output = Self> + Send + Sync + 'static {
    /// Tells the lanes apart in caches.
    const INDEX: usize;

    /// The model's cost of an edge of weight 1.
    fn price(model: &ReducedModel, from: i64, to: i64) -> Self;
    fn from_total(total: Total) -> Self;
    fn total(self) -> Total;
    /// The product, saturating.
    fn times(self, factor: u32) -> Self;
    fn convolve(level: Level, row: &[Self], prices: &[Self], out: &mut [Self]);

    /// Whether the middle cost lies below the line between its neighbours, which are `gaps` away.
    fn dips(costs: [Self; 3], gaps: [u32; 2]) -> bool;
}

/// [`Lane::convolve`] on the instruction set's native vector of the given name.
macro_rules! convolve_on {
    ($vector:ident, $type:ty) => {
        fn convolve(level: Level, row: &[$type], prices: &[$type], out: &mut [$type]) {
            #[inline(always)]
            fn on<S: Simd>(simd: S, row: &[$type], prices: &[$type], out: &mut [$type]) {
                tiled::<S, S::$vector, $type>(simd, row, prices, out)
            }
            dispatch!(level, simd => on(simd, row, prices, out))
        }
    };
}

macro_rules! whole_lane {
    ($type:ty, $index:literal, $vector:ident) => {
        impl Summable for $type {
            const ZERO: Self = 0;
            const CAP: Self = <$type>::MAX / 2;
            const ROUNDS: bool = false;
        }

        impl Lane for $type {
            const INDEX: usize = $index;

            #[inline]
            fn price(model: &ReducedModel, from: i64, to: i64) -> Self {
                Self::from_total(Total::Whole(model.whole(from, to)))
            }

            #[inline]
            fn from_total(total: Total) -> Self {
                match total {
                    Total::Whole(total) => total.try_into().unwrap_or(Self::CAP).min(Self::CAP),
                    Total::Real(_) => Self::CAP,
                }
            }

            #[inline]
            fn total(self) -> Total {
                Total::Whole(self as u128)
            }

            #[inline(always)]
            fn times(self, factor: u32) -> Self {
                (self as u64)
                    .saturating_mul(factor.into())
                    .min(Self::CAP as u64) as Self
            }

            convolve_on!($vector, $type);

            #[inline(always)]
            fn dips(costs: [Self; 3], gaps: [u32; 2]) -> bool {
                let [left, mid, right] = costs.map(|cost| cost as i128);
                (mid - left) * i128::from(gaps[1]) < (right - mid) * i128::from(gaps[0])
            }
        }
    };
}

whole_lane!(u16, 0, u16s);
whole_lane!(u32, 1, u32s);
// Signed, because AVX2 compares 64-bit integers only as signed.
whole_lane!(i64, 2, i64s);

impl Summable for f64 {
    const ZERO: f64 = 0.0;
    const CAP: f64 = f64::INFINITY;
    const ROUNDS: bool = true;

    #[inline(always)]
    fn weighted(self, weight: f64) -> f64 {
        self * weight
    }
}

impl Lane for f64 {
    const INDEX: usize = 3;

    #[inline]
    fn price(model: &ReducedModel, from: i64, to: i64) -> f64 {
        model.rough(from, to)
    }

    #[inline]
    fn from_total(total: Total) -> f64 {
        total.to_f64()
    }

    #[inline]
    fn total(self) -> Total {
        Total::Real(self)
    }

    #[inline(always)]
    fn times(self, factor: u32) -> f64 {
        self * f64::from(factor)
    }

    convolve_on!(f64s, f64);

    #[inline(always)]
    fn dips([left, mid, right]: [f64; 3], gaps: [u32; 2]) -> bool {
        (mid - left) * f64::from(gaps[1]) < (right - mid) * f64::from(gaps[0])
    }
}

impl Summable for Precise {
    const ZERO: Precise = Precise::ZERO;
    const CAP: Precise = Precise::INFINITY;
    const ROUNDS: bool = true;

    fn weighted(self, weight: f64) -> Precise {
        self * Precise::from_f64(weight)
    }
}
