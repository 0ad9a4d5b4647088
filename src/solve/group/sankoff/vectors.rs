//! The steps of the programme on rows of vectors.

use fearless_simd::prelude::*;

use super::cost::LaneCost;
use crate::solve::group::lanes::{GROUP, Lanes};

/// The least cost of an edge and the row below it, under a parent with these prices.
#[inline(always)]
pub fn cheapest<S, V, T>(simd: S, row: &[V], prices: &[T], weight: f64) -> V
where
    S: Simd,
    V: SimdBase<S, Element = T>,
    T: LaneCost,
{
    let mut least = V::splat(simd, T::CAP);
    for (&cost, &price) in row.iter().zip(prices) {
        least = least.min(cost + V::splat(simd, price.times(weight)));
    }
    least
}

/// Carries a row up an edge whose prices are sums of steps: a running minimum in each direction.
#[inline(always)]
pub fn sweep<S, V, T>(simd: S, row: &mut [V], [up, down]: [T; 2])
where
    S: Simd,
    V: SimdBase<S, Element = T>,
    T: LaneCost,
{
    let mut least = V::splat(simd, T::CAP);
    for cost in row.iter_mut() {
        least = (*cost).min(least + V::splat(simd, down));
        *cost = least;
    }
    for cost in row.iter_mut().rev() {
        least = (*cost).min(least + V::splat(simd, up));
        *cost = least;
    }
}

/// Adds a carried row's cost to a cell of the parent's row.
#[inline(always)]
pub fn add<S, V, T>(simd: S, cell: &mut [T], carried: V)
where
    S: Simd,
    V: SimdBase<S, Element = T>,
    T: LaneCost,
{
    let sum = V::from_slice(simd, cell) + carried;
    sum.min(V::splat(simd, T::CAP)).store_slice(cell);
}

/// Fills `cells` from the start of a row.
#[inline(always)]
pub fn store<S: Simd, V: SimdBase<S>>(row: &[V], cells: &mut [V::Element]) {
    for (cost, cell) in row.iter().zip(cells.chunks_exact_mut(V::LEN)) {
        cost.store_slice(cell);
    }
}

/// Puts labels, plus their base, into the lanes from `first` on.
#[inline(always)]
pub fn write<S, V, T>(labels: V, base: &Lanes, first: usize, out: &mut Lanes)
where
    S: Simd,
    V: SimdBase<S, Element = T>,
    T: LaneCost,
{
    let (base, mut own) = (&base[first..][..V::LEN], [0; GROUP]);
    for i in 0..V::LEN {
        own[i] = labels[i].to_label().wrapping_add(base[i]);
    }
    out[first..][..V::LEN].copy_from_slice(&own[..V::LEN]);
}
