//! The multipliers: the means of equal slices of a gamma distribution of mean 1.

use statrs::function::gamma::gamma_lr;

/// A slower family would be as good as frozen.
const SLOWEST: f64 = 1e-8;

pub fn multipliers(shape: f64, count: usize) -> Vec<f64> {
    // The share of the mean that lies below a point is that of a distribution of the next shape.
    let cut = |slice: usize| gamma_lr(shape + 1.0, quantile(shape, slice as f64 / count as f64));
    let cuts: Vec<f64> = [0.0]
        .into_iter()
        .chain((1..count).map(cut))
        .chain([1.0])
        .collect();

    let mean = |ends: &[f64]| ((ends[1] - ends[0]) * count as f64).max(SLOWEST);
    cuts.windows(2).map(mean).collect()
}

/// By bisection of the logarithm, since small shapes put it at any order of magnitude.
fn quantile(shape: f64, share: f64) -> f64 {
    let (mut low, mut high) = (-100.0f64, (2.0 * shape + 20.0).ln());
    for _ in 0..60 {
        let middle = low.midpoint(high);
        match gamma_lr(shape, middle.exp()) < share {
            true => low = middle,
            false => high = middle,
        }
    }
    high.exp()
}
