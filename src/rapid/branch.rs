//! How surprising one change on one branch is.
//!
//! The chances of all sizes obey a recurrence of three terms. It is run upwards where that is
//! stable and downwards elsewhere, in ratios of neighbours, so nothing cancels or overflows.

use std::ops::RangeInclusive;

use crate::birth_death::Step;

/// The least value reported, since a chance is never 0.
const LEAST: f64 = 1e-300;
/// The most sizes whose chances are listed.
const MAX_SIZES: f64 = 1e7;
/// The recurrence divides by the chances of a loss and of a duplication, so they are at least this.
const RAREST: f64 = 1e-100;

/// The chance of a size less likely than `to`, plus half the chance of one as likely, for a family
/// that had `from` copies. The chances are the means over `steps`, the branch under each multiplier.
/// `None` where the family had no copy, or the sizes are beyond what can be listed.
pub fn branch_p(from: i32, to: i32, steps: impl Iterator<Item = Step>) -> Option<f64> {
    (from > 0 && to >= 0).then_some(())?;
    let (copies, end) = (f64::from(from), f64::from(to));

    let (mut first, mut last, mut is_possible) = (end, end, false);
    let steps: Vec<Step> = steps.collect();
    for step in &steps {
        let (mean, variance) = step.moments(copies);
        // A size's chance falls at least as fast as this exponent says.
        is_possible |= (end.sqrt() - mean.sqrt()).powi(2) * step.stops <= 750.0;

        // Beyond this reach, chances are too small beside that of `to` to matter.
        let reach = 3.0 * (end - mean).abs() + 12.0 * variance.sqrt() + 30.0 / step.stops;
        (first, last) = (first.min(mean - reach).max(0.0), last.max(mean + reach));
    }
    if !is_possible {
        return Some(LEAST);
    }
    (last - first <= MAX_SIZES).then_some(())?;

    let sizes = first as usize..=last as usize;
    let mut chances = vec![0.0; sizes.clone().count()];
    for step in steps {
        let own = relative_chances(copies, step, sizes.clone());
        let total: f64 = own.iter().sum();
        chances
            .iter_mut()
            .zip(own)
            .for_each(|(sum, own)| *sum += own / total);
    }

    let seen = chances[to as usize - sizes.start()];
    let counted = |&chance: &f64| match chance {
        _ if (chance - seen).abs() <= 1e-9 * seen => chance / 2.0,
        _ if chance < seen => chance,
        _ => 0.0,
    };
    Some((chances.iter().map(counted).sum::<f64>() / chances.iter().sum::<f64>()).max(LEAST))
}

/// For each of the sizes, its chance over that of the size at the mean.
fn relative_chances(from: f64, mut step: Step, sizes: RangeInclusive<usize>) -> Vec<f64> {
    (step.ends, step.grows) = (step.ends.max(RAREST), step.grows.max(RAREST));
    let (first, last) = sizes.into_inner();

    // Each size's chance over that of the size before it.
    let mut ratios = vec![1.0; last - first + 1];
    let (mut size, mut ratio) = (first, f64::INFINITY);
    while let [next, own, before] = step.recurrence(from, size as f64)
        && own > 0.0
        && size < last
    {
        ratio = (own + before / ratio) / next;
        size += 1;
        ratios[size - first] = ratio;
    }
    ratio = step.grows;
    for upper in (size + 1..=last).rev() {
        let [next, own, before] = step.recurrence(from, upper as f64);
        ratio = before / (next * ratio - own);
        ratios[upper - first] = ratio;
    }

    let middle = step.moments(from).0.round() as usize - first;
    let mut chances = vec![1.0; ratios.len()];
    for place in (0..middle).rev() {
        chances[place] = chances[place + 1] / ratios[place + 1];
    }
    for place in middle + 1..chances.len() {
        chances[place] = chances[place - 1] * ratios[place];
    }
    chances
}
